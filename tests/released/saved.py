"""The tables behind the samples that 0.1.0 saved, and what is observed of each sample.

Run under a release, it saves each kind of file in the current folder, and prints what it observes.
The first release made `tests/samples` and `saved.json` in this way.
"""

import datetime
import io
import json
import pickle
import random
from pathlib import Path

import pandas

import gfp_borgelt as gfp

SAMPLES = Path(__file__).parents[1] / "samples"
RECORD = Path(__file__).with_name("saved.json")
VALUES = {
    "flag": [True, False],
    "day": [datetime.datetime(2024, 1, 1), datetime.datetime(2024, 1, 2, 12, 30), None],
    "date": [datetime.date(2024, 2, 29), datetime.date(2024, 3, 1)],
    "wait": [datetime.timedelta(days=1), datetime.timedelta(minutes=90), None],
    "doors": [2, 4.5, None],
    "rate": ["12%", "7.5%"],
    "code": ["007", "010", "7"],
    "income": ["<=50K", ">50K", None],
    "band": ["[30,45)", "[45,60)"],
    "bmi>30": ["u", "v"],
    "age": [*range(20, 60), None],
}


def rows(layout, seed, n_rows=40):
    chance = random.Random(seed).random
    if layout == "baskets":
        return [[i for i in ["a", "b=1", 7, (1, 2)] if chance() < 0.6] for _ in range(n_rows)]
    columns = VALUES if layout == "table" else {name: [0, 1] for name in ["a", "b=1", "c>2", "d"]}
    frame = pandas.DataFrame(
        {k: [v[int(chance() * len(v))] for _ in range(n_rows)] for k, v in columns.items()}
    )
    if layout == "onehot":
        return frame.assign(y=frame["b=1"] & frame["c>2"])
    causes = (frame.code == "007") & (frame.income == "<=50K") | (frame.age > 54) & frame.flag
    causes |= (frame["bmi>30"] == "u") & (frame.doors == 2) & (frame.rate == "12%")
    return frame.assign(y=causes)


def make():
    made = {"baskets-transactions-v1.pickle": gfp.Transactions(rows("baskets", 0, 12))}
    for layout in "table", "onehot":
        data = rows(layout, 0)
        miner = gfp.IncrementalMiner(min_count=1, max_len=1, target="y")
        miner.add(data[:24])
        kinds = {
            "rules": gfp.minority_report(data, "y", min_count=1, max_len=1),
            "explain": gfp.explain(rows(layout, 0, 2000), "y"),
            "association": gfp.association_rules(data, min_count=3, max_len=1, min_confidence=0.7),
            "itemsets": gfp.frequent_itemsets(data, min_count=11, max_len=2),
            "miner": miner,
        }
        made |= {f"{layout}-{kind}-v1.gfp": value for kind, value in kinds.items()}
        if layout == "table":
            kinds["transactions"] = gfp.read(io.StringIO(data[:24].to_csv(index=False)))
        made |= {f"{layout}-{kind}-v1.pickle": value for kind, value in kinds.items()}
    return made


def names(items):
    # Items of this column may be spelled in another way.
    return " & ".join(sorted("bmi" if "bmi>30" in str(item) else str(item) for item in items))


def counted(rules):
    return [
        f"{names(r.antecedent)} -> {names([r.consequent])} {r.count}/{r.antecedent_count}"
        for r in rules
    ]


def observe(name, folder=SAMPLES):
    """What the sample holds, and what it gives on rows that it has not seen."""
    layout, kind, _ = name.split("-")
    path, new = folder / name, rows(layout, 1, 200)
    sample = gfp.load(path) if path.suffix == ".gfp" else pickle.loads(path.read_bytes())
    if kind == "miner":
        sample.add(new)
        # Spelling may decide ties.
        return {"total": sample.total, "rules": sorted(counted(sample.rules()))}
    if kind == "transactions":
        found = gfp.frequent_itemsets(sample, min_count=1, max_len=1)
        counts = sorted(f"{names(s)} {n}" for s, n in zip(found, found.count, strict=True))
        return {"rows": len(sample), "items": counts, "lengths": [len(row) for row in sample]}
    seen = {"total": sample.total, "bins": {k: list(v) for k, v in sample.bins.items()}}
    if kind == "itemsets":
        held = [f"{names(s)} {n}" for s, n in zip(sample, sample.count, strict=True)]
        return seen | {"held": held, "count": gfp.count(new, sample).tolist()}
    checked = sample.evaluate(new, None if kind == "association" else "y")
    if kind == "explain":
        seen["covered"] = sample.covered.tolist()
    return seen | {
        "held": counted(sample),
        "matches": sample.matches(new).sum(0).tolist(),
        "evaluate": [checked.count.tolist(), checked.antecedent_count.tolist()],
    }


if __name__ == "__main__":
    observed = {}
    for name, value in make().items():
        if name.endswith(".gfp"):
            value.save(name)
        else:
            Path(name).write_bytes(pickle.dumps(value, 4))
        observed[name] = observe(name, Path())
    print(json.dumps(observed))
