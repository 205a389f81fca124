"""Data in memory, of any kind, as one block."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._coding import Coding
from .._errors import InputError, warn
from .._items import NumberedSets, Vocabulary
from .._native.data import Data
from .._reading import Reading
from .block import Block, Encoded, Options, weights_for
from .columns import cells_of, holds_lists, is_pandas
from .frames import Frame, frame_library, is_sparse
from .item_rows import from_baskets, from_cells, from_sets, from_sparse
from .long import grouped, steady_columns
from .nested import flattened
from .tables import as_table, from_array, from_frame


def _has_use_as_table(frame: Frame, options: Options) -> bool:
    has_sparse = any(hasattr(getattr(cells, "array", None), "sp_values") for cells in frame.columns)
    is_narrow = len(frame.columns) - len(options.ignore) - bool(options.weights_column) <= 2
    return not has_sparse and not (is_narrow and any(map(holds_lists, frame.columns)))


def _is_boolean_frame(data: Any) -> bool:
    is_frame = frame_library(type(data)) == "pandas"
    return is_frame and set(data.dtypes) == {np.dtype(bool)} and data.columns.is_unique


def block_of(data: Any, options: Options) -> Block:
    layout = options.schema.layout
    if isinstance(data, Encoded):
        rows = data._rows
        has_columns = rows.lists and rows.extra and len(rows.extra.labels) > 1
        is_item = rows.vocabulary is not None and options.target in rows.vocabulary.numbers
        if options.prefers_columns and layout == "any" and has_columns and not is_item:
            rows = as_table(rows, ())
        return reopened(rows, options)
    if isinstance(data, NumberedSets):
        warn(
            f"The data is a result, of type {type(data).__name__}, so each itemset becomes one row "
            "and the counts are lost: pass the rows that it was mined from."
        )
    if options.item is not None:
        return long_block(data, options.transaction, options.item, options)
    if layout == "long":
        raise InputError(
            "The long layout needs its columns named: use Transactions.from_long(frame, "
            "transaction=..., item=...)."
        )
    takes_cells = not (options.prefers_columns or isinstance(options.weights, str))
    if takes_cells and options.allows_onehot and _is_boolean_frame(data):
        return from_cells(data.to_numpy(), data.columns.tolist(), options, data.index)
    if (frame := Frame.of(data)) is not None:
        frame = flattened(frame, options.ignore)
        if options.prefers_columns and layout == "any" and _has_use_as_table(frame, options):
            options = replace(options, schema=replace(options.schema, layout="columns"))
        return from_frame(frame, options)
    if is_sparse(data):
        return from_sparse(data, options)
    is_matrix = isinstance(data, np.ndarray) and data.ndim > 1 and layout != "baskets"
    if is_matrix or layout in ("table", "onehot"):
        return from_array(data, options)
    return from_baskets(data, options, data.index if is_pandas(data, "Series") else None)


def text_block(data: Data, reading: Reading) -> Block:
    """What the library's reader gave."""
    missing = reading.schema.missing
    if data.is_table:
        return Block(data, labels={name: name for name in data.names}, missing=missing)
    block = Block(data, Vocabulary(data.names), missing=missing)
    if not (columns := data.extra_columns()):
        return block
    extra, keys = steady_columns(columns, reading.transaction, data.n_rows)
    return replace(block, extra=extra, index=keys if reading.transaction else None)


def reopened(rows: Block, options: Options) -> Block:
    """Rows that are already encoded, with more options on top of those that they have."""
    schema, data = options.schema, rows.data
    if isinstance(options.weights, str) and rows.extra is not None:
        column = rows.extra.columns[rows.extra.position(options.weights)]
        weights = weights_for([float(cell or 0) for cell in cells_of(column)], data.n_rows)
    else:
        weights = weights_for(options.weights, data.n_rows, rows.index)
    fits_layout = schema.layout in (
        ("any", "table", "onehot", "columns")
        if data.is_table
        else ("any", "baskets", rows.onehot and "onehot")
    )
    if (
        schema.missing not in (None, rows.missing)
        or not fits_layout
        or (schema.needs_columns and not data.is_table)
    ):
        raise InputError(
            "These rows are already encoded: only weights, ignore, and a table's bins and types "
            "can still change. Give the other options with the original data."
        )
    if rows.vocabulary is not None and (options.ignore or options.is_portable):
        again = replace(options, weights=data.weights if weights is None else weights)
        made = from_sets(data.baskets(), rows.vocabulary.items, again, in_order=True)
        return replace(rows, data=made.data)
    has_schema = data.is_table and replace(schema, missing=None) != Coding()
    if weights is None and not has_schema:
        return rows
    return replace(
        rows, data=data.derived(weights, data.schema.plus(schema) if has_schema else None)
    )


def long_block(
    data: Any, transaction: Sequence[Hashable], item: Hashable, options: Options
) -> Block:
    frame = Frame.of(data)
    if frame is None or not transaction:
        raise InputError(
            "The long layout needs a pandas, Polars or Arrow frame, and at least one transaction "
            "column."
        )
    if options.schema.needs_columns:
        raise InputError(
            "The long layout gives baskets, which have no columns to bin or to give a type: "
            "leave out bins and types."
        )
    sets, items, extra, keys = grouped(flattened(frame), transaction, item)
    ignored = [each for each in options.ignore if each in items or each not in frame.positions]
    block = from_sets(sets, items, replace(options, ignore=ignored))
    reading = Reading.asked(transaction=transaction, item=item).kept()
    return replace(block, index=keys, extra=extra, reading=reading)
