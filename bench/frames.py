"""Into and out of data frames, Parquet, and batches."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gfp_borgelt as gfp

from . import datasets, files
from .harness import OUT, Bench, Entry, Trial, agreed, ratio, table

PARQUET_ROWS = 10_000_000
BATCH_ROWS = 1_000_000
N_BATCHES = 1000


def census_frame(library: str) -> Trial:
    import pandas
    import polars

    frame = pandas.read_csv(files.census(), header=None).rename(columns=str)
    if library != "pandas":
        frame = polars.from_pandas(frame)
    given = frame.to_arrow() if library == "Arrow" else frame
    return Trial(lambda: gfp.Transactions(given), lambda rows: list(map(str, rows.items)))


def rules_to(method: str | None) -> Trial:
    cells, labels = datasets.adult_sample(0.1)
    fresh: list[gfp.Rules] = []

    def mine() -> gfp.Rules:
        return gfp.minority_report(cells, labels, min_count=3)

    if method is None:
        return Trial(mine, len)
    return Trial(lambda: getattr(fresh.pop(), method)(), len, lambda: fresh.append(mine()))


def counts_from(form: str) -> Trial:
    import pyarrow

    rows = gfp.Transactions(datasets.fimi("retail"))
    array = np.random.default_rng(0).zipf(1.2, (1_000_000, 3)) % 16_000
    forms: dict[str, Any] = {"lists": array.tolist(), "a NumPy array": array}
    forms["an Arrow list column"] = pyarrow.array(forms["lists"])
    wanted = forms[form]
    return Trial(lambda: gfp.count(rows, wanted), lambda counts: int(counts.sum()))


def frames(bench: Bench) -> Iterator[str]:
    libraries = ("Polars", "Arrow", "pandas")
    read, *ours = bench.alternate(
        Entry(files.census_by_polars, []), *(Entry(census_frame, [name]) for name in libraries)
    )
    agreed(*ours)
    rows = [
        [f"Census from {name} to `Transactions`", timing, "`polars.read_csv`", read]
        for name, timing in zip(libraries, ours, strict=True)
    ]
    methods = ("to_polars", "to_pandas")
    mining, *ours = (bench.time(rules_to, method) for method in (None, *methods))
    size = agreed(mining, *ours) or 0
    rows += [
        [f"{size:,} rules `{method}`", timing, "Mining them", mining]
        for method, timing in zip(methods, ours, strict=True)
    ]
    forms = ("a NumPy array", "an Arrow list column")
    lists, *ours = (bench.time(counts_from, form) for form in ("lists", *forms))
    agreed(lists, *ours)
    rows += [
        [f"Count 1,000,000 itemsets from {form}", timing, "From lists", lists]
        for form, timing in zip(forms, ours, strict=True)
    ]
    _write_parquet()
    scan, read = (bench.time(from_parquet, how, repeats=3) for how in ("gfp", "polars"))
    (OUT / "large.parquet").unlink()
    rows.append(
        [f"Rules from a scan of {PARQUET_ROWS:,} rows", scan, "`polars.read_parquet`", read]
    )
    yield table(
        "Frames and Parquet",
        ["Work", "Time", "Beside", "Its time", "Ratio"],
        [[*row, ratio(row[1].median, row[3].median)] for row in rows],  # type: ignore[attr-defined]
    )


def _codes(seed: int, share: float) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Ten columns of eight values, and a class of about that share, which the first two raise."""
    chance = np.random.default_rng(seed)
    values = np.frombuffer(chance.bytes(10 * BATCH_ROWS), np.uint8).reshape(10, -1) & 7
    return values, chance.random(BATCH_ROWS) < np.where(
        values[:2].any(axis=0), 0.8 * share, 14 * share
    )


def _batch(seed: int, share: float = 0.005) -> Any:
    import pyarrow

    values, labels = _codes(seed, share)
    columns = {
        name: pyarrow.DictionaryArray.from_arrays(
            codes.view(np.int8), [f"{name}x{value}" for value in range(8)]
        )
        for name, codes in zip("abcdefghij", values, strict=True)
    }
    return pyarrow.table(columns | {"y": labels})


def _write_parquet() -> None:
    import pyarrow
    from pyarrow import parquet

    whole = pyarrow.concat_tables(map(_batch, range(PARQUET_ROWS // BATCH_ROWS)))
    parquet.write_table(whole, OUT / "large.parquet", store_schema=False)


def _rules_of(source: Any) -> gfp.Rules:
    return gfp.minority_report(gfp.scan(source), "y", min_class_support=0.002, max_len=3)


def from_parquet(how: str) -> Trial:
    import polars

    read: Any = _rules_of if how == "gfp" else polars.read_parquet
    return Trial(lambda: read(OUT / "large.parquet"), len)


def rules_from_batches(share: float) -> Trial:
    return Trial(lambda: _rules_of(lambda: (_batch(k, share) for k in range(N_BATCHES))), len)


def billion(bench: Bench) -> Iterator[str]:
    patient = replace(bench, seconds_cap=1800)
    timings = {
        share: patient.time(rules_from_batches, share, repeats=1) for share in (0.001, 0.005)
    }
    yield table(
        f"{N_BATCHES * BATCH_ROWS:,} generated rows through `gfp.scan`",
        ["The class", "Rules", "Time, with generating the rows", "Peak MB"],
        [[f"{share:.1%}", own.answer, own, f"{own.peak_mb:.0f}"] for share, own in timings.items()],
    )
