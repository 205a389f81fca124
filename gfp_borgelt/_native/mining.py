"""The mining calls."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arguments import Run, Threshold
from .._sets import Counts, Mask, Sets
from .call import callback, ffi, invoke, lib, make
from .data import Data
from .marshal import Packer, unpack_lists, view
from .queries import Labelling, Query, pack_query, pack_target
from .results import Names, Result, unpack_result

KINDS = ("all", "closed", "maximal", "generators")
CORRECTIONS = ("bonferroni", "permutation")
# What rules can be ranked by, in the order of gfp_measure.
MEASURES = (
    "support",
    "confidence",
    "lift",
    "recall",
    "leverage",
    "conviction",
    "odds_ratio",
    "confidence_low",
    "confidence_high",
    "p_value",
)


@dataclass(frozen=True)
class RuleOptions:
    threshold: Threshold | None
    min_confidence: float
    max_len: int
    optimal: bool = False
    alpha: float = 0
    correction: int = 0
    seed: int = 0
    top: int = 0
    by: int = 0
    min_lift: float = 0
    min_len: int = 0
    counts_unmatched: bool = False


def _threshold_fields(threshold: Threshold) -> dict[str, Any]:
    field = "count" if threshold.name == "min_count" else "share"
    return {"kind": getattr(lib, f"GFP_{threshold.name.upper()}"), field: threshold.value}


def _threshold_option(threshold: Threshold | None) -> dict[str, Any]:
    if threshold is None:
        return {}
    if threshold.value == 0:
        # In options, zeros mean that no threshold was given. On its own, 0 is refused.
        least_count(threshold, 1, 1)
    return _threshold_fields(threshold)


def pack_rule_options(options: RuleOptions, **sides: Any) -> Any:
    threshold = _threshold_option(options.threshold)
    return ffi.new("gfp_rule_options *", vars(options) | sides | {"threshold": threshold})


def least_count(threshold: Threshold, total: int, class_total: int) -> int:
    count = ffi.new("int64_t *")
    packed = ffi.new("gfp_threshold *", _threshold_fields(threshold))
    invoke(lib.gfp_threshold_count, packed, total, class_total, count)
    return int(count[0])


def find(function: Any, *arguments: Any, run: Run, quiet: bool = False) -> tuple[Result, Names]:
    return unpack_result(make("gfp_result", function, *arguments, run=run, quiet=quiet))


@dataclass(frozen=True)
class ItemsetOptions:
    threshold: Threshold | None
    max_len: int
    kind: int = 0
    levelwise: bool = False
    containing: Query | None = None
    top: int = 0
    min_len: int = 0
    proposes: bool = False


def pack_itemset_options(pack: Packer, options: ItemsetOptions) -> Any:
    fields = {
        "threshold": _threshold_option(options.threshold),
        "containing": pack_query(pack, options.containing),
    }
    return ffi.new("gfp_itemset_options *", vars(options) | fields)


def itemsets(
    data: Data, threshold: Threshold, max_len: int, run: Run, kind: int = 0
) -> tuple[Result, Names]:
    options = pack_itemset_options(Packer(), ItemsetOptions(threshold, max_len, kind))
    return find(lib.gfp_frequent_itemsets, data.pointer, options, run=run)


def single_items(data: Data) -> tuple[Result, Names]:
    return find(lib.gfp_data_items, data.pointer, run=Run())


def rows(
    data: Data, target: Labelling | None, partial: bool, quiet: bool = False
) -> tuple[Result, Names]:
    """Each row's items, and with a target its class as the consequent."""
    pack = Packer()
    return find(
        lib.gfp_data_rows, data.pointer, pack_target(pack, target), partial, run=Run(), quiet=quiet
    )


@callback
def on_level(keep_which: Any, sets: Any, counts: Any, keep: Any) -> bool:
    view(keep, sets.size, np.bool_)[:] = ffi.from_handle(keep_which)(
        unpack_lists(sets), view(counts, sets.size, np.int64).copy()
    )
    return True


def search_levels(
    data: Data, min_count: int, max_len: int, keep_which: Callable[[Sets, Counts], Mask], run: Run
) -> None:
    """Shows `keep_which` each level's frequent sets, and extends only those that it marks."""
    user = ffi.new_handle(keep_which)
    invoke(lib.gfp_search_levels, data.pointer, min_count, max_len, lib.on_level, user, run=run)
