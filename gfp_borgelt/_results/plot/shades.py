"""Lift as a colour."""

from typing import Any

import numpy as np

from ..._errors import require


def shades(lift: Any) -> Any:
    """RGBA for each lift: palest at 1 or less, and darkest at the highest."""
    excess = np.maximum(np.nan_to_num(lift) - 1, 0)
    blues = require("matplotlib", "plot").colormaps["Blues"]
    return blues(0.15 + 0.75 * excess / (excess.max() or 1))


def ink_on(shade: Any) -> str:
    return "white" if np.dot(shade[:3], (0.3, 0.59, 0.11)) < 0.55 else "black"
