"""Room for text around a plot. All lengths are in points.

Text is measured before it is drawn, and its room is taken from the axes' own box, as a colorbar's
is. So nothing leaves the figure or covers a neighbour, with or without a layout engine.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._errors import require
from .words import percent

SLIDE_INCHES = (11, 6.2)
LEADING = 1.3
MUTED = 0.7
# Users' text must not be read as mathtext or TeX.
_PLAIN = {"parse_math": False, "usetex": False, "linespacing": 1.15}
_GID = "gfp-text"


class Panel:
    """Axes, and the `width` and `height` that are left for the plot."""

    def __init__(self, ax: Any) -> None:
        if ax is None:
            margins = {"left": 0.025, "right": 0.975, "bottom": 0.03, "top": 0.965}
            pyplot = require("matplotlib.pyplot", "plot")
            ax = pyplot.subplots(figsize=SLIDE_INCHES, gridspec_kw=margins)[1]
        self.ax = ax
        # A second plot on the same axes takes over the room and replaces the text of the first.
        self._box = vars(ax).setdefault("_gfp_box", ax.get_position(original=True).frozen())
        for text in [text for text in ax.texts if text.get_gid() == _GID]:
            text.remove()
        self._whole = ax.figure.bbox.size * 72 / ax.figure.dpi
        self.width, self.height = map(float, self._box.size * self._whole)
        self.size = float(np.clip(min(self.width / 70, self.height / 38), 7, 10))
        self.line = LEADING * self.size
        self._top = self._left = 0.0
        self._title = self._subtitle = ""

    def measure(self, text: str, scale: float = 1, weight: str = "normal") -> float:
        font = require("matplotlib.font_manager", "plot").FontProperties(
            size=scale * self.size, weight=weight
        )
        ruler = require("matplotlib.textpath", "plot").text_to_path
        widths = [ruler.get_text_width_height_descent(x, font, False)[0] for x in text.split("\n")]
        # Hinting widens small text on a screen.
        return 1.06 * float(max(widths))

    def wrap(self, phrases: Sequence[str], width: float, most: int = 4, **font: Any) -> str:
        """Breaks between phrases, or else between words or letters. Ends in … after `most`."""
        lines, pending = [""], list(reversed(phrases))
        while pending and len(lines) <= most:
            piece = pending.pop()
            joined = f"{lines[-1]} {piece}" if lines[-1] else piece
            if self.measure(joined, **font) <= width or len(joined) <= 1:
                lines[-1] = joined
            elif " " in piece and self.measure(piece, **font) > width:
                pending += reversed(piece.split())
            elif lines[-1]:
                lines.append("")
                pending.append(piece)
            else:
                cut = 1
                while self.measure(piece[: cut + 1], **font) <= width:
                    cut += 1
                lines[-1:] = piece[:cut], ""
                pending.append(piece[cut:])
        if len(lines) > most:
            lines[most - 1 :] = [lines[most - 1][:-2] + "…"]
        return "\n".join(lines)

    def rows(self, texts: Sequence[Sequence[str]], width: float, height: float) -> list[str]:
        """The first texts, wrapped: as many as fit in rows of equal height, and at least one."""
        wrapped, most = [], int(np.clip(height / self.line, 1, 5))
        for phrases in texts:
            neat, tight = (self.wrap(form, width, most) for form in (phrases, [" ".join(phrases)]))
            # One tall row makes all of them tall, so past two lines a phrase may be broken.
            wrapped.append(tight if neat.count("\n") > max(1, tight.count("\n")) else neat)
        tallest = np.maximum.accumulate([text.count("\n") + 1.3 for text in wrapped]) * self.line
        return wrapped[: int(np.sum(tallest * np.arange(1, len(texts) + 1) <= height)) or 1]

    def heading(self, title: str, subtitle: str, legend: bool = False) -> None:
        """Takes the room at the top. It may be called again, once more is known."""
        self._title = self.wrap(title.split(), self.width, 2, scale=1.5, weight="bold")
        self._subtitle = self.wrap(subtitle.split(), self.width, 4)
        lines = 1.5 * (self._title.count("\n") + 1) + self._subtitle.count("\n") + 2.2
        top = (lines + 1.4 * legend) * self.line
        self.height += self._top - top
        self._top = top

    def frame(self, left: float = 0, right: float = 0, bottom: float = 0, top: float = 0) -> None:
        """Moves the axes in by these margins, and writes the heading above."""
        ax = self.ax
        self.width = max(self.width - left - right, self.line)
        self.height = max(self.height - bottom - top, self.line)
        corner = self._box.p0 + np.array([left, bottom]) / self._whole
        in_layout = ax.get_in_layout()
        ax.set_position([*corner, *(np.array([self.width, self.height]) / self._whole)])
        ax.set_in_layout(in_layout)

        rise = top + self._top - 1.5 * self.line * (self._title.count("\n") + 1)
        font = {"fontsize": 1.5 * self.size, "fontweight": "bold", "ha": "left", "va": "bottom"}
        title = ax.set_title(self._title, loc="center", x=0, y=1, **font, **_PLAIN)
        shift = require("matplotlib.transforms", "plot").ScaledTranslation
        title.set_transform(ax.transAxes + shift(-left / 72, rise / 72, ax.figure.dpi_scale_trans))
        self.text(self._subtitle, (0, 1), (-left, rise - 4), "axes fraction", va="top", alpha=MUTED)
        self._left = left

    def text(
        self,
        text: str,
        at: Sequence[float],
        offset: Sequence[float] = (0, 0),
        coordinates: Any = "data",
        **style: Any,
    ) -> None:
        style = {"va": "center", "fontsize": self.size, "gid": _GID, **_PLAIN, **style}
        self.ax.annotate(
            text, at, offset, coordinates, "offset points", annotation_clip=False, **style
        )

    def margin_text(
        self, text: str, row: float, offset: float, side: int = 0, **style: Any
    ) -> None:
        """Text level with a row, at an offset from the left (0) or right (1) of the axes."""
        self.text(text, (side, row), (offset, 0), ("axes fraction", "data"), **style)

    def legend(self) -> None:
        """In one line under the heading."""
        shift = require("matplotlib.transforms", "plot").ScaledTranslation
        self.ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            bbox_transform=self.ax.transAxes
            + shift(-self._left / 72, 4 / 72, self.ax.figure.dpi_scale_trans),
            ncols=4,
            frameon=False,
            fontsize=self.size,
            borderaxespad=0,
            borderpad=0,
            columnspacing=1.4,
            handlelength=1.4,
        )

    def percent_axis(self, name: str, label: str) -> None:
        self.value_axis(name, label, is_share=True)

    def value_axis(self, name: str, label: str, is_share: bool) -> None:
        ticker = require("matplotlib.ticker", "plot")
        axis, length = (self.ax.xaxis, self.width) if name == "x" else (self.ax.yaxis, self.height)
        form = percent if is_share else "{:,.12g}".format
        low, high = axis.get_view_interval()
        ends = ticker.MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
        room = max(3.5 * self.size, *(self.measure(form(end)) + self.size for end in ends))
        steps = int(np.clip(length / room, 1, 6))
        axis.set_major_locator(ticker.MaxNLocator(steps, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(lambda value, _: form(value + 0.0))
        axis.set_label_text(self.wrap([label], length + 4 * self.size, 1), size=self.size, **_PLAIN)
        axis.set_tick_params(labelsize=self.size, length=0, pad=0.7 * self.size)
        axis.grid(True, color="grey", alpha=0.2, linewidth=0.6)
        self.ax.set_axisbelow(True)
        self.ax.spines[:].set_visible(False)
