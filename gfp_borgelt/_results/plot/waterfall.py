"""A change, from before to after, one contribution at a time."""

from typing import Any

import numpy as np

from . import words
from .panel import MUTED, Panel

UP, DOWN, REST = "C0", "C3", "grey"
THICKNESS = 0.6


def _fitted(segments: Any, panel: Panel, width: float, height: float) -> list[str]:
    """The labels of as many segments as leave room for the three other rows."""
    others = [["Before"], ["The rest"], ["After"]]
    return panel.rows([*others, *words.rule_texts(segments)], width, height)[len(others) :]


def _steps(panel: Panel, shown: Any) -> Any:
    """Draws the bars, and returns the level before each and after the last."""
    ax, steps = panel.ax, np.append(shown.contribution, shown.remainder)
    levels = shown.overall_before + np.append(0, np.cumsum(steps))
    rows, mix = 1 + np.arange(len(steps)), np.append(shown.mix, 0)
    within, is_split = steps - mix, mix != 0
    colours = [*np.where(within[:-1] < 0, DOWN, UP), REST]
    # The two parts may pull opposite ways, so each has half of the row.
    thickness = np.where(is_split, THICKNESS / 2, THICKNESS)
    ax.barh(rows - is_split * THICKNESS / 4, within, thickness, levels[:-1], color=colours)
    ax.barh(
        rows[is_split] + THICKNESS / 4,
        mix[is_split],
        THICKNESS / 2,
        (levels[:-1] + within)[is_split],
        color="none",
        edgecolor=np.where(mix[is_split] < 0, DOWN, UP).tolist() or "none",
        hatch="////",
    )
    return levels


def draw(segments: Any, panel: Panel) -> None:
    ax, title = panel.ax, segments._view()["headline"]
    caption = "Each step starts where the one above ends."
    if segments.mix.any():
        caption += " Solid: from the segment's own value. Hatched: from its size (the mix)."
    panel.heading(title, f"The first {len(segments)} are shown. {caption}")
    indent, bottom = 3.2 * panel.size, 3 * panel.line
    texts = _fitted(segments, panel, 0.45 * panel.width - indent, panel.height - bottom)
    shown = segments[: len(texts)]
    scope = f"The first {len(shown)} are shown. " if len(shown) < len(segments) else ""
    panel.heading(title, scope + caption)

    figures = shown._view()["texts"]
    *own, _, rest = figures["contribution"]
    labels = ["Before", *texts, "The rest" if len(segments) else "All rows", "After"]
    amounts = [figures["before"][-2], *own, rest, figures["value"][-2]]
    left = max(map(panel.measure, labels)) + indent
    right = max(panel.measure(text, weight="bold") for text in amounts) + 1.5 * panel.size
    panel.frame(left, right, bottom)

    levels, last = _steps(panel, shown), len(labels) - 1
    ink = ax.title.get_color()
    # Before and after are marks and not bars, so the axis need not start at zero.
    ends = np.array([0, last])
    ax.vlines(levels[[0, -1]], ends - THICKNESS / 2, ends + THICKNESS / 2, color=ink, linewidth=3)
    ax.vlines(levels, np.arange(last), np.arange(last) + 1, color=ink, linewidth=0.7, linestyle=":")
    for row, (label, amount) in enumerate(zip(labels, amounts, strict=True)):
        weight = "bold" if row in ends else "normal"
        if 0 < row <= len(shown):
            panel.margin_text(str(row), row, 1.4 * panel.size - left, ha="right", alpha=MUTED)
        panel.margin_text(label, row, 2.2 * panel.size - left, weight=weight)
        panel.margin_text(amount, row, right, side=1, ha="right", weight=weight)
    ax.use_sticky_edges = False
    ax.set(yticks=[], ylim=(last + 0.5, -0.5), xmargin=0.04)
    panel.value_axis("x", words.visible(segments.metric), words.is_rate(segments))
