"""The band around an increasing or decreasing quantile curve."""

from typing import Self

import numpy as np

from skconf._sklearn import PROBABILITY, StrOptions
from skconf._typing import Data, FloatArray, Seed
from skconf.regression._base import BaseMedianBand
from skconf.regression._estimates import increasing_fit
from skconf.regression._sign_test import passes, sign_test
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
    confidence_level : float, default=0.95
        The probability that the band holds the whole curve.
    n_simulations : int, default=20_000
        The number of draws behind the critical value. It is raised if the level
        needs more.
    random_state : int, Generator, RandomState or None, default=0
        Seeds the draws and the order of tied x.
    n_jobs : int, optional
        The number of workers, as in joblib. It never changes the result.
    verbose : bool, default=False
        Whether to show the progress of the simulation.

    Attributes
    ----------
    critical_value_ : float
        The critical value of the sign test.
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
    }
    _target_parameters = ("shape", "quantile")

    def __init__(
        self,
        shape: str = "increasing",
        *,
        quantile: float = 0.5,
        confidence_level: float = 0.95,
        n_simulations: int = 20_000,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.shape = shape
        self.quantile = quantile
        self.confidence_level = confidence_level
        self.n_simulations = n_simulations
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data = None) -> Self:
        """Compute the band and the estimate.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, 1)
            Numbers, datetimes or durations, in any order and with any ties. At most
            1,000,000 rows.
        y : array-like of shape (n_samples,)
            The responses, independent given X. They may be discrete.

        Returns
        -------
        self
            The fitted band.
        """
        x, y, quantile, *_ = self._calibrate(X, y, None)
        below = sign_test(len(x), quantile, self.critical_value_)
        above = sign_test(len(x), 1 - quantile, self.critical_value_)
        self._estimate_ = increasing_fit(x, y, quantile)
        self._upper_steps_ = upper_steps(x, y, below, self.n_jobs)
        # The lower bound is the upper bound of the sample turned by half a circle.
        self._lower_steps_ = upper_steps(-x[::-1], -y[::-1], above, self.n_jobs)
        self.approximation_gap_ = 0.0
        lower, upper = self._mirrored_bounds(x)
        self._set_empty(
            not (passes(y > upper, above) and passes(y < lower, below)),
            self._curve_name(self.shape),
            "Try the other direction, or ConvexMedianBand if the curve turns.",
        )
        return self

    def _mirrored_bounds(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        return -step_at(self._lower_steps_, -t), step_at(self._upper_steps_, t)

    def _mirrored_estimate(self, t: FloatArray) -> FloatArray:
        return np.interp(t, self._estimate_[0], self._estimate_[1])
