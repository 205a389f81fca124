"""What every source offers, and the source that is one block in memory."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

from .._arguments import MIN_MEMORY, Run
from .._blocks.block import Block, Options
from .._coding import Coding
from .._errors import InputError, warning_once
from .._native.data import Data, available_memory
from .._native.partitions import Pass
from .._native.queries import Labelling, Query
from .._sets import Counts
from .work import Answer, Feed, LabelColumn, PerRow, Summary, Totals, Work, as_partition


class Source(ABC):
    """The rows of one call, which it can go through any number of times."""

    run: Run
    memory = 0
    is_local = True
    # Whether reading the rows again would cost more than keeping them in a temporary file.
    is_slow = False

    @property
    @abstractmethod
    def first(self) -> Block:
        """It shows the layout and the columns, even if it has no rows."""

    @abstractmethod
    def fold(self, work: Work) -> Any:
        """The work's result over all the blocks, each of them exactly once."""

    def map(self, work: PerRow) -> Any:
        """An array, or whatever keeps the values where the rows are."""
        return self.fold(work)

    def whole(self, purpose: str) -> Block:
        """For the calls that need all the rows at once."""
        if self.first.is_partition:
            raise InputError(
                f"{purpose} is not offered for a scan or a Dask or Spark frame, which is never "
                "collected in silence: pass it straight to a call such as explain, or load a "
                "sample."
            )
        return self.first


class Memory(Source):
    def __init__(self, block: Block, run: Run | None) -> None:
        self._block, self.run = block, run or Run()

    @property
    def first(self) -> Block:
        return self._block

    def fold(self, work: Work) -> Any:
        return work.on([self._block])


class Partitioned(Source):
    """A `Scan` holds one that has read nothing. Each call reads from a copy of its own."""

    _notes: dict[str, str]

    def __init__(self, options: Options, memory: int) -> None:
        self.options, self.memory = options, memory

    def opened(self, call: Options, coding: Coding | None) -> "Partitioned":
        """`coding` is that of a result which is applied to the rows."""
        source, schema = copy.copy(self), self.options.schema
        if coding is not None and schema.missing is None:
            schema = replace(schema, missing=coding.missing)
        if coding is not None and coding.layout == "table" and schema.layout == "any":
            schema = replace(schema, layout="table")
        if call.ignore or coding is not None:
            schema = schema.plus(call.schema)
        source.options = replace(
            self.options,
            schema=schema,
            ignore=(*self.options.ignore, *call.ignore),
            target=call.target,
            keeps_empty_rows=call.keeps_empty_rows,
            prefers_columns=call.prefers_columns,
        )
        # The other half is for the search and its results.
        source.memory = max(min(self.memory, available_memory() // 2), MIN_MEMORY)
        source.run, source._notes = call.run or Run(), {}
        return source

    @abstractmethod
    def _peek(self) -> Block | None: ...

    @abstractmethod
    def _fold(self, work: Work) -> Any: ...

    @cached_property
    def first(self) -> Block:
        with warning_once(self._notes):
            return self._peek() or as_partition([], Options())

    def fold(self, work: Work) -> Any:
        with warning_once(self._notes):
            return self._fold(work)


class Passes:
    """Makes the passes that the library asks of a source."""

    def __init__(self, source: Source, column: LabelColumn | None = None) -> None:
        self._source, self._column, self.run = source, column, source.run
        self.whole = None if source.first.is_partition else source.first.data
        self.class_memory, self.spills = source.memory // 3, source.is_slow

    def summarise(self, target: Labelling, add: Callable[[Data, Run], object]) -> None:
        if self._source.is_local:
            self._source.fold(Feed(self.run, self._column, add))
        else:
            summary = Summary(self.run, self._column, target, self.class_memory)
            add(self._source.fold(summary), self.run)

    def fold(self, whole: Pass) -> None:
        column = self._column and replace(self._column, stays_extra=True)
        if self._source.is_local:
            self._source.fold(Feed(self.run, column, lambda rows, _: whole.add(rows)))
        else:
            whole.merge(self._source.fold(Answer(self.run, column, whole.request())))

    def count(self, query: Query) -> Counts:
        counts: Counts = self._source.fold(Totals(self.run, self._column, query))
        return counts
