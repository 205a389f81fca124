"""gfp-convert: writes any file that the package reads in a form that the gfp command reads."""

import argparse
import csv
import gc
import io
import os
import shutil
import sys
import warnings
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from ._blocks.block import Options
from ._blocks.columns import cell_text, cells_of, holds_lists, is_series, printed_list
from ._blocks.frames import Frame
from ._errors import GFPError, InputError
from ._input.columnar import with_partition
from ._input.files import opened
from ._input.folders import listing
from ._input.standard_input import StandardInput
from ._input.typed_stream import write_frames

BLOCK_BYTES = 32 << 20


def _texts(column: Any) -> Iterator[str]:
    if str(getattr(column, "type", "")) == "float":
        # As it prints: 0.1, not 0.10000000149.
        column = column.cast("string")
    return map(printed_list if holds_lists(column) else cell_text, cells_of(column))


def _write_text(labels: list[Hashable], frames: Iterable[Frame], out: Any) -> None:
    """Orange's three lines leave no doubt that this is a table, and mark its categories."""
    text = io.TextIOWrapper(out, "utf-8", "backslashreplace", "", write_through=True)
    text.write("sep=,\n")
    for number, frame in enumerate(frames):
        by_label = dict(zip(frame.labels, frame.columns, strict=True))
        columns = [by_label.get(label, [None] * frame.n_rows) for label in labels]
        if number == 0:
            types = ["discrete" if _has_categories(cells) else "string" for cells in columns]
            csv.writer(text).writerows([labels, types, [""] * len(types)])
        # A row of empty cells would be skipped.
        rows = zip(*map(_texts, columns), strict=True)
        csv.writer(text).writerows(row if any(row) else ("NaN", *row[1:]) for row in rows)
    text.detach()


def _has_categories(cells: Any) -> bool:
    return is_series(cells) and hasattr(cells.type, "value_type") and not holds_lists(cells)


def _frames(files: list[Any]) -> Iterator[Frame]:
    for file, partition in files:
        with opened(file, Options()) as source:
            for frame in source.frames(BLOCK_BYTES):
                yield with_partition(frame, partition)


def _convert(path: str, sheet: str | None, is_typed: bool, out: Any) -> None:
    is_standard = path == "/dev/stdin" and sys.stdin.seekable()
    files: list[Any] = [(StandardInput(), {})] if is_standard else listing([path])
    write = write_frames if is_typed else _write_text
    labels: dict[Hashable, None] = {}
    for file, partition in files:
        with opened(file, Options(sheet=sheet)) as source:
            if source.has_frames and len(files) == 1 and not partition:
                # A pipe can be opened only once.
                write(source.labels(), source.frames(BLOCK_BYTES), out)
            elif source.has_frames:
                labels |= dict.fromkeys([*source.labels(), *partition])
            elif os.path.isdir(path):
                raise InputError(
                    f"{path} is a folder, and {file} is no Parquet file: name one file, or to "
                    f"read files of several formats as one, give a pattern such as {path}/*."
                )
            else:
                shutil.copyfileobj(source.text(is_typed), out)
    if labels:
        write(list(labels), _frames(files), out)
    out.flush()


def main() -> None:
    parser = argparse.ArgumentParser(prog="gfp-convert", description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--sheet")
    parser.add_argument("--quiet", action="store_true")
    parser.add_argument("--typed", action="store_true", help="for gfp alone: no text, but columns")
    asked = parser.parse_args()

    def say(message: object, *_: Any, **__: Any) -> None:
        shown = "".join(letter if letter.isprintable() else "?" for letter in str(message))
        print("gfp:", shown.replace("with sheet", "with --sheet"), file=sys.stderr)

    warnings.showwarning = say
    warnings.simplefilter("ignore" if asked.quiet else "default")
    try:
        with suppress(BrokenPipeError, KeyboardInterrupt):
            _convert(asked.file, asked.sheet, asked.typed, sys.stdout.buffer)
            # The command waits for this process, so its last collection is skipped.
            gc.freeze()
            return
    except (GFPError, MemoryError) as error:
        say(str(error) or "Out of memory.")
    os._exit(1)
