"""From a one-hot frame to a frame of itemsets."""

from typing import Any

import numpy as np

from .._arguments import Run, Threshold, bound, share
from .._errors import InputError, LimitError
from .._native import mining
from .._native.data import Data
from .._native.queries import Index
from .._results.lists import objects
from .._sets import Counts, Floats, Mask, Sets
from .onehot import Gaps, OneHot, pandas_for
from .subsets import as_sets, by_length, less_one_item

# The package's default for max_results.
MAX_ROWS = 20_000_000


def _parents(sets: Sets) -> Sets:
    """The subsets with one item less, of all the sets."""
    return Sets.joined([as_sets(less_one_item(matrix)) for _, matrix in by_length(sets)])


def _search_with_gaps(
    data: Data, gaps: Gaps, min_support: float, max_len: int, run: Run
) -> tuple[Sets, Floats]:
    """A support can rise with the set, as rows drop out, so no count bounds the search."""
    levels: list[Sets] = []
    supports = [np.zeros(0)]

    def keep_frequent(sets: Sets, counts: Counts) -> Mask:
        support = counts / gaps.knowing(sets)
        keep: Mask = support >= min_support
        levels.append(sets.take(np.flatnonzero(keep)))
        supports.append(support[keep])
        if sum(map(len, levels)) > run.max_results:
            raise LimitError
        return keep

    mining.search_levels(data, 1, max_len, keep_frequent, run)
    return Sets.joined(levels), np.concatenate(supports)


def _search(
    rows: OneHot, min_support: float, max_len: int, maximal: bool, run: Run
) -> tuple[Sets, Floats]:
    if rows.gaps is None:
        threshold = Threshold("min_support", min_support)
        kind = mining.KINDS.index("maximal" if maximal else "all")
        found, _ = mining.itemsets(rows.data, threshold, max_len, run, kind)
        return found.sets, np.zeros(0) if found.count is None else found.count / found.total
    if not maximal:
        return _search_with_gaps(rows.data, rows.gaps, min_support, max_len, run)
    # One level more shows which of the longest sets are maximal.
    beyond = bound("max_len", max_len + 1) if max_len else 0
    sets, support = _search_with_gaps(rows.data, rows.gaps, min_support, beyond, run)
    keep = sets.lengths != beyond
    parents = Index(sets).positions(_parents(sets))
    keep[parents[parents >= 0]] = False
    return sets.take(np.flatnonzero(keep)), support[keep]


def itemsets_frame(
    frame: Any,
    min_support: float,
    use_colnames: bool,
    max_len: int | None,
    verbose: int,
    *,
    null_values: bool = False,
    maximal: bool = False,
    threads: int = 0,
) -> Any:
    pandas, least = pandas_for("df", frame), share("min_support", min_support)
    if not 0 < least <= 1:
        raise InputError(
            f"min_support is a share above 0 and up to 1, not {min_support}: "
            "divide a number of rows by len(df)."
        )
    longest = bound("max_len", None if max_len == float("inf") else max_len or None)
    run = Run(threads=threads, max_results=MAX_ROWS, progress=bool(verbose))
    try:
        sets, support = _search(OneHot.of("df", frame, null_values), least, longest, maximal, run)
    except LimitError as error:
        raise LimitError(
            f"There are more than {MAX_ROWS:,} itemsets: raise min_support, or set max_len."
        ) from error
    if verbose:
        print(f"Itemsets: {len(sets):,}")
    names = objects(frame.columns.tolist() if use_colnames else range(frame.shape[1]))
    supports = [np.zeros(0)]
    itemsets: list[frozenset[Any]] = []
    for positions, matrix in by_length(sets):
        order = np.lexsort(matrix.T[::-1])
        supports.append(support[positions[order]])
        itemsets += map(frozenset, zip(*names[matrix[order].T].tolist(), strict=True))
    return pandas.DataFrame(
        {"support": np.concatenate(supports), "itemsets": objects(itemsets)}, copy=False
    )
