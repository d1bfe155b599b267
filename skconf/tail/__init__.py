"""Confidence bounds for extreme quantiles, such as the 100-year flood."""

from skconf.tail._estimator import TailQuantileUCB
from skconf.tail._series import block_maxima, declustered_peaks

__all__ = ["TailQuantileUCB", "block_maxima", "declustered_peaks"]
