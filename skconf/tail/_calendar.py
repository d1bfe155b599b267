"""How many observations a dated series holds in a year."""

import math
from typing import Any

import numpy as np
import pandas as pd

from skconf._typing import Data
from skconf._validation import read_axis

DAYS_PER_YEAR = 365.2425
_ATTRIBUTE = "skconf_sampling"


def dates_of(X: Data) -> pd.DatetimeIndex | None:
    """The dates in a Series' or a frame's index, if it holds any."""
    index = getattr(X, "index", None)
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if not isinstance(index, pd.Index):
        return None
    if index.dtype.kind == "M":
        return pd.DatetimeIndex(index)
    # Python's own dates, as grouping by `.dt.date` leaves them.
    if index.inferred_type in ("date", "datetime"):
        return pd.to_datetime(index, utc=getattr(index[0], "tzinfo", None) is not None)
    return None


def yearly_rate(X: Data, rows: Any = slice(None)) -> float | None:
    """Observations a year in X's `rows`: None if undated, NaN if it cannot be told."""
    if (dates := dates_of(X)) is None:
        return None
    dates = dates[rows]
    stated = X.attrs.get(_ATTRIBUTE)
    # pandas hands attrs on to subsets, for which they no longer hold.
    if stated is not None and stated["count"] == len(dates):
        return float(stated["per_year"])
    if dates.hasnans or dates.min() == dates.max():
        return math.nan
    return 1.0 if _is_yearly(dates) else len(dates) / record_years(dates)


def state_rate(series: pd.Series, per_year: float) -> pd.Series:
    """Note on `series` a rate that its own dates would give only roughly."""
    series.attrs = {_ATTRIBUTE: {"per_year": per_year, "count": len(series)}}
    return series


def record_years(dates: pd.DatetimeIndex) -> float:
    """The length of a record, less any gap of over a year and 20 usual gaps."""
    gaps = np.diff(np.sort(read_axis(dates)[0]))
    longest = max(DAYS_PER_YEAR, 20 * float(np.median(gaps[gaps > 0])))
    return float(len(dates) * gaps[gaps <= longest].mean() / DAYS_PER_YEAR)


def _is_yearly(dates: pd.DatetimeIndex) -> bool:
    """Whether there is one date a year, perhaps with some years missing.

    The years may start in any month, as water years do.
    """
    months = np.sort(12 * dates.year.to_numpy() + dates.month.to_numpy())
    steps = (np.diff((months - start) // 12) for start in range(12))
    return any(step.min() == 1 and np.median(step) == 1 for step in steps)
