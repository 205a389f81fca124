import pickle
import random
import tempfile
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest
from helpers import MACHINES, by_antecedent, by_itemset, listed
from hypothesis import settings, stateful, strategies

import gfp_borgelt as gfp
from gfp_borgelt._incremental import history, tracker

pytestmark = pytest.mark.filterwarnings("ignore:No rule can reach")
BASKETS = strategies.lists(strategies.sampled_from(["a", "b", "c", "d", 1, 2, "y"]), max_size=5)


class Miners(stateful.RuleBasedStateMachine):
    """One miner of itemsets and one of rules, against the oracle."""

    @stateful.initialize(
        support=strategies.sampled_from([0.05, 0.2, 0.5]),
        max_len=strategies.sampled_from([None, 2]),
    )
    def begin(self, support, max_len):
        self.rows, self.support, self.max_len = [], support, max_len
        self.miners = [
            gfp.IncrementalMiner(min_support=support, max_len=max_len, **more)
            for more in ({}, {"target": "y", "min_confidence": 0.3})
        ]

    @stateful.rule(
        batch=strategies.lists(BASKETS, max_size=6), repeats=strategies.sampled_from([1, 1, 3, 20])
    )
    def add(self, batch, repeats):
        self.rows += batch * repeats
        for miner in self.miners:
            miner.add(batch * repeats)

    @stateful.rule()
    def fail_to_add(self):
        for miner in self.miners:
            with pytest.raises(gfp.InputError):
                miner.add([["new"], "not a basket"])

    @stateful.rule()
    def save_and_load(self):
        with tempfile.TemporaryDirectory() as folder:
            for number, miner in enumerate(self.miners):
                miner.save(Path(folder) / "miner")
                self.miners[number] = gfp.load(Path(folder) / "miner")

    @stateful.invariant()
    def results_equal_the_oracles(self):
        # On copies, so that looking does not change what the miners have put off.
        itemsets, rules = pickle.loads(pickle.dumps(self.miners))
        least = next((n for n in range(1, len(self.rows)) if n / len(self.rows) >= self.support), 1)
        assert by_itemset(itemsets.itemsets()) == oracle.itemsets(self.rows, least, self.max_len)
        bodies, labels = [set(row) - {"y"} for row in self.rows], ["y" in row for row in self.rows]
        assert by_antecedent(rules.rules()) == (
            oracle.class_rules(bodies, labels, least, 0.3, self.max_len) if self.rows else {}
        )


TestMiners = Miners.TestCase
TestMiners.settings = settings(
    max_examples=40, stateful_step_count=15, deadline=None, derandomize=True, database=None
)


@pytest.mark.parametrize("threshold", [{"min_support": 0.02}, {"min_count": 40}])
def test_results_equal_a_fresh_run_as_the_items_drift(threshold):
    chance, miner, rows = random.Random(0), gfp.IncrementalMiner(**threshold), []
    for step, size in enumerate([2000, 1, 1, 30, 500, 2, 4000, 10, 10, 300, 1]):
        batch = [chance.sample(range(step * 2, step * 2 + 14), 5) for _ in range(size)]
        miner.add(batch)
        rows += batch
        found, fresh = miner.itemsets(), gfp.frequent_itemsets(rows, **threshold)
        assert (list(found), found.support.tolist()) == (list(fresh), fresh.support.tolist())


@pytest.mark.parametrize(
    "asked",
    [
        {"target": "failure", "min_class_support": 0.05},
        {"target": "line", "positive": ["C", "A"], "min_support": 0.02},
    ],
)
def test_the_first_batch_fixes_the_bins(asked):
    frame = pd.read_csv(MACHINES)
    frame.loc[2000:, "torque"] += 15
    frame.loc[4000:, "shift"] = "weekend"
    miner = gfp.IncrementalMiner(**asked)
    for batch in (frame[:2000], frame[2000:2001], frame[:0], frame[2001:].iloc[:, ::-1]):
        miner.add(batch)
    first_bins = gfp.minority_report(frame[:2000], **asked).bins
    assert listed(miner.rules()) == listed(
        gfp.minority_report(gfp.Transactions(frame, bins=first_bins), **asked)
    )
    with pytest.raises(gfp.InputError, match="like the first"):
        miner.add(frame.drop(columns="wear"))


def test_the_class_may_be_absent_at_first():
    miner = gfp.IncrementalMiner(min_support=0.25, target="y")
    miner.add(pd.DataFrame({"a": [True, False], "y": [False, False]}))
    miner.add(pd.DataFrame({"a": [True, False], "y": [True, False]}))
    assert listed(miner.rules()) == [({"a"}, "y", 1, 2, 0.25)]


def test_tiny_batches_never_list_their_subsets():
    chance, miner = random.Random(0), gfp.IncrementalMiner(min_support=0.3)
    rows = [chance.sample(range(400), 40) for _ in range(2)] + [[1, 2]] * 60
    miner.add(rows[:1])
    miner.add(rows[1:])
    for _ in range(30):
        rows.append(chance.sample(range(400), 40))
        miner.add(rows[-1:])
    assert by_itemset(miner.itemsets()) == by_itemset(gfp.frequent_itemsets(rows, min_support=0.3))


def test_old_rows_are_asked_only_about_itemsets_that_may_have_become_frequent(monkeypatch):
    cells = np.random.default_rng(0).random((20_200, 30)) < 0.2
    miner, asked, count = gfp.IncrementalMiner(min_support=0.03), [], history.History.count
    miner.add(cells[:20_000])
    monkeypatch.setattr(
        history.History,
        "count",
        lambda self, sets, *rest: (
            (self.total > 200 and asked.append(len(sets))) or count(self, sets, *rest)
        ),
    )
    monkeypatch.delattr(tracker, "start")
    miner.add(cells[20_000:])
    assert sum(asked) < 20 < len(miner.itemsets())


def test_a_failed_or_interrupted_add_changes_nothing(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    miner = gfp.IncrementalMiner(min_count=2, max_results=100)
    miner.add([["a", "b"]] * 2)
    with pytest.raises(gfp.LimitError):
        miner.add([range(60)] * 2)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(history.History, "count", interrupt)
        miner.add([["a", "c"]])
    miner.add([["a"]])
    assert (miner.total, miner.itemsets().count.tolist()) == (3, [3, 2, 2])


def test_a_guess_of_one_hot_does_not_swallow_later_numbers():
    frame = pd.DataFrame({"kids": [0, 1, 2, 3], "y": [0, 1, 0, 1]})
    guessing, told = (
        gfp.IncrementalMiner(min_count=1, target="y", layout=layout) for layout in (None, "table")
    )
    for miner in (guessing, told):
        miner.add(frame[:2])
    with pytest.raises(gfp.InputError, match="layout"):
        guessing.add(frame[2:])
    told.add(frame[2:])
    assert [rule.antecedent for rule in told.rules()] == [{"kids=3"}, {"kids=1"}]
