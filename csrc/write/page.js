"use strict";
// Only one page of rows is ever in the document, and all text goes in through textContent.
const PAGE = 50, SVG = "http://www.w3.org/2000/svg";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const all = data.offsets.slice(1).map((_, rule) => rule);
// Each figure comes as text and as a number. Two rows follow the rules' own.
const { texts, numbers, kind } = data, ALL = all.length, REST = ALL + 1;
const hasOneClass = data.classes?.length === 1;

// ---- Figures ----

const whole = (value) => value.toLocaleString("en");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const positives = (rule) => data.positives[data.consequent[rule]];
const confidence = (rule) => data.count[rule] / data.matched[rule];
const baseRate = () => data.positives[0] / data.total;
const lift = (rule) => (confidence(rule) * data.total) / positives(rule);
const recall = (rule) => data.count[rule] / positives(rule);
const itemsOf = (rule) => data.items.slice(data.offsets[rule], data.offsets[rule + 1]);
const namesOf = (rule) => itemsOf(rule).map((item) => data.names[item]);
const sentencesOf = (rule) => itemsOf(rule).map((item) => data.sentences[item]);
const consequentOf = (rule) => data.consequents[data.consequent[rule]];
const sqlOf = (rule) => itemsOf(rule).map((item) => data.sql[item]).join(" AND ") || "TRUE";
const tick = (share) => +(100 * share).toPrecision(3) + "%";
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

function addConditions(parent, names, between) {
  names.forEach((name, place) => {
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
  const middle = { "text-anchor": "middle" };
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

// The bars of one card: a name, a style, the figures to read from, which of them, and the row.
function barsOf(rule) {
  const own = data.is_lower?.[rule] ? "lower" : "", held = data.holdout;
  if (kind === "change") return [["Before", "base", data, "before", rule], ["After", numbers.value[rule] < numbers.before[rule] ? "lower" : "", data, "value", rule]];
  if (kind === "comparison") return [["Compared", own, data, "recall", rule], ["Baseline", "base", data, "before", rule]];
  return [[kind === "level" ? "Segment" : "This rule", own, data, "value", rule],
    ...(held ? [["Held out", "held", held, "value", rule]] : []), ["All rows", "base", data, "value", ALL]];
}

const intervalOf = ([, , from, figure, row]) =>
  figure === "value" && row < ALL && from.numbers.low?.[row] != null && from.numbers.high[row] != null ? [from.numbers.low[row], from.numbers.high[row]] : [];

// Draws the stretch between two values on a track that runs from `least` to `most`.
function addStretch(track, [least, most], start, end, style = "") {
  const along = (length) => `${(100 * length) / (most - least || 1)}%`, stretch = add(track, "i", "", { class: style });
  Object.assign(stretch.style, { left: along(Math.min(start, end) - least), width: start === end ? "" : along(Math.abs(end - start)) });
}

function addRow(parent, name, style, figure) {
  const row = add(parent, "div", "", { class: `bar ${style}` });
  add(row, "span", name);
  const track = add(row, "span", "", { class: "track" });
  add(row, "b", figure);
  return track;
}

function addBar(parent, bar, scale) {
  const [name, style, from, figure, row] = bar, value = from.numbers[figure][row], interval = intervalOf(bar);
  const track = addRow(parent, name, style, from.texts[figure][row]);
  if (value === null) return;
  addStretch(track, scale, 0, value);
  if (!interval.length) return;
  track.title = `95% interval: ${from.texts.low[row]} to ${from.texts.high[row]}`;
  addStretch(track, scale, ...interval, "interval");
}

// What a card says: its main sentence, a remark, and the figures on held-out rows.
const rowsOf = (rule, from = data, figure = "rows") => counted(from.numbers[figure][rule], "row");
const descriptions = {
  explanation(rule, held) {
    const times = numbers.lift[rule] === null ? "" : `: ${data.is_lower?.[rule] ? "only " : ""}${texts.lift[rule]} times the usual rate`;
    let remark = "";
    if (data.is_lower?.[rule]) remark = `It marks a lower rate, and holds ${texts.recall[rule]} of all cases.`;
    else if (numbers.covered?.[rule] != null) {
      const fresh = Math.round((numbers.covered[rule] - numbers.covered[rule - 1]) * positives(rule));
      remark = rule ? `It adds ${counted(fresh, "case")} to the rules above, for ${texts.covered[rule]} of all cases.` : `That is ${texts.covered[rule]} of all cases.`;
    }
    return [`${texts.count[rule]} of the ${rowsOf(rule)} that match are cases${times}.`, remark, held && `${held.texts.count[rule]} of ${rowsOf(rule, held)}`];
  },
  comparison(rule, held) {
    const ratio = !numbers.rows_before[rule] ? "The baseline has no such rows." : !numbers.count[rule] ? "Only the baseline has such rows." : `Such rows are ${texts.lift[rule]} times as common as in the baseline.`;
    return [ratio, `It matches ${texts.count[rule]} of the compared rows and ${texts.rows_before[rule]} of the baseline.`,
      held && `${held.texts.recall[rule]} against ${held.texts.before[rule]}`];
  },
  level: (rule, held) => [`In these ${rowsOf(rule)}, ${data.metric} is ${texts.value[rule]}, against ${texts.value[ALL]} overall.`,
    intervalOf(barsOf(rule)[0]).length ? `The 95% interval is ${texts.low[rule]} to ${texts.high[rule]}.` : "", held && `${held.texts.value[rule]} in ${rowsOf(rule, held)}`],
  change(rule, held) {
    const before = `${texts.before[rule]} in ${rowsOf(rule, data, "rows_before")}`, after = `${texts.value[rule]} in ${rowsOf(rule)}`;
    const story = !numbers.rows_before[rule] ? `It is new, with ${after}` : !numbers.rows[rule] ? `It is gone, from ${before}` : `It went from ${before} to ${after}`;
    const parts = texts.mix && numbers.rows[rule] && numbers.rows_before[rule] ? `Of that, ${texts.within[rule]} comes from its own value, and ${texts.mix[rule]} from its size.` : "";
    return [`${story}, and contributes ${texts.contribution[rule]}.`, parts, held && `from ${held.texts.before[rule]} to ${held.texts.value[rule]}`];
  },
};

function addCard(rule, scale) {
  const card = add(byId("cards"), "li"), [finding, remark, check] = descriptions[kind](rule, data.holdout);
  const isLower = kind === "change" ? numbers.contribution[rule] < 0 : data.is_lower?.[rule];
  add(card, "span", String(rule + 1), { class: isLower ? "number lower" : "number" });
  const words = add(card, "div"), bars = add(card, "div", "", { class: "bars" });
  addConditions(add(words, "div", "", { class: "conditions" }), sentencesOf(rule), "and");
  add(words, "p", finding);
  add(words, "p", remark, { class: "muted" });
  if (check) {
    const line = add(words, "p", `Held out: ${check}. `, { class: "muted" });
    if (!data.held_up[rule]) add(line, "span", "It did not hold up.", { class: "verdict" });
  }
  for (const bar of barsOf(rule)) addBar(bars, bar, scale);
  addSql(words, sqlOf(rule));
}

// Before and after are marks and not bars, so the axis need not start at zero.
function drawWaterfall() {
  const start = numbers.before[ALL], steps = [];
  let level = start;
  for (const row of [...all, REST]) {
    const end = level + numbers.contribution[row];
    steps.push({ row, start: level, turn: end - (numbers.mix?.[row] ?? 0), end });
    level = end;
  }
  const levels = [start, ...steps.flatMap(({ turn, end }) => [turn, end])], scale = [Math.min(...levels), Math.max(...levels)];
  const addLevel = (name, figure) => {
    const track = addRow(byId("steps"), name, "total", texts[figure][ALL]);
    addStretch(track, scale, numbers[figure][ALL], numbers[figure][ALL], "level");
    return track;
  };
  addStretch(addLevel("Before", "before"), scale, start, start, "link");
  for (const { row, start, turn, end } of steps) {
    const name = row < ALL ? `${row + 1}. ${sentencesOf(row).join(" and ")}` : "The rest";
    const track = addRow(byId("steps"), name, row < ALL ? "" : "base", texts.contribution[row]);
    const way = (from, to) => (row === REST ? "" : to < from ? "down" : "up");
    addStretch(track, scale, end, end, "link");
    if (turn !== start || turn === end) addStretch(track, scale, start, turn, `${way(start, turn)} ${turn === end ? "" : "within"}`);
    if (turn !== end) addStretch(track, scale, turn, end, `${way(turn, end)} mix`);
  }
  addLevel("After", "value");
  byId("waterfall-key").textContent = `Each step starts where the one above ends, and together they make the change in ${data.metric}.` +
    (texts.mix ? " A solid part comes from the segment's own value, and a hatched part from its size (the mix)." : "");
  byId("waterfall").hidden = false;
}

function drawCurve() {
  const series = [[data, "found", "Rows searched"], [data.holdout, "checked", "Held-out rows"]].filter(([from]) => from?.numbers.count[ALL]);
  const points = ({ numbers }) => all.map((rule) => [numbers.reached[rule], numbers.covered[rule]]);
  const most = greatest(series.map(([from]) => points(from).at(-1)[0]));
  const { svg, x, y, right, addChance } = addAxes(byId("curve"), "The share of cases that the rules cover, against the share of rows", 0.5,
    { name: "Share of all rows matched", most }, { name: kind === "comparison" ? "Share of compared rows" : "Share of cases covered", most: 1 });
  addChance(0, right);
  series.forEach(([from, style, name], place) => {
    const group = add(svg, "g", "", { class: style }), spots = points(from).map(([rows, cases]) => [x(rows), y(cases)]);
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
  const bars = all.flatMap(barsOf), values = bars.flatMap((bar) => [bar[2].numbers[bar[3]][bar[4]], ...intervalOf(bar)]);
  const scale = [-greatest(values.map((value) => -value)), greatest(values)];
  if (data.metric) byId("key").textContent = `Each bar is ${data.metric}, from zero and on one scale.`;
  else {
    scale[1] = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1].find((share) => share >= scale[1]) ?? 1;
    byId("key").textContent = `Each bar is the share of rows that ${kind === "comparison" ? "match" : "are cases"}, from 0 to ${tick(scale[1])}.`;
  }
  byId("cards").style.setProperty("--figure", `${1 + greatest(bars.map(([, , from, figure, row]) => from.texts[figure][row].length))}ch`);
  byId("short").hidden = false;
  for (const rule of all) addCard(rule, scale);
  if (data.scoreSql) byId("scoring").hidden = false, addSql(byId("scoring"), data.scoreSql);
  if (!numbers.reached || !numbers.count[ALL]) return;
  byId("coverage").hidden = false;
  byId("descent").hidden = !data.is_lower?.includes(true);
  drawCurve();
  addEventListener("resize", drawCurve);
}

// ---- The long list ----

const columns = [
  { name: "Rule", value: (rule) => data.offsets[rule + 1] - data.offsets[rule], ascends: true },
  { name: "Matched", value: (rule) => data.matched[rule], show: (rule) => texts.rows[rule] },
  { name: "Count", value: (rule) => data.count[rule], show: (rule) => texts.count[rule] },
  { name: "Rate", value: confidence, show: (rule) => texts.value[rule] },
  { name: "Lift", value: lift, show: (rule) => texts.lift[rule] },
  { name: "Recall", value: recall, show: (rule) => texts.recall[rule] },
  { name: "p-value", value: (rule) => data.logP[rule], show: (rule) => pValue(data.logP[rule]), ascends: true },
];
let order = all, shown = all, first = 0, lowerCase = null;

function drawTable() {
  byId("rows").replaceChildren();
  for (const rule of shown.slice(first, first + PAGE)) {
    const row = add(byId("rows"), "tr"), words = add(row, "td");
    addConditions(words, namesOf(rule), " & ");
    if (!hasOneClass) words.append(" "), add(words, "b", `\u2192 ${consequentOf(rule)}`);
    for (const column of columns.slice(1)) add(row, "td", column.show(rule));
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

// Notes that change how the answer should be read go under the headline.
const URGENT = /^(Possible leak|Nothing is significant)|^[^:']*\b(shrank|vanished|moved alike)\b/i;

function showWhatWasRead() {
  const [description, ...notes] = data.notes;
  const listed = (names) => names.slice(0, 40).join(", ") + (names.length > 40 ? ` and ${whole(names.length - 40)} more` : "");
  const isOutcome = (name) => data.metric?.includes(`(${name})`) || (hasOneClass && `${data.consequents[0]}=`.startsWith(`${name}=`));
  const unused = data.ignored.filter((name) => !isOutcome(name));
  add(byId("read"), "li", description ? `The data: ${description}.` : `${counted(data.total, "row")}.`);
  if (data.used.length) add(byId("read"), "li", `Columns that were searched: ${listed(data.used)}.`);
  if (unused.length) add(byId("read"), "li", `Columns left out: ${listed(unused)}.`);
  for (const note of notes)
    if (URGENT.test(note)) add(byId("warnings"), "p", note, { class: "warning" });
    else add(byId("read"), "li", note);
}

showWhatWasRead();
for (const part of document.querySelectorAll("[data-for]")) if (!part.dataset.for.split(" ").includes(kind)) part.remove();
if (kind === "change" && ALL && numbers.contribution[ALL] !== null) drawWaterfall();
if (all.length) (kind === "mined" ? showLongList : showShortList)();
