"""Users' items, which may be any hashable objects, as numbers, as names and as JSON."""

import datetime
import decimal
import json
import re
import uuid
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from ._errors import InputError
from ._sets import NO_ITEM, Codes

_MARK = "\x01"
_INT_OFFSET = 2**63
_UNFIT_FOR_C = re.compile("^\x01|[\0\ud800-\udfff]")

# Types that JSON lacks, with how each is written and read.
_TEXT_FORMS: dict[str, tuple[type, Callable[[Any], str], Callable[[str], Any]]] = {
    "float": (float, float.hex, float.fromhex),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
    "datetime": (datetime.datetime, datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "date": (datetime.date, datetime.date.isoformat, datetime.date.fromisoformat),
    "time": (datetime.time, datetime.time.isoformat, datetime.time.fromisoformat),
    "decimal": (decimal.Decimal, str, decimal.Decimal),
    "uuid": (uuid.UUID, str, uuid.UUID),
}


def to_json(item: Any) -> Any:
    if item is None or type(item) in (str, int, bool):
        return item
    if isinstance(item, np.generic) and item.dtype.kind in "biufUSmM":
        plain = int(item.astype(np.int64)) if item.dtype.kind in "mM" else item.item()
        return {"numpy": [item.dtype.str, to_json(plain)]}
    if type(item) is tuple:
        return {"tuple": [to_json(part) for part in item]}
    if type(item) is frozenset:
        return {"frozenset": sorted((to_json(part) for part in item), key=json.dumps)}
    for tag, (kind, write, read) in _TEXT_FORMS.items():
        if isinstance(item, kind) and (read(write(item)) == item or item != item):
            return {tag: write(item)}
    raise InputError(
        f"An item of type {type(item).__name__} cannot be saved or sent to a worker: use strings, "
        "numbers, bytes, dates, or tuples of these."
    )


def to_json_or(item: Any, fallback: Any) -> Any:
    try:
        return to_json(item)
    except InputError:
        return fallback


def from_json(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    ((tag, body),) = value.items()
    if tag == "numpy":
        dtype = np.dtype(str(body[0]))
        if dtype.kind not in "biufUSmM" or (dtype.kind in "US" and dtype.itemsize > 2**20):
            raise ValueError("not the type of an item")
        return np.array([from_json(body[1])], dtype=dtype).reshape(())[()]
    if tag in ("tuple", "frozenset"):
        return (tuple if tag == "tuple" else frozenset)(map(from_json, body))
    return _TEXT_FORMS[tag][2](body)


def to_name(item: Any) -> str:
    """A name that is the same in every process. Strings and integers keep their order."""
    if isinstance(item, str) and item and not _UNFIT_FOR_C.search(item):
        return item
    plain = item.item() if isinstance(item, np.number | np.bool_ | np.str_) else item
    if isinstance(plain, int | float) and abs(plain) < _INT_OFFSET and plain % 1 == 0:
        return f"{_MARK}i{int(plain) + _INT_OFFSET:016x}"
    return f"{_MARK}j{json.dumps(to_json(plain))}"


def name_or_text(item: Any) -> str:
    try:
        return to_name(item)
    except InputError:
        return str(item)


def from_name(name: str) -> Any:
    if name.startswith(_MARK + "i"):
        return int(name[2:], 16) - _INT_OFFSET
    return from_json(json.loads(name[2:])) if name.startswith(_MARK + "j") else name


def with_plain_names(note: str) -> str:
    """The library quotes names with a question mark in place of the mark."""
    note = re.sub(r"\?(i[0-9a-f]{16})", lambda name: str(from_name(_MARK + name[1])), note)
    first, *pieces = re.split(r"(?<=[' ])\?j(?=[{\"])", note)
    for piece in pieces:
        # A long name may have been cut short.
        with suppress(ValueError):
            item, end = json.JSONDecoder().raw_decode(piece)
            piece = f"{from_json(item)}{piece[end:]}"
        first += piece
    return first


def _sort_key(item: Any) -> tuple[str, str]:
    try:
        return "", to_name(item)
    except InputError:
        return type(item).__name__, repr(item)


def sort_order(items: Sequence[Any]) -> list[int]:
    """The order in which items are numbered, so that the order of the rows decides no tie."""
    kinds = set(map(type, items))
    keys = items if kinds in ({str}, {int}) else [_sort_key(item) for item in items]
    return sorted(range(len(items)), key=keys.__getitem__)


def is_missing(item: Any) -> bool:
    """None, NaN, and the missing values of pandas."""
    return item is None or type(item).__name__ == "NAType" or bool(item != item)


class NumberedSets:
    """The base of results, by which the layers below them can tell one from data."""


class Vocabulary:
    """Items by number."""

    def __init__(self, items: Sequence[Hashable]) -> None:
        self.items = items

    def __len__(self) -> int:
        return len(self.items)

    def __reduce__(self) -> tuple[Any, ...]:
        return Vocabulary, (self.items,)

    @cached_property
    def numbers(self) -> dict[Hashable, int]:
        return {item: number for number, item in enumerate(self.items)}

    def numbers_of(self, items: Sequence[Hashable]) -> Codes:
        return np.fromiter(map(self.numbers.get, items, repeat(NO_ITEM)), np.uint32, len(items))

    def plus(self, fresh: Sequence[Hashable]) -> "Vocabulary":
        return _Grown(list(self.items), dict(self.numbers)).plus(fresh)


class _Grown(Vocabulary):
    """The start of a list that later vocabularies share, so growing costs only what is new."""

    def __init__(self, shared: list[Hashable], numbers: dict[Hashable, int]) -> None:
        self._shared, self._numbers, self._size = shared, numbers, len(shared)

    def __len__(self) -> int:
        return self._size

    @cached_property
    def items(self) -> Sequence[Hashable]:  # type: ignore[override]
        return self._shared[: self._size]

    def numbers_of(self, items: Sequence[Hashable]) -> Codes:
        found = np.fromiter(map(self._numbers.get, items, repeat(NO_ITEM)), np.uint32, len(items))
        found[found >= self._size] = NO_ITEM
        return found

    def plus(self, fresh: Sequence[Hashable]) -> Vocabulary:
        if len(self._shared) > self._size:
            return super().plus(fresh)
        self._shared += fresh
        self._numbers.update((item, self._size + k) for k, item in enumerate(fresh))
        return _Grown(self._shared, self._numbers)
