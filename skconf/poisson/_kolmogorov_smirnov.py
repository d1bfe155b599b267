"""The test that event times are uniform over the period."""

from typing import Any, Self

from scipy import stats

from skconf._recording import check_total
from skconf._typing import Data
from skconf.poisson._base import PERIOD_CONSTRAINTS, NullDistributionTest
from skconf.poisson._period import read_period
from skconf.poisson._rounding import step_for_times
from skconf.poisson._statistics import kolmogorov_smirnov

# scipy's law of the statistic takes its size as a 32-bit integer.
MAX_EVENTS = 2 * 10**9


class KolmogorovSmirnovTest(NullDistributionTest):
    """Test whether events accrue at a constant rate.

    Given their number, the times of a Poisson process are independent and uniform.
    This test sees slow changes of rate, which the tests of interval counts miss. It
    needs neither intervals nor simulation.

    Parameters
    ----------
    time_range : (start, end), optional
        The observation period, which must hold every event. Without it, the first
        and last events mark the period and the rest are tested. Either end may be
        None.
    significance_level : float, default=0.05
        The level at which ``reject_`` is decided.

    Attributes
    ----------
    statistic_ : float
        The largest gap between the share of events so far and the share of time.
    pvalue_ : float
        The P-value, from the statistic's distribution for this number of events.
    reject_ : bool
        Whether ``pvalue_`` is at most ``significance_level``.
    nominal_pvalue_ : float
        The P-value by Kolmogorov's large-sample approximation.
    n_events_ : int
        The number of events tested.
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
    >>> from skconf.poisson import KolmogorovSmirnovTest
    >>> test = KolmogorovSmirnovTest(time_range=(0, 100)).fit([2, 3, 7, 11, 20, 41])
    >>> round(test.statistic_, 3), round(test.pvalue_, 3), test.reject_
    (0.633, 0.007, True)
    """

    _parameter_constraints = PERIOD_CONSTRAINTS

    def __init__(
        self, *, time_range: Any = None, significance_level: float = 0.05
    ) -> None:
        self.time_range = time_range
        self.significance_level = significance_level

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
        check_total(period.counts, MAX_EVENTS, "KolmogorovSmirnovTest")
        self.resolution_ = step_for_times(period)
        # Rounding moves each time, and so the statistic, by at most one step.
        self._allowance_ = self.resolution_ / period.length
        statistic = kolmogorov_smirnov(period.fractions, period.tested_counts)
        self.n_events_ = period.n_tested
        self.time_range_ = period.time_range
        self.nominal_pvalue_ = float(
            stats.kstwobign.sf(statistic * self.n_events_**0.5)
        )
        pvalue = stats.kstwo.sf(statistic - self._allowance_, self.n_events_)
        self._set_result(statistic, pvalue)
        return self

    def _describe_null(self) -> dict[str, Any]:
        return {
            "null_distribution": stats.kstwo(self.n_events_, loc=self._allowance_),
            "xlabel": "Kolmogorov-Smirnov distance",
        }
