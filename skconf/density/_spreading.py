"""Recorded values spread over their cells, for the point estimates alone."""

import numpy as np

from skconf._recording import Cells, Tally
from skconf._typing import BoolArray, FloatArray

_LEAST_PIECES = 256


def spread_over_cells(
    data: Tally, cells: Cells, support: tuple[float, float]
) -> tuple[FloatArray, FloatArray]:
    """Edges and the counts up to them, for cells that overlap or have no end."""
    values, counts = data.values, data.counts.copy()
    below, above = np.array(cells)
    # A heap that may be from anywhere is shared out like the rest.
    lone = 1 + np.flatnonzero((np.isinf(below) & np.isinf(above))[1:-1])
    counts[lone] = np.maximum(counts[lone - 1], counts[lone + 1])
    below[lone], above[lone] = np.diff(values)[[lone - 1, lone]]
    limits = np.clip(values[[0, -1]] + _room_at_ends(data) * [-1, 1], *support)
    # A cell that reaches both neighbours is twice as long as is likely.
    share = 0.5 if np.any(below) and np.any(above) else 1.0
    low = np.clip(values - share * below, *limits)
    high = np.clip(values + share * above, *limits)
    edges, places = np.unique(np.r_[low, high], return_inverse=True)
    heights = counts / np.where(high > low, high - low, np.inf)
    piled = np.cumsum(np.bincount(places, np.r_[heights, -heights]))[:-1]
    totals = np.r_[0, np.cumsum(np.maximum(piled, 0) * np.diff(edges))]
    return edges, totals * (data.n / totals[-1])


def without_heaps(
    data: Tally, cells: Cells, is_heap: BoolArray, support: tuple[float, float]
) -> tuple[FloatArray, FloatArray]:
    """Points and fractional counts that stand for the spread values."""
    values, (below, above) = data.values, np.array(cells)
    # A code such as -999 is no further out than its count needs.
    nearest = values[[1, -2]] + _room_at_ends(data) * [-1, 1]
    values = np.where(is_heap, np.clip(values, *nearest), values)
    above[0] -= values[0] - data.values[0]
    below[-1] -= data.values[-1] - values[-1]
    moved = Tally(values, data.counts), Cells(below.clip(0), above.clip(0))
    edges, totals = spread_over_cells(*moved, support)
    even = np.interp(np.linspace(0, data.n, _LEAST_PIECES), totals, edges)
    cuts = np.union1d(edges, even)
    counts = np.diff(np.interp(cuts, edges, totals))
    return (cuts[:-1] + cuts[1:])[counts > 0] / 2, counts[counts > 0]


def _room_at_ends(data: Tally) -> FloatArray:
    """What the count at each end would fill, at the density of the values beside it."""
    values, counts = data
    if len(values) < 3:
        return np.full(2, np.ptp(values))
    ranks = np.array([2 * counts[0], data.n + 1 - 2 * counts[-1]]).clip(1, data.n)
    first, last = data.at_ranks(ranks)
    first, last = max(first, values[2]), min(last, values[-3])
    return np.array([first - values[1], values[-2] - last])
