"""Runs one contender on one workload in a process of its own, under caps on time and memory."""

import json
import math
import os
import random
import reprlib
import resource
import signal
import statistics
import subprocess
import sys
import sysconfig
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from .datasets import Unavailable

OUT = Path(__file__).parent / "out"
BINARY = Path(os.environ.get("GFP_BENCH_BINARY") or Path(sysconfig.get_path("scripts"), "gfp"))
MEMORY_CAP = 12 << 30
# Repeats stop once they have taken this long.
PATIENCE_SECONDS = 3
TURNS = 25
# Long enough for short calls to find their caches warm.
TURN_SECONDS = 0.05
NOT_RUN = "not run: "


@dataclass(frozen=True)
class Trial:
    """`work` is timed. `answer` turns its result into something that contenders must agree on."""

    work: Callable[[], Any]
    answer: Callable[[Any], Any]
    reset: Callable[[], object] = lambda: None


@dataclass(frozen=True)
class Entry:
    """How a process makes its Trial."""

    maker: Callable[..., Trial]
    arguments: Sequence[Any]
    env: dict[str, str] | None = None


@dataclass
class Timing:
    seconds: list[float] = field(default_factory=list)
    cpu_seconds: float = 0
    added_mb: float = 0
    peak_mb: float = 0
    answer: Any = None
    trouble: str = ""

    @property
    def median(self) -> float:
        return statistics.median(self.seconds) if self.seconds else float("nan")

    def __str__(self) -> str:
        if self.trouble:
            return self.trouble
        low, high = np.quantile(self.seconds, [0.25, 0.75])
        spread = f" ±{(high - low) / 2 / self.median:.0%}" if len(self.seconds) > 1 else ""
        return (
            f"{self.median:.3g} s" if self.median >= 0.9995 else f"{1000 * self.median:.3g} ms"
        ) + spread


def earlier_environment() -> dict[str, str] | None:
    """That in which the package and the command are those of another checkout, built with make."""
    if "GFP_EARLIER" not in os.environ:
        return None
    checkout, link = Path(os.environ["GFP_EARLIER"]).resolve(), OUT / "earlier" / "gfp_borgelt"
    link.parent.mkdir(exist_ok=True)
    link.unlink(missing_ok=True)
    link.symlink_to(checkout / "gfp_borgelt")
    return {
        "PYTHONSAFEPATH": "1",
        "PYTHONPATH": f"{link.parent}{os.pathsep}{Path.cwd()}",
        "GFP_BENCH_BINARY": str(checkout / "gfp"),
    }


def fingerprint(lengths: Any, items: Any, *columns: Any) -> list[int]:
    """The number of results and a hash of them, whatever their order and that of their items."""

    def mix(values: Any) -> Any:
        values = (np.asarray(values).astype(np.uint64) + np.uint64(1)) * np.uint64(
            0x9E3779B97F4A7C15
        )
        return (values ^ values >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)

    sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(mix(np.asarray(items, np.int64)))])
    hashes = np.diff(sums[np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])])
    for column in columns:
        hashes = mix(hashes) + np.asarray(column, np.uint64)
    return [len(hashes), int(mix(hashes).sum())]


def _megabytes(name: str) -> float:
    return int(Path("/proc/self/status").read_text().split(f"{name}:")[1].split()[0]) / 1024


def _repeats(timing: Timing, most: int) -> Iterator[None]:
    while len(timing.seconds) < most and sum(timing.seconds) < PATIENCE_SECONDS:
        yield


def _turns(seconds_cap: int) -> Iterator[None]:
    """Writes a line when idle, and takes a turn for each line read."""
    while True:
        signal.alarm(0)
        print(flush=True)
        if not sys.stdin.readline():
            return
        signal.alarm(seconds_cap)
        end = time.perf_counter() + TURN_SECONDS
        yield
        while time.perf_counter() < end:
            yield


def _time_here(trial: Trial, timing: Timing, calls: Iterator[None]) -> None:
    result, before = None, _megabytes("VmRSS")
    # This forgets the peak that preparing the input reached.
    Path("/proc/self/clear_refs").write_text("5")
    for _ in calls:
        result = None
        trial.reset()
        cpu, start = time.process_time(), time.perf_counter()
        result = trial.work()
        timing.seconds.append(time.perf_counter() - start)
        timing.cpu_seconds += time.process_time() - cpu
        timing.peak_mb = timing.peak_mb or _megabytes("VmHWM")
    timing.cpu_seconds /= len(timing.seconds)
    timing.added_mb, timing.answer = timing.peak_mb - before, trial.answer(result)


def _give_turn(child: subprocess.Popen[str]) -> bool:
    assert child.stdin
    print(file=child.stdin, flush=True)
    return _is_idle(child)


def _is_idle(child: subprocess.Popen[str]) -> bool:
    """Waits until it is, or has died."""
    assert child.stdout
    return bool(child.stdout.readline())


@dataclass
class Bench:
    is_full: bool
    repeats: int
    samples: int
    seconds_cap: float
    records: list[dict[str, Any]] = field(default_factory=list)

    def time(
        self,
        maker: Callable[..., Trial],
        *arguments: Any,
        env: dict[str, str] | None = None,
        repeats: int | None = None,
    ) -> Timing:
        entry = Entry(maker, arguments, env)
        with self._start(entry, repeats or self.repeats) as child:
            return self._finish(entry, child)

    def alternate(self, *entries: Entry) -> list[Timing]:
        """For close contenders: short turns, so that a slow spell of the machine falls on all."""
        with ExitStack() as stack:
            children = [stack.enter_context(self._start(entry, None)) for entry in entries]
            running, order = list(filter(_is_idle, children)), random.Random(0)
            for _ in range(TURNS if self.is_full else self.repeats):
                order.shuffle(running)
                running = list(filter(_give_turn, running))
            return list(map(self._finish, entries, children))

    def _start(self, entry: Entry, repeats: int | None) -> subprocess.Popen[str]:
        """Without a number of repeats, the process waits for its turns."""
        maker, cap = entry.maker, math.ceil(self.seconds_cap)
        request = json.dumps([maker.__module__, maker.__name__, entry.arguments, repeats, cap])
        return subprocess.Popen(
            [sys.executable, "-m", __name__, request],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | (entry.env or {}),
            start_new_session=True,
        )

    def _finish(self, entry: Entry, child: subprocess.Popen[str]) -> Timing:
        late = Timing(trouble=f"over {self.seconds_cap:.0f} s")
        try:
            output, errors = child.communicate(timeout=self.seconds_cap)
        except subprocess.TimeoutExpired:
            os.killpg(child.pid, signal.SIGKILL)
            timing = late
        else:
            if child.returncode == 0:
                timing = Timing(**json.loads(output.splitlines()[-1]))
            elif child.returncode == -signal.SIGALRM:
                timing = late
            elif NOT_RUN in errors:
                timing = Timing(trouble=errors[errors.index(NOT_RUN) :].strip())
            elif (
                "MemoryError" in errors
                or "memory allocation" in errors
                or child.returncode == -signal.SIGKILL
            ):
                timing = Timing(trouble=f"over {MEMORY_CAP >> 30} GB")
            else:
                raise RuntimeError(f"{entry} failed:\n{errors}")
        self.records.append(
            {"contender": entry.maker.__name__, "arguments": entry.arguments, "env": entry.env}
            | vars(timing)
        )
        return timing


def agreed(*timings: Timing) -> Any:
    """The answer, which must be the same for all that finished."""
    answers = [timing.answer for timing in timings if not timing.trouble]
    if any(answer != answers[0] for answer in answers):
        raise AssertionError(f"The answers differ: {reprlib.repr(answers)}")
    return answers[0] if answers else None


def ratio(slow: float, fast: float) -> str:
    value = slow / fast
    return (
        "-"
        if np.isnan(value)
        else f"{value:,.0f}x"
        if value >= 20
        else f"{value:.1f}x"
        if value >= 3
        else f"{value:.2f}x"
    )


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"### {title}\n\n" + "".join(
        "| " + " | ".join(map(str, line)) + " |\n" for line in lines
    )


if __name__ == "__main__":
    module, name, arguments, repeats, cap = json.loads(sys.argv[1])
    if "spark" not in name:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    if not repeats:
        signal.alarm(cap)
    outcome = Timing()
    try:
        _time_here(
            getattr(import_module(module), name)(*arguments),
            outcome,
            _repeats(outcome, repeats) if repeats else _turns(cap),
        )
    except (Unavailable, ModuleNotFoundError) as error:
        sys.exit(f"{NOT_RUN}{error}")
    print(json.dumps(vars(outcome)))
