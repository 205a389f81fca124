"""Each rule's rate or segment's value and its interval, against that of all the rows."""

from typing import Any, NamedTuple

import numpy as np

from . import words
from .labels import label_rows
from .panel import Panel


class Series(NamedTuple):
    name: str
    colour: str
    values: Any
    texts: list[str]
    interval: tuple[Any, Any] | None = None


def _estimates(top: Any, name: str, colour: str) -> Series:
    pairs = zip(words.figures(top, "value"), words.figures(top, "rows"), strict=True)
    if top._found.segments is not None:
        texts = [f"{value} in {rows}" for value, rows in pairs]
        return Series(name, colour, top.value, texts, (top.value_low, top.value_high))
    texts = [f"{value} of {rows}" for value, rows in pairs]
    return Series(name, colour, top.confidence, texts, (top.confidence_low, top.confidence_high))


def _pair(top: Any, *named: tuple[str, str]) -> list[Series]:
    numbers = top._view()["numbers"]
    return [
        Series(name, colour, np.array(numbers[figure][:-2], float), words.figures(top, figure))
        for (name, figure), colour in zip(named, ("grey", "C0"), strict=True)
    ]


def _series(rules: Any, shown: int) -> list[Series]:
    top, held = rules[:shown], rules.holdout
    kind = top._view()["kind"]
    if kind == "change":
        return _pair(top, ("before", "before"), ("after", "value"))
    if kind == "comparison":
        return _pair(top, ("baseline", "before"), ("compared", "recall"))
    if held is None or len(held) != len(rules):
        return [_estimates(top, "value" if kind == "level" else "rate", "C0")]
    return [_estimates(top, "searched", "C0"), _estimates(held[:shown], "held out", "C1")]


def _title(rules: Any, shown: int) -> str:
    if rules._found.segments is not None or rules._found.weight is not None:
        return str(rules._view()["headline"])
    outcome, top = words.outcome(rules), rules[:shown]
    if outcome is None or np.isnan(top.confidence).all() or len(rules._found.classes) != 1:
        subject = f"each rule for {outcome}" if outcome else "each rule"
        return f"How often {subject} is right, against the base rate"
    rates = top._view()["texts"]["value"]
    return (
        f"{outcome} holds in {'up to ' * (shown > 1)}{rates[np.nanargmax(top.confidence)]} of a "
        f"rule's rows, against {rates[len(top)]} of all rows"
    )


def _axis_label(rules: Any) -> str:
    if rules._found.segments is not None:
        return words.visible(rules.metric)
    if words.is_comparison(rules):
        return "share of the rows that match"
    return f"rows with {words.outcome(rules) or 'the outcome'}"


def draw(rules: Any, panel: Panel) -> None:
    ax, has_intervals = panel.ax, _series(rules, 1)[0].interval is not None

    def heading(shown: int) -> None:
        caption = " The line at the end of a bar is its 95% interval." * has_intervals
        subtitle = f"{words.scope(shown, rules)}{caption} {words.verdict(rules)}"
        panel.heading(_title(rules, shown), subtitle, legend=True)

    heading(min(len(rules) - 1, words.MOST_RULES) or 1)
    indent, bottom = 3.2 * panel.size, 3 * panel.line
    texts = panel.rows(words.rule_texts(rules), 0.48 * panel.width - indent, panel.height - bottom)
    shown = len(texts)
    heading(shown)
    left, series = max(map(panel.measure, texts)) + indent, _series(rules, shown)
    column = max(panel.measure(text) for each in series for text in [*each.texts, "compared "])
    column += panel.size
    panel.frame(left, column * len(series), bottom)

    rows, thickness, ink = np.arange(shown), 0.64 / len(series), ax.title.get_color()
    for k, each in enumerate(series):
        shifted = rows + (k - (len(series) - 1) / 2) * thickness
        ax.barh(shifted, each.values, thickness, color=each.colour, alpha=0.75, label=each.name)
        if each.interval is not None:
            ax.hlines(shifted, *each.interval, color=ink, linewidth=1.1)
        header = each.name if len(series) > 1 else "rows"
        edge = column * (k + 1)
        panel.text(
            header, (1, 1), (edge, 4), "axes fraction", ha="right", va="bottom", weight="bold"
        )
        for row, text in enumerate(each.texts):
            panel.margin_text(text, row, edge, side=1, ha="right")
    is_rules = rules._found.segments is None
    if has_intervals:
        base = rules.consequent_count[:shown] / max(rules.total, 1) if is_rules else rules.overall
        label = "base rate" if is_rules else "all rows"
        ax.vlines(np.full(shown, base), rows - 0.5, rows + 0.5, ink, ":", label=label)
    label_rows(panel, texts, left)
    if words.is_rate(rules):
        ax.set_xlim(0, min(ax.get_xlim()[1], 1))
    panel.value_axis("x", _axis_label(rules), words.is_rate(rules))
    panel.legend()
