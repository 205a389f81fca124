"""The measures of rules.

Each is evaluated as mlxtend's guide writes it, unsimplified, so that a rule on the threshold is
rounded to the same side.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._sets import Counts, Floats, Sets
from .onehot import Gaps

MEASURES = (
    "antecedent support",
    "consequent support",
    "support",
    "confidence",
    "lift",
    "representativity",
    "leverage",
    "conviction",
    "zhangs_metric",
    "jaccard",
    "certainty",
    "kulczynski",
)


class Evidence:
    """What is known of each itemset. With `gaps`, the items of `sets` are its columns."""

    def __init__(self, sets: Sets, support: Floats, n_rows: int, gaps: Gaps | None = None) -> None:
        self.support, self.n_rows, self._sets, self._gaps = support, n_rows, sets, gaps
        self.known = np.full(len(sets), n_rows) if gaps is None else gaps.knowing(sets)
        self._count = support * self.known
        self._holding = None if gaps is None else gaps.holding(sets)

    def confidence(self, whole: Counts, given: Counts, other: Counts) -> Floats:
        """Of the rows that hold `given` and where `other` is known, the share that hold both."""
        eligible = self._count[given]
        if self._gaps is not None and self._holding is not None:
            known = self._gaps.holding_and_knowing(self._sets.take(given), self._sets.take(other))
            eligible -= self._holding[given] - known
        return self._count[whole] / eligible


def _ratio_or_zero(above: Floats, below: Floats) -> Floats:
    return np.where(below == 0, 0.0, above / below)


@dataclass(frozen=True, eq=False)
class Measures:
    """Of some rules, each given by the positions of three itemsets."""

    evidence: Evidence
    whole: Counts
    antecedent: Counts
    consequent: Counts

    def __getitem__(self, name: str) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            values: Floats = getattr(self, name.replace(" ", "_"))
        return values

    @cached_property
    def antecedent_support(self) -> Floats:
        return self.evidence.support[self.antecedent]

    @cached_property
    def consequent_support(self) -> Floats:
        return self.evidence.support[self.consequent]

    @cached_property
    def support(self) -> Floats:
        return self.evidence.support[self.whole]

    @cached_property
    def confidence(self) -> Floats:
        return self.evidence.confidence(self.whole, self.antecedent, self.consequent)

    @property
    def lift(self) -> Floats:
        return self.confidence / self.consequent_support

    @property
    def representativity(self) -> Floats:
        return self.evidence.known[self.whole] / self.evidence.n_rows

    @cached_property
    def leverage(self) -> Floats:
        return self.support - self.antecedent_support * self.consequent_support

    @property
    def conviction(self) -> Floats:
        finite = (1 - self.consequent_support) / (1 - self.confidence)
        return np.where(self.confidence < 1, finite, np.inf)

    @property
    def zhangs_metric(self) -> Floats:
        with_antecedent = self.support * (1 - self.antecedent_support)
        without = self.antecedent_support * (self.consequent_support - self.support)
        return _ratio_or_zero(self.leverage, np.maximum(with_antecedent, without))

    @property
    def jaccard(self) -> Floats:
        return self.support / (self.antecedent_support + self.consequent_support - self.support)

    @property
    def certainty(self) -> Floats:
        gain = self.confidence - self.consequent_support
        return _ratio_or_zero(gain, 1 - self.consequent_support)

    @property
    def kulczynski(self) -> Floats:
        backward = self.evidence.confidence(self.whole, self.consequent, self.antecedent)
        return (self.confidence + backward) / 2
