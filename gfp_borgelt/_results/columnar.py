"""What Rules and Itemsets share."""

import io
import operator
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._files import FilePath, replacing
from .._items import Vocabulary, from_json, to_json
from .._native import results as native
from .._native.results import Found, Names
from .._schema import Schema
from .._storage import Arrays, Saved, sets_as_arrays

SHOWN = 10

Same = TypeVar("Same", bound="Columnar")


def frozen(values: NDArray[Any]) -> NDArray[Any]:
    view = values.view()
    view.flags.writeable = False
    return view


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

    def _frozensets(self) -> list[frozenset[Hashable]]:
        return list(map(frozenset, self._found.sets.as_lists(self._vocabulary.items)))

    def _item_lists(self) -> list[list[Any]]:
        """For Polars, whose lists hold one type: mixed items become text."""
        items = self._vocabulary.items
        return list(
            self._found.sets.as_lists(
                items if set(map(type, items)) in ({int}, {float}) else self._names().items or ()
            )
        )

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
