"""Borgelt's own implementation as an outside oracle."""

import gzip
import re
from collections import Counter

import numpy as np
import pytest
from helpers import (
    ENGINES,
    by_antecedent,
    by_itemset,
    listed,
    public_data,
    random_rows,
    records,
    run,
)

import gfp_borgelt as gfp
from bench import datasets

fim = pytest.importorskip("fim")


def fimi_rows(name):
    path = public_data(name)
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as lines:
        return [line.split() for line in lines]


def their_itemsets(rows, min_count, target="s"):
    return {
        frozenset(items): n
        for items, n in fim.fpgrowth(rows, target=target, supp=-min_count, report="a")
    }


def assert_same_class_rules(cells, labels, min_count):
    rows = datasets.as_lists(cells, labels)
    found = fim.fpgrowth(
        rows,
        target="r",
        supp=-min_count,
        conf=0,
        zmin=2,
        report="ab",
        mode="o",
        appear={None: "a", datasets.CLASS: "c"},
    )
    theirs = {frozenset(body): (n, matched) for _, body, n, matched in found}
    assert len(theirs) > 1000
    for engine in ENGINES:
        assert (
            by_antecedent(gfp.minority_report(cells, labels, min_count=min_count, engine=engine))
            == theirs
        )


def test_class_rules_on_the_papers_simulation():
    assert_same_class_rules(*datasets.simulation(25_000, 60, 0.01), min_count=2)


def test_class_rules_on_the_papers_adult_data():
    cells, labels = datasets.adult(public_data("adult.data"))
    assert (len(cells), cells.shape[1] + 2) == (30_162, 115)
    assert_same_class_rules(cells, labels, min_count=30)


@pytest.mark.parametrize("kind", ["all", "closed", "maximal"])
@pytest.mark.parametrize(
    ("name", "min_count"),
    [
        ("retail.dat", 12),
        ("T10I4D100K.dat", 40),
        ("chess.dat", 2100),
        ("mushroom.dat", 1300),
        ("connect.dat.gz", 60_000),
    ],
)
def test_itemsets_on_the_fimi_files(name, min_count, kind):
    rows = fimi_rows(name)
    data = gfp.Transactions(rows)
    theirs = their_itemsets(rows, min_count, kind[0].replace("a", "s"))
    for how in (
        {"engine": "auto"},
        {"engine": "fptree"},
        {"engine": "bitmap"},
        {"method": "levelwise"},
    ):
        ours = by_itemset(gfp.frequent_itemsets(data, min_count=min_count, kind=kind, **how))
        # pyfim omits itemsets made only of items that are in every row.
        assert {itemset: n for itemset, n in ours.items() if n < len(rows)} == theirs


@pytest.mark.parametrize(("name", "min_count"), [("retail.dat", 4), ("connect.dat.gz", 54_000)])
def test_counts_of_400000_mined_itemsets(name, min_count):
    rows = fimi_rows(name)
    mined = fim.fpgrowth(rows, supp=-min_count, report="a")
    chosen = [mined[k] for k in np.random.default_rng(0).choice(len(mined), 400_000, replace=False)]
    data, wanted = gfp.Transactions(rows), gfp.Itemsets([items for items, _ in chosen])
    for engine in ENGINES:
        assert gfp.count(data, wanted, engine=engine).tolist() == [n for _, n in chosen]


def test_the_command_and_python_agree_on_adult():
    path = public_data("adult.data")
    from_command = listed(
        records(
            "rules", path, "--target", "c15", "--min-support", "0.5%", "--min-confidence", "0.8"
        )
    )
    assert len(from_command) > 100
    assert from_command == listed(
        gfp.minority_report(path, "c15", min_support=0.005, min_confidence=0.8)
    )


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("restricted", [False, True])
@pytest.mark.parametrize("mode", ["", "o"])
@pytest.mark.parametrize("target", "scmgr")
@pytest.mark.parametrize("seed", [1, 4, 5])
def test_gfp_fpgrowth_agrees(seed, target, mode, restricted, weighted, tmp_path):
    rows = list(
        dict.fromkeys(
            tuple(sorted({f"i{item}" for item in row if item < 1000}))
            for row in random_rows(seed, 300)
        )
    )
    weights = {row: 1 + k % 3 * weighted for k, row in enumerate(rows)}
    (tmp_path / "in").write_text(
        "".join(
            " ".join([*row, *[str(weight)] * weighted]) + "\n" for row, weight in weights.items()
        )
    )
    chosen = {item for row in rows for item in row} - {"i2"}
    (tmp_path / "appear").write_text(
        "in\ni0 out\ni1 both\ni2 none\ni3 head\n" if target == "r" else " ".join(chosen)
    )
    appear = (
        {None: "in", "i0": "out", "i1": "both", "i2": "none", "i3": "head"} if restricted else None
    )
    flags = ["-o"] * bool(mode) + ["-w"] * weighted + [f"-R{tmp_path / 'appear'}"] * restricted
    text = run(
        "fpgrowth",
        f"-t{target}",
        "-s-3",
        "-c30",
        "-v|%a %b %h" if target == "r" else "-v|%a",
        *flags,
        tmp_path / "in",
        "-",
    ).stdout
    parts = [re.fullmatch(r"(?:(\S+) <- )?(.*)\|(.*)", line).groups() for line in text.splitlines()]
    ours = [(head, sorted(body.split()), *map(int, counts.split())) for head, body, counts in parts]
    theirs = fim.fpgrowth(
        weights,
        target=target,
        supp=-3,
        conf=30,
        report="abh" if target == "r" else "a",
        mode=mode,
        **({"appear": appear} if appear else {}),
    )
    theirs = [
        (found[0], sorted(found[1]), *found[2:])
        if target == "r"
        else (None, sorted(found[0]), found[1])
        for found in theirs
    ]
    if restricted and target != "r":
        # pyfim takes no selection, so it is given the rows without the item.
        kept = Counter()
        for row, weight in weights.items():
            kept[tuple(item for item in row if item in chosen)] += weight
        found = fim.fpgrowth(dict(kept), target=target, supp=-3, report="a")
        theirs = [(None, sorted(items), count) for items, count in found]
    if restricted and target == "r":
        # pyfim lets head-only items into a body, against its own documentation.
        theirs = [rule for rule in theirs if not {"i0", "i3"} & set(rule[1])]
    assert sorted(ours, key=str) == sorted(theirs, key=str)
    assert ours or target == "r"
