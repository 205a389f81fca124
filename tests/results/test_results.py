"""Using Rules and Itemsets."""

import csv
import gc
import json

import numpy as np
import oracle
import pandas as pd
import polars as pl
import pytest
from helpers import MACHINES, listed, random_labels, random_rows, run

import gfp_borgelt as gfp

HOSTILE = [
    "<script>window.broken = 1</script>",
    "</script><img src=x onerror='window.broken = 1'>",
    "=1+1",
    "@SUM(A1)",
    "\x1b[31mred",
    "\x9b31m",
    'a,"b"\nc',
    "$x$ ${data}",
]


@pytest.fixture(scope="module")
def rules():
    return gfp.minority_report(MACHINES, "failure", min_count=5)


def test_slices_masks_and_positions_select(rules):
    everything = list(rules)
    assert list(rules[3:40:2]) == everything[3:40:2] and list(rules[::-1]) == everything[::-1]
    assert list(rules[rules.lift > 3]) == [rule for rule in everything if rule.lift > 3]
    assert list(rules[[5, 1]]) == [everything[5], everything[1]] and rules[-1] == everything[-1]
    with pytest.raises(IndexError):
        rules[len(rules)]
    with pytest.raises(IndexError):
        rules[np.array([True])]


def test_a_repr_is_short_and_readable(rules):
    lines = repr(rules).splitlines()
    assert (
        len(lines) == 13
        and lines[2].endswith("-> failure=yes")
        and lines[-1] == f"... and {len(rules) - 10:,} more"
    )


def test_a_column_outlives_its_rules_and_is_read_only():
    rules = gfp.minority_report(MACHINES, "failure", min_count=1)
    column, expected = rules.count, rules.count.tolist()
    del rules
    gc.collect()
    gfp.minority_report(MACHINES, "line", positive="A", min_count=1)
    assert column.tolist() == expected and not column.flags.writeable


def test_frames_and_csv_hold_the_same_rules(rules, tmp_path):
    pandas, polars = rules.to_pandas(), rules.to_polars()
    assert (
        pandas["antecedents"].tolist()
        == [rule.antecedent for rule in rules]
        == list(map(frozenset, polars["antecedents"].to_list()))
    )
    assert pandas["p_value"].tolist() == polars["p_value"].to_list() == rules.p_value.tolist()
    rules.to_csv(tmp_path / "rules.csv")
    assert (tmp_path / "rules.csv").read_text() == run(
        "rules", MACHINES, "--target", "failure", "--min-count", 5, "--format", "csv"
    ).stdout
    assert pl.read_csv(tmp_path / "rules.csv")["p_value"].to_list() == rules.p_value.tolist()


def test_evaluate_and_matches_recount_on_other_rows():
    rows, labels = random_rows(6, 400), random_labels(6, 400)
    rules = gfp.minority_report(rows[:200], labels[:200], min_count=2)
    rows, labels = rows[200:], labels[200:]
    positives = [row for row, label in zip(rows, labels, strict=True) if label]
    again = rules.evaluate(rows, labels)
    assert [(rule.antecedent, rule.count, rule.antecedent_count) for rule in again] == [
        (
            rule.antecedent,
            oracle.count(positives, rule.antecedent),
            oracle.count(rows, rule.antecedent),
        )
        for rule in rules
    ]
    assert (again.total, again.consequent_count[0]) == (200, len(positives))
    assert rules.matches(rows).tolist() == [
        [rule.antecedent <= set(row) for rule in rules] for row in rows
    ]


def test_evaluate_keeps_the_original_bins(rules):
    other = pd.read_csv(MACHINES).query("torque > 45").iloc[:, ::-1]
    same_bins = gfp.Transactions(other, bins=rules.bins)
    rows = list(same_bins)
    assert rules.evaluate(other, "failure").antecedent_count.tolist() == [
        oracle.count(rows, rule.antecedent) for rule in rules
    ]
    with pytest.raises(gfp.InputError, match="no column 'wear'"):
        rules.evaluate(other.drop(columns="wear"), "failure")
    with pytest.warns(gfp.GFPWarning, match="pass positive"):
        rules.evaluate(other, other["failure"] == "yes")


def test_evaluate_keeps_what_the_columns_were_taken_as():
    train = pd.DataFrame({"n": [0, 1, 2, 0], "kind": ["1.0", "1", "x", "NA"], "y": [1, 0, 0, 1]})
    rules = gfp.minority_report(gfp.Transactions(train, missing=[]), "y", min_count=1, max_len=1)
    again = rules.evaluate(train.iloc[[0, 1, 3]], "y")
    assert {(*rule.antecedent, rule.antecedent_count) for rule in again} == {
        ("n=0", 2),
        ("kind=1.0", 1),
        ("kind=NA", 1),
    }
    assert rules.evaluate(train.iloc[:2], "y").antecedent_count.sum() == 2
    assert gfp.minority_report(train[["n", "y"]], "y", min_count=1).evaluate(
        train[["n", "y"]][:2], "y"
    ).count.tolist() == [1]


def test_association_rules_are_evaluated_too():
    rows = random_rows(6)
    rules = gfp.association_rules(rows, min_count=3, min_confidence=0.3)
    assert len(rules) and list(rules.evaluate(rows)) == list(rules)


def test_a_plot_has_a_point_per_rule(rules):
    pytest.importorskip("matplotlib").use("Agg")
    assert (
        rules.plot().collections[0].get_offsets().tolist()
        == np.column_stack([rules.recall, rules.confidence]).tolist()
    )


@pytest.fixture(scope="module")
def hostile():
    return gfp.minority_report([[item, "=y"] for item in HOSTILE], "=y", min_count=1)


def test_text_stays_text_in_csv_notebooks_and_terminals(hostile, tmp_path):
    hostile.to_csv(tmp_path / "rules.csv")
    with (tmp_path / "rules.csv").open(newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=1+1" in cells and not any(cell.startswith(("=", "@")) for cell in cells)
    assert "<script" not in hostile._repr_html_() and "<img" not in hostile._repr_html_()
    with (tmp_path / "data.csv").open("w", newline="") as file:
        csv.writer(file).writerows([item, "y"] for item in HOSTILE)
    done = [
        run(
            "rules",
            tmp_path / "data.csv",
            "--layout=baskets",
            "--target=y",
            "--min-count=1",
            "--format",
            form,
        )
        for form in ("text", "csv", "jsonl")
    ]
    refused = run(
        "rules",
        tmp_path / "data.csv",
        "--layout=baskets",
        "--target=\x1b[31mrex",
        "--min-count=1",
        status=1,
    )
    assert not {"\x1b", "\x9b"} & set(
        repr(hostile) + refused.stderr + "".join(each.stdout + each.stderr for each in done)
    )
    assert sorted(
        json.loads(line)["antecedent"][0] for line in done[2].stdout.splitlines()
    ) == sorted(HOSTILE)


def test_only_the_documented_names_are_public():
    assert {name for name in vars(gfp) if not name.startswith("_")} - {"sklearn", "mlxtend"} == set(
        gfp.__all__
    )


def test_listed_rules_are_plain_python(rules):
    assert json.dumps([entry[1:] for entry in listed(rules[:1])]).startswith('[["failure=yes", ')


def test_arrow_and_parquet_have_the_columns_of_the_frames(rules, tmp_path):
    parquet = pytest.importorskip("pyarrow.parquet")
    for result in (rules, rules[:0], gfp.frequent_itemsets([[1, 2], [1]], min_count=1)):
        result.to_parquet(tmp_path / "result.parquet")
        expected = result.to_polars().to_dicts()
        assert repr(result.to_arrow().to_pylist()) == repr(expected)
        assert repr(parquet.read_table(tmp_path / "result.parquet").to_pylist()) == repr(expected)


@pytest.mark.parametrize("descending", [True, False])
@pytest.mark.parametrize("by", ["lift", "count", "recall"])
def test_sorting_keeps_ties_in_order(rules, by, descending):
    expected = sorted(rules, key=lambda rule: getattr(rule, by), reverse=descending)
    assert list(rules.sort(by, descending)) == expected
    with pytest.raises(gfp.InputError, match="lift"):
        rules.sort("life")


def test_filter_and_recommend_follow_their_definitions():
    chance = np.random.default_rng(0)
    baskets = [set(chance.choice(list("abcdefgh"), 4).tolist()) for _ in range(200)]
    rules = gfp.association_rules(baskets, min_count=3, min_confidence=0.1)
    kept = [rule for rule in rules if {"a", "b"} <= rule.antecedent and rule.consequent == "c"]
    assert list(rules.filter(["a", "b"], "c")) == kept != []
    with pytest.warns(gfp.GFPWarning, match="'A'"):
        assert len(rules.filter("A")) == 0 and len(rules.filter()) == len(rules)
    with pytest.raises(gfp.InputError, match="mask"):
        rules.filter(rules.lift > 1)
    assert list(rules.recommend(pd.Series({"a": 1, "b": 0}))) == list(rules.recommend("a"))
    best = {}
    for rule in rules:
        if rule.antecedent <= {"a", "b", "z"} and rule.consequent not in "ab":
            best.setdefault(rule.consequent, rule)
    assert list(rules.recommend(["a", "b", "z"], n=4)) == list(best.values())[:4] != []
