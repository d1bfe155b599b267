"""The graded region: intervals of all sizes, on knots that crowd into the tails."""

from functools import cached_property

import numpy as np
from scipy import special

from skconf._intervals import sparse_intervals
from skconf._typing import FloatArray, IntArray
from skconf.density._regions import MassLimits, SimulatedRegion

# Among r points, the intervals that bound a density best hold about r to this power.
POWERS = {"graded": 2 / 3, "graded, concave": 4 / 5}
_BLOCK = 2**16


def graded_ranks(n: int, power: float) -> IntArray:
    """Ranks that lie r^power / 6 apart, and at least 1, at r from the nearer end."""
    half = [1]
    while 2 * half[-1] < n + 1:
        # The second spacing keeps the knots few when n is huge.
        spacing = max(half[-1] ** power / 6, half[-1] / 1024, 1)
        half.append(half[-1] + round(spacing))
    # Shrunk a little, so that the two halves meet.
    shrink = (n - 1) / 2 / max(half[-1] - 1, 1)
    ranks = 1 + np.rint(shrink * (np.array(half) - 1)).astype(np.int64)
    return np.unique(np.r_[0, ranks, n + 1 - ranks, n + 1])


def _pairs(last: int) -> IntArray:
    """The first and last knot of each interval, among the knots 0 to `last`."""
    # The outermost gaps bound the tails, and let the band reach the extremes.
    outer = np.array([0, 1, last - 2, last - 1])
    pairs = [np.c_[outer, outer + 1]]
    if last > 2:
        fewest = min(max(last // 12, 3), 8)
        gaps = np.ones(last - 2, np.int64)
        family = sparse_intervals(gaps, smallest=fewest, spacing=1 / 32)
        # Along a flat or straight stretch, the best intervals run to an extreme.
        spans = np.arange(fewest, last - 1)
        first, final = np.full((2, len(spans)), [[1], [last - 1]])
        pairs += [
            np.c_[family.start, family.stop] + 1,
            np.c_[first, first + spans],
            np.c_[final - spans, final],
        ]
    return np.unique(np.vstack(pairs), axis=0).T.copy()


class Graded(SimulatedRegion):
    """The multiscale statistic, on far fewer intervals."""

    _affordable_work = 15_000_000

    def __init__(self, name: str, n: int) -> None:
        self._name, self.n = name, n
        self.ranks = graded_ranks(n, POWERS[name])
        self.start, self.end = _pairs(len(self.ranks) - 1)
        sizes = self.ranks[self.end] - self.ranks[self.start]
        sizes, self._kind = np.unique(sizes, return_inverse=True)
        self._shares = p = sizes / (n + 1)
        # Any penalty is valid. This one gave the narrowest bands.
        self._penalties = np.sqrt(1 - np.log(p * (1 - p)))
        self.critical_range = (-float(self._penalties.min()), 300.0)

    def key(self) -> tuple[str, int, int | None]:
        return self._name, self.n, None

    def statistics(self, rng: np.random.Generator, size: int) -> FloatArray:
        cdf = self._uniform_cdfs(rng, size)
        # Logarithms are slow, so score only the masses that are far out.
        screen, least, most = self._screen
        largest = np.full(size, -np.inf)
        step = max(_BLOCK // size, 1)
        for first in range(0, len(least), step):
            block = slice(first, first + step)
            masses = cdf[self.end[block]] - cdf[self.start[block]]
            is_far = (masses < least[block, None]) | (masses > most[block, None])
            row, draw = np.divmod(np.flatnonzero(is_far), size)
            scores = self._scores(masses[row, draw], self._kind[block][row])
            np.maximum.at(largest, draw, scores)
        for quiet in np.flatnonzero(largest < screen):
            largest[quiet] = self._largest_score(cdf[:, quiet])
        return largest

    def mass_limits(self, critical_value: float) -> MassLimits:
        least, most = self._limits(critical_value)
        # No floor next to the support's ends, so that a datum may sit on one.
        least[(self.start == 0) | (self.end == len(self.ranks) - 1)] = 0
        return least, most

    @cached_property
    def _screen(self) -> tuple[float, FloatArray, FloatArray]:
        """A score that most samples reach, and its limits. It affects only speed."""
        pilot = self._uniform_cdfs(np.random.default_rng(0), 20)
        screen = min(map(self._largest_score, pilot.T))
        return screen, *self._limits(screen)

    def _uniform_cdfs(self, rng: np.random.Generator, size: int) -> FloatArray:
        """The mass up to each knot, a column a sample."""
        gaps = np.diff(self.ranks, prepend=0)[:, None]
        sums = rng.standard_gamma(gaps, (len(gaps), size)).cumsum(axis=0)
        return sums / sums[-1]

    def _largest_score(self, cdf: FloatArray) -> float:
        return float(self._scores(cdf[self.end] - cdf[self.start], self._kind).max())

    def _scores(self, masses: FloatArray, kind: IntArray) -> FloatArray:
        share = self._shares[kind]
        ratio = special.kl_div(share, masses) + special.kl_div(1 - share, 1 - masses)
        return np.sqrt(2 * (self.n + 1) * np.maximum(ratio, 0)) - self._penalties[kind]

    def _limits(self, critical_value: float) -> MassLimits:
        root = np.maximum(critical_value + self._penalties, 1e-3)
        least, most = _invert_divergence(self._shares, root**2 / (2 * (self.n + 1)))
        return least[self._kind], most[self._kind]


def _invert_divergence(share: FloatArray, divergence: FloatArray) -> FloatArray:
    """The masses below and above `share` at this Bernoulli divergence from it.

    It is convex in the log odds, so Newton's steps approach both from outside.
    """
    # From the nearer of 0 and 1, where floats are dense.
    p = np.minimum(share, 1 - share)
    log_p, log_q = np.log(p), np.log1p(-p)
    shift = np.sqrt(2 * divergence / (p * (1 - p))) * np.array([[-1], [1]])
    for _ in range(50):
        total = np.logaddexp(log_q, log_p + shift)
        step = (total - p * shift - divergence) / (np.exp(log_p + shift - total) - p)
        shift -= step
        if np.all(np.abs(step) <= 1e-6 * np.abs(shift) + 1e-8):
            break
    odds = log_p - log_q + shift
    return special.expit(np.where(share > 0.5, -odds[::-1], odds))
