"""Compiled search for the worst window, in about linear time.

With C the double cumulative sum of the marks, the marks in window (d, j) weigh
C[j + d] - 2 C[j] + C[j - d]. The second differences of that are bounded, so its
values at the corners of a box of windows bound it inside, and few boxes are opened.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from skconf._jit import kernel, subroutine
from skconf._typing import FloatArray, IntArray
from skconf.regression._sign_test import SignTest

# A statistic, and the d and j of its window.
Window: TypeAlias = tuple[float, int, int]

_WAITING_BOXES = 1024
# Each split halves one side of a box.
_MAX_SPLITS = 64
BOXES_SHAPE = (_WAITING_BOXES + _MAX_SPLITS, 5)


@subroutine
def accumulate(keys: NDArray[Any], level: Any, sums: IntArray) -> tuple[int, int, int]:
    """Mark the keys below `level` and write C over the span of the marks.

    Returns the start and stop of that span, and the number of marks.
    """
    start, stop = 0, len(keys)
    while start < stop and not keys[np.uint64(start)] < level:
        start += 1
    while start < stop and not keys[np.uint64(stop - 1)] < level:
        stop -= 1
    count = running = sums[start] = 0
    # Unsigned indices spare numba its check for negative ones.
    for i in range(start, stop):
        count += keys[np.uint64(i)] < level
        running += count
        sums[np.uint64(i + 1)] = running
    return start, stop, count


@subroutine
def window_weight(n: int, d: int, j: int) -> int:
    """The weight of all the points in a window, which may overhang the sample."""
    left, right = max(d - 1 - j, 0), max(j + d - n, 0)
    return d * d - ((left * (left + 1) + right * (right + 1)) >> 1)


@subroutine
def _surplus(
    sums: IntArray, span: tuple[int, int, int], probability: float, d: int, j: int
) -> float:
    """The weight of the marks in a window, less its expectation."""
    start, stop, count = span
    if start <= j - d and j + d <= stop:
        ends = sums[np.uint64(j + d)] + sums[np.uint64(j - d)]
        return ends - 2 * sums[np.uint64(j)] - probability * (d * d)
    # C is zero before the span and linear after it.
    weight = (
        sums[np.uint64(min(max(j + d, start), stop))]
        - 2 * sums[np.uint64(min(max(j, start), stop))]
        + sums[np.uint64(min(max(j - d, start), stop))]
        + count * (max(j + d - stop, 0) - 2 * max(j - stop, 0) + max(j - d - stop, 0))
    )
    return weight - probability * window_weight(len(sums) - 1, d, j)


@subroutine
def _bend(test: SignTest, strip: int, worst: float) -> float:
    """A bound on the concavity in d of a window's excess over the statistic `worst`."""
    limit = test.penalty_bend[strip] + max(worst, 0.0) * test.deviation_bend[strip]
    return limit + 2 * (1.0 if test.two_sided else test.probability)


@subroutine
def _open_boxes(
    boxes: IntArray,
    count: int,
    sums: IntArray,
    span: tuple[int, int, int],
    test: SignTest,
    best: Window,
) -> Window:
    """Split the stacked boxes (strip, d0, d1, j0, j1) until none can beat `best`."""
    probability, penalty, deviation = test.probability, test.penalty, test.deviation
    flip = -1.0 if test.two_sided else 1.0
    worst, worst_d, worst_j = best
    while count > 0:
        count -= 1
        strip, d0, d1 = boxes[count, 0], boxes[count, 1], boxes[count, 2]
        j0, j1 = boxes[count, 3], boxes[count, 4]
        bend = _bend(test, strip, worst)
        while True:
            top = -np.inf
            for corner in range(4):
                d, j = d1 if corner & 1 else d0, j1 if corner & 2 else j0
                surplus = _surplus(sums, span, probability, d, j)
                value = max(surplus, flip * surplus) - penalty[d]
                if value > worst * deviation[d]:
                    worst, worst_d, worst_j = value / deviation[d], d, j
                    bend = _bend(test, strip, worst)
                top = max(top, value - worst * deviation[d])
            error_j = (j1 - j0) * (j1 - j0) >> 2
            error_d = 0.5 * bend * ((d1 - d0) * (d1 - d0) >> 2)
            if error_j + error_d <= max(-top, 0.0):
                break
            boxes[count, 0], boxes[count, 1], boxes[count, 2] = strip, d0, d1
            boxes[count, 3], boxes[count, 4] = j0, j1
            if error_j > error_d:
                boxes[count, 3] = j1 = (j0 + j1) >> 1
            else:
                boxes[count, 1] = d1 = (d0 + d1) >> 1
            count += 1
    return worst, worst_d, worst_j


@subroutine
def worst_window(
    boxes: IntArray,
    sums: IntArray,
    span: tuple[int, int, int],
    test: SignTest,
    floor: float,
    is_exact: np.bool_,
) -> Window:
    """The largest statistic and its window; (floor, 0, 0) if none is larger.

    Unless `is_exact`, a window that is nearly the worst will do. `floor` is at least
    LEAST_STATISTIC, which a window with no marks cannot pass. `boxes` is scratch.
    """
    probability, penalty, deviation = test.probability, test.penalty, test.deviation
    flip = -1.0 if test.two_sided else 1.0
    # A literal 0, like a literal flag, would compile every callee once more.
    zero: Any = np.int64(0)
    worst, worst_d, worst_j = floor, zero, zero
    # Boxes wait until the grid has raised the bar, which then dismisses most of them.
    count = zero
    for strip in range(len(test.ceiling) - 1, -1, -1):
        if test.ceiling[strip] <= worst:
            continue
        low, high, step = test.edges[strip], test.edges[strip + 1], test.steps[strip]
        first, last = max(span[0] - high, 0), min(span[1] + high, len(sums) - 2)
        first, last = (0, len(sums) - 2) if test.two_sided else (first, last)
        margin = (step * step >> 2) + 0.5 * _bend(test, strip, worst) * (
            (high - low) * (high - low) >> 2
        )
        limit_low = penalty[low] + worst * deviation[low]
        limit_high = penalty[high] + worst * deviation[high]
        previous = -np.inf
        for node in range(first, last + step, step):
            j = min(node, last)
            at_low = _surplus(sums, span, probability, low, j)
            at_high = _surplus(sums, span, probability, high, j)
            at_low, at_high = max(at_low, flip * at_low), max(at_high, flip * at_high)
            excess = max(at_low - limit_low, at_high - limit_high)
            is_near, previous = max(excess, previous) + margin > 0, excess
            if not is_near:
                continue
            if at_low - penalty[low] > worst * deviation[low]:
                worst = (at_low - penalty[low]) / deviation[low]
                worst_d, worst_j = low, j
            boxes[count, 0], boxes[count, 1], boxes[count, 2] = strip, low, high
            boxes[count, 3], boxes[count, 4] = max(node - step, first), j
            count += is_exact or worst_d == 0
            if count == _WAITING_BOXES:
                best = (worst, worst_d, worst_j)
                worst, worst_d, worst_j = _open_boxes(
                    boxes, count, sums, span, test, best
                )
                count = 0
    if is_exact or worst_d == 0:
        return _open_boxes(boxes, count, sums, span, test, (worst, worst_d, worst_j))
    return worst, worst_d, worst_j


@kernel
def raise_to_statistics(
    floors: FloatArray, unmarked: NDArray[np.uint8], test: SignTest
) -> None:
    """Raise each floor to the statistic of its row, whose zeros are the marks."""
    sums = np.empty(unmarked.shape[1] + 1, np.int64)
    boxes, is_exact = np.empty(BOXES_SHAPE, np.int64), np.bool_(True)
    for row in range(len(floors)):
        span = accumulate(unmarked[row], np.uint8(1), sums)
        floors[row] = worst_window(boxes, sums, span, test, floors[row], is_exact)[0]
