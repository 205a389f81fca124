"""What every source offers, and the source that is one block in memory."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from .._arguments import MIN_MEMORY, Run
from .._blocks.block import Block, Encoded, Options
from .._blocks.building import block_of
from .._blocks.extra import with_target
from .._blocks.tables import as_table
from .._coding import Coding
from .._errors import InputError, warning_once
from .._input.lazy import Lazy
from .._items import name_or_text
from .._native.data import Data, available_memory
from .._native.partitions import Pass
from .filtering import filtered
from .paths import is_file
from .per_row import PerRow


class Source(ABC):
    """The rows of one call, which it can go through any number of times."""

    run: Run
    memory = 0
    # Whether reading the rows again would cost more than keeping them in a temporary file.
    is_slow = False

    @property
    @abstractmethod
    def first(self) -> Block:
        """It shows the layout and the columns, even if it has no rows."""

    @property
    def whole(self) -> Data | None:
        """All the rows, if they are one block."""
        return None if self.first.is_partition else self.first.data

    @abstractmethod
    def fold(self, into: Pass) -> None:
        """Gives the pass every block, exactly once."""

    @abstractmethod
    def map(self, work: PerRow) -> Any:
        """An array, or whatever keeps the values where the rows are."""

    @abstractmethod
    def as_table(self, labels: list[Hashable]) -> "Source":
        """Baskets that came from a frame, as a table again, with at least these columns."""

    def only_block(self, purpose: str) -> Block:
        """For the calls that need all the rows at once."""
        if self.first.is_partition:
            raise InputError(
                f"{purpose} is not offered for a scan or a Dask or Spark frame, which is never "
                "collected in silence: pass it straight to a call such as explain, or load a "
                "sample."
            )
        return self.first


class Memory(Source):
    def __init__(self, block: Block, options: Options) -> None:
        if options.prefers_columns and block.vocabulary and not block.data.has_names:
            names = list(map(name_or_text, block.vocabulary.items))
            block = replace(block, data=block.data.with_names(names))
        self._block, self.run = with_target(block, options.target), options.run or Run()
        self._options = options

    @property
    def first(self) -> Block:
        return self._block

    def fold(self, into: Pass) -> None:
        into.add(self._block.data)

    def map(self, work: PerRow) -> Any:
        return work.on(self._block, self.run)

    def as_table(self, labels: list[Hashable]) -> Source:
        return Memory(as_table(self._block, labels), self._options)


class Partitioned(Source):
    """A `Scan` holds one that has read nothing. Each call reads from a copy of its own."""

    _notes: dict[str, str]
    _reopened: Callable[[Coding], "Partitioned"]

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
        source._reopened = partial(self.opened, call)
        return source

    def as_table(self, labels: list[Hashable]) -> Source:
        return self._reopened(Coding("table"))

    @abstractmethod
    def _peek(self) -> Block | None: ...

    @cached_property
    def first(self) -> Block:
        with warning_once(self._notes):
            return self._peek() or as_partition([], Options())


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
    return with_target(filtered(replace(block, is_partition=True), options.where), options.target)


def as_partitions(batches: Iterable[Any], options: Options) -> Iterator[Block]:
    blocks = (as_partition(batch, options) for batch in batches)
    # A block that `where` has emptied still shows the columns.
    return (block for block in blocks if block.data.n_rows or (options.where and block.labels))
