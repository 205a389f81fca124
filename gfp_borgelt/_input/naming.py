"""Between the user's items and the library's numbers or names for them."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from .._errors import warn
from .._items import Vocabulary
from .._native.queries import Query
from .._native.results import Names
from .._sets import NO_ITEM, Sets
from .convert import Rows


def items_of(rows: Rows, names: Names) -> Vocabulary:
    """The items of a result from these rows. Those of a one-hot table are its columns' labels."""
    if rows.vocabulary is not None:
        return rows.vocabulary
    return Vocabulary([rows.labels.get(name, name) for name in names.items or ()])


def query_for(rows: Rows, sets: Sets, vocabulary: Vocabulary, **details: Any) -> Query:
    if rows.vocabulary is not None:
        return Query(sets, ids=rows.vocabulary.numbers_of(vocabulary.items), **details)
    name_of = {label: name for name, label in rows.labels.items()}
    return Query(
        sets,
        [name_of.get(item, item if isinstance(item, str) else "") for item in vocabulary.items],
        **details,
    )


def _basket_slips(unknown: list[Any], known: Vocabulary) -> list[Any]:
    spellings = set(map(str, known.items)) if unknown else set()
    return [item for item in unknown if re.split("[=<>]", str(item))[0] in spellings]


def _table_slips(items: list[Any], columns: Collection[str]) -> list[Any]:
    names = {name.strip().lower() for name in columns}

    def is_condition(text: str) -> bool:
        signs = re.finditer("[<>]|=(?!=)|$", text)
        return any(text[: sign.start()].strip().lower() in names for sign in signs)

    return [item for item in items if not is_condition(str(item))]


def tell_slips(rows: Rows, vocabulary: Vocabulary, query: Query) -> None:
    """An unknown item counts 0. These ones were probably meant as something that the data has."""
    items = vocabulary.items
    if query.ids is not None:
        items = [items[k] for k in np.flatnonzero(query.ids == NO_ITEM).tolist()]
    items = [item for item in items if item is not None]
    if (known := rows.vocabulary) is None:
        slips = _table_slips(items, rows.labels)
        hint = "On a table, an item is a column's name, then =, <, <=, > or >=, and a value."
    else:
        slips = _basket_slips(items, known)
        hint = f"This data's items are like {known.items[0]!r}." if slips else ""
    if slips:
        warn(f"{len(slips):,} item(s) count 0, such as {slips[0]!r}. {hint}")
