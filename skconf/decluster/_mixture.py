"""Split log proximities into a clustered and a background mode."""

import numpy as np
from scipy import optimize, special

from skconf._typing import FloatArray

MIN_VALUES = 30
# Two Gaussians fitted to the one skewed mode of a Poisson catalog lie about one
# decade apart, and two for a single aftershock sequence. Real clusters lie three or
# four decades below the background.
_MIN_SEPARATION = 2.5
_MAX_VALUES = 5_000
_MIN_VARIANCE = 0.01


def boundary_between_modes(values: FloatArray) -> float | None:
    """Where two fitted Gaussians are equally likely; None if there is one mode."""
    if len(values) < MIN_VALUES:
        return None
    if len(values) > _MAX_VALUES:
        values = np.quantile(values, (np.arange(_MAX_VALUES) + 0.5) / _MAX_VALUES)
    mixture = _fit_two_gaussians(values)
    low, high = mixture[1]

    def log_odds(value: float) -> float:
        return float(_log_odds_of_first(np.array([value]), mixture)[0])

    if high - low < _MIN_SEPARATION or not log_odds(low) > 0 > log_odds(high):
        return None
    return float(optimize.brentq(log_odds, low, high))


def _fit_two_gaussians(values: FloatArray) -> FloatArray:
    """Rows of weights, means and variances, by expectation-maximisation."""
    mixture = np.array([[0.5, 0.5], np.quantile(values, [0.1, 0.9]), [1.0, 1.0]])
    for _ in range(500):
        share = special.expit(_log_odds_of_first(values, mixture))
        shares = np.array([share, 1 - share]) + 1e-300
        sizes = shares.sum(axis=1)
        means = shares @ values / sizes
        variances = (shares * (values - means[:, np.newaxis]) ** 2).sum(axis=1) / sizes
        last, mixture = (
            mixture,
            np.array(
                [sizes / len(values), means, np.maximum(variances, _MIN_VARIANCE)]
            ),
        )
        if np.abs(mixture - last).max() < 1e-6:
            break
    return mixture[:, np.argsort(mixture[1])]


def _log_odds_of_first(values: FloatArray, mixture: FloatArray) -> FloatArray:
    first, second = (
        np.log(weight / np.sqrt(variance)) - (values - mean) ** 2 / (2 * variance)
        for weight, mean, variance in mixture.T
    )
    return first - second
