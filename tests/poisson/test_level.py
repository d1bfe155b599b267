"""Each test rejects Poisson catalogs no more often than its level."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from skconf.poisson import (
    ConditionalChiSquareTest,
    ExchangeabilityTest,
    KolmogorovSmirnovTest,
    OmnibusPoissonTest,
)
from tests.support import assert_holds_level

# A high level makes a wrong one show in few trials.
LEVEL = 0.2


def check(pvalues, *, is_exact=False):
    rejections = np.count_nonzero(np.array(pvalues) <= LEVEL)
    assert_holds_level(rejections, len(pvalues), LEVEL)
    if is_exact:
        assert stats.binom.cdf(rejections, len(pvalues), LEVEL) > 1e-3


@pytest.mark.parametrize("has_range", [True, False])
@pytest.mark.parametrize(
    ("mean", "length"), [(60, 200), (1500, 20.4)], ids=["sparse", "partial interval"]
)
def test_temporal_tests(mean, length, has_range):
    rng = np.random.default_rng(0)
    time_range = (0, length) if has_range else None
    test = OmnibusPoissonTest(interval=1, time_range=time_range, n_simulations=499)
    rows = []
    for _ in range(150):
        test.fit(rng.uniform(0, length, rng.poisson(mean)))
        rows.append([test.pvalue_, *test.pvalues_.values()])
    for pvalues in np.transpose(rows):
        check(pvalues)


def test_kolmogorov_smirnov_is_exact_with_four_events_and_no_range():
    rng = np.random.default_rng(0)
    test = KolmogorovSmirnovTest()
    check([test.fit(rng.random(4)).pvalue_ for _ in range(800)], is_exact=True)


@pytest.mark.parametrize("time_range", [(0, 12), None])
def test_counts_of_whole_days(time_range):
    rng = np.random.default_rng(0)
    test = ConditionalChiSquareTest(
        interval=1, time_range=time_range, n_simulations=499
    )
    check([test.fit(rng.integers(0, 12, 400)).pvalue_ for _ in range(200)])


@pytest.mark.parametrize("max_hits", [None, 3])
@pytest.mark.parametrize("decimals", [0, 6])
def test_exchangeability_under_a_changing_rate(decimals, max_hits):
    rng = np.random.default_rng(0)
    pvalues = []
    for _ in range(150):
        places = rng.normal(size=(2, 25)).cumsum(axis=0).round(decimals)
        days = rng.exponential(3, 25).round(decimals)
        times = pd.Timestamp("2020-01-01") + pd.to_timedelta(days, unit="D")
        catalog = pd.DataFrame({"time": times, "lat": places[0], "lon": places[1]})
        test = ExchangeabilityTest(n_simulations=24, max_hits=max_hits)
        pvalues.append(test.fit(catalog).pvalue_)
    check(pvalues, is_exact=decimals > 0)
