"""The one place that decides what the user passed as data, and turns it into rows."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._arguments import Run
from .._errors import InputError, warn
from .._native.reader import Dialect
from .._schema import Schema
from .columns import is_pandas, library_of
from .convert import from_array, from_frame, is_boolean_frame
from .frames import Frame, is_sparse
from .item_rows import from_baskets, from_cells, from_sets, from_sparse
from .rows import Options, Rows, weights_for
from .sources import data_columns, dialect_for, is_file, opened, rows_of, tell_unread


def is_distributed(data: Any) -> bool:
    return library_of(data) in ("dask", "dask_expr", "pyspark")


def open_rows(data: Any, options: Options, purpose: str = "This") -> Rows:
    layout = options.schema.layout
    if isinstance(rows := getattr(data, "_rows", None), Rows):
        return _reopened(rows, options)
    if is_distributed(data) or getattr(data, "_is_partitioned", False) is True:
        raise InputError(
            f"{purpose} is not offered for a scan or a Dask or Spark frame, which is never "
            "collected in silence: use count, minority_report or evaluate on it, or load a sample."
        )
    if is_file(data):
        return open_file(data, options, dialect_for(options))
    if layout == "long":
        raise InputError(
            "The long layout needs its columns named: use Transactions.from_long(frame, "
            "transaction=..., item=...)."
        )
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


def open_file(file: Any, options: Options, dialect: Dialect) -> Rows:
    with opened(file) as source:
        if source.is_parquet:
            tell_unread(dialect, f"{source.name} is a Parquet file")
            with source.parquet() as parquet:
                table = parquet.read(data_columns(parquet))
            return (
                open_rows(table, options)
                if dialect.item is None
                else open_long(table, dialect.transaction, dialect.item, options)
            )
        (data,) = source.reader(dialect, options.run or Run(progress=None)).blocks(0)
    return _reopened(
        replace(rows_of(data), missing=options.schema.missing), Options(weights=options.weights)
    )


def open_long(data: Any, transaction: Sequence[Hashable], item: Hashable, options: Options) -> Rows:
    frame = Frame.of(data)
    if frame is None or not transaction:
        raise InputError(
            "The long layout needs a pandas, Polars or Arrow frame, and at least one transaction "
            "column."
        )
    sets, items, n_keyless = frame.grouped(transaction, item)
    if n_keyless:
        warn(f"Left out {n_keyless:,} line(s) whose transaction is missing.")
    return from_sets(sets, items, options)
