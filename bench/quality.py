"""How true, short and precise the rules of explain are on rows that they have not seen."""

import statistics
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import gfp_borgelt as gfp

from . import panel
from .datasets import Unavailable
from .harness import Bench, Entry, Trial, earlier_environment, ratio, table

MODELS = {
    "explain": "`explain`",
    "earlier": "`explain` in GFP_EARLIER",
    "tree": "Tree, 11 leaves",
    "figs": "FIGS, 10 splits",
    "boosting": "Boosting",
}
DECOY = "decoy "
NOISE_RUNS = 400
# FIGS takes minutes for one fit of a larger table.
MOST_FIGS_ROWS = 10_000


class Fitted(NamedTuple):
    """A model as rules: for a tree, its leaves that are above the base rate."""

    scores: Any
    matches: Any  # for every row, and every rule
    n_values: int
    columns: set[str]


def _peer(model: str) -> Any:
    from sklearn import ensemble, tree

    if model == "figs":
        import imodels

        return imodels.FIGSClassifier(max_rules=10, random_state=0)
    if model == "tree":
        return tree.DecisionTreeClassifier(
            criterion="entropy", max_leaf_nodes=11, min_samples_leaf=20, random_state=0
        )
    return ensemble.HistGradientBoostingClassifier(random_state=0)


def _leaves(node: Any, cells: Any, rows: Any, path: list[int]) -> Iterator[tuple[Any, list[int]]]:
    """The rows and the columns of each leaf of one of FIGS's trees."""
    if node.left is None:
        yield rows, path
        return
    goes_left = cells[:, node.feature] <= node.threshold
    yield from _leaves(node.left, cells, rows & goes_left, [*path, node.feature])
    yield from _leaves(node.right, cells, rows & ~goes_left, [*path, node.feature])


def _leaves_of(model: str, fitted: Any, cells: Any) -> list[tuple[Any, list[int]]]:
    if model == "figs":
        everywhere = np.ones(len(cells), bool)
        return [leaf for root in fitted.trees_ for leaf in _leaves(root, cells, everywhere, [])]
    if model != "tree":
        return []
    places = fitted.apply(cells)
    paths = fitted.decision_path(cells)
    return [
        (places == leaf, fitted.tree_.feature[paths[first].indices[:-1]].tolist())
        for leaf, first in zip(*np.unique(places, return_index=True), strict=True)
    ]


def _fit(model: str, frame: Any, labels: Any, held: Any) -> Fitted:
    import pandas

    if model in ("explain", "earlier"):
        rules = gfp.explain(frame[~held], labels[~held])
        conditions = [condition for rule in rules for condition in rule.conditions]
        n_values = sum(len(one.value) if one.op.endswith("in") else 1 for one in conditions)
        columns = {str(one.column) for one in conditions}
        return Fitted(rules.score(frame[held]), rules.matches(frame), n_values, columns)
    dummies = pandas.get_dummies(frame)
    # FIGS takes no missing cells, so there they are a value below all others.
    cells = (dummies.fillna(-1e9) if model == "figs" else dummies).to_numpy(np.float32)
    training = np.flatnonzero(~held)
    if model == "figs" and len(training) > MOST_FIGS_ROWS:
        training = np.random.default_rng(0).choice(training, MOST_FIGS_ROWS, replace=False)
    fitted = _peer(model).fit(cells[training], labels[training])
    leaves = [
        (rows, path)
        for rows, path in _leaves_of(model, fitted, cells)
        if labels[rows & ~held].sum() > labels[~held].mean() * (rows & ~held).sum()
    ]
    return Fitted(
        fitted.predict_proba(cells[held])[:, 1],
        np.array([rows for rows, _ in leaves], bool).reshape(-1, len(frame)).T,
        sum(len(set(path)) for _, path in leaves),
        {dummies.columns[column] for _, path in leaves for column in path},
    )


def _lead(matches: Any, labels: Any) -> Any:
    with np.errstate(invalid="ignore"):
        return matches[labels].sum(axis=0) / matches.sum(axis=0) - labels.mean()


def with_decoys(frame: Any) -> Any:
    """A decoy is a copy of a column with its rows shuffled."""
    shuffled = np.random.default_rng(1).permutation
    return frame.assign(**{DECOY + name: frame[name].array[shuffled(len(frame))] for name in frame})


def _figures_of(model: str, name: str) -> list[float]:
    """Means over the splits: precision, values, rules, those that fail, and the use of a decoy."""
    from sklearn.metrics import average_precision_score

    frame, labels = panel.load(name)
    decoyed, rows = with_decoys(frame), []
    for held in panel.splits(labels):
        scores, matches, n_values, _ = _fit(model, frame, labels, held)
        keeps = _lead(matches[held], labels[held]) >= _lead(matches[~held], labels[~held]) / 2
        columns = () if model == "boosting" else _fit(model, decoyed, labels, held).columns
        precision = average_precision_score(labels[held], scores)
        uses_decoy = any(column.startswith(DECOY) for column in columns)
        rows.append([precision, n_values, len(keeps), (~keeps).sum(), uses_decoy])
    return list(map(float, np.mean(rows, 0)))


def figures(model: str) -> Trial:
    """Its answer has each table that is installed."""
    warnings.simplefilter("ignore")

    def work() -> dict[str, list[float]]:
        found = {}
        for name in panel.TABLES:
            with suppress(Unavailable, ModuleNotFoundError):
                found[name] = _figures_of(model, name)
        return found

    return Trial(work, lambda found: found)


def _summary(group: str, model: str, results: list[list[float]]) -> list[str]:
    precision, n_values, n_rules, n_failed, decoys = map(
        statistics.mean, zip(*results, strict=True)
    )
    rest = (
        [f"{n_values:.1f}", f"{n_failed / n_rules:.1%}", f"{decoys:.0%}"] if n_rules else ["-"] * 3
    )
    return [group, MODELS[model], f"{precision:.3f}", *rest]


def quality(bench: Bench) -> Iterator[str]:
    patient, earlier = replace(bench, seconds_cap=1800), earlier_environment()
    answers = {}
    for model in (model for model in MODELS if earlier or model != "earlier"):
        env = earlier if model == "earlier" else None
        timing = patient.time(figures, model, env=env, repeats=1)
        if timing.answer:
            answers[model] = timing.answer
        else:
            yield f"{MODELS[model]} is left out: {timing.trouble or 'it is not installed'}.\n"
    models = list(answers)
    found = {
        name: {model: answers[model][name] for model in models}
        for name in answers.get("explain", ())
    }
    if missing := sorted(panel.TABLES.keys() - found.keys()):
        yield f"These tables are not installed: {', '.join(missing)}.\n"
    groups = {
        "Chose the constants": panel.TUNING,
        "The others": panel.TABLES.keys() - panel.TUNING,
        "All": panel.TABLES.keys(),
    }
    yield table(
        "Rules on held-out rows",
        ["Tables", "Model", "Average precision", "Values", "Rules that fail", "Runs with a decoy"],
        [
            _summary(group, model, [found[name][model] for name in found if name in names])
            for group, names in groups.items()
            for model in models
            if found.keys() & names
        ],
    )
    yield table(
        "Average precision for each table",
        ["Table", *map(MODELS.__getitem__, models)],
        [[name, *(f"{own[model][0]:.3f}" for model in models)] for name, own in found.items()],
    )


def fitted_on_census(model: str, copies: int) -> Trial:
    import pandas

    warnings.simplefilter("ignore")
    frame, labels = panel.load("census")
    frame = frame.astype(dict.fromkeys(frame.select_dtypes(exclude="number"), "category"))
    frame, labels = pandas.concat([frame] * copies), np.tile(labels, copies)
    fit = gfp.explain if model == "explain" else _peer(model).fit
    return Trial(lambda: fit(frame, labels), lambda _: None)


def on_noise(name: str) -> Trial:
    warnings.simplefilter("ignore")
    frame, labels = panel.load(name)
    rows, shuffled = gfp.Transactions(frame), np.random.default_rng(0).permutation
    return Trial(
        lambda: [len(gfp.explain(rows, shuffled(labels))) > 0 for _ in range(NOISE_RUNS)], sum
    )


def explain(bench: Bench) -> Iterator[str]:
    ours, boosting = bench.alternate(
        *(Entry(fitted_on_census, [model, 1]) for model in ("explain", "boosting"))
    )
    larger = bench.time(fitted_on_census, "explain", 10, repeats=3)
    yield table(
        "Fitting the census frame",
        ["Work", "Time", "Ratio", "MB added"],
        [
            [name, timing, ratio(timing.median, ours.median), f"{timing.added_mb:.0f}"]
            for name, timing in (
                ("`explain`", ours),
                ("`HistGradientBoostingClassifier`", boosting),
                ("`explain`, ten times the rows", larger),
            )
        ],
    )
    timings = {name: bench.time(on_noise, name, repeats=1) for name in ("german", "sick", "yeast")}
    yield table(
        "Shuffled labels, at an `alpha` of 0.05",
        ["Table", f"Runs of {NOISE_RUNS} with any rule"],
        [[name, timing.trouble or timing.answer] for name, timing in timings.items()],
    )
