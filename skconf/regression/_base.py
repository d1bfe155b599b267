"""What the convex and the monotone band share."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.utils import RegressorTags, Tags
from sklearn.utils.validation import check_is_fitted

from skconf._calibration import simulation_options
from skconf._report import brief, brief_ranges, warn
from skconf._typing import Data, FloatArray
from skconf._validation import (
    as_numbers,
    check_same_length,
    from_axis,
    read_weights,
)
from skconf.base import BaseBoundEstimator, Bounds
from skconf.exceptions import VacuousBoundWarning
from skconf.plotting import BandDisplay
from skconf.plotting._frame import plot_grid
from skconf.regression._null import critical_value
from skconf.regression._sample import Sample, read_sample, spread_of
from skconf.regression._stage import Stage

# Below any real score, yet small enough for a search to average and square.
WORST_SCORE = -1e100


def curve_name(estimator: Any) -> str:
    """As in "a concave increasing median"."""
    shapes = estimator.shape, getattr(estimator, "monotone", None)
    words, quantile = " ".join(filter(None, shapes)), estimator.quantile
    curve = "median" if quantile == 0.5 else f"{quantile:g} quantile"
    return f"{'an' if words == 'increasing' else 'a'} {words} {curve}"


class BaseMedianBand(BaseBoundEstimator):
    """A band around a quantile curve, which is computed on the mirrored sample."""

    def _calibrate(
        self, X: Data, y: Data, sample_weight: Data, monotone: str | None, method: str
    ) -> Sample:
        """Start a fit: read the data, keep them and find the critical value."""
        self._start_fit(X)
        sample = read_sample(
            X, y, sample_weight, self.shape, monotone, self.quantile, method
        )
        self.critical_value_ = critical_value(
            method,
            sample.counts,
            self.quantile,
            self.confidence_level,
            **simulation_options(self),
        )
        self.guarantee_ = "finite-sample"
        self._x_, self._y_ = sample.x, sample.y
        self._signs_, self._axis_ = sample.signs, sample.axis
        name = getattr(y, "name", None)
        self._y_label_ = name if isinstance(name, str) else "y"
        return sample

    def _stage(self, name: str) -> Stage:
        return Stage(name, self.n_jobs, self.verbose)

    def _warn_if_uninformative(self, sample: Sample) -> None:
        """Say, at the end of `fit`, why a valid band is of little use."""
        y, n = sample.y, int(sample.weights.sum())
        is_two_valued = y.min() < y.max() and np.all((y == y.min()) | (y == y.max()))
        if is_two_valued and n > 2:
            message = (
                "y takes only two values, so a quantile of it is one or the other: the "
                "bounds are not probabilities. For the chance of each value, use "
                "MonotoneProbabilityBand."
            )
        elif not self.is_empty_ and not self._is_finite_somewhere():
            message = (
                f"The band is infinite, on at least one side, at every x: n = {n:,} is "
                f"too few for {curve_name(self)} at confidence level "
                f"{self.confidence_level:g}. More data, a lower level or a quantile "
                "nearer 0.5 would help."
            )
        else:
            return
        warn(message, VacuousBoundWarning)

    def _is_finite_somewhere(self) -> bool:
        return any(
            np.isfinite(self._mirrored_bounds(x)).all(axis=0).any()
            for x in (self._x_[len(self._x_) // 2, np.newaxis], self._x_)
        )

    def __sklearn_is_fitted__(self) -> bool:
        # Set last, so that an interrupted fit does not count.
        return hasattr(self, "is_empty_")

    @abstractmethod
    def _mirrored_bounds(self, t: FloatArray) -> tuple[FloatArray, FloatArray]: ...

    @abstractmethod
    def _mirrored_estimate(self, t: FloatArray) -> FloatArray: ...

    def predict_bounds(self, X: Data) -> Bounds:
        """Return bounds on the curve, which hold at all x together.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            Any values of x, between or beyond the data.

        Returns
        -------
        Bounds
            The lower and upper bound; infinite where the data bound nothing, and
            NaN if they contradict the shape.
        """
        return self._bounds(self._read_queries(X))

    def predict(self, X: Data) -> FloatArray:
        """Return the quantile regression curve that has the shape.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            Any values of x, between or beyond the data.

        Returns
        -------
        ndarray of shape (n_queries,)
            The estimate. It exists even when the shape is rejected.
        """
        return self._estimate(self._read_queries(X))

    def score(self, X: Data, y: Data = None, sample_weight: Data = None) -> float:
        """Return minus the mean pinball loss of :meth:`predict`.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, 1)
            The values of x.
        y : array-like of shape (n_samples,)
            The responses.
        sample_weight : array-like of shape (n_samples,), optional
            The weight of each row in the mean. By default, all are equal.

        Returns
        -------
        float
            At most 0; larger is better. A rejected shape scores -1e100.
        """
        estimate, y = self.predict(X), as_numbers(y, "y")
        check_same_length(X=estimate, y=y)
        weights = read_weights(sample_weight, y)
        if self.is_empty_:
            return WORST_SCORE
        residuals = y - estimate
        losses = residuals * (self.quantile - (residuals < 0))
        return -float(np.average(losses, weights=weights))

    def plot(self, ax: Any = None) -> BandDisplay:
        """Draw the data, the band and the estimate.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        BandDisplay
            The drawn display.
        """
        return self._plot_with(self.predict_bounds, self.confidence_level, ax)

    def _plot_with(
        self, bounds_of: Callable[[Data], Bounds], confidence_level: float, ax: Any
    ) -> BandDisplay:
        """Draw this fit's data and estimate, with bounds that may be a search's."""
        check_is_fitted(self)
        x, y = self._signs_[0] * self._x_, self._signs_[1] * self._y_
        # Design points too: with tied x the bounds are tightest exactly there.
        t = plot_grid(x)
        queries = from_axis(t, self._axis_)
        return BandDisplay(
            queries,
            *bounds_of(queries),
            estimate=self._estimate(t),
            data_x=from_axis(x, self._axis_),
            data_y=y,
            confidence_level=confidence_level,
            xlabel=self._feature_label("x"),
            ylabel=self._y_label_,
            xscale="auto",
            yscale="auto",
        ).plot(ax)

    def _bounds(self, t: FloatArray) -> Bounds:
        if self.is_empty_:
            return self._empty_bounds(len(t))
        x_sign, y_sign = self._signs_
        lower, upper = self._mirrored_bounds(x_sign * t)
        return Bounds(lower, upper) if y_sign > 0 else Bounds(-upper, -lower)

    def _estimate(self, t: FloatArray) -> FloatArray:
        return self._signs_[1] * self._mirrored_estimate(self._signs_[0] * t)

    def _describe(self) -> tuple[str, str]:
        assumed = f"independent responses, with {curve_name(self)}"
        if self.is_empty_:
            return assumed, "the data contradict the shape"
        x = np.unique(self._signs_[0] * self._x_)
        lower, upper = self._bounds(x)
        finite = np.isfinite(lower) & np.isfinite(upper)
        if not finite.any():
            return assumed, "at every x, a bound is infinite"
        span = brief_ranges([from_axis(x[finite][[0, -1]], self._axis_)])
        typical = float(np.median(upper[finite] - lower[finite]))
        # Bounds that meet are still parted by their outward rounding.
        width = brief(typical if typical > 1e-11 * spread_of(self._y_) else 0.0)
        return (
            assumed,
            f"both bounds are finite from x = {span}, typically {width} apart",
        )

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.estimator_type = "regressor"
        # The score is minus a loss, so it never reaches the R^2 that checks expect.
        tags.regressor_tags = RegressorTags(poor_score=True)
        tags.target_tags.required = True
        return tags
