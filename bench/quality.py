"""How well the rules of explain rank rows that they have not seen, and how long they take."""

import statistics
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import gfp_borgelt as gfp

from . import panel
from .harness import Bench, Entry, Trial, ratio, table

MODELS = {
    "explain": "explain",
    "tree": "Tree, 11 leaves",
    "figs": "FIGS, 10 splits",
    "boosting": "Boosting",
}
NOISE_RUNS = 400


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


def _scores(model: str, frame: Any, labels: Any, held: Any) -> Any:
    import pandas

    if model == "explain":
        return gfp.explain(frame[~held], labels[~held]).score(frame[held])
    cells = pandas.get_dummies(frame)
    # FIGS takes no missing cells, so there they are a value below all others.
    cells = (cells.fillna(-1e9) if model == "figs" else cells).to_numpy(np.float32)
    return _peer(model).fit(cells[~held], labels[~held]).predict_proba(cells[held])[:, 1]


def precision(model: str, name: str) -> Trial:
    from sklearn.metrics import average_precision_score

    warnings.simplefilter("ignore")
    frame, labels = panel.load(name)
    return Trial(
        lambda: [
            average_precision_score(labels[held], _scores(model, frame, labels, held))
            for held in panel.splits(labels)
        ],
        lambda scores: float(np.mean(scores)),
    )


def quality(bench: Bench) -> Iterator[str]:
    patient, scores = replace(bench, seconds_cap=600), {}
    for name in panel.TABLES:
        timings = [patient.time(precision, model, name, repeats=1) for model in MODELS]
        if troubles := [timing.trouble for timing in timings if timing.trouble]:
            yield f"The table {name} is left out: {troubles[0]}.\n"
        else:
            scores[name] = [timing.answer for timing in timings]
    columns = list(zip(*scores.values(), strict=True))
    rows = [[name, *(f"{score:.3f}" for score in own)] for name, own in scores.items()]
    rows.append([f"Mean of {len(scores)}", *(f"{statistics.mean(own):.3f}" for own in columns)])
    rows.append(
        [
            "`explain` is better on",
            "-",
            *(str(np.greater(columns[0], own).sum()) for own in columns[1:]),
        ]
    )
    yield table("Average precision on held-out rows", ["Table", *MODELS.values()], rows)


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
