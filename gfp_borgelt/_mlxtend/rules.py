"""From a frame of itemsets to a frame of rules."""

from collections.abc import Hashable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from .._blocks.baskets import encode
from .._errors import GFPError, InputError, LimitError
from .._results.lists import objects
from .._sets import Floats, Sets
from .itemsets import MAX_ROWS
from .measures import Evidence, Measures
from .onehot import OneHot, pandas_for
from .subsets import Lattice


class MissingSubsetError(GFPError, KeyError):
    """A KeyError, which is what callers of mlxtend catch."""

    def __str__(self) -> str:
        return str(self.args[0])


def _listed_itemsets(frame: Any) -> tuple[list[frozenset[Hashable]], Floats]:
    """An itemset that is listed twice has its first place and its last support."""
    for name in ("support", "itemsets"):
        if name not in frame.columns:
            raise InputError(f"df has no column {name!r}: pass the result of apriori or fpgrowth.")
    if frame.empty:
        raise InputError("df has no itemsets: mine them with a lower min_support.")
    cells = frame["itemsets"].tolist()
    if str in set(map(type, cells)):
        raise InputError(
            "The column 'itemsets' holds text, as it does when read from CSV: "
            "turn each cell into a set of items."
        )
    try:
        supports = dict(zip(map(frozenset, cells), frame["support"].tolist(), strict=True))
        return list(supports), np.fromiter(supports.values(), np.float64, len(supports))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"Each row of df needs a set in 'itemsets' and a number in 'support': {error}."
        ) from error


def _evidence_with_gaps(
    sets: Sets, support: Floats, items: list[Hashable], original: Any
) -> Evidence:
    gaps = OneHot.of("df_orig", original, null_values=True).gaps
    by_name = {name: number for number, name in enumerate(original.columns.tolist())}
    by_number: dict[Any, int] = {number: number for number in range(original.shape[1])}
    readings = [
        sets.recoded(np.array([columns[item] for item in items], np.uint32))
        for columns in (by_name, by_number)
        if all(item in columns for item in items)
    ]
    if not readings:
        stranger = next(item for item in items if item not in by_name)
        raise InputError(f"df_orig has no column {stranger!r}: pass the frame that was mined.")
    if gaps is None:
        return Evidence(sets, support, len(original))
    # Whole numbers may be names or positions. The right reading gives the supports in the frame.
    coded = min(
        readings, key=lambda sets: np.abs(gaps.holding(sets) - support * gaps.knowing(sets)).sum()
    )
    return Evidence(coded, support, len(original), gaps)


def _check_size(n_rules: float) -> None:
    if n_rules > MAX_ROWS:
        raise LimitError(
            f"There are more than {MAX_ROWS:,} rules: raise min_threshold, or mine the itemsets "
            "with a higher min_support or with max_len."
        )


def _check_subsets(itemsets: list[frozenset[Hashable]]) -> None:
    """Names a subset that is missing, if one is."""
    listed = {*itemsets, frozenset()}
    for itemset in itemsets:
        for item in itemset:
            if itemset - {item} not in listed:
                raise MissingSubsetError(
                    f"df lists {set(itemset)} but not its subset {set(itemset - {item})}, whose "
                    "support the measures need: pass all that apriori or fpgrowth found, "
                    "or set support_only=True."
                )


def _select(lattice: Lattice, evidence: Evidence, metric: str, least: float) -> Measures:
    """The rules that reach the threshold, in the order of their itemsets."""
    blocks, n_rules = [np.zeros((3, 0), np.int64)], 0
    for splits in lattice.splits():
        kept = np.flatnonzero(Measures(evidence, *splits)[metric] >= least)
        blocks.append(np.array([positions[kept] for positions in splits]))
        n_rules += len(kept)
        _check_size(n_rules)
    rules = np.hstack(blocks)
    return Measures(evidence, *rules.take(np.argsort(rules[0], kind="stable"), axis=1))


def rules_frame(
    frame: Any,
    n_rows: int,
    original: Any,
    metric: str,
    least: float,
    support_only: bool,
    columns: Sequence[str],
) -> Any:
    """`original` is the frame that was mined if its missing cells matter, and else None."""
    pandas = pandas_for("df", frame)
    itemsets, support = _listed_itemsets(frame)
    if support_only:
        metric, reaches = "support", support >= least
        itemsets, support = list(compress(itemsets, reaches)), support[reaches]
    sets, items = encode(itemsets, "itemset")
    # The lattice fills in every subset that is missing, so first see that they are few.
    if support_only:
        _check_size((2.0 ** sets.lengths.clip(1, 64) - 2).sum())
    elif 2 ** int(sets.lengths.max()) > len(sets) + 1:
        _check_subsets(itemsets)
    lattice = Lattice(sets)
    if lattice.added and not support_only:
        _check_subsets(itemsets)
    itemsets += (frozenset(items[item] for item in subset) for subset in lattice.added)

    if original is None or support_only:
        evidence = Evidence(sets, support, n_rows)
    else:
        evidence = _evidence_with_gaps(sets, support, items, original)
    rules = _select(lattice, evidence, metric, least)
    if not len(rules.whole):
        return pandas.DataFrame(columns=["antecedents", "consequents", *columns])
    sides = objects(itemsets)
    table = {"antecedents": sides[rules.antecedent], "consequents": sides[rules.consequent]}
    if support_only:
        table |= {name: np.full(len(rules.whole), np.nan) for name in columns}
        columns = ["support"]
    return pandas.DataFrame(table | {name: rules[name] for name in columns}, copy=False)
