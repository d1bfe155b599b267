"""The power transform that makes a tail look exponential (sections 2.3 and 2.5)."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from skconf._typing import FloatArray, IntArray

_MAX_STEPS = 200
# Newton's error after a step of this relative size is about its square.
_LAST_STEP = 1e-6
_LAST_SIMULATED_STEP = 2e-2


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


def shared_power(
    tops: Sequence[FloatArray], ranks: Sequence[IntArray] | None = None
) -> FloatArray:
    """For each replicate, the power that solves equation 2.16, or 0 if none does.

    `tops` has an array for each sample: a row of descending positive values for
    each replicate. The equation asks that the excesses over the last value have an
    exponential's ratio of mean square to squared mean, on average over samples.

    Simulated samples come with the `ranks` of their columns, which may skip some.
    Their sums are taken by the trapezoid rule, and their powers to three digits.
    """
    tolerance = _LAST_STEP if ranks is None else _LAST_SIMULATED_STEP
    if ranks is None:
        ranks = [np.arange(1, top.shape[1] + 1) for top in tops]
    sizes = np.array([own[-1] for own in ranks])
    # Zeros pad the shorter samples, and add nothing to any sum.
    weights = np.zeros((len(tops), max(map(len, ranks)) - 1))
    excess = np.zeros((len(tops[0]), *weights.shape))
    for k, (top, own) in enumerate(zip(tops, ranks, strict=True)):
        weights[k, : len(own) - 1] = (own[1:] - np.append(0, own[:-2])) / 2
        np.log(top[:, :-1] / top[:, -1:], out=excess[:, k, : len(own) - 1])
    # In this unit the iteration is the same for Y and for any a Y^b.
    unit = excess[:, :, 0].max(axis=1)
    excess /= unit[:, None, None]

    gap, slope = _gap_and_slope(excess, excess * excess / 2, weights, sizes)
    rows = np.flatnonzero(gap < -1e-7)
    power = np.zeros(len(excess))
    start = np.minimum(-gap[rows] / np.maximum(slope[rows], 1e-100), 50)
    power[rows] = _newton(excess[rows], weights, sizes, start, tolerance)
    return power / unit


def _newton(
    excess: FloatArray,
    weights: FloatArray,
    sizes: IntArray,
    start: FloatArray,
    tolerance: float,
) -> FloatArray:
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
        gap, slope = _gap_and_slope(raised, derivative, weights, sizes)

        low, high = np.where(gap < 0, power, low), np.where(gap < 0, high, power)
        step = power - gap / np.maximum(slope, 1e-100)
        ceiling = np.minimum(high, 8 * power)
        step = np.where((low <= step) & (step <= ceiling), step, (low + ceiling) / 2)
        roots[rows] = step
        going = np.abs(step - power) > tolerance * np.maximum(power, 0.01)
        if not going.any():
            break
        power = step
        if not going.all():
            rows, excess, power = rows[going], excess[going], power[going]
            low, high = low[going], high[going]
    return roots


def _gap_and_slope(
    values: FloatArray, derivative: FloatArray, weights: FloatArray, sizes: IntArray
) -> tuple[FloatArray, FloatArray]:
    """log(mean moment ratio / 2), and its derivative given that of the values."""
    weighted = values * weights
    total = np.einsum("rki->rk", weighted)
    squares = np.einsum("rki,rki->rk", weighted, values)
    cross = np.einsum("rki,rki->rk", weighted, derivative)
    drift = np.einsum("rki,ki->rk", derivative, weights)
    ratio = sizes * squares / total**2
    change = 2 * ratio * (cross / squares - drift / total)
    summed = ratio.sum(axis=1)
    return np.log(summed / (2 * len(sizes))), change.sum(axis=1) / summed
