"""The limits on uniform order statistics, and their critical value."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from skconf import DistributionBand
from skconf._calibration import clear_cache
from skconf.distribution import _critical
from skconf.distribution._critical import (
    MAX_EXACT,
    coverage,
    critical_value,
    largest_scores,
)
from skconf.distribution._ranks import lower_limits, scores, upper_limits
from tests.distribution import naive


@pytest.mark.parametrize("n", [1, 2, 7, 20])
@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999])
def test_exact_level_against_stecks_determinant(n, level):
    critical = critical_value(n, level, 1)
    true = naive.coverage(*naive.limits(n, critical))
    assert coverage(n, critical) == pytest.approx(true, abs=1e-10)
    assert level <= true <= level + 0.005 * (1 - level)


def test_skipping_ranks_draws_the_law_of_all_ranks():
    rng = np.random.default_rng(0)
    fast, slow = (
        largest_scores(rng, 5000, 300, 1e-4, 0),
        naive.largest_scores(rng, 5000, 300),
    )
    assert stats.ks_2samp(fast, slow).pvalue > 0.01


def test_simulated_value_holds_the_level_by_the_exact_recursion():
    n = MAX_EXACT + 1
    assert 0.95 <= coverage(n, critical_value(n, 0.95, 20_000, seed=0)) <= 0.958


def test_simulated_value_pays_for_its_draws_and_for_the_skipped_ranks(monkeypatch):
    draws = np.arange(200_000.0)
    monkeypatch.setattr(_critical, "simulate", lambda *args, **options: draws)
    rank = critical_value(MAX_EXACT + 1, 0.95, len(draws)) + 1
    assert stats.beta(rank, len(draws) + 1 - rank).sf(0.95005) >= 0.99


def test_simulation_depends_on_the_seed_and_not_on_the_workers():
    def critical(**options):
        clear_cache()
        band = DistributionBand(n_simulations=1500, **options)
        return band.fit([1, 2], sample_weight=[MAX_EXACT, 1]).critical_value_

    assert critical(n_jobs=1) == critical(n_jobs=2) != critical(random_state=1)


@pytest.mark.parametrize("n", [1, 2, 50, 10**4, 10**12])
@pytest.mark.parametrize("critical", [0.1, 4.5, 20])
def test_limits_rise_and_reach_the_critical_value(n, critical):
    ends = np.unique(np.geomspace(1, n, 300).astype(np.int64))
    ranks = np.union1d(ends, n + 1 - ends)
    lower, upper = lower_limits(ranks, n, critical), upper_limits(ranks, n, critical)
    assert_allclose(scores(ranks, n, lower), critical, atol=1e-3)
    assert np.all(np.diff(lower) > 0) and np.all(np.diff(upper) >= 0)
    assert np.all(lower < upper)


@pytest.mark.parametrize(
    ("n", "ratios"),
    [(1000, [1.10, 0.74, 0.49, 0.30]), (10_000, [1.11, 0.74, 0.32, 0.19])],
)
def test_width_against_the_kolmogorov_smirnov_band(n, ratios):
    shares, reach = np.array([0.5, 0.9, 0.99, 0.999]), np.sqrt(np.log(40) / (2 * n))
    band = DistributionBand().fit(np.arange(1, n + 1) / n)
    lower, upper = band.predict_bounds(shares)
    rival = np.minimum(shares + reach, 1) - (shares - reach)
    assert np.all(np.round((upper - lower) / rival, 2) <= ratios)
