"""The display of a band around a distribution function."""

from typing import Any, Self

import numpy as np

from skconf._typing import FloatArray
from skconf.plotting._frame import frame_bulk, is_long_tailed
from skconf.plotting._overlay import draw_curves, in_units, next_band, widen
from skconf.plotting._style import curve_style, get_axes, tidy_dates
from skconf.plotting._text import draw_legend, label_axes


class DistributionDisplay:
    """A distribution function, survival curve or Q-Q plot, with its band.

    Build it with :meth:`skconf.DistributionBand.plot`. Positive data with a long tail
    get a log scale. The frame of a distribution function leaves out far tails; the
    other two kinds show them.

    Parameters
    ----------
    x : array-like of shape (n_points,)
        Where the band was evaluated, in ascending order. For a Q-Q plot, the law's
        quantiles.
    lower, upper, estimate : ndarray of shape (n_points,)
        The bounds on P(X <= x), and the sample's share. For a Q-Q plot, the bounds on
        the quantiles, and the sample's own.
    law : ndarray of shape (n_points,), optional
        The same quantity under a law.
    kind : {"cdf", "survival", "qq"}, default="cdf"
        What to draw.
    confidence_level : float, default=0.95
        The level, for the legend.
    name : str, optional
        The band's name in the legend.
    variable : str, default="x"
        What was measured, for the axis labels.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    band_, line_, law_ : matplotlib Artist or None
        The shading, the estimate and the law.

    Examples
    --------
    >>> from skconf import DistributionBand
    >>> from skconf.datasets import make_latencies
    >>> display = DistributionBand().fit(make_latencies().X).plot(kind="survival")
    >>> display.ax_.get_yscale()
    'log'
    """

    def __init__(
        self,
        x: Any,
        lower: FloatArray,
        upper: FloatArray,
        estimate: FloatArray,
        *,
        law: FloatArray | None = None,
        kind: str = "cdf",
        confidence_level: float = 0.95,
        name: str | None = None,
        variable: str = "x",
    ) -> None:
        self.x = x
        self.lower = lower
        self.upper = upper
        self.estimate = estimate
        self.law = law
        self.kind = kind
        self.confidence_level = confidence_level
        self.name = name
        self.variable = variable

    def plot(self, ax: Any = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        DistributionDisplay
            This display.
        """
        self.ax_ = ax = get_axes(ax)
        self.figure_ = ax.figure
        number, earlier = next_band(ax)[0], (ax.get_xlim(), ax.get_ylim())
        unit, (x,) = in_units(ax, self.x)
        variable = self.variable + unit
        curves, law = (self.lower, self.upper, self.estimate), self.law
        if self.kind == "qq":
            xlim, ylim = self._frame_quantiles(ax, number == 0)
            labels = "quantile of the law", f"quantile of {variable}"
        elif self.kind == "survival":
            xlim, ylim = self._frame_tail(ax, x, number == 0)
            labels = variable, "share above"
            curves = (1 - self.upper, 1 - self.lower, 1 - self.estimate)
            law = None if law is None else 1 - law
        else:
            if number == 0 and is_long_tailed(x, self.estimate):
                ax.set_xscale("log")
            xlim, ylim = frame_bulk(ax, x, self.estimate), (-0.02, 1.02)
            labels = variable, "share at or below"
        ax.set(xlim=widen(ax, xlim, earlier[0]), ylim=widen(ax, ylim, earlier[1]))
        self.band_, self.line_ = draw_curves(
            ax, x, curves, self.confidence_level, self.name
        )
        self.law_ = None
        if law is not None:
            style = curve_style(0) | {"label": "law"}
            if number and self.kind != "qq":
                style["color"] = self.line_.get_color()
            (self.law_,) = ax.plot(x, law, linewidth=1, **style)
        label_axes(ax, *labels)
        tidy_dates(ax)
        note = None if self.kind == "qq" or number else self._outside(ax, x)
        corner = "lower left" if self.kind == "survival" else "lower right"
        draw_legend(ax, corner, title=note, title_fontsize=9)
        return self

    def _outside(self, ax: Any, x: Any) -> str | None:
        at, (left, right) = np.asarray(ax.xaxis.convert_units(x)), ax.get_xlim()
        masses = np.diff(self.estimate, prepend=0)
        share = masses[(at < left) | (at > right)].sum()
        return f"{100 * share:.2g}% of the data outside the frame" if share else None

    def _frame_tail(self, ax: Any, x: Any, is_first: bool) -> tuple[Any, Any]:
        if is_first:
            ax.set_yscale("log")
            # A log scale drops the values up to 0, so most of the tail must be beyond.
            if x.dtype.kind == "f" and np.all(self.estimate[x <= 0] < 0.9):
                ax.set_xscale("log")
        hidden = 0.0
        if ax.get_xscale() == "log":
            hidden = self.estimate[x <= 0].max(initial=0)
        left = frame_bulk(ax, x, self.estimate - hidden)[0]
        last = float(ax.xaxis.convert_units(x[-1]))
        least = np.min(1 - self.estimate[self.estimate < 1], initial=1)
        return (left, last), (least / 4, 1.3)

    def _frame_quantiles(self, ax: Any, is_first: bool) -> tuple[Any, Any]:
        x, y = np.asarray(self.x), self.estimate
        middle = y[len(y) // 2]
        if is_first and min(x[0], y[0]) > 0 and max(x[-1], y[-1]) > 10 * middle:
            ax.set(xscale="log", yscale="log")
        limits = []
        for values, axis in ((x, ax.xaxis), (y, ax.yaxis)):
            scale = axis.get_transform()
            shown = values[values > 0] if axis.get_scale() == "log" else values
            ends = scale.transform(shown[[0, -1]])
            margin = 0.06 * (np.ptp(ends) or abs(ends[0]) or 1.0) * np.array([-1, 1])
            limits.append(tuple(scale.inverted().transform(ends + margin)))
        return limits[0], limits[1]
