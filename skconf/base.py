"""The three contracts: bound estimators, declusterers and tests."""

import inspect
from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, OneToOneFeatureMixin
from sklearn.utils import Tags, TransformerTags
from sklearn.utils.validation import check_is_fitted

from skconf._calibration import simulated_pvalue
from skconf._report import Caveats, Summary, doubts_the_level, keeping_caveats, warn
from skconf._sklearn import check_parameters
from skconf._typing import Data, FloatArray, Guarantee
from skconf._validation import column_names, on_axis, one_dimensional
from skconf.exceptions import ShapeRejectedWarning

__all__ = ["BaseBoundEstimator", "BaseDeclusterer", "BaseTest", "Bounds"]

_GUARANTEES = {
    "finite-sample": "the level holds at this sample size, given the assumptions",
    "asymptotic": "the level is reached as the sample grows",
    "approximate": "the level is measured on other data, or rests on a guess",
}


class Bounds(NamedTuple):
    """Confidence bounds, with one entry for each query.

    A bound is infinite where the data bound nothing, and NaN when the data
    contradict the assumed shape.

    Examples
    --------
    >>> import numpy as np
    >>> from skconf import Bounds
    >>> lower, upper = Bounds(np.array([0.0, 1.0]), np.array([2.0, np.inf]))
    >>> upper - lower
    array([ 2., inf])
    """

    lower: FloatArray
    upper: FloatArray

    def to_frame(self, index: Any = None) -> pd.DataFrame:
        """Return the bounds as a frame with the columns ``lower`` and ``upper``.

        Parameters
        ----------
        index : array-like, optional
            A label for each row, such as the queries.

        Returns
        -------
        DataFrame
            One row for each query.
        """
        if not isinstance(index, pd.Series | pd.Index | None):
            index = one_dimensional(index, "index")
        return pd.DataFrame(self._asdict(), index=index)


class _Estimator(BaseEstimator):
    """What every skconf class adds to scikit-learn's estimator."""

    _parameter_constraints: dict[str, list[Any]] = {}

    def __init_subclass__(cls, **kwargs: Any) -> None:
        for name in {"fit", "fit_transform"} & vars(cls).keys():
            setattr(cls, name, keeping_caveats(vars(cls)[name]))
        super().__init_subclass__(**kwargs)

    def get_metadata_routing(self) -> Any:
        """Return which metadata each method asks for, as scikit-learn's own does.

        Returns
        -------
        MetadataRequest
            Weights asked for by ``score`` alone go to ``score`` alone.
        """
        routing = super().get_metadata_routing()
        # Before `fit` took counts, that was a whole request, and it must stay one.
        for_fit, for_score = routing.fit.requests, routing.score.requests
        if for_score.get("sample_weight") and for_fit.get("sample_weight", "") is None:
            routing.fit.add_request(param="sample_weight", alias=False)
        return routing

    def summary(self) -> Summary:
        """Return what was assumed, the level, the guarantee, the finding and caveats.

        Returns
        -------
        str
            A few lines, which show as a table in a notebook. The caveats are the
            warnings that ``fit`` gave.
        """
        check_is_fitted(self)
        assumed, finding = self._describe()
        rows = [("Assumed", assumed), *self._describe_level(), ("Finding", finding)]
        rows += [("Caveat", caveat) for caveat in self._caveats()]
        return Summary(type(self).__name__, [row for row in rows if row[1]])

    def _caveats(self) -> Caveats:
        # A pickle from 0.1.0 has none.
        return getattr(self, "_caveats_", {})

    def _describe(self) -> tuple[str, str]:
        """What the fit assumed and what it found, each as a phrase."""
        return "", ""

    def _describe_level(self) -> list[tuple[str, str]]:
        return []

    def _start_fit(self, X: Data, unused_y: Data = None) -> None:
        """Check the arguments, forget any earlier fit and record X's columns."""
        check_parameters(self)
        if unused_y is not None:
            warn(
                f"{type(self).__name__} does not use y. If it holds the count of each "
                "row, pass it as sample_weight=... If it says which events were seen: "
                "censored data are not handled, and the result will not hold for them."
            )
        for name in [name for name in vars(self) if _is_fitted_attribute(name)]:
            delattr(self, name)
        shape = list(getattr(X, "shape", []))
        self.n_features_in_ = shape[1] if len(shape) == 2 else 1
        if (names := column_names(X)) is not None:
            self.feature_names_in_ = names
        elif len(shape) == 1 and isinstance(getattr(X, "name", None), str):
            self._series_name_ = X.name

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle from an earlier release lacks the arguments added since.
        arguments = inspect.signature(type(self)).parameters.values()
        defaults = {a.name: a.default for a in arguments if a.default is not a.empty}
        super().__setstate__(defaults | state)

    def __sklearn_is_fitted__(self) -> bool:
        # `_start_fit` sets those left out, also in a fit that goes on to fail.
        fitted = {name for name in vars(self) if _is_fitted_attribute(name)}
        return bool(
            fitted
            - {"n_features_in_", "feature_names_in_", "_series_name_", "_caveats_"}
        )

    def _check_query_names(self, X: Data) -> None:
        """Refuse a frame with other columns than in fit. Bare arrays are welcome."""
        names, fitted = column_names(X), getattr(self, "feature_names_in_", None)
        if names is not None and fitted is not None and list(names) != list(fitted):
            raise ValueError(
                "The feature names should match those that were passed during fit: "
                f"X has {list(names)}, but fit saw {list(fitted)}. Select or rename "
                "the column, or pass a plain array."
            )

    def _feature_label(self, default: str) -> str:
        """The name of the one fitted column, for an axis label."""
        names = list(getattr(self, "feature_names_in_", []))
        return (
            str(names[0])
            if len(names) == 1
            else vars(self).get("_series_name_") or default
        )


def _level_rows(level: float, kind: str, guarantee: str) -> list[tuple[str, str]]:
    return [
        ("Level", f"{100 * level:g}% {kind}"),
        ("Guarantee", f"{guarantee}: {_GUARANTEES[guarantee]}"),
    ]


def _is_fitted_attribute(name: str) -> bool:
    return name.endswith("_") and not name.startswith("__")


class BaseBoundEstimator(_Estimator, ABC):
    """Base class of the estimators that give confidence bounds.

    Attributes
    ----------
    guarantee_ : {"finite-sample", "asymptotic", "approximate"}
        In what sense the confidence level holds, for the options in use.
    is_empty_ : bool
        Whether the data contradict the assumed shape. The bounds are then NaN.

    Examples
    --------
    >>> from skconf import ShapeRestrictedDensityBand
    >>> from skconf.base import BaseBoundEstimator
    >>> isinstance(ShapeRestrictedDensityBand(), BaseBoundEstimator)
    True
    """

    guarantee_: Guarantee
    is_empty_: bool

    # False where queries are not values of X, so that pipelines leave them alone.
    _queries_are_features = True
    # Arguments that change what is bounded or assumed. Bounds for different values
    # of these cannot be intersected.
    _target_parameters: tuple[str, ...] = ()
    # What is bounded, as an axis label.
    _quantity = "y"

    @abstractmethod
    def fit(self, X: Data, y: Data = None) -> Self:
        """Compute the confidence set."""

    @abstractmethod
    def predict_bounds(self, X: Data) -> Bounds:
        """Return the lower and upper bound for each row of X."""

    @abstractmethod
    def predict(self, X: Data) -> FloatArray:
        """Return a point estimate of the bounded quantity for each row of X."""

    @abstractmethod
    def score(self, X: Data, y: Data = None) -> float:
        """Return a finite measure of fit; larger is better."""

    @abstractmethod
    def plot(self, ax: Any = None) -> Any:
        """Draw the data, the bounds and the estimate, and return the display."""

    def _describe_level(self) -> list[tuple[str, str]]:
        return _level_rows(self.confidence_level, "confidence", self.guarantee_)

    def _read_queries(self, X: Data) -> FloatArray:
        """Queries as floats on `_axis_`, for a fit that has stored that axis."""
        check_is_fitted(self)
        self._check_query_names(X)
        return on_axis(X, self._axis_)

    def _set_empty(self, is_empty: bool, shape: str, remedy: str) -> None:
        """Record, from `fit`, whether the set is empty, and warn if it is."""
        self.is_empty_ = bool(is_empty)
        if is_empty:
            warn(
                f"The data contradict {shape} at confidence level "
                f"{self.confidence_level:g}: the confidence set is empty and the "
                f"bounds are NaN. {remedy}",
                ShapeRejectedWarning,
            )

    @staticmethod
    def _empty_bounds(n_queries: int) -> Bounds:
        return Bounds(np.full(n_queries, np.nan), np.full(n_queries, np.nan))


class BaseDeclusterer(OneToOneFeatureMixin, _Estimator, ABC):
    """Base class of the transformers that drop rows of a catalog.

    :class:`skconf.Pipeline` applies them in ``fit`` and skips them for queries.

    Examples
    --------
    >>> from skconf import GardnerKnopoffDeclusterer
    >>> from skconf.base import BaseDeclusterer
    >>> isinstance(GardnerKnopoffDeclusterer(), BaseDeclusterer)
    True
    """

    # Not a TransformerMixin: under `set_output` it rebuilds frames with the input's
    # index, which is wrong once rows are gone.

    @abstractmethod
    def fit(self, X: Data, y: Data = None) -> Self:
        """Find the events that stay, as the mask ``keep_``."""

    @abstractmethod
    def transform(self, X: Data) -> Data:
        """Decluster X and return the rows that stay."""

    @abstractmethod
    def fit_transform(self, X: Data, y: Data = None) -> Data:
        """Fit, and return the rows that stay."""

    def set_output(self, *, transform: str | None = None) -> Self:
        """Accept scikit-learn's output setting. The rows stay a pandas frame.

        Parameters
        ----------
        transform : {"default", "pandas"} or None
            Either gives the rows as they came, with their index and dtypes.

        Returns
        -------
        self
            This declusterer.
        """
        if transform not in (None, "default", "pandas"):
            raise ValueError(
                f"transform={transform!r} is not available: a declusterer returns "
                "rows of the pandas frame it was given. Use 'pandas' or 'default'."
            )
        return self

    def _describe_level(self) -> list[tuple[str, str]]:
        return [("Guarantee", "none: declustering is a definition, and has no level")]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags = TransformerTags(preserves_dtype=[])
        return tags


class BaseTest(_Estimator, ABC):
    """Base class of the hypothesis tests.

    Attributes
    ----------
    statistic_ : float
        The test statistic.
    pvalue_ : float
        The P-value. A simulated one is (1 + hits) / (1 + draws), so never 0.
    pvalue_interval_ : tuple of float
        For a simulated P-value, a 95% interval for what endless draws would give.
    reject_ : bool
        Whether ``pvalue_`` is at most ``significance_level``.

    Examples
    --------
    >>> from skconf import DensityShapeTest
    >>> from skconf.base import BaseTest
    >>> isinstance(DensityShapeTest(), BaseTest)
    True
    """

    statistic_: float
    pvalue_: float
    pvalue_interval_: tuple[float, float]
    reject_: bool

    @abstractmethod
    def fit(self, X: Data, y: Data = None) -> Self:
        """Run the test."""

    def _describe_level(self) -> list[tuple[str, str]]:
        guarantee = (
            "approximate" if doubts_the_level(self._caveats()) else "finite-sample"
        )
        return _level_rows(self.significance_level, "significance", guarantee)

    def _verdict(self, hypothesis: str) -> str:
        """The finding of a test, for its summary."""
        verdict = "rejected" if self.reject_ else "not rejected, which is no proof"
        return (
            f"P = {self.pvalue_:.3g} (statistic {self.statistic_:.4g}): {hypothesis} "
            f"is {verdict}"
        )

    def _set_result(self, statistic: float, pvalue: float) -> None:
        self.statistic_ = float(statistic)
        self.pvalue_ = float(pvalue)
        self.reject_ = bool(pvalue <= self.significance_level)

    def _set_simulated_result(self, statistic: float, hits: int, draws: int) -> None:
        pvalue, self.pvalue_interval_ = simulated_pvalue(hits, draws)
        self._set_result(statistic, pvalue)
