"""A list of segments: where a metric is high or low, or where it changed."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import fields
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from .._arguments import Engine, Progress, Run
from .._errors import InputError
from .._native.segments import Figures
from .._operations import applying
from .._sets import Counts, Floats, Sets
from .columnar import frozen
from .display import segments_table
from .matching import Matching
from .plot import draw_segments
from .rule import with_conditions
from .segment import Segment

_FIGURES = tuple(field.name for field in fields(Segment)[1:])


class Segments(Matching):
    """Where a metric is high or low, or where it changed. Iterating yields `Segment` records.

    Each figure is a read-only NumPy column, with an entry for each segment. Those of `explain` are
    None in a result of `compare`, and the other way round. A slice, a boolean mask or an array of
    positions selects some of the segments. They keep their figures, and what the others
    contributed to a change goes to `remainder`.

    Examples
    --------
    >>> periods = "examples/orders-before.csv", "examples/orders-after.csv"
    >>> change = gfp.compare(*periods, metric="sum(revenue)")
    >>> whole = change.overall_after - change.overall_before
    >>> bool(abs(change.contribution.sum() + change.remainder - whole) < 1e-6)
    True
    """

    _SORTABLE = (*_FIGURES, "length")

    def __init__(self) -> None:
        raise TypeError("Segments come from explain or compare with a metric, or from load.")

    @property
    def _figures(self) -> Figures:
        assert self._found.segments is not None
        return self._found.segments

    @property
    def _is_change(self) -> bool:
        return self._figures.before is not None

    def _array(self, name: str) -> Floats | None:
        values = self._figures.arrays.get(name)
        return None if values is None else frozen(values)

    def __iter__(self) -> Iterator[Segment]:
        columns = (getattr(self, name) for name in _FIGURES)
        figures = [[None] * len(self) if each is None else each.tolist() for each in columns]
        lookup = self._condition_lookup()
        for values in zip(self._antecedents(), *figures, strict=True):
            yield with_conditions(Segment, lookup, *values)

    @overload
    def __getitem__(self, key: int) -> Segment: ...
    @overload
    def __getitem__(self, key: slice | list[int] | NDArray[Any]) -> "Segments": ...
    def __getitem__(self, key: Any) -> Any:
        return self._pick(key)

    @property
    def metric(self) -> str:
        """The metric, such as "mean(latency)"."""
        return self._figures.metric

    @property
    def rows(self) -> Counts | None:
        """From `explain`: the rows in each segment."""
        return None if self._is_change else frozen(self._figures.after.rows)

    @property
    def value(self) -> Floats | None:
        """From `explain`: the metric over all the rows of each segment."""
        return None if self._is_change else frozen(self._figures.after.value)

    @property
    def value_low(self) -> Floats | None:
        """From `explain`: the lower end of a 95% interval for each value."""
        return self._array("low")

    @property
    def value_high(self) -> Floats | None:
        """From `explain`: the upper end of a 95% interval for each value."""
        return self._array("high")

    @property
    def weight(self) -> Floats | None:
        """From `explain`: what each segment adds to the score of a row that is in it."""
        weight = self._found.weight
        return None if self._is_change or weight is None else frozen(weight)

    @property
    def intercept(self) -> float | None:
        """From `explain`: the score of a row that is in no segment."""
        return None if self._is_change else self._found.intercept

    @property
    def overall(self) -> float | None:
        """From `explain`: the metric over all the rows."""
        return None if self._is_change else self._figures.after.overall

    @property
    def rows_before(self) -> Counts | None:
        """From `compare`: the rows of the baseline in each segment."""
        return frozen(self._figures.before.rows) if self._figures.before else None

    @property
    def rows_after(self) -> Counts | None:
        """From `compare`: the other rows in each segment."""
        return frozen(self._figures.after.rows) if self._is_change else None

    @property
    def before(self) -> Floats | None:
        """From `compare`: the metric in each segment of the baseline; NaN for a mean of no rows."""
        return frozen(self._figures.before.value) if self._figures.before else None

    @property
    def after(self) -> Floats | None:
        """From `compare`: the metric in each segment of the other rows."""
        return frozen(self._figures.after.value) if self._is_change else None

    @property
    def contribution(self) -> Floats | None:
        """From `compare`: each segment's part of the change, with a row in its first segment."""
        return self._array("contribution")

    @property
    def mix(self) -> Floats | None:
        """From `compare`: the part of a contribution that comes from size; 0 for a sum or count."""
        return self._array("mix")

    @property
    def overall_before(self) -> float | None:
        """From `compare`: the metric over all the rows of the baseline."""
        return self._figures.before.overall if self._figures.before else None

    @property
    def overall_after(self) -> float | None:
        """From `compare`: the metric over all the other rows."""
        return self._figures.after.overall if self._is_change else None

    @property
    def remainder(self) -> float | None:
        """From `compare`: the change, less the contributions of these segments."""
        return self._figures.remainder if self._is_change else None

    def _columns(self, lists: Callable[[Sets, Sequence[Hashable]], Any]) -> dict[str, Any]:
        columns = {"antecedents": lists(self._found.sets, self._vocabulary.items)}
        columns |= {name: each for name in _FIGURES if (each := getattr(self, name)) is not None}
        if (held := self.holdout) is not None:
            names = ("before", "after", "contribution") if self._is_change else ("rows", "value")
            columns |= {f"holdout_{name}": np.array(getattr(held, name)) for name in names}
            columns["held_up"] = self.held_up
        return columns

    def _sort_keys(self, by: str) -> NDArray[Any]:
        if by != "length" and getattr(self, by) is None:
            origin = "explain" if self._is_change else "compare"
            raise InputError(f"Only segments from {origin} have {by}: sort by another column.")
        return super()._sort_keys(by)

    def evaluate(
        self,
        data: Any,
        other: Any = None,
        *,
        target: Any = None,
        engine: Engine = "auto",
        threads: int | None = None,
        max_results: int | None = None,
        progress: Progress = None,
    ) -> "Segments":
        """Measure the same segments in other rows, to see whether they hold there.

        Parameters
        ----------
        data
            Rows in any form, which are read with the original types. For a change, the baseline.
        other
            For a change, the rows to compare with that baseline. Segments from `explain` take
            their `target` in this place too, as rules do.
        target
            A metric or a column to use in place of the original one. Segments from `explain` also
            take one number for each row, and need that if they were found with it.
        engine, threads, max_results, progress
            How to run, as for `count`.

        Returns
        -------
        Segments
            The same segments in the same order, with the figures of these rows.

        Examples
        --------
        >>> low = gfp.explain("examples/orders-after.csv", "mean(revenue)", direction="lower")
        >>> earlier = low.evaluate("examples/orders-before.csv")
        >>> bool(earlier.value[0] > low.value[0])
        True
        """
        run = Run.of(engine, threads, max_results, progress)
        if self._is_change and other is None:
            raise InputError("A change takes two sets of rows: call evaluate(baseline, other).")
        if not self._is_change and other is not None:
            if target is not None:
                raise InputError("These segments are not of a change: give one set of rows.")
            target = other
        periods = [data, other] if self._is_change else [data]
        found = applying.evaluate_segments(periods, self._lookup(), self._found, target, run)
        return self._of(found, self._vocabulary)

    def plot(self, ax: Any = None, kind: Literal["bars", "waterfall"] | None = None) -> Any:
        """Draw the segments with Matplotlib. This needs the `plot` extra.

        Parameters
        ----------
        ax
            The axes to draw on. By default a new figure is made.
        kind
            "bars" shows each segment's value, with its interval or with its earlier value.
            "waterfall" goes from before to after, one contribution at a time, and is the default
            for a change.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> gfp.explain("examples/orders-after.csv", "revenue").plot().figure.savefig("bars.png")
        """
        return draw_segments(self, ax, kind)

    def _repr_html_(self) -> str:
        return segments_table(self)
