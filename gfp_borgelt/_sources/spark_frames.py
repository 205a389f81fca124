"""A Spark frame, of a classic session or of Spark Connect, as a source."""

import pickle
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any

from .._blocks.block import Block, Options
from .._errors import InputError, require
from .clusters import MERGED_AT_ONCE, Cluster, Task
from .per_row import PerRow
from .source import as_partition


def _as_batch(reply: Any) -> Iterator[Any]:
    arrow = require("pyarrow", "A Spark frame")
    yield arrow.RecordBatch.from_pydict({"reply": [pickle.dumps(reply)]})


def _named(batch: Any, names: list[str]) -> Any:
    return type(batch).from_arrays(batch.columns, names)


def _merged(task: Task, replies: Iterable[bytes]) -> Any:
    """A few at a time, as a reply may be large."""
    so_far, coming = task.reply(()), map(pickle.loads, replies)
    while some := list(islice(coming, MERGED_AT_ONCE)):
        so_far = task.reply((), so_far, *some)
    return so_far


class Spark(Cluster):
    def __init__(self, frame: Any, options: Options, memory: int) -> None:
        if not hasattr(frame, "mapInArrow"):
            raise InputError(
                f"A Spark {type(frame).__name__} is not offered as data: "
                "pass a pyspark.sql DataFrame."
            )
        super().__init__(options, memory)
        # Spark would take a dot in a name for a member of a struct.
        self._names, self._fields = frame.columns, frame.schema.fields
        self._frame = frame.toDF(*(f"c{k}" for k in range(len(self._names))))

    @cached_property
    def _has_few_partitions(self) -> bool:
        """Then the driver merges sooner than a further stage would start."""
        is_remote = ".connect." in type(self._frame).__module__
        return not is_remote and self._frame.rdd.getNumPartitions() <= MERGED_AT_ONCE

    def _reply(self, task: Task) -> Any:
        def merging(batches: Iterable[Any]) -> Iterator[Any]:
            return _as_batch(_merged(task, (cell.as_py() for each in batches for cell in each[0])))

        names = self._names

        def replying(batches: Iterable[Any]) -> Iterator[Any]:
            return _as_batch(task.reply(_named(batch, names) for batch in batches))

        # Spark Connect has no RDDs, so the merging is a stage of the frame too.
        stage = self._frame.mapInArrow(replying, "reply binary")
        if not self._has_few_partitions:
            stage = stage.repartition(MERGED_AT_ONCE).mapInArrow(merging, "reply binary")
        return _merged(task, (row[0] for row in stage.collect()))

    def _values(self, task: Task, work: PerRow) -> Any:
        """Spark's rows have no order, so the values become columns of the frame."""
        names, types = self._names, require("pyspark.sql.types", "A Spark frame")
        if taken := sorted(set(work.names) & {name.lower() for name in names}):
            raise InputError(f"The frame has a column {taken[0]!r} already: rename or drop it.")

        def extended(batch: Any) -> Any:
            arrow = require("pyarrow", "A Spark frame")
            values = task.values(work, [_named(batch, names)])
            values = values.reshape(batch.num_rows, len(work.names))
            return arrow.RecordBatch.from_arrays(
                [*batch.columns, *map(arrow.array, values.T)], [*names, *work.names]
            )

        kind = types.DoubleType() if work.rules else types.BooleanType()
        added = [types.StructField(name, kind) for name in work.names]
        return self._frame.mapInArrow(
            lambda batches: map(extended, batches),
            types.StructType([*self._fields, *added]),
        )

    def _peek(self) -> Block | None:
        if hasattr(type(self._frame), "toArrow"):
            empty = self._frame.limit(0).toArrow()
        else:
            types = require("pyspark.sql.pandas.types", "A Spark frame")
            empty = types.to_arrow_schema(self._frame.schema).empty_table()
        return as_partition(_named(empty, self._names), self.options)
