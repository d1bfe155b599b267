"""A catalog frame as checked arrays, for the declusterers and the tests."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from skconf._typing import Data, FloatArray, IntArray
from skconf._validation import as_numbers, as_times, refuse
from skconf.catalog._names import find_column

# Wide enough for any real event, and narrow enough to catch placeholders like -999.
LIMITS = {
    "latitude": (-90.0, 90.0),
    "longitude": (-180.0, 360.0),
    "magnitude": (-np.inf, np.inf),
    "depth": (-np.inf, np.inf),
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
    """Read a catalog. Bad values are refused in `required`, and NaN elsewhere."""
    frame = _as_frame(catalog)
    time = _utc_times(frame).asi8.copy()
    latitude, longitude, magnitude, depth = (
        _required(frame, name) if name in required else _optional(frame, name)
        for name in LIMITS
    )
    return Events(time, latitude, wrap_longitude(longitude), magnitude, depth)


def time_column(X: Data) -> Data:
    """A catalog's times as a UTC Series. Anything but a catalog comes back as is."""
    if len(getattr(X, "columns", ())) < 2:
        return X
    frame = _as_frame(X)
    return pd.Series(_utc_times(frame), index=frame.index, name="time")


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


def _column(frame: pd.DataFrame, name: str) -> pd.Series:
    label = find_column(frame.columns, name)
    if label is None:
        raise ValueError(
            f"The catalog has no {name} column among {list(frame.columns)}. Name it "
            f"with catalog.rename(columns={{'its name': {name!r}}})."
        )
    return frame[label]


def _utc_times(frame: pd.DataFrame) -> pd.DatetimeIndex:
    times = as_times(_column(frame, "time"), "The catalog's time")
    times = times.tz_localize("UTC") if times.tz is None else times.tz_convert("UTC")
    return times.as_unit("us")


def _required(frame: pd.DataFrame, name: str) -> FloatArray:
    column = _column(frame, name)
    subject = f"The catalog's {name}"
    remedy = f"Drop those events with catalog.dropna(subset=[{column.name!r}])."
    refuse(column.isna().to_numpy(), column, subject, "missing", remedy)
    values = as_numbers(column, subject)
    low, high = LIMITS[name]
    refuse(
        (values < low) | (values > high),
        values,
        subject,
        f"outside [{low:g}, {high:g}]",
        "Check that the columns are not swapped, and drop placeholders.",
    )
    return values


def _optional(frame: pd.DataFrame, name: str) -> FloatArray:
    values = np.full(len(frame), np.nan)
    label = find_column(frame.columns, name)
    if label is not None:
        present = frame[label].notna().to_numpy()
        if present.any():
            values[present] = as_numbers(frame[label][present], f"The catalog's {name}")
    return values
