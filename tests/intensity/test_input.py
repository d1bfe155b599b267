"""Errors and warnings."""

import numpy as np
import pandas as pd
import pytest

from skconf.datasets import make_arrivals
from skconf.exceptions import ApproximationWarning, OverdispersionWarning
from skconf.intensity import ArgmaxIntensitySet

TIMES = make_arrivals(50).X
NUMBERS = np.linspace(0, 3, 50)


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        (TIMES[:0], {}, "empty"),
        (TIMES.where(TIMES.index != 4), {}, "1 value missing.*NaT.*position 4"),
        (
            TIMES[::-1],
            {"time_range": (None, "2024-01-20")},
            "outside time_range; the first is 2024-01-2.* position 0",
        ),
        (NUMBERS, {"time_range": (1, 5)}, "17 values outside time_range"),
        (NUMBERS, {"time_range": (5, 1)}, "ends before it starts"),
        (NUMBERS, {"time_range": [(0, 1), (5, 1)]}, r"ends before it starts: \(5, 1"),
        (NUMBERS, {"time_range": (0, 1, 2, 3)}, "or a list of such pairs"),
        (TIMES, {"time_range": (0, 1)}, "time_range holds numbers"),
        ([2.0, 2.0], {}, "no length.*Pass time_range"),
        (TIMES, {"period": "day", "bandwidth": "25h"}, "longer than the period"),
        (NUMBERS, {"method": "kernel", "bandwidth": 4}, "longer than the time range"),
        (NUMBERS, {"method": "kernel", "bandwidth": 1e-9}, "Pass a longer one"),
        (TIMES, {"method": "kernel", "bandwidth": 0.1}, "bandwidth=0.1 has no unit"),
        (TIMES, {"period": 24}, "period=24 has no unit"),
        (TIMES, {"period": "month"}, "'day', 'week', 'year'"),
        (TIMES, {"period": "-1h"}, "not positive"),
        (TIMES, {"period": "5us"}, "too fine"),
        (NUMBERS, {"period": 1e-30}, "too fine"),
        (NUMBERS, {"period": "week"}, "period=7 if X is elapsed days"),
        (NUMBERS, {"period": 1, "resolution": 2}, "longer than the period"),
        (NUMBERS, {"method": "kernel", "calibration": "exact"}, "only for method"),
        (NUMBERS, {"n_bins": 10**5, "calibration": "simulated"}, "past the limit"),
    ],
)
def test_bad_input_is_explained(X, options, message):
    with pytest.raises(ValueError, match=message):
        ArgmaxIntensitySet(**options).fit(X)


def test_more_cells_than_steps_warns():
    dates = pd.date_range("2024-01-01", periods=70)
    with pytest.warns(ApproximationWarning, match="fill 7 cells"):
        ArgmaxIntensitySet(period="week", n_bins=168).fit(dates)


def test_dates_with_a_daily_period_warn():
    with pytest.warns(ApproximationWarning, match="no time of day"):
        ArgmaxIntensitySet(period="day").fit(TIMES.dt.normalize())


@pytest.mark.parametrize(
    ("step", "period", "method"),
    [
        ("MS", None, "partition"),
        ("7D", "year", "partition"),
        ("6h", "day", "partition"),
        ("MS", "year", "kernel"),
    ],
)
def test_heaps_that_can_pass_for_peaks_warn(step, period, method):
    times = pd.date_range("2021-01-01", "2022-12-31", freq=step)
    model = ArgmaxIntensitySet(method, period=period, n_simulations=200)
    with pytest.warns(ApproximationWarning, match="heaped"):
        model.fit(times, sample_weight=400)


def test_monthly_stamps_suit_the_months_of_a_year():
    times = pd.date_range("2021-01-01", "2022-12-31", freq="MS").repeat(200)
    assert ArgmaxIntensitySet(period="year").fit(times).n_bins_ == 12


def test_a_few_weeks_taken_for_a_year_warn():
    with pytest.warns(ApproximationWarning, match="of one period.*time_range"):
        ArgmaxIntensitySet(period="year").fit(TIMES)


def events_with_means(rng, means):
    """Poisson counts for a table of periods by cells, spread evenly in each cell."""
    cells = np.repeat(np.arange(means.size), rng.poisson(means).ravel())
    return (cells + rng.random(len(cells))) / means.shape[1]


@pytest.mark.parametrize("varying", [(60, 1), (60, 12)], ids=["days", "hours"])
def test_overdispersion_warns(varying):
    rng = np.random.default_rng(0)
    means = np.full((60, 12), 4.0) * rng.gamma(5, 1 / 5, varying)
    model = ArgmaxIntensitySet(period=1, calibration="exact")
    with pytest.warns(OverdispersionWarning, match="overdispersed"):
        fitted = model.fit(events_with_means(rng, means))
    assert fitted.dispersion_ > 1.2
    assert fitted.guarantee_ == "approximate"


@pytest.mark.parametrize(("n_periods", "mean"), [(3, 500), (50, 1), (3000, 0.001)])
def test_poisson_counts_do_not_warn(n_periods, mean):
    rng = np.random.default_rng(0)
    means = np.tile(mean * np.linspace(0, 2, 12), (n_periods, 1))
    model = ArgmaxIntensitySet(
        period=1, time_range=(0, n_periods), n_bins=12, calibration="exact"
    )
    ratios = [model.fit(events_with_means(rng, means)).dispersion_ for _ in range(100)]
    assert np.mean(ratios) == pytest.approx(1, abs=0.1)


def test_a_clock_change_is_not_overdispersion():
    times = pd.date_range("2024-10-30", "2024-11-06", freq="5s", tz="US/Eastern")
    assert ArgmaxIntensitySet(period="day").fit(times).dispersion_ < 0.01
