import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf.density._graded import POWERS, Graded
from tests.density import naive_concave as naive


@pytest.mark.parametrize("name", POWERS)
@pytest.mark.parametrize("n", [1, 2, 3, 10, 101, 10**6])
def test_knots_are_symmetric_and_reach_the_extremes(name, n):
    region = Graded(name, n)
    assert_array_equal(region.ranks, n + 1 - region.ranks[::-1])
    assert_array_equal(region.ranks[:2], [0, 1])
    assert len(region.start) < 25_000


@pytest.mark.parametrize("n", [1, 7, 300])
def test_screened_statistic_is_the_literal_one(n):
    region = Graded("graded, concave", n)
    pairs = np.c_[region.ranks[region.start], region.ranks[region.end]]
    cdfs = region._uniform_cdfs(np.random.default_rng(1), 60)
    literal = [
        naive.graded_statistic(dict(zip(region.ranks, cdf, strict=True)), n, pairs)
        for cdf in cdfs.T
    ]
    assert_allclose(region.statistics(np.random.default_rng(1), 60), literal, atol=1e-9)


@pytest.mark.parametrize("n", [2, 50, 10**9])
@pytest.mark.parametrize("critical_value", [-1.0, 2.0])
def test_limits_are_where_the_literal_score_reaches_the_critical_value(
    n, critical_value
):
    region = Graded("graded, concave", n)
    sizes = region.ranks[region.end] - region.ranks[region.start]
    least, most = region.mass_limits(critical_value)
    for i in np.random.default_rng(0).choice(len(sizes), 30):
        assert least[i] < sizes[i] / (n + 1) < most[i]
        for mass in {least[i], most[i]} - {0}:
            score = naive.graded_statistic({0: 0, sizes[i]: mass}, n, [(0, sizes[i])])
            assert_allclose(score, critical_value, atol=1e-4)
