"""The fewest deletions after which the temporal tests pass."""

import time
import warnings
from typing import Any

from sklearn.exceptions import ConvergenceWarning

from skconf._calibration import resolve_seed, side_stream
from skconf._sklearn import POSITIVE
from skconf._typing import BoolArray, FloatArray, Seed
from skconf.base import BaseTest
from skconf.decluster._greedy_thinning import thin_greedily
from skconf.decluster._requirements import Requirements
from skconf.decluster._thinning import ThinningDeclusterer, with_defaults
from skconf.poisson import OmnibusPoissonTest
from skconf.poisson._base import PERIOD_CONSTRAINTS
from skconf.poisson._omnibus import TEMPORAL_TESTS

MAX_EVENTS = 20_000


class MaxRetentionDeclusterer(ThinningDeclusterer):
    """Keep as many events as can pass the temporal Poisson tests.

    This is the optimisation problem that Luen and Stark [1]_ pose, solved with
    OR-Tools' CP-SAT for catalogs of up to 20,000 events. Within an interval, larger
    events are kept first. Places are ignored.

    A catalog thinned to pass a test is not thereby Poisson. The result lies at the
    very edge of the tests, so the same tests with another seed may reject it.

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
        then, which may be deTest's, still pass the tests.
    random_state : int, Generator, RandomState or None, default=0
        The seed of the tests' simulations.

    Attributes
    ----------
    keep_ : ndarray of bool, shape (n_events,)
        Which rows stay, by position.
    upper_bound_ : int
        No larger number of events passes these tests.
    is_optimal_ : bool
        Whether that many were kept. If not, the time ran out, and the result depends
        on the machine.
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
        "time_limit": [POSITIVE],
    }

    def __init__(
        self,
        *,
        interval: Any = "10D",
        time_range: Any = None,
        tests: list[BaseTest] | None = None,
        significance_level: float = 0.05,
        time_limit: float = 45.0,
        random_state: Seed = 0,
    ) -> None:
        self.interval = interval
        self.time_range = time_range
        self.tests = tests
        self.significance_level = significance_level
        self.time_limit = time_limit
        self.random_state = random_state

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
        return tests

    def _thin(
        self, goal: Requirements, magnitude: FloatArray, seed: int, n_fixed: int
    ) -> BoolArray:
        deadline = time.monotonic() + self.time_limit
        if (n_events := len(magnitude) + n_fixed) > MAX_EVENTS:
            raise ValueError(
                f"The catalog has {n_events:,} events, past the limit of "
                f"{MAX_EVENTS:,} for maximum retention. Raise its magnitude threshold, "
                "or use DeTestDeclusterer."
            )
        from skconf.decluster._largest_subset import largest_passing_subset

        keep, bound = largest_passing_subset(goal, magnitude, deadline)
        if keep.sum() < bound and (greedy := thin_greedily(goal, side_stream(seed))):
            keep = max(keep, greedy[0], key=lambda mask: int(mask.sum()))
        if not keep.any():
            cause = " within time_limit" if bound else ""
            raise ValueError(
                f"No events that pass the tests were found{cause}. Check that "
                "time_range is the period that the catalog covers."
            )
        if keep.sum() < bound:
            warnings.warn(
                f"The search stopped with {keep.sum() + n_fixed:,} events that pass "
                f"the tests, where up to {bound + n_fixed:,} might. Raise "
                f"time_limit={self.time_limit:g} to narrow the gap.",
                ConvergenceWarning,
                stacklevel=4,
            )
        self.upper_bound_ = bound + n_fixed
        self.is_optimal_ = bool(keep.sum() == bound)
        return keep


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
