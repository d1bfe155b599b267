"""A pipeline that can be asked for confidence bounds."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from sklearn import pipeline
from sklearn.base import BaseEstimator
from sklearn.frozen import FrozenEstimator
from sklearn.utils import get_tags
from sklearn.utils.validation import check_is_fitted

from skconf._findings import ShowsFindings
from skconf._report import Summary, warn
from skconf._sklearn import available_if, final_step
from skconf._typing import BoolArray, Data, FloatArray, Guarantee
from skconf.base import BaseDeclusterer, Bounds
from skconf.exceptions import ApproximationWarning

__all__ = ["Pipeline", "make_pipeline"]


def _final_step_has(method: str) -> Callable[["Pipeline"], bool]:
    return lambda self: hasattr(final_step(self), method)


class Pipeline(ShowsFindings, pipeline.Pipeline):
    """scikit-learn's pipeline, with the bounds, plot and findings of its last step.

    Fitting and scoring are scikit-learn's. Queries pass through the steps that keep
    rows and skip declusterers, so there is one answer for each query. Exceedance
    probabilities reach :class:`~skconf.TailQuantileUCB` untouched.

    The answers are in the units of the last step: a density is per unit of the
    transformed variable, and a tail bound behind a logarithm bounds the logarithm.
    That step's fitted attributes, such as ``guarantee_`` or ``pvalue_``, are the
    pipeline's too. Read more in :doc:`/pipelines`.

    Parameters
    ----------
    steps : list of (name, estimator)
        The transformers, and last a bound estimator or a test.
    transform_input : list of str, optional
        As in :class:`sklearn.pipeline.Pipeline`.
    memory : str or joblib.Memory, optional
        Where to cache the fitted transformers.
    verbose : bool, default=False
        Whether to print the time that each step takes.

    Examples
    --------
    >>> from skconf import EventTimes, GardnerKnopoffDeclusterer, Pipeline
    >>> from skconf import ShapeRestrictedDensityBand
    >>> from skconf.datasets import make_catalog
    >>> catalog = make_catalog().X
    >>> pipe = Pipeline([
    ...     ("decluster", GardnerKnopoffDeclusterer()),
    ...     ("days", EventTimes()),
    ...     ("band", ShapeRestrictedDensityBand("log-concave")),
    ... ]).fit(catalog)
    >>> len(pipe.predict_bounds(catalog).upper) == len(catalog)
    True
    """

    def fit(self, X: Data, y: Data = None, **params: Any) -> Self:
        """Fit each step to the output of the one before, as scikit-learn does.

        Parameters
        ----------
        X : array-like or DataFrame
            The input of the first step.
        y : array-like, optional
            The responses or labels. An earlier step that learns from them voids the
            level, so fit it to other rows and wrap it in ``FrozenEstimator``.
        **params : dict
            Passed to the steps, as in :class:`sklearn.pipeline.Pipeline`.

        Returns
        -------
        self
            The fitted pipeline.
        """
        super().fit(X, y, **params)
        if leak := self._leak():
            warn(leak, ApproximationWarning)
        return self

    @property
    def guarantee_(self) -> Guarantee:  # type: ignore[override]
        """That of the last step, or "approximate" if an earlier one learns from y."""
        guarantee = final_step(self).guarantee_
        return "approximate" if self._leak() else guarantee

    @available_if(_final_step_has("predict_bounds"))
    def predict_bounds(self, X: Data, **params: Any) -> Bounds:
        """Return the last step's bounds, one entry for each row of X.

        Parameters
        ----------
        X : array-like or DataFrame
            The queries, in the form that the first step which keeps rows takes.
        **params : dict
            Passed to the last step, such as ``group``.

        Returns
        -------
        Bounds
            In the units of the last step.
        """
        return final_step(self).predict_bounds(self._transform_queries(X), **params)

    @available_if(_final_step_has("predict"))
    def predict(self, X: Data, **params: Any) -> FloatArray:
        """Return the last step's estimate, treating X as ``predict_bounds`` does.

        Parameters
        ----------
        X : array-like or DataFrame
            The queries.
        **params : dict
            Passed to the last step.

        Returns
        -------
        ndarray of shape (n_queries,)
            In the units of the last step.
        """
        if not hasattr(self._answering_step, "predict_bounds"):
            return super().predict(X, **params)
        return final_step(self).predict(self._transform_queries(X), **params)

    @available_if(_final_step_has("quantile_bounds"))
    def quantile_bounds(self, q: Data, **params: Any) -> Bounds:
        """Return the last step's bounds on quantiles, in that step's units.

        Parameters
        ----------
        q : array-like
            The levels, from 0 to 1.
        **params : dict
            Passed to the last step.

        Returns
        -------
        Bounds
            One entry for each level.
        """
        return final_step(self).quantile_bounds(q, **params)

    @available_if(_final_step_has("contains"))
    def contains(self, query: Any) -> bool | BoolArray:
        """Return what the last step's ``contains`` says.

        Parameters
        ----------
        query : callable, distribution or array-like
            A curve, in the units of the last step; or times, which are treated as
            ``predict_bounds`` treats its queries.

        Returns
        -------
        bool or ndarray of bool
            As for the last step.
        """
        if callable(query) or hasattr(query, "cdf") or hasattr(query, "pdf"):
            return final_step(self).contains(query)
        answer = final_step(self).contains(self._transform_queries(query))
        return answer if np.ndim(query) else bool(np.all(answer))

    @available_if(_final_step_has("plot"))
    def plot(self, ax: Any = None, **params: Any) -> Any:
        """Draw the last step, in its units.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.
        **params : dict
            Passed to the last step's ``plot``.

        Returns
        -------
        display
            As for the last step.
        """
        return final_step(self).plot(ax=ax, **params)

    @available_if(_final_step_has("summary"))
    def summary(self) -> Summary:
        """Return the last step's summary, with the steps before it and their caveats.

        Returns
        -------
        str
            A few lines, which show as a table in a notebook.
        """
        last, earlier = final_step(self).summary(), _leaves(self.steps)[:-1]
        if not earlier:
            return last
        names = ", then ".join(type(step).__name__ for _, step in earlier)
        caveats = [
            ("Caveat", caveat)
            for _, step in earlier
            for caveat in getattr(step, "_caveats_", ())
        ]
        first = ("Input", f"the output of {names}, and in its units")
        rows = last.rows
        if leak := self._leak():
            rows = [(k, f"none. {leak}" if k == "Guarantee" else v) for k, v in rows]
        return Summary(last.heading, [first, *rows, *caveats])

    def _leak(self) -> str:
        """What to tell the user if an earlier step is known to learn from y."""
        earlier = [step for _, step in _leaves(self.steps)[:-1]]
        learners = [type(step).__name__ for step in earlier if _learns_from_y(step)]
        if not learners or not hasattr(final_step(self), "predict_bounds"):
            return ""
        return (
            f"{learners[0]} learns from the same y that the bounds are about, so they "
            "may be far from their level. Fit it to other rows first, and wrap it in "
            "sklearn.frozen.FrozenEstimator."
        )

    if TYPE_CHECKING:
        # scikit-learn has no types, so a chain of calls would lose them here.
        def score(self, X: Data, y: Data = None, *args: Any, **kw: Any) -> float: ...
        def set_output(self, *, transform: str | None = None) -> Self: ...
        def set_params(self, **params: Any) -> Self: ...

    def _finder(self) -> Any:
        return final_step(self)

    @property
    def _queries_are_features(self) -> bool:
        return getattr(self._answering_step, "_queries_are_features", True)

    @property
    def _answering_step(self) -> Any:
        """The last step or, if that is a fitted grid search, its choice."""
        last = final_step(self)
        return final_step(getattr(last, "best_estimator_", last))

    def _transform_queries(self, X: Data) -> Data:
        check_is_fitted(self)
        if not self._queries_are_features:
            return X
        for name, step in _leaves(self.steps)[:-1]:
            if isinstance(step, BaseDeclusterer):
                continue
            queries = _as_table(X, step)
            X = step.transform(queries)
            if np.shape(X)[0] != np.shape(queries)[0]:
                raise ValueError(
                    f"The step {name!r} turned {np.shape(queries)[0]:,} queries into "
                    f"{np.shape(X)[0]:,}, so the bounds would not line up with them. "
                    "Derive a step that drops rows from skconf.base.BaseDeclusterer."
                )
        return X


def _leaves(steps: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """The steps that do something, with inner pipelines opened."""
    found = []
    for name, step in steps:
        if isinstance(step, pipeline.Pipeline):
            found += _leaves(step.steps)
        elif step not in (None, "passthrough"):
            found.append((name, step))
    return found


def _learns_from_y(step: Any) -> bool:
    if isinstance(step, FrozenEstimator) or not isinstance(step, BaseEstimator):
        return False
    # The selectors that take a score_func do not say so in their tags.
    return get_tags(step).target_tags.required or hasattr(step, "score_func")


def _as_table(X: Data, step: Any) -> Data:
    """Bare queries as the one column that a scikit-learn transformer insists on."""
    if np.ndim(X) == 2:
        return X
    values = X if isinstance(X, pd.Series | pd.Index) else np.atleast_1d(X)
    if getattr(step, "n_features_in_", None) != 1:
        return values
    if hasattr(step, "feature_names_in_"):
        return pd.DataFrame({step.feature_names_in_[0]: values})
    is_numeric = values.dtype.kind in "biuf"
    return np.asarray(values).reshape(-1, 1) if is_numeric else values


def make_pipeline(
    *steps: Any, memory: Any = None, transform_input: Any = None, verbose: bool = False
) -> Pipeline:
    """Build a :class:`Pipeline`, naming each step after its class.

    Parameters
    ----------
    *steps : estimators
        The steps, in order.
    memory : str or joblib.Memory, optional
        Where to cache the fitted transformers.
    transform_input : list of str, optional
        As in :class:`sklearn.pipeline.Pipeline`.
    verbose : bool, default=False
        Whether to print the time that each step takes.

    Returns
    -------
    Pipeline
        The unfitted pipeline.

    Examples
    --------
    >>> from sklearn.preprocessing import StandardScaler
    >>> from skconf import ConvexMedianBand, make_pipeline
    >>> from skconf.datasets import make_convex_curve
    >>> data = make_convex_curve()
    >>> pipe = make_pipeline(StandardScaler(), ConvexMedianBand()).fit(data.X, data.y)
    >>> lower, upper = pipe.predict_bounds([0.4])
    >>> bool(lower[0] < data.truth([0.4])[0] < upper[0])
    True
    """
    named = pipeline.make_pipeline(*steps).steps
    return Pipeline(
        named, memory=memory, transform_input=transform_input, verbose=verbose
    )
