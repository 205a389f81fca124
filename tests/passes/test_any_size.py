"""Every call gives the same answers on the same rows, in whatever form and in whatever parts."""

import gzip
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from helpers import BINARY, compiled, limited, listed, posix_only, records, run
from test_partitioned import cluster  # noqa: F401

import gfp_borgelt as gfp

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on memory")
# Rows, and the step of the numbers. A large step repeats the rows.
SHAPES = {"small": (6000, 1), "sampled": (400_000, 1), "repeated": (400_000, 100)}


def events(seed, n_rows, step, shift=0):
    """Failures come from north & heavy, and are slow. `shift` slows plan c."""
    draw = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "site": draw.choice(["north", "south", "east", "west"], n_rows),
            "plan": draw.choice([*"abc"], n_rows),
            "load": draw.integers(0, 400, n_rows) // step * step,
        }
    )
    is_cause = (frame["site"] == "north") & (frame["load"] >= 300)
    frame["fails"] = (draw.random(n_rows) < np.where(is_cause, 0.4, 0.03)).astype(int)
    slowness = 150 * is_cause + shift * (frame["plan"] == "c")
    frame["ms"] = (draw.integers(0, 400, n_rows) + slowness) // step * step
    return frame


def parts_of(frame, seed, n_parts=6):
    """In another order, and with an empty part and one of a single row."""
    draw = np.random.default_rng(seed)
    rows = frame.iloc[draw.permutation(len(frame))]
    cuts = sorted([0, 0, 1, len(rows), *draw.integers(0, len(rows), n_parts - 3)])
    return [rows[start:end] for start, end in pairwise(cuts)]


def of_rules(rules):
    held = listed(rules.holdout) if rules.holdout is not None else None
    return listed(rules), rules.weight.tolist(), held


def of_segments(segments, *figures):
    values = [getattr(segments, name).tolist() for name in figures]
    return [segment.antecedent for segment in segments], values


def of_itemsets(itemsets):
    return list(itemsets), itemsets.count.tolist()


CALLS = {
    "explain": lambda new, _: of_rules(gfp.explain(new, "fails", ignore="ms")),
    "holdout": lambda new, _: of_rules(gfp.explain(new, "fails", holdout=0.3, seed=1)),
    "percentile": lambda new, _: of_rules(gfp.explain(new, "ms>p95")),
    "mean": lambda new, _: of_segments(gfp.explain(new, "mean(ms)"), "rows", "value", "weight"),
    "compare": lambda new, old: of_rules(gfp.compare(old, new)),
    "change": lambda new, old: of_segments(
        gfp.compare(old, new, metric="mean(ms)"), "rows_before", "after", "contribution"
    ),
    "minority_report": lambda new, _: listed(gfp.minority_report(new, "fails", min_support=0.003)),
    "count": lambda new, _: gfp.count(new, [[], ["site=north", "load>299"]]).tolist(),
    "itemsets": lambda new, _: of_itemsets(gfp.frequent_itemsets(new, min_support=0.02)),
    "rules": lambda new, _: listed(gfp.association_rules(new, min_support=0.02, min_lift=1.01)),
}


def answers(new, old, names=CALLS):
    return {name: CALLS[name](new, old) for name in names}


def periods(shape):
    return events(0, *SHAPES[shape], shift=200), events(1, *SHAPES[shape])


@pytest.mark.filterwarnings("ignore:.*(shrank|vanished|leak)")
@pytest.mark.parametrize("shape", SHAPES)
def test_frames_files_and_scans_agree(shape, tmp_path):
    frames = periods(shape)
    n_distinct = len(frames[0].drop_duplicates())
    assert {"sampled": n_distinct > 300_000, "repeated": n_distinct < 1000}.get(shape, True)
    expected = answers(*frames)
    assert all(found and found[0] for found in expected.values()), expected
    assert "site=north" in expected["explain"][0][0][0]
    files, folders = [tmp_path / "new.csv", tmp_path / "old.csv"], [tmp_path / "a", tmp_path / "b"]
    for frame, file, folder in zip(frames, files, folders, strict=True):
        frame.to_csv(file, index=False)
        folder.mkdir()
        for number, part in enumerate(parts_of(frame, 2)):
            part.to_csv(folder / f"{number}.csv", index=False)
    counted = [frame.value_counts().rename("n").reset_index() for frame in frames]
    forms = {
        "file": list(map(gfp.read, files)),
        "several files": list(map(gfp.read, folders)),
        "scan of files": [gfp.scan(folder, memory="8M") for folder in folders],
        "scan of batches": [gfp.scan(parts_of(frame, 3, 9), memory="8M") for frame in frames],
        "weights": [gfp.scan(parts_of(frame, 4), weights="n") for frame in counted],
    }
    for form, data in forms.items():
        assert answers(*data) == expected, form
    found = records("explain", folders[0], "--target=fails", "--ignore=ms", "--memory=256K")
    assert listed(found) == expected["explain"][0]
    found = records("explain", files[0], "--against", folders[1], "--memory=256K")
    assert listed(found) == expected["compare"][0]


@pytest.fixture(params=["dask", "spark"])
def spread(request):
    if request.param == "dask":
        request.getfixturevalue("cluster")
        frames = pytest.importorskip("dask.dataframe")
        return lambda parts: frames.from_map(pd.DataFrame, parts, meta=parts[0][:0]).persist()
    session = request.getfixturevalue("spark")
    arrow = pytest.importorskip("pyarrow")
    # The session's tiny batches would make a task of every 500 rows.
    setting = "spark.sql.execution.arrow.maxRecordsPerBatch"
    usual = session.conf.get(setting)
    request.addfinalizer(lambda: session.conf.set(setting, usual))
    session.conf.set(setting, 30_000)

    def as_spark(parts):
        rows = arrow.Table.from_pandas(pd.concat(parts), preserve_index=False)
        return session.createDataFrame(rows).repartition(len(parts)).localCheckpoint()

    return as_spark


@pytest.mark.filterwarnings("ignore:.*(shrank|vanished|leak)")
def test_clusters_agree(spread):
    frames = periods("small")
    assert answers(*(spread(parts_of(frame, 5, 4)) for frame in frames)) == answers(*frames)


@pytest.mark.parametrize("shape", ["sampled", "repeated"])
def test_clusters_agree_where_workers_sample_and_mine(spread, shape):
    """With more parts than are merged at once."""
    frame = periods(shape)[0]
    data = spread(parts_of(frame, 6, 10))
    assert answers(data, None, ["holdout"]) == answers(frame, None, ["holdout"])
    found, expected = (
        gfp.frequent_itemsets(opened(rows, bins=100), min_support=0.002)
        for opened, rows in ((gfp.scan, data), (gfp.Transactions, frame))
    )
    assert of_itemsets(found) == of_itemsets(expected)


def test_a_cluster_takes_where_and_weights(spread):
    frame = periods("small")[0].assign(n=np.arange(6000) % 3)
    options = {"where": ["plan!=a", "load>9"], "weights": "n"}
    data, whole = (
        gfp.scan(spread(parts_of(frame, 7, 4)), **options),
        gfp.Transactions(frame, **options),
    )
    assert answers(data, None, ["explain"]) == answers(whole, None, ["explain"])
    with pytest.raises(gfp.InputError, match="where is not offered"):
        gfp.explain(whole, "fails").score(data)


@pytest.mark.parametrize("n_values", [50, 10**9])
def test_minority_report_takes_a_percentile_of_a_scan(n_values):
    """With many values, the first pass sees them only rounded."""
    draw = np.random.default_rng(0)
    frame = pd.DataFrame({"k": draw.choice([*"abc"], 80_000)})
    frame["ms"] = draw.integers(0, n_values, 80_000) * (1 + (frame["k"] == "a"))
    rules = gfp.minority_report(gfp.scan(parts_of(frame, 0)), "ms>p90", min_count=100)
    assert rules.count.tolist() == [(frame["ms"] > frame["ms"].quantile(0.9)).sum()]
    assert list(rules) == list(gfp.minority_report(frame, "ms>p90", min_count=100))


def test_baskets_with_labels_beside_them_or_inside():
    draw = np.random.default_rng(0)
    rows = [draw.choice(20, 5, replace=False).tolist() for _ in range(4000)]
    labels = [draw.random() < (0.6 if {3, 4} <= set(row) else 0.03) for row in rows]
    frame = pd.DataFrame({"items": rows, "y": np.where(labels, "bad", "good")})
    expected = gfp.explain(frame, "y")
    assert expected[0].antecedent == {3, 4}
    assert of_rules(gfp.explain(gfp.scan(parts_of(frame, 0)), "y")) == of_rules(expected)
    marked = [row + [99] * label for row, label in zip(rows, labels, strict=True)]
    found = gfp.explain(gfp.scan([marked[:9], marked[9:]]), 99)
    assert of_rules(found) == of_rules(gfp.explain(marked, 99))


@pytest.mark.filterwarnings("ignore:.*(shrank|vanished|leak)")
def test_no_call_takes_more_than_three_passes_and_evaluate_one():
    new, old = periods("sampled")
    passes = {"new": 0, "old": 0}

    def counting(name, frame):
        def batches():
            passes[name] += 1
            return [frame[:1000], frame[1000:]]

        return gfp.scan(batches, memory="8M")

    scans = counting("new", new), counting("old", old)
    for name, call in CALLS.items():
        passes.update(new=0, old=0)
        call(*scans)
        assert 1 <= max(passes.values()) <= 3, (name, passes)
    for target in ("fails", "mean(ms)"):
        found = gfp.explain(new[:9000], target)
        passes.update(new=0)
        assert len(found.evaluate(scans[0], target)) == len(found) > 0 and passes["new"] == 1


def test_lazy_frames_are_explained_in_batches(monkeypatch):
    polars = pytest.importorskip("polars")
    monkeypatch.setattr("gfp_borgelt._input.lazy.available_memory", lambda: 30_000)
    frame, names = periods("small")[0], ["holdout", "mean", "itemsets"]
    lazy = polars.from_dict(frame.to_dict("list")).lazy()
    assert answers(lazy, None, names) == answers(frame, None, names)
    with pytest.raises(gfp.LimitError, match=r"gfp\.scan"):
        gfp.Transactions(lazy)


# ---- Too large for memory ----

COPIES = 1000
ROOM = 128 << 20
IN_LITTLE_ROOM = """
import resource, sys, gfp_borgelt as gfp
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + int(sys.argv[2]),) * 2)
print(gfp.count(sys.argv[1], [["site=north"]], threads=1)[0])
print(gfp.frequent_itemsets(sys.argv[1], min_support=0.9, threads=1).total)
try:
    gfp.read(sys.argv[1])
except gfp.LimitError as error:
    print(error)
"""


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    """6 million rows, whose codes alone take 120 MB."""
    frame, path = periods("small")[0], tmp_path_factory.mktemp("large") / "events.csv.gz"
    header, _, body = frame.to_csv(index=False).encode().partition(b"\n")
    path.write_bytes(gzip.compress(header + b"\n") + gzip.compress(body) * COPIES)
    return path, COPIES * int((frame["site"] == "north").sum())


@linux_only
def test_python_streams_a_file_that_would_not_fit_or_says_how(packed):
    path, n_north = packed
    command = [sys.executable, "-c", IN_LITTLE_ROOM, path, str(ROOM)]
    counted, total, refusal = subprocess.check_output(command, text=True).splitlines()
    assert (int(counted), int(total)) == (n_north, COPIES * 6000) and "gfp.scan" in refusal


def test_the_size_of_parquet_is_judged_by_its_rows(monkeypatch, tmp_path):
    pytest.importorskip("pyarrow")
    pd.DataFrame({"a": np.arange(500_000) % 2 + 5, "b": "x"}).to_parquet(tmp_path / "small")
    assert (tmp_path / "small").stat().st_size < 1 << 20
    monkeypatch.setattr("gfp_borgelt._sources.sizes.available_memory", lambda: 8 << 20)
    assert gfp.count(tmp_path / "small", [["a=5"]]).tolist() == [250_000]
    with pytest.raises(gfp.LimitError, match="would take about"):
        gfp.read(tmp_path / "small")


@linux_only
@pytest.mark.skipif(len(BINARY) > 1, reason="an emulator needs memory of its own")
def test_the_command_streams_what_would_not_fit_or_says_how(packed):
    (path, n_north), little = packed, limited("RLIMIT_AS", ROOM)
    asked = "--min-support=0.2", "--containing=site=north", "--max-len=1", "--threads=1"
    done = run("itemsets", path, *asked, **little)
    assert "Streaming" in done.stderr and str(n_north) in done.stdout
    text = gzip.decompress(path.read_bytes()).decode()
    assert "give --memory" in run("itemsets", "-", *asked, stdin=text, status=1, **little).stderr
    long = "--transaction=load", "--item=site"
    assert "long layout" in run("itemsets", path, *asked, *long, status=1, **little).stderr


@linux_only
@pytest.mark.skipif(len(BINARY) > 1, reason="an emulator needs memory of its own")
def test_a_sample_that_would_not_fit_is_refused_with_a_way_out(tmp_path):
    draw, path = np.random.default_rng(0), tmp_path / "wide.csv"
    frame = pd.DataFrame(draw.integers(0, 10**9, (60_000, 30))).add_prefix("x")
    frame.assign(k=frame["x0"] % 5, y=frame["x0"] % 15 == 0).to_csv(path, index=False)
    asked, little = ("--target=y", "--memory=4M", "--threads=1"), limited("RLIMIT_AS", ROOM)
    assert "with --ignore" in run("explain", path, *asked, status=1, **little).stderr
    assert "k=0" in run("explain", path, *asked, "--ignore=x*", **little).stdout


@posix_only
def test_the_tightest_control_group_sets_the_room(tmp_path):
    probe = compiled(tmp_path, "room.c", "util/system/quota.c")

    def room(membership, files):
        for name, text in {"groups": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return int(subprocess.check_output([probe, tmp_path / "groups", tmp_path]))

    assert room("0::/a/b\n", {"a/b/memory.max": "max\n"}) == 2**64 - 1
    used = "anon_thp 7\nanon 300\nfile 600\nshmem 50\n"
    assert room("0::/a/b\n", {"a/memory.max": "1000\n", "a/memory.stat": used}) == 650
    old = {"memory/c/memory.limit_in_bytes": "900\n", "memory/c/memory.stat": "total_rss 100\n"}
    assert room("3:cpu,cpuacct:/a\n2:memory:/c\n", old) == 800
