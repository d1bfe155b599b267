"""The estimate of a density whose level is concave, by an active-set method.

It maximises the sample's mean level, less the integral of F(level), where F is the
antiderivative of the density in the level. On the log scale that is maximum likelihood
(Dümbgen, Hüsler and Rufibach 2007); on the other, the Hellinger estimate of Koenker
and Mizera (2010). The solution is a broken line that bends only at data and at a
known mode, and its mass is 1.
"""

from typing import NamedTuple, TypedDict

import numpy as np
from scipy.linalg import lapack

from skconf._typing import FloatArray, IntArray
from skconf.density._concave_lower import Peak, Polygon, asinh_grid, standardised
from skconf.density._concavity import CONCAVITIES, Concavity

# Past this many distinct values, only about as many may be bends.
MAX_BENDS = 20_000
# In interquartile ranges from the median.
_FAR = 10.0
_MAX_ROUNDS, _MAX_STEPS = 200, 5_000


class ConcaveEstimate(TypedDict):
    """The level of the density of (x - centre) / spread, as a `Polygon`'s fields."""

    shape: str
    centre: float
    spread: float
    corners: FloatArray


class _Grid(NamedTuple):
    """The places where the level may bend, and the share of the sample at each."""

    x: FloatArray
    share: FloatArray
    # The first place on the right-hand side.
    split: int
    # Whether the level must rise on the left, fall on the right, and be flat between.
    is_peaked: bool


def concave_estimate(
    values: FloatArray, counts: IntArray | FloatArray, peak: Peak, shape: str
) -> ConcaveEstimate:
    """Estimate from distinct sorted values. One value alone gives no density."""
    concavity, n = CONCAVITIES[shape], counts.sum()
    outer = min(n**-0.5, 0.25)
    shares = np.array([outer, 0.25, 0.5, 0.75, 1 - outer])
    ranks = np.searchsorted(np.cumsum(counts), n * shares)
    low, centre, high = values[ranks[1:4]]
    spread = float(high - low or values[-1] - values[0] or 1.0)
    x, share = (values - centre) / spread, counts / n
    peak = Peak(*(np.array(peak) - centre) / spread)
    if shape == "log-concave":
        corners = _with_mode(*_thinned(x, share), peak, concavity)
    else:
        # The Hellinger estimate matches the sample's mean, which in a Cauchy sample
        # hangs on a few values. So those are left to two straight tails.
        before = x < min(x[ranks[0]], -_FAR)
        after = x > max(x[ranks[-1]], _FAR)
        kept = ~before & ~after
        corners = _with_mode(*_thinned(x[kept], share[kept]), peak, concavity)
        corners = _with_tail(corners, x[-1], share[after].sum())
        mirrored = _with_tail(_mirror(corners), -x[0], share[before].sum())
        corners = _mirror(mirrored)
        masses = np.diff(corners[0]) * concavity.mean(corners[1, :-1], corners[1, 1:])
        corners[1] *= np.sqrt(masses.sum())
    return ConcaveEstimate(
        shape=shape, centre=float(centre), spread=spread, corners=corners
    )


def evaluate_estimate(estimate: ConcaveEstimate, x: FloatArray) -> FloatArray:
    u = standardised(x, estimate["centre"], estimate["spread"])
    level = Polygon(*estimate["corners"]).at(u)
    return CONCAVITIES[estimate["shape"]].density(level) / estimate["spread"]


def _with_mode(
    x: FloatArray, share: FloatArray, peak: Peak, concavity: Concavity
) -> FloatArray:
    """The corners of the best level among those that peak where they should."""
    last, first = peak
    corners = np.empty((2, 0))
    if peak.rises_until < peak.falls_from:
        mode = x[0]
        if len(x) > 1:
            split = max(int(np.searchsorted(x, 0)), 1)
            corners = _maximise(_Grid(x, share, split, False), concavity)
            mode = corners[0, corners[1].argmax()]
        # The problem is convex, so a bracket that binds puts the mode at its end.
        first = last = min(max(mode, peak.rises_until), peak.falls_from)
        if first == mode:
            return corners
    if min(x[0], first) == max(x[-1], last):
        return corners
    return _maximise(_around_top(x, share, first, last), concavity)


def _with_tail(corners: FloatArray, end: float, mass: float) -> FloatArray:
    """Carry an s-concave level on to `end`, steeply enough to hold at most `mass`."""
    if mass == 0 or end <= corners[0, -1]:
        return corners
    (x, level), (width, rise) = corners[:, -1], corners[:, -1] - corners[:, -2]
    slope = min(rise / width, 1 / (level * mass))
    return np.c_[corners, [end, level + slope * (end - x)]]


def _mirror(corners: FloatArray) -> FloatArray:
    return corners[:, ::-1] * [[-1], [1]]


def _thinned(x: FloatArray, share: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Places that floats tell apart; of very many, some by rank and some by value."""
    places = x
    if len(x) > MAX_BENDS:
        even = asinh_grid(x[0], x[-1], MAX_BENDS // 2)[1:-1]
        by_rank = np.linspace(0, len(x) - 1, MAX_BENDS // 2).astype(np.int64)
        places = x[np.r_[by_rank, np.searchsorted(x, even)]]
    places = np.unique(places)
    if len(places) == 1:
        return places, share.sum(keepdims=True)
    return places, _shared_out(x, share, places)


def _shared_out(x: FloatArray, share: FloatArray, places: FloatArray) -> FloatArray:
    """Shares at `places` that give every line between them the same mean."""
    cell = np.searchsorted(places, x, side="right").clip(max=len(places) - 1) - 1
    width = np.diff(places)[cell]
    onward = share * (x - places[cell]) / np.where(width > 0, width, 1)
    parts = np.r_[share - onward, onward]
    return np.bincount(np.r_[cell, cell + 1], parts, len(places)).astype(float)


def _around_top(x: FloatArray, share: FloatArray, first: float, last: float) -> _Grid:
    before, after = x < first, x > last
    on_top = share[~before & ~after].sum()
    return _Grid(
        np.r_[x[before], first, last, x[after]],
        np.r_[share[before], on_top, 0, share[after]],
        int(before.sum()) + 1,
        True,
    )


def _maximise(grid: _Grid, concavity: Concavity) -> FloatArray:
    """Add the most promising bend between each two, and solve, until none helps."""
    x = grid.x
    active = np.array([0, len(x) - 1])
    level = np.full(2, concavity.level(-np.log(x[-1] - x[0])))
    value = -np.inf
    for _ in range(_MAX_ROUNDS):
        before = value
        active, level, value = _solve(grid, active, level, concavity)
        everywhere = np.interp(x, x[active], level)
        gain = _gains(grid, everywhere, concavity)
        gain[active] = 0
        stretch = np.searchsorted(active, np.arange(len(x)), side="right") - 1
        best = np.maximum.reduceat(gain, active)[stretch]
        new = np.flatnonzero((gain == best) & (gain > 1e-12))
        if len(new) == 0 or value <= before:
            break
        active = np.union1d(active, new)
        level = everywhere[active]
    is_first = np.diff(x[active], prepend=-np.inf) > 0
    return np.array([x[active], level])[:, is_first]


def _gains(grid: _Grid, level: FloatArray, concavity: Concavity) -> FloatArray:
    """How fast the objective grows as the level bends down, outward from each place."""
    excess = -_derivatives(grid.x, grid.share, level, concavity)[1]
    widths = np.diff(grid.x)
    left = np.r_[0, np.cumsum(np.cumsum(excess)[:-1] * widths)]
    right = np.r_[0, np.cumsum(np.cumsum(excess[::-1])[:-1] * widths[::-1])][::-1]
    return np.r_[left[: grid.split], right[grid.split :]]


def _derivatives(
    x: FloatArray, share: FloatArray, level: FloatArray, concavity: Concavity
) -> tuple[float, FloatArray, FloatArray, FloatArray]:
    """The objective, its gradient, and minus its Hessian's two diagonals."""
    rise, top = np.diff(level), np.maximum(level[:-1], level[1:])
    if not np.all(concavity.density(top) < np.inf):
        return -np.inf, level, level, level
    moments = np.diff(x) * np.array(concavity.moments(top, np.abs(rise)))
    integral, mass, far_mass, bend, far_bend, farthest_bend = moments
    at_top = np.array([mass - far_mass, bend - 2 * far_bend + farthest_bend])
    at_foot = np.array([far_mass, farthest_bend])
    totals = np.zeros((2, len(x)))
    totals[:, :-1] = np.where(rise > 0, at_foot, at_top)
    totals[:, 1:] += np.where(rise > 0, at_top, at_foot)
    value = float(share @ level - integral.sum())
    return value, share - totals[0], totals[1], far_bend - farthest_bend


def _solve(
    grid: _Grid, active: IntArray, level: FloatArray, concavity: Concavity
) -> tuple[IntArray, FloatArray, float]:
    """Newton's method on the active places, dropping each bend that straightens."""
    x = grid.x[active]
    share = _shared_out(grid.x, grid.share, x)
    state = _derivatives(x, share, level, concavity)
    for _ in range(_MAX_STEPS):
        value, gradient = state[:2]
        flat = int(np.searchsorted(active, grid.split)) - 1 if grid.is_peaked else None
        step = _newton_step(*state[1:], flat)
        promise = gradient @ step
        bends, change = _bends(x, level), _bends(x, step)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            room = np.where(change < 0, np.maximum(bends, 0) / -change, np.inf)
        limit = room.min(initial=np.inf)
        length, noise = min(limit, 1.0), 1e-14 * (1 + abs(value))
        while True:
            state = _derivatives(x, share, level + length * step, concavity)
            if state[0] >= value + length * promise / 4 - noise or length < 1e-30:
                break
            length /= 2
        level = level + length * step
        if length == limit:
            kept = np.arange(len(x)) != room.argmin() + 1
            share = _shared_out(x, share, x[kept])
            active, x, level = active[kept], x[kept], level[kept]
            state = _derivatives(x, share, level, concavity)
        elif length * promise <= noise:
            break
    return active, level, state[0]


def _bends(x: FloatArray, level: FloatArray) -> FloatArray:
    """How much the slope falls at each inner place. A cell of no width is flat."""
    widths = np.diff(x)
    return -np.diff(np.diff(level) / np.where(widths > 0, widths, np.inf))


def _newton_step(
    gradient: FloatArray, diagonal: FloatArray, beside: FloatArray, flat: int | None
) -> FloatArray:
    """The step, in which the two ends of the cell `flat` move as one."""
    variable = np.arange(len(gradient))
    if flat is not None:
        variable[flat + 1 :] -= 1
        gradient, diagonal = np.add.reduceat(
            [gradient, diagonal], np.unique(variable, return_index=True)[1], axis=1
        )
        diagonal[flat] += 2 * beside[flat]
        beside = np.delete(beside, flat)
    # A cell whose density underflows must not make the system singular.
    diagonal = diagonal + 1e-200
    if len(diagonal) == 1:
        return (gradient / diagonal)[variable]
    return lapack.dgtsv(beside, diagonal, beside, gradient)[3][variable]
