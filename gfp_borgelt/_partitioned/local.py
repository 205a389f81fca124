"""The streaming driver: files or batches, one block at a time on this machine."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from .._arguments import Run
from .._errors import InputError, unreadable, warn
from .._input.folders import Listing
from .._input.rows import Options, Rows
from .._input.sources import opened, rows_of, with_partition
from .._native.reader import Dialect
from .._progress import Reporter
from .partitions import Partitions, Work, as_part

# Larger blocks are no faster.
MAX_BLOCK_BYTES = 64 << 20
SAMPLE_BYTES = 1 << 16


def _with_progress(parts: Iterable[tuple[Rows, float | None]], work: Work) -> Any:
    """One bar for the pass, rather than one per block."""
    reporter = Reporter(work.run.progress)

    def reported() -> Iterator[Rows]:
        for rows, share in parts:
            reporter.update("scanning", share)
            yield rows

    try:
        return replace(work, run=replace(work.run, progress=False)).on(reported())
    finally:
        reporter.close()


class Batches(Partitions):
    def __init__(self, batches: Callable[[], Iterable[Any]], options: Options, memory: int) -> None:
        super().__init__(options, memory)
        self._batches = batches

    def _parts(self, options: Options) -> Iterator[Rows]:
        batches = self._batches()
        # An iterator that is handed out twice would resume where the last pass stopped.
        if isinstance(batches, Iterator) and batches is self._batches():
            raise InputError(
                "The function gives the same iterator each time: make it start the batches afresh."
            )
        return (as_part(batch, options) for batch in batches)

    def fold(self, work: Work, options: Options) -> Any:
        return _with_progress(((rows, None) for rows in self._parts(options)), work)

    def sample(self, options: Options) -> Rows | None:
        return next((rows for rows in self._parts(options) if rows.data.n_rows), None)


class Files(Partitions):
    def __init__(self, files: Listing, dialect: Dialect, options: Options, memory: int) -> None:
        super().__init__(options, memory)
        self._files, self._paths, self._dialect = files, [path for path, _ in files], dialect
        self.stamp()

    def stamp(self) -> list[tuple[int, int, int]]:
        stamps = []
        for path in self._paths:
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

    def is_text(self) -> bool:
        with opened(self._paths[0], self._dialect) as source:
            return source.format != "Parquet"

    def _parts(
        self, options: Options, block_bytes: int, quiet: bool
    ) -> Iterator[tuple[Rows, float | None]]:
        """Every file is read as the first one with rows was found to be."""
        dialect, columns = replace(self._dialect, schema=options.schema), None
        sizes = [size for size, _, _ in self.stamp()]
        for number, (path, partition) in enumerate(self._files):
            with opened(path, dialect) as source:
                if source.format == "xlsx":
                    raise InputError(
                        f"{path} is a workbook, which is not offered for a scan: "
                        "read it whole, or save it as CSV."
                    )
                if partition and not source.has_frames and number == 0 and not quiet:
                    warn(
                        f"The folders of {path} name the columns {', '.join(partition)}, which "
                        "are not added to text files: to use them, save the files as Parquet."
                    )
                reader = None if source.has_frames else source.reader(Run())
                parts = (
                    (rows_of(data, dialect) for data in reader.blocks(block_bytes, quiet))
                    if reader
                    else (
                        as_part(with_partition(frame, partition), options)
                        for frame in source.frames(block_bytes, options.needs)
                    )
                )
                for rows in (rows for rows in parts if rows.data.n_rows):
                    if columns is None and reader:
                        layout, sep, header = reader.findings()
                        dialect = replace(
                            dialect,
                            schema=replace(dialect.schema, layout=layout),
                            sep=sep,
                            header=header,
                        )
                    columns = set(rows.labels) if columns is None else columns
                    if set(rows.labels) != columns:
                        raise InputError(
                            f"{path} does not have the same columns as the files before it, as "
                            f"{min(set(rows.labels) ^ columns)!r} shows: make them agree"
                            + (", or set header." if reader else ".")
                        )
                    yield rows, (sum(sizes[:number]) + source.position()) / max(sum(sizes), 1)

    def fold(self, work: Work, options: Options) -> Any:
        return _with_progress(
            self._parts(options, min(self.memory // 3, MAX_BLOCK_BYTES), quiet=False), work
        )

    def sample(self, options: Options) -> Rows | None:
        return next((rows for rows, _ in self._parts(options, SAMPLE_BYTES, quiet=True)), None)
