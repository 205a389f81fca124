"""Counting finished rules again on other rows."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._arguments import Run
from .._counting import Tally, Wanted, tally_for
from .._errors import InputError, warn
from .._input.targets import class_texts
from .._native.results import Found
from .._sets import Sets
from .columnar import Columnar

_EMPTY_SET = Sets.of([0], [])


def _recount_associations(found: Found, tally: Tally) -> Found:
    assert found.consequent is not None
    size, used = len(found.sets), np.unique(found.consequent)
    singles = Sets.of(np.ones(len(used), np.int64), used)
    counts = tally(
        Sets.joined([found.sets, found.sets.extended(found.consequent), singles, _EMPTY_SET]), None
    )
    sizes = np.zeros_like(found.consequent_count)
    sizes[used] = counts[2 * size : -1]
    return replace(
        found,
        antecedent_count=counts[:size],
        count=counts[size : 2 * size],
        consequent_count=sizes,
        total=int(counts[-1]),
    )


def _recount_classes(found: Found, tally: Tally, classes: tuple[str, ...]) -> Found:
    matched = tally(Sets.joined([found.sets, _EMPTY_SET]), None)
    count, sizes = np.zeros(len(found.sets), np.int64), np.zeros(len(classes), np.int64)
    for index, name in enumerate(classes):
        own = np.flatnonzero(found.consequent == index)
        counts = tally(Sets.joined([found.sets.take(own), _EMPTY_SET]), name)
        count[own], sizes[index] = counts[:-1], counts[-1]
        if not counts[-1]:
            warn(
                f"No row of this data has the class {name!r}. "
                "If it is written in another way here, pass positive."
            )
    return replace(
        found,
        antecedent_count=matched[:-1],
        count=count,
        consequent_count=sizes,
        total=int(matched[-1]),
        classes=classes,
        covered=None,
    )


def recount(rules: Columnar, data: Any, target: Any, positive: Any, run: Run) -> Found:
    found = rules._found
    classes = class_texts(positive) or found.classes
    if found.classes and target is None:
        raise InputError("These are class rules: pass the target of the new data.")
    if len(classes) != len(found.classes):
        raise InputError(
            f"These rules have {len(found.classes)} class(es): give as many positive values."
        )
    wanted = Wanted.of(
        rules._vocabulary, found.schema, found.sets.items, [] if classes else found.consequent
    )
    tally = tally_for(data, wanted, run, target if classes else None, classes)
    found = (
        _recount_classes(found, tally, classes) if classes else _recount_associations(found, tally)
    )
    if len(rules) and not np.any(found.antecedent_count):
        warn(
            "No rule matches any row of this data. "
            "Check that it has the same layout and item types."
        )
    return found
