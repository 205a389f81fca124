"""Counting given itemsets, and finding sets among sets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arguments import Run
from .._coding import Coding
from .._sets import NO_ITEM, Codes, Counts, Floats, Mask, Sets
from .call import ffi, invoke, lib, make, text_of
from .data import Data
from .marshal import Packer, unpack_lists, unpack_schema, unpack_texts
from .results import Result, pack_result


@dataclass(frozen=True)
class Labelling:
    """Labels, or else a column or an item by name, or else an item by number."""

    labels: Data | None = None
    name: str | None = None
    item: int = NO_ITEM
    positive: tuple[str, ...] = ()
    may_be_column: bool = False


@dataclass(frozen=True, eq=False)
class Query:
    """The items of `sets` stand for `names`, or else for the data's `ids`."""

    sets: Sets
    names: Sequence[str] | None = None
    ids: Codes | None = None
    schema: Coding | None = None
    target: Labelling | None = None
    positive_only: bool = False
    min_count: int = 0
    is_part: bool = False
    is_exclusive: bool = False
    counts_overlaps: bool = False
    next: "Query | None" = None  # more to count in the same pass; its counts follow these

    @property
    def own_size(self) -> int:
        return 3 * int(lib.GFP_OVERLAP_SLOTS) if self.counts_overlaps else len(self.sets)

    @property
    def size(self) -> int:
        return self.own_size + (self.next.size if self.next else 0)

    def with_labels(self, labels: Data) -> "Query":
        """They stand in for the target of each query."""
        target = self.target and replace(self.target, labels=labels)
        return replace(self, target=target, next=self.next and self.next.with_labels(labels))

    def merged(self, parts: Sequence[Counts]) -> Counts:
        """The counts of several parts of the rows, as those of all of them."""
        own = [part[: self.own_size] for part in parts]
        counts = _merged_overlaps(own) if self.counts_overlaps else np.sum(own, axis=0)
        rest = [self.next.merged([part[self.own_size :] for part in parts])] if self.next else []
        return np.concatenate([counts, *rest])


def _merged_overlaps(parts: Sequence[Counts]) -> Counts:
    """gfp_private.h describes the table."""
    tables = np.reshape(parts, (len(parts), -1, 3))
    entries = _summed_by_mask(tables[:, 2:].reshape(-1, 3))
    merged: Counts = np.zeros_like(tables[0])
    merged[:2] = tables[:, :2].sum(axis=0)
    merged[0, 0] = max(len(entries), tables[:, 0, 0].max())
    if len(entries) <= lib.GFP_MAX_OVERLAPS:
        merged[2 : 2 + len(entries)] = entries
    return merged.reshape(-1)


def _summed_by_mask(entries: Counts) -> Counts:
    entries = entries[entries[:, 1:].any(axis=1)]
    masks, places = np.unique(entries[:, 0], return_inverse=True)
    sums = np.zeros((len(masks), 2), np.int64)
    np.add.at(sums, places, entries[:, 1:])
    return np.column_stack([masks, sums])


def with_overlaps(rules: Result, table: Counts, in_class: Counts) -> Result:
    """From the tables of all the rows and of the class's rows, both counted with no target."""
    rows, class_rows = int(table[1, 1]), int(in_class[1, 1])
    entries = _summed_by_mask(np.concatenate([table[1:], in_class[1:, [0, 2, 1]]]))
    overlaps = entries if table[0, 0] <= lib.GFP_MAX_OVERLAPS else entries[:0]
    rate = class_rows / rows if rows else rules.base_rate
    return replace(rules, overlaps=overlaps, unmatched_rate=rate)


def pack_target(pack: Packer, target: Labelling | None) -> Any:
    if target is None:
        return ffi.NULL
    labels = pack.keep(target.labels).pointer if target.labels else ffi.NULL
    fields = {"labels": labels, "name": pack.string(target.name)}
    return pack.new(
        "gfp_target *", vars(target) | fields | {"positive": pack.texts(target.positive)}
    )


def unpack_target(target: Any) -> Labelling:
    return Labelling(
        name=text_of(target.name) if target.name else None,
        positive=tuple(unpack_texts(target.positive)),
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
        "next": pack_query(pack, query.next),
    }
    return pack.new("gfp_query *", vars(query) | fields)


def unpack_query(query: Any) -> Query:
    return Query(
        unpack_lists(query.sets),
        unpack_texts(query.names),
        schema=unpack_schema(query.schema) if query.schema else None,
        target=unpack_target(query.target) if query.target else None,
        positive_only=query.positive_only,
        is_part=query.is_part,
        is_exclusive=query.is_exclusive,
        counts_overlaps=query.counts_overlaps,
        next=unpack_query(query.next) if query.next else None,
    )


def count(blocks: Iterable[Data], query: Query, run: Run) -> Counts:
    pack, counts = Packer(), np.zeros(query.size, np.int64)
    arguments = pack_query(pack, query), pack.array(counts, np.int64)
    for block in blocks:
        invoke(lib.gfp_count, block.pointer, *arguments, run=run)
    return counts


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
