"""Against the programs that people run today, where they are on the path."""

import math
import shutil
import statistics
import subprocess
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from . import contenders, datasets
from .datasets import Unavailable
from .harness import BINARY, OUT, Bench, Entry, Timing, Trial, agreed, fingerprint, ratio, table
from .speed import LARGEST

COUNTS = {"chess": 1600, "mushroom": 400, "connect": 45_000, "retail": 10, "T10I4D100K": 10}
KINDS = {"all": ("s", "Ff_"), "closed": ("c", "Cf_"), "maximal": ("m", "Mf_")}

# Both write their own time, which leaves out starting R and reading, and then their results.
ARULES = """
suppressMessages(library(arules))
given <- commandArgs(TRUE)
baskets <- function(path) strsplit(readLines(path), " ")
rows <- transactions(baskets(given[2]))
if (given[1] == "rules") {
  took <- system.time(found <- apriori(
    rows, list(support = (as.numeric(given[3]) - 0.5) / length(rows), confidence = 0, minlen = 2,
               maxlen = 99, maxtime = 0),
    list(rhs = "-1", default = "lhs"), list(verbose = FALSE)))
  counts <- quality(found)$count
} else {
  wanted <- encode(baskets(given[3]), itemLabels(rows))
  took <- system.time(counts <- support(wanted, rows, type = "absolute", method = "tidlists"))
}
cat(took[["elapsed"]], counts)
"""


def _found(program: str) -> str:
    if path := shutil.which(program):
        return path
    raise Unavailable(f"{program} is not on the path")


def _written(name: str, rows: list[list[int]]) -> Path:
    path = OUT / f"{name}.dat"
    path.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    return path


def _of_lines(path: Path, n_rows: int) -> list[int]:
    """The programs differ on whether to list what is in every row, so that is left out."""
    numbers = np.fromstring(
        path.read_bytes().translate(bytes.maketrans(b"()", b"- ")), np.int32, sep=" "
    )
    path.unlink()
    ends = np.flatnonzero(numbers < 0)
    lengths, counts = np.diff(ends, prepend=-1) - 1, -numbers[ends]
    kept = counts < n_rows
    return fingerprint(lengths[kept], numbers[numbers >= 0][np.repeat(kept, lengths)], counts[kept])


def itemsets_to_file(program: str, name: str, kind: str) -> Trial:
    rows, output = datasets.fimi(name), OUT / f"{program}.txt"
    source, (letter, mode), count = _written(f"{name}-{program}", rows), KINDS[kind], COUNTS[name]
    command: list[Any] = [BINARY, "fpgrowth"] if program == "gfp" else [_found(program)]
    if program == "lcm":
        command += [mode, source, str(count), output]
    else:
        command += [f"-t{letter}", f"-s-{count}", "-v (%a)", source, output]
    return Trial(
        lambda: subprocess.run(command, capture_output=True, check=program != "lcm"),
        lambda _: _of_lines(output, len(rows)),
        lambda: output.unlink(missing_ok=True),
    )


def programs(bench: Bench) -> Iterator[str]:
    rows, gains = [], []
    for kind in KINDS:
        for name, count in COUNTS.items():
            ours, *theirs = replace(bench, is_full=False, repeats=5).alternate(
                *(
                    Entry(itemsets_to_file, [program, name, kind])
                    for program in ("gfp", "fpgrowth", "lcm")
                )
            )
            size = (agreed(ours, *theirs) or [0])[0]
            best = min((peer.median for peer in theirs if not peer.trouble), default=math.nan)
            gains.append(best / ours.median)
            rows.append(
                [f"{name} {count:,}", kind, f"{size:,}", ours, *theirs, ratio(gains[-1], 1)]
            )
    mean = math.exp(statistics.fmean(map(math.log, gains)))
    yield table(
        "Itemsets from a file to a file",
        ["Data and count", "Kind", "Itemsets", "`gfp fpgrowth`", "Borgelt", "LCM", "Ratio"],
        [*rows, ["Geometric mean", "", "", "", "", "", ratio(mean, 1)]],
    )


def by_arules(job: str) -> Trial:
    command: list[Any] = [_found("Rscript"), OUT / "arules.R", job]
    command[1].write_text(ARULES)
    if subprocess.run([command[0], "-e", "library(arules)"], capture_output=True).returncode:
        raise Unavailable("R has no arules")
    if job == "rules":
        command += [_written("rows", datasets.as_lists(*contenders.labelled(LARGEST))), "5"]
    else:
        rows, wanted = contenders.counting_job("retail", 4)
        command += [_written("rows", rows), _written("wanted", wanted)]
    return Trial(lambda: subprocess.check_output(command), lambda text: text.decode().split())


def counts_for_arules(job: str) -> Trial:
    if job == "rules":
        trial = contenders.our_rules(LARGEST, 5, {})
        return replace(trial, answer=lambda rules: sorted(rules.count.tolist()))
    trial = contenders.our_counts("retail", 4, {"from_lists": True})
    return replace(trial, answer=lambda counts: counts.tolist())


def arules(bench: Bench) -> Iterator[str]:
    rows = []
    for job, name in (("rules", "Simulation, pY 0.01, count 5"), ("count", "Count, retail")):
        theirs = replace(bench, seconds_cap=4 * bench.seconds_cap).time(by_arules, job, repeats=1)
        if not theirs.trouble:
            counts = list(map(int, theirs.answer[1:]))
            theirs = Timing(
                [float(theirs.answer[0])], answer=sorted(counts) if job == "rules" else counts
            )
        ours = bench.time(counts_for_arules, job)
        agreed(ours, theirs)
        rows.append([name, ours, theirs, ratio(theirs.median, ours.median)])
    yield table("R's arules", ["Work", "gfp", "arules", "Ratio"], rows)
