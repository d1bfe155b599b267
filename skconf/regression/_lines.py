"""Compiled geometry of passing lines.

A line is a row (x, y, slope) that names a point on it, so that steep lines keep
their precision near that point.
"""

import numpy as np

from skconf._jit import kernel
from skconf._typing import FloatArray, IntArray
from skconf.regression._levels import highest_level
from skconf.regression._scan import BOXES_SHAPE
from skconf.regression._sign_test import SignTest

# With at most this many points in play, their slopes are listed.
_FEW = 6
_ROUNDING = 8 * np.finfo(float).eps


@kernel
def raise_lines(
    lines: FloatArray,
    witnesses: IntArray,
    hurdles: FloatArray,
    x: FloatArray,
    y: FloatArray,
    spread: float,
    test: SignTest,
) -> None:
    """Move each line to the highest passing one of its slope, through a data point.

    A line that proves too low to clear its hurdle (x, y) is left where that became
    plain. It may not pass, but still caps the lines that do.
    """
    n = len(x)
    sums, scratch, keys = np.empty(n + 1, np.int64), np.empty((2, n)), np.empty(n)
    boxes = np.empty(BOXES_SHAPE, np.int64)
    for k in range(len(lines)):
        slope = lines[k, 2]
        # Far from the origin a steep slope drowns y. Then start again from nearby.
        for _ in range(4):
            origin = lines[k, 0]
            for i in range(n):
                keys[i] = y[i] - slope * (x[i] - origin)
            floor = hurdles[k, 1] - slope * (hurdles[k, 0] - origin)
            floor -= _ROUNDING * (abs(floor) + abs(slope * hurdles[k, 0]))
            level = highest_level(
                keys, floor, np.inf, witnesses[k], test, boxes, sums, scratch
            )
            i = max(witnesses[k, 1] - witnesses[k, 0] + 1, 0)
            while i < n - 1 and keys[i] != level:
                i += 1
            lines[k, 0], lines[k, 1] = x[i], y[i]
            if abs(slope * (x[i] - origin)) <= 16 * (abs(y[i]) + spread):
                break


@kernel
def snap_slopes(
    slopes: FloatArray,
    lines: FloatArray,
    rows: IntArray,
    reach: FloatArray,
    points: FloatArray,
    noise: float,
) -> None:
    """Move each slope to the nearest that two points in play span; NaN if none do.

    A passing line with a slope between those of a row of `lines` and the next matters
    only if it clears their crossing. It is also below the first at reach[0] and below
    the second at reach[1]. The distinct `points` that it can meet are in play. Where
    they are many, the slope is left as it is.
    """
    x, y = points[0], points[1]
    # Whether a point is in play, off the first line, and off the second: three bits.
    flags = np.empty(len(x), np.int64)
    in_play, off = np.empty(len(x), np.int64), np.empty((2, len(x)), np.int64)
    for k in range(len(slopes)):
        x1, y1, low = lines[rows[k], 0], lines[rows[k], 1], lines[rows[k], 2]
        x2, y2, high = (
            lines[rows[k] + 1, 0],
            lines[rows[k] + 1, 1],
            lines[rows[k] + 1, 2],
        )
        p, q = reach[0, k], reach[1, k]
        # Free of branches, so that it is vectorised.
        for i in range(len(x)):
            rise1, rise2 = low * (x[i] - x1), high * (x[i] - x2)
            above1, above2 = y[i] - y1 - rise1, y[i] - y2 - rise2
            doubt1 = noise + _ROUNDING * (abs(y[i]) + abs(rise1))
            doubt2 = noise + _ROUNDING * (abs(y[i]) + abs(rise2))
            flags[i] = (
                ((above1 >= -doubt1) | (above2 >= -doubt2))
                & (above1 <= doubt1 + (high - low) * max(x[i] - p, 0.0))
                & (above2 <= doubt2 + (high - low) * max(q - x[i], 0.0))
            ) * (1 + 2 * (abs(above1) > doubt1) + 4 * (abs(above2) > doubt2))
        size = off_first = off_second = 0
        for i in range(len(x)):
            if flags[i]:
                in_play[size] = off[0, off_first] = off[1, off_second] = i
                size += 1
                off_first += flags[i] >> 1 & 1
                off_second += flags[i] >> 2
                if min(off_first, off_second) > _FEW:
                    break
        if min(off_first, off_second) > _FEW:
            continue
        # Any number of points may lie on one of the lines: they span no new slope.
        side = 0 if off_first < off_second else 1
        nearest = np.inf
        for a in range(min(off_first, off_second)):
            for b in range(size):
                i, j = off[side, a], in_play[b]
                slope = (y[j] - y[i]) / (x[j] - x[i])
                is_nearer = abs(slope - slopes[k]) < abs(nearest - slopes[k])
                if low < slope < high and is_nearer:
                    nearest = slope
        slopes[k] = nearest if nearest < np.inf else np.nan


@kernel
def envelope(lines: FloatArray) -> IntArray:
    """The rows that form the maximum of lines with strictly ascending slopes."""
    kept, size = np.empty(len(lines), np.int64), 0
    for c in range(len(lines)):
        while size > 1:
            a, b = kept[size - 2], kept[size - 1]
            x, y, slope = lines[b, 0], lines[b, 1], lines[b, 2]
            over_a = lines[a, 1] - y + lines[a, 2] * (x - lines[a, 0])
            over_c = lines[c, 1] - y + lines[c, 2] * (x - lines[c, 0])
            if over_a / (slope - lines[a, 2]) < over_c / (slope - lines[c, 2]):
                break
            size -= 1
        kept[size] = c
        size += 1
    return kept[:size]
