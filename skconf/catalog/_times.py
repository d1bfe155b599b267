"""Event times from a table: one column, a date and a clock, or calendar fields."""

import datetime
import re
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skconf._typing import BoolArray, FloatArray, IntArray
from skconf._validation import as_datetimes
from skconf.catalog._cells import read_numbers, refuse_cells, shown
from skconf.catalog._dates import from_fields, looks_like_date, read_dates
from skconf.catalog._names import find_column

_FIELDS = ("year", "month", "day", "hour", "minute", "second", "microsecond")
_CLOCK = re.compile(r"\s*\d{1,2}:\d\d(:\d\d([.,]\d*)?)?\s*")
_NUMBER = re.compile(r"\s*-?\d+([.,]\d*)?([eE]\+?\d+)?(\s+[\d:.]+)?\s*")
# What spreadsheets and pandas add to a date that has no time of day.
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00(\.0*)?)?(Z|\+00:00)?\s*$", re.IGNORECASE)
_SAMPLE = 20
_DAY = 86_400_000_000


class Times(NamedTuple):
    microseconds: IntArray
    sources: list[Hashable]  # the columns that they were read from
    precision: list[str] | None = None  # each row's last known field, if some lack one


def as_utc(microseconds: IntArray) -> pd.DatetimeIndex:
    """Microseconds since 1970 as datetimes."""
    return as_datetimes(microseconds, datetime.UTC)


def as_text(cells: pd.Series) -> pd.Series:
    """A column as Python strings, empty where missing."""
    texts = cells.astype(str).to_numpy(dtype=object, copy=True)
    texts[cells.isna().to_numpy()] = ""
    return pd.Series(texts, index=cells.index, name="time", dtype=object)


def read_times(
    table: pd.DataFrame, dayfirst: bool | None = None, decimal: str = "."
) -> Times:
    """Read the times of a table that has a time, a date or a year column."""
    time = find_column(table.columns, "time")
    if time is not None and _holds_dates(table[time]):
        return _from_text(table, [time], dayfirst, decimal)
    date = find_column(table.columns, "date")
    if date is not None:
        sample = as_text(table[date].iloc[:_SAMPLE])
        has_clock = any(":" in _MIDNIGHT.sub("", text) for text in sample)
        sources = [date] if time is None or has_clock else [date, time]
        return _from_text(table, sources, dayfirst, decimal)
    if find_column(table.columns, "year") is not None:
        return _from_calendar(table, time, decimal)
    return _from_text(table, [time], dayfirst, decimal)


def _holds_dates(cells: pd.Series) -> bool:
    return any(map(looks_like_date, as_text(cells.iloc[:_SAMPLE])))


def _from_text(
    table: pd.DataFrame, sources: list[Hashable], dayfirst: bool | None, decimal: str
) -> Times:
    cells, precision = as_text(table[sources[0]]), None
    if len(sources) == 2:
        clock = as_text(table[sources[1]]).str.strip()
        cells = cells.str.strip().str.replace(_MIDNIGHT, "", regex=True) + " " + clock
        if (clock == "").any():
            precision = ["second" if text else "day" for text in clock]
    _refuse_plain_numbers(cells)
    microseconds = read_dates(cells, dayfirst)
    if "time" in sources or (microseconds % _DAY).any():
        return Times(microseconds, sources, precision)
    if find_column(table.columns, "hour") is None:
        _refuse_unread_clock(table, sources, _CLOCK.fullmatch)
        return Times(microseconds, sources, precision)
    labels, fields = _read_fields(table, _FIELDS[3:], decimal)
    year, month, day = np.outer([1970.0, 1, 1], np.ones(len(table)))
    microseconds += from_fields(
        _joined(table, labels), year, month, day, *_clock(fields)
    )
    precision = _precision({"day": day} | fields, False)
    return Times(microseconds, sources + labels, precision)


def _from_calendar(table: pd.DataFrame, clock: Hashable, decimal: str) -> Times:
    names = _FIELDS if clock is None else _FIELDS[:3]
    labels, fields = _read_fields(table, names, decimal)
    cells = _joined(table, labels)
    if np.all((fields["year"] >= 0) & (fields["year"] < 100)):
        remedy = "Write the years in full."
        refuse_cells(fields["year"] < 100, cells, "has a year of two digits", remedy)
    # Historical catalogs write an unknown month or day as 0, or leave it out.
    for name in {"month", "day"} & set(fields):
        fields[name][fields[name] == 0] = np.nan
    unknown = np.full(len(table), np.nan)
    month, day = fields.get("month", unknown), fields.get("day", unknown)
    year = _whole_year(fields["year"], month)
    microseconds = from_fields(
        cells,
        year,
        np.nan_to_num(month, nan=1),
        np.nan_to_num(day, nan=1),
        *_clock(fields),
    )
    is_decimal = np.isnan(month) & (fields["year"] != year)
    microseconds[is_decimal] = _from_decimal_years(fields["year"][is_decimal])
    precision = _precision(fields | {"month": month, "day": day}, is_decimal)
    if clock is None:
        if "hour" not in fields:
            # A year beside an unrecognised timestamp is not the event's time.
            find_clock = _CLOCK.fullmatch if "day" in fields else _CLOCK.search
            _refuse_unread_clock(table, labels, find_clock)
        return Times(microseconds, labels, precision)
    dates = np.datetime_as_string(microseconds.view("M8[us]"), unit="D").astype(object)
    cells = dates + " " + as_text(table[clock])
    return Times(read_dates(cells), [*labels, clock], precision)


def _read_fields(
    table: pd.DataFrame, names: tuple[str, ...], decimal: str
) -> tuple[list[Hashable], dict[str, FloatArray]]:
    """The calendar fields that the table has. They must follow on from the first."""
    found = {name: find_column(table.columns, name) for name in names}
    labels = {name: label for name, label in found.items() if label is not None}
    for expected, name in zip(names, labels, strict=False):
        if name != expected:
            raise ValueError(
                f"The catalog has a {name} column, {labels[name]!r}, but no {expected} "
                f"among {list(table.columns)}. Name it with columns={{'its name': "
                f"{expected!r}}}."
            )
    fields = {name: read_numbers(table[at], decimal) for name, at in labels.items()}
    return list(labels.values()), fields


def _clock(fields: dict[str, FloatArray]) -> tuple[FloatArray, FloatArray, FloatArray]:
    zeros = np.zeros_like(next(iter(fields.values())))
    hour, minute, second, microsecond = (
        np.nan_to_num(fields.get(name, zeros)) for name in _FIELDS[3:]
    )
    return hour, minute, second + microsecond / 1e6


def _whole_year(year: FloatArray, month: FloatArray) -> FloatArray:
    whole = np.floor(year)
    is_whole = whole == year
    if is_whole.all() or (is_whole & (month > 1) & (month < 12)).any():
        return whole
    # A decimal year rounds up to the next in the last days of December.
    return whole - (is_whole & (month == 12))


def _from_decimal_years(years: FloatArray) -> IntArray:
    whole = np.floor(years).astype(np.int64)
    start, end = (
        (whole - 1970 + step).view("M8[Y]").astype("M8[us]").view(np.int64)
        for step in (0, 1)
    )
    return start + np.rint((years - whole) * (end - start)).astype(np.int64)


def _precision(
    fields: dict[str, FloatArray], is_exact: BoolArray | bool
) -> list[str] | None:
    names = [name for name in _FIELDS[:6] if name in fields]
    known = ~np.isnan([fields[name] for name in names]) | is_exact
    if known.all():
        return None
    return [names[count - 1] for count in known.cumprod(axis=0).sum(axis=0)]


def _joined(table: pd.DataFrame, labels: list[Hashable]) -> pd.Series:
    """Each row's fields as a tuple, to show in an error."""
    rows = list(zip(*(table[label].tolist() for label in labels), strict=True))
    return pd.Series(rows, index=table.index, name="time")


def _refuse_plain_numbers(cells: pd.Series) -> None:
    sample = cells.iloc[:_SAMPLE]
    if all(map(_NUMBER.fullmatch, sample)) and not _holds_dates(sample):
        refuse_cells(
            np.array([True]),
            cells,
            "is a plain number, whose unit and origin are unknown",
            "Convert the column with pd.to_datetime, stating its unit; or, if it holds "
            "decimal years, name it 'year'.",
        )


def _refuse_unread_clock(
    table: pd.DataFrame, sources: list[Hashable], find_clock: Callable[[str], Any]
) -> None:
    """Dates alone must not pass for midnight while a column holds the time of day."""
    for label, cell in table.iloc[0].items():
        if label not in sources and find_clock(str(cell)):
            raise ValueError(
                f"The dates have no time of day, but the column {label!r} has one "
                f"({shown(cell)}). Give the name 'time' to the column that holds the "
                f"event's time in UTC, as in columns={{{label!r}: 'time'}}."
            )
