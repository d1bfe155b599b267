"""Turn simulated draws into critical values and P-values."""

import math
from functools import lru_cache

import numpy as np
from scipy import special, stats

from skconf._typing import FloatArray

# The chance that a simulated critical value is at or above the true one.
ASSURANCE = 0.99
MAX_DRAWS = 10_000_000


def draws_for_level(n_simulations: int, level: float) -> int:
    """`n_simulations`, raised to what `conservative_quantile` needs at `level`."""
    needed = math.floor(math.log1p(-ASSURANCE) / math.log(level)) + 1
    if needed > max(MAX_DRAWS, n_simulations):
        raise ValueError(
            f"A level of {level!r} needs {needed:,} simulations, past the limit of "
            f"{MAX_DRAWS:,}. Choose a lower level, or set n_simulations that high."
        )
    return max(int(n_simulations), needed)


def conservative_quantile(draws: FloatArray, level: float) -> float:
    """The least draw that is at or above the true quantile with probability 0.99."""
    index = _assured_index(len(draws), float(level))
    if index >= len(draws):
        raise ValueError(
            f"{len(draws):,} simulations are too few for level {level:g}. Set "
            f"n_simulations to at least {draws_for_level(1, level):,}."
        )
    return float(np.partition(draws, index)[index])


@lru_cache(maxsize=256)
def _assured_index(n_draws: int, level: float) -> int:
    # Draw number k (from 0) is too low when more than k fall below the quantile.
    return int(stats.binom.ppf(ASSURANCE, n_draws, level))


def count_at_least(draws: FloatArray, observed: float) -> int:
    """How many draws reach `observed`, counting those that only rounding parts."""
    slack = 1e-10 * abs(observed) if math.isfinite(observed) else 0.0
    return int(np.count_nonzero(draws >= observed - slack))


def simulated_pvalue(hits: int, draws: int) -> tuple[float, tuple[float, float]]:
    """The P-value that counts the observed sample too, and its 95% interval."""
    return (1 + hits) / (1 + draws), binomial_interval(hits, draws)


def binomial_interval(
    hits: int, draws: int, level: float = 0.95
) -> tuple[float, float]:
    """The Clopper-Pearson interval for a proportion."""
    tail = (1 - level) / 2
    low = special.betaincinv(hits, draws - hits + 1, tail) if hits else 0.0
    high = special.betaincinv(hits + 1, draws - hits, 1 - tail) if hits < draws else 1.0
    return float(low), float(high)
