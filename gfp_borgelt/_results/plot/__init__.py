"""Pictures of rules, drawn with Matplotlib."""

from typing import Any, Literal, get_args

from ..._arguments import choice
from . import bars, coverage, graph, matrix, scatter
from .panel import Panel

Kind = Literal["scatter", "bars", "coverage", "graph", "matrix"]

_DRAWERS = {
    "scatter": scatter.draw,
    "bars": bars.draw,
    "coverage": coverage.draw,
    "graph": graph.draw,
    "matrix": matrix.draw,
}


def draw(rules: Any, ax: Any = None, kind: Kind = "scatter") -> Any:
    """Draws on `ax`, or on a new figure in the shape of a slide, and returns the axes."""
    choice("kind", kind, get_args(Kind))
    if kind == "coverage":
        coverage.check(rules)
    panel = Panel(ax)
    # An empty scatter keeps its axes, so that other results can be drawn over it.
    if len(rules) or kind == "scatter":
        _DRAWERS[kind](rules, panel)
    else:
        panel.heading("No rules to show", "The result is empty.")
        panel.frame()
        panel.ax.set_axis_off()
    return panel.ax
