"""`explain` on generated rows that are never held whole: its time, its memory and what it finds."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import gfp_borgelt as gfp

from .harness import Bench, Trial, ratio, table

# GFP_BENCH_ROWS gives a smaller run.
ROWS = int(os.environ.get("GFP_BENCH_ROWS", 200_000_000))
BATCH_ROWS = 500_000
MOST_MEGABYTES = 1024
MOST_GROWTH = 11
# Each cause, in the forms that count as finding it. A cut may be off by half a percent of the rows.
CAUSES = [
    [{"site=3", "model=5"}],
    [{"firmware=2", f"load>{cut}"} for cut in range(894, 905)],
]


def _batch(number: int) -> Any:
    """Eight columns, so that nearly every row is distinct, and a class of about 1%."""
    import pyarrow

    draw = np.random.default_rng(number)
    sizes = {"site": 8, "model": 8, "firmware": 6, "line": 10, "shift": 3}
    sizes |= {"load": 1000, "age": 5000, "heat": 400}
    columns = {name: draw.integers(0, size, BATCH_ROWS) for name, size in sizes.items()}
    is_caused = (columns["site"] == 3) & (columns["model"] == 5)
    is_caused |= (columns["firmware"] == 2) & (columns["load"] >= 900)
    fails = draw.random(BATCH_ROWS) < np.where(is_caused, 0.2, 0.004)
    return pyarrow.table(columns | {"fails": fails})


def explained(n_rows: int) -> Trial:
    """Each pass generates the rows again, and that is in the time."""
    passes: list[None] = []

    def batches() -> Iterator[Any]:
        passes.append(None)
        yield from map(_batch, range(n_rows // BATCH_ROWS))

    def answer(rules: gfp.Rules) -> dict[str, int]:
        found = [set(rule.antecedent) for rule in rules]
        n_found = sum(any(form in found for form in forms) for forms in CAUSES)
        return {"causes": n_found, "others": len(found) - n_found, "passes": len(passes)}

    categories: Any = dict.fromkeys(("site", "model", "firmware", "line"), "category")
    return Trial(lambda: gfp.explain(gfp.scan(batches, types=categories), "fails"), answer)


def large(bench: Bench) -> Iterator[str]:
    patient = replace(bench, seconds_cap=20 * bench.seconds_cap)
    timings = {n_rows: patient.time(explained, n_rows, repeats=1) for n_rows in (ROWS // 10, ROWS)}
    fewer, more = timings.values()
    rows = [
        [
            f"{n_rows:,}",
            timing,
            ratio(timing.median, fewer.median),
            f"{timing.peak_mb:,.0f}",
            *((timing.answer or {}).get(key, "-") for key in ("passes", "causes", "others")),
        ]
        for n_rows, timing in timings.items()
    ]
    header = ["Rows", "Time", "Ratio", "Peak MB", "Passes", "Causes found, of 2", "Other rules"]
    goals = {
        "both causes found": (more.answer or {}).get("causes") == len(CAUSES),
        f"within {MOST_MEGABYTES:,} MB": 0 < more.peak_mb <= MOST_MEGABYTES,
        f"ten times the rows in at most {MOST_GROWTH} times the time": (
            more.median <= MOST_GROWTH * fewer.median
        ),
    }
    verdicts = "; ".join(f"{goal}: {'yes' if is_met else 'no'}" for goal, is_met in goals.items())
    yield table("`explain` on a scan of generated rows", header, rows) + f"\nGoals: {verdicts}.\n"
