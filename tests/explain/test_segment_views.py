"""Segments as a value: their selections, frames, records, SQL, saved files and text."""

import json
import pickle
import sqlite3
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, run

import gfp_borgelt as gfp
from gfp_borgelt._arguments import Run
from gfp_borgelt._native.call import ffi, lib
from gfp_borgelt._native.mining import find

BEFORE, AFTER = (ROOT / "examples" / f"orders-{name}.csv" for name in ("before", "after"))
QUESTIONS = {
    "level": ({"direction": "lower"}, "mean(revenue)"),
    "held-out level": ({"direction": "lower", "holdout": 0.3}, "rate(revenue>0)"),
    "change": ({}, "sum(revenue)"),
    "held-out change": ({"holdout": 0.3}, "mean(revenue)"),
}


@pytest.fixture(scope="module", params=QUESTIONS)
def asked(request):
    """A result, and the arguments with which the command gives the same."""
    options, metric = QUESTIONS[request.param]
    flags = ["explain", AFTER, "--target", metric, *(f"--{k}={v}" for k, v in options.items())]
    if request.param.endswith("level"):
        return gfp.explain(AFTER, metric, **options), flags
    return gfp.compare(BEFORE, AFTER, metric=metric, **options), [*flags, "--against", BEFORE]


@pytest.fixture(scope="module")
def level():
    return gfp.explain(AFTER, "mean(revenue)", direction="lower")


@pytest.fixture(scope="module")
def change():
    return gfp.compare(BEFORE, AFTER, metric="mean(revenue)")


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.to_pandas(), other.to_pandas())
    assert (repr(one), one.metric, one.total) == (repr(other), other.metric, other.total)
    for name in ("overall", "intercept", "overall_before", "overall_after", "remainder"):
        assert getattr(one, name) == getattr(other, name)


def test_the_figures_of_a_level_are_those_of_its_rows(level):
    frame, matches = pd.read_csv(AFTER), level.matches(AFTER)
    assert level.rows.tolist() == matches.sum(axis=0).tolist()
    assert level.value == pytest.approx([frame.revenue[rows].mean() for rows in matches.T])
    assert level.overall == pytest.approx(frame.revenue.mean())
    assert level.score(frame) == pytest.approx(level.intercept + matches @ level.weight)
    assert level.contribution is level.remainder is level[0].before is level.held_up is None


def test_sql_gives_the_matches_and_the_score(level):
    database = sqlite3.connect(":memory:")
    pd.read_csv(AFTER).to_sql("data", database)
    listed = database.execute(f"SELECT {', '.join(level.sql())} FROM data").fetchall()
    assert np.array_equal(listed, level.matches(AFTER))
    query = run("explain", AFTER, "--target=revenue", "--direction=lower", "--format=sql").stdout
    assert pd.read_sql(query, database).score.to_numpy() == pytest.approx(level.score(AFTER))
    database.close()


@pytest.mark.parametrize("key", [slice(1), slice(1, None), slice(0), [1, 0], [0, 0]])
def test_any_selection_of_a_change_adds_up(change, key, tmp_path):
    part = change[key]
    assert part.contribution.tolist() == change.contribution[key].tolist()
    whole = change.overall_after - change.overall_before
    assert part.contribution.sum() + part.remainder == pytest.approx(whole)
    part.save(tmp_path / "part.gfp")
    assert_same(gfp.load(tmp_path / "part.gfp"), part)


def test_a_selection_says_nothing_of_the_rest_that_it_does_not_know(change, level):
    assert "The rest went from" in repr(change) and "The rest went from" not in repr(change[:1])
    assert "other rows" in repr(level) and "other rows" not in repr(level[:1])
    assert "moved alike" not in repr(change[:0])


def test_records_frames_and_files_agree(asked, tmp_path):
    segments, flags = asked
    frame = segments.to_pandas()
    records = [json.loads(line) for line in run(*flags, "--format=jsonl").stdout.splitlines()]
    segments.to_csv(tmp_path / "segments.csv")
    table = pd.read_csv(tmp_path / "segments.csv")
    assert [set(record["antecedent"]) for record in records] == frame.antecedents.tolist()
    for name in frame.columns[1:]:
        assert table[name].tolist() == pytest.approx(frame[name].tolist())
        assert [record[name] for record in records] == frame[name].tolist()
    own = {name: value for name, value in asdict(segments[0]).items() if value is not None}
    assert list(own.values()) == frame.iloc[0].tolist()[: len(own)]
    assert segments.to_polars().columns == segments.to_arrow().column_names == list(frame)


def test_saving_and_pickling_lose_nothing_in_either_front_end(asked, tmp_path):
    segments, flags = asked
    segments.save(tmp_path / "python.gfp")
    run(*flags, "-o", tmp_path / "command.gfp")
    for name in ("python.gfp", "command.gfp"):
        assert_same(gfp.load(tmp_path / name), segments)
    assert_same(pickle.loads(pickle.dumps(segments)), segments)
    first = pickle.loads(pickle.dumps(segments[0]))
    assert (first, first.sentence) == (segments[0], segments[0].sentence)


def test_both_front_ends_write_the_same_text_and_page(asked, tmp_path):
    segments, flags = asked
    assert run(*flags).stdout.splitlines() == repr(segments).splitlines()[1:]
    segments.to_html(tmp_path / "python.html")
    assert run(*flags, "--format=html").stdout == (tmp_path / "python.html").read_text("utf-8")


def test_each_front_end_applies_what_the_other_saved(level, change, tmp_path):
    path = tmp_path / "saved.gfp"
    level.save(path)
    lines = run("score", path, BEFORE).stdout.splitlines()[1:]
    assert [float(line.split(",")[0]) for line in lines] == level.score(BEFORE).tolist()
    run("explain", AFTER, "--against", BEFORE, "--target", "mean(revenue)", "-o", path)
    assert_same(gfp.load(path).evaluate(AFTER, BEFORE), change.evaluate(AFTER, BEFORE))


def test_scans_give_the_same_segments(level, change):
    before, after = (gfp.scan(path, memory="256K") for path in (BEFORE, AFTER))
    assert_same(gfp.compare(before, after, metric="mean(revenue)"), change)
    assert_same(level.evaluate(before), level.evaluate(BEFORE))


def test_the_library_opens_what_python_saved(asked, tmp_path):
    for segments in (asked[0], asked[0][1:]):
        segments.save(tmp_path / "python.gfp")
        with (tmp_path / "python.gfp").open("rb") as file:
            read = ffi.callback(
                "int64_t(void *, char *, size_t)",
                lambda _, room, size, file=file: file.readinto(ffi.buffer(room, size)),
            )
            found, _ = find(lib.gfp_load, ffi.new("gfp_source *", {"read": read}), run=Run())
        assert_same(gfp.Segments._of(found, segments._vocabulary), segments)


def test_evaluate_measures_the_same_segments_in_other_rows(level, change):
    frame = pd.read_csv(BEFORE)
    expected = [frame.revenue[rows].mean() for rows in level.matches(frame).T]
    assert level.evaluate(BEFORE).value == pytest.approx(expected)
    assert level.evaluate(frame, 2 * frame.revenue.to_numpy()).value / 2 == pytest.approx(expected)
    renamed = frame.rename(columns={"revenue": "paid"})
    assert level.evaluate(renamed, target="paid").value == pytest.approx(expected)
    backwards = change.evaluate(AFTER, BEFORE)
    assert backwards.before == pytest.approx(change.after)
    assert backwards.contribution.sum() + backwards.remainder == pytest.approx(
        change.overall_before - change.overall_after
    )


def test_numbers_given_for_each_row_are_asked_for_again():
    frame = pd.read_csv(BEFORE)
    values = frame.pop("revenue").tolist()
    segments = gfp.explain(frame, values, direction="lower")
    assert segments.metric == "mean(target)"
    with pytest.raises(gfp.InputError, match="one number for each row"):
        segments.evaluate(frame)
    assert segments.evaluate(frame, values).value == pytest.approx(segments.value)


def test_a_column_beside_baskets_is_found_again():
    frame = pd.read_csv(BEFORE)
    items = frame[["region", "channel"]].to_numpy().tolist()
    baskets = pd.DataFrame({"items": items, "paid": frame.revenue})
    segments = gfp.explain(baskets, "paid", direction="lower")
    assert segments[0].antecedent == {"ads"}
    assert segments.evaluate(baskets).value == pytest.approx(segments.value)


def test_the_rate_of_a_class_and_a_change_in_baskets():
    with pytest.warns(gfp.GFPWarning, match="no segment moved unlike"):
        found = gfp.compare(BEFORE, AFTER, metric="channel", positive="ads")
    assert found.overall_after == pytest.approx((pd.read_csv(AFTER).channel == "ads").mean())
    assert found.evaluate(AFTER, BEFORE).overall_before == pytest.approx(found.overall_after)
    others = [["tea", "lost"]] * 50 + [["tea"]] * 450 + [["jam", "lost"]] * 50 + [["jam"]] * 450
    before = [[7, "lost"]] * 50 + [[7]] * 450 + others
    after = others + [[7, "lost"]] * 350 + [[7]] * 150
    found = gfp.compare(before, after, metric="lost")
    assert (found[0].antecedent, found[0].contribution) == ({7}, pytest.approx(0.2))
    assert found.evaluate(after, before).contribution[0] == pytest.approx(-0.2)


def test_what_does_not_apply_is_refused_with_the_fix(level, change):
    for call, fix in [
        (lambda: change.score(AFTER), "no score"),
        (change.score_sql, "no score"),
        (lambda: change.evaluate(AFTER), "two sets of rows"),
        (lambda: change.sort("value"), "from explain"),
        (lambda: level.evaluate(BEFORE, AFTER, target="revenue"), "one set of rows"),
        (lambda: gfp.compare(BEFORE, AFTER, rows="totals"), "give metric"),
        (lambda: gfp.compare(BEFORE, AFTER, positive="ads"), "give metric"),
        (lambda: gfp.compare(BEFORE, AFTER, metric=[1.0, 2.0]), "as a column"),
        (lambda: gfp.compare(BEFORE, AFTER, metric="count", rows="pairs"), "'events'"),
        (lambda: gfp.explain(AFTER, "revenue", direction="down"), "'lower'"),
        (lambda: gfp.explain(AFTER, "revenue", min_lift=0), "1 or more"),
        (lambda: gfp.explain(AFTER, "revenue", min_count=0), "from 1 up"),
    ]:
        with pytest.raises(gfp.InputError, match=fix):
            call()


@pytest.mark.filterwarnings("ignore:Everything moved alike")
@pytest.mark.parametrize(
    ("scale", "shift", "shown"),
    [
        (1, 0, "from 1.50 to 2.00"),
        (1e-3, 0, "from 0.00150 to 0.00200"),
        (1e-12, 0, "from 1.50e-12 to 2.00e-12"),
        (1e6, 0, "from 1,500,000 to 2,000,000"),
        (1e30, 0, "from 1.50e30 to 2.00e30"),
        (1e-3, 1000, "from 1,000.00150 to 1,000.00200"),
        (-1, 0, "from -1.50 to -2.00"),
    ],
)
def test_a_change_shows_at_any_scale(scale, shift, shown):
    groups, values = ["a", "b"] * 400, np.tile([1.0, 1, 2, 2], 200)
    before, after = (
        pd.DataFrame({"group": groups, "x": shift + scale * (values + step * np.tile([1, 0], 400))})
        for step in (0, 1)
    )
    assert shown in repr(gfp.compare(before, after, metric="mean(x)")).splitlines()[1]


def test_no_segment_is_an_answer_too():
    with pytest.warns(gfp.GFPWarning, match="moved alike"):
        none = gfp.compare(BEFORE, BEFORE, metric="sum(revenue)")
    assert "stayed at 62,212, and everything moved alike" in repr(none)
    assert (list(none), none.remainder, len(none.to_pandas()), none.sql()) == ([], 0, 0, [])
    assert "moved alike" in none._repr_html_()
