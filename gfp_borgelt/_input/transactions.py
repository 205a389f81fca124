"""The public holder of encoded rows."""

import os
from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import IO, Any

from .._arguments import listed
from .._errors import InputError
from .._native import mining
from .._schema import Bins, Layout, Types
from .naming import items_of
from .opening import open_file, open_long, open_rows
from .rows import Options, Rows
from .sources import dialect_for, is_file


class Transactions:
    """Rows, encoded once for any number of calls. They never change, so threads may share them.

    Parameters
    ----------
    data
        A path, an iterable of baskets, a 0/1 array or sparse matrix, or a data frame.
    weights
        A whole number per row, or the name of a frame's column of them.
    layout
        "baskets", "table" or "onehot", to override the guess.
    bins
        A number of bins, or a dict from column to a number of bins or to edges. 0 means no bins.
    ignore
        Columns, or items of baskets, to leave out.
    missing
        The texts that stand for a missing cell, instead of the usual ones.
    types
        A dict from column to "category", "number", "time", "flag" or "list", to override the guess.
        For dates, "day-first" and "month-first" also settle the order.

    Examples
    --------
    >>> Transactions([["milk", "bread"], ["milk"]])
    <Transactions: baskets, 2 rows, 2 items>
    """

    def __init__(
        self,
        data: Any,
        *,
        weights: Any = None,
        layout: Layout | None = None,
        bins: Bins = None,
        ignore: Any = (),
        missing: Any = None,
        types: Types = None,
    ) -> None:
        options = Options.asked(layout, bins, ignore, missing, types, weights)
        self._rows: Rows = open_rows(data, options, "Transactions")

    @classmethod
    def from_long(cls, frame: Any, *, transaction: Any, item: Hashable) -> "Transactions":
        """Baskets from a frame with one line per item. `transaction` is one column or several."""
        return wrap(open_long(frame, listed(transaction), item, Options()))

    def __len__(self) -> int:
        return self._rows.data.n_rows

    def __iter__(self) -> Iterator[frozenset[Hashable]]:
        """Each row's items."""
        found, names = mining.rows(self._rows.data, None, partial=True, quiet=True)
        return map(frozenset, found.sets.as_lists(items_of(self._rows, names).items))

    @cached_property
    def items(self) -> tuple[Hashable, ...]:
        """The items that occur."""
        found, names = mining.single_items(self._rows.data)
        assert found.count is not None
        return tuple(
            item
            for item, count in zip(items_of(self._rows, names).items, found.count, strict=True)
            if count
        )

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The columns of a table. Baskets have none."""
        return tuple(self._rows.labels.values())

    @property
    def description(self) -> str:
        """One line on what the data was taken as."""
        data, vocabulary = self._rows.data, self._rows.vocabulary
        across = (
            f"{len(data.names):,} columns" if vocabulary is None else f"{len(vocabulary):,} items"
        )
        return (
            data.description
            or f"{'table' if data.is_table else 'baskets'}, {data.n_rows:,} rows, {across}"
        )

    def __repr__(self) -> str:
        return f"<Transactions: {self.description}>"


def wrap(rows: Rows) -> Transactions:
    transactions = Transactions.__new__(Transactions)
    transactions._rows = rows
    return transactions


def read(
    path: str | os.PathLike[str] | IO[Any],
    *,
    layout: Layout | None = None,
    sep: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    bins: Bins = None,
    ignore: Any = (),
    transaction: Any = None,
    item: str | None = None,
    missing: Any = None,
    decimal: str | None = None,
    types: Types = None,
    sheet: str | int | None = None,
) -> Transactions:
    """Reads baskets, a table or a long file: text, Parquet, JSON Lines or a workbook.

    Whatever is not given is guessed, and the result's `description` says what was found.

    Parameters
    ----------
    path
        A path, or an open file.
    layout, bins, ignore, missing, types
        As for `Transactions`.
    sep, decimal
        The separator and the decimal mark, one character each.
    header
        Whether the first row names the columns. Without one they are c1, c2 and so on.
    encoding
        Any that Python knows. UTF-8, UTF-16 and Windows-1252 are detected.
    transaction, item
        For the long layout: the key column or columns, and the item column.
    sheet
        A workbook's sheet, by name or by number from 0. By default, the first.
    """
    if not is_file(path):
        raise InputError(
            f"read takes a path or an open file, not a {type(path).__name__}: "
            "use Transactions for data in memory."
        )
    options = Options.asked(layout, bins, ignore, missing, types)
    return wrap(
        open_file(
            path,
            options,
            dialect_for(options, sep, decimal, header, encoding, transaction, item, sheet),
        )
    )
