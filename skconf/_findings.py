"""Let a pipeline or a search show the findings of the estimator inside it."""

from typing import Any

import pandas as pd

from skconf._typing import Guarantee


class ShowsFindings:
    """Public fitted attributes that the wrapper lacks are those of `_finder()`."""

    guarantee_: Guarantee
    is_empty_: bool
    statistic_: float
    pvalue_: float
    pvalue_interval_: tuple[float, float]
    reject_: bool
    mode_interval_: tuple[Any, Any]
    min_modes_: int
    intervals_: pd.DataFrame
    fraction_: float
    miscalibrated_: pd.DataFrame

    def _finder(self) -> Any:
        """The fitted estimator inside. Before `fit`, an AttributeError will do."""
        raise NotImplementedError

    def __getattr__(self, name: str) -> Any:
        is_finding = name.endswith("_") and not name.startswith("_")
        # A property of the wrapper that raised must not be answered from inside.
        if is_finding and not hasattr(type(self), name):
            return getattr(self._finder(), name)
        return object.__getattribute__(self, name)
