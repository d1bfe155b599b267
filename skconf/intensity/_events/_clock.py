"""Place instants within the period, and give positions back in the user's terms.

An *instant* is a float for numbers, and whole microseconds for times and durations.
A *reading* is what the clock of the period shows then, counted from the start of some
period. A *position* is the part of the reading since the start of its own period.
"""

import datetime
from typing import Any, NamedTuple, TypeAlias, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skconf._typing import FloatArray, IntArray
from skconf._validation import Kind, as_datetimes
from skconf.intensity._events._calendar import wall_time, with_equal_years

Instants: TypeAlias = NDArray[Any]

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


class Events(NamedTuple):
    """Instants and their counts, all above 0. Unsorted: sorting would double a fit."""

    times: Instants
    counts: IntArray


class Watch(NamedTuple):
    """When events were being recorded. An end that is left open is None."""

    start: Any = None
    end: Any = None
    # Rows (start, end) between the stretches, if `time_range` listed stretches.
    gaps: Instants | None = None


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


def rounding_error(instants: Any, clock: Clock) -> Any:
    """How far floating point may have moved the position of each instant."""
    if clock["kind"] != "number":
        return np.float64(0)
    return 2 * _EPS * (np.abs(instants) + abs(clock["origin"]) + clock["length"])


def is_inside(points: FloatArray, clock: Clock) -> Any:
    """Whether positions are in the period, or with no period in the time range."""
    slack = 2 * rounding_error(abs(clock["origin"]) + clock["length"], clock)
    return (points >= 0) & (points <= clock["length"] + slack + 2 * clock["slack"])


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
