"""Limits that hold for all n uniform order statistics at once.

After Dümbgen and Wellner (2023). With t = i / (n + 1), the i-th smallest value u scores
(n + 1) KL(t, u) - penalty(t), and the limits are where that reaches a critical value.
"""

import math

import numpy as np
from scipy import special

from skconf._typing import FloatArray, IntArray

_NEWTON_STEPS = 10


def scores(ranks: IntArray | FloatArray, n: int, u: FloatArray) -> FloatArray:
    """How far the values `u` are from what their ranks expect."""
    t = ranks / (n + 1)
    return (n + 1) * _divergence(t, u) - penalty(t)


def lower_limits(ranks: IntArray, n: int, critical: float) -> FloatArray:
    """The least value of each order statistic. Rank 0 has the value 0."""
    if len(ranks) > n + 1:
        return lower_limits(np.arange(n + 1), n, critical)[ranks]
    t = np.maximum(ranks, 1) / (n + 1)
    allowed = np.maximum(critical + penalty(t), 1e-6) / (n + 1)
    # The divergence is convex in the log odds: Newton's steps close in from outside.
    log_odds = special.logit(t) - np.sqrt(2 * allowed / (t * (1 - t)))
    for _ in range(_NEWTON_STEPS):
        u = special.expit(log_odds)
        log_odds += (_divergence(t, u) - allowed) / (t - u)
    return np.where(ranks > 0, special.expit(log_odds), 0.0)


def upper_limits(ranks: IntArray, n: int, critical: float) -> FloatArray:
    """The greatest value of each order statistic. Rank n + 1 has the value 1."""
    return 1 - lower_limits(n + 1 - ranks, n, critical)


def beyond(ranks: IntArray, n: int, critical: float, u: FloatArray) -> IntArray:
    """-1 where `u` is under its rank's limits, 1 where it is over them, else 0."""
    return np.where(u < ranks / (n + 1), -1, 1) * (scores(ranks, n, u) > critical)


def quantile_ranks(q: FloatArray, n: int, critical: float) -> tuple[IntArray, IntArray]:
    """The ranks that enclose each quantile; 0 and n + 1 where none does."""

    def first_rank(side: int) -> IntArray:
        short, enough = np.zeros(len(q), np.int64), np.full(len(q), n + 1)
        for _ in range(math.ceil(math.log2(n + 1))):
            middle = np.maximum((short + enough) // 2, 1)
            reaches = beyond(middle, n, critical, q) <= side
            short = np.where(reaches, short, middle)
            enough = np.where(reaches, middle, enough)
        return enough

    return first_rank(0) - 1, first_rank(-1)


def _divergence(t: FloatArray, u: FloatArray) -> FloatArray:
    """KL(t, u) between two coins, in a form that stays precise for u near t."""
    with np.errstate(divide="ignore"):
        return t * np.log1p((t - u) / u) + (1 - t) * np.log1p((u - t) / (1 - u))


def penalty(t: FloatArray) -> FloatArray:
    """The allowance for the tails, where ranks vary more independently."""
    c = np.log(1 - np.log(4 * t * (1 - t)))
    return c + np.log1p(c * c)
