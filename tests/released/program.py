"""Uses the Python interface of 0.1.0. Run it in an empty folder, with the path of `examples`."""

import io
import pickle
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy
import pandas
import polars
from matplotlib.figure import Figure

import gfp_borgelt as gfp
from gfp_borgelt.sklearn import RuleClassifier, RuleFeatures

RUN = {"engine": "fptree", "threads": 2, "max_results": 10_000, "progress": False}
FIELDS = "antecedent consequent count antecedent_count support confidence lift recall p_value"
COLUMNS = "count antecedent_count consequent_count support confidence recall lift leverage"
COLUMNS += " conviction odds_ratio confidence_low confidence_high p_value"
TEXT = "id;size;kind;y\na;1,5;NA;1\nb;2,5;é;0\nc;-;é;1\nd;7;NA;0\n"


def plain(value):
    if isinstance(value, gfp.Rules):
        return [plain([r.antecedent, r.consequent, r.count, r.antecedent_count]) for r in value]
    if isinstance(value, gfp.Itemsets):
        return plain(list(zip(value, value.count.tolist(), strict=True)))
    if isinstance(value, gfp.Transactions):
        return [sorted(row, key=repr) for row in value]
    if isinstance(value, numpy.generic):
        return plain(value.item())
    if isinstance(value, numpy.ndarray):
        return [value.dtype.name, plain(value.tolist())]
    if isinstance(value, list | tuple):
        return [plain(part) for part in value]
    if isinstance(value, frozenset):
        return sorted(value, key=repr)
    return float(f"{value:.9g}") if isinstance(value, float) else value


def show(label, *values):
    print(f"{label}:", *map(plain, values))


def inputs():
    Path("t.csv").write_text(TEXT, encoding="windows-1252")
    table = {"layout": "table", "bins": {"size": [2]}, "ignore": ["id"], "missing": ["-"]}
    file = {"sep": ";", "header": True, "encoding": "windows-1252", "decimal": ",", **table}
    data = gfp.read(path="t.csv", **file)
    show("read", data, len(data), data.items, data.columns, type(data.description))
    scan = gfp.scan(path_or_glob_or_batches="t*.csv", memory="1M", **file)
    show("scan", isinstance(scan, gfp.Scan), gfp.count(scan, [["kind=é"], ["size>2"]]))
    long = "day,till,product\n1,a,milk\n2,a,tea\n1,a,jam\n"
    keys = {"transaction": ["day", "till"], "item": "product"}
    show("long", gfp.read(io.StringIO(long), **keys))
    show("from_long", gfp.Transactions.from_long(frame=pandas.read_csv(io.StringIO(long)), **keys))
    frame = polars.DataFrame({"id": [1, 2], "size": [1, 3], "k": ["-", "NA"], "y": [True, False]})
    show("frame", gfp.Transactions(data=frame, **table))
    show("array", gfp.Transactions(numpy.eye(2, dtype=bool), layout="onehot"))
    data = gfp.Transactions([[1, "a"], [1, (2, 3), None]], weights=[2, 5])
    show("count", gfp.count(data=data, itemsets=[[1], ["a"], [], ["b"]], min_count=3, **RUN))
    show("encoded", gfp.count(data, gfp.Itemsets(iterable_of_itemsets=[[(2, 3)], ["a", 1]])))
    miner = gfp.IncrementalMiner(
        min_class_support=0.5, max_len=1, target="y", positive=True, min_confidence=1, **table
    )
    miner.add(batch=frame)
    miner.save(path="miner.gfp")
    show("miner", miner.total, gfp.load(path="miner.gfp").rules())


def baskets(path):
    found = gfp.frequent_itemsets(data=path, min_support=0.3, max_len=2, **RUN)
    show("itemsets", found, len(found), found[0], found.support, found.total, found.bins)
    show("selected", found[:1], found[found.count > 5], found[numpy.array([2, 0])])
    show("frames", list(found.to_pandas()), found.to_polars().columns)
    found.to_csv(path="sets.csv")
    found.save(path="sets.gfp")
    show("kept", Path("sets.csv").read_text().splitlines(), gfp.load("sets.gfp"))
    mine = partial(gfp.frequent_itemsets, path, min_count=3)
    show("closed", mine(kind="closed", containing=["butter"], engine="bitmap"))
    show("maximal", mine(kind="maximal", method="levelwise", progress=lambda phase, share: None))
    show("rules", gfp.association_rules(data=path, min_count=3, max_len=1, **RUN))
    show("rules", gfp.association_rules(path, min_support=0.5, min_confidence=0.6))
    for miner in gfp.IncrementalMiner(0.5, **RUN), gfp.IncrementalMiner(min_count=2):
        miner.add([["a", "b"], ["a"]])
        miner.add([["c"], ["a", "c"]])
        show("miner", miner.itemsets())
    for options in {"kind": "none"}, {"max_results": 1}:
        try:
            mine(**options)
        except gfp.GFPError as error:
            show("error", [isinstance(error, c) for c in (gfp.InputError, gfp.LimitError)])
    show("bases", issubclass(gfp.InputError, ValueError), issubclass(gfp.GFPWarning, Warning))


def class_rules(train, test):
    mine = partial(gfp.minority_report, data=gfp.Transactions(train, bins=3), target="failure")
    rules = mine(positive="yes", min_class_support=0.3, min_confidence=0.06, max_len=2, **RUN)
    show("class rules", rules, len(rules), rules.total, rules.bins)
    show("rule", isinstance(rules[0], gfp.Rule), [getattr(rules[0], f) for f in FIELDS.split()])
    for name in COLUMNS.split():
        show(name, getattr(rules[:2], name), getattr(rules, name).flags.writeable)
    show("selected", rules[rules.lift == rules.lift.max()], rules[numpy.array([1, 0])])
    show("evaluate", rules.evaluate(data=test, target="failure", positive="yes", **RUN))
    show("matches", rules.matches(data=test).dtype, rules.matches(test).sum(0).tolist())
    show("pandas", list(rules.to_pandas()), rules.to_pandas().iloc[0].tolist())
    show("polars", rules.to_polars().columns, rules.to_polars().row(0))
    rules.to_csv(path="rules.csv")
    rules.to_html(path="rules.html")
    rules.save(path="rules.gfp")
    show("kept", gfp.load("rules.gfp"), pickle.loads(pickle.dumps(rules)))
    show("csv", list(pandas.read_csv("rules.csv")), Path("rules.html").exists())
    axes = Figure().subplots()
    show("plot", rules.plot(ax=axes) is axes)
    show("optimal", len(mine(min_count=9, optimal=True)), len(mine(min_count=9, alpha=0.01)))
    show("shuffled", mine(min_count=40, max_len=1, alpha=0.05, correction="permutation", seed=1))
    show("classes", mine(positive=["yes", "no"], min_support=0.02, max_len=1).consequent_count[-1])
    show("labels", len(gfp.minority_report(train[["line"]], train.failure == "yes", min_count=1)))
    show("batches", gfp.minority_report(gfp.scan(lambda: [train, test]), "failure", min_count=80))


def chosen_rules(train, test):
    options = {"max_rules": 2, "max_len": 3, "alpha": 0.01}
    rules = gfp.explain(data=train, target="failure", positive="yes", **options, **RUN)
    hits = rules.matches(train)[train.failure == "yes"]
    assert 1 <= len(rules) <= 2 and all(len(rule.antecedent) <= 3 for rule in rules)
    assert rules.count.tolist() == hits.sum(0).tolist()
    assert plain(rules.evaluate(train, "failure")) == plain(rules)
    assert numpy.allclose(rules.covered, numpy.logical_or.accumulate(hits, axis=1).mean(0))
    show("explain", rules[0].consequent, rules.total, rules.covered.dtype)
    x, y, new = train.drop(columns="failure"), train.failure, test.drop(columns="failure")
    model = RuleClassifier(**options, threads=1).fit(X=x, y=y)
    assert set(model.predict(X=new)) <= set(y) and isinstance(model.rules_[0], gfp.Rules)
    assert numpy.allclose(model.predict_proba(X=new).sum(1), 1)
    show("classifier", list(model.classes_), len(model.rules_), model.predict_proba(new).shape)
    features = RuleFeatures(**options, threads=1).fit(X=x, y=y)
    assert (features.transform(X=new) == features.rules_[0].matches(new)).all()
    assert len(features.get_feature_names_out(input_features=None)) == len(features.rules_[0])


if __name__ == "__main__":
    warnings.simplefilter("ignore", gfp.GFPWarning)
    examples = Path(sys.argv[1])
    machines = pandas.read_csv(examples / "machines.csv")
    inputs()
    baskets(examples / "baskets.txt")
    class_rules(machines[:3500], machines[3500:])
    chosen_rules(machines[:3500], machines[3500:])
