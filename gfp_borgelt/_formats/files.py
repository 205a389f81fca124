"""Files of every format, as text for the library's reader or as frames."""

import io
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from .._arguments import Run
from .._blocks.block import Options
from .._blocks.columns import CodedStrings
from .._blocks.frames import Frame
from .._errors import InputError, require, unreadable, warn
from .._native.reader import Reader
from .._reading import TEXT_OPTIONS
from . import json_lines, streams
from .code_pages import BUILT_IN_CODECS, as_utf8, codec_named
from .spreadsheets import sheet_as_csv
from .standard_input import open_path

# A code in Arrow for this batch and the next, one in the library, and room for strings.
BYTES_PER_PARQUET_CELL = 16
BYTES_PER_JSON_CELL = 200


def tell_unread(options: Options, reason: str, names: Sequence[str] = TEXT_OPTIONS) -> None:
    if (given := options.given(names)) and not options.is_inherited:
        warn(f"{reason}, so {' and '.join(given)} cannot apply: leave that out.")


def _read_ahead(batches: Iterator[Any]) -> Iterator[Any]:
    """Decodes the next batch while this one is being used."""
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, batches, None)
        while (batch := coming.result()) is not None:
            coming = reader.submit(next, batches, None)
            yield batch


class OpenFile:
    """An open file. Text and workbooks have a `reader`, and the other formats have `frames`."""

    def __init__(self, file: Any, options: Options, stack: ExitStack) -> None:
        is_path = isinstance(file, str | os.PathLike)
        self.name = os.fspath(file) if is_path else str(getattr(file, "name", "the input"))
        self._file, self._options, self._is_text = file, options, False
        if not is_path:
            raw, self._is_text = streams.from_object(file)
        else:
            try:
                raw = stack.enter_context(open_path(file))
            except OSError as error:
                raise unreadable(self.name, error) from error
        self.position: Callable[[], int] = raw.tell
        self.stream = streams.unpacked(raw, self.name, stack)
        self._size = os.fstat(raw.fileno()).st_size if is_path and self.stream is raw else 0
        head = self.stream.peek(streams.HEAD)
        is_json = options.sep is None and json_lines.starts_as_json_lines(head)
        self.format = {b"PAR1": "Parquet", b"PK\3\4": "xlsx"}.get(
            head[:4], "JSON Lines" if is_json else "text"
        )
        if self.format == "Parquet" and head[4:5] != b"\x15":
            self.format = "text"
        self.has_frames = self.format in ("Parquet", "JSON Lines")
        if self.format in ("Parquet", "xlsx"):
            self.stream = streams.seekable(self.stream)
        if options.sheet is not None and self.format != "xlsx":
            raise InputError(f"{self.name} is no workbook, so it has no sheets: leave out sheet.")

    def text(self) -> io.BufferedIOBase:
        if self.format == "xlsx":
            return io.BytesIO(sheet_as_csv(self.stream, self.name, self._options.sheet))
        return self.stream

    def reader(self, run: Run) -> Reader:
        stream: Any = self.text()
        options, size = self._options, self._size
        encoding = "utf-8" if self._is_text else options.encoding
        if self.format == "xlsx":
            tell_unread(options, f"{self.name} is a workbook", ("sep", "encoding"))
            options, size, encoding = replace(options, sep=","), 0, "utf-8"
        if encoding is not None and (encoding := codec_named(encoding)) not in BUILT_IN_CODECS:
            stream, encoding = as_utf8(stream, encoding, self.name), "utf-8"
        reading = replace(options, encoding=encoding)
        return Reader(stream, self.name, size, reading, run, options.keeps_empty_rows)

    def frames(self, memory: int) -> Iterator[Frame]:
        """In blocks of about that size, or all at once for 0."""
        tell_unread(self._options, f"{self.name} is a {self.format} file")
        return self._parquet(memory) if self.format == "Parquet" else self._json(memory)

    def _json(self, memory: int) -> Iterator[Frame]:
        records = json_lines.records(self.stream, self.name)
        if not memory:
            rows = list(records)
            yield json_lines.as_frame(rows, json_lines.keys_of(rows), self.name)
            return
        with opened(self._file, self._options) as again:
            keys = json_lines.keys_of(json_lines.records(again.stream, self.name))
        while rows := list(islice(records, memory // (BYTES_PER_JSON_CELL * len(keys) + 1) + 1)):
            yield json_lines.as_frame(rows, keys, self.name)

    def _parquet(self, memory: int) -> Iterator[Frame]:
        parquet = require("pyarrow.parquet", "Reading Parquet")
        arrow = require("pyarrow", "Reading Parquet")
        # Arrow's threads may still hold a Python file when the interpreter exits.
        source = os.path.expanduser(self.name) if self._size else self.stream
        try:
            # pandas may have saved its index too.
            fields = [
                field
                for field in parquet.ParquetFile(source).schema_arrow
                if not field.name.startswith("__index_level_")
            ]
            names = [field.name for field in fields]
            read = list(filter(self._options.needs, names))
            # Parquet holds strings as codes, which need not be turned into strings and back.
            strings = [
                field.name
                for field in fields
                if str(field.type) in ("string", "large_string", "string_view")
            ]
            file = parquet.ParquetFile(source, read_dictionary=strings)
            n_rows = max(memory // (BYTES_PER_PARQUET_CELL * max(len(read), 8)), 1)
            for batch in (
                _read_ahead(file.iter_batches(n_rows, columns=read))
                if memory
                else [file.read(read)]
            ):
                cells = {
                    name: CodedStrings(values) if name in strings else values
                    for name, values in zip(read, batch.columns, strict=True)
                }
                unread = arrow.nulls(batch.num_rows)
                yield Frame(
                    list(names), [cells.get(name, unread) for name in names], batch.num_rows
                )
        except (arrow.ArrowException, OSError) as error:
            raise InputError(
                f"{self.name} is a damaged Parquet file ({error}): write it again."
            ) from error


@contextmanager
def opened(file: Any, options: Options) -> Iterator[OpenFile]:
    with ExitStack() as stack:
        try:
            yield OpenFile(file, options, stack)
        except streams.DAMAGE as error:
            name = file if isinstance(file, str | os.PathLike) else "The input"
            raise InputError(f"{name} is damaged or cut short ({error}): get it again.") from error


def with_partition(frame: Frame, partition: dict[str, str | None]) -> Frame:
    """Adds the columns that Hive keeps in the names of folders."""
    added = {key: value for key, value in partition.items() if key not in frame.positions}
    if not added:
        return frame
    arrow, codes = require("pyarrow", "A folder of partitions"), np.zeros(frame.n_rows, np.int32)
    columns = [
        CodedStrings(arrow.DictionaryArray.from_arrays(codes, [value or ""]))
        for value in added.values()
    ]
    return Frame([*frame.labels, *added], frame.columns + columns, frame.n_rows)


def stacked(frames: list[Frame], name: Any) -> Frame:
    """The columns are those of any file, and are missing in the rows of a file that lacks them."""
    arrow = require("pyarrow", "Reading a folder")
    tables = [
        arrow.table(
            [
                cells.array.cast(arrow.large_string()) if isinstance(cells, CodedStrings) else cells
                for cells in frame.columns
            ],
            frame.labels,
        )
        for frame in frames
    ]
    try:
        table = arrow.concat_tables(tables, promote_options="permissive")
    except arrow.ArrowException as error:
        raise InputError(
            f"The files of {name} do not agree ({error}): write them again."
        ) from error
    return Frame(list(table.column_names), list(table.columns), table.num_rows)
