"""What a source maps over its blocks: a value for each row."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import Run
from .._blocks.block import Block
from .._native import queries
from .._native.results import Result


@dataclass(frozen=True)
class PerRow:
    """Each row's score, or with no rules its matches."""

    query: queries.Query
    rules: Result | None

    @property
    def names(self) -> list[str]:
        return ["score"] if self.rules else [f"rule_{k + 1}" for k in range(len(self.query.sets))]

    def on(self, block: Block, run: Run) -> NDArray[Any]:
        if self.rules:
            return queries.score(block.data, self.query, self.rules, run)
        return queries.match(block.data, self.query, run)

    def joined(self, parts: list[NDArray[Any]]) -> NDArray[Any]:
        nothing = np.zeros(0) if self.rules else np.zeros((0, len(self.query.sets)), np.bool_)
        return np.concatenate([nothing, *parts])
