"""The command's reader of JSON Lines agrees with Python's json."""

import gzip
import json
import random
from collections import Counter

import pytest
from helpers import records, run
from reading_helpers import counted, items, notes, written

TEXTS = ["a", "b c", 'say "hi"', "back\\slash", "é/ü", "😀", "tab\tin", "{x}", "a,b", "two\nlines"]


def document(chance, depth=0):
    """A key always has values of one type, or null."""
    makers = {
        "text": lambda: chance.choice(TEXTS),
        "nümber": lambda: chance.choice([0, -1, 7.0, 7, 2.5e-7, 1e22, 0.1 + 0.2, -12.25]),
        "flag": lambda: chance.random() < 0.5,
        "digits": lambda: chance.choice(["2.10", "2.1", "7", "1e3"]),
        "list": lambda: chance.choices([*TEXTS, 5, None], k=chance.randrange(4)),
    }
    if depth < 2:
        makers["in"] = lambda: document(chance, depth + 1)
    keys = chance.sample(list(makers), chance.randrange(len(makers) + 1))
    return {key: None if chance.random() < 0.1 else makers[key]() for key in keys}


def facts(record, outer=""):
    for key, value in record.items():
        if isinstance(value, dict):
            yield from facts(value, f"{outer}{key}.")
        elif isinstance(value, list):
            yield from ((outer + key, str(member)) for member in set(value) - {None})
        elif value is not None:
            yield outer + key, str(value) if isinstance(value, bool) else value


def fact_of(item):
    name, text = item.split(" has " if "list has " in item else "=", 1)
    if name.endswith("nümber"):
        return name, float(text)
    return name, json.loads(text, strict=False) if text.startswith('"') else text


def line_of(chance, record):
    separators = chance.choice([(",", ":"), (", ", ": "), (" ,\t", " : ")])
    text = json.dumps(record, separators=separators, ensure_ascii=chance.random() < 0.5)
    return text + chance.choice(["\n", "\r\n", " \n\n"])


@pytest.mark.parametrize("seed", range(6))
def test_generated_documents(seed, tmp_path):
    chance = random.Random(seed)
    lines = [line_of(chance, document(chance)) for _ in range([40, 30_000][seed == 0])]
    path = written(tmp_path, "".join(lines))
    expected = Counter(fact for line in lines for fact in facts(json.loads(line)))
    found = items(path, "--layout=table", "--threads=3")
    assert {fact_of(item): count for item, count in found.items()} == expected
    assert list(found.items()) == list(items(path, "--layout=table", "--threads=1").items())
    assert counted(path, found, "--memory=64K")[0] == list(found.values())


def test_mutated_lines_are_refused_as_python_refuses_them(tmp_path):
    chance, outcomes = random.Random(0), set()
    for _ in range(250):
        line = json.dumps({"a": [1.5e-7, {"b": None}], "é": "x\n", "c": {"d": -10, "e": True}})
        at = chance.randrange(len(line))
        mark = chance.choice(["", *'{}[]",:\\0-.eu\t '])
        line = line[:at] + mark + line[at + chance.randrange(2) :]
        try:
            status = 0 if isinstance(json.loads(line), dict) else 1
        except ValueError:
            status = 1
        path = written(tmp_path, '{"z": 1}\n\n' + line)
        said = run("itemsets", path, "--top=1", status=status).stderr
        assert status == 0 or "Line 3 of" in said
        outcomes.add(status)
    assert outcomes == {0, 1}


def test_strings_stay_text_but_may_be_times(tmp_path):
    rows = [{"v": f"2.{k % 20}", "t": f"2024-03-{k % 20 + 1:02}T10:00:00Z"} for k in range(40)]
    path = written(tmp_path, "\n".join(map(json.dumps, rows)))
    assert items(path)["v=2.10"] == items(path)["v=2.1"] == 2 and notes(path) == ""
    assert items(path, "--type=v=number", "--bins=0")["v=2.1"] == 4
    assert counted(path, ["t>2024-03-16"])[0] == [10]


def test_odd_values(tmp_path):
    text = '{"a": 12345678901234567890, "b": NaN, "c": "\\u0000\\ud800", "d": -Infinity}\n'
    assert {fact_of(item) for item in items(written(tmp_path, text))} == {
        ("a", "12345678901234567890"),
        ("c", "\\x00\\ud800"),
        ("d", "-inf"),
    }
    assert "both numbers and strings" in notes(written(tmp_path, '{"a": 7}\n{"a": "7"}'))
    path = written(tmp_path, '{"a.b": 5, "a": {"b": 6}}')
    assert "same key" in notes(path) and counted(path, ["a.b=6"])[0] == [1]


def test_arrays_are_baskets_and_objects_may_be_long(tmp_path):
    path = written(tmp_path, '\ufeff["a", "b, c", 3]\n\n[]\n["a", "a", null]')
    assert items(path) == {"a": 2, "b, c": 1, "3": 1}
    assert items(path, "--ignore=b*") == {"a": 2, "3": 1}
    path = written(tmp_path, '{"o": 1, "i": 5}\n{"o": 1, "i": "x"}\n{"o": 2, "i": 5}')
    assert items(path, "--transaction=o", "--item=i") == {"5": 2, "x": 1}


def test_a_late_key_is_a_column_of_every_block(tmp_path):
    rows = [{"a": k % 3, "y": k % 9 == 0} for k in range(9000)] + [{"late": "x", "y": True}] * 50
    text = "\n".join(map(json.dumps, rows))
    path, asked = written(tmp_path, text), ["--target=y", "--min-count=20"]
    whole = records("rules", path, *asked)
    assert ["late=x"] in [rule["antecedent"] for rule in whole]
    assert records("rules", "-", *asked, "--memory=64K", stdin=text) == whole
    run("explain", path, "--target=y", "-o", tmp_path / "r.gfp")
    scores = records("score", tmp_path / "r.gfp", "-", "--memory=64K", stdin=text)
    assert len(scores) == 9050 and scores[-1]["score"] > 0.5 > scores[1]["score"]
    path.write_bytes(gzip.compress(text.encode()))
    assert records("rules", path, *asked, "--memory=64K") == whole


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('{"a":' * 129 + "1" + "}" * 129, "limit of 128 levels"),
        ('{"a":' + "[" * 100_000, "limit of 128 levels"),
        ('{"' + "k" * 1025 + '": 1}', "limit of 1,024 bytes"),
        ('{"a": "x', "at byte 9, a string is not closed"),
        ('{"a": 1}{"a": 2}', "the line must end"),
        ("7", "an object is needed"),
    ],
    ids=range(6),
)
def test_errors_give_the_line(tmp_path, line, said):
    path = written(tmp_path, "title\n" + '{"a": 1}\r\n' * 300_000 + line)
    message = run("itemsets", path, "--top=1", "--skip=1", status=1).stderr
    assert "Line 300002 of" in message and said in message


def test_limits_of_size(tmp_path):
    path = written(tmp_path, '{"a": 1}\n{"a": "' + "x" * (64 << 20) + '"}')
    assert "limit of 64 MB" in run("itemsets", path, "--top=1", status=1).stderr
    path = written(tmp_path, "".join(f'{{"k{k}": 1}}\n' for k in range(30_000)))
    assert "too many for a table" in run("itemsets", path, "--top=1", status=1).stderr


def test_text_above_the_objects_and_decimals_in_strings_are_named(tmp_path):
    path = written(tmp_path, "// log\n" + "".join(f'{{"x": "{k % 40}.5"}}\n' for k in range(80)))
    assert "--skip to 1" in run("itemsets", path, "--top=1", status=1).stderr
    assert "decimals in strings" in notes(path, "--skip=1")
