"""A gfp_segments in NumPy arrays."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._sets import Counts, Floats
from .call import text_of
from .marshal import Packer, view

# In the order of gfp_value_kind.
VALUE_KINDS = ("mean", "rate", "ratio", "total")
LEVEL_ARRAYS = ("low", "high")
CHANGE_ARRAYS = ("contribution", "mix")


@dataclass(frozen=True, eq=False)
class Period:
    rows: Counts
    value: Floats
    total: int
    overall: float
    # Segments overlap, so these are not known for a selection of them.
    unmatched_rows: int = -1
    unmatched_value: float = math.nan

    def take(self, positions: NDArray[Any]) -> "Period":
        rows, value = self.rows[positions], self.value[positions]
        if len(np.unique(positions)) == len(self.rows):
            return replace(self, rows=rows, value=value)
        return Period(rows, value, self.total, self.overall)


@dataclass(frozen=True, eq=False)
class Figures:
    """A metric's level in each segment, or its change if there is a period `before`."""

    metric: str
    kind: str
    after: Period
    before: Period | None
    arrays: dict[str, Floats]
    remainder: float = 0

    def take(self, positions: NDArray[Any]) -> "Figures":
        arrays = {name: values[positions] for name, values in self.arrays.items()}
        taken = replace(self, after=self.after.take(positions), arrays=arrays)
        if self.before is None:
            return taken
        times_kept = np.bincount(positions, minlength=len(self.after.rows))
        with np.errstate(all="ignore"):
            dropped = float(np.sum((1 - times_kept) * self.arrays["contribution"]))
        before = self.before.take(positions)
        return replace(taken, before=before, remainder=self.remainder + dropped)


def _unpack_period(period: Any, size: int) -> Period:
    return Period(
        view(period.rows, size, np.int64).copy(),
        view(period.value, size, np.float64).copy(),
        period.total,
        period.overall,
        period.unmatched_rows,
        period.unmatched_value,
    )


def unpack_figures(segments: Any, size: int) -> Figures:
    names = CHANGE_ARRAYS if segments.is_change else LEVEL_ARRAYS
    return Figures(
        text_of(segments.metric),
        VALUE_KINDS[segments.kind],
        _unpack_period(segments.after, size),
        _unpack_period(segments.before, size) if segments.is_change else None,
        {name: view(getattr(segments, name), size, np.float64).copy() for name in names},
        segments.remainder,
    )


def _pack_period(pack: Packer, period: Period) -> dict[str, Any]:
    rows, value = pack.array(period.rows, np.int64), pack.array(period.value, np.float64)
    return vars(period) | {"rows": rows, "value": value}


def pack_figures(pack: Packer, figures: Figures) -> Any:
    fields = {
        "metric": pack.string(figures.metric),
        "kind": VALUE_KINDS.index(figures.kind),
        "is_change": figures.before is not None,
        "after": _pack_period(pack, figures.after),
        "before": _pack_period(pack, figures.before) if figures.before else {},
        "remainder": figures.remainder,
        **{name: pack.array(values, np.float64) for name, values in figures.arrays.items()},
    }
    return pack.new("gfp_segments *", fields)
