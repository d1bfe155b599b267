"""Find the grid that positions were rounded to. Its points are *ticks*."""

import numpy as np

from skconf._typing import FloatArray

# Fewer distinct values than this are no evidence of a grid.
MIN_TICKS = 5
# With fewer ties than this, a tick holds too few events to tilt a cell.
_MIN_TIED_SHARE = 0.1
# The share of the events that may be recorded more finely than the rest.
_STRAY_SHARE = 0.1
# How far, in steps, float32 or a short decimal may leave a value from its tick.
_TOLERANCE = 0.01


def rounding_step(ordered: FloatArray, noise: float, length: float) -> float:
    """The step of a grid that holds the events, or 0. Gaps up to `noise` are ties."""
    is_new = np.append(True, np.diff(ordered) > noise)
    if np.count_nonzero(is_new) > (1 - _MIN_TIED_SHARE) * len(ordered):
        return 0.0
    firsts = np.flatnonzero(is_new)
    ticks, sizes = ordered[firsts], np.diff(firsts, append=len(ordered))
    is_heap = sizes >= max(sizes.mean() / 2, 2)
    step = 0.0
    if sizes[~is_heap].sum() <= _STRAY_SHARE * len(ordered):
        step = _grid_step(ticks[is_heap])
    step = step or _grid_step(ticks)
    if step and abs(length / step - round(length / step)) < _TOLERANCE:
        return length / round(length / step)
    return step


def _grid_step(ticks: FloatArray) -> float:
    if len(ticks) < MIN_TICKS:
        return 0.0
    gaps = np.diff(ticks)
    steps = np.cumsum(np.rint(gaps / gaps[gaps < 1.1 * gaps.min()].mean()))
    step = (ticks[-1] - ticks[0]) / steps[-1]
    on_grid = np.abs((ticks[1:] - ticks[0]) / step - steps).max() < _TOLERANCE
    return float(step) if on_grid else 0.0


def tick_error(points: FloatArray, step: float, noise: float) -> float:
    """How far the positions are from the multiples of `step` that they stand for."""
    errors = np.abs(points - np.rint(points / step) * step)
    errors = errors[errors < _TOLERANCE * step]
    if 2 * len(errors) < len(points) or errors.max() <= noise:
        return 0.0
    # An edge within a millionth of a step of its tick is left where it is.
    return float(errors.max() + 2e-6 * step)
