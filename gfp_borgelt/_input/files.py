"""Files of every format, as text for the library's reader or as frames."""

import io
import os
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from .._arguments import Run
from .._blocks.block import Options
from .._blocks.frames import Frame
from .._coding import Plan
from .._errors import InputError, unreadable, warn
from .._native.reader import Reader
from .._reading import TEXT_OPTIONS
from . import streams
from .code_pages import BUILT_IN_CODECS, as_utf8, codec_named
from .columnar import columnar_frames
from .spreadsheets import sheet_as_csv
from .standard_input import StandardInput, open_path
from .statistical import statistical_frames

KEY_BLOCK_BYTES = 4 << 20
_STARTS = {
    "Parquet": rb"PAR1\x15",
    "Arrow": rb"ARROW1\0",
    "xlsx": rb"PK\x03\x04",
    "Stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "SPSS": rb"\$FL[23]@\(#\)",
    "SAS": rb"\0{12}\xc2\xea\x81\x60",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
}


def tell_unread(options: Options, reason: str, names: Sequence[str] = TEXT_OPTIONS) -> None:
    if (given := options.given(names)) and not options.is_inherited:
        warn(f"{reason}, so {' and '.join(given)} cannot apply: leave that out.")


class OpenFile:
    """An open file. Text and workbooks have a `reader`, and the other formats have `frames`."""

    def __init__(self, file: Any, options: Options, stack: ExitStack) -> None:
        is_path = isinstance(file, str | os.PathLike)
        self.name = os.fspath(file) if is_path else str(getattr(file, "name", "the input"))
        self._path = os.path.expanduser(self.name)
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
        self.format = next((kind for kind in _STARTS if re.match(_STARTS[kind], head)), "text")
        self.has_frames = self.format not in ("text", "xlsx")
        if self.format != "text":
            self.stream = streams.seekable(self.stream)
        if options.sheet is not None and self.format != "xlsx":
            raise InputError(f"{self.name} is no workbook, so it has no sheets: leave out sheet.")

    def text(self, is_typed: bool = True) -> io.BufferedIOBase:
        if self.format == "xlsx":
            return io.BytesIO(sheet_as_csv(self.stream, self.name, self._options.sheet, is_typed))
        return self.stream

    def reader(self, run: Run, keys: Sequence[str] = ()) -> Reader:
        """`keys` are the columns of JSON Lines, if they are to be the same in every block."""
        stream: Any = self.text()
        options, size = self._options, self._size
        encoding = "utf-8" if self._is_text else options.encoding
        if self.format == "xlsx":
            tell_unread(options, f"{self.name} is a workbook", ("sep", "encoding"))
            options, size, encoding = replace(options, sep=","), 0, "utf-8"
        if encoding is not None and (encoding := codec_named(encoding)) not in BUILT_IN_CODECS:
            stream, encoding = as_utf8(stream, encoding, self.name), "utf-8"
        plans = (*(Plan(key, "guessed") for key in keys), *options.schema.plans)
        reading = replace(options, encoding=encoding, schema=replace(options.schema, plans=plans))
        return Reader(stream, self.name, size, reading, run, options.keeps_empty_rows)

    def json_keys(self) -> Sequence[str]:
        """The columns of a file of JSON objects, which take a pass to find. Others have none."""
        options = self._options
        if options.sep or not isinstance(self._file, str | os.PathLike):
            return ()
        if not options.skip and b"{" not in self.stream.peek(streams.HEAD)[: streams.HEAD]:
            return ()
        status = os.stat(self._path)
        stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        return _json_keys(self._path, stamp, options.encoding, options.skip)

    def frames(self, memory: int) -> Iterator[Frame]:
        """In blocks of about that size, or all at once for 0."""
        tell_unread(self._options, f"{self.name} is a {self.format} file")
        return self._frames(memory)

    def labels(self) -> list[Hashable]:
        """Those of the frames."""
        return next(self._frames(None)).labels

    def _frames(self, memory: int | None) -> Iterator[Frame]:
        # Arrow's threads may still hold a Python file when the interpreter exits.
        has_path = (
            self._size and self.format != "Stata" and not isinstance(self._file, StandardInput)
        )
        source = self._path if has_path else self.stream
        self.stream.seek(0)
        if self.format in ("Parquet", "Arrow"):
            return columnar_frames(source, self.format, self.name, self._options, memory)
        return statistical_frames(source, self.format, self.name, memory)


@lru_cache(maxsize=1024)
def _json_keys(path: str, stamp: Hashable, encoding: str | None, skip: int) -> Sequence[str]:
    """A scan makes several passes, so the keys are kept for as long as `stamp` stays the same."""
    keys: Sequence[str] = ()
    options = Options(encoding=encoding, skip=skip)
    # What is wrong with the file is for the reading itself to say, which has all the options.
    with suppress(InputError), opened(path, options) as file:
        for block in file.reader(Run(progress=False)).blocks(KEY_BLOCK_BYTES, quiet=True):
            if not block.is_table or ", JSON Lines" not in block.description:
                break
            keys = block.names
    return keys


@contextmanager
def opened(file: Any, options: Options) -> Iterator[OpenFile]:
    with ExitStack() as stack:
        try:
            yield OpenFile(file, options, stack)
        except streams.DAMAGE as error:
            name = file if isinstance(file, str | os.PathLike) else "The input"
            raise InputError(f"{name} is damaged or cut short ({error}): get it again.") from error
