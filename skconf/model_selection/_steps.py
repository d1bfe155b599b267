"""Treat a bound estimator, and a pipeline that ends in one, alike."""

from typing import Any

from sklearn import pipeline
from sklearn.base import clone

from skconf.pipeline import Pipeline


def final_step(estimator: Any) -> tuple[str, Any]:
    """The last step, and the prefix of its parameters."""
    prefix = ""
    while isinstance(estimator, pipeline.Pipeline):
        name, estimator = estimator.steps[-1]
        prefix += f"{name}__"
    return prefix, estimator


def clone_with_bounds(estimator: Any) -> Any:
    """An unfitted copy that has ``predict_bounds``."""
    if not hasattr(final_step(estimator)[1], "predict_bounds"):
        raise TypeError(
            f"estimator={estimator!r} has no predict_bounds. Pass a bound estimator, "
            "or a pipeline that ends in one."
        )
    copy = clone(estimator)
    if not hasattr(copy, "predict_bounds"):
        copy = Pipeline(**copy.get_params(deep=False))
    return copy
