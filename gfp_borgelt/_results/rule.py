"""One rule."""

from collections.abc import Hashable
from dataclasses import dataclass, fields
from typing import Any

from .._conditions import Condition, ConditionLookup


class _HasConditions:
    """Keeps the conditions out of a rule's fields, which are all plain values."""

    __slots__ = ("_conditions",)
    _conditions: ConditionLookup | tuple[Condition, ...]


@dataclass(frozen=True, slots=True)
class Rule(_HasConditions):
    """One rule: rows that hold the antecedent tend to hold the consequent.

    Attributes
    ----------
    antecedent
        The items or conditions that a row must hold to match the rule.
    consequent
        The class or the item that the rule predicts.
    count
        The rows that hold both.
    antecedent_count
        The rows that match the rule.
    support, confidence, lift, recall, p_value
        The measures of the same names in `Rules`.

    Examples
    --------
    >>> rule = gfp.association_rules([["a", "b"], ["a"]], min_count=1)[0]
    >>> rule.antecedent, rule.consequent, rule.confidence
    (frozenset({'b'}), 'a', 1.0)
    """

    antecedent: frozenset[Hashable]
    consequent: Hashable
    count: int
    antecedent_count: int
    support: float
    confidence: float
    lift: float
    recall: float
    p_value: float

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """The antecedent as `Condition` values, in the order of the data's columns."""
        try:
            known = self._conditions
        except AttributeError:
            message = "Only a rule that comes from a Rules has its conditions."
            raise AttributeError(message) from None
        return known if isinstance(known, tuple) else known.of(self.antecedent)

    def __reduce__(self) -> tuple[Any, ...]:
        values = tuple(getattr(self, field.name) for field in fields(self))
        try:
            return rule_with, (self.conditions, *values)
        except AttributeError:
            return Rule, values


def rule_with(conditions: ConditionLookup | tuple[Condition, ...], *values: Any) -> Rule:
    rule = Rule(*values)
    object.__setattr__(rule, "_conditions", conditions)
    return rule
