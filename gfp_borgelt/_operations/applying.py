"""Counting, evaluating, matching and scoring: given sets, on the rows of any source."""

from collections.abc import Hashable
from dataclasses import replace
from numbers import Real
from typing import Any

from .._arguments import Run
from .._blocks.block import Block, Options
from .._blocks.naming import Lookup, as_text, query_for, tell_slips, typed_like, unknown_items
from .._conditions import Condition
from .._errors import InputError, warn
from .._items import Vocabulary, to_name
from .._native import grammar, mining, partitions
from .._native.data import find_name
from .._native.queries import Labelling, Query
from .._native.results import Result
from .._sets import Counts, Sets
from .._sources.opening import open_source
from .._sources.per_row import PerRow
from .._sources.source import Source
from .targets import is_labels, outcome_for


def _columns_meant(block: Block, lookup: Lookup, unknown: list[Hashable]) -> list[Hashable]:
    """The columns of a frame, held as baskets, that some of the items are conditions on."""
    assert block.vocabulary is not None
    extra = block.extra.labels if block.extra else []
    labels = [*block.lists.labels, *extra] if block.lists else list(block.vocabulary.items)
    names = list(map(str, labels))
    if lookup.coding is None:
        # 1 for the column "1" is a slip, not a condition.
        texts = list(map(as_text, unknown))
        pairs = zip(texts, grammar.columns_of(texts, names), strict=True)
        found = {name for text, name in pairs if name != text}
        return [label for label, name in zip(labels, names, strict=True) if name in found]
    known = dict(zip(names, labels, strict=True))
    return [
        known[name] if name in known else labels[find_name(names, name, "column")]
        for name in sorted(lookup.columns)
    ]


def _items_in_no_list(source: Source, lookup: Lookup, wanted: Vocabulary) -> list[Hashable]:
    """It takes a pass, so none are sought unless some item reads like a condition on a column."""
    block = source.first
    assert block.vocabulary is not None
    unseen = [item for item in wanted.items if item not in block.vocabulary.numbers]
    if not (unseen and _columns_meant(block, lookup, unseen)):
        return []
    counts = partitions.count(
        source, query_for(block, Sets.singles(len(unseen)), Vocabulary(unseen))
    )
    return [item for item, count in zip(unseen, counts.tolist(), strict=True) if not count]


def _by_position(block: Block, wanted: Vocabulary) -> Vocabulary:
    """Itemsets from a matrix mark the columns of one-hot data, whatever those are called."""
    items, given = block.vocabulary, wanted.items
    if block.is_partition or not isinstance(given, range) or not items:
        return wanted
    if any(isinstance(item, Real) for item in items.items):
        return wanted
    if block.onehot and len(items) == len(given):
        return items
    warn(
        f"These itemsets mark {len(given):,} columns by position, but this data's items "
        f"are names such as {items.items[0]!r}, so they count 0: list their items by name."
    )
    return wanted


def _open(data: Any, lookup: Lookup, sets: Sets, options: Options) -> tuple[Source, Query]:
    """The source, and a query for the sets in its terms."""
    source = open_source(data, lookup.with_target_missing(options), lookup)
    block, coding = source.first, lookup.coding
    if coding and block.data.is_table and coding.missing not in (None, block.missing):
        warn(
            f"The result was fitted with missing={list(coding.missing or ())}, but these "
            "rows were read without it: give it here too."
        )
    items, wanted = block.vocabulary, _by_position(block, lookup.vocabulary)
    if items is not None and lookup.is_mined and not block.onehot:
        wanted = typed_like(items, wanted)
    query = query_for(block, sets, wanted, schema=coding)
    if items is None:
        return source, query
    unknown = unknown_items(wanted, query)
    if block.is_partition and block.lists is not None and not lookup.is_mined:
        unknown = _items_in_no_list(source, lookup, wanted)
    if not unknown:
        return source, query
    layout = coding and coding.layout
    has_columns = block.onehot or (block.lists is not None and layout in (None, "table"))
    if has_columns and (columns := _columns_meant(block, lookup, unknown)):
        flags = [item for item in (*wanted.items, options.target) if item in items.numbers]
        table = source.as_table(list(dict.fromkeys([*columns, *flags])))
        return table, query_for(table.first, sets, wanted, schema=coding)
    if block.is_partition:
        return source, query
    n_wanted = sum(item is not None for item in wanted.items)
    if layout is None:
        tell_slips(items, unknown)
    elif layout == "table" and len(unknown) == n_wanted and len(items):
        warn(
            f"These are conditions on columns, such as {unknown[0]!r}, but the data is baskets, "
            "so none holds: pass a table."
        )
    return source, query


def count(data: Any, lookup: Lookup, sets: Sets, min_count: int, run: Run) -> Counts:
    source, query = _open(data, lookup, sets, Options(run=run, may_stream=True))
    return partitions.count(source, replace(query, min_count=min_count))


def evaluate(
    data: Any, lookup: Lookup, rules: Result, target: Any, run: Run
) -> tuple[Result, list[Hashable] | None]:
    """With the new consequents, if the target is a condition that the rules do not name."""
    if isinstance(target, Condition) and target.column is not None:
        target = as_text(target)
    target = rules.target.on_new_rows(target)
    is_named = not is_labels(target)
    options = Options(run=run, target=target if is_named else None, may_stream=is_named)
    source, query = _open(data, lookup, rules.sets, options)
    if target is None:
        return partitions.evaluate(source, rules, query), None
    outcome = outcome_for(source.first, target, rules.classes, must_occur=False)
    result = partitions.evaluate(source, rules, replace(query, target=outcome.target))
    if outcome.condition in (None, rules.target.condition):
        return result, None
    labelled, names = mining.rows(source.first.data, outcome.target, partial=True, quiet=True)
    return replace(result, target=outcome.saved(labelled)), list(names.consequents)


def metric_for(block: Block, metric: Any, positive: tuple[str, ...]) -> Labelling:
    """A metric by name, which holds for two sets of rows whatever numbers their items have."""
    if is_labels(metric):
        raise InputError(
            'The metric of a change must be a text such as "mean(latency)", or a column: add '
            "these values to each set of rows as a column."
        )
    outcome = outcome_for(block, metric, positive, must_occur=False)
    return Labelling(name=to_name(metric), positive=positive) if outcome.is_item else outcome.target


def evaluate_segments(
    periods: list[Any], lookup: Lookup, segments: Result, target: Any, run: Run
) -> Result:
    """In one set of rows, or for a change in two."""
    assert segments.segments is not None
    if isinstance(target, Condition) and target.column is not None:
        target = as_text(target)
    if target is None and segments.target.given is None:
        raise InputError(
            "These segments were found with one number for each row: pass those of the new rows as "
            "the target."
        )
    if target is not None and not is_labels(target) and target == segments.target.given:
        target = None
    is_named, is_change = not is_labels(target), len(periods) > 1
    named = segments.segments.metric if target is None else target if is_named else None
    options = Options(
        run=run, target=named, may_stream=is_named, prefers_columns=True, is_portable=is_change
    )
    opened = [_open(data, lookup, segments.sets, options) for data in periods]
    source, query = opened[-1]
    if target is None and source.first.extra:
        # The library has to be told that it is on a column beside the baskets.
        target = named
    if is_change and query.names is None:
        names = [to_name(item) for item in lookup.vocabulary.items]
        query = replace(query, names=names, ids=None)
    if target is not None and is_change:
        query = replace(query, target=metric_for(source.first, target, segments.classes))
    elif target is not None:
        query = replace(query, target=outcome_for(source.first, target, segments.classes).target)
    baseline = opened[0][0] if is_change else None
    return partitions.evaluate(source, segments, query, baseline)


def per_row(data: Any, lookup: Lookup, rules: Result, is_score: bool) -> Any:
    """Each row's score, or else its matches, in the form that suits the data."""
    options = Options(run=Run(progress=None), may_stream=True, keeps_empty_rows=True)
    source, query = _open(data, lookup, rules.sets, options)
    return source.map(PerRow(query, rules if is_score else None))
