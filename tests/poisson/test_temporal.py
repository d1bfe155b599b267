from collections import Counter

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skconf._calibration import count_at_least
from skconf.datasets import make_catalog
from skconf.exceptions import VacuousBoundWarning
from skconf.poisson import (
    BrownZhaoTest,
    ConditionalChiSquareTest,
    KolmogorovSmirnovTest,
    MultinomialChiSquareTest,
    OmnibusPoissonTest,
)
from skconf.poisson._null import count_nulls, critical_value, draw_occupancy
from skconf.poisson._statistics import multinomial_categories
from tests.poisson import naive

COUNT_TESTS = {
    MultinomialChiSquareTest: naive.multinomial,
    ConditionalChiSquareTest: naive.conditional,
    BrownZhaoTest: naive.brown_zhao,
}


def uniform(n_events, length, seed=0):
    return np.random.default_rng(seed).uniform(0, length, n_events)


@pytest.mark.parametrize("test", COUNT_TESTS)
@pytest.mark.parametrize(("n_events", "n_intervals"), [(60, 200), (300, 120), (25, 40)])
def test_statistics_match_the_definitions(test, n_events, n_intervals):
    times = uniform(n_events, n_intervals)
    fitted = test(interval=1, time_range=(0, n_intervals), n_simulations=19).fit(times)
    counts = naive.counts(times, 0, n_intervals, n_intervals)
    assert_array_equal(fitted.counts_, counts)
    assert fitted.statistic_ == pytest.approx(COUNT_TESTS[test](counts))
    freedom = n_intervals - 1
    if test is MultinomialChiSquareTest:
        freedom = len(naive.expected_intervals(n_events, n_intervals)) - 2
    assert_allclose(fitted.nominal_pvalue_, stats.chi2.sf(fitted.statistic_, freedom))


@pytest.mark.parametrize("test", COUNT_TESTS)
@pytest.mark.parametrize("occupancy", [(68, 10, 2), (8, 5, 2, 2, 1)])
def test_pvalues_match_exact_enumeration(test, occupancy):
    held = np.arange(len(occupancy)).repeat(occupancy)
    n_events, n_intervals = int(held.sum()), len(held)
    times = np.arange(n_intervals).repeat(held) + uniform(n_events, 1)
    fitted = test(interval=1, time_range=(0, n_intervals)).fit(times)
    exact = sum(
        probability
        for counts, probability in naive.occupancy_law(n_events, n_intervals).items()
        if COUNT_TESTS[test](counts) >= fitted.statistic_ - 1e-9
    )
    assert 0.02 < exact < 0.98
    assert fitted.pvalue_ == pytest.approx(exact, abs=0.017)


@pytest.mark.parametrize(("n_events", "n_intervals"), [(6, 30), (9, 9), (14, 4)])
def test_occupancy_draws_follow_the_exact_law(n_events, n_intervals):
    rng, size = np.random.default_rng(0), 20_000
    values, weights = draw_occupancy(rng, size, n_events, n_intervals)
    seen = Counter(tuple(values.repeat(row).tolist()) for row in weights)
    law = naive.occupancy_law(n_events, n_intervals)
    assert seen.keys() <= law.keys()
    common = [counts for counts in law if size * law[counts] > 10]
    table = np.array([(seen[counts], size * law[counts]) for counts in common])
    assert stats.chisquare(*np.vstack([table, size - table.sum(axis=0)]).T)[1] > 1e-3


@pytest.mark.parametrize(
    ("n_events", "n_intervals"), [(1, 10**7), (437, 1461), (10**6, 10**5), (10**9, 50)]
)
def test_conditional_null_has_its_known_mean(n_events, n_intervals):
    draws = count_nulls(n_events, n_intervals, n_simulations=500).conditional
    deviation = np.sqrt(2 * (n_intervals - 1) * (1 - 1 / n_events) / len(draws))
    assert draws.mean() == pytest.approx(n_intervals - 1, abs=4 * deviation + 1e-6)


@pytest.mark.parametrize("rate", [0.01, 0.3, 1, 2.5, 7, 40, 100, 5000])
@pytest.mark.parametrize("n_intervals", [30, 100, 1461])
def test_five_intervals_are_expected_in_each_category(rate, n_intervals):
    n_events = int(np.ceil(rate * n_intervals))
    lowest, expected = multinomial_categories(n_events, n_intervals)
    law = stats.poisson(n_events / n_intervals)
    assert_allclose(expected, n_intervals * np.diff(law.cdf([*lowest - 1, 1e9])))
    assert expected.min() >= 5
    if n_intervals * law.pmf(0) >= 5:
        assert_allclose(expected, naive.expected_intervals(n_events, n_intervals))
    else:
        assert len(expected) >= 3


@pytest.mark.parametrize("level", [0.0125, 0.05, 0.3])
def test_critical_value_parts_passing_from_rejected(level):
    draws = count_nulls(40, 100, n_simulations=999).conditional
    largest = critical_value(draws, level)
    passing, rejected = (count_at_least(draws, largest + gap) for gap in (0, 1e-3))
    assert (1 + rejected) / 1000 <= level < (1 + passing) / 1000
    assert critical_value(draws, 1e-4) == np.inf


@pytest.mark.parametrize("n_events", [1, 7, 500])
def test_kolmogorov_smirnov_matches_scipy(n_events):
    times = uniform(n_events, 50)
    fitted = KolmogorovSmirnovTest(time_range=(-2, 50)).fit(times)
    exact, nominal = (
        stats.ks_1samp(times, stats.uniform(-2, 52).cdf, method=method)
        for method in ("exact", "asymp")
    )
    assert_allclose((fitted.statistic_, fitted.pvalue_), exact[:2])
    assert_allclose(fitted.nominal_pvalue_, nominal.pvalue)


@pytest.mark.parametrize(
    ("time_range", "tested"),
    [(None, slice(1, -1)), ((0, None), slice(-1)), ((None, 100), slice(1, None))],
)
def test_an_open_end_is_marked_by_an_event_that_is_not_tested(time_range, tested):
    times = np.sort(uniform(80, 100))
    fitted = OmnibusPoissonTest(interval=2, time_range=time_range).fit(times)
    start, end = time_range or (None, None)
    marked = (times[0] if start is None else start, end or times[-1])
    expected = OmnibusPoissonTest(interval=2, time_range=marked).fit(times[tested])
    assert fitted.pvalues_ == expected.pvalues_


def test_every_event_at_an_open_end_marks_it():
    # The last day's events lie past its start, which is where the period ends.
    times = np.r_[uniform(80, 100), 100, 100, 100]
    assert KolmogorovSmirnovTest(time_range=(0, None)).fit(times).n_events_ == 80


def test_intervals_are_adjusted_to_fill_the_period():
    times = pd.Timestamp("2020-01-01") + pd.to_timedelta(uniform(90, 104), unit="D")
    fitted = BrownZhaoTest(time_range=("2020-01-01", "2020-04-14")).fit(times)
    assert (len(fitted.counts_), fitted.counts_.sum(), fitted.n_events_) == (10, 90, 90)
    assert fitted.interval_ == pd.Timedelta(hours=10.4 * 24).round("s")
    assert fitted.time_range_ == tuple(pd.to_datetime(["2020-01-01", "2020-04-14"]))


@pytest.mark.parametrize(
    ("scale", "origin"), [(1, 0), (1e-9, 0), (0.1, 0.3), (1 / 3, 1e9), (1e12, -7e12)]
)
def test_events_on_edges_stay_put_in_any_unit(scale, origin):
    times = origin + scale * np.arange(301)
    test = ConditionalChiSquareTest(interval=3 * scale, time_range=times[[0, -1]])
    assert_array_equal(test.fit(times).counts_, [3] * 99 + [4])


def test_a_catalog_and_its_times_agree():
    data = make_catalog(100)
    test = OmnibusPoissonTest(time_range=("2000-01-01", "2020-01-01"))
    assert test.fit(data.X).pvalues_ == test.fit(data.X["time"]).pvalues_


def test_each_test_sees_what_it_is_for():
    def rejecting(times):
        fitted = OmnibusPoissonTest(interval=1, time_range=(0, 500)).fit(times)
        assert fitted.reject_
        return {name for name, pvalue in fitted.pvalues_.items() if pvalue < 0.0125}

    times = uniform(400, 500)
    assert rejecting(np.linspace(0, 500, 400)) == {"MultinomialChiSquareTest"}
    assert rejecting(500 * (times / 500) ** 1.3) == {"KolmogorovSmirnovTest"}
    pairs = np.r_[times[:200], np.floor(times[:200]) + uniform(200, 1, seed=1)]
    assert rejecting(pairs) >= {"ConditionalChiSquareTest", "BrownZhaoTest"}


class TestOmnibus:
    times = uniform(300, 200, seed=4) ** 1.1
    options = {"time_range": (0, 340), "n_simulations": 499, "random_state": 5}

    def test_is_bonferroni_over_the_four(self):
        fitted = OmnibusPoissonTest(interval=2, **self.options).fit(self.times)
        tests = [test(interval=2, **self.options) for test in COUNT_TESTS]
        tests.append(KolmogorovSmirnovTest(time_range=(0, 340)))
        alone = {type(test).__name__: test.fit(self.times).pvalue_ for test in tests}
        assert fitted.pvalues_ == alone
        assert list(fitted.statistics_.values()) == [test.statistic_ for test in tests]
        assert fitted.pvalue_ == 4 * fitted.statistic_ == 4 * min(alone.values())

    def test_given_tests_keep_their_own_arguments_and_inherit_the_rest(self):
        tests = [BrownZhaoTest(), BrownZhaoTest(interval=20)]
        omnibus = OmnibusPoissonTest(interval=2, tests=tests, **self.options)
        expected = {
            f"BrownZhaoTest-{number}": BrownZhaoTest(interval=interval, **self.options)
            .fit(self.times)
            .pvalue_
            for number, interval in ((1, 2), (2, 20))
        }
        assert omnibus.fit(self.times).pvalues_ == expected
        assert vars(tests[0]) == vars(BrownZhaoTest())

    @pytest.mark.parametrize("tests", [[], ["KS"], [KolmogorovSmirnovTest]])
    def test_bad_tests_are_refused(self, tests):
        with pytest.raises(ValueError, match="one or more test objects"):
            OmnibusPoissonTest(tests=tests).fit(self.times)


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([1, 2, 9, 12], {"time_range": (0, 8)}, "2 values outside.*9.0 at position 2"),
        ([1, 2, 9], {"time_range": (9, 0)}, "ends before it starts"),
        ([1, 2, 9], {"time_range": (0, 5, 9)}, "must be a pair"),
        ([3, 3], {"time_range": (3, 3)}, "no length"),
        ([1, 9], {}, "no event left to test"),
        ([4, 4, 4], {}, "no event left to test"),
        ([1, 2, 9], {"interval": 6}, "too long"),
        ([1, 2, 9], {"interval": 1e-9}, "past the limit"),
        ([1, 2, 9], {"interval": 0}, "not positive"),
        ([1, 2, 9], {"interval": np.nan}, "not positive"),
        ([1, 2, 9], {"interval": "10D"}, "plain numbers"),
        (pd.date_range("2020", periods=9), {}, "has no unit"),
    ],
)
def test_bad_periods_are_named(times, options, message):
    with pytest.raises(ValueError, match=message):
        ConditionalChiSquareTest(**{"interval": 1} | options).fit(times)


def test_a_test_that_cannot_reject_says_so():
    with pytest.warns(VacuousBoundWarning, match="not two categories"):
        fitted = MultinomialChiSquareTest(interval=1).fit(uniform(40, 6))
    assert fitted.pvalue_ == 1
    with pytest.warns(VacuousBoundWarning, match="at least 79"):
        OmnibusPoissonTest(interval=1, n_simulations=78).fit(uniform(90, 60))
