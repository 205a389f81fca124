"""Measures, significance and explain."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from helpers import listed
from scipy import stats

import gfp_borgelt as gfp


def one_rule(both, only_matched, only_positive, neither):
    data = gfp.Transactions(
        [["a", "y"], ["a"], ["y"], []], weights=[both, only_matched, only_positive, neither]
    )
    return gfp.minority_report(data, "y", min_count=1)


def test_measures_follow_their_formulas():
    rules = one_rule(30, 10, 20, 940)
    interval = stats.binomtest(30, 40).proportion_ci(method="wilson")
    expected = {
        "support": 0.03,
        "confidence": 0.75,
        "lift": 15,
        "recall": 0.6,
        "leverage": 0.028,
        "conviction": 3.8,
        "odds_ratio": 141,
        "confidence_low": interval.low,
        "confidence_high": interval.high,
    }
    assert {name: getattr(rules, name)[0] for name in expected} == pytest.approx(expected)
    perfect = one_rule(5, 0, 1, 10)
    assert (perfect.conviction[0], perfect.odds_ratio[0], perfect.confidence_high[0]) == (
        math.inf,
        math.inf,
        1,
    )


def test_p_values_match_scipys():
    chance, smallest = np.random.default_rng(0), 1
    for _ in range(500):
        cells = [
            int(10 ** chance.uniform(0, top)) - (k > 0) for k, top in enumerate([2.7, 3.5, 3.5, 6])
        ]
        expected = stats.fisher_exact([cells[:2], cells[2:]], alternative="greater").pvalue
        assert one_rule(*cells).p_value[0] == pytest.approx(expected, rel=1e-9, abs=1e-300)
        smallest = min(smallest, expected or 1)
    assert smallest < 1e-250


def test_p_values_are_exact_for_billions_of_rows():
    total, matched, positive = 10**10, 200, 10**8
    ways = sum(
        math.comb(positive, k) * math.comb(total - positive, matched - k) for k in range(40, 201)
    )
    assert one_rule(40, 160, positive - 40, total - positive - 160).p_value[0] == pytest.approx(
        float(Fraction(ways, math.comb(total, matched))), rel=1e-11, abs=0
    )


def planted(seed, n_rows=6000):
    """Two rules with a lift of about 10."""
    chance = np.random.default_rng(seed)
    cells = chance.random((n_rows, 25)) < np.array([0.15, 0.15, 0.3, 0.3, 0.3] + [0.25] * 20)
    return cells, chance.random(n_rows) < np.where(
        cells[:, :2].all(1) | cells[:, 2:5].all(1), 0.4, 0.02
    )


@pytest.mark.parametrize("max_len", [3, None])
def test_bonferroni_divides_alpha_over_the_whole_space_by_length(max_len):
    cells, labels = planted(0)
    everything = gfp.minority_report(cells, labels, min_count=8, max_len=max_len)
    lengths = [len(rule.antecedent) for rule in everything]
    bounds = [
        0.05 / (max_len or length * (length + 1)) / math.comb(25, length) for length in lengths
    ]
    assert listed(
        gfp.minority_report(cells, labels, min_count=8, max_len=max_len, alpha=0.05)
    ) == listed(everything[everything.p_value <= bounds])


SEARCHES = {
    "bonferroni": lambda data, labels, seed: gfp.minority_report(
        data, labels, min_count=3, max_len=3, alpha=0.05
    ),
    "permutation": lambda data, labels, seed: gfp.minority_report(
        data,
        labels,
        min_count=3,
        max_len=3,
        alpha=0.05,
        correction="permutation",
        seed=seed,
        threads=1,
    ),
    "explain": lambda data, labels, seed: gfp.explain(data, labels),
}


@pytest.mark.parametrize("search", SEARCHES)
def test_noise_gives_rules_at_most_as_often_as_alpha(search):
    n_with_rules = 0
    for seed in range(200):
        chance = np.random.default_rng(seed)
        frame = pd.DataFrame(
            np.hstack([chance.integers(0, 3, (400, 4)), chance.normal(size=(400, 2))])
        )
        n_with_rules += len(SEARCHES[search](frame, chance.random(400) < 0.1, seed)) > 0
    assert n_with_rules <= stats.binom.ppf(0.99, 200, 0.05)
    # Westfall and Young's test is nearly exact, so it must also use its allowance.
    assert search != "permutation" or n_with_rules >= stats.binom.ppf(0.01, 200, 0.05)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("seed", range(3))
def test_planted_rules_are_recovered(search, seed):
    found = {rule.antecedent for rule in SEARCHES[search](*planted(seed), seed)}
    assert found >= {frozenset([0, 1]), frozenset([2, 3, 4])}


def test_permutations_are_seeded_and_the_same_every_way(every_way):
    cells, labels = planted(0, 700)
    found = [
        listed(
            gfp.minority_report(
                cells,
                labels,
                min_count=4,
                max_len=2,
                alpha=0.05,
                correction="permutation",
                seed=3,
                **way,
            )
        )
        for way in every_way()
    ]
    assert found[0] and all(other == found[0] for other in found)
