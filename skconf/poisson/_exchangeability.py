"""The permutation test that where an event is says nothing of when it is."""

import zlib
from functools import partial
from typing import Any, Self

import numpy as np

from skconf._calibration import binomial_interval, resolve_seed, simulate
from skconf._sklearn import COUNT
from skconf._typing import Data, IntArray, Seed
from skconf.catalog._containers import as_frame
from skconf.catalog._events import as_events
from skconf.catalog._screening import warn_of_coarse_times
from skconf.poisson._base import NullDistributionTest, warn_if_too_few_draws
from skconf.poisson._discrepancy import (
    draw_discrepancies,
    observed_discrepancy,
    rank_events,
)

MAX_EVENTS = 200_000
_CHUNK_SIZE = 25
# In days. Dates are fine enough for this test; months and years are not.
_WEEK = 7.0


class ExchangeabilityTest(NullDistributionTest):
    """Test whether event times are exchangeable, given the events' places.

    They are in any Poisson process whose spatial pattern is the same at all times,
    even if its overall rate changes. The test sees activity that moves from one
    region to another. It compares the catalog with copies whose times are shuffled,
    so it needs no observation period, and ties do no harm.

    Parameters
    ----------
    n_simulations : int, default=999
        The number of random permutations.
    max_hits : int, optional
        Stop as soon as this many permutations reach the observed statistic, and
        report their share. This is Besag and Clifford's rule: it keeps the level,
        and saves time where the P-value is large. 50 is a good choice.
    significance_level : float, default=0.05
        The level at which ``reject_`` is decided.
    random_state : int, Generator, RandomState or None, default=0
        The seed of the permutations.
    n_jobs : int, optional
        The number of workers. It does not change the result.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    statistic_ : float
        Over all longitudes, latitudes and times, the largest gap between the share
        of events at or below all three, and what it would be were time and place
        independent.
    pvalue_ : float
        The permutation P-value.
    pvalue_interval_ : tuple of float
        A 95% interval for the P-value that all permutations would give.
    reject_ : bool
        Whether ``pvalue_`` is at most ``significance_level``.
    n_simulations_ : int
        The number of permutations used.
    n_events_ : int
        The number of events.

    References
    ----------
    Luen, B. and Stark, P. B. (2011). Declustering and Poisson tests. Manuscript,
    University of California, Berkeley.

    Besag, J. and Clifford, P. (1991). Sequential Monte Carlo p-values. Biometrika
    78, 301-304.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.poisson import ExchangeabilityTest
    >>> data = make_catalog(100)
    >>> ExchangeabilityTest().fit(data.X).pvalue_
    0.001
    >>> ExchangeabilityTest().fit(data.X[data.truth]).reject_  # the mainshocks alone
    False
    """

    _parameter_constraints = {"max_hits": [COUNT, None]}

    def __init__(
        self,
        *,
        n_simulations: int = 999,
        max_hits: int | None = None,
        significance_level: float = 0.05,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.n_simulations = n_simulations
        self.max_hits = max_hits
        self.significance_level = significance_level
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data = None) -> Self:
        """Run the test.

        Parameters
        ----------
        X : DataFrame
            A catalog of at most 200,000 events, with time, latitude and longitude.
        y : None
            Not used; passing one draws a warning.

        Returns
        -------
        self
            The fitted test.
        """
        self._start_fit(X, y)
        events = as_events(X, required=("latitude", "longitude"))
        n_events = len(events.time)
        if n_events > MAX_EVENTS:
            raise ValueError(
                f"The catalog has {n_events:,} events, past this test's limit of "
                f"{MAX_EVENTS:,}. Decluster it, or raise its magnitude threshold."
            )
        harm = "the test cannot see what happens within it"
        warn_of_coarse_times(as_frame(X), events.time, _WEEK, harm)
        warn_if_too_few_draws(self.n_simulations, self.significance_level)
        ranks = rank_events(events.longitude, events.latitude, events.time)
        # Were the permutations the same for every catalog of this size, their luck
        # would bias the level. The places are conditioned on, so they may vary them.
        salt = zlib.crc32(ranks[:2].astype("<i8").tobytes())
        seed = resolve_seed(self.random_state) << 32 | salt
        observed = observed_discrepancy(ranks)
        stop = partial(_has_hits, observed, self.max_hits) if self.max_hits else None
        draws = self._permute(ranks, seed, self.n_simulations, observed, stop)
        hits = np.flatnonzero(draws >= observed)

        self._ranks_, self._seed_, self.n_events_ = ranks, seed, n_events
        statistic = observed / n_events**2
        if self.max_hits and len(hits) >= self.max_hits:
            self.n_simulations_ = int(hits[self.max_hits - 1]) + 1
            self.pvalue_interval_ = binomial_interval(
                self.max_hits, self.n_simulations_
            )
            self._set_result(statistic, self.max_hits / self.n_simulations_)
        else:
            self.n_simulations_ = len(draws)
            self._set_simulated_result(statistic, len(hits), len(draws))
        return self

    def _permute(
        self,
        ranks: IntArray,
        seed: int,
        n_simulations: int,
        target: int | None = None,
        stop: Any = None,
    ) -> IntArray:
        return simulate(
            draw_discrepancies,
            ranks,
            target,
            n_simulations=n_simulations,
            seed=seed,
            chunk_size=_CHUNK_SIZE,
            n_jobs=self.n_jobs,
            verbose=self.verbose,
            cache=False,
            stop=stop,
        )

    def _describe(self) -> tuple[str, str]:
        return (
            f"nothing but the places and the times of {self.n_events_:,} events",
            self._verdict("that any pairing of places and times is as likely"),
        )

    def _describe_null(self) -> dict[str, Any]:
        # `fit` asks of each permutation only whether it reaches the observed value.
        draws = self._permute(self._ranks_, self._seed_, self.n_simulations_)
        return {
            "null_distribution": draws / self.n_events_**2,
            "xlabel": "largest discrepancy (share of events)",
        }


def _has_hits(observed: int, max_hits: int, draws: IntArray) -> bool:
    return bool(np.count_nonzero(draws >= observed) >= max_hits)
