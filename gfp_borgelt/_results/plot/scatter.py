"""Rules as points of recall and confidence."""

from typing import Any

import numpy as np

from . import words
from .labels import fit_key, number_points, write_key
from .panel import Panel

NUMBERED = 10
NUMBERED_IN_A_CLOUD = 5


def draw(rules: Any, panel: Panel) -> None:
    ax, outcome, is_short = panel.ax, words.outcome(rules), len(rules) <= NUMBERED
    subject = f"each rule for {outcome}" if outcome else "each rule"
    title = f"How often {subject} is right, and how much it finds"
    if rules.weight is not None and any(rules._view()["is_lower"]):
        title = f"The rate of {outcome} in each rule's rows, and how much of it they hold"
    title, size = title if len(rules) else "No rules to show", words.counted(len(rules))
    caption = (
        "Confidence is the share of a rule's rows that have the outcome; "
        "recall is the share of the outcome's rows that the rule matches."
    )
    sizes = np.unique(rules.consequent_count)
    has_base = bool(len(sizes) == 1 and rules.total)
    panel.heading(title, f"{size}. {caption}", has_base)
    width = 0.42 * panel.width
    key = fit_key(
        panel, words.rule_texts(rules)[: NUMBERED if is_short else NUMBERED_IN_A_CLOUD], width
    )
    if 0 < len(key) < len(rules):
        panel.heading(title, f"{size}, the first {len(key)} numbered. {caption}", has_base)
    panel.frame(5.5 * panel.size, width if key else panel.line * 2, 3 * panel.line)

    points = np.column_stack([rules.recall, rules.confidence])
    cloud = ax.scatter(
        *points.T,
        s=36 if is_short else 8,
        alpha=1 if is_short else 0.4,
        linewidths=0,
        rasterized=len(rules) > 5000,
    )
    if not is_short:
        colour = cloud.get_facecolor()[0, :3]
        ax.plot(*points[: len(key)].T, "o", color=colour, markersize=5, markeredgecolor="black")
    if has_base:
        ax.axhline(sizes[0] / rules.total, color="grey", linestyle="--", label="base rate")
        panel.legend()
    ax.set_ylim(0, 1.05)
    ax.set_xlim(left=0)
    panel.percent_axis("x", "recall")
    panel.percent_axis("y", "confidence (precision)")
    number_points(panel, points[: len(key)], points[:: 1 + len(points) // 5000])
    write_key(panel, key)
