import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from skconf.catalog import EventTimes
from skconf.datasets import make_catalog
from tests.catalog.support import read, utc
from tests.contracts import TIME_CONTAINERS, with_each

TIMES = pd.DatetimeIndex(utc("2020-01-11 12:00", "2020-01-01", "2020-01-11 12:00"))
CATALOG = pd.DataFrame({"time": TIMES, "mag": [1, np.nan, 3]}).set_axis([9, 4, 4])
DAYS = np.array([[10.5], [0], [10.5]])


def test_rows_keep_their_order_and_the_origin_is_learned_in_fit():
    fitted = EventTimes().fit(CATALOG)
    assert fitted.origin_ == TIMES[1]
    assert_array_equal(fitted.transform(CATALOG), DAYS)
    assert_array_equal(fitted.transform(CATALOG[:1]), DAYS[:1])


@pytest.mark.parametrize(
    ("unit", "per_day"),
    [
        ("s", 86_400),
        ("min", 1440),
        ("hours", 24),
        ("d", 1),
        ("10D", 0.1),
        ("W", 1 / 7),
        ("Y", 1 / 365.25),
        (datetime.timedelta(hours=6), 4),
        (np.timedelta64(12, "h"), 2),
    ],
)
def test_units(unit, per_day):
    assert_allclose(EventTimes(unit).fit_transform(CATALOG), DAYS * per_day, rtol=1e-15)


@pytest.mark.parametrize("unit", ["", "10", "M", "0D", "-1D", "ns", "parsec", 1])
def test_bad_unit(unit):
    with pytest.raises(ValueError, match="unit"):
        EventTimes(unit).fit(CATALOG)


@pytest.mark.parametrize(
    "origin",
    [
        "2020-01-02",
        "2020-01-02T09:00+09:00",
        datetime.date(2020, 1, 2),
        np.datetime64("2020-01-02"),
        pd.Timestamp("2020-01-02 09:00", tz="Asia/Tokyo"),
    ],
)
def test_origin(origin):
    assert_array_equal(EventTimes(origin=origin).fit_transform(CATALOG), DAYS - 1)


@with_each(
    "container",
    {name: hold for name, hold in TIME_CONTAINERS.items() if name != "durations"}
    | {
        "text": lambda t: list(t.astype(str)),
        "text frame": lambda t: t.astype(str).to_frame(),
    },
)
def test_bare_times(container):
    times = container(TIMES)
    assert_array_equal(EventTimes().fit(CATALOG).transform(times), DAYS)
    assert_array_equal(EventTimes().fit(times).transform(CATALOG), DAYS)


def test_magnitudes_indexed_by_time_are_not_taken_for_times():
    magnitudes = pd.Series(4.0, index=pd.DatetimeIndex(TIMES), name="mag")
    for X in (magnitudes, magnitudes.to_frame()):
        assert_array_equal(EventTimes().fit_transform(X), DAYS)


def test_one_query():
    fitted = EventTimes().fit(CATALOG)
    for query in ("2020-01-11 12:00", TIMES[0]):
        assert_array_equal(fitted.transform(query), [[10.5]])


def test_bad_input_is_named():
    fitted = EventTimes().fit(CATALOG)
    with pytest.raises(ValueError, match="datetimes are needed"):
        fitted.transform([1.0])
    with pytest.raises(ValueError, match=r"origin.*'soon'"):
        EventTimes(origin="soon").fit(CATALOG)
    with pytest.raises(ValueError, match="beyond any date"):
        fitted.inverse_transform([1e300])
    with pytest.raises(NotFittedError):
        EventTimes().transform(CATALOG)


def test_inverse_restores_the_microseconds():
    catalog = make_catalog(200).X
    fitted = EventTimes().fit(catalog)
    assert list(fitted.inverse_transform(fitted.transform(catalog))) == list(
        catalog.time
    )
    assert fitted.inverse_transform([-np.inf, 0, np.inf]).isna().tolist() == [1, 0, 1]


def test_a_thousand_years():
    catalog = read("time,lat,lon,mag\n1020-01-01,1,2,3\n2020-01-01,1,2,3\n")
    fitted = EventTimes().fit(catalog)
    days = (datetime.date(2020, 1, 1) - datetime.date(1020, 1, 1)).days
    assert_array_equal(fitted.transform(catalog), [[0], [days]])
    assert list(fitted.inverse_transform([0, days])) == list(catalog.time)


def test_pandas_output():
    fitted = EventTimes().set_output(transform="pandas").fit(CATALOG)
    expected = pd.DataFrame(DAYS, index=CATALOG.index, columns=["elapsed_time"])
    pd.testing.assert_frame_equal(fitted.transform(CATALOG), expected)
    assert fitted.transform(["2020-01-02"]).elapsed_time.tolist() == [1]
    with pytest.raises(ValueError, match="input_features"):
        fitted.get_feature_names_out(["other"])


def test_in_a_grid_search_with_timestamps_as_queries():
    catalog = make_catalog(30).X
    hours = (catalog.time - TIMES[1]) / pd.Timedelta("1h")
    pipeline = make_pipeline(EventTimes(), LinearRegression())
    search = GridSearchCV(pipeline, {"eventtimes__unit": ["D", "Y"]}, cv=2)
    assert_allclose(search.fit(catalog, hours).predict(TIMES), [252, 0, 252], atol=1e-6)
