"""Find the step that data were rounded to."""

import math
from typing import Any

import numpy as np
from scipy import special

from skconf._typing import BoolArray, FloatArray
from skconf._validation._axis import Axis, length_on_axis


def read_resolution(
    resolution: Any,
    ordered: FloatArray,
    axis: Axis | None = None,
    *,
    heaps: bool = True,
) -> float:
    """The `resolution` argument as a float, for data sorted in ascending order."""
    if isinstance(resolution, str) and resolution == "auto":
        return infer_resolution(ordered, heaps=heaps)
    axis = axis or Axis(kind="number", origin=0, zone=None)
    step = length_on_axis(resolution, axis, "resolution")
    if step < 0:
        raise ValueError(
            f"resolution={resolution!r} is negative. Pass the rounding step, or 0."
        )
    return step


def infer_resolution(ordered: FloatArray, *, heaps: bool) -> float:
    """The rounding step that explains the ties, or 0 if there are none.

    On a grid, about as many neighbours are one step apart as values are tied. The
    smallest gap would be fooled by a few values recorded more finely, so take the
    gap that a quarter of that number reach. It is never below the smallest. With
    `heaps`, where many values were recorded more coarsely, their step is the answer.
    """
    gaps = np.diff(ordered)
    if gaps.all():
        return 0.0
    distinct = ordered[np.concatenate([[True], gaps > 0])]
    spread = distinct[3 * len(distinct) // 4] - distinct[len(distinct) // 4]
    # Arithmetic on rounded data (0.3 - 0.1 against 0.2) leaves ties slightly apart.
    tied = gaps <= np.maximum(1e-8 * spread, 2 * np.spacing(np.abs(ordered[1:])))
    steps = gaps[~tied]
    if len(steps) == 0:
        raise ValueError(
            f"X is constant: all {len(ordered):,} values are equal, so their rounding "
            "step cannot be read from them. Pass it as resolution=..."
        )
    runs = np.flatnonzero(np.diff(tied, prepend=False, append=False))
    first, last = runs[::2], runs[1::2]
    rank = min(math.ceil(len(first) / 4), len(steps)) - 1
    step = np.partition(steps, rank)[rank]
    # Average out floating-point error, and steps such as 1/60 written as decimals.
    step = steps[np.abs(steps - step) <= 0.1 * step].mean()
    if heaps:
        # Fewer ties than this are too few to pass for a peak.
        is_large = last - first + 1 >= max(4, len(ordered) ** (1 / 3) / 2)
        step = _coarsest_step(ordered, ordered[first[is_large]], step)
    return float(f"{step:.12g}")


def _coarsest_step(ordered: FloatArray, heaps: FloatArray, step: float) -> float:
    """Widen the step while a row of tied values stands out at it, like a comb's teeth.

    Mixed precision, significant figures and the logarithms of rounded values do that.
    """
    while len(heaps := heaps[_stands_out(ordered, heaps, step)]) >= 3:
        gaps = np.sort(np.diff(heaps))
        rank = len(gaps) // 4
        # Scattered atoms make no row; one with a tooth missing does.
        if gaps[rank] < 1.5 * step or gaps[rank + 1] > 2.5 * gaps[rank]:
            break
        step = np.median(gaps[np.abs(gaps - gaps[rank]) <= 0.1 * gaps[rank]])
    return step


def _stands_out(ordered: FloatArray, values: FloatArray, step: float) -> BoolArray:
    """Whether each value's cell holds far more than the level ground beside it."""
    # Off centre, since values on a finer grid can lie half a step away.
    edges = values + step * (np.arange(-2, 4)[:, np.newaxis] - 0.499)
    counts = np.diff(np.searchsorted(ordered, edges), axis=0)
    own, near, far = counts[2], counts[1] + counts[3], counts[0] + counts[4]
    chance = special.bdtrc(own - 1, own + near + far, 1 / 5)
    # A narrow mode spills into the next cells, and a heap does not.
    is_level = near - far <= 2 * np.sqrt(near + far)
    higher = np.maximum(counts[1], counts[3])
    is_peak = own - higher >= 2 * np.sqrt(own + higher)
    return is_peak & is_level & (chance * len(values) < 0.1)
