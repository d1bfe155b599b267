"""The lower bound on a density whose level is concave, from the floors alone.

A tangent lies above the level, so the density under it meets every floor. That gives
each slope a lowest possible tangent, and the level at x is at least the lowest of
those lines there.
"""

from typing import NamedTuple

import numpy as np

from skconf._typing import FloatArray, IntArray
from skconf.density._concavity import Concavity

# In units of the sample's spread. Steeper tangents are dealt with by `_Floors`' ends.
_STEEPEST = 1e7
# Stopping short of the best lines can only lower the bound, by about this much.
_TOLERANCE = 1e-8
_MAX_ROUNDS = 60
# The bound can meet the truth, so rounding error must not decide.
_MARGIN = 1e-9
# Entries in a temporary array. Larger ones cost fresh memory, which is slow.
BLOCK = 2**14


class Polygon(NamedTuple):
    """A concave broken line, which is minus infinity beyond its corners."""

    x: FloatArray
    level: FloatArray

    def at(self, x: FloatArray) -> FloatArray:
        if len(self.x) == 0:
            return np.full(np.shape(x), -np.inf)
        return np.interp(x, self.x, self.level, left=-np.inf, right=-np.inf)


class Peak(NamedTuple):
    """What is known of the mode. For a flat top, `falls_from` comes first."""

    rises_until: float
    falls_from: float


class Floors(NamedTuple):
    """Intervals, and the least mean density on each."""

    start: FloatArray
    end: FloatArray
    mean: FloatArray


def standardised(x: FloatArray, centre: float, spread: float) -> FloatArray:
    """Queries in units of the spread. However far out, they stay finite."""
    with np.errstate(over="ignore"):
        return np.clip((x - centre) / spread, -1e300, 1e300)


def asinh_grid(first: float, last: float, size: int) -> FloatArray:
    """Even near 0 and geometric far from it, so that long tails get their share."""
    return np.sinh(np.linspace(np.arcsinh(first), np.arcsinh(last), size))


def lower_bound(
    floors: Floors, peak: Peak, concavity: Concavity
) -> tuple[Polygon, float]:
    """A polygon below the level, and a level that the mode reaches."""
    if len(floors.mean) == 0:
        return Polygon(np.empty(0), np.empty(0)), -np.inf
    slope, witness = _lowest_tangents(floors, concavity)
    anchor, height = _tangents(floors, witness, slope, concavity)
    # Past the end of its witness, a tangent only rises as it grows steeper still.
    first, last = floors.end[witness[-1]], floors.start[witness[0]]
    summit = concavity.level(np.log(floors.mean.max()))

    corners = [np.empty((2, 0))]
    for start, end, allowed in [
        (first, last, np.isfinite(slope)),
        (first, peak.rises_until, slope >= 0),
        (peak.falls_from, last, slope <= 0),
    ]:
        if start <= end:
            lines = slope[allowed], anchor[allowed], height[allowed]
            corners.append(_under_lines(*lines, start, end))
    if peak.falls_from <= peak.rises_until:
        corners.append(np.array([peak, [summit, summit]]))
    x, level = np.hstack(corners)
    kept = _upper_hull(x, level)
    return Polygon(x[kept], _lowered(level[kept])), float(_lowered(summit))


def _lowered(level: FloatArray) -> FloatArray:
    return level - _MARGIN * (1 + np.abs(level))


def _tangents(
    floors: Floors, chosen: IntArray | slice, slope: FloatArray, concavity: Concavity
) -> tuple[FloatArray, FloatArray]:
    """A point on each line that just meets its floor: where it is highest."""
    start, end, mean = (column[chosen] for column in floors)
    top = concavity.top(mean, np.abs(slope) * (end - start))
    return np.where(slope > 0, end, start), top


def _lowest_tangents(
    floors: Floors, concavity: Concavity
) -> tuple[FloatArray, IntArray]:
    """Ascending slopes, and for each the floor that vouches for it.

    One floor's intercept is concave in the slope. So if that floor vouches for all
    slopes from s to t, its two lines at s and t stand for them. The slopes are split
    until each stretch has a floor that is the most demanding at both of its ends.
    """

    def intercepts(chosen: IntArray | slice, slope: FloatArray) -> FloatArray:
        anchor, height = _tangents(floors, chosen, slope, concavity)
        return height - slope * anchor

    def most_demanding(slope: FloatArray) -> IntArray:
        blocks = np.array_split(slope, 1 + len(slope) * len(floors.mean) // BLOCK)
        best = [intercepts(slice(None), s[:, None]).argmax(axis=1) for s in blocks]
        return np.concatenate(best)

    positive = np.geomspace(1 / 16, _STEEPEST, 24)
    slope = np.r_[-positive[::-1], 0, positive]
    best = most_demanding(slope)
    for rounds_left in range(_MAX_ROUNDS, -1, -1):
        s, t, at_s, at_t = slope[:-1], slope[1:], best[:-1], best[1:]
        # What each end loses if the other end's floor vouches for it.
        highest = intercepts(best, slope)
        loss_s = highest[:-1] - intercepts(at_t, s)
        loss_t = highest[1:] - intercepts(at_s, t)
        noise = 1e-14 * np.abs(highest[1:])
        cells = np.flatnonzero(np.minimum(loss_s, loss_t) > _TOLERANCE + noise)
        if len(cells) == 0 or rounds_left == 0:
            break
        # Split about where the two floors trade places.
        share = loss_s[cells] / (loss_s[cells] + loss_t[cells])
        new = s[cells] + share * (t[cells] - s[cells])
        slope = np.insert(slope, cells + 1, new)
        best = np.insert(best, cells + 1, most_demanding(new))

    slope = np.column_stack([s, t]).ravel()
    witness = np.repeat(np.where(loss_t <= loss_s, at_s, at_t), 2)
    # Inside one floor's run only slope 0 matters, for a known mode.
    changes = np.diff(witness, prepend=-1, append=-1) != 0
    kept = changes[:-1] | changes[1:] | (slope == 0)
    return slope[kept], witness[kept]


def _under_lines(
    slope: FloatArray, anchor: FloatArray, height: FloatArray, start: float, end: float
) -> FloatArray:
    """The corners of the lines' minimum, from `start` to `end`."""
    intercept = height - slope * anchor
    active = _upper_hull(slope, -intercept)
    crossings = -np.diff(intercept[active]) / np.diff(slope[active])
    x = np.unique(np.clip(np.r_[start, crossings, end], start, end))
    # Evaluated afresh, so that a misplaced corner still lies under every line.
    blocks = np.array_split(x, 1 + len(x) * len(slope) // BLOCK)
    level = [(height + slope * (u[:, None] - anchor)).min(axis=1) for u in blocks]
    return np.array([x, np.concatenate(level)])


def _upper_hull(x: FloatArray, y: FloatArray) -> IntArray:
    """The points that are corners of the least concave majorant, left to right."""
    order = np.lexsort((-y, x))
    order = order[np.diff(x[order], prepend=-np.inf) > 0]
    xs, ys = x.tolist(), y.tolist()
    hull: list[int] = []
    for k in order.tolist():
        while len(hull) > 1:
            i, j = hull[-2:]
            if (ys[j] - ys[i]) * (xs[k] - xs[j]) > (ys[k] - ys[j]) * (xs[j] - xs[i]):
                break
            hull.pop()
        hull.append(k)
    return np.array(hull, dtype=np.int64)
