"""The band around an increasing or decreasing probability."""

from collections.abc import Callable
from numbers import Real
from typing import Any, Self

import numpy as np
from scipy import optimize
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from skconf._recording import check_total, read_counts
from skconf._report import brief, brief_ranges, warn
from skconf._sklearn import StrOptions
from skconf._typing import Data, FloatArray
from skconf._validation import as_numbers, from_axis, read_axis, read_weights
from skconf.base import BaseBoundEstimator, Bounds
from skconf.exceptions import VacuousBoundWarning
from skconf.plotting import ProbabilityDisplay
from skconf.regression._labels import read_outcomes
from skconf.regression._shares import Scale, count_intervals, lower_bound

MAX_TOTAL = 10**12
# The Brier score is at most 1.
_WORST_SCORE = -1.0
_VACUOUS_WIDTH = 0.8
_PLOT_POINTS = 200


class BaseProbabilityBand(BaseBoundEstimator):
    """A band around a monotone P(y = 1 | x), held at each distinct x."""

    _parameter_constraints: dict[str, list[Any]] = {
        "pos_label": [Real, str, "boolean", None]
    }
    _target_parameters: tuple[str, ...] = ("pos_label",)
    _quantity = "probability"
    _argument_names = ("X", "y")

    def _read_outcomes(self, x: FloatArray, y: Data, weights: Any) -> Any:
        x_name, y_name = self._argument_names
        return read_outcomes(y, y_name, self.pos_label, weights, **{x_name: x})

    def _fit_band(
        self, x: FloatArray, y: Data, sample_weight: Data, direction: int
    ) -> tuple[list[Scale], list[Scale]]:
        """Store the groups of tied x in the order in which the curve rises."""
        counts = read_counts(sample_weight, x)
        check_total(counts, MAX_TOTAL, type(self).__name__)
        outcomes = self._read_outcomes(x, y, counts)
        order = np.argsort(direction * x)
        order = order[counts[order] > 0]
        x, counts = direction * x[order], counts[order]
        firsts = np.flatnonzero(np.concatenate([[True], x[1:] != x[:-1]]))
        self._x_, self._direction_ = x[firsts], direction
        self._counts_ = np.add.reduceat(counts, firsts)
        self._ones_ = np.add.reduceat(counts * outcomes[order], firsts)
        self._estimate_ = optimize.isotonic_regression(
            self._ones_ / self._counts_, weights=self._counts_
        ).x.clip(0, 1)

        rising, falling = count_intervals(self._ones_, self._counts_)
        error = 1 - float(self.confidence_level)
        self._lower_ = lower_bound(rising, len(firsts), error)
        self._upper_ = 1 - lower_bound(falling, len(firsts), error)[::-1]
        self.guarantee_ = "finite-sample"
        self._outcome_ = _name_outcome(y, self.pos_label)
        if np.min(self._upper_ - self._lower_) > _VACUOUS_WIDTH:
            warn(
                f"With {counts.sum():,} outcomes the band is everywhere wider than "
                f"{_VACUOUS_WIDTH}. It is valid, but a width of 0.5 takes some "
                "hundreds. If the rows are a table, pass its counts as sample_weight.",
                VacuousBoundWarning,
            )
        return rising, falling

    def __sklearn_is_fitted__(self) -> bool:
        # Set last, so that an interrupted fit does not count.
        return hasattr(self, "is_empty_")

    def predict_bounds(self, X: Data) -> Bounds:
        """Return bounds on the probability, which hold at all x together.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            Any values of x, between or beyond the data.

        Returns
        -------
        Bounds
            0 or 1 where the data bound nothing, and NaN if they contradict the shape.
        """
        return self._bounds(self._read_queries(X))

    def predict(self, X: Data) -> FloatArray:
        """Return the isotonic regression of the outcomes.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            Any values of x.

        Returns
        -------
        ndarray of shape (n_queries,)
            The estimate: straight between the data and level beyond them. It exists
            even when the shape is rejected.
        """
        return self._estimate(self._read_queries(X))

    def score(self, X: Data, y: Data = None, sample_weight: Data = None) -> float:
        """Return minus the Brier score of :meth:`predict`.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, 1)
            The values of x.
        y : array-like of shape (n_samples,)
            The labels.
        sample_weight : array-like of shape (n_samples,), optional
            The weight of each row in the mean. By default, all are equal.

        Returns
        -------
        float
            Between -1 and 0; larger is better. A rejected shape scores -1.
        """
        estimate = self.predict(X)
        weights = read_weights(sample_weight, estimate)
        errors = self._read_outcomes(estimate, y, weights) - estimate
        return _WORST_SCORE if self.is_empty_ else -float(weights @ errors**2)

    def contains(self, curve: Callable[[Any], Data]) -> bool:
        """Return whether a curve stays inside the band.

        If it does not, it is rejected at one minus the confidence level.

        Parameters
        ----------
        curve : callable
            Gives the probabilities at a 1-D array of x. It is checked at every x of
            the data, which for a monotone curve settles all other x too.

        Returns
        -------
        bool
            False also if the band is empty.
        """
        check_is_fitted(self)
        if not callable(curve):
            raise TypeError(
                f"curve is a {type(curve).__name__}. Pass a function of x, such as "
                "`lambda x: model.predict_proba(x[:, None])[:, 1]`."
            )
        x = from_axis(self._direction_ * self._x_, self._axis_)
        values = as_numbers(curve(x), "curve(x)")
        if len(values) not in (1, len(x)):
            raise ValueError(
                f"curve gave {len(values):,} values for {len(x):,} x. Pass a function "
                "that gives one probability for each."
            )
        return bool(np.all((self._lower_ <= values) & (values <= self._upper_)))

    def _describe(self) -> tuple[str, str]:
        wrong_way = "falls" if self._direction_ > 0 else "rises"
        assumed = (
            f"{self._counts_.sum():,} independent outcomes, and a probability of "
            f"{self._outcome_} that never {wrong_way}"
        )
        if self.is_empty_:
            return assumed, "the data contradict that shape"
        totals = np.cumsum(self._counts_)
        middle = np.searchsorted(totals, totals[-1] / 2)
        x = from_axis([self._direction_ * self._x_[middle]], self._axis_)[0]
        bounds = brief_ranges([(self._lower_[middle], self._upper_[middle])])
        return assumed, f"at the median x, {brief(x)}, the probability is from {bounds}"

    def _bounds(self, x: FloatArray) -> Bounds:
        if self.is_empty_:
            return self._empty_bounds(len(x))
        x = self._direction_ * x
        return Bounds(
            np.append(0.0, self._lower_)[np.searchsorted(self._x_, x, "right")],
            np.append(self._upper_, 1.0)[np.searchsorted(self._x_, x)],
        )

    def _estimate(self, x: FloatArray) -> FloatArray:
        return np.interp(self._direction_ * x, self._x_, self._estimate_)

    def _display(
        self, ends: tuple[float, ...] = (), **options: Any
    ) -> ProbabilityDisplay:
        """The display of the curves at every point where one of them bends."""
        check_is_fitted(self)
        x, forward = self._direction_ * self._x_, slice(None, None, self._direction_)
        bends = np.diff([self._lower_, self._upper_, self._estimate_]).any(axis=0)
        spaced = x[:: 1 + len(x) // _PLOT_POINTS]
        t = np.concatenate([x[:-1][bends], x[1:][bends], spaced, x[-1:], ends])
        beside = np.nextafter(t, [[-np.inf], [np.inf]]).clip(t.min(), t.max())
        t = np.union1d(t, beside)
        return ProbabilityDisplay(
            from_axis(t, self._axis_),
            *self._bounds(t),
            estimate=self._estimate(t),
            data_x=from_axis(x[forward], self._axis_),
            counts=self._counts_[forward],
            ones=self._ones_[forward],
            confidence_level=self.confidence_level,
            **options,
        )

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


def _name_outcome(y: Data, pos_label: Any) -> str:
    """As in "diabetes = Yes"."""
    name = getattr(y, "name", None)
    name = name if isinstance(name, str) and name else "y"
    return f"{name} = {1 if pos_label is None else pos_label}"


class MonotoneProbabilityBand(BaseProbabilityBand):
    """Simultaneous confidence band for a probability that rises or falls with x.

    It bounds P(y = 1 | x), such as the response to a dose, with no link function and
    no bins. The level holds at any sample size and for rare events, provided the
    outcomes are independent given x. The curve may jump. If x was rounded, the curve
    is the probability given the recorded x. Read more in :doc:`/probability`.

    Parameters
    ----------
    shape : {"increasing", "decreasing"}, default="increasing"
        The direction. Level stretches are allowed.
    pos_label : number, bool or str, optional
        The class whose probability is bounded, against all the others. It is needed
        unless the labels are booleans, 0 and 1, or -1 and 1.
    confidence_level : float, default=0.95
        The least probability that the band holds the whole curve.

    Attributes
    ----------
    is_empty_ : bool
        Whether the data contradict the shape. The bounds are then NaN.
    guarantee_ : str
        Always "finite-sample".
    n_features_in_ : int
        Always 1.
    feature_names_in_ : ndarray of shape (1,)
        The name of the column, if X had one.

    See Also
    --------
    CalibrationBand : The same band, where x is a classifier's predicted probability.

    References
    ----------
    Dimitriadis, T., Dümbgen, L., Henzi, A., Puke, M. and Ziegel, J. (2023). Honest
    calibration assessment for binary outcome predictions. Biometrika 110, 663-680.

    Examples
    --------
    Of 40 insects at each of three doses, 3, 19 and 37 died:

    >>> import numpy as np
    >>> from skconf import MonotoneProbabilityBand
    >>> dose, died = [1, 2, 4, 1, 2, 4], [1, 1, 1, 0, 0, 0]
    >>> counts = [3, 19, 37, 37, 21, 3]
    >>> band = MonotoneProbabilityBand().fit(dose, died, sample_weight=counts)
    >>> np.round(band.predict_bounds([1, 2, 4]), 2)
    array([[0.01, 0.27, 0.75],
           [0.25, 0.69, 0.99]])
    """

    _parameter_constraints = BaseProbabilityBand._parameter_constraints | {
        "shape": [StrOptions({"increasing", "decreasing"})]
    }
    _target_parameters = ("shape", "pos_label")

    def __init__(
        self,
        shape: str = "increasing",
        *,
        pos_label: Any = None,
        confidence_level: float = 0.95,
    ) -> None:
        self.shape = shape
        self.pos_label = pos_label
        self.confidence_level = confidence_level

    def fit(self, X: Data, y: Data = None, sample_weight: Data = None) -> Self:
        """Compute the band and the estimate.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, 1)
            Numbers, datetimes or durations, in any order and with any ties.
        y : array-like of shape (n_samples,)
            The labels, independent given X: booleans, whole numbers or text.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row occurred, as whole numbers; at most 1e12 in all.

        Returns
        -------
        self
            The fitted band.
        """
        self._start_fit(X)
        x, self._axis_ = read_axis(X)
        self._fit_band(x, y, sample_weight, 1 if self.shape == "increasing" else -1)
        self._set_empty(
            bool(np.any(self._lower_ > self._upper_)),
            f"a probability that is {self.shape} in x",
            "Try the other direction, and check pos_label.",
        )
        return self

    def plot(self, ax: Any = None, *, name: str | None = None) -> ProbabilityDisplay:
        """Draw the band, the estimate, the observed shares and where the data lie.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. Each band on one axes gets a colour of its own.
        name : str, optional
            The band's name in the legend.

        Returns
        -------
        ProbabilityDisplay
            The drawn display.
        """
        check_is_fitted(self)
        xlabel, ylabel = self._feature_label("x"), f"probability of {self._outcome_}"
        return self._display(name=name, xlabel=xlabel, ylabel=ylabel).plot(ax)
