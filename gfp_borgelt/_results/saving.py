"""What a saved file has of rules, beyond what it has of itemsets."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._items import Vocabulary, from_json, to_json
from .._native.results import Result
from .._storage import Arrays, Saved, expect
from .._target import Target
from .columnar import restore_shared

_COUNTS = ("count", "antecedent_count", "consequent_count", "covered", "reached")


def stored(rules: Result, consequents: Sequence[Hashable]) -> tuple[dict[str, Any], Arrays]:
    fields = {
        "consequents": [to_json(item) for item in consequents],
        "classes": rules.classes,
        "notes": rules.notes,
        "intercept": rules.intercept,
        "unmatched_rate": rules.unmatched_rate,
        "holdout.total": rules.holdout and rules.holdout.total,
    } | rules.target.to_json()
    arrays = {
        name: getattr(rules, name)
        for name in (*_COUNTS, "consequent", "weight", "overlaps", "origin")
    }
    if rules.holdout:
        arrays |= {f"holdout.{name}": getattr(rules.holdout, name) for name in _COUNTS}
    return fields, arrays


def _with_counts(rules: Result, saved: Saved, prefix: str, n_consequents: int) -> Result:
    size, total = len(rules.sets), saved.number(f"{prefix}total")
    sizes = saved.counts(f"{prefix}consequent_count", n_consequents, total)
    matched = saved.counts(f"{prefix}antecedent_count", size, total)
    count = saved.counts(f"{prefix}count", size, np.minimum(matched, sizes[rules.consequent]))
    expect((matched - count <= total - sizes[rules.consequent]).all(), "counts")
    covered, reached = (
        saved.counts(prefix + name, size, total) if saved.has(prefix + name) else None
        for name in ("covered", "reached")
    )
    expect(reached is None if covered is None else len(rules.classes) == 1, "counts")
    counts: dict[str, Any] = dict(
        zip(_COUNTS, (count, matched, sizes, covered, reached), strict=True)
    )
    return replace(rules, total=total, **counts)


def restored(saved: Saved) -> tuple[Result, Vocabulary, list[Hashable]]:
    (rules, vocabulary), fields = restore_shared(saved), saved.fields
    consequents, size = [from_json(item) for item in fields["consequents"]], len(rules.sets)
    classes, rate = tuple(map(str, fields["classes"])), fields.get("unmatched_rate")
    expect(len(consequents) == (len(classes) or len(vocabulary)), "consequents")
    expect(rate is None or 0 <= rate <= 1, "unmatched_rate")
    rules = replace(
        rules,
        consequent=saved.codes("consequent", size, len(consequents)),
        classes=classes,
        unmatched_rate=None if rate is None else float(rate),
        notes=tuple(map(str, fields.get("notes", ()))),
        target=Target.from_json(fields),
    )
    if saved.has("overlaps"):
        overlaps = saved.integers("overlaps").reshape(-1, 3)
        is_within = (overlaps[:, 2] >= 0) & (overlaps[:, 2] <= overlaps[:, 1])
        total = sum(overlaps[:, 1].tolist())
        expect(len(classes) == 1 and is_within.all() and total in (0, rules.total), "overlaps")
        origin = saved.counts("origin", size) if saved.has("origin") else None
        rules = replace(rules, overlaps=overlaps, origin=origin)
    if saved.has("weight"):
        expect(len(classes) == 1 and math.isfinite(fields["intercept"]), "intercept")
        rules = replace(
            rules, weight=saved.reals("weight", size), intercept=float(fields["intercept"])
        )
    if fields.get("holdout.total") is not None:
        rules = replace(rules, holdout=_with_counts(rules, saved, "holdout.", len(consequents)))
    return _with_counts(rules, saved, "", len(consequents)), vocabulary, consequents
