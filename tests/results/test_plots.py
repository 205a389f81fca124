"""Each kind of plot draws the rules' own figures, with text that can be read."""

import copy
import io
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

import gfp_borgelt as gfp
from gfp_borgelt._results.plot import draw

pytest.importorskip("matplotlib").use("Agg")
pyplot = pytest.importorskip("matplotlib.pyplot")
Text = pytest.importorskip("matplotlib.text").Text

KINDS = ["scatter", "bars", "graph", "matrix"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def table():
    random = np.random.default_rng(0)
    jobs = ["clerk", "self-employed, in a business that is not incorporated", "nurse", "pilot"]
    rows = pd.DataFrame({"age": random.integers(18, 80, 4000), "job": random.choice(jobs, 4000)})
    rows["hour"] = random.integers(0, 24, 4000)
    risk = 0.02 + 0.7 * ((rows.age > 60) & (rows.job == jobs[1])) + 0.25 * (rows.hour > 21)
    return rows.assign(y=np.where(random.random(4000) < risk, "yes", "no"))


@pytest.fixture(scope="module")
def explained(table):
    return gfp.explain(table, "y")


@pytest.fixture(scope="module")
def baskets():
    held = np.random.default_rng(0).random((300, 12)) < 0.4
    rows = [[f"product {k}" for k in np.flatnonzero(row)] for row in held]
    return gfp.association_rules(rows, min_count=8, min_confidence=0.4)


def having(rules, **extras):
    """A stand-in: the same rules, with these attributes."""
    stand_in = copy.copy(rules)
    stand_in.__class__ = type("StandIn", (gfp.Rules,), extras)
    return stand_in


def said(ax):
    return " ".join(text.get_text() for text in [ax.title, *ax.texts]).replace("\n", " ")


def widths(bars):
    return [bar.get_width() for bar in bars]


def assert_readable(*axes):
    figure, texts = axes[0].figure, []
    figure.canvas.draw()
    for ax in axes:
        texts += [ax.title, *ax.texts, *(ax.get_legend().texts if ax.get_legend() else [])]
        for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
            low, high = sorted(axis.get_view_interval())
            ticks = [
                tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high
            ]
            texts += [axis.label, *(ticks if len(axis.get_ticklocs()) else [])]
    boxes = [(text.get_text(), Text.get_window_extent(text)) for text in texts if text.get_text()]
    inside = figure.bbox.padded(1).contains
    assert [text for text, box in boxes if not (inside(*box.p0) and inside(*box.p1))] == []
    pairs = combinations(boxes, 2)
    assert [(a, b) for (a, one), (b, other) in pairs if one.padded(-0.5).overlaps(other)] == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_long_result_shows_a_readable_head_and_says_so(baskets, kind):
    ax = draw(baskets, None, kind)
    assert len(baskets) > 1000 and f"{len(baskets):,} rules" in said(ax) and "first" in said(ax)
    assert_readable(ax)


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.parametrize("kind", [*KINDS, "coverage"])
def test_given_axes_are_used_and_keep_clear_of_their_neighbour(explained, kind, layout):
    axes = pyplot.subplots(1, 2, figsize=(11, 4.5), layout=layout)[1]
    assert all(draw(explained, ax, kind) is ax for ax in axes)
    assert len(pyplot.get_fignums()) == 1 and axes[0].figure.axes == list(axes)
    assert all(part in said(axes[0]) for part in explained[0].sentence.split(" and "))
    assert_readable(*axes)


def test_a_second_scatter_adds_its_points_and_replaces_the_text(explained):
    ax = draw(explained, None, "scatter")
    box = ax.get_position().bounds
    draw(explained, ax, "scatter")
    assert len(ax.collections) == 2 and ax.get_position().bounds == box
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("recall", "confidence (precision)")
    assert_readable(ax)


def test_bars_show_rates_intervals_and_the_base_rate(explained, table):
    ax = draw(explained, None, "bars")
    intervals, base = (np.array(lines.get_segments())[:, :, 0] for lines in ax.collections)
    assert widths(ax.containers[0]) == pytest.approx(explained.confidence)
    assert intervals[:, 0] == pytest.approx(explained.confidence_low)
    assert intervals[:, 1] == pytest.approx(explained.confidence_high)
    assert base == pytest.approx((table.y == "yes").mean())


def test_bars_show_held_out_rates_even_where_a_rule_matches_nothing(explained, table):
    held = explained.evaluate(table[table.age < 50], "y")
    ax = draw(having(explained, holdout=held), None, "bars")
    assert 0 in held.antecedent_count
    assert widths(ax.containers[1]) == pytest.approx(held.confidence, nan_ok=True)
    assert_readable(ax)
    assert len(draw(having(explained, holdout=held[:1]), None, "bars").containers) == 1
    for kind in KINDS:
        assert_readable(draw(held, None, kind))


def test_coverage_stacks_what_each_rule_adds(explained):
    above, added = draw(having(explained, reached=None), None, "coverage").containers
    assert np.add(widths(above), widths(added)) == pytest.approx(explained.covered)
    assert widths(above)[1:] == pytest.approx(explained.covered[:-1])


def test_coverage_is_a_curve_against_chance_when_the_rows_reached_are_known(explained, table):
    reached = np.maximum.accumulate(explained.matches(table), axis=1).mean(axis=0)
    ax = draw(having(explained, reached=reached), None, "coverage")
    curve, chance = (line.get_xydata().tolist() for line in ax.lines)
    assert curve == [[0, 0], *np.column_stack([reached, explained.covered]).tolist()]
    assert chance == [[0, 0], [1, 1]] and f"in {reached[-1]:.1%} of rows" in ax.get_title()
    assert_readable(ax)


def test_what_cannot_be_drawn_names_the_fix_and_opens_no_figure(explained, baskets):
    for rules, kind, fix in [
        (baskets, "coverage", "Call explain"),
        (explained[1:], "coverage", "first rules"),
        (explained, "pie", "matrix"),
    ]:
        with pytest.raises(gfp.InputError, match=fix):
            draw(rules, None, kind)
    assert pyplot.get_fignums() == []


def test_the_graph_joins_each_rule_to_its_items_and_its_consequent(baskets):
    rules = baskets[:6]
    ax = draw(rules, None, "graph")
    names = {tuple(np.round(text.xy, 6)): text.get_text() for text in ax.texts}
    edges = [np.round(line.get_xydata()[[0, -1]], 6) for line in ax.lines[:-2]]
    for rule, (_, y) in zip(rules, np.round(ax.collections[0].get_offsets(), 6), strict=True):
        into = {names[tuple(a)] for a, b in edges if a[0] == 0 and b[1] == y}
        out = [names[tuple(b)] for a, b in edges if b[0] == 1 and a[1] == y]
        assert (into, out) == (rule.antecedent, [rule.consequent])


def test_the_matrix_holds_the_lift_of_every_rule_of_its_rows_and_columns(baskets):
    texts = [(text.xy, text.get_text()) for text in draw(baskets, None, "matrix").texts[1:]]
    rows = {y: frozenset(text.replace("\n", " ").split(" & ")) for (_, y), text in texts if y >= 0}
    columns = {x: text for (x, y), text in texts if y < 0}
    cells = {(rows[y], columns[x]): text[:-1] for (x, y), text in texts if text[0].isdigit()}
    assert cells == {
        (rule.antecedent, rule.consequent): f"{rule.lift:.1f}"
        for rule in baskets
        if rule.antecedent in rows.values() and rule.consequent in columns.values()
    }


def test_the_matrix_of_one_class_has_a_cell_for_each_condition(explained):
    cells = draw(explained, None, "matrix").containers[0]
    columns = [round(cell.get_x() + cell.get_width() / 2) for cell in cells]
    assert np.bincount(columns).tolist() == [len(rule.conditions) for rule in explained]


@pytest.mark.parametrize("kind", [*KINDS, "coverage"])
def test_no_rules_and_one_rule_are_drawn(explained, kind):
    assert draw(explained[:0], None, kind).get_title() == "No rules to show"
    assert_readable(draw(explained[:1], None, kind))


@pytest.mark.parametrize("kind", KINDS)
def test_awkward_text_stays_text(kind):
    items, outcome = ["$\\oops{$", "\x1b[31m\nred", "W" * 300], "$\\no^$"
    rules = gfp.minority_report([*([item, outcome] for item in items), ["z"]], outcome, min_count=1)
    ax, picture = draw(rules, None, kind), io.BytesIO()
    assert items[0] in said(ax) and outcome in ax.get_title()
    assert_readable(ax)
    ax.figure.savefig(picture, format="svg")
    ElementTree.fromstring(picture.getvalue())


def test_the_matrix_has_no_row_without_a_cell():
    baskets = [[f"left{k}", f"right{k}"] for k in range(12) for _ in range(10 + k)]
    texts = gfp.association_rules(baskets, min_count=5, by="lift").plot(kind="matrix").texts
    cells = {text.xy[1] for text in texts if text.get_text()[0].isdigit() and text.xy != (0, 1)}
    assert cells == {text.xy[1] for text in texts if text.get_ha() == "right"}


@pytest.fixture(scope="module")
def periods():
    return [ROOT / "examples" / f"orders-{name}.csv" for name in ("before", "after")]


@pytest.mark.parametrize("metric", ["rate(revenue>0)", "sum(revenue)"])
def test_the_waterfall_has_each_contribution_with_its_mix_apart(periods, metric):
    change = gfp.compare(*periods, metric=metric)
    ax = change.plot()
    solid, hatched = ax.containers
    assert widths(solid) == pytest.approx([*(change.contribution - change.mix), change.remainder])
    assert widths(hatched) == pytest.approx(change.mix[change.mix != 0])
    assert solid[0].get_x() == pytest.approx(change.overall_before)
    assert solid[-1].get_x() + change.remainder == pytest.approx(change.overall_after)
    assert all(segment.sentence in said(ax) for segment in change)
    for each in (ax, change[:0].plot(), change.plot(kind="bars"), change[:0].plot(kind="bars")):
        assert_readable(each)


def test_a_waterfall_with_little_room_still_ends_at_the_later_value(periods):
    change = gfp.compare(*periods, metric="mean(revenue)")[[0, 1] * 10]
    ax = change.plot(pyplot.subplots(figsize=(7, 3.5))[1])
    rest = ax.containers[0][-1]
    assert rest.get_x() + rest.get_width() == pytest.approx(change.overall_after)
    assert "The first" in said(ax)
    assert_readable(ax)


def test_a_level_has_bars_with_intervals(periods):
    level = gfp.explain(periods[1], "revenue", direction="lower")
    ax = level.plot()
    intervals, overall = (np.array(lines.get_segments())[:, :, 0] for lines in ax.collections)
    assert widths(ax.containers[0]) == pytest.approx(level.value)
    assert pytest.approx(np.array([level.value_low, level.value_high])) == intervals.T
    assert overall == pytest.approx(level.overall)
    assert_readable(ax)
    with pytest.raises(gfp.InputError, match="needs a change"):
        level.plot(kind="waterfall")


@pytest.mark.parametrize("kind", [*KINDS, "coverage"])
def test_lower_rules_and_comparisons_are_drawn_in_their_own_words(periods, kind):
    lower = gfp.explain(periods[1], "revenue>0", direction="lower").plot(kind=kind)
    compared = gfp.compare(*periods, direction="both", ignore="revenue").plot(kind=kind)
    assert "is right" not in said(lower) and "compared rows" in said(compared)
    assert_readable(lower)
    assert_readable(compared)
