"""Weight functions. On the axis t = (integral of w), f / w is an ordinary density."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate

from skconf._typing import BoolArray, FloatArray
from skconf._validation import as_law, refuse

_GAUSS = np.polynomial.legendre.leggauss(10)
# The check on it samples a cell's very ends, so no jump can hide beside one.
_LOBATTO = (
    np.array([-1 + 1e-13, -((3 / 7) ** 0.5), 0, (3 / 7) ** 0.5, 1 - 1e-13]),
    np.array([9, 49, 64, 49, 9]) / 90,
)
_TOLERANCE = 1e-9
_CELLS_AT_A_TIME = 50_000
_MAX_HALVINGS = 60


def evaluate(curve: Any, x: FloatArray) -> FloatArray:
    """A frozen distribution's density at x, or a callable's values."""
    function = getattr(curve, "pdf", curve)
    # Curves are probed next to poles and far into tails.
    with np.errstate(all="ignore"):
        try:
            values = function(x)
        except (TypeError, ValueError):
            values = [function(point) for point in x.tolist()]
    return np.broadcast_to(np.asarray(values, dtype=float), x.shape)


class Weight:
    """The weight 1, or the user's; with ``sign=-1``, seen in a mirror."""

    def __init__(self, weight: Any = None, sign: int = 1) -> None:
        self._weight, self._sign = as_law(weight), sign

    @property
    def is_constant(self) -> bool:
        return self._weight is None

    def __call__(self, x: FloatArray) -> FloatArray:
        if self._weight is None:
            return np.ones_like(x)
        x = self._sign * x
        values = evaluate(self._weight, x)
        refuse(
            ~(values >= 0),
            x,
            "x",
            "where weight is negative or NaN",
            "Pass a weight that is at least 0 on the support, or narrow the support.",
        )
        return values

    def mirrored(self) -> "Weight":
        return Weight(self._weight, -self._sign)

    def support(self) -> tuple[float, float]:
        """Where a frozen distribution is positive; else the whole line."""
        if not hasattr(self._weight, "support"):
            return -np.inf, np.inf
        low, high = sorted(self._sign * float(end) for end in self._weight.support())
        return low, high

    def integral(self, x: FloatArray) -> FloatArray:
        """The integral of w up to each x, from an origin that this call picks.

        It is NaN at an outermost x that the integral does not reach: it diverges
        there, or cannot be computed.
        """
        if self._weight is None:
            return x
        if hasattr(self._weight, "cdf"):
            return self._sign * _precise_cdf(self._weight, self._sign * x)
        points, positions = np.unique(x, return_inverse=True)
        cells = _cell_integrals(self, points)
        middle = len(points) // 2
        left, right = -np.cumsum(cells[:middle][::-1])[::-1], np.cumsum(cells[middle:])
        return np.r_[left, 0.0, right][positions]

    def step_back(self, origin: float, amount: float, limit: float) -> float:
        """The x in [limit, origin] from which w integrates to `amount` at origin."""
        if self._weight is None or amount == np.inf or origin <= limit:
            return max(origin - amount, limit)
        if amount == 0:
            return origin

        def falls_short(x: FloatArray) -> BoolArray:
            places = self.integral(np.r_[origin, x])
            return places[0] - places[1:] < amount

        if falls_short(np.array([limit]))[0]:
            return limit
        near, reach = origin, amount / max(self(np.array([origin]))[0], 1e-300)
        for _ in range(60):
            far = max(origin - reach, limit)
            if not falls_short(np.array([far]))[0]:
                break
            if far == limit:
                return limit
            near, reach = far, 2 * reach
        else:
            return limit
        for _ in range(3):
            grid = np.linspace(near, far, 129)
            n_short = np.count_nonzero(falls_short(grid[1:-1]))
            near, far = grid[n_short : n_short + 2]
        return float(far)


def _precise_cdf(distribution: Any, x: FloatArray) -> FloatArray:
    # In the upper tail the distribution function rounds to 1; its complement does not.
    if np.median(x[np.isfinite(x)]) > distribution.median():
        return -distribution.sf(x)
    return distribution.cdf(x)


def _cell_integrals(
    weight: Callable[[FloatArray], FloatArray], points: FloatArray
) -> FloatArray:
    """The integrals between neighbouring points."""
    left, right = points[:-1], points[1:]
    integrals = np.full(len(left), np.nan)
    bounded = np.flatnonzero(np.isfinite(left) & np.isfinite(right))
    for start in range(0, len(bounded), _CELLS_AT_A_TIME):
        cells = bounded[start : start + _CELLS_AT_A_TIME]
        integrals[cells] = _by_halving(weight, left[cells], right[cells])

    scale = float(np.ptp(points[np.isfinite(points)])) or 1.0
    for cell in np.flatnonzero(np.isnan(integrals)):
        integrals[cell] = _adaptive(weight, left[cell], right[cell], scale)
        if np.isnan(integrals[cell]) and 0 < cell < len(left) - 1:
            raise ValueError(
                f"weight cannot be integrated between {left[cell]:g} and "
                f"{right[cell]:g}. Pass a weight with no pole inside the support."
            )
    return integrals


def _by_halving(
    weight: Callable[[FloatArray], FloatArray], left: FloatArray, right: FloatArray
) -> FloatArray:
    """Halve the cells until two rules agree on each part. NaN where they never do."""
    totals, cell = np.zeros(len(left)), np.arange(len(left))
    for depth in range(_MAX_HALVINGS):
        rough, fine = (_apply_rule(weight, left, right, r) for r in (_LOBATTO, _GAUSS))
        with np.errstate(invalid="ignore"):
            agree = np.abs(rough - fine) <= _TOLERANCE * (fine + totals[cell])
        np.add.at(totals, cell[agree], fine[agree])
        # Floating point cannot part these further. At a pole they still weigh much.
        is_tiny = (depth > 0) & (right - left <= 8 * np.spacing(np.abs(left)))
        is_pole = ~np.isfinite(rough + fine) | (is_tiny & (fine > 1e-5 * totals[cell]))
        totals[cell[is_pole]] = np.nan
        again = ~agree & ~np.isnan(totals[cell])
        left, right, cell = left[again], right[again], cell[again]
        if not 0 < len(cell) <= _CELLS_AT_A_TIME:
            break
        middle = (left + right) / 2
        left, right, cell = np.r_[left, middle], np.r_[middle, right], np.r_[cell, cell]
    totals[cell] = np.nan
    return totals


def _apply_rule(
    weight: Callable[[FloatArray], FloatArray],
    left: FloatArray,
    right: FloatArray,
    rule: tuple[FloatArray, FloatArray],
) -> FloatArray:
    nodes, coefficients = rule
    half = (right - left) / 2
    x = left + half + half * nodes[:, np.newaxis]
    # The weight need not be defined at an end of the support itself.
    x = np.clip(x, np.nextafter(left, right), np.nextafter(right, left))
    with np.errstate(invalid="ignore", over="ignore"):
        return half * (coefficients @ weight(x.ravel()).reshape(x.shape))


def _adaptive(
    weight: Callable[[FloatArray], FloatArray], left: float, right: float, scale: float
) -> float:
    """One awkward cell: a pole or an infinite end. NaN on failure."""
    origin = left if np.isfinite(left) else right
    try:
        value, _, _, *complaint = integrate.quad(
            lambda u: weight(np.array([origin + scale * u]))[0],
            (left - origin) / scale,
            (right - origin) / scale,
            epsabs=0,
            epsrel=1e-8,
            limit=200,
            full_output=True,
        )
    except (ValueError, OverflowError):
        return np.nan
    return scale * value if not complaint and 0 <= value < np.inf else np.nan
