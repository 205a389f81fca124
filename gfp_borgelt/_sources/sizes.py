"""Whether rows will fit in memory, which has to be known before they are read."""

import os
import re
from contextlib import suppress

from .._blocks.block import Options
from .._errors import LimitError, require
from .._input.files import OpenFile, opened
from .._input.folders import Listing
from .._native.data import available_memory

SAMPLE_BYTES = 2 << 20
# No file grows more than this as it is unpacked and loaded, or else it is refused as a bomb.
MAX_GROWTH = 5000
# A cell's code, with room for its column to grow and for the search; and a distinct value.
BYTES_PER_CELL = 10
BYTES_PER_VALUE = 64
# Arrow holds a cell too, until the library has it.
BYTES_PER_ARROW_CELL = BYTES_PER_CELL + 8
# For the formats whose size says little else.
USUAL_GROWTH = 4


def _text_growth(file: OpenFile) -> float:
    """Bytes in memory for each byte on disk, going by the start of the file."""
    text = file.stream.read(SAMPLE_BYTES)
    half = len(text) // 2
    first, second = (re.split(rb"[,;|\s]", part) for part in (text[:half], text[half:]))
    # Values that are still new in the second half are taken to keep coming at that rate.
    new = sum(len(value) + BYTES_PER_VALUE for value in set(second) - set(first))
    return 2 * (BYTES_PER_CELL * len(second) + new) / max(file.position(), 1)


def _parquet_bytes(file: OpenFile, options: Options) -> float:
    metadata = require("pyarrow.parquet", "Reading Parquet").read_metadata(file.stream)
    total = 0
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for column in map(group.column, range(group.num_columns)):
            if options.needs(column.path_in_schema.partition(".")[0]):
                total += column.num_values * BYTES_PER_ARROW_CELL + column.total_uncompressed_size
    return total


def _growth(path: str, size: int, options: Options) -> float:
    with opened(path, options) as file:
        if file.format == "text":
            return _text_growth(file)
        # What is wrong with a file is for the reading itself to say.
        with suppress(ValueError, OSError):
            if file.format == "Parquet":
                return _parquet_bytes(file, options) / size
    return USUAL_GROWTH


def excess_of(files: Listing, options: Options) -> int:
    """About how many bytes the files would take in memory, or 0 if there is room for them."""
    paths = [path for path, _ in files if isinstance(path, str) and os.path.isfile(path)]
    sizes = {path: os.path.getsize(path) for path in paths}
    if sum(sizes.values()) * MAX_GROWTH <= available_memory():
        return 0
    # The largest file with each ending stands for the others.
    largest = {os.path.splitext(path)[1]: path for path in sorted(sizes, key=sizes.__getitem__)}
    growth = {ending: _growth(path, sizes[path], options) for ending, path in largest.items()}
    needed = sum(size * growth[os.path.splitext(path)[1]] for path, size in sizes.items())
    # A library that has just been imported takes its share.
    return int(needed) if needed > available_memory() else 0


def too_large(name: object, size: str) -> LimitError:
    return LimitError(
        f"{name} would take {size} of memory, and {available_memory() >> 20:,} MB are available. "
        "Pass gfp.scan(...) of it to the call instead, with a column as the target. A workbook or "
        "the long layout cannot be scanned: split it, or group it into baskets first."
    )
