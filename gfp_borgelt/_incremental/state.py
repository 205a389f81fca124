"""All that a miner holds. Nothing in it changes: adding a batch makes a new state."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._arguments import LARGEST_INT64, Run, Threshold
from .._blocks.block import Options
from .._errors import InputError
from .._native import mining
from .._native.data import Data
from .._native.queries import with_overlaps
from .._native.results import Result
from .._sets import NO_ITEM, Codes
from . import tracker as tracking
from .encoding import Batch, Encoding
from .history import History, block_of
from .tracker import Tracker

DEFAULT_MAX_RESULTS = 20_000_000


@dataclass(frozen=True, eq=False)
class Settings:
    threshold: Threshold
    max_len: int
    target: Any
    positive: tuple[str, ...]
    min_confidence: float
    options: Options
    run: Run


@dataclass(frozen=True, eq=False)
class Group:
    """The rows that are mined, which are those of one class or else all, and their itemsets."""

    rows: History = field(default_factory=History)
    tracker: Tracker | None = None  # None until there are enough rows to mine


def _block(batch: Batch, selected: Any, n_items: int) -> Data:
    if selected is None or selected.all():
        return block_of(batch.rows, batch.weights, n_items)
    weights = None if batch.weights is None else batch.weights[selected]
    return block_of(batch.rows.take(np.flatnonzero(selected)), weights, n_items)


@dataclass(frozen=True, eq=False)
class State:
    settings: Settings
    encoding: Encoding = field(default_factory=Encoding)
    rows: History = field(default_factory=History)  # all that have a label
    groups: tuple[Group, ...] = ()

    @property
    def n_items(self) -> int:
        return len(self.encoding.vocabulary)

    def threshold_for(self, group: Group) -> int:
        return mining.least_count(self.settings.threshold, self.rows.total, group.rows.total)

    def started(self, group: Group) -> Group:
        """With a tracker, mined afresh if it had none."""
        if group.tracker is not None:
            return group
        run = self.settings.run
        tracker = tracking.start(
            group.rows, self.threshold_for(group), self.settings.max_len, self.n_items, run
        )
        if self.settings.target is not None:
            tracker = replace(tracker, matched=self.rows.count(tracker.sets, self.n_items, run))
        return Group(group.rows, tracker)

    def _advanced(self, old: Group, own: Data, labelled: Data) -> Group:
        """`self` already has the new rows."""
        settings, n_items = self.settings, self.n_items
        group = Group(self.rows if settings.target is None else old.rows.plus(own, n_items))
        threshold = self.threshold_for(group)
        if old.tracker is None:
            # While a share comes to one row, every subset of every row is frequent.
            return (
                group
                if threshold == 1 and settings.threshold.name != "min_count"
                else self.started(group)
            )
        limit = settings.run.max_results or DEFAULT_MAX_RESULTS
        tracker, kept = tracking.advance(
            old.tracker, old.rows, own, threshold, settings.max_len, n_items, settings.run, limit
        )
        if np.count_nonzero(tracker.counts >= threshold) > limit:
            raise tracking.too_many(limit)
        if settings.target is not None:
            updated = old.tracker.matched + History((labelled,)).count(
                old.tracker.sets, n_items, settings.run
            )
            arrived = self.rows.count(
                tracker.sets.take(np.arange(len(kept), len(tracker.sets))), n_items, settings.run
            )
            tracker = replace(tracker, matched=np.concatenate([updated[kept], arrived]))
        return Group(group.rows, tracker)

    def with_overlaps(self, rules: Result, numbers: Codes) -> Result:
        """`numbers` has each of the rules' items as the rows number it."""
        sets, run = rules.sets.recoded(numbers), self.settings.run
        table, in_class = (
            rows.count(sets, self.n_items, run, counts_overlaps=True).reshape(-1, 3)
            for rows in (self.rows, self.groups[0].rows)
        )
        return with_overlaps(rules, table, in_class)

    def plus(self, data: Any) -> "State":
        settings = self.settings
        encoding, batch = self.encoding.encode(
            data, settings.options, settings.target, settings.positive
        )
        if batch is None:
            return self
        n_items = len(encoding.vocabulary)
        labelled = _block(
            batch, None if batch.classes is None else batch.classes != NO_ITEM, n_items
        )
        if self.rows.total + labelled.total > LARGEST_INT64:
            raise InputError("The weights add up to more than 64 bits can count: scale them down.")
        after = State(settings, encoding, self.rows.plus(labelled, n_items))
        own_blocks = (
            [labelled]
            if batch.classes is None
            else [_block(batch, batch.classes == k, n_items) for k in range(len(encoding.classes))]
        )
        groups = self.groups or tuple(Group() for _ in own_blocks)
        pairs = zip(groups, own_blocks, strict=True)
        return replace(after, groups=tuple(after._advanced(*pair, labelled) for pair in pairs))
