"""The display of a band around a probability, and the reliability diagram."""

from typing import Any, Self

import numpy as np

from skconf._typing import FloatArray, IntArray
from skconf.plotting._frame import frame_bulk, is_long_tailed
from skconf.plotting._overlay import draw_curves, in_units, next_band, widen
from skconf.plotting._style import curve_style, get_axes, tidy_dates
from skconf.plotting._text import draw_legend, label_axes

_BINS = 50
_MAX_SHARES = 20
# As shares of the axes' height: the histogram, and the strip under 0 that holds it.
_BAR_HEIGHT, _STRIP = 0.1, 0.13


class ProbabilityDisplay:
    """A band around a probability, over a histogram of where the data lie.

    Build it with the ``plot`` method of :class:`~skconf.MonotoneProbabilityBand` or
    :class:`~skconf.CalibrationBand`. The frame leaves out far tails of the data, and
    the histogram's heights are the square roots of its counts, so that few rows show.

    Parameters
    ----------
    x : array-like of shape (n_points,)
        Where the band was evaluated, in ascending order.
    lower, upper, estimate : ndarray of shape (n_points,)
        The bounds, all NaN for a rejected shape, and the point estimate.
    data_x : array-like of shape (n_groups,)
        The distinct x of the data, in ascending order.
    counts, ones : ndarray of shape (n_groups,)
        The rows at each, and how many had the outcome. Up to 20 groups are drawn as
        points too, with bars for their bounds.
    miscalibrated : ndarray of shape (n_ranges, 2), optional
        Makes it a reliability diagram: draws the diagonal, thick over these ranges.
    confidence_level : float, default=0.95
        The level, for the legend.
    name : str, optional
        The band's name in the legend.
    xlabel, ylabel : str
        The axis labels.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    band_, line_, histogram_, miscalibrated_ : matplotlib Artist or None
        The shading, the estimate, the histogram and the marked ranges.

    Examples
    --------
    >>> from skconf import CalibrationBand
    >>> from skconf.datasets import make_risk_scores
    >>> data = make_risk_scores()
    >>> display = CalibrationBand().fit(data.X, data.y).plot()
    >>> display.ax_.get_xlabel()
    'predicted probability'
    """

    def __init__(
        self,
        x: Any,
        lower: FloatArray,
        upper: FloatArray,
        estimate: FloatArray,
        *,
        data_x: Any,
        counts: IntArray,
        ones: IntArray,
        miscalibrated: FloatArray | None = None,
        confidence_level: float = 0.95,
        name: str | None = None,
        xlabel: str = "x",
        ylabel: str = "probability",
    ) -> None:
        self.x = x
        self.lower = lower
        self.upper = upper
        self.estimate = estimate
        self.data_x = data_x
        self.counts = counts
        self.ones = ones
        self.miscalibrated = miscalibrated
        self.confidence_level = confidence_level
        self.name = name
        self.xlabel = xlabel
        self.ylabel = ylabel

    def plot(self, ax: Any = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        ProbabilityDisplay
            This display.
        """
        self.ax_ = ax = get_axes(ax)
        self.figure_ = ax.figure
        number, color = next_band(ax)
        unit, (data_x, x) = in_units(ax, self.data_x, self.x)
        self._frame(ax, x, data_x)
        curves = (self.lower, self.upper, self.estimate)
        self.band_, self.line_ = draw_curves(
            ax, x, curves, self.confidence_level, self.name
        )
        if len(data_x) <= _MAX_SHARES:
            self._draw_groups(ax, x, data_x, color)
        self.histogram_ = self._draw_histogram(ax, data_x, color)
        self.miscalibrated_ = self._draw_diagonal(ax, number, color)
        label_axes(ax, self.xlabel + unit, self.ylabel)
        tidy_dates(ax)
        draw_legend(ax)
        return self

    def _frame(self, ax: Any, x: Any, data_x: Any) -> None:
        earlier = ax.get_xlim(), ax.get_ylim()
        shares = np.cumsum(self.counts) / self.counts.sum()
        is_diagram = self.miscalibrated is not None
        if not (is_diagram or next_band(ax)[0]) and is_long_tailed(data_x, shares):
            ax.set_xscale("log")
        left, right = frame_bulk(ax, data_x, shares)
        if is_diagram and ax.get_xscale() == "linear":
            # Only the scores of a rare event get less than the whole diagonal.
            right = right if data_x[-1] > 0 and right < 0.5 else 1.02
            left = -0.02 * right
        shown = np.asarray(ax.xaxis.convert_units(x))
        middle = ax.xaxis.convert_units(data_x[np.searchsorted(shares, 0.5)])
        # Room for the estimate, and for the band at the middle of the data.
        heights = np.append(self.estimate[(left <= shown) & (shown <= right)], 0)
        top = 2 * np.fmax(heights.max(), np.interp(middle, shown, self.upper))
        top = max(top, right) if is_diagram else top
        top = widen(ax, (0, top if 0 < top < 0.6 else 1.02), earlier[1])[1]
        ax.set_xlim(widen(ax, (left, right), earlier[0]))
        ax.set_ylim(-top * _STRIP / (1 - _STRIP), top)
        # The strip under 0 is not part of the scale.
        ax.yaxis.set_major_formatter(_tick_label)

    def _draw_groups(self, ax: Any, x: Any, data_x: Any, color: str) -> None:
        """Both bounds step at a group, so shading hides how tight they are there."""
        at = x == data_x[:, np.newaxis]
        lower = np.where(at, self.lower, 0).max(axis=1)
        upper = np.where(at, self.upper, 1).min(axis=1)
        ax.vlines(data_x, lower, upper, color=color, linewidth=2)
        shares = self.ones / self.counts
        ax.plot(data_x, shares, "o", color=color, ms=5, label="observed share")

    def _draw_histogram(self, ax: Any, data_x: Any, color: str) -> Any:
        x = ax.xaxis.convert_units(data_x)
        edges = self._bin_edges(ax, x)
        heights = np.sqrt(np.histogram(x, edges, weights=self.counts)[0])
        return ax.stairs(
            _BAR_HEIGHT * heights / max(heights.max(), 1),
            edges,
            fill=True,
            color=color,
            alpha=0.45,
            linewidth=0,
            transform=ax.get_xaxis_transform(),
            label="where the data lie",
        )

    def _bin_edges(self, ax: Any, x: FloatArray) -> FloatArray:
        left, right = ax.get_xlim()
        if ax.get_xscale() == "log":
            return np.geomspace(left, right, _BINS + 1)
        if self.miscalibrated is not None:
            left, right = 0, min(right, 1)
        width, step = (right - left) / _BINS, np.diff(x).min(initial=np.inf)
        if not width / 10 < step < 2 * width:
            return np.linspace(left, right, _BINS + 1)
        # Rounded x: a whole number of steps in each bin, or the bars would form a comb.
        left = x[np.searchsorted(x, left).clip(max=len(x) - 1)] - step / 2
        width = step * np.ceil(width / step)
        return np.arange(left, right + width, width)

    def _draw_diagonal(self, ax: Any, number: int, color: str) -> Any:
        if self.miscalibrated is None:
            return None
        diagonal = np.append(0, np.geomspace(1e-9, 1, 200))
        ax.plot(diagonal, diagonal, lw=1, label="calibrated", **curve_style(0))
        if not len(self.miscalibrated):
            return None
        starts, ends = self.miscalibrated.T
        x = np.linspace(starts, ends, 50, axis=1)
        x = np.column_stack([x, np.full(len(x), np.nan)]).ravel()
        # Each later band's mark is thinner, so that all show where they overlap.
        return ax.plot(
            x,
            x,
            color=color,
            linewidth=7 / (1 + number),
            solid_capstyle="butt",
            zorder=1.9,
            label="miscalibrated",
        )[0]


def _tick_label(value: float, position: int) -> str:
    return f"{round(value, 12) + 0.0:g}" if value > -1e-12 else ""
