"""The test of a density's shape (section 7.1)."""

from typing import Any, Self

from skconf._calibration import count_at_least, simulation_options
from skconf._typing import Data, Seed
from skconf.base import BaseTest
from skconf.density._advice import name_shape
from skconf.density._arguments import CONSTRAINTS, Sample, read_sample
from skconf.density._curves import curves_for
from skconf.density._regions import KolmogorovSmirnov, SimulatedRegion


class DensityShapeTest(BaseTest):
    """Test whether a density is log-concave, s-concave, monotone or k-modal.

    The P-value is one minus the level at which the confidence set of
    :class:`ShapeRestrictedDensityBand` turns empty. The test is conservative for
    every density of the shape and every sample size. Read more in :doc:`/density`.

    Parameters
    ----------
    shape : str, default="unimodal"
        The null hypothesis: ``"log-concave"``, ``"s-concave"`` (1 / sqrt(f) is convex,
        which allows heavy tails), ``"decreasing"``, ``"increasing"``, ``"unimodal"``,
        or ``"multimodal"`` (at most `n_modes` modes).
    n_modes : int, optional
        The most modes, for ``shape="multimodal"``.
    support : (start, end), optional
        Where the density can be positive, as for the band.
    mode : point or (start, end), optional
        Where the null hypothesis puts the mode.
    flat_top : bool, default=False
        Whether it makes the density flat and highest on all of `mode`.
    weight : callable or frozen scipy distribution, optional
        A positive function w; the shape then applies to f / w. Not for the concave
        shapes.
    region : {"auto", "multiscale", "graded", "spacings", "ks"}, default="auto"
        The confidence region, as for the band.
    bandwidth : int, optional
        The points in a block of the spacings region.
    resolution : float, duration or "auto", default="auto"
        The step that the data were rounded to, so that ties count as no mode. See
        :doc:`/recorded-data`.
    rounding : {"any", "nearest", "down", "up"}, default="any"
        How they were rounded.
    solver : {"auto", "lp"}, default="auto"
        ``"lp"`` decides emptiness by the paper's linear programs. Not for the concave
        shapes.
    significance_level : float, default=0.05
        The level at which ``reject_`` is set.
    n_simulations : int, optional
        The draws from the null distribution. By default 10,000, falling to 1,000 for
        large samples. The ``"ks"`` region needs none.
    random_state : int, Generator, RandomState or None, default=0
        The seed of those draws.
    n_jobs : int, optional
        The number of joblib workers for them.
    verbose : bool, default=False
        Whether to show their progress.

    Attributes
    ----------
    statistic_ : float
        The least critical value at which the region holds a density of the shape.
    pvalue_ : float
        The P-value.
    pvalue_interval_ : tuple of float
        A 95% interval for the simulation error; one point for ``"ks"``.
    reject_ : bool
        Whether ``pvalue_`` is at most `significance_level`.
    resolution_ : float
        The rounding step, or the usual one if it varies; in days for times.
    n_features_in_ : int
        Always 1.
    feature_names_in_ : ndarray of shape (1,)
        The column's name, if X was a DataFrame.

    References
    ----------
    Hengartner, N. W. and Stark, P. B. (1995). Finite-sample confidence envelopes for
    shape-restricted densities. *Annals of Statistics* 23, 525-550.

    Examples
    --------
    >>> import numpy as np
    >>> from skconf import DensityShapeTest
    >>> rng = np.random.default_rng(0)
    >>> two_humps = np.r_[rng.normal(0, 1, 300), rng.normal(6, 1, 300)]
    >>> DensityShapeTest("unimodal").fit(two_humps).reject_
    True
    >>> DensityShapeTest("multimodal", n_modes=2).fit(two_humps).reject_
    False
    """

    _parameter_constraints = CONSTRAINTS

    def __init__(
        self,
        shape: str = "unimodal",
        *,
        n_modes: int | None = None,
        support: Any = None,
        mode: Any = None,
        flat_top: bool = False,
        weight: Any = None,
        region: str = "auto",
        bandwidth: int | None = None,
        resolution: Any = "auto",
        rounding: str = "any",
        solver: str = "auto",
        significance_level: float = 0.05,
        n_simulations: int | None = None,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.shape = shape
        self.n_modes = n_modes
        self.support = support
        self.mode = mode
        self.flat_top = flat_top
        self.weight = weight
        self.region = region
        self.bandwidth = bandwidth
        self.resolution = resolution
        self.rounding = rounding
        self.solver = solver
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
            The sample: numbers, datetimes or durations.
        y : None
            Not used; passing one draws a warning.
        sample_weight : array-like of shape (n_samples,), optional
            How often each row was observed, in whole numbers.

        Returns
        -------
        self
            The fitted test.
        """
        self._start_fit(X, y)
        sample = read_sample(self, X, sample_weight)
        region = sample.region
        statistic = _turning_value(sample)
        if isinstance(region, SimulatedRegion):
            level = 1 - self.significance_level
            draws = region.null_draws(level, **simulation_options(self))
            is_tightest = statistic == region.critical_range[0]
            hits = len(draws) if is_tightest else count_at_least(draws, statistic)
            self._set_simulated_result(statistic, hits, len(draws))
        else:
            assert isinstance(region, KolmogorovSmirnov)
            self._set_result(statistic, region.pvalue(statistic))
            self.pvalue_interval_ = (self.pvalue_, self.pvalue_)
        self.resolution_ = sample.resolution
        return self

    def _describe(self) -> tuple[str, str]:
        hypothesis = f"the hypothesis of {name_shape(self)}"
        return "independent draws from one density", self._verdict(hypothesis)


def _turning_value(sample: Sample) -> float:
    """The critical value at which the set turns empty, approached from below."""
    problems, is_feasible = sample.problems(), curves_for(sample.shape).is_feasible

    def has_member(critical_value: float) -> bool:
        limits = sample.region.mass_limits(critical_value)
        return any(is_feasible(sample, p, p.intervals(limits)) for p in problems)

    # Climb from the tight end: wide regions admit many patterns, and cost more.
    low, largest = sample.region.critical_range
    step = (largest - low) / 512
    if has_member(low):
        return low
    while not has_member(high := min(low + step, largest)):
        if high == largest:
            return largest
        low, step = high, 2 * step
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (low, middle) if has_member(middle) else (middle, high)
    return low
