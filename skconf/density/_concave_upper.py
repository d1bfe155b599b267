"""The upper bound on a density whose level is concave, from the lower bound.

If the level reaches y at x, it lies above the *tent*: the concave hull of the lower
bound and that point. If the tent holds more than some ceiling, y is ruled out.
"""

import math
from typing import NamedTuple

import numpy as np

from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.density._concave_lower import BLOCK, Peak, Polygon
from skconf.density._concavity import Concavity

# The search runs over the asinh of the log density: from exp(-10^9) to exp(100).
_SEARCH_RANGE = (-21.5, 5.3)
# A node between two others starts from a close bracket, and needs few steps.
_STEPS_BETWEEN = 6
# As a share of the upper bound's peak.
_OVERSHOOT = 0.005


class Ceilings(NamedTuple):
    """At most ``most[i]`` lies between ``places[start[i]]`` and ``places[end[i]]``."""

    places: FloatArray
    start: IntArray
    end: IntArray
    most: FloatArray

    def are_broken(self, cdf: FloatArray) -> BoolArray:
        """For each column of masses up to the places, whether it holds too much."""
        broken = np.zeros(cdf.shape[1], bool)
        step = max(BLOCK // cdf.shape[1], 1)
        for block in (slice(i, i + step) for i in range(0, len(self.most), step)):
            masses = cdf[self.end[block]]
            masses -= cdf[self.start[block]]
            broken |= (masses > self.most[block, None]).any(axis=0)
        return broken


class Rays(NamedTuple):
    """The level is below `level` at each node, and below a ray to either side."""

    x: FloatArray
    level: FloatArray
    leftward: FloatArray
    rightward: FloatArray

    def at(self, x: FloatArray) -> FloatArray:
        after = np.searchsorted(self.x, x)
        before, after = np.clip([after - 1, after], 0, len(self.x) - 1)
        return np.minimum(self.along(before, x), self.along(after, x))

    def along(self, node: IntArray, x: FloatArray) -> FloatArray:
        gap = x - self.x[node]
        rate = np.where(gap > 0, self.rightward[node], self.leftward[node])
        with np.errstate(over="ignore"):
            return self.level[node] + np.where(gap == 0, 0, rate) * np.abs(gap)


def mass_up_to(lower: Polygon, x: FloatArray, concavity: Concavity) -> FloatArray:
    """The mass under a polygon that has corners."""
    cells = np.diff(lower.x) * concavity.mean(lower.level[:-1], lower.level[1:])
    x = np.clip(x, lower.x[0], lower.x[-1])
    corner = np.searchsorted(lower.x, x, side="right") - 1
    rest = (x - lower.x[corner]) * concavity.mean(lower.level[corner], lower.at(x))
    return np.r_[0, np.cumsum(cells)][corner] + rest


class UpperBound(NamedTuple):
    """The search for levels that are ruled out."""

    lower: Polygon
    ceilings: Ceilings
    peak: Peak
    concavity: Concavity

    def solve(self, nodes: FloatArray, tolerance: float) -> Rays:
        """The bound from `nodes` alone, to within `tolerance` in the log density."""
        n_steps = math.ceil(math.log2(np.ptp(_SEARCH_RANGE) / tolerance))
        brackets = np.full((2, len(nodes)), np.array(_SEARCH_RANGE)[:, None])
        return self._extend(nodes, self._bisect(nodes, brackets, n_steps))

    def refine(self, rays: Rays) -> Rays:
        """Quarter every cell, and then those in which the rays visibly overshoot."""
        cells, density = np.arange(len(rays.x) - 1), self.concavity.density
        for _ in range(3):
            widths = np.diff(rays.x)[cells, None]
            nodes = (rays.x[cells, None] + widths * [0.25, 0.5, 0.75]).ravel()
            both = np.hstack([rays, self._solve_between(rays, nodes)])
            rays = Rays(*both[:, np.argsort(both[0])])
            heights = density(rays.level)
            allowed = (heights[:-1] + heights[1:]) / 2 + _OVERSHOOT * heights.max()
            between = density(rays.at((rays.x[:-1] + rays.x[1:]) / 2))
            cells = np.flatnonzero(between > allowed)
            if len(cells) == 0:
                break
        return rays

    def _solve_between(self, rays: Rays, nodes: FloatArray) -> Rays:
        """Search around the nearest nodes' chord, as far as their rays are off it."""
        known = rays.at(nodes)
        at_rays, at_known = (
            np.arcsinh(self.concavity.log_density(level)).clip(*_SEARCH_RANGE)
            for level in (rays.level, known)
        )
        guess = np.minimum(np.interp(nodes, rays.x, at_rays), at_known)
        reach = np.minimum(at_known - guess, 1)
        brackets = np.clip([guess - reach, guess + reach], *_SEARCH_RANGE)
        found = self._bisect(nodes, brackets, _STEPS_BETWEEN)
        return self._extend(nodes, np.minimum(found, known))

    def _bisect(
        self, nodes: FloatArray, brackets: FloatArray, n_steps: int
    ) -> FloatArray:
        """The lowest level tried and ruled out. A poor bracket only costs width."""
        lower, ceilings, peak, concavity = self
        at_a_time = max(BLOCK // max(len(ceilings.places), len(lower.x)), 32)
        levels = []
        for block in np.array_split(np.arange(len(nodes)), 1 + len(nodes) // at_a_time):
            x, (low, high) = nodes[block], brackets[:, block]
            tents = _Tents(lower, ceilings.places, peak, concavity, x)
            least, excluded = lower.at(x), np.full(len(x), np.inf)
            for _ in range(n_steps):
                middle = (low + high) / 2
                level = np.maximum(concavity.level(np.sinh(middle)), least)
                broken = ceilings.are_broken(tents.cdf(level))
                excluded[broken], high[broken] = level[broken], middle[broken]
                low[~broken] = middle[~broken]
            levels.append(excluded)
        return np.concatenate(levels)

    def _extend(self, x: FloatArray, level: FloatArray) -> Rays:
        """Chords only grow less steep, so none tops the one from the lower bound."""
        rightward, leftward = (
            _Side(self.lower, x, s).least_rise(level) for s in (1, -1)
        )
        np.minimum(rightward, 0, out=rightward, where=x >= self.peak.falls_from)
        np.minimum(leftward, 0, out=leftward, where=x <= self.peak.rises_until)
        return Rays(x, level, leftward, rightward)


def greatest_density(lower: Polygon, concavity: Concavity) -> float:
    """A crude bound for all x, for where the rays give none.

    Any x is half their distance or more from one of two corners. The mean density on
    that stretch is at least the geometric mean of its ends, and its mass at most 1.
    """
    heights = concavity.density(lower.level)
    order = np.argsort(-heights)
    x = lower.x[order]
    reach = (np.maximum.accumulate(x) - np.minimum.accumulate(x)) / 2
    with np.errstate(divide="ignore", over="ignore"):
        return float(1 / np.max(heights[order] * reach**2, initial=0.0))


class _Side:
    """The corners before each x (sign 1) or after it (sign -1)."""

    def __init__(self, lower: Polygon, x: FloatArray, sign: int) -> None:
        distance = sign * (x[:, None] - lower.x)
        self._level = np.where(distance > 0, lower.level, -np.inf)
        self._distance = np.where(distance > 0, distance, 1.0)

    def _rises(self, level: FloatArray) -> FloatArray:
        return (level[:, None] - self._level) / self._distance

    def least_rise(self, level: FloatArray) -> FloatArray:
        """How steeply the tangent to (x, level) climbs; infinite if there is none."""
        return self._rises(level).min(axis=1)

    def touched(self, level: FloatArray) -> IntArray:
        """The corner on that tangent; -1 if there is none."""
        corner = self._rises(level).argmin(axis=1)
        return np.where(
            self._level[np.arange(len(level)), corner] > -np.inf, corner, -1
        )


class _Tents:
    """Tents over one polygon, with an apex above each x."""

    def __init__(
        self,
        lower: Polygon,
        places: FloatArray,
        peak: Peak,
        concavity: Concavity,
        x: FloatArray,
    ) -> None:
        self._lower, self._concavity, self._x = lower, concavity, x
        self._places = places[:, None]
        self._to_places = mass_up_to(lower, places, concavity)[:, None]
        self._to_corners = mass_up_to(lower, lower.x, concavity)
        self._sides = _Side(lower, x, 1), _Side(lower, x, -1)
        # From x to a known mode the level cannot fall, so a high tent has a ridge.
        first, last = np.minimum(x, peak.falls_from), np.maximum(x, peak.rises_until)
        self._ridge, self._has_ridge = (first, last), np.any(first < last)
        self._ridge_sides = _Side(lower, first, 1), _Side(lower, last, -1)

    def cdf(self, level: FloatArray) -> FloatArray:
        """Each tent's mass up to the places, less a constant: a column a tent."""
        lower, first, last = self._lower, self._x, self._x
        left, right = (side.touched(level) for side in self._sides)
        if self._has_ridge:
            is_high = level > lower.level.max()
            first, last = np.where(is_high, self._ridge, self._x)
            from_ridge = [side.touched(level) for side in self._ridge_sides]
            left, right = np.where(is_high, from_ridge, [left, right])

        # Beyond the corners that it touches, a tent is the polygon itself.
        before = np.where(left < 0, 0, self._to_corners[left])
        cdf = self._to_places - self._to_places.clip(before, self._to_corners[right])
        on_ridge = self._places.clip(first, last) if self._has_ridge else first
        if self._has_ridge:
            cdf += (on_ridge - first) * self._concavity.density(level)

        start = np.where(left < 0, first, lower.x[left])
        end = np.where(right < 0, last, lower.x[right])
        offset = self._places.clip(start, end) - on_ridge
        is_before = offset < 0
        share = offset / np.where(is_before, start - first, (end - last).clip(1e-300))
        foot = np.where(is_before, lower.level[left], lower.level[right])
        # A weighted mean, since an apex far below the corners would swallow a sum.
        reached = (1 - share) * level + share * foot
        return cdf + offset * self._concavity.mean(level, reached)
