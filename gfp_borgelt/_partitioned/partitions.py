"""What a driver provides, and the work that it runs on each partition."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import Run
from .._errors import GFPError, InputError
from .._input.opening import open_rows
from .._input.rows import Options, Rows
from .._input.sources import is_file
from .._items import to_name
from .._native import data as native
from .._native import mining, queries
from .._native.data import Data
from .._native.partitions import digest
from .._native.queries import Counter, Query, Target, first_notes
from .._native.results import Found
from .._sets import NO_ITEM, Counts

# Turns a partition's rows into the data that the library sees.
View = Callable[[Rows], Data]


def as_part(batch: Any, options: Options) -> Rows:
    if is_file(batch):
        raise InputError(
            f"A batch must be rows, not the file {batch!r}: pass scan a list of files."
        )
    return open_rows(batch, replace(options, is_part=True), "A batch")


def _data_of(rows: Rows) -> Data:
    return rows.data


@dataclass(frozen=True)
class Work(ABC):
    """One pass. It is sent to workers, and never changes anything, so it may be run again."""

    run: Run
    view: View | None

    def _blocks(self, parts: Iterable[Rows]) -> Iterator[Data]:
        return map(self.view or _data_of, (rows for rows in parts if rows.data.n_rows))

    @abstractmethod
    def on(self, parts: Iterable[Rows]) -> Any: ...

    @abstractmethod
    def merged(self, results: list[Any]) -> Any: ...

    def on_remote(self, batches: Iterable[Any], options: Options) -> Any:
        """Our own errors come back as values, so that no scheduler retries or wraps them."""
        try:
            return self.on(as_part(batch, replace(options, run=self.run)) for batch in batches)
        except GFPError as error:
            return error

    def merge_remote(self, *results: Any) -> Any:
        try:
            return next(
                (result for result in results if isinstance(result, GFPError)), None
            ) or self.merged(list(results))
        except GFPError as error:
            return error


@dataclass(frozen=True)
class Summary(Work):
    target: Target
    memory: int

    def on(self, parts: Iterable[Rows]) -> Data:
        return digest(self._blocks(parts), self.target, self.memory, self.run)

    def merged(self, results: list[Data]) -> Data:
        return digest(results, self.target, self.memory, self.run)


@dataclass(frozen=True)
class Feed(Work):
    """Hands each block straight to the library, which only works in this process."""

    add: Callable[[Data, Run], object]

    def on(self, parts: Iterable[Rows]) -> None:
        for block in self._blocks(parts):
            self.add(block, self.run)

    def merged(self, results: list[None]) -> None:
        return None


@dataclass(frozen=True)
class Tally(Work):
    query: Query

    def on(self, parts: Iterable[Rows]) -> tuple[Counts, list[str]]:
        counter = Counter(self.query, self.run)
        for block in self._blocks(parts):
            counter.add(block)
        return counter.counts, counter.notes

    def merged(self, results: list[tuple[Counts, list[str]]]) -> tuple[Counts, list[str]]:
        counts = sum((counts for counts, _ in results), np.zeros(len(self.query.sets), np.int64))
        return counts, first_notes([note for _, notes in results for note in notes])


@dataclass(frozen=True)
class PerRow(Work):
    """Each row's score, or with no rules its matches."""

    query: Query
    rules: Found | None

    @property
    def names(self) -> list[str]:
        return ["score"] if self.rules else [f"rule_{k + 1}" for k in range(len(self.query.sets))]

    def on(self, parts: Iterable[Rows]) -> NDArray[Any]:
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
        return np.concatenate([nothing, *results])


@dataclass(frozen=True)
class LabelColumn:
    """The view of a column that stands beside a list-valued one. With a class, it is the baskets of
    the labelled rows, with an item added to those of the class. Without, it is the column alone."""

    label: Hashable
    positive: str | None = None
    marker = to_name(("class",))

    def __call__(self, rows: Rows) -> Data:
        if rows.beside is None:
            raise InputError(
                "Some parts of the data have a list-valued column and others do not: "
                "make them agree."
            )
        position = rows.beside.position(self.label)
        column = rows.beside.without([k for k in range(len(rows.beside.labels)) if k != position])
        labels = open_rows(column, Options(is_part=True, weights=rows.data.weights)).data
        if self.positive is None:
            return labels
        classes = mining.rows(
            labels, Target(name=labels.names[0], positive=(self.positive,)), partial=True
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
        return native.from_lists(
            sets,
            n_items + 1,
            None if weights is None else weights[kept],
            recode,
            [*rows.data.names, self.marker],
        )


class Partitions(ABC):
    """Rows that can be gone through any number of times."""

    is_local = True

    def __init__(self, options: Options, memory: int) -> None:
        self.options = options
        self.memory = memory

    @abstractmethod
    def fold(self, work: Work, options: Options) -> Any:
        """The work's result over all the rows, each of them exactly once."""

    @abstractmethod
    def sample(self, options: Options) -> Rows | None:
        """A few rows, or none, that show the layout and the columns."""

    def per_row(self, work: PerRow, options: Options) -> Any:
        """An array, or whatever keeps the values where the rows are."""
        return self.fold(work, options)

    def is_text(self) -> bool:
        """Whether reading the rows again would cost more than keeping them in a temporary file."""
        return False

    def stamp(self) -> object:
        """Something that changes if the rows do."""
        return None
