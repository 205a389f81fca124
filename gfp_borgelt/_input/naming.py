"""Between the user's items and the library's numbers or names for them."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .._conditions import Condition
from .._errors import warn
from .._items import Vocabulary
from .._native.queries import Query
from .._native.results import Names
from .._sets import NO_ITEM, Sets
from .rows import Rows


def items_of(rows: Rows, names: Names) -> Vocabulary:
    """The items of a result from these rows. Those of a one-hot table are its columns' labels."""
    if rows.vocabulary is not None:
        return rows.vocabulary
    return Vocabulary([rows.labels.get(name, name) for name in names.items or ()])


def as_items(items: Sequence[Hashable]) -> Sequence[Hashable]:
    """A condition with no column is its item."""
    if Condition not in set(map(type, items)):
        return items
    return [
        item.value if isinstance(item, Condition) and item.column is None else item
        for item in items
    ]


def as_text(item: Hashable) -> str:
    if isinstance(item, Condition):
        return item._printed(quoted=True)
    return "" if item is None else str(item)


def query_for(rows: Rows, sets: Sets, vocabulary: Vocabulary, **details: Any) -> Query:
    if rows.vocabulary is not None:
        return Query(sets, ids=rows.vocabulary.numbers_of(as_items(vocabulary.items)), **details)
    name_of = {label: name for name, label in rows.labels.items()}
    return Query(
        sets, [name_of.get(item) or as_text(item) for item in as_items(vocabulary.items)], **details
    )


def unknown_items(vocabulary: Vocabulary, query: Query) -> list[Hashable]:
    """Those that baskets do not have."""
    positions = [] if query.ids is None else np.flatnonzero(query.ids == NO_ITEM).tolist()
    return [item for item in (vocabulary.items[k] for k in positions) if item is not None]


def tell_slips(known: Vocabulary, unknown: list[Hashable]) -> None:
    """An unknown item counts 0. These ones were probably meant as something that the data has."""
    texts = set(map(str, known.items))
    slips = [
        item
        for item in unknown
        if re.split("[=<>]", str(item))[0] in texts
        or (isinstance(item, Condition) and item.column is not None)
    ]
    if slips and texts:
        warn(
            f"{len(slips):,} item(s) count 0, such as {slips[0]!r}. This data's items are like "
            f"{known.items[0]!r}: write both in the same way."
        )
