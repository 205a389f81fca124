"""The public class of encoded rows."""

import os
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import IO, Any

from ._arguments import listed
from ._blocks.block import Block, Encoded, Options
from ._blocks.building import long_block
from ._blocks.naming import items_of
from ._coding import Bins, Layout, Types
from ._errors import InputError
from ._input.lazy import Lazy
from ._native import mining
from ._reading import column_of_weights
from ._sources.opening import open_files, open_source
from ._sources.paths import files_of


class Transactions(Encoded):
    """Rows, encoded once for any number of calls. They never change, so threads may share them.

    `len` gives the number of rows, and iterating yields each row's items as a frozenset.

    Parameters
    ----------
    data
        A path or a list of them, an iterable of baskets, a 0/1 array or sparse matrix, or a data
        frame.
    weights
        How many rows each row stands for: a whole number for each, or the name of a column
        of them.
    layout
        "baskets", "table" or "onehot", to override the guess.
    bins
        How a column of numbers is cut into ranges: a number of bins, or a dict from column to a
        number of bins or to a list of edges. 0 makes each value an item.
    ignore
        Columns, or items of baskets, to leave out. A name may be a pattern, such as "error.*".
    missing
        The texts that stand for a missing cell, instead of the usual ones. Or a dict from column
        to the cells that are missing in it besides those, such as {"months": [-999]}.
    types
        A dict from column to "category", "number", "time", "duration", "flag" or "list", to
        override the guess. "day-first", "month-first" and "year-first" settle the order of dates.
    where
        A condition such as "region=eu", an item of baskets, or a list of these that must all hold.
        The other rows are left out before anything is fitted.

    Examples
    --------
    >>> gfp.Transactions([["milk", "bread"], ["milk"]])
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
        where: Any = None,
    ) -> None:
        options = Options.asked(layout, bins, ignore, missing, types, where=where)
        self._rows = open_source(data, replace(options, weights=weights)).only_block("Transactions")

    @classmethod
    def from_long(cls, frame: Any, *, transaction: Any, item: Hashable) -> "Transactions":
        """Group a frame that has one row for each item of a basket.

        Parameters
        ----------
        frame
            A pandas, Polars or Arrow frame. Its rows may be in any order.
        transaction
            The column, or a list of the columns, whose values say which basket a row belongs to.
        item
            The column that holds the items.

        Returns
        -------
        Transactions
            One basket for each distinct key.

        Examples
        --------
        >>> import pandas
        >>> lines = pandas.DataFrame({"order": [1, 2, 1], "product": ["tea", "tea", "jam"]})
        >>> gfp.Transactions.from_long(lines, transaction="order", item="product")
        <Transactions: baskets, 2 rows, 2 items>
        """
        if (lazy := Lazy.of(frame)) is not None:
            frame = lazy.whole(lazy.names)
        return _wrapped(long_block(frame, listed(transaction), item, Options()))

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


def _wrapped(rows: Block) -> Transactions:
    transactions = Transactions.__new__(Transactions)
    transactions._rows = rows
    return transactions


def read(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | IO[Any],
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
    skip: int = 0,
    where: Any = None,
    weights: str | None = None,
) -> Transactions:
    """Read a file of baskets or a table: text, Parquet, JSON Lines or a workbook.

    Whatever is not given is guessed, and the result's `description` says what was found.

    Parameters
    ----------
    path
        A file, a folder, a pattern such as "days/*.csv", a list of these, or an open file. Several
        files are read as one, so their columns must agree, in any order.
    layout
        "baskets", "table", "onehot" or "long", to override the guess.
    sep
        The character that separates the cells of a line.
    header
        Whether the first row names the columns. Without one they are c1, c2 and so on.
    encoding
        Any that Python knows. UTF-8, UTF-16 and Windows-1252 are detected.
    bins, ignore, missing, types, where
        As for `Transactions`. In the long layout, `where` chooses lines.
    weights
        The column that says how many rows each row stands for.
    transaction, item
        For a file with one line for each item of a basket: the column or columns that identify
        the basket, and the column of items.
    decimal
        The decimal mark, "." or ",".
    sheet
        A workbook's sheet, by name or by number from 0. By default, the first.
    skip
        How many lines stand above the header, or above the first row.

    Returns
    -------
    Transactions
        The rows, ready for any number of calls.

    Examples
    --------
    >>> gfp.read("examples/machines.csv").description
    'table, 5,000 rows, 7 columns, comma-separated, header, UTF-8'
    """
    if (files := files_of(path, may_be_baskets=False)) is None:
        raise InputError(
            f"read takes a path or an open file, not a {type(path).__name__}: "
            "use Transactions for data in memory."
        )
    text: dict[str, Any] = {"sep": sep, "decimal": decimal, "header": header, "encoding": encoding}
    text |= {"skip": skip, "sheet": sheet, "transaction": transaction, "item": item}
    options = Options.asked(layout, bins, ignore, missing, types, **text, where=where)
    options = replace(options, weights=column_of_weights(weights))
    return _wrapped(open_files(files, options).first)
