"""Times from calendar fields: a column each for the year, the month and so on."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.catalog._cells import (
    as_text,
    how_to_name,
    parse_numbers,
    plain,
    read_numbers,
    refuse_cells,
)
from skconf.catalog._dates import DAY, MONTHS, from_fields, start_of_year
from skconf.catalog._names import fields_in_runs, find_column, spelling
from skconf.catalog._places import angle_parts

DATE_FIELDS = ("year", "month", "day")
CLOCK_FIELDS = ("hour", "minute", "second")
_PER_SECOND = {"millisecond": 1e3, "microsecond": 1e6}


class Times(NamedTuple):
    microseconds: IntArray
    sources: list[Hashable]  # the columns that they were read from, coarsest first
    precision: list[str] | None = None  # each row's last known field, if some lack one


def lettered_fields(table: pd.DataFrame) -> dict[str, Hashable]:
    """The fields that their fellows tell, less an M or Ms that is a magnitude."""
    fields = fields_in_runs(table.columns)
    for name in ("month", "minute", "millisecond"):
        if spelling(fields.get(name)) not in ("m", "ms"):
            continue
        values = parse_numbers(table.iloc[:, list(table).index(fields[name])])
        values = values[np.isfinite(values)]
        # After a year or a second alone, it takes numbers that no magnitude has.
        has_fellows = name == "minute" or (name == "month" and "day" in fields)
        if (values % 1).any() or not (has_fellows or (values > 9).any()):
            for each in CLOCK_FIELDS if name == "minute" else [name]:
                fields.pop(each, None)
    return fields


def find_fields(table: pd.DataFrame, *names: str) -> dict[str, Hashable]:
    """The columns of those calendar fields that the table has."""
    parts = [*angle_parts(table, "latitude"), *angle_parts(table, "longitude")]
    labels = [label for label in table.columns if label not in parts]
    lettered, found = lettered_fields(table), {}
    for name in names:
        label = find_column(labels, name)
        # An exact name is the user's word; any other gives way to a run of fields.
        if name in lettered and label != name:
            label = lettered[name]
        if label is not None:
            found[name] = label
    return found


def read_days(table: pd.DataFrame, decimal: str) -> Times:
    """Dates from a year and what follows it. A decimal year has a time of day."""
    labels = find_fields(table, *DATE_FIELDS)
    if len(labels) < 3 and (ordinal := find_fields(table, "day_of_year")):
        labels = {"year": labels["year"]} | ordinal
    elif len(labels) == 1:
        # Of "year" and "decimal year", the second says more.
        others = [at for at in table.columns if spelling(at).startswith("dec")]
        labels = {"year": find_column(others, "year") or labels["year"]}
    else:
        _refuse_gaps(table, labels, DATE_FIELDS)
    fields = {
        name: _read_field(table[at], name, decimal) for name, at in labels.items()
    }
    cells, years = _joined(table, labels), fields["year"]
    if np.all((years >= 0) & (years < 100)):
        remedy = "Write the years in full."
        refuse_cells(years < 100, cells, "has a year of two digits", remedy)
    # Historical catalogs write an unknown month or day as 0, or leave it out.
    unknown, zeros = np.full(len(table), np.nan), np.zeros(len(table))
    month, day = (
        np.where(values == 0, np.nan, values)
        for values in (fields.get("month", unknown), fields.get("day", unknown))
    )
    year = _whole_year(years, month, day)
    first = (np.nan_to_num(values, nan=1) for values in (month, day))
    microseconds = from_fields(cells, year, *first, zeros, zeros, zeros)
    length = start_of_year(year + 1) - start_of_year(year)
    if "day_of_year" in fields:
        month = day = fields["day_of_year"]
        elapsed = (np.nan_to_num(day, nan=1) - 1) * DAY
        outside = (elapsed < 0) | (elapsed >= length)
        remedy = "The first of January is day 1."
        refuse_cells(outside, cells, "has a day that is not in its year", remedy)
        microseconds += np.rint(elapsed).astype(np.int64)
    is_decimal = np.isnan(month) & (years != year)
    microseconds += np.rint((years - year) * length * is_decimal).astype(np.int64)
    precision = _precision({"year": years, "month": month, "day": day}, is_decimal)
    return Times(microseconds, list(labels.values()), precision)


def add_clock_fields(table: pd.DataFrame, days: Times, decimal: str) -> Times:
    """Add the hour and what follows it, if the table has an hour."""
    labels = find_fields(table, *CLOCK_FIELDS, *_PER_SECOND)
    # Mi also stands for a magnitude.
    if "hour" not in labels and not spelling(labels.get("minute")).startswith("min"):
        return days
    clock = {name: at for name, at in labels.items() if name in CLOCK_FIELDS}
    _refuse_gaps(table, clock, CLOCK_FIELDS)
    fields = {name: read_numbers(table[at], decimal) for name, at in labels.items()}
    zeros = np.zeros(len(table))
    hour, minute, second = (np.nan_to_num(fields.get(n, zeros)) for n in CLOCK_FIELDS)
    for name in _PER_SECOND.keys() & fields.keys():
        second += np.nan_to_num(fields[name]) / _PER_SECOND[name]
    # The last field may have a fraction, as in 15.25 hours.
    if "minute" not in clock:
        minute, hour = 60 * (hour % 1), np.floor(hour)
    if "second" not in clock:
        second, minute = second + 60 * (minute % 1), np.floor(minute)
    epoch = (zeros + 1970, zeros + 1, zeros + 1)
    since_midnight = from_fields(_joined(table, labels), *epoch, hour, minute, second)
    # A decimal year has a time of day of its own.
    has_clock = days.microseconds % DAY != 0
    known = {"day": zeros} | {name: fields[name] for name in clock}
    precision = _precision(known, has_clock)
    if days.precision is not None:
        finer = precision or [list(clock)[-1]] * len(table)
        precision = [
            fine if coarse == "day" else coarse
            for coarse, fine in zip(days.precision, finer, strict=True)
        ]
    microseconds = days.microseconds + since_midnight * ~has_clock
    return Times(microseconds, [*days.sources, *labels.values()], precision)


def _read_field(cells: pd.Series, name: str, decimal: str) -> FloatArray:
    if name == "month" and cells.dtype.kind == "O":
        cells = (
            as_text(cells)
            .map(lambda c: str(MONTHS.get(plain(c), c)))
            .rename(cells.name)
        )
    return read_numbers(cells, decimal)


def _refuse_gaps(
    table: pd.DataFrame, labels: dict[str, Hashable], names: tuple[str, ...]
) -> None:
    for expected, name in zip(names, labels, strict=False):
        if name != expected:
            other = how_to_name(table, labels[name], "day_of_year")
            raise ValueError(
                f"The catalog has a {name} column, {labels[name]!r}, but no {expected} "
                f"among {list(table.columns)}. Name it with "
                f"{how_to_name(table, 'its name', expected)}."
                + f" If the days count from January 1, use {other}."
                * (name == "day")
            )


def _whole_year(year: FloatArray, month: FloatArray, day: FloatArray) -> FloatArray:
    whole = np.floor(year)
    is_whole = whole == year
    # Even with two decimals, only the last two days round up to the next year.
    is_late = (month == 12) & (day >= 30)
    is_early = (month == 1) & (day <= 2)
    if is_whole.all() or (is_whole & (month > 0) & ~is_late & ~is_early).any():
        return whole
    return whole - (is_whole & is_late)


def _precision(fields: dict[str, FloatArray], is_exact: BoolArray) -> list[str] | None:
    known = ~np.isnan(list(fields.values())) | is_exact
    if known.all():
        return None
    names = list(fields)
    return [names[count - 1] for count in known.cumprod(axis=0).sum(axis=0)]


def _joined(table: pd.DataFrame, labels: dict[str, Hashable]) -> pd.Series:
    """Each row's fields as a tuple, to show in an error."""
    rows = list(zip(*(table[at].tolist() for at in labels.values()), strict=True))
    return pd.Series(rows, index=table.index, name="time")
