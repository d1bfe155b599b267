"""Finite-sample upper bounds on each cell's rate over the highest rate of any cell.

A cell is in the confidence set when its bound is 1. Cell l stays if, for each rival j,

    sqrt(r N_j + 3/8) - sqrt(N_l + 3/8) <= c sqrt((1 + r) / 2),

where r is the exposure of l over that of j. A best cell is most often lost when every
rival has its rate, and the chance of that is a sum over Poisson terms.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from skconf._typing import FloatArray, IntArray

_ANSCOMBE = 3 / 8
# Past these the tables grow large, and pairs are tested one by one instead.
_MAX_EXPOSURES = 12
_LEAST_EXPOSURE = 0.2
# Expected counts of the cell watched longest. The normal limit stands for the rest.
_MEANS = np.geomspace(0.02, 2000, 121)
# The share of the error rate that is held back for the means between those above.
_RESERVE = 0.003
_Z, _Z_STEP = np.linspace(-12, 12, 481, retstep=True)
_Z_WEIGHTS = np.exp(-(_Z**2) / 2) * _Z_STEP / math.sqrt(2 * math.pi)


def exact_bounds(
    counts: FloatArray,
    rivals: FloatArray,
    exposure: FloatArray,
    alpha: float,
    *,
    simultaneous: bool,
    fixed_size: bool,
) -> FloatArray:
    """The bound for each cell, given positive exposures.

    `rivals` are the counts with which the cells may push out others.
    """
    if len(counts) == 1 or not rivals.any():
        return np.ones(len(counts))
    relative = np.round(exposure / exposure.max(), 7)
    levels, group, sizes = np.unique(relative, return_inverse=True, return_counts=True)
    # Among cells of one exposure, only the fullest can matter as a rival.
    leaders = [
        members[np.argmax(rivals[members])]
        for members in (np.flatnonzero(group == g) for g in range(len(levels)))
    ]
    if fixed_size or len(levels) > _MAX_EXPOSURES or levels[0] < _LEAST_EXPOSURE:
        n_pairs = (len(counts) - 1) * (len(counts) if simultaneous else 1)
        bound = partial(_binomial_bound, alpha=min(alpha / n_pairs, 0.5))
    else:
        values = critical_values(tuple(levels), tuple(sizes), alpha, simultaneous)
        bound = partial(root_bound, c=np.array(values)[group])
    upper = np.ones(len(counts))
    for j in leaders:
        if rivals[j] > 0:
            upper = np.minimum(upper, bound(counts, rivals[j], exposure / exposure[j]))
    return upper


def root_bound(counts: Any, rival: Any, ratio: Any, c: Any) -> Any:
    """The rule solved for the ratio of the rates; 1 or more where the cell stays."""
    solved = _largest_rival(counts, ratio, c) / rival
    # Counts are whole, so `solved` undercovers when they are small. Allow one more
    # event, but stop short of 1 so that the set remains as it is.
    one_more = solved + 1 / (rival * np.minimum(ratio, 1))
    return np.minimum(one_more, 1 - (1 - solved) / 100)


def _largest_rival(counts: Any, ratio: Any, c: Any) -> Any:
    """The rival's count at which the rule is met with equality."""
    root = np.sqrt(counts + _ANSCOMBE) + c * np.sqrt((1 + ratio) / 2)
    return (root**2 - _ANSCOMBE) / ratio


def _binomial_bound(
    counts: FloatArray, rival: float, ratio: FloatArray, alpha: float
) -> Any:
    """Given the sum of two counts each is binomial: use Clopper and Pearson's bound."""
    rival_share = special.betaincinv(rival, counts + 1, alpha)
    return (1 - rival_share) / rival_share / ratio


def least_peak_share(counts: FloatArray, exposure: FloatArray, alpha: float) -> Any:
    """For each cell, a lower bound on its share of the events under even exposure.

    `exposure` is per unit of width. The bounds hold all at once.
    """
    rest = counts.sum() - counts + 1
    share = special.betaincinv(np.maximum(counts, 1), rest, alpha / len(counts))
    return np.where(counts > 0, share * exposure.min() / exposure, 0.0)


class _PoissonTable(NamedTuple):
    """A row for each mean, and a column for each count from that row's `first`."""

    first: IntArray
    pmf: FloatArray
    # The chance of a greater count.
    above: FloatArray
    log_cdf: FloatArray

    def counts(self, rows: IntArray) -> IntArray:
        return self.first[rows] + np.arange(self.pmf.shape[1])

    def look_up(self, values: FloatArray, rows: IntArray, counts: Any) -> FloatArray:
        width = values.shape[1]
        columns = np.clip(counts.astype(np.int64) - self.first[rows], 0, width - 1)
        return values.take(columns + width * rows[:, np.newaxis])


def _poisson_table(means: FloatArray, neglected: float) -> _PoissonTable:
    reach = math.sqrt(-2 * math.log(neglected))
    means = means[:, np.newaxis]
    first = np.maximum(means - reach * np.sqrt(means), 0).astype(np.int64)
    counts = first + np.arange(int(2 * reach * math.sqrt(means.max()) + reach**2))
    log_factorial = special.gammaln(np.arange(counts.max() + 1) + 1)
    pmf = np.exp(
        np.maximum(counts * np.log(means) - means - log_factorial[counts], -99)
    )
    pmf /= pmf.sum(axis=1, keepdims=True)
    above = np.zeros_like(pmf)
    above[:, :-1] = np.cumsum(pmf[:, :0:-1], axis=1)[:, ::-1]
    above = np.minimum(above, 1 - 1e-16)
    return _PoissonTable(first, pmf, above, np.log1p(-above))


@lru_cache(maxsize=256)
def critical_values(
    exposures: tuple[float, ...],
    sizes: tuple[int, ...],
    alpha: float,
    simultaneous: bool,
) -> tuple[float, ...]:
    """The least c for each group of `sizes` cells that share one of `exposures`."""
    n_cells = int(sum(sizes))
    alpha *= 1 - _RESERVE
    neglected = 1e-4 * alpha / n_cells
    tables = [_poisson_table(_MEANS * level, neglected) for level in exposures]
    # The sum for the range subtracts terms near 1, so cannot resolve a tiny alpha.
    if simultaneous and len(sizes) == 1 and alpha > 1e-8:
        limit = partial(_range_miss_in_the_limit, n_cells)
        return (_least_value(limit, partial(_range_miss, tables[0], n_cells), alpha),)
    values = []
    for own, level in enumerate(exposures):
        ratios = level / np.array(exposures)
        n_rivals = np.array(sizes) - (np.arange(len(sizes)) == own)
        # Counts are whole. Against another exposure that can cost a rival up to half a
        # count at some mean past the tables, as it does for 52 weeks against 53.
        lattice = (ratios != 1) * 0.5 / np.sqrt(_MEANS[-1] * np.array(exposures))
        limit = partial(_miss_in_the_limit, ratios, n_rivals, lattice)
        miss = partial(_miss, tables[own], tables, ratios, n_rivals)
        values.append(_least_value(limit, miss, alpha / n_cells**simultaneous))
    return tuple(values)


def _least_value(
    limit: Callable[[float], float],
    miss: Callable[[float, IntArray], FloatArray],
    alpha: float,
) -> float:
    """The least c >= 0 that misses at most `alpha`, at each mean and in the limit."""
    low = 0.0
    if limit(low) > alpha:
        low = optimize.brentq(lambda c: limit(c) - alpha, 0, 20, xtol=1e-7) + 1e-7
    rows = np.arange(len(_MEANS))
    rows = rows[miss(low, rows) > alpha]
    if len(rows) == 0:
        return low
    high = low + 0.1
    while miss(high, rows).max() > alpha:
        low, high = high, 2 * high - low + 0.1
    while high - low > 2e-4:
        middle = (low + high) / 2
        failing = rows[miss(middle, rows) > alpha]
        if len(failing):
            low, rows = middle, failing
        else:
            high = middle
    return high


def _miss(
    own: _PoissonTable,
    tables: list[_PoissonTable],
    ratios: FloatArray,
    n_rivals: IntArray,
    c: float,
    rows: IntArray,
) -> FloatArray:
    """The chance that one cell is lost, when all have the same rate."""
    counts = own.counts(rows)
    possible = np.arange(counts.max() + 1)
    log_kept = np.zeros(counts.shape)
    for table, ratio, n in zip(tables, ratios, n_rivals, strict=True):
        largest = _largest_rival(possible, ratio, c).astype(np.int64)[counts]
        log_kept += n * table.look_up(table.log_cdf, rows, largest)
    return -np.sum(own.pmf[rows] * np.expm1(log_kept), axis=1)


def _miss_in_the_limit(
    ratios: FloatArray, n_rivals: IntArray, lattice: FloatArray, c: float
) -> float:
    ratios = ratios[:, np.newaxis]
    largest = (_Z + c * np.sqrt(2 + 2 * ratios)) / np.sqrt(ratios)
    largest -= lattice[:, np.newaxis]
    return float(-_Z_WEIGHTS @ np.expm1(n_rivals @ special.log_ndtr(largest)))


def _range_miss(table: _PoissonTable, k: int, c: float, rows: IntArray) -> FloatArray:
    """The chance that any of k equal cells is lost, summed over the least count."""
    too_large = table.look_up(
        table.above, rows, _largest_rival(table.counts(rows), 1, c)
    )
    between = table.above[rows] - too_large
    return 1 - np.sum((between + table.pmf[rows]) ** k - between**k, axis=1)


def _range_miss_in_the_limit(k: int, c: float) -> float:
    above = special.ndtr(-_Z)
    between = above - special.ndtr(-_Z - 2 * c)
    return float(k * _Z_WEIGHTS @ (above ** (k - 1) - between ** (k - 1)))
