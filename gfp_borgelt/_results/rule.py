"""One rule, and what it shares with a segment."""

from collections.abc import Hashable
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from .._conditions import Condition, ConditionLookup

Record = TypeVar("Record", bound="HasConditions")
Known = ConditionLookup | tuple[Condition, ...]


class HasConditions:
    """Keeps the conditions out of a record's fields, which are all plain values."""

    __slots__ = ("_conditions",)
    _conditions: Known
    antecedent: frozenset[Hashable]

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """The antecedent as `Condition` values, in the order of the data's columns."""
        try:
            known = self._conditions
        except AttributeError:
            name = type(self).__name__
            message = f"Only a {name.lower()} that comes from a {name}s has its conditions."
            raise AttributeError(message) from None
        return known if isinstance(known, tuple) else known.of(self.antecedent)

    @property
    def sentence(self) -> str:
        """The antecedent in plain English, such as 'tenure is at most 20 and plan is "basic"'."""
        return " and ".join(condition._sentence for condition in self.conditions) or "any row"

    def __reduce__(self) -> tuple[Any, ...]:
        record: Any = self
        values = tuple(getattr(self, field.name) for field in fields(record))
        try:
            return with_conditions, (type(self), self.conditions, *values)
        except AttributeError:
            return type(self), values


def with_conditions(kind: type[Record], conditions: Known, *values: Any) -> Record:
    record = kind(*values)
    object.__setattr__(record, "_conditions", conditions)
    return record


@dataclass(frozen=True, slots=True)
class Rule(HasConditions):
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


def rule_with(conditions: Known, *values: Any) -> Rule:
    """Earlier pickles call this."""
    return with_conditions(Rule, conditions, *values)
