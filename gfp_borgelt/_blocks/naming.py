"""Between the user's items and the library's numbers or names for them."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._coding import Coding, Plan
from .._conditions import Condition
from .._errors import warn
from .._items import Vocabulary, from_name, to_name
from .._native import grammar
from .._native.queries import Query
from .._native.results import Names, Result
from .._reading import Reading
from .._sets import NO_ITEM, Sets
from .block import Block, Options, loosely, mentions

WHOLE = re.compile("0|-?[1-9][0-9]{0,99}")


@dataclass(frozen=True, eq=False)
class Lookup:
    """A result's items, to look up in other data, with how the result's own data was read."""

    vocabulary: Vocabulary
    coding: Coding | None
    reading: Reading | None
    columns: frozenset[str] = frozenset()  # those that the coding says they use
    own_missing: tuple[Plan, ...] = ()  # the columns that had missing cells of their own
    is_mined: bool = False  # and not listed by the user

    @classmethod
    def of(cls, result: Result, vocabulary: Vocabulary, *more: Any) -> "Lookup":
        """With a coding, items in no set and not in `more` become None, and cost nothing."""
        coding, is_mined = result.schema, result.count is not None
        if coding is None:
            return cls(vocabulary, None, result.reading, is_mined=is_mined)
        is_used = np.zeros(len(vocabulary), np.bool_)
        for numbers in (result.sets.items, *more):
            is_used[numbers] = True
        pairs = zip(vocabulary.items, is_used.tolist(), strict=True)
        items = [item if used else None for item, used in pairs]
        texts = [as_text(item) for item in items if item is not None]
        are_columns = coding.layout == "onehot" and not coding.plans
        found = texts if are_columns else grammar.columns_of(texts, coding)
        columns = frozenset(name for name in found if name is not None)
        plans = tuple(plan for plan in coding.plans if plan.name in columns)
        own_missing = tuple(
            Plan(plan.name, "guessed", missing=plan.missing)
            for plan in coding.plans
            if plan.missing and coding.layout != "baskets"
        )
        used = replace(coding, plans=plans)
        return cls(Vocabulary(items), used, result.reading, columns, own_missing, is_mined)

    def with_target_missing(self, options: Options) -> Options:
        """The library applies the coding to the items' columns, but not to the target's."""
        plans = tuple(plan for plan in self.own_missing if mentions(options.target, plan.name))
        return replace(options, schema=options.schema.plus(Coding(plans=plans)))

    def is_long(self, names: Sequence[Hashable]) -> bool:
        """Whether these are the columns of the long layout that the result was found in."""
        if self.reading is None or self.reading.item is None:
            return False
        return {self.reading.item, *self.reading.transaction} <= set(map(str, names))

    def needs_in(self, names: list[str], target: Any) -> list[str]:
        """The columns that the items are conditions on, or all if some item is none."""
        texts = [as_text(item) for item in self.vocabulary.items if item is not None]
        columns = set(self.columns or grammar.columns_of(texts, names))
        needed = Options(needed=frozenset(map(loosely, columns)), target=target)
        return names if None in columns else list(filter(needed.needs, names)) or names

    def options_for(self, options: Options, layouts: tuple[str, ...]) -> Options:
        """The new data is a table if the coding has one of these layouts."""
        if self.coding is None:
            return options
        schema = Coding(plans=options.schema.plans, missing=self.coding.missing)
        if self.coding.layout not in layouts:
            return replace(options, schema=schema)
        schema = replace(schema, layout="table")
        return replace(options, schema=schema, needed=frozenset(map(loosely, self.columns)))


def items_of(rows: Block, names: Names) -> Vocabulary:
    """The items of a result from these rows. Those of a one-hot table are its columns' labels."""
    if rows.vocabulary is not None and rows.is_partition:
        return Vocabulary(list(map(from_name, names.items or ())))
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


def typed_like(known: Vocabulary, wanted: Vocabulary) -> Vocabulary:
    """A file has the item "7" where a frame has 7, so what is mined from one fits the other."""
    kinds = [set(map(type, each.items)) - {type(None)} for each in (known, wanted)]
    types = [{int if issubclass(kind, np.integer) else kind for kind in own} for own in kinds]
    if types == [{str}, {int}]:
        return Vocabulary([None if item is None else str(item) for item in wanted.items])
    if types == [{int}, {str}]:
        return Vocabulary(
            [int(str(item)) if WHOLE.fullmatch(str(item)) else item for item in wanted.items]
        )
    return wanted


def query_for(
    rows: Block, sets: Sets, vocabulary: Vocabulary, schema: Coding | None = None
) -> Query:
    if rows.vocabulary is not None and rows.is_partition:
        names = [to_name(item) for item in as_items(vocabulary.items)]
        return Query(sets, names, schema=Coding())
    if rows.vocabulary is not None:
        return Query(
            sets, ids=rows.vocabulary.numbers_of(as_items(vocabulary.items)), schema=schema
        )
    name_of = {label: name for name, label in rows.labels.items()}
    return Query(
        sets,
        [name_of.get(item) or as_text(item) for item in as_items(vocabulary.items)],
        schema=schema,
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
