"""How columns become items."""

import math
import re

import numpy as np
import pandas as pd
import pytest

import gfp_borgelt as gfp


def items_of(values, **options):
    found = gfp.frequent_itemsets(
        gfp.Transactions(pd.DataFrame({"x": values}), layout="table", **options), min_count=1
    )
    return {
        item.removeprefix("x="): count
        for (item,), count in zip(found, found.count.tolist(), strict=True)
    }


def test_bins_have_equal_frequency_and_short_labels():
    assert items_of(np.arange(100) + 0.123456) == {
        "[-inf,20)": 20,
        "[20,40)": 20,
        "[40,60)": 20,
        "[60,80)": 20,
        "[80,inf]": 20,
    }
    assert items_of(np.arange(100) - 49.5, bins=2) == {"[-inf,0)": 50, "[0,inf]": 50}


def test_bins_take_a_count_or_edges_per_column():
    assert items_of([10, 30, 44.9, 45, 90], bins={"X": [30, 45]}) == {
        "[-inf,30)": 1,
        "[30,45)": 2,
        "[45,inf]": 2,
    }
    assert items_of([1, 2, 3, 4], bins={"x": 2}) == {"[-inf,3)": 2, "[3,inf]": 2}
    assert len(items_of(np.arange(50) / 2, bins={"x": 0})) == 50


@pytest.mark.parametrize("seed", range(20))
def test_labels_are_true_to_the_edges(seed):
    chance = np.random.default_rng(seed)
    values = chance.normal(chance.choice([0, 1e6]), 10.0 ** chance.integers(-8, 9), 300)
    values[: seed * 10] = values[0]
    values[-3:] = [-math.inf, math.inf, math.nan]
    found = items_of(values)
    assert sum(found.values()) == 299 and 2 <= len(found) <= 5
    for label, count in found.items():
        low, high, close = re.fullmatch(r"\[(.*),(.*)([)\]])", label).groups()
        assert (
            count
            == (
                (values >= float(low))
                & ((values < float(high)) | (close == "]") & (values <= float(high)))
            ).sum()
        )


def test_a_heavy_tie_has_its_own_bin():
    assert sorted(items_of([0] * 920 + list(range(1, 81))).values()) == [20, 20, 20, 20, 920]


def test_constant_few_valued_and_missing_columns():
    assert items_of([2.5] * 30) == {"2.5": 30}
    assert items_of([1, 2, 3] * 10) == {"1": 10, "2": 10, "3": 10}
    assert items_of([None] * 30) == {}


def test_stray_text_leaves_a_column_numeric():
    with pytest.warns(gfp.GFPWarning, match="list it in missing"):
        found = items_of([str(k / 2) for k in range(100)] + ["unknown"])
    assert len(found) == 6 and found["unknown"] == 1


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (np.arange(1, 301), "identifiers"),
        (np.random.default_rng(0).permutation(300) * 7 + 1000, "identifiers"),
        (np.random.default_rng(0).choice(9 * 10**8, 300, replace=False) + 10**8, "identifiers"),
        (np.arange(300) * 10**15, "identifiers"),
        ([f"K-{k}" for k in range(300)], "identifiers"),
        (pd.date_range("2020-01-01", periods=100).repeat(3), "dates"),
        ([f"{1 + k % 28}/{1 + k % 12}/2021 10:00" for k in range(300)], "dates"),
    ],
)
def test_identifiers_and_dates_are_left_out_and_named(values, reason):
    with pytest.warns(gfp.GFPWarning, match=f"{reason}: 'x'"):
        assert items_of(values) == {}
    assert items_of(values, bins={"x": 0})


def test_measurements_that_happen_to_be_unique_are_kept():
    chance = np.random.default_rng(0)
    assert len(items_of(chance.random(300))) == 5
    assert len(items_of(np.unique(chance.integers(20_000, 200_000, 100)))) == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bins": 1}, "from 2"),
        ({"bins": {"x": [2, 1]}}, "ascending"),
        ({"bins": {"xx": 3}}, "did you mean 'x'"),
        ({"ignore": ["z"]}, "no column 'z'"),
        ({"bins": {"t": 3}}, "no numbers"),
        ({"layout": "onehot"}, "value 'a'"),
    ],
)
def test_a_bad_plan_is_refused(options, message):
    with pytest.raises(gfp.InputError, match=message):
        gfp.frequent_itemsets(
            gfp.Transactions(pd.DataFrame({"x": [1, 2], "t": ["a", "b"]}), **options), min_count=1
        )
