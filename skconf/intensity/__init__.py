"""Confidence sets for where the rate of events peaks."""

from skconf.intensity._argmax_set import ArgmaxIntensitySet

__all__ = ["ArgmaxIntensitySet"]
