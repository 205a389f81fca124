"""How much of the class the rules of `explain` find together."""

from typing import Any

import numpy as np

from ..._errors import InputError
from . import words
from .labels import fit_key, label_rows, number_points, write_key
from .panel import Panel


def check(rules: Any) -> None:
    if rules.covered is None:
        raise InputError(
            'kind="coverage" needs a result of explain, whole or its first rules, as in rules[:5]. '
            'Call explain, or plot these rules with kind="bars".'
        )


def draw(rules: Any, panel: Panel) -> None:
    reached = getattr(rules, "reached", None)
    title = rules._view()["headline"]
    if reached is None:
        _steps(rules, panel, title)
    else:
        _curve(rules, reached, panel, title)


def _steps(rules: Any, panel: Panel, title: str) -> None:
    def heading(shown: int) -> None:
        caption = "Each bar is the share that the rule or one above it matches."
        panel.heading(title, f"{words.scope(shown, rules)} {caption}", legend=True)

    heading(len(rules) - 1)
    indent, bottom = 3.2 * panel.size, 3 * panel.line
    texts = panel.rows(words.rule_texts(rules), 0.48 * panel.width - indent, panel.height - bottom)
    heading(len(texts))
    left = max(map(panel.measure, texts)) + indent
    panel.frame(left, 4 * panel.size, bottom)

    ax, rows, covered = panel.ax, np.arange(len(texts)), rules.covered[: len(texts)]
    added = np.diff(covered, prepend=0)
    ax.barh(rows, covered - added, 0.64, color="C0", alpha=0.25, label="rules above")
    ax.barh(rows, added, 0.64, left=covered - added, color="C0", label="added by this rule")
    for row, text in enumerate(words.figures(rules[: len(texts)], "covered")):
        panel.text(text, (covered[row], row), (4, 0))
    label_rows(panel, texts, left)
    ax.set_xlim(0, 1)
    panel.percent_axis("x", f"share of {words.outcome(rules)} covered")
    panel.legend()


def _curve(rules: Any, reached: Any, panel: Panel, title: str) -> None:
    caption = "Each point counts the rows that the rule or one above it matches."
    if any(rules._view().get("is_lower", ())):
        caption += " A rule for a lower rate climbs more slowly than chance."
    panel.heading(title, f"{words.scope(len(rules), rules)} {caption}", legend=True)
    width = 0.46 * panel.width
    key = fit_key(panel, words.rule_texts(rules), width)
    if len(key) < len(rules):
        panel.heading(title, f"Numbered: the first {len(key)}. {caption}", legend=True)
    panel.frame(5.5 * panel.size, width, 3 * panel.line)

    ax, points = panel.ax, np.column_stack([reached, rules.covered])
    curve = np.vstack([(0, 0), points])
    ax.plot(*curve.T, "o-", color="C0", markersize=5, markevery=slice(1, None), label="rules")
    ax.plot([0, 1], [0, 1], "--", color="grey", label="rows picked by chance")
    # The rules of a rare class would otherwise crowd against the left edge.
    ax.set(xlim=(0, min(1, 1.25 * reached[-1]) or 1), ylim=(0, 1.05))
    panel.percent_axis("x", "share of all rows")
    panel.percent_axis("y", f"share of {words.outcome(rules)} covered")
    panel.legend()
    number_points(panel, points[: len(key)], np.linspace(curve[:-1], curve[1:]).reshape(-1, 2))
    write_key(panel, key)
