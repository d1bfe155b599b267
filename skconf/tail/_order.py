"""Distribution-free bounds and estimates from values in descending order."""

import numpy as np
from scipy import stats

from skconf._typing import FloatArray


def order_bound(
    ordered: FloatArray, p: FloatArray, level: float, is_upper: bool
) -> FloatArray:
    """The tightest order statistic that bounds the quantile, or infinity.

    The k-th largest value is at or above the quantile when at least k values are,
    and that count is binomial.
    """
    n = len(ordered)
    # scipy's search fails for denormal p, and the count is 0 long before.
    counts = stats.binom.ppf(1 - level if is_upper else level, n, np.maximum(p, 1e-99))
    index = counts.astype(np.int64) - is_upper
    values = ordered[np.clip(index, 0, n - 1)]
    return np.where(index < 0, np.inf, np.where(index >= n, -np.inf, values))


def sample_quantile(ordered: FloatArray, p: FloatArray) -> FloatArray:
    """The k-th largest value at p = k / n, and linear in between."""
    position = np.maximum(p * len(ordered) - 1, 0)
    index = position.astype(np.int64)
    below = ordered[np.minimum(index + 1, len(ordered) - 1)]
    return ordered[index] + (position - index) * (below - ordered[index])
