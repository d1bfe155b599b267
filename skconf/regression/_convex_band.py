"""The band around a convex or concave quantile curve."""

from typing import Self

from skconf._sklearn import COUNT, NON_NEGATIVE, PROBABILITY, StrOptions
from skconf._typing import Data, FloatArray, Seed
from skconf.regression._base import BaseMedianBand, curve_name
from skconf.regression._estimates import convex_fit, extend_linearly
from skconf.regression._lower import lower_at, lower_corners
from skconf.regression._rounding import (
    warn_if_band_is_between_steps,
    warn_if_steps_explain_rejection,
)
from skconf.regression._sign_test import passes, sign_tests
from skconf.regression._upper import upper_at, upper_vertices


class ConvexMedianBand(BaseMedianBand):
    """Simultaneous confidence band for a convex or concave median curve.

    The band holds every curve of the shape whose residual signs pass a multiscale
    test. Its level holds at any sample size and for any noise, be it heavy-tailed,
    heteroscedastic or discrete, provided the responses are independent given x.

    The shape must hold for y as recorded. Coarse rounding turns a smooth curve into a
    staircase, and ``fit`` warns with ``RecordingWarning`` where that shows.

    Parameters
    ----------
    shape : {"convex", "concave"}, default="convex"
        The curvature.
    monotone : {"increasing", "decreasing"}, optional
        A direction to assume as well. It gives a finite bound at one more end.
    quantile : float, default=0.5
        Which quantile of y, given x, the curve is.
    tol : float, default=0.01
        How much wider than the exact band the result may be at any x, as a share of
        the median finite width at the data. It always contains the exact band, and
        equals it if ``tol=0`` or there are at most 10,000 points.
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
        The critical value of the sign test.
    approximation_gap_ : float
        The certified excess over the exact band, on the scale of `tol` and never
        above it.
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
    MonotoneMedianBand : Assumes a direction only.
    ConvexityTest : A P-value for the shape.

    References
    ----------
    Dümbgen, L. (2007). Confidence bands for convex median curves using sign-tests.
    IMS Lecture Notes Monograph Series 55, 85-100.

    Examples
    --------
    >>> from skconf import ConvexMedianBand
    >>> from skconf.datasets import make_convex_curve
    >>> data = make_convex_curve(500)
    >>> band = ConvexMedianBand().fit(data.X, data.y)
    >>> lower, upper = band.predict_bounds([0.4, 2.0])
    >>> bool(lower[0] < data.truth(0.4)[0] < upper[0])
    True
    >>> float(upper[1])  # beyond the data a convex curve can rise without limit
    inf
    """

    _parameter_constraints = {
        "shape": [StrOptions({"convex", "concave"})],
        "monotone": [StrOptions({"increasing", "decreasing"}), None],
        "quantile": [PROBABILITY],
        "n_simulations": [COUNT, None],
        "tol": [NON_NEGATIVE],
    }
    _target_parameters = ("shape", "monotone", "quantile")

    def __init__(
        self,
        shape: str = "convex",
        *,
        monotone: str | None = None,
        quantile: float = 0.5,
        tol: float = 0.01,
        confidence_level: float = 0.95,
        n_simulations: int | None = None,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.shape = shape
        self.monotone = monotone
        self.quantile = quantile
        self.tol = tol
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
            the results of repeated rows. At most 1,000,000 in all.

        Returns
        -------
        self
            The fitted band.
        """
        sample = self._calibrate(X, y, sample_weight, self.monotone, "sign-test")
        x, y = sample.observations()
        tests = sign_tests(sample.counts, sample.quantile)
        below, above = (test.at(self.critical_value_) for test in tests)
        self._increasing_ = increasing = self.monotone is not None
        with self._stage("Estimate") as stage:
            self._estimate_ = convex_fit(x, y, sample.quantile, increasing, stage)
        low, high = sample.y_range(self._estimate_)
        with self._stage("First bound") as stage:
            self._vertices_ = upper_vertices(x, high, below, increasing, stage)
        is_empty = not passes(low > upper_at(self._vertices_, x, increasing), above)
        self.approximation_gap_ = 0.0
        if not is_empty:
            with self._stage("Second bound") as stage:
                self._corners_, self.approximation_gap_ = lower_corners(
                    x, low, self._vertices_, above, increasing, self.tol, stage
                )
        self._set_empty(
            is_empty,
            curve_name(self),
            "Try another shape, or MonotoneMedianBand; ConvexityTest gives a P-value.",
        )
        self._warn_if_uninformative(sample)
        if is_empty:
            with self._stage("Rounding") as stage:
                kappa = self.critical_value_
                warn_if_steps_explain_rejection(sample, kappa, increasing, stage)
        else:
            warn_if_band_is_between_steps(sample, self._mirrored_bounds)
        return self

    def _mirrored_bounds(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        upper = upper_at(self._vertices_, t, self._increasing_)
        return lower_at(self._corners_, t, upper), upper

    def _mirrored_estimate(self, t: FloatArray) -> FloatArray:
        return extend_linearly(self._estimate_, t)
