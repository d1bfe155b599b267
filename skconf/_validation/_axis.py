"""Put data, queries and options on one numeric axis, and answers back in kind.

Numbers stay as they are. Datetimes and durations become days, whatever their dtype.
"""

import datetime
from typing import Any, Literal, NotRequired, TypedDict

import numpy as np
import pandas as pd

from skconf._sklearn import DURATION
from skconf._typing import Data, FloatArray, IntArray
from skconf._validation._columns import Column, as_column

SECONDS_PER_DAY = 86_400
_TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}

Kind = Literal["number", "datetime", "duration"]


class Axis(TypedDict):
    """How a fitted column maps to floats. A plain dict, so that pickles last."""

    kind: Kind
    # Unix seconds at 0. It lies near the data, so that floats keep their precision.
    origin: int
    zone: datetime.tzinfo | None
    # Present where the times are finer than the microseconds of most answers.
    unit: NotRequired[Literal["ns"]]


def read_axis(X: Data, name: str = "X") -> tuple[FloatArray, Axis]:
    """Read the column to fit, as a fresh float array, and the axis it lies on."""
    column = as_column(X, name)
    axis = Axis(kind=kind_of(column), origin=0, zone=None)
    if isinstance(column, pd.DatetimeIndex):
        first = int(column.asi8.min()) // _TICKS_PER_SECOND[column.unit]
        axis["origin"], axis["zone"] = first, column.tz
    if getattr(column, "unit", None) == "ns" and np.any(column.view("i8") % 1000):
        axis["unit"] = "ns"
    return _to_floats(column, axis), axis


def on_axis(
    X: Data, axis: Axis, name: str = "X", *, allow_infinite: bool = False
) -> FloatArray:
    """Read queries or options as floats on a fitted axis."""
    return _to_floats(column_on_axis(X, axis, name, allow_infinite), axis)


def column_on_axis(
    X: Data, axis: Axis, name: str, allow_infinite: bool = False
) -> Column:
    """Read a column that must be of the same kind as the fitted one.

    On a time axis, text such as "1989-10-18" or "36h" is parsed, and times with no
    zone are taken to be in the zone of the data.
    """
    if axis["kind"] != "number":
        X = parse_text(X, axis["kind"], name)
    column = as_column(X, name, allow_infinite=allow_infinite)
    if kind_of(column) != axis["kind"]:
        raise ValueError(
            f"{name} holds {kind_of(column)}s, but the data are {axis['kind']}s. "
            f"Pass {name} as {axis['kind']}s too."
        )
    if isinstance(column, pd.DatetimeIndex):
        column = _in_zone(column, axis["zone"], name)
    return column


def range_on_axis(pair: Any, axis: Axis, name: str) -> tuple[float, float]:
    """Read ``(start, end)`` with start <= end. An end may be infinite or None."""
    if np.ndim(np.asarray(pair, dtype=object)) != 1 or len(pair) != 2:
        raise ValueError(f"{name} must be a pair (start, end), but is {pair!r}.")
    start, end = (
        _end_on_axis(value, open_end, axis, name)
        for value, open_end in zip(pair, (-np.inf, np.inf), strict=True)
    )
    if start > end:
        raise ValueError(
            f"{name}={pair!r} ends before it starts. Pass it as (start, end)."
        )
    return start, end


def length_on_axis(length: Any, axis: Axis, name: str) -> float:
    """Read a length: a number for numbers; "10D" or a timedelta for times."""
    is_duration = isinstance(length, DURATION)
    if axis["kind"] == "number":
        if is_duration:
            raise ValueError(
                f"{name}={length!r} is a duration, but the data are plain numbers. "
                f"Pass {name} as a number in the data's unit."
            )
        return float(length)
    if not is_duration and length != 0:
        raise ValueError(
            f"{name}={length!r} has no unit, but the data are {axis['kind']}s. Pass "
            "a duration, such as '1h' or pd.Timedelta(days=10)."
        )
    durations = Axis(kind="duration", origin=0, zone=None)
    return float(on_axis([length], durations, name)[0]) if is_duration else 0.0


def tick_of(axis: Axis) -> float:
    """The finest difference, on the axis, that `from_axis` keeps."""
    if axis["kind"] == "number":
        return 0.0
    return 1 / (SECONDS_PER_DAY * _TICKS_PER_SECOND[axis.get("unit", "us")])


def from_axis(values: Any, axis: Axis, *, outwards: bool = False) -> Any:
    """Floats back as the user's kind; NaT where not finite.

    With `outwards` they are the starts and ends of intervals, in turn, and rounding
    them to whole ticks of the clock never narrows one.
    """
    values = np.asarray(values, dtype=float)
    if axis["kind"] == "number":
        return values
    finite = np.isfinite(values)
    seconds = np.where(finite, values, 0) * SECONDS_PER_DAY
    # Nanoseconds reach only 292 years from 1970.
    fits = np.abs(seconds + axis["origin"]).max(initial=0) < 9e9
    unit = axis.get("unit", "us") if fits else "us"
    exact = seconds * _TICKS_PER_SECOND[unit]
    ticks = np.rint(exact)
    if outwards:
        side = np.resize([-1, 1], len(ticks))
        ticks += side * (side * (exact - ticks) > 1e-3 + 4 * np.spacing(np.abs(exact)))
    ticks = ticks.astype(np.int64) + axis["origin"] * _TICKS_PER_SECOND[unit]
    ticks[~finite] = np.iinfo(np.int64).min
    if axis["kind"] == "duration":
        return pd.TimedeltaIndex(ticks.view(f"m8[{unit}]"))
    return as_datetimes(ticks, axis["zone"], unit)


def microseconds(times: pd.DatetimeIndex | pd.TimedeltaIndex) -> IntArray:
    """Times since 1970 in UTC, or durations, rounded down. It may be a view."""
    if times.unit == "ns":
        return times.asi8 // 1000
    return times.as_unit("us").asi8


def as_datetimes(
    instants: IntArray, zone: datetime.tzinfo | None, unit: str = "us"
) -> pd.DatetimeIndex:
    """Ticks since 1970 in UTC as the datetimes of `zone`."""
    times = pd.DatetimeIndex(instants.view(f"M8[{unit}]"), copy=False)
    return times if zone is None else times.tz_localize("UTC").tz_convert(zone)


def kind_of(column: Column) -> Kind:
    if isinstance(column, np.ndarray):
        return "number"
    return "datetime" if isinstance(column, pd.DatetimeIndex) else "duration"


def _to_floats(column: Column, axis: Axis) -> FloatArray:
    if isinstance(column, np.ndarray):
        return column
    # Whole seconds and their fraction apart, so that every unit gives the same bits.
    per_second = _TICKS_PER_SECOND[column.unit]
    seconds, ticks = np.divmod(column.asi8, per_second)
    return ((seconds - axis["origin"]) + ticks / per_second) / SECONDS_PER_DAY


def _end_on_axis(value: Any, open_end: float, axis: Axis, name: str) -> float:
    if value is None:
        return open_end
    if isinstance(value, float) and np.isinf(value):
        return float(value)
    if axis["kind"] == "duration" and isinstance(value, int | float) and value == 0:
        return 0.0
    return float(on_axis([value], axis, name, allow_infinite=True)[0])


def parse_text(X: Data, kind: Kind, name: str) -> Data:
    items = [X] if isinstance(X, str) else X
    if not isinstance(items, list | tuple):
        return X
    parse = _parse_time if kind == "datetime" else _parse_duration
    try:
        return [parse(item) if isinstance(item, str) else item for item in items]
    except ValueError as error:
        example = "'2024-03-31 09:00'" if kind == "datetime" else "'10D' or '30min'"
        raise ValueError(
            f"{name} has text that is not a {kind} ({error}). Write it like {example}."
        ) from error


def _parse_time(text: str) -> pd.Timestamp:
    # Other spellings leave open which is the day and which the month.
    if not text.strip()[:4].isdigit():
        raise ValueError(f"{text!r} does not start with the year")
    return pd.Timestamp(text)


def _parse_duration(text: str) -> pd.Timedelta:
    # pandas would read a bare "10" as nanoseconds.
    if text.strip().replace(".", "").isdigit():
        raise ValueError(f"{text!r} has no unit")
    return pd.Timedelta(text)


def _in_zone(
    times: pd.DatetimeIndex, zone: datetime.tzinfo | None, name: str
) -> pd.DatetimeIndex:
    if times.tz is not None and zone is None:
        raise ValueError(
            f"{name} has a time zone ({times.tz}), but the data have none. Give both "
            "a zone with tz_localize, or neither."
        )
    if times.tz is not None or zone is None:
        return times
    zoned = times.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if zoned.hasnans:
        raise ValueError(
            f"{name} has the clock time {times[zoned.isna()][0]}, which {zone} skips "
            "or repeats. Give it with its UTC offset."
        )
    return zoned
