"""The critical value of the largest score: computed for small n, else simulated."""

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy import optimize, stats

from skconf._calibration import conservative_quantile, draws_for_level, simulate
from skconf._typing import FloatArray
from skconf.distribution._ranks import lower_limits, penalty, scores

# The recursion takes n steps, and resolves chances of error down to about 1e-10.
MAX_EXACT = 10_000
_LEAST_EXACT_ERROR = 1e-7
_TOLERANCE = 1e-3
# The share of the error that pays for the ranks which the simulation skips.
_SKIPPED_SHARE = 1e-3


def critical_value(n: int, level: float, n_simulations: int, **options: Any) -> float:
    """A value that the largest of n scores stays under with probability `level`."""
    if n <= MAX_EXACT and 1 - level >= _LEAST_EXACT_ERROR:
        return _solve(n, level)
    risk = _SKIPPED_SHARE * (1 - level)
    draws = simulate(
        largest_scores,
        n,
        risk,
        max(2 * level - 1.02, 0),
        n_simulations=draws_for_level(n_simulations, level + risk),
        chunk_size=1000,
        **options,
    )
    return conservative_quantile(draws, level + risk)


@lru_cache(maxsize=512)
def _solve(n: int, level: float) -> float:
    @cache
    def excess(critical: float) -> float:
        return math.log(max(1 - coverage(n, critical), 1e-15) / (1 - level))

    if excess(0.0) <= 0:
        return 0.0
    # Each of the 2 n limits fails with probability at most exp(-critical).
    ample = math.log(2 * n / (1 - level))
    return optimize.brentq(excess, 0.0, ample, xtol=_TOLERANCE) + _TOLERANCE


def coverage(n: int, critical: float) -> float:
    """The chance that all n order statistics keep within their limits.

    They are the jumps of a Poisson process that ends at n. Its count is followed from
    limit to limit up to 1/2; the other half is the mirror image.
    """
    lower = lower_limits(np.arange(1, n + 1), n, critical)
    upper = 1 - lower[::-1]
    stops = np.union1d(lower, upper)
    stops = np.append(stops[stops < 0.5], 0.5)
    least, most = np.searchsorted(upper, stops, "right"), np.searchsorted(lower, stops)
    # Leaving out longer jumps can only lower the result.
    jumps = stats.poisson.pmf(np.arange(24), n * np.diff(stops, prepend=0)[:, None])
    chances, first = np.ones(1), 0
    for jump, low, high in zip(jumps, least.tolist(), most.tolist(), strict=True):
        chances, first = np.convolve(chances, jump)[low - first : high + 1 - first], low
        if not len(chances):
            return 0.0
    half = np.zeros(n + 1)
    half[first : first + len(chances)] = chances
    return float(half @ half[::-1] / stats.poisson.pmf(n, n))


def largest_scores(
    rng: np.random.Generator, size: int, n: int, risk: float, floor_level: float
) -> FloatArray:
    """Draw the largest of n scores, at a cost that grows as log n.

    Each gap between drawn ranks is halved until it cannot hold the largest score,
    which fails with probability at most `risk`. Only an upper quantile is wanted, so
    draws under their own `floor_level` quantile are raised to it and not pursued.
    """
    largest = np.full(size, -np.inf)
    # A gap belongs to one draw, and has a rank and its value at either end.
    draw, i, j = np.arange(size), np.zeros(size), np.full(size, n + 1.0)
    low: FloatArray = np.zeros(size)
    high: FloatArray = np.ones(size)
    while len(draw):
        k = np.floor((i + j) / 2)
        u = low + (high - low) * rng.beta(k - i, j - k)
        np.maximum.at(largest, draw, scores(k, n, u))
        largest = np.maximum(largest, np.sort(largest)[int(floor_level * size)])
        draw, i, j = np.append(draw, draw), np.append(i, k), np.append(k, j)
        low, high = np.append(low, u), np.append(u, high)
        ceiling = _ceiling(i, j, low, high, n, risk)
        kept = np.flatnonzero((j - i > 1) & (ceiling > largest[draw]))
        draw, i, j, low, high = draw[kept], i[kept], j[kept], low[kept], high[kept]
    return largest


def _ceiling(
    i: FloatArray, j: FloatArray, low: FloatArray, high: FloatArray, n: int, risk: float
) -> FloatArray:
    """What no score between ranks i and j passes, but for the gap's share of `risk`."""
    first, last, inside = i / (n + 1), j / (n + 1), j - i - 1
    start, end = np.minimum(first, low), np.maximum(last, high)
    with np.errstate(divide="ignore", invalid="ignore"):
        # The values inside are uniform, so Massart's inequality holds them to a line.
        stray = np.sqrt(np.log(2 / (risk * (last - first))) / (2 * inside))
        reach = np.maximum(abs(low - first), abs(high - last)) + (high - low) * stray
        # KL(t, u) is at most (t - u)^2 / 2 over the least s (1 - s) between the two.
        variance = np.minimum(start * (1 - start), end * (1 - end))
        return (n + 1) * reach**2 / (2 * variance) - penalty(np.clip(0.5, first, last))
