"""Keep the level where times are rounded, as dates are.

Whether they were cut down, rounded up or to the nearest is unknown, and so is whether
`time_range` ends at the start of the last day or at its end. Nothing here depends on
either.
"""

import math
from typing import NamedTuple

import numpy as np

from skconf._recording import find_step, name_values, read_recording, tally
from skconf._report import warn
from skconf._typing import FloatArray, IntArray
from skconf._validation import from_axis
from skconf.exceptions import RecordingWarning
from skconf.poisson._period import Period, interval_counts

# Fewer distinct times than this can lie on a grid by chance.
_FEWEST_TIMES = 6
# In standard deviations of the statistic. It takes a level of 5% to about 5.1%.
_HARMLESS_RISE = 0.01
# In sparser times, rounding hides more of the largest gap than it adds to it.
_HARMLESS_EVENTS_PER_STEP = 0.25
# The share of a step that is put down to floating-point error.
_SLACK = 1e-4
_MONTH = 365.25 / 12


class RoundedCounts(NamedTuple):
    """The law of the interval counts of rounded times."""

    step: float
    # By interval, the events within a step of the period's ends. An unknown part of
    # their step was watched, so the test is conditional on them.
    fixed: IntArray
    # By interval, the chance that any other event falls there.
    shares: FloatArray


def step_for_times(period: Period) -> float:
    """The rounding step, or 0 if it cannot make the times look uneven."""
    step = _grid_step(period)
    matters = period.n_tested * step / period.length > _HARMLESS_EVENTS_PER_STEP
    return step if matters and _is_credible(period, step) else 0.0


def rounded_counts(period: Period, n_intervals: int) -> RoundedCounts | None:
    """None, unless the intervals hold unequal enough numbers of possible times."""
    if not (step := _grid_step(period)):
        return None
    grid, numbers = _number_the_grid(period, step)
    edges = np.linspace(period.start, period.end, n_intervals + 1)
    edges = np.interp(edges, grid, numbers)
    first_points = np.ceil(edges - _SLACK)

    def shares(first_points: FloatArray) -> FloatArray:
        watched = np.diff(np.interp(first_points, numbers, grid))
        return watched / watched.sum()

    is_harmless = _rise(period, shares(first_points)) <= _HARMLESS_RISE
    if is_harmless or not _is_credible(period, step):
        return None
    if step > 1.1 * period.length / n_intervals:
        warn(
            f"The times are rounded to steps of {_length(period, step)}, longer than "
            "the intervals, so clustering within a step cannot be seen. Choose an "
            "interval of at least one step.",
            RecordingWarning,
        )
    first, last = math.ceil(edges[0] + 1 - _SLACK), math.floor(edges[-1] - 1 + _SLACK)
    points = np.interp(period.times, grid, numbers)
    at_ends = period.tested_counts * ((points < first) | (points > last))
    fixed = interval_counts(period._replace(tested_counts=at_ends), n_intervals)
    return RoundedCounts(step, fixed, shares(np.clip(first_points, first, last + 1)))


def _number_the_grid(period: Period, step: float) -> tuple[FloatArray, FloatArray]:
    """Points of the grid, out past the period's ends, and their numbers along it."""
    seen = np.unique(period.times)
    if period.axis["kind"] == "datetime" and step >= 28:
        seen = _fill_calendar(seen, period, step)
    n_steps = np.maximum(np.rint(np.diff(seen) / step), 1)
    beyond = math.ceil(period.length / step) + 2
    grid = np.r_[seen[0] - beyond * step, seen, seen[-1] + beyond * step]
    return grid, np.cumsum(np.r_[0, beyond, n_steps, beyond])


def _fill_calendar(seen: FloatArray, period: Period, step: float) -> FloatArray:
    """Add the months or years that hold no event, since they are unevenly spaced."""
    clock = from_axis(seen, period.axis).tz_localize(None).to_numpy()
    months = clock.astype("M8[M]")
    if np.ptp(clock - months) > np.timedelta64(0, "s"):
        return seen
    stride = round(step / _MONTH)
    absent = np.setdiff1d(
        np.arange(months[0], months[-1], np.timedelta64(stride, "M")), months
    )
    days = (absent.astype("M8[D]") - months[0]) / np.timedelta64(1, "D")
    return np.union1d(seen, seen[0] + days)


def _rise(period: Period, shares: FloatArray) -> float:
    """What rounding adds to the conditional chi-square, in standard deviations."""
    n, n_intervals = period.n_tested, len(shares)
    at_end = float(period.tested_counts[period.times == period.end].sum())
    rise = n * np.sum((shares - 1 / n_intervals) ** 2)
    rise += at_end * (at_end - 1) / n
    return float(rise * math.sqrt(n_intervals / 2))


def _grid_step(period: Period) -> float:
    """The step of the grid that tied times lie on, or 0."""
    sample = tally(period.times, period.counts)
    gaps = np.diff(sample.values)
    # Times that differ by floating-point error alone show no step.
    if np.all(gaps <= 2 * np.spacing(np.abs(sample.values).max())):
        return 0.0
    if (step := find_step(sample)) or sample.counts.max() == 1:
        return step
    # Simultaneous events off any grid are evidence of clustering, not of rounding,
    # unless some times are heaped, or all are spaced far more evenly than by chance.
    recording = read_recording(sample)
    is_even = len(gaps) >= 20 and np.quantile(gaps, 0.1) > 0.45 * np.median(gaps)
    ties = sample.select(sample.counts > 1) if is_even else recording.heaps
    if len(ties.values):
        warn(
            f"X repeats {name_values(ties, period.axis)}, on no regular grid. They are "
            "taken as simultaneous events. If they come from rounding in another unit "
            "or from mixed precision, the test rejects a Poisson process too often: "
            "round all times to the coarsest step, in the unit it was made in.",
            RecordingWarning,
        )
    return 0.0


def _is_credible(period: Period, step: float) -> bool:
    if (n_times := len(np.unique(period.times))) < _FEWEST_TIMES:
        warn(
            f"The events have only {n_times} distinct times, which are taken as exact. "
            f"If they are rounded to steps of {_length(period, step)}, this test "
            "rejects a Poisson process too often: add uniform noise over one step.",
            RecordingWarning,
        )
    return n_times >= _FEWEST_TIMES


def _length(period: Period, step: float) -> str:
    return f"{step:g}" if period.axis["kind"] == "number" else f"{step:g} days"
