"""Itemsets and ordinary rules of rows in parts are those of the rows in memory, in their order."""

import random
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from helpers import MACHINES, listed, records

import gfp_borgelt as gfp

pytestmark = pytest.mark.filterwarnings("ignore:No (itemset|rule) ")
KINDS = ["all", "closed", "maximal", "generators"]


def baskets(chance):
    """An item in every row, two that go together, and one that comes only late."""
    rows = [
        [99, *(item for item in range(14) if chance.random() < 0.6 / (1 + item / 4))]
        for _ in range(2500)
    ]
    rows = [row + [20] * (0 in row) + [21] * (k > 2000) for k, row in enumerate(rows)]
    return rows, [0, 1, 2, 20, 21, 99, 1000]


def table(chance):
    draw = np.random.default_rng(chance.randrange(1000))
    frame = pd.DataFrame({name: draw.choice([*"uuvw"], 2500) for name in "zyx"})
    frame["size"] = np.sort(draw.integers(0, 300, 2500))
    frame["few"] = draw.choice([2, 10, np.nan], 2500)
    frame["twin"], frame["flag"] = frame["z"], draw.random(2500) < 0.4
    frame["tags"] = draw.choice(["['a']", "['a', 'b']", "[]"], 2500)
    return frame, ["z=u", "twin=u", "x=v", "few=10", "y=absent"]


def scanned(rows, chance, memory, passes):
    cuts = sorted([0, 1, 3, len(rows) - 2, len(rows), *chance.sample(range(len(rows)), 5)])
    parts = [rows[start:end] for start, end in pairwise(cuts)]
    layout = "table" if isinstance(rows, pd.DataFrame) else None
    scan = gfp.scan(lambda: passes.append(1) or parts, memory=memory, layout=layout)
    return scan, gfp.Transactions(rows, layout=layout)


def some(chance, **choices):
    return {
        name: chance.choice(values) for name, values in choices.items() if chance.random() < 0.4
    }


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize(("memory", "n_passes"), [("128K", 3), ("1G", 2)])
def test_any_options_give_the_answer_of_memory(seed, memory, n_passes):
    chance, passes = random.Random(seed), []
    rows, items = (baskets, table)[seed % 2](chance)
    scan, whole = scanned(rows, chance, memory, passes)
    for kind in KINDS:
        asked = chance.choice([{"min_count": 90}, {"min_support": 0.07}])
        asked |= some(chance, max_len=[2, 3], min_len=[2], top=[1, 30])
        more = some(chance, containing=[chance.sample(items, 2), *items], method=["levelwise"])
        passes.clear()
        found = gfp.frequent_itemsets(scan, kind=kind, **asked, **more)
        expected = gfp.frequent_itemsets(whole, kind=kind, **asked, **more)
        assert list(found) == list(expected), (kind, asked, more)
        assert found.count.tolist() == expected.count.tolist()
        assert len(passes) == n_passes or not len(found)
        asked |= some(chance, antecedent=[items[:2], *items], consequent=items, min_lift=[1.1])
        asked |= some(chance, by=["confidence", "p_value", "count"])
        found, expected = (
            gfp.association_rules(data, min_confidence=0.4, **asked) for data in (scan, whole)
        )
        assert listed(found) == listed(expected), asked
        assert found.lift.tolist() == expected.lift.tolist()


def test_tiny_blocks_of_long_rows_do_not_multiply_the_candidates():
    """On its own, each block would make all 2**40 subsets of its row frequent."""
    draw = np.random.default_rng(0)
    rows = [draw.choice(400, 40, replace=False).tolist() for _ in range(1500)]
    found = gfp.frequent_itemsets(gfp.scan([[row] for row in rows], memory="1M"), min_count=28)
    assert list(found) == list(gfp.frequent_itemsets(rows, min_count=28)) and len(found) > 400


def test_top_alone_needs_the_distinct_rows_in_memory():
    expected = gfp.frequent_itemsets(MACHINES, top=40, min_len=2)
    found = gfp.frequent_itemsets(gfp.scan(MACHINES), top=40, min_len=2)
    assert list(found) == list(expected) and found.bins == expected.bins
    assert found.count.tolist() == gfp.count(MACHINES, found).tolist()
    with pytest.raises(gfp.InputError, match="top alone, is not offered"):
        gfp.frequent_itemsets(gfp.scan(MACHINES, memory="64K"), top=40)
    with pytest.raises(gfp.InputError, match=r"min_count=\d+ gives"):
        gfp.frequent_itemsets(gfp.scan(MACHINES))


def test_too_many_candidates_are_refused_with_the_remedy():
    rows = [list(range(k, k + 40)) for k in range(0, 40_000, 40)]
    with pytest.raises(gfp.LimitError, match="raise the threshold or memory"):
        gfp.frequent_itemsets(gfp.scan([rows], memory="64K"), min_count=2)


@pytest.mark.parametrize(
    "arguments",
    [
        "itemsets --min-support=1%",
        "itemsets --min-count=40 --kind=closed --containing=line=A",
        "rules --min-count=60 --min-confidence=50% --top=20",
    ],
)
def test_the_command_streams_them(arguments):
    command, *options = arguments.split()
    expected = records(command, MACHINES, *options)
    assert records(command, MACHINES, *options, "--memory=128K") == expected != []
