"""The short list of rules for an outcome, or for the difference between two sets of rows."""

import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from ._arguments import Engine, Progress, Run, share, significance, whole
from ._blocks.block import Options
from ._blocks.frames import aligned
from ._errors import InputError
from ._items import Vocabulary, from_name
from ._native import mining
from ._native.mining import ExplainOptions
from ._operations import search
from ._results.rules import Rules
from ._sources.opening import open_source


def _limits(max_rules: int, max_len: int, alpha: float, seed: int) -> ExplainOptions:
    return ExplainOptions(
        whole("max_rules", max_rules, most=2**31),
        whole("max_len", max_len, most=2**31),
        significance(alpha),
        0,
        whole("seed", seed, 0, 2**64 - 1),
        None,
    )


def _holding_out(options: ExplainOptions, holdout: Any, n_rows: int, index: Any) -> ExplainOptions:
    if holdout is None:
        return options
    if isinstance(holdout, numbers.Real):
        if not 0 < share("holdout", holdout) < 1:
            raise InputError(f"holdout is a share between 0 and 1, such as 0.3, not {holdout}.")
        return replace(options, holdout=float(holdout))
    mask = np.asarray(aligned(holdout, index, "holdout"))
    if mask.dtype != np.bool_ or mask.shape != (n_rows,):
        raise InputError(f"holdout must be a share, or {n_rows:,} booleans: one for each row.")
    return replace(options, held_out=mask)


def _options(ignore: Any, run: Run) -> Options:
    return replace(Options.asked(ignore=ignore), run=run, prefers_columns=True)


def explain(
    data: Any,
    target: Any,
    *,
    positive: Any = None,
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
) -> Rules:
    """Find a few short rules that together say which rows have an outcome.

    It needs no thresholds, and finds its own ranges, sets and time windows. Each rule's counts are
    exact. The choice of rules is a search, and is not proven to be the best.

    Parameters
    ----------
    data
        A path, a data frame, baskets, a 0/1 matrix, or `Transactions`.
    target
        A column, a condition such as "latency>500" or "latency>p99", an item of baskets, or one
        label for each row.
    positive
        The class to explain. By default it is True or 1, or else the rarer of two values.
    ignore
        Columns or items that no rule may use, such as those known only after the outcome.
    holdout
        A share of the rows, or a boolean mask of them, to keep out of the search. The result's
        `holdout` has the rules counted on those rows.
    seed
        Chooses the rows of a share that is held out.
    max_rules, max_len
        The most rules, and the most conditions in one.
    alpha
        The greatest chance of getting any rule if the outcome has nothing to do with the data.
    engine, threads, max_results, progress
        How to run, as for `count`.

    Returns
    -------
    Rules
        In order of confidence, each with a `weight` for `Rules.score`.

    Examples
    --------
    >>> rules = gfp.explain("examples/machines.csv", "failure")
    >>> [str(condition) for condition in rules[1].conditions]
    ['material=titanium', 'wear>200']
    """
    run = Run.of(engine, threads, max_results, progress)
    limits = _limits(max_rules, max_len, alpha, seed)
    source, outcome = search.open_labelled(data, target, positive, _options(ignore, run))
    rows = source.whole("explain")
    limits = _holding_out(limits, holdout, rows.data.n_rows, rows.index)
    found, names = mining.explain(rows.data, outcome.target, limits, run)
    return Rules._of(*search.named(rows, found, names, outcome))


def compare(
    baseline: Any,
    other: Any,
    *,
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
) -> Rules:
    """Find the rules that mark the rows of `other` from those of `baseline`.

    A column that merely separates the two, such as the date, is left out and named in a warning.

    Parameters
    ----------
    baseline, other
        Two tables with the same columns, or two sets of baskets, in any form that `explain` takes.
    ignore, holdout, seed, max_rules, max_len, alpha
        As for `explain`. A mask for `holdout` has the rows of `baseline` and then those of `other`.
    engine, threads, max_results, progress
        How to run, as for `count`.

    Returns
    -------
    Rules
        Their class is the rows of `other`, so `count` is how many of those a rule matches.

    Examples
    --------
    >>> compare([["tea"], ["jam"]] * 50, [["tea"], ["tea", "ice"]] * 50)[0].antecedent
    frozenset({'ice'})
    """
    run = Run.of(engine, threads, max_results, progress)
    limits = _limits(max_rules, max_len, alpha, seed)
    options = replace(_options(ignore, run), is_portable=True)
    first, second = (open_source(data, options).whole("compare") for data in (baseline, other))
    limits = _holding_out(limits, holdout, first.data.n_rows + second.data.n_rows, None)
    found, names = mining.explain(first.data, second.data, limits, run)
    if first.vocabulary is not None:
        first = replace(first, vocabulary=Vocabulary(list(map(from_name, names.items or ()))))
    return Rules._of(*search.named(first, found, names))
