"""Brute force, short enough to check by eye. It shares no code with the product."""

from collections import Counter
from itertools import combinations


def count(rows, itemset, weights=None):
    weights = [1] * len(rows) if weights is None else weights
    return sum(
        int(weight) for row, weight in zip(rows, weights, strict=True) if set(itemset) <= set(row)
    )


def subsets(items, max_len=None):
    items = list(set(items))
    for size in range(1, min(len(items), max_len or len(items)) + 1):
        yield from map(frozenset, combinations(items, size))


def itemsets(rows, min_count, max_len=None, kind="all", weights=None):
    counts = Counter()
    for k, row in enumerate(rows):
        for subset in subsets(row, max_len and max_len + 1):
            counts[subset] += 1 if weights is None else int(weights[k])
    frequent = {itemset: n for itemset, n in counts.items() if n >= min_count}
    beaten = {
        itemset - {item}
        for itemset, n in frequent.items()
        for item in itemset
        if kind == "maximal" or (kind == "closed" and counts[itemset - {item}] == n)
    }
    return {
        itemset: n
        for itemset, n in frequent.items()
        if itemset not in beaten and len(itemset) <= (max_len or len(itemset))
    }


def class_rules(
    rows, labels, min_count, min_confidence=0, max_len=None, optimal=False, weights=None
):
    """Antecedent to (count, antecedent count)."""
    weights = [1] * len(rows) if weights is None else weights
    in_class = [weight * bool(label) for weight, label in zip(weights, labels, strict=True)]
    rules = {
        itemset: (n, count(rows, itemset, weights))
        for itemset, n in itemsets(rows, min_count, max_len, weights=in_class).items()
    }
    confidence = {itemset: n / matched for itemset, (n, matched) in rules.items()}
    base_rate = sum(in_class) / sum(weights)

    def is_optimal(itemset):
        return confidence[itemset] > max(
            [base_rate] + [confidence[part] for part in subsets(itemset) if part != itemset]
        )

    return {
        itemset: counts
        for itemset, counts in rules.items()
        if confidence[itemset] >= min_confidence and (not optimal or is_optimal(itemset))
    }


def association_rules(rows, min_count, min_confidence, max_len=None, weights=None):
    """(antecedent, consequent) to (count, antecedent count)."""
    frequent = itemsets(rows, min_count, max_len and max_len + 1, weights=weights)
    return {
        (itemset - {head}, head): (n, frequent[itemset - {head}])
        for itemset, n in frequent.items()
        for head in itemset
        if len(itemset) > 1 and n / frequent[itemset - {head}] >= min_confidence
    }


def holds(row, column, op, value, part=None):
    """Whether a row, which is a dict with None for a missing cell, meets a condition."""
    cell = row[column]
    if cell is None or op.endswith("missing"):
        return op == ("missing" if cell is None else "not missing")
    if part:
        cell = {"hour": cell.hour, "weekday": cell.strftime("%a"), "month": cell.month}[part]
    return {
        "==": lambda: cell == value,
        "!=": lambda: cell != value,
        "in": lambda: cell in value,
        "not in": lambda: cell not in value,
        ">": lambda: cell > value,
        ">=": lambda: cell >= value,
        "<": lambda: cell < value,
        "<=": lambda: cell <= value,
        "between": lambda: value[0] < cell <= value[1],
        "bin": lambda: (
            is_open(value[0], lambda: value[0] <= cell)
            and is_open(value[1], lambda: cell < value[1])
        ),
        "has": lambda: value in cell,
    }[op]()


def is_open(end, test):
    return end in (float("inf"), float("-inf")) or test()
