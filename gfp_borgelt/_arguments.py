"""Checks of the types of arguments. Their ranges are checked in C, for both front ends."""

import numbers
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from ._errors import InputError

Engine: TypeAlias = Literal["auto", "fptree", "bitmap"]
Progress: TypeAlias = bool | Callable[[str, float | None], object] | None

ENGINES = ("auto", "fptree", "bitmap")
LARGEST_INT32 = 2**31 - 1
LARGEST_INT64 = 2**63 - 1
MIN_MEMORY = 65536


def whole(name: str, value: Any, least: int = 1, most: int = LARGEST_INT64) -> int:
    """A whole number from `least` up. Anything above `most` means the same as `most`."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or value < least or value % 1 != 0:
        raise InputError(f"{name} must be a whole number from {least} up, not {value!r}.")
    return min(int(value), most)


def bound(name: str, value: Any, most: int = LARGEST_INT32) -> int:
    """The same, with None as 0."""
    return 0 if value is None else whole(name, value, 1, most)


def share(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        raise InputError(f"{name} must be a number such as 0.05, not {value!r}.")
    return float(str(value)) if isinstance(value, np.floating) else float(value)


def significance(alpha: Any) -> float:
    if share("alpha", alpha) == 0:
        raise InputError("alpha must be above 0 and below 1, such as 0.05, not 0.")
    return share("alpha", alpha)


def choice(name: str, value: Any, choices: tuple[str, ...]) -> int:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return choices.index(value)


def listed(value: Any) -> list[Any]:
    """One value or several, as a list."""
    is_several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return list(value) if is_several else [value]


def byte_count(memory: Any) -> int:
    found = re.fullmatch(r"(\d+\.?\d*) ?([KMGT]?)(I?B)?", str(memory).upper())
    size = int(float(found[1]) * 1024 ** " KMGT".index(found[2] or " ")) if found else 0
    if size < MIN_MEMORY:
        raise InputError(f'memory must be 64K or more, such as "256M" or "2G", not {memory!r}.')
    return min(size, LARGEST_INT64)


class Default(str):
    """A default that can be told from the same text given by the caller."""


@dataclass(frozen=True)
class Threshold:
    name: str
    value: float

    @classmethod
    def one_of(cls, **given: Any) -> "Threshold":
        names: Collection[str] = [name for name, value in given.items() if value is not None]
        if len(names) != 1:
            raise InputError(f"Give exactly one of {', '.join(given)}.")
        (name,) = names
        return cls(name, (whole if name == "min_count" else share)(name, given[name]))

    @classmethod
    def if_any(cls, **given: Any) -> "Threshold | None":
        return None if all(value is None for value in given.values()) else cls.one_of(**given)


@dataclass(frozen=True)
class Run:
    """How to run a call. Zero is the default of each number."""

    engine: int = 0
    threads: int = 0
    max_results: int = 0
    progress: Progress = False

    @classmethod
    def of(
        cls, engine: Engine, threads: int | None, max_results: int | None, progress: Progress
    ) -> "Run":
        limit = bound("max_results", max_results)
        return cls(choice("engine", engine, ENGINES), bound("threads", threads), limit, progress)
