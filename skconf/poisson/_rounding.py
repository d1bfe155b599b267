"""Warn where times are rounded so coarsely that rounding alone could reject."""

import math
import warnings

import numpy as np

from skconf.exceptions import ApproximationWarning
from skconf.poisson._period import Period

# Each threshold is about where a test at 5% would reject 5.5% of Poisson catalogs.
_COUNT_SHIFT, _TIME_SHIFT = 0.05, 0.02


def warn_if_rounding_shifts_counts(period: Period, n_intervals: int) -> None:
    """Intervals that hold unequal numbers of possible times look overdispersed."""
    if not (step := _grid_step(period)):
        return
    times = period.times[period.tested]
    steps = period.length / n_intervals / step
    # The rise in the conditional chi-square, then its standard deviation.
    rise = len(times) * (steps % 1) * (1 - steps % 1) / steps**2
    at_end = np.count_nonzero(times == period.end)
    rise += at_end * (at_end - 1) * n_intervals / len(times)
    if rise > _COUNT_SHIFT * math.sqrt(2 * n_intervals):
        remedy = (
            "Choose an interval of whole steps and a time_range of whole intervals "
            "that ends after the last step, or add"
        )
        _warn(period, step, remedy)


def warn_if_rounding_shifts_times(period: Period) -> None:
    """Rounding moves the empirical distribution function by up to one step."""
    share = _grid_step(period) / period.length
    # It also hides the excursions within a step, which lowers both sides a little.
    rise = math.sqrt(period.tested.sum()) * share - 1.16 * math.sqrt(share)
    if rise > _TIME_SHIFT:
        _warn(period, share * period.length, "Add")


def _grid_step(period: Period) -> float:
    """The step of the grid that tied times lie on, or 0."""
    distinct, repeats = np.unique(period.times, return_counts=True)
    n_tied = np.count_nonzero(repeats > 1)
    if n_tied == 0 or len(distinct) == 1:
        return 0.0
    # On a grid, about as many neighbours are one step apart as times are tied.
    gaps = np.sort(np.diff(distinct))
    step = float(gaps[n_tied // 4])
    # Simultaneous events off any grid are evidence of clustering, not of rounding.
    on_grid = np.abs(gaps / step - np.maximum(np.rint(gaps / step), 1)) < 0.1
    return step if on_grid.mean() > 0.9 else 0.0


def _warn(period: Period, step: float, remedy: str) -> None:
    unit = "" if period.axis["kind"] == "number" else " days"
    warnings.warn(
        f"The times are rounded to steps of {step:g}{unit}, which is coarse enough to "
        f"make this test reject a Poisson process too often. {remedy} uniform noise "
        "that spreads each time over the step it stands for.",
        ApproximationWarning,
        stacklevel=4,
    )
