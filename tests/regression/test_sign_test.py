import numpy as np
import pytest
from numpy.testing import assert_allclose

from skconf.regression import MonotoneMedianBand
from skconf.regression._sign_test import (
    LEAST_STATISTIC,
    null_statistics,
    sign_test,
    statistic,
)
from tests.regression import naive


@pytest.mark.parametrize("n", [1, 2, 3, 10, 61, 180])
@pytest.mark.parametrize("probability", [0.5, 0.03, 0.3, 0.9])
def test_statistic_equals_the_definition(n, probability):
    rng = np.random.default_rng(n)
    one_sided = sign_test(n, probability)
    for _ in range(25):
        bump = np.exp(-((np.linspace(-3, 3, n) - rng.normal()) ** 2))
        chances = rng.choice([0, 1, 1]) * probability + rng.choice([0, 0.3, 2]) * bump
        marks = rng.random(n) < chances
        expected = max(naive.statistic(marks, probability), LEAST_STATISTIC)
        assert_allclose(statistic(marks, one_sided, LEAST_STATISTIC), expected)
        if probability <= 0.5:
            expected = max(expected, naive.statistic(~marks, 1 - probability))
            two_sided = one_sided._replace(two_sided=True)
            assert_allclose(statistic(marks, two_sided, LEAST_STATISTIC), expected)


@pytest.mark.parametrize("probability", [0.5, 0.1])
def test_statistic_of_a_long_sample_equals_the_scan_of_every_window(probability):
    n = 4000
    test = sign_test(n, probability)
    for marks in np.random.default_rng(0).random((4, n)) < probability:
        expected = naive.statistic_by_recursion(marks, probability)
        assert_allclose(statistic(marks, test, LEAST_STATISTIC), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("n", "expected"),
    [
        (100, [0.05, 0.79, 1.03]),
        (200, [0.11, 0.86, 1.11]),
        (500, [0.18, 0.90, 1.15]),
        (1000, [0.23, 0.94, 1.20]),
    ],
)
def test_null_quantiles_match_an_independent_simulation(n, expected):
    options = {"n_simulations": 20_000, "seed": 0, "n_jobs": None, "verbose": False}
    draws = null_statistics(n, 0.5, **options)
    assert_allclose(np.quantile(draws, [0.5, 0.9, 0.95]), expected, atol=0.035)


@pytest.mark.parametrize("quantile", [0.5, 0.2])
def test_critical_value_holds_the_level_by_exact_enumeration(quantile):
    n = 11
    patterns = (np.arange(2**n)[:, np.newaxis] >> np.arange(n)) & 1
    chances = np.where(patterns, quantile, 1 - quantile).prod(axis=1)
    values = np.array(
        [
            max(
                naive.statistic(marks, quantile),
                naive.statistic(1 - marks, 1 - quantile),
            )
            for marks in patterns
        ]
    )
    band = MonotoneMedianBand(quantile=quantile).fit(np.arange(n), np.arange(n))
    assert chances[values <= band.critical_value_ + 1e-9].sum() >= 0.95
    assert chances[values < band.critical_value_ - 1e-9].sum() < 0.96
