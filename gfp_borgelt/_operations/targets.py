"""A target, which is a column, an item or one label per row, as the library takes it."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arguments import listed
from .._blocks.block import Block
from .._blocks.columns import CodedStrings, cell_text, factorize, is_pandas, is_series, to_column
from .._blocks.extra import column_name
from .._blocks.frames import Frame, aligned
from .._blocks.long import Keys
from .._blocks.naming import as_text
from .._errors import InputError
from .._items import to_name
from .._native import data as native
from .._native import grammar
from .._native.queries import Labelling
from .._native.results import Result
from .._sets import NO_ITEM
from .._target import Target


@dataclass(frozen=True, eq=False)
class Outcome:
    """A target, and what its classes are called in rules."""

    target: Labelling
    subject: Hashable = None  # the column or item, if it is one
    is_item: bool = False
    labels: Any = None  # as given, if there is one per row
    condition: str | None = None  # as given, if it is one

    def saved(self, result: Result) -> Target:
        return replace(result.target, given=self.condition or self.subject)

    def consequents(self, classes: Sequence[str], names: Sequence[str]) -> list[Hashable]:
        if self.condition is not None:
            return list(names)
        if self.subject is None:
            return [_label_written(text, self.labels) for text in classes]
        if self.is_item or self.target.is_on_column:
            return [
                self.subject if self.is_item and text in ("True", "1") else f"{self.subject}={text}"
                for text in classes
            ]
        return [
            name if name.endswith(f"={text}") else self.subject
            for text, name in zip(classes, names, strict=True)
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
    column = to_column(str(getattr(labels, "name", None) or "target"), labels)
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


def _on_table(rows: Block, target: Any, positive: tuple[str, ...]) -> Outcome:
    names = {label: name for name, label in rows.labels.items()}
    name = names[target] if target in names else _column_named(rows.data.names, str(target))
    if name is None:
        text = as_text(target)
        return Outcome(Labelling(name=text, positive=positive), condition=text)
    return Outcome(Labelling(name=name, positive=positive), rows.labels[name])


def _beside_baskets(rows: Block, target: Any, positive: tuple[str, ...]) -> Outcome | None:
    """A column beside the baskets, or a condition on one, or its rate."""
    assert rows.vocabulary is not None
    labels = rows.extra.labels if rows.extra else []
    if target in rows.vocabulary.numbers and not (rows.lists and target in labels):
        return None
    if isinstance(rows.index, Keys) and target in rows.index.varying:
        raise InputError(
            f"Column {target!r} differs within a basket, so it cannot be the target: "
            "give each basket one value."
        )
    if target in labels:
        labelling = Labelling(name=column_name(target), positive=positive, is_on_column=True)
        return Outcome(labelling, target)
    # Only the column matters here. The library reads the rest, such as a percentile.
    text = as_text(target)
    inner = re.sub(r"(?i)^\s*rate\s*\((.*)\)\s*$", r"\1", text)
    tries = [inner, re.sub(r"(?<=[<>=]) *[\w.]+$", "0", inner)]
    if not any(grammar.columns_of(tries, list(map(str, labels)))):
        return None
    return Outcome(Labelling(name=text, positive=positive, is_on_column=True), condition=text)


def outcome_for(
    rows: Block, target: Any, positive: tuple[str, ...], must_occur: bool = True
) -> Outcome:
    if target is None:
        raise InputError("target is missing: give a column, an item, or one label per row.")
    # A tuple may be an item that only a later block has.
    may_be_item = rows.is_partition and rows.vocabulary is not None and isinstance(target, tuple)
    if is_labels(target, rows) and not may_be_item:
        if rows.is_partition:
            raise InputError(
                "One label per row is not offered for partitioned data: "
                "give a column or an item as the target."
            )
        return _from_labels(target, rows, positive)
    if rows.vocabulary is None:
        return _on_table(rows, target, positive)
    if (outcome := _beside_baskets(rows, target, positive)) is not None:
        return outcome
    items, number = rows.vocabulary.items, rows.vocabulary.numbers.get(target, NO_ITEM)
    may_be_metric = number == NO_ITEM and rows.data.has_names and "(" in str(target)
    if rows.is_partition or may_be_metric:
        return Outcome(Labelling(name=to_name(target), positive=positive), target, is_item=True)
    if number == NO_ITEM and must_occur:
        number = native.find_name([str(item) for item in items], str(target), "item")
    subject = target if number == NO_ITEM else items[number]
    return Outcome(Labelling(item=number, positive=positive), subject, is_item=True)
