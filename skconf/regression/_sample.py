"""Read (X, y), and put it in the order and orientation that the algorithms expect."""

import zlib
from typing import NamedTuple

import numpy as np

from skconf._calibration import side_stream
from skconf._typing import Data, FloatArray
from skconf._validation import Axis, as_numbers, check_same_length, read_axis, refuse

MAX_SAMPLES = 1_000_000
# Slopes, and their products with lengths, must not overflow.
_MAX_MAGNITUDE = 1e60
_MAX_SLOPE = 1e150


class Sample(NamedTuple):
    """Points sorted by x, mirrored so that the curve is convex or increasing."""

    x: FloatArray
    y: FloatArray
    # The chance that a point lies under the mirrored curve.
    quantile: float
    # What the user's x and y were multiplied by.
    signs: tuple[int, int]
    axis: Axis


def read_sample(
    X: Data, y: Data, shape: str, monotone: str | None, quantile: float, seed: int
) -> Sample:
    x, axis = read_axis(X)
    y = as_numbers(y, "y")
    check_same_length(X=x, y=y)
    if len(x) > MAX_SAMPLES:
        raise ValueError(
            f"X has {len(x):,} rows, past the limit of {MAX_SAMPLES:,}. Fit a random "
            "subsample: the level holds for it too."
        )
    for name, values in (("X", x), ("y", y)):
        problem = f"beyond {_MAX_MAGNITUDE:g} in size"
        remedy = "Change the unit, or drop rows that hold a code for missing."
        refuse(np.abs(values) > _MAX_MAGNITUDE, values, name, problem, remedy)
    if len(x) > 1 and x.min() == x.max():
        raise ValueError(
            f"X is constant: all {len(x):,} values are equal, so they trace no curve. "
            "Pass a column that varies, or use scipy.stats.quantile_test for an "
            "interval at this one value."
        )

    y_sign = -1 if shape in ("concave", "decreasing") else 1
    x_sign = {None: 1, "increasing": y_sign, "decreasing": -y_sign}[monotone]
    x, y = _sort_with_shuffled_ties(x, y_sign * y, seed)
    if shape in ("convex", "concave"):
        _check_slopes(x, y)
    return Sample(
        x_sign * x[::x_sign],
        y[::x_sign].copy(),
        float(quantile if y_sign > 0 else 1 - quantile),
        (x_sign, y_sign),
        axis,
    )


def spread_of(y: FloatArray) -> float:
    """A positive scale that outliers and ties leave alone."""
    deviations = np.abs(y - np.sort(y)[len(y) // 2])
    deviations = np.sort(deviations[deviations > 0])
    return float(
        deviations[len(deviations) // 2] if len(deviations) else abs(y[0]) or 1
    )


def _check_slopes(x: FloatArray, y: FloatArray) -> None:
    gaps = np.diff(x)
    least = gaps[gaps > 0].min(initial=np.inf)
    if least < (np.ptp(y) + spread_of(y)) / _MAX_SLOPE:
        raise ValueError(
            f"X has values only {least:.3g} apart, so that slopes between the points "
            f"can pass {_MAX_SLOPE:g}. Round X, or change its unit."
        )


def _sort_with_shuffled_ties(
    x: FloatArray, y: FloatArray, seed: int
) -> tuple[FloatArray, FloatArray]:
    """Sort by x, with ties in a random order that ignores the order of the rows."""
    order = np.lexsort((y, x))
    x, y = x[order], y[order]
    middles = (np.searchsorted(x, x) + np.searchsorted(x, x, "right")) // 2
    offsets = y - y[middles]
    if not offsets.any():
        return x, y
    # One fixed shuffle of sorted values is not random: an unlucky seed would put low
    # values side by side in every sample of a design. So the stream also depends on
    # a digest of y. Its cells are coarse, with edges at irrational ratios, to survive
    # a change of units; their scale is robust, or one outlier would blank it.
    spread = spread_of(offsets)
    cells = np.rint(np.pi * offsets.clip(-10 * spread, 10 * spread) / spread)
    digest = zlib.crc32(cells.astype(np.int8).tobytes())
    shuffle = side_stream(seed, digest).permutation(len(x))
    return x, y[np.lexsort((shuffle, x))]
