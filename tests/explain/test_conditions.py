"""Conditions as values and as text, against an oracle in plain Python."""

import datetime as dt
import json
import pickle
import re

import pandas as pd
import pytest
from helpers import records
from tables import as_frame, every_condition, matched_by, random_table, types_of, write_csv

import gfp_borgelt as gfp
from gfp_borgelt import Condition


def csv_line(texts):
    """Only a comma outside braces and brackets needs a CSV's quotes."""
    is_plain = [
        text.count(",") == 0 or re.fullmatch(r"\w+( in {.*}|=\[.*\))", text) for text in texts
    ]
    return ",".join(
        text if plain else '"{}"'.format(text.replace('"', '""'))
        for text, plain in zip(texts, is_plain, strict=True)
    )


@pytest.mark.parametrize("seed", range(12))
def test_every_operator_counts_as_the_oracle_does(seed, tmp_path):
    rows, kinds = random_table(seed)
    conditions = list(every_condition(seed, rows, kinds))
    sets = [[each] for each in conditions] + [conditions[k : k + 60 : 25] for k in range(30)]
    expected = [sum(matched_by(rows, each)) for each in sets]
    texts = [list(map(str, each)) for each in sets]
    path = write_csv(rows, tmp_path / "rows.csv")
    for data in (as_frame(rows), path, gfp.scan(path, memory="64K")):
        assert gfp.count(data, sets).tolist() == expected
        assert gfp.count(data, texts).tolist() == expected
    for form in (json.dumps, csv_line):
        (tmp_path / "sets").write_text("\n".join(map(form, texts)))
        found = records("count", path, "--itemsets", tmp_path / "sets")
        assert [each["itemset"] for each in found] == texts
        assert [each["count"] for each in found] == expected


@pytest.mark.parametrize("seed", range(8))
def test_a_rules_conditions_are_its_items_and_its_matches(seed):
    rows, kinds = random_table(seed)
    data = gfp.Transactions(as_frame(rows), types=types_of(kinds))
    rules = gfp.minority_report(data, "y", min_count=4, max_len=2)
    assert {each.column for rule in rules for each in rule.conditions} == set(kinds)
    for rule, matched in zip(rules, rules.matches(as_frame(rows)).T, strict=True):
        rebuilt = [Condition(c.column, c.op, c.value, c.part) for c in rule.conditions]
        assert set(map(str, rebuilt)) == rule.antecedent
        assert matched.tolist() == matched_by(rows, rule.conditions)
        assert matched.sum() == rule.antecedent_count
    assert pickle.loads(pickle.dumps(rules[0])).conditions == rules[0].conditions


@pytest.mark.parametrize(
    ("condition", "text"),
    [
        (Condition("plan", "!=", "pro"), "plan!=pro"),
        (Condition("plan", "not in", ["b", "a"]), "plan not in {a, b}"),
        (Condition("at", ">", dt.date(2024, 3, 31)), "at>2024-03-31"),
        (Condition("age", "between", (30, 45)), "30<age<=45"),
        (Condition("age", "bin", (30, 45)), "age=[30,45)"),
        (Condition("age", "not missing"), "age is not missing"),
        (Condition("tags", "has", "red"), "tags has red"),
        (Condition(None, "has", "milk"), "milk"),
        (Condition("at", ">", 21, "hour"), "hour(at)>21"),
        (Condition("took", "<=", dt.timedelta(minutes=90)), "took<=01:30:00"),
        (Condition("income", "==", "<=50K"), "income=<=50K"),
        (Condition("bmi>30", "==", "u"), '"bmi>30"=u'),
        (Condition("owner has car", "==", True), "owner has car=True"),
    ],
)
def test_the_printed_form(condition, text):
    assert str(condition) == text


def test_the_items_of_baskets_are_conditions_with_no_column():
    rule = gfp.minority_report([[1, "y"], [2]], "y", min_count=1)[0]
    assert rule.conditions == (Condition(None, "has", 1),)
    assert gfp.count([[1, "y"], [2]], [rule.conditions]).tolist() == [1]


def test_conditions_hold_on_a_one_hot_frame():
    frame = pd.DataFrame({"a": [1, 0, 0], "b": [1, 1, 0]})
    sets = [["a=1"], ["a=False", "b"], [Condition("b", "!=", True)]]
    assert (
        gfp.count(frame, sets).tolist()
        == gfp.count(gfp.Transactions(frame), sets).tolist()
        == [1, 1, 1]
    )


def test_a_text_with_no_quotes_still_finds_a_name_with_signs():
    frame = pd.DataFrame({"bmi": [20, 40, 50], "bmi>30": list("uuv"), "q": ['"a"', "b", "b"]})
    assert gfp.count(frame, [["bmi>30=u"], ["bmi>30"], ['q="a"'], ['q="b"']]).tolist() == [
        2,
        2,
        1,
        2,
    ]


def test_a_comparison_that_cannot_hold_is_pointed_out():
    with pytest.warns(gfp.GFPWarning, match="'plan' has values such as '[ab]'"):
        assert gfp.count(pd.DataFrame({"plan": ["a", "b"]}), [["plan>3"]]).tolist() == [0]


@pytest.mark.parametrize(
    "arguments",
    [
        ("a", "="),
        ("a", "between", 3),
        ("a", "==", None),
        ("a", ">", "tall"),
        ("a", "==", [1]),
        (None, ">", 1),
    ],
)
def test_a_malformed_condition_is_refused(arguments):
    with pytest.raises(gfp.InputError):
        str(Condition(*arguments))
