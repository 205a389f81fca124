"""Counting given itemsets, and finding sets among sets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arguments import Run
from .._schema import Schema
from .._sets import NO_ITEM, Codes, Counts, Floats, Mask, Sets
from .call import ffi, invoke, lib, make, text_of
from .data import Data
from .marshal import Packer, unpack_lists, unpack_schema, unpack_texts
from .results import Found, pack_result


@dataclass(frozen=True)
class Target:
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
    schema: Schema | None = None
    target: Target | None = None
    positive_only: bool = False
    min_count: int = 0
    is_part: bool = False
    is_exclusive: bool = False


def pack_target(pack: Packer, target: Target | None) -> Any:
    if target is None:
        return ffi.NULL
    labels = pack.keep(target.labels).pointer if target.labels else ffi.NULL
    return pack.new(
        "gfp_target *",
        {
            "labels": labels,
            "name": pack.string(target.name),
            "item": target.item,
            "positive": pack.texts(target.positive),
            "may_be_column": target.may_be_column,
        },
    )


def unpack_target(target: Any) -> Target:
    return Target(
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
        "positive_only": query.positive_only,
        "min_count": query.min_count,
        "is_part": query.is_part,
        "is_exclusive": query.is_exclusive,
    }
    return pack.new("gfp_query *", fields)


def unpack_query(query: Any) -> Query:
    return Query(
        unpack_lists(query.sets),
        unpack_texts(query.names),
        schema=unpack_schema(query.schema) if query.schema else None,
        target=unpack_target(query.target) if query.target else None,
        positive_only=query.positive_only,
        is_part=query.is_part,
        is_exclusive=query.is_exclusive,
    )


def first_notes(notes: Sequence[str]) -> list[str]:
    """Blocks of rows say the same of a column, each with its own example."""
    return list({note.partition("such as")[0]: note for note in reversed(notes)}.values())[::-1]


class Counter:
    """Adds up a query's counts over blocks of rows."""

    def __init__(self, query: Query, run: Run) -> None:
        self.counts: Counts = np.zeros(len(query.sets), np.int64)
        self.notes: list[str] = []
        self._pack, self._run = Packer(), run
        self._arguments = pack_query(self._pack, query), self._pack.array(self.counts, np.int64)

    def add(self, data: Data) -> "Counter":
        notes = invoke(lib.gfp_count, data.pointer, *self._arguments, run=self._run, quiet=True)
        self.notes = first_notes(self.notes + notes)
        return self


def match(data: Data, query: Query, run: Run) -> Mask:
    """Rows by sets."""
    pack, matches = Packer(), np.zeros((len(query.sets), data.n_rows), np.bool_)
    invoke(
        lib.gfp_match, data.pointer, pack_query(pack, query), pack.array(matches, np.bool_), run=run
    )
    return matches.T


def score(data: Data, query: Query, rules: Found, run: Run) -> Floats:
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
        invoke(
            lib.gfp_index_find_all,
            self._pointer,
            pack.new("gfp_lists *", pack.lists(sets)),
            pack.array(positions, np.int64),
        )
        return positions
