"""Event times from a table: one column, a date and a clock, or calendar fields."""

import contextlib
import datetime
import re
from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from skconf._typing import IntArray
from skconf._validation import as_datetimes, as_times, microseconds
from skconf.catalog._calendar import Times, add_clock_fields, find_fields, read_days
from skconf.catalog._cells import (
    as_text,
    how_to_name,
    refuse_cells,
    sample,
    warn,
)
from skconf.catalog._clocks import add_half_days, add_seconds, with_clock
from skconf.catalog._dates import DAY, looks_like_clock, looks_like_date, read_dates
from skconf.catalog._left_out import DUMMY_DAYS, account_for_times, no_column
from skconf.catalog._names import find_column, spells

_NUMBER = re.compile(r"-?\d+([.,]\d*)?(e\+?\d+)?(\s+[\d:.]+)?")
# What spreadsheets and pandas add to a date that has no time of day.
_MIDNIGHT = re.compile(
    r"[T ](0?0:00(:00(\.0*)?)?(Z|\+00:00| UTC)?|12:00(:00)? AM)\s*$", re.IGNORECASE
)


def as_utc(microseconds: IntArray) -> pd.DatetimeIndex:
    """Microseconds since 1970 as datetimes."""
    return as_datetimes(microseconds, datetime.UTC)


def read_times(
    table: pd.DataFrame,
    dayfirst: bool | None = None,
    decimal: str = ".",
    written: Mapping[Hashable, str] | None = None,
) -> Times:
    """Read a table's times, and answer for the columns that could be part of them.

    `written` gives the labels as a file's header has them.
    """
    time = find_column(table.columns, "time")
    if time is None:
        # A column that is named for the hour may hold the whole clock.
        hours = (
            at
            for at, cells in table.items()
            if spells(at, "hour") and ":" in "".join(sample(cells))
        )
        time = next(hours, None)
    if time is not None and _holds_dates(table[time]):
        times = _from_stamps(table, time, dayfirst, decimal)
    elif (date := find_column(table.columns, "date")) is not None:
        times = _from_date(table, date, time, dayfirst, decimal)
    elif find_fields(table, "year"):
        times = _from_calendar(table, time, decimal)
    elif time is None:
        raise no_column(table, "time")
    elif any(map(looks_like_clock, sample(table[time]))):
        raise no_column(table, "date", f"The {time} is a time of day, not a date. ")
    else:
        times = Times(_read_stamps(table[time], dayfirst), [time])
    times = add_seconds(table, add_half_days(table, times), decimal)
    account_for_times(table, times, written or {})
    return times


def _is_typed(cells: pd.Series) -> bool:
    if cells.dtype != object:
        return cells.dtype.kind == "M"
    return pd.api.types.infer_dtype(cells) in ("datetime", "datetime64")


def _holds_dates(cells: pd.Series) -> bool:
    return _is_typed(cells) or any(map(looks_like_date, sample(cells)))


def _read_stamps(cells: pd.Series, dayfirst: bool | None) -> IntArray:
    if _is_typed(cells):
        return microseconds(as_times(cells, "The catalog's time")).copy()
    texts = sample(cells)
    if len(texts) and all(map(_NUMBER.fullmatch, texts)) and not _holds_dates(texts):
        refuse_cells(
            np.array([True]),
            as_text(cells),
            "is a plain number, of unknown unit and origin; datetimes are needed",
            "Convert the column with pd.to_datetime, stating its unit; or, if it holds "
            "decimal years, name it 'year'.",
        )
    return read_dates(as_text(cells), dayfirst)


def _from_stamps(
    table: pd.DataFrame, time: Hashable, dayfirst: bool | None, decimal: str
) -> Times:
    try:
        stamps = _read_stamps(table[time], dayfirst)
    except ValueError:
        # Some rows may have a full timestamp where the others have a clock.
        date = find_column(table.columns, "date")
        if date in (None, time) or not any(map(looks_like_clock, as_text(table[time]))):
            raise
        return _from_date(table, date, time, dayfirst, decimal)
    day = stamps.min() // DAY
    if day == stamps.max() // DAY:
        # A bare clock gains a date in pandas or a spreadsheet: 1900's first, or today.
        days = _other_dates(table, time, dayfirst, decimal, day in DUMMY_DAYS)
        if days and (
            day in DUMMY_DAYS or abs(days.microseconds // DAY - day).max() > 1
        ):
            dates = days.microseconds // DAY * DAY
            return Times(dates + stamps % DAY, [*days.sources, time], days.precision)
    else:
        _compare_with_dates(table, time, stamps, dayfirst)
    return _with_clock_fields(table, Times(stamps, [time]), decimal)


def _compare_with_dates(
    table: pd.DataFrame, time: Hashable, stamps: IntArray, dayfirst: bool | None
) -> None:
    """Warn of a date column that differs from the timestamps by more than a zone."""
    some = slice(None, None, max(len(table) // 20, 1))
    with contextlib.suppress(ValueError):
        date = find_column([at for at in table.columns if at != time], "date")
        if date is None:
            return
        dates = _read_stamps(table[date].iloc[some], dayfirst)
        if np.median(abs(dates // DAY - stamps[some] // DAY)) > 1:
            warn(
                f"The times were read from {time!r}, but {date!r} has other dates. "
                f"Leave one out, as in {how_to_name(table, date, None)}."
            )


def _other_dates(
    table: pd.DataFrame, time: Hashable, dayfirst: bool | None, decimal: str, must: bool
) -> Times | None:
    """The dates beside a column of timestamps, if there are any."""
    try:
        date = find_column([at for at in table.columns if at != time], "date")
        if date is not None:
            return Times(_read_stamps(table[date], dayfirst), [date])
        fields = find_fields(table, "year", "day", "day_of_year")
        return (
            read_days(table, decimal)
            if "year" in fields and fields.keys() - {"year"}
            else None
        )
    except ValueError:
        if must:
            raise
        return None


def _from_date(
    table: pd.DataFrame,
    date: Hashable,
    time: Hashable,
    dayfirst: bool | None,
    decimal: str,
) -> Times:
    if time is None or all(
        ":" in _MIDNIGHT.sub("", text) for text in sample(table[date])
    ):
        days = Times(_read_stamps(table[date], dayfirst), [date])
        return _with_clock_fields(table, days, decimal)
    dates = as_text(table[date]).str.strip().str.replace(_MIDNIGHT, "", regex=True)
    return with_clock(table, dates, [date], time, dayfirst, decimal)


def _from_calendar(table: pd.DataFrame, time: Hashable, decimal: str) -> Times:
    days = read_days(table, decimal)
    has_no_day = days.precision and not find_fields(table, "day", "day_of_year")
    if has_no_day and (time is not None or find_fields(table, "hour")):
        name = "day" if find_fields(table, "month") else "day_of_year"
        raise no_column(table, name, "A time of day needs a month and a day. ")
    if time is None:
        return add_clock_fields(table, days, decimal)
    texts = np.datetime_as_string(days.microseconds.view("M8[us]"), unit="D")
    dates = pd.Series(texts, index=table.index, dtype=object)
    times = with_clock(table, dates, days.sources, time, None, decimal)
    if days.precision is None:
        return times
    finer = times.precision or ["second"] * len(table)
    pairs = zip(days.precision, finer, strict=True)
    return times._replace(precision=[b if a == "day" else a for a, b in pairs])


def _with_clock_fields(table: pd.DataFrame, days: Times, decimal: str) -> Times:
    has_clock = (days.microseconds % DAY).any()
    return days if has_clock else add_clock_fields(table, days, decimal)
