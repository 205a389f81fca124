"""Files of every format, as blocks of rows."""

import io
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from .._arguments import Run, listed
from .._errors import InputError, require, unreadable, warn
from .._items import Vocabulary
from .._native.data import Data
from .._native.reader import Dialect, Reader
from . import json_lines, streams
from .code_pages import BUILT_IN_CODECS, as_utf8, codec_named
from .columns import CodedStrings
from .frames import Frame
from .lazy import is_lazy
from .long import Keys
from .rows import Options, Rows
from .spreadsheets import sheet_as_csv
from .standard_input import open_path

# A code in Arrow for this batch and the next, one in the library, and room for strings.
BYTES_PER_PARQUET_CELL = 16
BYTES_PER_JSON_CELL = 200


def is_file(data: Any) -> bool:
    if isinstance(data, str | os.PathLike):
        return True
    return not is_lazy(data) and Frame.of(data) is None and callable(getattr(data, "read", None))


def _character(name: str, value: Any) -> bytes:
    value = {"tab": "\t", "\\t": "\t", "space": " ", None: "\0"}.get(value, value)
    if not isinstance(value, str) or len(value) != 1 or not value.isascii():
        raise InputError(f"{name} must be one ASCII character, not {value!r}.")
    return value.encode()


def dialect_for(
    options: Options,
    sep: Any = None,
    decimal: Any = None,
    header: Any = None,
    encoding: Any = None,
    transaction: Any = None,
    item: Any = None,
    sheet: Any = None,
) -> Dialect:
    if header is not None and not isinstance(header, bool):
        raise InputError(f"header must be True, False or None, not {header!r}.")
    keys = () if transaction is None else tuple(map(str, listed(transaction)))
    return Dialect(
        options.schema,
        _character("sep", sep),
        _character("decimal", decimal),
        header,
        None if encoding is None else str(encoding),
        keys,
        None if item is None else str(item),
        sheet,
    )


def tell_unread(dialect: Dialect, reason: str) -> None:
    plain = Dialect(dialect.schema)
    if given := [
        name
        for name in ("sep", "decimal", "header", "encoding", "sheet")
        if getattr(dialect, name) != getattr(plain, name)
    ]:
        warn(f"{reason}, so {' and '.join(given)} cannot apply: leave that out.")


def _read_ahead(batches: Iterator[Any]) -> Iterator[Any]:
    """Decodes the next batch while this one is being used."""
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, batches, None)
        while (batch := coming.result()) is not None:
            coming = reader.submit(next, batches, None)
            yield batch


class Source:
    """An open file. Text and workbooks have a `reader`, and the other formats have `frames`."""

    def __init__(self, file: Any, dialect: Dialect, stack: ExitStack) -> None:
        is_path = isinstance(file, str | os.PathLike)
        self.name = os.fspath(file) if is_path else str(getattr(file, "name", "the input"))
        self._file, self._dialect, self._is_text = file, dialect, False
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
        is_json = dialect.sep == b"\0" and json_lines.starts_as_json_lines(head)
        self.format = {b"PAR1": "Parquet", b"PK\3\4": "xlsx"}.get(
            head[:4], "JSON Lines" if is_json else "text"
        )
        if self.format == "Parquet" and head[4:5] != b"\x15":
            self.format = "text"
        self.has_frames = self.format in ("Parquet", "JSON Lines")
        if self.format in ("Parquet", "xlsx"):
            self.stream = streams.seekable(self.stream)
        if dialect.sheet is not None and self.format != "xlsx":
            raise InputError(f"{self.name} is no workbook, so it has no sheets: leave out sheet.")

    def text(self) -> io.BufferedIOBase:
        if self.format == "xlsx":
            return io.BytesIO(sheet_as_csv(self.stream, self.name, self._dialect.sheet))
        return self.stream

    def reader(self, run: Run) -> Reader:
        stream: Any = self.text()
        dialect = self._dialect
        if self.format == "xlsx":
            tell_unread(
                replace(dialect, decimal=b"\0", header=None, sheet=None),
                f"{self.name} is a workbook",
            )
            return Reader(stream, self.name, 0, replace(dialect, sep=b",", encoding="utf-8"), run)
        encoding = "utf-8" if self._is_text else dialect.encoding
        if encoding is not None and (encoding := codec_named(encoding)) not in BUILT_IN_CODECS:
            stream, encoding = as_utf8(stream, encoding, self.name), "utf-8"
        return Reader(stream, self.name, self._size, replace(dialect, encoding=encoding), run)

    def frames(self, memory: int, needs: Callable[[str], bool] = lambda _: True) -> Iterator[Frame]:
        """In blocks of about that size, or all at once for 0."""
        tell_unread(self._dialect, f"{self.name} is a {self.format} file")
        return self._parquet(memory, needs) if self.format == "Parquet" else self._json(memory)

    def _json(self, memory: int) -> Iterator[Frame]:
        records = json_lines.records(self.stream, self.name)
        if not memory:
            rows = list(records)
            yield json_lines.as_frame(rows, json_lines.keys_of(rows), self.name)
            return
        with opened(self._file, self._dialect) as again:
            keys = json_lines.keys_of(json_lines.records(again.stream, self.name))
        while rows := list(islice(records, memory // (BYTES_PER_JSON_CELL * len(keys) + 1) + 1)):
            yield json_lines.as_frame(rows, keys, self.name)

    def _parquet(self, memory: int, needs: Callable[[str], bool]) -> Iterator[Frame]:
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
            read = list(filter(needs, names))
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
def opened(file: Any, dialect: Dialect) -> Iterator[Source]:
    with ExitStack() as stack:
        try:
            yield Source(file, dialect, stack)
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


def rows_of(data: Data, dialect: Dialect) -> Rows:
    if data.is_table:
        return Rows(data, labels={name: name for name in data.names})
    columns = data.beside()
    steady = {name: cells for name, cells in columns.items() if cells is not None}
    beside = Frame(list(steady), list(steady.values()), data.n_rows) if columns else None
    keys = None
    if beside is not None and dialect.transaction:
        keys = Keys(
            [beside.columns[beside.position(name)] for name in dialect.transaction],
            tuple(columns.keys() - steady.keys()),
        )
    return Rows(data, Vocabulary(data.names), index=keys, beside=beside)
