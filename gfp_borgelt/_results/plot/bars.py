"""Each rule's rate and its interval, against the base rate."""

from typing import Any

import numpy as np

from . import words
from .labels import label_rows
from .panel import Panel


def _title(rules: Any, shown: int) -> str:
    outcome, top = words.outcome(rules), rules[:shown]
    if outcome is None or np.isnan(top.confidence).all():
        return "How often each rule is right, against its outcome's base rate"
    best, base = np.nanmax(top.confidence), rules.consequent_count[0] / rules.total
    return (
        f"{outcome} holds in {'up to ' * (shown > 1)}{words.percent(best)} of a rule's rows, "
        f"against {words.percent(base)} of all rows"
    )


def _series(panel: Panel, top: Any, rows: Any, thickness: float, colour: str, name: str) -> None:
    panel.ax.barh(rows, top.confidence, thickness, color=colour, alpha=0.75, label=name)
    ink = panel.ax.title.get_color()
    panel.ax.hlines(rows, top.confidence_low, top.confidence_high, color=ink, linewidth=1.1)


def _figures(top: Any) -> list[str]:
    return [f"{words.percent(rule.confidence)} of {rule.antecedent_count:,}" for rule in top]


def draw(rules: Any, panel: Panel) -> None:
    ax, held = panel.ax, getattr(rules, "holdout", None)
    series = [(rules, "C0", "rate")]
    if held is not None and len(held) == len(rules):
        series = [(rules, "C0", "searched"), (held, "C1", "held out")]

    def heading(shown: int) -> None:
        meaning = "The line at the end of a bar is its 95% interval."
        panel.heading(_title(rules, shown), f"{words.scope(shown, rules)} {meaning}", legend=True)

    heading(min(len(rules) - 1, words.MOST_RULES) or 1)
    indent, bottom = 3.2 * panel.size, 3 * panel.line
    texts = panel.rows(words.rule_texts(rules), 0.48 * panel.width - indent, panel.height - bottom)
    shown = len(texts)
    heading(shown)
    left = max(map(panel.measure, texts)) + indent
    figures = [_figures(each[:shown]) for each, _, _ in series]
    column = max(panel.measure(text) for texts in figures for text in [*texts, "searched"])
    column += panel.size
    panel.frame(left, column * len(series), bottom)

    rows, thickness = np.arange(shown), 0.64 / len(series)
    for k, (each, colour, name) in enumerate(series):
        shifted = rows + (k - (len(series) - 1) / 2) * thickness
        _series(panel, each[:shown], shifted, thickness, colour, name)
        header = name if len(series) > 1 else "rows"
        edge = column * (k + 1)
        panel.text(
            header, (1, 1), (edge, 4), "axes fraction", ha="right", va="bottom", weight="bold"
        )
        for row, text in enumerate(figures[k]):
            panel.beside(text, row, edge, side=1, ha="right")
    base = rules.consequent_count[:shown] / max(rules.total, 1)
    ink = ax.title.get_color()
    ax.vlines(base, rows - 0.5, rows + 0.5, color=ink, linestyle=":", label="base rate")
    label_rows(panel, texts, left)
    ax.set_xlim(0, min(ax.get_xlim()[1], 1))
    panel.percent_axis("x", f"rows with {words.outcome(rules) or 'the outcome'}")
    panel.legend()
