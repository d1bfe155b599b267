import numpy as np
import pandas as pd
import pytest

from skconf.datasets import make_arrivals
from skconf.intensity import ArgmaxIntensitySet
from tests.support import r_dataset


@pytest.fixture(scope="module")
def departures():
    flights = r_dataset("nycflights13", "flights").dropna(subset="dep_delay")
    hours = pd.to_datetime(flights.time_hour).dt.tz_convert("America/New_York")
    return hours + pd.to_timedelta(flights.minute + flights.dep_delay, unit="min")


@pytest.mark.parametrize(
    ("period", "labels", "tick", "shaded"),
    [
        ("day", ["08:00 to 09:00"], "00:00", (8, 9)),
        ("week", ["Mon to Fri"], "Mon", (0, 5)),
    ],
)
def test_flights(departures, period, labels, tick, shaded):
    fitted = ArgmaxIntensitySet(period=period).fit(departures)
    assert fitted.guarantee_ == "asymptotic"
    assert fitted.interval_labels_ == labels
    display = fitted.plot()
    assert display.ax_.get_xticklabels()[0].get_text() == tick
    assert tuple(display.spans_[0].get_bbox().intervalx) == shaded
    heights = [bar.get_height() for bar in display.bars_]
    np.testing.assert_allclose(heights, fitted.counts_, rtol=0.03)


@pytest.mark.parametrize("method", ["partition", "kernel"])
def test_coal_disasters_peaked_before_1900(method):
    fitted = ArgmaxIntensitySet(method).fit(r_dataset("boot", "coal")[["date"]])
    assert fitted.contains(1870)
    assert fitted.intervals_.end.max() < 1900
    assert fitted.plot().ax_.get_xlabel() == "date"


@pytest.mark.parametrize(
    ("period", "xlabel"),
    [(None, "time"), ("year", "month"), ("48h", "time within the period (hours)")],
)
def test_curve_is_drawn_on_the_scale_of_the_bars(period, xlabel):
    times = make_arrivals().X.dt.tz_localize("Asia/Tokyo")
    bandwidth = "1h" if period == "48h" else "5D"
    model = ArgmaxIntensitySet("kernel", period=period, bandwidth=bandwidth)
    model.set_params(calibration="asymptotic", time_range=make_arrivals().time_range)
    display = model.fit(times).plot()
    display.figure_.canvas.draw()
    assert display.ax_.get_xlabel() == xlabel
    bars = np.nanmean([bar.get_height() for bar in display.bars_])
    assert np.nanmean(display.line_.get_ydata()) == pytest.approx(bars, rel=0.05)


def test_other_bounds_are_shaded_within_one_period():
    times = make_arrivals().X
    coarse, fine = (
        ArgmaxIntensitySet(period="day", n_bins=n).fit(times) for n in (4, 48)
    )
    (span,) = fine._plot_with(coarse.predict_bounds, 0.9, None).spans_
    hours = coarse.intervals_.iloc[0] / pd.Timedelta("1h")
    assert tuple(span.get_bbox().intervalx) == tuple(hours)


def test_a_column_name_is_drawn_as_text_and_the_summary_names_the_set():
    frame = pd.DataFrame({"price ($) #1 ($)": [1, 2, 3]})
    fitted = ArgmaxIntensitySet().fit(frame, sample_weight=[5, 50, 5])
    fitted.plot().figure_.canvas.draw()
    assert "within 2 to 3, the end excluded (33% of the time range)" in fitted.summary()
