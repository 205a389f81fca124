"""The best few with no threshold: on one thread and two, and beside `kingfisher-bnb`."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

import gfp_borgelt as gfp

from . import contenders, datasets
from .harness import Bench, Entry, Trial, agreed, ratio, table

WORKLOADS = ("mushroom", "adult", "retail")
TOP = 100
MAX_LEN = 4
# So that the suite ends within three minutes.
PEER_SECONDS = 45
# Where the peer does not finish, its best rule is taken from a search with this least support.
EASIER_SUPPORT = 0.02
THREADED_JOBS = {
    "class rules": f"Simulation, {TOP} class rules by p-value",
    "ordinary rules": "Retail, 1,000 rules by leverage",
    "itemsets": "Chess, 50,000 closed itemsets",
}


def _baskets(name: str) -> tuple[list[list[int]], int]:
    """The rows and the class. Retail has none of its own, so its commonest item stands in."""
    if name == "adult":
        cells, labels = datasets.adult()
        target, rows = cells.shape[1], datasets.as_lists(cells, labels)
        return [
            [target if item == datasets.CLASS else item for item in row] for row in rows
        ], target
    rows = datasets.fimi(name)
    counts = Counter(item for row in rows for item in row)
    return rows, 2 if name == "mushroom" else counts.most_common(1)[0][0]


def _log_p_value(both: int, matched: int, positive: int, total: int) -> float:
    """Fisher's test from the counts, since `Rules.p_value` rounds such small values to 0."""

    def log_choose(n: int, k: int) -> float:
        return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)

    terms = [
        log_choose(positive, k) + log_choose(total - positive, matched - k)
        for k in range(both, min(matched, positive) + 1)
    ]
    most = max(terms)
    return most + math.log(sum(math.exp(t - most) for t in terms)) - log_choose(total, matched)


def our_top(name: str) -> Trial:
    rows, target = _baskets(name)

    def answer(rules: gfp.Rules) -> float:
        best = rules[0]
        return _log_p_value(
            best.count, best.antecedent_count, int(rules.consequent_count[0]), len(rows)
        )

    return Trial(
        lambda: gfp.minority_report(rows, target, top=TOP, optimal=True, max_len=MAX_LEN), answer
    )


def kingfisher_top(name: str, min_support: float) -> Trial:
    library, (rows, target) = import_module("kingfisher_bnb"), _baskets(name)
    least = max(math.ceil(min_support * len(rows)), 1)
    counts = Counter(item for row in rows for item in row)
    frequent = sorted(item for item, count in counts.items() if count >= least)
    numbers = {item: number for number, item in enumerate(frequent)}
    rows = [[numbers[item] for item in row if item in numbers] for row in rows]

    def work() -> Any:
        """Its length counts the consequent too."""
        return library.find_rules_from_data(
            rows,
            len(numbers) - 1,
            q=TOP,
            l_max=MAX_LEN + 1,
            min_fr=least,
            required_consequents=[numbers[target]],
        )

    return Trial(work, lambda rules: min(rule.measure_value for rule in rules))


def top_on_threads(job: str, threads: int) -> Trial:
    """The rows are encoded beforehand, so only the search is timed."""
    mine: Callable[..., Any]
    if job == "class rules":
        cells, labels = datasets.simulation(100_000, 100, 0.01)
        mine = partial(gfp.minority_report, gfp.Transactions(cells), labels, top=TOP)
    elif job == "ordinary rules":
        rows = gfp.Transactions(datasets.fimi("retail"))
        mine = partial(gfp.association_rules, rows, top=1000, by="leverage")
    else:
        rows = gfp.Transactions(datasets.fimi("chess"))
        mine = partial(gfp.frequent_itemsets, rows, top=50_000, kind="closed")
    return Trial(lambda: mine(threads=threads), contenders.of_result)


def _beside_one_thread(bench: Bench) -> str:
    rows = []
    for job, name in THREADED_JOBS.items():
        one, two = replace(bench, is_full=False, repeats=5).alternate(
            *(Entry(top_on_threads, [job, threads]) for threads in (1, 2))
        )
        agreed(one, two)
        rows.append([name, one, two, ratio(one.median, two.median)])
    return table("`top` on one thread and on two", ["Work", "One", "Two", "Ratio"], rows)


def top(bench: Bench) -> Iterator[str]:
    yield _beside_one_thread(bench)
    yield _beside_kingfisher(bench)


def _beside_kingfisher(bench: Bench) -> str:
    """The two differ in which rules are redundant, so only the best p-values are compared."""
    limited = replace(bench, seconds_cap=min(bench.seconds_cap, PEER_SECONDS))
    rows = []
    for name in WORKLOADS:
        ours, theirs = bench.time(our_top, name), limited.time(kingfisher_top, name, 0)
        checked, speedup, remark = theirs, ratio(theirs.median, ours.median), ""
        if theirs.trouble.startswith("over"):
            checked = limited.time(kingfisher_top, name, EASIER_SUPPORT, repeats=1)
            remark = f" at a support of {EASIER_SUPPORT:.0%}"
        if not (ours.trouble or checked.trouble or math.isclose(ours.answer, checked.answer)):
            raise AssertionError(f"The best p-values differ: {ours.answer}, {checked.answer}")
        our_log, its_log = (
            "-" if each.trouble else f"{each.answer:.3f}" for each in (ours, checked)
        )
        rows.append([name, ours, theirs, speedup, our_log, its_log + remark])
    return table(
        f"The top {TOP} optimal class rules by p-value, of up to {MAX_LEN} items, from lists",
        ["Data", "Time", "kingfisher-bnb", "Ratio", "Best log p", "Its best log p"],
        rows,
    )
