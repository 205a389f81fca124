"""Sets as a column of each library's frames."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._sets import Sets


def objects(values: Iterable[Any]) -> NDArray[np.object_]:
    return np.fromiter(values, object)


def plain_items(items: Sequence[Hashable]) -> list[Any]:
    """For a column that holds one type: mixed items become text, as do integers beyond 64 bits."""
    plain: list[Any] = list(items)
    types = set(map(type, plain))
    fits = types == {int} and min(plain) >= -(2**63) and max(plain) < 2**63
    return plain if fits or types in ({float}, {bool}) else list(map(str, plain))


def frozensets(sets: Sets, items: Sequence[Hashable]) -> NDArray[np.object_]:
    """Sets of one length at a time, so that no list is made for any."""
    named, made, lengths = objects(items), np.full(len(sets), None), sets.lengths
    for length in np.flatnonzero(np.bincount(lengths)).tolist():
        own = np.flatnonzero(lengths == length)
        if length == 1:
            used, which = np.unique(sets.items[sets.offsets[own]], return_inverse=True)
            made[own] = objects(map(frozenset, zip(named[used])))[which]
            continue
        columns = [named[sets.items[sets.offsets[own] + k]].tolist() for k in range(length)]
        made[own] = objects(
            map(frozenset, zip(*columns, strict=True) if length else [()] * len(own))
        )
    return made


def polars_lists(polars: Any, sets: Sets, items: Sequence[Hashable]) -> Any:
    cells = polars.Series("item", plain_items(items) or [""])[sets.items]
    lengths = sets.lengths
    if not len(cells):
        return polars.Series([[]] * len(sets), dtype=polars.List(cells.dtype))
    if lengths.min() == lengths.max():
        return cells.reshape((len(sets), -1)).arr.to_list()
    owners = polars.Series(
        "set", np.repeat(np.arange(len(sets), dtype=np.uint32), lengths)
    ).set_sorted()
    lists = (
        polars.DataFrame([owners, cells]).group_by("set", maintain_order=True).agg("item")["item"]
    )
    if lengths.all():
        return lists
    places = np.where(lengths > 0, np.cumsum(lengths > 0) - 1, len(lists))
    return lists.append(polars.Series([[]], dtype=lists.dtype)).gather(places)


def arrow_lists(arrow: Any, sets: Sets, items: Sequence[Hashable]) -> Any:
    cells = arrow.array(plain_items(items) or [""]).take(sets.items)
    if len(cells) < 2**31:
        return arrow.ListArray.from_arrays(sets.offsets.astype(np.int32), cells)
    return arrow.LargeListArray.from_arrays(sets.offsets, cells)
