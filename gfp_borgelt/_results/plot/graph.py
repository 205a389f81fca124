"""Items and rules as a graph, with an edge from each item to its rule and on to the consequent.

The nodes stand in three columns. Unlike a layout by forces, that leaves no label on another.
"""

from typing import Any

import numpy as np

from . import words
from .panel import Panel
from .shades import shades

# As a share of the axes' width.
_RULES_AT = 0.5


def _heights(size: int) -> Any:
    return (np.arange(size) + 0.5) / size


def _column(groups: list[list[str]], heights: Any) -> dict[str, float]:
    """Orders names by the mean height of their rules, so that few edges cross."""
    pulls: dict[str, list[float]] = {}
    for names, height in zip(groups, heights, strict=True):
        for name in names:
            pulls.setdefault(name, []).append(height)
    order = sorted(pulls, key=lambda name: float(np.mean(pulls[name])))
    return dict(zip(order, _heights(len(order)), strict=True))


def _arrange(bodies: list[list[str]], heads: list[str]) -> Any:
    """The height of each rule: beside those of its consequent, and near its items."""
    heights = _heights(len(bodies))
    for _ in range(4):
        items = _column(bodies, heights)
        pulls = [np.mean([items[name] for name in body]) for body in bodies]
        order = np.lexsort(np.array([pulls, [heads.index(head) for head in heads]]))
        heights[order] = _heights(len(bodies))
    return heights


def _edge(ax: Any, start: tuple[float, float], end: tuple[float, float], colour: Any) -> None:
    along = np.linspace(0, 1, 30)
    eased = along**2 * (3 - 2 * along)
    x, y = start[0] + (end[0] - start[0]) * along, start[1] + (end[1] - start[1]) * eased
    ax.plot(x, y, color=colour, linewidth=1.2, alpha=0.8, zorder=0.5)


def _lines(labels: dict[str, str], names: set[str]) -> float:
    """The height of a column of these names, evenly spaced."""
    return len(names) * max(labels[name].count("\n") + 1.05 for name in names)


def draw(rules: Any, panel: Panel) -> None:
    ax, top = panel.ax, list(rules[: words.MOST_RULES])

    def heading(shown: int) -> None:
        subject = "conditions" if rules._found.classes else "items"
        panel.heading(
            f"Which {subject} go with {words.outcome(rules) or 'which'}",
            f"{words.scope(shown, rules)} Each circle is a rule: larger for more support, darker "
            "for more lift. Beside it are its rate and its multiple of the base rate.",
        )

    heading(len(top) - 1)
    bodies = [list(map(words.condition_text, rule.conditions)) or ["any row"] for rule in top]
    heads = [words.visible(rule.consequent) for rule in top]
    on_left = {name: panel.wrap([name], 0.42 * panel.width) for body in bodies for name in body}
    on_right = {name: panel.wrap([name], 0.2 * panel.width, 2, weight="bold") for name in heads}

    def lines_needed() -> float:
        used = {name for body in bodies for name in body}
        return max(1.9 * len(top), _lines(on_left, used), _lines(on_right, set(heads)))

    while len(top) > 1 and lines_needed() * panel.line > panel.height:
        del top[-1], bodies[-1], heads[-1]
    heading(len(top))
    heights = _arrange(bodies, heads)
    items, outcomes = _column(bodies, heights), _column([[head] for head in heads], heights)
    left = max(panel.measure(on_left[name]) for name in items)
    right = max(panel.measure(on_right[name], weight="bold") for name in outcomes)
    panel.frame(left + panel.size, right + panel.size)

    shown = rules[: len(top)]
    colours, support = shades(shown.lift), np.nan_to_num(shown.support)
    areas = (1.7 * panel.line) ** 2 * np.maximum(support / (support.max() or 1), 0.04)
    ax.scatter([_RULES_AT] * len(top), heights, areas, colours, edgecolors="grey", linewidths=0.5)
    rates = words.figures(shown, "value")
    figures = [f"{rate}, {words.times(rule.lift)}" for rate, rule in zip(rates, top, strict=True)]
    leaves_at = _RULES_AT + (max(map(panel.measure, figures)) + 1.4 * panel.line) / panel.width
    for k, height in enumerate(heights):
        colour = 0.8 * colours[k, :3]
        for name in bodies[k]:
            _edge(ax, (0, items[name]), (_RULES_AT, height), colour)
        _edge(ax, (min(leaves_at, 1), height), (1, outcomes[heads[k]]), colour)
        panel.text(figures[k], (_RULES_AT, height), (1.1 * panel.line, 0))
    for side, marker, names in ((0, "o", items), (1, ">", outcomes)):
        at = ([side] * len(names), list(names.values()))
        ax.plot(*at, marker, color="grey", markersize=4 + 3 * side, clip_on=False)
    for name, height in items.items():
        panel.margin_text(on_left[name], height, -0.8 * panel.size, ha="right")
    for name, height in outcomes.items():
        panel.margin_text(on_right[name], height, 0.8 * panel.size, side=1, weight="bold")
    ax.set(xlim=(0, 1), ylim=(1, 0))
    ax.set_axis_off()
