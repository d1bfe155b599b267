"""The points at which a band is drawn, or compared with a curve."""

import numpy as np

from skconf._typing import FloatArray
from skconf._validation import Axis, tick_of


def probes(
    data: FloatArray, breaks: FloatArray, axis: Axis, margin: float
) -> FloatArray:
    """Both sides of every break, and a grid over sorted data and `margin` beyond."""
    low, high = data[0], data[-1]
    reach = margin * (high - low or 1.0)
    grid = np.linspace(low - reach, high + reach, 2_000)
    breaks = breaks[np.isfinite(breaks)]
    # Times are handed to curves in whole ticks.
    hair = np.maximum(4 * np.spacing(np.abs(breaks)), max(2 * tick_of(axis), 1e-300))
    x = np.unique(np.r_[grid, breaks - hair, breaks + hair])
    return x[(grid[0] <= x) & (x <= grid[-1])]
