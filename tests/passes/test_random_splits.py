"""Random rows give every call the same answers as a frame, in files and in random parts."""

import os
import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import gfp_borgelt as gfp

# Random tables have missing labels, identifiers and weak causes, and each is pointed out.
pytestmark = pytest.mark.filterwarnings(
    "ignore:(Left out|Nothing is|No r|No item|Possible leak|Shrank|Vanished|The target has|In the)"
)
SEEDS = range(int(os.environ.get("GFP_SEEDS", 6)))
COLUMNS = {
    "site": lambda draw, n: draw.choice(["north", "south", "east", "2"], n),
    "rare": lambda draw, n: np.char.add("v", draw.zipf(1.7, n).clip(max=40).astype(str)),
    "load": lambda draw, n: draw.integers(-50, 400, n),
    "level": lambda draw, n: draw.integers(1, 5, n),
    "heat": lambda draw, n: draw.lognormal(3, 1, n).round(2),
    "is_new": lambda draw, n: draw.random(n) < 0.3,
    "at": lambda draw, n: pd.to_datetime(1.7e9 + draw.integers(0, 3_000_000, n), unit="s"),
}


def table(draw, names, n_rows):
    frame = pd.DataFrame({name: COLUMNS[name](draw, n_rows) for name in names})
    is_cause = frame[names[0]].rank(method="dense", pct=True).to_numpy() > 0.7
    for name in set(names) & {"rare", "heat", "at"}:
        frame[name] = frame[name].mask(np.arange(n_rows) % 11 == len(name))
    return frame, is_cause


def baskets(draw, n_rows, names):
    rows = [draw.choice(12, draw.integers(1, 6), replace=False).tolist() for _ in range(n_rows)]
    is_cause = np.array([3 in row and 4 not in row for row in rows])
    return pd.DataFrame({"tags": [[names[item] for item in row] for row in rows]}), is_cause


def problem(seed):
    """Two periods of rows, and a target among their columns."""
    draw = np.random.default_rng(seed)
    columns = draw.permutation(list(COLUMNS))[: draw.integers(2, 6)].tolist()
    items = [range(12), "abcdefghijkl"][draw.integers(2)]
    target = ["y", "y", "ms", "ms>150", "ms>p90"][draw.integers(5)]
    classes = np.array([[0, 1], ["good", "bad"], [False, True]][draw.integers(3)], object)
    periods = []
    for shift in (0, 1):
        n_rows = int(draw.integers(600, 2500))
        frame, is_cause = (
            baskets(draw, n_rows, items) if seed % 3 == 2 else table(draw, columns, n_rows)
        )
        if target == "y":
            is_positive = draw.random(n_rows) < np.where(is_cause, 0.3 + 0.3 * shift, 0.04)
            frame["y"] = pd.Series(classes[is_positive.astype(int)]).infer_objects()
        else:
            frame["ms"] = (draw.exponential(40, n_rows) + 90 * is_cause * (1 + shift)).round(1)
            frame.loc[draw.random(n_rows) < 0.02, "ms"] = np.nan
        periods.append(frame.iloc[draw.integers(0, n_rows, n_rows)] if seed % 2 else frame)
    return periods, target


def parts_of(frame, draw):
    """Some may be empty or have one row."""
    cuts = sorted([0, *draw.integers(0, 3, 2), *draw.integers(0, len(frame), 4), len(frame)])
    return [frame[start:end] for start, end in pairwise(cuts)]


def forms_of(frame, draw, folder):
    ending = "parquet" if "tags" in frame or draw.random() < 0.4 else "csv"
    (folder / "parts").mkdir(parents=True)
    files = {folder / f"all.{ending}": frame}
    files |= {
        folder / "parts" / f"{k}.{ending}": part for k, part in enumerate(parts_of(frame, draw))
    }
    for path, part in files.items():
        getattr(part, f"to_{ending}")(path, index=False)
    dask = pytest.importorskip("dask.dataframe")
    return {
        "file": folder / f"all.{ending}",
        "several files": folder / "parts",
        "scan of files": gfp.scan(folder / "parts", memory="1M"),
        "scan of batches": gfp.scan(parts_of(frame, draw)),
        "dask": dask.from_map(pd.DataFrame, parts_of(frame, draw), meta=frame[:0]),
    }


def plain(result):
    if isinstance(result, gfp.Itemsets):
        return list(result), result.count.tolist()
    frame = result.to_pandas()
    heads = frame["consequents"].tolist() if "consequents" in frame else None
    # As text, since NaN equals nothing.
    figures = repr(frame.select_dtypes("number").to_dict("list"))
    return [list(map(str, each.conditions)) for each in result], heads, figures


def computed(values):
    return np.asarray(values.compute() if hasattr(values, "compute") else values).tolist()


def answers(old, new, target, scored):
    found = gfp.explain(new, target, direction="both")
    itemsets = gfp.frequent_itemsets(new, min_support=0.08, kind="closed")
    metric = target.partition(">p")[0]
    change = gfp.compare(old, new, metric=metric)
    said = {
        "explain": plain(found),
        "holdout": plain(gfp.explain(new, target, holdout=0.25)),
        "evaluate": plain(found.evaluate(old, target)),
        "score": computed(found.score(scored)),
        "matches": computed(found.matches(scored)),
        "compare": plain(gfp.compare(old, new)),
        "change": plain(change),
        "evaluate a change": plain(change.evaluate(new, old)),
        "itemsets": plain(itemsets),
        "count": gfp.count(old, itemsets).tolist(),
        "rules": plain(gfp.association_rules(new, min_support=0.05, min_confidence=0.3)),
    }
    if target != "y":
        said["sum"] = plain(gfp.compare(old, new, metric="sum(ms)", holdout=0.3))
    if target != "ms":
        mined = gfp.minority_report(new, target, min_count=15)
        said["minority_report"] = plain(mined)
        said["evaluate mined rules"] = plain(mined.evaluate(old, target))
        said["score a selection"] = computed(mined[:40:2].score(scored))
    return said


@pytest.mark.parametrize("seed", SEEDS)
def test_every_call_agrees(seed, tmp_path):
    dask = pytest.importorskip("dask")
    (old, new), target = problem(seed)
    expected, draw = answers(old, new, target, old), np.random.default_rng(seed)
    assert len(expected["itemsets"][0]) > 0 and len(set(expected["score"])) > 1
    with dask.config.set({"scheduler": "synchronous", "dataframe.convert-string": False}):
        # The old rows keep their order, so that their scores line up.
        before = forms_of(old, draw, tmp_path / "old")
        after = forms_of(new.sample(frac=1, random_state=seed), draw, tmp_path / "new")
        for form in before:
            found = answers(before[form], after[form], target, before[form])
            for call in expected:
                assert found[call] == expected[call], (form, call, target)


def roughly(answer):
    """A product is rounded, unlike the sum of its repeats."""
    return re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.9g}", repr(answer))


@pytest.mark.parametrize("seed", SEEDS)
def test_where_and_weights_are_rows_left_out_and_repeated(seed, tmp_path):
    (frames, target), draw = problem(seed), np.random.default_rng(seed)
    name = frames[0].columns[0]
    where = frames[0].tags.iloc[0][0] if name == "tags" else "part!=c"
    weighted, repeated = [], []
    for frame in frames:
        if name != "tags":
            frame = frame.assign(part=draw.choice([*"abc"], len(frame)))
        is_kept = frame.tags.map(lambda row: where in row) if name == "tags" else frame.part != "c"
        copies = draw.integers(0, 4, len(frame))
        weighted.append(frame.assign(n=copies))
        repeated.append(frame.iloc[np.repeat(np.arange(len(frame)), copies * is_kept)])
    expected = answers(*repeated, target, repeated[0])
    options = {"where": where, "weights": "n"}
    pairs = [forms_of(frame, draw, tmp_path / str(k)) for k, frame in enumerate(weighted)]
    forms = {
        "frame": [gfp.Transactions(frame, **options) for frame in weighted],
        "file": [gfp.read(each["file"], **options) for each in pairs],
        "several files": [gfp.read(each["several files"], **options) for each in pairs],
        "scan": [gfp.scan(each["several files"], memory="1M", **options) for each in pairs],
    }
    for form, periods in forms.items():
        found = answers(*periods, target, repeated[0])
        for call in expected:
            assert roughly(found[call]) == roughly(expected[call]), (form, call, target)
