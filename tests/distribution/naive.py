"""Dümbgen and Wellner's band, literally. Nothing here imports skconf."""

import math
from fractions import Fraction

import numpy as np
from scipy import optimize


def score(i, n, u):
    t = i / (n + 1)
    c = np.log(np.log(np.e / (4 * t * (1 - t))))
    divergence = t * np.log(t / u) + (1 - t) * np.log((1 - t) / (1 - u))
    return (n + 1) * divergence - c - np.log(1 + c**2)


def largest_scores(rng, size, n):
    return score(np.arange(1, n + 1), n, np.sort(rng.random((size, n)))).max(axis=1)


def limits(n, critical):
    """The least and the greatest value of each uniform order statistic."""

    def root(i, end):
        return optimize.brentq(
            lambda u: score(i, n, u) - critical, end, i / (n + 1), xtol=1e-18
        )

    ranks = range(1, n + 1)
    return [root(i, 1e-30) for i in ranks], [root(i, 1 - 1e-15) for i in ranks]


def coverage(lower, upper):
    """Steck's determinant, expanded along its last column in exact arithmetic."""
    minors = [Fraction(1)]
    for j in range(len(lower)):
        gaps = [max(Fraction(upper[i]) - Fraction(lower[j]), 0) for i in range(j + 1)]
        minors.append(
            sum(
                (-1) ** (j - i)
                * minors[i]
                * gap ** (j - i + 1)
                / math.factorial(j - i + 1)
                for i, gap in enumerate(gaps)
            )
        )
    return float(math.factorial(len(lower)) * minors[-1])


def cdf_bounds(sample, critical, queries):
    lower, upper = limits(len(sample), critical)
    counts = [sum(value <= x for value in sample) for x in queries]
    return [[0, *lower][k] for k in counts], [[*upper, 1][k] for k in counts]


def quantile_bounds(sample, critical, probabilities):
    rows = list(zip(sorted(sample), *limits(len(sample), critical), strict=True))
    return (
        [max((x for x, _, u in rows if u < q), default=-np.inf) for q in probabilities],
        [min((x for x, u, _ in rows if u >= q), default=np.inf) for q in probabilities],
    )
