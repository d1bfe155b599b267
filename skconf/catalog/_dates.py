"""Microseconds since 1970 from calendar fields, or from dates written as text.

The arithmetic is numpy's: pandas 2 parses neither a 60th second nor a year before 1677.
"""

import re

import numpy as np
import pandas as pd

from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.catalog._cells import plain, refuse_cells

_MONTH_NAMES = (
    "january february march april may june july august september october november "
    "december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for length in (3, 4, None)
}
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?Z?", re.ASCII)
# Rarer spellings, and the usual one that each stands for.
_RESPELLINGS = [
    (re.compile(pattern), usual)
    for pattern, usual in {
        r"^(\d{4})(\d\d)(\d\d)(?=$|[t _]|\d{6}(?!\d))[t _]*": r"\1-\2-\3 ",
        r"^(\d{4}-\d\d-\d\d)t(\d\d)z?$": r"\1 \2:00",
        r"^(\d\d?)([a-z]{3})(\d{4}):?": r"\1 \2 \3 ",  # 02JAN2001:03:04
        r"^(.+) (\d\d:\d\d:\d\d(?: utc| gmt)?) (\d{4})$": r"\1 \3 \2",  # C's ctime
        r"^(\d{4})年(\d\d?)月(\d\d?)日": r"\1-\2-\3 ",
        r"(?<=\d)(st|nd|rd|th)\b": "",
        r"([ap])\. ?m\.": r"\1m",
    }.items()
]
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
    r"(-\d{3,4}|\d{1,4}|[a-z]{3,9})[-/., ]+(\d{1,2}|[a-z]{3,9})[-/., ]+(\d{1,4})"
)
_CLOCK = (
    r"(\d{1,2}(?=:)|\d\d(?=\d{4})):?(\d{1,2})(?::?(\d{1,2})(?:[.,](\d*))?)? *([ap]m)?"
    r" *(?:z|utc?|gmt)?(?:([+-])([01]?\d):?([0-5]\d)?)?(?: utc)?"
)
_DATE_AND_CLOCK = re.compile(f"{_DATE}(?:[-t_, ]+{_CLOCK})?", re.ASCII)
_UNREADABLE = (np.nan,) * 8


def looks_like_date(cell: str) -> bool:
    """Whether a cell holds a date, with or without a time of day."""
    return _match(cell) is not None


def read_dates(cells: pd.Series, dayfirst: bool | None = None) -> IntArray:
    """Read dates with an optional time of day and UTC offset."""
    texts = cells.to_numpy(dtype=object)
    if all(map(_ISO.fullmatch, texts)):
        try:
            naive = [text.rstrip("Z") for text in texts]
            return np.array(naive, dtype="M8[us]").view(np.int64)
        except ValueError:
            pass  # A 60th second, or a bad date whose line is named below.
    fields = np.fromiter(map(_fields, texts), dtype=(float, 8), count=len(texts))
    year, first, second, is_open, hour, minute, seconds, offset = fields.T
    refuse_cells(
        np.isnan(year),
        cells,
        "is not a date and time",
        "Write it like 2024-03-31 09:00:00, with the year in full and any zone as an "
        "offset like +01:00, or remove that row.",
    )
    is_open = is_open == 1
    if dayfirst is None:
        dayfirst = _is_day_first(cells[is_open], first[is_open], second[is_open])
    month, day = np.where(is_open & dayfirst, [second, first], [first, second])
    local = from_fields(cells, year, month, day, hour, minute, seconds)
    return local - offset.astype(np.int64) * 60_000_000


def from_fields(
    cells: pd.Series,
    year: FloatArray,
    month: FloatArray,
    day: FloatArray,
    hour: FloatArray,
    minute: FloatArray,
    second: FloatArray,
) -> IntArray:
    """Combine calendar fields. `cells` shows the rows in an error.

    Catalogs round up to second 60, minute 60 and 24:00, so those carry over.
    """
    valid = _is_whole(year, -9999, 9999) & _is_whole(month, 1, 12)
    valid &= _is_whole(day, 1, 31) & _is_whole(hour, 0, 24) & _is_whole(minute, 0, 60)
    valid &= (second >= 0) & (second < 61) & ((hour < 24) | (minute + second == 0))
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    days = months.view("M8[M]").astype("M8[D]")
    days += np.where(valid, day - 1, 0).astype(np.int64)
    valid &= days.astype("M8[M]").view(np.int64) == months
    refuse_cells(~valid, cells, "is not on the calendar or the clock")
    clock = np.rint(((hour * 60 + minute) * 60 + second) * 1e6).astype(np.int64)
    return days.astype("M8[us]").view(np.int64) + clock


def _is_whole(values: FloatArray, low: int, high: int) -> BoolArray:
    return (values >= low) & (values <= high) & (values == np.floor(values))


def _match(cell: str) -> re.Match[str] | None:
    text = plain(cell)
    for pattern, usual in _RESPELLINGS:
        if match := _DATE_AND_CLOCK.fullmatch(text):
            return match
        text = pattern.sub(usual, text).rstrip()
    return _DATE_AND_CLOCK.fullmatch(text)


def _fields(cell: str) -> tuple[float, ...]:
    """Year, month, day, whether those two may be swapped, the clock and the offset."""
    if (match := _match(cell)) is None:
        return _UNREADABLE
    a, b, c, hours, minutes, seconds, fraction, half, sign, *offset = match.groups("")
    if not a.isalpha() and len(a) > 2 and len(c) <= 2:
        year, month, day, is_open = a, b, c, False
    elif len(c) > 2:
        month, day = (b, a) if b.isalpha() else (a, b)
        year, is_open = c, month.isdigit()
    else:
        return _UNREADABLE
    hour = int(hours or 0)
    if not day.isdigit() or (half and hour > 12):
        return _UNREADABLE
    east = int(offset[0] or 0) * 60 + int(offset[1] or 0)
    return (
        int(year),
        int(month) if month.isdigit() else _MONTHS.get(month, 0),
        int(day),
        is_open,
        hour % 12 + 12 * (half == "pm") if half else hour,
        int(minutes or 0),
        float(f"{seconds or 0}.{fraction[:6]}"),
        -east if sign == "-" else east,
    )


def _is_day_first(cells: pd.Series, first: FloatArray, second: FloatArray) -> bool:
    """The order of the whole column, from the dates that can be read only one way."""
    day_first, month_first = (
        (first > 12) & (second <= 12),
        (second > 12) & (first <= 12),
    )
    if not (day_first.any() or month_first.any()):
        refuse_cells(
            (first != second) & (first <= 12),
            cells,
            "is ambiguous: no date shows whether the day or the month comes first",
            "Pass dayfirst=True or dayfirst=False to read_catalog, or write the year "
            "first.",
        )
    is_day_first = bool(day_first.sum() > month_first.sum())
    refuse_cells(
        month_first if is_day_first else day_first,
        cells,
        "has its day and month in another order than the other dates",
        "Write all the dates one way.",
    )
    return is_day_first
