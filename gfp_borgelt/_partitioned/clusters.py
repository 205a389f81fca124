"""The Dask and Spark drivers. Their schedulers run one pure task per partition and merge the
results, so a task that is lost or run twice changes nothing."""

import pickle
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .._errors import InputError, require
from .._input.rows import Options, Rows
from .partitions import Partitions, Work, as_part

MERGED_AT_ONCE = 8


def _for_workers(work: Work) -> Work:
    """The scheduler already runs a task per core."""
    return replace(work, run=replace(work.run, threads=work.run.threads or 1, progress=False))


def _on_partition(work: Work, partition: Any, options: Options) -> Any:
    return work.on_remote([partition], options)


class DaskPartitions(Partitions):
    def __init__(self, frame: Any, options: Options, memory: int) -> None:
        if not hasattr(frame, "to_delayed") or not hasattr(frame, "dtypes"):
            raise InputError(
                f"A Dask {type(frame).__name__} is not offered as data: pass a Dask DataFrame."
            )
        super().__init__(options, memory)
        self._frame = frame.to_frame() if frame.ndim == 1 else frame

    def fold(self, work: Work, options: Options) -> Any:
        delayed = require("dask", "A Dask frame").delayed
        sent = delayed(_for_workers(work), traverse=False)
        settings = delayed(options, traverse=False)
        results = [
            delayed(_on_partition)(sent, partition, settings)
            for partition in self._frame.to_delayed()
        ]
        while len(results) > 1:
            results = [
                delayed(Work.merge_remote)(sent, *results[first : first + MERGED_AT_ONCE])
                for first in range(0, len(results), MERGED_AT_ONCE)
            ]
        return results[0].compute()

    def sample(self, options: Options) -> Rows | None:
        # Only values show whether a column of objects holds lists.
        has_objects = any(kind.name == "object" for kind in self._frame.dtypes)
        heads = (part.head(100) for part in self._frame.partitions if has_objects)
        return as_part(next((head for head in heads if len(head)), self._frame._meta), options)


class SparkPartitions(Partitions):
    def __init__(self, frame: Any, options: Options, memory: int) -> None:
        if not hasattr(frame, "mapInArrow"):
            raise InputError(
                f"A Spark {type(frame).__name__} is not offered as data: "
                "pass a pyspark.sql DataFrame."
            )
        super().__init__(options, memory)
        self._frame = frame

    def fold(self, work: Work, options: Options) -> Any:
        sent = _for_workers(work)

        def on_partition(batches: Iterator[Any]) -> Iterator[Any]:
            arrow = require("pyarrow", "A Spark frame")
            yield arrow.RecordBatch.from_pydict(
                {"result": [pickle.dumps(sent.on_remote(batches, options))]}
            )

        results = self._frame.mapInArrow(on_partition, "result binary").rdd.map(
            lambda row: pickle.loads(row[0])
        )
        return results.treeAggregate(sent.on(()), sent.merge_remote, sent.merge_remote)

    def sample(self, options: Options) -> Rows | None:
        types = require("pyspark.sql.pandas.types", "A Spark frame")
        return as_part(types.to_arrow_schema(self._frame.schema).empty_table(), options)
