"""Files and batches on this machine, whole or one block at a time."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from .._arguments import Run
from .._blocks.block import Block, Options
from .._blocks.building import block_of, reopened, text_block
from .._errors import InputError, unreadable, warn
from .._formats.files import opened, stacked, with_partition
from .._formats.folders import Listing, listing
from .._progress import Reporter
from .source import Partitioned
from .work import Work, as_partitions

# Larger blocks are no faster.
MAX_BLOCK_BYTES = 64 << 20
SAMPLE_BYTES = 1 << 16


def _with_progress(parts: Iterable[tuple[Block, float | None]], work: Work) -> Any:
    """One bar for the pass, rather than one per block."""
    reporter = Reporter(work.run.progress)

    def reported() -> Iterator[Block]:
        for rows, share in parts:
            reporter.update("scanning", share)
            yield rows

    try:
        return replace(work, run=replace(work.run, progress=False)).on(reported())
    finally:
        reporter.close()


def read_whole(file: Any, options: Options) -> Block:
    """A file, or a folder of Parquet files."""
    if isinstance(file, str | os.PathLike) and os.path.isdir(os.path.expanduser(file)):
        frames = []
        for path, partition in listing([file]):
            with opened(path, options) as source:
                if source.format != "Parquet":
                    raise InputError(
                        f"{file} is a folder, and {path} is no Parquet file: name one file, "
                        "or use gfp.scan."
                    )
                frames += [with_partition(frame, partition) for frame in source.frames(0)]
        return block_of(stacked(frames, file), options)
    with opened(file, options) as source:
        if source.has_frames:
            (frame,) = source.frames(0)
            return block_of(frame, options)
        (data,) = source.reader(options.run or Run(progress=None)).blocks(0)
    block = replace(text_block(data, options), reading=options.kept())
    return reopened(block, Options(weights=options.weights))


class Batches(Partitioned):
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

    def fold(self, work: Work) -> Any:
        blocks, self._begun = self._begun or self._blocks(), None
        return _with_progress(((block, None) for block in blocks), work)


class Files(Partitioned):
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

    def _blocks(self, block_bytes: int, quiet: bool) -> Iterator[tuple[Block, float | None]]:
        """Every file is read as the first one with rows was found to be."""
        options, columns = self.options, None
        sizes = [size for size, _, _ in self._stamps]
        for number, (path, partition) in enumerate(self._files):
            with opened(path, options) as file:
                if file.format == "xlsx":
                    raise InputError(
                        f"{path} is a workbook, which is not offered for a scan: "
                        "read it whole, or save it as CSV."
                    )
                if partition and not file.has_frames and number == 0 and not quiet:
                    warn(
                        f"The folders of {path} name the columns {', '.join(partition)}, which "
                        "are not added to text files: to use them, save the files as Parquet."
                    )
                self.is_slow |= file.format != "Parquet"
                reader = None if file.has_frames else file.reader(Run())
                if reader is None:
                    frames = (
                        with_partition(frame, partition) for frame in file.frames(block_bytes)
                    )
                    blocks = as_partitions(frames, self.options)
                else:
                    blocks = (
                        replace(text_block(data, options), is_partition=True)
                        for data in reader.blocks(block_bytes, quiet)
                        if data.n_rows
                    )
                for block in blocks:
                    if columns is None and reader:
                        layout, sep, header = reader.findings()
                        schema = replace(options.schema, layout=layout)
                        options = replace(options, schema=schema, sep=sep, header=header)
                    columns = set(block.labels) if columns is None else columns
                    if set(block.labels) != columns:
                        raise InputError(
                            f"{path} does not have the same columns as the files before it, as "
                            f"{min(set(block.labels) ^ columns)!r} shows: make them agree"
                            + (", or set header." if reader else ".")
                        )
                    yield block, (sum(sizes[:number]) + file.position()) / max(sum(sizes), 1)

    def _peek(self) -> Block | None:
        self._stamps = self._stamps_now()
        blocks = (block for block, _ in self._blocks(SAMPLE_BYTES, quiet=True))
        return next((replace(block, reading=self.options.kept()) for block in blocks), None)

    def fold(self, work: Work) -> Any:
        blocks = self._blocks(min(self.memory // 3, MAX_BLOCK_BYTES), quiet=False)
        result = _with_progress(blocks, work)
        if self._stamps_now() != self._stamps:
            raise InputError(
                "A file changed while it was being read: run again on a copy that stays the same."
            )
        return result
