"""What a subset of the events must satisfy to pass a set of temporal tests."""

import bisect
import functools
import math
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.poisson import (
    BrownZhaoTest,
    ConditionalChiSquareTest,
    KolmogorovSmirnovTest,
    MultinomialChiSquareTest,
)
from skconf.poisson._null import count_nulls, critical_value
from skconf.poisson._statistics import (
    brown_zhao,
    conditional_chi_square,
    kolmogorov_smirnov,
    multinomial_categories,
    multinomial_chi_square,
)

# The tests count statistics this close, relatively, as tied.
TIE = 1 + 1e-10
# The chance, for each test, that another seed rejects what passes with a margin.
SEED_RISK = 1e-3
# Each test's field in `Limits` and in the simulated nulls.
COUNT_TESTS = {
    MultinomialChiSquareTest: "multinomial",
    ConditionalChiSquareTest: "conditional",
    BrownZhaoTest: "brown_zhao",
}


def with_margin(test: Any) -> Any:
    """Raise a simulated test's level, so that what passes does so with other seeds.

    A statistic passes if enough draws reach it. If the k-th largest of n draws does,
    then so do at least BetaBinomial(n, k, n + 1 - k) of n fresh ones. Take the least
    k that leaves too few with a chance of at most `SEED_RISK`.
    """
    if type(test) not in COUNT_TESTS:
        return test
    level = _level_with_margin(int(test.n_simulations), float(test.significance_level))
    return test.set_params(significance_level=level)


@functools.lru_cache(maxsize=64)
def _level_with_margin(n: int, level: float) -> float:
    needed = int(np.count_nonzero(np.arange(1, n + 2) / (n + 1) <= level))

    def is_safe(k: int) -> bool:
        # Too few: at least `k` of the top k + needed - 1 of all 2n are the first n's.
        return bool(stats.hypergeom.sf(k - 1, 2 * n, n, k + needed - 1) <= SEED_RISK)

    if not needed:  # the test cannot reject
        return level
    return bisect.bisect_left(range(n), True, needed, key=is_safe) / (n + 1)


class Limits(NamedTuple):
    """The largest statistic that passes each count test; infinite if not in use."""

    multinomial: float = math.inf
    conditional: float = math.inf
    brown_zhao: float = math.inf


class Requirements(NamedTuple):
    """The tested events, in time order, and the tests, which have integer seeds."""

    fractions: FloatArray
    interval: IntArray
    n_intervals: int
    tests: list[Any]

    @property
    def uniformity_level(self) -> float:
        """The level of the Kolmogorov-Smirnov test; 0 if it is not in use."""
        tests = [test for test in self.tests if type(test) is KolmogorovSmirnovTest]
        return max((test.significance_level for test in tests), default=0.0)

    def counts(self, keep: BoolArray | slice = slice(None)) -> IntArray:
        return np.bincount(self.interval[keep], minlength=self.n_intervals)

    def gap(self, n_kept: int) -> float:
        """The critical value of the Kolmogorov-Smirnov statistic."""
        return float(stats.kstwo.isf(self.uniformity_level, n_kept))

    def limits(self, n_kept: int) -> Limits:
        """The critical values, from the very draws that the tests will use."""
        limits = Limits()._asdict()
        for test in self.tests:
            if name := COUNT_TESTS.get(type(test)):
                nulls = count_nulls(
                    n_kept,
                    self.n_intervals,
                    n_simulations=test.n_simulations,
                    seed=test.random_state,
                )
                value = critical_value(getattr(nulls, name), test.significance_level)
                limits[name] = min(limits[name], value)
        return Limits(**limits)

    def generous_gap(self, n_kept: int) -> float:
        """Massart's bound on `gap`, which is far quicker to compute."""
        level = self.uniformity_level
        return math.sqrt(math.log(2 / level) / (2 * n_kept)) if level else 1.0

    def generous_conditional_limit(self) -> float:
        """A bound on the conditional chi-square's limit, for any number kept.

        By Cantelli's inequality, a draw lies above it with a chance of at most `tail`.
        By Chernoff's, that `hits` draws do so has a chance below exp(-30).
        """
        tail = 0.0
        for test in self.tests:
            if type(test) is ConditionalChiSquareTest:
                hits = math.floor(test.significance_level * test.n_simulations)
                tail = max(tail, (hits - math.sqrt(60 * hits)) / test.n_simulations)
        mean = self.n_intervals - 1
        return mean + math.sqrt(2 * mean * (1 / tail - 1)) if tail else math.inf

    def passes(self, keep: BoolArray) -> bool:
        """Whether no test rejects the events marked."""
        if not (n_kept := int(keep.sum())):
            return False
        gap = kolmogorov_smirnov(self.fractions[keep])
        if (level := self.uniformity_level) and stats.kstwo.sf(gap, n_kept) <= level:
            return False
        counts = self.counts(keep)
        categories = multinomial_categories(n_kept, self.n_intervals)
        statistics = np.array(
            [
                multinomial_chi_square(counts, categories),
                conditional_chi_square(counts),
                brown_zhao(counts),
            ]
        )
        return bool(np.all(statistics <= TIE * np.array(self.limits(n_kept))))
