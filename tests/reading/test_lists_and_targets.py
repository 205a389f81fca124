"""Baskets in JSON Lines and in a frame's column, and the targets that stand beside them."""

import json

import pytest
from helpers import records, run

import gfp_borgelt as gfp

pd = pytest.importorskip("pandas")

BASKETS = [[1, 2, "a", 2.5], [1, "1", False, None], [], [2, 'q"\\', 12345678901234567890]] * 30
ITEMS = [1, "1", 2, 2.5, False, 'q"\\', 12345678901234567890]
COUNTS = [60, 30, 60, 30, 30, 30, 30]


def as_lines(path, rows):
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path


@pytest.mark.parametrize("opened", [lambda path: path, gfp.read, gfp.scan])
@pytest.mark.parametrize("row", [lambda b: b, lambda b: {"t": b}, lambda b: {"t": b, "y": 1 in b}])
def test_json_arrays_are_baskets_of_the_values_written(tmp_path, row, opened):
    path = as_lines(tmp_path / "a.jsonl", map(row, BASKETS))
    assert gfp.count(opened(path), [[item] for item in ITEMS]).tolist() == COUNTS
    assert gfp.count(opened([path, path]), [[1, 2]]).tolist() == [60]


def test_json_arrays_keep_their_types_below_skipped_lines(tmp_path):
    path = as_lines(tmp_path / "a.jsonl", ["a title", *BASKETS])
    assert gfp.count(gfp.read(path, skip=1), [[item] for item in ITEMS]).tolist() == COUNTS


def test_a_key_beside_json_baskets_is_a_target_a_filter_or_the_weights(tmp_path):
    path = as_lines(tmp_path / "a.jsonl", ({"t": b, "y": int(1 in b)} for b in BASKETS))
    rules = gfp.minority_report(path, "y", min_count=60)
    assert [(rule.antecedent, rule.consequent) for rule in rules] == [({1}, "y=1")]
    assert gfp.count(gfp.read(path, where="y=0"), [[2], [1]]).tolist() == [30, 0]
    assert gfp.count(gfp.read(path, weights="y"), [[2], [1]]).tolist() == [30, 60]
    assert gfp.count(gfp.read(path, layout="table"), [["t has 2", "y=1"]]).tolist() == [30]


@pytest.mark.parametrize(
    "opened", [lambda frame: frame, gfp.Transactions, lambda frame: gfp.scan(lambda: [frame])]
)
def test_a_metric_of_the_column_beside_baskets(opened):
    tags = [["ab"[k % 2], "cde"[k % 3]] for k in range(600)]
    revenue = [100 + 50 * ("a" in row) + k % 7 for k, row in enumerate(tags)]
    data = opened(pd.DataFrame({"tags": tags, "revenue": revenue}))
    found = gfp.explain(data, "mean(revenue)")
    assert [(each.antecedent, each.rows) for each in found] == [({"a"}, 300)]
    assert found.evaluate(data)[0].value == pytest.approx(sum(revenue[::2]) / 300)


@pytest.mark.parametrize(
    "opened", [lambda frame: frame, lambda frame: gfp.scan([frame[:1], frame[1:]])]
)
def test_a_condition_on_the_column_beside_baskets_is_a_target(opened):
    frame = pd.DataFrame({"tags": [["a"], ["b"], ["b", "a"], ["b"]], "n": [1, 5, 7, 2]})
    rules = gfp.minority_report(opened(frame), "n>2", min_count=2)
    assert [(*rule.antecedent, rule.consequent, rule.antecedent_count) for rule in rules] == [
        ("b", "n>2", 3)
    ]


@pytest.mark.filterwarnings("ignore:Items come from")
@pytest.mark.parametrize("other, label", [("y", "y "), ("1", 1), ("y", "")])
def test_the_column_beside_baskets_goes_by_its_exact_label(other, label):
    frame = pd.DataFrame({"tags": [["a"], ["b"], ["b"]], other: [0, 0, 1], label: [1, 0, 0]})
    rules = gfp.minority_report(frame, label, min_count=1)
    assert [(rule.antecedent, rule.consequent) for rule in rules] == [({"a"}, f"{label}=1")]


@pytest.mark.filterwarnings("ignore:(Items come from|Possible leak)")
def test_weighted_baskets_are_explained_alike_in_memory_and_in_a_scan():
    tags = [["ab"[k % 2], "cde"[k % 3], *["x"] * (k % 8 in (0, 2, 7))] for k in range(600)]
    frame = pd.DataFrame({"tags": tags, "n": [9 * (k % 2) + k % 5 for k in range(600)], "w": 2})
    forms = gfp.Transactions(frame, weights="w"), gfp.scan([frame[:9], frame[9:]], weights="w")
    for target, cause in ("x", "a"), ("avg(n)", "b"), ("rate(n>5)", "b"), ("rate(x)", "a"):
        first, second = (gfp.explain(data, target, holdout=0.3) for data in forms)
        assert list(first) == list(second) and first[0].antecedent == {cause}
    assert gfp.explain(gfp.Transactions(frame), "x")[0].antecedent == {"a"}


@pytest.mark.parametrize("opened", [gfp.read, gfp.scan])
def test_an_item_of_json_baskets_is_ignored(tmp_path, opened):
    path = as_lines(tmp_path / "a.jsonl", [[1, 2], [2]])
    assert gfp.count(opened(path, ignore=["1"]), [[1], [2]]).tolist() == [0, 2]
    as_lines(path, [{"t": ["a", "c"]}, {"t": ["a"]}])
    data = opened(path, layout="baskets", ignore=["c"])
    assert gfp.count(data, [["a"], ["c"]]).tolist() == [2, 0]


def test_chosen_rows_of_json_lines_keep_their_lists(tmp_path):
    rows = ({"t": ["ab"[k % 2]], "n": k % 5, "y": k % 6 in (0, 2)} for k in range(600))
    path = as_lines(tmp_path / "a.jsonl", rows)
    first, second = (gfp.explain(opened(path, where="n>0"), "y") for opened in (gfp.read, gfp.scan))
    assert list(first) == list(second) != []


def test_a_scan_refuses_a_target_that_its_parts_take_differently():
    frame = pd.DataFrame({"tags": [["a"], ["b"], ["n>2"]], "n": [1, 5, 1]})
    with pytest.raises(gfp.InputError, match="both a condition on a column and an item"):
        gfp.minority_report(gfp.scan([frame[:2], frame[2:]]), "n>2", min_count=1)
    with pytest.raises(gfp.InputError, match="lack the column of the target 'n'"):
        gfp.minority_report(gfp.scan([frame[:2], [["a"]]]), "n", positive=5, min_count=1)


def test_the_missing_cells_of_the_target_are_missing_in_new_rows(tmp_path):
    path, saved = tmp_path / "a.csv", tmp_path / "r.gfp"
    path.write_text("a,y\n" + "x,1\nx,0\nx,-9\nz,0\nz,0\n" * 20)
    with pytest.warns(gfp.GFPWarning, match="Left out 20 rows"):
        gfp.minority_report(gfp.read(path, missing={"y": [-9]}), "y", min_count=5).save(saved)
    for data in (path, pd.read_csv(path), gfp.read(path), gfp.scan(path)):
        counted = gfp.load(saved).evaluate(data, "y")
        assert (counted.total, counted[0].antecedent_count) == (80, 40)
    assert records("evaluate", saved, path)[0]["antecedent_count"] == 40
    assert len(gfp.load(saved).score(pd.DataFrame({"a": ["x"]}))) == 1


def test_the_warning_of_a_lost_na_names_the_fix(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("region,y\n" + "NA,1\nEU,0\nAPAC,0\n" * 9)
    with pytest.warns(gfp.GFPWarning, match=r"missing=\[\], an option of gfp.read"):
        gfp.read(path)
    assert gfp.count(gfp.read(path, missing=[]), [["region=NA"]]).tolist() == [9]
    assert '--missing ""' in run("itemsets", path, "--min-count=1").stderr
    assert "region=NA" in run("itemsets", path, "--min-count=1", "--missing", "").stdout


def test_dask_says_that_no_row_meets_where():
    dask = pytest.importorskip("dask.dataframe")
    frame = dask.from_pandas(pd.DataFrame({"a": list("xxxz"), "b": list("pqpq")}), 2)
    assert gfp.count(gfp.scan(frame, where="a=z"), [["b=q"]]).tolist() == [1]
    with pytest.raises(gfp.InputError, match="No row meets 'a=w'"):
        gfp.count(gfp.scan(frame, where="a=w"), [["b=q"]])


def test_many_amounts_in_a_column_named_rev_are_numbers(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("rev,k\n" + "".join(f"{100 + cents / 100:.2f},a\n" for cents in range(300)))
    assert gfp.minority_report(path, "rev>p90", min_count=1).count.tolist() == [30]
