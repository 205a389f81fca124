"""Choosing among finished rules by their items."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .._arguments import listed
from .._conditions import Condition
from .._errors import InputError
from .._input.naming import as_items, tell_slips
from .._sets import Counts, Mask, Sets
from .columnar import Columnar


def _items(given: Any, known: Sequence[Hashable]) -> set[Hashable]:
    """A tuple is one item if the rules have it as one."""
    items = [given] if isinstance(given, tuple) and given in known else listed(given)
    return {str(item) if isinstance(item, Condition) else item for item in as_items(items)}


def _marks(items: set[Hashable], known: Sequence[Hashable]) -> Mask:
    return np.fromiter((item in items for item in known), np.bool_, len(known))


def _n_marked(sets: Sets, marks: Mask) -> Counts:
    return np.diff(np.concatenate([[0], np.cumsum(marks[sets.items])])[sets.offsets])


def with_sides(rules: Columnar, antecedent: Any, consequent: Any) -> Mask:
    found, known, kept = rules._found, rules._vocabulary, np.ones(len(rules), np.bool_)
    if antecedent is not None:
        items = _items(antecedent, known.items)
        tell_slips(known, [item for item in items if item not in known.numbers])
        kept &= _n_marked(found.sets, _marks(items, known.items)) == len(items)
    if consequent is not None and (items := _items(consequent, rules._consequents)):
        if len(items) > 1:
            raise InputError("A rule has one item as its consequent: filter by one at a time.")
        kept &= _marks(items, rules._consequents)[found.consequent]
    return kept


def best_for(rules: Columnar, basket: Any) -> Counts:
    """The position of the first rule that applies, for each item that the basket lacks."""
    found, known = rules._found, rules._vocabulary
    assert found.consequent is not None
    items = _items(basket, known.items)
    tell_slips(known, [item for item in items if item not in known.numbers])
    is_matched = _n_marked(found.sets, _marks(items, known.items)) == found.sets.lengths
    positions = np.flatnonzero(is_matched & ~_marks(items, rules._consequents)[found.consequent])
    return positions[np.sort(np.unique(found.consequent[positions], return_index=True)[1])]
