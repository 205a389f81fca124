"""Files of every format, as blocks of rows."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import IO, Any

from .._arguments import Run, listed
from .._errors import InputError, require, unreadable, warn
from .._items import Vocabulary
from .._native.data import Data
from .._native.reader import Dialect, Reader
from .code_pages import BUILT_IN_CODECS, as_utf8, codec_named
from .rows import Options, Rows
from .spreadsheets import sheet_as_csv

_DAMAGE = (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile)


def is_file(data: Any) -> bool:
    return isinstance(data, str | os.PathLike | io.IOBase)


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
    )


def tell_unread(dialect: Dialect, reason: str) -> None:
    plain = Dialect(dialect.schema)
    if given := [
        name
        for name in ("sep", "decimal", "header", "encoding")
        if getattr(dialect, name) != getattr(plain, name)
    ]:
        warn(f"{reason}, so {' and '.join(given)} cannot apply: leave that out.")


class Source:
    """An open file. `stream` gives its text, unless it is Parquet."""

    def __init__(self, file: Any, stack: ExitStack) -> None:
        self.name = (
            str(getattr(file, "name", "the input"))
            if isinstance(file, io.IOBase)
            else os.fspath(file)
        )
        self._is_text = False
        self.size = 0
        stream: Any
        if isinstance(file, io.IOBase):
            content = file.read()
            if isinstance(content, str):
                content, self._is_text = content.encode(errors="backslashreplace"), True
            stream = io.BufferedReader(io.BytesIO(content))
        else:
            try:
                stream = stack.enter_context(open(os.path.expanduser(file), "rb"))  # noqa: SIM115
            except OSError as error:
                raise unreadable(self.name, error) from error
            self.size = os.fstat(stream.fileno()).st_size
        self.position: Callable[[], int] = stream.tell
        magic = stream.peek(5)[:5]
        self.is_parquet = magic == b"PAR1\x15"
        self.is_workbook = magic.startswith(b"PK\3\4")
        if magic.startswith(b"\x1f\x8b"):
            stream, self.size = stack.enter_context(gzip.open(stream)), 0  # noqa: SIM115
        self.stream: IO[bytes] = stream

    def reader(self, dialect: Dialect, run: Run) -> Reader:
        if self.is_workbook:
            text = io.BytesIO(sheet_as_csv(self.stream, self.name))
            return Reader(text, self.name, 0, replace(dialect, sep=b",", encoding="utf-8"), run)
        stream, encoding = self.stream, "utf-8" if self._is_text else dialect.encoding
        if encoding is not None and (encoding := codec_named(encoding)) not in BUILT_IN_CODECS:
            stream, encoding = as_utf8(stream, encoding, self.name), "utf-8"
        return Reader(stream, self.name, self.size, replace(dialect, encoding=encoding), run)

    @contextmanager
    def parquet(self, **options: Any) -> Iterator[Any]:
        parquet = require("pyarrow.parquet", "Reading Parquet")
        arrow = require("pyarrow", "Reading Parquet")
        try:
            yield parquet.ParquetFile(self.stream, **options)
        except (arrow.ArrowException, OSError) as error:
            raise InputError(
                f"{self.name} is a damaged Parquet file ({error}): write it again."
            ) from error


def data_columns(parquet: Any) -> list[str]:
    """All but the index that pandas may have saved."""
    return [name for name in parquet.schema_arrow.names if not name.startswith("__index_level_")]


@contextmanager
def opened(file: Any) -> Iterator[Source]:
    with ExitStack() as stack:
        source = Source(file, stack)
        try:
            yield source
        except _DAMAGE as error:
            raise InputError(
                f"{source.name} is damaged or cut short ({error}): get it again."
            ) from error


def rows_of(data: Data) -> Rows:
    return (
        Rows(data, labels={name: name for name in data.names})
        if data.is_table
        else Rows(data, Vocabulary(data.names))
    )
