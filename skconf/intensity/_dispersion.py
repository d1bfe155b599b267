"""Check whether counts vary more between periods than a Poisson process allows."""

import math

import numpy as np
from scipy import special

from skconf._typing import FloatArray, IntArray
from skconf.intensity._record import Record, cell_of

# Strict, so that Poisson data all but never warn, also in a long study.
_SIGNIFICANCE = 1e-5
# A smaller excess of variance hardly moves the coverage.
_HARMLESS = 1.2


def dispersion(record: Record, edges: FloatArray) -> tuple[float, bool]:
    """Variance over mean between whole periods, and whether it is clearly above 1.

    It is measured cell by cell and for the totals, and the one that is clearly too
    large, or else the first, is returned. It is NaN with fewer than two periods.
    """
    if not record.clock["periodic"]:
        return math.nan, False
    turns = record.turns.astype(np.int64, copy=False)
    usable, n_periods = _comparable_periods(record, turns)
    if n_periods < 2 or not usable.any():
        return math.nan, False
    cells = cell_of(record.positions, edges)
    # The events are in time order, so each cell of each period is one run of them.
    is_first = np.append(True, (cells[1:] != cells[:-1]) | (turns[1:] != turns[:-1]))
    firsts = np.flatnonzero(is_first)
    counts = np.diff(firsts, append=len(cells))[usable[firsts]].astype(float)
    firsts = firsts[usable[firsts]]
    by_cell = _pearson(counts, cells[firsts], n_periods)
    totals = np.bincount(np.unique(turns[firsts], return_inverse=True)[1], counts)
    by_period = _pearson(totals, np.zeros(len(totals), dtype=np.int64), n_periods)
    return by_period if by_period[1] and not by_cell[1] else by_cell


def _comparable_periods(record: Record, turns: IntArray) -> tuple[np.ndarray, int]:
    """Which events are in periods that were watched alike, and how many those are."""
    length, stretches = record.clock["length"], record.stretches
    first = math.ceil(stretches[0, 0] / length - 1e-9)
    stop = math.floor(stretches[-1, 1] / length + 1e-9)
    # The longest silence may be an outage or a held-out fold. Whole periods without
    # events favour no cell, so leave it out with the periods that it cuts short.
    bounds = np.concatenate([[first - 1], turns[np.diff(turns, prepend=-0.5) != 0]])
    bounds = np.append(bounds, stop)
    widest = int(np.argmax(np.diff(bounds)))
    low, high = max(bounds[widest], first), min(bounds[widest + 1] + 1, stop)
    n_empty = bounds[widest + 1] - bounds[widest] - 1
    # A silence that chance explains must stay, or the rest would look too even.
    if n_empty * len(turns) < math.log(100 * len(turns)) * (stop - first):
        low = high = stop
    resets = np.abs(stretches[1:, 0] - stretches[:-1, 1]) > 1e-3 * length
    odd = np.unique(stretches[1:, 0][resets] // length)
    odd = odd[(odd >= first) & (odd < stop) & ((odd < low) | (odd >= high))]

    usable = np.zeros(len(turns), dtype=bool)
    usable[slice(*np.searchsorted(turns, [first, stop]))] = True
    for span in [(low, high), *zip(odd, odd + 1, strict=True)]:
        usable[slice(*np.searchsorted(turns, span))] = False
    return usable, int(stop - first - max(high - low, 0) - len(odd))


def _pearson(counts: FloatArray, cells: IntArray, n_periods: int) -> tuple[float, bool]:
    """Pearson's dispersion, from the counts above 0 and the cell that each is of."""
    totals, squares = np.bincount(cells, counts), np.bincount(cells, counts**2)
    totals, squares = totals[totals > 0], squares[totals > 0]
    statistic = np.sum(n_periods * squares / totals - totals)
    freedom = (n_periods - 1) * len(totals)
    # Chi-square overstates the evidence of sparse counts. There, the number of pairs
    # of events that share a cell and a period is about Poisson.
    pairs = np.sum(squares - totals) / 2
    expected_pairs = np.sum(totals * (totals - 1)) / 2 / n_periods
    is_clear = (
        statistic > _HARMLESS * freedom
        and special.chdtrc(freedom, statistic) < _SIGNIFICANCE
        and special.pdtrc(pairs - 1, expected_pairs) < _SIGNIFICANCE
    )
    return float(statistic / freedom), bool(is_clear)
