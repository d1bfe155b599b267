"""A catalog as checked arrays, for the declusterers and the tests."""

import contextlib
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from skconf._typing import Data, FloatArray, IntArray
from skconf._validation import as_times, microseconds, refuse
from skconf.catalog._cells import as_text, warn
from skconf.catalog._containers import as_frame, as_table
from skconf.catalog._dates import read_dates
from skconf.catalog._left_out import no_column
from skconf.catalog._measures import (
    Measure,
    depth_advice,
    read_measure,
    warn_of_doubts,
)
from skconf.catalog._names import find_column
from skconf.catalog._screening import warn_of_other_events
from skconf.catalog._times import as_utc, read_times

# What a method does that lacks a column which it would have used.
_WITHOUT = {
    "depth": "distances are between epicentres. If that is meant, add depth=0 to it.",
    "magnitude": "the larger events cannot be kept first. If that is meant, add "
    "magnitude=0 to it.",
}


class Events(NamedTuple):
    """Fresh arrays, in the frame's row order. NaN where a measure is not known."""

    time: IntArray  # microseconds since 1970, UTC
    latitude: FloatArray
    longitude: FloatArray  # in [-180, 180)
    magnitude: FloatArray
    depth: FloatArray  # km


def as_events(
    catalog: Data,
    *,
    required: Collection[str] = ("latitude", "longitude", "magnitude"),
    wanted: Collection[str] = (),
) -> Events:
    """Read a catalog for a method that needs some columns, and would use others.

    A `wanted` column may have gaps. Any other cannot get in the method's way.
    """
    table = _as_filled_table(catalog)
    time = _event_times(table)
    measures = {}
    for name in Events._fields[1:]:
        measure = None
        if name in required or name in wanted:
            measure = read_measure(table, name)
            _check_presence(table, measure, name, name in required)
        else:
            # Such a column only breaks ties, and serves plots.
            with contextlib.suppress(ValueError):
                measure = read_measure(table, name)
        if measure:
            measures[name] = measure
    used = {*required, *wanted}
    warn_of_doubts(table, {name: m for name, m in measures.items() if name in used})
    warn_of_other_events(table)
    columns = (
        measures[name].values if name in measures else np.full(len(table), np.nan)
        for name in Events._fields[1:]
    )
    return Events(time, *columns)


def time_column(X: Data, *, screen: bool = True) -> Data:
    """A catalog's times as a UTC Series. Anything but a catalog comes back as is."""
    frame = X.to_frame() if isinstance(X, pd.Series) else as_frame(X)
    if len(getattr(frame, "columns", ())) < 2 and not _is_magnitude_by_time(frame):
        return X
    table = _as_filled_table(frame)
    times = pd.Series(as_utc(_event_times(table)), index=frame.index, name="time")
    if screen:
        warn_of_other_events(table)
    return times


def read_instants(X: Data, name: str) -> IntArray:
    """One column of datetimes, or of their text, as microseconds since 1970 in UTC."""
    if _is_text(X):
        cells = pd.Series(np.asarray(X, dtype=object).ravel()).rename_axis("position")
        return read_dates(as_text(cells).rename(f"value of {name}"))
    return microseconds(as_times(X, name)).copy()


def _as_filled_table(catalog: Data) -> pd.DataFrame:
    table = as_table(catalog)
    if len(table) == 0:
        raise ValueError("The catalog is empty: it has 0 events. Pass at least one.")
    return table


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


def _event_times(table: pd.DataFrame) -> IntArray:
    times = read_times(table)
    if set(times.precision or ()) == {"year"}:
        raise no_column(table, "time", "A year alone is too coarse. ")
    return times.microseconds


def _check_presence(
    table: pd.DataFrame, measure: Measure | None, name: str, is_required: bool
) -> None:
    if not is_required:
        if measure is None or np.isnan(measure.values).all():
            advice = depth_advice(table) if name == "depth" and not measure else ""
            warn(f"The catalog gives no {name}, so {_WITHOUT[name]} {advice}".strip())
    elif measure is None:
        raise no_column(table, name)
    else:
        remedy = f"Drop those events with catalog.dropna(subset={measure.sources[:1]})."
        subject = f"The catalog's {name}"
        refuse(np.isnan(measure.values), measure.values, subject, "missing", remedy)
