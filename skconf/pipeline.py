"""A pipeline that can be asked for confidence bounds."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from sklearn import pipeline
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from skconf._sklearn import final_step
from skconf._typing import Data
from skconf.base import BaseDeclusterer, Bounds

__all__ = ["Pipeline", "make_pipeline"]


def _final_step_has(method: str) -> Callable[["Pipeline"], bool]:
    return lambda self: hasattr(final_step(self), method)


class Pipeline(pipeline.Pipeline):
    """scikit-learn's pipeline, with ``predict_bounds``.

    Fitting and scoring are scikit-learn's. Queries pass through the steps that keep
    rows and skip declusterers, so there is one answer for each query. Exceedance
    probabilities reach :class:`~skconf.TailQuantileUCB` untouched.

    The answers are in the units of the last step: a density is per unit of the
    transformed variable, and a tail bound behind a logarithm bounds the logarithm.
    Read more in :doc:`/pipelines`.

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
    ...     ("band", ShapeRestrictedDensityBand()),
    ... ]).fit(catalog)
    >>> len(pipe.predict_bounds(catalog).upper) == len(catalog)
    True
    """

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
    def predict(self, X: Data, **params: Any) -> Any:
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

    @property
    def guarantee_(self) -> str:
        """The last step's guarantee, which is about the data that reach that step."""
        return final_step(self).guarantee_

    @property
    def is_empty_(self) -> bool:
        """Whether the data contradict the shape that the last step assumes."""
        return final_step(self).is_empty_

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
        for name, step in _row_keeping_steps(self.steps)[:-1]:
            queries = _as_table(X, step)
            X = step.transform(queries)
            if np.shape(X)[0] != np.shape(queries)[0]:
                raise ValueError(
                    f"The step {name!r} turned {np.shape(queries)[0]:,} queries into "
                    f"{np.shape(X)[0]:,}, so the bounds would not line up with them. "
                    "Derive a step that drops rows from skconf.base.BaseDeclusterer."
                )
        return X


def _row_keeping_steps(steps: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    kept = []
    for name, step in steps:
        if isinstance(step, pipeline.Pipeline):
            kept += _row_keeping_steps(step.steps)
        elif step not in (None, "passthrough") and not isinstance(
            step, BaseDeclusterer
        ):
            kept.append((name, step))
    return kept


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
