"""Values that are repeated far more often than those beside them: heaps and atoms.

Where recording keeps order, a value stands for at most the two gaps beside it, so
it is at most about twice as common as its neighbours. One that is more common still
was recorded more coarsely than they were, or is no measurement at all.
"""

import numpy as np
from scipy import special

from skconf._recording._grid import FALSE_ALARM
from skconf._recording._tally import Tally
from skconf._typing import BoolArray, FloatArray, IntArray

# Rare neighbours are pooled, up to so many observations, to measure the ground.
_WINDOWS = (1, 2, 4, 8, 16)
_MOST_POOLED = 50


def reach_of_values(sample: Tally, n: int) -> tuple[FloatArray, BoolArray]:
    """How far below and above each value its true values may lie; and the heaps.

    A value reaches to its neighbours, and a heap to the neighbouring heaps.
    """
    values = sample.values
    reach = _gaps_beside(values)
    cliffs = np.array([_cliffs(sample, n, side) for side in (-1, 1)])
    is_end = np.isinf(reach)
    is_marked = cliffs.any(axis=0)
    is_heap = is_marked & (cliffs | is_end).all(axis=0)
    # Beside a few finer values, the gap on the other side shows the step.
    is_ledge = is_marked & ~is_heap
    reach[:, is_ledge] = reach[:, is_ledge].max(axis=0)
    # Alone at an end, a heap is a limit of detection or a top code: it keeps order.
    if not (is_marked & ~is_end.any(axis=0)).any():
        return reach, is_heap

    marks = Tally(values[is_marked], sample.counts[is_marked])
    among_marks, is_coarser = reach_of_values(marks, n)
    # The row of heaps goes on, too faint to see. A lone one may be from anywhere.
    among_marks = np.where(np.isinf(among_marks), among_marks[::-1], among_marks)
    wider = is_heap[is_marked] | is_coarser
    is_heap[is_marked] = wider
    reach[:, is_heap] = np.maximum(reach[:, is_heap], among_marks[:, wider])
    return reach, is_heap


def _gaps_beside(values: FloatArray) -> FloatArray:
    gaps = np.r_[np.inf, np.diff(values), np.inf]
    return np.array([gaps[:-1], gaps[1:]])


def _cliffs(sample: Tally, n: int, side: int) -> BoolArray:
    """Whether each value towers over the ground below it (-1) or above it (1)."""
    values, counts = side * sample.values[::side], sample.counts[::side]
    # Fewer ties than this are too few to pass for a peak.
    at = np.flatnonzero(counts[:-2] >= max(4, n ** (1 / 3) / 2))
    own, near, far = counts[at], counts[at + 1], counts[at + 2]

    last = np.minimum(at + 9, len(values) - 1)
    usual_gap = (values[last] - values[at + 1]) / (last - at - 1)
    is_end = at == 0
    room = np.where(is_end, 0, values[at + 1] - values[at - 1]) / usual_gap
    # Ground that climbs towards a value may go on climbing, as at a narrow mode.
    ratio = np.maximum(room, 2) * np.maximum(near / far, 1)
    # An end has one side to stand out from, so it must do so more plainly.
    chance = _chance_of_ties(counts, at, np.where(is_end, ratio, ratio / 2))
    is_cliff = np.zeros(len(values), bool)
    is_cliff[at] = (own > ratio * near) & (chance * len(at) < FALSE_ALARM)
    return is_cliff[::side]


def _chance_of_ties(counts: IntArray, at: IntArray, ratio: FloatArray) -> FloatArray:
    """The chance of so many repeats, at `ratio` times the rate of the next values."""
    totals, chance = np.cumsum(counts), np.ones(len(at))
    for window in _WINDOWS:
        last = np.minimum(at + window, len(counts) - 1)
        size, total = last - at, totals[last] - totals[at]
        found = special.betainc(
            counts[at] - 1, total - size + 1, ratio / (ratio + size)
        )
        is_usable = (window == 1) | (total <= _MOST_POOLED)
        chance = np.where(is_usable, np.minimum(chance, found), chance)
    return chance
