"""Block maxima, declustered peaks and return periods in years."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from skconf.datasets import make_floods
from skconf.exceptions import SkconfWarning
from skconf.tail import TailQuantileUCB, block_maxima, declustered_peaks


@pytest.fixture
def daily(rng):
    days = pd.date_range("1961-01-01", "1990-12-31")
    return pd.Series(rng.exponential(size=len(days)), index=days, name="rain")


def rate(X):
    return TailQuantileUCB("order").fit(X).observations_per_year_


@pytest.mark.parametrize(("tail", "pick"), [("upper", "idxmax"), ("lower", "idxmin")])
@pytest.mark.parametrize("zone", [None, "Europe/London"])
def test_block_maxima_match_groupby(daily, tail, pick, zone):
    daily = daily.tz_localize(zone)
    expected = daily[daily.groupby(daily.index.year).agg(pick)]
    actual = block_maxima(daily.sample(frac=1, random_state=0), tail=tail)
    pd.testing.assert_series_equal(actual, expected, check_names=False)
    assert (actual.name, daily.attrs) == ("rain", {})


def test_incomplete_blocks_are_left_out_with_a_warning(daily):
    with pytest.warns(SkconfWarning, match="2 of 31 blocks.*1960-10-01"):
        maxima = block_maxima(daily, "YS-OCT")
    assert (len(maxima), rate(maxima)) == (29, 1)
    assert maxima.iloc[0] == daily["1961-10":"1962-09"].max()
    assert len(block_maxima(daily, "YS-OCT", min_coverage=0)) == 31
    with pytest.warns(SkconfWarning, match="1 of 30 blocks"):
        block_maxima(daily[daily.index.year != 1970])


@pytest.mark.parametrize(
    ("block", "expected"),
    [("YE", 1), ("2YS", 0.5), ("QS", 4), ("ME", 12), ("W", 52.1775), ("30D", 12.17475)],
)
def test_blocks_know_their_rate(daily, block, expected):
    assert_allclose(rate(block_maxima(daily, block, min_coverage=0)), expected)


@pytest.mark.parametrize("days", [0, 1, 5])
def test_peaks_match_a_loop(daily, days):
    episodes, last = [], None
    for date, value in daily[daily > 2].items():
        if last is None or (date - last).days > days:
            episodes.append([])
        episodes[-1].append((value, date))
        last = date
    peaks = declustered_peaks(daily[::-1], 2, separation=f"{days}D")
    assert list(zip(peaks, peaks.index, strict=True)) == list(map(max, episodes))
    assert_allclose(rate(peaks), len(peaks) / 30, rtol=1e-3)
    troughs = declustered_peaks(-daily, -2, separation=f"{days}D", tail="lower")
    assert troughs.equals(-peaks)


def test_a_subset_of_peaks_has_its_own_rate(daily):
    peaks = declustered_peaks(daily, 2)
    high = peaks[peaks > 4]
    assert_allclose(rate(high), len(high) / 30, rtol=0.05)


def test_rate_is_read_from_dates(daily):
    years = pd.Series(np.arange(20.0), pd.period_range("1990", periods=20, freq="Y"))
    assert rate(years) == rate(years.drop(years.index[5:9])) == 1
    assert rate(daily.to_numpy()) is None
    for record in (daily, daily.to_frame(), daily[daily.index.year // 10 != 197]):
        assert_allclose(rate(record), 365.2425)


def test_every_route_bounds_the_same_hundred_year_level(daily):
    truth = np.log(100 * 365.2425)
    for X in (daily, block_maxima(daily, "QS"), declustered_peaks(daily, 4)):
        model = TailQuantileUCB("et", tail_size=50, side="two-sided").fit(X)
        row = model.return_levels(100).iloc[0]
        assert truth - 3 < row.lower < truth < row.upper < truth + 4


def test_return_levels_are_the_bounds_at_one_over_the_period():
    model = TailQuantileUCB(side="two-sided").fit(make_floods().X)
    table, p = model.return_levels([100, 10]), [0.01, 0.1]
    assert list(table) == ["period", "estimate", "lower", "upper"]
    assert_allclose(table.T, [[100, 10], model.predict(p), *model.predict_bounds(p)])
    assert_allclose(
        model.return_levels([25, 2.5], observations_per_year=4).upper, table.upper
    )
    with pytest.raises(ValueError, match="probabilities go to predict_bounds"):
        model.return_levels(0.01)
    with pytest.raises(ValueError, match="observations_per_year"):
        model.return_levels(100, observations_per_year=0)


def test_dates_that_span_no_time():
    X = pd.Series(make_floods().X, index=pd.DatetimeIndex(["2000-01-01"] * 60))
    with pytest.raises(ValueError, match="years cannot be counted"):
        TailQuantileUCB().fit(X).return_levels(100)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: block_maxima(s.to_numpy()), "DatetimeIndex"),
        (lambda s: block_maxima(s * np.nan), "empty"),
        (lambda s: declustered_peaks(s, pd.Timedelta("1s")), "kind"),
        (lambda s: block_maxima(s, "year"), "'YS'"),
        (lambda s: block_maxima(s, "0D"), "'YS'"),
        (lambda s: block_maxima(s, tail="min"), "tail"),
        (lambda s: block_maxima(s[:1]), "one date"),
        (lambda s: declustered_peaks(s, 1000), "No value is beyond"),
        (lambda s: declustered_peaks(s, np.nan), "threshold"),
        (lambda s: declustered_peaks(s, 2, separation=3), "no unit"),
        (lambda s: declustered_peaks(s, 2, separation="-1D"), "negative"),
    ],
)
def test_mistakes_are_named(daily, call, message):
    with pytest.raises(ValueError, match=message):
        call(daily)


def test_water_year_peaks_with_missing_years_come_once_a_year(rng):
    starts = pd.date_range("1940-10-01", periods=80, freq="YS-OCT")
    dates = starts + pd.to_timedelta(rng.integers(0, 300, 80), "D")
    peaks = pd.Series(rng.exponential(size=80), dates).drop(dates[20:35])
    assert TailQuantileUCB("order").fit(peaks).observations_per_year_ == 1


@pytest.mark.parametrize("kind", ["date", "datetime"])
def test_an_index_of_python_dates_counts_in_years(kind, rng):
    days = pd.date_range("2001-01-01", "2003-12-31")
    index = pd.Index(days.date if kind == "date" else list(days), dtype=object)
    daily = pd.Series(rng.exponential(size=len(days)), index)
    rate = TailQuantileUCB("order").fit(daily).observations_per_year_
    assert rate == pytest.approx(365.2425)
    assert len(block_maxima(daily)) == 3


def test_complete_years_stay_when_sampling_changes_or_rows_repeat(daily, rng):
    hours = pd.date_range("1991-01-01", "2025-12-31 18:00", freq="6h")
    finer = pd.concat([daily, pd.Series(rng.exponential(size=len(hours)), hours)])
    assert len(block_maxima(finer)) == 65
    repeated = pd.concat([daily, daily["1972":]])
    assert block_maxima(repeated).equals(block_maxima(daily))
    with pytest.warns(SkconfWarning, match="1 of 65 blocks.*2000-01-01"):
        block_maxima(finer.drop(finer["2000-03":"2000-08"].index))


@pytest.mark.parametrize("freq", ["B", "ME", "QS", "YE"])
def test_coarse_and_working_day_records_are_complete(freq, rng):
    dates = pd.date_range("1980-01-01", "1999-12-31", freq=freq)
    record = pd.Series(rng.exponential(size=len(dates)), dates)
    assert len(block_maxima(record)) == 20
    assert_allclose(rate(record), len(dates) / 20, rtol=1e-3)


def test_a_missing_value_is_a_gap(daily):
    holed = daily.mask((daily.index.year == 1970) & (daily.index.month > 3))
    with pytest.warns(SkconfWarning, match="1 of 30 blocks"):
        assert block_maxima(holed).equals(block_maxima(holed.dropna()))
    first, second = (declustered_peaks(s, 3) for s in (holed, holed.dropna()))
    assert first.equals(second) and rate(first) == rate(second)


@pytest.mark.parametrize("months", [2, 11])
def test_outages_do_not_count_as_calm(daily, months):
    dates = daily.index
    kept = daily[(dates.year % 3 != 0) | (dates.month > months)]
    peaks = declustered_peaks(kept, 4)
    assert_allclose(rate(peaks), len(peaks) / (len(kept) / 365.2425))


def test_outages_show_in_irregular_readings(daily, rng):
    dates = daily.index + pd.to_timedelta(rng.random(len(daily)), "D")
    whole = daily.set_axis(dates)
    # The second outage shortens two years.
    kept = whole.drop(whole["1965-02":"1965-11"].index)
    kept = kept.drop(whole["1970-07":"1971-06"].index)
    with pytest.warns(SkconfWarning, match="3 of 30 blocks.*1965"):
        block_maxima(kept)
    peaks = declustered_peaks(kept, 4)
    assert_allclose(rate(peaks), len(peaks) / (len(kept) / 365.2425), rtol=0.003)
    assert len(block_maxima(whole[whole > 4])) == 30


def test_a_season_that_is_never_watched_is_no_outage(daily):
    peaks = declustered_peaks(daily[daily.index.quarter == 3], 3)
    assert_allclose(rate(peaks), len(peaks) / 30, rtol=0.02)


def test_durations_go_through_the_helpers(daily):
    waits = pd.to_timedelta(daily.round(3), "s")
    assert_allclose(block_maxima(waits).dt.total_seconds(), block_maxima(daily), 1e-3)
    peaks = declustered_peaks(waits, pd.Timedelta("4s"))
    assert peaks.index.equals(declustered_peaks(daily.round(3), 4).index)


class TestUnitOfPeriods:
    months = pd.date_range("1950", periods=600, freq="MS")
    X = pd.Series(make_floods(600).X, months)

    def table(self, X):
        return TailQuantileUCB().fit(X).return_levels(100)

    def test_the_table_names_it(self):
        for X, unit in ((self.X, "years"), (self.X.to_numpy(), "observations")):
            assert self.table(X).attrs["period_unit"] == unit
            assert f"periods in {unit}" in str(self.table(X))

    def test_dates_as_text_or_as_one_level(self):
        levels = pd.MultiIndex.from_product([["Nidd"], self.months])
        for index in (self.months.strftime("%Y-%m-%d"), levels):
            assert self.table(self.X.set_axis(index)).equals(self.table(self.X))

    @pytest.mark.parametrize("dim", ["time", "row"])
    def test_dates_as_an_xarray_coordinate(self, dim):
        xarray = pytest.importorskip("xarray")
        X = xarray.DataArray(self.X.values, {"time": (dim, self.months)}, [dim])
        assert self.table(X).equals(self.table(self.X))
        assert_allclose(block_maxima(X), block_maxima(self.X))
