"""Critical values, for the pattern of ties at hand.

At the true curve each point is marked by a coin, or less often if y is discrete. Both
tests see only the number of marks at each x, so their laws depend on the counts alone.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import stats

from skconf._calibration import conservative_quantile, draws_for_level, simulate
from skconf._typing import FloatArray, IntArray
from skconf.regression._interval_test import (
    draw_interval_statistics,
    interval_statistics,
    interval_test,
)
from skconf.regression._sign_test import (
    draw_statistics,
    rarer_chance,
    sign_tests,
    two_sided_statistics,
)

_MOST_DRAWS, _FEWEST_DRAWS = 20_000, 2_000
# How many points, or intervals, the default number of draws may go through.
_AFFORDABLE_POINTS, _AFFORDABLE_INTERVALS = 300_000_000, 100_000_000
# Outcomes are enumerated if they are no more than the draws, and hold no more points.
_MOST_ENUMERATED_POINTS = 10_000_000


def null_statistics(
    counts: IntArray,
    quantile: float,
    n_simulations: int | None,
    level: float | None = None,
    **options: Any,
) -> FloatArray:
    """Draws of the sign test's statistic: enough for `level`, if that is given."""
    n = int(counts.sum())
    return simulate(
        draw_statistics,
        *sign_tests(_one_way_round(counts), rarer_chance(quantile)),
        n_simulations=_draws(n_simulations, _AFFORDABLE_POINTS // n, level),
        chunk_size=500 if n <= 20_000 else 100,
        **options,
    )


def critical_value(
    method: str,
    counts: IntArray,
    quantile: float,
    level: float,
    n_simulations: int | None,
    **options: Any,
) -> float:
    """The critical value of the "sign-test" or of the "intervals"."""
    counts, probability = _one_way_round(counts), rarer_chance(quantile)
    log_outcomes = np.log1p(counts).sum()
    if log_outcomes <= np.log(min(_MOST_DRAWS, _MOST_ENUMERATED_POINTS / counts.sum())):
        statistics = _sign_outcomes if method == "sign-test" else _interval_outcomes
        values, chances = _exact_law(statistics, tuple(counts.tolist()), probability)
        # The margin covers the rounding of the summed chances.
        return float(values[np.searchsorted(chances[:-1], level + 1e-12)])
    if method == "sign-test":
        draws = null_statistics(counts, probability, n_simulations, level, **options)
    else:
        test = interval_test(counts, probability)
        affordable = _AFFORDABLE_INTERVALS // len(test.size)
        draws = simulate(
            draw_interval_statistics,
            test,
            n_simulations=_draws(n_simulations, affordable, level),
            chunk_size=int(np.clip(2**20 // len(test.cells), 50, 2_000)),
            **options,
        )
    return conservative_quantile(draws, level)


def _draws(asked: int | None, affordable: int, level: float | None) -> int:
    draws = asked or min(max(affordable, _FEWEST_DRAWS), _MOST_DRAWS)
    return draws if level is None else draws_for_level(draws, level)


def _one_way_round(counts: IntArray) -> IntArray:
    """The counts or their reverse, which has the same law: let them share draws."""
    first = np.argmax(counts != counts[::-1])
    return counts if counts[first] <= counts[-1 - first] else counts[::-1].copy()


@lru_cache(maxsize=16)
def _exact_law(
    statistics: Callable[[IntArray, IntArray, float], FloatArray],
    groups: tuple[int, ...],
    probability: float,
) -> tuple[FloatArray, FloatArray]:
    """The statistic of every outcome in ascending order, and the summed chances."""
    counts = np.array(groups)
    marks = np.indices(counts + 1).reshape(len(counts), -1)
    chances = stats.binom.pmf(marks, counts[:, np.newaxis], probability).prod(axis=0)
    values = statistics(marks, counts, probability)
    order = np.argsort(values)
    return values[order], np.cumsum(chances[order])


def _sign_outcomes(marks: IntArray, counts: IntArray, probability: float) -> FloatArray:
    places = np.concatenate([np.arange(count) for count in counts])
    is_marked = places < marks.T.astype(np.int32).repeat(counts, axis=1)
    return two_sided_statistics(is_marked, *sign_tests(counts, probability))


def _interval_outcomes(
    marks: IntArray, counts: IntArray, probability: float
) -> FloatArray:
    test = interval_test(counts, probability)
    firsts = np.searchsorted(
        np.cumsum(counts), np.cumsum(test.cells) - test.cells, "right"
    )
    return interval_statistics(np.add.reduceat(marks, firsts), test)
