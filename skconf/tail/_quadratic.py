"""The quadratic-tail model's weights and variance (section 5 and appendix A).

The quantile is quadratic in z = log(1/p), with derivative a + b z. `reach` is
the paper's L = log(m / (n p)): how far in z a query lies beyond the m-th value.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from skconf._typing import FloatArray


def expected_exponentials(n: int, count: int) -> FloatArray:
    """The means of the `count` largest of n standard exponentials: the u_i."""
    return special.digamma(n + 1) - special.digamma(np.arange(1, count + 1))


def scaled_spacings(top: FloatArray) -> FloatArray:
    """i (Y_i - Y_{i+1}) along the last axis, for values in descending order."""
    return (top[..., :-1] - top[..., 1:]) * np.arange(1, top.shape[-1])


def curvature_reach(n: int, m: int, reach: FloatArray) -> FloatArray:
    """The paper's M, by which b is multiplied."""
    return reach * (reach / 2 + math.log(n / m))


@lru_cache(maxsize=64)
def weights(n: int, m: int) -> FloatArray:
    """Two rows that turn the scaled spacings into unbiased estimates of a and b."""
    u = expected_exponentials(n, m - 1)
    centred = u - u.mean()
    for_b = centred / np.sum(centred**2)
    return np.array([1 / (m - 1) - u.mean() * for_b, for_b])


def variance_constants(n: int, m: int, reach: FloatArray) -> FloatArray:
    """C1, C2 and C3: the estimate's variance is C1 a^2 + C2 a b + C3 b^2."""
    terms = np.array([np.ones_like(reach), reach, curvature_reach(n, m, reach)])
    return np.einsum("cij,ip,jp->cp", _variance_forms(n, m), terms, terms)


@lru_cache(maxsize=1024)
def _variance_forms(n: int, m: int) -> FloatArray:
    """C1, C2 and C3 as quadratic forms in (1, L, M)."""
    rank = np.arange(1, m + 1)
    u = expected_exponentials(n, m)
    u2 = special.zeta(2, rank) - special.zeta(2, n + 1)
    u3, u4 = special.zeta([3, 4], m) - special.zeta([3, 4], n + 1)
    v = weights(n, m)
    h = np.cumsum(v, axis=1) / rank[:-1] + u[:-1] * v

    # The m-th largest exponential Z: Var(Z), Cov(Z, Z^2) and Var(Z^2).
    variance, mean = u2[-1], u[-1]
    covariance = 2 * (u3 + variance * mean)
    of_square = 6 * u4 + 8 * u3 * mean + 2 * variance**2 + 4 * variance * mean**2

    forms = np.zeros((3, 3, 3))
    forms[:, 0, 0] = variance, covariance, of_square / 4
    forms[1:, 0, 1] = 2 * variance, covariance
    forms[:, 1:, 1:] = v @ v.T, 2 * v @ h.T, h @ h.T + (u2[:-1] * v) @ v.T
    forms[2, 1, 1] += variance
    return forms
