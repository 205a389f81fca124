"""A source is read no more than it must be, and results keep how it was read."""

import gc
import io
import pickle
import weakref
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from helpers import MACHINES, listed, records, run

import gfp_borgelt as gfp

# In the small tables, one column is the whole cause.
pytestmark = pytest.mark.filterwarnings("ignore:Possible leak")
LONG = pd.DataFrame({"order": np.arange(400) // 2, "product": ["tea", "jam", "milk", "egg"] * 100})


def reloaded(result, folder):
    result.save(folder / "saved.gfp")
    return gfp.load(folder / "saved.gfp")


@pytest.mark.parametrize(
    "mine",
    [
        lambda data: gfp.explain(data, "failure"),
        lambda data: gfp.minority_report(data, "failure", min_count=9),
        lambda data: gfp.minority_report(data, "failure", positive=["yes", "no"], min_count=90),
        lambda data: gfp.association_rules(data, min_count=400),
    ],
)
def test_evaluate_reads_a_scan_once_and_its_result_never(mine, tmp_path):
    frame, passes = pd.read_csv(MACHINES), []
    rules = mine(frame)
    again = rules.evaluate(
        gfp.scan(lambda: passes.append(1) or [frame[:900], frame[900:]]), "failure"
    )
    assert listed(reloaded(pickle.loads(pickle.dumps(again[1:])), tmp_path)) == listed(rules[1:])
    assert passes == [1]


def test_rules_do_not_keep_their_data_alive():
    def batches():
        return [pd.read_csv(MACHINES)]

    rules, source = (
        gfp.minority_report(gfp.scan(batches), "failure", min_count=25),
        weakref.ref(batches),
    )
    del batches
    gc.collect()
    assert source() is None and len(rules.score(MACHINES)) == 5000


@pytest.mark.parametrize("seed", range(6))
def test_the_score_of_any_list_has_the_rate_of_the_rows_that_it_misses(seed):
    chance = np.random.default_rng(seed)
    cells, weights = chance.random((3000, 14)) < 0.35, chance.integers(0, 4, 3000)
    frame = pd.DataFrame(cells, columns=list("abcdefghijklmn")).replace({True: "x", False: None})
    frame["y"] = np.where(chance.random(3000) < 0.1 + 0.3 * cells[:, 0], "bad", "good")
    frame.loc[::50, "y"] = None
    rows = frame.loc[frame.index.repeat(weights)].dropna(subset="y")
    asked = {"min_count": 12, "min_len": 1 + seed % 3, "top": (8, 40, 900)[seed // 2]}
    for data in (gfp.Transactions(frame, weights=weights), gfp.scan([rows[:99], rows[99:]])):
        with (
            pytest.warns(gfp.GFPWarning, match="label is missing")
            if isinstance(data, gfp.Transactions)
            else nullcontext()
        ):
            rules = gfp.minority_report(data, "y", **asked)
        for chosen in [rules, rules[::-1], rules[:0]] + [rules[[6, 2]]] * (seed < 2):
            is_missed = ~chosen.matches(rows).any(axis=1)
            rate = (rows.y == "bad")[is_missed].mean()
            assert set(chosen.score(rows)[is_missed]) == {rate}


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_percentile_keeps_its_value_and_another_condition_is_named(is_saved, tmp_path):
    frame = pd.DataFrame({"a": np.where(np.arange(1000) >= 900, "y", "x"), "ms": np.arange(1000)})
    rules, later = gfp.explain(frame, "ms>p90"), frame.assign(ms=2 * frame.ms)
    rules = reloaded(rules, tmp_path) if is_saved else rules
    for data in (later, gfp.scan([later[:9], later[9:]])):
        again = rules.evaluate(data, "ms>p90")
        assert (again[0].consequent, again.consequent_count[0]) == ("ms>899", 550)
    other = rules.evaluate(later, "ms>p50")
    assert other.consequent_count[0] == gfp.count(later, [[other[0].consequent]])[0] == 500
    with pytest.raises(gfp.InputError, match="percentile is not offered"):
        rules.evaluate(gfp.scan([later[:9], later[9:]]), "ms>p50")
    rules.save(tmp_path / "r.gfp")
    text = later.to_csv(index=False)
    (rule,) = records("evaluate", tmp_path / "r.gfp", "-", "--target=ms>p90", stdin=text)
    assert rule["recall"] == 100 / 550


def test_rules_remember_the_long_layout_in_both_front_ends(tmp_path):
    path = tmp_path / "long.csv"
    LONG.to_csv(path, index=False)
    options = "--transaction=order", "--item=product", "--target=jam", "--min-count=5"
    run("rules", path, *options, "-o", tmp_path / "command.gfp")
    for rows in (
        gfp.read(path, transaction="order", item="product"),
        gfp.Transactions.from_long(LONG, transaction="order", item="product"),
    ):
        mined = gfp.minority_report(rows, "jam", min_count=5)
        for rules in (reloaded(mined, tmp_path), gfp.load(tmp_path / "command.gfp")):
            for data in (path, LONG):
                assert rules.matches(data).sum(axis=0).tolist() == [100]
        assert listed(records("evaluate", tmp_path / "saved.gfp", path)) == listed(mined)
    (tmp_path / "baskets.txt").write_text("tea jam\nmilk\n")
    assert mined.matches(tmp_path / "baskets.txt").tolist() == [[True], [False]]


@pytest.mark.parametrize("opened", [gfp.read, gfp.scan])
def test_skip_missing_and_ignore_are_honoured_and_saved(opened, tmp_path):
    body = "months,gap,error.a,error.b,y\n" + "-999,-999,u,u,1\n3,4,v,v,0\n5,-999,v,v,0\n" * 20
    path, plain = tmp_path / "titled.csv", tmp_path / "plain.csv"
    path.write_text("a,b,c,d,e\nf,g,h,i,j\n" + body)
    plain.write_text(body)
    options = {"missing": {"months": [-999]}, "ignore": ["error.*"]}
    expected = [({"gap=-999"}, "y=1", 20, 40, 1 / 3)]
    mined = gfp.minority_report(opened(path, skip=2, **options), "y", min_count=5)
    in_memory = gfp.Transactions(pd.read_csv(plain), **options)
    assert listed(mined) == listed(gfp.minority_report(in_memory, "y", min_count=5)) == expected
    rules = reloaded(mined, tmp_path)
    assert listed(rules.evaluate(path, "y")) == listed(rules.evaluate(plain, "y")) == expected
    explained = gfp.explain(gfp.read(path, skip=2, **options), "y")
    assert [str(each) for each in explained[0].conditions] == ["months is missing"]
    assert reloaded(explained, tmp_path).matches(pd.read_csv(plain)).sum() == 20
    assert listed(records("evaluate", tmp_path / "saved.gfp", path)) == listed(explained)


def test_patterns_leave_out_items_and_columns_that_cannot_be_read():
    assert gfp.Transactions([["a.1", "a.2", "b"]], ignore="a.*").items == ("b",)
    frame = pd.DataFrame({"raw.a": [{}, {}], "k": ["u", "v"]})
    assert gfp.Transactions(frame, ignore="raw.*").items == ("k=u", "k=v")


def test_an_empty_row_of_a_file_has_a_score(tmp_path):
    rules = gfp.explain(io.StringIO("a,b,y\n" + "w,p,1\nu,p,0\nu,q,0\n" * 20), "y")
    (tmp_path / "new.csv").write_text("a,b\nu,p\n,\nw,q\n")
    for data in (tmp_path / "new.csv", gfp.scan(tmp_path / "new.csv")):
        assert rules.matches(data).tolist() == [[False], [False], [True]]
        assert len(rules.score(data)) == 3


def test_the_command_saves_its_target_and_reading_for_explain_and_evaluate(tmp_path):
    path, first, second = tmp_path / "titled.csv", tmp_path / "a.gfp", tmp_path / "b.gfp"
    path.write_text("a,b,c,d,e,f,g\n" + MACHINES.read_text())
    run("explain", path, "--skip=1", "--target=failure!=no", "-o", first)
    run("evaluate", first, path, "-o", second)
    for saved in (first, second):
        rules = gfp.load(saved)
        assert rules.evaluate(path, "failure!=no").consequent_count.tolist() == (
            rules.consequent_count.tolist()
        )
        assert len(records("evaluate", saved, path)) == len(rules) > 0


@pytest.mark.parametrize("memory", [[], ["--memory=64K"]])
def test_the_command_evaluates_segments(memory, tmp_path):
    before, after = (MACHINES.with_name(f"orders-{name}.csv") for name in ("before", "after"))
    saved = tmp_path / "saved.gfp"
    for baseline in ([], ["--against", before]):
        asked = [after, *baseline, "--target=mean(revenue)", "--direction=both"]
        run("explain", *asked, "-o", saved)
        found = records("evaluate", saved, after, *baseline, *memory)
        expected = records("explain", *asked, *memory)
        assert [each.pop("antecedent") for each in found] == [
            each.pop("antecedent") for each in expected
        ]
        assert found == [pytest.approx(each) for each in expected] != []
    assert "--against" in run("evaluate", saved, after, status=2).stderr
