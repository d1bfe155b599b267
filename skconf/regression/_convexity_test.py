"""The test that a quantile curve is convex or concave."""

from typing import Self

import numpy as np
from sklearn.utils import Tags

from skconf._calibration import count_at_least, simulation_options
from skconf._sklearn import COUNT, PROBABILITY, StrOptions
from skconf._typing import Data, Seed
from skconf.base import BaseTest
from skconf.regression._base import curve_name
from skconf.regression._estimates import convex_fit
from skconf.regression._null import null_statistics
from skconf.regression._rounding import warn_if_steps_explain_rejection
from skconf.regression._sample import Sample, read_sample
from skconf.regression._sign_test import LEAST_STATISTIC, sign_tests, statistic
from skconf.regression._stage import Stage
from skconf.regression._upper import upper_at, upper_vertices

_PRECISION = 0.005


class ConvexityTest(BaseTest):
    """Test that the median of y is a convex, or concave, function of x.

    The statistic is the least critical value at which :class:`ConvexMedianBand` is
    not empty. The P-value is valid at any sample size and for any noise, provided the
    responses are independent given x. It is conservative.

    The test is of y as recorded. If the rounding of y can explain a rejection, ``fit``
    warns with ``RecordingWarning``.

    Parameters
    ----------
    shape : {"convex", "concave"}, default="convex"
        The curvature under the null hypothesis.
    monotone : {"increasing", "decreasing"}, optional
        A direction to add to the null hypothesis.
    quantile : float, default=0.5
        Which quantile of y, given x, the curve is.
    significance_level : float, default=0.05
        The level behind ``reject_``.
    n_simulations : int, optional
        The number of draws behind the P-value. By default 20,000, falling to 2,000 for
        the largest samples.
    random_state : int, Generator, RandomState or None, default=0
        Seeds the draws.
    n_jobs : int, optional
        The number of workers, as in joblib. It never changes the result.
    verbose : bool, default=False
        Whether to show the progress of each stage of the fit.

    Attributes
    ----------
    statistic_ : float
        The statistic, rounded down by at most 0.005.
    pvalue_ : float
        The simulated P-value.
    pvalue_interval_ : tuple of float
        A 95% interval for the P-value that endless draws would give.
    reject_ : bool
        Whether ``pvalue_`` is at most `significance_level`.
    n_features_in_ : int
        Always 1.
    feature_names_in_ : ndarray of shape (1,)
        The name of the column, if X had one.

    See Also
    --------
    ConvexMedianBand : The band that this test inverts.

    References
    ----------
    Dümbgen, L. (2007). Confidence bands for convex median curves using sign-tests.
    IMS Lecture Notes Monograph Series 55, 85-100.

    Examples
    --------
    >>> from skconf import ConvexityTest
    >>> from skconf.datasets import make_convex_curve
    >>> data = make_convex_curve(500)
    >>> ConvexityTest("convex").fit(data.X, data.y).reject_
    False
    >>> ConvexityTest("concave").fit(data.X, data.y).reject_
    True
    """

    _parameter_constraints = {
        "shape": [StrOptions({"convex", "concave"})],
        "monotone": [StrOptions({"increasing", "decreasing"}), None],
        "quantile": [PROBABILITY],
        "n_simulations": [COUNT, None],
    }

    def __init__(
        self,
        shape: str = "convex",
        *,
        monotone: str | None = None,
        quantile: float = 0.5,
        significance_level: float = 0.05,
        n_simulations: int | None = None,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.shape = shape
        self.monotone = monotone
        self.quantile = quantile
        self.significance_level = significance_level
        self.n_simulations = n_simulations
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data = None, sample_weight: Data = None) -> Self:
        """Run the test.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, 1)
            Numbers, datetimes or durations, in any order and with any ties. At most
            1,000,000 rows.
        y : array-like of shape (n_samples,)
            The responses, independent given X. They may be discrete.
        sample_weight : array-like of shape (n_samples,), optional
            How many independent observations each row stands for: whole numbers, with
            the results of repeated rows. At most 1,000,000 in all.

        Returns
        -------
        self
            The fitted test.
        """
        self._start_fit(X)
        sample = read_sample(
            X, y, sample_weight, self.shape, self.monotone, self.quantile
        )
        draws = null_statistics(
            sample.counts, self.quantile, **simulation_options(self)
        )
        increasing = self.monotone is not None
        with Stage("Statistic", self.n_jobs, self.verbose) as stage:
            observed = _least_critical_value(sample, increasing, stage)
            hits = count_at_least(draws, observed)
            self._set_simulated_result(observed, hits, len(draws))
            if self.reject_:
                kappa = float(np.quantile(draws, 1 - self.significance_level))
                warn_if_steps_explain_rejection(sample, kappa, increasing, stage)
        return self

    def _describe(self) -> tuple[str, str]:
        return "independent responses", self._verdict(curve_name(self))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


def _least_critical_value(sample: Sample, increasing: bool, stage: Stage) -> float:
    """Bisect for the critical value at which the upper bound stops being too low.

    The statistic of the points over the bound falls as the critical value rises, so
    the answer always lies between the two.
    """
    x, y = sample.observations()
    y_low = y_high = y
    if any(sample.blur):
        estimate = convex_fit(x, y, sample.quantile, increasing, stage)
        y_low, y_high = sample.y_range(estimate)
    below, above = sign_tests(sample.counts, sample.quantile)
    low, high, trial = LEAST_STATISTIC, np.inf, 0.0
    while high - low > _PRECISION:
        vertices = upper_vertices(x, y_high, below.at(trial), increasing, stage)
        marks = y_low > upper_at(vertices, x, increasing)
        reached = statistic(marks, above.at(trial), low)
        low, high = max(low, min(trial, reached)), min(high, max(trial, reached))
        trial = (low + high) / 2
    return low
