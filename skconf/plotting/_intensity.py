"""The display of a confidence set for a peak, over the counts of events."""

import calendar
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from skconf._sklearn import final_step
from skconf._typing import FloatArray
from skconf.plotting._style import BLUE, GREY, VERMILION, get_axes, percent
from skconf.plotting._text import label_axes

_CLOCK_LABELS = {"day": "time of day", "week": "day of the week", "year": "month"}
_UNITS = {"days": "1D", "hours": "1h", "minutes": "1min", "seconds": "1s"}


class IntensityDisplay:
    """The times that could be the peak, shaded over the counts of events.

    Build it with :meth:`ArgmaxIntensitySet.plot` or with :meth:`from_estimator`.

    Parameters
    ----------
    bin_edges : array-like of shape (n_bins + 1,)
        The edges of the cells: numbers, datetimes or durations.
    counts : ndarray of shape (n_bins,)
        The height of each cell; NaN if it was never watched.
    starts, ends : array-like of shape (n_intervals,)
        The intervals to shade, of the same kind as `bin_edges`.
    curve : tuple (x, y), optional
        A smooth estimate, on the scale of `counts`.
    clock : {"day", "week", "year"}, optional
        Mark durations as the hours, weekdays or months of this period.
    confidence_level : float, default=0.95
        The level, for the legend.
    xlabel, ylabel : str
        The axis labels. A clock axis has a label of its own.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on. A clock axis is in hours for a day, and otherwise in days.
    figure_ : matplotlib Figure
        Their figure.
    bars_, line_ : matplotlib Artist or None
        The counts and the smooth estimate.
    spans_ : list of matplotlib Artist
        The shading of each interval.

    Examples
    --------
    >>> from skconf.plotting import IntensityDisplay
    >>> display = IntensityDisplay([0, 1, 2, 3], [4, 30, 9], [1], [2]).plot()
    >>> len(display.spans_)
    1
    """

    def __init__(
        self,
        bin_edges: Any,
        counts: FloatArray,
        starts: Any,
        ends: Any,
        *,
        curve: tuple[Any, FloatArray] | None = None,
        clock: str | None = None,
        confidence_level: float = 0.95,
        xlabel: str = "time",
        ylabel: str = "events per cell",
    ) -> None:
        self.bin_edges = bin_edges
        self.counts = counts
        self.starts = starts
        self.ends = ends
        self.curve = curve
        self.clock = clock
        self.confidence_level = confidence_level
        self.xlabel = xlabel
        self.ylabel = ylabel

    @classmethod
    def from_estimator(cls, estimator: Any, *, ax: Any = None, **options: Any) -> Self:
        """Draw a fitted set.

        Parameters
        ----------
        estimator : ArgmaxIntensitySet or pipeline
            The fitted estimator, or a pipeline that ends in one.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.
        **options : dict
            Arguments of the class, in place of the estimator's.

        Returns
        -------
        IntensityDisplay
            The drawn display.
        """
        final = final_step(estimator)
        check_is_fitted(final)
        return cls(**final._display_arguments() | options).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        IntensityDisplay
            This display.
        """
        self.ax_ = ax = get_axes(ax)
        self.figure_ = ax.figure
        unit = self._duration_unit()

        def on_axis(values: Any) -> Any:
            index = pd.Index(values)
            if isinstance(index, pd.DatetimeIndex):
                return index.to_pydatetime()
            return np.asarray(index / pd.Timedelta(_UNITS[unit]) if unit else index)

        edges = on_axis(self.bin_edges)
        self.bars_ = ax.bar(
            edges[:-1],
            self.counts,
            np.diff(edges),
            align="edge",
            color=GREY,
            alpha=0.55,
            edgecolor="white",
            linewidth=0.5 if len(edges) < 100 else 0,
            label="events",
        )
        # The edge line keeps a very short interval visible.
        style = {"facecolor": (BLUE, 0.22), "edgecolor": (BLUE, 0.6), "linewidth": 0.8}
        spans = zip(on_axis(self.starts), on_axis(self.ends), strict=True)
        self.spans_ = [ax.axvspan(start, end, **style) for start, end in spans]
        if self.spans_:
            self.spans_[0].set_label(
                f"{percent(self.confidence_level)} set for the peak"
            )
        self.line_ = None
        if self.curve is not None:
            x, y = self.curve
            (self.line_,) = ax.plot(on_axis(x), y, color=VERMILION, label="estimate")

        xlabel = f"{self.xlabel} ({unit})" if unit else self.xlabel
        if self.clock is not None:
            xlabel = _CLOCK_LABELS[self.clock]
            _mark_clock(ax, self.clock, edges[-1])
        elif edges.dtype == object:
            _mark_dates(ax, edges[0].tzinfo)
        # Leave room for the legend above the bars.
        top = 1.2 * ax.get_ylim()[1]
        ax.set(xlim=edges[[0, -1]], ylim=(0, top))
        label_axes(ax, xlabel, self.ylabel)
        ax.legend(loc="upper center", ncols=3, fontsize="small")
        return self

    def _duration_unit(self) -> str:
        """The unit in which to draw durations; empty for numbers and datetimes."""
        edges = pd.Index(self.bin_edges)
        if not isinstance(edges, pd.TimedeltaIndex):
            return ""
        span = edges[-1] - edges[0]
        fitting = (name for name, one in _UNITS.items() if span > 2 * pd.Timedelta(one))
        return next(fitting, "seconds")


def _mark_clock(ax: Any, clock: str, length: float) -> None:
    if clock == "day":
        hours = range(0, 25, 3)
        ax.set_xticks(hours, [f"{hour:02d}:00" for hour in hours])
        return
    starts, names = np.arange(8), list(calendar.day_abbr)
    if clock == "year":
        year = 2024 if length == 366 else 2023
        days = [calendar.monthrange(year, month)[1] for month in range(1, 13)]
        starts, names = np.cumsum([0, *days]), list(calendar.month_abbr)[1:]
    # Ticks part the days or months, and the names stand between them.
    ax.set_xticks((starts[:-1] + starts[1:]) / 2, names)
    ax.xaxis.remove_overlapping_locs = False
    ax.set_xticks(starts, minor=True)
    ax.tick_params(axis="x", which="major", length=0, pad=7)
    ax.tick_params(axis="x", which="minor", length=4)


def _mark_dates(ax: Any, zone: Any) -> None:
    from matplotlib import dates

    locator = dates.AutoDateLocator(tz=zone)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=zone))
