"""What Dask and Spark share. Their schedulers run one pure task per partition and merge the
replies, so a task that is lost or run twice changes nothing."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from .._arguments import Run
from .._blocks.block import Options
from .._errors import GFPError, InputError, gathering, warn, warning_once
from .._native import queries
from .._native.partitions import Pass
from .filtering import none_meets
from .per_row import PerRow
from .source import Partitioned, as_partitions

MERGED_AT_ONCE = 8


@dataclass(frozen=True)
class Reply:
    """A worker's part of a pass, with the warnings that nobody would see there."""

    answer: bytes
    n_rows: int
    notes: dict[str, str]


@dataclass(frozen=True)
class Task:
    """What a worker is sent."""

    options: Options
    run: Run
    request: bytes = b""

    def reply(self, batches: Iterable[Any], *replies: Any) -> Reply | GFPError:
        """For these rows and those of earlier replies. Our own errors come back as values, so that
        no scheduler retries or wraps them."""
        if errors := [each for each in replies if isinstance(each, GFPError)]:
            return errors[0]
        notes = {kind: note for each in reversed(replies) for kind, note in each.notes.items()}
        n_rows = sum(each.n_rows for each in replies)
        try:
            with gathering(notes):
                part = Pass.opened(self.request, self.run)
                for block in as_partitions(batches, self.options):
                    n_rows += block.data.n_rows
                    part.add(block.data)
                for each in replies:
                    part.merge(each.answer)
                return Reply(part.answer(), n_rows, notes)
        except GFPError as error:
            return error

    def values(self, work: PerRow, batches: Iterable[Any]) -> Any:
        blocks = as_partitions(batches, self.options)
        return work.joined([work.on(block, self.run) for block in blocks])


class Cluster(Partitioned):
    @abstractmethod
    def _reply(self, task: Task) -> Any:
        """The merged replies of all the partitions."""

    @abstractmethod
    def _values(self, task: Task, work: PerRow) -> Any: ...

    def _task(self, request: bytes = b"") -> Task:
        """The scheduler already runs a task per core."""
        run = replace(self.run, threads=self.run.threads or 1, progress=False)
        return Task(replace(self.options, run=run), run, request)

    def fold(self, into: Pass) -> None:
        if isinstance(reply := self._reply(self._task(into.request())), GFPError):
            raise reply
        if self.options.where and not reply.n_rows:
            raise none_meets(self.options.where)
        with warning_once(self._notes):
            for note in reply.notes.values():
                warn(note)
            into.merge(reply.answer)

    def map(self, work: PerRow) -> Any:
        if self.options.where:
            raise InputError(
                "where is not offered for the scores or matches of a Dask or Spark frame, which "
                "has one for each of its rows: filter the frame itself."
            )
        # A column that is absent is an error now, rather than when the result is computed.
        queries.match(self.first.data, work.query, self.run)
        return self._values(self._task(), work)
