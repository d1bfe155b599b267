"""The exponential-tail method's exact constant (section 2.1).

For exponential data, Y_m + T a covers the quantile when Z + T G >= log(1/p). Z is
the m-th largest of n standard exponentials, and G an independent mean of m - 1.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from skconf._typing import FloatArray

# The tanh-sinh rule on (0, 1), which copes with a quantile function's ends.
_STEPS = np.linspace(-3, 3, 161)
_NODES = special.expit(np.pi * np.sinh(_STEPS))
_WEIGHTS = np.cosh(_STEPS) * _NODES * (1 - _NODES)
_WEIGHTS /= _WEIGHTS.sum()

# Past so many queries T is interpolated, through six nodes this far apart.
_MOST_SOLVED, _SPACING, _STENCIL = 128, 0.08, np.arange(6)


def exact_multipliers(n: int, m: int, reach: FloatArray, level: float) -> FloatArray:
    """`exact_multiplier` at each reach, at a cost that soon stops growing."""
    solve = np.vectorize(lambda at: exact_multiplier(n, m, at, level), otypes=[float])
    if len(reach) <= _MOST_SOLVED:
        return solve(reach)
    # T bends most near a reach of 1 / m, and is all but linear far out.
    position = np.arcsinh(m * reach) / _SPACING
    first = np.maximum(position.astype(int) - 2, 0)
    nodes, places = np.unique(np.add.outer(first, _STENCIL), return_inverse=True)
    known = solve(np.sinh(nodes * _SPACING) / m)[places].reshape(len(reach), -1)
    basis = np.linalg.inv(np.vander(_STENCIL))
    return np.sum(np.vander(position - first, len(_STENCIL)) @ basis * known, axis=1)


@lru_cache(maxsize=4096)
def exact_multiplier(n: int, m: int, reach: float, level: float) -> float:
    """T such that Y_m + T a is an upper bound at `level`, at p = m / n / e^reach."""
    log_p = math.log(m / n) - reach
    means = special.gammaincinv(m - 1, _NODES) / (m - 1)
    covered = special.betainc(m, n - m + 1, math.exp(log_p))
    tail_areas = special.betaincinv(m, n - m + 1, covered + (1 - covered) * _NODES)
    shortfalls = np.maximum(np.log(tail_areas) - log_p, 0)

    def coverage(multiplier: float) -> float:
        # Integrate over the narrower of Z and T G, so that the integrand is smooth.
        if multiplier > 1:
            made_up = special.gammaincc(m - 1, (m - 1) * shortfalls / multiplier)
            return covered + (1 - covered) * (_WEIGHTS @ made_up)
        areas = np.exp(np.minimum(log_p + multiplier * means, 0))
        return _WEIGHTS @ special.betainc(m, n - m + 1, areas)

    low, high = -1.0, 2 + 2 * reach
    while coverage(low) > level:
        low *= 4
    while coverage(high) < level:
        high *= 4
    return optimize.brentq(lambda value: coverage(value) - level, low, high, xtol=1e-10)
