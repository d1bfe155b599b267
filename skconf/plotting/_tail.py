"""The displays of an extreme quantile's bounds."""

from typing import Any, Self

import numpy as np
from sklearn.base import clone

from skconf._recording import Tally
from skconf._report import holding_back
from skconf._sklearn import final_step
from skconf._typing import Data, FloatArray, IntArray
from skconf._validation import as_numbers, refuse
from skconf.plotting._frame import limits, to_scale
from skconf.plotting._style import GREY, VERMILION, draw_band, get_axes, percent
from skconf.plotting._text import draw_legend, label_axes

_MAX_MARKS = 5_000


class ReturnLevelDisplay:
    """Return levels with their bounds and the data, against the return period.

    Build it with :meth:`skconf.TailQuantileUCB.plot` or with :meth:`from_estimator`.

    Parameters
    ----------
    periods : ndarray of shape (n_points,)
        The return periods, in ascending order.
    estimate, lower, upper : ndarray of shape (n_points,)
        The estimated levels and their bounds.
    data_periods, data_levels : ndarray, optional
        The observations' empirical return periods, and their values.
    confidence_level : float, default=0.95
        The level, for the legend.
    xlabel, ylabel : str
        The axis labels.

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
    >>> from skconf.datasets import make_floods
    >>> from skconf import TailQuantileUCB
    >>> display = TailQuantileUCB().fit(make_floods().X).plot()
    >>> display.ax_.get_xlabel()
    'return period (observations)'
    """

    def __init__(
        self,
        periods: FloatArray,
        estimate: FloatArray,
        lower: FloatArray,
        upper: FloatArray,
        *,
        data_periods: FloatArray | None = None,
        data_levels: FloatArray | None = None,
        confidence_level: float = 0.95,
        xlabel: str = "return period",
        ylabel: str = "return level",
    ) -> None:
        self.periods = periods
        self.estimate = estimate
        self.lower = lower
        self.upper = upper
        self.data_periods = data_periods
        self.data_levels = data_levels
        self.confidence_level = confidence_level
        self.xlabel = xlabel
        self.ylabel = ylabel

    @classmethod
    def from_estimator(
        cls, estimator: Any, periods: Data = None, *, group: Any = None, ax: Any = None
    ) -> Self:
        """Draw a fitted estimator's return levels.

        Parameters
        ----------
        estimator : TailQuantileUCB or pipeline that ends in one
            The fitted estimator.
        periods : array-like of shape (n_points,), optional
            Where to evaluate it. By default, out to five times the record's length.
        group : label, optional
            Which group to draw, after a fit with several.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        ReturnLevelDisplay
            The drawn display.
        """
        estimator = final_step(estimator)
        position = estimator._position(group)
        data, per_year = estimator._observations(position), estimator._rate(position)
        n, rate = data.n, per_year or 1.0
        if periods is None:
            periods = np.geomspace(max(1.25, n / _MAX_MARKS), 5 * n, 200) / rate
        periods = np.sort(as_numbers(periods, "periods"))
        # The plot shows where the estimate is held flat, so it need not be said.
        with holding_back():
            table = estimator.return_levels(periods, group)
        ranks = _ranks_to_mark(n)
        values, data_periods = data.at_ranks(ranks), (n + 1) / ranks / rate
        shown = data_periods >= periods[0]
        return cls(
            periods,
            *table[["estimate", "lower", "upper"]].to_numpy().T,
            data_periods=data_periods[shown],
            data_levels=values[shown],
            confidence_level=estimator.confidence_level,
            xlabel=f"return period ({'years' if per_year else 'observations'})",
            ylabel=_value_label(estimator, group),
        ).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        ReturnLevelDisplay
            This display.
        """
        self.ax_ = ax = get_axes(ax)
        self.figure_ = ax.figure
        self.data_ = None
        if self.data_levels is not None:
            (self.data_,) = ax.plot(
                self.data_periods, self.data_levels, ".", color=GREY, label="data"
            )
        self.band_, self.line_ = _draw_curves(ax, self.periods, self, self.data_levels)
        draw_legend(ax)
        return self


class TailSizeDisplay:
    """The bounds at one probability, against the number of values in the tail.

    Use it to see whether a conclusion hangs on `tail_size`. Picking the size that
    gives the tightest bound costs coverage.

    Build it with :meth:`skconf.TailQuantileUCB.plot_tail_size` or with
    :meth:`from_estimator`.

    Parameters
    ----------
    tail_sizes : ndarray of shape (n_sizes,)
        The sizes, in ascending order.
    estimate, lower, upper : ndarray of shape (n_sizes,)
        The estimate and the bounds at each size.
    fitted_size : int, optional
        The size in use, to be marked.
    confidence_level : float, default=0.95
        The level, for the legend.
    xlabel, ylabel : str
        The axis labels.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    band_, line_ : matplotlib Artist
        The shading and the estimate.

    Examples
    --------
    >>> from skconf.datasets import make_floods
    >>> from skconf import TailQuantileUCB
    >>> model = TailQuantileUCB().fit(make_floods().X)
    >>> model.plot_tail_size(0.01, [20, 30, 40]).upper.shape
    (3,)
    """

    def __init__(
        self,
        tail_sizes: Any,
        estimate: FloatArray,
        lower: FloatArray,
        upper: FloatArray,
        *,
        fitted_size: int | None = None,
        confidence_level: float = 0.95,
        xlabel: str = "tail size",
        ylabel: str = "quantile",
    ) -> None:
        self.tail_sizes = tail_sizes
        self.estimate = estimate
        self.lower = lower
        self.upper = upper
        self.fitted_size = fitted_size
        self.confidence_level = confidence_level
        self.xlabel = xlabel
        self.ylabel = ylabel

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        p: float,
        tail_sizes: Data = None,
        *,
        group: Any = None,
        ax: Any = None,
    ) -> Self:
        """Refit a fitted estimator's data at several tail sizes, and draw the bounds.

        Parameters
        ----------
        estimator : TailQuantileUCB or pipeline that ends in one
            The fitted estimator. It is not changed.
        p : float
            The exceedance probability.
        tail_sizes : array-like of int, optional
            The sizes to refit with. By default, about twelve around the one in use.
        group : label, optional
            Which group to draw, after a fit with several.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        TailSizeDisplay
            The drawn display.
        """
        estimator = final_step(estimator)
        position = estimator._position(group)
        if estimator.method_ == "order":
            raise ValueError(
                "The method 'order' has no tail_size to vary. Fit another method, or "
                "use plot()."
            )
        probability = estimator._read_probabilities(p)
        if len(probability) != 1:
            raise ValueError(f"p has {len(probability)} values. Pass one probability.")
        fitted_sizes = np.atleast_1d(estimator.tail_size_)
        samples = [estimator._observations(k) for k in range(len(fitted_sizes))]
        fitted_size = int(fitted_sizes[position])
        if tail_sizes is None:
            tail_sizes = _sizes_around(fitted_size, estimator, samples)
        sizes = as_numbers(tail_sizes, "tail_sizes")
        refuse(sizes % 1 != 0, sizes, "tail_sizes", "with a fraction", "Round them.")
        tail_sizes = np.unique(sizes).astype(int)

        (X, counts), groups = (
            map(np.concatenate, zip(*samples, strict=True)),
            estimator.groups_,
        )
        if groups is not None:
            groups = np.repeat(groups, [len(sample.values) for sample in samples])
        model, rows = clone(estimator).set_params(method=estimator.method_), []
        if estimator._is_duration_:
            # The stored values are plain seconds.
            model.set_params(resolution=float(np.max(estimator.resolution_)))
        # The estimator's own fit has already said what there is to say of the data.
        with holding_back():
            for size in tail_sizes:
                model.set_params(tail_size=size).fit(
                    X, groups=groups, sample_weight=counts
                )
                rows.append([model.predict(p, group), *model.predict_bounds(p, group)])
        return cls(
            tail_sizes,
            *np.hstack(rows),
            fitted_size=fitted_size,
            confidence_level=estimator.confidence_level,
            ylabel=f"{_value_label(estimator, group)} at p = {probability[0]:.3g}",
        ).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        TailSizeDisplay
            This display.
        """
        self.ax_ = ax = get_axes(ax)
        self.figure_ = ax.figure
        self.band_, self.line_ = _draw_curves(ax, self.tail_sizes, self)
        self.line_.set_marker(".")
        if self.fitted_size is not None:
            ax.axvline(self.fitted_size, color=GREY, linestyle=":", label="size in use")
        draw_legend(ax)
        return self


def _value_label(estimator: Any, group: Any) -> str:
    label = estimator._label_ + (", in seconds" if estimator._is_duration_ else "")
    return label + ("" if group is None else f" ({group})")


def _ranks_to_mark(n: int) -> IntArray:
    """Every rank of the most extreme values, and then ever fewer."""
    sparse = np.geomspace(1, n, _MAX_MARKS).round().astype(np.int64)
    return np.union1d(np.arange(1, min(n, _MAX_MARKS) + 1), sparse)


def _sizes_around(size: int, estimator: Any, samples: list[Tally]) -> FloatArray:
    """From a third of `size` to five times it, as far as every sample allows."""
    floor = -np.inf if estimator.power_ is None else 0
    usable = [s.counts[estimator._sign_ * s.values > floor].sum() for s in samples]
    largest = min(5 * size, *usable)
    around = np.geomspace(min(max(size / 3, 3), largest), largest, 12)
    return np.append(around.round(), min(size, largest))


def _draw_curves(
    ax: Any, x: Any, display: Any, data: FloatArray | None = None
) -> tuple[Any, Any]:
    """Draw a display's bounds and estimate on a log axis; return their artists."""
    from matplotlib import ticker

    ax.set_xscale("log")
    label_axes(ax, display.xlabel, display.ylabel)
    ticks = (1, 2, 5) if x[-1] < 1000 * x[0] else (1,)
    ax.xaxis.set_major_locator(ticker.LogLocator(subs=ticks))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())

    lower, upper = display.lower, display.upper
    central = np.concatenate([display.estimate, [] if data is None else data])
    shown = np.concatenate([central, lower, upper])
    if central.min() > 0 and central.max() > 30 * central.min():
        ax.set_yscale("log")
    central, shown = to_scale(ax.yaxis, central), to_scale(ax.yaxis, shown)
    # A bound that runs far off must not flatten the data into a line.
    room = 4 * (max(np.ptp(central), np.abs(central).max()) or 1.0)
    near = np.clip(shown, central.min() - room, central.max() + room)
    ax.set_ylim(limits(ax.yaxis, near))

    name = "bounds"
    if np.isinf(lower).all() != np.isinf(upper).all():
        name = "upper bound" if np.isinf(lower).all() else "lower bound"
    label = f"{percent(display.confidence_level)} {name}"
    band = draw_band(ax, x, lower, upper, label)
    (line,) = ax.plot(x, display.estimate, color=VERMILION, label="estimate")
    return band, line
