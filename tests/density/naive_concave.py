"""Slow, literal twins for the concave shapes. Nothing here comes from skconf."""

import numpy as np
from scipy import optimize

NODES, WEIGHTS = np.polynomial.legendre.leggauss(60)


def to_density(level, shape):
    return np.exp(level) if shape == "log-concave" else 1 / level**2


def to_level(density, shape):
    return np.log(density) if shape == "log-concave" else -1 / np.sqrt(density)


def cell_masses(x, level, shape):
    """The mass between neighbouring corners of a broken line, by quadrature."""
    inside = level[:-1, None] + np.diff(level)[:, None] * (NODES + 1) / 2
    return np.diff(x) * (to_density(inside, shape) @ WEIGHTS) / 2


class BrokenLine:
    """The density whose level joins the points (x, level), and is 0 beyond them."""

    def __init__(self, x, level, shape):
        self.x, self.level, self.shape = np.array(x), np.array(level), shape
        self.total = cell_masses(self.x, self.level, shape).sum()

    def pdf(self, x):
        level = np.interp(x, self.x, self.level, left=-np.inf, right=-np.inf)
        return to_density(level, self.shape) / self.total

    def mass_up_to(self, x):
        x = np.clip(x, self.x[0], self.x[-1])
        grid = np.union1d(x, self.x)
        masses = cell_masses(grid, np.interp(grid, self.x, self.level), self.shape)
        return np.r_[0, np.cumsum(masses)][np.searchsorted(grid, x)]

    def cdf(self, x):
        return self.mass_up_to(x) / self.total


def random_law(rng, shape):
    """A broken line with up to six pieces: peaked, flat on top, or monotone."""
    x = np.cumsum(rng.exponential(size=rng.integers(2, 8)) + 0.05)
    slopes = rng.normal(size=len(x) - 1) * rng.choice([0.2, 1, 3])
    slopes[0] *= rng.random() < 0.7
    level = np.r_[0, np.cumsum(np.sort(slopes)[::-1] * np.diff(x))]
    return BrokenLine(x, level - level.max() - 1, shape)


def lowest_tangent(slope, x, floors, shape):
    """The least level at x of a line of this slope whose density meets all floors."""

    def shortfall(height):
        for start, end, least in floors:
            ends = np.array([start, end])
            level = height + slope * (ends - x)
            has_pole = shape == "s-concave" and level.max() >= 0
            if not has_pole and cell_masses(ends, level, shape)[0] < least:
                return 1
        return -1

    return optimize.bisect(shortfall, -300, 300, xtol=1e-7)


def lower_level(x, floors, shape, slopes):
    """The lowest tangent at x over `slopes`, refined around the best of them."""
    for _ in range(4):
        heights = [lowest_tangent(slope, x, floors, shape) for slope in slopes]
        best = int(np.argmin(heights))
        around = slopes[max(best - 1, 0)], slopes[min(best + 1, len(slopes) - 1)]
        slopes = np.linspace(*around, 11)
    return heights[best]


def concave_majorant(x, level):
    """At each x, the highest chord between any two of the points."""
    x, where = np.unique(x, return_inverse=True)
    highest = np.full(len(x), -np.inf)
    np.maximum.at(highest, where, level)
    majorant = highest.copy()
    for i in range(len(x)):
        for j in range(i + 2, len(x)):
            chord = np.interp(x[i:j], x[[i, j]], highest[[i, j]])
            majorant[i:j] = np.maximum(majorant[i:j], chord)
    return x, majorant


def upper_level(ridge, corners, ceilings, shape):
    """The level at which the hull of `corners` and the ridge first breaks a ceiling."""
    start, end, most = np.transpose(ceilings)

    def excess(log_density):
        apex = np.full(len(ridge), to_level(np.exp(log_density), shape))
        hull = concave_majorant(np.r_[corners[0], ridge], np.r_[corners[1], apex])
        tent = BrokenLine(*hull, shape)
        return np.max(tent.mass_up_to(end) - tent.mass_up_to(start) - most)

    return to_level(np.exp(optimize.brentq(excess, -14, 5, xtol=1e-7)), shape)


def best_level(x, shares, shape, rises_until=-np.inf, falls_from=np.inf):
    """The estimate's level at every x, from a general constrained optimiser."""
    slopes = np.diff(np.eye(len(x)), axis=0) / np.diff(x)[:, None]
    rows = [-np.diff(slopes, axis=0), slopes[x[1:] <= rises_until]]
    rows = np.vstack([*rows, -slopes[x[:-1] >= falls_from]])

    def loss(level):
        inside = level[:-1, None] + np.diff(level)[:, None] * (NODES + 1) / 2
        integrand = np.exp(inside) if shape == "log-concave" else -1 / inside
        return np.diff(x) @ (integrand @ WEIGHTS) / 2 - shares @ level

    return optimize.minimize(
        loss,
        np.full(len(x), -2.0),
        method="SLSQP",
        bounds=[(None, 5 if shape == "log-concave" else -0.05)] * len(x),
        constraints={"type": "ineq", "fun": lambda v: rows @ v, "jac": lambda v: rows},
        options={"ftol": 1e-14, "maxiter": 500},
    ).x


def graded_statistic(cdf, n, rank_pairs):
    """The largest score, where ``cdf[r]`` is the mass up to rank r."""
    scores = []
    for first, last in rank_pairs:
        p, mass = (last - first) / (n + 1), cdf[last] - cdf[first]
        divergence = p * np.log(p / mass) + (1 - p) * np.log((1 - p) / (1 - mass))
        penalty = np.sqrt(np.log(np.e / (p * (1 - p))))
        scores.append(np.sqrt(2 * (n + 1) * max(divergence, 0)) - penalty)
    return max(scores)
