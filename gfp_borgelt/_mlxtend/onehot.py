"""A one-hot pandas frame as rows of column numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import Run
from .._errors import InputError, require
from .._native.data import Data, from_bytes, from_lists
from .._native.queries import Query, count
from .._sets import Counts, Sets


def pandas_for(name: str, frame: Any) -> Any:
    """The pandas module, once `frame` is known to be one of its frames."""
    pandas = require("pandas", "gfp_borgelt.mlxtend")
    if not isinstance(frame, pandas.DataFrame):
        kind = f"{type(frame).__module__.partition('.')[0]}.{type(frame).__name__}"
        raise InputError(f"{name} must be a pandas DataFrame, not a {kind}: convert it to one.")
    return pandas


def _marked_rows(pandas: Any, column: Any, null_values: bool) -> tuple[Counts, Counts]:
    """The rows where the column is 1, and those where it is missing."""
    cells, rows = column.array, None
    fill = cells.fill_value if isinstance(cells, pandas.arrays.SparseArray) else None
    if pandas.notna(fill) and fill == 0:
        cells, rows = cells.sp_values, cells.sp_index.indices
    values: NDArray[Any] = np.asarray(cells)
    is_missing = pandas.isna(values)
    if is_missing.any():
        if not null_values:
            raise InputError(
                f"Column {column.name!r} has missing cells: fill them with fillna(False), or pass "
                "null_values=True to fpgrowth, fpmax and association_rules."
            )
        values = np.where(is_missing, 0, values)
    is_one = values == 1
    others = values[~is_one & (values != 0)]
    if len(others):
        raise InputError(
            f"Column {column.name!r} holds {others[:1].tolist()[0]!r}, but a one-hot frame has "
            "only True, False, 1 and 0: pass df > 0 for amounts, or pandas.get_dummies(df)."
        )
    ones, missing = np.flatnonzero(is_one), np.flatnonzero(is_missing)
    return (ones, missing) if rows is None else (rows[ones], rows[missing])


def _rows_of(columns: list[Counts], n_rows: int) -> Data:
    items = np.repeat(np.arange(len(columns)), [len(rows) for rows in columns])
    rows = np.concatenate([np.zeros(0, np.int64), *columns])
    return from_lists(Sets.grouped(rows, items, n_rows), len(columns))


@dataclass(frozen=True, eq=False)
class OneHot:
    """Item k is column k. `gaps` is None if no cell is missing."""

    data: Data
    gaps: "Gaps | None" = None

    @classmethod
    def of(cls, name: str, frame: Any, null_values: bool) -> "OneHot":
        pandas = pandas_for(name, frame)
        if frame.size and set(frame.dtypes) == {np.dtype(bool)}:
            return cls(from_bytes(frame.to_numpy(), None, None))
        marked = [_marked_rows(pandas, column, null_values) for _, column in frame.items()]
        data = _rows_of([ones for ones, _ in marked], len(frame))
        has_gaps = any(len(missing) for _, missing in marked)
        return cls(data, Gaps(marked, len(frame)) if has_gaps else None)


class Gaps:
    """Counts on a frame with missing cells. A cell that is not missing is called known."""

    def __init__(self, marked: list[tuple[Counts, Counts]], n_rows: int) -> None:
        # Item k says that column k is 1, and item width + k that it is known.
        self._width = len(marked)
        cells = np.zeros((2, self._width, n_rows), np.bool_)
        cells[1] = True
        for column, (ones, missing) in enumerate(marked):
            cells[0, column, ones], cells[1, column, missing] = True, False
        self._data = from_bytes(cells.reshape(-1, n_rows).T, None, None)

    def _as_known(self, sets: Sets) -> Sets:
        return Sets(sets.offsets, sets.items + np.uint32(self._width))

    def holding(self, sets: Sets) -> Counts:
        """The rows that hold each set."""
        query = Query(sets, ids=np.arange(2 * self._width, dtype=np.uint32))
        return count([self._data], query, Run())

    def knowing(self, sets: Sets) -> Counts:
        """The rows where all of each set's columns are known."""
        return self.holding(self._as_known(sets))

    def holding_and_knowing(self, held: Sets, known: Sets) -> Counts:
        """The rows that hold held[k], and where the columns of known[k] are known."""
        in_turn = np.arange(2 * len(held)).reshape(2, -1).T.ravel()
        pairs = Sets.joined([held, self._as_known(known)]).take(in_turn)
        return self.holding(Sets(pairs.offsets[::2].copy(), pairs.items))
