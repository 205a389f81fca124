"""The short answers: rules for an outcome, and segments for a metric or for its change."""

import numbers
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from ._arguments import Engine, Progress, Run, bound, choice, share, significance, whole
from ._blocks.block import Block, Options
from ._blocks.frames import aligned
from ._errors import InputError
from ._items import Vocabulary, from_name
from ._native import explaining
from ._native.explaining import DIRECTIONS, ROWS, ExplainOptions
from ._native.results import Result
from ._operations import search
from ._operations.applying import metric_for
from ._operations.targets import Outcome, class_texts, is_labels
from ._results.rules import Rules
from ._results.segments import Segments
from ._sources.opening import open_source

Direction: TypeAlias = Literal["higher", "lower", "both"]


def _limits(
    max_rules: int,
    max_len: int,
    alpha: float,
    seed: int,
    direction: Direction | None,
    min_count: int | None,
    min_lift: float | None,
) -> ExplainOptions:
    if min_lift is not None and not share("min_lift", min_lift) >= 1:
        raise InputError(
            f"min_lift must be 1 or more, not {min_lift}. For a lower outcome, 2 asks for half."
        )
    return ExplainOptions(
        whole("max_rules", max_rules, most=2**31),
        whole("max_len", max_len, most=2**31),
        significance(alpha),
        whole("seed", seed, 0, 2**64 - 1),
        0 if direction is None else 1 + choice("direction", direction, DIRECTIONS),
        bound("min_count", min_count, 2**63 - 1),
        0 if min_lift is None else share("min_lift", min_lift),
    )


def _holding_out(options: ExplainOptions, holdout: Any, *blocks: Block) -> ExplainOptions:
    if holdout is None:
        return options
    if isinstance(holdout, numbers.Real):
        if not 0 < share("holdout", holdout) < 1:
            raise InputError(f"holdout is a share between 0 and 1, such as 0.3, not {holdout}.")
        return replace(options, holdout=float(holdout))
    if any(block.is_partition for block in blocks):
        raise InputError(
            "A mask is not offered for a scan or a Dask or Spark frame: give holdout as a share."
        )
    n_rows = sum(block.data.n_rows for block in blocks)
    index = blocks[0].index if len(blocks) == 1 else None
    mask = np.asarray(aligned(holdout, index, "holdout"))
    if mask.dtype != np.bool_ or mask.shape != (n_rows,):
        raise InputError(f"holdout must be a share, or {n_rows:,} booleans: one for each row.")
    return replace(options, held_out=mask)


def _options(ignore: Any, holdout: Any, run: Run) -> Options:
    may_stream = holdout is None or isinstance(holdout, numbers.Real)
    asked = Options.asked(ignore=ignore)
    return replace(asked, run=run, prefers_columns=True, may_stream=may_stream)


def _answer(result: Result, *named: Any) -> Rules | Segments:
    return (Segments if result.segments else Rules)._of(result, *named)


def explain(
    data: Any,
    target: Any,
    *,
    positive: Any = None,
    direction: Direction = "higher",
    min_count: int | None = None,
    min_lift: float | None = None,
    ignore: Any = (),
    holdout: Any = None,
    seed: int = 0,
    max_rules: int = 10,
    max_len: int = 4,
    alpha: float = 0.05,
    engine: Engine = "auto",
    threads: int | None = None,
    max_results: int | None = None,
    progress: Progress = None,
) -> Any:
    """Find a few short rules that say which rows have an outcome, or where a number is high.

    It needs no thresholds, and finds its own ranges, sets and time windows. The figures of each
    rule or segment are exact. Their choice is a search, and is not proven to be the best.

    Parameters
    ----------
    data
        A path, a data frame, baskets, a 0/1 matrix, `Transactions`, a scan, or a Dask or Spark
        frame.
    target
        An outcome: a column, a condition such as "latency>500" or "latency>p99", an item of
        baskets, or one label for each row. Or a metric: "mean(latency)", "rate(status=500)" or
        "sum(orders)/sum(visits)". A column or a sequence with more than two different numbers
        stands for its mean.
    positive
        The class to explain. By default it is True or 1, or else the rarer of two values.
    direction
        Whether to look for rows where the outcome or the metric is "higher" than elsewhere,
        "lower", or "both".
    min_count
        The fewest rows that must bear a rule out, or the fewest rows in a segment.
    min_lift
        The least factor by which a rule's rate or a segment's value must differ. So 2 asks for
        twice as high, or for half as high. By default it is a difference worth acting on.
    ignore
        Columns or items that no rule may use, such as those known only after the outcome.
    holdout
        A share of the rows, or a boolean mask of them, to keep out of the search. The result's
        `holdout` has the rules counted on those rows.
    seed
        Chooses the rows of a share that is held out.
    max_rules, max_len
        The most rules or segments, and the most conditions in one.
    alpha
        The greatest chance of getting any answer if the target has nothing to do with the data.
    engine, threads, max_results, progress
        How to run, as for `count`.

    Returns
    -------
    Rules or Segments
        Rules for an outcome, and segments for a metric. Each has a `weight` for `score`, which is
        negative where the outcome is lower.

    Examples
    --------
    >>> rules = gfp.explain("examples/machines.csv", "failure")
    >>> [str(condition) for condition in rules[1].conditions]
    ['material=titanium', 'wear>200']
    >>> gfp.explain("examples/orders-before.csv", "mean(revenue)", direction="lower")[0].sentence
    'channel is "ads"'
    """
    run = Run.of(engine, threads, max_results, progress)
    limits = _limits(max_rules, max_len, alpha, seed, direction, min_count, min_lift)
    source, outcome = search.open_labelled(data, target, positive, _options(ignore, holdout, run))
    limits = _holding_out(limits, holdout, source.first)
    found, names = explaining.explain(source, outcome.target, limits)
    return _answer(*search.named(source.first, found, names, outcome))


def compare(
    baseline: Any,
    other: Any,
    *,
    metric: Any = None,
    positive: Any = None,
    rows: Literal["events", "totals"] | None = None,
    direction: Direction | None = None,
    min_count: int | None = None,
    min_lift: float | None = None,
    ignore: Any = (),
    holdout: Any = None,
    seed: int = 0,
    max_rules: int = 10,
    max_len: int = 4,
    alpha: float = 0.05,
    engine: Engine = "auto",
    threads: int | None = None,
    max_results: int | None = None,
    progress: Progress = None,
) -> Any:
    """Find how two sets of rows differ, or why a metric changed from one to the other.

    With no metric, it finds the rules that mark the rows of `other` from those of `baseline`, and a
    warning names any segment that shrank or vanished. With a metric, it finds the segments that
    moved unlike the rest, so there are none if everything moved alike.

    A column that merely separates the two, such as the date, is left out and named in a warning.

    Parameters
    ----------
    baseline, other
        Two tables with the same columns, or two sets of baskets, in any form that `explain` takes.
    metric
        "mean(latency)", "rate(status=500)", "sum(orders)/sum(visits)", "sum(revenue)" or "count".
        A column of numbers stands for its mean, and a class or a condition for its rate.
    positive
        The class whose rate is the metric, if `metric` is a column of classes.
    rows
        With a metric: "events" if each row is one event, or "totals" if each row is the total of a
        group that both periods have. By default it is guessed.
    direction
        Whether to look for what is "higher" in `other`, "lower", or "both". By default it is "both"
        with a metric, and "higher" without.
    min_count, min_lift, ignore, holdout, seed, max_rules, max_len, alpha
        As for `explain`. A mask for `holdout` has the rows of `baseline` and then those of `other`.
    engine, threads, max_results, progress
        How to run, as for `count`.

    Returns
    -------
    Rules or Segments
        With no metric, rules whose class is the rows of `other`, so `count` is how many of those a
        rule matches. With one, segments whose contributions and `remainder` add up to the change.

    Examples
    --------
    >>> compare([["tea"], ["jam"]] * 50, [["tea"], ["tea", "ice"]] * 50)[0].antecedent
    frozenset({'ice'})
    >>> periods = "examples/orders-before.csv", "examples/orders-after.csv"
    >>> compare(*periods, metric="sum(revenue)")[0].sentence
    'region is "eu" and device is "android"'
    """
    run = Run.of(engine, threads, max_results, progress)
    limits = _limits(max_rules, max_len, alpha, seed, direction, min_count, min_lift)
    if metric is None and (positive is not None or rows is not None):
        name = "rows" if positive is None else "positive"
        raise InputError(f"{name} is for the change of a metric: give metric too, or leave it out.")
    if rows is not None:
        limits = replace(limits, rows=1 + choice("rows", rows, ROWS))
    options = replace(_options(ignore, holdout, run), is_portable=True)
    if metric is not None and not is_labels(metric):
        options = replace(options, target=metric)
    before, after = (open_source(data, options) for data in (baseline, other))
    block, limits = before.first, _holding_out(limits, holdout, before.first, after.first)
    asked = None if metric is None else metric_for(block, metric, class_texts(positive))
    found, names = explaining.compare(before, after, asked, limits)
    if block.vocabulary is not None:
        block = replace(block, vocabulary=Vocabulary(list(map(from_name, names.items or ()))))
    outcome = None if asked is None else Outcome(asked, condition=str(metric))
    return _answer(*search.named(block, found, names, outcome))
