"""What Rules, Segments and Itemsets share."""

import io
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice
from .._blocks.naming import Lookup
from .._errors import require
from .._files import FilePath, replacing
from .._items import NumberedSets, Vocabulary
from .._native import results as native
from .._native.results import Names, Result
from .._sets import Sets
from . import saving
from .lists import arrow_lists, frozensets, polars_lists

SHOWN = 10

Same = TypeVar("Same", bound="Columnar")


def frozen(values: NDArray[Any]) -> NDArray[Any]:
    view = values.view()
    view.flags.writeable = False
    return view


class Columnar(NumberedSets, ABC):
    """Results as arrays. No Python object is made per result until one is asked for."""

    _SORTABLE: ClassVar[tuple[str, ...]]
    _found: Result
    _vocabulary: Vocabulary
    _consequents: Sequence[Hashable] = ()

    @classmethod
    def _of(
        cls: type[Same], found: Result, vocabulary: Vocabulary, consequents: Sequence[Hashable] = ()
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

    def _lookup(self, *more: Any) -> Lookup:
        return Lookup.of(self._found, self._vocabulary, *more)

    def _names(self) -> Names:
        return Names(
            [str(item) for item in self._vocabulary.items],
            [str(item) for item in self._consequents],
        )

    def _view(self) -> dict[str, Any]:
        return native.view_of(self._found, self._names())

    @abstractmethod
    def _columns(self, lists: Callable[[Sets, Sequence[Hashable]], Any]) -> dict[str, Any]:
        """Those of a frame. `lists` makes a column of sets."""

    def _sort_keys(self, by: str) -> NDArray[Any]:
        return np.asarray(self._found.sets.lengths if by == "length" else getattr(self, by))

    def sort(self: Same, by: str, descending: bool = True) -> Same:
        """Put the results in the order of a column. Ties keep their order, and NaN comes last.

        Parameters
        ----------
        by
            The name of a measure or a count, such as "lift" or "count", or "length".
        descending
            Whether the largest comes first. The best p-value is the smallest, so pass False there.

        Returns
        -------
        Rules or Segments or Itemsets
            The same results in the new order.

        Examples
        --------
        >>> found = gfp.frequent_itemsets([["a", "b"], ["a"]], min_count=1)
        >>> found.sort("count", descending=False).count.tolist()
        [1, 1, 2]
        """
        choice("by", by, self._SORTABLE)
        keys = self._sort_keys(by)
        return self._select(np.argsort(-keys if descending else keys, kind="stable"))

    def to_pandas(self) -> Any:
        """Make a pandas frame, with mlxtend's columns first and each set as a frozenset.

        Returns
        -------
        pandas.DataFrame
            A row for each result.

        Examples
        --------
        >>> list(gfp.frequent_itemsets([["a"]], min_count=1).to_pandas())
        ['support', 'itemsets', 'count']
        """
        pandas = require("pandas", "to_pandas")
        return pandas.DataFrame(
            self._columns(lambda sets, items: pandas.Series(frozensets(sets, items), dtype=object))
        )

    def to_polars(self) -> Any:
        """Make a Polars frame with the columns of `to_pandas`, and each set as a list.

        Returns
        -------
        polars.DataFrame
            A row for each result.

        Examples
        --------
        >>> gfp.frequent_itemsets([["a"]], min_count=1).to_polars().row(0)
        (1.0, ['a'], 1)
        """
        polars = require("polars", "to_polars")
        return polars.DataFrame(self._columns(partial(polars_lists, polars)))

    def to_arrow(self) -> Any:
        """Make an Arrow table with the columns of `to_pandas`, and each set as a list.

        Returns
        -------
        pyarrow.Table
            A row for each result.

        Examples
        --------
        >>> gfp.frequent_itemsets([["a"]], min_count=1).to_arrow().to_pylist()
        [{'support': 1.0, 'itemsets': ['a'], 'count': 1}]
        """
        arrow = require("pyarrow", "to_arrow")
        return arrow.table(self._columns(partial(arrow_lists, arrow)))

    def to_parquet(self, path: FilePath) -> None:
        """Write the table of `to_arrow` as a Parquet file.

        Parameters
        ----------
        path
            The file, which is replaced only once the new one is complete.

        Examples
        --------
        >>> gfp.frequent_itemsets([["a"]], min_count=1).to_parquet("itemsets.parquet")
        """
        table = self.to_arrow()
        with replacing(path) as stream:
            require("pyarrow.parquet", "to_parquet").write_table(table, stream)

    def save(self, path: FilePath) -> None:
        """Write a file that `gfp.load` opens. `gfp evaluate` and `gfp score` take it too.

        Parameters
        ----------
        path
            The file, which is replaced only once the new one is complete.

        Examples
        --------
        >>> gfp.explain("examples/machines.csv", "failure").save("saved.gfp")
        >>> len(gfp.load("saved.gfp"))
        3
        """
        found = self._found.with_unmatched_rate()
        saving.save(path, found, self._vocabulary.items, self._consequents)

    def to_csv(self, path: FilePath) -> None:
        """Write the CSV file that the command writes, with items joined by " & ".

        Parameters
        ----------
        path
            The file, which is replaced only once the new one is complete.

        Examples
        --------
        >>> gfp.frequent_itemsets([["a"]], min_count=1).to_csv("itemsets.csv")
        """
        with replacing(path) as stream:
            native.write(self._found, self._names(), "csv", stream)

    def _shown(self) -> Result:
        """The text of an explanation has remarks on the whole of it, so it is not cut."""
        is_explanation = self._found.weight is not None or self._found.segments is not None
        return self._found if is_explanation else self._select(slice(SHOWN))._found

    def __repr__(self) -> str:
        text, noun, shown = io.BytesIO(), type(self).__name__, self._shown()
        native.write(shown, self._names(), "text", text)
        n_more = len(self) - len(shown.sets)
        more = f"... and {n_more:,} more" if n_more else ""
        return f"{noun}: {len(self):,}\n{text.getvalue().decode()}{more}".rstrip("\n")
