"""Type aliases shared by the whole package."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]

# Whatever users hold: lists, arrays, Series, DataFrames. `_validation` narrows it.
Data: TypeAlias = Any
Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None
Guarantee: TypeAlias = Literal["finite-sample", "asymptotic", "approximate"]
