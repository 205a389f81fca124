import numpy as np
import oracle
import pytest
from helpers import by_itemset, random_rows, random_weights

import gfp_borgelt as gfp

pytestmark = pytest.mark.filterwarnings("ignore:No (rule|itemset) (was found|meets)")

KINDS = ["all", "closed", "maximal"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(33))
def test_itemsets_equal_the_oracles_in_one_order(seed, kind, every_way):
    rows = random_rows(seed)
    weights = random_weights(seed, len(rows))
    asked = {
        "min_count": 1 + seed % 3 + len(rows) // 200,
        "max_len": [None, None, 1, 2, 3][seed % 5],
        "kind": kind,
    }
    data = gfp.Transactions(rows, weights=weights)
    first = gfp.frequent_itemsets(data, **asked, method="levelwise")
    assert by_itemset(first) == oracle.itemsets(rows, **asked, weights=weights)
    assert (np.diff(first.count) <= 0).all()
    expected = list(first), first.count.tolist()
    for way in every_way():
        found = gfp.frequent_itemsets(data, **asked, **way)
        assert (list(found), found.count.tolist()) == expected


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(22))
def test_containing_gives_the_supersets(seed, kind):
    rows = random_rows(seed)
    base, max_len = set(max(rows, key=len)[: 1 + seed % 2]), [None, 1, 2, 4][seed % 4]
    expected = {
        itemset: n
        for itemset, n in oracle.itemsets(rows, 2, max_len, kind).items()
        if base <= itemset
    }
    for method in ("growth", "levelwise"):
        assert (
            by_itemset(
                gfp.frequent_itemsets(
                    rows, min_count=2, max_len=max_len, kind=kind, containing=base, method=method
                )
            )
            == expected
        )
    assert len(gfp.frequent_itemsets(rows, min_count=1, containing="unknown")) == 0


def test_many_repeated_dense_rows_give_the_same_itemsets_every_way(every_way):
    chance = np.random.default_rng(0)
    patterns, repeats = chance.random((300, 11)) < 0.7, chance.integers(1, 200, 300)
    expected = oracle.itemsets(
        [np.flatnonzero(row).tolist() for row in patterns], 3000, weights=repeats
    )
    data = gfp.Transactions(chance.permutation(np.repeat(patterns, repeats, axis=0)))
    for way in every_way():
        assert by_itemset(gfp.frequent_itemsets(data, min_count=3000, **way)) == expected


@pytest.mark.parametrize("seed", range(22))
def test_association_rules_equal_the_oracles(seed):
    rows = random_rows(seed)
    asked = {
        "min_count": 2,
        "min_confidence": [0, 0.5, 1][seed % 3],
        "max_len": [None, 1, 2][seed // 3 % 3],
    }
    rules = gfp.association_rules(rows, **asked)
    assert {
        (rule.antecedent, rule.consequent): (rule.count, rule.antecedent_count) for rule in rules
    } == oracle.association_rules(rows, **asked)
    assert rules.consequent_count[:50].tolist() == [
        oracle.count(rows, [rule.consequent]) for rule in rules[:50]
    ]
    assert (np.diff(rules.confidence) <= 0).all()


def test_mlxtend_takes_our_itemsets_and_gives_our_rules():
    patterns = pytest.importorskip("mlxtend.frequent_patterns")
    rows = [[item for item in row if item < 1000] for row in random_rows(6)]
    theirs = patterns.association_rules(
        gfp.frequent_itemsets(rows, min_count=4).to_pandas(), min_threshold=0.001
    )
    theirs = (
        theirs[theirs["consequents"].map(len) == 1]
        .set_index(["antecedents", "consequents"])
        .to_dict("index")
    )
    ours = (
        gfp.association_rules(rows, min_count=4, min_confidence=0.001)
        .to_pandas()
        .set_index(["antecedents", "consequents"])
        .to_dict("index")
    )
    assert ours and ours.keys() == theirs.keys()
    for name in (
        "antecedent support",
        "consequent support",
        "support",
        "confidence",
        "lift",
        "leverage",
        "conviction",
    ):
        assert [rule[name] for rule in ours.values()] == pytest.approx(
            [theirs[key][name] for key in ours]
        )
