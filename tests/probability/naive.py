"""The probability band, literally. Nothing here imports skconf."""

import numpy as np
from scipy import stats


def all_pairs(x):
    """Dimitriadis and others (2023): every interval, with an equal share of error."""
    values = sorted(set(x))
    pairs = [(a, b) for a in values for b in values if a <= b]
    return [(a, b, 1 / (2 * len(pairs))) for a, b in pairs]


def counted(x, y, intervals):
    """The ends, share of error, ones and size of each (start, end, share)."""
    start, end, share = np.transpose(intervals)
    inside = (start[:, None] <= x) & (x <= end[:, None])
    return start, end, share, (inside & (y == 1)).sum(axis=1), inside.sum(axis=1)


def band(x, y, intervals, level, queries):
    start, end, share, ones, size = counted(x, y, intervals)
    tail = (1 - level) * share
    low = np.where(ones > 0, stats.beta.ppf(tail, ones, size - ones + 1), 0)
    high = np.where(ones < size, stats.beta.isf(tail, ones + 1, size - ones), 1)
    return (
        [max(low[end <= t], default=0) for t in queries],
        [min(high[start >= t], default=1) for t in queries],
    )


def pvalue(x, y, intervals):
    start, end, share, ones, size = counted(x, y, intervals)
    too_many, too_few = (
        stats.binom.sf(ones - 1, size, end),
        stats.binom.cdf(ones, size, start),
    )
    return min(1, *(too_many / share), *(too_few / share))
