"""Check whether counts vary more between periods than a Poisson process allows."""

import math

import numpy as np
from scipy import special

from skconf._typing import BoolArray, FloatArray, IntArray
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
    by_period = _pearson(totals.astype(float), np.zeros(len(totals), int), n_periods)
    return by_period if by_period[1] and not by_cell[1] else by_cell


def _comparable_periods(record: Record, turns: IntArray) -> tuple[BoolArray, int]:
    """Which events are in periods that were watched alike, and how many those are."""
    length, stretches = record.clock["length"], record.stretches
    first = math.ceil(stretches[0, 0] / length - 1e-9)
    stop = math.floor(stretches[-1, 1] / length + 1e-9)
    low, high = _longest_silence(record, first, stop)
    resets = np.abs(stretches[1:, 0] - stretches[:-1, 1]) > 1e-3 * length
    odd = np.unique(stretches[1:, 0][resets] // length)
    odd = odd[(odd >= first) & (odd < stop) & ((odd < low) | (odd >= high))]

    usable = np.zeros(len(turns), dtype=bool)
    usable[slice(*np.searchsorted(turns, [first, stop]))] = True
    for span in [(low, high), *zip(odd, odd + 1, strict=True)]:
        usable[slice(*np.searchsorted(turns, span))] = False
    return usable, int(stop - first - (high - low) - len(odd))


def _longest_silence(record: Record, first: int, stop: int) -> tuple[int, int]:
    """The range of periods cut short by a silence of over a period, if there is one.

    One such silence is a held-out fold or an outage, and says nothing of dispersion.
    """
    last_in_period = np.flatnonzero(np.diff(record.turns))
    rows = np.r_[0, np.column_stack([last_in_period, last_in_period + 1]).ravel(), -1]
    times = record.turns[rows] + record.positions[rows] / record.clock["length"]
    silences = np.r_[first, np.clip(times, first, stop), stop].reshape(-1, 2)
    start, end = silences[np.argmax(np.diff(silences))]
    # A silence that chance explains must stay, or the rest would look too even.
    n_events = len(record.turns)
    by_chance = math.log(100 * n_events) * (stop - first) / n_events
    if end - start <= max(by_chance, 1):
        return stop, stop
    return math.floor(start), math.ceil(end)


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
