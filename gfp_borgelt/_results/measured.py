"""The columns of rules."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._native import results as native
from .._sets import Counts, Floats, Sets
from .columnar import frozen
from .matching import Matching

# In the order of a frame's columns, which starts as mlxtend's does.
_COLUMNS = (
    "support",
    "confidence",
    "lift",
    "leverage",
    "conviction",
    "recall",
    "odds_ratio",
    "confidence_low",
    "confidence_high",
    "p_value",
    "count",
    "antecedent_count",
)


class Measured(Matching):
    """The counts of rules, and all that follows from them."""

    _SORTABLE = (*_COLUMNS, "consequent_count", "weight", "length")

    def _column(self, name: str) -> NDArray[Any]:
        return frozen(getattr(self._found, name))

    def _measure(self, name: str) -> Floats:
        return frozen(native.measure(self._found, name))

    @property
    def count(self) -> Counts:
        """The rows that hold the antecedent and the consequent."""
        return self._column("count")

    @property
    def antecedent_count(self) -> Counts:
        """The rows that hold the antecedent."""
        return self._column("antecedent_count")

    @property
    def consequent_count(self) -> Counts:
        """The rows that hold the consequent."""
        return frozen(self._found.consequent_count[self._column("consequent")])

    @cached_property
    def support(self) -> Floats:
        """The share of all rows that hold the antecedent and the consequent."""
        return self._measure("support")

    @cached_property
    def confidence(self) -> Floats:
        """The share of the matching rows that hold the consequent."""
        return self._measure("confidence")

    @cached_property
    def lift(self) -> Floats:
        """The confidence as a multiple of the consequent's base rate."""
        return self._measure("lift")

    @cached_property
    def recall(self) -> Floats:
        """The share of the consequent's rows that the rule matches."""
        return self._measure("recall")

    @cached_property
    def leverage(self) -> Floats:
        """The support, less what independence would give."""
        return self._measure("leverage")

    @cached_property
    def conviction(self) -> Floats:
        """How many times as often the rule would be wrong if its sides were independent."""
        return self._measure("conviction")

    @cached_property
    def odds_ratio(self) -> Floats:
        """The odds of the consequent with the antecedent, over those without it."""
        return self._measure("odds_ratio")

    @cached_property
    def confidence_low(self) -> Floats:
        """The lower end of Wilson's 95% interval for the confidence."""
        return self._measure("confidence_low")

    @cached_property
    def confidence_high(self) -> Floats:
        """The upper end of Wilson's 95% interval for the confidence."""
        return self._measure("confidence_high")

    @cached_property
    def p_value(self) -> Floats:
        """Fisher's one-sided p-value, not corrected for the search."""
        return self._measure("p_value")

    @property
    def covered(self) -> Floats | None:
        """From `explain`: the share of the class that each rule or one above it matches."""
        covered = self._found.covered
        with np.errstate(invalid="ignore"):
            return None if covered is None else covered / self.consequent_count

    @property
    def reached(self) -> Floats | None:
        """From `explain`: the share of all rows that each rule or one above it matches."""
        return None if self._found.reached is None else self._found.reached / max(self.total, 1)

    @property
    def weight(self) -> Floats | None:
        """From `explain`: what each rule adds to the log-odds of a row that matches it."""
        return None if self._found.weight is None else self._column("weight")

    @property
    def intercept(self) -> float | None:
        """From `explain`: the log-odds of a row that matches no rule."""
        return self._found.intercept

    def _sort_keys(self, by: str) -> NDArray[Any]:
        """The strongest p-values all round to 0, unlike their logarithms."""
        if by == "weight" and self.weight is None:
            raise InputError("Only rules from explain have a weight: sort by another column.")
        return self._measure("log_p_value") if by == "p_value" else super()._sort_keys(by)

    def _columns(self, lists: Callable[[Sets, Sequence[Hashable]], Any]) -> dict[str, Any]:
        found, heads = self._found, Sets(np.arange(len(self) + 1), self._column("consequent"))
        with np.errstate(invalid="ignore"):
            columns = {
                "antecedents": lists(found.sets, self._vocabulary.items),
                "consequents": lists(heads, self._consequents),
                "antecedent support": self.antecedent_count / self.total,
                "consequent support": self.consequent_count / self.total,
            } | {name: getattr(self, name) for name in _COLUMNS}
        if found.covered is not None:
            columns["covered"] = self.covered
        if found.holdout is not None:
            columns |= {
                "holdout_count": found.holdout.count,
                "holdout_antecedent_count": found.holdout.antecedent_count,
                "holdout_confidence": native.measure(found.holdout, "confidence"),
                "held_up": self.held_up,
            }
        return columns
