"""Random tables with every kind of column that SQL has to allow for, and conditions on them."""

import datetime as dt
import random
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
from databases import INTEGERS, TEXTS, ZONE, arrow

import gfp_borgelt as gfp

MISSING = ["?", "NULL", "-999", "-99.9"]
NAMES = ["na\"me'`", "value", "member", "back\\slash", "select", "año 東", "a.b", "cell", "50%"]
LOOKALIKES = ["pro", "Pro", "PRO", "pró", "pro\u0301", "ss", "ß", "à", "a", "a b", "a  b", "a\tb"]
FOREIGN = ["東京", "大阪", "Да", "да", "😀", "😁", "ı", "İ", "שלום", "voilà"]  # noqa: RUF001
SIGNS = ["it's", 'a"b', "back\\", "\\'", "\\n", "a\nb", "a\r\nb", "a\vb\fc\ad\be", "--", "/*", "`"]
SIGNS += ["%s", "_", "${x}", "{0} x", "'; DROP TABLE data", "[a", "a$", "Infinity x"]
PADDING = ["", "", " ", "  ", "\t", "\r", "\r\n", "\v\f", "\xa0", " \t "]


@dataclass
class Kind:
    name: str
    stored: object  # the type in Arrow
    draw: object
    type: str | None = None
    is_ordered: bool = False
    parts: tuple = ()
    members: tuple = ()
    held: object = None  # the type in the database, if that is another


def kinds_of_columns(chance):
    def one_of(*cells):
        return lambda: chance.choice(cells)

    def padded(draw):
        return lambda: chance.choice(PADDING) + draw() + chance.choice(PADDING)

    def some(draw):
        return lambda: [draw() for _ in range(chance.randrange(4))]

    def joined(separator, draw):
        return lambda: separator.join(some(draw)())

    def span(seconds):
        """Many differ only in their fraction."""
        fraction = chance.choice([0, 0, 1, 250_000, 999_600, 999_999])
        return dt.timedelta(seconds=seconds, microseconds=fraction)

    def near(*starts):
        return lambda: chance.choice(starts) + span(chance.choice([0, 1, 1799, 3600, 5400, 86399]))

    def zoned():
        # The clocks go forward at the first, and back at the second.
        starts = ["2024-03-10 05:00", "2024-11-03 03:30", "2024-07-01 02:00"]
        time = near(*(dt.datetime.fromisoformat(f"{start}+00:00") for start in starts))()
        return time.astimezone(ZoneInfo(ZONE))

    def float32():
        sizes = [0.1, 0.3, 0.7, 1.1, 0.5, 3, 2**-96, 2**90, 1e10, 33554448, 3.4028235e38, 99.9]
        number = np.float32(chance.choice([*sizes, chance.random()]) * chance.choice([1, 1, -1]))
        return float(np.nextafter(number, np.float32(0)) if chance.random() < 0.3 else number)

    def real():
        return chance.choice([0.3, 0.1 + 0.2, 1e-7, 1e22, -999, -99.9, 0, chance.gauss(0, 50)])

    def day():
        return dt.date(chance.choice([1950, 2024]), 2, 20) + dt.timedelta(chance.randrange(14))

    def clock():
        return near(dt.datetime(2024, 1, 1, 0), dt.datetime(2024, 1, 1, 22))().time()

    def took():
        return span(chance.choice([0, -1, -90_000, 59, 3600, 200_000, 2_000_000]))

    # The second is in an hour that the sessions' zone skips.
    times = near(
        dt.datetime(1969, 12, 31, 23), dt.datetime(2024, 3, 10, 2), dt.datetime(2040, 6, 3)
    )
    long_integers = [2**53 + 1, 2**53 + 2, 2**63 - 1, 2**63 - 2, -(2**62) - 1, -(2**62)]
    words = [*LOOKALIKES, *chance.sample(FOREIGN, 4), *chance.sample(SIGNS, 4)]
    tags = (*chance.sample(words, 8), "pro", "Pro", "1", "?")
    text, single, double, whole = arrow.string(), arrow.float32(), arrow.float64(), arrow.int64()
    calendar = ("hour", "weekday", "month")
    return [
        Kind("real", double, real, "number", True),
        Kind("infinite", double, one_of(-np.inf, np.inf, 0.0, 1.5, -2.0), "number", True),
        Kind("single", single, float32, "number", True),
        Kind("widened", single, float32, "number", True, held=double),
        Kind("single_as_category", single, one_of(0.1, 0.7, 2, -99.9), "category"),
        Kind("whole", whole, one_of(0, 1, 2, -7, -999, 2**53 - 1, 2**53 - 2), "number", True),
        Kind("some_long", whole, one_of(*range(20), *long_integers), "number", True),
        Kind("long", whole, one_of(*long_integers, 1), "category"),
        Kind("coded", whole, one_of(0, 1, 20, -999), "category"),
        Kind("digits", text, one_of("1", "01", "1.0", "1.10", "1.1", "", "?"), "category"),
        Kind("padded_digits", text, padded(one_of("1", "2", "")), "category"),
        Kind("lookalike", text, one_of(*LOOKALIKES)),
        Kind("foreign", text, one_of(*FOREIGN)),
        Kind("signs", text, one_of(*SIGNS)),
        Kind("padded", text, padded(one_of(*words, "?", ""))),
        Kind("blanks", text, one_of("?", "NULL", "null", "", "-999", "a", "true", "TRUE", "False")),
        Kind("flag", arrow.bool_(), one_of(True, False)),
        Kind("flag_as_category", arrow.bool_(), one_of(True, False), "category"),
        Kind("day", arrow.date32(), day, "time", True, calendar[1:]),
        Kind("at", arrow.timestamp("us"), times, "time", True, calendar),
        Kind("zoned", arrow.timestamp("us", ZONE), zoned, "time", True, calendar),
        Kind("clock", arrow.time64("us"), clock, "duration", True, ("hour",)),
        Kind("took", arrow.duration("us"), took, "duration", True, ("hour",)),
        Kind("tags", TEXTS, some(one_of(*tags)), "list", members=tags),
        Kind("padded_tags", TEXTS, some(padded(one_of(*tags))), "list", members=tags),
        Kind("numbers", INTEGERS, some(one_of(1, 2, 12, -3)), "list", members=("1", "12", "-3")),
        Kind(
            "separated",
            text,
            joined(chance.choice(";|,"), padded(one_of(*tags, ""))),
            "list",
            members=(*tags, "pro;Pro", "pro|Pro", "pro,Pro"),
        ),
    ]


def random_table(seed, without=(), n_rows=200):
    """The table, the same as a database holds it, and the kind of each column by its name."""
    chance = random.Random(seed)
    kinds = [kind for kind in kinds_of_columns(chance) if kind.name not in without]
    names = [kind.name for kind in kinds]
    for name, position in zip(NAMES, chance.sample(range(len(names)), len(NAMES)), strict=True):
        names[position] = name if seed % 2 else names[position]
    cells = [
        arrow.array(
            [None if chance.random() < 0.1 else kind.draw() for _ in range(n_rows)], kind.stored
        )
        for kind in kinds
    ]
    held = [
        column.cast(kind.held or kind.stored) for column, kind in zip(cells, kinds, strict=True)
    ]
    return arrow.table(cells, names), arrow.table(held, names), dict(zip(names, kinds, strict=True))


def operands_of(column):
    cells = column.drop_null().to_pylist()
    if column.type == arrow.float32():
        between = [0.25, 1e-50, 1e300, 0.3000000001]
        return [float(str(np.float32(cell))) for cell in cells] + between
    if column.type == arrow.time64("us"):
        return [dt.datetime.combine(dt.date.min, cell) - dt.datetime.min for cell in cells]
    if column.type == arrow.timestamp("us", ZONE):
        return cells + [cell.replace(tzinfo=None) for cell in cells]
    return [cell for cell in cells if not isinstance(cell, str) or cell.strip()]


def conditions_on(chance, name, cells, is_ordered, part=None):
    for op in ("==", "!="):
        yield gfp.Condition(name, op, chance.choice(cells), part)
    for op in ("in", "not in"):
        yield gfp.Condition(name, op, chance.sample(cells, 3), part)
    # Times with and without a zone cannot be sorted, and 2**53 is where integers become text.
    cells = [cell for cell in cells if not isinstance(cell, int) or abs(cell) < 2**53]
    for op in (">", ">=", "<", "<=", "between", "bin") if is_ordered else ():
        one = chance.choice(cells)
        alike = [cell for cell in cells if has_zone(cell) == has_zone(one)]
        ends = tuple(sorted([one, chance.choice(alike)]))
        yield gfp.Condition(name, op, ends if op.startswith("b") else one, part)


def has_zone(cell):
    return getattr(cell, "tzinfo", None) is not None


def every_condition(seed, table, kinds):
    chance = random.Random(seed)
    values_of_parts = {"hour": range(24), "weekday": range(7), "month": range(1, 13)}
    for name, kind in kinds.items():
        yield from (gfp.Condition(name, op) for op in ("missing", "not missing"))
        if kind.members:
            yield from (gfp.Condition(name, "has", member) for member in (*kind.members, "404"))
            continue
        yield from conditions_on(chance, name, operands_of(table[name]), kind.is_ordered)
        for part in kind.parts:
            yield from conditions_on(chance, name, values_of_parts[part], True, part)
