"""The frequent itemsets of a growing set of rows: the paper's section 5.2.

Every itemset whose count is above a floor is tracked, with its exact count. The floor stays below
the threshold. An itemset that is not tracked had at most the old floor, so it can pass the new one
only if the batch holds it more often than the floor rose. Just those are counted in the old rows.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._arguments import Run, Threshold
from .._errors import LimitError
from .._native import mining
from .._native.data import Data
from .._native.queries import Index
from .._sets import Counts, Mask, Sets
from .history import History, joined

# The first floor, as a share of the threshold, unless that tracks too many more itemsets.
FIRST_FLOOR = 0.85
MAX_EXTRA_TRACKED = 4
# The floor rises by the gain of an itemset on the threshold, plus this many standard deviations.
MARGIN = 4


@dataclass(frozen=True, eq=False)
class Tracker:
    sets: Sets
    counts: Counts
    floor: int
    threshold: int
    # For rules: each itemset's count in all the rows, not only those of the class.
    matched: Counts = field(default_factory=lambda: np.zeros(0, np.int64))

    @cached_property
    def index(self) -> Index:
        return Index(self.sets)

    def __reduce__(self) -> tuple[type["Tracker"], tuple[Sets, Counts, int, int, Counts]]:
        return Tracker, (self.sets, self.counts, self.floor, self.threshold, self.matched)


def start(rows: History, threshold: int, max_len: int, n_items: int, run: Run) -> Tracker:
    data = joined(rows.blocks, n_items)
    found = mining.itemsets(data, Threshold("min_count", threshold), max_len, run)[0]
    floor = threshold - 1
    lower = int(FIRST_FLOOR * floor)
    try:
        if 0 < lower < floor:
            limit = replace(
                run, max_results=min(MAX_EXTRA_TRACKED * len(found.sets) + 10_000, 2**31 - 1)
            )
            found = mining.itemsets(data, Threshold("min_count", lower + 1), max_len, limit)[0]
            floor = lower
    except LimitError:
        pass
    assert found.count is not None
    return Tracker(found.sets, found.count, floor, threshold)


def advance(
    old: Tracker,
    rows: History,
    batch: Data,
    threshold: int,
    max_len: int,
    n_items: int,
    run: Run,
    limit: int,
) -> tuple[Tracker, Counts]:
    """The new tracker, and where its itemsets were in the old one. New itemsets come last."""
    counts = old.counts + History((batch,)).count(old.sets, n_items, run)
    gain = threshold - old.threshold
    rise = min(threshold - 1 - old.floor, batch.total, gain + int(MARGIN * math.sqrt(gain)) + 2)
    floor = old.floor + rise
    new_sets: list[Sets] = []
    new_counts: list[Counts] = []

    def keep_which(sets: Sets, in_batch: Counts) -> Mask:
        positions = old.index.positions(sets)
        unknown = np.flatnonzero(positions < 0)
        totals = np.append(counts, 0)[positions]
        totals[unknown] = in_batch[unknown] + rows.count(sets.take(unknown), n_items, run)
        arrived = unknown[totals[unknown] > floor]
        new_sets.append(sets.take(arrived))
        new_counts.append(totals[arrived])
        if sum(int((each >= threshold).sum()) for each in new_counts) > limit:
            raise too_many(limit)
        # Only these are extended, so a tiny batch never lists all the subsets of its rows.
        return totals > floor

    if rise < batch.total:
        mining.search_levels(batch, rise + 1, max_len, keep_which, run)
    kept = np.flatnonzero(counts > floor)
    sets = old.sets if len(kept) == len(counts) else old.sets.take(kept)
    if any(map(len, new_sets)):
        sets = Sets.joined([sets, *new_sets])
    return Tracker(sets, np.concatenate([counts[kept], *new_counts]), floor, threshold), kept


def too_many(limit: int) -> LimitError:
    return LimitError(
        f"The rows have more than {limit} frequent itemsets: "
        "set max_len, use a higher threshold, or raise max_results."
    )
