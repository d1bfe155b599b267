import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from skconf.catalog._events import as_events, time_column
from tests.contracts import with_each


@pytest.fixture
def catalog():
    return pd.DataFrame(
        {
            "time": pd.to_datetime(
                ["1970-01-02 00:00:01", "1969-12-31 23:59:59"], utc=True
            ),
            "latitude": [10.5, -90],
            "longitude": [180, 359.5],
            "magnitude": [-1, 7.5],
            "depth": [np.nan, 12.5],
        },
        index=[7, 7],
    )


@with_each(
    "respell",
    {
        "as is": lambda c: c,
        "names": lambda c: c.set_axis(
            ["Origin Time", "Lat", "LON", "mag", "dep"], axis=1
        ),
        "zoned": lambda c: c.assign(time=c.time.dt.tz_convert("Asia/Tokyo")),
        "naive": lambda c: c.assign(time=c.time.dt.tz_localize(None).dt.as_unit("s")),
        "objects": lambda c: c.astype(object),
        "nullable": lambda c: c.convert_dtypes(),
        "text": lambda c: c.assign(time=c.time.astype(str)),
        "date and clock": lambda c: c.assign(date=c.time.dt.date, time=c.time.dt.time),
        "time as index": lambda c: c.set_index("time"),
        "metres": lambda c: c.assign(depth_m=c.depth * 1000).drop(columns="depth"),
        "other magnitudes": lambda c: c.assign(ML=0.0, mb=1.0),
    },
)
def test_any_form_gives_the_same_arrays(catalog, respell):
    events = as_events(respell(catalog))
    assert events.time.tolist() == [86_401_000_000, -1_000_000]
    assert_array_equal(
        events[1:], [[10.5, -90], [-180, -0.5], [-1, 7.5], [np.nan, 12.5]]
    )


def test_arrays_are_fresh(catalog):
    before = catalog.copy()
    for array in as_events(catalog):
        array[:] = 0
    assert catalog.equals(before)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda c: c.assign(magnitude=[1, None]), r"1 value missing.*dropna\(subset="),
        (lambda c: c.assign(magnitude=[1, -999]), "outside.*position 1"),
        (lambda c: c.assign(latitude=[1, 91]), "outside.*swapped"),
        (lambda c: c.assign(depth=[None, 9000]), "position 1.*km"),
        (lambda c: c.assign(depth=[None, "deep"]), "'deep' at position 1"),
        (lambda c: c.assign(time=[1.5, 2.5]), "datetimes are needed"),
        (lambda c: c.assign(time=["2001-01-01", "soon"]), "position 1, 'soon'"),
        (lambda c: c.drop(columns="longitude"), "no longitude column"),
        (lambda c: c.drop(columns="time"), "no time column"),
        (lambda c: c.drop(columns="time").assign(year=1970), "no time column"),
        (lambda c: c[:0], "empty"),
    ],
)
def test_bad_input_is_named(catalog, spoil, message):
    with pytest.raises(ValueError, match=message):
        as_events(spoil(catalog), wanted=["depth"])


def test_only_frames_are_catalogs():
    with pytest.raises(TypeError, match="DataFrame"):
        as_events(np.zeros((3, 4)))


def test_columns_that_are_not_required_cannot_get_in_the_way(catalog):
    spoiled = catalog.drop(columns=["depth", "magnitude"]).assign(ml=1.0, mb=2.0)
    events = as_events(spoiled, required=("latitude", "longitude"))
    assert np.isnan([events.depth, events.magnitude]).all()


def test_time_column(catalog):
    times = time_column(catalog.assign(latitude="unused"))
    pd.testing.assert_series_equal(times, catalog.time.dt.as_unit("us"))
    for bare in (catalog[["time"]], catalog.time, [1.0, 2.0]):
        assert time_column(bare) is bare
