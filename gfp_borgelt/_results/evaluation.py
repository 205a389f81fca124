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
        Sets.joined([found.sets, found.sets.extended(found.consequent), singles, _EMPTY_SET]),
        None,
        False,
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
    matched = tally(Sets.joined([found.sets, _EMPTY_SET]), None, False)
    count, sizes = np.zeros(len(found.sets), np.int64), np.zeros(len(classes), np.int64)
    for index, name in enumerate(classes):
        own = np.flatnonzero(found.consequent == index)
        counts = tally(Sets.joined([found.sets.take(own), _EMPTY_SET]), name, False)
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
        unmatched_rate=None,
        holdout=None,
        notes=(),
    )


def with_coverage(found: Found, tally: Tally) -> Found:
    """What each rule adds to those above it."""
    added = (tally(found.sets, only, True) for only in (found.classes[0], None))
    covered, reached = map(np.cumsum, added)
    return replace(found, covered=covered, reached=reached)


def unmatched_rate(found: Found, tally: Tally) -> float:
    """The class's rate among the rows that match no rule, or among all if there are none such."""
    assert found.antecedent_count is not None
    # The broadest rules go first, as the count ends once no row is left.
    sets = Sets.joined([found.sets.take(np.argsort(-found.antecedent_count)), _EMPTY_SET])
    positive, total = (tally(sets, only, True)[-1] for only in (found.classes[0], None))
    return float(positive / total if total else found.consequent_count[0] / max(found.total, 1))


def recount(
    rules: Columnar, data: Any, target: Any, positive: Any, run: Run
) -> tuple[Found, Tally]:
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
    if found.covered is not None:
        found = with_coverage(found, tally)
    if len(rules) and not np.any(found.antecedent_count):
        warn(
            "No rule matches any row of this data. "
            "Check that it has the same layout and item types."
        )
    return found, tally
