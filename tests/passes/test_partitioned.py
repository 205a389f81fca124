"""Every driver gives exactly the in-memory result."""

import os
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from helpers import MACHINES, listed, records, run

import gfp_borgelt as gfp

# The tables have an identifier and rows with no label, on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:Left out (as identifiers|.* rows whose label)")
# An empty partition, one with only the class, one without it, and one with values of its own.
CUTS = [0, 0, 40, 700, 700, 1900, 3000]


def table():
    chance = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "key": np.arange(3000),
            "size": chance.normal(size=3000).round(3),
            "colour": chance.choice(["red", "green"], 3000),
            "code": chance.choice(["1", "2"], 3000),
            "flag": chance.integers(0, 2, 3000),
        }
    )
    frame.loc[1900:, "colour"] = chance.choice(["red", "blue"], 1100)
    frame.loc[1900:, "code"] = chance.choice(["1.0", "x"], 1100)
    frame.loc[::17, "size"] = np.nan
    frame["y"] = np.where(
        chance.random(3000) < np.where(frame["size"] > 1, 0.5, 0.05), "bad", "good"
    )
    frame.loc[:39, "y"], frame.loc[40:699, "y"], frame.loc[2990:, "y"] = "bad", "good", None
    return frame


def baskets():
    chance = np.random.default_rng(1)
    rows = [(chance.choice(12, 4, replace=False) + 5 * (k >= 1900)).tolist() for k in range(3000)]
    rows = [
        row + [99] * (k >= 700 and chance.random() < 0.05 + 0.4 * (7 in row))
        for k, row in enumerate(rows)
    ]
    return pd.DataFrame(
        {
            "items": rows,
            "y": [
                None if k > 2990 else "bad" if 99 in row else "good" for k, row in enumerate(rows)
            ],
        }
    )


def pieces(frame):
    return [frame[start:end] for start, end in pairwise(CUTS)]


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as local,
        distributed.Client(local) as client,
    ):
        yield client


def as_files(frame, folder, suffix):
    if "items" in frame and suffix != "parquet":
        pytest.skip("text has no list-valued column")
    for number, piece in enumerate(pieces(frame)):
        (piece.to_parquet if suffix == "parquet" else piece.to_csv)(
            folder / f"part{number}.{suffix}", index=False
        )
    return gfp.scan(folder / f"part*.{suffix}", memory="256K")


def as_dask(frame):
    frames = pytest.importorskip("dask.dataframe")
    return frames.from_map(pd.DataFrame, pieces(frame), meta=frame[:0]).persist()


def as_spark(frame, session):
    parts = [
        piece.astype(object).where(piece.notna(), None).to_numpy().tolist()
        for piece in pieces(frame)
    ]
    kinds = {"key": "long", "size": "double", "flag": "int", "items": "array<long>"}
    rows = session.sparkContext.parallelize(parts, len(parts)).flatMap(list)
    spread = session.createDataFrame(
        rows, ", ".join(f"{name} {kinds.get(name, 'string')}" for name in frame)
    )
    return spread.localCheckpoint()


@pytest.fixture(params=["batches", "csv", "csv.gz", "parquet", "dask", "spark"])
def spread(request, tmp_path):
    if request.param == "dask":
        request.getfixturevalue("cluster")
        return as_dask
    if request.param == "spark":
        return lambda frame: as_spark(frame, request.getfixturevalue("spark"))
    if request.param == "batches":
        return lambda frame: gfp.scan(lambda: iter(pieces(frame)))
    return lambda frame: as_files(frame, tmp_path, request.param)


def test_what_every_part_has_to_say_is_said_once(spread):
    frame = table()[["y"]].assign(region=["NA", "EU", "APAC"] * 1000)
    with pytest.warns(gfp.GFPWarning) as said:
        gfp.count(spread(frame), [["region=EU"]])
    ours = [str(each.message) for each in said if each.category is gfp.GFPWarning]
    assert len(ours) == 1 and "'NA' of 'region'" in ours[0]


def test_a_warning_on_a_worker_reaches_the_caller_once(cluster):
    """The first partition, which the caller looks at itself, gives no cause for it."""
    frame = table().assign(day=["2024-01-31"] * 2000 + ["03/04/2024"] * 500 + ["05/06/2024"] * 500)
    data = gfp.scan(as_dask(frame), where="day>2024-01-01")
    for call in (lambda: gfp.count(data, [["flag=1"]]), lambda: gfp.explain(data, "y")):
        with pytest.warns(gfp.GFPWarning) as said:
            call()
        assert sum("month first" in str(each.message) for each in said) == 1
        assert {each.filename for each in said} == {__file__}


def test_an_item_with_the_name_of_the_labels_is_not_taken_for_them():
    tags = [["spam", "a"], ["b"], ["a"], ["spam"], ["b", "a"]]
    frame = pd.DataFrame({"tags": tags * 40, "spam": [1, 0, 1, 0, 0] * 40})
    rules, data = gfp.minority_report(frame, "spam", min_count=5), gfp.scan([frame[:7], frame[7:]])
    assert listed(rules.evaluate(data, "spam")) == listed(rules)
    assert listed(gfp.minority_report(data, "spam", min_count=5)) == listed(rules)
    assert listed(gfp.explain(data, "spam")) == listed(gfp.explain(frame, "spam")) != []


def test_a_warning_calls_an_item_of_baskets_by_its_name():
    rows = [[1, 2, 9, "y"], [3], [2], [1, 4], [5]] * 60
    for data in (rows, gfp.Transactions(rows), gfp.scan([rows])):
        with pytest.warns(gfp.GFPWarning, match="Possible leak in '9'"):
            gfp.explain(data, "y")
    with pytest.warns(gfp.GFPWarning, match="Vanished: '5'"):
        gfp.compare(rows, [row for row in rows if row != [5]])


def test_a_table_gives_the_in_memory_result(spread):
    frame = table()
    data = spread(frame)
    for asked in (
        {"min_count": 3},
        {
            "positive": "bad",
            "min_class_support": 0.02,
            "max_len": 2,
            "optimal": True,
            "alpha": 0.05,
        },
    ):
        expected = gfp.minority_report(frame, "y", **asked)
        assert len(expected) and listed(gfp.minority_report(data, "y", **asked)) == listed(expected)
    explained = gfp.explain(frame[1000:], "y")
    assert listed(explained.evaluate(data, "y")) == listed(explained.evaluate(frame, "y"))
    wanted = [[], ["code=1"], ["code=1.0", "size>0.5"], ["colour=blue", "flag=1"], ["unknown"]]
    assert (
        gfp.count(data, wanted, min_count=200).tolist()
        == gfp.count(frame, wanted, min_count=200).tolist()
    )


@pytest.mark.parametrize("target", [99, "y"])
def test_baskets_give_the_in_memory_result(spread, target):
    frame = baskets()
    data, asked = spread(frame), {"min_count": 4, "max_len": 2, "alpha": 0.5}
    expected = gfp.minority_report(frame, target, **asked)
    rules = gfp.minority_report(data, target, **asked)
    assert len(expected) and listed(rules) == listed(expected) == listed(
        rules.evaluate(data, target)
    )
    assert (
        gfp.count(data, [[16], [7, 99], ["7"]]).tolist()
        == gfp.count(frame, [[16], [7, 99], ["7"]]).tolist()
    )


def test_what_is_not_offered_is_refused_by_name(spread):
    data = spread(table())
    calls = {
        "mask": lambda: gfp.explain(data, "y", holdout=[True] * 3000),
        "Transactions": lambda: gfp.Transactions(data),
        "IncrementalMiner": lambda: gfp.IncrementalMiner(0.1).add(data),
        "permutation": lambda: gfp.minority_report(
            data, "y", min_count=1, alpha=0.05, correction="permutation"
        ),
        "label per row": lambda: gfp.minority_report(data, [0, 1], min_count=1),
    }
    for name, call in calls.items():
        with pytest.raises(gfp.InputError, match=f"{name} is not offered"):
            call()


def fail_once(marker, failure):
    def maybe_fail():
        try:
            os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
        except FileExistsError:
            return
        failure()

    return maybe_fail


def test_a_killed_dask_worker_changes_no_count(cluster, tmp_path):
    frame, die = table(), fail_once(tmp_path / "died", lambda: os._exit(1))
    spread = pytest.importorskip("dask.dataframe").from_pandas(frame, npartitions=20)
    unlucky = spread.map_partitions(
        lambda part: (1500 in part.index and die(), part)[1], meta=spread._meta
    )
    assert listed(gfp.minority_report(unlucky, "y", min_count=3)) == listed(
        gfp.minority_report(frame, "y", min_count=3)
    )
    assert (tmp_path / "died").exists()
    cluster.wait_for_workers(2)
    with pytest.raises(gfp.LimitError, match="raise memory"):
        gfp.minority_report(gfp.scan(spread, memory="64K"), "y", positive="good", min_count=3)


def test_a_retried_spark_task_changes_no_count(spark, tmp_path):
    frame, fail = table(), fail_once(tmp_path / "failed", lambda: 1 / 0)

    def fail_after_a_batch(batches):
        for batch in batches:
            yield batch
            fail()

    spread = as_spark(frame, spark)
    wanted = [[], ["colour=red"], ["colour=blue", "size>0"]]
    assert (
        gfp.count(spread.mapInArrow(fail_after_a_batch, spread.schema), wanted).tolist()
        == gfp.count(frame, wanted).tolist()
    )
    assert (tmp_path / "failed").exists()


def test_lists_that_dask_has_mangled_are_refused_by_name():
    frames = pytest.importorskip("dask.dataframe")
    frame = pd.DataFrame({"tags": [np.array(["hot", "fail"]), np.array(["hot"])]})
    with pytest.raises(gfp.InputError, match="convert-string"):
        gfp.count(frames.from_pandas(frame, npartitions=1), [["hot"]])


# Run in a process of its own, as one process cannot hold both kinds of session.
ON_SPARK = """
import gfp_borgelt as gfp
from pyspark.sql import SparkSession
settings = {"spark.ui.enabled": "false", "spark.sql.session.timeZone": "UTC",
            "spark.connect.grpc.binding.address": "127.0.0.1"}
session = SparkSession.builder.config(map=settings).remote("local[2]").getOrCreate()
frame = session.sql("select timestamp_seconds(id * 3600) at, id % 3 k, id % 6 = 0 y from range(48)")
assert "connect" in type(frame).__module__
assert gfp.count(frame, [["hour(at)>21"], ["k=0", "at>=1970-01-02"]]).tolist() == [4, 8]
rules = gfp.minority_report(frame, "y", min_count=8)
assert [(rule.antecedent, rule.antecedent_count) for rule in rules] == [({"k=0"}, 16)]
"""


def test_spark_connect_and_timestamps(spark):
    frame = spark.sql("select timestamp_seconds(id * 86400 * 9) at from range(5)")
    assert gfp.count(frame, [["at>1970-01-05"]]).tolist() == [4]
    pytest.importorskip("grpc_status", reason="pyspark[connect] is not installed")
    done = subprocess.run([sys.executable, "-c", ON_SPARK], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]


def test_bins_of_many_values_do_not_depend_on_the_blocks():
    chance = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "x": chance.lognormal(size=100_000),
            "key": chance.permutation(100_000),
            "name": chance.integers(0, 90_000, 100_000).astype(str).astype(object) + "n",
            "y": chance.random(100_000) < 0.02,
        }
    )
    first, second = (
        gfp.minority_report(gfp.scan([frame[k::n] for k in range(n)]), "y", min_count=2)
        for n in (1, 7)
    )
    assert first.bins == second.bins and first.bins["x"] == pytest.approx(
        frame["x"].quantile([0.2, 0.4, 0.6, 0.8]).tolist(), rel=1e-3
    )
    assert (
        listed(first)
        == listed(second)
        == listed(gfp.minority_report(gfp.Transactions(frame, bins=first.bins), "y", min_count=2))
    )


def test_a_source_that_cannot_be_read_again_is_refused(tmp_path):
    once = iter(pieces(table()))
    pipe = tmp_path / "pipe" if hasattr(os, "mkfifo") else os.devnull
    if pipe != os.devnull:
        os.mkfifo(pipe)
    for source, message in [
        (once, "only once"),
        (lambda: once, "same iterator"),
        (pipe, "not a regular file"),
        (tmp_path / "*.csv", "no file matches"),
    ]:
        with pytest.raises(gfp.InputError, match=message):
            gfp.count(gfp.scan(source), [[]])
    sizes = iter([3000, 3000, 2900])
    with pytest.raises(gfp.InputError, match="changed between"):
        gfp.minority_report(
            gfp.scan(lambda: [table()[: next(sizes)]]), "y", positive="bad", min_count=3
        )


def test_a_file_that_changes_between_passes_is_an_error(tmp_path):
    path = tmp_path / "data.csv"
    table().to_csv(path, index=False)
    with pytest.raises(gfp.InputError, match="changed while"):
        gfp.minority_report(
            gfp.scan(path),
            "y",
            min_count=3,
            progress=lambda *_: path.write_text(path.read_text().replace("red", "tan")),
        )


def test_the_binary_streams_files_and_pipes(tmp_path):
    path, wanted = tmp_path / "data.csv", tmp_path / "wanted.txt"
    table().to_csv(path, index=False)
    wanted.write_text("code=1,size>0\ncolour=blue\n")
    for command, *options in (
        ["rules", "--target=y", "--min-count=3", "--optimal"],
        ["count", "--itemsets", wanted],
    ):
        expected = records(command, path, *options)
        assert "Streaming" in run(command, path, *options, "--memory=256K").stderr
        assert (
            records(command, path, *options, "--memory=256K")
            == expected
            == records(command, "-", *options, "--memory=256K", stdin=path.read_text())
        )
    assert (
        "raise --memory"
        in run(
            "rules",
            path,
            "--target=y",
            "--positive=good",
            "--min-count=3",
            "--memory=64K",
            status=1,
        ).stderr
    )


def test_a_spark_frame_gets_scores_and_matches_as_columns(spark):
    frame, rules = pd.read_csv(MACHINES), gfp.explain(MACHINES, "failure")
    parts = spark.createDataFrame(frame.assign(place=frame.index)).repartition(3)
    found = rules.matches(rules.score(parts)).toPandas().sort_values("place")
    assert np.array_equal(found.score, rules.score(frame))
    assert np.array_equal(found[["rule_1", "rule_2", "rule_3"]], rules.matches(frame))
