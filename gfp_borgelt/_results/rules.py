"""A list of rules."""

from collections.abc import Iterator
from dataclasses import fields, replace
from functools import partial
from typing import Any, overload

from numpy.typing import NDArray

from .._arguments import Engine, Progress, Run, whole
from .._errors import InputError
from .._operations import applying
from .._operations.targets import class_texts
from .._sets import CHUNK
from . import selecting
from .display import rules_table
from .measured import Measured
from .plot import Kind, draw
from .rule import Rule, with_conditions

__all__ = ["Rule", "Rules"]  # earlier pickles look for Rule here


class Rules(Measured):
    """Rules, by default in order of confidence and then count. Iterating yields `Rule` records.

    Each measure is a read-only NumPy column. A slice, a boolean mask or an array of positions
    selects some of the rules.

    Examples
    --------
    >>> rules = gfp.explain("examples/machines.csv", "failure")
    >>> len(rules), len(rules[rules.confidence > 0.8])
    (3, 1)
    """

    def __init__(self) -> None:
        raise TypeError("Rules come from minority_report, explain, association_rules or load.")

    def __iter__(self) -> Iterator[Rule]:
        """In growing steps, so that looking at the first rule costs no more than one."""
        first = 0
        while first < len(self):
            end = first + min(8 * first + 1, CHUNK)
            yield from self._select(slice(first, end))._records()
            first = end

    def _records(self) -> Iterator[Rule]:
        numbers = [getattr(self, field.name).tolist() for field in fields(Rule)[2:]]
        consequents = map(self._consequents.__getitem__, self._column("consequent"))
        record = partial(with_conditions, Rule, self._condition_lookup())
        return map(record, self._antecedents(), consequents, *numbers)

    @overload
    def __getitem__(self, key: int) -> Rule: ...
    @overload
    def __getitem__(self, key: slice | list[int] | NDArray[Any]) -> "Rules": ...
    def __getitem__(self, key: Any) -> Any:
        return self._pick(key)

    def filter(self, antecedent: Any = None, consequent: Any = None) -> "Rules":
        """Keep the rules whose sides hold the given items.

        Parameters
        ----------
        antecedent
            An item or a condition, or a list of them, which must all be in the antecedent.
        consequent
            The item or class that the rules must predict.

        Returns
        -------
        Rules
            Those rules, in the same order.

        Examples
        --------
        >>> baskets = [["tea", "jam"], ["tea", "jam", "bun"], ["tea", "bun"], ["ice"]]
        >>> rules = gfp.association_rules(baskets, min_count=1, min_confidence=0.5)
        >>> [rule.consequent for rule in rules.filter(antecedent=["bun", "jam"])]
        ['tea']
        """
        return self._select(selecting.with_sides(self, antecedent, consequent))

    def recommend(self, basket: Any, n: int = 5) -> "Rules":
        """Choose the items that go best with a basket.

        An item's best rule is the first of these rules that predicts it and that the basket
        matches. So the choice is by confidence, unless `by` or `sort` changed their order.

        Parameters
        ----------
        basket
            The items that the basket has.
        n
            The most items to recommend.

        Returns
        -------
        Rules
            The best rule for each item that the basket lacks, with that item as its consequent.

        Examples
        --------
        >>> baskets = [["tea", "jam"], ["tea", "jam", "bun"], ["tea", "bun"], ["ice"]]
        >>> rules = gfp.association_rules(baskets, min_count=1, min_confidence=0.5)
        >>> [rule.consequent for rule in rules.recommend(["jam"])]
        ['tea', 'bun']
        """
        return self._select(selecting.best_for(self, basket)[: whole("n", n, 0)])

    def evaluate(
        self,
        data: Any,
        target: Any = None,
        *,
        positive: Any = None,
        engine: Engine = "auto",
        threads: int | None = None,
        max_results: int | None = None,
        progress: Progress = None,
    ) -> "Rules":
        """Count the same rules on other rows, to see whether they hold there.

        Parameters
        ----------
        data
            Rows in any form. They are read with the original bins and types.
        target
            For class rules, the outcome in these rows: a column, a condition, an item, or one label
            for each row. Ordinary rules take none. The condition that the rules were found
            for keeps its value, so "cost>p90" is not worked out again on these rows.
        positive
            The classes, if these labels write them in another way.
        engine, threads, max_results, progress
            How to run, as for `count`.

        Returns
        -------
        Rules
            The same rules in the same order, with the counts and measures of these rows.

        Examples
        --------
        >>> rules = gfp.explain("examples/machines.csv", "failure")
        >>> rules.evaluate("examples/machines.csv", "failure").total
        5000
        """
        run, found = Run.of(engine, threads, max_results, progress), self._found
        classes = class_texts(positive) or found.classes
        if found.classes and target is None:
            raise InputError("These are class rules: pass the target of the new data.")
        if len(classes) != len(found.classes):
            raise InputError(
                f"These rules have {len(found.classes)} class(es): give as many positive values."
            )
        lookup = self._lookup([] if classes else found.consequent)
        asked = replace(found, classes=classes)
        found, renamed = applying.evaluate(data, lookup, asked, target if classes else None, run)
        return self._of(found, self._vocabulary, renamed or self._consequents)

    def plot(self, ax: Any = None, kind: Kind = "scatter") -> Any:
        """Draw the rules with Matplotlib. This needs the `plot` extra.

        Parameters
        ----------
        ax
            The axes to draw on. By default a new figure is made.
        kind
            "scatter" shows each rule's confidence against its recall. "bars" shows the first
            rules' rates. "coverage" shows what each rule from `explain` adds. "graph" and "matrix"
            show which items go together.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> rules = gfp.explain("examples/machines.csv", "failure")
        >>> rules.plot(kind="bars").figure.savefig("bars.png")
        """
        return draw(self, ax, kind)

    def _repr_html_(self) -> str:
        return rules_table(self)
