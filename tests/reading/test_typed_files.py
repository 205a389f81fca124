"""A value that arrives with a type keeps it: in frames, workbooks, lakes and statistical files."""

import datetime as dt
import gzip
import json
import subprocess
import sys
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import run
from reading_helpers import counted, items

import gfp_borgelt as gfp
from gfp_borgelt._blocks.zones import local_times


def count(data, conditions):
    return gfp.count(data, [[condition] for condition in conditions]).tolist()


def check(path, expected, can_scan=True, layout=None):
    """Both front ends give these counts, whole and in small blocks."""
    counts = list(expected.values())
    assert count(gfp.read(path, layout=layout), expected) == counts
    assert counted(path, expected)[0] == counts
    if can_scan:
        assert count(gfp.scan(path, memory="1M", layout=layout), expected) == counts
        assert counted(path, expected, "--memory", "1M")[0] == counts


def workbook(path, rows, shown=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
        if shown:
            book.active.cell(book.active.max_row, 1).number_format = shown
    book.save(path)
    return path


def parquet_folder(folder, *columns):
    folder.mkdir()
    for number, cells in enumerate(columns):
        pq.write_table(
            pa.table({"c": cells, "k": ["p"] * len(cells)}), folder / f"{number}.parquet"
        )
    return folder


# ---- Workbooks ----


def test_a_sheets_numbers_keep_their_point_beside_texts_with_a_decimal_comma(tmp_path):
    rows = [["kg", "price"], *([round(1.231 + k / 100, 3), f"{k},50 €"] for k in range(40))]
    path = workbook(tmp_path / "a.xlsx", [*rows, ["1,5", "2.000,50 €"]])
    check(path, {"kg<2": 41, "price>1000": 1}, can_scan=False)
    assert count(gfp.read(path, decimal=","), ["kg<2"]) == [41]
    assert counted(path, ["kg<2"], "--decimal", ",", "--skip", 0)[0] == [41]


@pytest.mark.parametrize(
    ("shown", "stored", "read"),
    [
        ("0.0%_);[Red]\\(0.0%\\)", 0.12, 12),
        ('0%;\\-0%;"-"', -0.12, -12),
        ('0.0" %"', 12, 12),
        ("0.000%", 0.01234, 1.234),
        ("0.0_%", 0.12, 0.12),
        ('0.0"a;b"%', 0.12, 12),
    ],
)
def test_a_percentage_is_what_the_sheet_shows(tmp_path, shown, stored, read):
    rows = [["rate", "price"], *([stored * k, f"{k},50 €"] for k in range(1, 5))]
    check(workbook(tmp_path / "a.xlsx", rows, shown), {f"rate={read}": 1}, can_scan=False)


def test_a_hidden_sheet_is_not_the_default(tmp_path):
    book = openpyxl.Workbook()
    book.create_sheet("Shown")
    for sheet in book:
        for row in [["n", "from"], *([k, sheet.title] for k in range(5))]:
            sheet.append(row)
    book.active = 1
    book.worksheets[0].sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(gfp.GFPWarning, match="'Shown' is read"):
        assert count(tmp_path / "a.xlsx", ["from=Shown"]) == [5]


# ---- Typed columns, through the command ----


def every_type(n_rows):
    chance = np.random.default_rng(0)
    numbers = chance.integers(0, 7, n_rows)
    gaps = chance.random(n_rows) < 0.1
    times = np.datetime64("2024-03-30", "s") + np.arange(n_rows) // 2 * 37
    return pa.table(
        {
            "text": pa.array(np.array(["a", " a", "b\0", "", "é", "1,5", "?"])[numbers], mask=gaps),
            "many": [f"k{k:06}" for k in np.sort(chance.integers(0, n_rows, n_rows))],
            "category": pa.array(numbers.astype(str)).dictionary_encode(),
            "whole": pa.array(numbers, mask=gaps & (np.arange(n_rows) > n_rows // 2)),
            "long": pa.array(numbers + 2**60),
            "narrow": pa.array(numbers / 10, pa.float32()),
            "wide": pa.array(chance.normal(size=n_rows), mask=gaps),
            "money": pa.array([Decimal(f"1.23{k}") for k in numbers]),
            "flag": pa.array(numbers > 4, mask=gaps),
            "at": pa.array(times, mask=gaps).cast(pa.timestamp("s", "Europe/Berlin")),
            "day": pa.array(times.astype("M8[D]")),
            "took": pa.array(numbers.astype("m8[s]")),
            "tags": [list("xyz"[:k]) if k < 6 else None for k in numbers],
            "inner": [{"n": int(k)} for k in numbers],
            "nothing": pa.nulls(n_rows),
        }
    )


@pytest.mark.parametrize("kind", ["parquet", "parquet.gz", "arrow"])
@pytest.mark.filterwarnings("ignore:Left out|Column 'text':gfp_borgelt.GFPWarning")
def test_the_command_counts_typed_columns_as_python_does(tmp_path, kind):
    table, path = every_type(9000), tmp_path / "data"
    if kind == "arrow":
        with pa.ipc.new_file(path, table.schema) as writer:
            writer.write_table(table, 2000)
    else:
        pq.write_table(table, path, row_group_size=2000)
    if kind.endswith("gz"):
        path.write_bytes(gzip.compress(path.read_bytes()))
    conditions = [
        *("text=a", "text=é", f"many={table['many'][8000]}", "category=3", "whole>=3"),
        *(f"long={2**60 + 1}", "narrow<=0.1", "wide>0.5", "money<1.233", "flag=True"),
        *("hour(at)=3", "day=2024-03-31", "took>=00:00:05", "tags has z", "inner.n=2"),
    ]
    expected = count(gfp.Transactions(table, layout="table"), conditions)
    assert all(expected)
    check(path, dict(zip(conditions, expected, strict=True)), layout="table")


def test_typed_columns_as_baskets_and_as_long_data(tmp_path):
    path = tmp_path / "a.parquet"
    pq.write_table(pa.table({"order": [1, 1, 2], "item": [7.0, 2.5, 7.0]}), path)
    assert items(path, "--transaction", "order", "--item", "item") == {"7": 2, "2.5": 1}
    assert items(path, "--layout", "baskets") == {"1": 2, "2": 1, "7": 2, "2.5": 1}


def test_a_stream_of_columns_that_is_cut_short_is_refused(tmp_path):
    path = tmp_path / "a.parquet"
    pq.write_table(pa.table({"a": [1.5, 2.5], "b": ["x", "y"]}), path)
    convert = [sys.executable, "-c", "from gfp_borgelt._convert import main; main()", path]
    assert b"1.5,x" in subprocess.run(convert, capture_output=True, check=True).stdout
    whole = subprocess.run([*convert, "--typed"], capture_output=True, check=True).stdout
    for size in range(16, len(whole), 7):
        path.write_bytes(whole[:size])
        with pytest.raises(gfp.InputError, match="cut short"):
            gfp.read(path)


# ---- Times ----


def test_sparks_times_keep_years_that_nanoseconds_cannot_hold(tmp_path):
    ends = pa.array([dt.datetime(9999, 12, 31), dt.datetime(1, 1, 2), dt.datetime(2024, 1, 1)])
    path = tmp_path / "a.parquet"
    pq.write_table(
        pa.table({"to": ends}), path, use_deprecated_int96_timestamps=True, store_schema=False
    )
    check(path, {"to>2030-01-01": 1, "to<1600-01-01": 1})


@pytest.mark.parametrize("name", ["Europe/Berlin", "Australia/Lord_Howe", "America/Sao_Paulo"])
def test_local_times_are_pythons(name):
    seconds = np.random.default_rng(0).integers(-2e9, 8e9, 20_000).tolist()
    seconds += range(2_374_000_000, 2_376_000_000, 900)
    epoch = dt.datetime(1970, 1, 1, tzinfo=dt.timezone.utc)
    moments = [(epoch + dt.timedelta(seconds=k)).astimezone(ZoneInfo(name)) for k in seconds]
    expected = [
        k + each.utcoffset().total_seconds() for k, each in zip(seconds, moments, strict=True)
    ]
    assert (local_times(np.array(seconds) * 1e6, name) / 1e6).tolist() == expected


@pytest.mark.parametrize(
    ("zone", "hour"),
    [
        ("Europe/Berlin", 14),
        ("GMT+2", 14),
        ("UTC-03:30", 8),
        ("+0545", 17),
        ("Etc/GMT+2", 10),
        ("Z", 12),
    ],
)
def test_the_hour_in_a_zone_long_after_2037(zone, hour):
    noon = pa.array([dt.datetime(2145, 7, 1, 12), None], pa.timestamp("us", zone))
    assert count(pa.table({"at": noon}), [f"hour(at)={hour}"]) == [1]


def test_a_zone_that_nobody_knows_is_named():
    with pytest.raises(gfp.InputError, match="'Mars/Olympus'"):
        gfp.Transactions(pa.table({"at": pa.array([0], pa.timestamp("us", "Mars/Olympus"))}))


# ---- Folders and lakes ----


@pytest.mark.parametrize(
    ("first", "second", "condition"),
    [
        (pa.array(["a", "b"]), pa.array(["a", "b"]).dictionary_encode(), "c=a"),
        (pa.array(["a", "b"]), pa.array(["a", "b"], pa.large_string()), "c=a"),
        (pa.array([0.1, 0.2], pa.float32()), pa.array([0.1, 0.2]), "c<=0.1"),
        (pa.array([1, 2], pa.int8()), pa.array([1.0, 2.5]), "c=1"),
        (pa.array([1, 2]), pa.array(["1", "3"]), "c=1"),
        (
            pa.array([dt.date(2024, 1, 1), None]),
            pa.array([dt.datetime(2024, 1, 1)]),
            "c=2024-01-01",
        ),
        (pa.array(["a", "a"]), pa.nulls(3), "c=a"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(apart|one number):gfp_borgelt.GFPWarning")
def test_the_files_of_a_folder_may_differ_in_type(tmp_path, first, second, condition):
    check(parquet_folder(tmp_path / "days", first, second), {condition: 2})


@pytest.mark.parametrize(("second", "is_narrow"), [(pa.float32(), True), (pa.float64(), False)])
def test_sql_takes_a_column_for_float32_only_if_all_its_parts_are(tmp_path, second, is_narrow):
    parts = [pa.array([0.1, 0.3], kind) for kind in (pa.float32(), second)]
    folder = parquet_folder(tmp_path / "days", *parts)

    def sql(data):
        return gfp.minority_report(data, "k=p", min_count=1).sql("duckdb")

    wide = sql(pa.table({"c": [0.1, 0.3] * 2, "k": ["p"] * 4}))
    assert (sql(gfp.scan(folder)) != wide) == (sql(folder) != wide) == is_narrow


def test_a_delta_table_is_its_latest_version(tmp_path):
    deltalake = pytest.importorskip("deltalake")
    folder = tmp_path / "table"
    for age, n_rows in (("old", 3), ("new", 2)):
        table = pa.table({"age": [age] * n_rows, "city": ["São Paulo/1%", None, "x"][:n_rows]})
        deltalake.write_deltalake(folder, table, mode="overwrite", partition_by=["city"])
    check(folder, {"age=new": 2, "city=São Paulo/1%": 1})
    assert len(gfp.read(folder)) == 2
    with pytest.warns(gfp.GFPWarning, match="belong to the Delta table"):
        gfp.scan(folder / "*" / "*.parquet")


@pytest.mark.parametrize(
    ("mark", "name"),
    [
        ("metadata/v1.metadata.json", "Iceberg"),
        (".hoodie/x", "Hudi"),
        ("_delta_log/x", "deltalake"),
    ],
)
def test_a_lake_that_cannot_be_read_is_named(tmp_path, monkeypatch, mark, name):
    folder = parquet_folder(tmp_path / "lake", pa.array([1]))
    (folder / mark).parent.mkdir()
    (folder / mark).touch()
    monkeypatch.setitem(sys.modules, "deltalake", None)
    with pytest.raises(gfp.GFPError, match=name):
        gfp.read(folder)


# ---- Structs, maps and objects ----

NESTED = [{"http": {"route": "ab"[k % 2], "tls": {"on": k < 3}}, "n": k % 3} for k in range(8)]
NESTED.append({"http": None, "n": 0})


@pytest.mark.parametrize(
    "frame_of",
    [
        pa.Table.from_pylist,
        pl.DataFrame,
        pd.DataFrame,
        lambda rows: pa.Table.from_pylist(rows).to_pandas(types_mapper=pd.ArrowDtype),
    ],
)
def test_a_struct_gives_the_columns_of_json_lines(tmp_path, frame_of):
    path = tmp_path / "a.jsonl"
    path.write_text("".join(json.dumps(row) + "\n" for row in NESTED))
    assert list(gfp.Transactions(frame_of(NESTED))) == list(gfp.read(path))
    for ignored in ("http", "http.*"):
        assert gfp.Transactions(frame_of(NESTED), ignore=ignored).items == ("n=0", "n=1", "n=2")


def test_a_key_of_a_map_may_first_occur_in_a_late_block(tmp_path):
    cells = [[("env", "prod")]] * 20_000 + [None, [("late", "x"), ("env", "test")]]
    path = tmp_path / "a.parquet"
    pq.write_table(pa.table({"tags": pa.array(cells, pa.map_(pa.string(), pa.string()))}), path)
    check(path, {"tags.env=prod": 20_000, "tags.late=x": 1})


def test_a_key_of_json_lines_may_first_occur_in_a_late_block(tmp_path):
    path = tmp_path / "a.jsonl"
    path.write_text('{"a": "x"}\n' * 50_000 + '{"late": {"b": 2.5}}\n')
    check(path, {"a=x": 50_000, "late.b>2": 1})


def test_rules_on_a_structs_members_score_new_rows(tmp_path):
    table = pa.Table.from_pylist(NESTED * 50)
    rules = gfp.explain(
        table, [bool(row["http"]) and row["http"]["route"] == "a" for row in NESTED * 50]
    )
    assert str(rules[0].conditions[0]) == "http.route=a"
    pq.write_table(table, tmp_path / "a.parquet")
    for data in (
        tmp_path / "a.parquet",
        gfp.scan(tmp_path / "a.parquet"),
        pl.from_arrow(table).lazy(),
    ):
        assert list(rules.score(data)) == list(rules.score(table))


def test_encoded_rows_with_a_list_are_explained_as_their_frame_is():
    rows = [
        {"route": "abcd"[k % 4], "tags": ["x"] * (k % 3), "slow": k % 8 == 0} for k in range(800)
    ]
    encoded = gfp.Transactions(pa.Table.from_pylist(rows))
    assert [str(rule.conditions[0]) for rule in gfp.explain(encoded, "slow")] == ["route=a"]


@pytest.mark.parametrize("kind", [Decimal, float])
def test_numbers_as_objects_are_not_read_as_text(kind):
    cells = pd.Series([kind("1.234"), None, kind("2.345")], dtype=object)
    assert count(pd.DataFrame({"kg": cells, "price": ["1,50", "2,25", "3,75"]}), ["kg<3"]) == [2]


# ---- Stata, SPSS and SAS ----


def survey(n_rows=3000):
    numbers = np.arange(n_rows)
    return pd.DataFrame({"sex": numbers % 2 + 1.0, "age": numbers % 100 * 1.0, "town": "Köln"})


LABELS = {"sex": {1: "female", 2: "male"}, "age": {99: "refused"}}


@pytest.mark.parametrize("version", [114, 118, "sav"])
@pytest.mark.filterwarnings("ignore:.*refused:gfp_borgelt.GFPWarning")
def test_labelled_values_are_their_labels(tmp_path, version):
    path = tmp_path / "data"
    if version == "sav":
        pytest.importorskip("pyreadstat").write_sav(survey(), path, variable_value_labels=LABELS)
    else:
        survey().to_stata(path, write_index=False, version=version, value_labels=LABELS)
    check(path, {"sex=male": 1500, "age<10": 300, "age=refused": 30, "town=Köln": 3000})


@pytest.mark.parametrize("writer", ["write_xport", "write_sas7bdat"])
def test_a_sas_file(tmp_path, monkeypatch, writer):
    path, readstat = tmp_path / "data", pytest.importorskip("pyreadstat")
    if not hasattr(readstat, writer):
        pytest.skip(f"this pyreadstat lacks {writer}")
    getattr(readstat, writer)(survey(), path)
    check(path, {"age=0": 30, "sex=2": 1500, "town=Köln": 3000}, writer == "write_xport")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(gfp.GFPError, match=r"SAS.*pip install pyreadstat"):
        gfp.read(path)


def test_a_stata_file_that_is_cut_short_is_named(tmp_path):
    path = tmp_path / "data"
    survey().to_stata(path, version=118)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(gfp.InputError, match="no readable Stata file"):
        gfp.read(path)
    assert "no readable Stata file" in run("itemsets", path, "--min-count", 1, status=1).stderr


# ---- Values in any order ----


@pytest.mark.parametrize("seed", range(4))
def test_each_distinct_value_has_one_code_whatever_the_order(tmp_path, seed):
    """Values in ascending order are coded without being looked up."""
    chance = np.random.default_rng(seed)
    runs = [np.sort(chance.integers(0, 9000, 6000)) for _ in range(seed % 2 + 1)]
    steps = np.concatenate([*runs, chance.integers(0, 9000, seed * 100)])
    frame = pl.DataFrame({"n": steps / 4, "at": np.datetime64("2024-01-01", "ms") + steps * 250})
    frame.write_csv(tmp_path / "a.csv")
    frame.write_ndjson(tmp_path / "a.jsonl")
    for data in (
        gfp.Transactions(frame),
        gfp.read(tmp_path / "a.csv"),
        gfp.read(tmp_path / "a.jsonl"),
    ):
        for index in range(2):
            stored = data._rows.data._stored_column(index)
            assert len(stored["numbers"]) == len(set(steps))
            order = np.argsort(stored["numbers"])
            assert (
                stored["counts"][order].tolist() == np.unique(steps, return_counts=True)[1].tolist()
            )


def test_a_missing_number_leaves_a_category_that_is_spelt_otherwise(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("c,k\n" + "1.1,p\n1.10,p\n" * 3)
    data = gfp.read(path, types={"c": "category"}, missing={"c": ["1.1"]})
    assert count(data, ["c is missing", "c=1.10"]) == [3, 3]


@pytest.mark.filterwarnings("ignore:Left out:gfp_borgelt.GFPWarning")
def test_dates_may_be_stated_to_have_a_short_year_first(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("day,y\n" + "24-03-17,1\n24/03/18 09:30,1\n99-12-31,0\n45-01-02,0\n" * 5)
    wanted, types = ["day=2024-03-17", "day<2000-01-01", "day>2024-03-18"], {"day": "year-first"}
    assert count(gfp.read(path, types=types), wanted) == [5, 5, 10]
    assert count(gfp.scan(path, types=types), wanted) == [5, 5, 10]
    assert counted(path, wanted, "--type", "day=year-first")[0] == [5, 5, 10]
    for data in (gfp.read(path, types=types), gfp.scan(path, types=types)):
        gfp.minority_report(data, "y", min_count=5).save(tmp_path / "a.gfp")
        rules = gfp.load(tmp_path / "a.gfp")
        assert "day=2024-03-17" in [str(rule.conditions[0]) for rule in rules]
        assert rules.matches(path).sum(axis=0).tolist() == [5, 5]


@pytest.mark.parametrize("label", ["[20-30]", "[1 year]", "[-]"])
def test_dask_takes_a_label_in_square_brackets_as_text(label):
    frames = pytest.importorskip("dask.dataframe")
    frame = pd.DataFrame({"age": [label, "other"] * 10, "k": ["p", "q"] * 10})
    assert count(frames.from_pandas(frame, 2), ["k=p", "age=other"]) == [10, 10]
