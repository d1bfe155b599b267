"""Confidence bands for median, quantile and probability curves of a known shape."""

from skconf.regression._calibration_band import CalibrationBand
from skconf.regression._convex_band import ConvexMedianBand
from skconf.regression._convexity_test import ConvexityTest
from skconf.regression._monotone_band import MonotoneMedianBand
from skconf.regression._probability_band import MonotoneProbabilityBand

__all__ = [
    "CalibrationBand",
    "ConvexMedianBand",
    "ConvexityTest",
    "MonotoneMedianBand",
    "MonotoneProbabilityBand",
]
