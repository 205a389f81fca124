"""Files and batches on this machine, whole or one block at a time."""

import os
import stat
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar

from .._arguments import Run
from .._blocks.block import Block, Options
from .._blocks.extra import with_target
from .._blocks.json_lists import basket_columns, with_baskets
from .._errors import InputError, unreadable, warning_once
from .._input.columnar import with_partition
from .._input.files import OpenFile, opened
from .._input.folders import Listing
from .._native.partitions import Pass
from .._progress import Reporter
from .filtering import none_meets
from .paths import Siblings, labels_of_frames, padded, selected_text, tell_of_folders, with_all_keys
from .per_row import PerRow
from .source import Partitioned, as_partition, as_partitions

Value = TypeVar("Value")

# Larger blocks are no faster.
MAX_BLOCK_BYTES = 64 << 20
SAMPLE_BYTES = 1 << 16


class Local(Partitioned):
    @abstractmethod
    def _pass(self) -> Iterator[tuple[Block, float | None]]:
        """Every block, each with the share that is done if that is known."""

    def _on_each(self, work: Callable[[Block], Value]) -> list[Value]:
        """With one bar for the pass, rather than one per block."""
        values = []
        with warning_once(self._notes), closing(Reporter(self.run.progress)) as reporter:
            for block, share in self._pass():
                reporter.update("scanning", share)
                values += [work(block)] if block.data.n_rows else []
        if self.options.where and not values:
            raise none_meets(self.options.where)
        return values

    def fold(self, into: Pass) -> None:
        self._on_each(lambda block: into.add(block.data))

    def map(self, work: PerRow) -> Any:
        run = replace(self.run, progress=False)
        return work.joined(self._on_each(lambda block: work.on(block, run)))


class Batches(Local):
    # The pass that showed the first block, which the first fold goes on with.
    _begun: Iterator[Block] | None = None

    def __init__(self, batches: Callable[[], Iterable[Any]], options: Options, memory: int) -> None:
        super().__init__(options, memory)
        self._batches = batches

    def _blocks(self) -> Iterator[Block]:
        batches = self._batches()
        # An iterator that is handed out twice would resume where the last pass stopped.
        if isinstance(batches, Iterator) and batches is self._batches():
            raise InputError(
                "The function gives the same iterator each time: make it start the batches afresh."
            )
        return as_partitions(batches, self.options)

    def _peek(self) -> Block | None:
        blocks = self._blocks()
        first = next(blocks, None)
        self._begun = chain([first] if first else [], blocks)
        return first

    def _pass(self) -> Iterator[tuple[Block, float | None]]:
        blocks, self._begun = self._begun or self._blocks(), None
        return ((block, None) for block in blocks)


class Files(Local):
    # The first rows decide for all whether an array of JSON Lines gives the baskets.
    _has_seen_rows = False
    _baskets: list[str] | None = None

    def __init__(self, files: Listing, options: Options, memory: int) -> None:
        super().__init__(options, memory)
        self._files = files
        self._stamps = self._stamps_now()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases kept the options for text apart, with characters as bytes."""
        vars(self).update(state)
        if (text := vars(self).pop("_dialect", None)) is not None:
            marks = {n: getattr(text, n).decode().strip("\0") or None for n in ("sep", "decimal")}
            self.options = replace(self.options, **text.given() | marks)

    def _stamps_now(self) -> list[tuple[int, int, int]]:
        stamps = []
        for path, _ in self._files:
            try:
                status = os.stat(path)
            except OSError as error:
                raise unreadable(path, error) from error
            if not stat.S_ISREG(status.st_mode):
                raise InputError(
                    f"{path} is not a regular file, and a scan reads its source several times: "
                    "name files or a pattern of them."
                )
            stamps.append((status.st_size, status.st_mtime_ns, status.st_ino))
        return stamps

    @cached_property
    def _labels(self) -> list[Hashable]:
        return labels_of_frames(self._files, self.options)

    @cached_property
    def _text_options(self) -> Options:
        return with_all_keys(self._files, self.options)

    def _blocks_of(
        self, file: OpenFile, partition: Any, siblings: Siblings, size: int, quiet: bool
    ) -> Iterator[Block]:
        if file.has_frames:
            frames = (
                padded(with_partition(frame, partition), self._labels)
                for frame in file.frames(size)
            )
            yield from as_partitions(frames, self.options)
            return
        reader = file.reader(Run(), file.json_keys())
        for data in reader.blocks(size, quiet):
            if not data.n_rows:
                continue
            siblings.learn(*reader.findings())
            if not self._has_seen_rows:
                self._has_seen_rows, self._baskets = True, basket_columns([data], self.options)
            if self._baskets is not None and data.is_table:
                yield as_partition(with_baskets(data, self._baskets, self.options), self.options)
            else:
                data.mark_as_block()
                block = replace(selected_text([data], self.options, True), is_partition=True)
                yield with_target(block, self.options.target)

    def _blocks(self, block_bytes: int, quiet: bool) -> Iterator[tuple[Block, float | None]]:
        siblings, done = Siblings(self._text_options), 0
        total = max(sum(size for size, _, _ in self._stamps), 1)
        for (path, partition), (size, _, _) in zip(self._files, self._stamps, strict=True):
            with opened(path, siblings.options) as file:
                if file.format == "xlsx":
                    raise InputError(
                        f"{path} is a workbook, which is not offered for a scan: "
                        "read it whole, or save it as CSV."
                    )
                tell_of_folders(file, {} if done or quiet else partition)
                self.is_slow |= file.format != "Parquet"
                for block in self._blocks_of(file, partition, siblings, block_bytes, quiet):
                    siblings.check(file, block.labels)
                    yield block, (done + file.position()) / total
            done += size

    def _peek(self) -> Block | None:
        self._stamps = self._stamps_now()
        blocks = (block for block, _ in self._blocks(SAMPLE_BYTES, quiet=True))
        return next((replace(block, reading=self.options.kept()) for block in blocks), None)

    def _pass(self) -> Iterator[tuple[Block, float | None]]:
        yield from self._blocks(min(self.memory // 3, MAX_BLOCK_BYTES), quiet=False)
        if self._stamps_now() != self._stamps:
            raise InputError(
                "A file changed while it was being read: run again on a copy that stays the same."
            )
