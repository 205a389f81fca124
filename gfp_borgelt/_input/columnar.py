"""Parquet and Arrow files, as frames."""

from collections.abc import Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from .._blocks.block import Options
from .._blocks.columns import CodedStrings
from .._blocks.frames import Frame
from .._blocks.nested import flattened, is_map, keys_of_map
from .._errors import InputError, LimitError, require
from .._native.data import available_memory

# A code in Arrow for this batch and the next, one in the library, and room for strings.
BYTES_PER_CELL = 16
# Each of Arrow's threads reserves much memory, and one that gets none aborts the process.
THREAD_ROOM = 1 << 30
_STRINGS = ("string", "large_string", "string_view")


def rows_in(memory: int, n_columns: int) -> int:
    return max(memory // (BYTES_PER_CELL * max(n_columns, 8)), 1)


def _read_ahead(batches: Iterator[Any]) -> Iterator[Any]:
    """Decodes the next batch while this one is being used."""
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, batches, None)
        while (batch := coming.result()) is not None:
            coming = reader.submit(next, batches, None)
            yield batch


class _Parquet:
    def __init__(self, source: Any) -> None:
        parquet = require("pyarrow.parquet", "Reading Parquet")
        # Spark's times, in nanoseconds, would wrap around beyond the year 2262.
        file = parquet.ParquetFile(source, coerce_int96_timestamp_unit="us")
        self.schema, self._has_threads = file.schema_arrow, available_memory() > THREAD_ROOM
        # Parquet holds strings as codes, which need not be turned into strings and back.
        self.coded = [field.name for field in self.schema if str(field.type) in _STRINGS]
        self._file = parquet.ParquetFile(
            source,
            metadata=file.metadata,
            read_dictionary=self.coded,
            coerce_int96_timestamp_unit="us",
        )

    def whole(self, names: list[str]) -> Any:
        return self._file.read(names, use_threads=self._has_threads)

    def batches(self, names: list[str], n_rows: int) -> Iterator[Any]:
        batches = self._file.iter_batches(n_rows, columns=names, use_threads=self._has_threads)
        return _read_ahead(batches) if self._has_threads else iter(batches)


class _Arrow:
    def __init__(self, source: Any) -> None:
        self._file = require("pyarrow.ipc", "Reading an Arrow file").open_file(source)
        self.schema = self._file.schema
        self.coded: list[str] = []

    def whole(self, names: list[str]) -> Any:
        return self._file.read_all().select(names)

    def batches(self, names: list[str], n_rows: int) -> Iterator[Any]:
        for number in range(self._file.num_record_batches):
            batch = self._file.get_batch(number).select(names)
            for first in range(0, batch.num_rows, n_rows):
                yield batch.slice(first, n_rows)


def _map_keys(file: _Parquet | _Arrow, names: list[str], n_rows: int) -> dict[Hashable, list[Any]]:
    """A key of a map may first occur in any row, and all blocks need the same columns."""
    found: dict[Hashable, dict[Any, None]] = {}

    def add(label: str, values: Any) -> None:
        if is_map(values):
            found.setdefault(label, {}).update(dict.fromkeys(keys_of_map(values)))
        elif str(values.type).startswith("struct<"):
            for field, member in zip(values.type, values.flatten(), strict=True):
                add(f"{label}.{field.name}", member)

    maps = [
        field.name for field in file.schema if field.name in names and "map<" in str(field.type)
    ]
    for batch in file.batches(maps, n_rows) if maps else ():
        for name, values in zip(maps, batch.columns, strict=True):
            add(name, values)
    return {label: list(keys) for label, keys in found.items()}


def _frames(file: _Parquet | _Arrow, options: Options, memory: int | None) -> Iterator[Frame]:
    arrow = require("pyarrow", "Reading Parquet")
    # pandas may have saved its index too.
    fields = [field for field in file.schema if not field.name.startswith("__index_level_")]
    names = [field.name for field in fields]
    # What is inside a struct or a map has columns of its own, which must be there to be named.
    read = [
        field.name
        for field in fields
        if options.needs(field.name) or str(field.type).startswith(("struct<", "map<"))
    ]
    n_rows = rows_in(memory or 1 << 24, len(read))
    keys = _map_keys(file, read, n_rows) if memory != 0 else None
    if memory is None:
        empty = [arrow.nulls(0, field.type) for field in fields]
        yield flattened(Frame(list(names), empty, 0), options.ignore, keys)
        return
    for batch in file.batches(read, n_rows) if memory else [file.whole(read)]:
        cells = {
            name: CodedStrings(values) if name in file.coded else values
            for name, values in zip(read, batch.columns, strict=True)
        }
        unread = arrow.nulls(batch.num_rows)
        frame = Frame(list(names), [cells.get(name, unread) for name in names], batch.num_rows)
        yield flattened(frame, options.ignore, keys)


def columnar_frames(
    source: Any, kind: str, name: str, options: Options, memory: int | None
) -> Iterator[Frame]:
    """In blocks of about that size; all at once for 0; or with no rows for None."""
    arrow = require("pyarrow", f"Reading {kind}")
    try:
        yield from _frames((_Parquet if kind == "Parquet" else _Arrow)(source), options, memory)
    except MemoryError as error:
        raise LimitError(
            f"Arrow ran out of memory while reading {name}: pass gfp.scan(...) of it with a small "
            "memory, or allow the process more."
        ) from error
    except (arrow.ArrowException, OSError) as error:
        raise InputError(f"{name} is a damaged {kind} file ({error}): write it again.") from error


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
