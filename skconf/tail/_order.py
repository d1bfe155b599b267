"""Distribution-free bounds and estimates."""

import numpy as np
from scipy import stats

from skconf._typing import FloatArray
from skconf.tail._sample import Sample, at_ranks, size_of


def order_bound(sample: Sample, p: FloatArray, is_upper: bool) -> FloatArray:
    """The tightest order statistic that bounds the quantile, or infinity.

    The k-th largest value is at or above the quantile when at least k values are,
    and that count is binomial.
    """
    n, level = size_of(sample), sample["level"]
    # scipy's search fails for denormal p, and the count is 0 long before.
    counts = stats.binom.ppf(1 - level if is_upper else level, n, np.maximum(p, 1e-99))
    ranks = counts.astype(np.int64) + (not is_upper)
    values = at_ranks(sample, np.clip(ranks, 1, n))
    return np.where(ranks < 1, np.inf, np.where(ranks > n, -np.inf, values))


def sample_quantile(sample: Sample, p: FloatArray) -> FloatArray:
    """The k-th largest value at p = k / n, and linear in between."""
    n = size_of(sample)
    position = np.maximum(p * n - 1, 0)
    index = position.astype(np.int64)
    above, below = at_ranks(sample, np.minimum([index + 1, index + 2], n))
    return above + (position - index) * (below - above)
