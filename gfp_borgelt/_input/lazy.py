"""Frames that compute their rows on demand: Polars, DuckDB, and Arrow's datasets and streams."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from .._blocks.columns import library_of
from .._blocks.frames import frame_library
from .._errors import require, warn
from .._native.data import available_memory

BATCH_ROWS = 1 << 17
# Up to this size, rows are held in memory even by a job that could stream them.
HELD_BYTES = 128 << 20
# A frame, its codes and the search take about this many times the frame.
GROWTH_IN_MEMORY = 3


@dataclass(frozen=True)
class Lazy:
    names: list[str]
    # Each takes the names of the columns to compute.
    whole: Callable[[list[str]], Any]
    batches: Callable[[list[str]], Iterator[Any]]
    is_repeatable: bool = True

    @classmethod
    def of(cls, data: Any) -> "Lazy | None":
        library = library_of(kind := type(data))
        if frame_library(kind):
            return None
        if library == "polars" and hasattr(kind, "collect"):
            return cls(
                data.collect_schema().names(),
                lambda names: data.select(_exactly(names)).collect(),
                lambda names: _polars_batches(data.select(_exactly(names))),
            )
        if library.endswith("duckdb") and hasattr(kind, "project"):
            # A connection has one open result at a time, and a query may be dear to run twice.
            lazy = _from_arrow(data.columns, lambda names: _duckdb_reader(data, names))
            return replace(lazy, is_repeatable=False)
        if library == "pyarrow" and hasattr(kind, "scanner"):
            return _from_arrow(
                data.schema.names,
                lambda names: data.scanner(
                    names, batch_size=BATCH_ROWS, batch_readahead=2, fragment_readahead=1
                ).to_reader(),
            )
        if library == "pyarrow" and hasattr(kind, "iter_batches"):
            return cls(
                data.schema_arrow.names,
                data.read,
                lambda names: data.iter_batches(BATCH_ROWS, columns=names),
            )
        if library == "pyarrow" and hasattr(kind, "to_reader"):
            data = data.to_reader()
        is_column = hasattr(kind, "dtype") or hasattr(kind, "type")
        if hasattr(type(data), "__arrow_c_stream__") and not is_column:
            reader = require("pyarrow", "An Arrow stream").RecordBatchReader.from_stream(data)
            return cls(
                reader.schema.names,
                lambda names: _whole_stream(reader).select(names),
                lambda names: (batch.select(names) for batch in reader),
                is_repeatable=False,
            )
        return None

    def held_or_streamed(self, names: list[str], prefers_whole: bool = False) -> Any:
        """A frame if the rows are few, or else a function that gives their batches afresh."""
        room = available_memory() // GROWTH_IN_MEMORY
        most = room if prefers_whole else min(room, HELD_BYTES)
        batches, held, size = self.batches(names), [], 0
        for batch in batches:
            held.append(batch)
            size += batch.nbytes if hasattr(batch, "nbytes") else batch.estimated_size()
            if size > most:
                return (
                    (lambda: self.batches(names)) if self.is_repeatable else _spilled(held, batches)
                )
        if not held:
            return self.whole(names)
        if library_of(type(held[0])) == "polars":
            return require("polars", "A lazy frame").concat(held)
        return require("pyarrow", "An Arrow stream").Table.from_batches(held)


def _whole_stream(reader: Any) -> Any:
    if not (table := reader.read_all()).num_rows:
        warn(
            "The Arrow stream gave no rows. It can be read only once: to use it again, pass a "
            "table."
        )
    return table


def _exactly(names: list[str]) -> Any:
    return require("polars", "A lazy frame").selectors.by_name(names)


def _polars_batches(frame: Any) -> Iterator[Any]:
    if hasattr(frame, "collect_batches"):
        yield from frame.collect_batches(chunk_size=BATCH_ROWS)
    else:
        yield from frame.collect().iter_slices(BATCH_ROWS)


def _duckdb_reader(relation: Any, names: list[str]) -> Any:
    require("pyarrow", "A DuckDB relation")
    chosen = relation.project(", ".join('"' + name.replace('"', '""') + '"' for name in names))
    has_new_name = hasattr(type(chosen), "to_arrow_reader")
    return (chosen.to_arrow_reader if has_new_name else chosen.fetch_arrow_reader)(BATCH_ROWS)


def _from_arrow(all_names: list[str], reader: Callable[[list[str]], Any]) -> Lazy:
    return Lazy(
        all_names, lambda names: reader(names).read_all(), lambda names: iter(reader(names))
    )


def _spilled(held: list[Any], rest: Iterator[Any]) -> Callable[[], Iterator[Any]]:
    """What can be read only once is kept in a temporary file."""
    arrow, file = require("pyarrow", "An Arrow stream"), tempfile.TemporaryFile()  # noqa: SIM115
    with arrow.ipc.new_stream(file, held[0].schema) as writer:
        for batch in chain(held, rest):
            writer.write_batch(batch)

    def batches() -> Iterator[Any]:
        file.seek(0)
        yield from arrow.ipc.open_stream(file)

    return batches
