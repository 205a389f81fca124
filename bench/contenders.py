"""Each way to do a job, as a Trial. A list names data: ["simulation", 1000, 60, 0.01]."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import chain
from operator import and_
from typing import Any

import numpy as np

import gfp_borgelt as gfp

from . import datasets
from .datasets import CLASS
from .harness import Trial, fingerprint

N_TARGETS = 200_000


def labelled(data: Sequence[Any]) -> Any:
    return getattr(datasets, data[0])(*data[1:])


def of_pairs(pairs: Sequence[Sequence[Any]]) -> list[int]:
    """The fingerprint of (items, count, ...) tuples."""
    sets, *columns = zip(*pairs, strict=True) if pairs else [()]
    return fingerprint(list(map(len, sets)), list(map(int, chain.from_iterable(sets))), *columns)


def of_result(result: Any) -> list[int]:
    found = result._found
    items = np.array(result._vocabulary.items, np.int64)[found.sets.items]
    return fingerprint(
        found.sets.lengths,
        items,
        *(column for column in (found.count, found.antecedent_count) if column is not None),
    )


def _integer_per_item(rows: Sequence[Sequence[int]]) -> dict[int, int]:
    bits: defaultdict[int, bytearray] = defaultdict(lambda: bytearray(len(rows) // 8 + 1))
    for number, row in enumerate(rows):
        byte, bit = number >> 3, 1 << (number & 7)
        for item in row:
            bits[item][byte] |= bit
    return {item: int.from_bytes(column, "little") for item, column in bits.items()}


# Class rules


def our_rules(data: Sequence[Any], min_count: int, options: dict[str, Any]) -> Trial:
    cells, labels = labelled(data)
    rows, target = (
        (datasets.as_lists(cells, labels), CLASS)
        if options.pop("from_lists", False)
        else (cells, labels)
    )
    return Trial(
        lambda: gfp.minority_report(rows, target, min_count=min_count, **options), of_result
    )


def borgelt_rules(data: Sequence[Any], min_count: int) -> Trial:
    import fim

    rows, appear = datasets.as_lists(*labelled(data)), {None: "a", CLASS: "c"}
    return Trial(
        lambda: fim.fpgrowth(
            rows, target="r", supp=-min_count, conf=0, zmin=2, report="ab", mode="o", appear=appear
        ),
        lambda rules: of_pairs([rule[1:] for rule in rules]),
    )


def rules_by_hand(data: Sequence[Any], min_count: int) -> Trial:
    import fim

    cells, labels = labelled(data)

    def work() -> list[tuple[Any, int, int]]:
        # The empty row keeps pyfim from dropping items that are in every row.
        rare = [np.flatnonzero(row).tolist() for row in cells[labels]] + [[]]
        columns = [
            int.from_bytes(column.tobytes(), "little")
            for column in np.packbits(cells, axis=0, bitorder="little").T
        ]
        rules = [
            (items, count, reduce(and_, map(columns.__getitem__, items)).bit_count())
            for items, count in fim.fpgrowth(rare, supp=-min_count)
        ]
        return sorted(rules, key=lambda rule: (-rule[1] / rule[2], -rule[1]))

    return Trial(work, of_pairs)


def rules_by_filtering(data: Sequence[Any], min_count: int, library: str) -> Trial:
    """Mines everything with rusket or mlxtend, and keeps the itemsets that have the class."""
    import pandas

    mine = __import__(
        "rusket" if library == "rusket" else "mlxtend.frequent_patterns", fromlist=["fpgrowth"]
    ).fpgrowth
    cells, labels = labelled(data)
    last = str(cells.shape[1])

    def work() -> list[tuple[Any, int, int]]:
        frame = pandas.DataFrame(np.column_stack([cells, labels])).rename(columns=str)
        found = mine(frame, min_support=(min_count - 0.5) / len(frame), use_colnames=True)
        counts = dict(
            zip(
                map(frozenset, found["itemsets"]),
                (found["support"] * len(frame)).round().astype(int),
                strict=True,
            )
        )
        return [
            (items - {last}, count, counts[items - {last}])
            for items, count in counts.items()
            if last in items and len(items) > 1
        ]

    return Trial(work, of_pairs)


# Counting


def _sample_of(frequent: gfp.Itemsets, size: int) -> list[list[int]]:
    chosen = np.random.default_rng(0).choice(len(frequent), size, replace=size > len(frequent))
    return [list(itemset) for itemset in frequent[chosen]]  # type: ignore[arg-type]


def counting_job(
    name: str, min_count: int, n_targets: int = N_TARGETS
) -> tuple[Any, list[list[int]]]:
    rows = datasets.sparse_baskets(1_000_000, 200_000) if name == "sparse" else datasets.fimi(name)
    return rows, _sample_of(gfp.frequent_itemsets(rows, min_count=min_count), n_targets)


def _of_counts(counts: Any) -> list[int]:
    return fingerprint(np.ones(len(counts), np.int64), np.arange(len(counts)), counts)


def our_counts(name: str, min_count: int, options: dict[str, Any]) -> Trial:
    rows, targets = counting_job(name, min_count, options.pop("n_targets", N_TARGETS))
    data, wanted = (
        (rows, targets)
        if options.pop("from_lists", False)
        else (gfp.Transactions(rows), gfp.Itemsets(targets))
    )
    return Trial(lambda: gfp.count(data, wanted, **options), _of_counts)


def counts_by_integers(name: str, min_count: int) -> Trial:
    rows, targets = counting_job(name, min_count)

    def work() -> list[int]:
        column = _integer_per_item(rows).__getitem__
        return [reduce(and_, map(column, target)).bit_count() for target in targets]

    return Trial(work, _of_counts)


def counts_by_roaring(name: str, min_count: int) -> Trial:
    from pyroaring import BitMap

    rows, targets = counting_job(name, min_count)

    def work() -> list[int]:
        holders = defaultdict(list)
        for number, row in enumerate(rows):
            for item in row:
                holders[item].append(number)
        bitmap = {item: BitMap(numbers) for item, numbers in holders.items()}.__getitem__
        return [
            len(BitMap.intersection(*sorted(map(bitmap, target), key=len))) for target in targets
        ]

    return Trial(work, _of_counts)


def our_counts_at_scale(n_rows: int, n_targets: int, options: dict[str, Any]) -> Trial:
    """Targets of up to five items in the simulation."""
    cells, chance = datasets.simulation(n_rows, 100, 0)[0], np.random.default_rng(1)
    targets = gfp.Itemsets(
        [
            row[:size]
            for row, size in zip(
                chance.integers(0, 100, (n_targets, 5)).tolist(),
                chance.integers(3, 6, n_targets),
                strict=True,
            )
        ]
    )
    return Trial(lambda: gfp.count(cells, targets, **options), _of_counts)


# Frequent itemsets. pyfim omits those that are in every row, so they are left out of each answer.


def our_itemsets(name: str, min_count: int, options: dict[str, Any]) -> Trial:
    rows = datasets.sparse_baskets(1_000_000, 200_000) if name == "sparse" else datasets.fimi(name)
    return Trial(
        lambda: gfp.frequent_itemsets(rows, min_count=min_count, **options),
        lambda found: of_result(found[found.count < found.total]),
    )


def borgelt_itemsets(name: str, min_count: int, algorithm: str, target: str, report: str) -> Trial:
    import fim

    rows = datasets.fimi(name)
    return Trial(
        lambda: getattr(fim, algorithm)(rows, target=target, supp=-min_count, report=report),
        of_pairs if report == "a" else lambda sizes: int(sum(sizes.values())),
    )


def rusket_itemsets(name: str, min_count: int, algorithm: str) -> Trial:
    import rusket

    rows = datasets.fimi(name)

    def answer(found: Any) -> list[int]:
        pairs = zip(
            found["itemsets"], (found["support"] * len(rows)).round().astype(int), strict=True
        )
        return of_pairs([pair for pair in pairs if pair[1] < len(rows)])

    return Trial(
        lambda: getattr(rusket, algorithm)(
            rusket.from_transactions(rows, min_item_count=min_count),
            min_support=(min_count - 0.5) / len(rows),
        ),
        answer,
    )


# Incremental mining


def growing_itemsets(n_added: int, how: str) -> Trial:
    """Adds rows to a million, or one row of 40 common items, and gives the itemsets of them all."""
    rows = datasets.sparse_as_lists(datasets.sparse_baskets(1_000_000 + n_added, 2000))
    rows[-1] = list(range(40)) if n_added == 1 else rows[-1]
    if how == "fresh":
        return Trial(lambda: gfp.frequent_itemsets(rows, min_support=1e-4), of_result)
    miner, batch = gfp.IncrementalMiner(min_support=1e-4), rows[1_000_000:]
    miner.add(rows[:1_000_000])
    state = miner.__getstate__()

    def work() -> Any:
        miner.add(batch)
        return miner.itemsets() if how == "add and list" else None

    return Trial(work, lambda _: of_result(miner.itemsets()), lambda: miner.__setstate__(state))
