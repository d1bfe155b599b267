"""Take roughly independent extremes from a time series."""

from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skconf._recording import covered_stretches, time_within
from skconf._report import warn
from skconf._sklearn import Interval, StrOptions, validate_parameter_constraints
from skconf._typing import Data, FloatArray, IntArray
from skconf._validation import as_column, as_times, length_on_axis, read_axis
from skconf.exceptions import SkconfWarning
from skconf.tail._calendar import (
    DAYS_PER_YEAR,
    between_outages,
    dates_of,
    keeps_schedule,
    record_years,
    state_rate,
)
from skconf.tail._input import read_values

_CONSTRAINTS = {
    "block": [str, pd.offsets.BaseOffset],
    "threshold": [
        Interval(Real, None, None, closed="neither"),
        timedelta,
        np.timedelta64,
    ],
    "tail": [StrOptions({"upper", "lower"})],
    "min_coverage": [Interval(Real, 0, 1, closed="both")],
}


def block_maxima(
    series: Data, block: Any = "YS", *, tail: str = "upper", min_coverage: float = 0.8
) -> pd.Series:
    """The most extreme value of each year, or of each other calendar block.

    Parameters
    ----------
    series : Series or DataArray with dates
        The record, in any order. A missing value is a gap, as an absent row is.
    block : str or pandas offset, default="YS"
        A pandas frequency: ``"YS"`` for calendar years, ``"YS-OCT"`` for water
        years that start in October, ``"MS"`` for months.
    tail : {"upper", "lower"}, default="upper"
        Whether to take maxima or minima.
    min_coverage : float, default=0.8
        A block that was watched for less than this share of the usual time may have
        missed its extreme. It is left out, with a warning, as is an empty block. If
        readings keep no schedule, only long outages count as unwatched.

    Returns
    -------
    Series
        One value for each block, indexed by when it occurred. Its ``attrs`` tell
        :class:`TailQuantileUCB` how many blocks make a year.

    See Also
    --------
    declustered_peaks : One value for each episode beyond a threshold.

    Examples
    --------
    >>> import pandas as pd
    >>> from skconf import block_maxima
    >>> months = pd.date_range("2001-01-01", periods=24, freq="MS")
    >>> block_maxima(pd.Series(range(24), index=months))
    2001-12-01    11.0
    2002-12-01    23.0
    dtype: float64
    """
    options = {"block": block, "tail": tail, "min_coverage": min_coverage}
    validate_parameter_constraints(_CONSTRAINTS, options, "block_maxima")
    record = _read_record(series)
    offset = _read_block(block)
    counts = record.resample(offset).count()
    sizes = counts.to_numpy()
    keep = sizes > 0
    watched = _time_watched(record.index, sizes)
    keep &= watched * (1 + 1e-9) >= min_coverage * np.median(watched[keep])
    if not keep.all():
        warn(
            f"Left out {np.count_nonzero(~keep):,} of {len(keep):,} blocks as empty "
            f"or incomplete; the first is labelled {counts.index[~keep][0]}. Trim the "
            "record to whole blocks, or lower min_coverage to keep incomplete ones.",
            SkconfWarning,
        )
    blocks = np.repeat(np.arange(len(sizes)), sizes)
    extremes = _extreme_of_each(record[keep[blocks]], blocks[keep[blocks]], tail)
    return state_rate(extremes, _blocks_per_year(offset))


def declustered_peaks(
    series: Data, threshold: Any, *, separation: Any = "3D", tail: str = "upper"
) -> pd.Series:
    """The peak of each episode in which a series passes a threshold.

    Parameters
    ----------
    series : Series or DataArray with dates
        The record, in any order. A missing value is a gap, as an absent row is.
    threshold : float or timedelta
        Only values strictly beyond it count.
    separation : str or timedelta, default="3D"
        Values beyond the threshold belong to one episode while each follows the
        last by no more than this. Make it longer than a storm or a flood lasts.
    tail : {"upper", "lower"}, default="upper"
        Whether to take peaks above the threshold or troughs below it.

    Returns
    -------
    Series
        One value for each episode, indexed by when it occurred. Its ``attrs`` tell
        :class:`TailQuantileUCB` how many episodes the record had in a year.

    See Also
    --------
    block_maxima : One value for each calendar block.

    Examples
    --------
    >>> import pandas as pd
    >>> from skconf import declustered_peaks
    >>> days = pd.date_range("2001-01-01", periods=8)
    >>> rain = pd.Series([0, 31, 45, 2, 0, 0, 38, 1], index=days)
    >>> declustered_peaks(rain, 30, separation="2D")
    2001-01-03    45.0
    2001-01-07    38.0
    dtype: float64
    """
    options = {"threshold": threshold, "tail": tail}
    validate_parameter_constraints(_CONSTRAINTS, options, "declustered_peaks")
    record = _read_record(series)
    days, axis = read_axis(record.index)
    longest_gap = length_on_axis(separation, axis, "separation")
    if longest_gap < 0:
        raise ValueError(f"separation={separation!r} is negative. Pass one like '3D'.")
    values, is_duration = read_values(record)
    (limit,), is_limit_duration = read_values([threshold], "threshold")
    if is_duration != is_limit_duration:
        raise ValueError(
            f"threshold={threshold!r} is not of the kind that series holds. Pass a "
            "timedelta for durations, and a number for numbers."
        )
    beyond = values > limit if tail == "upper" else values < limit
    if not beyond.any():
        raise ValueError(
            f"No value is beyond threshold={threshold}: series runs from "
            f"{record.min()} to {record.max()}. Choose a threshold in between."
        )
    # A gap of exactly `separation` must not part an episode by a rounding error.
    episodes = np.cumsum(np.diff(days[beyond], prepend=-np.inf) > longest_gap + 1e-10)
    peaks = _extreme_of_each(record[beyond], episodes, tail)
    return state_rate(peaks, len(peaks) / record_years(np.unique(days)))


def _read_record(series: Data) -> pd.Series:
    """A fresh Series of the floats or durations that were read, in order of time."""
    if (dates := dates_of(series)) is None:
        raise ValueError(
            "series must be a pandas Series with a DatetimeIndex. Build one with "
            "pd.Series(values, index=pd.to_datetime(dates)), or use set_index."
        )
    if hasattr(series, "coords"):
        series = series.to_pandas()
    is_read = ~np.asarray(series.isna()).reshape(len(dates), -1).all(axis=1)
    values = as_column(series[is_read], "series")
    dates = as_times(dates[is_read], "The index of series")
    if dates.min() == dates.max():
        raise ValueError("series has only one date. Pass a record that spans time.")
    name = series.name if series.ndim == 1 else series.columns[0]
    return pd.Series(values, index=dates, name=name).sort_index(kind="stable")


def _read_block(block: Any) -> Any:
    message = (
        f"block={block!r} is not a positive pandas frequency. Use 'YS' for calendar "
        "years, 'YS-OCT' for water years or 'MS' for months."
    )
    try:
        offset = pd.tseries.frequencies.to_offset(block)
    except ValueError as error:
        raise ValueError(message) from error
    if offset.n < 1:
        raise ValueError(message)
    return offset


def _extreme_of_each(record: pd.Series, labels: Any, tail: str) -> pd.Series:
    """For each label, the earliest of its most extreme rows."""
    values = read_values(record)[0] * (1 if tail == "upper" else -1)
    extremes = record.iloc[pd.Series(values).groupby(labels).idxmax().to_numpy()]
    return extremes.set_axis(pd.DatetimeIndex(extremes.index, freq=None))


def _time_watched(dates: pd.DatetimeIndex, sizes: IntArray) -> FloatArray:
    """The days that each block's readings cover, for sorted dates in blocks of `sizes`.

    On a schedule every missed reading counts. At irregular times only outages show.
    """
    days = read_axis(dates)[0]
    distinct = np.unique(days)
    firsts = np.append(0, np.cumsum(sizes))
    edges = np.append(days, np.inf)[firsts]
    if keeps_schedule(distinct):
        return time_within(covered_stretches(distinct), edges)
    stretches = between_outages(distinct)
    watched = time_within(stretches, edges)
    # A block meets an outage if one parts the readings just before and after it.
    sides = days[np.clip([firsts[:-1] - 1, firsts[1:]], 0, len(days) - 1)]
    before, after = np.searchsorted(stretches[:, 0], sides, side="right")
    return np.where(before < after, watched, np.median(watched[sizes > 0]))


def _blocks_per_year(offset: Any) -> float:
    start = pd.Timestamp("1900-01-01") + offset
    # Months and years vary in length, but a fixed number of them makes a year.
    if offset.rule_code.lstrip("B").startswith(("Y", "Q", "MS", "ME")):
        end = start + offset
        return 12 / (12 * (end.year - start.year) + end.month - start.month)
    return 10 * DAYS_PER_YEAR / ((start + 10 * offset - start) / pd.Timedelta("1D"))
