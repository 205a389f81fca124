"""A list of itemsets."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from .._blocks.baskets import encode
from .._blocks.block import Options
from .._blocks.building import block_of
from .._blocks.frames import frame_library, is_sparse
from .._errors import InputError, warn
from .._items import Vocabulary, is_missing
from .._native.results import Result
from .._sets import NO_ITEM, Counts, Floats, Sets
from .columnar import Columnar, frozen
from .display import itemsets_table


class Itemsets(Columnar):
    """Itemsets, encoded once to be counted many times. Iterating yields frozensets.

    Mined ones also have the columns `count` and `support`. A slice, a boolean mask or an array of
    positions selects some of them.

    Parameters
    ----------
    iterable_of_itemsets
        Lists or sets of items, a column of them, or a boolean matrix with one itemset in each row.

    Examples
    --------
    >>> Itemsets([["milk"], ["milk", "bread"]])[0]
    frozenset({'milk'})
    """

    _SORTABLE = ("count", "support", "length")

    def __init__(self, iterable_of_itemsets: Iterable[Iterable[Hashable]]) -> None:
        given: Any = iterable_of_itemsets
        if isinstance(given, Itemsets):
            self._found, self._vocabulary = given._found, given._vocabulary
            return
        if frame_library(type(given)):
            raise InputError(
                "A data frame is not a list of itemsets: "
                'pass its column of them, such as frame["itemsets"].'
            )
        if is_sparse(given) or (
            isinstance(given, np.ndarray) and given.ndim == 2 and given.dtype == bool
        ):
            rows = block_of(given, Options())
            self._found = Result(rows.data.baskets())
            self._vocabulary = Vocabulary(range(given.shape[1]))
            return
        sets, items = encode(given, "itemset")
        if (
            isinstance(given, np.ndarray)
            and given.ndim == 2
            and given.shape[1] > 2
            and set(items) <= {0, 1}
        ):
            warn(
                "Each row of this array lists the items 0 and 1. If it marks columns, pass "
                "array.astype(bool)."
            )
        if not set(map(type, items)) <= {str, int}:
            sets = sets.recoded(
                np.array(
                    [NO_ITEM if is_missing(item) else k for k, item in enumerate(items)], np.uint32
                )
            )
            items = [None if is_missing(item) else item for item in items]
        self._found, self._vocabulary = Result(sets), Vocabulary(items)

    def __iter__(self) -> Iterator[frozenset[Hashable]]:
        return map(frozenset, self._found.sets.as_lists(self._vocabulary.items))

    @overload
    def __getitem__(self, key: int) -> frozenset[Hashable]: ...
    @overload
    def __getitem__(self, key: slice | list[int] | NDArray[Any]) -> "Itemsets": ...
    def __getitem__(self, key: Any) -> Any:
        return self._pick(key)

    @property
    def count(self) -> Counts:
        """The rows that hold each itemset."""
        if self._found.count is None:
            raise AttributeError(
                "These itemsets were not mined, so they have no counts: "
                "use gfp.count(data, itemsets)."
            )
        return frozen(self._found.count)

    @property
    def support(self) -> Floats:
        """The share of rows that hold each itemset."""
        return self.count / self.total

    def _columns(self, lists: Callable[[Sets, Sequence[Hashable]], Any]) -> dict[str, Any]:
        itemsets = lists(self._found.sets, self._vocabulary.items)
        if self._found.count is None:
            return {"itemsets": itemsets}
        return {"support": self.support, "itemsets": itemsets, "count": self.count}

    def _repr_html_(self) -> str:
        return itemsets_table(self)
