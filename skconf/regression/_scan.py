"""Compiled search for the worst window, in about linear time.

With C the double cumulative sum of the centred marks, the surplus weight in window
(d, j) is C[j + d] - 2 C[j] + C[j - d]. The second differences of that are bounded, so
its values at the corners of a box of windows bound it inside, and few boxes are opened.

Work arrays come from Python, since allocation is slow to compile. Unsigned indices
spare numba its check for negative ones, which would keep loops from being vectorised.
"""

from typing import Any

import numpy as np

from skconf._jit import kernel, subroutine
from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.regression._sign_test import SignTest

_WAITING_BOXES = 1024
# Grid nodes are screened this many at a time.
_BLOCK = 64
# Each split halves one side of a box.
_MAX_SPLITS = 64


def scan_space(test: SignTest) -> tuple[FloatArray, FloatArray, IntArray]:
    """Room for C, which runs on past both ends, for a grid's share of it, and boxes."""
    length = test.n + 4 * len(test.scales)
    boxes = np.empty((_WAITING_BOXES + _BLOCK + 1 + _MAX_SPLITS, 5), np.int64)
    return np.zeros(length), np.empty(length), boxes


@subroutine
def first_mark(test: SignTest) -> int:
    """Where in its array C[1] stands, and before that the first centred mark."""
    return 2 * len(test.scales)


@subroutine
def share_among_ties(
    values: FloatArray, offset: int, start: int, stop: int, ties: IntArray
) -> None:
    """Average ``values[offset:]`` over each tie between `start` and `stop`."""
    for k in range(len(ties)):
        first, last = ties[k, 0], ties[k, 1]
        if start <= first < stop:
            total = 0.0
            for i in range(offset + first, offset + last):
                total += values[np.uint64(i)]
            for i in range(offset + first, offset + last):
                values[np.uint64(i)] = total / (last - first)


@subroutine
def worst_window(
    sums: FloatArray,
    grid: FloatArray,
    boxes: IntArray,
    test: SignTest,
    floor: float,
    is_exact: np.bool_,
) -> tuple[float, int, int]:
    """The largest statistic and its d and j; (floor, 0, 0) if none is larger.

    `sums` comes in with the centred marks. Unless `is_exact`, a window that is nearly
    the worst will do.
    """
    n, scales, strips, offset = test.n, test.scales, test.strips, first_mark(test)
    # A literal 0, like a literal flag, would compile every callee once more.
    zero: Any = np.int64(0)
    share_among_ties(sums, offset, zero, n, test.ties)
    total = running = 0.0
    # Two marks a turn, since each addition to a sum must wait for the one before.
    sums[offset + n] = 0.0
    for i in range(offset, offset + n, 2):
        first_total = total + sums[np.uint64(i)]
        total += sums[np.uint64(i)] + sums[np.uint64(i + 1)]
        sums[np.uint64(i)] = running + first_total
        running += first_total + total
        sums[np.uint64(i + 1)] = running
    running = sums[offset + n - 1]
    for i in range(len(scales) + int(strips[-1, 1] - strips[-1, 0])):
        sums[np.uint64(offset + n + i)] = running + total * (i + 1)

    worst, worst_d, worst_j = floor, zero, zero
    count = spacing = pad = zero
    for strip in range(len(strips) - 1, -1, -1):
        if strips[strip, 2] <= worst:
            continue
        low, high = int(strips[strip, 0]), int(strips[strip, 1])
        step = high - low
        nodes, reach = (n - 1) // step + 2, low // step
        if step != spacing:
            spacing, pad = step, reach + 1
            for k in range(nodes + 2 * pad):
                grid[np.uint64(k)] = sums[np.uint64(offset - 1 + (k - pad) * step)]
        margin = (step * step >> 2) * (1 + 0.5 * _bend(test, strip, worst))
        # The cell after the last one that has been stacked.
        cell = 0
        for first in range(0, nodes, _BLOCK):
            bar_low = scales[low, 0] + worst * scales[low, 1] - margin
            bar_high = scales[high, 0] + worst * scales[high, 1] - margin
            last = first + _BLOCK if first + _BLOCK < nodes else nodes
            near = 0
            for k in range(pad + first, pad + last):
                near += (_surplus(grid, k, reach) > bar_low) | (
                    _surplus(grid, k, reach + 1) > bar_high
                )
            if near == 0:
                continue
            for k in range(first, last):
                at_low = _surplus(grid, pad + k, reach)
                if at_low <= bar_low and _surplus(grid, pad + k, reach + 1) <= bar_high:
                    continue
                if at_low - scales[low, 0] > worst * scales[low, 1] and k * step < n:
                    worst = (at_low - scales[low, 0]) / scales[low, 1]
                    worst_d, worst_j = low, k * step
                cell = k - 1 if cell < k else cell
                while cell <= k and cell * step < n and (is_exact or worst_d == 0):
                    boxes[count, 0], boxes[count, 1] = strip, low
                    boxes[count, 2] = high if 2 * high <= n else (n + 1) // 2
                    boxes[count, 3] = cell * step
                    cell += 1
                    boxes[count, 4] = cell * step if cell * step < n else n - 1
                    count += 1
            # Boxes wait until the grid has raised the bar, which dismisses most.
            if count >= _WAITING_BOXES:
                best = (worst, worst_d, worst_j)
                worst, worst_d, worst_j = _open_boxes(boxes, count, sums, test, best)
                count = zero
    count = count if is_exact or worst_d == 0 else zero
    return _open_boxes(boxes, count, sums, test, (worst, worst_d, worst_j))


@subroutine
def _surplus(sums: FloatArray, centre: int, d: int) -> float:
    ends = sums[np.uint64(centre + d)] + sums[np.uint64(centre - d)]
    return ends - 2 * sums[np.uint64(centre)]


@subroutine
def _bend(test: SignTest, strip: int, worst: float) -> float:
    """A bound on the concavity in d of a window's excess over the statistic `worst`."""
    limit = test.strips[strip, 3] + abs(worst) * test.strips[strip, 4]
    return limit + 2 * test.probability


@subroutine
def _open_boxes(
    boxes: IntArray,
    count: int,
    sums: FloatArray,
    test: SignTest,
    best: tuple[float, int, int],
) -> tuple[float, int, int]:
    """Split the stacked boxes (strip, d0, d1, j0, j1) until none can beat `best`."""
    scales, origin = test.scales, first_mark(test) - 1
    worst, worst_d, worst_j = best
    while count > 0:
        count -= 1
        strip, d0, d1 = boxes[count, 0], boxes[count, 1], boxes[count, 2]
        j0, j1 = boxes[count, 3], boxes[count, 4]
        while True:
            room = np.inf
            for corner in range(4):
                d, j = d1 if corner & 1 else d0, j1 if corner & 2 else j0
                value = _surplus(sums, origin + j, d) - scales[np.uint64(d), 0]
                deviation = scales[np.uint64(d), 1]
                left = worst * deviation - value
                if left < 0:
                    worst, worst_d, worst_j, left = value / deviation, d, j, 0.0
                room = left if left < room else room
            error_j = (j1 - j0) * (j1 - j0) >> 2
            error_d = 0.5 * _bend(test, strip, worst) * ((d1 - d0) * (d1 - d0) >> 2)
            if error_j + error_d <= room:
                break
            boxes[count, 0], boxes[count, 1], boxes[count, 2] = strip, d0, d1
            boxes[count, 3], boxes[count, 4] = j0, j1
            if error_j > error_d:
                boxes[count, 3] = j1 = (j0 + j1) >> 1
            else:
                boxes[count, 1] = d1 = (d0 + d1) >> 1
            count += 1
    return worst, worst_d, worst_j


@kernel
def raise_to_statistics(
    floors: FloatArray,
    marks: BoolArray,
    test: SignTest,
    sums: FloatArray,
    grid: FloatArray,
    boxes: IntArray,
) -> None:
    """Raise each floor to the statistic of its row of marks."""
    offset, is_exact = first_mark(test), np.bool_(True)
    for row in range(len(floors)):
        for i in range(test.n):
            sums[np.uint64(offset + i)] = marks[row, i] - test.probability
        floors[row] = worst_window(sums, grid, boxes, test, floors[row], is_exact)[0]
