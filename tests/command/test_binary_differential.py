"""The binary against the oracle. The sanitizer, cross-compiled and emulated builds run these."""

import csv
import json
import os
import random
from collections import Counter

import oracle
import pytest
from helpers import ENGINES, random_rows, records, run


@pytest.mark.parametrize("seed", range(11))
def test_every_way_gives_the_oracles_answer(seed, isas, tmp_path):
    rows = [
        [f"i{item}" for item in row] + ["y"] * (k % 5 == 0)
        for k, row in enumerate(random_rows(seed))
    ]
    # Enough rows for the vector loops and for compaction.
    repeats, least = [1, 40][seed % 2], 1 + len(rows) // 300
    (tmp_path / "rows").write_text("".join(" ".join(row) + "\n" for row in [[], *rows * repeats]))
    frequent = oracle.itemsets(rows, least)
    kind = ["all", "closed", "maximal"][seed % 3]
    optimal = seed % 4 == 0
    (tmp_path / "wanted").write_text(
        "".join(json.dumps(sorted(itemset)) + "\n" for itemset in frequent)
    )
    itemsets = {
        itemset: n * repeats for itemset, n in oracle.itemsets(rows, least, kind=kind).items()
    }
    bodies = [[], *(set(row) - {"y"} for row in rows)]
    labels = [False, *("y" in row for row in rows)]
    rules = oracle.class_rules(
        bodies, labels, least * repeats, optimal=optimal, weights=[1] + [repeats] * len(rows)
    )
    for isa in isas:
        for number, engine in enumerate(ENGINES):
            how = [
                tmp_path / "rows",
                "--layout=baskets",
                "--no-header",
                f"--engine={engine}",
                f"--threads={[1, 2, 7][(seed + number) % 3]}",
            ]
            env, threshold = os.environ | {"GFP_ISA": isa}, f"--min-count={least * repeats}"
            assert [
                each["count"]
                for each in records("count", *how, "--itemsets", tmp_path / "wanted", env=env)
            ] == [n * repeats for n in frequent.values()]
            assert {
                frozenset(each["itemset"]): each["count"]
                for each in records("itemsets", *how, threshold, f"--kind={kind}", env=env)
            } == itemsets
            found = records(
                "rules", *how, "--target=y", threshold, *["--optimal"] * optimal, env=env
            )
            assert {
                frozenset(each["antecedent"]): (each["count"], each["antecedent_count"])
                for each in found
            } == rules


def test_a_large_untidy_table_reads_the_same_on_any_threads(tmp_path):
    chance = random.Random(0)
    plain = ["a", " b ", "", '"c, d"', "a text that is longer than thirty-two bytes", "é"]
    odd = ['"say ""x"""', '"two\nlines,\nor,3,0\nthree"', '"new ""{}"""', "new {}"]
    lines, expected = ["kind,code,y"], Counter()
    for number in range(40_000):
        kind = chance.choice(odd if number % 500 == 7 else plain).format(number % 3000)
        code = f"k{chance.randrange(5000)}"
        lines += [f"{kind},{code},{number % 2}"]
        lines += [chance.choice(["", ",,", "kind,code,y", "a note"])] * (number % 7001 == 7000)
        (text,) = next(csv.reader([kind])) or [""]
        expected.update([f"code={code}", f"y={number % 2}"] + [f"kind={text.strip()}"] * bool(text))
    path = tmp_path / "untidy.csv"
    path.write_text("\r\n".join(lines), encoding="utf-8")
    asked = ("itemsets", path, "--min-count", 1, "--max-len", 1, "--bins", "code=0")
    for threads in (1, 3):
        found = records(*asked, "--threads", threads)
        assert {each["itemset"][0]: each["count"] for each in found} == expected

    path.write_text("\r\n".join([*lines, "1,2,3,4", *lines[1:999]]), encoding="utf-8")
    last = "\n".join(lines).count("\n") + 2
    assert f"Line {last} " in run(*asked, "--threads", 3, status=1).stderr
