"""The Kolmogorov-Smirnov test as a corridor for the running count of kept events.

For a fixed number kept, the statistic is at most a given gap exactly when the number
kept among the first i events lies in ``[low[i], high[i]]`` for every i.
"""

from typing import NamedTuple

import numpy as np

from skconf._typing import BoolArray, FloatArray, IntArray


class Corridor(NamedTuple):
    """Bounds on a running count, from before the first event to after the last."""

    low: IntArray
    high: IntArray

    def at(self, places: IntArray) -> "Corridor":
        return Corridor(self.low[places], self.high[places])


def corridor(fractions: FloatArray, n_kept: int, gap: float) -> Corridor | None:
    """The tightest bounds for sorted `fractions`, or None if no count obeys them."""
    low = np.r_[np.ceil(n_kept * (fractions - gap)), n_kept].astype(np.int64)
    high = np.r_[0, np.floor(n_kept * (fractions + gap))].astype(np.int64)
    low, high = np.maximum(low, 0), np.minimum(high, n_kept)
    return _tighten(low, high, np.arange(len(low)))


def _tighten(low: IntArray, high: IntArray, room: IntArray) -> Corridor | None:
    """Use that the count never falls, and rises no faster than `room` does."""
    low = np.maximum.accumulate(low)
    low = np.maximum.accumulate((low - room)[::-1])[::-1] + room
    high = np.minimum.accumulate(high[::-1])[::-1]
    high = np.minimum.accumulate(high - room) + room
    return Corridor(low, high) if np.all(low <= high) else None


def most_within(bounds: Corridor, limits: IntArray) -> int:
    """The largest sum of ``min(step, limit)`` over the steps of a running count.

    Steps may be added to until the total between any two places would leave the
    corridor. Such limits form a polymatroid, so filling from the left is optimal.
    """
    total, least_slack = 0, 0
    for limit, low, high in zip(
        limits.tolist(), bounds.low[1:].tolist(), bounds.high[1:].tolist(), strict=True
    ):
        # Comparisons, since calls to `min` would treble the time of this hot loop.
        total += limit
        if total > least_slack + high:
            total = least_slack + high
        if total - low < least_slack:
            least_slack = total - low
    return total


def choose_largest(
    bounds: Corridor, edges: IntArray, counts: IntArray, magnitude: FloatArray
) -> BoolArray:
    """Keep ``counts[k]`` of the events in ``edges[k]:edges[k + 1]``, largest first.

    An event is passed over only if keeping it would force the running count out of
    the corridor.
    """
    keep = np.zeros(len(magnitude), dtype=bool)
    totals = np.r_[0, np.cumsum(counts)]
    for k in np.flatnonzero(counts):
        start, stop = edges[k], edges[k + 1]
        low, high = (side[start : stop + 1] - totals[k] for side in bounds)
        low[0] = high[0] = 0
        low[-1] = high[-1] = counts[k]
        # What is left to choose, once the events taken so far are set aside.
        room = np.arange(stop - start + 1)
        for event in np.argsort(-magnitude[start:stop], kind="stable"):
            taken = np.arange(len(room)) > event
            room = room - taken
            if _tighten(np.maximum(low - taken, 0), high - taken, room) is not None:
                keep[start + event] = True
                low, high = low - taken, high - taken
                if high[-1] == 0:
                    break
    return keep
