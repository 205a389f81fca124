"""Arrays, frames and lists."""

import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from helpers import listed
from scipy import sparse

import gfp_borgelt as gfp

CELLS = np.random.default_rng(0).random((131, 9)) < 0.3
ROWS = [frozenset(np.flatnonzero(row).tolist()) for row in CELLS]


def with_explicit_zeros(cells):
    matrix = sparse.csr_array(np.ones(cells.shape))
    matrix.data[:] = cells.ravel()
    return matrix


def refilled(rows):
    basket = []
    for row in rows:
        basket[:] = row
        yield basket


ONE_HOT = {
    "bool": lambda: CELLS,
    "by columns": lambda: np.asfortranarray(CELLS),
    "strided": lambda: np.repeat(np.repeat(CELLS, 2, 0), 3, 1)[::2, ::3],
    "reversed": lambda: CELLS[::-1].copy()[::-1],
    "integers": lambda: CELLS.astype(">i4"),
    "floats": lambda: CELLS.astype(np.float32),
    "csr": lambda: sparse.csr_matrix(CELLS),
    "coo": lambda: sparse.coo_array(CELLS),
    "explicit zeros": lambda: with_explicit_zeros(CELLS),
    "frame": lambda: pd.DataFrame(CELLS),
    "frame of integers": lambda: pd.DataFrame(CELLS.astype(int)),
    "nullable frame": lambda: (
        pd.DataFrame(CELLS).astype("boolean").where(CELLS | (np.arange(9) == 8))
    ),
    "sparse frame": lambda: pd.DataFrame(CELLS).astype(pd.SparseDtype(bool, False)),
    "arrow-backed frame": lambda: pd.DataFrame(CELLS).astype("bool[pyarrow]"),
    "sets": lambda: ROWS,
    "generators": lambda: ((item for item in row) for row in ROWS),
    "one list refilled": lambda: refilled(ROWS),
    "arrays": lambda: [np.flatnonzero(row) for row in CELLS],
    "padded": lambda: [[*row, None, float("nan"), pd.NA] for row in ROWS],
    "series of lists": lambda: pd.Series(map(list, ROWS)),
    "list column": lambda: pd.DataFrame({"items": map(list, ROWS)}),
    "polars list column": lambda: pl.DataFrame({"items": list(map(list, ROWS))}),
    "arrow list column": lambda: pa.table({"items": list(map(list, ROWS))}),
}


@pytest.mark.parametrize("form", ONE_HOT)
def test_every_form_of_baskets_gives_the_same_rows_and_rules(form):
    assert list(gfp.Transactions(ONE_HOT[form]())) == ROWS
    assert listed(gfp.minority_report(ONE_HOT[form](), 8, min_count=2)) == listed(
        gfp.minority_report(ROWS, 8, min_count=2)
    )


def mixed_frame():
    chance = np.random.default_rng(1)
    gaps = chance.random(200) < 0.1
    return pd.DataFrame(
        {
            "key": chance.permutation(200),
            "colour": np.where(gaps, None, chance.choice(["red", " green", "NA", "None"], 200)),
            "size": np.where(gaps[::-1], np.nan, chance.normal(size=200)),
            "narrow": chance.choice([0.1, 0.2, 0.7], 200).astype(np.float32),
            "grade": np.where(gaps, np.nan, chance.integers(1, 4, 200)),
            "flag": chance.random(200) < 0.5,
            "long": chance.integers(0, 3, 200) + 2**60,
            "day": pd.to_datetime("2024-01-01") + pd.to_timedelta(chance.integers(0, 3, 200), "D"),
            "y": (chance.random(200) < 0.2).astype(int),
        }
    )


TABLES = {
    "pandas": lambda frame: frame,
    "categorical": lambda frame: frame.astype(
        {"colour": "category", "grade": "category", "y": "category"}
    ),
    "nullable": lambda frame: frame.convert_dtypes(),
    "arrow-backed": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "sparse": lambda frame: frame.astype({"size": "Sparse[float]", "y": "Sparse[int]"}),
    "objects": lambda frame: frame.astype(dict.fromkeys(["size", "grade", "flag", "y"], object)),
    "polars": lambda frame: pl.from_pandas(frame).with_columns(
        pl.col("day").cast(pl.Date),
        pl.col("colour").cast(pl.Categorical),
        pl.col("grade").cast(pl.Int8),
    ),
    "arrow": lambda frame: pa.Table.from_pandas(
        frame.assign(day=frame["day"].dt.date, colour=frame["colour"].astype("category"))
    ),
    "record batch": lambda frame: pa.RecordBatch.from_pandas(
        frame.assign(day=frame["day"].dt.date)
    ),
}


@pytest.mark.parametrize("form", TABLES)
def test_a_frame_and_its_csv_give_the_same_rules(form, tmp_path):
    mixed_frame().to_csv(tmp_path / "frame.csv")
    expected = listed(gfp.minority_report(tmp_path / "frame.csv", "y", min_count=3))
    assert len(expected) > 100
    assert listed(gfp.minority_report(TABLES[form](mixed_frame()), "y", min_count=3)) == expected


@pytest.mark.parametrize("as_sparse", [False, True])
def test_a_table_is_one_hot_whatever_its_target_is(as_sparse):
    frame = pd.DataFrame(CELLS).astype(pd.SparseDtype(bool, False) if as_sparse else bool)
    frame["y"] = np.where(CELLS[:, 0] & CELLS[:, 1], "bad", "good")
    best = gfp.minority_report(frame, "y", min_count=2)[0]
    assert (best.antecedent, best.consequent, best.confidence) == ({0, 1}, "y=bad", 1)


def test_a_missing_item_stays_missing_across_chunks():
    lists = pa.chunked_array([[["a", None]], [["b"]]])
    assert list(gfp.Transactions(lists)) == [{"a"}, {"b"}]
    coded = pa.chunked_array(
        [pa.array(chunk).dictionary_encode() for chunk in (["a", None], ["b"])]
    )
    lines = pa.table({"key": [1, 1, 2], "item": coded})
    assert list(gfp.Transactions.from_long(lines, transaction="key", item="item")) == [{"a"}, {"b"}]


def test_a_column_beside_a_list_column_can_be_the_target():
    (rule,) = gfp.minority_report(
        pd.DataFrame({"items": [["a"], ["a"], None], "y": ["bad", "ok", "ok"]}), "y", min_count=1
    )
    assert (rule.antecedent, rule.consequent, rule.antecedent_count) == ({"a"}, "y=bad", 2)


def test_a_label_series_is_aligned_or_refused():
    frame = pd.DataFrame({"x": list("abb")}, index=[5, 6, 7])
    (rule,) = gfp.minority_report(frame, pd.Series([0, 0, 1], index=[7, 6, 5]), min_count=1)
    assert rule.antecedent == {"x=a"}
    with pytest.raises(gfp.InputError, match="index"):
        gfp.minority_report(gfp.Transactions(frame), pd.Series([0, 0, 1]), min_count=1)


def test_weights_may_be_a_column():
    data = gfp.Transactions(pd.DataFrame({"x": list("ab"), "n": [3, 4]}), weights="n")
    assert data.items == ("x=a", "x=b") and gfp.count(data, [["x=b"], []]).tolist() == [4, 7]


def test_items_come_back_as_the_objects_that_went_in():
    items = [2**40, -1, "1", 1, (1, "a"), 2.5, b"x", frozenset([3]), "", "\0", object()]
    found = gfp.frequent_itemsets([items, items], min_count=2, max_len=1)
    assert {id(item) for (item,) in found} == set(map(id, items))


@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_long_frame_is_grouped_by_its_keys(library):
    frame = library(
        {
            "shop": [2, 1, 2, 2, None, 1, 3],
            "day": ["a", "a", "b", "a", "a", "a", "a"],
            "item": [10, 11, 10, 12, 13, 11, None],
        }
    )
    assert list(gfp.Transactions.from_long(frame, transaction=["shop", "day"], item="item")) == [
        {10, 12},
        {11},
        {10},
        set(),
    ]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (["milk bread", "milk"], "split it"),
        ([1, 2], "list of items"),
        ([[["a"]]], "hashable"),
        ([{"a": 1}], "data frame"),
        ({"a": [1]}, "data frame"),
        (None, "NoneType"),
        ([[True, False, True]], "onehot"),
        (np.array([[0, 2]]), "only 0 and 1, not 2"),
        (np.array([[0, np.nan]]), "not nan"),
        (sparse.csr_array([[0, 3]]), "not 3"),
    ],
)
def test_data_that_could_be_misread_is_refused(data, message):
    with pytest.raises(gfp.InputError, match=message):
        gfp.Transactions(data)


def test_a_plain_string_is_no_itemset():
    with pytest.raises(gfp.InputError, match=r"\['milk'\]"):
        gfp.count([["milk"]], ["milk"])


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_sparse_stays_sparse():
    script = """
import gfp_borgelt as gfp
data = gfp.Transactions(
    [k % 300_000, k * 7 % 300_000, k * 11 % 299_999, k % 1000, -(k % 50 == 0)]
    for k in range(2_000_000)
)
for engine in ("auto", "fptree", "bitmap"):
    assert len(gfp.minority_report(data, -1, min_count=5, engine=engine)) > 1000
    assert gfp.count(data, [[k, k % 1000] for k in range(1, 300_000)], engine=engine).min() >= 6
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
    assert (
        int(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)
        < 1_000_000
    )


@pytest.mark.parametrize(
    "values",
    [
        pd.to_datetime(
            ["2020-01-01 09:00:00.25", "2020-01-02 00:00:00.00", "2020-01-02 00:00:00.00"]
        ),
        pd.to_timedelta(["1 hour", "1 days", "1 days"]),
        ["47,5", "3,25", "3,25"],
    ],
)
def test_a_cell_is_the_same_item_in_any_batch_and_in_csv(values, tmp_path):
    frame = pd.DataFrame({"x": values, "y": [0, 1, 1]})
    rules = gfp.minority_report(frame, "y", min_count=1)
    for rows in (frame, frame[1:]):
        rows.to_csv(tmp_path / "rows.csv", index=False)
        for data in (rows, gfp.read(tmp_path / "rows.csv", header=True, layout="table")):
            assert rules.evaluate(data, "y").count.tolist() == [2]


@pytest.mark.parametrize(
    ("data", "item"),
    [
        ([["1", "3"]], 1),
        (pd.DataFrame({"a": ["x", "z"]}), "a==x"),
        (pd.DataFrame({"a": ["x", "z"]}), "b=x"),
    ],
)
def test_an_item_that_looks_like_a_slip_is_pointed_out(data, item):
    with pytest.warns(gfp.GFPWarning, match="count 0"):
        assert gfp.count(data, [[item]]).tolist() == [0]


def test_a_frame_of_padded_baskets_is_pointed_out():
    frame = pd.DataFrame(
        {0: ["milk", "tea", "jam"], 1: [None, "milk", "tea"], 2: [None, None, "ham"]}
    )
    with pytest.warns(gfp.GFPWarning, match="padded baskets"):
        gfp.Transactions(frame)
    assert gfp.count(gfp.Transactions(frame, layout="baskets"), [["milk"]]).tolist() == [2]
