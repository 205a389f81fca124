"""Counting given itemsets, and finding sets among sets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arguments import Run
from .._coding import Coding
from .._sets import NO_ITEM, Codes, Counts, Floats, Mask, Sets
from .call import ffi, invoke, lib, make
from .data import Data
from .marshal import Packer
from .results import Result, pack_result


@dataclass(frozen=True)
class Labelling:
    """Labels, or else a column or an item by name, or else an item by number."""

    labels: Data | None = None
    name: str | None = None
    item: int = NO_ITEM
    positive: tuple[str, ...] = ()
    may_be_column: bool = False
    is_on_column: bool = False


@dataclass(frozen=True, eq=False)
class Query:
    """The items of `sets` stand for `names`, or else for the data's `ids`."""

    sets: Sets
    names: Sequence[str] | None = None
    ids: Codes | None = None
    schema: Coding | None = None
    target: Labelling | None = None
    min_count: int = 0
    counts_overlaps: bool = False


def pack_target(pack: Packer, target: Labelling | None) -> Any:
    if target is None:
        return ffi.NULL
    labels = pack.keep(target.labels).pointer if target.labels else ffi.NULL
    fields = {"labels": labels, "name": pack.string(target.name)}
    return pack.new(
        "gfp_target *", vars(target) | fields | {"positive": pack.texts(target.positive)}
    )


def pack_query(pack: Packer, query: Query | None) -> Any:
    if query is None:
        return ffi.NULL
    fields = {
        "sets": pack.lists(query.sets),
        "names": {} if query.names is None else pack.texts(query.names),
        "ids": pack.array(query.ids, np.uint32),
        "n_ids": 0 if query.ids is None else len(query.ids),
        "schema": pack.schema_pointer(query.schema),
        "target": pack_target(pack, query.target),
    }
    return pack.new("gfp_query *", vars(query) | fields)


def count(blocks: Iterable[Data], query: Query, run: Run) -> Counts:
    size = 3 * lib.GFP_OVERLAP_SLOTS if query.counts_overlaps else len(query.sets)
    pack, counts = Packer(), np.zeros(size, np.int64)
    arguments = pack_query(pack, query), pack.array(counts, np.int64)
    for block in blocks if size else ():
        invoke(lib.gfp_count, block.pointer, *arguments, run=run)
    return counts


def with_overlaps(rules: Result, table: Counts, in_class: Counts) -> Result:
    """From gfp_private.h's tables of all the rows and of the class's, counted with no target."""
    entries = np.concatenate([table[1:], in_class[1:, [0, 2, 1]]])
    entries = entries[entries[:, 1:].any(axis=1) & (table[0, 0] <= lib.GFP_MAX_OVERLAPS)]
    masks, places = np.unique(entries[:, 0], return_inverse=True)
    sums = np.zeros((len(masks), 2), np.int64)
    np.add.at(sums, places, entries[:, 1:])
    rate = int(in_class[1, 1]) / int(table[1, 1]) if table[1, 1] else rules.base_rate
    return replace(rules, overlaps=np.column_stack([masks, sums]), unmatched_rate=rate)


def match(data: Data, query: Query, run: Run) -> Mask:
    """Rows by sets."""
    pack, matches = Packer(), np.zeros((len(query.sets), data.n_rows), np.bool_)
    invoke(
        lib.gfp_match, data.pointer, pack_query(pack, query), pack.array(matches, np.bool_), run=run
    )
    return matches.T


def score(data: Data, query: Query, rules: Result, run: Run) -> Floats:
    pack, scores = Packer(), np.zeros(data.n_rows)
    arguments = pack_query(pack, query), pack_result(pack, rules), pack.array(scores, np.float64)
    invoke(lib.gfp_score, data.pointer, *arguments, run=run)
    return scores


class Index:
    def __init__(self, sets: Sets) -> None:
        pack = self._pack = Packer()
        self._pointer = make(
            "gfp_index", lib.gfp_index_create, pack.new("gfp_lists *", pack.lists(sets))
        )

    def positions(self, sets: Sets) -> Counts:
        """-1 for a set that is not there."""
        pack, positions = Packer(), np.zeros(len(sets), np.int64)
        lists = pack.new("gfp_lists *", pack.lists(sets))
        invoke(lib.gfp_index_find_all, self._pointer, lists, pack.array(positions, np.int64))
        return positions
