"""The display of a simultaneous band around a curve."""

from typing import Any, Self

import numpy as np

from skconf._sklearn import final_step
from skconf._typing import FloatArray
from skconf._validation import as_column
from skconf.plotting._frame import bulk, histogram, limits, suits_log, to_scale
from skconf.plotting._style import (
    GREY,
    VERMILION,
    curve_style,
    draw_band,
    get_axes,
    percent,
    tidy_dates,
)
from skconf.plotting._text import as_text, draw_legend, label_axes

_MAX_MARKS = 20_000


class BandDisplay:
    """A confidence band with its estimate and the data.

    Build it with an estimator's ``plot`` method or with :meth:`from_estimator`.

    Parameters
    ----------
    x : array-like of shape (n_points,)
        Where the band was evaluated, in ascending order. Durations are drawn in days.
    lower, upper : ndarray of shape (n_points,)
        The bounds; all NaN for a rejected shape.
    estimate : ndarray of shape (n_points,), optional
        The point estimate.
    data_x : array-like, optional
        The observations. They are drawn as a rug unless `data_y` is given.
    data_y : ndarray, optional
        The responses, for a scatter plot.
    confidence_level : float, default=0.95
        The level, for the legend.
    xlabel, ylabel : str
        The axis labels.
    xscale, yscale : {"linear", "log", "auto"}, default="linear"
        The axis scales. On empty axes, ``"auto"`` is logarithmic for positive data
        with a long tail.
    ylim : tuple of float, optional
        The vertical range. By default the frame holds the bulk of the data, and the
        legend says how much lies outside.
    histogram_step : float, optional
        If given, the band is on the density of `data_x`, which was rounded to this
        step (0 for none), and a histogram is drawn under it.
    curves : dict, optional
        More curves to draw, by their labels, each with a value at every `x`.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    band_, line_, data_, histogram_ : matplotlib Artist or None
        The shading, the estimate, the observations and their histogram.

    Examples
    --------
    >>> import numpy as np
    >>> from skconf.plotting import BandDisplay
    >>> x = np.linspace(0, 1, 50)
    >>> display = BandDisplay(x, x - 0.1, x + 0.1, estimate=x, ylabel="share").plot()
    >>> display.ax_.get_ylabel()
    'share'
    """

    def __init__(
        self,
        x: Any,
        lower: FloatArray,
        upper: FloatArray,
        *,
        estimate: FloatArray | None = None,
        data_x: Any = None,
        data_y: FloatArray | None = None,
        confidence_level: float = 0.95,
        xlabel: str = "x",
        ylabel: str = "y",
        xscale: str = "linear",
        yscale: str = "linear",
        ylim: tuple[float, float] | None = None,
        histogram_step: float | None = None,
        curves: dict[str, FloatArray] | None = None,
    ) -> None:
        self.x = x
        self.lower = lower
        self.upper = upper
        self.estimate = estimate
        self.data_x = data_x
        self.data_y = data_y
        self.confidence_level = confidence_level
        self.xlabel = xlabel
        self.ylabel = ylabel
        self.xscale = xscale
        self.yscale = yscale
        self.ylim = ylim
        self.histogram_step = histogram_step
        self.curves = curves

    @classmethod
    def from_estimator(
        cls, estimator: Any, X: Any, *, ax: Any = None, **options: Any
    ) -> Self:
        """Draw a fitted estimator's band at points of your choice.

        Parameters
        ----------
        estimator : bound estimator or pipeline
            Anything fitted that has ``predict_bounds`` and ``predict``.
        X : array-like of shape (n_points,) or (n_points, 1)
            Where to evaluate the band.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.
        **options : dict
            Further arguments of the class.

        Returns
        -------
        BandDisplay
            The drawn display.
        """
        x = as_column(X)
        order = np.argsort(x)
        lower, upper = estimator.predict_bounds(X)
        options.setdefault("confidence_level", final_step(estimator).confidence_level)
        options.setdefault("estimate", estimator.predict(X)[order])
        return cls(x[order], lower[order], upper[order], **options).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        BandDisplay
            This display.
        """
        self.ax_ = ax = get_axes(ax)
        self.figure_ = ax.figure
        x, level = _drawable(self.x), percent(self.confidence_level)
        is_empty = not ax.has_data()
        if is_empty:
            self._choose_scales(ax)
        # Setting a scale, even the same one, would reset a date axis.
        for scale, choose in (
            (self.xscale, ax.set_xscale),
            (self.yscale, ax.set_yscale),
        ):
            if scale not in ("linear", "auto"):
                choose(scale)
        ax.xaxis.update_units(x)
        self.data_, self.histogram_ = self._draw_data(ax), self._draw_histogram(ax)
        self._frame(ax, x, is_empty)

        self.band_ = self.line_ = None
        if np.isnan(self.lower).all():
            ax.plot([], [], " ", label=f"no {level} band: the shape is rejected")
        else:
            self.band_ = draw_band(ax, x, self.lower, self.upper, f"{level} band")
        if self.estimate is not None:
            (self.line_,) = ax.plot(x, self.estimate, color=VERMILION, label="estimate")
        for number, (label, values) in enumerate((self.curves or {}).items()):
            ax.plot(x, values, label=as_text(label), **curve_style(number))
        unit = " (days)" if np.asarray(self.x).dtype.kind == "m" else ""
        label_axes(ax, self.xlabel + unit, self.ylabel)
        tidy_dates(ax)
        draw_legend(ax)
        return self

    def _choose_scales(self, ax: Any) -> None:
        if self.data_x is None:
            return
        if is_log := self.xscale == "auto" and suits_log(_drawable(self.data_x)):
            ax.set_xscale("log")
        if self.data_y is not None:
            is_log = suits_log(np.asarray(self.data_y))
        if self.yscale == "auto" and is_log:
            ax.set_yscale("log")

    def _draw_data(self, ax: Any) -> Any:
        if self.data_x is None:
            return None
        stride = -(-len(self.data_x) // _MAX_MARKS)
        x = _drawable(self.data_x)[::stride]
        style = {
            "color": GREY,
            "alpha": float(np.clip(15 / np.sqrt(len(x)), 0.15, 0.7)),
            "label": "data" if stride == 1 else f"data (1 in {stride})",
            "zorder": 0.5,
        }
        if self.data_y is not None:
            return ax.plot(x, self.data_y[::stride], ".", markersize=3, **style)[0]
        rug = np.full(len(x), 0.02)
        return ax.plot(x, rug, "|", transform=ax.get_xaxis_transform(), **style)[0]

    def _draw_histogram(self, ax: Any) -> Any:
        if self.histogram_step is None or self.data_x is None:
            return None
        heights, edges = histogram(
            ax.xaxis, _drawable(self.data_x), self.histogram_step
        )
        if len(heights) == 0:
            return None
        style = {"color": GREY, "alpha": 0.25, "linewidth": 0, "zorder": 0.4}
        return ax.stairs(heights, edges, fill=True, label="histogram", **style)

    def _frame(self, ax: Any, x: Any, is_empty: bool) -> None:
        """Set the limits, and note in the legend what they leave out."""
        data_x = x if self.data_x is None else _drawable(self.data_x)
        places = to_scale(ax.xaxis, data_x)
        if is_empty and self.data_x is not None and len(places):
            ax.set_xlim(limits(ax.xaxis, bulk(places)))
        at = np.asarray(ax.xaxis.convert_units(data_x))
        left, right = (
            (-np.inf, np.inf) if ax.get_autoscalex_on() else sorted(ax.get_xlim())
        )
        is_inside = (left <= at) & (at <= right)
        heights = self._heights(ax, x, at[is_inside])
        if self.ylim or len(heights):
            ax.set_ylim(self.ylim or limits(ax.yaxis, heights))
        if self.data_y is not None:
            bottom, top = sorted(ax.get_ylim())
            is_inside &= (bottom <= self.data_y) & (self.data_y <= top)
        if self.data_ is not None and not is_inside.all():
            share = 100 * (1 - is_inside.mean())
            note = f", {share:.2g}% outside the frame"
            self.data_.set_label(self.data_.get_label() + note)

    def _heights(self, ax: Any, x: Any, at: FloatArray) -> FloatArray:
        """The places along the y axis to show, judged where the data are."""
        grid = np.asarray(ax.xaxis.convert_units(x))
        points = np.minimum(np.searchsorted(grid, at), len(grid) - 1)

        def most_of(values: Any, ends: tuple[float, float]) -> FloatArray:
            places = to_scale(ax.yaxis, [] if values is None else values[points])
            return np.quantile(places, ends) if len(places) else places

        shown = most_of(self.estimate, (0.01, 0.99))
        if self.data_y is not None and len(self.data_y) > 1:
            return np.r_[shown, bulk(to_scale(ax.yaxis, self.data_y))]
        # Bounds shoot off near the edges, and an estimate of a density at its mode.
        bounds = np.r_[tuple(most_of(b, (0.03, 0.9)) for b in (self.lower, self.upper))]
        if self.histogram_ is not None:
            bars = to_scale(ax.yaxis, np.r_[0, self.histogram_.get_data().values])
            shown = np.r_[bars, np.minimum(shown, bars.max() + np.ptp(bars) / 2)]
            bounds = np.clip(bounds, shown.min(), shown.max() + np.ptp(shown))
        return np.r_[shown, bounds]


def _drawable(x: Any) -> Any:
    """matplotlib would draw durations as bare ticks of their dtype's unit."""
    x = np.asarray(x)
    return x / np.timedelta64(1, "D") if x.dtype.kind == "m" else x
