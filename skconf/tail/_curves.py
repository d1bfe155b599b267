"""One fitted sample's estimate and bounds, as monotone functions of p.

The tail model answers for p < m / n, and order statistics for the rest. Here the
tail of interest is always the upper one.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from skconf._typing import BoolArray, FloatArray
from skconf.tail._critical import REACHES, interpolate
from skconf.tail._design import QUADRATIC_METHODS, Design
from skconf.tail._exact import exact_multipliers
from skconf.tail._model import (
    ANCHOR,
    CURVATURE,
    SLOPE,
    extrapolate,
    to_data_axis,
)
from skconf.tail._order import order_bound, sample_quantile
from skconf.tail._pareto import posterior_quantile
from skconf.tail._sample import Sample, at_ranks

# The chance that a normal law falls a standard deviation short of its mean.
_ONE_ERROR_BELOW = 0.1587
# The share of the error that `max_heaviness` may add, where it is true.
_SHARE_OF_CEILING = 0.2
# Short of this reach, a fit with too heavy a shape lies below the truth, not above.
_CROSSING_REACH = 2.0
# While so many observations are expected past it, the data bound a quantile well.
_SHARP_COUNT = 10


def estimate(sample: Sample, p: FloatArray) -> FloatArray:
    """The point estimate, held at its peak where a quadratic tail turns down."""
    values = sample_quantile(sample, p)
    in_tail, reach = _locate(sample, p)
    if not in_tail.any():
        return values
    method, fit, design = sample["method"], sample["fit"], _design(sample)
    if method == "gpd":
        modelled = _from_posterior(sample, reach, 0.5, is_bound=False)
    else:
        reach = np.minimum(reach, _turning_reach(sample))
        rising = np.maximum(extrapolate(method, design, fit, reach)[0], fit[ANCHOR])
        modelled = to_data_axis(method, fit, rising)
    values[in_tail] = np.maximum(modelled, at_ranks(sample, design.tail_size))
    return values


def estimate_error(sample: Sample, p: FloatArray, centre: FloatArray) -> FloatArray:
    """A rough standard error of `centre`, the estimate at p."""
    n, m, _ = sample["design"]
    factor = np.exp(np.sqrt((1 - p) / np.maximum(n * p, 1)))
    high = sample_quantile(sample, p / factor)
    errors = (high - sample_quantile(sample, np.minimum(p * factor, 1))) / 2
    in_tail, reach = _locate(sample, p)
    # Downwards, since on a heavy tail the step upwards can be without limit.
    method, fit = sample["method"], sample["fit"]
    if method == "gpd":
        low = _from_posterior(sample, reach, _ONE_ERROR_BELOW, is_bound=False)
        errors[in_tail] = centre[in_tail] - low
    elif in_tail.any():
        middle, scale = extrapolate(method, _design(sample), fit, reach)
        if method not in QUADRATIC_METHODS:
            scale = scale * np.sqrt(reach**2 / (m - 1) + 1 / m)
        high, low = to_data_axis(method, fit, np.array([middle, middle - scale]))
        errors[in_tail] = high - low
    return errors


def turning_probability(sample: Sample) -> float:
    """The p below which the fitted quadratic falls; 0 if it never does."""
    n, m, _ = sample["design"]
    return m / n * math.exp(-_turning_reach(sample))


def bound(sample: Sample, p: FloatArray, is_upper: bool) -> FloatArray:
    """A one-sided bound at each p. It does not depend on the other queries."""
    if sample["method"] == "gpd" and not is_upper:
        # It comes from another model, and must not cross this one's estimate.
        return np.minimum(bound(sample["inward"], p, False), estimate(sample, p))
    n, m, _ = sample["design"]
    margin = sample["resolution"] / 2 * (1 if is_upper else -1)
    values = order_bound(sample, np.append(p, m / n), is_upper)
    values, at_junction = values[:-1] + margin, values[-1] + margin
    if sample["method"] == "order":
        return values

    # A very short tail can begin where order statistics already bound nothing.
    # The model's first bound then serves, being one for a rarer quantile.
    in_tail, reach = _locate(sample, p, also=values == np.inf)
    floor = at_junction
    if sample["method"] == "gpd":
        # Real tails have bumps, so hold to order statistics while they are sharp.
        held = np.maximum(p[in_tail], min(_SHARP_COUNT, m) / n)
        floor = order_bound(sample, held, is_upper) + margin
    floor = np.minimum(floor, sample["ordered"][0] + margin)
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
    if method == "gpd":
        # Half a step more covers the recorded quantile as well as the true one.
        upper = _from_posterior(sample, reach, sample["level"], is_bound=True)
        return upper + sample["resolution"] / 2
    if critical is None:
        level = sample["level"] if is_upper else 1 - sample["level"]
        values = fit[ANCHOR] + exact_multipliers(*design[:2], reach, level) * fit[SLOPE]
        return to_data_axis(method, fit, values)

    def formula(at: FloatArray) -> FloatArray:
        centre, scale = extrapolate(method, design, fit, at)
        with np.errstate(over="ignore"):
            return centre + interpolate(critical[int(is_upper)], at) * scale

    return to_data_axis(method, fit, _running_maximum(formula, reach))


def _from_posterior(
    sample: Sample, reach: FloatArray, level: float, is_bound: bool
) -> FloatArray:
    """The posterior quantile, or that of the heaviest allowed tail if it is lower."""
    n, rank, _ = sample["design"]
    free = partial(posterior_quantile, sample["posterior"], n, rank, is_bound=is_bound)
    if "heaviest" not in sample:
        return free(reach, level)
    strict = 1 - _SHARE_OF_CEILING * (1 - level) if is_bound else level
    ceiling = posterior_quantile(sample["heaviest"], n, rank, reach, strict, is_bound)
    floor = free(np.minimum(reach, _CROSSING_REACH), level)
    return np.minimum(free(reach, level), np.maximum(ceiling, floor))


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
    if sample["method"] not in QUADRATIC_METHODS or fit[CURVATURE] >= 0:
        return math.inf
    return max(-fit[SLOPE] / fit[CURVATURE] - math.log(n / m), 0)


def _design(sample: Sample) -> Design:
    return Design(*sample["design"])
