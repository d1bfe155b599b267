"""The dates of a record, and how many observations it holds in a year."""

import math
from typing import Any

import numpy as np
import pandas as pd

from skconf._recording import covered_stretches, merge_stretches, time_within
from skconf._typing import Data, FloatArray, IntArray
from skconf._validation import as_times, read_axis

DAYS_PER_YEAR = 365.2425
_ATTRIBUTE = "skconf_sampling"
# Pauses of up to a week, or of so many usual gaps, are part of a record's rhythm:
# nights, weekends, holidays, or days on which nothing happened.
_LONGEST_PAUSE = 20


def dates_of(X: Data) -> pd.DatetimeIndex | None:
    """The dates that label X's rows, if any do."""
    return next((d for d in map(_as_dates, _labels_of(X)) if d is not None), None)


def whole_years_of(X: Data) -> IntArray | None:
    """The years that label X's rows, as numbers or text such as 1927, if any do."""
    for labels in _labels_of(X):
        # The first label spares a long index of other things the conversion.
        if labels.dtype.kind in "iufO" and str(labels[0])[:4].isdigit():
            years = np.asarray(pd.to_numeric(labels, errors="coerce"), dtype=float)
            if np.all((years >= 1000) & (years < 2200) & (years % 1 == 0)):
                return years.astype(np.int64)
    return None


def _labels_of(X: Data) -> list[pd.Index]:
    """Each level of a pandas index, or each xarray coordinate along the rows."""
    if hasattr(X, "coords") and X.ndim > 0:
        return [c.to_index() for c in X.coords.values() if c.dims == X.dims[:1]]
    if isinstance(index := getattr(X, "index", None), pd.Index):
        return [index.get_level_values(level) for level in range(index.nlevels)]
    return []


def _as_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.dtype.kind == "M":
        return pd.DatetimeIndex(index)
    # Python's own dates, as grouping by `.dt.date` leaves them.
    if index.inferred_type in ("date", "datetime"):
        return pd.to_datetime(index, utc=getattr(index[0], "tzinfo", None) is not None)
    if index.inferred_type == "string":
        try:
            return as_times(index)
        except ValueError:
            return None
    return None


def yearly_rate(X: Data, dates: pd.DatetimeIndex, counts: IntArray) -> float:
    """Observations a year, for `counts` at `dates`; NaN if it cannot be told."""
    n, stated = int(counts.sum()), X.attrs.get(_ATTRIBUTE)
    # pandas hands attrs on to subsets, for which they no longer hold.
    if stated is not None and stated["count"] == n:
        return float(stated["per_year"])
    if dates.hasnans or dates.min() == dates.max():
        return math.nan
    if (years := years_of(dates.unique())) is not None:
        return n / len(years)
    days = np.unique(read_axis(dates)[0])
    if keeps_schedule(days):
        return n / record_years(days)
    # Among events, a quiet season looks like an outage. Only a longer gap is one.
    gaps = np.diff(days)
    usual = gaps[gaps <= max(_LONGEST_PAUSE * np.median(gaps), DAYS_PER_YEAR)].mean()
    return float(n * DAYS_PER_YEAR / (len(days) * usual))


def state_rate(series: pd.Series, per_year: float) -> pd.Series:
    """Note on `series` a rate that its own dates would give only roughly."""
    series.attrs = {_ATTRIBUTE: {"per_year": per_year, "count": len(series)}}
    return series


def keeps_schedule(days: FloatArray) -> bool:
    """Whether most gaps between sorted, distinct times repeat the gap before."""
    gaps = np.diff(days)
    repeats = np.count_nonzero(np.abs(gaps[1:] / gaps[:-1] - 1) < 0.11)
    return bool(2 * repeats >= len(gaps) - 1)


def between_outages(days: FloatArray) -> FloatArray:
    """The stretches that readings at sorted, distinct times cover, pauses included."""
    gaps = np.diff(days)
    # Irregular times can come in bursts, whose median gap says nothing of the pauses.
    usual = np.median(gaps) if keeps_schedule(days) else gaps.mean()
    slack = np.array([0, max(7.0, _LONGEST_PAUSE * usual)])
    # Stretch every end by the longest pause, join what then meets, and take it back.
    return merge_stretches(covered_stretches(days) + slack) - slack


def record_years(days: FloatArray) -> float:
    """The years that readings at sorted, distinct times cover, less their outages.

    A season that is never watched is no outage: ten summers count as ten years.
    """
    stretches = between_outages(days)
    watched = float(np.diff(stretches).sum())
    if days[-1] - days[0] < DAYS_PER_YEAR:
        return watched / DAYS_PER_YEAR
    return watched / _days_ever_watched(stretches)


def _days_ever_watched(stretches: FloatArray) -> float:
    """How much of the calendar year is watched in at least one year."""
    starts = stretches[:, :1] % DAYS_PER_YEAR
    folded = np.hstack([starts, starts + np.diff(stretches)])
    union = merge_stretches(np.vstack([folded, folded - DAYS_PER_YEAR]))
    return float(time_within(union, np.array([0, DAYS_PER_YEAR]))[0])


def years_of(dates: pd.DatetimeIndex) -> Any:
    """Each date's year if there is one date a year, perhaps with gaps; else None.

    The years may start in any month, as water years do.
    """
    if len(dates) < 2 or len(dates) > dates.max().year - dates.min().year + 2:
        return None
    months = 12 * dates.year.to_numpy() + dates.month.to_numpy() - 1
    for start in range(12):
        steps = np.diff(np.sort(years := (months - start) // 12))
        if steps.min() == 1 and np.median(steps) == 1:
            return years
    return None
