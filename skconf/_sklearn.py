"""Helpers around scikit-learn, and the only module that touches its private ones."""

import datetime
from collections.abc import Callable
from functools import cache
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.utils import _param_validation, metaestimators
from sklearn.utils._param_validation import (
    HasMethods,
    StrOptions,
    make_constraint,
    validate_parameter_constraints,
)

__all__ = [
    "COUNT",
    "DURATION",
    "NON_NEGATIVE",
    "POSITIVE",
    "PROBABILITY",
    "SHARED_CONSTRAINTS",
    "HasMethods",
    "Interval",
    "StrOptions",
    "available_if",
    "check_parameters",
    "final_step",
    "validate_parameter_constraints",
]

Method = TypeVar("Method", bound=Callable[..., Any])


class Interval(_param_validation.Interval):
    """A range of numbers. numpy's timedelta64 passes for an integer, but is in none."""

    def is_satisfied_by(self, val: Any) -> bool:
        return not isinstance(val, np.timedelta64) and super().is_satisfied_by(val)


PROBABILITY = Interval(Real, 0, 1, closed="neither")
POSITIVE = Interval(Real, 0, None, closed="neither")
NON_NEGATIVE = Interval(Real, 0, None, closed="left")
COUNT = Interval(Integral, 1, None, closed="left")
DURATION = (str, datetime.timedelta, np.timedelta64)

# Arguments that mean the same in every class that has them.
SHARED_CONSTRAINTS: dict[str, list[Any]] = {
    "confidence_level": [PROBABILITY],
    "significance_level": [PROBABILITY],
    "n_simulations": [COUNT],
    "random_state": [
        Interval(Integral, 0, None, closed="left"),
        np.random.Generator,
        np.random.RandomState,
        None,
    ],
    "n_jobs": [Integral, None],
    "verbose": ["verbose"],
}


def available_if(check: Callable[[Any], bool]) -> Callable[[Method], Method]:
    """scikit-learn's decorator, typed so that a method keeps its signature."""
    return metaestimators.available_if(check)


def final_step(estimator: Any) -> Any:
    """The last step of a pipeline, however nested. Any other estimator is its own."""
    while isinstance(estimator, Pipeline):
        estimator = estimator.steps[-1][1]
    return estimator


def check_parameters(estimator: Any) -> None:
    """Hold an estimator's arguments against its `_parameter_constraints`."""
    kind: Any = type(estimator)
    for name, allowed in _constraints_of(kind).items():
        value = getattr(estimator, name)
        if not any(constraint.is_satisfied_by(value) for constraint in allowed):
            table = SHARED_CONSTRAINTS | kind._parameter_constraints
            validate_parameter_constraints(table, {name: value}, kind.__name__)


@cache
def _constraints_of(kind: Any) -> dict[str, list[Any]]:
    # Built once: reading the signature on each call was a quarter of a small fit.
    table = SHARED_CONSTRAINTS | kind._parameter_constraints
    return {
        name: [make_constraint(constraint) for constraint in table[name]]
        for name in kind._get_param_names()
        if name in table
    }
