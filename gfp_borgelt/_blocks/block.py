"""A block of rows, and the options that it is made with."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._arguments import LARGEST_INT64, Run, listed
from .._coding import Coding
from .._errors import InputError
from .._items import Vocabulary
from .._native.data import Data
from .._reading import Reading
from .._sets import Counts
from .frames import Frame, aligned


@dataclass(frozen=True, eq=False)
class Block:
    """The library's rows, with what it takes to give the user's own objects back."""

    data: Data
    vocabulary: Vocabulary | None = None  # baskets
    labels: dict[str, Hashable] = field(default_factory=dict)  # tables: of each column, by name
    index: Any = None  # of a pandas frame
    extra: Frame | None = None  # columns that give no items, but may be the target
    missing: tuple[str, ...] | None = None
    lists: Frame | None = None  # the column of a frame that these baskets are
    onehot: str | None = None  # baskets whose items are the columns of a "frame" or an "array"

    reading: Reading | None = None  # what a result keeps of how it was read
    is_partition: bool = False  # one of many, so its items go by name

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases had another name for `extra`."""
        vars(self).update({"extra": state.pop("beside", None)} | state)

    def coded(self, coding: Coding | None) -> Coding | None:
        """The library's coding of these rows, with what only this side knows."""
        labels = tuple((name, label) for name, label in self.labels.items() if name != label)
        return coding and replace(coding, missing=self.missing, labels=labels)


class Encoded:
    """The base of `Transactions`: data that is a block already."""

    _rows: Block


@dataclass(frozen=True, eq=False)
class Options(Reading):
    """A reading, with what one call adds to it."""

    weights: Any = None
    run: Run | None = None
    target: Hashable = None  # as given; its columns are read even where they give no items
    needed: frozenset[str] | None = None  # if set, no other column need be read
    # The block keeps its columns and names its items, so that it agrees with other blocks.
    is_portable: bool = False
    # For explain: a frame stays a table if it can, so that a rule may use a false flag, or a list
    # and a column. The items of baskets get names.
    prefers_columns: bool = False
    keeps_empty_rows: bool = False
    may_stream: bool = False  # a large lazy frame need not be collected
    is_inherited: bool = False  # the reading is a result's, so it need not suit this file

    @property
    def allows_onehot(self) -> bool:
        """Whether a frame of 0 and 1 may skip being a table."""
        keeps_columns = (
            self.is_portable or self.schema.needs_columns or self.ignore or self.schema.missing
        )
        return self.schema.layout in ("any", "onehot") and not keeps_columns

    @property
    def weights_column(self) -> str | None:
        return self.weights if isinstance(self.weights, str) else None

    def needs(self, label: Hashable) -> bool:
        """Names match loosely, and repeated ones get a number, so this errs towards reading."""
        name = loosely(label)
        is_target = self.target is not None and name in str(self.target).lower().replace('""', '"')
        if self.needed is None or name in self.needed or not name or is_target:
            return True
        # The members of a struct are named after it.
        return any(each.startswith(f"{name}.") for each in self.needed)


def mentions(target: Any, label: Hashable) -> bool:
    """Whether the target is that column, or a condition or a metric that names it."""
    name = re.escape(str(label).lower())
    text = "" if target is None else str(target).lower().replace('""', '"')
    return re.search(rf"(?<![\w.]){name}(?![\w.])", text) is not None


def loosely(label: Hashable) -> str:
    return re.sub(r"(\.\d+)+$", "", str(label).strip().lower())


def weights_for(weights: Any, n_rows: int, index: Any = None) -> Counts | None:
    if weights is None:
        return None
    values = np.asarray(
        aligned(weights, index, "weights") if hasattr(weights, "__len__") else listed(weights)
    )
    if values.shape != (n_rows,):
        raise InputError(
            f"There are {values.size} weights for {n_rows} rows: give one weight per row."
        )
    try:
        with np.errstate(invalid="ignore"):
            is_whole = values.dtype.kind in "biufO" and bool(np.all(values % 1 == 0))
    except TypeError:
        is_whole = False
    if not is_whole:
        raise InputError(
            "Weights must be whole numbers, as counts are exact: scale and round them."
        )
    if n_rows and max(int(values.max()), -int(values.min())) > LARGEST_INT64:
        raise InputError("The weights add up to more than 64 bits can count: scale them down.")
    return values.astype(np.int64)
