"""Compiled geometry of lines.

A line is a row (x, y, slope) that names a point on it, so that steep lines keep
their precision near that point.
"""

import numpy as np

from skconf._jit import kernel
from skconf._typing import FloatArray, IntArray

ROUNDING = 8 * float(np.finfo(float).eps)
# With at most this many points in play, their slopes are listed.
_FEW = 6
# Sifting the points pays when it spares about this many looks at one.
_LOOKS_PER_SIFT = 200_000
_LEAST_GROUP = 48


def snap_slopes(
    slopes: FloatArray,
    pairs: FloatArray,
    x: FloatArray,
    y: FloatArray,
    noise: float,
) -> FloatArray:
    """Move each slope to the nearest that two points in play span; NaN if none do.

    A row of `pairs` holds two lines, and then two places p and q. A passing line with a
    slope between theirs matters only if it clears their crossing. It is also below the
    first at p and below the second at q. The distinct points that it can meet are in
    play. Where they are many, the slope is left as it is.
    """
    slopes, space = slopes.copy(), np.empty((3, len(x)), np.int64)
    size = max(_LEAST_GROUP, _LOOKS_PER_SIFT // len(x))
    for start in range(0, len(slopes), size):
        group = slice(start, start + size)
        near = _near(pairs[group], x, y, noise) if len(slopes) > size else slice(None)
        _snap(slopes[group], pairs[group], x[near], y[near], noise, space)
    return slopes


def _near(pairs: FloatArray, x: FloatArray, y: FloatArray, noise: float) -> IntArray:
    """Points that include all those in play, for pairs with ascending slopes."""
    x1, y1, low, x2, y2, high, p, _ = pairs.T
    centre, turn = x1[len(x1) // 2], high - low
    rises = np.array([low * (centre - x1), high * (centre - x2)])
    first, second = y1 + rises[0], y2 + rises[1]
    bottom = min(first.min(), second.min())
    top = np.max(first + turn * np.abs(centre - p))
    doubt = 2 * noise + 8 * ROUNDING * (np.abs(rises).max() + np.abs([y1, y2]).max())
    fan = (high[-1] - low[0]) / 2 + turn.max()
    fan += 8 * ROUNDING * (abs(low[0]) + abs(high[-1]))
    run = x - centre
    away = np.abs(y - (top + bottom) / 2 - (low[0] + high[-1]) / 2 * run)
    return np.flatnonzero(away <= (top - bottom) / 2 + doubt + fan * np.abs(run))


@kernel
def _snap(
    slopes: FloatArray,
    pairs: FloatArray,
    x: FloatArray,
    y: FloatArray,
    noise: float,
    listed: IntArray,
) -> None:
    # The rows of `listed` hold the points in play: off the first line, off the second,
    # and all of them.
    for k in range(len(slopes)):
        x1, y1, low, p = pairs[k, 0], pairs[k, 1], pairs[k, 2], pairs[k, 6]
        x2, y2, high, q = pairs[k, 3], pairs[k, 4], pairs[k, 5], pairs[k, 7]
        size = off_first = off_second = 0
        for i in range(len(x)):
            rise1, rise2 = low * (x[i] - x1), high * (x[i] - x2)
            above1, above2 = y[i] - y1 - rise1, y[i] - y2 - rise2
            doubt1 = noise + ROUNDING * (abs(y[i]) + abs(rise1))
            doubt2 = noise + ROUNDING * (abs(y[i]) + abs(rise2))
            if (
                ((above1 >= -doubt1) | (above2 >= -doubt2))
                & ((above1 <= doubt1) | (above1 <= doubt1 + (high - low) * (x[i] - p)))
                & ((above2 <= doubt2) | (above2 <= doubt2 + (high - low) * (q - x[i])))
            ):
                listed[0, off_first] = listed[1, off_second] = listed[2, size] = i
                size += 1
                off_first += abs(above1) > doubt1
                off_second += abs(above2) > doubt2
                if off_first > _FEW and off_second > _FEW:
                    break
        # Any number of points may lie on one of the lines: they span no new slope.
        side, count = (0, off_first) if off_first < off_second else (1, off_second)
        if count > _FEW:
            continue
        nearest = np.inf
        for a in range(count):
            for b in range(size):
                i, j = listed[side, a], listed[2, b]
                slope = (y[j] - y[i]) / (x[j] - x[i])
                is_nearer = abs(slope - slopes[k]) < abs(nearest - slopes[k])
                if low < slope < high and is_nearer:
                    nearest = slope
        slopes[k] = nearest if nearest < np.inf else np.nan


def envelope(lines: FloatArray) -> IntArray:
    """The rows that form the maximum of lines with strictly ascending slopes."""
    kept = np.empty(len(lines), np.int64)
    return kept[: _fill_envelope(lines, kept)]


@kernel
def _fill_envelope(lines: FloatArray, kept: IntArray) -> int:
    size = 0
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
    return size
