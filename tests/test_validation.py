import datetime
import decimal

import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import skconf
from skconf._validation import (
    as_numbers,
    from_axis,
    length_on_axis,
    on_axis,
    range_on_axis,
    read_axis,
)

# The samples here are small.
pytestmark = pytest.mark.filterwarnings("ignore::skconf.VacuousBoundWarning")

ZURICH = pd.date_range("2021-03-27", periods=3, tz="Europe/Zurich")


@pytest.mark.parametrize(
    "X",
    [
        [decimal.Decimal(1), 0],
        [True, False],
        pd.Series([1, 0], dtype="category"),
        pd.Series([True, False], dtype="boolean"),
        np.ma.array([1, 0]),
        range(1, -1, -1),
    ],
)
def test_rarer_containers(X):
    assert_array_equal(as_numbers(X), [1.0, 0.0])


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (pd.Series([1, None, None], dtype="Int64"), "2 values missing.*position 1"),
        (pd.Series([1, None], dtype="float64[pyarrow]"), "1 value missing"),
        (pd.Series([pd.NaT, ZURICH[0]]), "1 value missing.*position 0"),
        (np.ma.array([1, 2], mask=[0, 1]), "masked.*compressed"),
        (["1.5", "2"], "2 values of text.*'1.5' at position 0.*to_numeric"),
        ([1.0, datetime.date(2020, 1, 1)], "not a mix"),
        ([ZURICH[0], pd.Timestamp("2021-01-01")], "mixes time zones"),
        (["2021-01-01T09:00+01:00", "2021-01-01T09:00-05:00"], "own local clock"),
        (["2021-01-01T09:00Z", "2021-01-01T09:00"], "mixes time zones"),
        (["2021-01-01", "2021-02-30"], "no valid time.*position 1"),
        (["2021-01-01", "01/02/2021"], "1 value of text.*position 1"),
        (["20210101"], "of text"),
        ([[1, 2], [3]], "unequal length"),
        ([[1, 2, 3]], "one column"),
        ([1 + 2j], "Complex"),
        (np.array([1, 2], "m8[M]"), "no fixed length"),
        (None, "None"),
    ],
)
def test_bad_columns_are_named(X, message):
    with pytest.raises(ValueError, match=message):
        read_axis(X)


def test_sparse_input_is_refused():
    with pytest.raises(TypeError, match="toarray"):
        read_axis(sparse.eye(3))


def test_datetimes_are_elapsed_days_and_come_back():
    days, axis = read_axis(ZURICH)
    # The clocks went forward on the second day.
    assert_allclose(days, [0, 1, 1 + 23 / 24])
    assert list(from_axis(days, axis)) == list(ZURICH)
    assert from_axis([np.inf], axis)[0] is pd.NaT


def test_years_before_1677():
    days, axis = read_axis(np.array(["1356-10-18", "1356-10-20"], "M8[D]"))
    assert_array_equal(days, [0, 2])
    assert from_axis(days, axis)[1].day == 20


def test_options_on_a_time_axis():
    axis = read_axis(ZURICH)[1]
    assert range_on_axis(("2021-03-28", None), axis, "support") == (1, np.inf)
    assert on_axis(ZURICH.tz_convert("Asia/Tokyo"), axis)[1] == 1
    assert length_on_axis("36h", axis, "bandwidth") == 1.5


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (
            lambda axis: on_axis([3.0], axis),
            "holds numbers, but the data are datetimes",
        ),
        (lambda axis: on_axis(["01/02/2021"], axis), "does not start with the year"),
        (lambda axis: on_axis(["2021-03-28 02:30"], axis), "skips or repeats"),
        (lambda axis: length_on_axis(3, axis, "step"), "step=3 has no unit"),
        (lambda axis: length_on_axis("3", axis, "step"), "no unit"),
        (
            lambda _: on_axis(ZURICH, read_axis(ZURICH.tz_localize(None))[1]),
            "have none",
        ),
    ],
)
def test_ambiguous_times_are_refused(read, message):
    with pytest.raises(ValueError, match=message):
        read(read_axis(ZURICH)[1])


@pytest.mark.parametrize(
    "text",
    [
        ["2021-03-27", "2021-03-28 06:00", " 2021-03-28T12:00:00.000 "],
        pd.Series(["2021-03-27T00:00Z", "2021-03-28T06:00+00:00", "2021-03-28 12Z"]),
        pd.Series(["2021-03-27", "2021-03-28 06:00", "2021-03-28 12"], dtype="string"),
        [datetime.time(0), datetime.time(6), datetime.time(12)],
    ],
)
def test_times_as_text_and_times_of_day(text):
    days = [0, 0.25, 0.5] if isinstance(text[0], datetime.time) else [0, 1.25, 1.5]
    assert_array_equal(read_axis(text)[0], days)


def test_polars_needs_no_pyarrow(monkeypatch):
    for kind in (polars.Series, polars.DataFrame):
        monkeypatch.delattr(kind, "to_pandas")
    assert_array_equal(as_numbers(polars.Series([1, 0])), [1, 0])
    assert_array_equal(as_numbers(polars.DataFrame({"x": [1.0, 0]})), [1, 0])
    with pytest.raises(ValueError, match="1 value missing"):
        as_numbers(polars.Series([1, None]))
    instants = polars.Series(ZURICH.tz_convert(None).as_unit("us").to_numpy())
    zoned = instants.dt.replace_time_zone("UTC").dt.convert_time_zone("Europe/Zurich")
    days, axis = read_axis(zoned)
    assert [str(t) for t in from_axis(days, axis)] == [str(t) for t in ZURICH]


def test_an_arrow_table_has_column_names():
    band = skconf.ShapeRestrictedDensityBand(n_simulations=100)
    band.fit(pyarrow.table({"depth": np.sqrt(np.arange(500))}))
    with pytest.raises(ValueError, match="feature names"):
        band.predict_bounds(pyarrow.table({"width": [1.0]}))


def test_float32_is_read_as_the_decimals_it_was_made_from():
    for decimals in (np.arange(11) / 10, [12345.67, 0.01], [1.5e-9, 2.5e-9]):
        assert_array_equal(as_numbers(np.float32(decimals)), decimals)
    for others in (np.float32([1 / 3, 20 / 7, 1e-3 / 7]), np.float32([1.7e9 + 128])):
        assert_array_equal(as_numbers(others), others)


def test_a_numpy_duration_is_a_duration_and_no_number():
    hour, times = np.timedelta64(1, "h"), skconf.make_arrivals(100).X.dt.floor("h")
    band = skconf.ShapeRestrictedDensityBand(resolution=hour)
    assert band.fit(times).resolution_ == pytest.approx(1 / 24)
    with pytest.raises(ValueError, match="'bandwidth' parameter"):
        band.set_params(bandwidth=hour).fit(times)
