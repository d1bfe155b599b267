"""Read events, queries and options as instants, and place them within the period.

An *instant* is a float for numbers, and whole microseconds for times and durations.
A *reading* is what the clock of the period shows then, counted from the start of some
period. A *position* is the part of the reading since the start of its own period.
"""

import datetime
import re
from typing import Any, TypeAlias, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skconf._typing import Data, FloatArray
from skconf._validation import (
    Axis,
    Kind,
    as_column,
    as_datetimes,
    column_on_axis,
    kind_of,
    length_on_axis,
    microseconds,
    parse_text,
    range_on_axis,
)
from skconf.intensity._calendar import (
    DAY,
    FIRST_MONDAY,
    WEEK,
    wall_time,
    with_equal_years,
)

Instants: TypeAlias = NDArray[Any]

CALENDAR_PERIODS = {"day": DAY, "week": WEEK, "year": 365 * DAY}
SHORTEST_TIME = 1000
_EPS = float(np.finfo(float).eps)


class Clock(TypedDict):
    """How instants map to positions. A plain dict, so that pickles last."""

    kind: Kind
    zone: datetime.tzinfo | None
    calendar: str | None
    periodic: bool
    # With no period, these two are the start and the length of the time range.
    origin: float
    length: float
    # How far below its tick a rounded number may lie, as 0.7 does in float32.
    slack: float


def read_events(X: Data, period: Any, leap_day: bool) -> tuple[Instants, Clock]:
    """The events in ascending order, and the clock that `period` asks for."""
    column = as_column(X)
    events = np.sort(_as_instants(column))
    clock = Clock(
        kind=kind_of(column),
        zone=getattr(column, "tz", None),
        calendar=None,
        periodic=period is not None,
        origin=0,
        length=0,
        slack=0.0,
    )
    if isinstance(period, str) and period in CALENDAR_PERIODS:
        _set_calendar(clock, period, leap_day)
    elif period is not None:
        clock["length"] = _read_period(period, clock)
        if rounding_error(events[[0, -1]], clock).max() > clock["length"] / 50:
            raise ValueError(
                f"period={period!r} is too fine for numbers as large as those in X. "
                "Check its unit."
            )
        if clock["kind"] == "datetime":
            utc_offset = int(wall_time(events[:1], clock["zone"])[0] - events[0])
            clock["origin"] = FIRST_MONDAY - utc_offset
    return events, clock


def _set_calendar(clock: Clock, period: str, leap_day: bool) -> None:
    if clock["kind"] != "datetime":
        days = {"day": 1, "week": 7, "year": 365.25}[period]
        example = days if clock["kind"] == "number" else f"'{days}D'"
        raise ValueError(
            f"period={period!r} follows the calendar, but X holds {clock['kind']}s. "
            f"Pass timestamps, or the length of the period: period={example} if X is "
            "elapsed days."
        )
    clock["calendar"] = period
    clock["length"] = CALENDAR_PERIODS[period] + DAY * (leap_day and period == "year")
    clock["origin"] = 0 if period == "year" else FIRST_MONDAY


def _read_period(period: Any, clock: Clock) -> float:
    if isinstance(period, str) and not any(map(str.isdigit, period)):
        raise ValueError(
            f"period={period!r} is not known. Pass 'day', 'week', 'year', a duration "
            "such as '12h', or a number."
        )
    length = read_length(period, clock, "period")
    if clock["kind"] == "number":
        return length
    if length < SHORTEST_TIME or abs(length - round(length)) > 1e-9 * length:
        raise ValueError(
            f"period={period!r} is too fine: times are read to the microsecond. Pass "
            "X and period as plain numbers."
        )
    return round(length)


def read_length(value: Any, clock: Clock, name: str, allow_zero: bool = False) -> float:
    """A length, in the unit of instants."""
    length = length_on_axis(value, _axis(clock), name)
    if length < 0 or (length == 0 and not allow_zero):
        raise ValueError(f"{name}={value!r} is not positive. Pass a length above 0.")
    return length if clock["kind"] == "number" else round(length * DAY, 3)


def read_range(time_range: Any, clock: Clock) -> tuple[Any, Any]:
    """The two ends as instants. An end that is left open is None."""
    if time_range is None:
        return None, None
    on_axis = range_on_axis(time_range, _axis(clock), "time_range")
    start, end = (
        None if np.isinf(days) else _read_end(value, days, clock)
        for value, days in zip(time_range, on_axis, strict=True)
    )
    return start, end


def _read_end(value: Any, on_axis: float, clock: Clock) -> float:
    if clock["kind"] == "duration" and on_axis == 0:
        return 0
    return read_instants([value], clock, "time_range")[0].item()


def read_instants(X: Data, clock: Clock, name: str = "X") -> Instants:
    """Values of the same kind as the fitted events, in their own order."""
    return _as_instants(column_on_axis(X, _axis(clock), name))


def _as_instants(column: Any) -> Instants:
    return column if isinstance(column, np.ndarray) else microseconds(column)


def read_positions(X: Data, clock: Clock) -> FloatArray:
    """Queries as positions. A duration or a time of day is a position already."""
    if clock["kind"] == "datetime" and clock["periodic"]:
        if clock["calendar"] == "day":
            X = _times_of_day_as_durations(X)
        X = as_column(parse_text(X, "datetime", "X"))
        if isinstance(X, pd.TimedeltaIndex):
            return (microseconds(X) % clock["length"]).astype(float)
    return positions(read_instants(X, clock), clock)


def _times_of_day_as_durations(X: Data) -> Data:
    def convert(item: Any) -> Any:
        if isinstance(item, str) and re.fullmatch(r"\d?\d:\d\d(:\d\d)?", item):
            return pd.Timedelta(item + ":00" * (item.count(":") == 1))
        if isinstance(item, datetime.time) and item.tzinfo is None:
            return pd.Timedelta(item.isoformat())
        return item

    items = [X] if isinstance(X, str | datetime.time) else X
    return list(map(convert, items)) if isinstance(items, list | tuple) else X


def readings(instants: Instants, clock: Clock) -> Instants:
    if clock["calendar"] is not None:
        instants = wall_time(instants, clock["zone"])
    if clock["calendar"] == "year":
        instants = with_equal_years(instants, int(clock["length"]))
    return instants - clock["origin"]


def fold(instants: Instants, clock: Clock) -> tuple[Instants, FloatArray]:
    """The number of the period that each instant is in, and its position there."""
    shown, length = readings(instants, clock), clock["length"]
    if clock["kind"] != "number":
        turns = shown // length if clock["periodic"] else np.zeros_like(shown)
        return turns, (shown - turns * length).astype(float)
    # 0.3 is stored as a little less, but belongs to the cell that starts at 0.3.
    nudge = rounding_error(instants, clock) + clock["slack"]
    if not clock["periodic"]:
        return np.zeros_like(shown), shown + nudge
    turns, rest = np.divmod(shown, length)
    rest += nudge
    wraps = rest >= length
    rest[wraps] = 0
    return turns + wraps, rest


def positions(instants: Instants, clock: Clock) -> FloatArray:
    return fold(instants, clock)[1]


def rounding_error(instants: Any, clock: Clock) -> Any:
    """How far floating point may have moved the position of each instant."""
    if clock["kind"] != "number":
        return np.float64(0)
    return 2 * _EPS * (np.abs(instants) + abs(clock["origin"]) + clock["length"])


def as_user_instants(instants: Any, clock: Clock) -> Any:
    """Instants as numbers, datetimes or durations, whichever the events were."""
    if clock["kind"] == "datetime":
        return as_datetimes(np.asarray(instants, dtype=np.int64), clock["zone"])
    return as_user_lengths(instants, clock)


def as_user_lengths(lengths: Any, clock: Clock) -> Any:
    if clock["kind"] == "number":
        return np.array(lengths, dtype=float)
    return pd.TimedeltaIndex(np.rint(lengths).astype(np.int64).view("m8[us]"))


def as_user_positions(points: FloatArray, clock: Clock) -> Any:
    """Positions as the time since the period began or, with no period, as instants."""
    if clock["periodic"]:
        return as_user_lengths(points, clock)
    if clock["kind"] != "number":
        return as_user_instants(np.rint(points).astype(int) + clock["origin"], clock)
    return points + clock["origin"]


def _axis(clock: Clock) -> Axis:
    return Axis(kind=clock["kind"], origin=0, zone=clock["zone"])
