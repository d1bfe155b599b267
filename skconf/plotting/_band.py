"""The display of a simultaneous band around a curve."""

from typing import Any, Self

import numpy as np

from skconf._sklearn import final_step
from skconf._typing import FloatArray
from skconf._validation import as_column
from skconf.plotting._style import (
    GREY,
    VERMILION,
    draw_band,
    get_axes,
    percent,
    tidy_dates,
)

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
    xscale, yscale : {"linear", "log"}, default="linear"
        The axis scales.
    ylim : tuple of float, optional
        The vertical range. By default it holds the data, the estimate and most of
        the finite bounds.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    band_, line_, data_ : matplotlib Artist or None
        The shading, the estimate and the observations.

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
        # Setting a scale, even the same one, would reset a date axis.
        if self.xscale != "linear":
            ax.set_xscale(self.xscale)
        if self.yscale != "linear":
            ax.set_yscale(self.yscale)
        self.data_ = self._draw_data(ax)
        ax.set_ylim(self.ylim or self._default_ylim(ax.get_yscale() == "log"))
        x, level = _drawable(self.x), percent(self.confidence_level)
        self.band_ = self.line_ = None
        if np.isnan(self.lower).all():
            ax.plot([], [], " ", label=f"no {level} band: the shape is rejected")
        else:
            self.band_ = draw_band(ax, x, self.lower, self.upper, f"{level} band")
        if self.estimate is not None:
            (self.line_,) = ax.plot(x, self.estimate, color=VERMILION, label="estimate")
        unit = " (days)" if np.asarray(self.x).dtype.kind == "m" else ""
        ax.set(xlabel=self.xlabel + unit, ylabel=self.ylabel)
        tidy_dates(ax)
        ax.legend(loc="best")
        return self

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

    def _default_ylim(self, log: bool) -> tuple[float, float] | None:
        def visible(values: FloatArray) -> FloatArray:
            values = values[np.isfinite(values)]
            return np.log(values[values > 0]) if log else values

        shown = [visible(v) for v in (self.data_y, self.estimate) if v is not None]
        # Bounds shoot off near the edges; leave their extremes out of the frame.
        for bound in map(visible, (self.lower, self.upper)):
            if len(bound) and (self.data_y is None or len(self.data_y) < 2):
                shown.append(np.quantile(bound, [0.03, 0.9]))
        values = np.concatenate([*shown, []])
        if len(values) == 0:
            return None
        margin = 0.06 * (np.ptp(values) or abs(values[0]) or 1.0)
        limits = np.array([values.min() - margin, values.max() + margin])
        low, high = np.exp(limits) if log else limits
        return float(low), float(high)


def _drawable(x: Any) -> Any:
    """matplotlib would draw durations as bare ticks of their dtype's unit."""
    x = np.asarray(x)
    return x / np.timedelta64(1, "D") if x.dtype.kind == "m" else x
