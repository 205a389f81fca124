"""The work of the other suites, beside the same work in another checkout."""

import math
import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from . import contenders, drop_in, files, frames, programs, quality, speed, top
from .harness import NOT_RUN, Bench, Entry, Trial, agreed, earlier_environment, table

Job = tuple[str, Callable[..., Trial], list[Any]]
TURNS = 7


def _jobs() -> Iterator[Job]:
    for name, data, count in speed.RULE_JOBS:
        yield name, contenders.our_rules, [data, count, {}]
    for options in ({"from_lists": True}, {"engine": "fptree", "threads": 1}):
        yield f"Simulation, {options}", contenders.our_rules, [speed.LARGEST, 5, options]
    million = ["simulation", 1_000_000, 100, 0.01]
    yield "Simulation, 1,000,000 rows", contenders.our_rules, [million, 50, {}]
    for name, count in speed.FIMI.items():
        for options in ({}, {"from_lists": True}):
            yield f"Count {name}, {options}", contenders.our_counts, [name, count, options]
        for kind in programs.KINDS:
            yield f"{name}, {kind}", contenders.our_itemsets, [name, count, {"kind": kind}]
    yield "Count in 5,000,000 rows", contenders.our_counts_at_scale, [5_000_000, 200_000, {}]
    for name in programs.COUNTS:
        for kind in programs.KINDS:
            yield f"{name}, {kind}, to a file", programs.itemsets_to_file, ["gfp", name, kind]
    for name in top.WORKLOADS:
        yield f"Top rules of {name}", top.our_top, [name]
    for workload in drop_in.WORKLOADS:
        arguments = ["gfp_borgelt.mlxtend", "fpgrowth", *workload]
        yield f"One-hot {workload[0]} to rules", drop_in.onehot_to_rules, arguments
    for n_added, how in ((1, "add"), (10_000, "add and list")):
        yield f"Incremental, {how}", contenders.growing_itemsets, [n_added, how]
    for library in ("Polars", "Arrow", "pandas"):
        yield f"Census from {library}", frames.census_frame, [library]
    for form in ("lists", "a NumPy array", "an Arrow list column"):
        yield f"Count from {form}", frames.counts_from, [form]
    for method in ("to_polars", "to_pandas"):
        yield f"`{method}`", frames.rules_to, [method]
    yield "`explain` on census", quality.fitted_on_census, ["explain", 1]
    yield "`gfp rules` on census", files.census_rules, []


def earlier(bench: Bench) -> Iterator[str]:
    environment = earlier_environment()
    if environment is None:
        yield f"Beside another checkout, {NOT_RUN}GFP_EARLIER is not set\n"
        return
    rows, ratios = [], []
    for name, maker, arguments in _jobs():
        now, before = replace(bench, is_full=False, repeats=TURNS).alternate(
            Entry(maker, arguments), Entry(maker, arguments, environment)
        )
        # Its answer holds its peak memory and the layout of its text.
        if maker is not files.census_rules:
            agreed(now, before)
        ratios.append(now.median / before.median)
        rows.append([name, now, before, f"{ratios[-1]:.2f}"])
    mean = statistics.geometric_mean(each for each in ratios if not math.isnan(each))
    yield table(
        "Beside the checkout in GFP_EARLIER",
        ["Work", "Time", "Its time", "Ours over its"],
        [*rows, ["Geometric mean", "", "", f"{mean:.2f}"]],
    )
