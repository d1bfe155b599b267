"""What the tests of this subpackage share."""

from abc import abstractmethod
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skconf._report import brief_ranges, warn
from skconf._sklearn import DURATION
from skconf.base import BaseTest
from skconf.exceptions import VacuousBoundWarning
from skconf.plotting import NullDistributionDisplay

POISSON = "a Poisson process of constant rate"
PERIOD_CONSTRAINTS: dict[str, list[Any]] = {
    "interval": [Real, *DURATION],
    "time_range": [tuple, list, np.ndarray, pd.Index, pd.Series, None],
}


class NullDistributionTest(BaseTest):
    """A test of one statistic, which can be drawn against its null distribution."""

    @abstractmethod
    def _describe_null(self) -> dict[str, Any]:
        """Arguments for `NullDistributionDisplay`."""

    def _describe(self) -> tuple[str, str]:
        period = brief_ranges([self.time_range_])
        watched = f"all {self.n_events_:,} events from {period} were recorded"
        return watched, self._verdict(POISSON)

    def plot(self, ax: Any = None) -> NullDistributionDisplay:
        """Draw the statistic against its null distribution.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        NullDistributionDisplay
            The drawn display.
        """
        return NullDistributionDisplay.from_estimator(self, ax=ax)


def warn_if_too_few_draws(n_simulations: int, significance_level: float) -> None:
    if 1 / (1 + n_simulations) > significance_level:
        warn(
            f"With n_simulations={n_simulations} no P-value is as small as "
            f"{significance_level:g}, so the test cannot reject. Set n_simulations "
            f"to at least {np.ceil(1 / significance_level) - 1:.0f}.",
            VacuousBoundWarning,
        )
