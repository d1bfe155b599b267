"""The displays behind each ``plot()``. Drawing needs the extra ``[plot]``."""

from skconf.plotting._band import BandDisplay
from skconf.plotting._decluster import (
    CatalogMapDisplay,
    CumulativeCountDisplay,
    ProximityDisplay,
)
from skconf.plotting._distribution import DistributionDisplay
from skconf.plotting._intensity import IntensityDisplay
from skconf.plotting._null_distribution import NullDistributionDisplay, PValueDisplay
from skconf.plotting._probability import ProbabilityDisplay
from skconf.plotting._tail import ReturnLevelDisplay, TailSizeDisplay

__all__ = [
    "BandDisplay",
    "CatalogMapDisplay",
    "CumulativeCountDisplay",
    "DistributionDisplay",
    "IntensityDisplay",
    "NullDistributionDisplay",
    "PValueDisplay",
    "ProbabilityDisplay",
    "ProximityDisplay",
    "ReturnLevelDisplay",
    "TailSizeDisplay",
]
