"""Find the step that data were rounded to."""

import math
from typing import Any

import numpy as np

from skconf._typing import FloatArray
from skconf._validation._axis import Axis, length_on_axis


def read_resolution(
    resolution: Any, ordered: FloatArray, axis: Axis | None = None
) -> float:
    """The `resolution` argument as a float, for data sorted in ascending order."""
    if isinstance(resolution, str) and resolution == "auto":
        return infer_resolution(ordered)
    axis = axis or Axis(kind="number", origin=0, zone=None)
    step = length_on_axis(resolution, axis, "resolution")
    if step < 0:
        raise ValueError(
            f"resolution={resolution!r} is negative. Pass the rounding step, or 0."
        )
    return step


def infer_resolution(ordered: FloatArray) -> float:
    """The rounding step that explains the ties, or 0 if there are none.

    On a grid, about as many neighbours are one step apart as values are tied. The
    smallest gap would be fooled by a few values recorded more finely, so take the
    gap that a quarter of that number reach. It is never below the smallest.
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
    n_tied_values = np.count_nonzero(np.diff(tied.view(np.int8), prepend=0) == 1)
    rank = min(math.ceil(n_tied_values / 4), len(steps)) - 1
    step = np.partition(steps, rank)[rank]
    # Average out floating-point error, and steps such as 1/60 written as decimals.
    return float(f"{steps[np.abs(steps - step) <= 0.1 * step].mean():.12g}")
