"""The public counting and mining functions.

They share these options:

engine
    "auto", "fptree" or "bitmap". All give the same result.
threads
    By default, the CPUs that this process may use.
max_results
    More results than this, 20 million by default, raise LimitError.
progress
    None shows a bar on a terminal or in a notebook after a second. True and False force it on and
    off. A function is called with the phase, and the share done or None.
"""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ._arguments import (
    Engine,
    Progress,
    Run,
    Threshold,
    bound,
    choice,
    listed,
    share,
    significance,
    whole,
)
from ._counting import Wanted, tally_for, tally_on
from ._errors import warn
from ._input.convert import tell_unused
from ._input.naming import items_of, query_for
from ._input.opening import open_rows
from ._input.rows import Options, Rows
from ._input.targets import Outcome, class_texts, is_labels, outcome_for, own_column
from ._items import Vocabulary
from ._native import mining
from ._native.mining import CORRECTIONS, KINDS, RuleOptions
from ._native.results import Found, Names
from ._partitioned.passes import Job
from ._partitioned.scan import partitions_for, unless_small
from ._results.itemsets import Itemsets
from ._results.rules import Rules
from ._schema import Schema
from ._sets import Counts, Sets


def coded(rows: Rows, found: Found) -> Found:
    """Rules from one-hot data remember that their items are columns."""
    is_onehot = rows.onehot is not None and found.consequent is not None
    schema = Schema("onehot") if is_onehot else rows.coded(found.schema)
    holdout = found.holdout and replace(found.holdout, schema=schema)
    return replace(found, schema=schema, holdout=holdout)


def labelled_rows(
    data: Any, target: Any, positive: Any, options: Options, purpose: str
) -> tuple[Rows, Outcome]:
    target = own_column(data, target)
    rows = open_rows(data, replace(options, target=None if is_labels(target) else target), purpose)
    tell_unused(rows, target)
    outcome = outcome_for(rows, target, class_texts(positive))
    if (
        isinstance(data, np.ndarray)
        and isinstance(target, np.ndarray)
        and np.may_share_memory(data, target)
    ):
        outcome = replace(outcome, target=replace(outcome.target, may_be_column=True))
    return rows, outcome


def class_rules(rows: Rows, outcome: Outcome, found: Found, names: Names) -> Rules:
    consequents = outcome.consequents(found.classes, names.consequents)
    return Rules._of(coded(rows, found), items_of(rows, names), consequents)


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
    """How many rows hold each itemset, in the order given.

    An unknown item gives 0, and the empty itemset the number of rows. Counts below `min_count` are
    pruned and read 0. On a table, an item may be any condition, as a text such as
    "age>30" or as a `Condition`.

    Examples
    --------
    >>> count([["a", "b"], ["a"]], [["a"], ["a", "b"], ["z"], []]).tolist()
    [2, 1, 0, 2]
    """
    run = Run.of(engine, threads, max_results, progress)
    least = 0 if min_count is None else whole("min_count", min_count, 0)
    given = Itemsets(itemsets)
    wanted = Wanted.of(given._vocabulary, given._found.schema, given._found.sets.items)
    return tally_for(data, wanted, run, min_count=least)(given._found.sets, None, False)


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
    engine: Engine = "auto",
    threads: int | None = None,
    max_results: int | None = None,
    progress: Progress = None,
) -> Rules:
    """All the rules whose consequent is a rare class.

    Parameters
    ----------
    target
        A column, an item of baskets, or one label per row.
    positive
        The class, or a list of classes. By default True or 1, or else the rarer of two values.
    min_support, min_count, min_class_support
        Exactly one: the rows that hold a rule, as a share of all rows, a number, or a share of the
        class's rows.
    max_len
        The most items in an antecedent.
    optimal
        Keep a rule only if every shorter antecedent inside it has lower confidence.
    alpha, correction, seed
        Keep only rules that are significant at this family-wise error.

    Examples
    --------
    >>> rows = [["hot", "fail"], ["hot", "fail"], ["hot"], ["cold"], ["cold"]]
    >>> rule = minority_report(rows, "fail", min_count=2)[0]
    >>> rule.antecedent, rule.count, rule.antecedent_count
    (frozenset({'hot'}), 2, 3)
    """
    run = Run.of(engine, threads, max_results, progress)
    options = RuleOptions(
        Threshold.one_of(
            min_support=min_support, min_count=min_count, min_class_support=min_class_support
        ),
        share("min_confidence", min_confidence),
        bound("max_len", max_len),
        bool(optimal),
        0 if alpha is None else significance(alpha),
        choice("correction", correction, CORRECTIONS),
        whole("seed", seed, 0, 2**64 - 1),
    )
    if alpha is None and correction != "bonferroni":
        warn("correction has no effect without alpha: give alpha too, such as 0.05.")
    if not is_labels(target) and (alpha is None or correction == "bonferroni"):
        data = unless_small(data)
    if (partitions := partitions_for(data)) is not None:
        rules = Rules._of(*Job(partitions, run).class_rules(target, class_texts(positive), options))
        wanted = Wanted(rules._vocabulary, rules._found.schema, None)
        return rules._counted_by(
            lambda *asked: tally_for(data, wanted, run, target, rules._found.classes)(*asked)
        )
    rows, outcome = labelled_rows(data, target, positive, Options(run=run), "minority_report")
    rules = class_rules(rows, outcome, *mining.class_rules(rows.data, outcome.target, options, run))
    return rules._counted_by(
        tally_on(rows, outcome.target, rules._vocabulary, rules._found.schema, run)
    )


def frequent_itemsets(
    data: Any,
    *,
    min_support: float | None = None,
    min_count: int | None = None,
    max_len: int | None = None,
    kind: Literal["all", "closed", "maximal"] = "all",
    containing: Any = (),
    method: Literal["growth", "levelwise"] = "growth",
    engine: Engine = "auto",
    threads: int | None = None,
    max_results: int | None = None,
    progress: Progress = None,
) -> Itemsets:
    """The itemsets that reach a threshold, in order of count.

    Parameters
    ----------
    kind
        "closed" keeps those with no superset of the same count, and "maximal" those with no
        frequent superset. Supersets beyond `max_len` count too.
    containing
        Items that every result must have.
    method
        "growth" is FP-growth. "levelwise" counts Apriori's candidates, and gives the same result.

    Examples
    --------
    >>> frequent_itemsets([["a", "b"], ["a", "b"], ["a"]], min_count=2).count.tolist()
    [3, 2, 2]
    """
    run = Run.of(engine, threads, max_results, progress)
    threshold = Threshold.one_of(min_support=min_support, min_count=min_count)
    longest = bound("max_len", max_len)
    which = choice("kind", kind, KINDS)
    levelwise = bool(choice("method", method, ("growth", "levelwise")))
    rows, required = open_rows(data, Options(run=run), "frequent_itemsets"), listed(containing)
    tell_unused(rows)
    query = (
        query_for(rows, Sets.of([len(required)], range(len(required))), Vocabulary(required))
        if required
        else None
    )
    found, names = mining.itemsets(rows.data, threshold, longest, run, which, levelwise, query)
    return Itemsets._of(coded(rows, found), items_of(rows, names))


def association_rules(
    data: Any,
    *,
    min_support: float | None = None,
    min_count: int | None = None,
    min_confidence: float = 0.8,
    max_len: int | None = None,
    engine: Engine = "auto",
    threads: int | None = None,
    max_results: int | None = None,
    progress: Progress = None,
) -> Rules:
    """The rules with any one item as the consequent. `max_len` bounds the antecedent.

    Examples
    --------
    >>> [rule.consequent for rule in association_rules([["a", "b"], ["a"]], min_count=1)]
    ['a']
    """
    run = Run.of(engine, threads, max_results, progress)
    options = RuleOptions(
        Threshold.one_of(min_support=min_support, min_count=min_count),
        share("min_confidence", min_confidence),
        bound("max_len", max_len),
    )
    rows = open_rows(data, Options(run=run), "association_rules")
    tell_unused(rows)
    found, names = mining.association_rules(rows.data, options, run)
    vocabulary = items_of(rows, names)
    return Rules._of(coded(rows, found), vocabulary, vocabulary.items)
