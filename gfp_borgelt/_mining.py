"""The public counting and mining functions."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Literal

from ._arguments import (
    LARGEST_INT32,
    LARGEST_INT64,
    Default,
    Engine,
    Progress,
    Run,
    Threshold,
    bound,
    choice,
    share,
    significance,
    whole,
)
from ._blocks.block import Options
from ._errors import warn
from ._native.mining import CORRECTIONS, KINDS, MEASURES, ItemsetOptions, RuleOptions
from ._operations import applying, search
from ._results.itemsets import Itemsets
from ._results.rules import Rules
from ._sets import Counts

_P_VALUE, _LIFT = Default("p_value"), Default("lift")


def _ranked(
    options: RuleOptions, top: int | None, by: str, min_lift: float | None, min_len: int
) -> RuleOptions:
    """With the options that both kinds of rules share. `by` without `top` sorts all the rules."""
    measure = choice("by", by, (*MEASURES, "count"))
    return replace(
        options,
        top=bound("top", top, LARGEST_INT64 - 1) or (0 if type(by) is Default else LARGEST_INT64),
        by=MEASURES.index("support") if by == "count" else measure,
        min_lift=0 if min_lift is None else share("min_lift", min_lift),
        min_len=whole("min_len", min_len, most=LARGEST_INT32),
    )


def count(
    data: Any,
    itemsets: Iterable[Iterable[Hashable]],
    *,
    min_count: int | None = None,
    engine: Engine = "auto",
    threads: int | None = None,
    max_results: int | None = None,
    progress: Progress = None,
) -> Counts:
    """Count the rows that hold each of some itemsets.

    Parameters
    ----------
    data
        A path, a data frame, baskets, a 0/1 matrix, `Transactions`, or a `scan`.
    itemsets
        The itemsets, or an `Itemsets`. On a table, an item may be any condition, as a text such as
        "age>30" or as a `Condition`.
    min_count
        Counts below this are pruned, and read 0.
    engine
        "auto", "fptree" or "bitmap". All give the same result.
    threads
        By default, the CPUs that this process may use.
    max_results
        In the mining functions, more results than this raise `LimitError`. The default is
        20 million.
    progress
        None shows a bar on a terminal or in a notebook after a second. True and False force it on
        and off. A function is called with the phase, and the share done or None.

    Returns
    -------
    numpy.ndarray
        One int64 for each itemset, in the order given. An unknown item gives 0, and the empty
        itemset the number of rows.

    Examples
    --------
    >>> count([["a", "b"], ["a"]], [["a"], ["a", "b"], ["z"], []]).tolist()
    [2, 1, 0, 2]
    """
    run = Run.of(engine, threads, max_results, progress)
    least = 0 if min_count is None else whole("min_count", min_count, 0)
    given = Itemsets(itemsets)
    return applying.count(data, given._lookup(), given._found.sets, least, run)


def minority_report(
    data: Any,
    target: Any,
    *,
    positive: Any = None,
    min_support: float | None = None,
    min_count: int | None = None,
    min_class_support: float | None = None,
    min_confidence: float = 0.0,
    max_len: int | None = None,
    optimal: bool = False,
    alpha: float | None = None,
    correction: Literal["bonferroni", "permutation"] = "bonferroni",
    seed: int = 0,
    top: int | None = None,
    by: str = _P_VALUE,
    min_lift: float | None = None,
    min_len: int = 1,
    engine: Engine = "auto",
    threads: int | None = None,
    max_results: int | None = None,
    progress: Progress = None,
) -> Rules:
    """Find all the rules whose consequent is a rare class, or the best of them.

    Parameters
    ----------
    data
        A path, a data frame, baskets, a 0/1 matrix, `Transactions`, or a `scan`.
    target
        A column, a condition such as "latency>500", an item of baskets, or one label for each row.
    positive
        The class, or a list of classes. By default it is True or 1, or else the rarer of two
        values.
    min_support, min_count, min_class_support
        The threshold: the rows that hold a rule, as a share of all rows, a number, or a share of
        the class's rows. Give one of them, unless `top` makes up for it. The error for a missing
        threshold proposes one.
    min_confidence
        The least share of a rule's rows that are in the class.
    max_len
        The most items in an antecedent.
    optimal
        Keep a rule only if every shorter antecedent inside it has lower confidence.
    alpha
        Keep only rules that are significant at this family-wise error.
    correction
        How `alpha` is corrected for the search: "bonferroni" or "permutation".
    seed
        Chooses the shuffles of "permutation".
    top
        Keep only this many rules, the best by `by`. By "p_value" or "leverage", that needs no
        threshold.
    by
        The measure to rank by: "p_value", "leverage", "lift", "confidence", "support", "count",
        "recall", "conviction", "odds_ratio", "confidence_low" or "confidence_high". If it is given
        without `top`, all the rules are sorted by it.
    min_lift
        The least ratio of a rule's confidence to the share of the class.
    min_len
        The fewest items in an antecedent.
    engine, threads, max_results, progress
        How to run, as for `count`.

    Returns
    -------
    Rules
        In order of confidence and then of count; or with `top` or `by`, best first.

    Examples
    --------
    >>> rows = [["hot", "fail"], ["hot", "fail"], ["hot"], ["cold"], ["cold"]]
    >>> rule = minority_report(rows, "fail", min_count=2)[0]
    >>> rule.antecedent, rule.count, rule.antecedent_count
    (frozenset({'hot'}), 2, 3)
    >>> minority_report(rows, "fail", top=1).p_value.round(2).tolist()
    [0.3]
    """
    run = Run.of(engine, threads, max_results, progress)
    options = RuleOptions(
        Threshold.if_any(
            min_support=min_support, min_count=min_count, min_class_support=min_class_support
        ),
        share("min_confidence", min_confidence),
        bound("max_len", max_len),
        bool(optimal),
        0 if alpha is None else significance(alpha),
        choice("correction", correction, CORRECTIONS),
        whole("seed", seed, 0, 2**64 - 1),
    )
    options = _ranked(options, top, by, min_lift, min_len)
    if alpha is None and correction != "bonferroni":
        warn("correction has no effect without alpha: give alpha too, such as 0.05.")
    reading = Options(run=run, may_stream=alpha is None or correction == "bonferroni")
    source, outcome = search.open_labelled(data, target, positive, reading)
    return Rules._of(*search.class_rules(source, outcome, options))


def frequent_itemsets(
    data: Any,
    *,
    min_support: float | None = None,
    min_count: int | None = None,
    max_len: int | None = None,
    kind: Literal["all", "closed", "maximal", "generators"] = "all",
    containing: Any = (),
    method: Literal["growth", "levelwise"] = "growth",
    top: int | None = None,
    min_len: int = 1,
    engine: Engine = "auto",
    threads: int | None = None,
    max_results: int | None = None,
    progress: Progress = None,
) -> Itemsets:
    """Find the itemsets that reach a threshold, or the most frequent ones.

    Parameters
    ----------
    data
        A path, a data frame, baskets, a 0/1 matrix, `Transactions`, or a `scan`.
    min_support, min_count
        The threshold: the rows that hold an itemset, as a share of all rows or as a number. Give
        one of them, or `top`. The error for a missing threshold proposes one.
    max_len
        The most items in an itemset.
    kind
        "closed" keeps those with no superset of the same count, and "maximal" those with no
        frequent superset. Supersets beyond `max_len` count too. "generators" keeps those with no
        subset of the same count.
    containing
        An item, or a list of items, that every result must have.
    method
        "growth" is FP-growth. "levelwise" counts Apriori's candidates, and gives the same result.
    top
        Keep only this many itemsets, the most frequent.
    min_len
        The fewest items in an itemset.
    engine, threads, max_results, progress
        How to run, as for `count`.

    Returns
    -------
    Itemsets
        In order of count, and then with the shorter first.

    Examples
    --------
    >>> frequent_itemsets([["a", "b"], ["a", "b"], ["a"]], min_count=2).count.tolist()
    [3, 2, 2]
    >>> [sorted(found) for found in frequent_itemsets([["a", "b"], ["a"]], top=1, min_len=2)]
    [['a', 'b']]
    """
    run = Run.of(engine, threads, max_results, progress)
    threshold = Threshold.if_any(min_support=min_support, min_count=min_count)
    longest = bound("max_len", max_len)
    which = choice("kind", kind, KINDS)
    levelwise = bool(choice("method", method, ("growth", "levelwise")))
    most, shortest = bound("top", top, LARGEST_INT64), whole("min_len", min_len, most=LARGEST_INT32)
    options = ItemsetOptions(threshold, longest, which, levelwise, top=most, min_len=shortest)
    return Itemsets._of(*search.itemsets(data, options, containing, run))


def association_rules(
    data: Any,
    *,
    min_support: float | None = None,
    min_count: int | None = None,
    min_confidence: float = 0.8,
    max_len: int | None = None,
    top: int | None = None,
    by: str = _LIFT,
    min_lift: float | None = None,
    min_len: int = 1,
    antecedent: Any = None,
    consequent: Any = None,
    engine: Engine = "auto",
    threads: int | None = None,
    max_results: int | None = None,
    progress: Progress = None,
) -> Rules:
    """Find the rules with any one item as the consequent, or the best of them.

    Parameters
    ----------
    data
        A path, a data frame, baskets, a 0/1 matrix, `Transactions`, or a `scan`.
    min_support, min_count
        The threshold: the rows that hold both sides of a rule, as a share of all rows or as a
        number. Give one of them, unless `top` makes up for it. The error for a missing threshold
        proposes one.
    min_confidence
        The least share of the rows with the antecedent that also hold the consequent. It applies
        with `top` too.
    max_len
        The most items in an antecedent.
    top
        Keep only this many rules, the best by `by`. By "p_value" or "leverage", that needs no
        threshold.
    by
        The measure to rank by, as for `minority_report`. If it is given without `top`, all the
        rules are sorted by it.
    min_lift
        The least ratio of a rule's confidence to the share of the rows that hold its consequent.
    min_len
        The fewest items in an antecedent.
    antecedent
        An item, or a list of items, that every antecedent must hold. An item may be a `Condition`.
    consequent
        The item that every rule must have as its consequent.
    engine, threads, max_results, progress
        How to run, as for `count`.

    Returns
    -------
    Rules
        In order of confidence and then of count; or with `top` or `by`, best first.

    Examples
    --------
    >>> [rule.consequent for rule in association_rules([["a", "b"], ["a"]], min_count=1)]
    ['a']
    >>> rows = [["tea", "milk"], ["tea", "milk"], ["tea", "jam"], ["jam"]]
    >>> best = association_rules(rows, antecedent="tea", min_confidence=0, top=1, by="leverage")
    >>> best[0].consequent
    'milk'
    """
    run = Run.of(engine, threads, max_results, progress)
    options = RuleOptions(
        Threshold.if_any(min_support=min_support, min_count=min_count),
        share("min_confidence", min_confidence),
        bound("max_len", max_len),
    )
    options = _ranked(options, top, by, min_lift, min_len)
    return Rules._of(*search.association_rules(data, options, antecedent, consequent, run))
