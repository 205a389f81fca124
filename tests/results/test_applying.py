"""Saved rules, evaluated and scored by either front end."""

import csv
import json
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
import tables
from helpers import MACHINES, ROOT, listed, records, run
from released import saved

import gfp_borgelt as gfp
from gfp_borgelt._native.call import ffi, invoke, lib, make
from gfp_borgelt._native.marshal import Packer, unpack_lists
from gfp_borgelt._native.results import pack_result

# In the small tables, one column is the whole cause.
pytestmark = pytest.mark.filterwarnings("ignore:Possible leak")
WAYS = {
    "explain": (
        ["explain", "--target=failure", "--holdout=20%"],
        lambda path: gfp.explain(path, "failure", holdout=0.2),
    ),
    "mined": (
        ["rules", "--target=failure", "--min-count=25"],
        lambda path: gfp.minority_report(path, "failure", min_count=25),
    ),
    "ordinary": (
        ["rules", "--min-count=400"],
        lambda path: gfp.association_rules(path, min_count=400),
    ),
}


@pytest.fixture
def halves(tmp_path):
    frame = pd.read_csv(MACHINES)
    frame[:3000].to_csv(tmp_path / "first.csv", index=False)
    frame[3000:].iloc[:, ::-1].to_csv(tmp_path / "second.csv", index=False)
    return tmp_path / "first.csv", tmp_path / "second.csv"


@pytest.mark.parametrize("way", ["explain", "mined", "ordinary"])
@pytest.mark.parametrize("streams", [[], ["--memory=256K"]])
def test_either_front_end_opens_what_the_other_saved(way, streams, halves, tmp_path):
    (first, second), (arguments, mine) = halves, WAYS[way]
    rules, target = mine(first), None if way == "ordinary" else "failure"
    rules.save(tmp_path / "python.gfp")
    run(*arguments, first, *(streams if way == "mined" else []), "-o", tmp_path / "command.gfp")
    for name in ("python.gfp", "command.gfp"):
        loaded = gfp.load(tmp_path / name)
        pd.testing.assert_frame_equal(loaded.to_pandas(), rules.to_pandas())
        assert loaded.sql() == rules.sql() != []
        assert listed(records("evaluate", tmp_path / name, second, *streams)) == listed(
            rules.evaluate(second, target)
        )
        if target:
            scored = records("score", tmp_path / name, second, *streams)
            assert (
                [row["score"] for row in scored]
                == rules.score(second).tolist()
                == loaded.score(second).tolist()
            )
            assert [row["rules"] for row in scored] == [
                (np.flatnonzero(row) + 1).tolist() for row in rules.matches(second)
            ]


@pytest.mark.parametrize("seed", range(4))
def test_every_type_of_column_goes_through_a_saved_file(seed, tmp_path):
    rows, kinds = tables.random_table(seed)
    path, types = tables.write_csv(rows, tmp_path / "rows.csv"), tables.types_of(kinds)
    rules = gfp.minority_report(gfp.read(path, types=types), "y", min_count=6, max_len=2)
    rules.save(tmp_path / "rules.gfp")
    run("evaluate", tmp_path / "rules.gfp", path, "-o", tmp_path / "again.gfp")
    again = gfp.load(tmp_path / "again.gfp")
    assert (
        list(again) == list(rules) != []
        and again.score(path).tolist() == rules.score(path).tolist()
    )
    assert [rule.conditions for rule in again] == [rule.conditions for rule in rules]


def test_a_condition_as_the_target_is_remembered_with_its_value(tmp_path):
    text = "a,ms\n" + "".join(f"{'xy'[k >= 90]},{k}\n" for k in range(100))
    run("explain", "-", "--target=ms>p90", "-o", tmp_path / "slow.gfp", stdin=text)
    (rule,) = records("evaluate", tmp_path / "slow.gfp", "-", stdin="a,ms\ny,95\ny,5\nx,1000\n")
    assert (rule["consequent"], rule["count"], rule["antecedent_count"], rule["recall"]) == (
        "ms>89",
        1,
        2,
        0.5,
    )


def test_score_has_a_record_for_an_empty_row_and_remembers_missing(tmp_path):
    text = "a,b,y\n" + "-,p,1\nu,p,0\nu,q,0\n" * 20
    run("explain", "-", "--target=y", "--missing=-", "-o", tmp_path / "rules.gfp", stdin=text)
    done = run("score", tmp_path / "rules.gfp", "-", stdin="a,b\nu,p\n,\n-,q\n")
    assert [row["rules"] for row in csv.DictReader(done.stdout.splitlines())] == ["", "1", "1"]
    assert (
        "no column 'a'"
        in run("score", tmp_path / "rules.gfp", "-", stdin="b,c\np,1\n", status=1).stderr
    )


def test_the_score_of_mined_rules_is_the_best_confidence_or_the_rate_of_the_rest():
    frame = pd.read_csv(MACHINES)
    rules = gfp.minority_report(frame, "failure", min_count=20, min_confidence=0.3)
    for chosen in (rules, rules.sort("count")[:5], rules[:0]):
        matches = chosen.matches(frame)
        rest = (frame.failure == "yes")[~matches.any(axis=1)].mean()
        best = np.where(
            matches.any(axis=1), (matches * chosen.confidence).max(axis=1, initial=0), rest
        )
        assert chosen.score(frame) == pytest.approx(best, rel=1e-12)
    with pytest.raises(gfp.InputError, match="one class"):
        gfp.association_rules([["a", "b"]], min_count=1).score([["a"]])


@pytest.mark.parametrize("way", ["explain", "mined"])
def test_scans_and_dask_frames_are_scored_in_parts(way):
    rules, frame = WAYS[way][1](MACHINES), pd.read_csv(MACHINES)
    scores, matches = rules.score(frame), rules.matches(frame)
    for data in (gfp.scan(MACHINES, memory="100K"), gfp.scan([frame[:7], frame[:0], frame[7:]])):
        assert np.array_equal(rules.score(data), scores) and np.array_equal(
            rules.matches(data), matches
        )
    parts = pytest.importorskip("dask.dataframe").from_pandas(frame, npartitions=3)
    assert np.array_equal(parts.assign(risk=rules.score(parts)).compute().risk, scores)
    assert np.array_equal(rules.matches(parts).compute(), matches)
    with pytest.raises(gfp.InputError, match="torque"):
        rules.score(parts.drop(columns="torque"))


def test_baskets_are_scored_in_parts():
    baskets = [["a", 1, "y"], ["a"], [1], ["b", "y"], []] * 4
    rules = gfp.minority_report(baskets, "y", min_count=1)
    assert rules.score(gfp.scan([baskets[:3], baskets[3:]])).tolist() == [1, 0.5, 0.5, 1, 0] * 4


@pytest.mark.parametrize("layout", ["table", "onehot"])
@pytest.mark.parametrize("kind", ["rules", "explain", "association"])
def test_the_command_opens_format_version_1(layout, kind, tmp_path):
    path, data = ROOT / "tests" / "samples" / f"{layout}-{kind}-v1.gfp", tmp_path / "rows.csv"
    saved.rows(layout, 1).to_csv(data, index=False)
    expected = gfp.load(path).evaluate(data, None if kind == "association" else "y")
    assert listed(records("evaluate", path, data)) == listed(expected) and expected.count.any()


def test_the_command_refuses_a_damaged_or_newer_file(tmp_path):
    path = tmp_path / "rules.gfp"
    run("explain", MACHINES, "--target=failure", "-o", path)
    whole = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for damaged in (b"", whole[:-1], whole.replace(b"torque", b"torqua"), MACHINES.read_bytes()):
        path.write_bytes(damaged)
        assert "save it again" in run("score", path, MACHINES, status=1).stderr
    with zipfile.ZipFile(path, "w") as archive:
        members["gfp.json"] = json.dumps(json.loads(members["gfp.json"]) | {"version": 4})
        for name, content in members.items():
            archive.writestr(name, content)
    assert "upgrade" in run("score", path, MACHINES, status=1).stderr


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("a.HTML", b"<!doctype"),
        ("a.sql", b"SELECT"),
        ("a.gfp", b"PK"),
        ("a.txt", b" 1."),
        ("a.1", b" 1."),
        ("a", b" 1."),
        ("a.xlsx", None),
        ("a.json", None),
    ],
)
def test_the_ending_chooses_the_format(name, start, tmp_path):
    done = run(
        "explain", MACHINES, "--target=failure", "-o", tmp_path / name, status=0 if start else 2
    )
    assert (tmp_path / name).read_bytes().startswith(start) if start else "--format" in done.stderr


def test_codes_still_match_once_a_reader_has_dropped_their_zeros():
    rules = gfp.explain(pd.DataFrame({"zip": ["02134", "10001"] * 30, "y": [1, 0] * 30}), "y")
    assert rules.matches(pd.DataFrame({"zip": [2134, 10001]})).tolist() == [[True], [False]]


def test_another_time_zone_and_a_blank_column_are_pointed_out():
    frame = pd.DataFrame({"at": pd.date_range("2024", periods=999, freq="h", tz="Etc/GMT+5")})
    rules = gfp.explain(frame, frame["at"].dt.hour > 21)
    with pytest.warns(gfp.GFPWarning, match="'at' is in UTC"):
        rules.matches(frame.assign(at=frame["at"].dt.tz_convert("UTC")))
    with pytest.warns(gfp.GFPWarning, match="missing in all"):
        rules.matches(frame.assign(at=None))


def test_rules_on_baskets_refuse_a_table(tmp_path):
    gfp.explain([["a", "y"], ["b"]] * 30, "y").save(tmp_path / "rules.gfp")
    for command in ("score", "evaluate"):
        assert "--transaction" in run(command, tmp_path / "rules.gfp", MACHINES, status=1).stderr


def test_evaluate_gives_the_counts_that_pandas_does(halves, tmp_path):
    run("explain", halves[0], "--target=failure", "-o", tmp_path / "rules.gfp")
    run("evaluate", tmp_path / "rules.gfp", halves[1], "-o", tmp_path / "checked.gfp")
    rules, frame = gfp.load(tmp_path / "checked.gfp"), pd.read_csv(halves[1])
    matches, failed = rules.matches(frame), frame.failure == "yes"
    so_far = np.logical_or.accumulate(matches, axis=1)
    assert rules.count.tolist() == matches[failed].sum(axis=0).tolist() and rules.total == 2000
    assert rules.covered == pytest.approx(
        so_far[failed].mean(axis=0)
    ) and rules.reached == pytest.approx(so_far.mean(axis=0))


def test_a_column_beside_baskets_can_be_saved_and_evaluated(tmp_path):
    text = "order,item,back\n" + "".join(
        f"{k},{item},{int(k % 4 == 0)}\n" for k in range(80) for item in ("a", "bcde"[k % 4])
    )
    options = "--transaction=order", "--item=item"
    run(
        "rules",
        "-",
        *options,
        "--target=back",
        "--min-count=5",
        "-o",
        tmp_path / "r.gfp",
        stdin=text,
    )
    assert (
        listed(records("evaluate", tmp_path / "r.gfp", "-", *options, stdin=text))
        == listed(gfp.load(tmp_path / "r.gfp"))
        != []
    )


def test_rules_keep_their_score_when_their_data_is_gone(tmp_path):
    path = tmp_path / "rows.csv"
    path.write_bytes(MACHINES.read_bytes())
    rules = gfp.minority_report(gfp.scan(path), "failure", min_count=25)
    path.unlink()
    rules.save(tmp_path / "rules.gfp")
    loaded, fresh = gfp.load(tmp_path / "rules.gfp"), WAYS["mined"][1](MACHINES)
    assert list(loaded) == list(rules)
    for chosen in (slice(None), slice(2), [5, 1]):
        expected = fresh[chosen].evaluate(MACHINES, "failure").score(MACHINES).tolist()
        assert loaded[chosen].score(MACHINES).tolist() == expected
        assert pickle.loads(pickle.dumps(rules[chosen])).score(MACHINES).tolist() == expected


@pytest.mark.parametrize("n_items", [7, 20])
def test_a_score_is_exact_over_many_blocks_of_rows(n_items):
    """With 20 items, the rows have too many combinations of rules to keep."""
    chance = np.random.default_rng(0)
    cells, labels = chance.random((140_000, n_items)) < 0.25, chance.random(140_000) < 0.1
    rules = gfp.minority_report(cells, labels, min_count=100, max_len=3 if n_items == 7 else 1)
    for chosen in (rules, rules[[3, 40, 62]]) if n_items == 7 else (rules,):
        is_left = ~chosen.matches(cells).any(axis=1)
        assert set(chosen.score(cells)[is_left]) == {labels[is_left].mean()}


def test_a_tally_of_the_callers_gives_the_counts_and_the_rate_of_the_rest():
    chance = np.random.default_rng(0)
    cells, labels = chance.random((500, 4)) < 0.3, chance.random(500) < 0.2
    rules = gfp.minority_report(cells, labels, min_count=3)[:5]

    @ffi.callback("bool(void *, gfp_lists *, char *, bool, int64_t *)")
    def count(_user, sets, only, is_exclusive, counts):
        is_open = labels.copy() if only else np.ones(500, bool)
        for k, items in enumerate(unpack_lists(sets).as_lists(range(4))):
            holds = is_open & cells[:, items].all(axis=1)
            counts[k] += holds.sum().item()
            is_open &= ~(holds & is_exclusive)
        return True

    pack, rate = Packer(), ffi.new("double *")
    arguments = pack_result(pack, rules._found), pack.new("gfp_tally *", {"count": count})
    again = make("gfp_result", lib.gfp_recount, *arguments)
    assert list(again.count[0:5]) == list(rules.count)
    invoke(lib.gfp_unmatched_rate, *arguments, rate)
    assert rate[0] == labels[~rules.matches(cells).any(axis=1)].mean()


def test_a_saved_percentile_keeps_its_value_between_the_front_ends(tmp_path):
    later, saved = (
        pd.read_csv(MACHINES).assign(wear=lambda rows: rows.wear + 50),
        tmp_path / "r.gfp",
    )
    later.to_csv(tmp_path / "later.csv", index=False)
    rules = gfp.minority_report(MACHINES, "wear>p90", min_count=100)
    expected = rules.evaluate(later, "wear>p90")
    assert expected.consequent_count[0] == later.eval(rules[0].consequent).sum() > 1000
    run("rules", MACHINES, "--target=wear>p90", "--min-count=100", "-o", saved)
    assert list(gfp.load(saved).evaluate(later, "wear>p90")) == list(expected)
    rules.save(saved)
    assert listed(records("evaluate", saved, tmp_path / "later.csv")) == listed(expected)
    other = records("evaluate", saved, tmp_path / "later.csv", "--target=wear>100")
    assert listed(other) == listed(rules.evaluate(later, "wear>100"))
    assert other[0]["consequent"] == "wear>100"


def test_a_selection_that_has_no_exact_score_says_so(tmp_path):
    frame = pd.read_csv(MACHINES)
    rules = gfp.minority_report(frame, "failure", min_count=5)[100:103]
    with pytest.warns(gfp.GFPWarning, match="overall rate"):
        scores = rules.score(frame)
    assert set(scores[~rules.matches(frame).any(axis=1)]) == {(frame.failure == "yes").mean()}
    rules.save(tmp_path / "some.gfp")
    assert [row["score"] for row in records("score", tmp_path / "some.gfp", MACHINES)] == [*scores]
    assert "overall rate" in run("score", tmp_path / "some.gfp", MACHINES).stderr
    with pytest.raises(gfp.InputError, match="evaluate"):
        gfp.load(ROOT / "tests" / "samples" / "table-rules-v1.gfp").score(saved.rows("table", 1))


def test_a_miners_rules_score_as_those_of_a_fresh_run():
    frame = pd.read_csv(MACHINES)[["material", "line", "shift", "failure"]]
    miner = gfp.IncrementalMiner(min_count=20, min_confidence=0.06, target="failure")
    for batch in (frame[frame.line == "C"], frame[frame.line != "C"]):
        miner.add(batch)
    fresh = gfp.minority_report(frame, "failure", min_count=20, min_confidence=0.06)
    assert miner.rules().score(frame).tolist() == fresh.score(frame).tolist()


def test_a_block_of_rows_never_guesses_the_targets_dates():
    text = "at,a\n" + "01/04/2024,x\n" * 60_000 + "20/03/2024,y\n"
    arguments = "rules", "-", "--target=at<=2024-03-31", "--min-count=1", "--memory=2M"
    assert "day-first" in run(*arguments, stdin=text, status=1).stderr
