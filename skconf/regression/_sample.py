"""Read (X, y), and put it in the order and orientation that the algorithms expect."""

from typing import NamedTuple

import numpy as np

from skconf._recording import check_total, read_counts
from skconf._typing import BoolArray, Data, FloatArray, IntArray
from skconf._validation import (
    Axis,
    as_numbers,
    check_same_length,
    precision_of,
    read_axis,
    refuse,
)

MAX_ROWS = 1_000_000
# The sign test goes through every observation; the intervals only through the rows.
MAX_TOTALS = {"sign-test": 1_000_000, "intervals": 1_000_000_000}
# Slopes, and their products with lengths, must not overflow.
_MAX_MAGNITUDE = 1e60
_MAX_SLOPE = 1e150


class Sample(NamedTuple):
    """Distinct points sorted by x, mirrored so that the curve is convex or rising."""

    x: FloatArray
    y: FloatArray
    # How often each point occurs.
    weights: IntArray
    # The number of observations at each distinct x.
    counts: IntArray
    # The chance that a point lies under the mirrored curve.
    quantile: float
    # What the user's x and y were multiplied by.
    signs: tuple[int, int]
    axis: Axis
    # The relative error that a short float type has left in x and in y, or 0.
    blur: tuple[float, float]

    def observations(self) -> tuple[FloatArray, FloatArray]:
        return self.x.repeat(self.weights), self.y.repeat(self.weights)

    def y_range(self, estimate: FloatArray) -> tuple[FloatArray, FloatArray]:
        """How low and how high each observation may lie, given its blur.

        Else rounding would move points on a line to one side of it. An error in x
        counts as one in y, by the steepest slope of the `estimate` nearby.
        """
        x, y = self.observations()
        if not any(self.blur):
            return y, y
        knots, heights = estimate
        slopes = np.pad(np.abs(np.diff(heights) / np.diff(knots)), (1, 2))
        piece = np.searchsorted(knots, x)
        slope = np.maximum(slopes[piece], slopes[piece + 1])
        # A value near 0 may be the difference of two ordinary ones.
        x_size, y_size = (np.abs(v) + np.median(np.abs(v)) for v in (x, y))
        doubt = 2 * (self.blur[0] * slope * x_size + self.blur[1] * y_size)
        return y - doubt, y + doubt


def read_sample(
    X: Data,
    y: Data,
    sample_weight: Data,
    shape: str,
    monotone: str | None,
    quantile: float,
    method: str = "sign-test",
) -> Sample:
    x, axis = read_axis(X)
    responses = as_numbers(y, "y")
    check_same_length(X=x, y=responses)
    precisions, y = (precision_of(X), precision_of(y)), responses
    weights = read_counts(sample_weight, x)
    if (rows := np.count_nonzero(weights)) > MAX_ROWS:
        raise ValueError(
            f"X has {rows:,} rows, past the limit of {MAX_ROWS:,}. Fit a random "
            "subsample: the level holds for it too."
        )
    check_total(weights, MAX_TOTALS[method], f"the {method.replace('-', ' ')}")
    for name, values in (("X", x), ("y", y)):
        problem = f"beyond {_MAX_MAGNITUDE:g} in size"
        remedy = "Change the unit, or drop rows that hold a code for missing."
        is_huge = (np.abs(values) > _MAX_MAGNITUDE) & (weights > 0)
        refuse(is_huge, values, name, problem, remedy)

    y_sign = -1 if shape in ("concave", "decreasing") else 1
    x_sign = {None: 1, "increasing": y_sign, "decreasing": -y_sign}[monotone]
    x, y, weights = _distinct_points(x_sign * x, y_sign * y, weights)
    if weights.sum() > 1 and x[0] == x[-1]:
        raise ValueError(
            f"X is constant: all {weights.sum():,} values are equal, so they trace no "
            "curve. Pass a column that varies, or use scipy.stats.quantile_test for an "
            "interval at this one value."
        )
    if shape in ("convex", "concave"):
        _check_slopes(x, y)
    return Sample(
        x,
        y,
        weights,
        np.add.reduceat(weights, np.flatnonzero(is_new(x))),
        float(quantile if y_sign > 0 else 1 - quantile),
        (x_sign, y_sign),
        axis,
        (_blur(x, precisions[0]), _blur(y, precisions[1])),
    )


def is_new(values: FloatArray) -> BoolArray:
    """Where a value differs from the one before."""
    return np.append(True, values[1:] != values[:-1])


def spread_of(y: FloatArray) -> float:
    """A positive scale that outliers and ties leave alone."""
    deviations = np.abs(y - np.sort(y)[len(y) // 2])
    deviations = np.sort(deviations[deviations > 0])
    return float(
        deviations[len(deviations) // 2] if len(deviations) else abs(y[0]) or 1
    )


def _distinct_points(
    x: FloatArray, y: FloatArray, weights: IntArray
) -> tuple[FloatArray, FloatArray, IntArray]:
    """The one form of a sample, however its rows are ordered, repeated or counted."""
    present = np.flatnonzero(weights)
    order = present[np.lexsort((y[present], x[present]))]
    x, y = x[order], y[order]
    firsts = np.flatnonzero(is_new(x) | is_new(y))
    return x[firsts], y[firsts], np.add.reduceat(weights[order], firsts)


def _blur(values: FloatArray, precision: float) -> float:
    """The precision of a short float type, unless its values have digits to spare."""
    largest = np.abs(values).max()
    if precision <= np.finfo(float).eps or largest == 0:
        return 0.0
    places = int(np.floor(-np.log10(precision * largest))) - 1
    return 0.0 if np.array_equal(values.round(places), values) else precision


def _check_slopes(x: FloatArray, y: FloatArray) -> None:
    gaps = np.diff(x)
    least = gaps[gaps > 0].min(initial=np.inf)
    if least < (np.ptp(y) + spread_of(y)) / _MAX_SLOPE:
        raise ValueError(
            f"X has values only {least:.3g} apart, so that slopes between the points "
            f"can pass {_MAX_SLOPE:g}. Round X, or change its unit."
        )
