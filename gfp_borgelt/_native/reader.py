"""The library's reader of text files."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

from .._arguments import Run
from .._schema import LAYOUTS, Schema
from .call import callback, ffi, lib, make
from .data import Data
from .marshal import Packer


@dataclass(frozen=True)
class Dialect:
    """How to read delimited text. Empty fields are guessed."""

    schema: Schema
    sep: bytes = b"\0"
    decimal: bytes = b"\0"
    header: bool | None = None
    encoding: str | None = None
    transaction: tuple[str, ...] = ()
    item: str | None = None
    sheet: str | int | None = None


_HEADERS = (None, True, False)


@callback
def on_read(stream: Any, buffer: Any, capacity: int) -> int:
    chunk = ffi.from_handle(stream).read(capacity)
    ffi.memmove(buffer, chunk, min(len(chunk), capacity))
    return min(len(chunk), capacity)


class Reader:
    def __init__(self, stream: IO[bytes], name: str, size: int, dialect: Dialect, run: Run) -> None:
        pack = self._pack = Packer()
        source = {
            "name": pack.string(name),
            "read": lib.on_read,
            "user": pack.keep(ffi.new_handle(stream)),
            "size": size,
        }
        options = {
            "schema": pack.schema(dialect.schema),
            "separator": dialect.sep,
            "decimal": dialect.decimal,
            "header": _HEADERS.index(dialect.header),
            "encoding": pack.string(dialect.encoding),
            "missing": pack.texts_pointer(dialect.schema.missing),
            "transaction": pack.texts(dialect.transaction),
            "item": pack.string(dialect.item),
        }
        self._run = run
        self._pointer = make(
            "gfp_reader",
            lib.gfp_reader_open,
            pack.new("gfp_source *", source),
            pack.new("gfp_read_options *", options),
            run=run,
        )

    def findings(self) -> tuple[str, bytes, bool | None]:
        """The layout, the separator and whether there is a header."""
        found = lib.gfp_reader_settings(self._pointer)
        return LAYOUTS[found.schema.layout], found.separator, _HEADERS[found.header]

    def blocks(self, memory: int, quiet: bool = False) -> Iterator[Data]:
        """All the rows at once if `memory` is 0."""
        while block := make(
            "gfp_data", lib.gfp_reader_next, self._pointer, memory, run=self._run, quiet=quiet
        ):
            yield Data(block)
