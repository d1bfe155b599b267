"""Weight functions. On the axis t = (integral of w), f / w is an ordinary density."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate

from skconf._typing import FloatArray
from skconf._validation import refuse

_RULES = [np.polynomial.legendre.leggauss(order) for order in (5, 10)]
_TOLERANCE = 1e-9
_CELLS_AT_A_TIME = 50_000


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
        self._weight, self._sign = weight, sign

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

        def falls_short(x: float) -> bool:
            return bool(np.diff(self.integral(np.array([x, origin])))[0] < amount)

        near, reach = origin, amount / max(self(np.array([origin]))[0], 1e-300)
        for _ in range(60):
            far = max(origin - reach, limit)
            if not falls_short(far):
                break
            if far == limit:
                return limit
            near, reach = far, 2 * reach
        else:
            return limit
        for _ in range(30):
            middle = (near + far) / 2
            near, far = (middle, far) if falls_short(middle) else (near, middle)
        return far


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
        rough, fine = (_gauss(weight, left[cells], right[cells], r) for r in _RULES)
        with np.errstate(invalid="ignore"):
            agree = np.abs(rough - fine) <= _TOLERANCE * fine
        integrals[cells[agree]] = fine[agree]

    scale = float(np.ptp(points[np.isfinite(points)])) or 1.0
    for cell in np.flatnonzero(np.isnan(integrals)):
        integrals[cell] = _adaptive(weight, left[cell], right[cell], scale)
        if np.isnan(integrals[cell]) and 0 < cell < len(left) - 1:
            raise ValueError(
                f"weight cannot be integrated between {left[cell]:g} and "
                f"{right[cell]:g}. Pass a weight with no pole inside the support."
            )
    return integrals


def _gauss(
    weight: Callable[[FloatArray], FloatArray],
    left: FloatArray,
    right: FloatArray,
    rule: tuple[FloatArray, FloatArray],
) -> FloatArray:
    nodes, coefficients = rule
    half = (right - left) / 2
    x = (left + half)[:, np.newaxis] + half[:, np.newaxis] * nodes
    return half * (weight(x.ravel()).reshape(x.shape) @ coefficients)


def _adaptive(
    weight: Callable[[FloatArray], FloatArray], left: float, right: float, scale: float
) -> float:
    """One awkward cell: a pole, a jump or an infinite end. NaN on failure."""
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
