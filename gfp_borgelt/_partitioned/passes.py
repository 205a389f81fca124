"""One call on partitioned data. The library decides the passes, and a driver makes them."""

import re
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from .._arguments import Run, Threshold
from .._errors import GFPError, InputError, warn
from .._input.convert import tell_unused
from .._input.naming import as_items, items_of, query_for
from .._input.targets import Outcome, is_labels, outcome_for
from .._items import Vocabulary, from_name, to_name
from .._native import partitions as native
from .._native.data import Data
from .._native.mining import RuleOptions
from .._native.queries import Query, Target
from .._native.results import Found
from .._schema import Schema
from .._sets import Counts
from .partitions import Feed, LabelColumn, Partitions, PerRow, Summary, Tally, View, Work


class Job:
    def __init__(self, partitions: Partitions, run: Run, origin: Schema | None = None) -> None:
        options = partitions.options
        if origin is not None and options.schema.missing is None:
            options = replace(options, schema=replace(options.schema, missing=origin.missing))
        if origin is not None and origin.layout == "table" and options.schema.layout == "any":
            options = replace(options, schema=replace(options.schema, layout="table"))
        self._partitions, self._run, self._origin, self._options = partitions, run, origin, options
        self._stamp = partitions.stamp()
        self._sample = partitions.sample(options)
        self._view: View | None = None
        self.class_memory = partitions.memory // 3
        self.spools = partitions.is_text()

    def _fold(self, work: Work) -> Any:
        result = self._partitions.fold(work, self._options)
        if isinstance(result, GFPError):
            raise result
        if self._partitions.stamp() != self._stamp:
            raise InputError(
                "A file changed while it was being read: run again on a copy that stays the same."
            )
        return result

    def summarise(self, target: Target, add: Callable[[Data, Run], object]) -> None:
        if self._partitions.is_local:
            self._fold(Feed(self._run, self._view, add))
        else:
            add(self._fold(Summary(self._run, self._view, target, self.class_memory)), self._run)

    def tally(self, query: Query) -> Counts:
        counts, notes = self._fold(Tally(self._run, self._view, query))
        for note in () if query.positive_only else notes:
            warn(note)
        return counts  # type: ignore[no-any-return]

    def _is_table(self) -> bool:
        return self._sample is not None and self._sample.data.is_table

    def _is_beside(self, target: Any) -> bool:
        return (
            self._sample is not None
            and self._sample.beside is not None
            and target in self._sample.beside.labels
        )

    def _outcome(self, target: Any, positive: tuple[str, ...]) -> Outcome:
        if target is None or is_labels(target):
            raise InputError(
                "One label per row is not offered for partitioned data: "
                "give a column or an item as the target."
            )
        if self._sample is not None and self._is_table():
            if target not in self._sample.labels and re.search(
                r"[<>]=? *[pP][\d.]+ *$", str(target)
            ):
                raise InputError(
                    "A percentile is not offered as the target of data that is read in parts: "
                    "give a value."
                )
            return outcome_for(self._sample, target, positive)
        if not self._is_beside(target):
            return Outcome(Target(name=to_name(target), positive=positive), target, is_item=True)
        if len(positive) > 1:
            raise InputError(
                "Several classes at once are not offered for a partitioned list-valued column: "
                "mine them one at a time."
            )
        # A pass over the labels alone settles the class. No item is frequent enough to be counted.
        self._view = LabelColumn(target)
        alone = RuleOptions(Threshold("min_count", 1), 0, 1)
        (name,) = native.class_rules(
            self, Target(name=str(target), positive=positive), alone, self._run
        )[0].classes
        self._view = LabelColumn(target, name)
        return Outcome(Target(name=LabelColumn.marker), f"{target}={name}", is_item=True)

    def class_rules(
        self, target: Any, positive: tuple[str, ...], options: RuleOptions
    ) -> tuple[Found, Vocabulary, list[Hashable]]:
        outcome = self._outcome(target, positive)
        if self._sample is not None:
            tell_unused(self._sample, target)
        found, names = native.class_rules(self, outcome.target, options, self._run)
        if self._sample is not None and found.schema is not None:
            sample = replace(
                self._sample,
                missing=self._sample.missing
                if (missing := self._options.schema.missing) is None
                else missing,
            )
            found = replace(found, schema=sample.coded(found.schema))
            return (
                found,
                items_of(self._sample, names),
                outcome.consequents(found.classes, names.consequents),
            )
        vocabulary = Vocabulary([from_name(name) for name in names.items or ()])
        if isinstance(self._view, LabelColumn):
            return (
                replace(found, classes=(str(self._view.positive),)),
                vocabulary,
                [outcome.subject],
            )
        return found, vocabulary, [from_name(name) for name in names.consequents]

    def _named(self, asked: Query, vocabulary: Vocabulary) -> Query:
        if self._sample is not None and self._is_table():
            names, schema = query_for(self._sample, asked.sets, vocabulary).names, self._origin
        else:
            names, schema = [to_name(item) for item in as_items(vocabulary.items)], Schema()
        return replace(asked, names=names, schema=schema)

    def per_row(self, rules: Found, vocabulary: Vocabulary, is_score: bool) -> Any:
        work = PerRow(
            self._run, None, self._named(Query(rules.sets), vocabulary), rules if is_score else None
        )
        return self._partitions.per_row(work, self._options)

    def count(
        self,
        asked: Query,
        vocabulary: Vocabulary,
        target: Any,
        only: str | None,
        classes: tuple[str, ...],
    ) -> Counts:
        """Among the labelled rows, or those of the class `only`."""
        query = self._named(asked, vocabulary)
        if target is not None and not is_labels(target) and self._is_beside(target):
            self._view = LabelColumn(target, only or classes[0])
            query = replace(
                query, target=Target(name=LabelColumn.marker), positive_only=only is not None
            )
        elif target is not None:
            query = replace(
                query,
                target=self._outcome(target, (only,) if only else classes).target,
                positive_only=only is not None,
            )
        return native.count(self, query, self._run) if len(query.sets) else np.zeros(0, np.int64)
