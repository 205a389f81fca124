"""Against the peers, engine against engine, and at scale."""

import subprocess
from collections.abc import Iterator
from typing import Any

from . import contenders as run
from .harness import OUT, Bench, Entry, Timing, agreed, ratio, table

LARGEST = ["simulation", 100_000, 100, 0.01]
RULE_JOBS: list[tuple[str, list[Any], int]] = [
    ("Simulation, pY 0.01, count 5", LARGEST, 5),
    ("Simulation, pY 0.1, count 50", ["simulation", 100_000, 100, 0.1], 50),
    ("Adult, pY 0.01, count 3", ["adult_sample", 0.01], 3),
]
FIMI = {"retail": 4, "T10I4D100K": 10, "chess": 1600, "connect": 54_000}
ENGINES = ("auto", "fptree", "bitmap")


def _best(*timings: Timing) -> float:
    return min((timing.median for timing in timings if not timing.trouble), default=float("nan"))


def _draw_headline(panels: dict[str, dict[str, Timing]]) -> None:
    from matplotlib import figure

    picture = figure.Figure((8, 1.5 * len(panels)), layout="constrained")
    for axes, (name, timings) in zip(
        picture.subplots(len(panels), sharex=True), panels.items(), strict=True
    ):
        bars = axes.barh(
            list(timings),
            [timing.median for timing in timings.values()],
            color=["#999", "#999", "C0"],
            log=True,
        )
        axes.bar_label(
            bars, [str(timing).partition(" ±")[0] for timing in timings.values()], padding=4
        )
        axes.set_title(name, loc="left", fontsize=10)
        axes.invert_yaxis()
        axes.spines[["top", "right"]].set_visible(False)
    axes.set(xlabel="seconds to find the same class rules, on a log scale", xlim=(1e-3, 200))
    picture.savefig(OUT / "headline.png", dpi=100)


def rules(bench: Bench) -> Iterator[str]:
    rows = []
    panels: dict[str, dict[str, Timing]] = {}
    for name, data, min_count in RULE_JOBS:
        borgelt = bench.time(run.borgelt_rules, data, min_count)
        by_hand = bench.time(run.rules_by_hand, data, min_count)
        ways: dict[str, dict[str, Any]] = {name: {}}
        if data is LARGEST:
            ways |= {
                "The same, from lists": {"from_lists": True},
                "The same, `fptree`, one thread": {"engine": "fptree", "threads": 1},
            }
        for label, options in ways.items():
            ours = bench.time(run.our_rules, data, min_count, options)
            size = (agreed(ours, borgelt, by_hand) or [0])[0]
            panels.setdefault(
                name, {"Borgelt's FP-growth": borgelt, "By hand in Python": by_hand, "gfp": ours}
            )
            rows.append(
                [
                    label,
                    f"{size:,}",
                    ours,
                    borgelt,
                    ratio(borgelt.median, ours.median),
                    by_hand,
                    ratio(by_hand.median, ours.median),
                    f"{ours.added_mb:.0f} and {borgelt.added_mb:.0f}",
                ]
            )
    _draw_headline(panels)
    yield table(
        "Class rules",
        [
            "Work",
            "Rules",
            "gfp",
            "Borgelt",
            "Ratio",
            "By hand",
            "Ratio",
            "MB added: gfp and Borgelt",
        ],
        rows,
    )


def permutations(bench: Bench) -> Iterator[str]:
    rows = []
    for name, data, min_count in RULE_JOBS:
        plain, shuffled = (
            bench.time(run.our_rules, data, min_count, options)
            for options in ({}, {"alpha": 0.05, "correction": "permutation"})
        )
        rows.append([name, plain, shuffled, ratio(199 * plain.median, shuffled.median)])
    yield table(
        "Correction by permutation", ["Work", "One run", "199 shuffles", "Gain on 199 runs"], rows
    )


def other_libraries(bench: Bench) -> Iterator[str]:
    rows = []
    for name, data, min_count in RULE_JOBS:
        timings = [
            bench.time(run.our_rules, data, min_count, {}),
            *(
                bench.time(run.rules_by_filtering, data, min_count, library)
                for library in ("rusket", "mlxtend")
            ),
        ]
        agreed(*timings)
        rows.append([name, *timings])
    yield table(
        "Class rules by mining everything and filtering", ["Work", "gfp", "rusket", "mlxtend"], rows
    )


def counting(bench: Bench) -> Iterator[str]:
    rows = []
    for job in FIMI.items():
        ready, from_lists = (
            bench.time(run.our_counts, *job, {"from_lists": from_lists})
            for from_lists in (False, True)
        )
        loops = [
            bench.time(loop, *job, repeats=3 if bench.is_full else 1)
            for loop in (run.counts_by_roaring, run.counts_by_integers)
        ]
        agreed(ready, from_lists, *loops)
        rows.append(
            [
                job[0],
                *loops,
                ready,
                ratio(_best(*loops), ready.median),
                from_lists,
                ratio(_best(*loops), from_lists.median),
            ]
        )
    yield table(
        "Counting 200,000 itemsets",
        ["Data", "Roaring loop", "Integer loop", "gfp, ready", "Ratio", "gfp, from lists", "Ratio"],
        rows,
    )


def engines(bench: Bench) -> Iterator[str]:
    jobs: list[tuple[str, Any, Any, int]] = [
        (name, run.our_rules, data, min_count) for name, data, min_count in RULE_JOBS
    ]
    jobs += [
        (f"Count, {name}", run.our_counts, name, min_count)
        for name, min_count in (FIMI | {"sparse": 12}).items()
    ]
    jobs += [("Mine, sparse", run.our_itemsets, "sparse", 12)]
    rows = []
    for name, contender, data, min_count in jobs:
        auto, *fixed = bench.alternate(
            *(Entry(contender, [data, min_count, {"engine": engine}]) for engine in ENGINES)
        )
        agreed(auto, *fixed)
        rows.append([name, auto, *fixed, ratio(auto.median, _best(*fixed))])
    yield table("Engines", ["Work", *ENGINES, "auto over the better"], rows)


def scaling(bench: Bench) -> Iterator[str]:
    rows = []
    for sizes in (
        [(100_000, 20_000), (1_000_000, 20_000), (10_000_000, 20_000)],
        [(100_000, 200_000), (100_000, 2_000_000)],
    ):
        before = Timing(added_mb=float("nan"))
        for n_rows, n_targets in sizes:
            now = bench.time(run.our_counts_at_scale, n_rows, n_targets, {})
            rows.append(
                [
                    f"{n_rows:,}",
                    f"{n_targets:,}",
                    now,
                    ratio(now.median, before.median),
                    f"{now.added_mb:.0f}",
                    ratio(now.added_mb, before.added_mb),
                ]
            )
            before = now
    yield table(
        "Ten times the rows, or the targets",
        ["Rows", "Targets", "Time", "Growth", "MB added", "Growth"],
        rows,
    )
    rows = []
    for name, contender, first, second in (
        ("Count 200,000 itemsets in 5,000,000 rows", run.our_counts_at_scale, 5_000_000, 200_000),
        (
            "Rules, simulation of 5,000,000 rows, count 50",
            run.our_rules,
            ["simulation", 5_000_000, 100, 0.01],
            50,
        ),
        ("Itemsets, sparse, count 4", run.our_itemsets, "sparse", 4),
        ("A small job: rules in 1,000 rows", run.our_rules, ["simulation", 1000, 20, 0.05], 2),
    ):
        one, two = bench.alternate(
            *(Entry(contender, [first, second, {"threads": threads}]) for threads in (1, 2))
        )
        agreed(one, two)
        rows.append([name, one, two, ratio(one.median, two.median)])
    yield table("Threads", ["Work", "One", "Two", "Gain"], rows)


def itemsets(bench: Bench) -> Iterator[str]:
    rows, condensed = [], []
    repeats = 3 if bench.is_full else 1
    for job in (FIMI | {"mushroom": 800}).items():
        ours = bench.time(run.our_itemsets, *job, {})
        peers = [
            bench.time(run.borgelt_itemsets, *job, algorithm, "s", "a", repeats=repeats)
            for algorithm in ("fpgrowth", "eclat")
        ]
        peers += [
            bench.time(run.rusket_itemsets, *job, algorithm, repeats=repeats)
            for algorithm in (("fpgrowth", "eclat") if bench.is_full else ())
        ]
        count_only = bench.time(run.borgelt_itemsets, *job, "fpgrowth", "s", "#", repeats=repeats)
        size = (agreed(ours, *peers) or [0])[0]
        agreed(count_only, Timing(answer=size))
        rows.append(
            [
                job[0],
                f"{size:,}",
                ours,
                *peers,
                ratio(_best(*peers), ours.median),
                count_only,
                ratio(count_only.median, ours.median),
            ]
        )
        for kind in ("closed", "maximal") if bench.is_full else ():
            ours = bench.time(run.our_itemsets, *job, {"kind": kind})
            peers = [
                bench.time(run.borgelt_itemsets, *job, algorithm, kind[0], "a", repeats=repeats)
                for algorithm in ("fpgrowth", "eclat")
            ]
            condensed.append(
                [
                    job[0],
                    kind,
                    f"{(agreed(ours, *peers) or [0])[0]:,}",
                    ours,
                    *peers,
                    ratio(_best(*peers), ours.median),
                ]
            )
    rusket = ["rusket fpgrowth", "rusket eclat"] if bench.is_full else []
    yield table(
        "Frequent itemsets from lists",
        [
            "Data",
            "Itemsets",
            "gfp",
            "pyfim fpgrowth",
            "pyfim eclat",
            *rusket,
            "Ratio",
            "pyfim, count only",
            "Ratio",
        ],
        rows,
    )
    if condensed:
        yield table(
            "Closed and maximal itemsets",
            ["Data", "Kind", "Itemsets", "gfp", "pyfim fpgrowth", "pyfim eclat", "Ratio"],
            condensed,
        )


def incremental(bench: Bench) -> Iterator[str]:
    rows = []
    for name, n_added, how in (
        ("Add 10,000 rows and list the itemsets", 10_000, "add and list"),
        ("Add one row of 40 items", 1, "add"),
    ):
        added, fresh = (bench.time(run.growing_itemsets, n_added, way) for way in (how, "fresh"))
        rows.append(
            [
                name,
                f"{(agreed(added, fresh) or [0])[0]:,}",
                added,
                fresh,
                ratio(fresh.median, added.median),
            ]
        )
    yield table(
        "Adding to 1,000,000 rows", ["Work", "Itemsets", "Incremental", "Fresh run", "Ratio"], rows
    )


def instruction_sets(bench: Bench) -> Iterator[str]:
    kernel, root = OUT / "kernel", OUT.parents[1]
    subprocess.run(["make", "-s", "build/c/libgfp.a"], cwd=root, check=True)
    subprocess.run(
        [
            "cc",
            "-O3",
            "-march=native",
            "-Icsrc",
            "bench/kernel.c",
            "build/c/libgfp.a",
            "-lm",
            "-pthread",
            "-o",
            kernel,
        ],
        cwd=root,
        check=True,
    )
    rows: list[list[Any]] = []
    for isa in ("avx512", "avx2", "neon", "portable"):
        if rates := subprocess.run(
            [kernel], env={"GFP_ISA": isa}, capture_output=True, text=True
        ).stdout.split():
            jobs: list[tuple[Any, Any, int]] = [
                (run.our_rules, LARGEST, 5),
                (run.our_counts, "connect", FIMI["connect"]),
            ]
            rows.append(
                [isa, *(bench.time(*job, {}, env={"GFP_ISA": isa}) for job in jobs), *rates]
            )
    for column in (1, 2):
        agreed(*(row[column] for row in rows))
    yield table(
        "Instruction sets",
        [
            "GFP_ISA",
            RULE_JOBS[0][0],
            "Count, connect",
            "Kernel, ns a word",
            "Popcount loop",
            "AND alone",
        ],
        rows,
    )
