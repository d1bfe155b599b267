"""The steps of deTest: fill intervals to a Poisson histogram, then level the rate."""

import numpy as np
from scipy import stats

from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.decluster._requirements import Requirements

_RATE_STEP = 0.95


def rate_from_empty_intervals(available: IntArray) -> float:
    """Luen and Stark's (11), taking half an interval to be empty if none is."""
    n_empty = max(float(np.sum(available == 0)), 0.5)
    return float(-np.log(n_empty / len(available)))


def thin_greedily(
    goal: Requirements, rng: np.random.Generator
) -> tuple[BoolArray, float] | None:
    """Which events deTest keeps and its rate; None if it finds none that pass.

    Following the lag can pile events up in one place, and levelling can then spoil
    the histogram or eat the catalog from one end. If so, start again from a lower
    rate, with the events spread evenly.
    """
    available = goal.counts()
    rate = first_rate = rate_from_empty_intervals(available)
    while rate * len(available) >= 0.5:
        counts = poisson_shaped_counts(available, rate, evenly=rate < first_rate)
        keep = pick_at_random(goal.interval, counts, rng)
        keep[keep] = thin_until_uniform(goal.fractions[keep], goal.uniformity_level)
        if goal.passes(keep):
            return keep, rate
        rate *= _RATE_STEP
    return None


def poisson_shaped_counts(
    available: IntArray, rate: float, *, evenly: bool = False
) -> IntArray:
    """Counts, at most `available`, with the histogram that `rate` leads one to expect.

    Unless they are spread `evenly`, each event goes where the running count most
    lags a constant rate, or as little before that as can be.
    """
    n_intervals = len(available)
    occupied = np.flatnonzero(available)
    room = available[occupied]
    counts = np.zeros(len(occupied), dtype=np.int64)
    for level in range(int(room.max())):
        wanted = round(n_intervals * stats.poisson.sf(level, rate))
        open_intervals = np.flatnonzero((counts == level) & (room > level))
        if wanted == 0:
            break
        if wanted >= len(open_intervals):
            counts[open_intervals] += 1
            continue
        if evenly:
            places = occupied[open_intervals] / n_intervals
            counts[open_intervals[_evenly_spread(places, wanted)]] += 1
            continue
        # The lag is greatest where an occupied interval starts, or at the very end.
        edges = np.r_[occupied, n_intervals]
        running = np.r_[0, np.cumsum(counts)] * n_intervals
        first = int(edges[0] == 0)  # the start of the period is no candidate
        for total in range(counts.sum(), counts.sum() + wanted):
            worst = first + np.argmin((running - total * edges)[first:])
            place = max(int(np.searchsorted(open_intervals, worst)) - 1, 0)
            counts[open_intervals[place]] += 1
            running[open_intervals[place] + 1 :] += n_intervals
            open_intervals = np.delete(open_intervals, place)
    filled = np.zeros_like(available)
    filled[occupied] = counts
    return filled


def _evenly_spread(places: FloatArray, size: int) -> IntArray:
    """Indices of `size` sorted `places`, each as soon after its due time as can be."""
    rank = np.arange(size)
    skipped = np.maximum.accumulate(np.searchsorted(places, rank / size) - rank)
    return rank + np.minimum(skipped, len(places) - size)


def pick_at_random(
    interval: IntArray, counts: IntArray, rng: np.random.Generator
) -> BoolArray:
    """Mark ``counts[k]`` of the events in interval k. `interval` is sorted."""
    shuffled = np.lexsort([rng.random(len(interval)), interval])
    rank = np.arange(len(interval)) - np.searchsorted(interval, interval)
    keep = np.zeros(len(interval), dtype=bool)
    keep[shuffled] = rank < counts[interval]
    return keep


def thin_until_uniform(fractions: FloatArray, level: float) -> BoolArray:
    """Delete from sorted `fractions` until the Kolmogorov-Smirnov test passes.

    Give up once a third are gone.
    """
    left = np.arange(len(fractions))
    while 3 * (n := len(left)) > 2 * len(fractions):
        ahead = np.arange(1, n + 1) / n - fractions[left]
        most_ahead, most_behind = int(np.argmax(ahead)), int(np.argmin(ahead))
        behind = 1 / n - ahead[most_behind]
        gap = max(ahead[most_ahead], behind)
        # Massart's bound spares most calls to the slow exact distribution.
        if 2 * np.exp(-2 * n * gap**2) > level and stats.kstwo.sf(gap, n) > level:
            break
        if behind > ahead[most_ahead]:
            most_ahead = most_behind + int(np.argmax(ahead[most_behind:]))
        left = np.delete(left, most_ahead)
    keep = np.zeros(len(fractions), dtype=bool)
    keep[left] = True
    return keep
