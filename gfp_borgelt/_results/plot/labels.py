"""The two ways to tie rules to their marks: a row for each, or numbers and a key."""

from typing import Any

import numpy as np

from .panel import MUTED, Panel

# Around a point, nearest first, in steps of one label.
_PLACES = [
    radius * np.array([np.cos(angle), np.sin(angle)])
    for radius in (1, 1.8, 2.6, 3.4, 4.2, 5, 5.8)
    for angle in np.radians([0, 180, 135, 45, 90, -45, -90, -135, 22, 68, -22, -68])
]


def label_rows(panel: Panel, texts: list[str], left: float) -> None:
    """Rule k is at y = k, from the top down."""
    for row, text in enumerate(texts):
        panel.margin_text(str(row + 1), row, 1.4 * panel.size - left, ha="right", alpha=MUTED)
        panel.margin_text(text, row, 2.2 * panel.size - left)
    # A rule or two should not swell to fill the slide.
    slots = max(len(texts), min(4, panel.height / (6 * panel.line)))
    panel.ax.set(yticks=[], ylim=(slots - 0.5, -0.5))


def fit_key(panel: Panel, texts: list[list[str]], width: float) -> list[str]:
    """The first texts, wrapped, that fit one under another."""
    wrapped = [panel.wrap(text, width - 4 * panel.size, 5) for text in texts]
    ends = np.cumsum([text.count("\n") + 1.45 for text in wrapped]) * panel.line
    return wrapped[: np.sum(ends <= panel.height - panel.line)]


def write_key(panel: Panel, key: list[str]) -> None:
    down = 0.0
    for number, text in enumerate(key, 1):
        at, style = (1, 1), {"coordinates": "axes fraction", "va": "top"}
        panel.text(str(number), at, (3.2 * panel.size, down), ha="right", weight="bold", **style)
        panel.text(text, at, (4 * panel.size, down), **style)
        down -= (text.count("\n") + 1.45) * panel.line


def number_points(panel: Panel, points: Any, ink: Any) -> None:
    """Puts each number at the nearest free place, with a line back if that is far.

    A number keeps off the other points and numbers, and if it can, off the points of `ink`.
    """
    ax, room = panel.ax, np.array([panel.width, panel.height])
    to_axes = ax.transData + ax.transAxes.inverted()
    spots, inked = to_axes.transform(points) * room, to_axes.transform(ink) * room
    label = np.array([1.5, 1.25]) * panel.size
    taken = [(spot, 0.5 * label + 2) for spot in spots if np.isfinite(spot).all()]

    def clashes(place: Any) -> tuple[int, bool]:
        outside = ((place < 0.5 * label) | (place > room - 0.5 * label)).any()
        hits = sum((abs(place - other) < gap).all() for other, gap in taken)
        return int(outside) + hits, bool((abs(inked - place) < 0.55 * label).all(axis=1).any())

    for number, (point, spot) in enumerate(zip(points, spots, strict=True), 1):
        if not np.isfinite(spot).all():
            continue
        place = min((spot + step * label for step in _PLACES), key=clashes)
        taken.append((place, label))
        line = {"arrowstyle": "-", "color": "grey", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}
        arrow = line if np.hypot(*((place - spot) / label)) > 1.1 else None
        panel.text(str(number), point, place - spot, ha="center", weight="bold", arrowprops=arrow)
