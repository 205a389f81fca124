"""The columns beside baskets, which give no items but may be what the target is on."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from .._errors import warn
from .._native import data as native
from .block import Block, mentions
from .columns import to_column
from .naming import as_text


def _is_named(label: Hashable, target: Any) -> bool:
    return isinstance(target, Hashable) and (label == target or mentions(as_text(target), label))


def column_name(label: Hashable) -> str:
    return str(label).strip() or "target"


def with_target(block: Block, target: Any) -> Block:
    """The library gets only those that the target may name."""
    labels, cells = (block.extra.labels, block.extra.columns) if block.extra else ([], [])
    named = [k for k, label in enumerate(labels) if _is_named(label, target)]
    named = [k for k in named if labels[k] == target][:1] or named
    columns = [to_column(column_name(labels[k]), cells[k]) for k in named]
    if not columns:
        return block
    table = native.from_columns(columns, block.data.n_rows, block.data.weights)
    if block.is_partition:
        table.mark_as_block()
    return replace(block, data=block.data.with_extra_columns(table))


def tell_unused(block: Block, target: Any = None) -> None:
    labels = block.extra.labels if block.extra and block.lists else ()
    if unused := [label for label in labels if not _is_named(label, target)]:
        warn(
            "Items come from the list-valued column alone. Left out: "
            f"{', '.join(map(repr, unused))}. To use them too, give layout='table'."
        )
