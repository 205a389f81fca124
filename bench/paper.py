"""The paper's section 4.3: its two figures, and the ablation that it lacks."""

import math
import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from . import contenders as run
from .harness import OUT, Bench, Entry, agreed, ratio, table
from .speed import LARGEST, RULE_JOBS

CONTENDERS = ("Borgelt's FP-growth", "fptree, one thread", "auto")


@dataclass(frozen=True)
class Point:
    n_rules: float
    seconds: list[float]  # per contender


def _point(bench: Bench, data: list[Any], min_count: int) -> Point:
    """The mean over fresh samples, as in the paper."""
    samples = []
    for seed in range(bench.samples):
        timings = [bench.time(run.borgelt_rules, [*data, seed], min_count, repeats=1)]
        timings += [
            bench.time(run.our_rules, [*data, seed], min_count, options, repeats=3)
            for options in ({"engine": "fptree", "threads": 1}, {})
        ]
        samples.append(
            [(agreed(*timings) or [math.nan])[0], *(timing.median for timing in timings)]
        )
    n_rules, *seconds = map(statistics.mean, zip(*samples, strict=True))
    return Point(n_rules, seconds)


def _draw(name: str, bands: Sequence[tuple[str, dict[str, list[Point]]]]) -> None:
    """Per band of panels: the baseline's time, ours, and their ratio, by the number of rules."""
    from matplotlib import figure

    picture = figure.Figure((12, 3.6 * len(bands) + 0.6), layout="constrained")
    panels = iter(zip("abcdef", picture.subplots(len(bands), 3).flat, strict=False))
    for band, series in bands:
        for title in ("Borgelt's FP-growth, seconds", "gfp, seconds", "times faster"):
            letter, axes = next(panels)
            for number, (label, points) in enumerate(series.items()):
                for way in (0,) if title.startswith("B") else (1, 2):
                    values = [
                        point.seconds[0] / point.seconds[way]
                        if title == "times faster"
                        else point.seconds[way]
                        for point in points
                    ]
                    name_of_line = f"{label}, {CONTENDERS[way]}" if way else label
                    axes.semilogy(
                        [point.n_rules for point in points],
                        values,
                        "o--" if way == 1 else "s-",
                        color=f"C{number}",
                        label=name_of_line,
                        markersize=4,
                    )
            axes.set(title=f"({letter}) {band}{title}", xlabel="class rules")
    picture.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    picture.savefig(OUT / f"{name}.png", dpi=90)


def _summary(label: str, points: list[Point]) -> list[str]:
    gains = [
        sorted(points, key=lambda point: point.seconds[0] / point.seconds[way]) for way in (1, 2)
    ]
    spans = [
        f"{ratio(each[0].seconds[0], each[0].seconds[way])} to "
        f"{ratio(each[-1].seconds[0], each[-1].seconds[way])}"
        for way, each in enumerate(gains, 1)
    ]
    return [
        label,
        f"{min(point.n_rules for point in points):,.0f} to "
        f"{max(point.n_rules for point in points):,.0f}",
        *spans,
    ]


HEADER = ["Data", "Rules", "`fptree`, one thread, over Borgelt", "`auto` over Borgelt"]


def simulation(bench: Bench) -> Iterator[str]:
    bands = []
    for rate, support in ((0.01, 5e-5), (0.1, 5e-4)):
        series = {}
        for n_rows in (25_000, 50_000, 100_000):
            min_count = next(count for count in range(1, n_rows) if count / n_rows >= support)
            series[f"{n_rows:,} rows"] = [
                _point(bench, ["simulation", n_rows, n_items, rate], min_count)
                for n_items in (60, 80, 100)
            ]
        bands.append((f"pY {rate}: ", series))
    _draw("simulation", bands)
    yield table(
        f"The paper's simulation, {bench.samples} sample(s) a point",
        HEADER,
        [
            _summary(band + label, points)
            for band, series in bands
            for label, points in series.items()
        ],
    )


def real_data(bench: Bench) -> Iterator[str]:
    series = {
        f"pY {rate}": [
            _point(bench, ["adult_sample", rate], min_count) for min_count in (23, 12, 5, 3)
        ]
        for rate in (0.01, 0.05, 0.1)
    }
    _draw("real-data", [("", series)])
    yield table(
        f"The paper's Adult samples, {bench.samples} sample(s) a point",
        HEADER,
        [_summary(*entry) for entry in series.items()],
    )


def _build_with_switches() -> dict[str, str]:
    """The shipped library has no switches. Returns the environment that picks a copy that has."""
    folder, root = OUT / "ablation", OUT.parents[1]
    shutil.rmtree(folder, ignore_errors=True)
    build = ["setup.py", "-q", "build", "--build-base", folder, "--build-lib", folder / "lib"]
    subprocess.run(
        [sys.executable, *map(str, build)],
        cwd=root,
        env=os.environ | {"CPPFLAGS": "-DGFP_ABLATION"},
        check=True,
        capture_output=True,
    )
    return {"PYTHONSAFEPATH": "1", "PYTHONPATH": os.pathsep.join(map(str, [folder / "lib", root]))}


def ablation(bench: Bench) -> Iterator[str]:
    switchable = _build_with_switches()
    options = {"engine": "fptree", "threads": 1}
    jobs: list[tuple[str, Any, Any, int]] = [
        (RULE_JOBS[0][0], run.our_rules, LARGEST, 5),
        (RULE_JOBS[2][0], run.our_rules, *RULE_JOBS[2][1:]),
        ("Count, retail", run.our_counts, "retail", 4),
    ]
    rows = []
    for name, contender, data, min_count in jobs if bench.is_full else jobs[1:2]:
        whole, *without = bench.alternate(
            *(
                Entry(contender, [data, min_count, options], switchable | {"GFP_ABLATE": off})
                for off in ("", "2", "3", "4", "6", "2346")
            )
        )
        agreed(whole, *without)
        rows.append([name, whole, *(ratio(timing.median, whole.median) for timing in without)])
    yield table(
        "Time without an optimisation (`fptree`, one thread)",
        ["Work", "With all", "No 2", "No 3", "No 4", "No 6", "None of them"],
        rows,
    )
