"""The one place that decides what the user passed as data, and turns it into rows."""

import os
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._arguments import Run
from .._errors import InputError, require, warn
from .._native.reader import Dialect
from .._schema import Schema
from .columns import CodedStrings, cells_of, holds_lists, is_pandas, library_of
from .convert import from_array, from_frame, is_boolean_frame
from .folders import listing
from .frames import Frame, is_sparse
from .item_rows import from_baskets, from_cells, from_sets, from_sparse
from .lazy import Lazy
from .long import grouped
from .rows import Options, Rows, weights_for
from .sources import dialect_for, is_file, opened, rows_of, with_partition


def is_distributed(data: Any) -> bool:
    return library_of(data) in ("dask", "dask_expr", "pyspark")


def _has_use_as_table(data: Any, options: Options) -> bool:
    if (frame := Frame.of(data)) is None:
        return False
    has_sparse = any(
        hasattr(getattr(column, "array", None), "sp_values") for column in frame.columns
    )
    is_baskets = (
        any(map(holds_lists, frame.columns)) and len(frame.columns) - len(options.ignore) <= 2
    )
    return not has_sparse and not is_baskets


def open_rows(data: Any, options: Options, purpose: str = "This") -> Rows:
    layout = options.schema.layout
    if isinstance(rows := getattr(data, "_rows", None), Rows):
        return _reopened(rows, options)
    if is_distributed(data) or getattr(data, "_is_partitioned", False) is True:
        raise InputError(
            f"{purpose} is not offered for a scan or a Dask or Spark frame, which is never "
            "collected in silence: use count, minority_report, evaluate, score or matches on it, "
            "or load a sample."
        )
    if (lazy := Lazy.of(data)) is not None:
        data = lazy.whole(lazy.needed(options.needs))
    if is_file(data):
        return open_file(data, options, dialect_for(options))
    if hasattr(type(data), "_of"):
        warn(
            f"The data is a result, of type {type(data).__name__}, so each itemset becomes one row "
            "and the counts are lost: pass the rows that it was mined from."
        )
    if layout == "long":
        raise InputError(
            "The long layout needs its columns named: use Transactions.from_long(frame, "
            "transaction=..., item=...)."
        )
    if options.prefers_columns and layout == "any" and _has_use_as_table(data, options):
        options = replace(options, schema=replace(options.schema, layout="columns"))
    if is_boolean_frame(data) and options.allows_onehot and not isinstance(options.weights, str):
        return from_cells(data.to_numpy(), data.columns.tolist(), options, data.index)
    if (frame := Frame.of(data)) is not None:
        return from_frame(frame, options)
    if is_sparse(data):
        return from_sparse(data, options)
    if (isinstance(data, np.ndarray) and data.ndim > 1 and layout != "baskets") or layout in (
        "table",
        "onehot",
    ):
        return from_array(data, options)
    return from_baskets(data, options, data.index if is_pandas(data, "Series") else None)


def _reopened(rows: Rows, options: Options) -> Rows:
    """Rows that are already encoded, with more options on top of those that they have."""
    schema, data = options.schema, rows.data
    if isinstance(options.weights, str) and rows.beside is not None:
        column = rows.beside.columns[rows.beside.position(options.weights)]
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
            "can "
            "still change. Give the other options with the original data."
        )
    if rows.vocabulary is not None and (options.ignore or options.is_part):
        again = replace(options, weights=data.weights if weights is None else weights)
        made = from_sets(data.baskets(), rows.vocabulary.items, again, in_order=True)
        return replace(rows, data=made.data)
    has_schema = data.is_table and replace(schema, missing=None) != Schema()
    if weights is None and not has_schema:
        return rows
    return replace(
        rows, data=data.derived(weights, data.schema.plus(schema) if has_schema else None)
    )


def _stacked(frames: list[Frame], name: Any) -> Frame:
    """The columns are those of any file, and are missing in the rows of a file that lacks them."""
    arrow = require("pyarrow", "Reading a folder")
    tables = [
        arrow.table(
            [
                cells.array.cast(arrow.large_string()) if isinstance(cells, CodedStrings) else cells
                for cells in frame.columns
            ],
            frame.labels,
        )
        for frame in frames
    ]
    try:
        table = arrow.concat_tables(tables, promote_options="permissive")
    except arrow.ArrowException as error:
        raise InputError(
            f"The files of {name} do not agree ({error}): write them again."
        ) from error
    return Frame(list(table.column_names), list(table.columns), table.num_rows)


def _read_folder(folder: Any, options: Options, dialect: Dialect) -> Frame:
    frames = []
    for path, partition in listing([folder]):
        with opened(path, dialect) as source:
            if source.format != "Parquet":
                raise InputError(
                    f"{folder} is a folder, and {path} is no Parquet file: name one file, "
                    "or use gfp.scan."
                )
            frames += [
                with_partition(frame, partition) for frame in source.frames(0, options.needs)
            ]
    return _stacked(frames, folder)


def open_file(file: Any, options: Options, dialect: Dialect) -> Rows:
    if isinstance(file, str | os.PathLike) and os.path.isdir(os.path.expanduser(file)):
        frame = _read_folder(file, options, dialect)
    else:
        with opened(file, dialect) as source:
            if not source.has_frames:
                (data,) = source.reader(options.run or Run(progress=None)).blocks(0)
                rows = replace(rows_of(data, dialect), missing=options.schema.missing)
                return _reopened(rows, Options(weights=options.weights))
            (frame,) = source.frames(0, options.needs)
    if dialect.item is None:
        return open_rows(frame, options)
    return open_long(frame, dialect.transaction, dialect.item, options)


def open_long(data: Any, transaction: Sequence[Hashable], item: Hashable, options: Options) -> Rows:
    lazy = Lazy.of(data)
    frame = Frame.of(data if lazy is None else lazy.whole(lazy.names))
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
    sets, items, beside, keys = grouped(frame, transaction, item)
    ignored = [each for each in options.ignore if each in items or each not in frame.positions]
    return replace(
        from_sets(sets, items, replace(options, ignore=ignored)), index=keys, beside=beside
    )
