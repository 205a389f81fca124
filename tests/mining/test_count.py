import random
from functools import reduce
from operator import and_

import numpy as np
import oracle
import pytest
from helpers import ENGINES, random_rows, random_weights

import gfp_borgelt as gfp


def random_targets(seed, rows, n=150):
    """Parts of rows and their prefixes, unsorted, repeated, and with unknown items."""
    chance = random.Random(seed)
    items = [item for row in rows for item in row] + ["unknown"]
    targets = [[]]
    for _ in range(n):
        row = chance.choice(rows)
        target = chance.sample(row, chance.randint(0, len(row))) + chance.choices(
            items, k=chance.choice([0, 0, 1, 2])
        )
        targets += [target, target[:-1], target[::-1]][: chance.randint(1, 3)]
    return targets


@pytest.mark.parametrize("seed", range(44))
def test_counts_equal_the_oracles(seed, every_way):
    rows = random_rows(seed, longest=14)
    weights, targets = random_weights(seed, len(rows)), random_targets(seed, rows)
    data, wanted = gfp.Transactions(rows, weights=weights), gfp.Itemsets(targets)
    expected = [oracle.count(rows, target, weights) for target in targets]
    for way in every_way():
        assert gfp.count(data, wanted, **way).tolist() == expected
        assert gfp.count(data, wanted, min_count=3, **way).tolist() == [
            n if n >= 3 else 0 for n in expected
        ]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("n_items", "density"), [(12, 0.7), (80, 0.15), (150, 0.02)])
def test_counts_add_over_many_blocks_of_rows(n_items, density, weighted, every_way):
    chance = np.random.default_rng(n_items)
    cells = chance.random((n_items, 270_001), np.float32) < density
    weights = chance.integers(0, 3, cells.shape[1]) if weighted else None
    targets = [
        chance.choice(n_items, chance.integers(1, 5), replace=False).tolist() for _ in range(600)
    ]
    masks = (cells[target].all(axis=0) for target in targets)
    expected = [int(weights[mask].sum() if weighted else mask.sum()) for mask in masks]
    rows = cells.T if density > 0.1 else pytest.importorskip("scipy.sparse").csr_array(cells.T)
    data, least = gfp.Transactions(rows, weights=weights), int(np.median(expected))
    for way in every_way():
        if way["threads"] < 7:
            assert gfp.count(data, targets, min_count=least, **way).tolist() == [
                n if n >= least else 0 for n in expected
            ]


def test_deep_targets_are_counted_on_compacted_columns(every_way):
    cells = np.random.default_rng(0).random((14, 20_000)) < 0.3
    targets = list(oracle.subsets(range(14), 5))
    expected = [cells[list(target)].all(axis=0).sum() for target in targets]
    for way in every_way():
        assert gfp.count(cells.T, targets, **way).tolist() == expected


@pytest.mark.parametrize("n_items", [63, 64, 65, 127, 128, 129])
def test_trees_of_about_one_and_two_words_of_items(n_items, every_way):
    chance = np.random.default_rng(n_items)
    cells = chance.random((n_items, 700)) < np.linspace(0.6, 0.2, n_items)[:, None]
    # Rows with the same frequent items differ only far from the root.
    cells[: n_items - 8, 350:] = cells[: n_items - 8, chance.integers(0, 20, 350)]
    targets = [chance.choice(n_items, 1 + k % 5, replace=False).tolist() for k in range(1500)]
    targets += [[item, cells.sum(axis=1).argmin().item()] for item in range(n_items)]
    expected = [cells[target].all(axis=0).sum() for target in targets]
    for way in every_way():
        assert gfp.count(cells.T, targets, **way).tolist() == expected


@pytest.mark.parametrize(("n_items", "n_rows"), [(20, 300), (64, 2000), (90, 300)])
def test_a_long_list_is_counted_in_parts(n_items, n_rows, every_way):
    chance = np.random.default_rng(n_items)
    cells = chance.random((n_rows, n_items)) < np.linspace(0.9, 0.3, n_items)
    drawn = chance.integers(0, n_items + 1, (110_000, 6)).tolist()
    targets = [items[: k % 7] for k, items in enumerate(drawn)]
    # The last item is in no row.
    bits = [sum(1 << row for row in np.flatnonzero(column).tolist()) for column in cells.T] + [0]
    expected = np.array(
        [reduce(and_, (bits[item] for item in own), 2**n_rows - 1).bit_count() for own in targets]
    )
    data, wanted, least = gfp.Transactions(cells), gfp.Itemsets(targets), n_rows // 20
    for way in every_way():
        assert (gfp.count(data, wanted, **way) == expected).all()
        counts = gfp.count(data, wanted, min_count=least, **way)
        assert (counts == expected * (expected >= least)).all()


def test_a_list_with_no_item_of_the_data(every_way):
    for way in every_way():
        assert gfp.count([["a"], []], [[], ["b"], []], **way).tolist() == [2, 0, 2]
        assert gfp.count([["a"], []], [["a"], []], min_count=2, **way).tolist() == [0, 2]


@pytest.mark.parametrize("switched_off", ["2", "3", "4", "6", "2346"])
def test_the_papers_optimisations_change_no_count(switched_off, monkeypatch):
    monkeypatch.setenv("GFP_ABLATE", switched_off)
    for seed in range(11):
        rows = random_rows(seed, longest=12)
        targets = random_targets(seed, rows)
        assert gfp.count(rows, targets, engine="fptree").tolist() == [
            oracle.count(rows, target) for target in targets
        ]


def test_the_meaning_of_odd_rows_and_itemsets():
    rows = [["a", "a", "b"], [], ["b"]]
    counts = gfp.count(rows, [[], ["a", "a"], ["b"], ["z"], ["b", "z"]])
    assert counts.dtype == np.int64
    assert counts.tolist() == [3, 1, 2, 0, 0]
    assert gfp.count(rows, []).tolist() == []
    assert gfp.count([], [[], ["a"]]).tolist() == [0, 0]


def test_new_weights_for_encoded_baskets_apply_to_single_items_too():
    data = gfp.Transactions(gfp.Transactions([["a"], ["a", "b"], ["b"]]), weights=[5, 7, 11])
    assert gfp.frequent_itemsets(data, min_count=6).count.tolist() == [18, 12, 7]
    assert gfp.count(data, [["a"]], min_count=6).tolist() == [12]


@pytest.mark.parametrize("engine", ENGINES)
def test_weighted_counts_pass_32_bits(engine):
    data = gfp.Transactions([["a", "b"], ["a"], ["a", "b"]], weights=[2**40, 3, 2**62])
    assert gfp.count(data, [["a"], ["a", "b"]], engine=engine).tolist() == [
        2**62 + 2**40 + 3,
        2**62 + 2**40,
    ]
    assert (
        gfp.frequent_itemsets(data, min_count=2**62, engine=engine).count.tolist()
        == [2**62 + 2**40 + 3] + [2**62 + 2**40] * 2
    )


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([2**62, 2**62], "64 bits"),
        ([2**64, 1], "64 bits"),
        ([1, -1], "row 2 is negative"),
        ([1, 0.5], "whole numbers"),
        ([1, float("nan")], "whole numbers"),
        ([1], "1 weights for 2 rows"),
    ],
)
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(gfp.InputError, match=message):
        gfp.Transactions([["a"], ["b"]], weights=weights)


def test_conditions_on_a_table_are_items():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame(
        {"age": [20, 30, 45, None], "sex": ["F", "M", "F", "F"], "ok": [True, False, True, True]}
    )
    targets = [
        ["age>20"],
        ["age>=20", "sex=F"],
        ["age=[30,45)"],
        ["age=[30,45]"],
        ["age<30"],
        ["age=30.0"],
        ["ok"],
        ["ok=false"],
        ["sex=X"],
        ["height>1"],
    ]
    with pytest.warns(gfp.GFPWarning, match="1 item.* count 0, such as 'height>1'"):
        assert gfp.count(table, targets).tolist() == [2, 2, 1, 2, 1, 1, 3, 1, 0, 0]


@pytest.mark.parametrize("n_items", [1, 15, 16, 17, 100])
@pytest.mark.parametrize("n_rows", [1, 63, 79, 80, 129, 8300])
def test_every_cell_of_an_array_is_counted(n_rows, n_items):
    cells = np.random.default_rng(n_rows).random((n_rows, n_items)) < 0.4
    pairs = [[item, (item + 7) % n_items] for item in range(n_items)]
    expected = [cells[:, pair].all(axis=1).sum() for pair in pairs]
    assert gfp.count(cells, pairs).tolist() == expected


@pytest.mark.parametrize("n_items", [64, 130])
def test_many_sets_that_start_alike_are_counted_in_the_rows_of_their_start(n_items, every_way):
    chance = np.random.default_rng(n_items)
    cells = chance.random((9000, n_items)) < np.linspace(0.5, 0.02, n_items)
    cells[:70] = True
    starts = [20, 63, n_items - 2, n_items - 1]
    sets = [[start, *chance.integers(0, start, 2)] for start in starts for _ in range(600)]
    expected = [cells[:, items].all(axis=1).sum() for items in sets]
    for way in every_way():
        assert gfp.count(cells, sets, **way).tolist() == expected
