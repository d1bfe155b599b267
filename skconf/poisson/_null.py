"""The null distributions of the count statistics, given the number of events."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from skconf._calibration import simulate
from skconf._typing import FloatArray, IntArray
from skconf.poisson._rounding import RoundedCounts
from skconf.poisson._statistics import (
    brown_zhao,
    conditional_chi_square,
    likely_counts,
    multinomial_categories,
    multinomial_chi_square,
    poisson_probabilities,
)

N_SIMULATIONS = 9_999
# The most numbers that one step of a simulation holds.
_BATCH = 500_000


class CountNulls(NamedTuple):
    """Read-only draws of each statistic, all from the same simulated catalogs."""

    multinomial: FloatArray
    conditional: FloatArray
    brown_zhao: FloatArray


def count_nulls(
    n_events: int,
    n_intervals: int,
    *,
    n_simulations: int = N_SIMULATIONS,
    seed: int = 0,
    n_jobs: int | None = None,
    verbose: bool | int = False,
) -> CountNulls:
    """The statistics of events that fall uniformly into equal intervals. Cached."""
    n_events, n_intervals = int(n_events), int(n_intervals)
    by_occupancy = _occupancy_cost(n_events / n_intervals) < n_intervals
    draws = simulate(
        _draw_statistics,
        n_events,
        n_intervals,
        by_occupancy,
        n_simulations=n_simulations,
        seed=seed,
        chunk_size=2_500 if by_occupancy else min(_BATCH // n_intervals + 1, 2_500),
        n_jobs=n_jobs,
        verbose=verbose,
    )
    return CountNulls(*draws.T)


def rounded_count_nulls(
    n_events: int, law: RoundedCounts, **options: Any
) -> CountNulls:
    """The same for rounded times. The `options` are those of `simulate`."""
    n_intervals = len(law.shares)
    # Intervals shorter than a step may be millions, nearly all of them empty.
    possible = (law.shares > 0) | (law.fixed > 0)
    draws = simulate(
        _draw_rounded,
        int(n_events),
        n_intervals,
        law.fixed[possible],
        law.shares[possible],
        chunk_size=min(_BATCH // int(possible.sum()) + 1, 2_500),
        **options,
    )
    return CountNulls(*draws.T)


def critical_value(draws: FloatArray, significance_level: float) -> float:
    """The largest statistic whose simulated P-value exceeds the level."""
    pvalues = np.arange(1, len(draws) + 2) / (len(draws) + 1)
    hits_needed = int(np.count_nonzero(pvalues <= significance_level))
    return float(np.sort(draws)[-hits_needed]) if hits_needed else math.inf


def _draw_statistics(
    rng: np.random.Generator,
    size: int,
    n_events: int,
    n_intervals: int,
    by_occupancy: bool,
) -> FloatArray:
    weights: IntArray | int = 1
    if by_occupancy:
        counts, weights = draw_occupancy(rng, size, n_events, n_intervals)
    else:
        counts = rng.multinomial(n_events, np.full(n_intervals, 1 / n_intervals), size)
    return _statistics(counts, weights, n_events, n_intervals)


def _draw_rounded(
    rng: np.random.Generator,
    size: int,
    n_events: int,
    n_intervals: int,
    fixed: IntArray,
    shares: FloatArray,
) -> FloatArray:
    counts = fixed + rng.multinomial(n_events - fixed.sum(), shares, size)
    # One more column stands for all the intervals that no event can fall in.
    weights = np.append(np.ones_like(fixed), n_intervals - len(fixed))
    return _statistics(np.pad(counts, [(0, 0), (0, 1)]), weights, n_events, n_intervals)


def _statistics(
    counts: IntArray, weights: IntArray | int, n_events: int, n_intervals: int
) -> FloatArray:
    categories = multinomial_categories(n_events, n_intervals)
    return np.column_stack(
        [
            multinomial_chi_square(counts, categories, weights),
            conditional_chi_square(counts, weights),
            brown_zhao(counts, weights),
        ]
    )


def draw_occupancy(
    rng: np.random.Generator, size: int, n_events: int, n_intervals: int
) -> tuple[IntArray, IntArray]:
    """Possible counts and, in each of `size` catalogs, how many intervals hold each.

    Those numbers are independent Poisson variables, conditioned on the totals of
    intervals and of events. Draw all but two, solve the totals for those two, and
    accept in proportion to their probability. That is exact, and its cost does not
    grow with the number of intervals.
    """
    rate = n_events / n_intervals
    counts = likely_counts(rate)
    means = n_intervals * poisson_probabilities(counts, rate)
    possible = means > 1e-18
    counts, means = counts[possible], means[possible]
    mode = int(rate) - counts[0]
    pair = slice(mode, mode + 2)
    free_means = means.copy()
    free_means[pair] = 0
    peak = _log_likelihood(np.floor(means[pair]), means[pair])

    batch = min(math.ceil(size * _tries_per_draw(rate)), _BATCH // len(counts))
    accepted: list[IntArray] = []
    while sum(map(len, accepted)) < size:
        occupancy = rng.poisson(free_means, (batch, len(counts)))
        intervals_left = n_intervals - occupancy.sum(axis=1)
        upper = n_events - occupancy @ counts - intervals_left * counts[mode]
        occupancy[:, pair] = np.column_stack([intervals_left - upper, upper])
        # A negative number has an infinite gammaln, so it is never accepted.
        shortfall = peak - _log_likelihood(occupancy[:, pair], means[pair])
        accepted.append(occupancy[rng.standard_exponential(batch) > shortfall])
    return counts, np.concatenate(accepted)[:size]


def _log_likelihood(values: FloatArray | IntArray, means: FloatArray) -> FloatArray:
    return np.sum(values * np.log(means) - special.gammaln(values + 1), axis=-1)


def _tries_per_draw(rate: float) -> float:
    return 1.1 + 2.5 * rate


def _occupancy_cost(rate: float) -> float:
    """The work of one draw of `draw_occupancy`, in intervals drawn directly."""
    return 0.5 * _tries_per_draw(rate) * len(likely_counts(rate))
