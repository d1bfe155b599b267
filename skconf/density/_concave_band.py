"""The band for a log-concave or s-concave density, for one reading of the data.

Every step is an implication, so a coarser tolerance or grid only widens the band.
"""

from typing import NamedTuple, TypedDict

import numpy as np

from skconf._typing import FloatArray, IntArray
from skconf.density._concave_lower import (
    Floors,
    Peak,
    Polygon,
    asinh_grid,
    lower_bound,
    standardised,
)
from skconf.density._concave_upper import (
    Ceilings,
    Rays,
    UpperBound,
    greatest_density,
    mass_up_to,
)
from skconf.density._concavity import CONCAVITIES

_NODES_BY_MASS, _NODES_BY_PLACE, _NODES_BEYOND = 80, 24, 16


class Evidence(NamedTuple):
    """Limits on the mass between knots, each of which lies in [early, late].

    The first and the last knot are the ends of the support.
    """

    early: FloatArray
    late: FloatArray
    start: IntArray
    end: IntArray
    least: FloatArray
    most: FloatArray


class ConcaveBand(TypedDict):
    """Bounds on the level of the density of (x - centre) / spread."""

    shape: str
    centre: float
    spread: float
    support: tuple[float, float]
    # The fields of a `Polygon` and of `Rays`, a row each.
    corners: FloatArray
    rays: FloatArray
    greatest: float
    modes: tuple[float, float]


class _Standardised:
    """The lower bound and the ceilings, in units of the sample's spread."""

    def __init__(self, evidence: Evidence, peak: Peak, shape: str) -> None:
        self.concavity = CONCAVITIES[shape]
        self.centre, self.spread = _centre_and_spread(evidence)
        early, late, top = (
            (np.asarray(x) - self.centre) / self.spread
            for x in (evidence.early, evidence.late, peak)
        )
        self.support, self.peak = (early[0], late[-1]), Peak(*top)
        # The whole support holds all the mass.
        start, end = np.r_[evidence.start, 0], np.r_[evidence.end, len(early) - 1]
        least, most = np.r_[evidence.least, 1.0], np.r_[evidence.most, 1.0]
        # Floors hold on the widest that an interval can be, ceilings on the narrowest.
        places, first, last, least = _tightest(early, start, late, end, least, -1)
        widths = places[last] - places[first]
        used = np.isfinite(widths) & (least > 0)
        floors = Floors(
            places[first[used]], places[last[used]], least[used] / widths[used]
        )
        self.lower, self.summit = lower_bound(floors, self.peak, self.concavity)
        self.ceilings = Ceilings(*_tightest(late, start, early, end, most + 1e-13, 1))

    def is_feasible(self) -> bool:
        if len(self.lower.x) == 0:
            return True
        cdf = mass_up_to(self.lower, self.ceilings.places, self.concavity)
        return not self.ceilings.are_broken(cdf[:, None])[0]


def is_feasible(evidence: Evidence, peak: Peak, shape: str) -> bool:
    """Whether `concave_band` would find bounds, at less cost."""
    return _Standardised(evidence, peak, shape).is_feasible()


def concave_band(
    evidence: Evidence, peak: Peak, shape: str, n: int
) -> ConcaveBand | None:
    """The band; None if the lower bound already breaks a ceiling."""
    problem = _Standardised(evidence, peak, shape)
    if not problem.is_feasible():
        return None
    lower, concavity = problem.lower, problem.concavity
    rays = Rays(*np.array([[0.0], [np.inf], [np.inf], [np.inf]]))
    if len(lower.x):
        search = UpperBound(lower, problem.ceilings, problem.peak, concavity)
        # Far below the band's own width, which falls no faster than 1 / sqrt(n).
        rays = search.refine(search.solve(_nodes(problem, n), tolerance=0.02 / n**0.5))
    modes = problem.centre + problem.spread * _reach(rays, problem.summit)
    first, last = np.clip(modes, min(peak), max(peak))
    if peak.falls_from <= peak.rises_until:
        last, first = peak
    return ConcaveBand(
        shape=shape,
        centre=problem.centre,
        spread=problem.spread,
        support=(float(evidence.early[0]), float(evidence.late[-1])),
        corners=np.array(lower),
        rays=np.array(rays),
        greatest=greatest_density(lower, concavity),
        modes=(float(first), float(last)),
    )


def shifted(band: ConcaveBand, shift: float) -> ConcaveBand:
    """The band for the same evidence, moved along an endless support."""
    first, last = band["modes"]
    moved = band.copy()
    moved["centre"], moved["modes"] = (
        band["centre"] + shift,
        (first + shift, last + shift),
    )
    return moved


def evaluate_band(band: ConcaveBand, x: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The bounds on the density itself."""
    density = CONCAVITIES[band["shape"]].density
    u = standardised(x, band["centre"], band["spread"])
    lower = density(Polygon(*band["corners"]).at(u))
    upper = np.minimum(density(Rays(*band["rays"]).at(u)), band["greatest"])
    # Far in a tail the bound underflows, but the density is not known to be 0.
    upper = np.maximum(upper / band["spread"], np.finfo(float).tiny)
    inside = (band["support"][0] <= x) & (x <= band["support"][1])
    return np.where(inside, lower / band["spread"], 0.0), np.where(inside, upper, 0.0)


def bends(band: ConcaveBand) -> FloatArray:
    """The corners of the lower bound and the nodes of the upper one."""
    return band["centre"] + band["spread"] * np.r_[band["corners"][0], band["rays"][0]]


def _centre_and_spread(evidence: Evidence) -> tuple[float, float]:
    """From the knots around the middle, or from more of them if those are tied."""
    places = np.sort(np.r_[evidence.early[1:-1], evidence.late[1:-1]])
    places = places[np.isfinite(places)]
    if len(places) == 0:
        return 0.0, 1.0
    quarter = len(places) // 4
    spread = places[-1 - quarter] - places[quarter] or places[-1] - places[0]
    return float(places[len(places) // 2]), float(spread or 1.0)


def _tightest(
    starts: FloatArray,
    start: IntArray,
    ends: FloatArray,
    end: IntArray,
    limits: FloatArray,
    sign: int,
) -> tuple[FloatArray, IntArray, IntArray, FloatArray]:
    """Distinct places, the intervals of positive width between them, and limits.

    Ties make many intervals the same; the least of ``sign * limits`` stands for them.
    """
    places, index = np.unique(np.r_[starts, ends], return_inverse=True)
    start, end = index[start], index[len(starts) + end]
    code = start * len(places) + end
    order = np.lexsort((sign * limits, code))
    kept = order[(np.diff(code[order], prepend=-1) > 0) & (start < end)[order]]
    return places, start[kept], end[kept], limits[kept]


def _nodes(problem: _Standardised, n: int) -> FloatArray:
    """Where the upper bound is first solved: by mass, by place, and into both tails."""
    lower = problem.lower
    first, last = lower.x[[0, -1]]
    grid = asinh_grid(first, last, 50 * _NODES_BY_PLACE + 1)
    masses = mass_up_to(lower, grid, problem.concavity)
    by_mass = np.interp(np.linspace(0, masses[-1], _NODES_BY_MASS), masses, grid)
    beyond = max(last - first, 1) * np.geomspace(0.3 / n, 30, _NODES_BEYOND)
    nodes = np.r_[
        grid[50:-1:50], by_mass[1:-1], first - beyond, last + beyond, problem.peak
    ]
    nodes = np.unique(np.clip(nodes, *problem.support))
    return nodes[np.isfinite(nodes)]


def _reach(rays: Rays, level: float) -> FloatArray:
    """The least and greatest x at which the upper bound may reach `level`."""
    is_low = rays.level < level
    closed_before = is_low & (rays.leftward <= 0)
    closed_after = is_low & (rays.rightward <= 0)
    return np.array(
        [
            np.max(rays.x[closed_before], initial=-np.inf),
            np.min(rays.x[closed_after], initial=np.inf),
        ]
    )
