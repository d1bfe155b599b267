"""The three tests of the numbers of events in equal intervals."""

import math
from abc import abstractmethod
from typing import Any, Self

import pandas as pd
from scipy import stats

from skconf._calibration import count_at_least, simulation_options
from skconf._report import warn
from skconf._typing import Data, FloatArray, IntArray, Seed
from skconf.exceptions import VacuousBoundWarning
from skconf.poisson._base import (
    PERIOD_CONSTRAINTS,
    NullDistributionTest,
    warn_if_too_few_draws,
)
from skconf.poisson._null import N_SIMULATIONS, count_nulls, rounded_count_nulls
from skconf.poisson._period import interval_counts, number_of_intervals, read_period
from skconf.poisson._rounding import rounded_counts
from skconf.poisson._statistics import (
    brown_zhao,
    category_counts,
    conditional_chi_square,
    multinomial_categories,
    multinomial_chi_square,
)


class _CountTest(NullDistributionTest):
    """A statistic of the interval counts, held against simulated catalogs."""

    _parameter_constraints = PERIOD_CONSTRAINTS
    _statistic_name: str
    _null_name: str  # its field in `CountNulls`

    def __init__(
        self,
        *,
        interval: Any = "10D",
        time_range: Any = None,
        significance_level: float = 0.05,
        n_simulations: int = N_SIMULATIONS,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.interval = interval
        self.time_range = time_range
        self.significance_level = significance_level
        self.n_simulations = n_simulations
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    @abstractmethod
    def _measure(self, counts: IntArray) -> tuple[FloatArray, int]:
        """The statistic and its nominal degrees of freedom."""

    def fit(self, X: Data, y: Data = None, sample_weight: Data = None) -> Self:
        """Run the test.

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
        period = read_period(X, self.time_range, sample_weight)
        n_intervals = number_of_intervals(period, self.interval)
        rounded = rounded_counts(period, n_intervals)
        warn_if_too_few_draws(self.n_simulations, self.significance_level)
        counts = interval_counts(period, n_intervals)
        options = simulation_options(self)
        nulls = [count_nulls(counts.sum(), n_intervals, **options)]
        if rounded:
            nulls.append(rounded_count_nulls(counts.sum(), rounded, **options))
        measured, self.degrees_of_freedom_ = self._measure(counts)
        statistic = float(measured)
        # The rounding is inferred, so it may raise the P-value but never lower it.
        draws = max(
            (getattr(null, self._null_name) for null in nulls),
            key=lambda draws: count_at_least(draws, statistic),
        )

        self.counts_ = counts
        self.resolution_ = rounded.step if rounded else 0.0
        self.n_events_ = int(counts.sum())
        self.time_range_ = period.time_range
        self.interval_ = (self.time_range_[1] - self.time_range_[0]) / n_intervals
        self.null_distribution_ = draws.copy()
        self.nominal_pvalue_ = (
            float(stats.chi2.sf(statistic, self.degrees_of_freedom_))
            if self.degrees_of_freedom_
            else math.nan
        )
        hits = count_at_least(draws, statistic)
        self._set_simulated_result(statistic, hits, len(draws))
        return self

    def _describe_null(self) -> dict[str, Any]:
        freedom = self.degrees_of_freedom_
        return {
            "null_distribution": self.null_distribution_,
            "approximation": stats.chi2(freedom) if freedom else None,
            "approximation_label": f"chi-square approximation ({freedom:,} d.f.)",
            "xlabel": self._statistic_name,
        }


class MultinomialChiSquareTest(_CountTest):
    """Test whether as many intervals hold 0, 1, 2, ... events as Poisson's law says.

    Gardner and Knopoff's test. It sees events that are too regular as well as too
    clustered, but ignores the order of the intervals, so it misses slow changes of
    rate. Counts are pooled so that five intervals are expected in each category.

    Parameters
    ----------
    interval : str, timedelta or float, default="10D"
        The length of the intervals: a duration for times, a number for numbers. It
        is adjusted so that the nearest whole number of intervals fills the period.
    time_range : (start, end), optional
        The observation period, which must hold every event. Without it, the first
        and last events mark the period and the rest are tested. Either end may be
        None.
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
        The test statistic.
    pvalue_ : float
        The simulated P-value, given the number of events.
    pvalue_interval_ : tuple of float
        A 95% interval for the P-value that endless simulations would give.
    reject_ : bool
        Whether ``pvalue_`` is at most ``significance_level``.
    nominal_pvalue_ : float
        The P-value by the chi-square approximation, which can be far off.
    degrees_of_freedom_ : int
        The degrees of freedom of that approximation.
    null_distribution_ : ndarray of shape (n_simulations,)
        The statistic in each simulated catalog.
    n_events_ : int
        The number of events tested.
    counts_ : ndarray of shape (n_intervals,)
        The number of them in each interval.
    interval_ : Timedelta or float
        The length of the intervals, as adjusted.
    time_range_ : tuple
        The start and end of the period.
    resolution_ : float
        The rounding step that ``pvalue_`` allows for, in days for times; 0 if the
        times show none that matters.
    categories_ : DataFrame
        The ``observed`` and ``expected`` numbers of intervals in each category,
        indexed by its lowest count. With fewer than three categories,
        ``nominal_pvalue_`` is NaN.

    References
    ----------
    Luen, B. and Stark, P. B. (2011). Declustering and Poisson tests. Manuscript,
    University of California, Berkeley.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.poisson import MultinomialChiSquareTest
    >>> data = make_catalog()
    >>> test = MultinomialChiSquareTest(time_range=data.time_range)
    >>> test.fit(data.X).reject_
    True
    >>> test.fit(data.X[data.truth]).reject_  # the mainshocks alone
    False
    """

    _statistic_name = "multinomial chi-square"
    _null_name = "multinomial"

    def _measure(self, counts: IntArray) -> tuple[FloatArray, int]:
        categories = multinomial_categories(int(counts.sum()), len(counts))
        if len(categories.lowest) == 1:
            warn(
                f"With {counts.sum():,} events in {len(counts):,} intervals there are "
                "not two categories in which five intervals are expected, so the "
                "multinomial test cannot reject. Use more events and intervals, or "
                "ConditionalChiSquareTest.",
                VacuousBoundWarning,
            )
        observed = category_counts(counts, categories.lowest).astype(int)
        self.categories_ = pd.DataFrame(
            {"observed": observed, "expected": categories.expected},
            index=pd.Index(categories.lowest, name="lowest count"),
        )
        return multinomial_chi_square(counts, categories), max(len(observed) - 2, 0)


class ConditionalChiSquareTest(_CountTest):
    """Test whether interval counts vary more than those of a Poisson process.

    Also called the Poisson dispersion test. It sees clustering on the scale of the
    intervals. With :class:`KolmogorovSmirnovTest`, it is the one that Luen and Stark
    recommend.

    Parameters
    ----------
    interval : str, timedelta or float, default="10D"
        The length of the intervals: a duration for times, a number for numbers. It
        is adjusted so that the nearest whole number of intervals fills the period.
    time_range : (start, end), optional
        The observation period, which must hold every event. Without it, the first
        and last events mark the period and the rest are tested. Either end may be
        None.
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
        The test statistic.
    pvalue_ : float
        The simulated P-value, given the number of events.
    pvalue_interval_ : tuple of float
        A 95% interval for the P-value that endless simulations would give.
    reject_ : bool
        Whether ``pvalue_`` is at most ``significance_level``.
    nominal_pvalue_ : float
        The P-value by the chi-square approximation, which can be far off.
    degrees_of_freedom_ : int
        The degrees of freedom of that approximation.
    null_distribution_ : ndarray of shape (n_simulations,)
        The statistic in each simulated catalog.
    n_events_ : int
        The number of events tested.
    counts_ : ndarray of shape (n_intervals,)
        The number of them in each interval.
    interval_ : Timedelta or float
        The length of the intervals, as adjusted.
    time_range_ : tuple
        The start and end of the period.
    resolution_ : float
        The rounding step that ``pvalue_`` allows for, in days for times; 0 if the
        times show none that matters.

    References
    ----------
    Luen, B. and Stark, P. B. (2011). Declustering and Poisson tests. Manuscript,
    University of California, Berkeley.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.poisson import ConditionalChiSquareTest
    >>> data = make_catalog()
    >>> test = ConditionalChiSquareTest(time_range=data.time_range)
    >>> test.fit(data.X).reject_
    True
    >>> test.fit(data.X[data.truth]).reject_  # the mainshocks alone
    False
    """

    _statistic_name = "conditional chi-square"
    _null_name = "conditional"

    def _measure(self, counts: IntArray) -> tuple[FloatArray, int]:
        return conditional_chi_square(counts), len(counts) - 1


class BrownZhaoTest(_CountTest):
    """Test whether the square roots of interval counts vary too much.

    Like :class:`ConditionalChiSquareTest`, but one crowded interval weighs less.

    Parameters
    ----------
    interval : str, timedelta or float, default="10D"
        The length of the intervals: a duration for times, a number for numbers. It
        is adjusted so that the nearest whole number of intervals fills the period.
    time_range : (start, end), optional
        The observation period, which must hold every event. Without it, the first
        and last events mark the period and the rest are tested. Either end may be
        None.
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
        The test statistic.
    pvalue_ : float
        The simulated P-value, given the number of events.
    pvalue_interval_ : tuple of float
        A 95% interval for the P-value that endless simulations would give.
    reject_ : bool
        Whether ``pvalue_`` is at most ``significance_level``.
    nominal_pvalue_ : float
        The P-value by the chi-square approximation, which can be far off.
    degrees_of_freedom_ : int
        The degrees of freedom of that approximation.
    null_distribution_ : ndarray of shape (n_simulations,)
        The statistic in each simulated catalog.
    n_events_ : int
        The number of events tested.
    counts_ : ndarray of shape (n_intervals,)
        The number of them in each interval.
    interval_ : Timedelta or float
        The length of the intervals, as adjusted.
    time_range_ : tuple
        The start and end of the period.
    resolution_ : float
        The rounding step that ``pvalue_`` allows for, in days for times; 0 if the
        times show none that matters.

    References
    ----------
    Brown, L. D. and Zhao, L. H. (2002). A test for the Poisson distribution.
    Sankhya 64, 611-625.

    Luen, B. and Stark, P. B. (2011). Declustering and Poisson tests. Manuscript,
    University of California, Berkeley.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.poisson import BrownZhaoTest
    >>> data = make_catalog()
    >>> test = BrownZhaoTest(time_range=data.time_range)
    >>> test.fit(data.X).reject_
    True
    >>> test.fit(data.X[data.truth]).reject_  # the mainshocks alone
    False
    """

    _statistic_name = "Brown-Zhao statistic"
    _null_name = "brown_zhao"

    def _measure(self, counts: IntArray) -> tuple[FloatArray, int]:
        return brown_zhao(counts), len(counts) - 1
