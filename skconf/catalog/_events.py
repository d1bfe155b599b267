"""A catalog frame as checked arrays, for the declusterers and the tests."""

import datetime
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from skconf._typing import Data, FloatArray, IntArray
from skconf._validation import as_numbers, as_times, microseconds, refuse
from skconf.catalog._dates import read_dates
from skconf.catalog._names import find_column
from skconf.catalog._times import as_text, as_utc, read_times

# Wide enough for any real event, and narrow enough to catch placeholders like -999.
LIMITS = {
    "latitude": (-90.0, 90.0),
    "longitude": (-180.0, 360.0),
    "magnitude": (-12.0, 12.0),
    "depth": (-6371.0, 6371.0),
}


class Events(NamedTuple):
    """Fresh arrays, in the frame's row order."""

    time: IntArray  # microseconds since 1970, UTC
    latitude: FloatArray
    longitude: FloatArray  # in [-180, 180)
    magnitude: FloatArray
    depth: FloatArray  # km; NaN where missing or absent


def as_events(
    catalog: Data,
    *,
    required: Collection[str] = ("latitude", "longitude", "magnitude"),
) -> Events:
    """Read a catalog. Only the columns outside `required` may hold NaN."""
    frame = _as_frame(catalog)
    time = _event_times(frame)
    latitude, longitude, magnitude, depth = (
        _required(frame, name) if name in required else _optional(frame, name)
        for name in LIMITS
    )
    return Events(time, latitude, wrap_longitude(longitude), magnitude, depth)


def time_column(X: Data) -> Data:
    """A catalog's times as a UTC Series. Anything but a catalog comes back as is."""
    if isinstance(X, pd.Series) and _is_magnitude_by_time(X.to_frame()):
        X = X.to_frame()
    if len(getattr(X, "columns", ())) < 2 and not _is_magnitude_by_time(X):
        return X
    frame = _as_frame(X)
    return pd.Series(as_utc(_event_times(frame)), index=frame.index, name="time")


def read_instants(X: Data, name: str) -> IntArray:
    """One column of datetimes, or of their text, as microseconds since 1970 in UTC."""
    if _is_text(X):
        cells = pd.Series(np.asarray(X, dtype=object).ravel()).rename_axis("position")
        return read_dates(as_text(cells).rename(f"value of {name}"))
    return microseconds(as_times(X, name)).copy()


def wrap_longitude(longitude: FloatArray) -> FloatArray:
    """Bring longitudes from [-180, 360] to [-180, 180); the rest keep their bits."""
    return np.where(longitude >= 180, longitude - 360, longitude)


def _as_frame(catalog: Data) -> pd.DataFrame:
    if not isinstance(catalog, pd.DataFrame) and hasattr(catalog, "to_pandas"):
        catalog = catalog.to_pandas()
    if not isinstance(catalog, pd.DataFrame):
        raise TypeError(
            "A catalog is a DataFrame with the columns time, latitude, longitude and "
            f"magnitude, but this is a {type(catalog).__name__}. Build one with "
            "pd.DataFrame, or read a file with read_catalog."
        )
    if len(catalog) == 0:
        raise ValueError("The catalog is empty: it has 0 events. Pass at least one.")
    return catalog


def _is_magnitude_by_time(X: Data) -> bool:
    """Whether X is a catalog with its times in the index. Its numbers are no times."""
    return (
        isinstance(X, pd.DataFrame)
        and isinstance(X.index, pd.DatetimeIndex)
        and find_column(X.columns, "magnitude") is not None
    )


def _is_text(X: Data) -> bool:
    """Whether X is one column whose first value is a string."""
    if isinstance(X, pd.Series | pd.DataFrame):
        X = X.iloc[:1]
    values = np.asarray(X[:1] if isinstance(X, list | tuple) else X)
    is_column = values.size > 0 and values.shape[1:] in ((), (1,))
    return is_column and isinstance(values.flat[0], str)


def _no_column(frame: pd.DataFrame, name: str) -> ValueError:
    return ValueError(
        f"The catalog has no {name} column among {list(frame.columns)}. Name it with "
        f"catalog.rename(columns={{'its name': {name!r}}})."
    )


def _event_times(frame: pd.DataFrame) -> IntArray:
    subject = "The catalog's time"
    label = find_column(frame.columns, "time")
    if label is not None and (
        frame[label].dtype.kind == "M" or _is_dated(frame[label])
    ):
        return read_instants(frame[label], subject)
    if label is None and isinstance(frame.index, pd.DatetimeIndex):
        return read_instants(frame.index, subject)
    if label is None and all(find_column(frame, n) is None for n in ("date", "year")):
        raise _no_column(frame, "time")
    if label is not None and frame[label].dtype.kind in "iuf":
        # Beside a year column, elapsed times would pass for a time of day.
        return read_instants(frame[label], subject)
    positions = pd.RangeIndex(len(frame), name="position")
    times = read_times(frame.set_axis(positions))
    if set(times.precision or ()) == {"year"}:
        raise _no_column(frame, "time")
    return times.microseconds


def _is_dated(column: pd.Series) -> bool:
    return isinstance(column.iloc[0], datetime.datetime | np.datetime64)


def _find(frame: pd.DataFrame, name: str) -> tuple[pd.Series | None, int]:
    """A column, and how many of its units make one of ours."""
    label, scale = find_column(frame.columns, name), 1
    if label is None and name == "depth":
        label, scale = find_column(frame.columns, "depth_m"), 1000
    return None if label is None else frame[label], scale


def _required(frame: pd.DataFrame, name: str) -> FloatArray:
    column, scale = _find(frame, name)
    if column is None:
        raise _no_column(frame, name)
    remedy = f"Drop those events with catalog.dropna(subset=[{column.name!r}])."
    refuse(column.isna().to_numpy(), column, f"The catalog's {name}", "missing", remedy)
    return _checked(column, name, scale)


def _optional(frame: pd.DataFrame, name: str) -> FloatArray:
    try:
        column, scale = _find(frame, name)
        if column is not None:
            return _checked(column, name, scale)
    except ValueError:
        # A depth is used wherever it is given. The others are unused unless required.
        if name == "depth":
            raise
    return np.full(len(frame), np.nan)


def _checked(column: pd.Series, name: str, scale: int) -> FloatArray:
    subject, missing = f"The catalog's {name}", column.isna().to_numpy()
    if missing.any():
        column = pd.Series(
            np.where(missing, 0.0, column.astype(object))
        ).infer_objects()
    values = np.where(missing, np.nan, as_numbers(column, subject) / scale)
    low, high = LIMITS[name]
    remedy = (
        "Check that no columns are swapped, that depth is in km, and that unknown "
        "values are NaN."
    )
    outside = (values < low) | (values > high)
    refuse(outside, values, subject, f"outside [{low:g}, {high:g}]", remedy)
    return values
