"""Merge the cells of a set into intervals, and name them."""

import numpy as np
import pandas as pd

from skconf._typing import BoolArray, FloatArray
from skconf.intensity._events._calendar import DAY, SECOND, WEEK
from skconf.intensity._events._clock import Clock, as_user_positions


def merge_cells(kept: BoolArray, edges: FloatArray, periodic: bool) -> FloatArray:
    """Rows (start, end). One that runs into the next period ends past this one."""
    changes = np.flatnonzero(np.diff(kept, prepend=False, append=False))
    intervals = edges[changes].reshape(-1, 2)
    if periodic and kept[0] and kept[-1] and len(intervals) > 1:
        intervals[-1, 1] += intervals[0, 1]
        return intervals[1:]
    return intervals


def clock_face(clock: Clock) -> str | None:
    """Whether positions read as times of a "day", a "week" or a "year"."""
    if clock["kind"] != "datetime" or not clock["periodic"]:
        return clock["calendar"]
    faces: dict[float, str] = {DAY: "day", WEEK: "week"}
    return clock["calendar"] or faces.get(clock["length"])


def interval_labels(intervals: FloatArray, clock: Clock) -> list[str]:
    """Text such as "23:00 to 01:00", "Thu to Fri" or "Jun 01 to Aug 31"."""
    face = clock_face(clock)
    if face is None:
        ends = as_user_positions(intervals.ravel(), clock)
        if clock["kind"] == "number":
            digits = np.log10(np.abs(ends).max() / clock["length"])
            names = [f"{end:.{5 + max(int(digits), 0)}g}" for end in ends]
        else:
            long = clock["length"] > 3600 * SECOND
            names = [str(_to_the_second(end) if long else end) for end in ends]
        return [f"{a} to {b}" for a, b in zip(names[::2], names[1::2], strict=True)]

    # Both years start on a Monday.
    new_year = pd.Timestamp("2024" if clock["length"] == 366 * DAY else "2018")
    pattern = {"day": "", "week": "%a", "year": "%b %d"}[face]
    whole_days = face != "day" and not np.any(intervals % DAY)
    if not whole_days:
        pattern += " %H:%M:%S" if np.any(intervals % (60 * SECOND)) else " %H:%M"

    def name(position: float) -> str:
        time = new_year + pd.Timedelta(microseconds=position % clock["length"])
        return time.strftime(pattern.strip())

    labels = []
    for start, end in intervals:
        first, last = name(start), name(end - DAY * whole_days)
        if end - start == clock["length"]:
            labels.append(f"the whole {face}")
        else:
            labels.append(first if first == last else f"{first} to {last}")
    return labels


def _to_the_second(time: pd.Timestamp | pd.Timedelta) -> pd.Timestamp | pd.Timedelta:
    # `floor` fails on a clock time that daylight saving repeats.
    extra = time.microsecond if isinstance(time, pd.Timestamp) else time.microseconds
    return time - pd.Timedelta(microseconds=extra)
