"""Values that are repeated far more often than those beside them: heaps and atoms.

Where recording keeps order, a value stands for at most the two gaps beside it, so
it is at most about twice as common as its neighbours. One that is more common still
was recorded more coarsely than they were, or is no measurement at all.
"""

import numpy as np
from scipy import special

from skconf._recording._grid import FALSE_ALARM
from skconf._recording._tally import Tally
from skconf._typing import BoolArray, FloatArray

# Rare neighbours are pooled, up to so many observations, to measure the ground.
_WINDOWS = (1, 2, 4, 8, 16)
_MOST_POOLED = 50
# Where a law peaks it may have a pole, whose cell holds up to so many times the next.
_POLE = 10


def reach_of_values(
    sample: Tally, n: int, peak: int = 0
) -> tuple[FloatArray, BoolArray]:
    """How far below and above each value its true values may lie; and the heaps.

    A value reaches to its neighbours, and a heap to the neighbouring heaps. `peak`
    is -1 or 1 if the law is known to peak at its lower or upper end.
    """
    reach = _gaps_beside(sample.values)
    towers, is_sure = np.swapaxes(
        [_cliffs(sample, n, side, peak) for side in (-1, 1)], 0, 1
    )
    is_marked = is_sure.any(axis=0)
    is_heap = is_marked & towers.all(axis=0)
    # Beside a few finer values, the gap on the other side shows the step.
    is_ledge = is_marked & ~is_heap
    reach[:, is_ledge] = reach[:, is_ledge].max(axis=0)
    # Alone at an end, a heap is a limit of detection or a top code: it keeps order.
    if not is_marked[1:-1].any():
        return reach, is_heap

    among_marks, is_coarser = reach_of_values(sample.select(is_marked), n)
    # The row of heaps goes on, too faint to see. A lone one may be from anywhere.
    among_marks = np.where(np.isinf(among_marks), among_marks[::-1], among_marks)
    wider = is_heap[is_marked] | is_coarser
    is_heap[is_marked] = wider
    reach[:, is_heap] = np.maximum(reach[:, is_heap], among_marks[:, wider])
    return reach, is_heap


def _gaps_beside(values: FloatArray) -> FloatArray:
    gaps = np.r_[np.inf, np.diff(values), np.inf]
    return np.array([gaps[:-1], gaps[1:]])


def _cliffs(sample: Tally, n: int, side: int, peak: int) -> BoolArray:
    """Two rows: whether each value towers over the ground below it (-1) or above it
    (1), and whether it does so beyond chance."""
    values, counts = side * sample.values[::side], sample.counts[::side]
    last = len(values) - 1
    found = np.zeros((2, len(values)), bool)
    found[0, last] = True
    # Fewer ties than this are too few to pass for a peak.
    at = np.flatnonzero(counts[:-1] >= max(4, n ** (1 / 3) / 2))
    own, totals = counts[at], np.cumsum(counts)

    def mean_count(start: int, stop: int) -> FloatArray:
        """Of the values so many places on; NaN where there are none."""
        first, final = np.minimum([at + start, at + stop], last)
        with np.errstate(invalid="ignore"):
            return (totals[final] - totals[first]) / (final - first)

    def climb(window: int) -> FloatArray:
        """By how much the ground would rise if it went on, as at a narrow mode."""
        rise = mean_count(0, window) / mean_count(window, 2 * window)
        return rise ** ((window + 1) / (2 * window))

    beyond = np.minimum(at + 9, last)
    with np.errstate(invalid="ignore"):
        usual_gap = (values[beyond] - values[at + 1]) / (beyond - at - 1)
        room = np.where(at == 0, 0, values[at + 1] - values[at - 1]) / usual_gap
    least_ratio = np.fmax(room, np.where((at == 0) & (peak == -side), _POLE, 2))
    # The two ends are the likeliest places, so each gets the error of all the rest.
    n_tried = np.where(at == 0, 1, np.count_nonzero(counts > 1))
    ground = np.zeros(len(at))
    for window in _WINDOWS:
        # Pooling may firm up the ground, but never lower it.
        ground = np.maximum(ground, mean_count(0, window))
        size = np.minimum(window, last - at)
        ratio = least_ratio * np.fmax(np.fmax(climb(window), climb(2 * window)), 1)
        towers = own > ratio * ground
        towers &= (window == 1) | (size * ground <= _MOST_POOLED)
        # Repeats, not counts: a value that was never drawn is not among the ground.
        chance = special.betainc(
            own - 1, size * (ground - 1) + 1, ratio / (ratio + 2 * size)
        )
        found[0, at] |= towers
        found[1, at] |= (
            towers & (chance * n_tried < FALSE_ALARM) & (at + 2 * window <= last)
        )
    return found[:, ::side]
