"""What Rules and Segments share: each is a list of conditions that rows may match."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from .._conditions import ConditionLookup
from .._errors import warn
from .._files import FilePath, replacing
from .._native import results as native
from .._native.results import Result
from .._operations import applying
from .._sets import Mask
from . import dialects
from .columnar import Columnar

Same = TypeVar("Same", bound="Matching")


class Matching(Columnar):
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

    def _antecedents(self) -> Iterator[frozenset[Hashable]]:
        return map(frozenset, self._found.sets.as_lists(self._vocabulary.items))

    def _condition_lookup(self) -> ConditionLookup:
        return ConditionLookup(self._found.sets, self._vocabulary, self._found.schema)

    @property
    def holdout(self: Same) -> Same | None:
        """From a search with `holdout`: the same list, with the figures of the held-out rows."""
        held = self._found.holdout
        return self._of(held, self._vocabulary, self._consequents) if held else None

    @property
    def held_up(self) -> Mask | None:
        """From a search with `holdout`: whether each kept half of its lead in the held-out rows."""
        return native.held_up(self._found) if self._found.holdout else None

    def matches(self, data: Any) -> Any:
        """Find which rows match which rules or segments.

        Parameters
        ----------
        data
            Rows in any form. They need only the columns that the conditions use.

        Returns
        -------
        numpy.ndarray
            Booleans, with a row for each row of the data and a column for each rule or segment. A
            Dask frame gives a lazy frame of the columns rule_1, rule_2 and so on, and a Spark frame
            comes back with those columns added.

        Examples
        --------
        >>> rules = gfp.explain("examples/machines.csv", "failure")
        >>> rules.matches("examples/machines.csv").shape
        (5000, 3)
        """
        return applying.per_row(data, self._lookup(), self._found, is_score=False)

    def score(self, data: Any) -> Any:
        """Estimate the probability of the class, or the metric, for each row.

        For rules from `explain`, it is the logistic function of `intercept` plus the `weight` of
        each rule that the row matches. For mined rules, it is the best confidence that the row
        matches, or else the class's rate among the rows that matched no rule. For segments from
        `explain`, it is `intercept` plus the `weight` of each segment that the row is in.

        Parameters
        ----------
        data
            Rows in any form. They need only the columns that the conditions use.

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

    def sql(self, dialect: str | None = None) -> list[str]:
        """Write each rule or segment as a condition for a WHERE clause.

        Parameters
        ----------
        dialect
            A database that sqlglot knows, such as "duckdb", "postgres", "sqlite", "spark",
            "bigquery" or "snowflake". This needs the `sql` extra. By default it is standard SQL.

        Returns
        -------
        list of str
            One expression for each, which is true in the rows that `matches` marks.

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
