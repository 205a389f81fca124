"""The subsets of itemsets, found by position."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native.queries import Index
from .._sets import Codes, Counts, Sets

# Splits are made in blocks of about this many, whose arrays stay in the cache.
BLOCK = 1 << 15


def by_length(sets: Sets) -> Iterator[tuple[Counts, Codes]]:
    """For each length from 1 up, the sets' positions and a matrix of their items, ascending."""
    lengths = sets.lengths
    for length in range(1, lengths.max(initial=0) + 1):
        positions = np.flatnonzero(lengths == length)
        yield positions, np.sort(sets.items[sets.offsets[positions, None] + np.arange(length)])


def as_sets(matrix: NDArray[Any]) -> Sets:
    return Sets.of(np.full(len(matrix), matrix.shape[1]), matrix.ravel())


def less_one_item(matrix: Codes) -> Codes:
    """Row i * length + j of the result is row i without its item j."""
    length = matrix.shape[1]
    others = np.nonzero(~np.eye(length, dtype=np.bool_))[1]
    return matrix.take(others, axis=1).reshape(matrix.size, length - 1)


class Lattice:
    """Distinct sets, each linked to the subsets that have one item less.

    Subsets that `sets` lacks are numbered after them, and listed in `added`.
    """

    def __init__(self, sets: Sets) -> None:
        self.added: list[list[int]] = []
        self._given = list(by_length(sets))
        levels, links = self._given.copy(), []
        for level in range(len(levels) - 1, 0, -1):
            (positions, matrix), (below, known) = levels[level], levels[level - 1]
            wanted = less_one_item(matrix)
            found = Index(as_sets(known)).positions(as_sets(wanted))
            if (is_new := found < 0).any():
                new, which = np.unique(wanted[is_new], axis=0, return_inverse=True)
                found[is_new] = len(below) + which.ravel()
                below = np.append(below, len(sets) + len(self.added) + np.arange(len(new)))
                levels[level - 1] = below, np.vstack([known, new])
                self.added += new.tolist()
            links.append((positions, below[found].reshape(matrix.shape)))
        # _without[j, k] is the position of set k without its item j.
        self._without = np.zeros((len(levels), len(sets) + len(self.added)), np.int64)
        for positions, subsets in links:
            self._without[: len(subsets.T), positions] = subsets.T

    def splits(self) -> Iterator[tuple[Counts, Counts, Counts]]:
        """Each way to part a given set in two, as the positions of the set and of both parts.

        A set's splits come together, those with the longest first part first.
        """
        for length, (positions, _) in enumerate(self._given[1:], 2):
            # The bits of a row's number in `_subsets` are the items left out.
            n_left_out = np.zeros(1, np.int8)
            for _item in range(length):
                n_left_out = np.append(n_left_out, n_left_out + 1)
            first = np.argsort(n_left_out, kind="stable")[1:-1]
            second = (1 << length) - 1 - first
            step = max(1, BLOCK >> length)
            for start in range(0, len(positions), step):
                block = positions[start : start + step]
                subsets = self._subsets(block, length)
                yield block.repeat(len(first)), subsets[first].T.ravel(), subsets[second].T.ravel()

    def _subsets(self, positions: Counts, length: int) -> Counts:
        """A column for each set. The last row, of the empty set, means nothing."""
        subsets = positions[None]
        # Going from the last item, item j is still at place j in every subset so far.
        for item in reversed(range(length)):
            subsets = np.vstack([subsets, self._without[item][subsets]])
        return subsets
