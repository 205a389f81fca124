"""Turning each batch into rows over one growing list of items, with the first batch's coding."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._blocks.block import Block, Encoded, Options
from .._blocks.frames import Frame
from .._blocks.naming import items_of
from .._coding import MAX_UNBINNED, Coding, Plan
from .._conditions import conditions_of
from .._errors import InputError, warn
from .._items import Vocabulary, sort_order
from .._native import grammar, mining
from .._native.results import Names, Result
from .._operations.targets import Outcome, outcome_for
from .._sets import NO_ITEM, Codes, Counts, Sets
from .._sources.opening import open_source

# Bins fitted on fewer rows than this are mostly chance.
MIN_FITTING_ROWS = 100


@dataclass(frozen=True, eq=False)
class Batch:
    rows: Sets
    weights: Counts | None
    classes: Codes | None  # per row, as gfp_data_rows gives them


@dataclass(frozen=True, eq=False)
class Encoding:
    """What the batches so far have settled."""

    vocabulary: Vocabulary = field(default_factory=lambda: Vocabulary([]))
    schema: Coding | None = None
    classes: tuple[str, ...] = ()
    consequents: tuple[Hashable, ...] = ()
    n_values: Counter[str | None] | None = None  # the items of each column, once they are counted

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        vars(self).update(vars(self.migrated()))

    def migrated(self) -> "Encoding":
        """Items of format version 1 had no quotes, and must now read as those to come will."""
        if (
            self.schema is None
            or (coding := self.schema.migrated(self.vocabulary.items)) is self.schema
        ):
            return self
        items = [
            each.value if each.column is None else each._printed(quoted=False)
            for each in conditions_of(list(self.vocabulary.items), coding)
        ]
        plans = tuple(replace(plan, is_version_1=False) for plan in coding.plans)
        return replace(self, vocabulary=Vocabulary(items), schema=replace(coding, plans=plans))

    def _counted(self) -> Counter[str | None]:
        if self.n_values is not None or self.schema is None:
            return self.n_values or Counter()
        return Counter(grammar.columns_of(list(map(str, self.vocabulary.items)), self.schema))

    def _coding_for(self, asked: Coding) -> Coding:
        """A column that has had no value yet is fitted later."""
        assert self.schema is not None
        counted = self._counted()
        own = {plan.name: plan for plan in asked.plans}
        plans = (
            own.get(plan.name, Plan(plan.name, "guessed"))
            if plan.role == "number" and not counted[plan.name]
            else plan
            for plan in self.schema.plans
        )
        # One-hot was a guess unless it was asked for, so a value other than 0 and 1 is refused.
        is_guess = self.schema.layout == "baskets" or self.schema.layout == "onehot" != asked.layout
        return replace(
            self.schema,
            layout="columns" if is_guess else self.schema.layout,
            bins=asked.bins,
            plans=tuple(plans),
        )

    def _in_known_zones(self, items: Sequence[Hashable]) -> Sequence[Hashable]:
        """One instant is one item, whichever zone a batch writes it in."""
        plans = self.schema.plans if self.schema else ()
        if not any(plan.type == "time" and plan.role == "number" for plan in plans):
            return items
        zoned = [
            item for item in (*items, *self.vocabulary.items) if str(item)[-6:-5] in ("+", "-")
        ]
        conditions = dict(zip(zoned, conditions_of(zoned, self.schema), strict=True))
        earliest = {conditions[item]: item for item in zoned}
        return [earliest[conditions[item]] if item in conditions else item for item in items]

    def _tell_poor_fit(self, later: "Encoding", asked: Coding, n_rows: int) -> None:
        stated = {plan.name for plan in asked.plans if plan.role != "guessed"}
        before, after = self._counted(), later._counted()
        for plan in later.schema.plans if later.schema and asked.bins >= 0 else ():
            if plan.name in stated:
                continue
            if plan.role == "binned" and not before[plan.name] and n_rows < MIN_FITTING_ROWS:
                warn(
                    f"The bins of column {plan.name!r} are fitted on only {n_rows} rows, and stay "
                    "as they are: start with a larger batch, or give the edges in bins."
                )
            if (
                plan.role == "number"
                and 0 < before[plan.name] <= max(MAX_UNBINNED, asked.bins) < after[plan.name]
            ):
                warn(
                    f"Column {plan.name!r} had too few values in the first batch to be binned or "
                    "left out, so each value is an item: start with a larger batch, or give its "
                    "edges in bins."
                )

    def _load(self, batch: Any, options: Options) -> Block:
        frame = Frame.of(batch)
        if (
            self.schema is not None
            and options.schema.layout == "any"
            and not isinstance(batch, Encoded)
        ):
            options = replace(options, schema=replace(options.schema, layout="columns"))
        source = open_source(batch, replace(options, is_portable=frame is not None))
        rows = source.only_block("IncrementalMiner")
        if rows.data.n_rows == 0 or (
            self.schema is None and not (rows.data.is_table and len(self.vocabulary))
        ):
            return rows
        expected = sorted(plan.name for plan in self.schema.plans) if self.schema else []
        if not rows.data.is_table or sorted(rows.data.names) != expected:
            raise InputError(
                "Every batch must be like the first, which "
                f"{f'has the columns {expected}' if expected else 'is baskets'}."
            )

        coding = self._coding_for(replace(rows.data.schema, layout=options.schema.layout))
        return replace(rows, data=rows.data.derived(None, coding))

    def _label(
        self, rows: Block, target: Any, positive: tuple[str, ...]
    ) -> tuple[Result, Names, Outcome]:
        outcome = outcome_for(rows, target, self.classes or positive, must_occur=False)
        is_settled = bool(outcome.target.positive) or outcome.is_item
        if not is_settled:
            zeros = mining.rows(
                rows.data, replace(outcome.target, positive=("0",)), partial=True, quiet=True
            )[0]
            is_settled = zeros.consequent_count[0] == zeros.total
        return *mining.rows(rows.data, outcome.target, partial=is_settled), outcome

    def encode(
        self, batch: Any, options: Options, target: Any, positive: tuple[str, ...]
    ) -> tuple["Encoding", Batch | None]:
        rows = self._load(batch, replace(options, target=target))
        if rows.data.total == 0:
            return self, None
        settled = self
        if target is None:
            found, names = mining.rows(rows.data, None, partial=True)
        else:
            found, names, outcome = self._label(rows, target, positive)
            # A class is written as it is in the first batch that has it.
            if not self.classes or (found.consequent_count > 0).all():
                settled = replace(
                    self,
                    classes=found.classes,
                    consequents=tuple(outcome.consequents(found.classes, names.consequents)),
                )
        items = items_of(rows, names).items
        items = self._in_known_zones(items)
        numbers = self.vocabulary.numbers_of(items)
        is_target = np.arange(len(items)) == (
            outcome.target.item if target is not None else NO_ITEM
        )
        fresh = np.flatnonzero((numbers == NO_ITEM) & ~is_target)
        numbers[fresh] = len(self.vocabulary) + np.arange(len(fresh))
        new_items = [items[k] for k in fresh.tolist()]
        schema, n_values = rows.coded(found.schema), None
        if schema is not None:
            fitted = {plan.name: plan for plan in schema.plans}
            schema = replace(
                self.schema or schema,
                plans=tuple(fitted[plan.name] for plan in (self.schema or schema).plans),
            )
            n_values = self._counted() + Counter(
                grammar.columns_of(list(map(str, new_items)), schema)
            )
        vocabulary = self.vocabulary.plus(new_items) if new_items else self.vocabulary
        settled = replace(settled, vocabulary=vocabulary, schema=schema, n_values=n_values)
        self._tell_poor_fit(
            settled, rows.data.schema if self.schema is None else options.schema, rows.data.total
        )
        return settled, Batch(found.sets.recoded(numbers), rows.data.weights, found.consequent)

    def fresh_numbers(self) -> tuple[Codes, Vocabulary]:
        """Each item's number in a run over all the rows at once, which decides ties."""
        items = self.vocabulary.items
        if self.schema is None:
            order = sort_order(items)
        else:
            order = grammar.item_order(list(map(str, items)), self.schema).tolist()
        return np.argsort(order).astype(np.uint32), Vocabulary([items[k] for k in order])
