"""Bounds on an increasing probability, from the shares of ones in intervals of x.

No probability in an interval is above the one at its right end, so the count of ones
there is at most binomial, and its Clopper-Pearson limit bounds the curve from below.
The upper bound is the same for the zeros, read from right to left.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from skconf._intervals import sparse_intervals
from skconf._typing import FloatArray, IntArray

_ALL_PAIRS = 16
# Beyond this, the least interval would blur a few rare events in a large sample.
_MAX_SMALLEST = 32
_TINY = float(np.finfo(float).tiny)


class Scale(NamedTuple):
    """The intervals of one class of sizes, as one side of the band sees them."""

    # The group at which each interval gives its bound.
    end: IntArray
    hits: IntArray
    size: IntArray
    # The share of the whole error that each of them may spend.
    weight: float


def count_intervals(
    ones: IntArray, counts: IntArray
) -> tuple[list[Scale], list[Scale]]:
    """The intervals for the ones, and for the zeros with x reversed; largest first."""
    groups = len(counts)
    start, stop, size, scale = sparse_intervals(
        counts, smallest=min(groups ** (1 / 3), _MAX_SMALLEST), spacing=2 / _ALL_PAIRS
    )
    totals = np.concatenate([[0], np.cumsum(ones)])
    hits, members = totals[stop] - totals[start], np.bincount(scale)
    rising, falling = [], []
    for last, count in zip(np.cumsum(members), members, strict=True):
        part = slice(last - count, last)
        # An equal share for each class; among few groups, one for each pair is better.
        weight = 0.5 / (len(size) if groups <= _ALL_PAIRS else len(members) * count)
        zeros = size[part] - hits[part]
        rising.append(Scale(stop[part] - 1, hits[part], size[part], weight))
        falling.append(Scale(groups - 1 - start[part], zeros, size[part], weight))
    return rising[::-1], falling[::-1]


def lower_bound(scales: list[Scale], groups: int, error: float) -> FloatArray:
    """At each group, the highest limit of the intervals that end there or before."""
    bound = np.zeros(groups)
    for scale in scales:
        tail = error * scale.weight
        end, hits, size = _surprising(scale, bound, tail)
        if len(end):
            np.maximum.at(bound, end, special.betaincinv(hits, size - hits + 1, tail))
            np.maximum.accumulate(bound, out=bound)
    return bound


def least_error(scales: list[Scale], curve: FloatArray) -> float:
    """The error rate at which `lower_bound` first rises above `curve`, at most 1."""
    least = 1.0
    for scale in scales:
        end, hits, size = _surprising(scale, curve, least * scale.weight)
        tails = special.betainc(hits, size - hits + 1, curve[end])
        least = min(least, float(tails.min(initial=1) / scale.weight))
        if least <= _TINY:
            return _TINY
    return least


def _surprising(
    scale: Scale, curve: FloatArray, tail: float
) -> tuple[IntArray, IntArray, IntArray]:
    """The intervals whose hits may be rarer than `tail`, if `curve` is the truth.

    An upper binomial tail is never under the normal one at the root of the deviance
    (Zubkov and Serov, 2013). That clears nearly all intervals at little cost.
    """
    end, hits, size, _ = scale
    p, share = curve[end], hits / size
    divergence = special.rel_entr(share, p) + special.rel_entr(1 - share, 1 - p)
    needed = special.ndtri(max(tail, _TINY)) ** 2
    kept = np.flatnonzero((share > p) & (2 * size * divergence > needed))
    return end[kept], hits[kept], size[kept]
