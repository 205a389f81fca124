"""Reading, streaming, and Spark."""

import gzip
import os
import subprocess
import sys
import time
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import gfp_borgelt as gfp

from . import datasets
from .contenders import of_pairs, of_result
from .harness import BINARY, OUT, Bench, Entry, Timing, Trial, agreed, ratio, table

LARGE_ROWS = 50_000_000
CHUNK_ROWS = 1_000_000
CLASS_ROWS = 5_000_000


def census() -> Path:
    path = OUT / "census-income.csv"
    if not path.exists():
        # Several contenders may start at once.
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(gzip.decompress(datasets.public("census-income.csv.gz").read_bytes()))
        draft.replace(path)
    return path


def _command(*arguments: Any) -> Trial:
    """Its answer has a hash of the output, the peak memory in MB and the lines of progress."""
    output, log = OUT / "output.txt", OUT / "log.txt"

    def work() -> float:
        with output.open("wb") as results, log.open("wb") as messages:
            child = subprocess.Popen(
                [BINARY, *map(str, arguments)], stdout=results, stderr=messages
            )
            _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise RuntimeError(log.read_text())
        return usage.ru_maxrss / 1024

    def answer(peak: float) -> dict[str, Any]:
        lines = output.read_bytes()
        return {
            "rules": lines.count(b"\n") - 1,
            "hash": zlib.crc32(lines),
            "peak": peak,
            "progress": log.read_text().count("gfp: pass "),
        }

    return Trial(work, answer)


def census_rules() -> Trial:
    return _command(
        "rules", census(), "--target", "c42", "--min-class-support", "10%", "--max-len", 3
    )


def census_by_polars() -> Trial:
    import polars

    path = census()
    return Trial(lambda: polars.read_csv(path, has_header=False), len)


def reading(bench: Bench) -> Iterator[str]:
    ours, theirs = bench.alternate(Entry(census_rules, []), Entry(census_by_polars, []))
    yield table(
        "census-income.csv, 104 MB",
        ["`gfp rules`, start to end", "`polars.read_csv`", "Ratio"],
        [[ours, theirs, ratio(ours.median, theirs.median)]],
    )


def _write_large(path: Path) -> None:
    """Ten columns of codes and a class of about 0.5%, in lines of 42 bytes."""
    chance = np.random.default_rng(0)
    line = np.frombuffer(b"".join(b"%cx0," % (97 + k) for k in range(10)) + b"0\n", np.uint8)
    with path.open("wb") as file:
        file.write(b"a,b,c,d,e,f,g,h,i,j,y\n")
        for _ in range(LARGE_ROWS // CHUNK_ROWS):
            lines = np.tile(line, (CHUNK_ROWS, 1))
            values = chance.integers(0, 8, (CHUNK_ROWS, 10), np.uint8)
            lines[:, 2:40:4] += values
            lines[:, 40] += chance.random(CHUNK_ROWS) < np.where(
                values[:, :2].any(axis=1), 0.004, 0.07
            )
            file.write(lines.tobytes())


def large_rules(memory: str) -> Trial:
    return _command(
        "rules",
        OUT / "large.csv",
        "--target",
        "y",
        "--min-class-support",
        "0.2%",
        "--max-len",
        3,
        "--memory",
        memory,
    )


def class_rows_alone() -> Trial:
    """What is left to one machine when the passes are spread over many."""
    values = np.random.default_rng(0).integers(0, 8, (CLASS_ROWS, 10), np.uint8)
    rows = gfp.Transactions(values, layout="table")
    return Trial(lambda: gfp.frequent_itemsets(rows, min_support=0.002, max_len=3), len)


def streaming(bench: Bench) -> Iterator[str]:
    path = OUT / "large.csv"
    _write_large(path)
    size = path.stat().st_size
    timings = {
        name: bench.time(large_rules, memory, repeats=1)
        for name, memory in (("Streamed, `--memory 256M`", "256M"), ("In memory", "100G"))
    }
    path.unlink()
    finished = {name: timing for name, timing in timings.items() if not timing.trouble}
    agreed(*(Timing(answer=timing.answer["hash"]) for timing in finished.values()))
    rows = [
        [
            name,
            timing,
            ratio(timing.median, timings["In memory"].median),
            *(
                f"{timing.answer[key]:,.0f}" if timing.answer else "-"
                for key in ("peak", "rules", "progress")
            ),
        ]
        for name, timing in timings.items()
    ]
    yield table(
        f"{LARGE_ROWS:,} rows, {size / 1e9:.1f} GB",
        ["Run", "Time", "Ratio", "Peak MB", "Rules", "Progress lines"],
        rows,
    )
    alone = [[f"{CLASS_ROWS:,} such rows, already encoded", bench.time(class_rows_alone)]]
    yield table("Mining a class alone", ["Work", "Time"], alone)


def in_one_spark_session(n_rows: int, n_items: int, min_count: int) -> Trial:
    """Times both itself, as they must share the session. Each warms up on a few rows."""
    from pyspark.ml.fpm import FPGrowth
    from pyspark.sql import SparkSession, functions

    os.environ |= {"PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1"}
    settings = {
        "spark.ui.enabled": "false",
        "spark.driver.memory": "8g",
        "spark.sql.shuffle.partitions": "2",
    }
    session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    rows = [(row,) for row in datasets.as_lists(*datasets.simulation(n_rows, n_items, 0.01))]
    frame = session.createDataFrame(rows, "items array<int>").repartition(2).cache()

    def by_mllib(data: Any) -> list[int]:
        found = FPGrowth(minSupport=(min_count - 0.5) / data.count()).fit(data).freqItemsets
        rare = found.where(functions.array_contains("items", datasets.CLASS))
        rare = rare.select(
            functions.sort_array(functions.array_remove("items", datasets.CLASS)).alias("body"),
            "freq",
        )
        bodies = found.select(
            functions.sort_array("items").alias("body"), functions.col("freq").alias("matched")
        )
        return of_pairs(
            bodies.join(functions.broadcast(rare), "body")
            .select("body", "freq", "matched")
            .collect()
        )

    def by_gfp(data: Any) -> list[int]:
        return of_result(gfp.minority_report(data, datasets.CLASS, min_count=min_count))

    def work() -> list[Any]:
        timings = []
        for way in (by_gfp, by_mllib):
            way(frame.limit(2000).repartition(2))
            start = time.perf_counter()
            timings.append({"answer": way(frame), "seconds": [time.perf_counter() - start]})
        return timings

    frame.count()
    return Trial(work, lambda timings: timings)


def spark(bench: Bench) -> Iterator[str]:
    both = replace(bench, seconds_cap=10 * bench.seconds_cap).time(
        in_one_spark_session, 100_000, 80, 5, repeats=1
    )
    ours, theirs = (Timing(**timing) for timing in both.answer or [{"trouble": both.trouble}] * 2)
    row = [
        "Simulation, 100,000 x 80, pY 0.01, count 5",
        f"{(agreed(ours, theirs) or [0])[0]:,}",
        ours,
        theirs,
        ratio(theirs.median, ours.median),
    ]
    yield table("Spark, `local[2]`", ["Work", "Rules", "gfp", "MLlib and a filter", "Ratio"], [row])
