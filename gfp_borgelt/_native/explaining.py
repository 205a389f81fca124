"""The calls that explain an outcome or a metric, on sources of blocks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._sets import Mask
from .call import lib
from .marshal import Packer
from .mining import find
from .partitions import Partitions, pack_source
from .queries import Labelling, pack_target
from .results import Names, Result

# In the order of gfp.h's enums, after their defaults.
DIRECTIONS = ("higher", "lower", "both")
ROWS = ("events", "totals")


@dataclass(frozen=True)
class ExplainOptions:
    max_rules: int
    max_len: int
    alpha: float
    seed: int
    direction: int
    min_count: int
    min_lift: float
    holdout: float = 0
    held_out: Mask | None = None
    rows: int = 0


def _pack_options(pack: Packer, options: ExplainOptions) -> Any:
    held_out = pack.array(options.held_out, np.bool_)
    return pack.new("gfp_explain_options *", vars(options) | {"held_out": held_out})


def explain(source: Partitions, target: Labelling, options: ExplainOptions) -> tuple[Result, Names]:
    pack = Packer()
    arguments = pack_source(pack, source), pack_target(pack, target), _pack_options(pack, options)
    return find(lib.gfp_explain_partitioned, *arguments, run=source.run)


def compare(
    baseline: Partitions, other: Partitions, metric: Labelling | None, options: ExplainOptions
) -> tuple[Result, Names]:
    pack = Packer()
    periods = pack_source(pack, baseline), pack_source(pack, other)
    arguments = *periods, pack_target(pack, metric), _pack_options(pack, options)
    return find(lib.gfp_compare_partitioned, *arguments, run=other.run)
