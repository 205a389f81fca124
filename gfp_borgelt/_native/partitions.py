"""The calls on data that is never held whole."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

import numpy as np

from .._arguments import Run
from .._sets import Counts
from .call import callback, ffi, invoke, lib, make
from .data import Data
from .marshal import Packer, view
from .mining import RuleOptions, find, pack_rule_options
from .queries import Query, Target, pack_query, pack_target, unpack_query, unpack_target
from .results import Found, Names


class Passes(Protocol):
    """Each method makes one pass over all the partitions."""

    class_memory: int

    spools: bool

    def summarise(self, target: Target, add: Callable[[Data, Run], object]) -> None: ...

    def tally(self, query: Query) -> Counts: ...


def digest(blocks: Iterable[Data], target: Target, memory: int, run: Run) -> Data:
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
    view(counts, query.sets.size, np.int64)[:] += ffi.from_handle(passes).tally(unpack_query(query))
    return True


def _pack_passes(pack: Packer, passes: Passes) -> Any:
    return pack.new(
        "gfp_partitions *",
        [
            lib.on_summarise,
            lib.on_count,
            pack.keep(ffi.new_handle(passes)),
            passes.class_memory,
            passes.spools,
        ],
    )


def count(passes: Passes, query: Query, run: Run) -> Counts:
    pack, counts = Packer(), np.zeros(len(query.sets), np.int64)
    invoke(
        lib.gfp_count_partitioned,
        _pack_passes(pack, passes),
        pack_query(pack, query),
        pack.array(counts, np.int64),
        run=run,
    )
    return counts


def class_rules(
    passes: Passes, target: Target, options: RuleOptions, run: Run
) -> tuple[Found, Names]:
    pack = Packer()
    return find(
        lib.gfp_minority_report_partitioned,
        _pack_passes(pack, passes),
        pack_target(pack, target),
        pack_rule_options(options),
        run=run,
    )
