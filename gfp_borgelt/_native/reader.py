"""The library's reader of text files."""

from collections.abc import Iterator
from typing import IO, Any

from .._arguments import Run
from .._coding import LAYOUTS
from .._reading import Reading
from .call import callback, ffi, lib, make
from .data import Data
from .marshal import Packer

_HEADERS = (None, True, False)


@callback
def on_read(stream: Any, buffer: Any, capacity: int) -> int:
    chunk = ffi.from_handle(stream).read(capacity)
    ffi.memmove(buffer, chunk, min(len(chunk), capacity))
    return min(len(chunk), capacity)


class Reader:
    def __init__(
        self,
        stream: IO[bytes],
        name: str,
        size: int,
        reading: Reading,
        run: Run,
        keeps_empty_rows: bool,
    ) -> None:
        pack = self._pack = Packer()
        source = {
            "name": pack.string(name),
            "read": lib.on_read,
            "user": pack.keep(ffi.new_handle(stream)),
            "size": size,
        }
        options = {
            "schema": pack.schema(reading.schema),
            "separator": (reading.sep or "\0").encode(),
            "decimal": (reading.decimal or "\0").encode(),
            "header": _HEADERS.index(reading.header),
            "encoding": pack.string(reading.encoding),
            "missing": pack.texts_pointer(reading.schema.missing),
            "transaction": pack.texts(reading.transaction),
            "item": pack.string(reading.item),
            "has_siblings": reading.has_siblings,
            "skip": reading.skip,
            "keeps_empty_rows": keeps_empty_rows,
            # The library's own baskets have only texts as items.
            "keeps_json_types": True,
        }
        self._run = run
        self._pointer = make(
            "gfp_reader",
            lib.gfp_reader_open,
            pack.new("gfp_source *", source),
            pack.new("gfp_read_options *", options),
            run=run,
        )

    def findings(self) -> tuple[str, str | None, bool | None]:
        """The layout, the separator and whether there is a header."""
        found = lib.gfp_reader_settings(self._pointer)
        return (
            LAYOUTS[found.schema.layout],
            found.separator.decode().strip("\0") or None,
            _HEADERS[found.header],
        )

    def blocks(self, memory: int, quiet: bool = False) -> Iterator[Data]:
        """All the rows at once if `memory` is 0."""
        while block := make(
            "gfp_data", lib.gfp_reader_next, self._pointer, memory, run=self._run, quiet=quiet
        ):
            yield Data(block)
