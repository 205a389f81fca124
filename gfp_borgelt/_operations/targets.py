"""A target, which is a column, an item or one label per row, as the library takes it."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arguments import listed
from .._blocks.block import Block
from .._blocks.columns import CodedStrings, cell_text, factorize, is_pandas, is_series, to_column
from .._blocks.frames import Frame, aligned
from .._blocks.long import Keys
from .._blocks.naming import as_text
from .._errors import InputError
from .._items import to_name
from .._native import data as native
from .._native import grammar, mining
from .._native.queries import Labelling
from .._sets import NO_ITEM
from .._sources.work import LabelColumn
from .._target import Target


@dataclass(frozen=True, eq=False)
class Outcome:
    """A target, and what its classes are called in rules."""

    target: Labelling
    subject: Hashable = None  # the column or item, if it is one
    is_item: bool = False
    labels: Any = None  # as given, if there is one per row
    condition: str | None = None  # as given, if it is one
    column: LabelColumn | None = None  # where each of many blocks has its labels

    def saved(self, classes: Sequence[str], names: Sequence[str]) -> Target:
        if self.condition is not None:
            # The library names the false side of a condition as it does a column's value.
            ending = "" if classes[0] == "True" else f"={classes[0]}"
            return Target(self.condition, str(self.subject or names[0].removesuffix(ending)))
        return Target(self.subject)

    def consequents(self, classes: Sequence[str], names: Sequence[str]) -> list[Hashable]:
        if self.condition is not None and self.subject is None:
            return list(names)
        if self.subject is None:
            return [_label_written(text, self.labels) for text in classes]
        if self.target.name is not None and not self.is_item:
            return [
                name if name.endswith(f"={text}") else self.subject
                for text, name in zip(classes, names, strict=True)
            ]
        return [
            self.subject if self.is_item and text in ("True", "1") else f"{self.subject}={text}"
            for text in classes
        ]


def _label_written(text: str, labels: Any) -> Hashable:
    if isinstance(labels, np.ndarray) and labels.dtype.kind == "b":
        return text == "True"
    for label in (
        np.unique(labels).tolist()
        if isinstance(labels, np.ndarray) and labels.dtype.kind in "iuf"
        else factorize(labels)[1]
    ):
        if text in (cell_text(label).strip(), cell_text(label).removesuffix(".0")):
            return label
    return text


def class_texts(positive: Any) -> tuple[str, ...]:
    if positive is None:
        return ()
    values = listed(positive)
    if not values:
        raise InputError("positive is empty: name at least one class, or leave it out.")
    texts = tuple(map(cell_text, values))
    return tuple(sorted(texts)) if isinstance(positive, set | frozenset) else texts


def is_labels(target: Any, rows: Block | None = None) -> bool:
    if isinstance(target, tuple) and rows is not None:
        return target not in (rows.vocabulary.numbers if rows.vocabulary else rows.labels.values())
    return isinstance(target, Iterable) and not isinstance(target, str | bytes | frozenset | tuple)


def _from_labels(labels: Any, rows: Block, positive: tuple[str, ...]) -> Outcome:
    if (frame := Frame.of(labels)) is not None and len(frame.columns) == 1:
        labels = frame.columns[0]
    labels = aligned(labels, rows.index, "labels")
    if not (
        is_pandas(labels, "Series")
        or is_series(labels)
        or isinstance(labels, np.ndarray | CodedStrings)
    ):
        labels = list(labels) if frame is None else np.asarray(labels)
    if isinstance(labels, np.ndarray):
        labels = np.asarray(labels).reshape(-1) if labels.shape[1:] == (1,) else labels
        if labels.ndim != 1:
            raise InputError(f"The labels have the shape {labels.shape}: give one label per row.")
    column = to_column(str(getattr(labels, "name", None) or ""), labels)
    has_columns = rows.data.is_table or rows.onehot == "frame"
    target = Labelling(
        native.from_columns([column], len(getattr(labels, "array", labels))),
        positive=positive,
        may_be_column=has_columns,
    )
    return Outcome(target, labels=labels)


def own_column(data: Any, target: Any) -> Any:
    """The column's label, if the labels are a column of the frame: it must not predict itself."""
    name = getattr(target, "name", None)
    frame = Frame.of(data) if name is not None else None
    if (
        frame is None
        or frame.labels.count(name) != 1
        or type(frame.columns[frame.labels.index(name)]) is not type(target)
    ):
        return target
    return name if frame.columns[frame.labels.index(name)].equals(target) else target


def _column_named(names: Sequence[str], text: str) -> str | None:
    try:
        return names[native.find_name(names, text, "column")]
    except InputError:
        return None


def _extra_column_in(rows: Block, target: Any) -> str | None:
    names = list(map(str, rows.extra.labels if rows.extra else ()))
    # The library decides what the value is, such as a percentile. Any number shows the column.
    texts = [as_text(target), re.sub(r"(?<=[<>=]) *[\w.]+$", "0", as_text(target))]
    return next(filter(None, grammar.columns_of(texts, names)), None)


def _on_extra_column(rows: Block, target: Any, positive: tuple[str, ...]) -> Outcome | None:
    """A condition on a column next to baskets."""
    if rows.extra is None or rows.vocabulary is None or target in rows.vocabulary.numbers:
        return None
    if (name := _extra_column_in(rows, target)) is None:
        return None
    names = list(map(str, rows.extra.labels))
    column = to_column(name, rows.extra.columns[names.index(name)])
    table = native.from_columns([column], rows.data.n_rows, rows.data.weights)
    found, printed = mining.rows(table, Labelling(name=as_text(target)), partial=True, quiet=True)
    assert found.consequent is not None
    flags = np.where(found.consequent == NO_ITEM, None, found.consequent == 0)
    outcome = _from_labels(flags, replace(rows, index=None), positive)
    return replace(outcome, subject=printed.consequents[0], is_item=True, condition=as_text(target))


def outcome_for(
    rows: Block, target: Any, positive: tuple[str, ...], must_occur: bool = True
) -> Outcome:
    if target is None:
        raise InputError("target is missing: give a column, an item, or one label per row.")
    if is_labels(target, rows) and not (rows.is_partition and isinstance(target, tuple)):
        if rows.is_partition:
            raise InputError(
                "One label per row is not offered for partitioned data: "
                "give a column or an item as the target."
            )
        return _from_labels(target, rows, positive)
    if rows.is_partition and rows.vocabulary is not None:
        if rows.extra is not None and target in rows.extra.labels:
            labelling = Labelling(name=str(target), positive=positive)
            return Outcome(labelling, target, column=LabelColumn(target))
        is_condition = isinstance(target, str) and target not in rows.vocabulary.numbers
        if is_condition and rows.lists and _extra_column_in(rows, target) is not None:
            raise InputError(
                f"The target {target!r} is a condition on a column beside baskets, which a scan "
                'offers only in a table: use gfp.scan(data, layout="table").'
            )
        return Outcome(Labelling(name=to_name(target), positive=positive), target, is_item=True)
    is_item = rows.vocabulary is not None and not rows.lists and target in rows.vocabulary.numbers
    if isinstance(rows.index, Keys) and target in rows.index.varying and not is_item:
        raise InputError(
            f"Column {target!r} differs within a basket, so it cannot be the target: "
            "give each basket one value."
        )
    if rows.extra is not None and target in rows.extra.labels and not is_item:
        column = rows.extra.columns[rows.extra.position(target)]
        outcome = _from_labels(column, replace(rows, index=None), positive)
        return replace(outcome, target=replace(outcome.target, may_be_column=False), subject=target)
    if rows.vocabulary is None:
        names = {label: name for name, label in rows.labels.items()}
        name = names[target] if target in names else _column_named(rows.data.names, str(target))
        if name is None:
            return Outcome(
                Labelling(name=as_text(target), positive=positive), condition=as_text(target)
            )
        return Outcome(Labelling(name=name, positive=positive), rows.labels[name])
    if (condition := _on_extra_column(rows, target, positive)) is not None:
        return condition
    items, number = rows.vocabulary.items, rows.vocabulary.numbers.get(target, NO_ITEM)
    if number == NO_ITEM and must_occur:
        number = native.find_name([str(item) for item in items], str(target), "item")
    return Outcome(
        Labelling(item=number, positive=positive),
        target if number == NO_ITEM else items[number],
        is_item=True,
    )
