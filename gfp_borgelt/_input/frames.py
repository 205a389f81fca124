"""pandas, Polars and Arrow frames, seen the same way."""

import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError
from .._native.data import find_name
from .._sets import NO_ITEM, Sets
from .baskets import renumber
from .columns import cell_text, cells_of, factorize, is_pandas, library_of

SAMPLE_ROWS = 200


@dataclass(frozen=True, eq=False)
class Frame:
    labels: list[Hashable]
    columns: list[Any]
    n_rows: int
    index: Any = None  # of a pandas frame

    @classmethod
    def of(cls, data: Any) -> "Frame | None":
        if isinstance(data, Frame):
            return data
        if is_pandas(data, "DataFrame"):
            return cls(
                data.columns.tolist(), [column for _, column in data.items()], len(data), data.index
            )
        if library_of(data) == "pyarrow" and hasattr(data, "column_names"):
            return cls(list(data.column_names), list(data.columns), data.num_rows)
        if library_of(data) == "polars" and hasattr(data, "collect"):
            raise InputError(
                "A lazy frame is not collected in silence: "
                "call .collect(), or pass its batches to gfp.scan."
            )
        if library_of(data) == "polars" and hasattr(data, "get_columns"):
            return cls(list(data.columns), data.get_columns(), len(data))
        return None

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        return {label: position for position, label in reversed(list(enumerate(self.labels)))}

    def position(self, label: Hashable) -> int:
        if label in self.positions:
            return self.positions[label]
        return find_name([str(each) for each in self.labels], str(label), "column")

    def without(self, positions: Sequence[int]) -> "Frame":
        kept = sorted(set(range(len(self.labels))) - set(positions))
        return Frame(
            [self.labels[k] for k in kept], [self.columns[k] for k in kept], self.n_rows, self.index
        )

    def looks_padded(self) -> bool:
        """Whether most rows end early with no gap, and values move between columns but never
        repeat."""
        if len(self.columns) < 3 or 2 * _first_cells(self.columns[-1]).count(None) < min(
            self.n_rows, SAMPLE_ROWS
        ):
            return False
        cells = [_first_cells(column) for column in self.columns[:SAMPLE_ROWS]]
        for whole in zip(*cells, strict=True):
            row = [cell for cell in whole if cell is not None]
            if list(whole[: len(row)]) != row or len(set(row)) < len(row):
                return False
        return bool(set(cells[0]) & set(cells[1]) - {None})

    def grouped(
        self, transaction: Sequence[Hashable], item: Hashable
    ) -> tuple[Sets, list[Hashable], int]:
        """A long frame's baskets as they first appear, their items, and the lines with no key."""
        baskets, has_key = np.zeros(self.n_rows, np.int64), np.ones(self.n_rows, np.bool_)
        for label in transaction:
            codes, values = _present(self.columns[self.position(label)])
            has_key &= codes != NO_ITEM
            baskets = np.unique(
                baskets * (len(values) + 1) + np.minimum(codes, len(values)), return_inverse=True
            )[1]
        _, first_lines, baskets = np.unique(
            baskets[has_key], return_index=True, return_inverse=True
        )
        baskets = np.argsort(np.argsort(first_lines))[baskets]
        codes, items = _present(self.columns[self.position(item)])
        has_item = codes[has_key] != NO_ITEM
        return (
            Sets.grouped(baskets[has_item], codes[has_key][has_item], len(first_lines)),
            items,
            int((~has_key).sum()),
        )


def _first_cells(column: Any) -> list[Any]:
    """As texts, with None for a missing one."""
    head = column.iloc[:SAMPLE_ROWS] if is_pandas(column, "Series") else column[:SAMPLE_ROWS]
    return [
        None if np.ndim(cell) else cell_text(cell).removesuffix(".0") or None
        for cell in cells_of(head)
    ]


def _present(column: Any) -> tuple[Any, list[Hashable]]:
    """Codes in which every kind of missing value is NO_ITEM."""
    codes, values = factorize(column)
    recode, values = renumber(values)
    return np.append(recode, np.uint32(NO_ITEM))[np.minimum(codes, len(recode))], values


def aligned(values: Any, index: Any, what: str) -> Any:
    """A pandas Series in the order of the data's own index."""
    if index is None or not is_pandas(values, "Series") or values.index.equals(index):
        return values
    if (
        values.index.is_unique
        and index.is_unique
        and len(values) == len(index)
        and index.isin(values.index).all()
    ):
        return values.reindex(index)
    raise InputError(
        f"The index of the {what} differs from the data's: "
        "align them, or pass .to_numpy() to match them by position."
    )


def is_sparse(data: Any) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(data))
