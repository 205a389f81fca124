"""Where a number is high and why it changed: known causes, held-out R², time and noise."""

import contextlib
import io
import itertools
import os
import re
import statistics
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import gfp_borgelt as gfp

from . import panel
from .datasets import Unavailable, public
from .harness import Bench, Trial, ratio, table
from .quality import DECOY, with_decoys

Cause = frozenset[str]
FINDERS = {"compare": "`compare`", "riskloc": "RiskLoc", "wise_pizza": "`wise-pizza`"}
NOISE_RUNS = 300

# ---- Changes with known causes ----


def _causes_of(conditions: Any) -> set[Cause]:
    """A set of values is one cause for each value."""
    choices = [
        [f"{one.column}={value}" for value in one.value] if one.op == "in" else [str(one)]
        for one in conditions
    ]
    return set(map(frozenset, itertools.product(*choices)))


def _by_compare(periods: list[Any], keys: list[str], metric: str) -> list[set[Cause]]:
    tables = [gfp.Transactions(rows, types=dict.fromkeys(keys, "category")) for rows in periods]
    return [_causes_of(one.conditions) for one in gfp.compare(*tables, metric=metric)]


def _leaves(periods: list[Any], keys: list[str]) -> list[Any]:
    """One row for each combination of values, with the mean of a period's rows."""
    return [rows.groupby(keys, as_index=False).mean() for rows in periods]


def _by_riskloc(periods: list[Any], keys: list[str], metric: str) -> list[set[Cause]]:
    if "GFP_RISKLOC" not in os.environ:
        raise Unavailable("GFP_RISKLOC does not name a copy of RiskLoc")
    sys.path.append(os.environ["GFP_RISKLOC"])
    find = __import__("algorithms.riskloc").riskloc.riskloc
    before, after = _leaves(periods, keys)
    rows = before.merge(after, "outer", keys, suffixes=("_predict", "_real")).fillna(0)
    columns = re.findall(r"\((\w+)\)", metric)
    for side in ("predict", "real"):
        parts = [rows[f"{column}_{side}"] for column in columns]
        rows[side] = parts[0] if len(parts) == 1 else (parts[0] / parts[1]).fillna(0)
        rows[f"{side}_a"], rows[f"{side}_b"] = parts[0], parts[-1]
    return [
        {frozenset(map("{}={}".format, found["cuboid"], found["elements"][0]))}
        for found in find(rows, keys, derived=len(columns) == 2)
    ]


def _by_wise_pizza(periods: list[Any], keys: list[str], metric: str) -> list[set[Cause]]:
    import wise_pizza

    amount, *size = re.findall(r"\((\w+)\)", metric)
    sides = [rows if size else rows.assign(size=1) for rows in _leaves(periods, keys)]
    explain = (
        wise_pizza.explain_changes_in_average if size else wise_pizza.explain_changes_in_totals
    )
    with contextlib.redirect_stdout(io.StringIO()):
        found = explain(*sides, keys, amount, (size or ["size"])[0], max_segments=3, max_depth=3)
    return [
        {frozenset(f"{key}={value}" for key, value in one["segment"].items() if key in keys)}
        for one in found.segments
    ]


def _marks(finder: str, name: str, metric: str, labelled: str) -> list[float]:
    """The causes that are right, found and labelled; whether the first segment is one; the time."""
    import pandas

    numbers = re.findall(r"\((\w+)\)", metric)
    frame = pandas.read_csv(public(f"incidents/{name}"), dtype=str)
    frame = frame.astype(dict.fromkeys(numbers, float))
    period = frame.pop("period")
    periods = [frame[period == which] for which in ("before", "after")]
    keys = [column for column in frame if column not in numbers]
    truth = {frozenset(cause.split("&")) for cause in labelled.split(";")}
    find = {"compare": _by_compare, "riskloc": _by_riskloc, "wise_pizza": _by_wise_pizza}[finder]
    start = time.perf_counter()
    segments = find(periods, keys, metric)
    seconds = time.perf_counter() - start
    found = set().union(*segments)
    is_first = bool(segments and segments[0] & truth)
    return [len(found & truth), len(found), len(truth), is_first, seconds]


def incidents(finder: str, kind: str, patience: float) -> Trial:
    """A tool starts no further case once it has taken that many seconds."""
    import pandas

    warnings.simplefilter("ignore")
    cases = pandas.read_csv(public("incidents/causes.csv")).to_numpy().tolist()

    def work() -> list[list[float]]:
        marks: list[list[float]] = []
        for case in cases:
            if case[0].startswith(kind) and sum(mark[-1] for mark in marks) < patience:
                marks.append(_marks(finder, *case))
        return marks

    return Trial(work, lambda marks: marks)


def changes(bench: Bench) -> Iterator[str]:
    patient, rows = replace(bench, seconds_cap=3 * bench.seconds_cap), []
    for kind, finder in itertools.product(("injected", "real"), FINDERS):
        timing = patient.time(incidents, finder, kind, bench.seconds_cap, repeats=1)
        if timing.trouble:
            rows.append([kind, FINDERS[finder], timing.trouble, "", ""])
            continue
        right, found, labelled, firsts, seconds = np.mean(timing.answer, axis=0)
        scores = map("{:.3f}".format, (2 * right / (found + labelled), firsts, seconds))
        rows.append([f"{len(timing.answer)} {kind}", FINDERS[finder], *scores])
    yield table(
        "Changes with known causes",
        ["Cases", "Tool", "F1 over exact causes", "First segment is a cause", "Seconds a case"],
        rows,
    )


# ---- Where a number is high ----


def fit_of(name: str) -> Trial:
    """The held-out R² of the segments and of a tree, and whether a decoy is used."""
    import pandas
    from sklearn.metrics import r2_score
    from sklearn.tree import DecisionTreeRegressor

    warnings.simplefilter("ignore")
    frame, values = panel.load_numbers(name)
    cells, decoyed = pandas.get_dummies(frame).to_numpy(np.float32), with_decoys(frame)
    folds = np.random.default_rng(0).permutation(len(frame)) % 3

    def on_split(held: Any) -> list[float]:
        segments = gfp.explain(frame[~held], values[~held], direction="both")
        tree = DecisionTreeRegressor(max_leaf_nodes=11, min_samples_leaf=20, random_state=0)
        predicted = tree.fit(cells[~held], values[~held]).predict(cells[held])
        others = gfp.explain(decoyed[~held], values[~held], direction="both")
        return [
            r2_score(values[held], segments.score(frame[held])),
            r2_score(values[held], predicted),
            any(str(one.column).startswith(DECOY) for each in others for one in each.conditions),
        ]

    return Trial(
        lambda: [on_split(folds == fold) for fold in range(3)],
        lambda rows: np.mean(rows, 0).tolist(),
    )


def long_calls(tool: str) -> Trial:
    import pandas

    warnings.simplefilter("ignore")
    frame = pandas.read_csv(public("bank-full.csv"), sep=";")
    if tool == "explain":
        return Trial(lambda: gfp.explain(frame, "mean(duration)"), lambda _: None)
    texts = frame.astype(dict.fromkeys(frame.select_dtypes(exclude="number"), object))

    def by_pysubgroup() -> Any:
        import pysubgroup as ps

        task = ps.SubgroupDiscoveryTask(
            texts,
            ps.NumericTarget("duration"),
            ps.create_selectors(texts, ignore=["duration"]),
            qf=ps.StandardQFNumeric(0.5),
            result_set_size=10,
            depth=4,
        )
        return ps.BeamSearch().execute(task)

    def by_sliceline() -> Any:
        from sliceline import Slicefinder

        binned = texts.drop(columns="duration")
        for column in binned.select_dtypes("number"):
            binned[column] = pandas.qcut(binned[column], 5, labels=False, duplicates="drop")
        finder = Slicefinder(alpha=0.95, k=10, max_l=4, min_sup=20, verbose=False)
        return finder.fit(binned.astype(str).to_numpy(), frame["duration"].to_numpy(float))

    __import__(tool)
    return Trial(by_pysubgroup if tool == "pysubgroup" else by_sliceline, lambda _: None)


def levels(bench: Bench) -> Iterator[str]:
    patient = replace(bench, seconds_cap=300)
    timings = {name: patient.time(fit_of, name, repeats=1) for name in panel.NUMBERS}
    found = {name: timing.answer for name, timing in timings.items() if not timing.trouble}
    if found:
        found[f"Mean of {len(found)}"] = np.mean(list(found.values()), axis=0)
    yield table(
        "R² on held-out rows",
        ["Table", "Ten segments", "Tree, 11 leaves", "Ratio", "Runs with a decoy"],
        [
            [name, f"{ours:.3f}", f"{tree:.3f}", ratio(ours, tree), f"{decoys:.0%}"]
            for name, (ours, tree, decoys) in found.items()
        ],
    )
    timings = {
        tool: bench.time(long_calls, tool) for tool in ("explain", "pysubgroup", "sliceline")
    }
    yield table(
        "`mean(duration)` on the bank table",
        ["Tool", "Time", "Ratio"],
        [
            [f"`{tool}`", own, ratio(own.median, timings["explain"].median)]
            for tool, own in timings.items()
        ],
    )


# ---- No cause ----

VALUES: dict[str, Callable[[np.random.Generator, int], Any]] = {
    "Normal": lambda chance, n: chance.normal(0, 1, n),
    "Lognormal": lambda chance, n: chance.lognormal(0, 1.5, n),
    "Pareto": lambda chance, n: 1 + chance.pareto(1.1, n),
    "Rare events": lambda chance, n: 1.0 * (chance.random(n) < 0.01),
}
QUESTIONS = ("`explain`", "`compare`, a mean", "`compare`, a sum", "`compare`, paired totals")


def without_cause(values: str, question: str) -> Trial:
    """The second period has a third of the rows, and values that are a fifth higher."""
    import pandas

    warnings.simplefilter("ignore")

    def period(chance: np.random.Generator, n: int, factor: float) -> Any:
        if "paired" in question:
            letters = [[*"abcdefghij"], [*"abcdef"], [*"abcd"]]
            keys = pandas.MultiIndex.from_product(letters, names=[*"pqr"])
            totals = VALUES[values](chance, 200 * len(keys)).reshape(-1, 200).sum(axis=1)
            return keys.to_frame(index=False).assign(y=factor * totals)
        columns = {
            "plan": chance.choice(list("abcd"), n, p=[0.5, 0.3, 0.15, 0.05]),
            "host": np.char.add("h", chance.integers(0, 40, n).astype(str)),
            "load": chance.random(n).round(3),
            "retries": chance.integers(0, 8, n),
        }
        return pandas.DataFrame(columns).assign(y=factor * VALUES[values](chance, n))

    def finds(seed: int) -> bool:
        chance = np.random.default_rng(seed)
        before = period(chance, 3000, 1)
        if question == QUESTIONS[0]:
            return len(gfp.explain(before, "mean(y)", direction="both")) > 0
        metric = "mean(y)" if "mean" in question else "sum(y)"
        return len(gfp.compare(before, period(chance, 1000, 1.2), metric=metric)) > 0

    return Trial(lambda: list(map(finds, range(NOISE_RUNS))), statistics.mean)


def noise(bench: Bench) -> Iterator[str]:
    def share(values: str, question: str) -> str:
        timing = bench.time(without_cause, values, question, repeats=1)
        return timing.trouble or f"{timing.answer:.1%}"

    yield table(
        f"Runs of {NOISE_RUNS} with a segment where there is no cause, at an `alpha` of 0.05",
        ["Values", *QUESTIONS],
        [[values, *(share(values, question) for question in QUESTIONS)] for values in VALUES],
    )
