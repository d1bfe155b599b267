"""Branch and bound for the quadrant with the largest discrepancy. Compiled.

A quadrant has its corner at ranks (x, y, t). If S of the n events lie under (x, y),
T of them by time t, and N under all three, its discrepancy is n N - S T.

A box of corners is bounded from six counts. A grid of boxes is scanned in a loop
that vectorises, and the few that could beat the best so far are halved until they
cannot, or are single corners, where the bound is the discrepancy itself.
"""

from typing import Any

import numpy as np

from skconf._jit import kernel
from skconf._typing import IntArray

# A box is a row of integers. First come its lowest and highest rank on each axis.
X, Y, T = 0, 1, 2
LOW, HIGH = 0, 3
# Then, from NEAR for its lowest (x, y) and from FAR for its highest, the events under
# that place: by its first time, by its last time, and ever.
NEAR, FAR = 6, 9
FIRST, LAST, EVER = 0, 1, 2
BOX_SIZE = 12
# Halving three axes of up to 2**21 ranks leaves at most this many boxes waiting.
MAX_DEPTH = 64


@kernel
def _bound(near: Any, far: Any, first: Any, last: Any, n: Any) -> Any:
    """No corner in a box has a larger absolute discrepancy.

    `near` and `far` are its counts; `first` and `last` are T at its two times. At one
    time the discrepancy is (n - T) times the events under (x, y) so far, less T times
    those to come, and both grow with x and y. As time runs it rises by n - S for each
    event under (x, y), and otherwise falls.
    """
    rise = (n - near[EVER]) * (far[LAST] - far[FIRST])
    above = (n - first) * far[FIRST] - first * (near[EVER] - near[FIRST])
    below = last * (far[EVER] - far[LAST]) - (n - last) * near[LAST]
    return (above if above > below else below) + rise


@kernel
def _refine(
    stack: IntArray, events: Any, at_most: IntArray, best: int, enough: int
) -> int:
    """Search the box in ``stack[0]``, depth first, and return the new best."""
    n = events.shape[2]
    top = 0
    while top >= 0 and best < enough:
        bound = _bound(
            (
                stack[top, NEAR + FIRST],
                stack[top, NEAR + LAST],
                stack[top, NEAR + EVER],
            ),
            (stack[top, FAR + FIRST], stack[top, FAR + LAST], stack[top, FAR + EVER]),
            at_most[T, stack[top, LOW + T]],
            at_most[T, stack[top, HIGH + T]],
            n,
        )
        if bound <= best:
            top -= 1
            continue
        axis, widest = X, 0
        for candidate in range(3):
            low, high = stack[top, LOW + candidate], stack[top, HIGH + candidate]
            width = at_most[candidate, high] - at_most[candidate, low]
            if width > widest:
                axis, widest = candidate, width
        if widest == 0:
            best = bound
            top -= 1
            continue

        # The box becomes its own lower half, with the upper half on top of it.
        lower, upper = top, top + 1
        for field in range(BOX_SIZE):
            stack[upper, field] = stack[lower, field]
        low, high = stack[top, LOW + axis], stack[top, HIGH + axis]
        middle = (low + high) // 2
        stack[lower, HIGH + axis], stack[upper, LOW + axis] = middle, middle + 1
        gained = range(at_most[axis, low], at_most[axis, middle + 1])
        lost = range(at_most[axis, middle], at_most[axis, high])
        x_low, y_low, t_low = stack[top, X], stack[top, Y], stack[top, T]
        x_high, y_high = stack[upper, HIGH + X], stack[upper, HIGH + Y]
        if axis == T:
            for box, time, sign, span in (
                (upper, FIRST, 1, gained),
                (lower, LAST, -1, lost),
            ):
                near = far = 0
                for i in span:
                    x, y = events[T, X, i], events[T, Y, i]
                    near += (x <= x_low) & (y <= y_low)
                    far += (x <= x_high) & (y <= y_high)
                stack[box, NEAR + time] += sign * near
                stack[box, FAR + time] += sign * far
        else:
            other, t_high = X + Y - axis, stack[top, HIGH + T]
            for box, place, sign, span, edge in (
                (upper, NEAR, 1, gained, stack[top, LOW + other]),
                (lower, FAR, -1, lost, stack[top, HIGH + other]),
            ):
                first = last = ever = 0
                for i in span:
                    under, t = events[axis, other, i] <= edge, events[axis, T, i]
                    first += under & (t <= t_low)
                    last += under & (t <= t_high)
                    ever += under
                stack[box, place + FIRST] += sign * first
                stack[box, place + LAST] += sign * last
                stack[box, place + EVER] += sign * ever
        top += 1
    return best


@kernel
def _tally(steps: Any, cells: IntArray, events: Any, start: int, stop: int) -> None:
    """Count the events from `start` to `stop`, in time order, along their rows."""
    for side in range(2):
        for event in range(start, stop):
            row = steps[side, cells[side, X, events[T, X, event]]]
            row = row[cells[side, Y, events[T, Y, event]] :]
            for j in range(len(row)):
                row[j] += np.float32(1)


@kernel
def scan(
    events: Any,
    at_most: IntArray,
    edges: Any,
    cells: IntArray,
    ever: Any,
    best: int,
    enough: int,
) -> int:
    """The largest discrepancy in a grid of boxes, or `best` if that is larger.

    It stops at any that reaches `enough`. See `Grid` for its three arrays.
    """
    n = events.shape[2]
    n_rows, n_columns = ever.shape[1:]
    # By time and side, the events so far that first count in each row of boxes.
    steps = np.zeros((2, 2, n_rows + 1, n_columns), np.float32)
    counts = np.zeros((2, 2, n_columns), np.float32)
    bounds = np.zeros(n_columns, np.float32)
    stack = np.zeros((MAX_DEPTH + 1, BOX_SIZE), np.int64)
    # Single precision holds the counts exactly, but not their products.
    margin = 1e-6 * n * n
    seen_first = seen_last = 0
    for k in range(edges[T].shape[1]):
        first, last = at_most[T, edges[T][0, k]], at_most[T, edges[T][1, k]]
        _tally(steps[FIRST], cells, events, seen_first, first)
        _tally(steps[LAST], cells, events, seen_last, last)
        seen_first, seen_last = first, last
        counts.fill(0)
        for i in range(n_rows):
            for time in range(2):
                for side in range(2):
                    for j in range(n_columns):
                        counts[time, side, j] += steps[time, side, i, j]
            threshold = np.float32(best - margin)
            promising = False
            for j in range(n_columns):
                bound = _bound(
                    (counts[FIRST, 0, j], counts[LAST, 0, j], ever[0, i, j]),
                    (counts[FIRST, 1, j], counts[LAST, 1, j], ever[1, i, j]),
                    np.float32(first),
                    np.float32(last),
                    np.float32(n),
                )
                bounds[j] = bound
                promising |= bound > threshold
            if not promising:
                continue
            for j in range(n_columns):
                if bounds[j] <= threshold:
                    continue
                for side in range(2):
                    corner, place = (HIGH, FAR) if side else (LOW, NEAR)
                    stack[0, corner + X] = edges[X][side, i]
                    stack[0, corner + Y] = edges[Y][side, j]
                    stack[0, corner + T] = edges[T][side, k]
                    stack[0, place + FIRST] = counts[FIRST, side, j]
                    stack[0, place + LAST] = counts[LAST, side, j]
                    stack[0, place + EVER] = ever[side, i, j]
                best = _refine(stack, events, at_most, best, enough)
                if best >= enough:
                    return best
    return best
