"""What Rules and Itemsets share."""

import io
import operator
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._files import FilePath, replacing
from .._items import Vocabulary, from_json, to_json
from .._native import results as native
from .._native.results import Found, Names
from .._schema import Schema
from .._sets import Sets
from .._storage import Arrays, Saved, sets_as_arrays

SHOWN = 10

Same = TypeVar("Same", bound="Columnar")


def frozen(values: NDArray[Any]) -> NDArray[Any]:
    view = values.view()
    view.flags.writeable = False
    return view


def objects(values: Iterable[Any]) -> NDArray[np.object_]:
    return np.fromiter(values, object)


def plain_items(items: Sequence[Hashable]) -> list[Any]:
    """For a column that holds one type: mixed items become text."""
    return (
        list(items) if set(map(type, items)) in ({int}, {float}, {bool}) else list(map(str, items))
    )


def polars_lists(polars: Any, sets: Sets, items: Sequence[Hashable]) -> Any:
    cells, lengths = (
        polars.Series("item", plain_items(items) or [""]).gather(sets.items),
        sets.lengths,
    )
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


class Columnar(ABC):
    """Results as arrays. No Python object is made per result until one is asked for."""

    _found: Found
    _vocabulary: Vocabulary
    _consequents: Sequence[Hashable] = ()

    @classmethod
    def _of(
        cls: type[Same], found: Found, vocabulary: Vocabulary, consequents: Sequence[Hashable] = ()
    ) -> Same:
        result = cls.__new__(cls)
        result._found, result._vocabulary, result._consequents = found, vocabulary, consequents
        return result

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if (coding := self._found.schema) is not None:
            self._found = replace(self._found, schema=coding.migrated(self._vocabulary.items))

    def __len__(self) -> int:
        return len(self._found.sets)

    def _select(self: Same, key: Any) -> Same:
        if isinstance(key, slice):
            positions = np.arange(*key.indices(len(self)))
        elif isinstance(key, int | np.integer):
            positions = np.array([range(len(self))[operator.index(key)]])
        else:
            positions = np.arange(len(self))[
                np.asarray(key) if np.size(key) else np.zeros(0, int)
            ].reshape(-1)
        return self._of(self._found.take(positions), self._vocabulary, self._consequents)

    def _pick(self, key: Any) -> Any:
        """One result for a position, and otherwise a selection."""
        selected = self._select(key)
        return next(iter(selected)) if isinstance(key, int | np.integer) else selected

    @abstractmethod
    def __iter__(self) -> Iterator[Any]: ...

    @property
    def total(self) -> int:
        """The number of rows, or their weight, that supports are shares of."""
        return self._found.total

    @property
    def bins(self) -> dict[str, list[float]]:
        """The edges of each binned column, in the form that `bins=` takes."""
        return self._found.schema.edges if self._found.schema else {}

    def _names(self) -> Names:
        return Names(
            [str(item) for item in self._vocabulary.items],
            [str(item) for item in self._consequents],
        )

    def _frozensets(self) -> NDArray[np.object_]:
        """Sets of one length at a time, so that no list is made for any."""
        sets = self._found.sets
        items, made = objects(self._vocabulary.items), np.full(len(sets), None)
        lengths = sets.lengths
        for length in np.flatnonzero(np.bincount(lengths)).tolist():
            own = np.flatnonzero(lengths == length)
            columns = [items[sets.items[sets.offsets[own] + k]].tolist() for k in range(length)]
            made[own] = objects(
                map(frozenset, zip(*columns, strict=True) if length else [()] * len(own))
            )
        return made

    def to_csv(self, path: FilePath) -> None:
        """Writes what `gfp --format csv` does. Items are joined by " & "."""
        with replacing(path) as stream:
            native.write(self._found, self._names(), "csv", stream)

    def __repr__(self) -> str:
        text, noun = io.BytesIO(), type(self).__name__
        native.write(self._select(slice(SHOWN))._found, self._names(), "text", text)
        more = f"... and {len(self) - SHOWN:,} more" if len(self) > SHOWN else ""
        return f"{noun}: {len(self):,}\n{text.getvalue().decode()}{more}".rstrip("\n")

    def _stored(self) -> tuple[dict[str, Any], Arrays]:
        found = self._found
        fields = {
            "items": [to_json(item) for item in self._vocabulary.items],
            "total": found.total,
            "schema": found.schema and found.schema.to_json(),
        }
        return fields, {**sets_as_arrays("sets", found.sets), "count": found.count}


def restore_shared(saved: Saved) -> tuple[Found, Vocabulary]:
    vocabulary = Vocabulary([from_json(item) for item in saved.fields["items"]])
    sets, total = saved.sets("sets", len(vocabulary)), saved.number("total")
    count = saved.counts("count", len(sets), total) if saved.has("count") else None
    schema = None if saved.fields["schema"] is None else Schema.from_json(saved.fields["schema"])
    return Found(
        sets, count, total, schema=schema and schema.migrated(vocabulary.items)
    ), vocabulary
