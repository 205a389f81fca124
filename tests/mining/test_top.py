"""`top`, the filters, generators, and the proposal of a threshold."""

import math
import random
import re
import warnings
from fractions import Fraction
from functools import partial

import numpy as np
import oracle
import pytest
from helpers import (
    ENGINES,
    MACHINES,
    by_itemset,
    listed,
    public_data,
    random_labels,
    random_rows,
    random_weights,
    run,
)

import gfp_borgelt as gfp

pytestmark = pytest.mark.filterwarnings("ignore:No (rule|itemset)")

MEASURES = [
    "support",
    "count",
    "confidence",
    "lift",
    "recall",
    "leverage",
    "conviction",
    "odds_ratio",
    "confidence_low",
    "confidence_high",
    "p_value",
]
KINDS = ["all", "closed", "maximal", "generators"]
SEEDS = range(22)
BASKETS = [["tea", "milk"]] * 3 + [["tea", "jam", "bun"]] * 2 + [["jam", "bun"], ["milk"]]


def baskets(seed):
    """Odd seeds give dense rows, with items that are twins and one that is everywhere."""
    chance = random.Random(seed)
    rows = random_rows(seed, longest=5)
    if seed % 2:
        shares = [chance.choice([0.3, 0.6, 0.95]) for _ in range(6)]
        rows = [[k for k, share in enumerate(shares) if chance.random() < share] for _ in rows]
        rows = [row + [6] * (0 in row) + [7] for row in rows]
    weights = random_weights(seed, len(rows))
    cells = np.array([[item in row for item in range(8)] for row in rows])
    return rows, weights, gfp.Transactions(cells if seed % 4 == 1 else rows, weights=weights)


def some_of(chance, **choices):
    return {
        name: chance.choice(values) for name, values in choices.items() if chance.random() < 0.4
    }


def sorted_by(rules, by):
    """NumPy sorts NaN last."""
    values = getattr(rules, by)
    return rules[np.argsort(values if by == "p_value" else -values, kind="stable")]


def in_order(itemsets):
    return list(zip(itemsets, itemsets.count.tolist(), strict=True))


def check_top(mine, by, chance):
    expected = mine(by=by)
    if by != "p_value":
        assert listed(expected[:500]) == listed(sorted_by(mine(), by)[:500])
    # Logarithms tell apart some p-values that are the same double.
    assert np.array_equal(getattr(expected, by), getattr(sorted_by(mine(), by), by), equal_nan=True)
    for engine in ENGINES:
        top = chance.choice([1, 3, 10, 40, 300])
        found = mine(top=top, by=by, engine=engine, threads=chance.choice([1, 3]))
        assert listed(found) == listed(expected[:top])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_rules_are_the_oracles(seed):
    rows, weights, data = baskets(seed)
    expected = oracle.association_rules(rows, 2, 0, max_len=3, weights=weights)
    n_rows = oracle.count(rows, [], weights)
    formulas = {
        "count": lambda n, matched, heads: n,
        "confidence": lambda n, matched, heads: n / matched,
        "lift": lambda n, matched, heads: n * n_rows / (matched * heads),
        "leverage": lambda n, matched, heads: (n * n_rows - matched * heads) / n_rows**2,
    }
    heads = {head: oracle.count(rows, [head], weights) for _, head in expected}
    for by, formula in formulas.items():
        values = {rule: formula(*counts, heads[rule[1]]) for rule, counts in expected.items()}
        found = gfp.association_rules(data, min_count=2, min_confidence=0, max_len=3, top=10, by=by)
        best = sorted(values.values(), reverse=True)[:10]
        assert [values[rule.antecedent, rule.consequent] for rule in found] == pytest.approx(best)


@pytest.mark.parametrize("by", MEASURES)
def test_top_class_rules_are_the_head_of_the_sorted_result(by):
    for seed in SEEDS:
        chance, (rows, _, data) = random.Random(f"{by}{seed}"), baskets(seed)
        options = {"min_count": chance.choice([1, 1, 3])} | some_of(
            chance,
            optimal=[True],
            max_len=[2, 3, 5],
            min_len=[2],
            min_confidence=[0.2, 0.6],
            min_lift=[1, 1.3],
            alpha=[0.9],
        )
        labels = [
            int(rare or (0 in row and 1 in row)) or chance.choice([0, 0, 2])
            for row, rare in zip(rows, random_labels(seed, len(rows)), strict=True)
        ]
        positive = [1, 2] if seed % 3 and 2 in labels else 1
        if len(set(labels)) > 1:
            mine = partial(gfp.minority_report, data, labels, positive=positive, **options)
            check_top(mine, by, chance)


@pytest.mark.parametrize("by", MEASURES)
def test_top_ordinary_rules_are_the_head_of_the_sorted_result(by):
    for seed in SEEDS:
        chance = random.Random(f"{by}{seed}")
        options = {"min_count": chance.choice([1, 2, 4]), "min_confidence": 0} | some_of(
            chance,
            max_len=[3, 4],
            min_len=[2, 3],
            min_confidence=[0.3, 0.9],
            min_lift=[1, 1.05],
            antecedent=[0, [1, 2]],
            consequent=[1, 3, 7],
        )
        check_top(partial(gfp.association_rules, baskets(seed)[2], **options), by, chance)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("engine", ENGINES)
def test_top_itemsets_are_the_head_of_the_result(kind, engine):
    for seed in range(44):
        chance = random.Random(f"{kind}{engine}{seed}")
        options = {"kind": kind} | some_of(
            chance,
            min_count=[2, 5],
            max_len=[4, 5],
            min_len=[2, 4],
            containing=[0, [1, 2], [0, 6]],
            method=["levelwise"],
        )
        data, top = baskets(seed)[2], chance.choice([1, 3, 10, 40, 300])
        expected = gfp.frequent_itemsets(data, **{"min_count": 1} | options)[:top]
        found = gfp.frequent_itemsets(data, top=top, engine=engine, **options)
        assert in_order(found) == in_order(expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_filters_keep_the_rules_that_meet_them_in_the_same_order(seed):
    rows, _, data = baskets(seed)
    mine = partial(gfp.association_rules, data, min_count=2, min_confidence=0.1, max_len=3)
    everything = mine()
    for options, meets in [
        ({"min_lift": 1.1}, lambda rule: rule.lift >= 1.1),
        ({"min_len": 3}, lambda rule: len(rule.antecedent) >= 3),
        ({"antecedent": 0}, lambda rule: 0 in rule.antecedent),
        ({"antecedent": [0, 1, 2]}, lambda rule: rule.antecedent == {0, 1, 2}),
        ({"consequent": 1}, lambda rule: rule.consequent == 1),
        ({"antecedent": 1, "consequent": 1}, lambda rule: False),
        (
            {"antecedent": [2], "consequent": [0], "min_len": 2},
            lambda rule: rule.antecedent > {2} and rule.consequent == 0,
        ),
    ]:
        expected = listed(filter(meets, everything))
        for engine in ENGINES:
            assert listed(mine(engine=engine, **options)) == expected
    if len(rows) > 10:
        mine = partial(gfp.minority_report, data, random_labels(seed, len(rows)), min_count=1)
        expected = [rule for rule in mine() if rule.lift >= 1.2 and len(rule.antecedent) > 1]
        assert listed(mine(min_lift=1.2, min_len=2)) == listed(iter(expected))


@pytest.mark.parametrize("seed", SEEDS)
def test_generators_and_min_len_agree_with_the_oracle(seed):
    rows, weights, data = baskets(seed)
    counts = oracle.itemsets(rows, 2, weights=weights)
    of_any = counts | {frozenset(): oracle.count(rows, [], weights)}
    generators = {
        itemset: n
        for itemset, n in counts.items()
        if all(of_any[itemset - {item}] > n for item in itemset)
    }
    for method in "growth", "levelwise":
        mine = partial(gfp.frequent_itemsets, data, min_count=2, method=method)
        for containing in [], [0], [1, 2]:
            assert by_itemset(mine(kind="generators", containing=containing)) == {
                itemset: n for itemset, n in generators.items() if itemset >= set(containing)
            }
        for kind in KINDS:
            assert in_order(mine(kind=kind, min_len=3)) == [
                (itemset, n) for itemset, n in in_order(mine(kind=kind)) if len(itemset) >= 3
            ]


def test_p_values_that_underflow_are_still_ranked():
    rows = [["a", "b", "y"]] * 1500 + [["b", "y"]] * 500 + [["b"]] + [["c"]] * 2000
    rules = gfp.minority_report(rows, "y", top=3)

    def exact(rule):
        b, a = rule.count, rule.antecedent_count
        ways = sum(math.comb(2000, k) * math.comb(2001, a - k) for k in range(b, min(a, 2000) + 1))
        return Fraction(ways, math.comb(4001, a))

    assert rules.p_value.tolist() == [0, 0, 0] and rules[0].antecedent == {"b"}
    assert [exact(rule) for rule in rules] == sorted(map(exact, rules))


def test_masses_of_ties_are_not_searched():
    rows = [list(range(300))] * 4 + [[-1]] * 4
    assert {len(found) for found in gfp.frequent_itemsets(rows, top=5, min_len=150)} == {150}
    for by in MEASURES:
        rules = gfp.association_rules(rows, min_count=1, top=5, by=by, min_len=20, consequent=0)
        assert [len(rule.antecedent) for rule in rules] == [20] * 5


def test_huge_weights_change_no_order():
    for seed in range(3, 22, 2):
        rows, chance = baskets(seed)[0], random.Random(seed)
        data = gfp.Transactions(rows, weights=[chance.choice([1, 10**11]) for _ in rows])
        for by in "leverage", "confidence_low", "confidence_high", "odds_ratio":
            check_top(partial(gfp.association_rules, data, min_count=1), by, chance)


@pytest.mark.parametrize("correction", ["bonferroni", "permutation"])
def test_top_keeps_the_corrected_level_of_the_full_result(correction):
    options = {"min_count": 8, "max_len": 2, "alpha": 0.05, "correction": correction}
    mine = partial(gfp.minority_report, gfp.read(MACHINES), "failure", **options)
    expected = sorted_by(mine(), "lift")
    assert len(expected) > 10
    for top in 10, len(expected) + 5:
        assert listed(mine(top=top, by="lift")) == listed(expected[:top])


@pytest.mark.parametrize(
    "options",
    [
        {"top": 7},
        {"top": 7, "by": "leverage", "optimal": True, "min_len": 2},
        {"top": 7, "by": "lift", "min_count": 4, "alpha": 0.05},
        {"top": 7, "positive": ["yes", "no"], "max_len": 2},
        {"by": "recall", "min_count": 9, "min_lift": 3},
    ],
)
def test_a_scan_gives_the_same_rules(options):
    expected = gfp.minority_report(gfp.read(MACHINES), "failure", **options)
    found = gfp.minority_report(gfp.scan(MACHINES), "failure", **options)
    assert len(found) >= 7 and listed(found) == listed(expected)


@pytest.mark.parametrize("name", ["mushroom", "chess", "retail"])
def test_top_needs_no_threshold_on_public_data(name):
    data = gfp.read(public_data(f"{name}.dat"))
    itemsets = gfp.frequent_itemsets(data, top=200)
    full = gfp.frequent_itemsets(data, min_count=int(itemsets.count[-1]))
    assert in_order(itemsets) == in_order(full[:200])
    mine = partial(gfp.association_rules, data, max_len=2, by="p_value")
    rules = mine(top=50)
    assert listed(rules) == listed(mine(min_count=int(rules.count.min()) // 2)[:50])


def test_sides_take_conditions():
    mine = partial(gfp.association_rules, gfp.read(MACHINES), min_count=20, min_confidence=0)
    rule = next(rule for rule in mine() if len(rule.antecedent) == 3)
    found = mine(antecedent=rule.conditions, consequent=rule.consequent, max_len=3)
    assert listed(found) == listed((rule,))
    night = gfp.Condition("shift", "==", "night")
    assert {rule.consequent for rule in mine(consequent=night)} == {"shift=night"}
    milk = gfp.Condition(None, "has", "milk")
    assert len(gfp.association_rules(BASKETS, min_count=1, min_confidence=0, antecedent=milk)) == 1


CALLS = [
    partial(gfp.frequent_itemsets),
    partial(gfp.frequent_itemsets, kind="closed", min_len=3),
    partial(gfp.association_rules),
    partial(gfp.association_rules, consequent="failure=yes", min_confidence=0.5),
    partial(gfp.minority_report, target="failure", min_lift=2, optimal=True),
]


def promised(message):
    count, size = re.search(r"min_count=(\d+) gives (?:at most )?([\d,]+)", str(message)).groups()
    return int(count), int(size.replace(",", ""))


@pytest.mark.parametrize("mine", CALLS)
def test_a_proposed_threshold_gives_what_it_promises(mine):
    data = gfp.read(MACHINES)
    with pytest.raises(gfp.InputError, match="exactly one") as missing:
        mine(data)
    with pytest.raises(gfp.LimitError, match="max_results") as too_much:
        mine(data, min_count=1, max_results=30)
    with pytest.warns(gfp.GFPWarning) as nothing:
        assert len(mine(data, min_support=1)) == 0
    for message in missing.value, too_much.value, nothing[-1].message:
        count, size = promised(message)
        assert "top=" in str(message)
        assert 0 < len(mine(data, min_count=count)) == size
    assert promised(too_much.value)[1] <= 30


def test_a_proposal_adds_top_where_the_threshold_alone_would_be_too_slow():
    rows = [[*range(40), "y"]] * 3 + [list(range(40))] * 3 + [["a", "y"]] * 2
    mine = partial(gfp.minority_report, rows, "y", positive=True, min_confidence=1)
    with pytest.raises(gfp.LimitError, match="min_count=2 with top=1000 gives 1 rule,"):
        mine(min_count=1)
    assert [rule.antecedent for rule in mine(min_count=2, top=1000)] == [{"a"}]


def test_a_long_search_can_be_stopped():
    def stop(phase, share):
        if phase == "searching":
            raise KeyboardInterrupt

    noise = np.random.default_rng(0).random((2000, 200)) < 0.8
    with pytest.raises(KeyboardInterrupt):
        gfp.minority_report(noise, random_labels(0, 2000), top=10, progress=stop)


def test_a_scan_proposes_a_threshold():
    with pytest.raises(gfp.InputError, match="at most") as missing:
        gfp.minority_report(gfp.scan(MACHINES), "failure")
    count, size = promised(missing.value)
    assert 0 < len(gfp.minority_report(gfp.scan(MACHINES), "failure", min_count=count)) <= size


def test_the_command_spells_a_proposal_with_flags():
    told = run("rules", MACHINES, "--target=failure", "--min-count=2000").stderr
    assert re.search(r"--min-count \d+ gives .* --top 100 with --by p-value", told)


def test_an_empty_result_blames_the_filter_that_caused_it():
    with pytest.warns(gfp.GFPWarning, match="at any threshold"):
        gfp.association_rules(BASKETS, min_count=2, min_lift=50)
    with pytest.warns(gfp.GFPWarning, match="antecedent has an item that the data lacks"):
        gfp.association_rules(BASKETS, min_count=1, antecedent="coffee")


def test_searches_made_for_other_purposes_propose_nothing(tmp_path):
    miner = gfp.IncrementalMiner(min_count=50)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        miner.add(BASKETS)
        assert len(miner.itemsets()) == 0
    (tmp_path / "in").write_text("a b\nc\n")
    assert "top" not in run("fpgrowth", "-tr", "-s100", tmp_path / "in", "-").stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"top": 0}, "top must be a whole number"),
        ({"top": 5}, "Only a ranking by p_value or leverage"),
        ({"by": "p_value"}, "exactly one"),
        ({"top": 5, "by": "luck"}, "by must be one of"),
        ({"top": 5, "by": "p_value", "min_support": 0}, "min_support is a share above 0"),
        ({"min_count": 1, "min_lift": -1}, "min_lift is a ratio"),
        ({"min_count": 1, "min_lift": math.nan}, "min_lift is a ratio"),
        ({"min_count": 1, "min_len": 3, "max_len": 2}, "min_len is 3 and max_len is 2"),
        ({"min_count": 1, "consequent": ["tea", "jam"]}, "one call for each"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(gfp.InputError, match=message):
        gfp.association_rules(BASKETS, **options)


def test_max_results_binds_only_what_top_keeps():
    assert len(gfp.frequent_itemsets(BASKETS, top=2, max_results=2)) == 2
    assert len(gfp.frequent_itemsets(BASKETS, top=1, kind="maximal", max_results=1)) == 1
    with pytest.raises(gfp.LimitError):
        gfp.frequent_itemsets(BASKETS, top=3, max_results=2)
