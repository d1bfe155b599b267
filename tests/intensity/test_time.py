"""Calendars, zones, units, rounding and intervals."""

import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf.intensity import ArgmaxIntensitySet
from tests.intensity import naive
from tests.intensity.support import centres, poisson_events
from tests.support import r_dataset

HOUR = pd.Timedelta("1h")
METHODS = pytest.mark.parametrize("method", ["partition", "kernel"])


def random_times(start, end, size, zone=None):
    start, end = (pd.Timestamp(time, tz=zone) for time in (start, end))
    seconds = np.random.default_rng(0).integers(
        (end - start).total_seconds(), size=size
    )
    return start + pd.to_timedelta(seconds, unit="s")


def around(time, spread, size=3000):
    """Normal times about `time` in each of four weeks."""
    rng = np.random.default_rng(0)
    weeks = pd.to_timedelta(7 * rng.integers(4, size=size), unit="D")
    return pd.Timestamp(time) + weeks + rng.normal(size=size) * pd.Timedelta(spread)


@pytest.mark.parametrize("period", ["day", "week", "year"])
@pytest.mark.parametrize(
    "zone", [None, "America/New_York", "Australia/Lord_Howe", "America/Sao_Paulo"]
)
def test_counts_and_exposure_equal_a_walk_through_the_calendar(period, zone):
    limits = ("2015-09-03 07:30", "2016-11-20 18:00")
    times = random_times(*limits, 1000, zone)
    fitted = ArgmaxIntensitySet(period=period, time_range=limits).fit(times)
    cells = [naive.calendar_cell(time, period) for time in times.to_pydatetime()]
    assert_array_equal(fitted.counts_, np.bincount(cells))
    walk = pd.date_range(*limits, freq="30min", tz=zone, inclusive="left")
    hours = np.bincount([naive.calendar_cell(t, period) for t in walk.to_pydatetime()])
    widths = np.diff(fitted.bin_edges_) / HOUR
    assert_allclose(fitted.exposure_ * widths, hours / 2)


@pytest.mark.parametrize(("day", "odd_hour"), [("03-10", (2, 0)), ("11-03", (1, 2))])
def test_one_day_of_a_clock_change(day, odd_hour):
    times = random_times(f"2024-{day} 00:10", f"2024-{day} 22:30", 50, "US/Eastern")
    fitted = ArgmaxIntensitySet(period="day").fit(times)
    expected = np.ones(24)
    expected[odd_hour[0]] = odd_hour[1]
    assert_array_equal(fitted.exposure_, expected)


def test_a_leap_year_of_events_is_one_whole_period():
    times = pd.date_range("2024-01-01 09:00", "2024-12-31 17:00", freq="8h")
    fitted = ArgmaxIntensitySet(period="year").fit(
        times.append(times[500:590].repeat(3))
    )
    assert fitted.time_range_ == (pd.Timestamp("2024"), pd.Timestamp("2025"))
    assert not fitted.contains(["2024-01-15", "2024-12-15"]).any()


@pytest.mark.parametrize(("n_bins", "march"), [(365, 59), (366, 60)])
def test_dates_keep_their_cell_in_leap_years(n_bins, march):
    times = pd.to_datetime(["2023-03-01", "2024-03-01", "2024-02-29", "2024-12-31"])
    fitted = ArgmaxIntensitySet(
        period="year", n_bins=n_bins, time_range=("2023-01-01", "2025-01-01")
    ).fit(times)
    assert list(fitted.counts_[[march - 1, march, -1]]) == [1, 2, 1]
    leap_day = 3 if n_bins == 365 else 1
    assert list(fitted.exposure_[[march - 1, march]]) == [leap_day, 2]


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("year", [1931, 2024])
def test_cells_are_closed_on_the_left(unit, year):
    nine = pd.date_range(f"{year}-01-01 09:00", periods=400, freq="D").as_unit(unit)
    times = nine.append(nine[:7] - np.timedelta64(1, unit))
    counts = ArgmaxIntensitySet(period="day").fit(times).counts_
    assert list(counts[8:11]) == [7, 400, 0]


def test_decimal_numbers_fall_in_the_cell_that_they_start():
    fitted = ArgmaxIntensitySet(period=0.7, n_bins=7, resolution=0)
    assert set(fitted.fit(np.arange(7000) / 10).counts_) == {1000}


@METHODS
def test_peak_across_midnight_is_one_interval(method):
    model = ArgmaxIntensitySet(method, period="day")
    fitted = model.fit(
        around("2024-01-03", "2h").map(lambda t: t.replace(day=3, month=1))
    )
    ((start, end),) = fitted.intervals_.to_numpy()
    assert 21 * HOUR < start < 24 * HOUR < end < 27 * HOUR
    assert fitted.fraction_ == pytest.approx((end - start) / (24 * HOUR))
    assert list(fitted.contains(fitted.intervals_.iloc[0])) == [True, False]
    assert method == "kernel" or fitted.interval_labels_ == ["23:00 to 01:00"]


def test_queries_in_every_spelling():
    times = around("2024-01-03 09:30", "10min").tz_localize("Europe/Paris")
    fitted = ArgmaxIntensitySet(period="week", n_bins=168).fit(times)
    assert fitted.interval_labels_ == ["Wed 09:00 to Wed 10:00"]
    assert fitted.period_start_ == pd.Timestamp("2024-01-01", tz="Europe/Paris")
    for query in ("2030-07-03 09:59", "2024-07-03 07:00Z", 57 * HOUR):
        assert fitted.contains(query)
    assert not fitted.contains("2024-07-03 09:00Z")
    daily = ArgmaxIntensitySet(period="day").fit(times[times.day == 3])
    assert list(daily.contains(["9:00", datetime.time(10), "08:59:59"])) == [1, 0, 0]


def test_a_duration_is_elapsed_time_and_a_day_is_the_local_clock():
    times = pd.date_range("2024-01-01 09:30", periods=100, freq="D", tz="Europe/Paris")
    times = times[times.month != 2]
    local = ArgmaxIntensitySet(period="day").fit(times)
    elapsed = ArgmaxIntensitySet(period="24h").fit(times)
    assert (list(local.counts_[8:10]), list(elapsed.counts_[8:10])) == (
        [0, 71],
        [10, 61],
    )


def test_without_a_period_the_answer_is_in_timestamps():
    times = around("2024-01-03", "3D").tz_localize("Asia/Tokyo")
    fitted = ArgmaxIntensitySet().fit(times)
    assert fitted.time_range_ == (times.min().floor("us"), times.max().floor("us"))
    assert fitted.counts_.sum() == len(times)
    assert fitted.contains(fitted.intervals_.start).all()
    assert str(fitted.intervals_.start.dt.tz) == "Asia/Tokyo"
    assert fitted.predict_bounds("2030-01-01").upper == np.inf
    assert not fitted.contains("2030-01-01")


@METHODS
@pytest.mark.parametrize("period", [None, 1])
@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e12, 0), (3600, 1.8e9)])
def test_results_follow_units_and_origin(method, period, scale, shift):
    events = poisson_events(np.random.default_rng(0), 500, 0.8, end=2.5)
    queries = 2.4 * centres(37) + 0.0503

    def answers(scale, shift):
        model = ArgmaxIntensitySet(method, period=period and scale, n_simulations=200)
        model.fit(events * scale + shift)
        upper = model.predict_bounds(queries * scale + shift).upper
        return [*upper, model.fraction_, model.score(events[::3] * scale + shift)]

    assert_allclose(answers(scale, shift), answers(1, 0), rtol=1e-5)


@METHODS
@pytest.mark.parametrize("time_range", [None, ("2024-01-01", "2024-01-17")])
def test_dates_make_no_false_peak(method, time_range):
    dates = pd.date_range("2024-01-01", "2024-01-17").repeat(5000)
    model = ArgmaxIntensitySet(method, period="week", time_range=time_range)
    fitted = model.set_params(bandwidth="30h").fit(dates)
    assert fitted.resolution_ == 24 * HOUR
    assert fitted.interval_labels_ == ["the whole week"]


@pytest.mark.parametrize("step", [1, 1 / 24, 0.1])
@pytest.mark.parametrize("periodic", [False, True])
def test_cells_hold_whole_steps(step, periodic):
    events = np.repeat(np.arange(48) * step, 3000)
    model = ArgmaxIntensitySet(period=24 * step if periodic else None, n_bins=10)
    assert model.fit(events).fraction_ == 1
    model.set_params(resolution=0, calibration="exact")
    assert model.fit(events).fraction_ < 1


@pytest.mark.parametrize("calibration", ["exact", "asymptotic"])
@pytest.mark.parametrize("time_range", [None, ("2024-01-01", "2024-01-24 10:00")])
def test_opening_hours_make_no_false_weekday(calibration, time_range):
    times = pd.date_range("2024-01-01", "2024-01-24 09:59", freq="6s")
    times = times[(times.hour >= 9) & (times.hour < 17)]
    model = ArgmaxIntensitySet(period="week", time_range=time_range)
    fitted = model.set_params(calibration=calibration).fit(times)
    assert fitted.interval_labels_ == ["the whole week"]
    assert np.ptp(fitted._display_arguments()["counts"]) < 1e-6


@METHODS
def test_dates_stamped_at_noon_make_no_false_peak(method):
    dates = pd.date_range("2024-01-01 12:00", periods=17).repeat(2000)
    fitted = ArgmaxIntensitySet(method, period="week", bandwidth="30h").fit(dates)
    assert fitted.resolution_ == 24 * HOUR
    assert fitted.interval_labels_ == ["the whole week"]


@pytest.mark.parametrize(
    ("ticks", "options"),
    [
        (np.float32(np.arange(100) / 100), {"n_bins": 50}),
        (np.float32(np.arange(100) / 100), {"n_bins": 50, "time_range": (0, 1)}),
        (np.float32(np.arange(100) / 10), {"n_bins": 10, "period": 1}),
        (np.round(np.arange(96) / 24, 4), {"n_bins": 24, "period": 1}),
        (np.round(np.arange(96) / 24, 4), {"n_bins": 48}),
        (np.arange(50), {"n_bins": 12, "time_range": (-0.5, 49.5)}),
    ],
)
def test_inexact_or_shifted_ticks_make_no_false_peak(ticks, options):
    fitted = ArgmaxIntensitySet(**options).fit(ticks.repeat(500))
    assert fitted.fraction_ == pytest.approx(1)
    assert_allclose(fitted.predict(ticks), 1, rtol=1e-3)


@pytest.mark.parametrize("step", ["1s", "1min", "1h"])
def test_the_step_of_a_long_record_is_found(step):
    times = random_times("2020-01-01", "2024-01-01", 200_000).floor(step)
    fitted = ArgmaxIntensitySet(period="day").fit(times)
    assert fitted.resolution_ == pd.Timedelta(step)
    assert_array_equal(fitted.counts_, np.bincount(times.hour))


@pytest.mark.parametrize(
    ("name", "column", "step"),
    [
        ("mtcars", "mpg", 0.1),
        ("airquality", "Wind", 0.1),
        ("faithful", "eruptions", 1e-3),
    ],
)
def test_a_step_that_few_neighbours_show_is_found(name, column, step):
    fitted = ArgmaxIntensitySet(fixed_size=True).fit(
        r_dataset("datasets", name)[column]
    )
    assert fitted.resolution_ == pytest.approx(step)


def test_stray_exact_times_do_not_hide_the_step():
    events = np.append(np.arange(50).repeat(500), [3.3, 17.5])
    fitted = ArgmaxIntensitySet(n_bins=12).fit(events)
    assert (fitted.resolution_, fitted.fraction_) == (1, 1)


@pytest.mark.parametrize("period", [None, 1])
@pytest.mark.parametrize("time_range", [None, (0, 1)])
def test_rounding_to_the_nearest_loses_no_end_cell(period, time_range):
    events = np.round(centres(20_000), 1)
    model = ArgmaxIntensitySet(period=period, time_range=time_range, n_bins=5)
    assert model.fit(events).fraction_ == pytest.approx(1)


@METHODS
def test_one_event_says_nothing(method):
    fitted = ArgmaxIntensitySet(method, period="day").fit([pd.Timestamp("2024-05-05")])
    assert fitted.fraction_ == 1


@pytest.mark.parametrize("kind", [pd.Timedelta.to_pytimedelta, pd.Timedelta.to_numpy])
def test_lengths_as_any_timedelta(kind):
    times = random_times("2024-01-01", "2024-01-09", 200)
    lengths = {"period": 24 * HOUR, "bandwidth": 2 * HOUR, "resolution": 0 * HOUR}
    expected = ArgmaxIntensitySet("kernel", **lengths).fit(times)
    model = ArgmaxIntensitySet("kernel", **{k: kind(v) for k, v in lengths.items()})
    assert_array_equal(model.fit(times).predict(times), expected.predict(times))
