"""The displays of hypothesis tests."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from skconf._sklearn import final_step
from skconf._typing import FloatArray
from skconf.plotting._style import BLUE, GREY, SKY, VERMILION, get_axes, percent

_MAX_BINS = 50
# The share of the axes' height that is drawn on. The rest is for the legend.
_HEIGHT = 0.78


class NullDistributionDisplay:
    """A test's statistic against its distribution under the null hypothesis.

    Build it with a test's ``plot`` method or with :meth:`from_estimator`. Large
    values of the statistic count against the hypothesis.

    Parameters
    ----------
    statistic : float
        The observed value. One far from the distribution is marked at the edge.
    null_distribution : ndarray of shape (n_draws,) or frozen scipy distribution
        Draws of the statistic under the hypothesis, or its exact continuous law.
    pvalue : float, optional
        The P-value, for the legend.
    approximation : frozen scipy distribution, optional
        A continuous law to draw for comparison.
    approximation_label : str, default="approximation"
        Its name in the legend.
    xlabel : str, default="statistic"
        The name of the statistic.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    null_, line_, approximation_ : matplotlib Artist or None
        The distribution, the observed value and the approximation.

    Examples
    --------
    >>> import numpy as np
    >>> from skconf.plotting import NullDistributionDisplay
    >>> draws = np.random.default_rng(0).chisquare(3, 999)
    >>> display = NullDistributionDisplay(9.0, draws, pvalue=0.03).plot()
    >>> display.line_.get_label()
    'observed: 9 (P = 0.03)'
    """

    def __init__(
        self,
        statistic: float,
        null_distribution: Any,
        *,
        pvalue: float | None = None,
        approximation: Any = None,
        approximation_label: str = "approximation",
        xlabel: str = "statistic",
    ) -> None:
        self.statistic = statistic
        self.null_distribution = null_distribution
        self.pvalue = pvalue
        self.approximation = approximation
        self.approximation_label = approximation_label
        self.xlabel = xlabel

    @classmethod
    def from_estimator(cls, estimator: Any, *, ax: Any = None, **options: Any) -> Self:
        """Draw a fitted test.

        Parameters
        ----------
        estimator : test or pipeline
            A fitted test with one null distribution, or a pipeline that ends in one.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.
        **options : dict
            Further arguments of the class.

        Returns
        -------
        NullDistributionDisplay
            The drawn display.
        """
        test = _fitted_test(estimator)
        # A test may describe its null distribution, or just keep the draws.
        if hasattr(test, "_describe_null"):
            options = test._describe_null() | options
        elif hasattr(test, "null_distribution_"):
            options.setdefault("null_distribution", test.null_distribution_)
        elif "null_distribution" not in options:
            raise TypeError(
                f"{type(test).__name__} has no single null distribution to draw. Use "
                "its own plot method, or pass null_distribution."
            )
        options.setdefault("pvalue", test.pvalue_)
        return cls(test.statistic_, **options).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        NullDistributionDisplay
            This display.
        """
        self.ax_ = ax = get_axes(ax)
        self.figure_ = ax.figure
        if hasattr(self.null_distribution, "pdf"):
            x, density = _curve(self.null_distribution)
            self.null_ = ax.fill_between(
                x, density, color=SKY, linewidth=0, label="null distribution"
            )
        else:
            x = self._draw_histogram(ax)
        # Showing anything further off would squeeze the distribution into a sliver.
        low, high = x[0] - 2 * np.ptp(x), x[-1] + 2 * np.ptp(x)
        self.approximation_ = self._draw_approximation(ax, low, high)
        self.line_ = self._draw_observed(ax, low, high)
        ax.set_ylim(0, ax.get_ylim()[1] / _HEIGHT)
        ax.set(xlabel=self.xlabel, ylabel="probability density")
        ax.legend(loc="best")
        return self

    def _draw_histogram(self, ax: Any) -> FloatArray:
        draws = np.asarray(self.null_distribution, dtype=float)
        finite = draws[np.isfinite(draws)]
        edges = _bin_edges(finite)
        label = f"null distribution ({len(draws):,} draws)"
        if len(finite) < len(draws):
            label = f"{label[:-1]}, {len(draws) - len(finite):,} not finite)"
        density = np.histogram(finite, edges)[0] / len(draws) / np.diff(edges)
        self.null_ = ax.stairs(density, edges, fill=True, color=SKY, label=label)
        return edges

    def _draw_approximation(self, ax: Any, low: float, high: float) -> Any:
        if self.approximation is None:
            return None
        label = self.approximation_label
        if low <= self.approximation.median() <= high:
            return ax.plot(*_curve(self.approximation), color=BLUE, label=label)[0]
        return ax.plot([], [], " ", label=f"{label}: off the scale")[0]

    def _draw_observed(self, ax: Any, low: float, high: float) -> Any:
        label = f"observed: {_number(self.statistic)}"
        if self.pvalue is not None:
            label += f" (P = {self.pvalue:.2g})"
        if low <= self.statistic <= high:
            return ax.axvline(self.statistic, 0, _HEIGHT, color=VERMILION, label=label)
        x, marker = (0.98, ">") if self.statistic > high else (0.02, "<")
        style = {"color": VERMILION, "transform": ax.transAxes, "markersize": 9}
        return ax.plot(x, 0.3, marker, label=f"{label}, off the scale", **style)[0]


class PValueDisplay:
    """Several tests' P-values against the level that Bonferroni's rule gives each.

    Build it with :meth:`skconf.OmnibusPoissonTest.plot` or :meth:`from_estimator`.

    Parameters
    ----------
    pvalues : mapping of str to float
        The P-values, by name.
    significance_level : float, default=0.05
        The level that the tests share.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    points_, line_ : matplotlib Artist
        The P-values, and the level of each test.

    Examples
    --------
    >>> from skconf.plotting import PValueDisplay
    >>> PValueDisplay({"first": 0.3, "second": 0.004}).plot().line_.get_label()
    'level of each test: 5% / 2'
    """

    def __init__(
        self, pvalues: Mapping[str, float], *, significance_level: float = 0.05
    ) -> None:
        self.pvalues = pvalues
        self.significance_level = significance_level

    @classmethod
    def from_estimator(cls, estimator: Any, *, ax: Any = None) -> Self:
        """Draw a fitted omnibus test.

        Parameters
        ----------
        estimator : test or pipeline
            A fitted test that has ``pvalues_``, or a pipeline that ends in one.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        PValueDisplay
            The drawn display.
        """
        test = _fitted_test(estimator)
        return cls(test.pvalues_, significance_level=test.significance_level).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        PValueDisplay
            This display.
        """
        self.ax_ = ax = get_axes(ax)
        self.figure_ = ax.figure
        pvalues = np.array(list(self.pvalues.values()))
        rows = np.arange(len(pvalues))
        level = self.significance_level / len(pvalues)
        # A vanishing P-value is drawn at the edge; its label has the true value.
        shown = np.maximum(pvalues, level * 1e-4)
        colors = np.where(pvalues <= level, VERMILION, BLUE)
        self.points_ = ax.scatter(shown, rows, c=colors, zorder=3)
        for row, x, pvalue in zip(rows, shown, pvalues, strict=True):
            offset = {"xytext": (0, 7), "textcoords": "offset points", "ha": "center"}
            arrow = "\N{LEFTWARDS ARROW}" if pvalue < x else ""
            ax.annotate(f"{arrow}{pvalue:.2g}", (x, row), **offset)
        label = f"level of each test: {percent(self.significance_level)} / {len(rows)}"
        self.line_ = ax.axvline(level, color=GREY, linestyle="--", label=label)
        ax.set_yticks(rows, list(self.pvalues))
        ax.set(xscale="log", xlabel="P-value", ylabel="test")
        ax.set(xlim=(min(shown.min(), level) / 5, 1.5), ylim=(len(rows), -0.7))
        ax.legend(loc="lower right")
        return self


def _fitted_test(estimator: Any) -> Any:
    test = final_step(estimator)
    check_is_fitted(test)
    return test


def _curve(law: Any) -> tuple[FloatArray, FloatArray]:
    """A law's mean density in narrow bins, which is finite even at a pole."""
    edges = np.linspace(law.ppf(1e-4), law.isf(1e-4), 201)
    return (edges[1:] + edges[:-1]) / 2, np.diff(law.cdf(edges)) / np.diff(edges)


def _bin_edges(draws: FloatArray) -> FloatArray:
    """Equal bins. Draws on a lattice get whole steps, or the bars would be ragged."""
    low, high = (draws.min(), draws.max()) if len(draws) else (0.0, 0.0)
    if high - low <= 1e-9 * abs(high):
        return low + np.array([-0.5, 0.5]) * (0.1 * abs(low) or 1.0)
    n_bins = min(math.ceil(math.sqrt(len(draws))), _MAX_BINS)
    gaps = np.diff(np.sort(draws))
    step = gaps[gaps > min(1e-9 * (high - low), gaps.max() / 2)].min()
    width = step * math.ceil((high - low) / n_bins / step)
    return low - step / 2 + width * np.arange((high - low + step / 2) // width + 2)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
