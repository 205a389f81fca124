"""The work that a pass does on blocks, here or on a cluster's workers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import Run
from .._blocks.block import Block, Encoded, Options, loosely
from .._blocks.building import block_of
from .._errors import GFPError, InputError, gathering
from .._input.lazy import Lazy
from .._items import to_name
from .._native import data as native
from .._native import mining, queries
from .._native.data import Data
from .._native.partitions import Pass, digest
from .._native.queries import Labelling, Query
from .._native.results import Result
from .._sets import NO_ITEM, Counts
from .filtering import filtered
from .paths import is_file


def as_partition(batch: Any, options: Options) -> Block:
    if is_file(batch):
        raise InputError(
            f"A batch must be rows, not the file {batch!r}: pass scan a list of files."
        )
    if (lazy := Lazy.of(batch)) is not None:
        batch = lazy.whole(lazy.names)
    block = block_of(batch, replace(options, is_portable=True))
    if isinstance(batch, Encoded) and block.data.is_table:
        block = replace(block, data=block.data.derived(None, None))
    block.data.mark_as_block()
    return filtered(replace(block, is_partition=True), options.where)


def as_partitions(batches: Iterable[Any], options: Options) -> Iterator[Block]:
    blocks = (as_partition(batch, options) for batch in batches)
    # A block that `where` has emptied still shows the columns.
    return (block for block in blocks if block.data.n_rows or (options.where and block.labels))


@dataclass(frozen=True)
class LabelColumn:
    """A target that is a column next to baskets. A digest takes only a target inside the rows."""

    label: Hashable
    positive: str | None = None
    stays_extra: bool = False  # the other passes take it as it is
    marker = to_name(("class",))

    def alone(self, rows: Block) -> Data:
        if rows.extra is None:
            raise InputError(
                "Some parts of the data have a list-valued column and others do not: "
                "make them agree."
            )
        position = rows.extra.position(self.label)
        column = rows.extra.without([k for k in range(len(rows.extra.labels)) if k != position])
        return block_of(column, Options(is_portable=True, weights=rows.data.weights)).data

    def view(self, rows: Block) -> Data:
        """With a class, the labelled baskets, with `marker` in those of the class."""
        labels = self.alone(rows)
        if self.stays_extra and loosely(self.label) in map(loosely, rows.data.names):
            raise InputError(
                f"The target {self.label!r} is both a column and an item of the baskets, which a "
                "scan cannot tell apart: rename the column."
            )
        if self.stays_extra:
            return rows.data.with_extra_columns(labels)
        if self.positive is None:
            return labels
        classes = mining.rows(
            labels, Labelling(name=labels.names[0], positive=(self.positive,)), partial=True
        )[0].consequent
        assert classes is not None
        n_items = len(rows.data.names)
        kept = np.flatnonzero(classes != NO_ITEM)
        weights = rows.data.weights
        sets = (
            rows.data.baskets()
            .extended(np.where(classes == 0, n_items, n_items + 1).astype(np.uint32))
            .take(kept)
        )
        recode = np.append(np.arange(n_items + 1), NO_ITEM).astype(np.uint32)
        weights = None if weights is None else weights[kept]
        return native.from_lists(
            sets, n_items + 1, weights, recode, [*rows.data.names, self.marker]
        )


@dataclass
class Reply:
    """A worker's result, with the warnings that nobody would see there."""

    value: Any = None
    n_rows: int = 0
    notes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Work(ABC):
    """One pass. It is sent to workers, and never changes anything, so it may be run again."""

    run: Run
    column: LabelColumn | None

    def _blocks(self, parts: Iterable[Block]) -> Iterator[Data]:
        return (self.column.view(block) if self.column else block.data for block in parts)

    @abstractmethod
    def on(self, parts: Iterable[Block]) -> Any: ...

    @abstractmethod
    def merged(self, results: list[Any]) -> Any: ...

    def on_remote(self, batches: Iterable[Any], options: Options) -> "Reply | GFPError":
        """Our own errors come back as values, so that no scheduler retries or wraps them."""
        reply = Reply()

        def counted() -> Iterator[Block]:
            for block in as_partitions(batches, replace(options, run=self.run)):
                reply.n_rows += block.data.n_rows
                yield from [block] if block.data.n_rows else []

        try:
            with gathering(reply.notes):
                reply.value = self.on(counted())
        except GFPError as error:
            return error
        return reply

    def merge_remote(self, *replies: Any) -> "Reply | GFPError":
        if errors := [each for each in replies if isinstance(each, GFPError)]:
            return errors[0]
        notes = {kind: note for each in reversed(replies) for kind, note in each.notes.items()}
        try:
            with gathering(notes):
                value = self.merged([each.value for each in replies])
        except GFPError as error:
            return error
        return Reply(value, sum(each.n_rows for each in replies), notes)


@dataclass(frozen=True)
class Summary(Work):
    target: Labelling
    memory: int

    def on(self, parts: Iterable[Block]) -> Data:
        return digest(self._blocks(parts), self.target, self.memory, self.run)

    def merged(self, results: list[Data]) -> Data:
        return digest(results, self.target, self.memory, self.run)


@dataclass(frozen=True)
class Answer(Work):
    """A worker's part of one of the library's passes."""

    request: bytes

    def on(self, parts: Iterable[Block]) -> bytes:
        part = Pass.opened(self.request, self.run)
        for block in self._blocks(parts):
            part.add(block)
        return part.answer()

    def merged(self, results: list[bytes]) -> bytes:
        part = Pass.opened(self.request, self.run)
        for answer in results:
            part.merge(answer)
        return part.answer()


@dataclass(frozen=True)
class Feed(Work):
    """Hands each block straight to the library, which only works in this process."""

    add: Callable[[Data, Run], object]

    def on(self, parts: Iterable[Block]) -> None:
        for block in self._blocks(parts):
            self.add(block, self.run)

    def merged(self, results: list[None]) -> None:
        return None


@dataclass(frozen=True)
class Totals(Work):
    """The counts of a query and of those that follow it."""

    query: Query

    def on(self, parts: Iterable[Block]) -> Counts:
        if (column := self.column) is None or column.positive is not None:
            return queries.count(self._blocks(parts), self.query, self.run)
        counts = queries.count((), self.query, self.run)
        for block in parts:
            own = queries.count([block.data], self.query.with_labels(column.alone(block)), self.run)
            counts = self.merged([counts, own])
        return counts

    def merged(self, results: list[Counts]) -> Counts:
        return self.query.merged(results)


@dataclass(frozen=True)
class PerRow(Work):
    """Each row's score, or with no rules its matches."""

    query: Query
    rules: Result | None

    @property
    def names(self) -> list[str]:
        return ["score"] if self.rules else [f"rule_{k + 1}" for k in range(len(self.query.sets))]

    def on(self, parts: Iterable[Block]) -> NDArray[Any]:
        return self.merged(
            [
                queries.score(block, self.query, self.rules, self.run)
                if self.rules
                else queries.match(block, self.query, self.run)
                for block in self._blocks(parts)
            ]
        )

    def merged(self, results: list[NDArray[Any]]) -> NDArray[Any]:
        nothing = np.zeros(0) if self.rules else np.zeros((0, len(self.query.sets)), np.bool_)
        return results[0] if len(results) == 1 else np.concatenate([nothing, *results])
