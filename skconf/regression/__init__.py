"""Confidence bands for median and quantile curves of a known shape."""

from skconf.regression._convex_band import ConvexMedianBand
from skconf.regression._convexity_test import ConvexityTest
from skconf.regression._monotone_band import MonotoneMedianBand

__all__ = ["ConvexMedianBand", "ConvexityTest", "MonotoneMedianBand"]
