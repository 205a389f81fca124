"""The searches, from an opened source to a result with the user's own items."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from .._arguments import Run, listed
from .._blocks.block import Block, Options
from .._blocks.extra import tell_unused
from .._blocks.naming import items_of, query_for
from .._coding import Coding
from .._conditions import Condition
from .._items import Vocabulary
from .._native import partitions
from .._native.mining import ItemsetOptions, RuleOptions
from .._native.queries import Query
from .._native.results import Names, Result
from .._sets import Sets
from .._sources.opening import open_source
from .._sources.source import Source
from .targets import Outcome, class_texts, is_labels, outcome_for, own_column

# A result, its items and its consequents.
Named: TypeAlias = tuple[Result, Vocabulary, Sequence[Hashable]]


def open_labelled(
    data: Any, target: Any, positive: Any, options: Options
) -> tuple[Source, Outcome]:
    if is_labels(target) and is_labels(target := own_column(data, target)):
        source = open_source(data, replace(options, may_stream=False))
    else:
        source = open_source(data, replace(options, target=target))
    tell_unused(source.first, target)
    outcome = outcome_for(source.first, target, class_texts(positive))
    are_arrays = isinstance(data, np.ndarray) and isinstance(target, np.ndarray)
    if are_arrays and np.may_share_memory(data, target):
        outcome = replace(outcome, target=replace(outcome.target, may_be_column=True))
    return source, outcome


def named(block: Block, result: Result, names: Names, outcome: Outcome | None = None) -> Named:
    """Adds what only this side knows: the user's objects, the target and the reading."""
    # Rules from one-hot data remember that their items are columns.
    is_onehot = block.onehot is not None and result.consequent is not None
    schema = (
        Coding("onehot") if is_onehot and not block.is_partition else block.coded(result.schema)
    )
    kept: dict[str, Any] = {"schema": schema, "reading": block.reading}
    consequents: Sequence[Hashable] = names.consequents
    if outcome is not None:
        kept["target"] = outcome.saved(result)
    if outcome is not None and result.segments is None:
        consequents = outcome.consequents(result.classes, names.consequents)
    holdout = result.holdout and replace(result.holdout, **kept)
    return replace(result, holdout=holdout, **kept), items_of(block, names), consequents


def _holding(block: Block, wanted: Any) -> Query | None:
    """One item or several, as one set. A condition is the item that prints as it does."""
    items = [
        str(item) if isinstance(item, Condition) and item.column is not None else item
        for item in listed(wanted)
    ]
    if not items:
        return None
    return query_for(block, Sets.of([len(items)], range(len(items))), Vocabulary(items))


def _open_unlabelled(data: Any, run: Run) -> Source:
    source = open_source(data, Options(run=run, may_stream=True), prefers_whole=True)
    tell_unused(source.first)
    return source


def itemsets(data: Any, options: ItemsetOptions, containing: Any, run: Run) -> Named:
    source = _open_unlabelled(data, run)
    options = replace(options, containing=_holding(source.first, containing), proposes=True)
    return named(source.first, *partitions.itemsets(source, options))


def association_rules(
    data: Any, options: RuleOptions, antecedent: Any, consequent: Any, run: Run
) -> Named:
    source = _open_unlabelled(data, run)
    sides = (
        None if side is None else _holding(source.first, side) for side in (antecedent, consequent)
    )
    found, names = partitions.association_rules(source, options, *sides)
    found, vocabulary, _ = named(source.first, found, names)
    return found, vocabulary, vocabulary.items


def class_rules(source: Source, outcome: Outcome, options: RuleOptions) -> Named:
    options = replace(options, counts_unmatched=True)
    return named(source.first, *partitions.class_rules(source, outcome.target, options), outcome)
