"""The calls on a source of blocks. The library decides the passes, and the source makes them."""

from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from .._arguments import Run
from .._sets import Counts
from .call import callback, ffi, invoke, lib, make
from .data import Data
from .marshal import Packer, unpack_bytes
from .mining import (
    ItemsetOptions,
    RuleOptions,
    find,
    pack_itemset_options,
    pack_rule_options,
)
from .queries import Labelling, Query, pack_query, pack_target
from .results import Names, Result, pack_result, unpack_arrays


class Pass:
    """One of the library's passes. A worker opens its request, and the caller merges the answer."""

    def __init__(self, pointer: Any, run: Run) -> None:
        self._pointer, self._run = pointer, replace(run, progress=False)

    @classmethod
    def opened(cls, request: bytes, run: Run) -> "Pass":
        pack = Packer()
        return cls(make("gfp_pass", lib.gfp_pass_open, [pack.span(request)], run=run), run)

    def add(self, block: Data) -> None:
        invoke(lib.gfp_pass_add, self._pointer, block.pointer, run=self._run)

    def merge(self, answer: bytes) -> None:
        pack = Packer()
        invoke(lib.gfp_pass_merge, self._pointer, [pack.span(answer)], run=self._run)

    def request(self) -> bytes:
        return self._packed(is_answer=False)

    def answer(self) -> bytes:
        return self._packed(is_answer=True)

    def _packed(self, is_answer: bool) -> bytes:
        span = make("gfp_span", lib.gfp_pass_pack, self._pointer, is_answer, run=self._run)
        return unpack_bytes(span)


class Partitions(Protocol):
    """A source of rows, as the library needs it."""

    run: Run
    memory: int
    is_slow: bool

    @property
    def whole(self) -> Data | None: ...

    def fold(self, into: Pass) -> None: ...


@callback
def on_fold(handle: Any, pointer: Any) -> bool:
    source = ffi.from_handle(handle)
    source.fold(Pass(pointer, source.run))
    return True


def pack_source(pack: Packer, source: Partitions) -> Any:
    fields = {
        "fold": lib.on_fold,
        "user": pack.keep(ffi.new_handle(source)),
        "memory": source.memory // 3,
        "spools": source.is_slow,
        "whole": source.whole.pointer if source.whole else ffi.NULL,
    }
    return pack.new("gfp_partitions *", fields)


def count(source: Partitions, query: Query) -> Counts:
    pack, counts = Packer(), np.zeros(len(query.sets), np.int64)
    arguments = pack_source(pack, source), pack_query(pack, query), pack.array(counts, np.int64)
    invoke(lib.gfp_count_partitioned, *arguments, run=source.run)
    return counts


def evaluate(
    source: Partitions, given: Result, query: Query, baseline: Partitions | None = None
) -> Result:
    """Only the segments of a change have a baseline."""
    pack = Packer()
    packed = pack_result(pack, given)
    packed.notes = pack.texts(given.notes)
    arguments = pack_source(pack, source), packed, pack_query(pack, query)
    if given.segments is None:
        result = make("gfp_result", lib.gfp_evaluate, *arguments, run=source.run)
    else:
        before = pack_source(pack, baseline) if baseline else ffi.NULL
        result = make("gfp_result", lib.gfp_evaluate_segments, before, *arguments, run=source.run)
    borrowed = ("sets", "consequent", "weight", "schema", "reading", "target")
    return replace(
        unpack_arrays(result, result), **{name: getattr(given, name) for name in borrowed}
    )


def class_rules(
    source: Partitions, target: Labelling, options: RuleOptions
) -> tuple[Result, Names]:
    pack = Packer()
    arguments = pack_source(pack, source), pack_target(pack, target), pack_rule_options(options)
    return find(lib.gfp_minority_report_partitioned, *arguments, run=source.run)


def itemsets(source: Partitions, options: ItemsetOptions) -> tuple[Result, Names]:
    pack = Packer()
    arguments = pack_source(pack, source), pack_itemset_options(pack, options)
    return find(lib.gfp_frequent_itemsets_partitioned, *arguments, run=source.run)


def association_rules(
    source: Partitions, options: RuleOptions, antecedent: Query | None, consequent: Query | None
) -> tuple[Result, Names]:
    pack = Packer()
    packed = pack_rule_options(
        options, antecedent=pack_query(pack, antecedent), consequent=pack_query(pack, consequent)
    )
    arguments = pack_source(pack, source), packed
    return find(lib.gfp_association_rules_partitioned, *arguments, run=source.run)
