"""Pictures of rules and segments, drawn with Matplotlib."""

from typing import Any, Literal, get_args

from ..._arguments import choice
from ..._errors import InputError
from . import bars, coverage, graph, matrix, scatter, waterfall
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
        _say_only(panel, "No rules to show", "The result is empty.")
    return panel.ax


def _say_only(panel: Panel, title: str, subtitle: str) -> None:
    panel.heading(title, subtitle)
    panel.frame()
    panel.ax.set_axis_off()


def draw_segments(segments: Any, ax: Any, kind: str | None) -> Any:
    is_change = segments.remainder is not None
    if kind is None:
        kind = "waterfall" if is_change else "bars"
    choice("kind", kind, ("bars", "waterfall"))
    if kind == "waterfall" and not is_change:
        raise InputError('kind="waterfall" needs a change, from compare: use kind="bars".')
    panel = Panel(ax)
    if kind == "waterfall":
        waterfall.draw(segments, panel)
    elif len(segments):
        bars.draw(segments, panel)
    else:
        _say_only(panel, segments._view()["headline"], "The result is empty.")
    return panel.ax
