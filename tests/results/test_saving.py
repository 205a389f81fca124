import datetime
import decimal
import json
import os
import uuid
import zipfile

import numpy as np
import pandas as pd
import pytest
from helpers import MACHINES, ROOT, listed, records, run

import gfp_borgelt as gfp

SAMPLES = ROOT / "tests" / "samples"
ITEMS = [
    "1",
    2,
    2**80,
    2.5,
    float("inf"),
    True,
    b"\xff",
    ("a", (1, None)),
    frozenset([1, "b"]),
    "\0\ud800",
    np.int16(7),
    np.float32(0.1),
    np.str_("s"),
    np.datetime64("2024-03-01"),
    datetime.date(2024, 1, 2),
    datetime.datetime(2024, 1, 2, 3, tzinfo=datetime.timezone.utc),
    decimal.Decimal("1.10"),
    uuid.UUID(int=5),
]


def reloaded(result, tmp_path):
    result.save(tmp_path / "saved.gfp")
    return gfp.load(tmp_path / "saved.gfp")


def test_items_keep_their_types(tmp_path):
    found = gfp.frequent_itemsets([ITEMS], min_count=1, max_len=1)
    again = reloaded(found, tmp_path)
    assert [(item, type(item)) for (item,) in again] == [(item, type(item)) for (item,) in found]
    assert again.support.tolist() == [1] * len(ITEMS)
    assert list(reloaded(gfp.Itemsets([[], ITEMS]), tmp_path)) == [set(), set(ITEMS)]


@pytest.mark.parametrize(
    "mine",
    [
        lambda: gfp.explain(MACHINES, "failure"),
        lambda: gfp.minority_report(
            MACHINES, "failure", positive=["yes", "no"], min_class_support=0.2
        ),
        lambda: gfp.minority_report(MACHINES, "failure", min_count=9)[:0],
        lambda: gfp.association_rules(MACHINES, min_support=0.1),
    ],
)
def test_rules_lose_nothing(mine, tmp_path):
    rules, other = mine(), pd.read_csv(MACHINES)[:900]
    again = reloaded(rules, tmp_path)
    assert (
        again.to_pandas().equals(rules.to_pandas())
        and again.bins == rules.bins
        and repr(again) == repr(rules)
    )
    assert (
        again.evaluate(other, "failure")
        .to_pandas()
        .equals(rules.evaluate(other, "failure").to_pandas())
    )


def test_files_of_format_version_1_still_open():
    itemsets = gfp.load(SAMPLES / "itemsets-v1.gfp")
    assert (list(itemsets), itemsets.count.tolist(), itemsets.total) == (
        [{1}, {("a", 2.5)}, {1, ("a", 2.5)}],
        [3, 2, 2],
        3,
    )
    rules = gfp.load(SAMPLES / "rules-v1.gfp")
    assert listed(rules) == [({"age=[30,inf]"}, "y=sick", 2, 3, 0.4)] and rules.bins == {
        "age": [30]
    }
    miner = gfp.load(SAMPLES / "miner-v1.gfp")
    miner.add(pd.DataFrame({"age": [70], "y": ["sick"]}))
    assert listed(miner.rules()) == [({"age=[30,inf]"}, "y=sick", 3, 4, 0.5)]


def test_files_of_format_version_2_still_open():
    frame = pd.DataFrame({"age": [70, 20], "ok": [0, 1], "y": ["sick", "well"]})
    rules = gfp.load(SAMPLES / "rules-v2.gfp")
    assert rules[0].conditions == (
        gfp.Condition("age", "bin", (30, float("inf"))),
        gfp.Condition("ok", "==", False),
    )
    assert rules.matches(frame).tolist() == [[True] * 3, [False] * 3]
    assert gfp.load(SAMPLES / "itemsets-v2.gfp").count.tolist() == [3, 3, 3]
    miner = gfp.load(SAMPLES / "miner-v2.gfp")
    miner.add(frame)
    assert miner.rules().count.tolist() == [3, 3, 3]
    explained = gfp.load(SAMPLES / "explain-v2.gfp")
    assert (explained.count.tolist(), explained.holdout.count.tolist()) == (
        [61, 36, 37],
        [8, 9, 17],
    )
    assert explained.score(MACHINES)[0] == pytest.approx(0.004670001455939963)


def test_files_of_format_version_3_still_open():
    rules = gfp.load(SAMPLES / "rules-v3.gfp")
    assert (rules.count.tolist(), rules.score(MACHINES)[0]) == ([54], 128 / 4905)
    assert rules[:0].score(MACHINES)[0] == 182 / 5000
    level = gfp.load(SAMPLES / "level-v3.gfp")
    assert (level.metric, level[1].sentence) == ("mean(revenue)", 'channel is "ads"')
    assert (level.rows.tolist(), level.holdout.rows.tolist()) == ([347, 1151], [132, 517])
    assert level.value == pytest.approx([376 / 347, 3629 / 1151])
    visit = pd.DataFrame({"region": ["us"], "device": ["web"], "channel": ["email"]})
    assert level.score(visit) == pytest.approx([17.159663865532174])
    change = gfp.load(SAMPLES / "change-v3.gfp")
    assert (change.metric, change.rows_after.tolist()) == ("rate(revenue>0)", [1150, 500])
    assert change.contribution == pytest.approx([-0.08208446, -0.03805094])
    assert (change.mix[0], change.remainder) == pytest.approx((-0.07931385, 0.0012342979))
    assert change.holdout.rows_before.tolist() == [107, 153]


def rewritten(sample):
    """The members of a file, each time with one array or one field of its segments spoilt."""
    with zipfile.ZipFile(sample) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for name, content in members.items():
        for spoilt in (content[:-8], b"\xff" * len(content), b"\x7f" * len(content)):
            yield members | {name: spoilt}
    for key in ("segments", "holdout.segments"):
        for field, inner in [
            *((field, None) for field in ("metric", "kind", "before", "after", "remainder")),
            *(("after", inner) for inner in ("total", "overall", "unmatched_rows")),
        ]:
            for value in (None, "x", 0, -1, 1.7e308, 5e-324, {}):
                document = json.loads(members["gfp.json"])
                (document[key][field] if inner else document[key])[inner or field] = value
                yield members | {"gfp.json": json.dumps(document)}


@pytest.mark.parametrize("name", ["level", "change"])
def test_spoilt_segments_are_refused_or_can_be_shown(name, tmp_path):
    path, outcomes = tmp_path / "spoilt.gfp", set()
    for members in rewritten(SAMPLES / f"{name}-v3.gfp"):
        with zipfile.ZipFile(path, "w") as archive:
            for member, content in members.items():
                archive.writestr(member, content)
        try:
            loaded = gfp.load(path)
        except gfp.InputError as error:
            outcomes.add("refused" if "damaged" in str(error) else str(error))
            continue
        assert len(list(loaded)) == 2 and repr(loaded[1:]) and loaded._repr_html_()
        outcomes.add("shown")
    assert outcomes == {"refused", "shown"}


@pytest.mark.parametrize("name", ["itemsets", "rules", "miner"])
def test_a_cut_or_changed_file_is_refused_or_unharmed(name, tmp_path):
    content, path = (SAMPLES / f"{name}-v1.gfp").read_bytes(), tmp_path / "damaged.gfp"
    expected = repr(gfp.load(SAMPLES / f"{name}-v1.gfp"))
    for at in range(0, len(content), 3):
        path.write_bytes(content[:at])
        with pytest.raises(gfp.InputError, match="damaged"):
            gfp.load(path)
        path.write_bytes(content[:at] + bytes([content[at] ^ 0x55]) + content[at + 1 :])
        try:
            assert repr(gfp.load(path)) == expected
        except gfp.InputError as error:
            assert "damaged" in str(error)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "version 4.*upgrade"),
        ({"items": []}, "damaged"),
        ({"total": 1}, "damaged"),
        ({"kind": "pickle"}, "damaged"),
    ],
)
def test_a_newer_or_inconsistent_file_is_refused(change, message, tmp_path):
    with (
        zipfile.ZipFile(SAMPLES / "rules-v1.gfp") as old,
        zipfile.ZipFile(tmp_path / "new.gfp", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(
                name,
                json.dumps(json.loads(old.read(name)) | change)
                if name == "gfp.json"
                else old.read(name),
            )
    with pytest.raises(gfp.InputError, match=message):
        gfp.load(tmp_path / "new.gfp")


@pytest.mark.parametrize("method", ["save", "to_csv", "to_html"])
def test_a_failed_write_leaves_the_earlier_file(method, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        getattr(gfp.load(SAMPLES / "rules-v1.gfp"), method)(tmp_path / "out")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_an_item_that_cannot_be_saved_is_named(tmp_path):
    with pytest.raises(gfp.InputError, match="type object"):
        gfp.Itemsets([[object()]]).save(tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_whole_number_items_fit_a_frame_and_the_file_that_it_wrote(tmp_path):
    frame = pd.DataFrame({"order": np.arange(600) // 2, "item": np.arange(600) % 6 + 100})
    path, saved = tmp_path / "long.csv", tmp_path / "sets.gfp"
    frame.to_csv(path, index=False)
    long = {"transaction": "order", "item": "item"}
    numbers, texts = gfp.Transactions.from_long(frame, **long), gfp.read(path, **long)
    for mined, other in ((numbers, texts), (texts, numbers)):
        found = gfp.frequent_itemsets(mined, min_count=1)
        found.save(saved)
        assert gfp.count(other, gfp.load(saved)).tolist() == [100] * 9
        rows = records("count", path, "--transaction=order", "--item=item", "--itemsets", saved)
        assert [row["count"] for row in rows] == [100] * 9


def test_the_command_counts_saved_itemsets_and_refuses_saved_rules(tmp_path):
    found, saved = gfp.frequent_itemsets(MACHINES, min_support=0.1), tmp_path / "saved.gfp"
    found.save(saved)
    done = run("count", MACHINES, "--itemsets", saved, "--format=jsonl")
    assert [json.loads(line)["count"] for line in done.stdout.splitlines()] == found.count.tolist()
    assert "count 0" not in done.stderr
    gfp.explain(MACHINES, "failure").save(saved)
    assert "evaluate" in run("count", MACHINES, "--itemsets", saved, status=1).stderr


def test_items_beyond_64_bits_are_text_in_a_frame():
    found = gfp.frequent_itemsets([[2**64], [2**64], [2]], min_count=1)
    expected = [[str(2**64)], ["2"]]
    assert found.to_polars()["itemsets"].to_list() == expected
    assert found.to_arrow()["itemsets"].to_pylist() == expected
