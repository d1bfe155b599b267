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
    if isinstance(index, pd.Index) and index.dtype.kind == "M":
        return pd.DatetimeIndex(index)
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
    # One value a year, perhaps with years missing: the days within do not matter.
    steps = np.diff(np.sort(dates.year))
    if steps.min() == 1 and np.median(steps) == 1:
        return 1.0
    return len(dates) / record_years(dates)


def state_rate(series: pd.Series, per_year: float) -> pd.Series:
    """Note on `series` a rate that its own dates would give only roughly."""
    series.attrs = {_ATTRIBUTE: {"per_year": per_year, "count": len(series)}}
    return series


def record_years(dates: pd.DatetimeIndex) -> float:
    """The length of a record, less any outage of over a year."""
    gaps = np.diff(np.sort(read_axis(dates)[0]))
    longest = max(DAYS_PER_YEAR, 20 * float(np.median(gaps[gaps > 0])))
    return float(len(dates) * gaps[gaps <= longest].mean() / DAYS_PER_YEAR)
