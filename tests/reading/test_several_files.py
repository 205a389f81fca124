"""Several files as one, the rows that `where` chooses, and a column of weights."""

import bz2
import gzip
import json

import numpy as np
import pandas as pd
import pytest
from helpers import MACHINES, limited, listed, records, run

import gfp_borgelt as gfp

MINE = ["--target=failure", "--min-count=5"]
STREAMED = [[], ["--memory=256K"]]


def mined(data):
    rules = gfp.minority_report(data, "failure", min_count=5)
    assert len(rules)
    return listed(rules)


@pytest.fixture(scope="module")
def machines():
    return pd.read_csv(MACHINES)


@pytest.fixture
def days(machines, tmp_path):
    """With mixed compression, an empty file, a subfolder, other orders of columns, and notes."""
    folder = tmp_path / "days"
    (folder / "late").mkdir(parents=True)
    machines[:0].to_csv(folder / "0.csv", index=False)
    machines[:900].to_csv(folder / "1.csv", index=False)
    machines[900:901].iloc[:, ::-1].to_csv(folder / "2.csv.gz", index=False)
    machines[901:].iloc[:, ::-1].to_csv(folder / "late" / "3.csv.bz2", index=False)
    for name in ("_SUCCESS", ".1.csv.crc"):
        (folder / name).write_text("no,rows\n1,2\n")
    return folder


def test_a_folder_a_pattern_and_a_list_are_one_table(days, machines):
    expected = mined(machines)
    for words in ([days], [days / "**" / "*.csv*"], [days / "?.csv*", days / "late"]):
        given = words if len(words) > 1 else str(words[0])
        assert mined(given) == mined(gfp.read(given)) == mined(gfp.scan(given)) == expected
        for memory in STREAMED:
            assert listed(records("rules", *words, *MINE, *memory)) == expected
    assert "5,000 rows, 7 columns, 3 files, comma-separated" in gfp.read(days).description


def test_every_command_takes_several_files(days, tmp_path):
    run("explain", MACHINES, "--target=failure", "-o", tmp_path / "saved.gfp")
    (tmp_path / "wanted").write_text("line=C,torque>62\n")
    for before, after in [
        (["explain"], ["--target=failure"]),
        (["itemsets"], ["--min-count=300"]),
        (["count"], ["--itemsets", tmp_path / "wanted"]),
        (["evaluate", tmp_path / "saved.gfp"], []),
        (["score", tmp_path / "saved.gfp"], []),
    ]:
        assert records(*before, days, *after) == records(*before, MACHINES, *after) != []
    rest = (days / "1.csv").read_text()
    piped = records("rules", "-", days / "2.csv.gz", days / "late", *MINE, stdin=rest)
    assert piped == records("rules", MACHINES, *MINE)
    said = run("rules", days, *MINE, "-o", days / "1.csv", status=2).stderr
    assert "replace the input" in said


def test_formats_may_be_mixed(machines, tmp_path):
    pytest.importorskip("pyarrow")
    paths = [tmp_path / "a.csv", tmp_path / "b.parquet"]
    machines[:900].to_csv(paths[0], index=False, sep=";")
    machines[900:].to_parquet(paths[1])
    for order in (paths, paths[::-1]):
        assert mined(order) == mined(gfp.scan(order)) == mined(machines)
        assert listed(records("rules", *order, *MINE)) == mined(machines)


def test_parquet_files_may_gain_a_column(tmp_path):
    pytest.importorskip("pyarrow")
    pd.DataFrame({"k": ["u", "v"]}).to_parquet(tmp_path / "a.parquet")
    pd.DataFrame({"new": ["x"], "k": ["u"]}).to_parquet(tmp_path / "b.parquet")
    for data in (tmp_path, gfp.scan(tmp_path)):
        assert gfp.count(data, [["k=u"], ["new=x"], ["new is missing"]]).tolist() == [2, 1, 2]


def test_more_files_than_can_be_open(machines, tmp_path):
    for k in range(50):
        machines[k::50].to_csv(tmp_path / f"{k}.csv", index=False)
    for memory in STREAMED:
        found = records("rules", tmp_path, *MINE, *memory, **limited("RLIMIT_NOFILE", 20))
        assert listed(found) == mined(machines)


def test_the_file_that_does_not_agree_is_named(days, machines):
    machines[:9].rename(columns={"wear": "age"}).to_csv(days / "9.csv", index=False)
    message = r"9\.csv does not have the same columns as .*1\.csv, as 'age' shows"
    for opened in (gfp.read, gfp.scan):
        with pytest.raises(gfp.InputError, match=message):
            mined(opened(days))
        with pytest.raises(gfp.InputError, match="no file matches"):
            opened(days / "*.tsv")
    for memory in STREAMED:
        assert "9.csv does not have the same" in run("rules", days, *MINE, *memory, status=1).stderr
    assert "no file matches" in run("rules", days / "*.tsv", *MINE, status=1).stderr
    (days / "9.csv").write_bytes(gzip.compress(MACHINES.read_bytes())[:999])
    with pytest.raises(gfp.InputError, match=r"9\.csv is damaged"):
        gfp.read(days)


def test_baskets_in_several_files(tmp_path):
    (tmp_path / "a.txt").write_text("whole milk,tea\nwhole milk,jam\njam\n")
    (tmp_path / "b.bz2").write_bytes(bz2.compress(b"whole milk\nwhole milk\n"))
    for data in (tmp_path, gfp.scan(tmp_path)):
        assert gfp.count(data, [["whole milk"], []]).tolist() == [4, 5]
    for opened in (gfp.read, gfp.scan):
        found = gfp.frequent_itemsets(opened(tmp_path, where="jam", ignore="tea"), min_count=1)
        assert list(found) == [{"jam"}, {"whole milk"}, {"jam", "whole milk"}]
    found = records("itemsets", tmp_path, "--min-count=1", "--where=jam", "--ignore=tea")
    assert [each["count"] for each in found] == [2, 1, 1]


def test_json_lines_may_have_other_keys_in_each_file(tmp_path):
    (tmp_path / "a.jsonl").write_text(f"{json.dumps({'k': 'u', 'early': 'x'})}\n" * 3)
    (tmp_path / "b.jsonl").write_text(f"{json.dumps({'late': 'y', 'k': 'u'})}\n" * 2)
    expected = [(["k=u"], 5), (["early=x"], 3), (["late=y"], 2)]
    for memory in ([], ["--memory=64K"]):
        found = records("itemsets", tmp_path, "--min-count=1", "--max-len=1", *memory)
        assert [(each["itemset"], each["count"]) for each in found] == expected
    for data in (tmp_path, gfp.scan(tmp_path)):
        assert gfp.count(data, [items for items, _ in expected]).tolist() == [5, 3, 2]


def test_a_basket_of_the_long_layout_may_be_in_two_files(tmp_path):
    (tmp_path / "a.csv").write_text("order,item,qty\n1,tea,1\n2,tea,1\n2,jam,-1\n")
    (tmp_path / "b.csv").write_text("order,item,qty\n1,jam,2\n3,egg,-1\n")
    long = {"transaction": "order", "item": "item"}
    assert list(gfp.read(tmp_path, **long)) == [{"tea", "jam"}, {"tea", "jam"}, {"egg"}]
    assert list(gfp.read(tmp_path, **long, where="qty>0")) == [{"tea", "jam"}, {"tea"}]
    flags = "--transaction=order", "--item=item", "--where=qty>0", "--min-count=1"
    assert [each["support"] for each in records("itemsets", tmp_path, *flags)] == [1, 0.5, 0.5]


@pytest.mark.parametrize(
    ("where", "query"),
    [
        (["line=C"], "line == 'C'"),
        (["wear>150", "shift!=day"], "wear > 150 and shift != 'day'"),
        (["line in {A, C}", "torque<=50.5"], "line in ['A', 'C'] and torque <= 50.5"),
    ],
)
def test_where_is_as_if_the_other_rows_had_never_been_there(where, query, machines, days):
    chosen = machines.query(query)
    expected = gfp.minority_report(chosen, "failure", min_count=5)
    for data in (
        gfp.read(MACHINES, where=where),
        gfp.read(days, where=where),
        gfp.scan(days, where=where, memory="256K"),
        gfp.scan([machines[:3], machines[3:]], where=where),
        gfp.Transactions(machines, where=where),
        gfp.Transactions(gfp.read(MACHINES), where=where),
    ):
        rules = gfp.minority_report(data, "failure", min_count=5)
        assert listed(rules) == listed(expected) and rules.bins == expected.bins
        assert listed(gfp.explain(data, "failure")) == listed(gfp.explain(chosen, "failure"))
    flags = [f"--where={condition}" for condition in where]
    for memory in STREAMED:
        assert listed(records("rules", days, *MINE, *flags, *memory)) == listed(expected)


def test_where_settles_types_anew_and_may_use_an_ignored_column():
    frame = pd.DataFrame({"site": [*"aaabbbb"], "size": ["10", "9", "2", "s", "m", "l", "xl"]})
    rows = gfp.Transactions(frame, where="site=a", ignore="site")
    assert rows.items == ("size=2", "size=9", "size=10")


def test_where_on_baskets_flags_and_lists():
    rows = gfp.Transactions([[1, 2], [2, 3], [1, 2, 4]], where=[1, 2], weights=[2, 5, 1])
    assert rows.items == (1, 2, 4) and gfp.count(rows, [[], [4]]).tolist() == [3, 1]
    flags = pd.DataFrame({"a": [True, False, True], "b": [True, True, False]}, index=[7, 8, 9])
    assert list(gfp.Transactions(flags, where="a")) == [{"a", "b"}, {"a"}]
    assert list(gfp.Transactions(flags, where="a=False")) == [{"b"}]
    lists = pd.DataFrame({"tags": [[1], [1, 2], [3], [3]], "size": [5, 20, 30, 40]})
    for data in (gfp.Transactions(lists, where="size>9"), gfp.scan([lists], where="size>9")):
        assert gfp.count(data, [[1], [3], []]).tolist() == [1, 2, 3]
    labels = pd.Series([False, True], index=[9, 7])
    rules = gfp.minority_report(gfp.Transactions(flags, where="a"), labels, min_count=1)
    assert rules.consequent_count[0] == 1


@pytest.mark.parametrize(
    ("where", "message"),
    [("lin=C", "did you mean 'line'"), ("line=c", "No row meets"), ("wear>p99", "no percentile")],
)
def test_a_mistake_in_where_is_an_error(where, message):
    for opened in (gfp.read, gfp.scan):
        with pytest.raises(gfp.InputError, match=message):
            mined(opened(MACHINES, where=where))
    for memory in STREAMED:
        assert message in run("rules", MACHINES, *MINE, "--where", where, *memory, status=1).stderr


@pytest.mark.parametrize(
    ("cells", "where", "stated"),
    [
        (["1.1", "1.10"], "x=1.10", "category"),
        (["03/04/2024", "25/03/2024"], "x>2024-04-01", "day-first"),
    ],
)
def test_a_block_never_guesses_what_where_means(cells, where, stated):
    batches = [pd.DataFrame({"x": [cell], "k": ["u"]}) for cell in cells]
    with pytest.raises(gfp.InputError, match="depends on the type of 'x'"):
        gfp.count(gfp.scan(batches, where=where), [[]])
    assert gfp.count(gfp.scan(batches, where=where, types={"x": stated}), [[]]).tolist() == [1]


def test_a_column_of_weights(machines, tmp_path):
    weights = np.random.default_rng(0).integers(0, 4, len(machines))
    rows, path = machines.loc[machines.index.repeat(weights)], tmp_path / "counted.csv"
    machines.assign(n=weights).to_csv(path, index=False)
    explained = listed(gfp.explain(rows, "failure"))
    for opened in (gfp.read, gfp.scan):
        assert mined(opened(path, weights="n")) == mined(rows)
        assert listed(gfp.explain(opened(path, weights="n"), "failure")) == explained
    for memory in STREAMED:
        assert listed(records("rules", path, *MINE, "--weights=n", *memory)) == mined(rows)
        found = records("explain", path, "--target=failure", "--weights=n", *memory)
        assert listed(found) == explained
    for column, message in [("torque", "whole numbers"), ("m", "no column")]:
        assert message in run("rules", path, *MINE, "--weights", column, status=1).stderr
    with pytest.raises(gfp.InputError, match="name of a column"):
        gfp.scan(path, weights=weights)


def test_an_empty_first_log_does_not_hide_the_keys_of_the_others(tmp_path):
    for name, line in enumerate(["", '{"a": "x", "w": 2}\n', '{"b": "z", "w": 3}\n']):
        (tmp_path / f"{name}.jsonl").write_text(line * 2000)
    for data in (tmp_path, gfp.scan(tmp_path)):
        assert gfp.count(data, [["a=x"], ["b=z"]]).tolist() == [2000, 2000]
    for memory in ([], ["--memory=64K"]):
        found = records("itemsets", tmp_path, "--weights=w", "--min-count=1", *memory)
        assert {row["itemset"][0]: row["count"] for row in found} == {"a=x": 4000, "b=z": 6000}
