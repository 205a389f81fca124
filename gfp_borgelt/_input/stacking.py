"""The frames of several files as one, though a column's type may differ between them."""

from contextlib import suppress
from typing import Any

from .._blocks.columns import CodedStrings, cell_text, cells_of, library_of
from .._blocks.frames import Frame
from .._errors import InputError, require


def _as_arrow(arrow: Any, cells: Any) -> Any:
    if isinstance(cells, CodedStrings):
        return cells.array
    if library_of(type(cells)) == "pyarrow":
        return cells
    try:
        return arrow.array(cells, from_pandas=True)
    except arrow.ArrowException:
        return arrow.array(list(map(cell_text, cells_of(cells))))


def _plain(arrow: Any, cells: Any) -> Any:
    """A narrow float becomes the number that it prints as: 0.1, not 0.10000000149."""
    if arrow.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    if cells.type == arrow.float32():
        return cells.cast(arrow.string()).cast(arrow.float64())
    return cells


def _joined(arrow: Any, parts: list[Any]) -> Any:
    tables = [arrow.table([part], ["cells"]) for part in parts]
    return arrow.concat_tables(tables, promote_options="permissive").column(0)


def _column(arrow: Any, given: list[Any]) -> Any:
    parts = [_as_arrow(arrow, cells) for cells in given]
    kinds = {part.type for part in parts} - {arrow.null()}
    has_categories = any(
        arrow.types.is_dictionary(part.type) and not isinstance(cells, CodedStrings)
        for part, cells in zip(parts, given, strict=True)
    )
    if len(kinds) <= 1:
        column = _joined(arrow, parts)
        is_coded = arrow.types.is_dictionary(column.type) and not has_categories
        return CodedStrings(column) if is_coded else column
    parts = [_plain(arrow, part) for part in parts]
    column = None
    # Where no type holds them all, their texts do.
    with suppress(arrow.ArrowException):
        column = _joined(arrow, parts)
    if column is None:
        column = _joined(arrow, [part.cast(arrow.large_string()) for part in parts])
    return column.dictionary_encode() if has_categories else column


def stacked(frames: list[Frame], name: str) -> Frame:
    """The columns are those of any file, and are missing in the rows of a file that lacks them."""
    if len(frames) == 1:
        return frames[0]
    arrow = require("pyarrow", "Reading a folder")
    labels = list({label: None for frame in frames for label in frame.labels})
    columns = []
    for label in labels:
        parts = [
            frame.columns[frame.positions[label]]
            if label in frame.positions
            else arrow.nulls(frame.n_rows)
            for frame in frames
        ]
        try:
            columns.append(_column(arrow, parts))
        except arrow.ArrowException as error:
            raise InputError(
                f"The files {name} do not agree on column {label!r} ({error}): write them again."
            ) from error
    return Frame(labels, columns, sum(frame.n_rows for frame in frames))
