"""Bonferroni's combination of several tests."""

import inspect
from collections import Counter
from typing import Any, Self

from sklearn.base import clone
from sklearn.utils.validation import has_fit_parameter

from skconf._calibration import resolve_seed
from skconf._typing import Data, Seed
from skconf.base import BaseTest
from skconf.plotting import PValueDisplay
from skconf.poisson._base import PERIOD_CONSTRAINTS, POISSON
from skconf.poisson._counts import (
    BrownZhaoTest,
    ConditionalChiSquareTest,
    MultinomialChiSquareTest,
)
from skconf.poisson._kolmogorov_smirnov import KolmogorovSmirnovTest
from skconf.poisson._null import N_SIMULATIONS

TEMPORAL_TESTS = (
    MultinomialChiSquareTest,
    ConditionalChiSquareTest,
    BrownZhaoTest,
    KolmogorovSmirnovTest,
)


class OmnibusPoissonTest(BaseTest):
    """Reject the Poisson hypothesis if any of several tests does, at a shared level.

    No one test sees every departure. This one runs several and divides the
    significance level equally among them, which holds however they are related.

    Parameters
    ----------
    interval : str, timedelta or float, default="10D"
        The length of the intervals: a duration for times, a number for numbers. It
        is adjusted so that the nearest whole number of intervals fills the period.
    time_range : (start, end), optional
        The observation period, which must hold every event. Without it, the first
        and last events mark the period and the rest are tested. Either end may be
        None.
    tests : list of tests, optional
        The tests to combine; by default the multinomial and conditional chi-square,
        Brown-Zhao and Kolmogorov-Smirnov tests. Each is copied, and takes this
        object's value for any argument that it leaves at its default.
    significance_level : float, default=0.05
        The level at which ``reject_`` is decided.
    n_simulations : int, default=9999
        The number of simulated catalogs.
    random_state : int, Generator, RandomState or None, default=0
        The seed of the simulation.
    n_jobs : int, optional
        The number of workers. It does not change the result.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    statistic_ : float
        The smallest of the tests' P-values.
    pvalue_ : float
        That, times the number of tests, and at most 1.
    pvalue_interval_ : tuple of float
        The range of ``pvalue_`` as each simulated P-value moves over its 95% interval.
    reject_ : bool
        Whether ``pvalue_`` is at most ``significance_level``.
    pvalues_, statistics_ : dict
        Each test's own P-value and statistic, by class name. A class that is used
        more than once is numbered: ``"BrownZhaoTest-1"``, ``"BrownZhaoTest-2"``.

    References
    ----------
    Luen, B. and Stark, P. B. (2011). Declustering and Poisson tests. Manuscript,
    University of California, Berkeley.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.poisson import OmnibusPoissonTest
    >>> data = make_catalog()
    >>> test = OmnibusPoissonTest(time_range=data.time_range)
    >>> test.fit(data.X).reject_
    True
    >>> test.fit(data.X[data.truth]).reject_  # the mainshocks alone
    False
    """

    _parameter_constraints = PERIOD_CONSTRAINTS | {"tests": [list, tuple, None]}

    def __init__(
        self,
        *,
        interval: Any = "10D",
        time_range: Any = None,
        tests: list[BaseTest] | None = None,
        significance_level: float = 0.05,
        n_simulations: int = N_SIMULATIONS,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.interval = interval
        self.time_range = time_range
        self.tests = tests
        self.significance_level = significance_level
        self.n_simulations = n_simulations
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data = None, sample_weight: Data = None) -> Self:
        """Run the tests.

        Parameters
        ----------
        X : DataFrame or array-like of shape (n_events,) or (n_events, 1)
            A catalog, or event times as datetimes, durations or numbers.
        y : None
            Not used; passing one draws a warning.
        sample_weight : array-like of shape (n_events,), optional
            The number of events at each time, in whole numbers.

        Returns
        -------
        self
            The fitted test.
        """
        self._start_fit(X, y)
        counts = {} if sample_weight is None else {"sample_weight": sample_weight}
        tests = self._make_tests()
        for test in tests:
            if counts and not has_fit_parameter(test, "sample_weight"):
                raise ValueError(
                    f"{type(test).__name__} takes no sample_weight. Repeat the rows of "
                    "X, or leave it out of tests."
                )
        tests = [test.fit(X, **counts) for test in tests]
        named = dict(zip(_names(tests), tests, strict=True))
        self.pvalues_ = {name: test.pvalue_ for name, test in named.items()}
        self.statistics_ = {name: test.statistic_ for name, test in named.items()}

        def combine(pvalues: Any) -> float:
            return min(1.0, len(tests) * min(pvalues))

        lows, highs = zip(
            *(getattr(t, "pvalue_interval_", (t.pvalue_, t.pvalue_)) for t in tests),
            strict=True,
        )
        self.pvalue_interval_ = (combine(lows), combine(highs))
        self._set_result(min(self.pvalues_.values()), combine(self.pvalues_.values()))
        return self

    def plot(self, ax: Any = None) -> PValueDisplay:
        """Draw each test's P-value against its share of the level.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        PValueDisplay
            The drawn display.
        """
        return PValueDisplay.from_estimator(self, ax=ax)

    def _describe(self) -> tuple[str, str]:
        each = ", ".join(f"{name} {p:.3g}" for name, p in self.pvalues_.items())
        return (
            f"the record is complete, and its {len(self.pvalues_)} tests were chosen "
            "beforehand",
            f"{self._verdict(POISSON)}. P-values of the parts: {each}",
        )

    def _make_tests(self) -> list[BaseTest]:
        tests = [t() for t in TEMPORAL_TESTS] if self.tests is None else self.tests
        if not tests or not all(isinstance(test, BaseTest) for test in tests):
            raise ValueError(
                f"tests={tests!r} must hold one or more test objects, as in "
                "[ConditionalChiSquareTest(), KolmogorovSmirnovTest()]."
            )
        own = self.get_params(deep=False)
        # One seed lets the count tests share one simulation.
        own["random_state"] = resolve_seed(self.random_state)
        changed = own.keys() - _left_at_default(self) - {"tests"}
        return [
            clone(test)
            .set_params(
                **{name: own[name] for name in changed & _left_at_default(test)}
            )
            .set_params(significance_level=self.significance_level / len(tests))
            for test in tests
        ]


def _left_at_default(test: BaseTest) -> set[str]:
    signature = inspect.signature(type(test)).parameters
    return {
        name
        for name, value in test.get_params(deep=False).items()
        if type(value) is type(signature[name].default)
        and value == signature[name].default
    }


def _names(tests: list[BaseTest]) -> list[str]:
    names = [type(test).__name__ for test in tests]
    uses = Counter(names)
    return [
        name if uses[name] == 1 else f"{name}-{names[: position + 1].count(name)}"
        for position, name in enumerate(names)
    ]
