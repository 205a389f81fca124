"""Iterables of iterables of items, as numbers."""

from collections.abc import Hashable, Iterable, Mapping
from importlib import import_module
from itertools import chain, pairwise
from typing import Any, NoReturn

import numpy as np

from .._errors import InputError
from .._items import is_missing, sort_order
from .._native.data import measure_rows, number_items
from .._sets import NO_ITEM, Codes, Counts, Sets

# Ctrl-C is seen between chunks.
CHUNK_ITEMS = 1 << 20
_PLAIN_ROWS = {list, tuple, set, frozenset}


def _checked(row: Any, noun: str) -> Any:
    if isinstance(row, str | bytes):
        raise InputError(
            f"Each {noun} must be a list of items, not a string such as {row[:40]!r}: "
            f"split it, or write [{row[:40]!r}] for one item."
        )
    if isinstance(row, Mapping):
        raise InputError(
            f"Each {noun} must be a list of items, not a dict: "
            "make a data frame of the records, or pass their keys."
        )
    if hasattr(row, "tolist") and np.ndim(row) == 1:
        return row.tolist()
    if isinstance(row, Iterable):
        return tuple(row)
    if noun == "basket" and is_missing(row):
        return ()
    raise InputError(
        f"Each {noun} must be a list of items, not {row!r}: write [{row!r}] for one item."
    )


def _plain_rows(rows: Any, noun: str) -> tuple[list[Any], Counts]:
    """And their offsets."""
    for method in ("to_pylist", "to_list"):
        if hasattr(rows, method):
            rows = getattr(rows, method)()
    if isinstance(rows, str | bytes | Mapping) or not isinstance(rows, Iterable):
        hint = (
            ": make a data frame of its columns, or pass its values"
            if isinstance(rows, Mapping)
            else ""
        )
        raise InputError(f"Expected a list of {noun}s, not a {type(rows).__name__}{hint}.")
    rows = list(rows) if isinstance(rows, tuple) else rows
    if type(rows) is list and (offsets := measure_rows(rows)) is not None:
        return rows, offsets
    # Copying also guards against a generator that refills one list.
    plain = [tuple(row) if type(row) in _PLAIN_ROWS else _checked(row, noun) for row in rows]
    return plain, np.cumsum([0, *map(len, plain)], dtype=np.int64)


def _flattened(rows: Any) -> tuple[Any, Any] | None:
    """The lengths and all the items of rows that are already in arrays of numbers or strings."""
    if hasattr(getattr(rows, "dtype", None), "pyarrow_dtype"):
        rows = rows.array.__arrow_array__()
    if type(rows) is np.ndarray and rows.ndim == 2 and rows.dtype.kind in "iufUO":
        return np.full(len(rows), rows.shape[1]), rows.reshape(-1)
    if str(getattr(rows, "type", "")).startswith(("list<", "large_list<", "fixed_size_list<")):
        compute = import_module("pyarrow.compute")
        return np.asarray(compute.list_value_length(rows).fill_null(0)), compute.list_flatten(rows)
    if hasattr(rows, "explode") and str(getattr(rows, "dtype", "")).startswith("List("):
        lengths = rows.list.len().fill_null(0)
        return lengths.to_numpy(), rows.filter(lengths > 0).explode()
    if (
        getattr(rows, "dtype", None) == np.dtype(object)
        and np.ndim(rows) == 1
        and set(map(type, rows)) == {np.ndarray}
    ):
        arrays = list(rows)
        if len({(array.dtype, array.ndim) for array in arrays}) == 1 and arrays[0].ndim == 1:
            return np.fromiter(map(len, arrays), np.int64, len(arrays)), np.concatenate(arrays)
    return None


def numbered(cells: Any) -> tuple[Codes, list[Hashable]]:
    """Each cell's number, and the distinct cells, which may include a missing one."""
    if hasattr(getattr(cells, "type", None), "index_type"):
        cells = cells.cast(cells.type.value_type)
    elif hasattr(cells, "replace_strict") and str(cells.dtype).startswith(("Categorical", "Enum")):
        cells = cells.cast(str)
    if hasattr(cells, "dictionary_encode") and str(cells.type).startswith(
        ("int", "uint", "string", "large_string")
    ):
        coded = cells.dictionary_encode()
        coded = coded.combine_chunks() if hasattr(coded, "chunks") else coded
        # Arrow loses a null in a dictionary when it joins chunks, so that comes last here.
        items = coded.dictionary.to_pylist() + [None] * bool(coded.null_count)
        return np.asarray(coded.indices.fill_null(len(items) - 1)).astype(np.uint32), items
    if hasattr(cells, "replace_strict") and (
        cells.dtype.is_integer() or str(cells.dtype) == "String"
    ):
        items = cells.unique().to_list()
        return cells.replace_strict(items, list(range(len(items)))).to_numpy().astype(
            np.uint32
        ), items
    if (
        isinstance(cells, np.ndarray)
        and cells.dtype.kind in "iu"
        and len(cells)
        and int(cells.max()) - int(cells.min()) < len(cells) + CHUNK_ITEMS
        and cells.max() < 2**63
    ):
        places = cells.astype(np.int64, copy=False) - int(cells.min())
        present = np.flatnonzero(np.bincount(places))
        codes = np.zeros(present[-1] + 1, np.uint32)
        codes[present] = np.arange(len(present))
        return codes[places], list((present + int(cells.min())).tolist())
    method = next((name for name in ("to_pylist", "to_list", "tolist") if hasattr(cells, name)), "")
    sets, items = encode([getattr(cells, method)() if method else list(cells)], "value")
    return sets.items, items


def encode(rows: Any, noun: str) -> tuple[Sets, list[Hashable]]:
    """The rows, with their items numbered, and those items."""
    if (flat := _flattened(rows)) is not None:
        codes, items = numbered(flat[1])
        return Sets.of(flat[0], codes), items
    plain, offsets = _plain_rows(rows, noun)
    codes = np.empty(offsets[-1], np.uint32)
    numbers: dict[Hashable, int] = {}
    cuts = [*np.searchsorted(offsets, range(0, len(codes), CHUNK_ITEMS)).tolist(), len(plain)]
    for first, end in pairwise(cuts):
        if not number_items(plain, first, end, numbers, codes[offsets[first] : offsets[end]]):
            _explain_failure(plain[first:end], numbers)
    return Sets(offsets, codes), list(numbers)


def _explain_failure(rows: list[Any], numbers: dict[Hashable, int]) -> NoReturn:
    try:
        numbers.update(dict.fromkeys(chain.from_iterable(rows), 0))
    except TypeError as error:
        raise InputError(
            f"Items must be hashable, such as strings, numbers or tuples ({error}): "
            "make each item one value, such as a record's name."
        ) from error
    raise InputError(
        "The rows changed while they were being read, or memory ran out: pass a copy of them."
    )


def renumber(
    items: list[Hashable], ignored: Iterable[Hashable] = ()
) -> tuple[Codes, list[Hashable]]:
    """Each item's number in sorted order, and the items in that order. Padding gets NO_ITEM."""
    left_out = set(ignored)
    may_be_missing = not set(map(type, items)) <= {str, int}
    kept = [
        number
        for number, item in enumerate(items)
        if not (may_be_missing and is_missing(item)) and item not in left_out
    ]
    order = [kept[position] for position in sort_order([items[number] for number in kept])]
    recode = np.full(len(items), NO_ITEM, np.uint32)
    recode[order] = np.arange(len(order))
    return recode, [items[number] for number in order]
