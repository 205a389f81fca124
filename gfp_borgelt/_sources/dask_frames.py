"""A Dask frame as a source."""

import ast
import re
from collections.abc import Hashable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

from .._blocks.block import Block, Options
from .._errors import InputError, require
from .clusters import MERGED_AT_ONCE, Cluster, Task
from .per_row import PerRow
from .source import as_partition

_NUMBER = r"(-?\d+\.?\d*(e[-+]?\d+)?|nan|None)"
_PRINTED_LIST = (
    rf"""\[(['"].*|np\..*|\s*{_NUMBER}([,\s]+({_NUMBER}|\.\.\.|'[^']*'))*\s*)?\]"""
    r"""|[({]['"][^:]*[)}]|\((\d+, ?)+\d*\)|\{[\d, ]+\}"""
)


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
        f"Dask has turned lists into strings such as {text[:60]!r}: make the frame "
        'again after dask.config.set({"dataframe.convert-string": False}).'
    )


def _with_lists(frame: Any, labels: list[Hashable]) -> Iterator[Any]:
    frame = frame.copy() if labels else frame
    for label in labels:
        frame[label] = frame[label].astype(object).map(_as_list, na_action="ignore")
    yield frame


def _reply_for(task: Task, partition: Any, lists: list[Hashable]) -> Any:
    return task.reply(_with_lists(partition, lists))


class Dask(Cluster):
    def __init__(self, frame: Any, options: Options, memory: int) -> None:
        if not hasattr(frame, "to_delayed") or not hasattr(frame, "dtypes"):
            raise InputError(
                f"A Dask {type(frame).__name__} is not offered as data: pass a Dask DataFrame."
            )
        super().__init__(options, memory)
        self._frame = frame.to_frame() if frame.ndim == 1 else frame

    def _reply(self, task: Task) -> Any:
        delayed = require("dask", "A Dask frame").delayed
        sent = delayed(task, traverse=False)
        lists = delayed(_printed_lists(self._head), traverse=False)
        replies = [delayed(_reply_for)(sent, part, lists) for part in self._frame.to_delayed()]
        while len(replies) > 1:
            replies = [
                delayed(Task.reply)(sent, (), *replies[first : first + MERGED_AT_ONCE])
                for first in range(0, len(replies), MERGED_AT_ONCE)
            ]
        return replies[0].compute()

    def _values(self, task: Task, work: PerRow) -> Any:
        lists = _printed_lists(self._head)
        pandas = require("pandas", "A Dask frame")

        def labelled(values: Any, index: Any) -> Any:
            if work.rules:
                return pandas.Series(values, index, name="score")
            return pandas.DataFrame(values, index, work.names)

        return self._frame.map_partitions(
            lambda part: labelled(task.values(work, _with_lists(part, lists)), part.index),
            meta=labelled(work.joined([]), self._frame._meta.index),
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
