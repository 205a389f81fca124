"""Closed itemsets in each form that the search takes: sparse or dense, of few or many items."""

import os

import numpy as np
import pytest
from helpers import by_itemset, run

import gfp_borgelt as gfp

# Rows, items, the share of the cells that are set in a pattern, and the least count.
SHAPES = {
    "deep": (900, 12, 0.85, 200),
    "two words": (700, 100, 0.3, 70),
    "many words": (600, 300, 0.1, 28),
    "few rows": (13, 200, 0.4, 2),
    "sparse": (1500, 600, 0.012, 3),
    "sparse with a dense head": (1000, 700, 0.008, 30),
}


def patterned_cells(shape):
    """Rows are damaged copies of patterns, so many items come with others in nearly every row."""
    n_rows, n_items, share, _ = SHAPES[shape]
    chance = np.random.default_rng(n_rows)
    patterns = chance.random((max(n_rows // 12, 10), n_items)) < share
    cells = patterns[chance.integers(0, len(patterns), n_rows)]
    cells &= chance.random(cells.shape) < 0.97
    if "head" in shape:
        cells[:, :10] = chance.random((n_rows, 10)) < 0.8
    cells[:, 1] |= cells[:, 5]
    cells[:, 2] = cells[:, 7]
    return cells


def closed_by_intersecting(cells, min_count, weights):
    """Every closed set is the closure of a smaller one with one more item."""
    found, waiting = {}, [np.flatnonzero(weights)]
    frequent = np.flatnonzero(weights @ cells >= min_count)
    cells = cells[:, frequent]
    while waiting:
        rows = waiting.pop()
        counts, count = weights[rows] @ cells[rows], int(weights[rows].sum())
        itemset = frozenset(frequent[counts == count].tolist())
        if itemset not in found:
            found[itemset] = count
            items = np.flatnonzero((counts >= min_count) & (counts < count))
            waiting += [rows[cells[rows, item]] for item in items]
    found.pop(frozenset(), None)
    return found


def as_lists(cells):
    return [np.flatnonzero(row).tolist() for row in cells]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_closed_itemsets_are_the_intersections_of_rows(shape, weighted, every_way):
    cells, min_count = patterned_cells(shape), SHAPES[shape][3] * (1 + weighted)
    weights = np.resize([1, 0, 2, 5] if weighted else [1], len(cells))
    expected = closed_by_intersecting(cells, min_count, weights)
    assert len(expected) > 50
    data = gfp.Transactions(as_lists(cells), weights=weights if weighted else None)
    asked = {"min_count": min_count, "kind": "closed"}
    first = gfp.frequent_itemsets(data, **asked)
    assert by_itemset(first) == expected
    base = int(cells.sum(axis=0).argmax())
    supersets = {itemset: count for itemset, count in expected.items() if base in itemset}
    listed = list(first), first.count.tolist()
    for way in every_way():
        found = gfp.frequent_itemsets(data, **asked, **way)
        assert (list(found), found.count.tolist()) == listed
        if way["threads"] == 2 and os.environ["GFP_ISA"] == "portable":
            found = gfp.frequent_itemsets(data, **asked, **way, containing=[base])
            assert by_itemset(found) == supersets


@pytest.mark.parametrize("shape", SHAPES)
def test_the_command_writes_each_closed_itemset_once(shape, tmp_path):
    cells, min_count = patterned_cells(shape), SHAPES[shape][3]
    path = tmp_path / "rows.dat"
    path.write_text("".join(" ".join(map(str, row)) + "\n" for row in as_lists(cells)))
    lines = run("fpgrowth", "-tc", "-m1", f"-s-{min_count}", "-v %i %a", path, "-").stdout
    found = [list(map(int, line.split())) for line in lines.splitlines()]
    expected = closed_by_intersecting(cells, min_count, np.ones(len(cells), int))
    assert all(len(items) == size for *items, size, _ in found)
    assert len(found) == len(expected)
    assert {frozenset(items): count for *items, _, count in found} == expected


def test_too_many_closed_itemsets_are_refused():
    rows = [[item for item in range(40) if item != row] for row in range(40)]
    with pytest.raises(gfp.LimitError):
        gfp.frequent_itemsets(rows, min_count=1, kind="closed", max_results=5000)


def test_max_results_counts_only_the_closed_itemsets_that_are_long_enough():
    rows = [[item for item in range(12) if item != row] for row in range(12)]
    found = gfp.frequent_itemsets(rows, min_count=1, kind="closed", min_len=11, max_results=12)
    assert set(found) == set(map(frozenset, rows))


@pytest.mark.parametrize("seed", range(3))
def test_huge_weights_are_counted_exactly(seed, every_way):
    cells = np.random.default_rng(seed).random((90, 9)) < 0.8
    weights = 2**55 + np.arange(len(cells))
    expected = closed_by_intersecting(cells, 2**58, weights)
    data = gfp.Transactions(cells, weights=weights)
    for way in every_way():
        found = gfp.frequent_itemsets(data, min_count=2**58, kind="closed", **way)
        assert by_itemset(found) == expected
