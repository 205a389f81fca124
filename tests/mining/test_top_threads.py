"""Searches for the best few that are long enough for their workers to share branches."""

from functools import partial

import numpy as np
import pytest

import gfp_borgelt as gfp


def searches(is_sparse):
    chance = np.random.default_rng(is_sparse)
    shares = 0.5 / np.arange(1, 601) ** 0.9 if is_sparse else np.linspace(0.8, 0.1, 22)
    cells = chance.random((3000, len(shares))) < shares
    rows = gfp.Transactions([np.flatnonzero(row).tolist() for row in cells])
    labels = chance.random(len(cells)) < 0.1 + 0.3 * cells[:, 3]
    return {
        "class rules": partial(gfp.minority_report, rows, labels, top=200, max_len=5),
        "optimal": partial(gfp.minority_report, rows, labels, top=50, optimal=True, max_len=5),
        "ties": partial(
            gfp.minority_report, rows, labels, top=300, by="confidence", min_count=3, max_len=4
        ),
        "ordinary rules": partial(gfp.association_rules, rows, top=300, by="leverage", max_len=3),
        "closed": partial(gfp.frequent_itemsets, rows, top=3000, kind="closed"),
        "generators": partial(
            gfp.frequent_itemsets, rows, top=2000, kind="generators", containing=[1]
        ),
    }


@pytest.mark.parametrize("is_sparse", [False, True])
def test_top_gives_the_same_list_on_any_number_of_threads(is_sparse):
    for name, search in searches(is_sparse).items():
        alone = search(threads=1)
        assert len(alone) == search.keywords["top"], name
        for threads in (2, 3, 8):
            shared = search(threads=threads)
            assert (list(shared), shared.count.tolist()) == (list(alone), alone.count.tolist()), (
                name
            )
