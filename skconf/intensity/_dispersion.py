"""Whether the rows of a table vary more than Poisson counts do."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from skconf._typing import FloatArray
from skconf.intensity._table import Table


class Dispersion(NamedTuple):
    """The variance over the mean, and the chance of so much in Poisson counts."""

    ratio: float = math.nan
    pvalue: float = 1.0

    @property
    def is_shown(self) -> bool:
        """Enough evidence to allow for. A smaller excess hardly moves the coverage."""
        return self.ratio > 1.1 and self.pvalue < 1e-3

    @property
    def is_plain(self) -> bool:
        """Enough to warn of, so that Poisson data all but never do, in a long study."""
        return self.ratio > 1.2 and self.pvalue < 1e-5


def dispersion(table: Table) -> Dispersion:
    """Measured cell by cell, or by the periods' totals if only they show an excess."""
    if len(exposure := table.exposure) < 2:
        return Dispersion()
    counts = table.counts * (exposure > 0)
    watched = exposure.sum(axis=0)
    means = counts.sum(axis=0) * exposure / np.where(watched > 0, watched, np.inf)
    by_cell = _pearson(counts, means, sloped=not table.rows_are_periods)
    if by_cell.is_plain or not table.rows_are_periods:
        return by_cell
    counts, means = (values.sum(axis=1, keepdims=True) for values in (counts, means))
    by_period = _pearson(counts, means, sloped=False)
    return by_period if by_period.is_plain else by_cell


def _pearson(counts: FloatArray, means: FloatArray, sloped: bool) -> Dispersion:
    """Pearson's test. With `sloped`, the mean may change steadily down a column."""
    sizes = np.count_nonzero(means, axis=0)
    is_used = sizes > 1 + sloped
    if not is_used.any():
        return Dispersion()
    counts, means, sizes = counts[:, is_used], means[:, is_used], sizes[is_used]
    totals, divisors = means.sum(axis=0), np.where(means > 0, means, np.inf)
    statistic = float(np.sum((counts - means) ** 2 / divisors))
    if sloped:
        rows = np.arange(len(counts))
        rows = rows[:, np.newaxis] - rows @ means / totals
        explained = np.sum(rows * counts, axis=0) ** 2 / np.sum(rows**2 * means, axis=0)
        statistic = max(statistic - explained.sum(), 0)
    freedom = np.sum(sizes - 1 - sloped)
    # Chi-square overstates the evidence of sparse counts. There, the number of pairs
    # of events that share an entry is about Poisson.
    pairs = np.sum(counts * (counts - 1) / divisors * totals / sizes) / 2
    expected_pairs = np.sum(totals * (totals - 1) / sizes) / 2
    chance = special.gammainc(pairs, expected_pairs) if pairs > 0 else 1.0
    pvalue = max(special.chdtrc(freedom, statistic), chance)
    return Dispersion(float(statistic / freedom), float(pvalue))
