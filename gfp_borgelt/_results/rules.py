"""A list of rules."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from .. import _storage
from .._arguments import Engine, Progress, Run
from .._conditions import Condition, Meanings
from .._counting import Tally, Wanted, query_on
from .._errors import InputError, require
from .._files import FilePath, replacing
from .._items import from_json, to_json
from .._native import queries
from .._native.results import Found, measure
from .._sets import CHUNK, Counts, Floats, Mask, Sets
from .columnar import Columnar, frozen, objects, polars_lists, restore_shared
from .display import rules_table
from .evaluation import recount, unmatched_rate
from .page import page_for
from .plot import draw

_EXTRA_COLUMNS = (
    "recall",
    "odds_ratio",
    "confidence_low",
    "confidence_high",
    "p_value",
    "count",
    "antecedent_count",
)


class _HasConditions:
    """Keeps the conditions out of a rule's fields, which are all plain values."""

    __slots__ = ("_meanings",)
    _meanings: Meanings | tuple[Condition, ...]


@dataclass(frozen=True, slots=True)
class Rule(_HasConditions):
    """One rule. `antecedent_count` rows match it, and `count` of them hold the consequent."""

    antecedent: frozenset[Hashable]
    consequent: Hashable
    count: int
    antecedent_count: int
    support: float
    confidence: float
    lift: float
    recall: float
    p_value: float

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """The antecedent as `Condition` values, in the order of the data's columns."""
        if not hasattr(self, "_meanings"):
            raise AttributeError("Only a rule that comes from a Rules has its conditions.")
        known = self._meanings
        return known if isinstance(known, tuple) else known.of(self.antecedent)

    def __reduce__(self) -> tuple[Any, ...]:
        values = tuple(getattr(self, field.name) for field in fields(self))
        return (_rule, (self.conditions, *values)) if hasattr(self, "_meanings") else (Rule, values)


def _rule(meanings: Meanings | tuple[Condition, ...], *values: Any) -> Rule:
    rule = Rule(*values)
    object.__setattr__(rule, "_meanings", meanings)
    return rule


class Rules(Columnar):
    """Rules in order of confidence, then count. Iterating yields `Rule` records.

    Each measure is a read-only NumPy column. A slice, a boolean mask or an array of positions
    selects some of the rules.
    """

    # Counts in the rows that mined rules came from, for the score of a row that matches none.
    _tally: Tally | None = None

    def __init__(self) -> None:
        raise TypeError("Rules come from minority_report, explain, association_rules or load.")

    def _counted_by(self, tally: Tally | None) -> "Rules":
        self._tally = tally if len(self._found.classes) == 1 and self.weight is None else None
        return self

    def _select(self, key: Any) -> "Rules":
        return super()._select(key)._counted_by(self._tally)

    @cached_property
    def _settled(self) -> Found:
        """With all that a score needs."""
        if self._tally is None:
            return self._found
        return replace(self._found, unmatched_rate=unmatched_rate(self._found, self._tally))

    def __getstate__(self) -> dict[str, Any]:
        return {
            "_found": self._settled,
            "_vocabulary": self._vocabulary,
            "_consequents": self._consequents,
        }

    def __iter__(self) -> Iterator[Rule]:
        """In growing steps, so that looking at the first rule costs no more than one."""
        first = 0
        while first < len(self):
            end = first + min(8 * first + 1, CHUNK)
            yield from self._select(slice(first, end))._records()
            first = end

    def _records(self) -> Iterator[Rule]:
        antecedents = map(frozenset, self._found.sets.as_lists(self._vocabulary.items))
        numbers = (
            self.count,
            self.antecedent_count,
            self.support,
            self.confidence,
            self.lift,
            self.recall,
            self.p_value,
        )
        return map(
            partial(_rule, Meanings(self._found.sets, self._vocabulary, self._found.schema)),
            antecedents,
            self._each_consequent(),
            *(column.tolist() for column in numbers),
        )

    @overload
    def __getitem__(self, key: int) -> Rule: ...
    @overload
    def __getitem__(self, key: slice | list[int] | NDArray[Any]) -> "Rules": ...
    def __getitem__(self, key: Any) -> Any:
        return self._pick(key)

    def _column(self, name: str) -> NDArray[Any]:
        return frozen(getattr(self._found, name))

    def _measure(self, name: str) -> Floats:
        return frozen(measure(self._found, name))

    def _each_consequent(self) -> Iterator[Hashable]:
        return map(self._consequents.__getitem__, self._column("consequent"))

    @property
    def count(self) -> Counts:
        """The rows that hold the antecedent and the consequent."""
        return self._column("count")

    @property
    def antecedent_count(self) -> Counts:
        """The rows that hold the antecedent."""
        return self._column("antecedent_count")

    @property
    def consequent_count(self) -> Counts:
        """The rows that hold the consequent."""
        return frozen(self._found.consequent_count[self._column("consequent")])

    @cached_property
    def support(self) -> Floats:
        """count / total"""
        return self._measure("support")

    @cached_property
    def confidence(self) -> Floats:
        """count / antecedent_count"""
        return self._measure("confidence")

    @cached_property
    def lift(self) -> Floats:
        """The confidence as a multiple of the consequent's base rate."""
        return self._measure("lift")

    @cached_property
    def recall(self) -> Floats:
        """count / consequent_count"""
        return self._measure("recall")

    @cached_property
    def leverage(self) -> Floats:
        """The support, less what independence would give."""
        return self._measure("leverage")

    @cached_property
    def conviction(self) -> Floats:
        """(1 - base rate) / (1 - confidence)"""
        return self._measure("conviction")

    @cached_property
    def odds_ratio(self) -> Floats:
        """The odds of the consequent with the antecedent, over those without it."""
        return self._measure("odds_ratio")

    @cached_property
    def confidence_low(self) -> Floats:
        """The lower end of Wilson's 95% interval for the confidence."""
        return self._measure("confidence_low")

    @cached_property
    def confidence_high(self) -> Floats:
        """The upper end of that interval."""
        return self._measure("confidence_high")

    @cached_property
    def p_value(self) -> Floats:
        """Fisher's one-sided p-value, not corrected for the search."""
        return self._measure("p_value")

    @property
    def covered(self) -> Floats | None:
        """From `explain`: the share of the class that each rule or one above it matches."""
        return None if self._found.covered is None else self._found.covered / self.consequent_count

    @property
    def reached(self) -> Floats | None:
        """From `explain`: the share of all rows that each rule or one above it matches."""
        return None if self._found.reached is None else self._found.reached / max(self.total, 1)

    @property
    def weight(self) -> Floats | None:
        """From `explain`: what each rule adds to the log-odds of a row that matches it."""
        return None if self._found.weight is None else self._column("weight")

    @property
    def intercept(self) -> float | None:
        """From `explain`: the log-odds of a row that matches no rule."""
        return self._found.intercept

    @property
    def holdout(self) -> "Rules | None":
        """From `explain` with `holdout`: the same rules, counted on the held-out rows."""
        held = self._found.holdout
        return self._of(held, self._vocabulary, self._consequents) if held else None

    def _scoring(self) -> Found:
        if len(self._found.classes) != 1:
            raise InputError(
                "A score needs rules for one class: use explain, or minority_report with one "
                "positive value."
            )
        if self._settled.weight is None and self._settled.unmatched_rate is None:
            raise InputError(
                "These rules were saved without the rate among rows that match none: call "
                "evaluate on labelled rows first, and score with its result."
            )
        return self._settled

    def score(self, data: Any) -> Floats:
        run, found = Run(progress=None), self._scoring()
        wanted = Wanted.of(self._vocabulary, found.schema, found.sets.items)
        rows, query = query_on(data, wanted, found.sets, None, run, "score")
        return queries.score(rows.data, query, found, run)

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
        """The same rules in the same order, counted on other rows with the original bins.

        Class rules need `target`. `positive` names the classes if the new labels write them in
        another way. Association rules take neither.
        """
        found, tally = recount(
            self, data, target, positive, Run.of(engine, threads, max_results, progress)
        )
        return self._of(found, self._vocabulary, self._consequents)._counted_by(tally)

    def matches(self, data: Any) -> Mask:
        """A boolean array of rows by rules: whether the row holds the rule's antecedent."""
        run = Run(progress=None)
        wanted = Wanted.of(self._vocabulary, self._found.schema, self._found.sets.items)
        rows, query = query_on(data, wanted, self._found.sets, None, run, "matches")
        return queries.match(rows.data, query, run)

    def _columns(self, antecedents: Any, consequents: Any) -> dict[str, Any]:
        with np.errstate(invalid="ignore"):
            supports = {
                "antecedent support": self.antecedent_count / self.total,
                "consequent support": self.consequent_count / self.total,
            }
        names = (
            "support",
            "confidence",
            "lift",
            "leverage",
            "conviction",
            *_EXTRA_COLUMNS,
            *(() if self.covered is None else ("covered",)),
        )
        return {"antecedents": antecedents, "consequents": consequents, **supports} | {
            name: getattr(self, name) for name in names
        }

    def to_pandas(self) -> Any:
        """A frame with mlxtend's columns and names, and the other measures after them."""
        pandas = require("pandas", "to_pandas")
        consequents = objects(frozenset([item]) for item in self._consequents)[
            self._column("consequent")
        ]
        return pandas.DataFrame(
            self._columns(
                pandas.Series(self._frozensets(), dtype=object),
                pandas.Series(consequents, dtype=object),
            )
        )

    def to_polars(self) -> Any:
        """The same columns, with antecedents and consequents as lists."""

        polars = require("polars", "to_polars")
        heads = Sets(np.arange(len(self) + 1), self._column("consequent"))
        return polars.DataFrame(
            self._columns(
                polars_lists(polars, self._found.sets, self._vocabulary.items),
                polars_lists(polars, heads, self._consequents),
            )
        )

    def to_html(self, path: FilePath) -> None:
        """Writes one self-contained page: the top rules, a picture, and a sortable table."""
        with replacing(path) as stream:
            stream.write(page_for(self).encode())

    def plot(self, ax: Any = None) -> Any:
        """Draws confidence against recall with Matplotlib, and returns the axes."""
        return draw(self, ax)

    def save(self, path: FilePath) -> None:
        """Writes a file that `gfp.load` opens."""
        stored, arrays = self._stored()
        stored |= {
            "consequents": [to_json(item) for item in self._consequents],
            "classes": self._found.classes,
        }
        more = {
            name: getattr(self._found, name)
            for name in ("antecedent_count", "consequent", "consequent_count", "covered")
        }
        _storage.save(path, "rules", stored, {**arrays, **more})

    def _repr_html_(self) -> str:
        return rules_table(self)


def restore_rules(saved: _storage.Saved) -> Rules:
    found, vocabulary = restore_shared(saved)
    consequents, size = [from_json(item) for item in saved.fields["consequents"]], len(found.sets)
    classes = tuple(map(str, saved.fields["classes"]))
    consequent = saved.codes("consequent", size, len(consequents))
    sizes = saved.counts("consequent_count", len(consequents), found.total)
    matched = saved.counts("antecedent_count", size, found.total)
    count = saved.counts("count", size, np.minimum(matched, sizes[consequent]))
    _storage.expect((matched - count <= found.total - sizes[consequent]).all(), "counts")
    _storage.expect(len(consequents) == (len(classes) or len(vocabulary)), "consequents")
    covered = saved.counts("covered", size, found.total) if saved.has("covered") else None
    found = replace(
        found,
        antecedent_count=matched,
        consequent=consequent,
        consequent_count=sizes,
        classes=classes,
        covered=covered,
    )
    return Rules._of(found, vocabulary, consequents)
