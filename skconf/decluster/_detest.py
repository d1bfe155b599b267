"""Luen and Stark's greedy thinning."""

from typing import Any

from skconf._calibration import side_stream
from skconf._typing import BoolArray, Data, FloatArray, Seed
from skconf.decluster._greedy_thinning import rate_from_empty_intervals, thin_greedily
from skconf.decluster._requirements import Requirements
from skconf.decluster._thinning import ThinningDeclusterer
from skconf.poisson import OmnibusPoissonTest
from skconf.poisson._base import PERIOD_CONSTRAINTS

MAX_KEPT = 50_000


class DeTestDeclusterer(ThinningDeclusterer):
    """Delete events greedily until the rest pass the four temporal Poisson tests.

    deTest [1]_ reads a rate from the share of empty intervals, picks events at random
    until as many intervals hold 1, 2, ... events as that rate implies, and then
    deletes until the Kolmogorov-Smirnov test passes. If that takes a third of the
    picks, or a test of the counts then fails, it starts again from a rate 5% lower
    and spreads the picks evenly.

    It has no physical basis and ignores place and magnitude, so it may drop the
    largest event. A catalog thinned to pass a test is not thereby Poisson.

    Parameters
    ----------
    interval : str or timedelta, default="10D"
        The length of the tests' intervals. Some interval must be empty, and the
        rate must imply at most 50,000 events.
    time_range : (start, end), optional
        The observation period, which must hold every event. Without it, the first
        and last events mark the period and always stay.
    significance_level : float, default=0.05
        Each test's P-value must exceed this.
    random_state : int, Generator, RandomState or None, default=0
        The seed of the choice among the events of an interval. The tests keep their
        own default seed.

    Attributes
    ----------
    keep_ : ndarray of bool, shape (n_events,)
        Which rows stay, by position.
    pvalues_ : dict
        The P-value of the events that stay in each test, by class name.
    rate_ : float
        The number of events an interval that the result was built from.
    n_features_in_ : int
        The number of columns seen in fit.
    feature_names_in_ : ndarray of str
        Their names.

    See Also
    --------
    MaxRetentionDeclusterer : Keep as many events as the tests allow.

    References
    ----------
    .. [1] Luen, B. and Stark, P. B. (2011). Declustering and Poisson tests.
       Manuscript, University of California, Berkeley.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.decluster import DeTestDeclusterer
    >>> data = make_catalog(400)
    >>> declusterer = DeTestDeclusterer(time_range=data.time_range).fit(data.X)
    >>> min(declusterer.pvalues_.values()) > 0.05
    True
    """

    _parameter_constraints = PERIOD_CONSTRAINTS

    def __init__(
        self,
        *,
        interval: Any = "10D",
        time_range: Any = None,
        significance_level: float = 0.05,
        random_state: Seed = 0,
    ) -> None:
        self.interval = interval
        self.time_range = time_range
        self.significance_level = significance_level
        self.random_state = random_state

    def _make_tests(self, seed: int) -> list[Any]:
        omnibus = OmnibusPoissonTest(interval=self.interval, time_range=self.time_range)
        level = self.significance_level
        return [t.set_params(significance_level=level) for t in omnibus._make_tests()]

    def _thin(
        self, goal: Requirements, magnitude: FloatArray, seed: int, times: Data
    ) -> BoolArray:
        available = goal.counts()
        if available.all():
            raise ValueError(
                f"interval={self.interval!r} is too long for deTest, which reads the "
                f"rate from the empty intervals: all {len(available):,} hold events. "
                "Choose a shorter interval, or use MaxRetentionDeclusterer."
            )
        expected = rate_from_empty_intervals(available) * len(available)
        if expected > MAX_KEPT:
            raise ValueError(
                f"With interval={self.interval!r}, deTest would place {expected:,.0f} "
                f"events, past its limit of {MAX_KEPT:,}. Raise the catalog's "
                "magnitude threshold, or take a shorter period."
            )
        found = thin_greedily(goal, side_stream(seed))
        if found is None:
            raise ValueError(
                "deTest found no events that pass the tests. Check that time_range is "
                "the period that the catalog covers, or use MaxRetentionDeclusterer."
            )
        keep, self.rate_ = found
        return keep
