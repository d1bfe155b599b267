"""Compiled search for the highest level at which the keys below it still pass.

Every bound is such a level, for keys of its own. It is the least, over all windows,
of a weighted quantile of the keys, and the window that sets it is its *witness*.
"""

from typing import Any

import numpy as np

from skconf._jit import kernel, subroutine
from skconf._typing import FloatArray, IntArray
from skconf.regression._scan import (
    first_mark,
    scan_space,
    share_among_ties,
    worst_window,
)
from skconf.regression._sign_test import SignTest


def highest_points(
    x: FloatArray,
    y: FloatArray,
    test: SignTest,
    guesses: IntArray,
    *,
    origin: FloatArray | float = 0.0,
    slope: FloatArray | float = 0.0,
    cut: FloatArray | IntArray | float = -np.inf,
    cap: FloatArray | float = np.inf,
    search: bool = True,
    likely: tuple[FloatArray, FloatArray],
) -> tuple[IntArray, IntArray]:
    """For each search, the point whose key is the highest passing level; its witness.

    The keys are ``y - slope * (x - origin)`` where x is past `cut`. The point is -1 if
    `cap` passes. A guess at the witness (zeros for none) and the level's `likely` range
    save time. Without `search`, no window but the guess is tested.
    """
    searches = np.empty((len(guesses), 7))
    for column, values in enumerate((origin, slope, cut, search, cap, *likely)):
        searches[:, column] = values
    found = np.column_stack([guesses, np.full(len(guesses), -1)])
    space = np.empty(test.n), np.empty(test.n), np.empty(test.n, np.int64)
    _search(searches, found, x, y, test, *scan_space(test), *space)
    return found[:, 2], found[:, :2]


@subroutine
def _weigh(
    weights: FloatArray, d: int, j: int, test: SignTest
) -> tuple[int, int, float]:
    """Write a window's weights. Returns their span, and what its marks may weigh."""
    start, stop = j - d + 1 if j >= d else 0, j + d if j + d < test.n else test.n
    ties, total = test.ties, 0
    for k in range(len(ties)):
        start = ties[k, 0] if ties[k, 0] < start < ties[k, 1] else start
        stop = ties[k, 1] if ties[k, 0] < stop < ties[k, 1] else stop
    for i in range(start, stop):
        weight = d - abs(i - j) if abs(i - j) < d else 0
        weights[np.uint64(i)] = weight
        total += weight
    zero: Any = np.int64(0)
    share_among_ties(weights, zero, start, stop, ties)
    limit = test.scales[d, 0] + test.critical_value * test.scales[d, 1]
    return start, stop, test.probability * total + limit


@subroutine
def _select(
    keys: FloatArray, points: IntArray, size: int, weights: FloatArray, allowed: float
) -> int:
    """Of the listed points, the first by key at which their weight passes `allowed`."""
    found, state = -1, 1
    while size > 0:
        state = (state * 48271) % 2147483647
        pivot, point, weight = keys[state % size], points[state % size], 0.0
        for i in range(size):
            weight += weights[np.uint64(points[i])] * (keys[i] <= pivot)
        side, kept = 1.0, 0
        if weight > allowed:
            found, side = point, -1.0
        else:
            allowed -= weight
        for i in range(size):
            key = keys[i]
            keys[np.uint64(kept)], points[np.uint64(kept)] = key, points[i]
            kept += side * key > side * pivot
        size = kept
    return found


@kernel
def _search(
    searches: FloatArray,
    found: IntArray,
    x: FloatArray,
    y: FloatArray,
    test: SignTest,
    sums: FloatArray,
    grid: FloatArray,
    boxes: IntArray,
    weights: FloatArray,
    keys: FloatArray,
    points: IntArray,
) -> None:
    """Step down to the worst window's level: two or three scans, not log2(n)."""
    zero: Any = np.int64(0)
    offset, is_exact = first_mark(test), np.bool_(False)
    weighed_d = weighed_j = start = stop = zero
    allowed = 0.0
    for k in range(len(searches)):
        origin, slope, cut = searches[k, 0], searches[k, 1], searches[k, 2]
        level, d, j, is_guess = searches[k, 4], found[k, 0], found[k, 1], True
        while True:
            point = -1
            if d > 0 and (d != weighed_d or j != weighed_j):
                start, stop, allowed = _weigh(weights, d, j, test)
                weighed_d, weighed_j = d, j
            high = searches[k, 6] if searches[k, 6] < level else level
            low = searches[k, 5] if searches[k, 5] < high else high
            while d > 0:
                size, settled = zero, 0.0
                for i in range(start, stop):
                    at = np.uint64(i)
                    key = y[at] - slope * (x[at] - origin) if x[at] > cut else np.inf
                    keys[np.uint64(size)], points[np.uint64(size)] = key, i
                    size += (low <= key) & (key < high)
                    settled += weights[at] * (key < low)
                if settled > allowed and low > -np.inf:
                    low, high = -np.inf, low
                    continue
                point = _select(keys, points, size, weights, allowed - settled)
                if point >= 0 or high == level:
                    break
                low, high = -np.inf, level
            if point >= 0:
                level = y[point] - slope * (x[point] - origin)
                found[k, 0], found[k, 1], found[k, 2] = d, j, point
            if not searches[k, 3] or (point < 0 and not is_guess):
                break
            for i in range(test.n):
                is_marked = (x[i] > cut) & (y[i] - slope * (x[i] - origin) < level)
                sums[np.uint64(offset + i)] = is_marked - test.probability
            _, d, j = worst_window(
                sums, grid, boxes, test, test.critical_value, is_exact
            )
            is_guess = False
