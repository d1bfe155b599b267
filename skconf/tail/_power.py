"""The power transform that makes a tail look exponential (sections 2.3 and 2.5)."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from skconf._typing import FloatArray, IntArray

_MAX_STEPS = 200
# Newton's error after a step of this relative size is about its square.
_LAST_STEP = 1e-6


def box_cox(log_ratio: FloatArray, power: FloatArray) -> FloatArray:
    """(ratio^power - 1) / power, which is the logarithm at power 0."""
    # expm1 is several times faster than exprel, and exact for so small a power.
    power = np.maximum(power, 1e-100)
    return np.expm1(power * log_ratio) / power


def inverse_box_cox(value: FloatArray, power: float) -> FloatArray:
    """The ratio whose transform is `value`; 0 below the transform's range."""
    if power == 0:
        return np.exp(value)
    return np.exp(special.log1p(np.maximum(power * value, -1)) / power)


def shared_power(tops: Sequence[FloatArray]) -> FloatArray:
    """For each replicate, the power that solves equation 2.16, or 0 if none does.

    `tops` has an array for each sample: a row of descending positive values for
    each replicate. The equation asks that the excesses over the last value have an
    exponential's ratio of mean square to squared mean, on average over samples.
    """
    sizes = np.array([top.shape[1] for top in tops])
    # Zeros pad the shorter samples, and add nothing to any sum.
    excess = np.zeros((len(tops[0]), len(tops), sizes.max() - 1))
    for k, top in enumerate(tops):
        excess[:, k, : sizes[k] - 1] = np.log(top[:, :-1] / top[:, -1:])
    # In this unit the iteration is the same for Y and for any a Y^b.
    unit = excess[:, :, 0].max(axis=1)
    excess /= unit[:, None, None]

    gap, slope = _gap_and_slope(excess, excess * excess / 2, sizes)
    rows = np.flatnonzero(gap < -1e-7)
    power = np.zeros(len(excess))
    start = np.minimum(-gap[rows] / np.maximum(slope[rows], 1e-100), 50)
    power[rows] = _newton(excess[rows], sizes, start)
    return power / unit


def _newton(excess: FloatArray, sizes: FloatArray, start: FloatArray) -> FloatArray:
    """Newton's method, kept inside a bracket, on the rows not yet solved."""
    roots, power = start.copy(), start
    rows: IntArray = np.arange(len(start))
    low, high = np.zeros_like(start), np.full_like(start, np.inf)
    for _ in range(_MAX_STEPS):
        # Divided by each sample's largest term, so that nothing overflows.
        raised = excess * power[:, None, None]
        largest = raised[:, :, :1].copy()
        raised -= largest
        np.exp(raised, out=raised)
        derivative = raised * excess
        raised -= np.exp(-largest)
        gap, slope = _gap_and_slope(raised, derivative, sizes)

        low, high = np.where(gap < 0, power, low), np.where(gap < 0, high, power)
        step = power - gap / np.maximum(slope, 1e-100)
        ceiling = np.minimum(high, 8 * power)
        step = np.where((low <= step) & (step <= ceiling), step, (low + ceiling) / 2)
        roots[rows] = step
        going = np.abs(step - power) > _LAST_STEP * np.maximum(power, 0.01)
        if not going.any():
            break
        power = step
        if not going.all():
            rows, excess, power = rows[going], excess[going], power[going]
            low, high = low[going], high[going]
    return roots


def _gap_and_slope(
    values: FloatArray, derivative: FloatArray, sizes: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """log(mean moment ratio / 2), and its derivative given that of the values."""
    total = values.sum(axis=2)
    squares = np.einsum("rki,rki->rk", values, values)
    cross = np.einsum("rki,rki->rk", values, derivative)
    ratio = sizes * squares / total**2
    change = 2 * ratio * (cross / squares - derivative.sum(axis=2) / total)
    summed = ratio.sum(axis=1)
    return np.log(summed / (2 * len(sizes))), change.sum(axis=1) / summed
