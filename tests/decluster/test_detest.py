import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from skconf.datasets import make_catalog
from skconf.decluster import DeTestDeclusterer, _detest
from skconf.decluster._greedy_thinning import (
    poisson_shaped_counts,
    rate_from_empty_intervals,
    thin_until_uniform,
)
from skconf.poisson import OmnibusPoissonTest
from tests.decluster import naive
from tests.decluster.catalogs import clustered, events


@pytest.mark.parametrize("seed", range(10))
def test_filling_against_the_literal_steps(seed):
    available = np.random.default_rng(seed).negative_binomial(1, 0.25, 61)
    counts = poisson_shaped_counts(available, rate_from_empty_intervals(available))
    assert_array_equal(counts, naive.detest_counts(available))


@pytest.mark.parametrize("power", [0.9, 1.2])
def test_levelling_against_the_literal_step(power):
    fractions = np.sort(np.random.default_rng(0).random(400)) ** power
    fractions = np.sort(np.r_[fractions, np.linspace(0.3, 0.4, 40)])
    left = fractions[thin_until_uniform(fractions, 0.1)]
    assert len(left) < len(fractions)
    assert_array_equal(left, naive.detest_levelling(fractions, 0.1))


@pytest.mark.parametrize("with_period", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_output_passes_the_four_tests(seed, with_period):
    data = make_catalog(300, random_state=seed)
    options = {
        "interval": "20D",
        "time_range": data.time_range if with_period else None,
    }
    fitted = DeTestDeclusterer(significance_level=0.2, **options).fit(data.X)
    assert OmnibusPoissonTest(**options).fit(data.X[fitted.keep_]).pvalues_ == (
        fitted.pvalues_
    )
    assert min(fitted.pvalues_.values()) > 0.2
    assert fitted.keep_.sum() > 250


def test_a_rising_rate_lowers_the_rate_and_does_not_eat_the_catalog():
    days = 4000 * np.sort(stats.beta.rvs(2, 1, size=1500, random_state=0))
    days = np.r_[np.arange(0, 4000, 37.3), days]
    fitted = DeTestDeclusterer(interval="2D").fit(events(days))
    first_rate = rate_from_empty_intervals(np.histogram(days, 2000)[0])
    assert fitted.rate_ < 0.9 * first_rate
    assert fitted.keep_.sum() > 300


def test_the_seed_chooses_the_events():
    first, second = (DeTestDeclusterer(random_state=s).fit(clustered()) for s in (0, 1))
    assert (first.keep_ != second.keep_).any()


def test_no_empty_interval():
    with pytest.raises(ValueError, match="interval='1000D' is too long for deTest"):
        DeTestDeclusterer(interval="1000D").fit(clustered())


def test_a_period_that_the_catalog_does_not_cover():
    with pytest.raises(ValueError, match="outside time_range"):
        DeTestDeclusterer(time_range=("2005", "2020")).fit(clustered())
    with pytest.raises(ValueError, match="no events that pass"):
        DeTestDeclusterer(time_range=("2000", "2010")).fit(events([1, 2, 3]))


def test_size_limit(monkeypatch):
    monkeypatch.setattr(_detest, "MAX_KEPT", 100)
    with pytest.raises(ValueError, match="past its limit of 100"):
        DeTestDeclusterer().fit(clustered())
