"""gfp_borgelt.mlxtend gives mlxtend's frames, but for the differences in docs/migrating.md."""

import inspect
import subprocess
import sys
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import gfp_borgelt as gfp
from gfp_borgelt import mlxtend as ours
from gfp_borgelt._mlxtend import itemsets, subsets
from gfp_borgelt._mlxtend.measures import MEASURES

theirs = pytest.importorskip("mlxtend.frequent_patterns")
pytestmark = pytest.mark.filterwarnings("ignore:::mlxtend")
seeds = pytest.mark.parametrize("seed", range(12))
MINERS = ("apriori", "fpgrowth", "fpmax")


def onehot(seed, missing=0.0):
    """A prime number of rows, so that no itemset sits on a round threshold."""
    chance = np.random.default_rng(seed)
    cells = chance.random((chance.choice([13, 31, 67]), 6)) < chance.uniform(0.4, 1.05, 6)
    frame = pd.DataFrame(cells, columns=list("fbdace"))
    return frame.astype(float).mask(chance.random(cells.shape) < missing) if missing else frame


def assert_same_rows(found, expected):
    """To the last bit, in any order."""

    def ordered(frame):
        sides = frame.filter(["itemsets", "antecedents", "consequents"]).to_numpy()
        keys = [[sorted(side) for side in row] for row in sides]
        return frame.iloc[sorted(range(len(keys)), key=keys.__getitem__)].reset_index(drop=True)

    assert_frame_equal(ordered(found), ordered(expected), check_exact=True)


def assert_same_rules(*arguments, **options):
    found = ours.association_rules(*arguments, **options)
    assert_same_rows(found, theirs.association_rules(*arguments, **options))


def supports(frame):
    return dict(zip(frame["itemsets"], frame["support"], strict=True))


@pytest.mark.parametrize("name", ours.__all__)
def test_the_signatures_are_mlxtends(name):
    def parameters(module):
        signature = inspect.signature(getattr(module, name))
        return [(p.name, p.kind, p.default) for p in signature.parameters.values()]

    assert parameters(ours) == parameters(theirs)


def test_importing_needs_neither_mlxtend_nor_pandas():
    code = "import sys, gfp_borgelt.mlxtend; print({'mlxtend', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@seeds
def test_apriori_gives_the_same_frame_in_the_same_order(seed):
    arguments = onehot(seed), 0.2, seed % 2 == 0, [None, 0, 1, 3][seed % 4]
    found = ours.apriori(*arguments, low_memory=seed > 5, n_jobs=[1, 2, -1, -2, None][seed % 5])
    assert_frame_equal(found, theirs.apriori(*arguments), check_exact=True)


@seeds
@pytest.mark.parametrize("miner", ["fpgrowth", "fpmax"])
def test_the_tree_miners_give_the_same_rows(miner, seed):
    arguments = onehot(seed), 0.3, False, seed % 2 == 0
    assert_same_rows(getattr(ours, miner)(*arguments), getattr(theirs, miner)(*arguments))


@seeds
def test_max_len_only_leaves_out_longer_maximal_itemsets(seed):
    maximal = supports(theirs.fpmax(onehot(seed), 0.4))
    expected = {itemset: support for itemset, support in maximal.items() if len(itemset) <= 3}
    assert supports(ours.fpmax(onehot(seed), 0.4, max_len=3)) == expected


@pytest.mark.parametrize(
    "dtype",
    [
        *("int8", "float32", "object", "boolean", "Int64", "category", "bool[pyarrow]"),
        *(pd.SparseDtype(bool, False), pd.SparseDtype(bool, True), pd.SparseDtype(int, 0)),
        *(pd.SparseDtype(float), {"a": int, "b": pd.SparseDtype(bool)}),
    ],
    ids=str,
)
def test_every_type_of_cell_gives_the_same_itemsets(dtype):
    assert_frame_equal(ours.fpgrowth(onehot(1).astype(dtype), 0.2), theirs.apriori(onehot(1), 0.2))


@pytest.mark.parametrize("names", [range(5, 11), pd.Index(combinations("abcd", 2))])
def test_any_column_names_come_back_as_they_are(names):
    frame = onehot(2).set_axis(names, axis=1)
    expected = theirs.apriori(frame, 0.3, True)
    assert_frame_equal(ours.apriori(frame.astype("Sparse[bool]"), 0.3, True), expected)
    assert_same_rules(expected)


@pytest.mark.parametrize("miner", MINERS)
def test_nothing_frequent_gives_an_empty_frame(miner):
    expected = theirs.apriori(onehot(0) & False)
    for frame in (onehot(0) & False, onehot(0)[:0], onehot(0)[[]], pd.DataFrame()):
        assert_frame_equal(getattr(ours, miner)(frame), expected)


@pytest.mark.parametrize("miner", MINERS)
def test_an_itemset_on_the_threshold_is_kept(miner):
    frame = pd.DataFrame({"a": np.arange(25) < 15, "b": np.arange(25) >= 8})
    assert supports(getattr(ours, miner)(frame, 0.28))[frozenset({0, 1})] == 0.28


@pytest.mark.parametrize("miner", MINERS)
def test_only_verbose_prints(miner, capsys):
    getattr(ours, miner)(onehot(0))
    assert capsys.readouterr() == ("", "")
    found = getattr(ours, miner)(onehot(0), verbose=1)
    assert capsys.readouterr().out == f"Itemsets: {len(found)}\n"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("metric", MEASURES)
def test_each_measure_selects_the_same_rules_even_on_the_threshold(metric, seed):
    frame = onehot(seed)
    found = theirs.apriori(frame, 0.3, seed % 2 == 0).sample(frac=1, random_state=seed)
    n_rows = [1, len(frame)][seed // 2]
    values = theirs.association_rules(found, n_rows, min_threshold=0)[metric].sort_values()
    assert_same_rules(found, n_rows, metric=metric, min_threshold=values.iloc[len(values) // 2])


def test_rules_follow_their_itemsets_whatever_the_size_of_a_block(monkeypatch):
    monkeypatch.setattr(subsets, "BLOCK", 16)
    found = theirs.fpgrowth(onehot(3), 0.1)

    def outline(module):
        sides = module.association_rules(found).iloc[:, :2].to_numpy()
        return [(antecedent | consequent, len(antecedent)) for antecedent, consequent in sides]

    assert outline(ours) == outline(theirs)
    assert_same_rules(found)


def test_rules_share_the_frozensets_of_the_itemsets():
    found = ours.fpgrowth(onehot(0), 0.2, use_colnames=True)
    sides = ours.association_rules(found).iloc[:, :2].to_numpy().ravel()
    assert len(sides) and set(map(id, sides)) <= set(map(id, found["itemsets"]))


@pytest.mark.parametrize("kind", [list, tuple, set, lambda items: np.fromiter(items, object)])
def test_any_itemsets_frame_gives_rules(kind):
    found = gfp.frequent_itemsets(onehot(4), min_support=0.3).to_pandas()
    twice = pd.concat([found, found.assign(support=found["support"] ** 2)[::2]])
    assert_same_rules(twice.assign(itemsets=twice["itemsets"].map(kind)))


@pytest.mark.parametrize(
    "options",
    [
        {"min_threshold": 2},
        {"min_threshold": 2, "support_only": True},
        {"return_metrics": ["lift", "support"]},
        {"return_metrics": []},
        {"return_metrics": ["lift"], "support_only": True, "min_threshold": 0.4},
        {"df_orig": onehot(0)},
    ],
    ids=lambda options: "-".join(options),
)
def test_the_options_shape_the_same_frame(options):
    assert_same_rules(theirs.apriori(onehot(0), 0.3), **options)


def test_single_items_give_no_rules():
    assert_same_rules(theirs.apriori(onehot(0), 0.3, max_len=1))


@seeds
def test_support_only_needs_no_subsets(seed):
    some = theirs.apriori(onehot(seed), 0.1, True).sample(frac=0.3, random_state=seed)
    for found in (some, theirs.fpmax(onehot(seed), 0.3)):
        assert_same_rules(found, support_only=True, min_threshold=0.2)


def frequent_with_gaps(frame, min_support):
    frequent = {frozenset(): 1}
    for length in range(1, frame.shape[1] + 1):
        for itemset in map(frozenset, combinations(range(frame.shape[1]), length)):
            cells = frame.to_numpy()[:, list(itemset)]
            known = cells[~np.isnan(cells).any(axis=1)]
            support = known.all(axis=1).mean() if len(known) else 0
            if support >= min_support and all(itemset - {item} in frequent for item in itemset):
                frequent[itemset] = support
    return {itemset: support for itemset, support in frequent.items() if itemset}


@seeds
def test_missing_cells_leave_their_rows_out_of_a_support(seed):
    frame, max_len = onehot(seed, missing=0.25), [None, 2, 3][seed % 3]
    frequent = frequent_with_gaps(frame, 0.4)
    short = {k: support for k, support in frequent.items() if len(k) <= (max_len or 6)}
    maximal = {k: support for k, support in short.items() if not any(k < j for j in frequent)}
    assert supports(ours.fpgrowth(frame, 0.4, True, max_len=max_len)) == short
    assert supports(ours.fpmax(frame.astype("boolean"), 0.4, True, max_len=max_len)) == maximal
    expected = supports(theirs.fpgrowth(frame, 0.4, True))
    both = expected.keys() & frequent.keys()
    assert both and [frequent[k] for k in both] == pytest.approx([expected[k] for k in both])


@pytest.mark.parametrize("seed", range(6))
def test_missing_cells_give_the_same_rules(seed):
    frame = onehot(seed, missing=0.15).iloc[:, :4]
    found = ours.fpgrowth(frame, 0.2, True, seed % 2 == 0)
    assert_same_rules(found, len(frame), frame, True, min_threshold=0.5)


@pytest.mark.parametrize("use_colnames", [False, True])
def test_numbers_as_names_are_told_from_positions(use_colnames):
    def measures(frame):
        found = ours.fpgrowth(frame, 0.2, True, use_colnames)
        rules = ours.association_rules(found, df_orig=frame, null_values=True)
        return sorted(rules.iloc[:, 2:].to_numpy().tolist())

    frame = onehot(1, missing=0.2)
    assert measures(frame.set_axis([3, 0, 5, 1, 2, 4], axis=1)) == measures(frame) != []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"df": onehot(0) * 2}, "'f' holds 2"),
        ({"df": (onehot(0) * 2).astype("Sparse[int]")}, "'f' holds 2"),
        ({"df": onehot(0).assign(b="yes")}, "'b' holds 'yes'"),
        ({"df": onehot(0, missing=0.2)}, "null_values=True"),
        ({"df": [["a"]]}, "pandas DataFrame"),
        ({"min_support": 0}, "min_support"),
        ({"min_support": 2}, "min_support"),
        ({"max_len": -1}, "max_len"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_a_miner_names_what_it_refuses(options, message):
    with pytest.raises(ValueError, match=message):
        ours.apriori(**{"df": onehot(0)} | options)


def listing(*itemsets):
    return pd.DataFrame({"support": 0.9, "itemsets": list(itemsets)})


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"df": listing()}, ValueError, "lower min_support"),
        ({"df": listing({1})[["itemsets"]]}, ValueError, "'support'"),
        ({"df": listing("frozenset({1})")}, ValueError, "text"),
        ({"df": listing({1}, None)}, ValueError, "needs a set"),
        ({"df": listing({1}, {3}, {1, 2})}, KeyError, r"subset \{2}"),
        ({"df": listing(set(range(70)))}, KeyError, "support_only"),
        ({"df": listing(set(range(70))), "support_only": True}, gfp.LimitError, "max_len"),
        ({"metric": "luck"}, ValueError, "metric.*'luck'"),
        ({"return_metrics": ["luck"]}, ValueError, "return_metrics.*'luck'"),
        ({"num_itemsets": 0}, ValueError, "num_itemsets"),
        ({"null_values": True}, TypeError, "df_orig"),
        ({"df_orig": onehot(0, missing=0.2)}, ValueError, "null_values=True"),
        ({"df_orig": onehot(0), "null_values": True}, ValueError, "no column 'z'"),
        ({"df_orig": onehot(0), "null_values": True, "num_itemsets": 5}, ValueError, "is 5"),
    ],
)
def test_association_rules_names_what_it_refuses(options, error, message):
    with pytest.raises(error, match=message):
        ours.association_rules(**{"df": listing({"z"})} | options)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_too_many_itemsets_are_refused(missing, monkeypatch):
    monkeypatch.setattr(itemsets, "MAX_ROWS", 10)
    with pytest.raises(gfp.LimitError, match="more than 10 itemsets"):
        ours.fpgrowth(onehot(0, missing), 0.1, null_values=True)
