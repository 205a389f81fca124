"""The Dask and Spark sources. Their schedulers run one pure task per partition and merge the
results, so a task that is lost or run twice changes nothing."""

import ast
import pickle
import re
from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

from .._blocks.block import Block, Options
from .._errors import GFPError, InputError, require, warn
from .._native import queries
from .filtering import none_meets
from .source import Partitioned
from .work import PerRow, Work, as_partition, as_partitions

AnyWork = TypeVar("AnyWork", bound=Work)

MERGED_AT_ONCE = 8
_NUMBER = r"(-?\d+\.?\d*(e[-+]?\d+)?|nan|None)"
_PRINTED_LIST = (
    rf"""\[(['"].*|np\..*|\s*{_NUMBER}([,\s]+({_NUMBER}|\.\.\.|'[^']*'))*\s*)?\]"""
    r"""|[({]['"][^:]*[)}]|\((\d+, ?)+\d*\)|\{[\d, ]+\}"""
)


def _for_workers(work: AnyWork) -> AnyWork:
    """The scheduler already runs a task per core."""
    return replace(work, run=replace(work.run, threads=work.run.threads or 1, progress=False))


def _printed_lists(frame: Any) -> list[Hashable]:
    """The columns of lists that Dask has turned into strings."""
    if require("dask", "A Dask frame").config.get("dataframe.convert-string", None) is False:
        return []
    firsts = {
        label: cells.dropna().iloc[:1].tolist()
        for label, cells in frame.items()
        if cells.dtype.name in ("string", "str")
    }
    return [
        label
        for label, first in firsts.items()
        if first and re.fullmatch(_PRINTED_LIST, first[0], re.DOTALL)
    ]


def _as_list(text: str) -> list[Any]:
    # NumPy prints no commas, and Python would join the strings.
    if not re.search(r"['\"]\s+['\"]", re.sub(r"(['\"]), ", ",", text)):
        with suppress(ValueError, SyntaxError, TypeError):
            return list(ast.literal_eval(text))
    raise InputError(
        f"Dask has turned lists into strings such as {text[:60]!r}: make the frame again after "
        'dask.config.set({"dataframe.convert-string": False}).'
    )


def _with_lists(frame: Any, labels: list[Hashable]) -> Iterator[Any]:
    frame = frame.copy() if labels else frame
    for label in labels:
        frame[label] = frame[label].astype(object).map(_as_list, na_action="ignore")
    yield frame


def _on_partition(work: Work, partition: Any, options: Options, lists: list[Hashable]) -> Any:
    return work.on_remote(_with_lists(partition, lists), options)


def _values_for(work: PerRow, batches: Iterable[Any], options: Options) -> Any:
    return work.on(as_partitions(batches, replace(options, run=work.run)))


def _check_early(work: PerRow, first: Block, options: Options) -> None:
    """A column that is absent is an error now, rather than when the result is computed."""
    if options.where:
        raise InputError(
            "where is not offered for the scores or matches of a Dask or Spark frame, which has "
            "one for each of its rows: filter the frame itself."
        )
    queries.match(first.data, work.query, work.run)


class Cluster(Partitioned):
    is_local = False

    @abstractmethod
    def _run(self, work: Work) -> Any: ...

    def _fold(self, work: Work) -> Any:
        reply = self._run(_for_workers(work))
        if isinstance(reply, GFPError):
            raise reply
        for note in reply.notes.values():
            warn(note)
        if self.options.where and not reply.n_rows:
            raise none_meets(self.options.where)
        return reply.value


class Dask(Cluster):
    def __init__(self, frame: Any, options: Options, memory: int) -> None:
        if not hasattr(frame, "to_delayed") or not hasattr(frame, "dtypes"):
            raise InputError(
                f"A Dask {type(frame).__name__} is not offered as data: pass a Dask DataFrame."
            )
        super().__init__(options, memory)
        self._frame = frame.to_frame() if frame.ndim == 1 else frame

    def _run(self, work: Work) -> Any:
        delayed = require("dask", "A Dask frame").delayed
        sent = delayed(work, traverse=False)
        settings = delayed(self.options, traverse=False)
        lists = delayed(_printed_lists(self._head), traverse=False)
        results = [
            delayed(_on_partition)(sent, partition, settings, lists)
            for partition in self._frame.to_delayed()
        ]
        while len(results) > 1:
            results = [
                delayed(Work.merge_remote)(sent, *results[first : first + MERGED_AT_ONCE])
                for first in range(0, len(results), MERGED_AT_ONCE)
            ]
        return results[0].compute()

    def map(self, work: PerRow) -> Any:
        options = self.options
        _check_early(work, self.first, options)
        sent, lists = _for_workers(work), _printed_lists(self._head)
        pandas = require("pandas", "A Dask frame")

        def labelled(values: Any, index: Any) -> Any:
            return (
                pandas.Series(values, index, name="score")
                if sent.rules
                else pandas.DataFrame(values, index, sent.names)
            )

        return self._frame.map_partitions(
            lambda part: labelled(_values_for(sent, _with_lists(part, lists), options), part.index),
            meta=labelled(sent.merged([]), self._frame._meta.index),
        )

    @cached_property
    def _head(self) -> Any:
        """Only values show whether a column of objects or strings holds lists."""
        may_hold_lists = any(
            kind.name in ("object", "string", "str") for kind in self._frame.dtypes
        )
        heads = (part.head(100) for part in self._frame.partitions if may_hold_lists)
        return next((head for head in heads if len(head)), self._frame._meta)

    def _peek(self) -> Block | None:
        (head,) = _with_lists(self._head, _printed_lists(self._head))
        return as_partition(head, self.options)


class Spark(Cluster):
    def __init__(self, frame: Any, options: Options, memory: int) -> None:
        if not hasattr(frame, "mapInArrow"):
            raise InputError(
                f"A Spark {type(frame).__name__} is not offered as data: "
                "pass a pyspark.sql DataFrame."
            )
        super().__init__(options, memory)
        self._frame = frame

    @cached_property
    def _has_few_partitions(self) -> bool:
        """Then the driver merges sooner than a further stage would start."""
        is_remote = ".connect." in type(self._frame).__module__
        return not is_remote and self._frame.rdd.getNumPartitions() <= MERGED_AT_ONCE

    def _run(self, work: Work) -> Any:
        sent, options = work, self.options

        def as_batch(result: Any) -> Iterator[Any]:
            arrow = require("pyarrow", "A Spark frame")
            yield arrow.RecordBatch.from_pydict({"result": [pickle.dumps(result)]})

        def merged(results: Iterable[Any]) -> Any:
            """A few at a time, as a result may be large."""
            so_far, coming = sent.on_remote((), options), map(pickle.loads, results)
            while some := list(islice(coming, MERGED_AT_ONCE)):
                so_far = sent.merge_remote(so_far, *some)
            return so_far

        # Spark Connect has no RDDs, so the merging is a stage of the frame too.
        stage = self._frame.mapInArrow(
            lambda batches: as_batch(sent.on_remote(batches, options)), "result binary"
        )
        if not self._has_few_partitions:
            stage = stage.repartition(MERGED_AT_ONCE).mapInArrow(
                lambda batches: as_batch(
                    merged(cell.as_py() for batch in batches for cell in batch[0])
                ),
                "result binary",
            )
        return merged(row[0] for row in stage.collect())

    def map(self, work: PerRow) -> Any:
        """Spark's rows have no order, so the values become columns of the frame."""
        options = self.options
        _check_early(work, self.first, options)
        sent, types = _for_workers(work), require("pyspark.sql.types", "A Spark frame")
        if taken := sorted(set(work.names) & {name.lower() for name in self._frame.columns}):
            raise InputError(f"The frame has a column {taken[0]!r} already: rename or drop it.")

        def extended(batch: Any) -> Any:
            arrow = require("pyarrow", "A Spark frame")
            values = _values_for(sent, [batch], options).reshape(batch.num_rows, len(sent.names))
            return arrow.RecordBatch.from_arrays(
                [*batch.columns, *map(arrow.array, values.T)], [*batch.schema.names, *sent.names]
            )

        kind = types.DoubleType() if work.rules else types.BooleanType()
        added = [types.StructField(name, kind) for name in work.names]
        return self._frame.mapInArrow(
            lambda batches: map(extended, batches),
            types.StructType([*self._frame.schema.fields, *added]),
        )

    def _peek(self) -> Block | None:
        if hasattr(type(self._frame), "toArrow"):
            return as_partition(self._frame.limit(0).toArrow(), self.options)
        types = require("pyspark.sql.pandas.types", "A Spark frame")
        return as_partition(types.to_arrow_schema(self._frame.schema).empty_table(), self.options)
