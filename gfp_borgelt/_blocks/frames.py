"""pandas, Polars and Arrow frames, seen the same way."""

import sys
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError
from .._native.data import find_name
from .columns import cell_text, first_cells, is_pandas, library_of

SAMPLE_ROWS = 200
# What only the frames of each library have, and not its columns or its lazy frames.
_SIGNS = {"pandas": "iterrows", "pyarrow": "column_names", "polars": "get_columns"}


def frame_library(kind: type) -> str | None:
    """None unless it is the class of a frame in memory."""
    library = library_of(kind)
    return library if library in _SIGNS and hasattr(kind, _SIGNS[library]) else None


@dataclass(frozen=True, eq=False)
class Frame:
    labels: list[Hashable]
    columns: list[Any]
    n_rows: int
    index: Any = None  # of a pandas frame

    @classmethod
    def of(cls, data: Any) -> "Frame | None":
        library = frame_library(type(data))
        if library == "pandas":
            columns = [column for _, column in data.items()]
            return cls(data.columns.tolist(), columns, len(data), data.index)
        if library == "pyarrow":
            return cls(list(data.column_names), list(data.columns), data.num_rows)
        if library == "polars":
            return cls(list(data.columns), data.get_columns(), len(data))
        return data if isinstance(data, Frame) else None

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        return {label: position for position, label in reversed(list(enumerate(self.labels)))}

    def position(self, label: Hashable) -> int:
        if label in self.positions:
            return self.positions[label]
        return find_name([str(each) for each in self.labels], str(label), "column")

    def positions_of(self, names: Iterable[Hashable]) -> list[int]:
        """Each is a label, or else a pattern for any number of them."""
        found = []
        for name in names:
            matching = [] if name in self.positions else matches_of(name, self.labels)
            found += matching or [self.position(name)]
        return found

    def without(self, positions: Sequence[int]) -> "Frame":
        kept = sorted(set(range(len(self.labels))) - set(positions))
        return Frame(
            [self.labels[k] for k in kept], [self.columns[k] for k in kept], self.n_rows, self.index
        )

    def looks_padded(self) -> bool:
        """Whether most rows end early with no gap, and values move between columns but never
        repeat."""
        if len(self.columns) < 3 or 2 * _first_texts(self.columns[-1]).count(None) < min(
            self.n_rows, SAMPLE_ROWS
        ):
            return False
        cells = [_first_texts(column) for column in self.columns[:SAMPLE_ROWS]]
        for whole in zip(*cells, strict=True):
            row = [cell for cell in whole if cell is not None]
            if list(whole[: len(row)]) != row or len(set(row)) < len(row):
                return False
        return bool(set(cells[0]) & set(cells[1]) - {None})


def matches_of(pattern: Hashable, names: Sequence[Hashable]) -> list[int]:
    """The library resolves `ignore` for tables. This is for what is left out before it sees any."""
    if not isinstance(pattern, str) or not {"*", "?"} & set(pattern):
        return []
    plain = pattern.replace("[", "[[]").lower()
    return [k for k, name in enumerate(names) if fnmatchcase(str(name).lower(), plain)]


def _first_texts(column: Any) -> list[Any]:
    """As texts, with None for a missing one."""
    return [
        None if np.ndim(cell) else cell_text(cell).removesuffix(".0") or None
        for cell in first_cells(column, SAMPLE_ROWS)
    ]


def aligned(values: Any, index: Any, what: str) -> Any:
    """A pandas Series in the order of the data's own index, or of the keys of its baskets."""
    if hasattr(type(index), "in_order"):
        return index.in_order(values, what)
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
