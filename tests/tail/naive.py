"""The paper's formulas, one term at a time. Values are in descending order."""

import math

import numpy as np
from scipy import integrate, optimize, special, stats


def harmonic(i, n, power=1):
    return sum(1 / j**power for j in range(i, n + 1))


def exact_multiplier(n, m, p, level):
    def coverage(multiplier):
        def integrand(q):
            mean = special.gammaincinv(m - 1, q) / (m - 1)
            area = math.exp(min(0, math.log(p) + multiplier * mean))
            return special.betainc(m, n - m + 1, area)

        return integrate.quad(integrand, 0, 1, limit=200)[0]

    return optimize.brentq(lambda value: coverage(value) - level, -50, 500)


def exponential_tail(y, n, m, p):
    """The estimate and its scale."""
    a = sum(y[i] - y[m - 1] for i in range(m - 1)) / (m - 1)
    return y[m - 1] + a * math.log(m / (n * p)), a


def quadratic_weights(n, m, L, M):
    """Equation 5.8."""
    u = np.array([harmonic(i, n) for i in range(1, m)])
    s1, s2 = u.sum(), (u**2).sum()
    return (L * (s2 - s1 * u) + M * ((m - 1) * u - s1)) / ((m - 1) * s2 - s1**2)


def reaches(n, m, p):
    return math.log(m / (n * p)), (math.log(p) ** 2 - math.log(n / m) ** 2) / 2


def quadratic_variance(n, m, p, a, b):
    """The estimate's variance, from first principles and not from appendix A.

    Order statistics of exponentials are linear in independent ones, E, so the
    estimate is c'E + E'QE. The cumulants of E are 1, 1, 2 and 6.
    """
    on_spacings = quadratic_weights(n, m, *reaches(n, m, p)) * np.arange(1, m)
    on_values = np.append(on_spacings, 1) - np.append(0, on_spacings)
    renyi = np.triu(np.ones((m, n))) / np.arange(1, n + 1)
    Q = b / 2 * renyi.T @ np.diag(on_values) @ renyi
    c = a * on_values @ renyi + 2 * Q.sum(axis=1)
    d = np.diag(Q)
    return c @ c + 4 * c @ d + 2 * (Q**2).sum() + 6 * d @ d


def quadratic_tail(y, n, m, p):
    """The estimate and its standard error."""
    spacings = [i * (y[i - 1] - y[i]) for i in range(1, m)]
    a = quadratic_weights(n, m, 1, 0) @ spacings
    b = quadratic_weights(n, m, 0, 1) @ spacings
    L, M = reaches(n, m, p)
    return y[m - 1] + L * a + M * b, math.sqrt(quadratic_variance(n, m, p, a, b))


def power(tops):
    """The root of equation 2.16, or 0."""

    def gap(exponent):
        total = 0
        for y in tops:
            excess = (y[:-1] / y[0]) ** exponent - (y[-1] / y[0]) ** exponent
            total += len(y) * (excess**2).sum() / excess.sum() ** 2
        return total - 2 * len(tops)

    return 0.0 if gap(1e-6) >= 0 else optimize.brentq(gap, 1e-6, 1e7)


def bound(method, y, m, m1, p, t):
    model = quadratic_tail if method.startswith("q") else exponential_tail
    exponent = power([y[:m1]]) if method.endswith("p") else 1
    estimate, scale = model(y**exponent if exponent else np.log(y), len(y), m, p)
    value = estimate + t * scale
    return value ** (1 / exponent) if exponent else math.exp(value)


def order_bounds(y, p, level):
    n = len(y)
    ranks = range(1, n + 1)
    above = [y[k - 1] for k in ranks if stats.binom.sf(k - 1, n, p) >= level]
    below = [y[k - 1] for k in ranks if stats.binom.cdf(k - 1, n, p) >= level]
    return max(below, default=-math.inf), min(above, default=math.inf)


def pareto_probability(x, tail_size, p, bound, log_prior):
    """The posterior chance that the quantile is below `bound`, on a plain grid."""
    x = np.sort(x)[::-1]
    threshold = x[tail_size - 1]
    excesses = x[x > threshold] - threshold
    n, m = len(x), len(excesses)
    shape = np.arange(-0.29, 2, 0.02)[:, np.newaxis]
    # Even in log(scale), which is the prior 1 / scale.
    scale = np.median(excesses) * np.exp(np.linspace(-3, 3, 300))
    density = log_prior(shape)
    for y in excesses:
        density = density + stats.genpareto.logpdf(y, shape, scale=scale)
    weights = np.exp(density - density.max())
    beyond = stats.genpareto.sf(bound - threshold, shape, scale=scale)
    covered = stats.beta.cdf(p / np.maximum(beyond, 1e-300), m + 1, n - m)
    return np.sum(weights * covered) / weights.sum()
