"use strict";
// Only one page of rows is ever in the document, and all text goes in through textContent.
const PAGE = 50, SVG = "http://www.w3.org/2000/svg";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const all = data.count.map((_, rule) => rule);
const isShort = "low" in data, hasOneClass = data.classes.length === 1;

// ---- Figures ----

const whole = (value) => value.toLocaleString("en");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (share) =>
  Number.isNaN(share) ? "-" : (share > 0 && share < 0.001 ? (100 * share).toPrecision(2) : (100 * share).toFixed(1)) + "%";
const positives = (rule, from = data) => from.positives[data.consequent[rule]];
const confidence = (rule, from = data) => from.count[rule] / from.matched[rule];
const baseRate = (from = data) => from.positives[0] / from.total;
const lift = (rule) => (confidence(rule) * data.total) / positives(rule);
const recall = (rule) => data.count[rule] / positives(rule);
const itemsOf = (rule) => data.items.slice(data.offsets[rule], data.offsets[rule + 1]);
const namesOf = (rule) => itemsOf(rule).map((item) => data.names[item]);
const consequentOf = (rule) => data.consequents[data.consequent[rule]];
const sqlOf = (rule) => itemsOf(rule).map((item) => data.sql[item]).join(" AND ") || "TRUE";
const greatest = (values) => values.reduce((most, value) => Math.max(most, value || 0), 0);

// From the logarithm, as the strongest p-values are too small for a number.
function pValue(logarithm) {
  if (logarithm > Math.log(0.001)) return Math.exp(logarithm).toPrecision(2);
  const power = Math.floor(logarithm / Math.LN10), digits = Math.exp(logarithm - power * Math.LN10);
  return digits < 9.95 ? `${digits.toFixed(1)}e${power}` : `1.0e${power + 1}`;
}

// ---- Elements ----

function add(parent, tag, text, attributes = {}) {
  const isDrawn = tag === "svg" || parent.namespaceURI === SVG;
  const element = parent.appendChild(isDrawn ? document.createElementNS(SVG, tag) : document.createElement(tag));
  if (text) element.textContent = text;
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function addConditions(parent, rule, between) {
  namesOf(rule).forEach((name, place) => {
    if (place) parent.append(between);
    add(parent, "span", name, { class: "condition" });
  });
}

function addSql(parent, sql) {
  const details = add(parent, "details");
  add(details, "summary", "SQL");
  const code = add(details, "pre", sql), button = add(details, "button", "Copy");
  for (const caution of data.cautions) add(details, "p", caution, { class: "muted" });
  button.addEventListener("click", async () => {
    getSelection().selectAllChildren(code);
    const isCopied = await navigator.clipboard?.writeText(sql).then(() => true, () => false);
    button.textContent = isCopied || document.execCommand("copy") ? "Copied" : "Selected";
  });
}

// Draws axes for shares from 0, or by powers of ten from a `least`, and returns how to place a share on each.
function addAxes(parent, label, aspect, across, up) {
  parent.replaceChildren();
  const width = Math.max(parent.clientWidth, 280), height = Math.max(width * aspect, 250);
  const svg = add(parent, "svg", "", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
  const [xTicks, yTicks] = [across, up].map(({ most, least }) => {
    if (least) return [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map((power) => 10 ** (power - 9)).filter((share) => 10 * share > least && share < 10 * most);
    const power = 10 ** Math.floor(Math.log10((most || 1) / 5));
    const step = power * [1, 2, 5, 10].find((size) => (most || 1) / (size * power) <= 5.001);
    return Array.from({ length: Math.ceil((most || 1) / step - 1e-9) + 1 }, (_, tick) => tick * step);
  });
  const along = (share) => (across.least ? Math.log(share / xTicks[0]) / Math.log(xTicks.at(-1) / xTicks[0]) : share / xTicks.at(-1));
  const x = (share) => 60 + (share && along(share)) * (width - 84);
  const y = (share) => height - 46 - (share / yTicks.at(-1)) * (height - 70);
  const tick = (share) => +(100 * share).toPrecision(3) + "%", middle = { "text-anchor": "middle" };
  for (const share of xTicks) add(svg, "text", tick(share), { x: x(share), y: y(0) + 18, ...middle });
  for (const share of yTicks) {
    add(svg, "line", "", { x1: x(0), x2: width - 24, y1: y(share), y2: y(share), class: "grid" });
    add(svg, "text", tick(share), { x: x(0) - 6, y: y(share) + 4, "text-anchor": "end" });
  }
  add(svg, "text", across.name, { x: width / 2 + 18, y: height - 6, ...middle });
  add(svg, "text", up.name, { x: 11 - height / 2, y: 12, transform: "rotate(-90)", ...middle });
  const addChance = (start, end) => add(svg, "line", "", { x1: x(0), y1: y(start), x2: width - 24, y2: y(end), class: "chance" });
  return { svg, x, y, width, height, right: xTicks.at(-1), addChance };
}

// ---- The short list ----

function addBar(parent, name, kind, rate, full, interval) {
  const bar = add(parent, "div", "", { class: `bar ${kind}` }), along = (share) => `${(100 * share) / full}%`;
  add(bar, "span", name);
  const track = add(bar, "span", "", { class: "track" });
  add(bar, "b", percent(rate));
  if (Number.isNaN(rate)) return;
  add(track, "i").style.width = along(rate);
  if (!interval) return;
  const [low, high] = interval;
  bar.title = `95% interval: ${percent(low)} to ${percent(high)}`;
  Object.assign(add(track, "i", "", { class: "interval" }).style, { left: along(low), width: along(high - low) });
}

function addCard(rule, full) {
  const card = add(byId("cards"), "li"), held = data.holdout;
  add(card, "span", String(rule + 1), { class: "number" });
  const words = add(card, "div"), bars = add(card, "div", "", { class: "bars" });
  addConditions(add(words, "div", "", { class: "conditions" }), rule, "and");
  const times = lift(rule) >= 0 ? `: ${lift(rule).toFixed(lift(rule) < 10 ? 1 : 0)} times the usual rate` : "";
  add(words, "p", `${whole(data.count[rule])} of the ${counted(data.matched[rule], "row")} that match are cases${times}.`);
  if (data.covered && positives(rule)) {
    const fresh = data.covered[rule] - (rule ? data.covered[rule - 1] : 0), share = percent(data.covered[rule] / positives(rule));
    add(words, "p", rule ? `It adds ${counted(fresh, "case")} to the rules above, for ${share} of all cases.` : `That is ${share} of all cases.`, { class: "muted" });
  }
  addBar(bars, "This rule", "", confidence(rule), full, [data.low[rule], data.high[rule]]);
  if (held) {
    const check = add(words, "p", `Held out: ${whole(held.count[rule])} of ${counted(held.matched[rule], "row")}. `, { class: "muted" });
    if (!held.heldUp[rule]) add(check, "span", "It did not hold up.", { class: "verdict" });
    addBar(bars, "Held out", "held", confidence(rule, held), full, [held.low[rule], held.high[rule]]);
  }
  addBar(bars, "All rows", "base", baseRate(), full);
  addSql(words, sqlOf(rule));
}

function drawCurve() {
  const series = [[data, "found", "Rows searched"], [data.holdout, "checked", "Held-out rows"]].filter(([from]) => from?.positives[0]);
  const points = (from) => all.map((rule) => [from.reached[rule] / from.total, from.covered[rule] / from.positives[0]]);
  const most = greatest(series.map(([from]) => points(from).at(-1)[0]));
  const { svg, x, y, right, addChance } = addAxes(byId("curve"), "The share of cases that the rules cover, against the share of rows", 0.5,
    { name: "Share of all rows matched", most }, { name: "Share of cases covered", most: 1 });
  addChance(0, right);
  series.forEach(([from, kind, name], place) => {
    const group = add(svg, "g", "", { class: kind }), spots = points(from).map(([rows, cases]) => [x(rows), y(cases)]);
    add(group, "polyline", "", { points: [[x(0), y(0)], ...spots].join(" ") });
    if (data.holdout) add(group, "text", `\u25CF ${name}`, { x: x(0) + 140 * place, y: 13 });
    let last = [-Infinity, 0];
    spots.forEach(([left, top], rule) => {
      add(group, "circle", "", { cx: left, cy: top, r: 4 });
      if (place || Math.hypot(left - last[0], top - last[1]) < 18) return;
      add(group, "text", String(rule + 1), { x: left - 4, y: top - 8, "text-anchor": "end" });
      last = [left, top];
    });
  });
}

function showShortList() {
  byId("short").hidden = false;
  const most = greatest([baseRate(), ...data.high, ...all.map((rule) => data.holdout?.high[rule])]);
  const full = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1].find((share) => share >= most) ?? 1;
  byId("key").textContent = `Each bar is the share of rows that are cases, from 0 to ${+(100 * full).toFixed(1)}%.`;
  for (const rule of all) addCard(rule, full);
  if (data.scoreSql) byId("scoring").hidden = false, addSql(byId("scoring"), data.scoreSql);
  if (!data.reached || !data.positives[0]) return;
  byId("coverage").hidden = false;
  drawCurve();
  addEventListener("resize", drawCurve);
}

// ---- The long list ----

const columns = [
  { name: "Rule", value: (rule) => data.offsets[rule + 1] - data.offsets[rule], ascends: true },
  { name: "Matched", value: (rule) => data.matched[rule], show: whole },
  { name: "Count", value: (rule) => data.count[rule], show: whole },
  { name: "Rate", value: (rule) => confidence(rule), show: percent },
  { name: "Lift", value: lift, show: (times) => (Number.isNaN(times) ? "-" : times.toFixed(2)) },
  { name: "Recall", value: recall, show: percent },
  { name: "p-value", value: (rule) => data.logP[rule], show: pValue, ascends: true },
];
let order = all, shown = all, first = 0, lowerCase = null;

function drawTable() {
  byId("rows").replaceChildren();
  for (const rule of shown.slice(first, first + PAGE)) {
    const row = add(byId("rows"), "tr"), words = add(row, "td");
    addConditions(words, rule, " & ");
    if (!hasOneClass) words.append(" "), add(words, "b", `\u2192 ${consequentOf(rule)}`);
    for (const column of columns.slice(1)) add(row, "td", column.show(column.value(rule)));
    addSql(add(row, "td"), sqlOf(rule));
  }
  const last = Math.min(first + PAGE, shown.length);
  byId("position").textContent = shown.length ? `${whole(first + 1)} to ${whole(last)} of ${whole(shown.length)}` : "No rule matches.";
  byId("previous").disabled = first === 0;
  byId("next").disabled = last === shown.length;
}

// The points are on a canvas, which stays quick with any number of them.
function drawPicture() {
  const reach = data.classes.length ? recall : (rule) => data.count[rule] / data.total;
  const most = greatest(shown.map(reach)), least = shown.reduce((low, rule) => Math.min(low, reach(rule) || low), most);
  const { x, y, width, height, addChance } = addAxes(byId("picture"), "Each rule as a point", 0.95,
    { name: data.classes.length ? "Share of cases matched (recall)" : "Share of rows with both sides", most, least: most > 20 * least ? least : 0 },
    { name: "Rate", most: greatest(shown.map((rule) => confidence(rule))) });
  if (hasOneClass) addChance(baseRate(), baseRate());
  const canvas = add(byId("picture"), "canvas");
  const pen = Object.assign(canvas, { width: 2 * width, height: 2 * height }).getContext("2d");
  const lifts = Float64Array.from(shown, (rule) => lift(rule) || 0).sort(), strong = lifts[Math.floor(0.9 * lifts.length)];
  const isStrong = (rule) => !hasOneClass && lift(rule) >= strong, size = shown.length > 300 ? 6 : 12;
  pen.globalAlpha = shown.length > 5000 ? 0.3 : 0.65;
  for (const [colour, wanted] of [["#3b86d1", false], ["#e8710a", true]]) {
    pen.fillStyle = colour;
    for (const rule of shown)
      if (isStrong(rule) === wanted) pen.fillRect(2 * x(reach(rule)) - size / 2, 2 * y(confidence(rule)) - size / 2, size, size);
  }
  byId("caption").textContent = "Each point is a rule in the table. Higher ones are right more often, and those to the right apply more often. " +
    (hasOneClass ? "The dashed line is the rate among all rows." : strong ? `Orange ones have a lift of ${strong.toFixed(1)} or more.` : "");
}

function filter() {
  const words = byId("words").value.toLowerCase().split(/\s+/).filter(Boolean);
  const leastConfidence = byId("confidence").value / 100, leastCount = +byId("count").value;
  if (words.length) lowerCase ??= all.map((rule) => [...namesOf(rule), hasOneClass ? "" : consequentOf(rule)].join(" ").toLowerCase());
  shown = order.filter((rule) =>
    (confidence(rule) || 0) >= leastConfidence && data.count[rule] >= leastCount && words.every((word) => lowerCase[rule].includes(word)));
  first = 0;
  drawTable();
  drawPicture();
}

function sortBy(column, cell) {
  const before = cell.getAttribute("aria-sort"), ascends = before ? before === "descending" : column.ascends;
  for (const other of byId("header").children) other.removeAttribute("aria-sort");
  cell.setAttribute("aria-sort", ascends ? "ascending" : "descending");
  const keys = Float64Array.from(all, (rule) => (column.value(rule) || 0) * (ascends ? 1 : -1));
  order = [...all].sort((a, b) => keys[a] - keys[b] || a - b);
  filter();
}

function showLongList() {
  byId("long").hidden = false;
  document.querySelector("main").className = "wide";
  for (const column of columns) {
    const cell = add(byId("header"), "th", "", { scope: "col" });
    add(cell, "button", column.name).addEventListener("click", () => sortBy(column, cell));
  }
  add(byId("header"), "td");
  byId("filters").addEventListener("input", filter);
  byId("filters").addEventListener("submit", (event) => event.preventDefault());
  for (const [id, step] of [["previous", -PAGE], ["next", PAGE]]) byId(id).addEventListener("click", () => { first += step; drawTable(); });
  filter();
}

// ---- The page ----

function summary() {
  if (!hasOneClass) return `A rule says that rows with the items on its left tend to have the one on its right. Click a heading to sort.`;
  const isComparison = data.consequents[0] === "other" && data.classes[0] === "True";
  const held = data.holdout, start = (isComparison ? "The cases are the rows that were compared with the baseline. " : "") +
    `${whole(data.positives[0])} of the ${counted(data.total, "row")} are cases, so the usual rate is ${percent(baseRate())}.`;
  if (!held?.covered || !all.length) return start;
  return `${start} In ${counted(held.total, "other row")} that were held out as a check, the rules cover ` +
    `${percent(held.covered.at(-1) / held.positives[0])} of cases in ${percent(held.reached.at(-1) / held.total)} of rows.`;
}

function showWhatWasRead() {
  const [description, ...notes] = data.notes;
  const listed = (names) => names.slice(0, 40).join(", ") + (names.length > 40 ? ` and ${whole(names.length - 40)} more` : "");
  const isOutcome = (name) => hasOneClass && (data.consequents[0] === name || data.consequents[0].startsWith(`${name}=`));
  const unused = data.ignored.filter((name) => !isOutcome(name));
  add(byId("read"), "li", description ? `The data: ${description}.` : `${counted(data.total, "row")}.`);
  if (data.used.length) add(byId("read"), "li", `Columns that the rules could use: ${listed(data.used)}.`);
  if (unused.length) add(byId("read"), "li", `Columns left out: ${listed(unused)}.`);
  for (const note of notes)
    if (/^(Possible leak|Nothing is significant)/.test(note)) add(byId("warnings"), "p", note, { class: "warning" });
    else add(byId("read"), "li", note);
}

byId("summary").textContent = summary();
showWhatWasRead();
for (const line of document.querySelectorAll(isShort ? ".for-long" : ".for-short")) line.remove();
if (all.length) (isShort ? showShortList : showLongList)();
