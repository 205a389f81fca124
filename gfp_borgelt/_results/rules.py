"""A list of rules."""

from collections.abc import Iterator
from dataclasses import fields, replace
from functools import partial
from typing import Any, overload

from numpy.typing import NDArray

from .. import _storage
from .._arguments import Engine, Progress, Run, whole
from .._conditions import ConditionLookup
from .._errors import InputError, warn
from .._files import FilePath, replacing
from .._native import results as native
from .._native.results import Result
from .._operations import applying
from .._operations.targets import class_texts
from .._sets import CHUNK
from . import dialects, saving, selecting
from .display import rules_table
from .measured import Measured
from .plot import Kind, draw
from .rule import Rule, rule_with

__all__ = ["Rule", "Rules", "restore_rules"]  # earlier pickles look for Rule here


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

    def _with_score(self) -> Result:
        found = self._found.with_unmatched_rate()
        if found.unmatched_rate is None and found.overlaps is not None:
            warn(
                "These rules are a selection from a long list, so a row that matches none gets the "
                "class's overall rate. For its exact rate, score with the result of evaluate."
            )
            found = replace(found, unmatched_rate=found.base_rate)
        native.require_score(found)
        return found

    def __getstate__(self) -> dict[str, Any]:
        """Without the measures, which are computed again when they are asked for."""
        return {name: getattr(self, name) for name in ("_found", "_vocabulary", "_consequents")}

    def __iter__(self) -> Iterator[Rule]:
        """In growing steps, so that looking at the first rule costs no more than one."""
        first = 0
        while first < len(self):
            end = first + min(8 * first + 1, CHUNK)
            yield from self._select(slice(first, end))._records()
            first = end

    def _records(self) -> Iterator[Rule]:
        antecedents = map(frozenset, self._found.sets.as_lists(self._vocabulary.items))
        numbers = [getattr(self, field.name).tolist() for field in fields(Rule)[2:]]
        conditions = ConditionLookup(self._found.sets, self._vocabulary, self._found.schema)
        consequents = map(self._consequents.__getitem__, self._column("consequent"))
        return map(partial(rule_with, conditions), antecedents, consequents, *numbers)

    @overload
    def __getitem__(self, key: int) -> Rule: ...
    @overload
    def __getitem__(self, key: slice | list[int] | NDArray[Any]) -> "Rules": ...
    def __getitem__(self, key: Any) -> Any:
        return self._pick(key)

    @property
    def holdout(self) -> "Rules | None":
        """From `explain` with `holdout`: the same rules, counted on the held-out rows."""
        held = self._found.holdout
        return self._of(held, self._vocabulary, self._consequents) if held else None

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

    def matches(self, data: Any) -> Any:
        """Find which rows match which rules.

        Parameters
        ----------
        data
            Rows in any form. They need only the columns that the rules use.

        Returns
        -------
        numpy.ndarray
            Booleans, with a row for each row of the data and a column for each rule. A Dask frame
            gives a lazy frame of the columns rule_1, rule_2 and so on, and a Spark frame comes back
            with those columns added.

        Examples
        --------
        >>> rules = gfp.explain("examples/machines.csv", "failure")
        >>> rules.matches("examples/machines.csv").shape
        (5000, 3)
        """
        return applying.per_row(data, self._lookup(), self._found, is_score=False)

    def score(self, data: Any) -> Any:
        """Estimate the probability of the class for each row.

        For rules from `explain`, it is the logistic function of `intercept` plus the `weight` of
        each rule that the row matches. For mined rules, it is the best confidence that the row
        matches, or else the class's rate among the rows that matched no rule.

        Parameters
        ----------
        data
            Rows in any form. They need only the columns that the rules use.

        Returns
        -------
        numpy.ndarray
            One float64 for each row. A Dask frame gives a lazy series, and a Spark frame comes back
            with the column score added.

        Examples
        --------
        >>> rules = gfp.explain("examples/machines.csv", "failure")
        >>> rules.score("examples/machines.csv").mean().round(4).item()
        0.0364
        """
        return applying.per_row(data, self._lookup(), self._with_score(), is_score=True)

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

    def sql(self, dialect: str | None = None) -> list[str]:
        """Write each rule as a condition for a WHERE clause.

        Parameters
        ----------
        dialect
            A database that sqlglot knows, such as "duckdb", "postgres", "sqlite", "spark",
            "bigquery" or "snowflake". This needs the `sql` extra. By default it is standard SQL.

        Returns
        -------
        list of str
            One expression for each rule, which is true in the rows that `matches` marks.

        Examples
        --------
        >>> rules = gfp.explain("examples/machines.csv", "failure")
        >>> print(rules.sql()[1])
        "material" = 'titanium' AND "wear" > 200
        """
        return dialects.translated(native.as_sql(self._found, self._names(), False), dialect)

    def score_sql(self, dialect: str | None = None) -> str:
        """Write `score` as one SQL expression.

        Parameters
        ----------
        dialect
            As for `sql`.

        Returns
        -------
        str
            An expression that gives each row's score.

        Examples
        --------
        >>> rules = gfp.explain("examples/machines.csv", "failure")
        >>> query = f"SELECT *, {rules.score_sql()} AS risk FROM machines"
        """
        return dialects.translated(native.as_sql(self._with_score(), self._names(), True), dialect)[
            0
        ]

    def to_html(self, path: FilePath) -> None:
        """Write a report: one page that loads nothing, and that you can send to someone.

        Parameters
        ----------
        path
            The file, which is replaced only once the new one is complete.

        Examples
        --------
        >>> gfp.explain("examples/machines.csv", "failure").to_html("report.html")
        """
        with replacing(path) as stream:
            native.write(self._found, self._names(), "html", stream)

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

    def save(self, path: FilePath) -> None:
        """Write a file that `gfp.load` opens, as do `gfp evaluate` and `gfp score`.

        Parameters
        ----------
        path
            The file, which is replaced only once the new one is complete.

        Examples
        --------
        >>> gfp.explain("examples/machines.csv", "failure").save("saved.gfp")
        >>> len(gfp.load("saved.gfp"))
        3
        """
        fields, arrays = self._stored()
        more_fields, more_arrays = saving.stored(
            self._found.with_unmatched_rate(), self._consequents
        )
        _storage.save(path, "rules", fields | more_fields, {**arrays, **more_arrays})

    def _repr_html_(self) -> str:
        return rules_table(self)


def restore_rules(saved: _storage.Saved) -> Rules:
    return Rules._of(*saving.restored(saved))
