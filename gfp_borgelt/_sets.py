"""Many short lists of item numbers in two arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Counts: TypeAlias = NDArray[np.int64]
Codes: TypeAlias = NDArray[np.uint32]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

NO_ITEM = 2**32 - 1
CHUNK = 16384


@dataclass(frozen=True, eq=False)
class Sets:
    """List k is items[offsets[k]:offsets[k + 1]]. The offsets start at 0."""

    offsets: Counts
    items: Codes

    @classmethod
    def of(cls, lengths: ArrayLike, items: ArrayLike) -> "Sets":
        offsets = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
        return cls(offsets, np.ascontiguousarray(items, dtype=np.uint32))

    @classmethod
    def singles(cls, n_items: int) -> "Sets":
        """List k has item k alone."""
        return cls.of(np.ones(n_items, np.int64), range(n_items))

    @classmethod
    def grouped(cls, groups: NDArray[Any], items: NDArray[Any], n_groups: int) -> "Sets":
        """List k has the items whose group is k."""
        return cls.of(
            np.bincount(groups, minlength=n_groups), items[np.argsort(groups, kind="stable")]
        )

    @classmethod
    def joined(cls, parts: Sequence["Sets"]) -> "Sets":
        lengths = np.concatenate([np.zeros(0, np.int64), *(part.lengths for part in parts)])
        return cls.of(
            lengths, np.concatenate([np.zeros(0, np.uint32), *(part.items for part in parts)])
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def lengths(self) -> Counts:
        return np.diff(self.offsets)

    def take(self, positions: NDArray[Any]) -> "Sets":
        starts = self.offsets[positions]
        lengths = self.offsets[positions + 1] - starts
        shifts = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
        return Sets.of(lengths, self.items[shifts + np.arange(len(shifts))])

    def recoded(self, codes: Codes) -> "Sets":
        """With item k as codes[k], or left out if that is NO_ITEM."""
        items = codes[self.items]
        kept = items != NO_ITEM
        if kept.all():
            return Sets(self.offsets, items)
        return Sets(np.concatenate([[0], np.cumsum(kept)])[self.offsets], items[kept])

    def as_lists(self, names: Sequence[Any]) -> Iterator[list[Any]]:
        for first in range(0, len(self), CHUNK):
            offsets = self.offsets[first : first + CHUNK + 1]
            items = [names[item] for item in self.items[offsets[0] : offsets[-1]].tolist()]
            yield from (
                items[start:end] for start, end in pairwise((offsets - offsets[0]).tolist())
            )
