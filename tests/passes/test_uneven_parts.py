"""Parts that write the same column in different ways give the answers of the rows in memory."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from helpers import listed

import gfp_borgelt as gfp

pytestmark = pytest.mark.filterwarnings("ignore:Possible leak")
both_ways = pytest.mark.parametrize("opened", [gfp.read, gfp.scan])


def write_parts(folder, *texts):
    for number, text in enumerate(texts):
        (folder / f"{number}.csv").write_text(text)
    return folder


@both_ways
@pytest.mark.parametrize("zone", ["UTC", "Asia/Tokyo", "America/Los_Angeles"])
def test_a_percentile_of_times_is_an_instant(tmp_path, zone, opened):
    frame = pd.DataFrame({"at": pd.date_range("2024-03-01", periods=1440, freq="min", tz=zone)})
    frame["kind"] = np.where(frame.index >= 1296, "late", "early")
    data = opened(write_parts(tmp_path, frame.to_csv(index=False)))
    for rules in gfp.explain(data, "at>p90"), gfp.minority_report(data, "at>p90", min_count=9):
        assert (rules.count[0], rules.consequent_count[0]) == (144, 144)


@both_ways
def test_a_time_with_no_zone_is_another_item_than_one_with_it(tmp_path, opened):
    plain = "at,y\n" + "2024-03-01T10:00:00,1\n" * 10 + "2024-03-01T10:00:00,0\n" * 40
    data = opened(write_parts(tmp_path, plain, plain.replace(":00,", ":00+09:00,")))
    rules = gfp.minority_report(data, "y", min_count=1)
    assert rules.antecedent_count.tolist() == [50, 50]
    assert listed(rules.evaluate(data, "y")) == listed(rules)


@both_ways
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("twin", ["12:00:00Z", "07:00:00-05:00"])
def test_one_instant_in_two_zones_is_one_item(tmp_path, twin, order, opened):
    texts = (f"at,k\n2024-03-01T{time},a\n" for time in ["21:00:00+09:00", twin][::order])
    found = gfp.frequent_itemsets(opened(write_parts(tmp_path, *texts), header=True), min_count=2)
    assert {"at=2024-03-01 12:00:00+00:00", "k=a"} in list(found)
    assert found.count.tolist() == [2, 2, 2]


@both_ways
@pytest.mark.parametrize("target", ["y=True", "y=1", "y!=False"])
def test_a_condition_on_flags_holds_however_a_part_spells_them(tmp_path, target, opened):
    texts = ("k,y\n" + f"a,{yes}\nb,{no}\nb,{no}\n" * 30 for yes, no in [("True", "False"), "10"])
    rules = gfp.explain(opened(write_parts(tmp_path, *texts)), target)
    assert (rules[0].antecedent, rules[0].count, rules.total) == ({"k=a"}, 60, 180)


@both_ways
def test_a_folders_name_may_give_the_weights(tmp_path, opened):
    pytest.importorskip("pyarrow")
    pd.DataFrame({"k": [*"abab"], "n": [1, 1, 20, 20]}).to_parquet(tmp_path, partition_cols=["n"])
    assert gfp.count(opened(tmp_path, weights="n"), [["k=a"]]).tolist() == [21]


@pytest.fixture(params=["frame", "batches", "dask", "parquet", "jsonl"])
def with_lists(request, tmp_path):
    """Opens rows whose later part alone has members that look like columns or conditions."""
    lists = [["x"], ["x", "y"], ["apple"], ["y", "a"], ["x", "a=q", "apple"]]
    frame = pd.DataFrame({"a": [*"pqpqp"], "c": lists})
    parts = [frame[:2], frame[2:]]
    if request.param == "frame":
        return partial(gfp.Transactions, frame)
    if request.param == "batches":
        return partial(gfp.scan, parts)
    if request.param == "dask":
        return partial(gfp.scan, pytest.importorskip("dask.dataframe").from_pandas(frame, 2))
    for number, part in enumerate(parts):
        if request.param == "parquet":
            part.to_parquet(tmp_path / f"{number}.parquet")
        else:
            part.to_json(tmp_path / f"{number}.jsonl", orient="records", lines=True)
    return partial(gfp.scan, tmp_path)


@pytest.mark.parametrize(
    ("itemsets", "counts"),
    [
        ([["a=p"], ["a=p", "c has x"]], [3, 2]),
        ([["x"], ["a=p"], ["x", "a=p"], ["c has y"]], [3, 3, 2, 2]),
        ([["x"], ["a=q"]], [3, 1]),
        ([["a=q"]], [1]),
        ([["a"], ["apple"], ["pear"]], [1, 2, 0]),
    ],
)
def test_conditions_are_counted_beside_a_column_of_lists(with_lists, itemsets, counts):
    assert gfp.count(with_lists(), itemsets).tolist() == counts


@pytest.mark.filterwarnings("ignore:.*never holds")
def test_beside_a_condition_a_columns_name_means_the_column(with_lists):
    assert gfp.count(with_lists(), [["a=p"], ["c has a"], ["a"]]).tolist() == [3, 1, 0]


@pytest.mark.parametrize(
    ("where", "counts"), [("apple", [2, 1, 0]), ("a=q", [2, 1, 2]), ('c has "a=q"', [1, 1, 0])]
)
def test_where_means_the_same_whatever_members_a_part_has(with_lists, where, counts):
    assert gfp.count(with_lists(where=where), [[], ["x"], ["y"]]).tolist() == counts


def test_a_tuple_of_labels_is_refused_as_a_list_is():
    with pytest.raises(gfp.InputError, match="One label per row"):
        gfp.minority_report(gfp.scan([pd.DataFrame({"a": [*"pq"]})]), (1, 0), min_count=1)


def test_text_that_looks_like_a_dict_stays_text_in_dask():
    frame = pd.DataFrame({"c": ["{'u': 1}", "{'u': 0}"]})
    data = pytest.importorskip("dask.dataframe").from_pandas(frame, 1)
    assert gfp.count(data, [["c={'u': 1}"]]).tolist() == [1]


@pytest.fixture
def dask():
    with pytest.importorskip("dask").config.set({"dataframe.convert-string": False}):
        yield pytest.importorskip("dask.dataframe")


def test_dicts_are_columns_in_dask_too_and_a_late_key_is_named(dask):
    frame = pd.DataFrame(
        {"m": [{"os": "ab"[k % 4 == 0]} for k in range(200)], "y": [1, 0, 0, 0] * 50}
    )
    assert listed(gfp.explain(dask.from_pandas(frame, 2), "y")) == listed(gfp.explain(frame, "y"))
    frame.loc[199, "m"]["beta"] = True
    for data in dask.from_pandas(frame, 2), gfp.scan([frame[:100], frame[100:]]):
        with pytest.raises(gfp.InputError, match=r"same columns, as 'm\.beta' shows"):
            gfp.explain(data, "y")


def test_rules_on_the_long_layout_group_its_lines_or_refuse_them(tmp_path, monkeypatch):
    polars = pytest.importorskip("polars")
    skus = [np.array([1, 2] if order % 4 == 0 else [1 + order % 2, 3]) for order in range(200)]
    lines = pd.DataFrame({"order": range(200), "sku": skus, "y": [1, 0, 0, 0] * 50}).explode("sku")
    path = write_parts(tmp_path, lines.to_csv(index=False))
    rules = gfp.explain(gfp.read(path, transaction="order", item="sku"), "y")
    monkeypatch.setattr("gfp_borgelt._input.lazy.HELD_BYTES", 1)
    for data in lines, polars.scan_csv(path / "0.csv"):
        assert listed(rules.evaluate(data, "y")) == listed(rules) != []
    with pytest.raises(gfp.InputError, match="long layout"):
        rules.evaluate(gfp.scan(path), "y")


def test_a_spark_column_may_have_a_dot_in_its_name(spark):
    frame = spark.createDataFrame([("pro", 1), ("free", 0), ("free", 0)] * 40, ["acct.plan", "y"])
    rules = gfp.explain(frame, "y")
    assert rules[0].antecedent == {"acct.plan=pro"}
    assert {tuple(row) for row in rules.matches(frame).collect()} == {
        ("pro", 1, True),
        ("free", 0, False),
    }
