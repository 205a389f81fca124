"""The calls on a source of blocks. The library decides the passes, and the source makes them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from .._arguments import Run
from .._sets import Counts
from .call import callback, ffi, invoke, lib, make
from .data import Data
from .marshal import Packer, unpack_bytes, view
from .mining import (
    ItemsetOptions,
    RuleOptions,
    find,
    pack_itemset_options,
    pack_rule_options,
)
from .queries import Labelling, Query, pack_query, pack_target, unpack_query, unpack_target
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


class Passes(Protocol):
    """Each method makes one pass over all the partitions."""

    whole: Data | None  # all the rows, if they are one block
    run: Run
    class_memory: int
    spills: bool

    def summarise(self, target: Labelling, add: Callable[[Data, Run], object]) -> None: ...

    def count(self, query: Query) -> Counts: ...

    def fold(self, whole: Pass) -> None: ...


def digest(blocks: Iterable[Data], target: Labelling, memory: int, run: Run) -> Data:
    """The rows of the class in these blocks or digests, and a summary of all the rows."""
    pack = Packer()
    pointer = make("gfp_digest", lib.gfp_digest_create, pack_target(pack, target), memory)
    for block in blocks:
        invoke(lib.gfp_digest_add, pointer, block.pointer, run=run)
    return Data(make("gfp_data", lib.gfp_digest_finish, pointer, run=run))


@callback
def on_summarise(passes: Any, target: Any, whole: Any) -> bool:
    ffi.from_handle(passes).summarise(
        unpack_target(target),
        lambda block, run: invoke(lib.gfp_digest_add, whole, block.pointer, run=run),
    )
    return True


@callback
def on_count(passes: Any, query: Any, counts: Any) -> bool:
    asked = unpack_query(query)
    view(counts, asked.size, np.int64)[:] += ffi.from_handle(passes).count(asked)
    return True


@callback
def on_fold(handle: Any, whole: Any) -> bool:
    passes = ffi.from_handle(handle)
    passes.fold(Pass(whole, passes.run))
    return True


def pack_passes(pack: Packer, passes: Passes) -> Any:
    callbacks = lib.on_summarise, lib.on_count, pack.keep(ffi.new_handle(passes))
    whole = passes.whole.pointer if passes.whole else ffi.NULL
    fields = [*callbacks, passes.class_memory, passes.spills, whole, lib.on_fold]
    return pack.new("gfp_partitions *", fields)


def count(passes: Passes, query: Query) -> Counts:
    pack, counts = Packer(), np.zeros(query.size, np.int64)
    arguments = pack_passes(pack, passes), pack_query(pack, query), pack.array(counts, np.int64)
    invoke(lib.gfp_count_partitioned, *arguments, run=passes.run)
    return counts


def evaluate(passes: Passes, given: Result, query: Query, baseline: Passes | None = None) -> Result:
    """Only the segments of a change have a baseline."""
    pack = Packer()
    packed = pack_result(pack, given)
    packed.notes = pack.texts(given.notes)
    arguments = pack_passes(pack, passes), packed, pack_query(pack, query)
    if given.segments is None:
        result = make("gfp_result", lib.gfp_evaluate, *arguments, run=passes.run)
    else:
        before = pack_passes(pack, baseline) if baseline else ffi.NULL
        result = make("gfp_result", lib.gfp_evaluate_segments, before, *arguments, run=passes.run)
    borrowed = ("sets", "consequent", "weight", "schema", "reading", "target")
    return replace(
        unpack_arrays(result, result), **{name: getattr(given, name) for name in borrowed}
    )


def class_rules(passes: Passes, target: Labelling, options: RuleOptions) -> tuple[Result, Names]:
    pack = Packer()
    arguments = pack_passes(pack, passes), pack_target(pack, target), pack_rule_options(options)
    return find(lib.gfp_minority_report_partitioned, *arguments, run=passes.run)


def itemsets(passes: Passes, options: ItemsetOptions) -> tuple[Result, Names]:
    pack = Packer()
    arguments = pack_passes(pack, passes), pack_itemset_options(pack, options)
    return find(lib.gfp_frequent_itemsets_partitioned, *arguments, run=passes.run)


def association_rules(
    passes: Passes, options: RuleOptions, antecedent: Query | None, consequent: Query | None
) -> tuple[Result, Names]:
    pack = Packer()
    packed = pack_rule_options(
        options, antecedent=pack_query(pack, antecedent), consequent=pack_query(pack, consequent)
    )
    arguments = pack_passes(pack, passes), packed
    return find(lib.gfp_association_rules_partitioned, *arguments, run=passes.run)
