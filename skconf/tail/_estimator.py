"""The estimator of confidence bounds for extreme quantiles."""

import math
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from scipy import special
from sklearn.utils.metadata_routing import UNUSED

from skconf._calibration import resolve_seed
from skconf._recording import tally
from skconf._report import warn
from skconf._sklearn import DURATION, NON_NEGATIVE, HasMethods, Interval, StrOptions
from skconf._typing import Data, Seed
from skconf.exceptions import SkconfWarning
from skconf.tail._answers import TailAnswers
from skconf.tail._design import POWER_METHODS
from skconf.tail._diagnostics import check_tail, warn_if_unused
from skconf.tail._fitting import Options, fit_samples
from skconf.tail._heaviness import common_heaviness, standard_error
from skconf.tail._input import read_resolution
from skconf.tail._model import POWER
from skconf.tail._record import Record, read_record
from skconf.tail._reference import reference_tables


class TailQuantileUCB(TailAnswers):
    """Confidence bounds for a quantile near or beyond the largest observation.

    **Queries are small exceedance probabilities.** For the 100-year flood, which
    is the 99th percentile of yearly maxima, pass ``p=0.01``: not 0.99, and not 100.
    :meth:`return_levels` takes the 100, and :meth:`quantile_bounds` the 0.99.

    A model is fitted to the most extreme values and extrapolated. The default allows
    for tails from light to heavy. Its level is approximate, and holds for each p
    apart. Observations must be independent. Read more in :doc:`/tail`.

    Parameters
    ----------
    method : {"auto", "gpd", "et", "qt", "etp", "qtp", "order"}, default="auto"
        ``"gpd"`` is a posterior quantile under a generalized Pareto tail of unknown
        shape. The next four are the paper's: narrower, and too low on heavy tails.
        ``"et"`` and ``"qt"`` take the quantile to be linear or quadratic in
        log(1/p). ``"etp"`` and ``"qtp"`` do so after a fitted power transform, and
        need a positive tail. ``"order"`` assumes nothing, and is infinite for p
        below about 3/n. ``"auto"`` is ``"gpd"``, or with a named `reference` the
        paper's choice; below n = 10 it warns and takes ``"order"``. Under either of
        the first two, the bound that faces the bulk of the data is the paper's.
    tail_size : int, optional
        How many of the most extreme values the model is fitted to, in each group.
        For p of at least ``tail_size / n`` the bound is an order statistic. The
        default is the least of 3 sqrt(n), n / 2 and 150 for ``"gpd"``, over the cube
        root of the number of groups. Otherwise it follows the paper's choices.
    power_tail_size : int, optional
        How many the power is fitted to. Only ETP and QTP use it.
    max_heaviness : float, optional
        The heaviest that you know the tail can be, as a generalized Pareto shape: 0
        for no heavier than exponential, 0.25 for a finite kurtosis, 0.5 for a finite
        variance. It narrows the bound of ``"gpd"``, which misses often if it is wrong.
    side : {"auto", "upper", "lower", "two-sided"}, default="auto"
        Which bounds to compute; the other is infinite. "Upper" means the larger
        number in either tail, so a safe level for minima needs ``side="lower"``.
        ``"auto"`` is ``"upper"``, with a warning if the tail is the lower one.
    tail : {"upper", "lower"}, default="upper"
        With ``"lower"``, p is the probability of falling below the quantile.
    reference : {"auto", "exponential", "broad"}, law or list, default="auto"
        The laws on which the paper's methods hold their level: its own exponential,
        which ``"auto"`` means for them; a family from the normal to the Pareto; or
        your own scipy distributions of X, frozen or of the newer kind.
    resolution : "auto", float or duration, default="auto"
        The step that the data were rounded to, or 0. ``"auto"`` reads it from
        ties. Tied values are spread inside their step, and a bound from ``"gpd"`` or
        from an order statistic is widened by half a step.
    confidence_level : float, default=0.95
        The probability that the bounds at one p hold.
    n_simulations : int, default=10000
        The number of samples simulated from each reference law.
    random_state : int, Generator, RandomState or None, default=0
        Seeds the paper's methods: their calibration and their spreading of ties.
    n_jobs : int, optional
        The number of workers for the calibration. It never changes the result.
    verbose : bool or int, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    method_ : str
        The method in use.
    tail_size_, power_tail_size_ : int, ndarray of shape (n_groups,) or None
        The sizes in use; None where the method has none.
    power_ : float or None
        The power that all groups share, with 0 for the logarithm; None where the
        method has no transform.
    tail_heaviness_ : float
        The heaviness near the upper decile, common to all groups: 0 for an
        exponential tail, and the shape for a generalized Pareto one. NaN if there
        are too few distinct values.
    tail_heaviness_interval_ : tuple of float
        An approximate two-sided interval for it, at `confidence_level`.
    resolution_ : float or ndarray of shape (n_groups,)
        The rounding step in use.
    observations_per_year_ : float, ndarray of shape (n_groups,) or None
        The rate that turns years into probabilities; None if X had no dates.
    groups_ : ndarray of shape (n_groups,) or None
        The group labels, sorted.
    guarantee_ : {"approximate", "finite-sample"}
        Finite-sample for the method ``"order"`` only, and not if the rows look
        dependent.
    is_empty_ : bool
        Always False.
    n_features_in_ : int
        Always 1.
    feature_names_in_ : ndarray of shape (1,)
        The column's name, if X was a frame.

    See Also
    --------
    block_maxima, declustered_peaks : Independent extremes from a time series.

    References
    ----------
    L. Breiman, C. J. Stone and C. Kooperberg (1988). Confidence bounds for extreme
    quantiles. Technical Report 167, Department of Statistics, University of
    California, Berkeley.

    Examples
    --------
    >>> from skconf.datasets import make_floods
    >>> from skconf import TailQuantileUCB
    >>> model = TailQuantileUCB(confidence_level=0.9).fit(make_floods(60).X)
    >>> model.quantile_bounds(0.99).upper.round(-1)  # passed one year in 100
    array([770.])
    >>> model.return_levels([10, 100]).round(-1)
    periods in observations  period  estimate  lower  upper
    0                          10.0     260.0   -inf  310.0
    1                         100.0     500.0   -inf  770.0
    """

    _queries_are_features = False
    _quantity = "quantile"
    _target_parameters = ("tail", "side", "reference", "resolution", "max_heaviness")
    _parameter_constraints = {
        "method": [StrOptions({"auto", "gpd", "et", "qt", "etp", "qtp", "order"})],
        "tail_size": [Interval(Integral, 2, None, closed="left"), None],
        "power_tail_size": [Interval(Integral, 3, None, closed="left"), None],
        "max_heaviness": [Interval(Real, None, math.inf, closed="right"), None],
        "side": [StrOptions({"auto", "upper", "lower", "two-sided"})],
        "tail": [StrOptions({"upper", "lower"})],
        "reference": [
            StrOptions({"auto", "exponential", "broad"}),
            list,
            tuple,
            HasMethods("isf"),
            HasMethods("iccdf"),
        ],
        "resolution": [NON_NEGATIVE, *DURATION],
    }
    # As scikit-learn's group splitters do, ask for `groups` without being told.
    __metadata_request__fit = {"groups": True}
    __metadata_request__score = {"groups": True}
    __metadata_request__predict = {"p": UNUSED}

    def __init__(
        self,
        method: str = "auto",
        *,
        tail_size: int | None = None,
        power_tail_size: int | None = None,
        max_heaviness: float | None = None,
        side: str = "auto",
        tail: str = "upper",
        reference: Any = "auto",
        resolution: Any = "auto",
        confidence_level: float = 0.95,
        n_simulations: int = 10_000,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool | int = False,
    ) -> None:
        self.method = method
        self.tail_size = tail_size
        self.power_tail_size = power_tail_size
        self.max_heaviness = max_heaviness
        self.side = side
        self.tail = tail
        self.reference = reference
        self.resolution = resolution
        self.confidence_level = confidence_level
        self.n_simulations = n_simulations
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(
        self, X: Data, y: Data = None, groups: Data = None, sample_weight: Data = None
    ) -> Self:
        """Fit the tail and calibrate its bounds.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, 1)
            Independent observations. Durations are read, and answered, in seconds.
            With dates in its index or coordinates, return periods are years.
        y : None
            Not used.
        groups : array-like of shape (n_samples,), optional
            Labels of samples whose tails have one shape, such as nearby gauges.
            Each gets its own scale and bounds.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row was observed, in whole numbers.

        Returns
        -------
        self
            The fitted estimator.
        """
        self._start_fit(X, y)
        sign = 1 if self.tail == "upper" else -1
        side = "upper" if self.side == "auto" else self.side
        record = read_record(X, groups, sample_weight, sign)
        options = self._options(side, record)
        samples, tail_sizes = fit_samples(record.tallies(), record.names, options)
        self._rates_, self._samples_ = record.rates(), samples
        self._sign_, self._side_, self._is_duration_ = sign, side, record.is_duration
        self._label_, self.groups_ = self._feature_label("value"), record.labels
        heaviness = common_heaviness(samples, options.seed)
        self._describe_fit(tail_sizes, *heaviness)

        if (self.tail, self.side) == ("lower", "auto"):
            warn(
                "tail='lower' alone gives an upper bound, which is the unsafe side for "
                "minima. Pass side='lower' for a level that they stay above, or "
                "side='upper' to keep this one.",
                SkconfWarning,
            )
        warn_if_unused(self.method_, options)
        is_dependent = record.warn_if_dependent()
        if self.method_ != "order":
            check_tail(samples, record.names, heaviness, options)
        is_exact = self.method_ == "order" and not is_dependent
        self.guarantee_ = "finite-sample" if is_exact else "approximate"
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        # Release 0.1.0 kept a row for each observation, and took no durations.
        if "_samples_" in state and "_is_duration_" not in state:
            self._is_duration_ = False
            for sample in self._samples_:
                if "ranks" not in sample:
                    values, counts = tally(sample["ordered"])
                    sample["ordered"] = values[::-1]
                    sample["ranks"] = np.cumsum(counts[::-1])

    def _options(self, side: str, record: Record) -> Options:
        level = float(self.confidence_level)
        return Options(
            method=self.method,
            tail_size=self.tail_size,
            power_size=self.power_tail_size,
            max_heaviness=self.max_heaviness,
            tail=self.tail,
            outward=side in (self.tail, "two-sided"),
            inward=side != self.tail,
            level=(1 + level) / 2 if side == "two-sided" else level,
            step=read_resolution(self.resolution, record.is_duration),
            reference=self.reference if isinstance(self.reference, str) else "own",
            tables=reference_tables(self.reference, self.tail),
            seed=resolve_seed(self.random_state),
            simulation={
                "n_simulations": self.n_simulations,
                "n_jobs": self.n_jobs,
                "verbose": self.verbose,
            },
            n_rows=len(record.values),
        )

    def _describe_fit(
        self, tail_sizes: list[int], heaviness: float, error_at_zero: float
    ) -> None:
        def by_group(values: Any) -> Any:
            if values[0] is None:
                return None
            return values[0] if self.groups_ is None else np.array(values)

        samples = self._samples_
        self.method_ = samples[0]["method"]
        self.tail_size_ = by_group([size or None for size in tail_sizes])
        self.power_tail_size_ = by_group([s["design"][2] or None for s in samples])
        has_power = self.method_ in POWER_METHODS
        self.power_ = float(samples[0]["fit"][POWER]) if has_power else None
        self.resolution_ = by_group([s["resolution"] for s in samples])
        self.observations_per_year_ = by_group(self._rates_)
        z = float(special.ndtri((1 + self.confidence_level) / 2))
        margin = z * standard_error(heaviness, error_at_zero)
        self.tail_heaviness_ = heaviness
        self.tail_heaviness_interval_ = (heaviness - margin, heaviness + margin)
        self.is_empty_ = False
