"""The only module that touches scikit-learn's private helpers."""

from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.utils._param_validation import (
    HasMethods,
    Interval,
    StrOptions,
    validate_parameter_constraints,
)

__all__ = [
    "COUNT",
    "NON_NEGATIVE",
    "POSITIVE",
    "PROBABILITY",
    "SHARED_CONSTRAINTS",
    "HasMethods",
    "Interval",
    "StrOptions",
    "validate_parameter_constraints",
]

PROBABILITY = Interval(Real, 0, 1, closed="neither")
POSITIVE = Interval(Real, 0, None, closed="neither")
NON_NEGATIVE = Interval(Real, 0, None, closed="left")
COUNT = Interval(Integral, 1, None, closed="left")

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
