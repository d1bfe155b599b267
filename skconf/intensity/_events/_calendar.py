"""Local clocks, leap days, and the instants at which either makes time jump.

All times are whole microseconds, so that 09:00:00 never rounds into the hour before.
"""

import datetime
from collections.abc import Callable

import numpy as np

from skconf._typing import IntArray
from skconf._validation import as_datetimes

SECOND = 10**6
HOUR = 3600 * SECOND
DAY = 24 * HOUR
WEEK = 7 * DAY
FIRST_MONDAY = 4 * DAY
MONTH_STARTS = DAY * np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def wall_time(instants: IntArray, zone: datetime.tzinfo | None) -> IntArray:
    """What a clock in `zone` shows at each instant."""
    if zone is None:
        return instants
    return as_datetimes(instants, zone).tz_localize(None).asi8


def with_equal_years(wall: IntArray, year_length: int) -> IntArray:
    """Restate times in a calendar whose years all have 365 days, or all 366.

    In the first, 29 February repeats the 28th. In the second, common years skip it.
    """
    first, last = np.array([wall.min(), wall.max()]).view("M8[us]").astype("M8[Y]")
    years = np.arange(first, last + np.timedelta64(2, "Y"))
    starts = years.astype("M8[us]").view(np.int64)
    surplus = np.diff(starts) - year_length
    year = np.searchsorted(starts, wall, side="right") - 1
    elapsed = wall - starts[year]
    elapsed -= np.where(elapsed >= MONTH_STARTS[2], surplus[year], 0)
    return years.view(np.int64)[year] * year_length + elapsed


def find_jumps(read: Callable[[IntArray], IntArray], start: int, end: int) -> IntArray:
    """The instants in (start, end] at which the clock `read` has just been reset."""
    probes = np.append(np.arange(start, end, DAY), end)[np.newaxis]
    while True:
        offsets = read(probes.ravel()).reshape(probes.shape) - probes
        changes = np.diff(offsets) != 0
        before, after = probes[:, :-1][changes], probes[:, 1:][changes]
        if np.all(after - before == 1):
            return after
        probes = before[:, None] + (after - before)[:, None] * np.arange(257) // 256
