"""Files as other programs export them give the right rows, and say what was dropped."""

from functools import partial

import pytest
from helpers import run
from reading_helpers import counted, items, notes, written


@pytest.fixture
def write(tmp_path):
    return partial(written, tmp_path)


HEADER = "plan,rate,units,new\n"


def body(n=300):
    return "".join(f"{'abc'[k % 3]},{k % 40}.5,{k % 7},{k % 2 == 0}\n" for k in range(n))


def sums(n=300):
    return f"{sum(k % 40 + 0.5 for k in range(n))},{sum(k % 7 for k in range(n))}"


def test_skipped_lines_are_not_parsed_but_keep_their_numbers(write):
    path = write('"open\n1,2\nplan,age\na,1\nb,2\na,2\n')
    assert items(path, "--skip", 2) == {"plan=a": 2, "plan=b": 1, "age=1": 1, "age=2": 2}
    assert "only 6 line" in run("itemsets", path, "--top=1", "--skip=7", status=1).stderr
    path = write("sep=;\nx\nplan;age\n" + "a;1\n" * 20 + "b;2;3\n")
    assert "Line 24" in run("itemsets", path, "--top=1", "--skip=2", status=1).stderr


@pytest.mark.parametrize(
    ("pattern", "kept"),
    [
        ("error.*", "é1 é2 w[1]"),
        ("?[!2]", "error.a error.b é2 w[1]"),
        ("*.[a-b]", "é1 é2 w[1]"),
        ("w[1]", "error.a error.b é1 é2"),
    ],
)
def test_patterns_among_ignored_names(write, pattern, kept):
    names = "error.a,error.b,é1,é2,w[1]"
    table = items(write(names + "\n" + "5,5,5,5,5\n" * 3), "--ignore", pattern)
    assert {item.removesuffix("=5").strip('"') for item in table} == set(kept.split())
    path = write(names + "\n")
    assert set(items(path, "--ignore", pattern, "--layout=baskets")) == set(kept.split())
    assert "'z*'" in run("itemsets", path, "--top=1", "--ignore=z*", status=1).stderr


def test_a_clean_file_is_quiet(write):
    assert notes(write(HEADER + body())) == ""
    assert notes(write(HEADER + "Total,1.5,2,True\n" + body() + "Total,3.5,1,\n")) == ""
    assert notes(write(HEADER + "z,,,True\n" + body() + "Max,3.5,1,True\nz,,,\n")) == ""


@pytest.mark.parametrize(
    "footer",
    [
        "Total,{},\n",
        "GRAND TOTAL:,{},True\n",
        "Gesamtergebnis,7,1,\n",
        "ИТОГО,{},\n",
        "合計,{},\n",
        ",{},\n",
        "Jami,{},\n",
        "Total (300 rows),{},\nAverage,19.3,,\n",
        "Total,{},\n,,,\nExported by the ledger,,,\n",
        ",,,\n,,,\nData from: the ledger,,,\nLast updated: today,,,\n",
    ],
)
def test_totals_and_notes_at_the_end_are_dropped_aloud(write, footer):
    expected = items(write(HEADER + body()))
    path = write(HEADER + body() + footer.format(sums()))
    assert items(path) == expected
    assert "as totals or notes" in notes(path)


@pytest.mark.parametrize("n", [*range(2990, 3600, 87), 30_000])
def test_streaming_drops_the_same_footer(write, n):
    path = write(HEADER + body(n) + f",{sums(n)},\n\nSource: x,,,\n")
    for flags in ([], ["--memory=64K"]):
        assert counted(path, ["rate>=0", "plan is not missing"], *flags)[0] == [n, n]


def test_totals_that_stay_are_named(write):
    for text in (
        f"Total,{sums()},True\n" + body(),
        (body() + f"Subtotal,{sums()},\n") * 2 + "a,0,0,\n",
    ):
        assert "counted as records" in notes(write(HEADER + text))
    path = write(HEADER + body() + f"Total,{sums()},\n")
    assert items(path, "--type", "plan=category")["plan=Total"] == 1


@pytest.mark.parametrize(
    ("above", "below", "said"),
    [
        ("", ",%,kg,\n", "line(s) of units"),
        ("", "-,[m/s],1,-\n", "line(s) of units"),
        ("", 'Which plan?,Rate?,How many?,New?\n"{""id"":1}",{2},{3},{4}\n', "2 line(s) of units"),
        ("", f"Total,{sums()},\n", "or totals below"),
        ("TOA5,mast,CR1000,12342,v3,main.cr1,2438,Hourly\n", "TS,V,mm,\n,Avg,Tot,\n", "2 line(s)"),
        ("", "Response,,,\n", "line(s) of units"),
        ("Column1,Column2,Column3,Column4\n", "", "placeholders"),
        ("V1,V2,V3,V4\n", ",%,kg,\n", "placeholders"),
        ("1,2,3,4\n", "", ""),
        ("", "5s,14n,10d,1s\n", "line(s) of units"),
        ("A,B,C,D\n", "", "placeholders"),
        ('# a "note, with; marks\n' * 3000, "", ""),
        ("#key=a,b,c,d\n" * 40 + "#\n", "", ""),
        ("".join(f"Setting {k},{k}\n" for k in range(70)), "", ""),
    ],
    ids=range(14),
)
def test_lines_around_the_header(write, above, below, said):
    expected = items(write(HEADER + body()))
    path = write(above + HEADER + below + body())
    assert items(path) == expected
    assert said in notes(path)


def test_an_odd_first_row_is_a_row(write):
    assert items(write(HEADER + "a,pending,,True\n" + body()))["rate=pending"] == 1
    path = write("name,mark\nAnn,absent\n" + "".join(f"N{k},{k % 5}\n" for k in range(50)))
    assert items(path)["mark=absent"] == 1
    assert items(write(HEADER + ",%,,\n" + body()), "--type=rate=category")["rate=%"] == 1


@pytest.mark.parametrize("second", ["{}", "v{}"])
def test_extra_cells_are_an_error(write, second):
    rows = (f"{'ab'[k % 2]},{second.format(k % 9)},north{',more' * (k % 3)}\n" for k in range(99))
    path = write("plan,age,region\n" + "".join(rows))
    assert "Line 3" in run("itemsets", path, "--top=1", status=1).stderr


@pytest.mark.parametrize("sep", ",\t;")
@pytest.mark.parametrize("first", [5, 9000])
def test_stray_quotes_swallow_no_rows(write, sep, first):
    rows = [["n", "title", "kind"]] + [[str(k % 7), "plain", "ab"[k % 2]] for k in range(20_000)]
    rows[first][1], rows[first + 30][1] = '"Dune', 'pipe 3"'
    rows[50][1] = f'"two{sep}\nlines"'
    path = write("".join(sep.join(row) + "\n" for row in rows))
    for flags in ([], ["--memory=64K"]):
        counts, said = counted(path, ["n>=0", "title=plain"], *flags)
        assert counts == [20_000, 19_997] and "1 quote(s)" in said


@pytest.mark.parametrize(
    ("line", "flags"),
    [('File ""a.py"", line 1, in main', []), ("Widget, red, 2 pcs", ["--type=note=category"])],
)
def test_a_cell_may_hold_lines_that_look_like_rows(write, line, flags):
    rows = ["plain,a,1\n"] * 5000
    rows[10] = rows[4000] = '"' + f"{line}\n" * 10 + 'thanks",b,2\n'
    counts, said = counted(write("note,kind,n\n" + "".join(rows)), ["n>=0", "kind=b"], *flags)
    assert counts == [5000, 2] and "5,000 rows" in said and "quote" not in said


def test_tabs_beat_commas_unless_they_are_padding(write):
    path = write("a,b,c,d\t2021\n" + "".join(f"P,Q,R,S{k % 2}\t{k}\n" for k in range(30)))
    assert counted(path, ["2021>=20"])[0] == [10]
    assert items(write(HEADER + body().replace(",", ",\t"))) == items(write(HEADER + body()))


def column(name, cells):
    return f"{name},k\n" + "".join(f'"{cell}",{k % 2}\n' for k, cell in enumerate(cells * 4))


@pytest.mark.parametrize("marks", [[" p", " e", " bep"], ["*", "**", "†"], [" (p)", "[r]", " (E)"]])
def test_numbers_with_footnotes(write, marks):
    path = write(column("x", [f"{k}.5{[*marks, ''][k % 4]}" for k in range(40)]))
    counts, said = counted(path, ["x>30"])
    assert counts == [40] and "marks after numbers" in said


def test_other_marks_on_numbers_are_named(write):
    path = write(column("x", [f"{'<' * (k % 2)}{k}.5" for k in range(40)]))
    assert "'<39.5'" in notes(path) and "never holds" in counted(path, ["x>3"])[1]
    assert "x=2 b" in items(write(column("x", ["2 b", "3 b"])))


@pytest.mark.parametrize(
    ("name", "cells", "item"),
    [
        ("x", ["1", "2", "3", "1,3", "1,2,3"], "x has 3"),
        ("x", ["1", "2", "3", "1,3", "2,3"], "x has 3"),
        ("x", ["1", "2", "5", "1,5", "2,5"], "x=1.5"),
        ("x", ["1", "2", "1,3", "1,7", "2,3"], "x=1.3"),
        ("python", ["3.9", "3.10", "3.11"], "python=3.10"),
        ("appVersion", ["2.10", "2.11"], "appVersion=2.10"),
        ("price", ["2.10", "2.11"], "price=2.1"),
        ("price", ["2.5", "2.10", "2.05"], "price=2.1"),
    ],
)
def test_choices_and_versions_are_no_decimals(write, name, cells, item):
    assert item in items(write(column(name, cells)))


def test_a_short_year_that_may_come_first(write):
    days = [(month, day) for month in (1, 2) for day in range(1, 28)]
    path = write(column("day", [f"24-{month:02}-{day:02}" for month, day in days]))
    assert "the year may come first" in notes(path)
    assert "year" not in notes(path, "--type=day=day-first")
    for form in ("24/3/{}", "24-Mar-{} 10:30"):
        path = write(column("day", [form.format(day) for day in range(10, 20)]))
        assert "the year may come first" in notes(path)
    assert "year" not in notes(write(column("day", [f"{d:02}-{m:02}-24" for m, d in days])))


def test_na_among_codes_is_named(write):
    path = write(column("geo", ["NA", "EU", "APAC"]))
    assert "'NA' of 'geo'" in notes(path)
    assert items(path, "--missing=")["geo=NA"] == 4 and notes(path, "--missing=NA") == ""
    for cells in (["NA", "red", "blue"], ["NA", "1", "2"], ["NA", "YES", "NO"], ["NA", "M", "F"]):
        assert notes(write(column("x", cells))) == ""


def test_spmf_timestamps(write):
    assert items(write("1 2|1\n2 3|2\n2|7\n")) == {"1": 1, "2": 3, "3": 1}
    assert items(write("1 2:9:4 5:3\n2:7:7:8\n")) == {"1": 1, "2": 2}


def test_orange_marks(write):
    assert items(write("a\tb\nd\td\n\tclass\nx\t~\n~\ty\n")) == {"a=x": 1, "b=y": 1}
    path = write("mS#who\tC#size\tcD#kind\nAl\t1\t1.0\nBo\t~\t1.0\nCy\t1\t2.0\n")
    assert items(path) == {"size=1": 2, "kind=1.0": 2, "kind=2.0": 1}
    assert not [item for item in items(write("C#dev,n\n5,1\n5,2\n")) if item.startswith("dev")]


def test_a_survey_with_one_response(write):
    text = "Start,Progress,Q1\nStart Date,Progress,Why?\n{1},{2},{3}\n2019.04.19.,100,5\n"
    assert items(write(text)) == {"Start=2019-04-19": 1, "Progress=100": 1, "Q1=5": 1}


def test_options_below_a_question(write):
    rows = "".join(f"{k},2024-01-0{k},Red,{'Blue' * (k % 2)}\n" for k in range(1, 7))
    assert items(write("Respondent,Start,Which?,\n,,Red,Blue\n" + rows))["Which?=Red"] == 6


@pytest.mark.parametrize(
    "footer", ["Average,19.5,3,\nTotal,5600,897,\n", "Total,5600,897,\n\nSource: ONS, 2024\n"]
)
def test_the_rows_around_a_total_go_with_it(write, footer):
    expected = items(write(HEADER + body()))
    path = write(HEADER + body() + footer)
    assert items(path) == expected
    assert "skipped the last 2 row(s)" in notes(path)
