"""Frames and arrays of values, as the library's rows."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._arguments import Run
from .._coding import Coding, Plan
from .._errors import InputError, warn
from .._items import Vocabulary
from .._native import data as native
from .._native import queries
from .._native.queries import Query
from .._sets import Sets
from .block import Block, Options, weights_for
from .columns import CodedStrings, cells_of, holds_lists, to_column, to_list_column
from .frames import Frame
from .item_rows import from_baskets, from_cells, from_sets


def _column_for(label: Hashable, values: Any, is_ignored: bool) -> native.Column:
    """An ignored column may still be the target, so it is read if it can be."""
    try:
        return (to_list_column if holds_lists(values) else to_column)(str(label), values)
    except InputError:
        if not is_ignored:
            raise
        return native.Column(str(label))


def _with_list_types(schema: Coding, frame: Frame, options: Options) -> Coding:
    plans = [
        Plan(str(label), "guessed", type="list")
        for label, values in zip(frame.labels, frame.columns, strict=True)
        if options.needs(label) and holds_lists(values)
    ]
    return replace(schema, plans=(*plans, *schema.plans))


def _from_table(frame: Frame, options: Options) -> Block:
    ignored = set(frame.positions_of(options.ignore))
    columns = [
        _column_for(label, values, position in ignored)
        if options.needs(label)
        else native.Column(str(label))
        for position, (label, values) in enumerate(zip(frame.labels, frame.columns, strict=True))
    ]
    is_unique = len(frame.positions) == len(frame.labels)
    weights = weights_for(options.weights, frame.n_rows, frame.index)
    schema = _with_list_types(options.schema, frame, options)
    data = native.from_columns(
        columns, frame.n_rows, weights, schema, options.run, is_unique and options.allows_onehot
    )
    if not data.is_table:
        return Block(data, Vocabulary(frame.labels), index=frame.index, onehot="frame")
    if schema.layout == "any" and not options.is_portable and frame.looks_padded():
        warn(
            "This frame is taken as a table, but looks like padded baskets: if it is, use "
            'Transactions(frame, layout="baskets").'
        )
    labels = dict(zip(data.names, frame.labels if is_unique else data.names, strict=True))
    return Block(data, labels=labels, index=frame.index, missing=options.schema.missing)


def _sparse_ones(values: Any) -> Any:
    """The rows that are 1, if it is a sparse pandas column that is otherwise 0."""
    array: Any = getattr(values, "array", None)
    if not hasattr(array, "sp_values") or array.dtype.kind not in "biuf" or array.fill_value != 0:
        return None
    stored = array.sp_values
    return array.sp_index.indices[stored != 0] if np.isin(stored, (0, 1)).all() else None


def _from_sparse_frame(frame: Frame, options: Options) -> Block | None:
    """It stays sparse. Of its columns, only the target may be dense."""
    if not options.allows_onehot or len(frame.positions) < len(frame.labels):
        return None
    ones = list(map(_sparse_ones, frame.columns))
    if all(rows is None for rows in ones):
        return None
    for position, values in enumerate(frame.columns):
        if (
            ones[position] is None
            and values.dtype.kind in "biuf"
            and values.isin((0, 1) if values.dtype.kind != "b" else (False, True)).all()
        ):
            ones[position] = np.flatnonzero(values)
    dense = [position for position, rows in enumerate(ones) if rows is None]
    if dense and (options.target is None or dense != [frame.position(options.target)]):
        return None
    ones = [rows for rows in ones if rows is not None]
    items = np.repeat(np.arange(len(ones), dtype=np.uint32), [len(rows) for rows in ones])
    sets = Sets.grouped(np.concatenate(ones), items, frame.n_rows)
    rows = from_sets(sets, frame.without(dense).labels, options, frame.index, in_order=True)
    extra = Frame([options.target], [frame.columns[dense[0]]], frame.n_rows) if dense else None
    return replace(rows, onehot="frame", extra=extra)


def _list_column(frame: Frame) -> int | None:
    positions = [position for position, column in enumerate(frame.columns) if holds_lists(column)]
    if len(positions) > 1:
        names = ", ".join(repr(frame.labels[position]) for position in positions)
        raise InputError(
            f"Several columns hold lists ({names}): keep one and name the others in ignore, or "
            'use them all with layout="table".'
        )
    return positions[0] if positions else None


def from_frame(frame: Frame, options: Options) -> Block:
    if isinstance(options.weights, str):
        position = frame.position(options.weights)
        weights = frame.columns[position]
        if isinstance(weights, CodedStrings):
            # As the names of Hive's folders are.
            weights = [int(text) if str(text).isdecimal() else text for text in cells_of(weights)]
        options = replace(options, weights=weights)
        frame = frame.without([position])
    layout = options.schema.layout
    if layout in ("table", "columns") or any(plan.type != "any" for plan in options.schema.plans):
        return _from_table(frame, options)
    ignored = [name for name in options.ignore if layout != "baskets" or name in frame.positions]
    used = frame.without(frame.positions_of(ignored))
    plans = tuple(plan for plan in options.schema.plans if plan.role != "ignored")
    plain = replace(options, schema=replace(options.schema, plans=plans), ignore=())
    if (lists := _list_column(used)) is not None:
        rows = from_baskets(used.columns[lists], plain, frame.index)
        return replace(
            rows,
            extra=used.without([lists]),
            lists=Frame([used.labels[lists]], [used.columns[lists]], used.n_rows),
        )
    if layout == "baskets":
        items = [item for item in options.ignore if item not in frame.positions]
        return from_baskets(
            zip(*map(cells_of, used.columns), strict=True),
            replace(plain, ignore=items),
            frame.index,
        )
    return _from_sparse_frame(frame, options) or _from_table(frame, options)


def from_array(rows: Any, options: Options) -> Block:
    is_table = options.schema.layout == "table"
    is_masked = hasattr(rows, "filled")
    cells: Any = rows.filled(0) if is_masked and not is_table else rows
    cells = (
        np.asarray(cells)
        if isinstance(cells, np.ndarray)
        else np.array([list(row) for row in cells], dtype=object)
    )
    if cells.ndim != 2:
        raise InputError("A table or a matrix needs two dimensions: give rows of equal length.")
    if is_table:
        return _from_table(Frame(list(range(cells.shape[1])), list(cells.T), len(cells)), options)
    return from_cells(cells, range(cells.shape[1]), options)


def as_table(rows: Block, items: Sequence[Hashable]) -> Block:
    """Baskets that came from a frame, as a table again: its lists, or these of its flags."""
    assert rows.vocabulary is not None
    extra, n_rows = rows.extra or Frame([], [], 0), rows.data.n_rows

    if rows.lists is not None:
        labels, columns = rows.lists.labels, rows.lists.columns
    else:
        query = Query(Sets.singles(len(items)), ids=rows.vocabulary.numbers_of(items))
        labels, columns = list(items), list(queries.match(rows.data, query, Run()).T)
    frame = Frame(labels + extra.labels, columns + extra.columns, n_rows, rows.index)
    return _from_table(frame, Options(Coding("columns"), weights=rows.data.weights))
