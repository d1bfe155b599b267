"""Rounded times keep the level, and what is not rounding is still seen."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf.exceptions import ApproximationWarning, RecordingWarning
from skconf.poisson import (
    ConditionalChiSquareTest,
    ExchangeabilityTest,
    KolmogorovSmirnovTest,
    OmnibusPoissonTest,
)
from skconf.poisson._period import read_period
from skconf.poisson._rounding import rounded_counts
from tests.poisson.test_level import check
from tests.poisson.test_temporal import uniform
from tests.support import assert_holds_level


@pytest.mark.parametrize(
    ("rounding", "interval", "time_range"),
    [
        (np.floor, 2.5, (0, 50)),
        (np.rint, 2, (0, 50)),
        (np.floor, 1, (0, 49)),
        (np.ceil, 2, None),
    ],
    ids=["part steps", "to the nearest", "last day included", "no range"],
)
def test_level(rounding, interval, time_range):
    test = OmnibusPoissonTest(
        interval=interval, time_range=time_range, n_simulations=79
    )
    rows = []
    for seed in range(100):
        test.set_params(random_state=seed).fit(rounding(uniform(3000, 50, seed)))
        rows.append(list(test.pvalues_.values()))
    for pvalues in np.transpose(rows):
        check(pvalues)


def test_years_with_no_event_are_placed_by_the_calendar():
    years = pd.date_range("1901", "1941", freq="YS")
    times = years[np.r_[0, 39, np.random.default_rng(0).integers(0, 40, 50)]]
    law = rounded_counts(read_period(times, years[[0, -1]]), 40)
    days = (years - years[0]).days.to_numpy()
    held = np.bincount((days[1:-1] // 365.25).astype(int), np.diff(days)[1:], 40)
    # The year of the last event is given the mean length.
    assert_allclose(law.shares, held / held.sum(), rtol=1 / 365)


@pytest.mark.parametrize(("scale", "origin"), [(1, 0), (1e-9, 0), (0.1, 1e9)])
def test_the_law_of_the_counts(scale, origin):
    days = np.array([0, 1, 2, 3, 4, 6, 7, 8, 9, 10]).repeat(9)
    period = read_period(origin + scale * days, (origin, origin + scale * 10))
    law = rounded_counts(period, 4)
    # Days 0 and 10 are the ends. The rest fall as 1-2, 3-4, 5-7 and 8-9.
    assert_array_equal(law.fixed, [9, 0, 0, 9])
    assert_allclose(law.shares, np.array([2, 2, 3, 2]) / 9, rtol=1e-5)


def test_departures_are_still_seen():
    days = np.floor(uniform(500, 200))
    counts = ConditionalChiSquareTest(interval=2.5, n_simulations=99)
    assert not counts.fit(days).reject_
    assert counts.fit(np.r_[days, days[:250]]).reject_
    trend = KolmogorovSmirnovTest().fit(np.floor(200 * uniform(500, 1) ** 1.3))
    assert trend.reject_
    assert counts.resolution_ == trend.resolution_ == 1


def test_harmless_rounding_changes_nothing():
    days = np.floor(uniform(200, 1000))
    for test in (ConditionalChiSquareTest(interval=10), KolmogorovSmirnovTest()):
        assert test.set_params(time_range=(0, 1000)).fit(days).resolution_ == 0


def test_intervals_shorter_than_a_step():
    test = ConditionalChiSquareTest(interval=0.01, n_simulations=99)
    with pytest.warns(ApproximationWarning, match="rounded to steps of 1,"):
        assert not test.fit(np.floor(uniform(300, 100))).reject_


def test_a_few_bursts_are_not_excused_as_rounding():
    test = KolmogorovSmirnovTest(time_range=(0, 1000))
    with pytest.warns(ApproximationWarning, match="only 2 distinct times"):
        assert test.fit(np.repeat([100, 900], 50)).reject_
    assert test.fit([0.3, 0.3, 0.1 + 0.2]).reject_


def test_simultaneous_events_are_not_taken_for_rounding():
    assert OmnibusPoissonTest(interval=1).fit(uniform(200, 100).repeat(4)).reject_


def test_rounding_off_any_grid_is_reported():
    days = np.floor(uniform(3000, 300))
    for times in ((days / 365.25).round(3), np.r_[uniform(300, 300), np.full(9, 150)]):
        with pytest.warns(RecordingWarning, match="no regular grid"):
            KolmogorovSmirnovTest().fit(times)


def test_a_table_of_a_billion_events():
    days, rng = np.arange(1000), np.random.default_rng(0)
    test = OmnibusPoissonTest(interval=10, time_range=(0, 1000), n_simulations=199)
    tables = rng.poisson(10**6, (100, 1000))
    assert_holds_level(sum(test.fit(days, None, t).reject_ for t in tables), 100, 0.05)
    counts = tables[0] + 10 * days
    assert test.fit(days, sample_weight=counts).reject_
    with pytest.raises(ValueError, match="ExchangeabilityTest takes no sample_weight"):
        test.set_params(tests=[ExchangeabilityTest()]).fit(days, sample_weight=counts)
