"""Estimate the tail heaviness H of section 3, near the upper decile.

H is the slope, in z = log(1/p), of the logarithm of the quantile's derivative. The
scaled spacings are roughly exponential with that derivative as their mean, so H is
the slope of their log-linear regression on the expected z.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import optimize

from skconf._typing import FloatArray
from skconf.tail._quadratic import expected_exponentials, scaled_spacings
from skconf.tail._sample import Sample, size_of
from skconf.tail._ties import spread_top

_STEEPEST = 20.0
# A larger sample is thinned to this size, at which the error is about 0.002.
_LARGEST = 2**21


def common_heaviness(samples: Sequence[Sample], seed: int) -> tuple[float, float]:
    """`fit_heaviness` on each sample's upper part."""
    samples = [_thinned(sample) for sample in samples]
    tops = [spread_top(s, _window(s), seed, k) for k, s in enumerate(samples)]
    return fit_heaviness(tops, [size_of(sample) for sample in samples])


def _thinned(sample: Sample) -> Sample:
    if (n := size_of(sample)) <= _LARGEST:
        return sample
    thinned = sample.copy()
    thinned["ranks"] = np.rint(sample["ranks"] * (_LARGEST / n)).astype(np.int64)
    return thinned


def _window(sample: Sample) -> int:
    """How many of the largest values to use: those whose z averages log(10)."""
    n = size_of(sample)
    count = max(round(math.e * n / 10), min(30, round(0.6 * n)), 1)
    # A pile at the minimum, such as dry days, is no part of the tail.
    return min(count, int(sample["ranks"][-2:-1].sum()))


def fit_heaviness(
    tops: Sequence[FloatArray], sizes: Sequence[int]
) -> tuple[float, float]:
    """The samples' common H, and its standard error if their tails are exponential.

    Both are NaN if no sample has enough distinct values.
    """
    parts = []
    for top, n in zip(tops, sizes, strict=True):
        spacings = scaled_spacings(top)
        if np.count_nonzero(spacings) >= 3:
            z = expected_exponentials(n, len(spacings))
            parts.append((z - z.mean(), spacings / spacings.max()))

    def likelihood_slope(heaviness: float) -> float:
        total = 0.0
        for z, spacings in parts:
            residuals = spacings * np.exp(-heaviness * z)
            total += len(z) * (residuals @ z) / residuals.sum()
        return total

    if not likelihood_slope(-_STEEPEST) > 0 > likelihood_slope(_STEEPEST):
        return math.nan, math.nan
    heaviness = optimize.brentq(likelihood_slope, -_STEEPEST, _STEEPEST, xtol=1e-8)
    return heaviness, 1 / math.sqrt(sum(z @ z for z, _ in parts))


def standard_error(heaviness: float, at_zero: float) -> float:
    """The error grows with H, as that of a generalized Pareto shape does."""
    return at_zero * (1 + max(heaviness, 0))
