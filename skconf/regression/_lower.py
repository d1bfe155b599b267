"""The lower bound on a convex curve, from the tangents to the upper bound.

The lowest admissible curves leave the upper bound along a tangent through one data
point and return along another: they are the maximum of a left and a right *arm*.
The arms of each side are ordered, and a higher left arm lets a lower right arm pass.
The bound is the minimum over the corners of that staircase.

An arm is a column (x, y, slope, touch): a line through (x, y) that is tangent at
`touch`. Right arms are kept as the left arms of the mirrored sample.
"""

import numpy as np

from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.regression._search import Staircase, climb_staircase, first_true
from skconf.regression._sign_test import SignTest
from skconf.regression._stage import Stage
from skconf.regression._upper import EPSILON, upper_at

# Up to this size, finding every corner is quicker than certifying a gap.
ALWAYS_EXACT = 10_000
# The width at this many points steers the search; that at all of them ends it.
_STEERING_POINTS = 1000
# The arm that is minus infinity everywhere.
_NO_ARM = np.array([[-np.inf], [0.0], [-np.inf], [-np.inf]])


def lower_corners(
    x: FloatArray,
    y: FloatArray,
    vertices: FloatArray,
    test: SignTest,
    increasing: bool,
    tol: float,
    stage: Stage,
) -> tuple[FloatArray, float]:
    """The pairs of arms, in shape (2, 4, n_corners), and their certified gap.

    The gap is a share of the median finite width of the exact band at x.
    """
    upper = upper_at(vertices, x, increasing)
    under = y <= upper
    mirrored = vertices[:, ::-1] * [[-1], [1]]
    left, left_ranks = _ordered_arms(x[under], y[under], vertices, increasing)
    right, right_ranks = _ordered_arms(-x[under], y[under], mirrored, False)
    # Points over the upper bound are over every curve.
    last = len(left_ranks)
    ranks, keys = np.full(len(x), last + 1, np.int64), np.full(len(x), -np.inf)
    ranks[under], keys[under] = left_ranks, -right_ranks

    def right_arms(levels: FloatArray) -> FloatArray:
        return right[:, np.maximum(-levels, 0).astype(np.int64)]

    def corners(cuts: IntArray, levels: FloatArray) -> FloatArray:
        rises = levels > np.concatenate([[-np.inf], levels[:-1]])
        return np.array([left[:, cuts[rises]], right_arms(levels[rises])])

    def outer(stairs: Staircase) -> FloatArray:
        # A step that is not located is taken at the earliest cut it can have.
        return corners(np.concatenate([[0], stairs.cuts[:-1] + 1]), stairs.levels)

    def gaps(stairs: Staircase, steps: IntArray, stride: int = 1) -> FloatArray:
        # The corners found give a band inside the exact one. Both are finite at the
        # same x once every gap is.
        high = upper[::stride]
        low = lower_at(corners(*stairs), x[::stride], high)
        finite = np.isfinite(low) & np.isfinite(high)
        widths = high[finite] - low[finite]
        width = np.median(widths) if len(widths) else 0.0
        earliest, known = stairs.cuts[steps] + 1, stairs.cuts[steps + 1]
        partners = right_arms(stairs.levels[steps + 1])
        drops = _largest_drop(left[:, earliest], left[:, known], partners)
        return drops / width if width > 0 else np.full(len(steps), np.inf)

    def matters(stairs: Staircase, steps: IntArray) -> BoolArray:
        wide = gaps(stairs, steps, max(len(x) // _STEERING_POINTS, 1)) > tol
        return wide if wide.any() else gaps(stairs, steps) > tol

    is_exact = tol == 0 or len(x) <= ALWAYS_EXACT
    stairs = climb_staircase(
        ranks, keys, last, test, stage, None if is_exact else matters
    )
    steps = stairs.steps()
    return outer(stairs), float(gaps(stairs, steps).max()) if len(steps) else 0.0


def lower_at(corners: FloatArray, t: FloatArray, upper: FloatArray) -> FloatArray:
    """The bound at t, given the upper bound there."""
    left, right = corners
    count = left.shape[1]
    if count == 0:
        return upper.copy()
    # From one corner to the next, left arms rise and right arms fall.
    crossing = first_true(
        lambda k: _arm_at(left[:, k], t) >= _arm_at(right[:, k], -t),
        np.full(len(t), count),
    )
    lower = upper
    for k in (np.maximum(crossing - 1, 0), np.minimum(crossing, count - 1)):
        curve = np.maximum(_arm_at(left[:, k], t), _arm_at(right[:, k], -t))
        lower = np.minimum(lower, curve)
    return lower


def _arm_at(arms: FloatArray, t: FloatArray) -> FloatArray:
    """Heights, rounded down. Before its touch an arm is no lower than the bound."""
    x, y, slope, touch = arms
    with np.errstate(invalid="ignore", over="ignore"):
        rise = np.where(t == x, 0, slope * (t - x))
        rise *= 1 - np.copysign(8 * EPSILON, rise)
        size = np.abs(y) + np.where(slope > -np.inf, np.abs(slope * x), 0)
    return np.where(t < touch, np.inf, y - 2 * EPSILON * size + rise)


def _ordered_arms(
    x: FloatArray, y: FloatArray, vertices: FloatArray, increasing: bool
) -> tuple[FloatArray, IntArray]:
    """The left arms from the lowest up, after no arm at all, and each point's place."""
    slope, touch = np.full(len(x), -np.inf), x.copy()
    knots, heights = vertices
    if len(knots):
        seen = np.flatnonzero(x > knots[0])
        px, py = x[seen], y[seen]
        edges = np.diff(heights) / np.diff(knots)
        k = first_true(
            lambda k: heights[k] + edges[k] * (px - knots[k]) >= py,
            np.searchsorted(knots, px) - 1,
        )
        slope[seen], touch[seen] = (py - heights[k]) / (px - knots[k]), knots[k]
    if increasing:
        level = slope <= 0
        slope[level], touch[level] = 0, -np.inf
    # Vertical arms rise with x and then y; level ones with y.
    order = np.lexsort((y, np.where(np.isinf(slope), x, 0), slope))
    ranks = np.empty(len(x), np.int64)
    ranks[order] = np.arange(1, len(x) + 1)
    return np.hstack([_NO_ARM, np.array([x, y, slope, touch])[:, order]]), ranks


def _largest_drop(low: FloatArray, high: FloatArray, right: FloatArray) -> FloatArray:
    """How far max(high, right) falls, at any x, when `low` replaces `high`.

    Left arms part as x grows, and past the apex of the pair only `right` counts.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        turn = high[2] + right[2]
        run = (right[1] - right[2] * (high[0] + right[0]) - high[1]) / turn
        drop = high[1] - low[1] + high[2] * run - low[2] * (high[0] - low[0] + run)
    return np.where((turn < 0) & np.isfinite(drop), np.maximum(drop, 0), np.inf)
