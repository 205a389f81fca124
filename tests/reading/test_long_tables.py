"""Beyond its first rows a table is read on several threads, and through caches of its cells."""

import csv
import io
import json
import random
from collections import Counter
from datetime import datetime, timedelta

import pytest
from helpers import run
from reading_helpers import items, written

import gfp_borgelt as gfp

N_ROWS = 12_000
# On both sides of each size that a cache has room for.
SIZES = [1, 11, 12, 13, 27, 28, 29, 59, 60, 61, 62, 90]


def row_of(chance, number):
    """Longer cells come later, and some differ only in their last byte."""
    size = chance.choice(SIZES[: 1 + number * len(SIZES) // N_ROWS])
    return {
        "sized": "x" * (size - 1) + chance.choice("pq"),
        "awkward": chance.choice(["a", "a b", "a,b", "a;b", 'a"b', "a\\b", "é", ""]),
        "many": f"v{chance.randrange(1 + number * 4)}",
        "ascending": f"row-with-a-long-name-{number if number < 11_000 else number % 50:05}",
    }


def as_csv(chance, rows):
    text = io.StringIO()
    csv.writer(text).writerow(rows[0])
    for row in rows:
        quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        cells = [" " * (chance.random() < 0.1) + cell for cell in row.values()]
        csv.writer(text, quoting=quoting, lineterminator=chance.choice(["\n", "\r\n"])).writerow(
            cells
        )
    return text.getvalue()


def as_json_lines(chance, rows):
    return "".join(json.dumps(row, ensure_ascii=chance.random() < 0.5) + "\n" for row in rows)


@pytest.mark.parametrize("form", [as_csv, as_json_lines])
@pytest.mark.parametrize("threads", [1, 3])
def test_every_cell_keeps_its_text(form, threads, tmp_path):
    chance = random.Random(threads)
    rows = [row_of(chance, number) for number in range(N_ROWS)]
    cells = Counter(cell for row in rows for cell in row.items() if cell[1])
    expected = {str(gfp.Condition(name, "==", text)): n for (name, text), n in cells.items()}
    types = [f"--type={name}=category" for name in rows[0]]
    path = written(tmp_path, form(chance, rows))
    assert items(path, f"--threads={threads}", *types) == expected


@pytest.mark.parametrize("drops_zeros", [False, True])
def test_times_that_differ_only_in_their_zeros_are_one_value(drops_zeros, tmp_path):
    start = datetime(2024, 3, 1)
    texts = [(start + timedelta(seconds=k / 4)).isoformat(" ", "milliseconds") for k in range(40)]
    again = [text[:-1] if drops_zeros else text for text in texts]
    path = written(tmp_path, "at,y\n" + "".join(f"{text},a\n" for text in texts + again))
    assert sorted(items(path, "--type=at=category").values()) == [2] * 40 + [80]


LINE = '{"a": 1, "in": {"b": "x", "c": true}, "out": {"b": "y"}, "d": [2]}\n'


def test_a_key_belongs_to_the_object_that_it_is_in(tmp_path):
    others = '{"a": 1, "out": {"b": "x", "c": true}}\n{"a": 1, "in": {"b": "x"}, "c": true}\n'
    found = items(written(tmp_path, LINE * 3 + others))
    assert {item: found[item] for item in ("in.b=x", "out.b=x", "out.b=y")} == {
        "in.b=x": 4,
        "out.b=x": 1,
        "out.b=y": 3,
    }
    assert [found[f"{name}=True"] for name in ("in.c", "out.c", "c")] == [3, 1, 1]


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("1,", "01,"), ("1,", "1.,"), ('"x"', '"x\t"'), ("true", "tru"), ("[2]", "[2"), ("]}", "],}")],
)
def test_a_mistake_is_found_in_a_line_like_those_before_it(right, wrong, tmp_path):
    path = written(tmp_path, LINE * 3 + LINE.replace(right, wrong))
    assert "Line 4 of" in run("itemsets", path, "--top=1", status=1).stderr
