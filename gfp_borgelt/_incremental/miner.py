"""The public incremental miner."""

import threading
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _storage
from .._arguments import Engine, Progress, Run, Threshold, bound, share
from .._blocks.block import Options
from .._coding import Bins, Layout, Types
from .._errors import InputError, warn
from .._files import FilePath
from .._native import mining
from .._native.results import Result, order_of
from .._operations.targets import class_texts, is_labels
from .._results.itemsets import Itemsets
from .._results.rules import Rules
from .._sets import Codes, Sets
from .._target import Target
from .saving import restored, stored
from .state import Settings, State
from .tracker import Tracker


def _in_order(tracker: Tracker, numbers: Codes, min_confidence: float | None) -> Result:
    """The frequent itemsets, or with a confidence the rules, as a fresh run would order them."""
    wanted = tracker.counts >= tracker.threshold
    if min_confidence is not None:
        wanted &= tracker.counts / np.maximum(tracker.matched, 1) >= min_confidence
    tracked = Result(
        tracker.sets.recoded(numbers),
        tracker.counts,
        antecedent_count=None if min_confidence is None else tracker.matched,
    )
    singles = np.flatnonzero(tracker.sets.lengths == 1)
    item_counts = np.zeros(len(numbers), np.int64)
    item_counts[tracked.sets.items[tracked.sets.offsets[singles]]] = tracker.counts[singles]
    found = tracked.take(np.flatnonzero(wanted))
    return found.take(order_of(found, item_counts))


class IncrementalMiner:
    """Frequent itemsets, or with a `target` class rules, kept exact as batches of rows arrive.

    The first batch fixes a table's bins and types, and the class unless `positive` does.

    Parameters
    ----------
    min_support, min_count, min_class_support
        The threshold: the rows that must hold a result, as a share of all the rows so far, as a
        number, or with a `target` as a share of the class's rows. Give exactly one.
    max_len
        The most items in an itemset, or in a rule's antecedent.
    target
        The column or item, in each batch, that rules predict. Without it, itemsets are kept.
    positive
        The class, or a list of classes. By default it is True or 1, or else the rarer of two
        values.
    min_confidence
        The least share of a rule's rows that are in the class.
    layout, bins, ignore, missing, types
        How to read each batch, as for `Transactions`.
    engine, threads, max_results, progress
        How to run, as for `count`.

    Examples
    --------
    >>> miner = gfp.IncrementalMiner(min_support=0.5)
    >>> miner.add([["a", "b"], ["a"]])
    >>> miner.add([["c"], ["a", "c"]])
    >>> list(miner.itemsets())
    [frozenset({'a'}), frozenset({'c'})]
    """

    def __init__(
        self,
        min_support: float | None = None,
        *,
        min_count: int | None = None,
        min_class_support: float | None = None,
        max_len: int | None = None,
        target: Any = None,
        positive: Any = None,
        min_confidence: float = 0.0,
        layout: Layout | None = None,
        bins: Bins = None,
        ignore: Any = (),
        missing: Any = None,
        types: Types = None,
        engine: Engine = "auto",
        threads: int | None = None,
        max_results: int | None = None,
        progress: Progress = None,
    ) -> None:
        threshold = Threshold.one_of(
            min_support=min_support, min_count=min_count, min_class_support=min_class_support
        )
        mining.least_count(threshold, 1, -1 if target is None else 1)
        if not 0 <= share("min_confidence", min_confidence) <= 1:
            raise InputError(
                f"min_confidence is a share from 0 to 1, such as 0.8, not {min_confidence}."
            )
        if is_labels(target) or (target is None and positive is not None):
            raise InputError("target must be a column or an item that each batch carries.")
        if target is None and min_confidence:
            warn("min_confidence has no effect without a target, as itemsets have no confidence.")
        options = Options.asked(layout, bins, ignore, missing, types)
        run = Run.of(engine, threads, max_results, progress)
        longest, classes = bound("max_len", max_len), class_texts(positive)
        settings = Settings(
            threshold, longest, target, classes, float(min_confidence), options, run
        )
        self.__setstate__(State(settings))

    def __getstate__(self) -> State:
        return self._state

    def __setstate__(self, state: State) -> None:
        self._state, self._lock = state, threading.Lock()

    @property
    def total(self) -> int:
        """The number of rows so far, or their weight, without those that have no label."""
        return self._state.rows.total

    def __repr__(self) -> str:
        return f"<IncrementalMiner: {self.total:,} rows, {self._state.n_items:,} items>"

    def add(self, batch: Any) -> None:
        """Add rows. If the call fails or is interrupted, the miner stays as it was.

        Parameters
        ----------
        batch
            Rows in any form that `Transactions` takes.

        Examples
        --------
        >>> miner = gfp.IncrementalMiner(min_count=2)
        >>> miner.add([["tea"], ["tea", "jam"]])
        >>> miner.total
        2
        """
        with self._lock:
            self._state = self._state.plus(batch)

    def _mined(self) -> tuple[State, list[Tracker]]:
        with self._lock:
            state = self._state = replace(
                self._state, groups=tuple(map(self._state.started, self._state.groups))
            )
        return state, [group.tracker for group in state.groups if group.tracker]

    def itemsets(self) -> Itemsets:
        """Give the frequent itemsets of a miner that has no target.

        Returns
        -------
        Itemsets
            What `frequent_itemsets` gives for all the rows so far.

        Examples
        --------
        >>> miner = gfp.IncrementalMiner(min_count=2)
        >>> miner.add([["tea"], ["tea", "jam"]])
        >>> list(miner.itemsets())
        [frozenset({'tea'})]
        """
        if self._state.settings.target is not None:
            raise InputError("This miner has a target, so it keeps class rules: call rules().")
        state, trackers = self._mined()
        numbers, vocabulary = state.encoding.fresh_numbers()
        found = (
            _in_order(trackers[0], numbers, None)
            if trackers
            else Result(Sets.joined([]), np.zeros(0, np.int64))
        )
        return Itemsets._of(
            replace(found, total=state.rows.total, schema=state.encoding.schema), vocabulary
        )

    def rules(self) -> Rules:
        """Give the class rules of a miner that has a target.

        Returns
        -------
        Rules
            What `minority_report` gives for all the rows so far.

        Examples
        --------
        >>> miner = gfp.IncrementalMiner(min_count=2, target="fail")
        >>> miner.add([["hot", "fail"], ["cold"], ["cold"]])
        >>> miner.add([["hot", "fail"], ["cold"]])
        >>> miner.rules()[0].antecedent
        frozenset({'hot'})
        """
        settings = self._state.settings
        if settings.target is None:
            raise InputError(
                "This miner has no target, so it keeps itemsets: "
                "call itemsets(), or make one with a target."
            )
        state, trackers = self._mined()
        numbers, vocabulary = state.encoding.fresh_numbers()
        parts = [_in_order(tracker, numbers, settings.min_confidence) for tracker in trackers]
        count, matched = (
            np.concatenate([np.zeros(0, np.int64), *(getattr(part, name) for part in parts)])
            for name in ("count", "antecedent_count")
        )
        consequent = np.repeat(
            np.arange(len(parts), dtype=np.uint32), [len(part.sets) for part in parts]
        )
        sizes = np.array([group.rows.total for group in state.groups], np.int64)
        found = Result(
            Sets.joined([part.sets for part in parts]),
            count,
            state.rows.total,
            matched,
            consequent,
            sizes,
            state.encoding.classes,
            schema=state.encoding.schema,
        )
        if (
            not settings.positive
            and found.classes not in (("1",), ("True",), ())
            and 2 * sizes[0] > found.total
        ):
            warn(
                f"The class {found.classes[0]!r} was the rarer in the first batch, but is no "
                "longer. Set positive to choose the class."
            )

        found = replace(found.take(order_of(found)), target=Target(settings.target))
        if len(found.classes) == 1:
            found = state.with_overlaps(found, np.argsort(numbers).astype(np.uint32))
        return Rules._of(found, vocabulary, state.encoding.consequents)

    def save(self, path: FilePath) -> None:
        """Write a file that `gfp.load` opens as a miner that can go on. It holds all the rows.

        Parameters
        ----------
        path
            The file, which is replaced only once the new one is complete.

        Examples
        --------
        >>> miner = gfp.IncrementalMiner(min_count=2)
        >>> miner.add([["tea"], ["tea", "jam"]])
        >>> miner.save("miner.gfp")
        >>> gfp.load("miner.gfp").total
        2
        """
        _storage.save(path, *stored(self._state))


def restore_miner(saved: _storage.Saved) -> IncrementalMiner:
    miner = IncrementalMiner.__new__(IncrementalMiner)
    miner.__setstate__(restored(saved))
    return miner
