"""Applies `where` to a block that was made from data in memory."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from .._arguments import Run
from .._blocks.block import Block, Options
from .._blocks.building import block_of
from .._blocks.columns import cells_of, is_pandas
from .._blocks.frames import Frame
from .._blocks.item_rows import from_sets
from .._blocks.naming import as_items, as_text
from .._blocks.tables import as_table
from .._coding import Coding
from .._errors import InputError
from .._native import data as native
from .._native import grammar, queries
from .._sets import NO_ITEM, Mask, Sets


def texts_of(where: tuple[Hashable, ...]) -> list[str]:
    return [as_text(condition) for condition in as_items(where)]


def none_meets(where: tuple[Hashable, ...]) -> InputError:
    listed = " and ".join(map(repr, where))
    return InputError(f"No row meets {listed}: check the spelling and the case in where.")


def _taken(frame: Frame | None, rows: Any) -> Frame | None:
    def cells(column: Any) -> Any:
        if is_pandas(column, "Series"):
            return column.iloc[rows]
        if isinstance(column, np.ndarray) or hasattr(column, "gather"):
            return column[rows]
        if hasattr(column, "take"):
            return column.take(rows)
        return np.fromiter(cells_of(column), object)[rows].tolist()

    return frame and Frame(frame.labels, list(map(cells, frame.columns)), len(rows))


def _baskets_meeting(block: Block, where: tuple[Hashable, ...]) -> Mask:
    """What is not a condition on the columns that the baskets came from is an item. The columns
    decide, since each block has other items."""
    assert block.vocabulary is not None
    wanted, flags = as_items(where), block.vocabulary.items if block.onehot else ()
    beside = [label for frame in (block.lists, block.extra) if frame for label in frame.labels]
    columns = grammar.columns_of(texts_of(where), [str(label) for label in (*flags, *beside)])
    conditions = tuple(
        item
        for item, column in zip(wanted, columns, strict=True)
        if column is not None and item not in flags
    )
    items = [item for item in wanted if item not in conditions]
    query = queries.Query(
        Sets.of([len(items)], range(len(items))), ids=block.vocabulary.numbers_of(items)
    )
    is_kept: Mask = queries.match(block.data, query, Run())[:, 0]
    if conditions:
        texts = texts_of(conditions)
        table = as_table(block, [flag for flag in flags if str(flag) in columns]).data
        is_kept = is_kept & native.selected([table], texts, is_block=block.is_partition)[1]
    if not (is_kept.any() or block.is_partition):
        raise none_meets(where)
    return is_kept


def _some_baskets(block: Block, rows: Any) -> Block:
    assert block.vocabulary is not None
    sets, items, weights = (
        block.data.baskets().take(rows),
        block.vocabulary.items,
        block.data.weights,
    )
    if not block.onehot:
        used = np.unique(sets.items)
        codes = np.full(len(items), NO_ITEM, np.uint32)
        codes[used] = np.arange(len(used))
        sets, items = sets.recoded(codes), [items[number] for number in used.tolist()]
    options = Options(
        weights=None if weights is None else weights[rows], is_portable=block.is_partition
    )
    made = from_sets(sets, items, options, in_order=True)
    extra, lists = _taken(block.extra, rows), _taken(block.lists, rows)
    return replace(block, data=made.data, vocabulary=made.vocabulary, extra=extra, lists=lists)


def filtered(block: Block, where: tuple[Hashable, ...]) -> Block:
    if not where:
        return block
    if block.vocabulary is None:
        data, is_kept = native.selected([block.data], texts_of(where), is_block=block.is_partition)
        kept = replace(block, data=data)
    else:
        is_kept = _baskets_meeting(block, where)
        kept = _some_baskets(block, np.flatnonzero(is_kept))
    index = block.index
    if hasattr(index, "in_order"):
        keys = _taken(Frame([], index.columns, 0), np.flatnonzero(is_kept))
        index = replace(index, columns=keys and keys.columns)
    elif index is not None:
        index = index[is_kept]
    return replace(kept, index=index)


def filtered_block_of(data: Any, options: Options) -> Block:
    """In the long layout, `where` chooses lines, before they are grouped into baskets."""
    if options.where and options.item is not None and (frame := Frame.of(data)) is not None:
        table = block_of(frame, Options(Coding("table", missing=options.schema.missing))).data
        is_kept = native.selected([table], texts_of(options.where))[1]
        return block_of(_taken(frame, np.flatnonzero(is_kept)), options)
    return filtered(block_of(data, options), options.where)
