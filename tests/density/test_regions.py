import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skconf.density._regions import extreme_masses, make_region
from tests.density import naive
from tests.support import assert_covers


@pytest.mark.parametrize(
    ("points", "blocks", "table"),
    [
        (10, 77, [(3.66, 30.0), (3.33, 31.5), (2.71, 34.6)]),
        (50, 16, [(41.5, 88.2), (40.1, 90.5), (37.1, 95.5)]),
    ],
)
def test_corrected_table_1(points, blocks, table):
    least, most = extreme_masses(np.random.default_rng(0), 100_000, [points], [blocks])
    levels = np.array([0.95, 0.975, 0.995])
    limits = np.c_[np.quantile(least, 1 - levels), np.quantile(most, levels)]
    assert_allclose(1000 * limits, table, rtol=0.01)


@pytest.mark.parametrize(
    ("n", "bandwidth", "ranks"),
    [(12, 4, [1, 5, 9]), (15, 4, [1, 5, 9, 15]), (3, 9, [1, 3]), (1, 1, [1])],
)
def test_blocks_follow_equation_4(n, bandwidth, ranks):
    assert_array_equal(make_region("spacings", n, bandwidth).ranks, [0, *ranks, n + 1])


@pytest.mark.parametrize(
    ("name", "n", "bandwidth"),
    [
        ("spacings", 10, 3),
        ("spacings", 199, 50),
        ("multiscale", 1, None),
        ("multiscale", 10, None),
        ("multiscale", 1601, None),
        ("graded", 400, None),
        ("graded, concave", 5, None),
        ("graded, concave", 1601, None),
        ("ks", 25, None),
    ],
)
def test_region_holds_uniform_samples_at_its_level_and_no_more(name, n, bandwidth):
    region, trials = make_region(name, n, bandwidth), 3000
    value = region.critical_value(0.9, n_simulations=10_000, seed=0)
    least, most = region.mass_limits(value)
    rng, hits = np.random.default_rng(1), 0
    for _ in range(trials):
        u = np.r_[0, np.sort(rng.random(n)), 1][region.ranks]
        masses = u[region.end] - u[region.start]
        hits += np.all((least <= masses) & (masses <= most))
    assert_covers(hits, trials, 0.9)
    assert hits < 0.93 * trials


@pytest.mark.parametrize("name", ["multiscale", "graded", "spacings"])
def test_simulation_error_does_not_eat_the_level(name):
    """A plain quantile of the draws would fall short for half of the seeds."""
    region = make_region(name, 20, None)
    truth = np.quantile(region.statistics(np.random.default_rng(0), 20_000), 0.9)
    values = [region.critical_value(0.9, n_simulations=200, seed=s) for s in range(100)]
    assert_covers(np.count_nonzero(values >= truth), 100, 0.99)


def test_lattice_simulation_has_the_law_of_the_literal_statistic():
    region, rng = make_region("multiscale", 1601, None), np.random.default_rng(0)
    assert region.ranks[1] == 2
    pairs = np.c_[region.ranks[region.start], region.ranks[region.end]]
    literal = [naive.multiscale_statistic(rng.random(1601), pairs) for _ in range(800)]
    assert stats.ks_2samp(literal, region.statistics(rng, 3000)).pvalue > 0.01
