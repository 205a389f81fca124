"""Baskets, one-hot arrays and sparse matrices, as the library's rows."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError
from .._items import Vocabulary, to_name
from .._native import data as native
from .._sets import NO_ITEM, Sets
from .baskets import encode, renumber
from .block import Block, Options, weights_for
from .frames import matches_of


def _ignored_items(items: Sequence[Hashable], options: Options) -> list[Hashable]:
    if options.schema.needs_columns:
        raise InputError(
            "bins and types apply to the columns of a table, as does missing by column: pass a "
            'data frame, or layout="table".'
        )
    ignored: list[Hashable] = list(options.schema.missing or ())
    known = set(items) if options.ignore else set()
    for item in options.ignore:
        found = [] if item in known else matches_of(item, items)
        if not (found or item in known or options.is_portable):
            found = [native.find_name([str(each) for each in items], str(item), "item")]
        elif not (found or item in known):
            found = [position for position, each in enumerate(items) if str(each) == str(item)]
        ignored += [items[position] for position in found] or [item]
    return ignored


def _names_for(items: Sequence[Hashable], options: Options) -> list[str] | None:
    return [to_name(item) for item in items] if options.is_portable else None


def from_sets(
    sets: Sets,
    items: Sequence[Hashable],
    options: Options,
    index: Any = None,
    in_order: bool = False,
) -> Block:
    ignored = set(_ignored_items(items, options))
    recode = None
    if not in_order:
        recode, items = renumber(list(items), ignored)
    elif ignored:
        recode = np.array(
            [NO_ITEM if item in ignored else number for number, item in enumerate(items)], np.uint32
        )
    weights = weights_for(options.weights, len(sets), index)
    data = native.from_lists(
        sets, len(items), weights, recode, _names_for(items, options), run=options.run
    )
    return Block(data, Vocabulary(items), index=index)


def from_baskets(baskets: Any, options: Options, index: Any = None) -> Block:
    sets, items = encode(baskets, "basket")
    if (
        options.schema.layout == "any"
        and items
        and all(isinstance(item, bool | np.bool_) for item in items)
        and sets.lengths.max() > 2
    ):
        raise InputError(
            "The rows hold only True and False: "
            'pass layout="onehot" to take their positions as the items.'
        )
    return from_sets(sets, items, options, index)


def _check_indices(matrix: Any) -> None:
    """SciPy's own conversions trust the indices, as the library does."""
    try:
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        for indices, size in (
            zip((matrix.row, matrix.col), matrix.shape, strict=True)
            if matrix.format == "coo"
            else ()
        ):
            if len(indices) != len(matrix.data) or (
                len(indices) and not 0 <= indices.min() <= indices.max() < size
            ):
                raise ValueError("an index is out of range")
    except ValueError as error:
        raise InputError(f"The sparse matrix is damaged ({error}): build it again.") from error


def _refuse_values(example: Any) -> InputError:
    return InputError(
        f"An array must hold only 0 and 1, not {example!r}: pass array != 0 for presence, "
        'layout="table" for columns of values, or layout="baskets" for rows of items.'
    )


def from_sparse(matrix: Any, options: Options) -> Block:
    if matrix.ndim != 2 or options.schema.layout not in ("any", "onehot"):
        raise InputError(
            "A sparse matrix must have two dimensions, and is always one-hot: leave out layout."
        )
    _check_indices(matrix)
    matrix = matrix.tocsr()
    present = matrix.data.astype(bool, copy=False)
    if matrix.dtype != bool and (others := matrix.data[present & (matrix.data != 1)]).size:
        raise _refuse_values(others[0].item())
    if present.all():
        sets = Sets(matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32))
    else:
        sets = Sets(
            np.concatenate([[0], np.cumsum(present)])[matrix.indptr],
            matrix.indices[present].astype(np.uint32),
        )
    return replace(from_sets(sets, range(matrix.shape[1]), options, in_order=True), onehot="array")


def from_cells(cells: Any, items: Sequence[Hashable], options: Options, index: Any = None) -> Block:
    if cells.dtype.kind != "b":
        present = cells == 1
        if np.count_nonzero(present) + np.count_nonzero(cells == 0) != cells.size:
            raise _refuse_values(cells[~present & (cells != 0)][:1].tolist()[0])
        cells = present
    if ignored := set(_ignored_items(items, options)):
        cells = cells & np.array([item not in ignored for item in items])
    data = native.from_bytes(
        cells,
        weights_for(options.weights, len(cells), index),
        _names_for(items, options) if index is None else list(map(str, items)),
        options.run,
    )
    return Block(data, Vocabulary(items), index=index, onehot="array" if index is None else "frame")
