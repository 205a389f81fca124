"""gfp-convert: writes any file that the package reads as text that the gfp command reads."""

import argparse
import csv
import io
import os
import shutil
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ._blocks.block import Options
from ._blocks.columns import cell_text, cells_of, holds_lists, is_series, printed_list
from ._blocks.frames import Frame
from ._errors import GFPError, InputError
from ._formats.files import opened, with_partition
from ._formats.folders import listing
from ._formats.standard_input import StandardInput

BLOCK_BYTES = 8 << 20


def _texts(column: Any) -> Iterator[str]:
    if str(getattr(column, "type", "")) == "float":
        # As it prints: 0.1, not 0.10000000149.
        column = column.cast("string")
    return map(printed_list if holds_lists(column) else cell_text, cells_of(column))


def _header(frame: Frame) -> list[list[Any]]:
    """Orange's three lines, which leave no doubt that this is a table, and mark its categories."""
    types = [
        "discrete"
        if is_series(column) and hasattr(column.type, "value_type") and not holds_lists(column)
        else "string"
        for column in frame.columns
    ]
    return [frame.labels, types, [""] * len(types)]


def _convert(path: str, sheet: str | None, out: Any) -> None:
    text = io.TextIOWrapper(out, "utf-8", "backslashreplace", "", write_through=True)
    labels = None
    is_standard = path == "/dev/stdin" and sys.stdin.seekable()
    files: list[Any] = [(StandardInput(), {})] if is_standard else listing([path])
    for file, partition in files:
        with opened(file, Options(sheet=sheet)) as source:
            if not source.has_frames and os.path.isdir(path):
                raise InputError(
                    f"{path} is a folder, and {file} is no Parquet file: name one file."
                )
            if not source.has_frames:
                out.write(b"sep=,\n" if source.format == "xlsx" else b"")
                shutil.copyfileobj(source.text(), out)
                continue
            for block in source.frames(BLOCK_BYTES):
                frame = with_partition(block, partition)
                if labels is None:
                    labels = frame.labels
                    text.write("sep=,\n")
                    csv.writer(text).writerows(_header(frame))
                if set(labels) != set(frame.labels):
                    raise InputError(
                        f"{file} has other columns than the files before it: make them agree."
                    )
                columns = (_texts(frame.columns[frame.position(label)]) for label in labels)
                # A row of empty cells would be skipped.
                rows = (
                    row if any(row) else ("NaN", *row[1:]) for row in zip(*columns, strict=True)
                )
                csv.writer(text).writerows(rows)
    text.detach().flush()


def main() -> None:
    parser = argparse.ArgumentParser(prog="gfp-convert", description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--sheet")
    parser.add_argument("--quiet", action="store_true")
    asked = parser.parse_args()

    def say(message: object, *_: Any, **__: Any) -> None:
        shown = "".join(letter if letter.isprintable() else "?" for letter in str(message))
        print("gfp:", shown.replace("with sheet", "with --sheet"), file=sys.stderr)

    warnings.showwarning = say
    warnings.simplefilter("ignore" if asked.quiet else "default")
    try:
        with suppress(BrokenPipeError, KeyboardInterrupt):
            _convert(asked.file, asked.sheet, sys.stdout.buffer)
            return
    except (GFPError, MemoryError) as error:
        say(str(error) or "Out of memory.")
    os._exit(1)
