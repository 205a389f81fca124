"""The rows added so far. They are only ever asked for the counts of given itemsets."""

from dataclasses import dataclass

import numpy as np

from .._arguments import Run
from .._native import data as native
from .._native.data import Data
from .._native.queries import Query, count
from .._sets import Counts, Sets

# Small blocks are joined up to this size, so that many tiny batches cost what one large one does.
MAX_JOINED_ROWS = 65536


def _weights_of(block: Data) -> Counts:
    weights = block.weights
    return np.ones(block.n_rows, np.int64) if weights is None else weights


def block_of(rows: Sets, weights: Counts | None, n_items: int) -> Data:
    return native.from_lists(
        rows, n_items, None if weights is None or (weights == 1).all() else weights
    )


def joined(blocks: tuple[Data, ...], n_items: int) -> Data:
    if len(blocks) == 1:
        return blocks[0]
    weights = np.concatenate([np.zeros(0, np.int64), *map(_weights_of, blocks)])
    return block_of(Sets.joined([block.baskets() for block in blocks]), weights, n_items)


@dataclass(frozen=True)
class History:
    blocks: tuple[Data, ...] = ()

    @property
    def total(self) -> int:
        return sum(block.total for block in self.blocks)

    def plus(self, block: Data, n_items: int) -> "History":
        blocks = [*self.blocks, block] if block.total else list(self.blocks)
        while len(blocks) > 1 and blocks[-2].n_rows <= min(
            2 * blocks[-1].n_rows, MAX_JOINED_ROWS - blocks[-1].n_rows
        ):
            blocks[-2:] = [joined(tuple(blocks[-2:]), n_items)]
        return History(tuple(blocks))

    def count(self, sets: Sets, n_items: int, run: Run, counts_overlaps: bool = False) -> Counts:
        ids = np.arange(n_items, dtype=np.uint32)
        return count(self.blocks, Query(sets, ids=ids, counts_overlaps=counts_overlaps), run)
