"""Files as people save them give the clean file's rules."""

import codecs
import csv
import gzip
import io
import random
import warnings

import pandas as pd
import pytest
from helpers import listed, public_data, records

import gfp_borgelt as gfp

GOODS = [
    "whole milk",
    "crème fraîche",
    "rolls/buns",
    "soda",
    "root vegetables",
    "yogurt",
    "bottled beer",
    "tea",
]


def table():
    chance = random.Random(0)
    rows = [["city", "size €", "age", "note", "y"]]
    for _ in range(120):
        size, age = round(chance.uniform(0, 3000), 2), chance.choice([*range(18, 70), ""])
        rows.append(
            [
                chance.choice(["Köln", "Paris", "New York"]),
                size,
                age,
                chance.choice(['say "hi"', "a, b; c", "plain", ""]),
                "yes" if chance.random() < size / 6000 else "no",
            ]
        )
    return rows


def baskets():
    chance = random.Random(1)
    return [chance.sample(GOODS, chance.randint(1, 5)) for _ in range(120)]


def long():
    return [["shop", "till", "item"]] + [
        [number // 10, f"t{number % 10}", item]
        for number, row in enumerate(baskets())
        for item in row
    ]


def text_of(rows, delimiter=",", lineterminator="\n", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=lineterminator, **dialect).writerows(rows)
    return text.getvalue()


def each_cell(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def padded(rows, filler="", extra=0):
    return [[*row, *[filler] * (max(map(len, rows)) + extra - len(row))] for row in rows]


def numbers_as(rows, spell):
    return each_cell(rows, lambda cell: spell(cell) if isinstance(cell, float) else cell)


def as_workbook(rows):
    book, content = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(content)
    return content.getvalue()


ANY_FILE = {
    "tabs": lambda rows: text_of(rows, "\t"),
    "semicolons": lambda rows: text_of(rows, ";"),
    "pipes": lambda rows: text_of(rows, "|"),
    "crlf": lambda rows: text_of(rows, lineterminator="\r\n"),
    "cr": lambda rows: text_of(rows, lineterminator="\r"),
    "crlf converted twice": lambda rows: text_of(rows, lineterminator="\r\r\n"),
    "no final newline": lambda rows: text_of(rows)[:-1],
    "blank lines at the end": lambda rows: text_of(rows) + "\n\n",
    "end-of-file mark": lambda rows: text_of(rows) + "\x1a",
    "all quoted": lambda rows: text_of(rows, quoting=csv.QUOTE_ALL),
    "bom": lambda rows: text_of(rows, quoting=csv.QUOTE_NONNUMERIC).encode("utf-8-sig"),
    "utf-16": lambda rows: text_of(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda rows: codecs.BOM_UTF16_BE + text_of(rows).encode("utf-16-be"),
    "utf-16 unmarked": lambda rows: text_of(rows).encode("utf-16-le"),
    "windows-1252": lambda rows: text_of(rows).encode("cp1252"),
    "sep line": lambda rows: "sep=;\r\n" + text_of(rows, ";"),
    "padding": lambda rows: text_of(each_cell(rows, lambda cell: f"  {cell}\xa0 ")),
    "a separator after each line": lambda rows: text_of([[*row, ""] for row in rows]),
    "empty columns": lambda rows: text_of(padded(rows, extra=3)),
    "title and blank line": lambda rows: "Sales report 2024\n\n" + text_of(rows),
    "comments": lambda rows: "# exported by hand, in March\n# second line\n" + text_of(rows),
    "gzip": lambda rows: gzip.compress(text_of(rows).encode()),
    "xlsx": as_workbook,
}
WITH_HEADER = {
    "title": lambda rows: "Sales report\n" + text_of(rows),
    "padded title": lambda rows: text_of(padded([["Sales report"], [], *rows])),
    "blank rows": lambda rows: text_of([*rows[:1], [], *rows[1:9], [""] * len(rows[0]), *rows[9:]]),
    "R's write.csv": lambda rows: text_of(
        [[str(k or ""), *row] for k, row in enumerate(rows)], quoting=csv.QUOTE_NONNUMERIC
    ),
    "R's write.table": lambda rows: text_of(
        [rows[0]]
        + [
            [str(k), *(cell if cell != "" else "NA" for cell in row)]
            for k, row in enumerate(rows[1:], 1)
        ],
        " ",
        quoting=csv.QUOTE_NONNUMERIC,
    ),
    "files joined": lambda rows: text_of(rows[:60]) + "\ufeff" + text_of(rows[:1] + rows[60:]),
    "a footer": lambda rows: text_of(rows) + "(120 rows)\n",
    "a separator after rows only": lambda rows: text_of(
        [rows[0]] + [[*row, ""] for row in rows[1:]]
    ),
}
TABLES = {
    "decimal commas": lambda rows: text_of(
        numbers_as(rows, lambda number: str(number).replace(".", ",")), ";"
    ),
    "quoted decimal commas": lambda rows: text_of(
        numbers_as(rows, lambda number: str(number).replace(".", ","))
    ),
    "thousands": lambda rows: text_of(numbers_as(rows, "{:,.2f}".format)),
    "thousands with points": lambda rows: text_of(
        numbers_as(rows, lambda number: f"{number:_.2f}".replace(".", ",").replace("_", ".")), ";"
    ),
    "exponents": lambda rows: text_of(numbers_as(rows, "{:.6E}".format)),
    "integers as floats": lambda rows: text_of(
        each_cell(rows, lambda cell: float(cell) if isinstance(cell, int) else cell)
    ),
    "backslashed quotes": lambda rows: text_of(
        rows, quoting=csv.QUOTE_NONNUMERIC, doublequote=False, escapechar="\\"
    ),
    "labels in any case": lambda rows: text_of(
        [[*row[:-1], row[-1].upper() if k % 9 == 1 else row[-1]] for k, row in enumerate(rows)]
    ),
    **{
        f"missing as {word!r}": lambda rows, word=word: text_of(
            each_cell(rows, lambda cell: word if cell == "" else cell)
        )
        for word in [" ", "?", "NA", "N/A", "NaN", "null", "NULL", "#N/A"]
    },
}
BASKETS = {
    "padded": lambda rows: text_of(padded(rows)),
    "padded with NA": lambda rows: text_of(padded(rows, "NA")),
    "numbered header": lambda rows: text_of([[f"Item {k}" for k in range(1, 6)], *padded(rows)]),
    "from pandas": lambda rows: pd.DataFrame(padded(rows, None)).to_csv(),
    "from pandas, no index": lambda rows: pd.DataFrame(padded(rows, None)).to_csv(index=False),
    "one word as a header": lambda rows: "items\n" + text_of(rows),
    "quoted and spaced": lambda rows: text_of(rows, " "),
    "repeated items": lambda rows: text_of(
        [row + row[:1] * (k % 7 == 0) for k, row in enumerate(rows)]
    ),
    "spmf": lambda rows: (
        "@CONVERTED_FROM_TEXT\n"
        + "".join(f"@ITEM={k}={name}\n" for k, name in enumerate(GOODS))
        + text_of(each_cell(rows, GOODS.index), " ")
    ),
    "one-hot": lambda rows: text_of(
        [sorted(GOODS)] + [[int(name in row) for name in sorted(GOODS)] for row in rows]
    ),
    "one-hot as TRUE and FALSE": lambda rows: text_of(
        [sorted(GOODS)] + [[str(name in row).upper() for name in sorted(GOODS)] for row in rows]
    ),
}
LONG = {
    "any order": lambda rows: text_of(rows[:1] + random.Random(0).sample(rows[1:], len(rows) - 1)),
    "repeated lines": lambda rows: text_of(rows + rows[1:40]),
}
KINDS = {
    "table": (table, "y", {}, ANY_FILE | WITH_HEADER | TABLES),
    "baskets": (baskets, "tea", {}, ANY_FILE | BASKETS),
    "long": (
        long,
        "tea",
        {"transaction": ["shop", "till"], "item": "item"},
        ANY_FILE | WITH_HEADER | LONG,
    ),
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="data.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("kind", "form"), [(kind, form) for kind, entry in KINDS.items() for form in entry[3]]
)
def test_a_saved_form_gives_the_clean_files_rules(kind, form, saved):
    make, target, options, forms = KINDS[kind]
    expected = listed(
        gfp.minority_report(
            gfp.read(saved(text_of(make()), "clean.csv"), **options), target, min_count=2
        )
    )
    path = saved(forms[form](make()))
    assert len(expected) > 20
    assert listed(gfp.minority_report(gfp.read(path, **options), target, min_count=2)) == expected
    if form not in ("gzip", "xlsx"):
        flags = ["--transaction", "shop,till", "--item", "item"] if options else []
        assert (
            listed(records("rules", path, "--target", target, "--min-count", 2, *flags)) == expected
        )


def test_the_clean_files_hold_what_was_written(saved):
    assert list(gfp.read(saved(text_of(baskets())))) == list(map(frozenset, baskets()))
    assert list(
        gfp.read(saved(text_of(long())), transaction=["shop", "till"], item="item")
    ) == list(map(frozenset, baskets()))
    header, *rows = table()
    spelled = [
        {
            f"{name}={str(cell).removesuffix('.0')}"
            for name, cell in zip(header, row, strict=True)
            if cell != ""
        }
        for row in rows
    ]
    assert list(gfp.read(saved(text_of(table())), bins=0)) == spelled


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("a b\n\nb c\n", [{"a", "b"}, set(), {"b", "c"}]),
        ("1 2 3\n2 3 4\n1 3 4\n", [{"1", "2", "3"}, {"2", "3", "4"}, {"1", "3", "4"}]),
        ("a,b\nb,c\nc,a\n", [{"a", "b"}, {"b", "c"}, {"a", "c"}]),
        ("1,2.0,\n2,,\n3,1.0,2.0\n", [{"1", "2"}, {"2"}, {"1", "2", "3"}]),
        (
            "sky,play\nsun,no\nrain,yes\nsun,yes\n",
            [{"sky=sun", "play=no"}, {"sky=rain", "play=yes"}, {"sky=sun", "play=yes"}],
        ),
        (
            "sun,no\nrain,yes\nsun,no\n",
            [{"c1=sun", "c2=no"}, {"c1=rain", "c2=yes"}, {"c1=sun", "c2=no"}],
        ),
        ("x,x,\n1,2,3\n", [{"x=1", "x.1=2", "Unnamed: 2=3"}]),
        ('n,t\n1,"two\r\nlines"\n2,5" pipe\n', [{"n=1", "t=two\nlines"}, {"n=2", 't=5" pipe'}]),
        ("zip,n\n01234,1\n1234,1.0\n", [{"zip=01234", "n=1"}, {"zip=1234", "n=1"}]),
        ("a,n\nNone,2\nNA,2\n", [{"a=None", "n=2"}, {"n=2"}]),
        ("0,1,2\n1,0,0\n0,1,1\n", [{"0"}, {"1", "2"}]),
        ("1 0 1\n0 0 1\n", [{"c1", "c3"}, {"c3"}]),
        (
            "% it's a note\n@RELATION r\n@attribute 'a b' {x,'y, z'}\n@attribute n real\n@data\n"
            "'y, z',?\n% don't\n{1 2}\n",
            [{"a b=y, z"}, {"a b=x", "n=2"}],
        ),
        ("", []),
    ],
)
def test_small_files_are_read_as_a_person_would(text, rows, saved):
    assert list(gfp.read(saved(text))) == rows


@pytest.mark.parametrize(
    ("text", "options", "first_row"),
    [
        ("a,n\nNA,2\n-,2\n", {"missing": ["-"]}, {"a=NA", "n=2"}),
        ("a,b\n1,2\n", {"layout": "baskets"}, {"a", "b"}),
        ("a,b\n1,2\n", {"header": False, "layout": "table"}, {"c1=a", "c2=b"}),
        ("a,b\n1,0\n", {"layout": "table"}, {"a=1", "b=0"}),
        ("a,b\nyes,no\n", {"layout": "onehot"}, {"a"}),
        ("whole milk\nrye bread\n", {"sep": ","}, {"whole milk"}),
        ("a;b\n1.234;2\n", {"decimal": ","}, {"a=1234", "b=2"}),
        ("é b\nb\n", {"encoding": "cp1252"}, {"Ã©", "b"}),
        ("a b\nb\n", {"ignore": "b"}, {"a"}),
    ],
)
def test_an_option_overrides_each_guess(text, options, first_row, saved):
    assert next(iter(gfp.read(saved(text), **options))) == first_row


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n3,4,5\n6,7\n", "Line 3 .* 3 cells"),
        ("a,b\n" + "x,2\n" * 5000 + "x,4,5\n", "Line 5002 .* 3 cells"),
        ('a,b\n1,"x\ny"\n2,"open\n3,z\n', "Line 4 .* quote"),
        ('a,b\n1,"open\n2,"z"\n', "Line 2 .* quote"),
        ('[{"a": 1},\n{"a": 2}]', "JSON"),
        (b"a,b\n1,\0\n" * 3 + b"some more text to outweigh the zeros", "zero byte"),
        (gzip.compress(b"a b\n" * 999, mtime=0)[:-9], "cut short"),
        ("@relation r\n@attribute a real\n", "no @data"),
        ("@relation r\n@attribute a real\n@data\n{1 2}\n", "Line 4 "),
    ],
    ids=range(9),
)
def test_a_damaged_file_is_refused_with_the_cause(content, message, saved):
    with pytest.raises(gfp.InputError, match=message):
        gfp.read(saved(content))


def test_limits_on_lines_and_columns_are_stated(saved):
    with pytest.raises(gfp.InputError, match=r"Line 1 .* 64 MB"):
        gfp.read(saved("x" * (65 << 20)))
    with pytest.raises(gfp.InputError, match="1,000,000 columns"):
        gfp.read(saved("1," * 1_000_001), layout="table", sep=",")


def test_records_may_straddle_the_readers_buffers(saved):
    rows = [["k", "text"]] + [[k % 5, 'é"\n' * (k % 40) + "x"] for k in range(30_000)]
    expected = [{f"k={k}", f"text={text}"} for k, text in rows[1:]]
    for encoding in ("utf-8", "utf-16"):
        assert (
            list(gfp.read(saved(text_of(rows, lineterminator="\r\n").encode(encoding)))) == expected
        )


def test_short_rows_are_pointed_out(saved):
    with (
        warnings.catch_warnings(),
        pytest.raises(gfp.GFPWarning, match="too few cells, first on line 3"),
    ):
        warnings.simplefilter("error")
        gfp.read(saved("a,b,c\n1,2,3\n4,5\n6,7,8\n"))


def test_parquet_and_open_files_are_read(saved, tmp_path):
    path = saved(text_of(table()))
    pd.read_csv(path).sample(frac=1, random_state=0).to_parquet(tmp_path / "data.parquet")
    expected = listed(gfp.minority_report(path, "y", min_count=2))
    for source in (
        tmp_path / "data.parquet",
        io.StringIO(text_of(table())),
        io.BytesIO(path.read_bytes()),
    ):
        assert listed(gfp.minority_report(gfp.read(source), "y", min_count=2)) == expected


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(gfp.InputError, match=r"nothing\.csv: No such file"):
        gfp.read(tmp_path / "nothing.csv")


@pytest.mark.parametrize(
    ("name", "n_rows", "n_across"),
    [
        ("adult.data", 32_561, 15),
        ("adult.test", 16_281, 15),
        ("census-income.csv.gz", 199_523, 42),
        ("bank-full.csv", 45_211, 17),
        ("ai4i2020.csv", 10_000, 14),
        ("sick.arff", 3772, 30),
        ("groceries.csv", 9835, 169),
        ("Groceries_dataset.csv", 14_963, 167),
        ("retail.dat", 88_162, 16_470),
        ("T10I4D100K.dat", 100_000, 870),
        ("chess.dat", 3196, 75),
        ("mushroom.dat", 8124, 119),
        ("connect.dat.gz", 67_557, 129),
    ],
)
def test_public_data_loads_with_no_options(name, n_rows, n_across):
    options = (
        {"transaction": ["Member_number", "Date"], "item": "itemDescription"}
        if name.startswith("G")
        else {}
    )
    data = gfp.read(public_data(name), **options)
    assert (len(data), len(data.columns or data.items)) == (n_rows, n_across)


@pytest.mark.parametrize(
    ("encoding", "word"), [("cp1251", "молоко"), ("gbk", "牛奶面包"), ("cp932", "表ミルク")]
)
def test_other_code_pages_are_pointed_out_and_can_be_named(encoding, word, tmp_path):
    path = tmp_path / "baskets.csv"
    path.write_text(f"{word},tea\ntea\n{word}\n" * 30_000, encoding=encoding)
    with pytest.warns(gfp.GFPWarning, match="another code page"):
        gfp.read(path)
    for data in (gfp.read(path, encoding=encoding), gfp.scan(path, encoding=encoding)):
        assert gfp.count(data, [[word], [word, "tea"]]).tolist() == [60_000, 30_000]


def test_western_accents_raise_no_doubt():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        data = gfp.read(io.BytesIO("maçã,pão\nlimão\n\nmaçã\n".encode("cp1252") * 9))
    assert data.items == ("limão", "maçã", "pão") and "36 rows (9 blank)" in data.description


@pytest.mark.parametrize(("encoding", "message"), [("cp932", "not valid"), ("hex", "Python knows")])
def test_a_wrong_encoding_is_refused(encoding, message):
    with pytest.raises(gfp.InputError, match=message):
        gfp.read(io.BytesIO(b"a,b\n\x81"), encoding=encoding)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Smith, J\tDoe, A\nDoe, A\n", [{"Smith, J", "Doe, A"}, {"Doe, A"}]),
        ("milk 1,5%;bread\nbread\nmilk 1,5%\n", [{"milk 1,5%", "bread"}, {"bread"}, {"milk 1,5%"}]),
        (
            "milk\nbread,jam\nmilk,jam\nbread,tea\nmilk,tea\n",
            [{"milk"}, {"bread", "jam"}, {"milk", "jam"}, {"bread", "tea"}, {"milk", "tea"}],
        ),
        ("tea,,\nmilk,jam,ham\nrice,egg,\n", [{"tea"}, {"milk", "jam", "ham"}, {"rice", "egg"}]),
        ("at,2019,2020\n" + "n,0.5,3\n" * 4, [{"at=n", "2019=0.5", "2020=3"}] * 4),
        (" a | b \n---+---\n x | 1\n z | 2\n(2 rows)\n", [{"a=x", "b=1"}, {"a=z", "b=2"}]),
        ("a,b\n-,-\nx,1\nz,2\n\n(2 rows affected)\n", [{"a=x", "b=1"}, {"a=z", "b=2"}]),
        ("city,note\nOslo,\nRome,late\n", [{"city=Oslo"}, {"city=Rome", "note=late"}]),
        ("tid,a,b\nT1,0,1\nT2,1,1\nT3,1,0\n", [{"b"}, {"a", "b"}, {"a"}]),
    ],
)
def test_small_and_odd_files_give_their_rows(text, rows):
    assert list(gfp.read(io.StringIO(text))) == rows


def test_a_title_above_rows_with_no_header_is_pointed_out():
    with pytest.warns(gfp.GFPWarning, match="as a title"):
        assert len(gfp.read(io.StringIO("My data\n" + "1.5,2,x\n" * 9))) == 9
