"""Place event times in the observation period, and cut it into equal intervals."""

import math
from typing import Any, NamedTuple

import numpy as np

from skconf._recording import read_counts
from skconf._typing import BoolArray, Data, FloatArray, IntArray
from skconf._validation import (
    Axis,
    from_axis,
    length_on_axis,
    range_on_axis,
    read_axis,
    refuse,
)
from skconf.catalog._events import time_column

MAX_INTERVALS = 10_000_000


class Period(NamedTuple):
    """Event times, in row order, and the period in which they were watched for."""

    times: FloatArray
    # The events at each time, and those of them that are tested. The others mark an
    # end of the period, and are not uniform in it.
    counts: IntArray
    tested_counts: IntArray
    start: float
    end: float
    axis: Axis

    @property
    def tested(self) -> BoolArray:
        return self.tested_counts > 0

    @property
    def n_tested(self) -> int:
        return int(self.tested_counts.sum())

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def fractions(self) -> FloatArray:
        """How far through the period each event lies, from 0 to 1."""
        return (self.times - self.start) / self.length

    @property
    def time_range(self) -> tuple[Any, Any]:
        """The start and end, as the kind of value that the user gave."""
        start, end = from_axis([self.start, self.end], self.axis).tolist()
        return start, end


def read_period(X: Data, time_range: Any, sample_weight: Data = None) -> Period:
    """Read a catalog or bare times. An end that is not given is set by an event.

    Given the first and last events of a Poisson process, those between them are
    independent and uniform, so only those are tested.
    """
    times, axis = read_axis(time_column(X))
    counts = read_counts(sample_weight, times)
    pair = (None, None) if time_range is None else time_range
    start, end = range_on_axis(pair, axis, "time_range")
    if (outside := ((times < start) | (times > end)) & (counts > 0)).any():
        refuse(
            outside,
            from_axis(times, axis),
            "X",
            f"outside time_range={time_range!r}",
            "Select the events in that period first, or widen time_range.",
        )
    times, counts = times[counts > 0], counts[counts > 0]
    tested = counts.copy()
    if math.isinf(start):
        start = float(times.min())
        tested[np.argmin(times)] -= 1
    if math.isinf(end):
        end = float(times.max())
        # Where times are cut to the day, say, all of the last day lies past `end`.
        tested *= times < end
    if not tested.any():
        raise ValueError(
            f"X has no event left to test among its {counts.sum():,} sample(s): where "
            "time_range gives no start or end, the first and last times only mark "
            "the period. Pass time_range=(start, end), or more events."
        )
    if start == end:
        raise ValueError(
            f"time_range={time_range!r} leaves a period of no length. Pass the start "
            "and the end of the observation period."
        )
    return Period(times, counts, tested, start, end, axis)


def number_of_intervals(period: Period, interval: Any) -> int:
    """How many equal intervals, as near as can be to `interval`, fill the period.

    A shorter last interval would look like a lull, and leaving it out would lose
    events, so the remainder is shared among all the intervals.
    """
    length = length_on_axis(interval, period.axis, "interval")
    if not length > 0:
        raise ValueError(f"interval={interval!r} is not positive. Pass a length.")
    # The nudge settles a remainder of exactly one half alike in every unit.
    ratio = period.length / length + 0.5 + 1e-6
    unit = "" if period.axis["kind"] == "number" else " days"
    if ratio < 2:
        raise ValueError(
            f"interval={interval!r} is too long: the period of {period.length:g}{unit} "
            "must hold at least two intervals. Choose a shorter interval."
        )
    if ratio >= MAX_INTERVALS + 1:
        raise ValueError(
            f"interval={interval!r} cuts the period of {period.length:g}{unit} into "
            f"{ratio:,.0f} intervals, past the limit of {MAX_INTERVALS:,}. Choose a "
            "longer interval."
        )
    return int(ratio)


def interval_index(period: Period, n_intervals: int) -> IntArray:
    """The interval of each event. Each holds its start; the last, its end too."""
    # An event on an edge must not slip to the earlier side through rounding error.
    slack = 4 * np.spacing(max(abs(period.start), abs(period.end))) / period.length
    index = ((period.fractions + slack) * n_intervals).astype(np.int64)
    return np.minimum(index, n_intervals - 1)


def interval_counts(period: Period, n_intervals: int) -> IntArray:
    """The number of tested events in each interval."""
    index = interval_index(period, n_intervals)
    return np.bincount(index, period.tested_counts, n_intervals).astype(np.int64)
