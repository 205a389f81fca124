"""Counting and matching itemsets in any data, whether it is held whole or in partitions."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from ._arguments import Run
from ._errors import warn
from ._input.convert import as_table
from ._input.frames import Frame
from ._input.lazy import is_lazy
from ._input.naming import as_text, query_for, tell_slips, unknown_items
from ._input.opening import open_rows
from ._input.rows import Options, Rows, loosely
from ._input.sources import is_file
from ._input.targets import is_labels, outcome_for
from ._items import Vocabulary
from ._native import grammar, queries
from ._native.data import find_name
from ._native.queries import Counter, Query, Target
from ._native.results import Found, Tally
from ._partitioned.passes import Job
from ._partitioned.scan import partitions_for, unless_small
from ._schema import Schema
from ._sets import Counts, Sets


@dataclass(frozen=True, eq=False)
class Wanted:
    """Items to look for, and the coding that gives them their meaning."""

    vocabulary: Vocabulary
    coding: Schema | None
    columns: frozenset[str] | None  # that the coding says they use

    @classmethod
    def of(cls, vocabulary: Vocabulary, coding: Schema | None, *numbers: Any) -> "Wanted":
        """With a coding, the items that are not among `numbers` become None, and cost nothing."""
        if coding is None:
            return cls(vocabulary, None, None)
        is_used = np.zeros(len(vocabulary), np.bool_)
        for each in numbers:
            is_used[each] = True
        items = [
            item if used else None
            for item, used in zip(vocabulary.items, is_used.tolist(), strict=True)
        ]
        texts = [as_text(item) for item in items if item is not None]
        columns = set(
            texts
            if coding.layout == "onehot" and not coding.plans
            else grammar.columns_of(texts, coding)
        )
        plans = tuple(plan for plan in coding.plans if plan.name in columns)
        return cls(
            Vocabulary(items),
            replace(coding, plans=plans),
            frozenset(name for name in columns if name is not None),
        )

    def needs_in(self, names: list[str], target: Any) -> list[str]:
        """The columns that the items are conditions on, or all if some item is none."""
        texts = [as_text(item) for item in self.vocabulary.items if item is not None]
        columns = set(self.columns or grammar.columns_of(texts, names))
        needed = Options(needed=frozenset(map(loosely, columns)), target=target)
        return names if None in columns else list(filter(needed.needs, names)) or names

    def options_for(self, data: Any, target: Any, run: Run) -> Options:
        """Reads new data the way that the data behind a result was read."""
        subject = None if is_labels(target) else target
        if self.coding is None or self.columns is None or hasattr(data, "_rows"):
            return Options(run=run, target=subject)
        frame, layout = Frame.of(data), self.coding.layout
        is_frame = frame is not None or is_lazy(data)
        if frame is not None and len(frame.positions) < len(frame.labels):
            for name in sorted(
                self.columns
                & {
                    str(label)
                    for k, label in enumerate(frame.labels)
                    if frame.positions[label] != k
                }
            ):
                warn(
                    f"Several columns are named {name!r}, and the first is used: rename the others."
                )
        is_tabular = is_frame or is_file(data) or (isinstance(data, np.ndarray) and data.ndim == 2)
        is_table = (is_tabular and layout == "table") or (is_frame and layout == "baskets")
        needed = frozenset(map(loosely, self.columns)) if is_table else None
        return Options(
            Schema("table" if is_table else "any", missing=self.coding.missing),
            run=run,
            target=subject,
            needed=needed,
        )


def _columns_meant(rows: Rows, wanted: Wanted, unknown: list[Hashable]) -> list[Hashable]:
    """The columns of a frame, held as baskets, that some of the items are conditions on."""
    assert rows.vocabulary is not None
    beside = rows.beside.labels if rows.beside else []
    labels = (
        [*rows.lists.labels, *beside] if rows.lists is not None else list(rows.vocabulary.items)
    )
    names = list(map(str, labels))
    if wanted.coding is None:
        found = set(grammar.columns_of(list(map(as_text, unknown)), names)) - {None}
        # 1 for the column "1" is a slip, not a condition.
        found -= set(map(as_text, unknown))
        return [label for label, name in zip(labels, names, strict=True) if name in found]
    known = dict(zip(names, labels, strict=True))
    return [
        known[name] if name in known else labels[find_name(names, name, "column")]
        for name in sorted(wanted.columns or ())
    ]


def query_on(
    data: Any, wanted: Wanted, sets: Sets, target: Any, run: Run, purpose: str
) -> tuple[Rows, Query]:
    rows = open_rows(data, wanted.options_for(data, target, run), purpose)
    if wanted.coding and rows.data.is_table and wanted.coding.missing not in (None, rows.missing):
        warn(
            f"The result was fitted with missing={list(wanted.coding.missing or ())}, but these "
            "rows were read without it: give it here too."
        )
    items, given = rows.vocabulary, wanted.vocabulary.items
    if (
        isinstance(given, range)
        and items
        and not any(isinstance(item, Real) for item in items.items)
    ):
        if not rows.onehot or len(items) != len(given):
            warn(
                f"These itemsets mark {len(given):,} columns by position, but this data's items "
                f"are names such as {items.items[0]!r}, so they count 0: list their items by name."
            )
        else:
            wanted = replace(wanted, vocabulary=items)
    query = query_for(rows, sets, wanted.vocabulary, schema=wanted.coding)
    if items is None or not (unknown := unknown_items(wanted.vocabulary, query)):
        return rows, query
    layout = wanted.coding and wanted.coding.layout
    has_columns = rows.onehot or (rows.lists is not None and layout in (None, "table"))
    if has_columns and (columns := _columns_meant(rows, wanted, unknown)):
        known = items.numbers
        extra = [
            item
            for item in (*wanted.vocabulary.items, None if is_labels(target) else target)
            if item in known
        ]
        rows = as_table(rows, list(dict.fromkeys([*columns, *extra])))
        return rows, query_for(rows, sets, wanted.vocabulary, schema=wanted.coding)
    if layout is None:
        tell_slips(items, unknown)
    elif (
        layout == "table"
        and len(unknown) == sum(item is not None for item in wanted.vocabulary.items)
        and len(items)
    ):
        warn(
            f"These are conditions on columns, such as {unknown[0]!r}, but the data is baskets, "
            "so none holds: pass a table."
        )
    return rows, query


def tally_for(
    data: Any,
    wanted: Wanted,
    run: Run,
    target: Any = None,
    classes: tuple[str, ...] = (),
    min_count: int = 0,
) -> Tally:
    if not is_labels(target):
        data = unless_small(data, lambda names: wanted.needs_in(names, target))
    if (partitions := partitions_for(data)) is not None:
        job = Job(partitions, run, wanted.coding)
        return lambda sets, only, is_exclusive: job.count(
            Query(sets, min_count=min_count, is_exclusive=is_exclusive),
            wanted.vocabulary,
            target,
            only,
            classes,
        )
    rows, query = query_on(data, wanted, Sets.joined([]), target, run, "count")
    labelled = (
        None if target is None else outcome_for(rows, target, classes, must_occur=False).target
    )

    return partial(_tally, rows, replace(query, target=labelled, min_count=min_count), run)


def _tally(
    rows: Rows, query: Query, run: Run, sets: Sets, only: str | None, is_exclusive: bool
) -> Counts:
    target = (
        query.target
        if query.target is None or only is None
        else replace(query.target, positive=(only,))
    )
    asked = replace(
        query, sets=sets, target=target, positive_only=only is not None, is_exclusive=is_exclusive
    )
    counter = Counter(asked, run).add(rows.data)
    for note in counter.notes if only is None and not is_exclusive else ():
        warn(note)
    return counter.counts


def tally_on(
    rows: Rows, target: Target, items: Vocabulary, coding: Schema | None, run: Run
) -> Tally:
    """For the rows that a result came from. It does no work until it is called."""

    def tally(sets: Sets, only: str | None, is_exclusive: bool) -> Counts:
        query = query_for(rows, sets, items, schema=coding, target=target, is_part=True)
        return _tally(rows, query, run, sets, only, is_exclusive)

    return tally


def per_row(data: Any, wanted: Wanted, rules: Found, is_score: bool) -> Any:
    """Each row's score, or else its matches, in the form that suits the data."""
    run = Run(progress=None)
    data = unless_small(data, lambda names: wanted.needs_in(names, None))
    if (partitions := partitions_for(data)) is not None:
        return Job(partitions, run, wanted.coding).per_row(rules, wanted.vocabulary, is_score)
    rows, query = query_on(data, wanted, rules.sets, None, run, "score" if is_score else "matches")
    return (
        queries.score(rows.data, query, rules, run)
        if is_score
        else queries.match(rows.data, query, run)
    )
