import numpy as np
import oracle
import pandas as pd
import pytest
from helpers import ENGINES, by_antecedent, listed, random_labels, random_rows, random_weights

import gfp_borgelt as gfp

pytestmark = pytest.mark.filterwarnings("ignore:No (rule|itemset) (was found|meets)")

TABLE_1 = [
    list(row) for row in ["facdgimp", "abcflmo", "bfhjo", "bcksp", "afcelpmn", "fm1", "c1", "b1"]
]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_papers_worked_example(engine):
    rules = gfp.minority_report(TABLE_1, "1", min_support=0.125, min_confidence=0.2, engine=engine)
    assert {"".join(sorted(rule.antecedent)): rule.confidence for rule in rules} == {
        "m": 0.25,
        "b": 0.25,
        "fm": 0.25,
        "c": 0.2,
        "f": 0.2,
    }
    assert {rule.consequent for rule in rules} == {"1"}


@pytest.mark.parametrize("optimal", [False, True])
@pytest.mark.parametrize("seed", range(33))
def test_rules_equal_the_oracles_in_one_order(seed, optimal, every_way):
    rows = random_rows(seed)
    labels, weights = random_labels(seed, len(rows)), random_weights(seed, len(rows))
    asked = {
        "min_count": 1 + seed % 3 + len(rows) // 400,
        "min_confidence": [0, 0.2][seed % 2],
        "max_len": [None, 1, 2, 3][seed % 4],
        "optimal": optimal,
    }
    data = gfp.Transactions(rows, weights=weights)
    asked["min_count"] = min(asked["min_count"], sum(labels))
    first, *others = (gfp.minority_report(data, labels, **asked, **way) for way in every_way())
    assert by_antecedent(first) == oracle.class_rules(rows, labels, **asked, weights=weights)
    keys = [(-rule.confidence, -rule.count, len(rule.antecedent)) for rule in first]
    assert keys == sorted(keys)
    assert all(listed(other) == listed(first) for other in others)


def test_a_threshold_is_met_as_if_filtering_on_the_column():
    rows = [["a", "y"]] * 7 + [["b"]] * 18
    assert len(gfp.minority_report(rows, "y", min_support=0.28)) == 1
    assert len(gfp.frequent_itemsets(rows, min_support=np.nextafter(0.28, 1))) == 1
    assert (
        len(
            gfp.minority_report(
                [["a", "y"]] * 7 + [["y"]] * 18 + [[]] * 50, "y", min_class_support=0.28
            )
        )
        == 1
    )
    assert (
        len(
            gfp.minority_report(
                [["a", "y"]] * 7 + [["a"]] * 18, "y", min_count=1, min_confidence=0.28
            )
        )
        == 1
    )
    for total in range(1, 60):
        singles = [list(range(row + 1)) for row in range(total)]
        for n in range(1, total + 1):
            assert gfp.frequent_itemsets(singles, min_support=n / total, max_len=1).count.min() == n


def test_the_order_of_the_rows_decides_no_tie():
    rows = [[*row, "y"] if k % 4 == 0 else row for k, row in enumerate(random_rows(6))]
    assert listed(gfp.minority_report(rows, "y", min_count=1)) == listed(
        gfp.minority_report([row[::-1] for row in rows[::-1]], "y", min_count=1)
    )


def test_each_of_several_classes_has_the_rules_of_its_own_run():
    rows = random_rows(10)
    labels = np.random.default_rng(0).choice(["ok", "fire", "flood"], len(rows), p=[0.8, 0.1, 0.1])
    both = gfp.minority_report(rows, labels, positive=["flood", "fire"], min_class_support=0.03)
    for name in ("fire", "flood"):
        alone = listed(gfp.minority_report(rows, labels, positive=name, min_class_support=0.03))
        assert alone and [rule for rule in listed(both) if rule[1] == name] == alone
    assert (np.diff(both.confidence) <= 0).all()


def test_optimal_rules_finish_where_the_full_set_is_too_large():
    rows = [[*range(60), "y"]] * 3 + [list(range(30))] * 3 + [list(range(30, 60))] * 3 + [[]] * 9
    with pytest.raises(gfp.LimitError):
        gfp.minority_report(rows, "y", min_count=2)
    assert len(gfp.minority_report(rows, "y", min_count=2, optimal=True)) == 60 + 30 * 30


@pytest.mark.parametrize(
    ("labels", "consequent"),
    [
        ([True, True, True, False], True),
        ([1, 1, 1, 0], 1),
        ([1.0, 1.0, 1.0, 0.0], 1.0),
        (["no", "no", "no", "yes"], "yes"),
        ([7, 2, 2, 2], 7),
        ([(1, 2), "a", "a", "a"], (1, 2)),
    ],
)
def test_the_default_class_is_true_or_else_the_rarer(labels, consequent):
    (rule,) = gfp.minority_report([["a"]] * 4, labels, min_count=1)
    assert (rule.consequent, type(rule.consequent), rule.count) == (
        consequent,
        type(consequent),
        labels.count(consequent),
    )


def test_rows_with_no_label_are_left_out_and_counted():
    with pytest.warns(gfp.GFPWarning, match="2 rows whose label is missing"):
        (rule,) = gfp.minority_report([["a"]] * 5, [1, None, 0, float("nan"), 0], min_count=1)
    assert (rule.count, rule.antecedent_count, rule.support) == (1, 3, 1 / 3)


def test_labels_that_differ_by_case_or_padding_are_one_class():
    table = pd.DataFrame({"x": ["a"] * 9, "Outcome ": ["Yes", "yes ", "YES", "Yes"] + ["no"] * 5})
    with pytest.warns(gfp.GFPWarning, match="case"):
        (rule,) = gfp.minority_report(table, " outcome", positive="yes", min_count=1)
    assert (rule.consequent, rule.count) == ("Outcome=Yes", 4)


def test_the_targets_own_column_is_in_no_antecedent():
    table = pd.DataFrame({"x": list("aab"), "y": list("pnn")})
    for target in ("y", table["y"]):
        assert [
            set(rule.antecedent) for rule in gfp.minority_report(table, target, min_count=1)
        ] == [{"x=a"}]


def test_a_support_above_the_class_is_empty_with_a_hint():
    with pytest.warns(gfp.GFPWarning, match="min_class_support"):
        rules = gfp.minority_report(TABLE_1, "1", min_support=0.5)
    assert len(rules) == 0 and list(rules) == [] and rules.to_pandas().empty


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"min_support": 5}, "use min_count"),
        ({"min_support": 0}, "above 0"),
        ({"min_support": float("nan")}, "above 0"),
        ({"min_support": "1%"}, "must be a number"),
        ({"min_count": 0.5}, "whole number"),
        ({}, "exactly one"),
        ({"min_count": 1, "min_support": 0.1}, "exactly one"),
        ({"min_count": 1, "min_confidence": 80}, "from 0 to 1"),
        ({"min_count": 1, "max_len": 0}, "max_len"),
        ({"min_count": 1, "alpha": 0}, "alpha"),
        ({"min_count": 1, "engine": "fast"}, "'bitmap'"),
        ({"min_count": 1, "threads": -1}, "threads"),
        ({"min_count": 1, "target": "failur"}, "did you mean 'failure'"),
        ({"min_count": 1, "positive": "maybe"}, "'maybe' has no rows.*'no'"),
        ({"min_count": 1, "target": "colour"}, "3 values.*positive"),
        ({"min_count": 1, "target": [0, 0, 0]}, "has no rows"),
        ({"min_count": 1, "target": [0, 1]}, "2 labels for 3 rows"),
    ],
)
def test_a_mistake_gets_one_clear_sentence(arguments, message):
    table = pd.DataFrame({"colour": list("rgb"), "failure": ["no", "no", "yes"]})
    with pytest.raises(gfp.InputError, match=message):
        gfp.minority_report(table, **{"target": "failure"} | arguments)


def test_max_results_is_a_limit_on_the_result():
    assert (
        len(gfp.minority_report(TABLE_1, "1", min_count=1, min_confidence=0.25, max_results=3)) == 3
    )
    with pytest.raises(gfp.LimitError, match="max_results"):
        gfp.minority_report(TABLE_1, "1", min_count=1, max_results=4)
