"""Turn a file's cells into a catalog with the standard columns first."""

import itertools
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from skconf._typing import BoolArray, FloatArray
from skconf.catalog._cells import (
    decimal_mark,
    plain,
    read_extra,
    read_numbers,
    refuse_cells,
)
from skconf.catalog._dates import looks_like_date, read_dates
from skconf.catalog._events import LIMITS, wrap_longitude
from skconf.catalog._names import find_column, missing_columns
from skconf.catalog._times import Times, as_utc, read_times

_HEMISPHERES = {"latitude": "ns", "longitude": "ew"}
# What catalogs write for "unknown". No event has these values.
_NINES = [-9999, -999.9, -999, -99.99, -99.9, -99]
_PLACEHOLDERS = {
    "magnitude": [*_NINES, -9.99, -9.9, 99, 99.9, 99.99, 999],
    "depth": _NINES,
}
_REMEDIES = {
    "latitude": "Check that latitude and longitude are not swapped.",
    "longitude": "Longitudes are in degrees east.",
    "magnitude": "Leave the field empty if the event has no magnitude.",
    "depth": "If it is in metres, pass columns={'its name': 'depth_m'}.",
}


def build_catalog(
    cells: pd.DataFrame, format: str, dayfirst: bool | None
) -> pd.DataFrame:
    """Read and check every column. `cells` is indexed by line number."""
    if missing := missing_columns(list(cells.columns)):
        raise ValueError(
            f"The file has no {' or '.join(missing)} column among "
            f"{list(cells.columns)}. Say which it is with "
            f"columns={{'its name': {missing[0]!r}}}."
        )
    labels = {name: find_column(cells.columns, name) for name in LIMITS}
    decimal = decimal_mark([cells[at] for n, at in labels.items() if n != "depth"])
    times = _read_times(cells, format, dayfirst, decimal)
    columns: dict[Hashable, Any] = {"time": as_utc(times.microseconds)}
    for name in ("latitude", "longitude", "depth", "magnitude"):
        in_metres = name == "depth" and labels[name] is None
        if in_metres:
            labels[name] = find_column(cells.columns, "depth_m")
        if labels[name] is not None:
            columns[name] = _read_measure(cells[labels[name]], name, decimal, in_metres)
    for name, is_negative in _hemispheres_beside(cells, labels).items():
        columns[name] = np.where(is_negative, -np.abs(columns[name]), columns[name])
    columns["longitude"] = wrap_longitude(columns["longitude"])
    if format == "scedc" and "magnitude_type" in cells:
        # Type n is "no magnitude", though a few such rows do have one.
        has_none = cells["magnitude_type"].isin(["n", "N"]).to_numpy()
        columns["magnitude"][has_none & (columns["magnitude"] == 0)] = np.nan
    if times.precision is not None:
        columns["time_precision"] = times.precision
    for label in cells.columns:
        if label not in (*labels.values(), *times.sources):
            free_label = f"{label}.1" if label in columns else label
            columns[free_label] = _read_other(cells[label], dayfirst, decimal)
    return pd.DataFrame(columns)


def _read_times(
    cells: pd.DataFrame, format: str, dayfirst: bool | None, decimal: str
) -> Times:
    if format != "quakeml" and len(cells):
        return read_times(cells, dayfirst, decimal)
    microseconds = np.full(len(cells), pd.NaT.value)
    if format != "quakeml":
        return Times(microseconds, [find_column(cells.columns, "time")])
    # QuakeML allows an event with no origin.
    has_time = (cells["time"] != "").to_numpy()
    microseconds[has_time] = read_dates(cells["time"][has_time], dayfirst)
    return Times(microseconds, ["time"])


def _read_measure(
    cells: pd.Series, name: str, decimal: str, in_metres: bool
) -> FloatArray:
    cells = cells.rename(name)
    values = read_numbers(cells, decimal, _HEMISPHERES.get(name, ""))
    if in_metres:
        values /= 1000
    values[np.isin(values, _PLACEHOLDERS.get(name, []))] = np.nan
    low, high = LIMITS[name]
    outside = (values < low) | (values > high)
    refuse_cells(outside, cells, f"is outside [{low:g}, {high:g}]", _REMEDIES[name])
    return values


def _hemispheres_beside(
    cells: pd.DataFrame, labels: dict[str, Hashable]
) -> dict[str, BoolArray]:
    """The southern and western rows, if a column of letters follows each coordinate."""
    following = dict(itertools.pairwise(cells.columns))
    is_negative = {}
    for name, letters in _HEMISPHERES.items():
        if labels[name] not in following:
            return {}
        column = cells[following[labels[name]]]
        marks = {cell: plain(cell) for cell in column.unique()}
        if not set() < set(marks.values()) - {""} <= set(letters):
            return {}
        is_negative[name] = (column.map(marks) == letters[1]).to_numpy()
    return is_negative


def _read_other(cells: pd.Series, dayfirst: bool | None, decimal: str) -> Any:
    """An extra column. Times, such as ComCat's `updated`, are read as times."""
    if len(cells) and ":" in cells.iloc[0] and looks_like_date(cells.iloc[0]):
        try:
            return as_utc(read_dates(cells, dayfirst))
        except ValueError:
            pass  # Not every cell is a time, so the text is kept.
    return read_extra(cells, decimal)
