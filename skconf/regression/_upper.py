"""The exact upper bound on a convex curve: the maximum of all passing lines.

Just above the highest passing line of a slope, its witness window fails. So a steeper
line passes only if it is no higher at the window's left end, and a flatter one only
if it is no higher at the right end. That caps every line between two known slopes.
Slopes are bisected until each cap is under the lines found, or until no two data
points span a slope in between. The highest line moves continuously with its slope,
so rounding never decides on which side a collinear point lies.
"""

import numpy as np

from skconf._typing import FloatArray, IntArray
from skconf.regression._sample import is_new, spread_of
from skconf.regression._search import merge
from skconf.regression._sign_test import SignTest, passes
from skconf.regression._stage import Stage

EPSILON = float(np.finfo(float).eps)
# Heights that differ by less than this share of the spread of y count as equal.
_NOISE = 2e-14
# Up to this size, a search costs less than finding out whether it is needed.
_ALWAYS_SEARCHED = 1000


def upper_vertices(
    x: FloatArray, y: FloatArray, test: SignTest, increasing: bool, stage: Stage
) -> FloatArray:
    """The vertices of the bound, as the two rows x and y; x is sorted."""
    if passes(np.ones(len(x), dtype=bool), test):
        return np.empty((2, 0))
    centre, spread = np.sort(y)[len(y) // 2], spread_of(y)
    y = y - centre
    # Steeper than any two points, with room for rounding.
    gaps = np.diff(x)
    steep = 4 * (np.ptp(y) + spread) / np.min(gaps[gaps > 0], initial=np.ptp(x) or 1)
    lines = np.array([[x[0], 0, 0 if increasing else -steep], [x[-1], 0, steep]])
    guesses, moves = np.zeros((2, 2), np.int64), np.full(2, np.inf)
    lines, witnesses = _raised(lines, guesses, moves, x, y, spread, test, True)
    # Beyond these a line can be as high as it likes, by being steep enough.
    start, stop = x[0] if increasing else lines[0, 0], lines[1, 0]
    if start > stop:
        return np.empty((2, 0))
    lines = _refine(lines, witnesses, x, y, spread, test, stage)
    return _vertices(lines, start, stop, centre, spread)


def upper_at(vertices: FloatArray, t: FloatArray, increasing: bool) -> FloatArray:
    """The bound at t. That of an increasing curve stays level to the left."""
    if vertices.size == 0:
        return np.full(len(t), np.inf)
    left = vertices[1, 0] if increasing else np.inf
    return np.interp(t, vertices[0], vertices[1], left=left, right=np.inf)


def _refine(
    lines: FloatArray,
    witnesses: IntArray,
    x: FloatArray,
    y: FloatArray,
    spread: float,
    test: SignTest,
    stage: Stage,
) -> FloatArray:
    """Add lines between the given ones until their envelope lacks none."""
    from skconf.regression._lines import envelope, snap_slopes

    distinct = is_new(x) | is_new(y)
    points = x[distinct], y[distinct]
    noise, unit_slope = _NOISE * spread, spread / (np.ptp(x) or 1)
    # Whether lines may be missing between each line and the next.
    is_open = np.array([True, False])
    # A line is placed by its neighbour's witness alone, which makes it a cap. Only if
    # it comes to the top is it worth a search through all windows.
    is_passing, moves = np.ones(2, bool), np.zeros(2)
    shared, is_small = (x, y, spread, test), len(x) <= _ALWAYS_SEARCHED
    while True:
        top = envelope(lines)
        if len(k := top[~is_passing[top]]):
            rows = lines[k], witnesses[k], moves[k]
            lines[k], witnesses[k] = stage.share_rows(_raised, rows, (*shared, True))
            is_passing[k] = True
            continue

        k = is_open.nonzero()[0]
        scales, centres = witnesses.T
        reach = x.take(
            [(centres - scales + 1)[k], (centres + scales - 1)[k + 1]], mode="clip"
        )
        after = top.searchsorted(k, side="right")
        room = _headroom(lines, k, reach, top[after - 1], top[after])
        is_open[k] = wanted = room > noise
        k, reach = k[wanted], reach.compress(wanted, axis=1)

        low, high = lines[k, 2], lines[k + 1, 2]
        pairs = np.column_stack([lines[k], lines[k + 1], *reach])
        slopes = snap_slopes(_between(low, high, unit_slope), pairs, *points, noise)
        is_open[k] = wanted = (low < slopes) & (slopes < high)
        k = k[wanted]
        if len(k) == 0:
            return lines
        trials = lines[k]
        trials[:, 2] = slopes[wanted]
        likely = ((slopes - low) * np.abs(reach[1] - reach[0]))[wanted]
        rows = trials, witnesses[k], likely
        found, seen = stage.share_rows(_raised, rows, (*shared, is_small))
        lines, witnesses, moves, is_open, is_passing = merge(
            k,
            (lines, found),
            (witnesses, seen),
            (moves, likely),
            (is_open, is_open[k]),
            (is_passing, np.full(len(k), is_small)),
        )


def _raised(
    lines: FloatArray,
    guesses: IntArray,
    moves: FloatArray,
    x: FloatArray,
    y: FloatArray,
    spread: float,
    test: SignTest,
    search: bool,
) -> tuple[FloatArray, IntArray]:
    """Move each line to the highest passing one of its slope, through a data point.

    Without `search` it need only pass its guessed witness. `moves` says how far each
    line is likely to go.
    """
    from skconf.regression._levels import highest_points

    lines, witnesses, k = lines.copy(), guesses.copy(), np.arange(len(lines))
    # Far from the origin a steep slope drowns y. Then start again from nearby.
    for _ in range(4):
        origin, height, slope = lines[k].T
        points, witnesses[k] = highest_points(
            x,
            y,
            test,
            witnesses[k],
            origin=origin,
            slope=slope,
            search=search,
            likely=(height - moves[k], height + moves[k]),
        )
        lines[k, 0], lines[k, 1] = x[points], y[points]
        k = k[np.abs(slope * (x[points] - origin)) > 16 * (np.abs(y[points]) + spread)]
        if len(k) == 0:
            break
    return lines, witnesses


def _height(lines: FloatArray, t: FloatArray) -> FloatArray:
    return lines[:, 1] + lines[:, 2] * (t - lines[:, 0])


def _headroom(
    lines: FloatArray, k: IntArray, reach: FloatArray, left: IntArray, right: IntArray
) -> FloatArray:
    """How far a line between rows k and k + 1 can clear the envelope.

    It is capped by the chord from line k at reach[0] to line k + 1 at reach[1], which
    clears the envelope most where its lines `left` and `right` cross.
    """
    (p, q), before, after = reach, lines[left], lines[right]
    turn = after[:, 2] - before[:, 2]
    to_p = np.maximum(_height(before, p) - _height(after, p), 0) / turn
    to_q = np.maximum(_height(after, q) - _height(before, q), 0) / turn
    # Measure from the flatter line: a steep one magnifies the crossing's rounding.
    flat = lines[np.where(before[:, 2] + after[:, 2] > 0, left, right)]
    at_p = _height(lines[k], p) - _height(flat, p)
    at_q = _height(lines[k + 1], q) - _height(flat, q)
    length = np.where((to_p > 0) & (to_q > 0), to_p + to_q, np.inf)
    return (to_q * at_p + to_p * at_q) / length


def _between(low: FloatArray, high: FloatArray, unit: float) -> FloatArray:
    """A middle that is geometric for slopes of very different size."""
    low_weight, high_weight = np.hypot(high, unit) ** 0.5, np.hypot(low, unit) ** 0.5
    return (low_weight * low + high_weight * high) / (low_weight + high_weight)


def _vertices(
    lines: FloatArray, start: float, stop: float, centre: float, spread: float
) -> FloatArray:
    """The envelope from `start` to `stop` as a polygon, rounded upwards."""
    from skconf.regression._lines import envelope

    top = envelope(lines)
    # A vertex is as uncertain as the highest point that any line around it rests on.
    sizes = np.abs(lines[:, 1])
    sizes = np.maximum(np.maximum.reduceat(sizes, top[:-1]), sizes[top[1:]])
    lines = lines[top]

    left_is_flatter = (np.abs(lines[:-1, 2]) < np.abs(lines[1:, 2]))[:, np.newaxis]
    flat = np.where(left_is_flatter, lines[:-1], lines[1:])
    steep = np.where(left_is_flatter, lines[1:], lines[:-1])
    run = (_height(flat, steep[:, 0]) - steep[:, 1]) / (steep[:, 2] - flat[:, 2])
    t = steep[:, 0] + run
    # Step onto the flatter line, where an error in t costs little height.
    t -= np.sign(steep[:, 2]) * EPSILON * (np.abs(t) + 4 * np.abs(run))
    heights = np.maximum(_height(flat, t), _height(steep, t))
    # Lines that are equal but for rounding may cross anywhere, even under another.
    strays = np.maximum.accumulate(t) > np.minimum.accumulate(t[::-1])[::-1]
    heights[strays] = [_height(lines, stray).max() for stray in t[strays]]
    inside = (start < t) & (t < stop)

    ends = np.array([start, stop])
    highest = np.array([np.argmax(_height(lines, end)) for end in ends])
    beside = [highest - 1, highest]
    slopes = np.abs(flat[:, 2])
    t = np.append(ends, t[inside])
    heights = np.append(_height(lines[highest], ends), heights[inside])
    sizes = np.append(sizes.take(beside, mode="clip").max(axis=0), sizes[inside])
    slopes = np.append(slopes.take(beside, mode="clip").min(axis=0), slopes[inside])
    # Allow for our own rounding, and for that of the data.
    heights += 4 * _NOISE * spread + 32 * EPSILON * (np.abs(heights) + sizes)
    heights += 2 * EPSILON * (abs(centre) + slopes * np.abs(t))
    t, first = np.unique(t, return_index=True)
    heights = heights[first] + centre
    # The lower hull of points is the envelope of their dual lines.
    hull = envelope(np.column_stack([np.zeros(len(t)), -heights, t]))
    return np.array([t[hull], heights[hull]])
