"""Treat a bound estimator, and a pipeline that ends in one, alike."""

from typing import Any

from sklearn import pipeline
from sklearn.base import clone

from skconf._sklearn import final_step
from skconf.pipeline import Pipeline


def final_prefix(estimator: Any) -> str:
    """The prefix of the last step's parameters."""
    prefix = ""
    while isinstance(estimator, pipeline.Pipeline):
        name, estimator = estimator.steps[-1]
        prefix += f"{name}__"
    return prefix


def is_search(estimator: Any) -> bool:
    return hasattr(estimator, "param_grid") and hasattr(estimator, "predict_bounds")


def clone_with_bounds(estimator: Any) -> Any:
    """An unfitted copy that has ``predict_bounds``."""
    if not hasattr(final_step(estimator), "predict_bounds"):
        raise TypeError(
            f"estimator={estimator!r} has no predict_bounds. Pass a bound estimator, "
            "or a pipeline that ends in one."
        )
    copy = clone(estimator)
    if not hasattr(copy, "predict_bounds"):
        copy = Pipeline(**copy.get_params(deep=False))
    return copy
