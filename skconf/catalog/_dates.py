"""Microseconds since 1970 from calendar fields, or from dates written as text.

The arithmetic is numpy's: pandas 2 parses neither a 60th second nor a year before 1677.
"""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.catalog._cells import plain, refuse_cells

_MONTH_NAMES = (
    "january february march april may june july august september october november "
    "december"
)
MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for length in (3, 4, None)
}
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
        r"(?<=\d): (?=\d)": ":0",  # Fortran pads with blanks
        r"(?<=[ t])(\d\d?) ?h ?(\d\d?) ?m(?:in)? ?([\d.,]+) ?s(?:ec)?": r"\1:\2:\3",
        r"(?<=[ t])(\d\d?)h(\d\d)(?:m|min)?$": r"\1:\2",
        r"^(\S{8,} +)(\d\d?)([-. ]) ?(\d\d?)\3 ?(\d\d?(?:[.,]\d+)?)$": r"\1\2:\4:\5",
    }.items()
]
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
    r"(-\d{3,4}|\d{1,4}|[a-z]{3,9})[-/., ]+(\d{1,2}|[a-z]{3,9})[-/., ]+(\d{1,4})"
)
_CLOCK = (
    r"(?=\d{6}(?!\d)|\d\d?:\d\d?(?![\d.,]))"
    r"(\d\d?):?(\d\d?)(?::?(\d\d?)(?:[.,](\d*))?)? *([ap]m)?"
    r" *(?:z|utc?|gmt)?(?:([+-])([01]?\d):?([0-5]\d)?)?(?: utc)?"
)
_DATE_AND_CLOCK = re.compile(f"{_DATE}(?:[-t_, ]+{_CLOCK})?", re.ASCII)
_ORDINAL = re.compile(r"(\d{4})[-/:, ](\d{3})(?:[t:, ]+|$)", re.ASCII)
_UNREADABLE = (np.nan,) * 8
_ISO_FORM = b"0000-00-00T00:00:00"
_LONGEST_ISO = len("2000-01-01T00:00:00.123456789+00:00")

DAY = 86_400_000_000


def looks_like_date(cell: str) -> bool:
    """Whether a cell holds a date, with or without a time of day."""
    return _match(cell) is not None


def looks_like_clock(cell: str) -> bool:
    """Whether a cell holds a time of day, and no date."""
    return not cell.isdigit() and bool(cell) and looks_like_date(f"2000-01-01 {cell}")


def read_dates(cells: pd.Series, dayfirst: bool | None = None) -> IntArray:
    """Read dates with an optional time of day and UTC offset."""
    texts = cells.to_numpy(dtype=object)
    lengths = np.fromiter(map(len, texts), np.int64, len(texts))
    if len(texts) and lengths.max() <= _LONGEST_ISO and "".join(texts).isascii():
        characters = texts.astype("S").view(np.uint8).reshape(len(texts), -1)
        if (microseconds := read_iso(characters.T.copy(), lengths)) is not None:
            return microseconds
    fields = np.fromiter(map(_fields, texts), dtype=(float, 8), count=len(texts))
    year, first, second, is_open, hour, minute, seconds, offset = fields.T
    if np.isnan(year).any():
        refuse_cells(
            np.isnan(year)
            & cells.str.contains(r"[ tT]\d\d?:\d\d?[.,]\d").to_numpy(bool),
            cells,
            "may have decimal minutes, or minutes and seconds",
            "Write it with seconds: 10:49.5 may be 10:49:30, or 10 minutes and 49.5 s.",
        )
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


def read_iso(characters: NDArray[np.uint8], lengths: IntArray) -> IntArray | None:
    """Times like 2024-03-31T09:00:00.5Z, all at once; None if any is written otherwise.

    Row k of `characters` holds character k of every cell.
    """
    size = len(_ISO_FORM)
    if lengths.min() < size or lengths.max() > _LONGEST_ISO:
        return None
    digits = characters - np.uint8(ord("0"))
    for k, mark in enumerate(_ISO_FORM):
        fits = digits[k] < 10 if mark == ord("0") else characters[k] == mark
        if not (fits | (characters[k] == ord(" ")) if k == 10 else fits).all():
            return None

    def number(rows: Any) -> Any:
        total = np.zeros(rows.shape[1], np.int32)
        for row in rows:
            total = total * 10 + row
        return total

    cell = np.arange(len(lengths))
    is_utc, sign = (
        characters[lengths - 1, cell] == ord("Z"),
        characters[lengths - 6, cell],
    )
    has_offset = (lengths >= size + 6) & ((sign == ord("+")) | (sign == ord("-")))
    east = np.zeros(len(lengths), np.int64)
    if has_offset.any():
        zone = digits[lengths[has_offset] - np.c_[5:0:-1], cell[has_offset]]
        if (zone.T > [1, 9, 10, 5, 9]).any() or (zone[2] != ord(":") - ord("0")).any():
            return None
        east[has_offset] = number(zone[:2]) * 60 + number(zone[3:])
        east[sign == ord("-")] *= -1
    end = lengths - is_utc - 6 * has_offset
    fraction = np.zeros((6, len(lengths)), np.uint8)
    for k in range(size, end.max()):
        fits = characters[k] == ord(".") if k == size else digits[k] < 10
        if not (fits | (end <= k)).all():
            return None
        if size < k <= size + 6:
            fraction[k - size - 1] = digits[k] * (end > k)
    fields = [number(digits[:4]), *(number(digits[k : k + 2]) for k in range(5, 18, 3))]
    microseconds, valid = _combine(*fields)
    return microseconds + number(fraction) - east * 60_000_000 if valid.all() else None


def from_fields(cells: pd.Series, *fields: FloatArray) -> IntArray:
    """Combine year, month, day, hour, minute and second. An error shows `cells`."""
    microseconds, valid = _combine(*fields)
    if not valid.all():
        year, month, day = fields[:3]
        # The last countries left the Julian calendar in the 1920s.
        is_julian = (year % 100 == 0) & (year < 2000) & (month == 2) & (day == 29)
        refuse_cells(
            ~valid & is_julian & (year % 400 != 0),
            cells,
            "is a leap day of the Julian calendar, which the Gregorian lacks",
            "Dates are read as Gregorian: convert the catalog's Julian dates.",
        )
        refuse_cells(~valid, cells, "is not on the calendar or the clock")
    return microseconds


def start_of_year(year: FloatArray) -> IntArray:
    """The first instant of each whole year."""
    return (year.astype(np.int64) - 1970).view("M8[Y]").astype("M8[us]").view(np.int64)


def _combine(*fields: Any) -> tuple[IntArray, BoolArray]:
    """The instants, and which of them are real.

    Catalogs round up to minute 60 and 24:00, and relocations shift the seconds past
    60 without touching the minute, so those carry over. 99 stands for "unknown".
    """
    year, month, day, hour, minute, second = fields
    valid = _is_whole(year, -9999, 9999) & _is_whole(month, 1, 12)
    valid &= _is_whole(day, 1, 31) & _is_whole(hour, 0, 24) & _is_whole(minute, 0, 60)
    valid &= (second >= 0) & (second < 99) & ((hour < 24) | (minute + second == 0))
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first = months.min(initial=0)
    starts = np.arange(first, months.max(initial=0) + 2).view("M8[M]").astype("M8[D]")
    days = starts.view(np.int64)[months - first]
    days += np.where(valid, day - 1, 0).astype(np.int64)
    valid &= days < starts.view(np.int64)[months - first + 1]
    clock = np.where(valid, (hour * 60 + minute) * 60 + second, 0)
    return days * DAY + np.rint(clock * 1e6).astype(np.int64), valid


def _is_whole(values: FloatArray, low: int, high: int) -> BoolArray:
    inside = (values >= low) & (values <= high)
    return inside if values.dtype.kind == "i" else inside & (values == np.floor(values))


def _match(cell: str) -> re.Match[str] | None:
    text = plain(cell)
    if ordinal := _ORDINAL.match(text):
        date = str(np.datetime64(ordinal[1], "D") + (int(ordinal[2]) - 1))
        if date.startswith(ordinal[1]):
            text = f"{date} {text[ordinal.end() :]}".rstrip()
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
        int(month) if month.isdigit() else MONTHS.get(month, 0),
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
