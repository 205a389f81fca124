"""The same rows give the same answer, whichever way and whenever they arrive."""

import pickle
import random
import warnings
from itertools import pairwise

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from helpers import by_antecedent, listed, records
from scipy import sparse, stats
from tables import as_frame, random_table, types_of, write_csv

import gfp_borgelt as gfp
from gfp_borgelt.sklearn import RuleClassifier


def mined(data):
    return gfp.minority_report(data, "y", min_count=6, max_len=2)


@pytest.fixture
def loans():
    chance = np.random.default_rng(5)
    frame = pd.DataFrame(
        {
            "rate": chance.uniform(5, 25, 1500).round(1),
            "plan": chance.choice(["basic", "pro"], 1500),
            "new": chance.random(1500) < 0.4,
        }
    )
    return frame.assign(y=chance.random(1500) < np.where(frame.rate > 22, 0.7, 0.02))


@pytest.mark.parametrize("seed", range(8))
def test_every_source_split_and_weighting_gives_the_same_rules(seed, tmp_path):
    distinct, kinds = random_table(seed, 200)
    chance, types = random.Random(seed), types_of(kinds)
    weights = [chance.choice([0, 1, 1, 3]) for _ in distinct]
    rows = [row for row, weight in zip(distinct, weights, strict=True) for _ in range(weight)]
    frame, path = as_frame(rows), write_csv(rows, tmp_path / "all.csv")
    cuts = [0, 1, *sorted(chance.sample(range(2, len(rows)), 3)), len(rows)]
    parts = [rows[first:end] for first, end in pairwise(cuts)]
    arrow = pa.Table.from_pandas(frame)
    rules = mined(gfp.Transactions(frame, types=types))
    assert len(rules) > 20
    sources = [
        gfp.read(path, types=types),
        gfp.Transactions(arrow, types=types),
        gfp.Transactions(pl.from_arrow(arrow), types=types)
        if seed % 2 == 0
        else gfp.read(path, types=types),
        gfp.Transactions(as_frame(distinct), weights=weights, types=types),
        pickle.loads(pickle.dumps(gfp.Transactions(frame, types=types))),
        gfp.scan([as_frame(part) for part in parts], types=types),
        gfp.scan(
            [write_csv(part, tmp_path / f"{k}.csv") for k, part in enumerate(parts[::-1])],
            types=types,
            header=True,
        ),
    ]
    for data in sources:
        assert listed(mined(data)) == listed(rules)
        assert listed(rules.evaluate(data, "y")) == listed(rules)
    flags = [f"--type={name}={kind}" for name, kind in types.items()]
    assert listed(
        records("rules", path, "--target=y", "--min-count=6", "--max-len=2", *flags)
    ) == listed(rules)
    rules.save(tmp_path / "rules.gfp")
    again = gfp.load(tmp_path / "rules.gfp")
    assert [rule.conditions for rule in again] == [rule.conditions for rule in rules]
    for data in (path, arrow, frame[frame.columns[::-1]]):
        assert again.matches(data).sum(0).tolist() == rules.antecedent_count.tolist()


FORMS = {
    "integers": lambda frame: frame.astype({"new": int}),
    "floats": lambda frame: frame.astype({"new": float}),
    "capitals": lambda frame: frame.assign(new=frame.new.map({True: "TRUE", False: "FALSE"})),
    "coded": lambda frame: frame.astype("category"),
    "nullable": lambda frame: frame.convert_dtypes(),
    "texts": lambda frame: frame.astype(str),
}


@pytest.mark.parametrize("form", FORMS)
def test_new_rows_may_have_any_equivalent_type(form, loans):
    rules, changed = mined(loans), FORMS[form](loans)
    miner = gfp.IncrementalMiner(min_count=6, max_len=2, target="y", bins=rules.bins)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert listed(rules.evaluate(changed, "y")) == listed(rules)
        assert listed(rules.evaluate(gfp.scan([changed[:9], changed[9:]]), "y")) == listed(rules)
        miner.add(loans[:700])
        miner.add(changed[700:][changed.columns[::-1]])
    assert listed(miner.rules()) == listed(rules)
    if form in ("integers", "floats"):
        assert listed(mined(changed).evaluate(loans, "y")) == listed(mined(changed))


def test_only_the_columns_in_use_are_needed(loans):
    rules = gfp.explain(loans, "y")
    others = loans[["rate"]].assign(notes=[{"a": 1}] * len(loans))
    assert rules.matches(others).sum(0).tolist() == rules.antecedent_count.tolist()
    with pytest.raises(gfp.InputError, match="no column 'rate'"):
        rules.matches(loans.drop(columns="rate"))


@pytest.mark.parametrize("form", [lambda x: x, gfp.Transactions, lambda x: x.assign(z="text")])
def test_a_one_hot_column_in_use_is_needed(form):
    frame = pd.DataFrame({"a": [1, 1, 0, 0], "b": [1, 0, 1, 0], "y": [1, 0, 0, 0]})
    rules = gfp.minority_report(frame, "y", min_count=1)
    assert listed(rules.evaluate(form(frame), "y")) == listed(rules)
    with pytest.raises(gfp.InputError, match="no column 'a'"):
        rules.matches(form(frame[["b"]]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"plan": "Pro"}, "'plan' has new values such as 'Pro'.*'pro'"),
        ({"plan": "premium"}, "'plan' has new values such as 'premium'"),
        ({"rate": "high"}, "'rate' has text such as 'high'"),
        ({"new": "maybe"}, "'new' has text such as 'maybe'"),
    ],
)
def test_drift_is_reported_with_a_sample(change, message, loans):
    rules, drifted = mined(loans), loans.assign(**change)
    with pytest.warns(gfp.GFPWarning, match=message):
        rules.matches(drifted)
    with pytest.warns(gfp.GFPWarning, match=message):
        rules.evaluate(gfp.scan([drifted[:9], drifted[9:]]), "y")


def test_texts_of_one_number_stay_apart_in_a_frame_and_merge_aloud_in_a_file(tmp_path):
    frame, sets = pd.DataFrame({"v": ["1.1", "1.10", "1.10"], "os": "a"}), [["v=1.1"], ["v=1.10"]]
    for data in (frame, frame.astype("category"), pl.from_pandas(frame)):
        assert gfp.count(data, sets).tolist() == [1, 2]
    frame.to_csv(tmp_path / "v.csv", index=False)
    with pytest.warns(gfp.GFPWarning, match="'1.1' and '1.10' are merged"):
        assert gfp.count(tmp_path / "v.csv", sets).tolist() == [3, 3]
    assert gfp.count(gfp.read(tmp_path / "v.csv", types={"v": "category"}), sets).tolist() == [1, 2]


def test_a_categorical_is_not_binned_and_matches_plain_numbers():
    frame = pd.DataFrame(
        {"store": list(range(100, 130)) * 6, "y": [k == 17 for k in range(30)] * 6}
    )
    rules = mined(frame.astype({"store": "category"}))
    assert by_antecedent(rules) == {frozenset({"store=117"}): (6, 6)}
    assert rules.matches(frame.astype(float)).sum() == 6


@pytest.mark.parametrize("copies", [1, 3])
def test_the_identifier_guess_ignores_splits_and_weights(copies):
    day = pd.DataFrame({"device": [f"d{k}" for k in range(40_000)], "y": np.arange(40_000) < 20})
    for data in (
        pd.concat([day] * copies),
        gfp.scan([day] * copies),
        gfp.Transactions(day, weights=[copies] * len(day)),
    ):
        assert len(gfp.minority_report(data, "y", min_count=1)) == (20 if copies > 1 else 0)


def test_the_decimal_mark_is_decided_on_all_the_rows(tmp_path):
    parts = ['x,y\n"1,234",1\n"2,500",0\n', 'x,y\n"0,5",0\n"1,234",0\n']
    for k, part in enumerate(parts):
        (tmp_path / f"{k}.csv").write_text(part)
    data = gfp.scan(tmp_path, header=True)
    assert gfp.count(data, [["x<2"], ["x=2.5"]]).tolist() == [3, 1]
    assert gfp.count(data, [["x<2"]]).tolist() == [3]
    assert by_antecedent(gfp.minority_report(data, "y", min_count=1)) == {
        frozenset({"x=1.234"}): (1, 2)
    }


def test_a_first_batch_that_is_too_small_is_reported(loans):
    miner = gfp.IncrementalMiner(min_support=0.05, target="y", positive=True)
    miner.add(loans[:5])
    with pytest.warns(gfp.GFPWarning, match="'rate' had too few values"):
        for first in range(5, 50, 5):
            miner.add(loans[first : first + 5])


def test_a_column_with_no_values_yet_is_fitted_later(loans):
    miner = gfp.IncrementalMiner(min_support=0.05, target="y", positive=True)
    miner.add(loans[:5].assign(rate=None))
    miner.add(loans[5:])
    assert miner.rules().bins == mined(loans[5:]).bins


def test_options_add_up_when_rows_are_wrapped_scanned_or_added(loans):
    expected = listed(mined(gfp.Transactions(loans, ignore="plan", bins=3)))
    first = gfp.Transactions(loans, ignore="plan")
    miner = gfp.IncrementalMiner(min_count=6, max_len=2, target="y", bins=3)
    miner.add(first)
    assert listed(mined(gfp.Transactions(first, bins=3))) == expected
    assert listed(mined(gfp.scan([first], bins=3))) == listed(miner.rules()) == expected
    baskets = gfp.Transactions([["a", "b"], ["a"]])
    assert gfp.Transactions(baskets, ignore="b").items == ("a",)
    assert gfp.count(gfp.scan([baskets], ignore="b"), [["a"], ["b"]]).tolist() == [2, 0]
    with pytest.raises(gfp.InputError, match="already encoded"):
        gfp.Transactions(baskets, bins=3)


@pytest.mark.parametrize("labels", [lambda y: y, np.asarray, list, lambda y: y.astype(int)])
@pytest.mark.parametrize("columns", [["rate", "new", "y"], ["new", "y"]])
def test_labels_that_are_a_column_are_not_their_own_cause(labels, columns, loans):
    rules = gfp.minority_report(gfp.Transactions(loans[columns]), labels(loans.y), min_count=6)
    assert by_antecedent(rules) == by_antecedent(
        gfp.minority_report(loans[columns], "y", min_count=6)
    )


@pytest.mark.parametrize("form", ["csr", "csc", "coo"])
@pytest.mark.parametrize("index", [-1, 2_000_000_000])
def test_a_sparse_matrix_with_an_index_out_of_range_is_refused(form, index):
    matrix = sparse.eye(3, dtype=bool, format=form)
    (matrix.col if form == "coo" else matrix.indices)[1] = index
    with pytest.raises(gfp.InputError, match="damaged"):
        gfp.Transactions(matrix, ignore=[0])


@pytest.mark.parametrize("scale", [10**6, 10**7, 10**12])
@pytest.mark.parametrize("deviations", [-3, 0.1, 2, 8])
def test_fishers_test_holds_for_huge_weights(scale, deviations):
    shift = int(deviations * scale**0.5)
    weights = [2 * scale + shift, 2 * scale - shift, 2 * scale - shift, 2 * scale + shift]
    data = gfp.Transactions([["a", "y"], ["a"], ["y"], []], weights=weights)
    spread = (scale / 2 * 8 * scale / (8 * scale - 1)) ** 0.5
    expected = stats.norm.sf((shift - 0.5) / spread)
    assert gfp.minority_report(data, "y", min_count=1).p_value[0] == pytest.approx(
        expected, rel=1e-3, abs=0
    )


def test_a_listed_number_is_missing_in_frames_and_files(tmp_path):
    frame = pd.DataFrame({"v": [-999, 1.5, 2], "k": "a"})
    frame.to_csv(tmp_path / "v.csv", index=False)
    for data in (frame, tmp_path / "v.csv"):
        assert gfp.Transactions(data, missing=[-999]).items == ("v=1.5", "v=2", "k=a")


def test_an_instant_is_one_item_in_any_zone():
    frame = pd.DataFrame({"t": pd.to_datetime(["2024-01-01 10:00+01:00"] * 2), "y": [1, 0]})
    miner = gfp.IncrementalMiner(min_count=1, target="y")
    miner.add(frame)
    miner.add(frame.assign(t=frame.t.dt.tz_convert("UTC")))
    assert by_antecedent(miner.rules()) == {frozenset({"t=2024-01-01 10:00:00+01:00"}): (2, 4)}


def test_the_estimators_go_through_the_coding(loans):
    model = RuleClassifier().fit(loans, loans.y)
    assert {each.column for rule in model.rules_[0] for each in rule.conditions} == {"rate"}
    assert (model.predict(loans[["new", "rate"]]) == model.predict(loans)).all()


@pytest.mark.parametrize("item", ["rate=>3", "plan=pro & rate>3", "plan=PRO"])
def test_a_value_that_looks_like_a_slip_is_pointed_out(item, loans):
    with pytest.warns(gfp.GFPWarning, match="count 0"):
        assert gfp.count(loans, [[item]]).tolist() == [0]
