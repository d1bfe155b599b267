"""Compiled search for the highest level at which the keys below it still pass.

Every bound is such a level, for keys of its own. It is the least, over all windows,
of a weighted quantile of the keys, and the window that sets it is its *witness*.
"""

import numpy as np

from skconf._jit import kernel, subroutine
from skconf._typing import FloatArray, IntArray
from skconf.regression._scan import BOXES_SHAPE, accumulate, window_weight, worst_window
from skconf.regression._sign_test import SignTest


@subroutine
def _window_level(
    keys: FloatArray, cap: float, d: int, j: int, test: SignTest, scratch: FloatArray
) -> float:
    """The highest level, up to `cap`, that window (d, j) passes: a quickselect."""
    allowed = test.probability * window_weight(len(keys), d, j)
    allowed += test.penalty[d] + test.critical_value * test.deviation[d]
    values, weights = scratch[0], scratch[1]
    size = 0
    for i in range(max(j - d + 1, 0), min(j + d, len(keys))):
        key = keys[np.uint64(i)]
        values[np.uint64(size)], weights[np.uint64(size)] = key, d - abs(i - j)
        size += key < cap
    level, settled, state = cap, 0.0, 1
    while size > 0:
        state = (state * 48271) % 2147483647
        pivot, weight = values[state % size], settled
        for i in range(size):
            weight += weights[i] * (values[i] <= pivot)
        fails = weight > allowed
        if fails:
            level = pivot
        else:
            settled = weight
        side, kept = -1.0 if fails else 1.0, 0
        for i in range(size):
            key = values[i]
            values[np.uint64(kept)], weights[np.uint64(kept)] = key, weights[i]
            kept += side * key > side * pivot
        size = kept
    return level


@subroutine
def highest_level(
    keys: FloatArray,
    floor: float,
    cap: float,
    witness: IntArray,
    test: SignTest,
    boxes: IntArray,
    sums: IntArray,
    scratch: FloatArray,
) -> float:
    """The highest passing level up to `cap`, or a bound on it that is under `floor`.

    `witness` comes in as a guess, or zeros, and is overwritten. Stepping down to
    the level of the worst window takes two or three scans, where bisection takes
    log2(n).
    """
    level = cap
    if witness[0] > 0:
        level = _window_level(keys, cap, witness[0], witness[1], test, scratch)
    while level >= floor:
        span = accumulate(keys, level, sums)
        _, d, j = worst_window(
            boxes, sums, span, test, test.critical_value, np.bool_(False)
        )
        lower = _window_level(keys, level, d, j, test, scratch) if d > 0 else level
        if lower == level:
            break
        level, witness[0], witness[1] = lower, d, j
    return level


@kernel
def staircase_levels(
    cuts: IntArray,
    caps: FloatArray,
    witnesses: IntArray,
    ranks: IntArray,
    keys: FloatArray,
    test: SignTest,
) -> FloatArray:
    """For each cut, the highest level when only ranks above it can be marked."""
    n = len(keys)
    sums, scratch, live = np.empty(n + 1, np.int64), np.empty((2, n)), np.empty(n)
    boxes, levels = np.empty(BOXES_SHAPE, np.int64), np.empty(len(cuts))
    for k in range(len(cuts)):
        cut = cuts[k]
        for i in range(n):
            key = keys[i]
            live[i] = key if ranks[i] > cut else np.inf
        levels[k] = highest_level(
            live, -np.inf, caps[k], witnesses[k], test, boxes, sums, scratch
        )
    return levels
