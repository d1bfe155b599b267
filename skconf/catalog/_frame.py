"""Turn a table of cells into a catalog with the standard columns first."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from skconf.catalog._calendar import Times
from skconf.catalog._cells import decimal_mark, is_from_file, read_extra, warn
from skconf.catalog._dates import looks_like_date, read_dates
from skconf.catalog._left_out import no_column
from skconf.catalog._measures import (
    MEASURES,
    depth_advice,
    find_measure,
    read_measure,
    warn_of_doubts,
)
from skconf.catalog._names import find_column, missing_columns
from skconf.catalog._times import as_utc, read_times


def build_catalog(
    table: pd.DataFrame,
    format: str,
    dayfirst: bool | None,
    written: Mapping[Hashable, str],
) -> pd.DataFrame:
    """Read and check every column. `written` gives the labels as the file has them."""
    if "time" in missing_columns(list(table.columns)):
        raise no_column(table, "time")
    labels = {name: find_measure(table, name) for name in MEASURES if name != "depth"}
    for name, label in labels.items():
        if label is None:
            raise no_column(table, name)
    decimal = decimal_mark([table[label] for label in labels.values()])
    times = _read_times(table, format, dayfirst, decimal, written)
    measures = {
        name: measure
        for name in MEASURES
        if (measure := read_measure(table, name, decimal, placeholders=True))
    }
    used = [*times.sources, *(at for each in measures.values() for at in each.sources)]
    left = table.loc[:, [label not in used for label in table.columns]]
    magnitude = measures["magnitude"].values
    if format == "scedc" and "magnitude_type" in table:
        # Type n is "no magnitude", though a few such rows do have one.
        has_none = table["magnitude_type"].isin(["n", "N"]).to_numpy()
        magnitude[has_none & (magnitude == 0)] = np.nan
    warn_of_doubts(table, measures)
    if "depth" not in measures and (advice := depth_advice(left)):
        warn(advice)

    columns: dict[Hashable, Any] = {"time": as_utc(times.microseconds)}
    columns |= {name: measure.values for name, measure in measures.items()}
    if times.precision is not None:
        columns["time_precision"] = times.precision
    for label, cells in left.items():
        free_label = f"{label}.1" if label in columns else label
        columns[free_label] = _read_other(cells, dayfirst, decimal)
    return pd.DataFrame(columns)


def _read_times(
    table: pd.DataFrame,
    format: str,
    dayfirst: bool | None,
    decimal: str,
    written: Mapping[Hashable, str],
) -> Times:
    has_time = np.ones(len(table), dtype=bool)
    if format in ("quakeml", "frame") and "time" in table:
        # QuakeML and ObsPy allow an event with no origin.
        cells = table["time"]
        if format == "quakeml" or cells.dtype.kind == "M":
            has_time = (
                cells != "" if format == "quakeml" else cells.notna()
            ).to_numpy()
    if len(table) and has_time.all():
        return read_times(table, dayfirst, decimal, written)
    microseconds = np.full(len(table), pd.NaT.value)
    if not has_time.any():
        return Times(microseconds, [find_column(table.columns, "time")])
    times = read_times(table[has_time], dayfirst, decimal, written)
    microseconds[has_time] = times.microseconds
    return Times(microseconds, times.sources)


def _read_other(cells: pd.Series, dayfirst: bool | None, decimal: str) -> Any:
    """An extra column. Times, such as ComCat's `updated`, are read as times."""
    if not is_from_file(cells) or cells.dtype.kind in "if":
        return cells.array
    if cells.dtype.kind == "M":
        return as_utc(pd.DatetimeIndex(cells).asi8)
    if len(cells) and ":" in cells.iloc[0] and looks_like_date(cells.iloc[0]):
        try:
            return as_utc(read_dates(cells, dayfirst))
        except ValueError:
            pass  # Not every cell is a time, so the text is kept.
    return read_extra(cells, decimal)
