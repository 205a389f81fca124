"""One segment."""

from collections.abc import Hashable
from dataclasses import dataclass

from .rule import HasConditions


@dataclass(frozen=True, slots=True)
class Segment(HasConditions):
    """The rows that meet some conditions, and a metric in them.

    Parameters
    ----------
    antecedent
        The conditions or items that a row must hold to be in the segment.
    rows, value, value_low, value_high, weight
        From `explain`: the figures of the same names in `Segments`. Otherwise None.
    rows_before, rows_after, before, after, contribution, mix
        From `compare`: the figures of the same names in `Segments`. Otherwise None.

    Examples
    --------
    >>> periods = "examples/orders-before.csv", "examples/orders-after.csv"
    >>> segment = gfp.compare(*periods, metric="sum(revenue)")[0]
    >>> segment.sentence, segment.after < segment.before
    ('region is "eu" and device is "android"', True)
    """

    antecedent: frozenset[Hashable]
    rows: int | None = None
    value: float | None = None
    value_low: float | None = None
    value_high: float | None = None
    weight: float | None = None
    rows_before: int | None = None
    rows_after: int | None = None
    before: float | None = None
    after: float | None = None
    contribution: float | None = None
    mix: float | None = None
