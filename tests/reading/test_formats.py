"""Each format and layout gives the rows of the plain file, or a message that names the fix."""

import bz2
import gzip
import io
import json
import lzma
import os
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from helpers import BINARY, MACHINES, limited, listed, records, run

import gfp_borgelt as gfp


def rows(text, **options):
    return [sorted(row) for row in gfp.read(io.StringIO(text), **options)]


ARFF = "@relation r\n@attribute a {x,y,'p q'} % first\n@attribute b {u v}\n@data\n"


@pytest.mark.parametrize(
    "lines",
    ["x,u\ny,v", "x,u % it's\ny,v%", "x u\ny\tv", " x , u\n\n% c\n'y' \"v\"", "{}\n{0 y, 1 v} % c"],
)
def test_arff_rows_as_weka_splits_them(lines):
    assert rows(ARFF + lines) == [["a=x", "b=u"], ["a=y", "b=v"]]


def test_arff_values():
    head = "@relation r\n@attribute a {NA,7,'?',50%}\n@attribute b string\n@data\n"
    assert rows(head + "NA,'a\\tb'\n7,'it\\'s'\n'?',two words\n?,?\n50%,'\\101'") == [
        ["a=NA", "b=a\tb"],
        ["a=7", "b=it's"],
        ["a=?", "b=two words"],
        [],
        ["a=50%", "b=A"],
    ]


@pytest.mark.parametrize("line", ["x,u,{5}", "x u {5} % c", "{0 x}, {5}", "x,u {5.0}"])
def test_arff_weights(line):
    data = gfp.read(io.StringIO(f"{ARFF}y,u\n{line}\ny,v\n"))
    assert gfp.count(data, [[], ["a=x"], ["b=u"]]).tolist() == [7, 5, 6]
    with pytest.raises(gfp.InputError, match="whole numbers"):
        rows(ARFF + "x,u,{0.5}")


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("1 -1 2 -1 -2\n2 3 -1 2 -1 -2\n", "order"),
        ("<0> 1 -1 <4> 2 -1 -2\n<0> 2 3 -1 -2\n", "order"),
        ("1[2] 2[1] -1 -2 SUtility:3\n2[1] -1 3[1] -1 -2  SUtility:2\n", "order"),
        ("# c\n1 2:9:4 5\n2 3:3.5:1 2.5\n", "utilities"),
    ],
)
def test_spmf_keeps_only_items(text, told):
    with pytest.warns(gfp.GFPWarning, match=told):
        assert rows(text) == [["1", "2"], ["2", "3"]]


def test_times_of_day_are_no_utilities():
    assert rows("10:30:45\n11:00:07\n", layout="baskets") == [["10:30:45"], ["11:00:07"]]


def test_libsvm_has_its_label_beside_the_items(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("+1 3:1 7:1 # c\n-1 qid:2 3:1 4:0\n-1\n-1 9:1\n")
    assert [sorted(row) for row in gfp.read(path)] == [["3", "7"], ["3"], [], ["9"]]
    found = gfp.minority_report(path, "label", min_count=1)
    assert [(rule.count, rule.antecedent_count) for rule in found] == [(1, 1), (1, 1), (1, 2)]
    assert listed(records("rules", path, "--target=label", "--min-count=1")) == listed(found)
    assert len(gfp.minority_report(gfp.scan(path), "label", min_count=1)) == 3


def test_libsvm_values_are_numbers():
    data = gfp.read(io.StringIO("1 2:0.5 10:3\n0 2:1.5\n0 10:-1\n"))
    assert data.columns == ("label", "2", "10")
    assert gfp.count(data, [["2>1"], ["10=0"], ["label=1", "10>2"]]).tolist() == [1, 1, 1]


@pytest.mark.parametrize("types", ["discrete\tstring\tcontinuous\tno yes", "d\ts\tc\td"])
def test_orange_header(types):
    lines = "".join(f"{k}\tn{k % 2}\t2\tno\n" for k in range(20))
    data = gfp.read(io.StringIO(f"code\tname\tw\tok\n{types}\n\tmeta\tweight\tclass\n{lines}"))
    assert sorted(list(data)[7]) == ["code=7", "ok=no"]
    assert gfp.count(data, [[]]).tolist() == [40]


@pytest.mark.parametrize("sep", ",;\t")
def test_lines_in_one_pair_of_quotes(sep):
    baskets = '"rye bread,jam"\ntea\n"jam,tea,rye bread"\n'.replace(",", sep)
    assert rows(baskets) == [["jam", "rye bread"], ["tea"], ["jam", "rye bread", "tea"]]
    table = '"name,size"\n"a,1"\n"""b c"",2"\n'.replace(",", sep)
    assert rows(table) == [["name=a", "size=1"], ["name=b c", "size=2"]]


@pytest.mark.parametrize("first", ["+,-", "-,-", "+,+"])
def test_signs_are_no_ruler(first):
    assert len(rows(f"a,b\n{first}\n-,+\n+,-\n", layout="table")) == 3
    assert len(rows("a,b\n---,---\n1,x\n2,y\n")) == 2


def test_empty_rows_are_reported():
    with pytest.warns(gfp.GFPWarning, match="2 row.* all empty, first on line 3"):
        data = gfp.read(io.StringIO("a,b\n1,x\n,\n" + "2,y\n" * 300_000 + ",\n3,z\n"))
    assert "2 empty" in data.description


def zipped(content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/a.csv", content)
    return buffer.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2-1": lambda content: bz2.compress(content, 1),
    "xz": lzma.compress,
    "zstd": lambda content: pa.compress(content, "zstd", asbytes=True),
    "zip": zipped,
}
ASKED = ["--target=failure", "--min-count=20"]


@pytest.fixture(scope="module")
def expected():
    return listed(gfp.minority_report(MACHINES, "failure", min_count=20))


def check_every_way(path, expected):
    for data in (path, gfp.scan(path, memory="4M")):
        assert listed(gfp.minority_report(data, "failure", min_count=20)) == expected
    assert listed(records("rules", path, *ASKED)) == expected
    assert listed(records("rules", path, *ASKED, "--memory=256K")) == expected


@pytest.mark.parametrize("packer", PACKERS)
def test_compressed_files(packer, expected, tmp_path):
    path, packed = tmp_path / "a $(x); b", PACKERS[packer](MACHINES.read_bytes())
    path.write_bytes(packed)
    check_every_way(path, expected)
    piped = subprocess.run([*BINARY, "rules", "-", *ASKED], input=packed, capture_output=True)
    assert piped.stdout.count(b"\n") == len(expected) + 1
    path.write_bytes(packed[: len(packed) // 2])
    with pytest.raises(gfp.InputError, match="damaged or cut short"):
        gfp.read(path)
    assert "cut short" in run("rules", path, *ASKED, status=1).stderr


@pytest.mark.parametrize("name", ["a.jsonl", "a.jsonl.gz", "a.parquet", "lake"])
def test_formats_of_frames(name, expected, tmp_path):
    frame, path = pd.read_csv(MACHINES), tmp_path / name
    if "json" in name:
        frame.to_json(path, orient="records", lines=True)
    else:
        frame.to_parquet(path, partition_cols=["line"] if name == "lake" else None)
    if name != "lake":
        return check_every_way(path, expected)
    for data in (path, gfp.scan(path), gfp.scan(path / "*" / "*.parquet")):
        assert set(listed(gfp.minority_report(data, "failure", min_count=20))) == set(expected)
    assert set(listed(records("rules", path, *ASKED))) == set(expected)


def test_json_lines_of_every_shape():
    assert rows('["a", "b c"]\n\n[]\n["a"]') == [["a", "b c"], [], ["a"]]
    lines = [{"a": "x", "in": {"b": 1}}, {"a": None, "late": True}]
    assert rows("\n".join(map(json.dumps, lines))) == [["a=x", "in.b=1"], ["late=True"]]
    for bad in ("{", "7", "[" * 100_000):
        with pytest.raises(gfp.InputError, match="Line 2"):
            rows('{"a": 1}\n' + bad)


def test_sheets(expected, tmp_path):
    path = tmp_path / "a.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Machines"]}).to_excel(book, sheet_name="Cover", index=False)
        pd.read_csv(MACHINES).to_excel(book, sheet_name="Data", index=False)
    with pytest.warns(gfp.GFPWarning, match="not to be the data.*'Data' is read.*'Cover'"):
        assert len(gfp.read(path)) == 5000
    assert len(gfp.read(path, sheet=1)) == 5000
    assert listed(records("rules", path, "--sheet=data", *ASKED)) == expected
    with pytest.raises(gfp.InputError, match="Cover"):
        gfp.read(path, sheet="other")
    with pytest.raises(gfp.InputError, match="no workbook"):
        gfp.read(MACHINES, sheet="Data")


def test_the_binary_alone_says_what_to_install(tmp_path):
    alone = shutil.copy(BINARY[-1], tmp_path)
    (tmp_path / "a").write_bytes(lzma.compress(b"a b\n"))
    command = [alone, "itemsets", tmp_path / "a", "--min-count=1"]
    done = subprocess.run(command, env={"PATH": ""}, capture_output=True, text=True)
    assert "install xz, or the Python package" in done.stderr


@pytest.mark.parametrize("filling", [b"\n", b"x"], ids=["bomb", "endless line"])
def test_files_made_to_exhaust_memory_are_refused(filling, tmp_path):
    path = tmp_path / "a"
    path.write_bytes(bz2.compress(filling * (8 << 20)) * 2000)
    program = "import sys, gfp_borgelt; gfp_borgelt.read(sys.argv[1])"
    for command in ([*BINARY, "itemsets", "--min-count=1"], [sys.executable, "-c", program]):
        done = subprocess.run(
            [*command, path],
            capture_output=True,
            text=True,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            **limited("RLIMIT_AS", 2 << 30),
        )
        assert ("1,000 times its size" if filling == b"\n" else "64 MB") in done.stderr


LONG = pd.DataFrame(
    {
        "order": [30, 30, 4, 20, 20],
        "product": ["tea", "jam", "milk", "milk", "jam"],
        "returned": [True, True, False, False, False],
        "copies": [2, 2, 1, 5, 5],
        "price": [1, 2, 3, 3, 2],
    }
)


@pytest.fixture(params=["frame", "file"])
def orders(request):
    if request.param == "frame":
        return gfp.Transactions.from_long(LONG, transaction="order", item="product")
    return gfp.read(io.StringIO(LONG.to_csv(index=False)), transaction="order", item="product")


def test_labels_and_weights_follow_the_keys_of_baskets(orders):
    by_order = LONG.groupby("order").first()
    for labels in ("returned", by_order.returned, by_order.returned.to_dict()):
        found = gfp.minority_report(orders, labels, min_count=1, max_len=1)
        assert [(*rule.antecedent, rule.antecedent_count) for rule in found] == [
            ("tea", 1),
            ("jam", 2),
        ]
    for weights in ("copies", by_order.copies):
        assert gfp.count(gfp.Transactions(orders, weights=weights), [["jam"]]).tolist() == [7]
    with pytest.warns(gfp.GFPWarning, match="have no keys"):
        gfp.minority_report(orders, by_order.returned.to_numpy(), min_count=1)
    with pytest.raises(gfp.InputError, match="lack the basket 30"):
        gfp.minority_report(orders, by_order.returned[:2], min_count=1)
    with pytest.raises(gfp.InputError, match="differs within a basket"):
        gfp.minority_report(orders, "price", min_count=1)


def test_options_on_a_long_file(tmp_path):
    LONG.to_csv(path := tmp_path / "a.csv", index=False)
    long = ["--transaction=order", "--item=product", "--min-count=1"]
    found = records("rules", path, *long, "--target=returned", "--ignore=jam")
    assert [(rule["antecedent"], rule["consequent"]) for rule in found] == [
        (["tea"], "returned=True")
    ]
    assert "differs within" in run("rules", path, *long, "--target=price", status=1).stderr
    assert "no columns to bin" in run("itemsets", path, *long, "--bins=3", status=2).stderr


def test_tables_that_may_be_baskets_get_a_hint():
    with pytest.warns(gfp.GFPWarning, match="transaction as 'order' and item as 'product'"):
        gfp.frequent_itemsets(LONG, min_count=1)
    pivot = pd.DataFrame(np.random.default_rng(0).poisson(0.4, (50, 6)))
    with pytest.warns(gfp.GFPWarning, match="onehot"):
        gfp.association_rules(pivot, min_count=30)


def test_a_result_as_data_is_warned_of():
    with pytest.warns(gfp.GFPWarning, match="The data is a result"):
        gfp.count(gfp.frequent_itemsets([["a"]], min_count=1), [["a"]])


def test_any_object_with_read():
    class Download:
        def __init__(self):
            self.read = io.BytesIO(gzip.compress(b"a b\na\n")).read

    assert gfp.count(Download(), [["a"]]).tolist() == [2]


@pytest.mark.parametrize("held", [0, 1 << 30], ids=["streamed", "held"])
@pytest.mark.parametrize("kind", ["polars", "duckdb", "dataset", "stream"])
def test_lazy_sources(kind, held, expected, tmp_path, monkeypatch):
    import duckdb

    polars = pytest.importorskip("polars")
    import pyarrow.dataset

    monkeypatch.setattr("gfp_borgelt._input.lazy.HELD_BYTES", held)
    monkeypatch.setattr("gfp_borgelt._input.lazy.BATCH_ROWS", 1500)
    frame, path = pd.read_csv(MACHINES), str(tmp_path / "a.parquet")
    frame.to_parquet(path)
    make = {
        "polars": polars.scan_parquet,
        "duckdb": duckdb.read_parquet,
        "dataset": pyarrow.dataset.dataset,
        "stream": lambda _: pa.table(frame).to_reader(1500),
    }[kind]
    rules = gfp.minority_report(make(path), "failure", min_count=20)
    assert listed(rules) == listed(rules.evaluate(make(path), "failure")) == expected
    assert gfp.count(make(path), [["wear>200"]]).tolist() == [(frame.wear > 200).sum()]
    assert (rules.matches(make(path)) == rules.matches(frame)).all()
    assert listed(gfp.explain(make(path), "failure")) == listed(gfp.explain(frame, "failure"))


def test_a_lazy_frame_computes_only_the_columns_needed():
    polars = pytest.importorskip("polars")

    frame = polars.LazyFrame({"a": [1, 5], "b": ["x", "y"]})
    frame = frame.with_columns(fails=polars.col("b").cast(int))
    assert gfp.count(frame, [["a>2"]]).tolist() == [1]


def counted(cells, condition, sep=","):
    text = f"x{sep}g\n" + "".join(f"{cell}{sep}a\n" for cell in cells)
    return gfp.count(gfp.read(io.StringIO(text)), [[condition]])[0]


def test_accounting_spellings():
    assert counted(["10.50", "20.00-", "$ -", "$5.00-"], "x<=0") == 3
    assert counted(["$1,250", "$750"], "x>1000", ";") == 1


@pytest.mark.parametrize(
    ("cells", "condition", "count", "said"),
    [
        (["750 €", "1.250 €"], "x>1000", 1, "'1.250 €' is read as 1250"),
        (["750", "1.250"], "x>1000", 0, "set decimal"),
        ([f"59:{k:02}" for k in range(20)], "x>1h", 20, "hours and minutes"),
        ([*range(20), "see note"], "x>9", 10, "'see note'"),
    ],
)
def test_a_doubtful_reading_is_said(cells, condition, count, said):
    with pytest.warns(gfp.GFPWarning, match=said):
        assert counted(cells, condition, ";") == count


def test_arff_dates_are_read_as_declared():
    text = (
        '@relation r\n@attribute d date "%s"\n@attribute s {a}\n@data\n01/02/2024,a\n03/02/2024,a\n'
    )
    assert [
        gfp.count(gfp.read(io.StringIO(text % form)), [["month(d)=2"]])[0]
        for form in ("dd/MM/yyyy", "MM/dd/yyyy")
    ] == [2, 0]


def test_printed_python_sets_are_lists():
    assert rows("x,g\n\"frozenset({'a', 'b'})\",p\nset(),q\n") == [
        ["g=p", "x has a", "x has b"],
        ["g=q"],
    ]


def test_a_workbook_gives_percentages_and_codes_as_it_shows_them(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["rate", "zip"], [0.07, 501]):
        book.active.append(row)
    book.active["A2"].number_format, book.active["B2"].number_format = "0%", "00000"
    book.save(tmp_path / "a.xlsx")
    assert list(gfp.read(tmp_path / "a.xlsx")) == [{"rate=7", "zip=00501"}]


def test_a_matrix_of_itemsets_marks_the_columns_of_a_named_frame():
    masks = np.array([[True, False], [True, True]])
    assert gfp.count(pd.DataFrame({"z": [True, True], "b": [True, False]}), masks).tolist() == [
        2,
        1,
    ]
    with pytest.warns(gfp.GFPWarning, match="by position"):
        gfp.count([["z", "b"]], masks)


def test_rarer_types_of_arrow_and_polars():
    spans = pa.table(
        {"d": pa.array([(0, 0, 5 * 10**9), (0, 1, 0), None], pa.month_day_nano_interval())}
    )
    assert gfp.count(spans, [["d>90s"], ["d is missing"]]).tolist() == [1, 1]
    polars = pytest.importorskip("polars", "1.20", reason="needs a Polars with Int128")
    assert gfp.count(
        polars.DataFrame({"a": polars.Series([1, 2, None], dtype=polars.Int128)}), [["a>1"]]
    ) == [1]


def test_a_stream_that_is_used_up_is_pointed_out():
    stream = pa.table({"a": ["x"]}).to_reader()
    assert gfp.count(stream, [["a=x"]]) == [1]
    with pytest.warns(gfp.GFPWarning, match="only once"):
        gfp.count(stream, [["a=x"]])


def test_explain_keeps_the_columns_beside_a_list_in_a_file(tmp_path):
    lines = [{"plan": "ab"[k % 2], "tags": ["xy"[k // 2 % 2]], "y": k % 4 == 0} for k in range(200)]
    (tmp_path / "a.jsonl").write_text("\n".join(map(json.dumps, lines)))
    assert gfp.explain(tmp_path / "a.jsonl", "y")[0].antecedent == {"plan=a", "tags has x"}


@pytest.mark.parametrize("items", [[1, 2], ["1", "2"], [2**60 + 1, -(2**60)], [str(2**60), "07"]])
@pytest.mark.parametrize("where", [None, "k>0"])
def test_items_of_json_lines_keep_their_types_in_the_long_layout(items, where):
    lines = io.StringIO("".join(json.dumps({"k": 1, "v": item}) + "\n" for item in items))
    assert list(gfp.read(lines, transaction="k", item="v", where=where)) == [set(items)]


@pytest.mark.parametrize(
    ("text", "header", "row"), [('{"a": "x"}\n', False, ["a=x"]), ('["x"]\n', True, ["x"])]
)
def test_json_lines_are_read_whatever_is_said_of_a_header(text, header, row):
    assert rows(text, header=not header) == [row]
    with pytest.warns(gfp.GFPWarning, match="header option cannot apply"):
        assert rows(text, header=header) == [row]


def test_json_arrays_may_be_called_one_hot():
    assert rows('["x", "y"]\n["x"]\n', layout="onehot") == [["x", "y"], ["x"]]


def test_a_json_number_as_a_category_has_no_spelling_but_a_string_has():
    lines = io.StringIO('{"a": 3.0, "b": "3"}\n{"a": 1.5, "b": "3.0"}\n{"a": 3, "b": "4"}\n')
    data = gfp.read(lines, types={"a": "category"})
    wanted = ["a=3", "a=3.0", "a=3.0.0", "b=3.0", "b=4.0"]
    assert gfp.count(data, [[each] for each in wanted]).tolist() == [2, 2, 0, 1, 0]


def test_distinct_decimals_with_a_comma_are_no_identifiers():
    text = "x;y\n" + "".join(f"1,{100 + k};0,5\n" for k in range(100))
    assert any(item.startswith("x=") for item in rows(text)[0])
