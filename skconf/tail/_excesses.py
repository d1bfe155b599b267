"""Choose the generalized Pareto tail's threshold, and read the values above it."""

import numpy as np

from skconf._recording import Tally, join_near_ties, read_recording
from skconf._typing import FloatArray, IntArray
from skconf.tail._pareto import Excesses
from skconf.tail._sample import Sample, size_of, top_of

# The distinct values below the threshold that help to tell how it was recorded.
_CONTEXT = 200
_FEWEST = 3
# Past this rank neighbours differ so little that one stands for several.
_RANKS_APART = 128


def read_excesses(sample: Sample, tail_size: int, step: float | None) -> Excesses:
    """The values strictly above the one of rank `tail_size`, as excesses.

    A pile at that value, such as dry years, stays out. It is taken in only if it
    would leave next to nothing. Copies of a value are spread evenly over its cell.
    """
    last = int(np.searchsorted(sample["ranks"], tail_size))
    top = join_near_ties(top_of(sample, last + _CONTEXT))[0]
    values, counts = top.values[::-1], top.counts[::-1]
    widths, ends = _cell_widths(top, step)[::-1], np.cumsum(counts)
    above = max(int(np.searchsorted(ends, tail_size)), 1)
    if ends[above - 1] < min(_FEWEST, tail_size - 1) and above + 1 < len(ends):
        above += 1
    m = min(int(ends[above - 1]), size_of(sample) - 1)

    def spread(ranks: FloatArray) -> FloatArray:
        own = np.searchsorted(ends, ranks)
        share = (ends[own] - ranks + 0.5) / counts[own]
        return (values[own] - values[0]) + widths[own] * (share - 0.5)

    edges = _rank_edges(m)
    threshold = spread(np.array([m + 1.0]))[0]
    excesses = spread((edges[:-1] + edges[1:] + 1) / 2) - threshold
    unit = float(excesses[0])
    return Excesses(float(values[0] + threshold), unit, excesses / unit, np.diff(edges))


def _cell_widths(top: Tally, step: float | None) -> FloatArray:
    """The width of each value's cell, centred on it and clear of the others."""
    cells = read_recording(top, step, "nearest").readings[0]
    gaps = np.r_[np.inf, np.diff(top.values), np.inf]
    return np.minimum(cells.below + cells.above, np.minimum(gaps[:-1], gaps[1:]))


def _rank_edges(m: int) -> IntArray:
    """Where runs of ranks end: single ranks at first, then runs under 1% long."""
    edges = list(range(min(m, 2 * _RANKS_APART) + 1))
    while edges[-1] < m:
        edges.append(min(edges[-1] + edges[-1] // _RANKS_APART, m))
    return np.array(edges)
