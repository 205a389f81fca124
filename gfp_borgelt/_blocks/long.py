"""Long data, which has a line per item: its baskets, and the keys that tell them apart.

csrc/read/long.c does the same for text. Frames are grouped here because their items and keys are
any Python objects, which must come back as they were.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, warn
from .._sets import NO_ITEM, Sets
from .baskets import renumber
from .columns import cell_text, cells_of, factorize, is_pandas
from .frames import Frame

# Most columns that differ within baskets show it in the first lines.
FIRST_LINES = 1000


def _key_text(value: Any) -> str:
    """The same for 7 in a frame, and for its text in a file."""
    return cell_text(value).strip().removesuffix(".0").removesuffix(" 00:00:00")


@dataclass(frozen=True, eq=False)
class Keys:
    columns: list[NDArray[Any]]  # a value per basket
    varying: tuple[Hashable, ...]  # the columns that differ within a basket

    def _are_sorted(self) -> bool:
        columns = []
        for column in self.columns:
            try:
                columns.append(column.astype(float))
            except (TypeError, ValueError):
                columns.append(column.astype(str))
        return bool((np.diff(np.lexsort(columns[::-1])) > 0).all())

    def in_order(self, values: Any, what: str) -> Any:
        """One value per basket, from a dict or a pandas Series that has them by key."""
        is_series = is_pandas(values, "Series")
        if is_series or isinstance(values, Mapping):
            place = {
                tuple(map(_key_text, key if isinstance(key, tuple) else [key])): position
                for position, key in enumerate(values.keys())
            }
            keys = list(zip(*(map(_key_text, column) for column in self.columns), strict=True))
            absent = next((key for key in keys if key not in place), None)
            is_plain = is_series and is_pandas(values.index, "RangeIndex") and not values.index.name
            if absent is None and len(place) == len(values):
                order = [place[key] for key in keys]
                if is_plain and order != sorted(order):
                    warn(
                        f"The index of the {what} is taken as the keys of the baskets. To match "
                        "them by position, pass .to_numpy()."
                    )
                return values.iloc[order] if is_series else np.array(list(values.values()))[order]
            if not is_plain or len(values) != len(keys):
                problem = f"lack the basket {', '.join(absent)}" if absent else "repeat a key"
                raise InputError(
                    f"The {what} {problem}: give one per key, as groupby does, or name a column "
                    "of the long data."
                )
        if not self._are_sorted():
            warn(
                f"The {what} have no keys, so they are matched with the baskets as these first "
                "appear, which is not in sorted order. To be sure, give a dict or a Series by key."
            )
        return values


def _present(column: Any) -> tuple[Any, list[Hashable]]:
    """Codes in which every kind of missing value is NO_ITEM."""
    codes, values = factorize(column)
    recode, values = renumber(values)
    return np.append(recode, np.uint32(NO_ITEM))[np.minimum(codes, len(recode))], values


def _per_basket(column: Any, baskets: NDArray[Any], has_key: NDArray[Any], n_baskets: int) -> Any:
    """Each basket's value, or None if some basket has several."""
    codes, values = _present(column)
    codes = codes[has_key]
    baskets, codes = baskets[codes != NO_ITEM], codes[codes != NO_ITEM]
    chosen = np.full(n_baskets, len(values))
    chosen[baskets] = codes
    is_steady = (chosen[baskets] == codes).all()
    return np.fromiter([*values, None], object)[chosen] if is_steady else None


def _head(column: Any) -> Any:
    whole = column.iloc if is_pandas(column, "Series") else column
    return cells_of(whole[:FIRST_LINES])


def grouped(
    frame: Frame, transaction: Sequence[Hashable], item: Hashable
) -> tuple[Sets, list[Hashable], Frame, Keys]:
    """The baskets as they first appear, their items, and the columns with one value in each."""
    baskets, has_key = np.zeros(frame.n_rows, np.int64), np.ones(frame.n_rows, np.bool_)
    for label in transaction:
        codes, values = _present(frame.columns[frame.position(label)])
        has_key &= codes != NO_ITEM
        baskets = np.unique(
            baskets * (len(values) + 1) + np.minimum(codes, len(values)), return_inverse=True
        )[1]
    if not has_key.all():
        warn(f"Left out {(~has_key).sum():,} line(s) whose transaction is missing.")
    _, first_lines, baskets = np.unique(baskets[has_key], return_index=True, return_inverse=True)
    baskets, n_baskets = np.argsort(np.argsort(first_lines))[baskets], len(first_lines)
    codes, items = _present(frame.columns[frame.position(item)])
    has_item = codes[has_key] != NO_ITEM
    sets = Sets.grouped(baskets[has_item], codes[has_key][has_item], n_baskets)

    steady, early = {}, has_key[:FIRST_LINES]
    for label, column in zip(frame.labels, frame.columns, strict=True):
        try:
            if _per_basket(_head(column), baskets[: early.sum()], early, n_baskets) is not None:
                steady[label] = _per_basket(column, baskets, has_key, n_baskets)
        except (TypeError, InputError):
            continue
    steady = {label: cells for label, cells in steady.items() if cells is not None}
    keys = Keys(
        [steady[frame.labels[frame.position(label)]] for label in transaction],
        tuple(label for label in frame.labels if label not in steady),
    )
    return sets, items, Frame(list(steady), list(steady.values()), n_baskets), keys
