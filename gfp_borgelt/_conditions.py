"""Conditions as values."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ._arguments import choice, listed
from ._coding import Coding
from ._errors import InputError
from ._items import Vocabulary
from ._native import grammar
from ._sets import Sets


@dataclass(frozen=True)
class Condition:
    """A test on one column, or an item of baskets. `str` gives its text.

    Parameters
    ----------
    column
        The column's name, or None for an item of baskets.
    op
        "==", "!=", "in", "not in", ">", ">=", "<", "<=", "between", "bin", "missing",
        "not missing" or "has". A missing cell meets only "missing".
    value
        One value; a set for "in" and "not in"; or a pair for "between", which holds its high end,
        and for "bin", which holds its low end.
    part
        "hour", "weekday" or "month", to test that part of a time.

    Examples
    --------
    >>> print(Condition("age", "between", (30, 45)))
    30<age<=45
    >>> print(Condition("at", "in", ["Sun", "Sat"], "weekday"))
    weekday(at) in {Sat, Sun}
    """

    column: Hashable
    op: str
    value: Any = None
    part: str | None = None

    def __post_init__(self) -> None:
        choice("op", self.op, grammar.OPERATORS)
        if self.part is not None:
            choice("part", self.part, ("hour", "weekday", "month"))
        if self.column is None and (self.op != "has" or self.part):
            raise InputError('A condition with no column is an item of baskets: its op is "has".')
        if self.op in ("in", "not in"):
            vars(self)["value"] = frozenset(listed(self.value))
        elif self.op in ("between", "bin"):
            vars(self)["value"] = tuple(listed(self.value))
            if len(self.value) != 2:
                raise InputError(f"{self.op!r} takes a low and a high end, not {self.value!r}.")
        elif self.op.endswith("missing") and self.value is not None:
            raise InputError(f"{self.op!r} takes no value, not {self.value!r}.")
        elif self.column is not None and isinstance(self.value, list | tuple | set | frozenset):
            raise InputError(f'{self.op!r} takes one value: for several, use "in" or "between".')

    def __str__(self) -> str:
        return self._text

    @cached_property
    def _text(self) -> str:
        return self._printed(quoted=False)

    @cached_property
    def _sentence(self) -> str:
        """It takes a coding, so a result sets it. Pickles of earlier releases have none."""
        return str(self)

    def _printed(self, quoted: bool) -> str:
        """With quotes around every name and text, it means the same whatever columns there are."""
        if self.column is None:
            return str(self.value)
        has_several = self.op in ("in", "not in", "between", "bin")
        operands = (
            list(self.value) if has_several else [] if self.op.endswith("missing") else [self.value]
        )
        return grammar.printed(str(self.column), self.op, operands, self.part, quoted)


def conditions_of(items: list[Hashable], coding: Coding | None) -> list[Condition]:
    if coding is None or coding.layout not in ("table", "onehot") or not coding.plans:
        return [Condition(None, "has", item) for item in items]
    labels, conditions = dict(coding.labels), []
    for item, found in zip(items, grammar.parsed(list(map(str, items)), coding), strict=True):
        if found is None or found.op is None:
            conditions.append(Condition(None, "has", item))
            continue
        is_single = len(found.operands) == 1 and found.op not in ("in", "not in")
        value = found.operands[0] if is_single else found.operands or None
        condition = Condition(labels.get(found.column, found.column), found.op, value, found.part)
        vars(condition)["_text"] = item
        conditions.append(condition)
    return conditions


@dataclass(frozen=True, eq=False)
class ConditionLookup:
    """The conditions behind the items of some sets, which are worked out when first asked for."""

    sets: Sets
    vocabulary: Vocabulary
    coding: Coding | None

    @cached_property
    def _numbered(self) -> dict[Hashable, tuple[int, Condition]]:
        items = [self.vocabulary.items[number] for number in np.unique(self.sets.items).tolist()]
        conditions = conditions_of(items, self.coding)
        sentences = grammar.sentences(list(map(str, items)), self.coding)
        for condition, sentence in zip(conditions, sentences, strict=True):
            vars(condition)["_sentence"] = sentence
        return dict(zip(items, enumerate(conditions), strict=True))

    def of(self, items: Iterable[Hashable]) -> tuple[Condition, ...]:
        """In the order of the columns."""
        return tuple(condition for _, condition in sorted(map(self._numbered.__getitem__, items)))
