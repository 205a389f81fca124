"""What a saved file has of rules and of segments, beyond what it has of itemsets."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._items import Vocabulary, from_json, to_json
from .._native.results import Result
from .._native.segments import CHANGE_ARRAYS, LEVEL_ARRAYS, VALUE_KINDS, Figures, Period
from .._storage import Arrays, Saved, expect
from .._target import Target
from .columnar import restore_shared

_COUNTS = ("count", "antecedent_count", "consequent_count", "covered", "reached")


def _shared_fields(found: Result) -> dict[str, Any]:
    fields = {"classes": found.classes, "notes": found.notes, "intercept": found.intercept}
    return fields | found.target.to_json()


def _with_shared(found: Result, saved: Saved) -> Result:
    fields = saved.fields
    found = replace(
        found,
        classes=tuple(map(str, fields["classes"])),
        notes=tuple(map(str, fields.get("notes", ()))),
        target=Target.from_json(fields),
    )
    if not saved.has("weight"):
        return found
    expect(math.isfinite(fields["intercept"]), "intercept")
    weight = saved.reals("weight", len(found.sets))
    return replace(found, weight=weight, intercept=float(fields["intercept"]))


def stored(rules: Result, consequents: Sequence[Hashable]) -> tuple[dict[str, Any], Arrays]:
    fields = _shared_fields(rules) | {
        "consequents": [to_json(item) for item in consequents],
        "unmatched_rate": rules.unmatched_rate,
        "holdout.total": rules.holdout and rules.holdout.total,
    }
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
    rules = _with_shared(rules, saved)
    classes, rate = rules.classes, fields.get("unmatched_rate")
    expect(rules.weight is None or len(classes) == 1, "classes")
    expect(len(consequents) == (len(classes) or len(vocabulary)), "consequents")
    expect(rate is None or 0 <= rate <= 1, "unmatched_rate")
    rules = replace(
        rules,
        consequent=saved.codes("consequent", size, len(consequents)),
        unmatched_rate=None if rate is None else float(rate),
    )
    if saved.has("overlaps"):
        overlaps = saved.integers("overlaps").reshape(-1, 3)
        is_within = (overlaps[:, 2] >= 0) & (overlaps[:, 2] <= overlaps[:, 1])
        total = sum(overlaps[:, 1].tolist())
        expect(len(classes) == 1 and is_within.all() and total in (0, rules.total), "overlaps")
        origin = saved.counts("origin", size) if saved.has("origin") else None
        rules = replace(rules, overlaps=overlaps, origin=origin)
    if fields.get("holdout.total") is not None:
        rules = replace(rules, holdout=_with_counts(rules, saved, "holdout.", len(consequents)))
    return _with_counts(rules, saved, "", len(consequents)), vocabulary, consequents


def _to_number(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _from_number(value: Any) -> float:
    expect(value is None or (type(value) in (int, float) and math.isfinite(value)), "number")
    return math.nan if value is None else float(value)


def _stored_figures(figures: Figures, prefix: str) -> tuple[dict[str, Any], Arrays]:
    fields: dict[str, Any] = {"metric": figures.metric, "kind": figures.kind}
    arrays: dict[str, Any] = {prefix + name: values for name, values in figures.arrays.items()}
    for key, period in (("before", figures.before), ("after", figures.after)):
        if period is None:
            continue
        fields[key] = {
            "total": period.total,
            "overall": _to_number(period.overall),
            "unmatched_rows": None if period.unmatched_rows < 0 else period.unmatched_rows,
            "unmatched_value": _to_number(period.unmatched_value),
        }
        arrays |= {f"{prefix}{key}.rows": period.rows, f"{prefix}{key}.value": period.value}
    if figures.before:
        fields["remainder"] = _to_number(figures.remainder)
    return {f"{prefix}segments": fields}, arrays


def stored_segments(found: Result) -> tuple[dict[str, Any], Arrays]:
    fields, arrays = _shared_fields(found), {"count": None, "weight": found.weight}
    for prefix, each in (("", found), ("holdout.", found.holdout)):
        if each and each.segments:
            more_fields, more_arrays = _stored_figures(each.segments, prefix)
            fields |= more_fields
            arrays |= more_arrays
    return fields, arrays


def _period(saved: Saved, prefix: str, key: str, size: int) -> Period:
    own = Saved(saved.fields[f"{prefix}segments"][key], saved.members)
    total, is_known = own.number("total"), own.fields.get("unmatched_rows") is not None
    unmatched_rows = own.number("unmatched_rows") if is_known else -1
    expect(unmatched_rows <= total, "rows")
    return Period(
        saved.counts(f"{prefix}{key}.rows", size, total),
        saved.values(f"{prefix}{key}.value", size),
        total,
        _from_number(own.fields.get("overall")),
        unmatched_rows,
        _from_number(own.fields.get("unmatched_value")),
    )


def _with_figures(found: Result, saved: Saved, prefix: str) -> Result:
    fields, size = saved.fields[f"{prefix}segments"], len(found.sets)
    is_change = fields.get("before") is not None
    expect(isinstance(fields["metric"], str) and fields["kind"] in VALUE_KINDS, "metric")
    expect(is_change == (saved.fields["segments"].get("before") is not None), "holdout")
    expect(is_change or found.weight is not None, "weight")
    names = CHANGE_ARRAYS if is_change else LEVEL_ARRAYS
    figures = Figures(
        fields["metric"],
        fields["kind"],
        _period(saved, prefix, "after", size),
        _period(saved, prefix, "before", size) if is_change else None,
        {name: saved.values(prefix + name, size) for name in names},
        _from_number(fields.get("remainder")) if is_change else 0,
    )
    return replace(found, segments=figures, count=figures.after.rows, total=figures.after.total)


def restored_segments(saved: Saved) -> tuple[Result, Vocabulary]:
    found, vocabulary = restore_shared(saved)
    found = _with_shared(found, saved)
    expect(len(found.classes) <= 1, "classes")
    if saved.fields.get("holdout.segments") is not None:
        found = replace(found, holdout=_with_figures(found, saved, "holdout."))
    return _with_figures(found, saved, ""), vocabulary
