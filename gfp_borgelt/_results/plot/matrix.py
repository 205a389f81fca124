"""Antecedents by consequents, shaded by lift. With one consequent, conditions by rules."""

from typing import Any

import numpy as np

from . import words
from .panel import Panel
from .shades import ink_on, shades

MOST_ROWS = 16
MOST_COLUMNS = 8
# The rows are taken from this many rules at the head, so that a long result costs little.
_SEARCHED = 200

# The position of a rule in the result, by row and column.
Cells = dict[tuple[int, int], int]


def draw(rules: Any, panel: Panel) -> None:
    if words.outcome(rules) is None:
        _by_consequent(rules, panel)
    else:
        _by_condition(rules, panel)


def _with_antecedent_of(rules: Any, position: int) -> Any:
    """The positions of all the rules that share this one's antecedent."""
    sets = rules._found.sets
    items = sets.items[sets.offsets[position] : sets.offsets[position + 1]]
    same = np.flatnonzero(sets.lengths == len(items))
    for k in range(len(items)):
        same = same[np.isin(sets.items[sets.offsets[same] + k], items)]
    return same


def _by_consequent(rules: Any, panel: Panel) -> None:
    def heading(shown: int) -> None:
        panel.heading(
            "How much more likely each outcome is, given what is on the left",
            f"{shown:,} of {words.counted(len(rules))}, for the first antecedents. A cell is a "
            "rule's lift: its rate as a multiple of the base rate. Blank: not among the rules.",
        )

    heading(len(rules))
    firsts: dict[Any, int] = {}
    for position, rule in enumerate(rules[:_SEARCHED]):
        firsts.setdefault(rule.antecedent, position)
    positions, top = list(firsts.values())[:MOST_ROWS], 3.4 * panel.line
    texts = [words.phrases(rules[position]) for position in positions]
    labels = panel.rows(texts, 0.54 * panel.width, panel.height - top)
    left = max(map(panel.measure, labels)) + panel.size
    most = int(np.clip((panel.width - left) / (6.5 * panel.size), 1, MOST_COLUMNS))

    found = sorted(
        (int(position), row)
        for row in range(len(labels))
        for position in _with_antecedent_of(rules, positions[row])
    )
    names = [rule.consequent for rule in rules[[position for position, _ in found]]]
    columns = list(dict.fromkeys(names))[:most]
    # An antecedent whose consequents all lack a column would be an empty row.
    kept = [(*place, name) for place, name in zip(found, names, strict=True) if name in columns]
    rows = sorted({row for _, row, _ in kept})
    labels = [labels[row] for row in rows]
    cells = {(rows.index(row), columns.index(name)): position for position, row, name in kept}
    heading(len(cells))
    width = (panel.width - left) / len(columns) - 3
    headers = [panel.wrap([words.visible(name)], width, 3) for name in columns]
    _grid(rules, panel, labels, headers, cells, with_lift=True)


def _by_condition(rules: Any, panel: Panel) -> None:
    def heading(shown: int) -> None:
        panel.heading(
            f"What the rules for {words.outcome(rules)} are made of",
            f"{words.scope(shown, rules)} Each column is a rule, with its rate and its multiple of "
            "the base rate. It is filled at its conditions, darker for more lift.",
        )

    heading(len(rules) - 1)
    width = 0.42 * panel.width
    top = list(rules[: int(np.clip(0.55 * panel.width / (4 * panel.size), 1, words.MOST_RULES))])
    while True:
        used = list(dict.fromkeys(condition for rule in top for condition in rule.conditions))
        columns = [condition.column for condition in used]
        used.sort(key=lambda condition: columns.index(condition.column))
        labels = [panel.wrap([words.condition_text(condition)], width) for condition in used]
        tallest = max((label.count("\n") + 1.05 for label in labels), default=1)
        if len(top) == 1 or (len(labels) * tallest + 3.4) * panel.line <= panel.height:
            break
        top.pop()
    heading(len(top))
    cells = {(used.index(c), k): k for k, rule in enumerate(top) for c in rule.conditions}
    rates = words.figures(rules, "value")
    headers = [f"#{k + 1}\n{rates[k]}\n{words.times(rule.lift)}" for k, rule in enumerate(top)]
    _grid(rules, panel, labels or ["any row"], headers, cells or {(0, 0): 0}, with_lift=False)


def _grid(
    rules: Any, panel: Panel, labels: list[str], headers: list[str], cells: Cells, with_lift: bool
) -> None:
    ax, left = panel.ax, max(map(panel.measure, labels)) + panel.size
    top = max(header.count("\n") + 1.4 for header in headers) * panel.line
    # A few cells should not swell to fill the slide.
    spare = max(0, panel.height - top - len(labels) * 5.3 * panel.line)
    panel.frame(left, bottom=spare, top=top)

    lift = rules.lift[list(cells.values())]
    colours, (rows, columns) = shades(lift), np.array(list(cells)).T
    ax.bar(columns, 0.9, 0.96, rows - 0.45, color=colours)
    for row, column, value, colour in zip(rows, columns, lift, colours, strict=True):
        if with_lift:
            panel.text(words.times(value), (column, row), ha="center", color=ink_on(colour))
    for row, label in enumerate(labels):
        panel.margin_text(label, row, -0.8 * panel.size, ha="right")
        ax.axhspan(row - 0.45, row + 0.45, color="grey", alpha=0.08, linewidth=0, zorder=0)
    for column, header in enumerate(headers):
        panel.text(header, (column, -0.5), (0, 3), ha="center", va="bottom")
    ax.set(xlim=(-0.5, len(headers) - 0.5), ylim=(len(labels) - 0.5, -0.5))
    ax.set_axis_off()
