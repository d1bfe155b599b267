"""The fewest deletions after which the temporal tests pass."""

import math
import time
from numbers import Real
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

from skconf._calibration import resolve_seed, side_stream
from skconf._report import holding_back, warn
from skconf._sklearn import Interval
from skconf._typing import BoolArray, Data, FloatArray, Seed
from skconf.base import BaseTest
from skconf.decluster._greedy_thinning import thin_greedily
from skconf.decluster._requirements import Requirements, with_margin
from skconf.decluster._thinning import ThinningDeclusterer, with_defaults
from skconf.exceptions import ApproximationWarning
from skconf.poisson import OmnibusPoissonTest
from skconf.poisson._base import PERIOD_CONSTRAINTS
from skconf.poisson._omnibus import TEMPORAL_TESTS, _names

MAX_EVENTS = 20_000
# That of the tests, with which users will check the result.
_DEFAULT_SEED = 0


class MaxRetentionDeclusterer(ThinningDeclusterer):
    """Keep as many events as can pass the temporal Poisson tests.

    This is the optimisation problem that Luen and Stark [1]_ pose, solved with
    OR-Tools' CP-SAT for catalogs of up to 20,000 events. Within an interval, larger
    events are kept first, and those with no magnitude last. Places are ignored.

    A catalog thinned to pass a test is not thereby Poisson. The result lies at the
    very edge of the tests: run them with the same `interval` and `time_range`, since
    other intervals reject it.

    Parameters
    ----------
    interval : str or timedelta, default="10D"
        The length of the tests' intervals.
    time_range : (start, end), optional
        The observation period, which must hold every event. Without it, the first
        and last events mark the period and always stay.
    tests : list of tests, optional
        The tests to pass, each at its own level: any of the multinomial and
        conditional chi-square, Brown-Zhao and Kolmogorov-Smirnov tests (by default
        all four), or an omnibus of them. Each is copied, and takes this object's
        value for any argument that it leaves at its default. They must share one
        interval and one period.
    significance_level : float, default=0.05
        Each test's P-value must exceed this. Raise it to pass with room to spare.
    time_limit : float, default=45.0
        The seconds after which the search stops and warns. The best events found by
        then, which may be deTest's, still pass the tests. ``np.inf`` sets no limit.
    random_state : int, Generator, RandomState or None, default=0
        The seed of the tests' simulations. The result passes with their default
        seed as well.
    margin : bool, default=True
        Whether to leave room for simulation error, so that the result passes with
        other seeds too. Each simulated test is then held to a higher level, at which
        another seed rejects with a chance of at most 0.001: 0.06 for 0.05, with 9,999
        simulations. With False, a few more stay, and other seeds may reject them.
    verbose : bool, default=False
        Whether to show the search's progress.

    Attributes
    ----------
    keep_ : ndarray of bool, shape (n_events,)
        Which rows stay, by position.
    upper_bound_ : int
        No larger number of events passes these tests at ``significance_levels_``.
    significance_levels_ : dict
        The level that each test's P-value had to exceed, with its margin.
    is_optimal_ : bool
        Whether the search proved that it kept that many. If so, the machine's speed
        had no part in which events stay. If not, ``fit`` has warned that the time ran
        out, or that the times are too coarsely rounded for a proof.
    pvalues_ : dict
        The P-value of the events that stay in each test, by class name.
    n_features_in_ : int
        The number of columns seen in fit.
    feature_names_in_ : ndarray of str
        Their names.

    See Also
    --------
    DeTestDeclusterer : The greedy method of the paper.

    References
    ----------
    .. [1] Luen, B. and Stark, P. B. (2011). Declustering and Poisson tests.
       Manuscript, University of California, Berkeley.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.decluster import MaxRetentionDeclusterer
    >>> data = make_catalog(60)
    >>> best = MaxRetentionDeclusterer(time_range=data.time_range).fit(data.X)
    >>> int(best.keep_.sum()) == best.upper_bound_, min(best.pvalues_.values()) > 0.05
    (True, True)
    """

    _parameter_constraints = PERIOD_CONSTRAINTS | {
        "tests": [list, tuple, BaseTest, None],
        "time_limit": [Interval(Real, 0, math.inf, closed="right")],
        "margin": ["boolean"],
    }
    _wanted = ("magnitude",)

    def __init__(
        self,
        *,
        interval: Any = "10D",
        time_range: Any = None,
        tests: list[BaseTest] | None = None,
        significance_level: float = 0.05,
        time_limit: float = 45.0,
        random_state: Seed = 0,
        margin: bool = True,
        verbose: bool = False,
    ) -> None:
        self.interval = interval
        self.time_range = time_range
        self.tests = tests
        self.significance_level = significance_level
        self.time_limit = time_limit
        self.random_state = random_state
        self.margin = margin
        self.verbose = verbose

    def _describe(self) -> tuple[str, str]:
        assumed, finding = super()._describe()
        proof = (
            "no more can" if self.is_optimal_ else f"up to {self.upper_bound_:,} might"
        )
        return assumed, f"{finding}; {proof} pass"

    def _make_tests(self, seed: int) -> list[Any]:
        given: Any = [t() for t in TEMPORAL_TESTS] if self.tests is None else self.tests
        shared = {
            "interval": self.interval,
            "time_range": self.time_range,
            "significance_level": self.significance_level,
            "random_state": seed,
        }
        tests = _unpack([given] if isinstance(given, BaseTest) else given, shared)
        for name in ("interval", "time_range"):
            values = {repr(getattr(t, name)) for t in tests if hasattr(t, name)}
            if len(values) > 1:
                raise ValueError(
                    f"The tests differ in {name}: {' and '.join(sorted(values))}. "
                    f"Pass {name} to the declusterer, and not to the tests."
                )
        return [with_margin(test) for test in tests] if self.margin else tests

    def _thin(
        self, goal: Requirements, magnitude: FloatArray, seed: int, times: Data
    ) -> BoolArray:
        deadline = time.monotonic() + self.time_limit
        if len(times) > MAX_EVENTS:
            raise ValueError(
                f"The catalog has {len(times):,} events, past the limit of "
                f"{MAX_EVENTS:,} for maximum retention. Raise its magnitude threshold, "
                "or use DeTestDeclusterer."
            )
        from skconf.decluster._largest_subset import largest_passing_subset

        levels = (test.significance_level for test in goal.tests)
        self.significance_levels_ = dict(zip(_names(goal.tests), levels, strict=True))
        if seed != _DEFAULT_SEED:
            goal = goal._replace(tests=goal.tests + self._make_tests(_DEFAULT_SEED))
        is_rounded, all_pass = _try_rounded_times(goal.tests, times)
        if all_pass:
            self.upper_bound_, self.is_optimal_ = len(times), True
            return np.ones(len(magnitude), dtype=bool)

        size = np.nan_to_num(magnitude, nan=-99.0)
        keep, bound = largest_passing_subset(goal, size, deadline, bool(self.verbose))
        has_finished = bool(keep.sum() == bound)
        if not has_finished and (greedy := thin_greedily(goal, side_stream(seed))):
            keep = max(keep, greedy[0], key=lambda mask: int(mask.sum()))
        if not keep.any():
            cause = " within time_limit" if bound else ""
            raise ValueError(
                f"No events that pass the tests were found{cause}. Check that "
                "time_range is the period that the catalog covers."
            )
        n_fixed = len(times) - len(magnitude)
        self.upper_bound_ = len(times) - 1 if is_rounded else bound + n_fixed
        self.is_optimal_ = has_finished and not is_rounded
        if not has_finished:
            warn(
                f"The search stopped with {keep.sum() + n_fixed:,} events that pass "
                f"the tests, where up to {self.upper_bound_:,} might. Raise "
                f"time_limit={self.time_limit:g} to let it finish.",
                ConvergenceWarning,
            )
        if is_rounded:
            warn(
                "The tests allow for the rounding of these times, and the search does "
                "not, so more events might pass than were kept. For a proven optimum, "
                "add uniform noise over one rounding step to the times.",
                ApproximationWarning,
            )
        return keep


def _try_rounded_times(tests: list[Any], times: Data) -> tuple[bool, bool]:
    """Whether any test allows for rounding; and, if so, whether all the events pass.

    Such tests are more lenient than the search, which takes the times as exact.
    """
    if times.is_unique:
        return False, False
    # The tests will say again what applies to the events that stay.
    with holding_back():
        fitted = [clone(test).fit(times) for test in tests]
    is_rounded = any(test.resolution_ for test in fitted)
    return is_rounded, is_rounded and not any(test.reject_ for test in fitted)


def _unpack(given: Any, shared: dict[str, Any]) -> list[Any]:
    """Copies of the single tests in `given`, ready to simulate from."""
    allowed = (*TEMPORAL_TESTS, OmnibusPoissonTest)
    if not given or not all(type(test) in allowed for test in given):
        raise ValueError(
            f"tests={given!r} must hold one or more objects of the classes "
            f"{', '.join(test.__name__ for test in allowed)}."
        )
    tests = []
    for test in (with_defaults(test, shared) for test in given):
        # Checks its arguments, which the search reads before the test is fitted.
        test._start_fit(None)
        if isinstance(test, OmnibusPoissonTest):
            tests += _unpack(test._make_tests(), {})
        elif hasattr(test, "random_state"):
            tests.append(test.set_params(random_state=resolve_seed(test.random_state)))
        else:
            tests.append(test)
    return tests
