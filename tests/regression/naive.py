"""Dümbgen's definitions, taken literally. Geometry is exact, in fractions."""

import functools
import itertools
import math
from fractions import Fraction

import numpy as np
from scipy.optimize import linprog


@functools.lru_cache(maxsize=4)
def _kernels(n):
    """Every normalised triangular kernel, and its penalty."""
    rows, penalties = [], []
    offsets = np.subtract.outer(np.arange(n), np.arange(n))
    for d in range(1, (n + 1) // 2 + 1):
        norm = math.sqrt(sum((1 - abs(i) / d) ** 2 for i in range(1 - d, d)))
        rows.append(np.maximum(1 - np.abs(offsets) / d, 0) / norm)
        penalties += [math.sqrt(2 * math.log(math.e * n / (2 * d - 1)))] * n
    return np.vstack(rows), np.array(penalties)


def statistic(marks, probability):
    """T_o of the standardised marks."""
    kernels, penalties = _kernels(len(marks))
    signs = np.asarray(marks, dtype=float) - probability
    signs /= math.sqrt(probability * (1 - probability))
    return float(np.max(kernels @ signs - penalties))


def statistic_by_recursion(marks, probability):
    """The same in O(n^2), by the running sums of his section 3.3."""
    n = len(marks)
    signs = (marks - probability) / math.sqrt(probability * (1 - probability))
    padded, box, triangle, worst = np.pad(signs, n), signs, signs, -np.inf
    for d in range(1, (n + 1) // 2 + 1):
        penalty = math.sqrt(2 * math.log(math.e * n / (2 * d - 1)))
        worst = max(
            worst, triangle.max() / math.sqrt((2 * d * d + 1) * d / 3) - penalty
        )
        box = box + padded[n - d : 2 * n - d] + padded[n + d : 2 * n + d]
        triangle = triangle + box
    return worst


def passes(marks, probability, kappa):
    return statistic(marks, probability) <= kappa + 1e-9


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

    def __init__(self, x, y, kappa, quantile=0.5, increasing=False):
        self.points = [(Fraction(a), Fraction(b)) for a, b in zip(x, y, strict=True)]
        self.kappa, self.quantile, self.increasing = kappa, quantile, increasing
        lines = {
            ((yb - ya) / (b - a), ya - a * (yb - ya) / (b - a))
            for (a, ya), (b, yb) in itertools.combinations(self.points, 2)
            if a != b
        } | {(0, y) for _, y in self.points}
        self.lines = [
            (slope, height)
            for slope, height in lines
            if (slope >= 0 or not increasing)
            and self._passes_below([y < height + slope * x for x, y in self.points])
        ]
        # The degenerate lines: infinite on one side of a point, and in the limit of
        # ever higher points, at the point too.
        tops = {(x, math.inf) for x, _ in self.points}
        self.walls = [
            (side, a, height)
            for side in ([1] if increasing else [-1, 1])
            for a, height in set(self.points) | tops
            if self._passes_below(
                [y < height if x == a else side * (x - a) > 0 for x, y in self.points]
            )
        ]
        self.unbounded = self._passes_below([True] * len(x))
        self.vertices = self._vertices()
        self.at_data = [self.upper(x) for x, _ in self.points]
        over = [y > u for (_, y), u in zip(self.points, self.at_data, strict=True)]
        self.is_empty = not passes(over, 1 - quantile, kappa)

    def _passes_below(self, marks):
        return passes(marks, self.quantile, self.kappa)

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
            return passes(marks, 1 - self.quantile, self.kappa)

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


def increasing_bounds(x, y, kappa, quantile, queries):
    """The extreme step functions that pass."""
    levels = [-np.inf, *np.unique(y), np.inf]
    lower = [
        min(z for z in levels if passes((x <= t) & (y > z), 1 - quantile, kappa))
        for t in queries
    ]
    upper = [
        max(z for z in levels if passes((x >= t) & (y < z), quantile, kappa))
        for t in queries
    ]
    return np.array([lower, upper])


def least_pinball_loss(design, y, quantile, free):
    """The least mean loss over weights that are non-negative after the first few."""
    n, size = design.shape
    cost = np.repeat([0, quantile, 1 - quantile], [size, n, n])
    bounds = [(None, None)] * free + [(0, None)] * (len(cost) - free)
    equations = np.hstack([design, np.eye(n), -np.eye(n)])
    return linprog(cost, A_eq=equations, b_eq=y, bounds=bounds).fun / n
