"""Every kind of condition reads as a sentence."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import MACHINES, ROOT

import gfp_borgelt as gfp
from gfp_borgelt._coding import Coding, Plan
from gfp_borgelt._native.grammar import sentences

TYPES = {
    "plan": "category",
    "a=b": "category",
    "age": "number",
    "at": "time",
    "took": "duration",
    "paid": "flag",
    "tags": "list",
}
CODING = Coding("table", 0, tuple(Plan(name, "text", type=kind) for name, kind in TYPES.items()))


@pytest.mark.parametrize(
    ("condition", "sentence"),
    [
        ("plan=Month-to-month", 'plan is "Month-to-month"'),
        ("plan=2.10", 'plan is "2.10"'),
        ("plan=[1,2)", 'plan is "[1,2)"'),
        ('"a=b"!=x', 'a=b is not "x"'),
        ("plan in {a, b, c}", 'plan is "a", "b" or "c"'),
        ("plan not in {a, b}", 'plan is neither "a" nor "b"'),
        ("plan not in {a, b, c}", 'plan is not "a", "b" or "c"'),
        ("plan is missing", "plan is missing"),
        ("plan is not missing", "plan is not missing"),
        ("age=3", "age is 3"),
        ("age=unknown", 'age is "unknown"'),
        ("age<=20", "age is at most 20"),
        ("age<-0.5", "age is below -0.5"),
        ("age>=20", "age is at least 20"),
        ("30<age<=45", "age is above 30 but at most 45"),
        ("age=[30,45)", "age is at least 30 but below 45"),
        ("age=[-inf,30)", "age is below 30"),
        ("age=[30,inf]", "age is at least 30"),
        ("age=[-inf,inf]", "age is not missing"),
        ("at>2024-03-31 10:00:00", "at is after 2024-03-31 10:00"),
        ("at<=2024-03-31", "at is no later than 2024-03-31"),
        ("at=[-inf,2024-03-31)", "at is before 2024-03-31"),
        ("at>2024-03-31 10:00:00+02:00", "at is after 2024-03-31 10:00:00+02:00"),
        ("took>90s", "took is longer than 1 minute 30 seconds"),
        ("took<=2 days 01:00:00", "took is at most 2 days 1 hour"),
        ("took<00:00:00.25", "took is shorter than 250 milliseconds"),
        ("took=0 days", "took is 0 seconds"),
        ("hour(at)=9", "at is between 09:00 and 09:59"),
        ("hour(at)>21", "at is between 22:00 and 23:59"),
        ("8<hour(at)<=17", "at is between 09:00 and 17:59"),
        ("hour(at) in {0, 1, 22, 23}", "at is between 22:00 and 01:59"),
        ("hour(at) not in {9, 10, 11}", "at is between 12:00 and 08:59"),
        ("hour(at) in {3, 7, 8}", "at is between 03:00 and 03:59 or between 07:00 and 08:59"),
        ("weekday(at) in {Sat, Sun}", "at is on a Saturday or Sunday"),
        ("weekday(at) not in {Sat, Sun}", "at is from Monday to Friday"),
        ("weekday(at)!=Wed", "at is not on a Wednesday"),
        ("month(at)=3", "at is in March"),
        ("month(at) in {1, 11, 12}", "at is from November to January"),
        ("month(at) not in {2, 7}", "at is not in February or July"),
        ("paid=True", "paid is true"),
        ("paid=False", "paid is false"),
        ("paid", "paid is true"),
        ("tags has red", 'tags includes "red"'),
    ],
)
def test_each_kind_of_condition(condition, sentence):
    assert sentences([condition], CODING) == [sentence]


def test_a_rule_joins_its_conditions_and_keeps_its_sentence_in_a_pickle():
    rule = gfp.explain(MACHINES, "failure")[1]
    assert rule.sentence == 'material is "titanium" and wear is above 200'
    assert pickle.loads(pickle.dumps(rule)).sentence == rule.sentence
    assert list(map(str, rule.conditions)) == ["material=titanium", "wear>200"]


def test_items_of_baskets_and_of_one_hot_data():
    rules = gfp.minority_report([["a>1", 2, "y"], []], "y", min_count=1)
    assert {'"a>1" is present', '"2" is present'} < {rule.sentence for rule in rules}
    flags = pd.DataFrame(np.eye(2, dtype=bool)[[0, 1]][:, [0, 0]], columns=["smoker", "y"])
    assert gfp.minority_report(flags, "y", min_count=1)[0].sentence == "smoker is true"


def test_rules_of_format_version_1_have_sentences():
    assert gfp.load(ROOT / "tests" / "samples" / "rules-v1.gfp")[0].sentence == "age is at least 30"
