"""One fitted sample's estimate and bounds, as monotone functions of p.

The tail model answers for p < m / n, and order statistics for the rest. Here the
tail of interest is always the upper one.
"""

import math
from collections.abc import Callable
from typing import TypedDict

import numpy as np

from skconf._typing import BoolArray, FloatArray
from skconf.tail._critical import REACHES, interpolate
from skconf.tail._design import QUADRATIC_METHODS, Design
from skconf.tail._exact import exact_multiplier
from skconf.tail._model import (
    ANCHOR,
    CURVATURE,
    SLOPE,
    extrapolate,
    to_data_axis,
)
from skconf.tail._order import order_bound, sample_quantile


class Sample(TypedDict):
    """All that is kept of one sample. A plain dict, so that pickles last."""

    method: str
    # In descending order, with ties as they were recorded.
    ordered: FloatArray
    resolution: float
    design: tuple[int, ...]
    # The level of each one-sided bound.
    level: float
    # Empty for the method "order".
    fit: FloatArray
    # t at `REACHES`, for the lower and the upper bound. None where t is exact.
    critical: FloatArray | None


def estimate(sample: Sample, p: FloatArray) -> FloatArray:
    """The point estimate, held at its peak where a quadratic tail turns down."""
    values = sample_quantile(sample["ordered"], p)
    in_tail, reach = _locate(sample, p)
    if in_tail.any():
        method, fit, design = sample["method"], sample["fit"], _design(sample)
        reach = np.minimum(reach, _turning_reach(sample))
        rising = np.maximum(extrapolate(method, design, fit, reach)[0], fit[ANCHOR])
        anchor = sample["ordered"][design.tail_size - 1]
        values[in_tail] = np.maximum(to_data_axis(method, fit, rising), anchor)
    return values


def estimate_error(sample: Sample, p: FloatArray) -> FloatArray:
    """A rough standard error of `estimate`."""
    ordered, (n, m, _) = sample["ordered"], sample["design"]
    factor = np.exp(np.sqrt((1 - p) / np.maximum(n * p, 1)))
    high = sample_quantile(ordered, p / factor)
    errors = (high - sample_quantile(ordered, np.minimum(p * factor, 1))) / 2
    in_tail, reach = _locate(sample, p)
    if in_tail.any():
        method, fit = sample["method"], sample["fit"]
        centre, scale = extrapolate(method, _design(sample), fit, reach)
        if method not in QUADRATIC_METHODS:
            scale = scale * np.sqrt(reach**2 / (m - 1) + 1 / m)
        # Downwards, since under a logarithm the step upwards can be without limit.
        high, low = to_data_axis(method, fit, np.array([centre, centre - scale]))
        errors[in_tail] = high - low
    return errors


def turning_probability(sample: Sample) -> float:
    """The p below which the fitted quadratic falls; 0 if it never does."""
    n, m, _ = sample["design"]
    return m / n * math.exp(-_turning_reach(sample))


def bound(sample: Sample, p: FloatArray, is_upper: bool) -> FloatArray:
    """A one-sided bound at each p. It does not depend on the other queries."""
    ordered, (n, m, _) = sample["ordered"], sample["design"]
    margin = sample["resolution"] / 2 * (1 if is_upper else -1)
    values = order_bound(ordered, np.append(p, m / n), sample["level"], is_upper)
    values, at_junction = values[:-1] + margin, values[-1] + margin
    if sample["method"] == "order":
        return values

    # A very short tail can begin where order statistics already bound nothing.
    # The model's first bound then serves, being one for a rarer quantile.
    in_tail, reach = _locate(sample, p, also=values == np.inf)
    floor = min(at_junction, ordered[0] + margin)
    modelled = _model_bound(sample, np.minimum(reach, REACHES[-1]), is_upper)
    if is_upper:
        modelled[reach > REACHES[-1]] = np.inf
    else:
        # The larger of two lower bounds misses more often than either. So the model
        # takes over only once the floor has all but stopped missing.
        modelled[reach < 0.8 / math.sqrt(m)] = -np.inf
    values[in_tail] = np.maximum(modelled, floor)
    return values


def _model_bound(sample: Sample, reach: FloatArray, is_upper: bool) -> FloatArray:
    method, fit, design = sample["method"], sample["fit"], _design(sample)
    critical = sample["critical"]
    if critical is None:
        level = sample["level"] if is_upper else 1 - sample["level"]
        multipliers = [exact_multiplier(*design[:2], at, level) for at in reach]
        values = fit[ANCHOR] + np.array(multipliers) * fit[SLOPE]
        return to_data_axis(method, fit, values)

    def formula(at: FloatArray) -> FloatArray:
        centre, scale = extrapolate(method, design, fit, at)
        with np.errstate(over="ignore"):
            return centre + interpolate(critical[int(is_upper)], at) * scale

    return to_data_axis(method, fit, _running_maximum(formula, reach))


def _running_maximum(
    curve: Callable[[FloatArray], FloatArray], reach: FloatArray
) -> FloatArray:
    """`curve` at `reach`, kept between its running maxima at the nearest nodes."""
    values = curve(np.concatenate([REACHES, reach]))
    peaks = np.maximum.accumulate(values[: len(REACHES)])
    right = np.maximum(np.searchsorted(REACHES, reach), 1)
    return np.clip(values[len(REACHES) :], peaks[right - 1], peaks[right])


def _locate(
    sample: Sample, p: FloatArray, also: BoolArray | bool = False
) -> tuple[BoolArray, FloatArray]:
    """Which queries the tail model answers, and their log(m / (n p))."""
    n, m, _ = sample["design"]
    in_tail = (p < m / n) | also
    return in_tail, np.maximum(math.log(max(m, 1) / n) - np.log(p[in_tail]), 0)


def _turning_reach(sample: Sample) -> float:
    fit, (n, m, _) = sample["fit"], sample["design"]
    if sample["method"] == "order" or fit[CURVATURE] >= 0:
        return math.inf
    return max(-fit[SLOPE] / fit[CURVATURE] - math.log(n / m), 0)


def _design(sample: Sample) -> Design:
    return Design(*sample["design"])
