"""Add a time of day to dates: a clock, and the columns that complete one."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from skconf.catalog._calendar import Times
from skconf.catalog._cells import (
    as_text,
    how_to_name,
    parse_numbers,
    plain,
    refuse_cells,
    sample,
)
from skconf.catalog._dates import DAY, looks_like_date, read_dates
from skconf.catalog._names import find_column, spelling, spells

_UNPADDED = re.compile(r"(\d{1,5}|\d{7,})([.,]\d*)?")
_HOUR = DAY // 24
# In microseconds, the step of the times that lack each and its unit; then its limit.
_FINE_FIELDS = [
    ("second", 60 * 10**6, 10**6, 99),
    ("millisecond", 10**6, 1000, 1000),
    ("microsecond", 10**6, 1, 10**6),
]


def with_clock(
    table: pd.DataFrame,
    dates: pd.Series,
    sources: list[Hashable],
    time: Hashable,
    dayfirst: bool | None,
    decimal: str,
) -> Times:
    """Join dates, as text read from `sources`, to the clocks in the column `time`."""
    clocks = [_as_clock(text, time) for text in as_text(table[time])]
    refuse_cells(
        np.array([_UNPADDED.fullmatch(clock) is not None for clock in clocks]),
        table[time],
        "is a plain number, not a time of day",
        f"Say what it counts: {how_to_name(table, time, 'hhmmss')}, 'hhmm' or 'hour'.",
    )
    rows = [_join(date, clock) for date, clock in zip(dates, clocks, strict=True)]
    stamps = read_dates(pd.Series(rows, table.index, object, "time"), dayfirst)
    precision = ["second" if clock else "day" for clock in clocks]
    return Times(stamps, [*sources, time], None if all(clocks) else precision)


def add_seconds(table: pd.DataFrame, times: Times, decimal: str) -> Times:
    """Add the columns of seconds and of their fractions to clocks that stop short."""
    for name, step, unit, most in _FINE_FIELDS:
        if (times.microseconds % step).any() or not (times.microseconds % DAY).any():
            continue
        # SE may be a standard error, and the others are too short to stand alone.
        labels = [at for at in table.columns if len(spelling(at)) > 2]
        label = find_column(labels, name)
        if label is None or label in times.sources:
            continue
        values = np.nan_to_num(parse_numbers(table[label], decimal))
        # Other numbers are elapsed times, or the like.
        if ((values >= 0) & (values < most)).all():
            stamps = times.microseconds + np.rint(values * unit).astype(np.int64)
            times = Times(stamps, [*times.sources, label], times.precision)
    return times


def _as_clock(text: str, label: Hashable) -> str:
    """A clock, with the colons and the leading zeros that its column's name implies."""
    text = text.strip().removeprefix("0 days ")
    if ":" in text or not (packed := re.fullmatch(r"(\d+)([.,]\d*)?", text)):
        return text
    digits, fraction = packed.groups("")
    form = re.search("hhmms*|hrmn|hms", spelling(label))
    if label == "hhmmssss" and not fraction.strip(".0"):
        return f"{digits.zfill(8)[:-2]}.{digits.zfill(8)[-2:]}"
    if form and form[0] in ("hhmm", "hrmn"):
        return f"{digits.zfill(4)[:-2]}:{digits.zfill(4)[-2:]}{fraction.rstrip('.0')}"
    return digits.zfill(6) + fraction if form else text


def _join(date: str, clock: str) -> str:
    """A row's date and clock, either of which may be a whole timestamp."""
    if len(clock) > 13 and looks_like_date(clock):
        return clock
    return date if ":" in date else f"{date} {clock}".strip()


def add_half_days(table: pd.DataFrame, times: Times) -> Times:
    """Apply a column of AM and PM to clocks of twelve hours."""
    for label, cells in table.items():
        if cells.dtype.kind != "O" or spells(label, "time"):
            continue
        if not set() < set(map(_half, sample(cells))) <= {"am", "pm"}:
            continue
        halves, clock = as_text(cells).map(_half), times.microseconds % DAY
        hour, is_marked = clock // _HOUR, halves.isin(["am", "pm"]).to_numpy()
        if (hour[is_marked] <= 12).all():
            shift = hour % 12 + 12 * (halves == "pm").to_numpy() - hour
            # A date alone has no clock to move.
            shift *= is_marked & (clock > 0)
            return Times(
                times.microseconds + shift * _HOUR,
                [*times.sources, label],
                times.precision,
            )
    return times


def _half(text: str) -> str:
    return plain(text).replace(".", "")
