"""Choosing among finished rules by their items."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from .._arguments import listed
from .._blocks.naming import as_items
from .._conditions import Condition
from .._errors import InputError, warn
from .._items import Vocabulary
from .._sets import Counts, Mask, Sets
from .columnar import Columnar


def _listed(given: Any) -> list[Any]:
    """A mapping of 0 and 1, such as a one-hot row, has the keys that are 1."""
    if not hasattr(given, "keys"):
        return list(listed(given))
    pairs = list(given.items())
    if all(isinstance(value, Real | np.bool_) and value in (0, 1) for _, value in pairs):
        return [key for key, value in pairs if value]
    if isinstance(given, Mapping):
        raise InputError(
            "Give a list of items, not a mapping. For the rows of a table, use matches."
        )
    return [value for _, value in pairs]


def _items(given: Any, known: Sequence[Hashable]) -> set[Hashable]:
    """A tuple is one item if the rules have it as one."""
    items = [given] if isinstance(given, tuple) and given in known else _listed(given)
    is_mask = len(items) > 2 and all(isinstance(item, bool | np.bool_) for item in items)
    if is_mask or callable(given) or not all(isinstance(item, Hashable) for item in items):
        raise InputError(
            "Give an item or a list of items. To select by a measure, use a mask, as in "
            "rules[rules.lift > 2]."
        )
    return {str(item) if isinstance(item, Condition) else item for item in as_items(items)}


def _tell_unknown(items: set[Hashable], known: Vocabulary) -> None:
    if (unknown := [item for item in items if item not in known.numbers]) and len(known):
        warn(
            f"No rule has the item {unknown[0]!r}: write it as the rules do, like "
            f"{known.items[0]!r}."
        )


def _marks(items: set[Hashable], known: Sequence[Hashable]) -> Mask:
    return np.fromiter((item in items for item in known), np.bool_, len(known))


def _n_marked(sets: Sets, marks: Mask) -> Counts:
    return np.diff(np.concatenate([[0], np.cumsum(marks[sets.items])])[sets.offsets])


def with_sides(rules: Columnar, antecedent: Any, consequent: Any) -> Mask:
    found, known, kept = rules._found, rules._vocabulary, np.ones(len(rules), np.bool_)
    if antecedent is not None:
        items = _items(antecedent, known.items)
        _tell_unknown(items, known)
        kept &= _n_marked(found.sets, _marks(items, known.items)) == len(items)
    if consequent is not None and (items := _items(consequent, rules._consequents)):
        if len(items) > 1:
            raise InputError("A rule has one item as its consequent: filter by one at a time.")
        _tell_unknown(items, Vocabulary(rules._consequents))
        kept &= _marks(items, rules._consequents)[found.consequent]
    return kept


def best_for(rules: Columnar, basket: Any) -> Counts:
    """The position of the first rule that applies, for each item that the basket lacks."""
    found, known = rules._found, rules._vocabulary
    assert found.consequent is not None
    items = _items(basket, known.items)
    if items.isdisjoint(known.numbers):
        _tell_unknown(items, known)
    is_matched = _n_marked(found.sets, _marks(items, known.items)) == found.sets.lengths
    positions = np.flatnonzero(is_matched & ~_marks(items, rules._consequents)[found.consequent])
    return positions[np.sort(np.unique(found.consequent[positions], return_index=True)[1])]
