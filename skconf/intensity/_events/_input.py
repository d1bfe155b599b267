"""Read events, queries and options as instants."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from skconf._recording import merge_stretches, read_counts, read_step
from skconf._typing import Data, FloatArray
from skconf._validation import (
    Axis,
    as_column,
    column_on_axis,
    kind_of,
    length_on_axis,
    microseconds,
    parse_text,
    refuse,
)
from skconf.intensity._events._calendar import DAY, FIRST_MONDAY, WEEK, wall_time
from skconf.intensity._events._clock import (
    SHORTEST_TIME,
    Clock,
    Events,
    Instants,
    Watch,
    as_user_instants,
    as_user_lengths,
    fold,
    rounding_error,
)

_LEAST_BANDWIDTH = 1e-5
CALENDAR_PERIODS = {"day": DAY, "week": WEEK, "year": 365 * DAY}


def read_clock(column: Any, period: Any, n_bins: int) -> Clock:
    """The clock that `period` asks for, for events that `as_column` has read."""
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
        _set_calendar(clock, period, n_bins > 0 and n_bins % 366 == 0)
    elif period is not None:
        clock["length"] = _read_period(period, clock)
        events = _as_instants(column)
        if rounding_error(np.abs(events).max(), clock) > clock["length"] / 50:
            raise ValueError(
                f"period={period!r} is too fine for numbers as large as those in X. "
                "Check its unit."
            )
        if clock["kind"] == "datetime":
            first = events.min(keepdims=True)
            utc_offset = int(wall_time(first, clock["zone"])[0] - first[0])
            clock["origin"] = FIRST_MONDAY - utc_offset
    return clock


def _set_calendar(clock: Clock, period: str, leap_day: bool) -> None:
    # Times of day are read as durations since midnight.
    if clock["kind"] != "datetime" and (clock["kind"], period) != ("duration", "day"):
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


def read_length(value: Any, clock: Clock, name: str) -> float:
    """A length, in the unit of instants."""
    if (length := length_on_axis(value, _axis(clock), name)) <= 0:
        raise ValueError(f"{name}={value!r} is not positive. Pass a length above 0.")
    return length if clock["kind"] == "number" else round(length * DAY, 3)


def read_resolution(resolution: Any, clock: Clock) -> float | None:
    """The rounding step in the unit of instants, or None if it is to be found."""
    if not (step := read_step(resolution, _axis(clock))):
        return step
    step = read_length(resolution, clock, "resolution")
    if clock["periodic"] and step > clock["length"]:
        raise ValueError(
            f"resolution={resolution!r} is longer than the period. Pass the step "
            "that the times were rounded to, or a longer period."
        )
    return step


def read_bandwidth(bandwidth: Any, clock: Clock) -> float | None:
    """The bandwidth as a share of the period, or None for "cv"."""
    if isinstance(bandwidth, str) and bandwidth == "cv":
        return None
    share = read_length(bandwidth, clock, "bandwidth") / clock["length"]
    if not _LEAST_BANDWIDTH <= share <= 1:
        problem = "longer than" if share > 1 else f"under {_LEAST_BANDWIDTH:g} of"
        raise ValueError(
            f"bandwidth={bandwidth!r} is {problem} the "
            f"{'period' if clock['periodic'] else 'time range'} "
            f"({as_user_lengths([clock['length']], clock)[0]}). Pass a "
            f"{'shorter' if share > 1 else 'longer'} one, or 'cv'."
        )
    return share


def read_watch(time_range: Any, clock: Clock) -> Watch:
    """Read one pair (start, end), or a list of them in any order."""
    if time_range is None:
        return Watch()
    pairs = np.asarray(time_range, dtype=object)
    if isinstance(time_range, np.ndarray) and time_range.dtype.kind in "mM":
        pairs = time_range
    is_list = pairs.ndim == 2 and pairs.shape[1] == 2 and len(pairs) > 0
    if not is_list and pairs.shape != (2,):
        raise ValueError(
            "time_range must be a pair (start, end), or a list of such pairs, but is "
            f"{time_range!r}."
        )
    far = np.inf if clock["kind"] == "number" else 2**62
    ends = _read_ends(list(pairs.ravel()) if is_list else list(time_range), far, clock)
    for start, end in pairs.reshape(-1, 2)[ends[:, 0] > ends[:, 1]]:
        raise ValueError(
            f"time_range ends before it starts: ({start}, {end}). Pass it as "
            "(start, end)."
        )
    if len(merged := merge_stretches(ends)):
        ends = merged
    start, end = (None if abs(x) == far else x.item() for x in ends.ravel()[[0, -1]])
    return Watch(start, end, merged.ravel()[1:-1].reshape(-1, 2) if is_list else None)


def _read_ends(values: list[Any], far: float, clock: Clock) -> Instants:
    """Rows (start, end) as instants, with -`far` or `far` for an open end."""
    if clock["kind"] != "number":
        values = parse_text(values, clock["kind"], "time_range")
    ends = np.resize([-far, far], len(values))
    # Read by zone, since one column cannot hold several.
    by_zone: dict[str, list[int]] = {}
    for place, value in enumerate(values):
        if isinstance(value, float) and np.isinf(value):
            ends[place] = far if value > 0 else -far
        elif clock["kind"] == "duration" and type(value) in (int, float) and not value:
            ends[place] = 0
        elif value is not None:
            by_zone.setdefault(str(getattr(value, "tzinfo", None)), []).append(place)
    for places in by_zone.values():
        ends[places] = read_instants([values[i] for i in places], clock, "time_range")
    return ends.reshape(-1, 2)


def read_events(X: Data, sample_weight: Data, clock: Clock, watch: Watch) -> Events:
    """The rows that hold events. All of those must have been watched."""
    instants = read_instants(X, clock)
    counts = read_counts(sample_weight, instants)
    is_outside = np.zeros(len(instants), dtype=bool)
    if watch.start is not None:
        is_outside |= instants < watch.start
    if watch.end is not None:
        is_outside |= instants > watch.end
    if watch.gaps is not None:
        starts, ends = watch.gaps.T
        is_outside |= starts.searchsorted(instants) > ends.searchsorted(
            instants, "right"
        )
    if (is_outside := is_outside & (counts > 0)).any():
        shown = as_user_instants(instants, clock)
        remedy = "Widen time_range, or drop those events."
        refuse(is_outside, shown, "X", "outside time_range", remedy)
    if counts.all():
        return Events(instants.copy(), counts)
    return Events(instants[counts > 0], counts[counts > 0])


def read_instants(X: Data, clock: Clock, name: str = "X") -> Instants:
    """Values of the same kind as the fitted events, in their own order."""
    return _as_instants(column_on_axis(X, _axis(clock), name))


def _as_instants(column: Any) -> Instants:
    return column if isinstance(column, np.ndarray) else microseconds(column)


def read_positions(X: Data, clock: Clock) -> FloatArray:
    """Queries as positions. A duration or a time of day is a position already."""
    if clock["calendar"] == "day":
        X = _times_of_day_as_durations(X)
    if clock["kind"] == "datetime" and clock["periodic"]:
        X = as_column(parse_text(X, "datetime", "X"))
        if isinstance(X, pd.TimedeltaIndex):
            return (microseconds(X) % clock["length"]).astype(float)
    return fold(read_instants(X, clock), clock)[1]


def _times_of_day_as_durations(X: Data) -> Data:
    def convert(item: Any) -> Any:
        if isinstance(item, str) and re.fullmatch(r"\d?\d:\d\d(:\d\d)?", item):
            return pd.Timedelta(item + ":00" * (item.count(":") == 1))
        if isinstance(item, datetime.time) and item.tzinfo is None:
            return pd.Timedelta(item.isoformat())
        return item

    items = [X] if isinstance(X, str | datetime.time) else X
    return list(map(convert, items)) if isinstance(items, list | tuple) else X


def _axis(clock: Clock) -> Axis:
    return Axis(kind=clock["kind"], origin=0, zone=clock["zone"])
