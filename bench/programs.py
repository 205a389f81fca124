"""Against the programs that people run today, where they are on the path."""

import atexit
import math
import os
import re
import select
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
from .harness import (
    BINARY,
    NOT_RUN,
    OUT,
    Bench,
    Entry,
    Timing,
    Trial,
    agreed,
    fingerprint,
    ratio,
    table,
)
from .speed import LARGEST

COUNTS = {"chess": 1600, "mushroom": 400, "connect": 45_000, "retail": 10, "T10I4D100K": 10}
KINDS = {"all": ("s", "Ff_"), "closed": ("c", "Cf_"), "maximal": ("m", "Mf_")}
# Jobs on which the faster peer needs seconds.
LONG_JOBS = [
    ("chess", 1000, "all"),
    ("census", 55_000, "all"),
    ("long tail", 20, "all"),
    ("chess", 1000, "closed"),
    ("census", 15_000, "closed"),
    ("long tail", 20, "closed"),
    ("chess", 800, "maximal"),
    ("census", 20_000, "maximal"),
]
LONG_TAIL = 2_000_000, 100_000
PROGRAMS = ("gfp", "fpgrowth", "lcm")
HEADER = ["Data and count", "Kind", "Itemsets", "`gfp fpgrowth`", "Borgelt", "LCM", "Ratio"]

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


def _of_lines(text: bytes, n_rows: int) -> list[int]:
    """The programs differ on whether to list what is in every row, so that is left out."""
    numbers = np.fromstring(text.translate(bytes.maketrans(b"()", b"- ")), np.int32, sep=" ")
    ends = np.flatnonzero(numbers < 0)
    lengths, counts = np.diff(ends, prepend=-1) - 1, -numbers[ends]
    kept = counts < n_rows
    return fingerprint(lengths[kept], numbers[numbers >= 0][np.repeat(kept, lengths)], counts[kept])


def _of_many_lines(path: Path, n_rows: int) -> list[int]:
    """The number of lines, and the fingerprint of those whose count ends in 37."""
    n_lines, sample = 0, []
    with path.open("rb") as file:
        while text := file.read(1 << 24) + file.readline():
            n_lines += text.count(b"\n") - text.count(b"(%d)" % n_rows)
            for ending in re.finditer(rb"37\)\n", text):
                sample.append(text[text.rfind(b"\n", 0, ending.start()) + 1 : ending.end()])
    return [n_lines, *_of_lines(b"".join(sample), n_rows)]


def _command(program: str, kind: str, count: int, source: Path, output: Path) -> list[Any]:
    letter, mode = KINDS[kind]
    start = [BINARY, "fpgrowth"] if program == "gfp" else [_found(program)]
    if program == "lcm":
        return [*start, mode, source, str(count), output]
    return [*start, f"-t{letter}", f"-s-{count}", "-v (%a)", source, output]


def _taken(output: Path, answer: Any) -> Any:
    output.unlink()
    return answer


def itemsets_to_file(program: str, name: str, kind: str) -> Trial:
    rows, output = datasets.fimi(name), OUT / f"{program}-{os.getpid()}.txt"
    source = _written(output.stem, rows)
    atexit.register(source.unlink)
    command = _command(program, kind, COUNTS[name], source, output)
    return Trial(
        lambda: subprocess.run(command, capture_output=True, check=program != "lcm"),
        lambda _: _taken(output, _of_lines(output.read_bytes(), len(rows))),
        lambda: output.unlink(missing_ok=True),
    )


def _gain(ours: Timing, theirs: list[Timing]) -> float:
    return min((peer.median for peer in theirs if not peer.trouble), default=math.nan) / ours.median


def _mean(gains: list[float]) -> str:
    return ratio(math.exp(statistics.fmean(map(math.log, gains))), 1)


def _short_jobs(bench: Bench) -> str:
    rows, gains = [], []
    for kind in KINDS:
        for name, count in COUNTS.items():
            ours, *theirs = replace(bench, is_full=False, repeats=5).alternate(
                *(Entry(itemsets_to_file, [program, name, kind]) for program in PROGRAMS)
            )
            size = (agreed(ours, *theirs) or [0])[0]
            gains.append(_gain(ours, theirs))
            rows.append(
                [f"{name} {count:,}", kind, f"{size:,}", ours, *theirs, ratio(gains[-1], 1)]
            )
    return table(
        "Itemsets from a file to a file",
        HEADER,
        [*rows, ["Geometric mean", "", "", "", "", "", _mean(gains)]],
    )


def _peak_mb(command: list[Any], check: bool) -> float:
    """Runs it. The system's own figure for a child would start from the size of this process."""
    peak_kb = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        has_ended = os.pidfd_open(child.pid)
        while not select.select([has_ended], [], [], 0.01)[0]:
            if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{child.pid}/status").read_text()):
                peak_kb = int(found[1])
        os.close(has_ended)
    if check and child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return peak_kb / 1024


def long_job(program: str, source: str, n_rows: int, count: int, kind: str) -> Trial:
    """Its answer ends with its peak memory."""
    output = OUT / "long.txt"
    command = _command(program, kind, count, Path(source), output)
    return Trial(
        lambda: _peak_mb(command, check=program != "lcm"),
        lambda peak_mb: _taken(output, [*_of_many_lines(output, n_rows), peak_mb]),
        lambda: output.unlink(missing_ok=True),
    )


def _long_source(name: str) -> tuple[str, int]:
    if name == "long tail":
        rows = datasets.sparse_as_lists(datasets.sparse_baskets(*LONG_TAIL))
    else:
        rows = datasets.census_baskets() if name == "census" else datasets.fimi(name)
    return str(_written(name, rows)), len(rows)


def _long_jobs(bench: Bench) -> str:
    """Each peer runs once. Without --full, only the closed itemsets are mined."""
    rows: list[list[object]] = []
    gains, sources = [], {}
    for name, count, kind in LONG_JOBS:
        if kind != "closed" and not bench.is_full:
            continue
        try:
            if name not in sources:
                sources[name] = _long_source(name)
        except Unavailable as error:
            rows.append([f"{name} {count:,}", kind, "", f"{NOT_RUN}{error}", "", "", "", ""])
            continue
        ours, *theirs = timings = [
            bench.time(
                long_job, each, *sources[name], count, kind, repeats=3 if each == "gfp" else 1
            )
            for each in PROGRAMS
        ]
        peaks = ["-" if each.trouble else f"{each.answer[-1]:,.0f}" for each in timings]
        answers = [replace(each, answer=each.answer[:-1]) for each in timings if not each.trouble]
        size = (agreed(*answers) or [0])[0]
        gains.append(_gain(ours, theirs))
        job = [f"{name} {count:,}", kind, f"{size:,}"]
        rows.append([*job, *timings, ratio(gains[-1], 1), " / ".join(peaks)])
    return table(
        "Long jobs from a file to a file",
        [*HEADER, "Peak MB of each"],
        [*rows, ["Geometric mean", "", "", "", "", "", _mean(gains), ""]],
    )


def programs(bench: Bench) -> Iterator[str]:
    yield _short_jobs(bench)
    yield _long_jobs(bench)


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
