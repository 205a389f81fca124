"""Random tables with a column of every type, and conditions on them."""

import datetime as dt
import json
import random

import oracle
import pandas as pd

import gfp_borgelt as gfp

AWKWARD = [
    "a b",
    "x=y",
    "<=5",
    'say "hi"',
    '"q"',
    "a, b",
    "{c}",
    "in {d}",
    "is missing",
    "it's",
    "é€",
    "p & q",
    "has z",
    "[1,2)",
    "!",
]
NAMES = [
    "a>1",
    "b=c",
    "d has e",
    "f in {g}",
    "hour(h)",
    'i"j',
    '"k"',
    "l is missing",
    "m!",
    "n, o",
    "30<p",
    "q not",
    "r (s)",
]
ZONE = dt.timezone(dt.timedelta(hours=2))


def random_table(seed, n_rows=300):
    """Rows as dicts, and each column's kind. Odd seeds have awkward names."""
    chance = random.Random(seed)
    start, words = dt.datetime(2024, 2, 20), chance.sample(AWKWARD, 4)
    draws = {
        "real": lambda: round(chance.gauss(0, 50), 2),
        "whole": lambda: chance.randrange(5),
        "word": lambda: chance.choice(words),
        "flag": lambda: chance.random() < 0.4,
        "day": lambda: start + dt.timedelta(days=chance.randrange(4)),
        "at": lambda: start + dt.timedelta(seconds=chance.randrange(60 * 86400)),
        "zoned": lambda: start.replace(tzinfo=ZONE) + dt.timedelta(hours=chance.randrange(900)),
        "took": lambda: dt.timedelta(seconds=chance.randrange(200_000)),
        "tags": lambda: chance.sample(words, chance.randrange(3)),
    }
    kinds = dict(zip(chance.sample(NAMES, len(draws)) if seed % 2 else draws, draws, strict=True))
    rows = [
        {name: None if chance.random() < 0.1 else draws[kind]() for name, kind in kinds.items()}
        | {"y": chance.random() < 0.2}
        for _ in range(n_rows)
    ]
    return rows, kinds


def types_of(kinds):
    stated = {"at": "time", "zoned": "time", "tags": "list"}
    return {name: stated[kind] for name, kind in kinds.items() if kind in stated}


def as_frame(rows):
    return pd.DataFrame(rows)


def write_csv(rows, path):
    def cell(value):
        return json.dumps(value) if isinstance(value, list) else value

    as_frame([{name: cell(value) for name, value in row.items()} for row in rows]).to_csv(
        path, index=False
    )
    return path


def every_condition(seed, rows, kinds):
    chance = random.Random(seed)
    for name, kind in kinds.items():
        cells = [row[name] for row in rows if row[name] is not None]
        yield from (gfp.Condition(name, op) for op in ("missing", "not missing"))
        if kind == "tags":
            yield from (gfp.Condition(name, "has", tag) for tag in {*sum(cells, []), "absent"})  # noqa: RUF017
            continue
        for op in ("==", "!="):
            yield gfp.Condition(name, op, chance.choice(cells))
        for op in ("in", "not in"):
            yield gfp.Condition(name, op, chance.sample(cells, 3))
        for op in () if kind in ("word", "flag") else (">", ">=", "<", "<=", "between", "bin"):
            low, high = sorted(chance.sample(cells, 2))
            yield gfp.Condition(name, op, (low, high) if op.startswith("b") else low)
        if kind in ("at", "zoned"):
            yield gfp.Condition(name, ">", 21, "hour")
            yield gfp.Condition(name, "between", (2, 6), "hour")
            yield gfp.Condition(name, "in", {"Sat", "Sun"}, "weekday")
            yield gfp.Condition(name, "!=", 3, "month")


def matched_by(rows, conditions):
    return [
        all(oracle.holds(row, each.column, each.op, each.value, each.part) for each in conditions)
        for row in rows
    ]
