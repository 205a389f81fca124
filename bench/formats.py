"""The same rows through every format and both front ends, so that no slow way in can hide."""

import gzip
import json
import subprocess
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

import gfp_borgelt as gfp

from .harness import BINARY, OUT, Bench, Entry, Timing, Trial, agreed, ratio, table

ROWS = 1_000_000
# Writing a workbook takes minutes at a million rows.
SHEET_ROWS = 50_000
TARGET = "failed"
N_VALUES = {
    "method": 4,
    "region": 6,
    "device": 5,
    "browser": 12,
    "plan": 4,
    "country": 60,
    "build": 30,
    "host": 200,
    "route": 400,
    "tenant": 2000,
}


def request_log(n_rows: int) -> Any:
    """Ten columns of long-tailed text, four of numbers, a time and a rare flag."""
    import polars

    chance = np.random.default_rng(0)
    codes = {
        name: (size * chance.random(n_rows) ** 2).astype(np.uint32)
        for name, size in N_VALUES.items()
    }
    texts = {
        name: polars.Series([f"{name}-{k}" for k in range(N_VALUES[name])]).gather(cells)
        for name, cells in codes.items()
    }
    size = chance.lognormal(8, 1.5, n_rows).astype(np.int64)
    gaps = chance.exponential(500, n_rows).astype("m8[ms]")
    risk = np.where((codes["region"] == 2) & (codes["device"] == 1), 0.1, 0.004)
    risk[(codes["method"] == 3) & (size > 20_000)] = 0.15
    others = {
        "latency": chance.lognormal(4, 1, n_rows).round(3),
        "size": size,
        "retries": chance.poisson(0.3, n_rows),
        "load": chance.random(n_rows).round(2),
        "at": np.datetime64("2024-03-01", "ms") + gaps.cumsum(),
        TARGET: chance.random(n_rows) < risk,
    }
    return polars.DataFrame(texts | others)


def _write_workbook(frame: Any, path: Path) -> None:
    frame.to_pandas().to_excel(path, index=False)


def _write_stata(frame: Any, path: Path) -> None:
    frame.to_pandas().to_stata(path, write_index=False)


WRITERS: dict[str, Callable[[Any, Path], Any]] = {
    "csv": lambda frame, path: frame.write_csv(path),
    "csv.gz": lambda frame, path: path.write_bytes(gzip.compress(frame.write_csv().encode(), 1)),
    "jsonl": lambda frame, path: frame.write_ndjson(path),
    "parquet": lambda frame, path: frame.write_parquet(path),
    "arrow": lambda frame, path: frame.write_ipc(path),
    "dta": _write_stata,
    "xlsx": _write_workbook,
}
# The best of the installed libraries at reading each.
READERS = {
    "csv": "polars.read_csv",
    "csv.gz": "polars.read_csv",
    "jsonl": "polars.read_ndjson",
    "parquet": "polars.read_parquet",
    "arrow": "polars.read_ipc",
    "dta": "pandas.read_stata",
    "xlsx": "pandas.read_excel",
}


def log_file(kind: str, n_rows: int) -> Path:
    path = OUT / f"requests-{n_rows}.{kind}"
    if not path.exists():
        draft = OUT / f"draft.{kind}"
        WRITERS[kind](request_log(n_rows), draft)
        draft.replace(path)
    return path


def by_command(kind: str, n_rows: int) -> Trial:
    path = log_file(kind, n_rows)
    words = [str(BINARY), "explain", str(path), "--target", TARGET, "--format", "jsonl"]
    return Trial(
        lambda: subprocess.run(words, capture_output=True, check=True).stdout,
        lambda lines: [json.loads(line)["count"] for line in lines.splitlines()],
    )


def _explaining(data: Any) -> Trial:
    warnings.simplefilter("ignore", gfp.GFPWarning)
    return Trial(lambda: gfp.explain(data, TARGET), lambda rules: rules.count.tolist())


def by_python(kind: str, n_rows: int) -> Trial:
    return _explaining(log_file(kind, n_rows))


def by_frame(n_rows: int) -> Trial:
    return _explaining(request_log(n_rows))


def by_library(kind: str, n_rows: int) -> Trial:
    library, name = READERS[kind].split(".")
    read, path = getattr(import_module(library), name), log_file(kind, n_rows)
    return Trial(lambda: read(path), len)


def by_lightgbm(n_rows: int) -> Trial:
    """It is given its texts as codes and the time as a number, so it only bins and fits."""
    import lightgbm

    frame = request_log(n_rows).to_pandas().astype(dict.fromkeys(N_VALUES, "category"))
    labels = frame.pop(TARGET)
    frame["at"] = frame["at"].astype("int64")
    settings = {"objective": "binary", "num_leaves": 8, "verbose": -1}
    return Trial(
        lambda: lightgbm.train(settings, lightgbm.Dataset(frame, labels), 10),
        lambda model: model.num_trees(),
    )


def _timed(bench: Bench, kind: str, n_rows: int, *makers: Callable[..., Trial]) -> list[Timing]:
    log_file(kind, n_rows)
    return list(bench.alternate(*(Entry(maker, [kind, n_rows]) for maker in makers)))


def _every_format(bench: Bench) -> str:
    rows = []
    for kind, reader in READERS.items():
        n_rows = SHEET_ROWS if kind == "xlsx" else ROWS
        (plain,) = _timed(bench, "csv", n_rows, by_command)
        command, python, library = _timed(bench, kind, n_rows, by_command, by_python, by_library)
        agreed(plain, command, python)
        both = plain.median + library.median
        ratios = [ratio(ours.median, both) for ours in (command, python)]
        rows.append([kind, f"{n_rows:,}", command, python, f"`{reader}`: {library}", *ratios])
    return table(
        "`explain` on a request log, over our CSV and the library's read together",
        ["Format", "Rows", "`gfp`", "Python", "Only reading", "`gfp`, ratio", "Python, ratio"],
        rows,
    )


def _large_logs(bench: Bench) -> str:
    rows = []
    for kind, n_rows in (("csv", 4 * ROWS), ("jsonl", ROWS // 2)):
        ours, theirs = _timed(bench, kind, n_rows, by_command, by_library)
        rows.append((f"`gfp explain`, {n_rows:,} rows of {kind}", ours, READERS[kind], theirs))
    kinds, n_rows = ("parquet", "csv"), 5 * ROWS
    for kind in kinds:
        log_file(kind, n_rows)
    ours, theirs = bench.alternate(*(Entry(by_command, [kind, n_rows]) for kind in kinds))
    agreed(ours, theirs)
    rows.append((f"`gfp explain`, {n_rows:,} rows of parquet", ours, "the same as CSV", theirs))
    ours, theirs = bench.alternate(Entry(by_frame, [n_rows]), Entry(by_lightgbm, [n_rows]))
    rows.append((f"`explain`, a frame of {n_rows:,} rows", ours, "LightGBM, ten trees", theirs))
    return table(
        "`explain` on large request logs",
        ["Work", "Time", "Beside", "Its time", "Ours over its"],
        [[*row, f"{row[1].median / row[3].median:.2f}"] for row in rows],
    )


def formats(bench: Bench) -> Iterator[str]:
    yield _every_format(bench)
    yield _large_logs(bench)
