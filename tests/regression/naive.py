"""Dümbgen's definitions, taken literally. Geometry is exact, in fractions."""

import itertools
import math
from fractions import Fraction

import numpy as np
from scipy import stats
from scipy.optimize import brentq, linprog, minimize_scalar


def _penalty(n, d):
    return math.sqrt(2 * math.log(math.e * n / (2 * d - 1)))


class SignTest:
    """T_o at sorted x, where tied points have the mean of their marks.

    `deviations` replaces the standard deviation at each scale, from d = 1 on.
    """

    def __init__(self, x, probability, kappa=0.0, deviations=None):
        n, rows, self.penalties = len(x), [], []
        offsets = np.subtract.outer(np.arange(n), np.arange(n))
        for d in range(1, (n + 1) // 2 + 1):
            squares = sum((d - abs(i)) ** 2 for i in range(1 - d, d))
            norm = math.sqrt(probability * (1 - probability) * squares)
            norm = norm if deviations is None else deviations[d - 1]
            rows.append(np.maximum(d - np.abs(offsets), 0) / norm)
            self.penalties += [_penalty(n, d)] * n
        is_tied = np.equal.outer(x, x)
        self.kernels = np.vstack(rows) @ (is_tied / is_tied.sum(axis=0))
        self.penalties = np.array(self.penalties)
        self.probability, self.kappa = probability, kappa

    def statistic(self, marks):
        centred = np.asarray(marks, dtype=float) - self.probability
        return float(np.max(self.kernels @ centred - self.penalties))

    def passes(self, marks):
        return self.statistic(marks) <= self.kappa + 1e-9


def statistic_by_recursion(marks, probability, deviations):
    """The same in O(n^2), by the running sums of his section 3.3."""
    n, signs = len(marks), marks - probability
    padded, box, triangle, worst = np.pad(signs, n), signs, signs, -np.inf
    for d in range(1, (n + 1) // 2 + 1):
        worst = max(worst, triangle.max() / deviations[d - 1] - _penalty(n, d))
        box = box + padded[n - d : 2 * n - d] + padded[n + d : 2 * n + d]
        triangle = triangle + box
    return worst


def chernoff_deviation(n, d, probability):
    """The surplus whose Chernoff bound is a normal z's, over z = penalty + 1.2."""
    weights = 1 - np.abs(np.arange(1 - d, d)) / d

    def score(surplus):
        def exponent(tilt):
            terms = np.logaddexp(
                math.log(1 - probability), math.log(probability) + tilt * weights
            )
            return terms.sum() - tilt * (probability * d + surplus / d)

        return math.sqrt(-2 * minimize_scalar(exponent, bounds=(0, 1e4)).fun)

    z, most = _penalty(n, d) + 1.2, (1 - probability) * d**2
    if score(most) <= z:
        return most / score(most)
    return brentq(lambda surplus: score(surplus) - z, most / 1000, most) / z


def _on_hull(points, x):
    """The lower convex hull of the points at x, as the least of all chords."""
    heights = [y for a, y in points if a == x]
    heights += [
        ya + (yb - ya) * (x - a) / (b - a)
        for (a, ya), (b, yb) in itertools.product(points, repeat=2)
        if a < x < b
    ]
    return min(heights, default=math.inf)


class ConvexBand:
    """Equations (3) and (4), for x in ascending order."""

    def __init__(self, x, y, below, above, increasing=False):
        self.points = [(Fraction(a), Fraction(b)) for a, b in zip(x, y, strict=True)]
        self.above, self.increasing = above, increasing
        lines = {
            ((yb - ya) / (b - a), ya - a * (yb - ya) / (b - a))
            for (a, ya), (b, yb) in itertools.combinations(self.points, 2)
            if a != b
        } | {(0, y) for _, y in self.points}
        self.lines = [
            (slope, height)
            for slope, height in lines
            if (slope >= 0 or not increasing)
            and below.passes([y < height + slope * x for x, y in self.points])
        ]
        # The degenerate lines: infinite on one side of a point, and in the limit of
        # ever higher points, at the point too.
        tops = {(x, math.inf) for x, _ in self.points}
        self.walls = [
            (side, a, height)
            for side in ([1] if increasing else [-1, 1])
            for a, height in set(self.points) | tops
            if below.passes(
                [y < height if x == a else side * (x - a) > 0 for x, y in self.points]
            )
        ]
        self.unbounded = below.passes([True] * len(x))
        self.vertices = self._vertices()
        self.at_data = [self.upper(x) for x, _ in self.points]
        over = [y > u for (_, y), u in zip(self.points, self.at_data, strict=True)]
        self.is_empty = not above.passes(over)

    def upper(self, t):
        t = Fraction(t)
        if self.unbounded or any(side * (t - a) > 0 for side, a, _ in self.walls):
            return math.inf
        heights = [height + slope * t for slope, height in self.lines]
        return max(heights + [height for _, a, height in self.walls if a == t])

    def _vertices(self):
        """Walk along the maximum of the lines, from one crossing to the next."""
        places = {x for x, _ in self.points}
        t, end = min(places), max(places)
        while t < end and self.lines:
            slope, height = max(self.lines, key=lambda g: (g[1] + g[0] * t, g[0]))
            crossings = [(height - h) / (s - slope) for s, h in self.lines if s > slope]
            t = min(crossings, default=end)
            places.add(min(t, end))
        finite = [(t, u) for t in sorted(places) if (u := self.upper(t)) < math.inf]
        return [
            point
            for k, point in enumerate(finite)
            if k in (0, len(finite) - 1)
            or point[1] < _on_hull([finite[k - 1], finite[k + 1]], point[0])
        ]

    def _largest_curve(self, t, z, x, upper):
        """The largest curve of the shape under the upper bound and under (t, z)."""
        if x == t or (self.increasing and x < t):
            return min(z, upper, *self._chords(t, z, x))
        return min([upper, *self._chords(t, z, x)])

    def _chords(self, t, z, x):
        return [
            z + (u - z) * (x - t) / (v - t)
            for v, u in self.vertices
            if t < x <= v or v <= x < t
        ]

    def lower(self, t):
        t = Fraction(t)

        def admits(z):
            marks = [
                y > self._largest_curve(t, z, x, upper)
                for (x, y), upper in zip(self.points, self.at_data, strict=True)
            ]
            return self.above.passes(marks)

        # A sign can change only where a chord to a vertex meets a point.
        heights = {y for _, y in self.points} | {
            y + (u - y) * (t - x) / (v - x)
            for (x, y), (v, u) in itertools.product(self.points, self.vertices)
            if v != x
        }
        heights = sorted(heights)
        if admits(heights[0] - 1):
            return -math.inf
        low, high = 0, len(heights) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if admits(heights[middle]) else (middle + 1, high)
        return heights[low]

    def bounds(self, queries):
        return np.array([(self.lower(t), self.upper(t)) for t in queries], float).T


def increasing_bounds(x, y, below, above, queries):
    """The extreme step functions that pass."""
    levels = [-np.inf, *np.unique(y), np.inf]
    lower = [
        min(z for z in levels if above.passes((x <= t) & (y > z))) for t in queries
    ]
    upper = [
        max(z for z in levels if below.passes((x >= t) & (y < z))) for t in queries
    ]
    return np.array([lower, upper])


class IntervalTest:
    """Binomial tails in the closed intervals of x from `lefts` to `rights`."""

    def __init__(self, x, lefts, rights, probability, kappa=0.0):
        self.members = (lefts[:, np.newaxis] <= x) & (x <= rights[:, np.newaxis])
        self.sizes, self.kappa = self.members.sum(axis=1), kappa
        counts = np.arange(len(x) + 1)
        tails = stats.binom.sf(counts - 1, self.sizes[:, np.newaxis], probability)
        self.scores = np.log(self.sizes[:, np.newaxis] / len(x) / tails.clip(1e-300))

    def statistic(self, marks):
        held = (self.members & marks).sum(axis=1)
        return self.scores[np.arange(len(held)), held].max()

    def highest_level(self, k, y):
        """The highest level line at which interval k passes, marking the y under it."""
        most = np.count_nonzero(self.scores[k, 1:] <= self.kappa + 1e-7)
        return [*np.sort(y[self.members[k]]), np.inf][min(most, self.sizes[k])]


def interval_bounds(x, y, below, above, queries):
    """An interval bounds the curve above up to its left end, below from its right."""
    rows = [
        (
            x[held].min(),
            x[held].max(),
            -above.highest_level(k, -y),
            below.highest_level(k, y),
        )
        for k, held in enumerate(below.members)
    ]
    left, right, floors, caps = np.array(rows).T
    lower = [floors[right <= t].max(initial=-np.inf) for t in queries]
    upper = [caps[left >= t].min(initial=np.inf) for t in queries]
    return np.array([lower, upper])


def least_pinball_loss(design, y, quantile, free):
    """The least mean loss over weights that are non-negative after the first few."""
    n, size = design.shape
    cost = np.repeat([0, quantile, 1 - quantile], [size, n, n])
    bounds = [(None, None)] * free + [(0, None)] * (len(cost) - free)
    equations = np.hstack([design, np.eye(n), -np.eye(n)])
    return linprog(cost, A_eq=equations, b_eq=y, bounds=bounds).fun / n
