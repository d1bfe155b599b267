import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skconf.regression._interval_test import (
    binomials_by_table,
    interval_statistics,
    interval_test,
    lay_intervals,
    order_statistics,
)
from skconf.regression._stage import Stage
from tests.regression import naive


@pytest.mark.parametrize("n", [1, 7, 60, 700])
@pytest.mark.parametrize("probability", [0.5, 0.02, 0.3])
@pytest.mark.parametrize("distinct", [10**9, 60, 4])
def test_statistic_equals_the_definition(n, probability, distinct):
    rng = np.random.default_rng(n)
    x = np.sort(rng.integers(distinct, size=n))
    values, counts = np.unique(x, return_counts=True)
    start, stop, *_ = lay_intervals(counts)
    under, over = (
        naive.IntervalTest(x, values[start], values[stop - 1], chance)
        for chance in (probability, 1 - probability)
    )
    test = interval_test(counts, probability)
    marks = rng.random((20, n)) < probability * rng.choice([0.7, 1, 1.4], (20, 1))
    expected = [max(under.statistic(m), over.statistic(~m), test.floor) for m in marks]
    in_cells = np.add.reduceat(marks.T.astype(int), np.cumsum(test.cells) - test.cells)
    assert_allclose(interval_statistics(in_cells, test), expected, atol=1e-9)


@pytest.mark.parametrize(("trials", "probability"), [(1, 1e-4), (8, 0.5), (900, 0.05)])
def test_binomials_by_table_have_the_binomial_law(trials, probability):
    size, rng = 10**6, np.random.default_rng(0)
    draws = binomials_by_table(rng, trials, probability, size)
    seen = np.bincount(draws, minlength=trials + 1)
    chances = stats.binom.pmf(np.arange(trials + 1), trials, probability)
    low, high = stats.binom.interval(1 - 1e-5, size, chances)
    assert np.all((low <= seen) & (seen <= high))


@pytest.mark.parametrize("distinct", [1, 2, 5, 10**9])
def test_order_statistics_equal_those_of_sorted_repeats(distinct):
    rng = np.random.default_rng(0)
    y, weights = rng.integers(distinct, size=70) / 3, rng.integers(1, 5, 70)
    start = rng.integers(70, size=300)
    stop, ranks = rng.integers(start + 1, 71), rng.integers(-1, 60, 300)
    expected = []
    for a, b, rank in zip(start, stop, ranks, strict=True):
        ordered = [-np.inf, *np.sort(y[a:b].repeat(weights[a:b])), np.inf]
        expected.append(ordered[min(rank + 1, len(ordered) - 1)])
    found = order_statistics(y, weights, start, stop, ranks, Stage())
    assert_array_equal(found, expected)
