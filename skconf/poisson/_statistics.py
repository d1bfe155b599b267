"""The statistics of the four temporal tests.

The count statistics reduce the last axis of `counts`. They ignore the order of the
intervals, so they also take each distinct count once, with `weights` saying how
many intervals hold it.
"""

import math
from bisect import bisect_left
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from skconf._recording import tally
from skconf._typing import FloatArray, IntArray

MIN_EXPECTED = 5


class Categories(NamedTuple):
    """The classes into which the multinomial test sorts intervals, by their count."""

    # The least count in each category. The first is 0; the last has no upper end.
    lowest: IntArray
    # The number of intervals expected in each.
    expected: FloatArray


def likely_counts(rate: float) -> IntArray:
    """Consecutive counts that hold all but 1e-25 of a Poisson law."""
    reach = 11 * math.sqrt(rate)
    return np.arange(max(int(rate - reach), 0), int(rate + reach) + 25)


def poisson_probabilities(counts: IntArray, rate: float) -> FloatArray:
    return np.exp(special.xlogy(counts, rate) - rate - special.gammaln(counts + 1))


def multinomial_categories(n_events: int, n_intervals: int) -> Categories:
    """Categories in each of which at least five intervals are expected.

    A count expected that often has its own, and each tail is one more; a tail that
    falls short joins its neighbour. Where no count is, runs of counts are joined.
    """
    rate = n_events / n_intervals
    counts = likely_counts(rate)
    expected = n_intervals * poisson_probabilities(counts, rate)
    below = np.cumsum(expected) - expected
    common = np.flatnonzero(expected >= MIN_EXPECTED)
    candidates = range(common[0], common[-1] + 2) if len(common) else range(len(counts))
    cuts = [0]
    while True:
        k = bisect_left(
            candidates, MIN_EXPECTED, key=lambda c: below[c] - below[cuts[-1]]
        )
        if k == len(candidates) or n_intervals - below[candidates[k]] < MIN_EXPECTED:
            break
        cuts.append(candidates[k])
    lowest = counts[cuts]
    lowest[0] = 0
    return Categories(lowest, np.diff(below[cuts], append=n_intervals))


def category_counts(counts: IntArray, lowest: IntArray, weights: Any = 1) -> FloatArray:
    """The number of intervals in each category."""
    category = np.searchsorted(lowest, counts, side="right") - 1
    category, weights = np.broadcast_arrays(category, weights)
    rows = category.shape[:-1]
    offsets = len(lowest) * np.arange(math.prod(rows)).reshape(*rows, 1)
    totals = np.bincount(
        (category + offsets).ravel(), weights.ravel(), offsets.size * len(lowest)
    )
    return totals.reshape(*rows, len(lowest)).astype(float)


def multinomial_chi_square(
    counts: IntArray, categories: Categories, weights: Any = 1
) -> FloatArray:
    """Luen and Stark's (5)."""
    observed = category_counts(counts, categories.lowest, weights)
    return np.sum((observed - categories.expected) ** 2 / categories.expected, axis=-1)


def conditional_chi_square(counts: IntArray, weights: Any = 1) -> FloatArray:
    """Luen and Stark's (7)."""
    mean, squares = _mean_and_squares(counts, weights)
    return squares / mean


def brown_zhao(counts: IntArray, weights: Any = 1) -> FloatArray:
    """Luen and Stark's (8)."""
    return 4 * _mean_and_squares(np.sqrt(counts + 3 / 8), weights)[1]


def _mean_and_squares(values: Any, weights: Any) -> tuple[FloatArray, FloatArray]:
    values, weights = np.broadcast_arrays(values, weights)
    mean = np.sum(weights * values, axis=-1) / np.sum(weights, axis=-1)
    return mean, np.sum(weights * (values - mean[..., np.newaxis]) ** 2, axis=-1)


def kolmogorov_smirnov(fractions: FloatArray, counts: IntArray | None = None) -> float:
    """Luen and Stark's (10), for times in any order, scaled to lie from 0 to 1."""
    times, counts = tally(fractions, counts)
    shares = counts / counts.sum()
    excess = np.cumsum(counts) / counts.sum() - times
    return float(max(excess.max(), (shares - excess).max()))
