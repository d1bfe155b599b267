"""The band around an increasing or decreasing quantile curve."""

from typing import Self

import numpy as np

from skconf._sklearn import COUNT, PROBABILITY, StrOptions
from skconf._typing import Data, FloatArray, Seed
from skconf.regression._base import BaseMedianBand, curve_name
from skconf.regression._estimates import increasing_fit
from skconf.regression._interval_test import interval_steps
from skconf.regression._sample import Sample
from skconf.regression._sign_test import passes, sign_tests
from skconf.regression._steps import step_at, upper_steps


class MonotoneMedianBand(BaseMedianBand):
    """Simultaneous confidence band for an increasing or decreasing median curve.

    The bounds are exact, and are step functions. Their level holds at any sample
    size and for any noise, provided the responses are independent given x. The curve
    may jump.

    Parameters
    ----------
    shape : {"increasing", "decreasing"}, default="increasing"
        The direction. Level stretches are allowed.
    quantile : float, default=0.5
        Which quantile of y, given x, the curve is.
    method : {"intervals", "sign-test"}, default="intervals"
        The test that the band inverts. "intervals" takes exact binomial tails in a
        sparse family of intervals of x. "sign-test" is that of
        :class:`ConvexMedianBand`, after Dümbgen and Johns. It is a little wider at the
        median, and far slower on large samples.
    confidence_level : float, default=0.95
        The probability that the band holds the whole curve.
    n_simulations : int, optional
        The number of draws behind the critical value. By default 20,000, falling to
        2,000 for the largest samples. It is raised if the level needs more. A design
        with few outcomes is enumerated instead.
    random_state : int, Generator, RandomState or None, default=0
        Seeds the draws.
    n_jobs : int, optional
        The number of workers, as in joblib. It never changes the result.
    verbose : bool, default=False
        Whether to show the progress of each stage of the fit.

    Attributes
    ----------
    critical_value_ : float
        The critical value of the test.
    approximation_gap_ : float
        Always 0: the band is exact.
    is_empty_ : bool
        Whether the data contradict the shape. The bounds are then NaN.
    guarantee_ : str
        Always "finite-sample".
    n_features_in_ : int
        Always 1.
    feature_names_in_ : ndarray of shape (1,)
        The name of the column, if X had one.

    See Also
    --------
    ConvexMedianBand : Narrower, where a curvature can be assumed.

    References
    ----------
    Dümbgen, L. and Johns, R. B. (2004). Confidence bands for isotonic median curves
    using sign tests. Journal of Computational and Graphical Statistics 13, 519-533.

    Dümbgen, L. and Lüthi, L. (2022). Honest confidence bands for isotonic quantile
    curves.

    Examples
    --------
    >>> import numpy as np
    >>> from skconf import MonotoneMedianBand
    >>> x = np.linspace(0, 10, 400)
    >>> counts = np.random.default_rng(0).poisson(1 + x)
    >>> MonotoneMedianBand().fit(x, counts).predict_bounds([5, 11])
    Bounds(lower=array([4., 9.]), upper=array([ 8., inf]))
    """

    _parameter_constraints = {
        "shape": [StrOptions({"increasing", "decreasing"})],
        "quantile": [PROBABILITY],
        "method": [StrOptions({"intervals", "sign-test"})],
        "n_simulations": [COUNT, None],
    }
    _target_parameters = ("shape", "quantile")

    def __init__(
        self,
        shape: str = "increasing",
        *,
        quantile: float = 0.5,
        method: str = "intervals",
        confidence_level: float = 0.95,
        n_simulations: int | None = None,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.shape = shape
        self.quantile = quantile
        self.method = method
        self.confidence_level = confidence_level
        self.n_simulations = n_simulations
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data = None, sample_weight: Data = None) -> Self:
        """Compute the band and the estimate.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, 1)
            Numbers, datetimes or durations, in any order and with any ties. At most
            1,000,000 rows.
        y : array-like of shape (n_samples,)
            The responses, independent given X. They may be discrete.
        sample_weight : array-like of shape (n_samples,), optional
            How many independent observations each row stands for: whole numbers, with
            the results of repeated rows. At most 10**9 in all, or 1,000,000 for the
            sign test.

        Returns
        -------
        self
            The fitted band.
        """
        sample = self._calibrate(X, y, sample_weight, None, self.method)
        rows = sample.x, sample.y, sample.weights, sample.quantile
        with self._stage("Estimate") as stage:
            self._estimate_ = increasing_fit(*rows, stage)
        if self.method == "intervals":
            with self._stage("Bounds") as stage:
                steps = interval_steps(*rows, self.critical_value_, stage)
            self._lower_steps_, self._upper_steps_ = steps
            lower, upper = self._mirrored_bounds(sample.x)
            is_empty = bool(np.any(lower > upper))
        else:
            is_empty = not self._invert_sign_test(sample)
        self.approximation_gap_ = 0.0
        self._set_empty(
            is_empty,
            curve_name(self),
            "Try the other direction, or ConvexMedianBand if the curve turns.",
        )
        self._warn_if_uninformative(sample)
        return self

    def _invert_sign_test(self, sample: Sample) -> bool:
        """Store the steps, and say whether each bound passes on its other side too."""
        x, y = sample.observations()
        kappa, quantile = self.critical_value_, sample.quantile
        below, above = (test.at(kappa) for test in sign_tests(sample.counts, quantile))
        # The lower bound is the upper bound of the sample turned by half a circle.
        turned = sign_tests(sample.counts[::-1], quantile)[1].at(kappa)
        with self._stage("Bounds") as stage:
            self._upper_steps_ = upper_steps(x, y, below, stage)
            self._lower_steps_ = upper_steps(-x[::-1], -y[::-1], turned, stage)
        lower, upper = self._mirrored_bounds(x)
        return passes(y > upper, above) and passes(y < lower, below)

    def _mirrored_bounds(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        return -step_at(self._lower_steps_, -t), step_at(self._upper_steps_, t)

    def _mirrored_estimate(self, t: FloatArray) -> FloatArray:
        return np.interp(t, self._estimate_[0], self._estimate_[1])
