"""Other packages' catalogs and tables as pandas frames, told by their attributes."""

from typing import Any

import numpy as np
import pandas as pd

from skconf._typing import Data
from skconf.catalog._cells import parse_numbers
from skconf.catalog._names import find_column


def as_frame(X: Data) -> Data:
    """A catalog as a pandas frame, a row for each event. Anything else is as it was."""
    if isinstance(X, pd.DataFrame | pd.Series | np.ndarray):
        return X
    events = X if isinstance(X, list) else getattr(X, "events", None)
    if isinstance(events, list) and (
        hasattr(events[0], "origins") if events else events is not X
    ):
        return _from_obspy(events)
    records = getattr(X, "catalog", None)
    if isinstance(records, np.ndarray) and "origin_time" in (records.dtype.names or ()):
        return _from_pycsep(records)
    if not (hasattr(X, "to_pandas") and hasattr(X, "columns")):
        return X
    try:
        return X.to_pandas()
    except ImportError:  # polars converts through pyarrow
        return pd.DataFrame({column.name: _from_polars(column) for column in X})


def as_table(X: Data) -> pd.DataFrame:
    """A catalog to read from: a plain frame, indexed by position."""
    frame = as_frame(X)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(
            "A catalog is a DataFrame with the columns time, latitude, longitude and "
            f"magnitude, but this is a {type(X).__name__}. Build one with "
            "pd.DataFrame, or read a file with read_catalog."
        )
    table = pd.DataFrame(frame).set_axis(pd.RangeIndex(len(frame), name="position"))
    if isinstance(frame.index, pd.DatetimeIndex) and find_column(table, "time") is None:
        table = table.assign(time=frame.index)
    packages = {kind.__module__.partition(".")[0] for kind in type(frame).__mro__}
    if "seismostats" in packages and "depth" in table:
        # It holds the source's unit: metres from QuakeML and FDSN, and otherwise km.
        depth = parse_numbers(table["depth"])
        if (np.isfinite(depth) & (np.abs(depth) > 800)).any():
            table = table.rename(columns={"depth": "depth_m"})
    return table


def to_polars(frame: pd.DataFrame) -> Any:
    """A polars frame, which needs no pyarrow."""
    import polars as pl

    try:
        return pl.from_pandas(frame)
    except ImportError:
        pass
    columns = []
    for label, cells in frame.items():
        if zone := getattr(cells.dtype, "tz", None):
            column = pl.Series(str(label), cells.dt.tz_convert(None).to_numpy())
            column = column.dt.replace_time_zone("UTC").dt.convert_time_zone(str(zone))
        elif isinstance(cells.dtype, np.dtype) and cells.dtype != object:
            column = pl.Series(str(label), cells.to_numpy(), nan_to_null=True)
        else:
            values = cells.to_numpy(dtype=object, na_value=None).tolist()
            column = pl.Series(str(label), values, strict=False)
        columns.append(column)
    return pl.DataFrame(columns)


def _from_polars(column: Any) -> pd.Series:
    cells = pd.Series(column.to_numpy())
    zone = getattr(column.dtype, "time_zone", None)
    return cells.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else cells


def _from_obspy(events: list[Any]) -> pd.DataFrame:
    """Each event's preferred origin and magnitude, or its first."""
    origins = [_preferred(event.preferred_origin(), event.origins) for event in events]
    sizes = [
        _preferred(event.preferred_magnitude(), event.magnitudes) for event in events
    ]

    def each(parts: list[Any], name: str) -> list[Any]:
        return [getattr(part, name, None) for part in parts]

    def texts(parts: list[Any], name: str) -> list[str | None]:
        return [None if value is None else str(value) for value in each(parts, name)]

    times = np.array(each(each(origins, "time"), "datetime"), dtype="M8[us]")
    return pd.DataFrame(
        {
            "time": pd.DatetimeIndex(times, tz="UTC"),
            "latitude": np.array(each(origins, "latitude"), dtype=float),
            "longitude": np.array(each(origins, "longitude"), dtype=float),
            "depth": np.array(each(origins, "depth"), dtype=float) / 1000,
            "magnitude": np.array(each(sizes, "mag"), dtype=float),
            "event_id": texts(events, "resource_id"),
            "magnitude_type": texts(sizes, "magnitude_type"),
            "event_type": texts(events, "event_type"),
        }
    )


def _preferred(choice: Any, parts: list[Any]) -> Any:
    return next(iter(parts), None) if choice is None else choice


def _from_pycsep(records: Any) -> pd.DataFrame:
    """pyCSEP's records: milliseconds since 1970, depths in km, and ids as bytes."""
    times = records["origin_time"].astype(np.int64).view("M8[ms]").astype("M8[us]")
    columns: dict[str, Any] = {"time": pd.DatetimeIndex(times, tz="UTC")}
    for name in records.dtype.names:
        values = records[name]
        if values.dtype.kind == "S":
            columns[name] = [value.decode(errors="replace") for value in values]
        elif name != "origin_time":
            columns[name] = values.astype(values.dtype.newbyteorder("="))
    return pd.DataFrame(columns)
