import numpy as np
import pytest
from numpy.testing import assert_allclose

from skconf.regression._null import null_statistics
from skconf.regression._sign_test import LEAST_STATISTIC, sign_tests, statistic
from tests.regression import naive


@pytest.mark.parametrize("n", [1, 2, 3, 10, 61, 180])
@pytest.mark.parametrize("probability", [0.5, 0.03, 0.3, 0.9])
@pytest.mark.parametrize("distinct", [10**9, 60, 4])
def test_statistic_equals_the_definition(n, probability, distinct):
    rng = np.random.default_rng(n)
    x = np.sort(rng.integers(distinct, size=n))
    test, _ = sign_tests(np.unique(x, return_counts=True)[1], probability)
    deviations = None if probability == 0.5 else test.scales[1:, 1]
    literal = naive.SignTest(x, probability, deviations=deviations)
    for _ in range(25):
        bump = np.exp(-((np.linspace(-3, 3, n) - rng.normal()) ** 2))
        chances = rng.choice([0, 1, 1]) * probability + rng.choice([0, 0.3, 2]) * bump
        marks = rng.random(n) < chances
        expected = max(literal.statistic(marks), LEAST_STATISTIC)
        assert_allclose(statistic(marks, test, LEAST_STATISTIC), expected, atol=1e-12)


@pytest.mark.parametrize("probability", [0.5, 0.1, 0.002, 0.97])
def test_statistic_of_a_long_sample_equals_the_scan_of_every_window(probability):
    n = 4001
    test, _ = sign_tests(np.ones(n, int), probability)
    for marks in np.random.default_rng(0).random((4, n)) < probability:
        expected = naive.statistic_by_recursion(marks, probability, test.scales[1:, 1])
        assert_allclose(statistic(marks, test, LEAST_STATISTIC), expected, atol=1e-9)


@pytest.mark.parametrize("probability", [0.01, 0.05, 0.3, 0.7, 0.95, 0.99])
def test_deviations_put_each_scale_and_side_at_its_chernoff_bound(probability):
    test, _ = sign_tests(np.ones(2000, int), probability)
    for d in (20, 70, 250, 1000):
        expected = naive.chernoff_deviation(2000, d, probability)
        assert_allclose(test.scales[d, 1], expected, rtol=0.025)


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
    draws = null_statistics(np.ones(n, int), 0.5, 20_000, seed=0)
    assert_allclose(np.quantile(draws, [0.5, 0.9, 0.95]), expected, atol=0.035)
