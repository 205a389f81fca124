"""A miner's state in the saved format."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._arguments import Run, Threshold, bound, share
from .._blocks.block import Options
from .._coding import Coding
from .._items import Vocabulary, from_json, to_json
from .._storage import Arrays, Saved, as_members, expect, sets_as_arrays
from .encoding import Encoding
from .history import History, block_of, joined
from .state import Group, Settings, State
from .tracker import Tracker


def _history_as_arrays(name: str, history: History, n_items: int) -> Arrays:
    rows = joined(history.blocks, n_items)
    return {**sets_as_arrays(name, rows.baskets()), f"{name}.weights": rows.weights}


def _restore_history(saved: Saved, name: str, n_items: int) -> History:
    rows = saved.sets(name, n_items)
    weights = saved.counts(f"{name}.weights", len(rows)) if saved.has(f"{name}.weights") else None
    return History().plus(block_of(rows, weights, n_items), n_items)


def stored(state: State) -> tuple[dict[str, Any], dict[str, bytes]]:
    settings, encoding = state.settings, state.encoding
    fields = {
        "kind": "miner",
        "threshold": {settings.threshold.name: settings.threshold.value},
        "max_len": settings.max_len or None,
        "max_results": settings.run.max_results or None,
        "min_confidence": settings.min_confidence,
        "target": to_json(settings.target),
        "positive": settings.positive,
        "asked": settings.options.schema.to_json(),
        "ignore": [to_json(item) for item in settings.options.ignore],
        "items": [to_json(item) for item in encoding.vocabulary.items],
        "schema": encoding.schema and encoding.schema.to_json(),
        "classes": encoding.classes,
        "consequents": [to_json(item) for item in encoding.consequents],
        "floors": [group.tracker and group.tracker.floor for group in state.groups],
    }
    arrays = dict(_history_as_arrays("rows", state.rows, state.n_items))
    for number, group in enumerate(state.groups):
        if settings.target is not None:
            arrays |= _history_as_arrays(f"{number}.rows", group.rows, state.n_items)
        if (tracker := group.tracker) is not None:
            arrays |= {
                **sets_as_arrays(f"{number}.sets", tracker.sets),
                f"{number}.count": tracker.counts,
                f"{number}.matched": tracker.matched,
            }
    return fields, as_members(arrays)


def _restore_settings(fields: dict[str, Any]) -> Settings:
    expect(
        set(fields["threshold"]) <= {"min_support", "min_count", "min_class_support"}, "threshold"
    )
    options = Options(
        Coding.from_json(fields["asked"]), [from_json(item) for item in fields["ignore"]]
    )
    run = Run(max_results=bound("max_results", fields["max_results"]), progress=None)
    target, positive = from_json(fields["target"]), tuple(map(str, fields["positive"]))
    threshold, max_len = (
        Threshold.one_of(**fields["threshold"]),
        bound("max_len", fields["max_len"]),
    )
    confidence = share("min_confidence", fields["min_confidence"])
    return Settings(threshold, max_len, target, positive, confidence, options, run)


def _restore_group(saved: Saved, state: State, number: int, floor: Any) -> Group:
    has_target = state.settings.target is not None
    group = Group(
        _restore_history(saved, f"{number}.rows", state.n_items) if has_target else state.rows
    )
    threshold = state.threshold_for(group)
    expect(group.rows.total <= state.rows.total, "class")
    if floor is None:
        return group
    sets = saved.sets(f"{number}.sets", state.n_items)
    matched = saved.counts(f"{number}.matched", len(sets) if has_target else 0, state.rows.total)
    counts = saved.counts(
        f"{number}.count",
        len(sets),
        np.minimum(matched, group.rows.total) if has_target else group.rows.total,
    )
    expect(type(floor) is int and 0 <= floor < threshold and (sets.lengths > 0).all(), "floor")
    expect(
        not has_target or (matched - counts <= state.rows.total - group.rows.total).all(), "counts"
    )
    return Group(group.rows, Tracker(sets, counts, floor, threshold, matched))


def restored(saved: Saved) -> State:
    fields, settings = saved.fields, _restore_settings(saved.fields)
    vocabulary = Vocabulary([from_json(item) for item in fields["items"]])
    schema = None if fields["schema"] is None else Coding.from_json(fields["schema"])
    encoding = Encoding(
        vocabulary,
        schema,
        tuple(map(str, fields["classes"])),
        tuple(map(from_json, fields["consequents"])),
    ).migrated()
    state = State(settings, encoding, _restore_history(saved, "rows", len(vocabulary)))
    n_groups = (
        len(encoding.classes) if settings.target is not None else min(len(fields["floors"]), 1)
    )
    expect(
        len(fields["floors"]) == n_groups and len(encoding.consequents) == len(encoding.classes),
        "classes",
    )
    expect(
        len(vocabulary.numbers) == len(vocabulary) and (n_groups or not state.rows.total), "items"
    )
    groups = (_restore_group(saved, state, *entry) for entry in enumerate(fields["floors"]))
    return replace(state, groups=tuple(groups))
