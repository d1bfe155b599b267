"""Luen and Stark's definitions, taken literally."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
from scipy import stats


def counts(times, start, end, n_intervals):
    edges = np.linspace(start, end, n_intervals + 1)
    edges[-1] = np.inf
    return [sum(a <= t < b for t in times) for a, b in itertools.pairwise(edges)]


def expected_intervals(n_events, n_intervals):
    """(4), with the largest number of categories that (3) allows."""
    law = stats.poisson(n_events / n_intervals)
    best = [n_intervals]
    for n_categories in itertools.count(2):
        expected = [n_intervals * law.pmf(c) for c in range(n_categories - 1)]
        expected.append(n_intervals - sum(expected))
        if min(expected) < 5:
            return best
        best = expected


def multinomial(counts):
    expected = expected_intervals(sum(counts), len(counts))
    observed = Counter(min(count, len(expected) - 1) for count in counts)
    return sum((observed[c] - e) ** 2 / e for c, e in enumerate(expected))


def conditional(counts):
    rate = sum(counts) / len(counts)
    return sum((count - rate) ** 2 / rate for count in counts)


def brown_zhao(counts):
    roots = [math.sqrt(count + 3 / 8) for count in counts]
    mean = sum(roots) / len(roots)
    return 4 * sum((root - mean) ** 2 for root in roots)


def occupancy_law(n_events, n_intervals):
    """The probability of each multiset of interval counts."""
    law = {}
    for filled in _partitions(n_events, n_events, n_intervals):
        counts = (0,) * (n_intervals - len(filled)) + filled[::-1]
        ways = _arrangements(counts) * _arrangements(list(Counter(counts).values()))
        law[counts] = float(Fraction(ways, n_intervals**n_events))
    return law


def _partitions(total, largest, n_parts):
    if total == 0:
        yield ()
    elif n_parts:
        for part in range(1, min(total, largest) + 1):
            for rest in _partitions(total - part, part, n_parts - 1):
                yield (part, *rest)


def _arrangements(sizes):
    return math.factorial(sum(sizes)) // math.prod(map(math.factorial, sizes))


def exchangeability(x, y, t):
    """(15), over all n**3 corners."""
    n = len(t)
    left, below = (np.less_equal.outer(v, v).astype(float) for v in (x, y))
    under = left.T @ below
    largest = 0
    for time in t:
        by_then = t <= time
        gaps = n * (left[by_then].T @ below[by_then]) - under * by_then.sum()
        largest = max(largest, np.abs(gaps).max())
    return largest / n**2
