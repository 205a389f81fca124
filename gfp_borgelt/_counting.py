"""Counting itemsets in any data, whether it is held whole or in partitions."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ._arguments import Run
from ._input.convert import Options, Rows
from ._input.frames import Frame
from ._input.naming import query_for, tell_slips
from ._input.sources import is_file
from ._input.targets import outcome_for
from ._input.transactions import rows_for
from ._items import Vocabulary
from ._native.queries import Counter, Query
from ._partitioned.passes import Job
from ._partitioned.scan import partitions_for
from ._schema import Schema
from ._sets import Counts, Sets

# Counts sets among the labelled rows, or with a class among its rows alone.
Tally = Callable[[Sets, str | None], Counts]


def options_for(data: Any, origin: Schema | None, run: Run) -> Options:
    """Reads new data the way that the data behind a result was read."""
    is_tabular = (
        is_file(data)
        or Frame.of(data) is not None
        or (isinstance(data, np.ndarray) and data.ndim == 2)
    )
    if origin is None:
        return Options(run=run)
    return Options(
        Schema(
            "table" if is_tabular and origin.layout == "table" else "any", missing=origin.missing
        ),
        run=run,
    )


def query_on(
    data: Any, sets: Sets, vocabulary: Vocabulary, origin: Schema | None, run: Run, purpose: str
) -> tuple[Rows, Query]:
    rows = rows_for(data, options_for(data, origin, run), purpose)
    query = query_for(rows, sets, vocabulary, schema=origin)
    if origin is None:
        tell_slips(rows, vocabulary, query)
    return rows, query


def tally_for(
    data: Any,
    vocabulary: Vocabulary,
    origin: Schema | None,
    run: Run,
    target: Any = None,
    classes: tuple[str, ...] = (),
    min_count: int = 0,
) -> Tally:
    if (partitions := partitions_for(data)) is not None:
        job = Job(partitions, run, origin)
        return lambda sets, only: job.count(sets, vocabulary, target, only, classes, min_count)
    rows, query = query_on(data, Sets.joined([]), vocabulary, origin, run, "count")
    labelled = (
        None if target is None else outcome_for(rows, target, classes, must_occur=False).target
    )

    def tally(sets: Sets, only: str | None) -> Counts:
        within = (
            labelled if labelled is None or only is None else replace(labelled, positive=(only,))
        )
        asked = replace(
            query, sets=sets, target=within, positive_only=only is not None, min_count=min_count
        )
        return Counter(asked, run).add(rows.data).counts

    return tally
