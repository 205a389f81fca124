"""What opening a source takes and gives."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._arguments import LARGEST_INT64, Run, listed
from .._errors import InputError
from .._items import Vocabulary
from .._native.data import Data
from .._schema import Bins, Layout, Schema, Types
from .._sets import Counts
from .frames import Frame, aligned


@dataclass(frozen=True, eq=False)
class Rows:
    """The library's rows, with what it takes to give the user's own objects back."""

    data: Data
    vocabulary: Vocabulary | None = None  # baskets
    labels: dict[str, Hashable] = field(default_factory=dict)  # tables: of each column, by name
    index: Any = None  # of a pandas frame
    beside: Frame | None = None  # columns that give no items, but may be the target
    missing: tuple[str, ...] | None = None
    lists: Frame | None = None  # the column of a frame that these baskets are
    onehot: str | None = None  # baskets whose items are the columns of a "frame" or an "array"

    def coded(self, coding: Schema | None) -> Schema | None:
        """The library's coding of these rows, with what only this side knows."""
        labels = tuple((name, label) for name, label in self.labels.items() if name != label)
        return coding and replace(coding, missing=self.missing, labels=labels)


@dataclass(frozen=True, eq=False)
class Options:
    schema: Schema = field(default_factory=Schema)
    ignore: Sequence[Hashable] = ()
    weights: Any = None
    # A part of larger data keeps its columns and names its items, to agree with the other parts.
    is_part: bool = False
    # A frame stays a table if it can, so that a rule may use a false flag, or a list and a column.
    prefers_columns: bool = False
    run: Run | None = None
    target: Hashable = None  # the column that has the labels, which need not be one-hot
    needed: frozenset[str] | None = None  # if set, no other column need be read

    @classmethod
    def asked(
        cls,
        layout: Layout | None,
        bins: Bins,
        ignore: Any,
        missing: Any,
        types: Types,
        weights: Any = None,
    ) -> "Options":
        ignored = listed(ignore)
        return cls(Schema.asked(layout, bins, ignored, missing, types), ignored, weights)

    @property
    def allows_onehot(self) -> bool:
        """Whether a frame of 0 and 1 may skip being a table."""
        keeps_columns = (
            self.is_part or self.schema.needs_columns or self.ignore or self.schema.missing
        )
        return self.schema.layout in ("any", "onehot") and not keeps_columns

    def needs(self, label: Hashable) -> bool:
        """Names match loosely, and repeated ones get a number, so this errs towards reading."""
        name = loosely(label)
        is_target = self.target is not None and name in str(self.target).lower().replace('""', '"')
        return self.needed is None or name in self.needed or not name or is_target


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
