"""What the tests of this subpackage share."""

import datetime
import warnings
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skconf.exceptions import VacuousBoundWarning

PERIOD_CONSTRAINTS: dict[str, list[Any]] = {
    "interval": [str, Real, datetime.timedelta, np.timedelta64],
    "time_range": [tuple, list, np.ndarray, pd.Index, pd.Series, None],
}


def warn_if_too_few_draws(n_simulations: int, significance_level: float) -> None:
    if 1 / (1 + n_simulations) > significance_level:
        warnings.warn(
            f"With n_simulations={n_simulations} no P-value is as small as "
            f"{significance_level:g}, so the test cannot reject. Set n_simulations "
            f"to at least {np.ceil(1 / significance_level) - 1:.0f}.",
            VacuousBoundWarning,
            stacklevel=3,
        )
