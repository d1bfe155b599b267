"""The band around a distribution function."""

from typing import Any, Self, TypeAlias

import numpy as np
from scipy import special
from sklearn.utils.validation import check_is_fitted

from skconf._calibration import simulation_options
from skconf._recording import (
    Tally,
    check_total,
    name_values,
    read_counts,
    read_recording,
    read_step,
    tally,
)
from skconf._report import brief, brief_ranges, warn
from skconf._sklearn import DURATION, NON_NEGATIVE, StrOptions
from skconf._typing import Data, FloatArray, IntArray, Seed
from skconf._validation import (
    as_law,
    as_numbers,
    from_axis,
    precision_of,
    read_axis,
    read_weights,
    refuse,
)
from skconf.base import BaseBoundEstimator, Bounds
from skconf.distribution._critical import critical_value
from skconf.distribution._laws import cdf_at, just_before
from skconf.distribution._ranks import (
    beyond,
    lower_limits,
    quantile_ranks,
    upper_limits,
)
from skconf.exceptions import RecordingWarning, VacuousBoundWarning
from skconf.plotting import DistributionDisplay

MAX_TOTAL = 10**12
_PLOT_POINTS = 2000

# Ascending values, and how many observations lie before each and, last, in all.
Steps: TypeAlias = tuple[FloatArray, IntArray]


class DistributionBand(BaseBoundEstimator):
    """Simultaneous confidence band for a distribution function and its quantiles.

    It assumes independent draws from one law, which a stretch of a time series seldom
    is. It assumes nothing else: ties and atoms only make it conservative. It is a tenth
    wider than the Kolmogorov-Smirnov band at the median, and several times narrower in
    the tails. Read more in :doc:`/distribution`.

    On rounded data it bounds the law of the values *as recorded*, unless `resolution`
    says how they were rounded.

    Parameters
    ----------
    resolution : float, duration or "auto", default=0
        The step that the data were rounded to, for a band on the values before
        rounding. For data of mixed precision, give the coarsest step. ``"auto"`` reads
        it from tied values, and takes atoms for heaps.
    rounding : {"any", "nearest", "down", "up"}, default="any"
        How they were rounded. ``"any"`` gives a band that is valid for each of the
        three; naming the right one narrows it.
    confidence_level : float, default=0.95
        The least probability that the band holds the whole function.
    n_simulations : int, default=20_000
        The number of draws behind the critical value. It is raised if the level needs
        more. Up to 10,000 observations the value is exact, and nothing is drawn.
    random_state : int, Generator, RandomState or None, default=0
        Seeds the draws.
    n_jobs : int, optional
        The number of workers, as in joblib. It never changes the result.
    verbose : bool, default=False
        Whether to show the progress of the simulation.

    Attributes
    ----------
    n_samples_ : int
        The number of observations, counts included.
    resolution_ : float
        The rounding step allowed for; in days for times.
    critical_value_ : float
        The critical value of Dümbgen and Wellner's statistic.
    is_empty_ : bool
        Always False: there is no shape to contradict.
    guarantee_ : str
        "finite-sample", or "approximate" if ``resolution="auto"`` guessed at heaps.
    n_features_in_ : int
        Always 1.
    feature_names_in_ : ndarray of shape (1,)
        The name of the column, if X had one.

    See Also
    --------
    TailQuantileUCB : Quantiles beyond the data, from an assumption about the tail.

    References
    ----------
    Dümbgen, L. and Wellner, J. A. (2023). A new approach to tests and confidence bands
    for distribution functions. Annals of Statistics 51, 260-289.

    Examples
    --------
    >>> import numpy as np
    >>> from skconf import DistributionBand
    >>> from skconf.datasets import make_latencies
    >>> data = make_latencies()
    >>> band = DistributionBand().fit(data.X)
    >>> np.round(band.predict_bounds([100]), 3)
    array([[0.898],
           [0.94 ]])
    >>> np.round(band.quantile_bounds([0.5, 0.95, 0.9999]))
    array([[  20.,  121., 1000.],
           [  22.,  305.,   inf]])
    >>> band.contains(data.truth)
    True
    """

    _parameter_constraints = {
        "resolution": [NON_NEGATIVE, *DURATION],
        "rounding": [StrOptions({"any", "nearest", "down", "up"})],
    }
    _target_parameters = ("resolution", "rounding")
    _quantity = "share at or below"

    def __init__(
        self,
        *,
        resolution: Any = 0,
        rounding: str = "any",
        confidence_level: float = 0.95,
        n_simulations: int = 20_000,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.resolution = resolution
        self.rounding = rounding
        self.confidence_level = confidence_level
        self.n_simulations = n_simulations
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data = None, sample_weight: Data = None) -> Self:
        """Sort the sample and find the critical value.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, 1)
            Numbers, datetimes or durations, in any order and with any ties.
        y : None
            Not used.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each value occurred, as whole numbers; at most 1e12 in all.

        Returns
        -------
        self
            The fitted band.
        """
        self._start_fit(X, y)
        values, self._axis_ = read_axis(X)
        counts = read_counts(sample_weight, values)
        check_total(counts, MAX_TOTAL, "DistributionBand")
        sample = tally(values, counts)
        self._recorded_ = self._least_ = self._greatest_ = _as_steps(sample)
        self.resolution_, self.guarantee_ = 0.0, "finite-sample"
        if (step := read_step(self.resolution, self._axis_)) != 0:
            self._allow_for_rounding(sample, step)
        # A float32 stands for all that rounds to it: its 0.1 is no more than 0.1.
        precision = precision_of(X)
        is_short = precision > np.finfo(float).eps and not self.resolution_
        self._blur_ = precision / 2 if is_short else 0.0
        self.n_samples_ = n = sample.n
        level = float(self.confidence_level)
        self.critical_value_ = critical_value(n, level, **simulation_options(self))
        if lower_limits(np.array([n]), n, self.critical_value_)[0] < 0.5:
            warn(
                f"With n = {n}, not even the median is bounded. The band is valid, but "
                "needs more data or a lower confidence_level. If the rows are a table, "
                "pass its counts as sample_weight.",
                VacuousBoundWarning,
            )
        self.is_empty_ = False
        return self

    def _allow_for_rounding(self, sample: Tally, step: float | None) -> None:
        """Store the least and the greatest that the true sample can be."""
        recording = read_recording(sample, step, self.rounding)
        below, above = np.array(recording.readings).max(axis=0)
        self._least_ = _as_steps(tally(sample.values - below, sample.counts))
        self._greatest_ = _as_steps(tally(sample.values + above, sample.counts))
        self.resolution_ = recording.step
        if len(recording.doubts.values):
            self.guarantee_ = "approximate"
            warn(
                f"X repeats {name_values(recording.doubts, self._axis_)} far more "
                "often than the values beside them. They are taken as coarser "
                "recordings, which is a guess. Pass the coarsest step as resolution, "
                "or 0 to bound the values as recorded.",
                RecordingWarning,
            )

    def __sklearn_is_fitted__(self) -> bool:
        # Set last, so that an interrupted fit does not count.
        return hasattr(self, "is_empty_")

    def predict_bounds(self, X: Data) -> Bounds:
        """Return bounds on P(X <= x), which hold at all x together.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            Any values, between or beyond the data.

        Returns
        -------
        Bounds
            Between 0 and 1. One minus them bounds the chance of exceeding x.
        """
        return self._bounds(self._read_queries(X))

    def predict(self, X: Data) -> FloatArray:
        """Return the share of the recorded values at or below each x.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            Any values, between or beyond the data.

        Returns
        -------
        ndarray of shape (n_queries,)
            The empirical distribution function.
        """
        return self._estimate(self._read_queries(X))

    def quantile_bounds(self, q: Data) -> Bounds:
        """Return bounds on quantiles, which hold with the band and all together.

        Parameters
        ----------
        q : array-like of shape (n_queries,)
            Probabilities, such as 0.99. The quantile is the least x with
            P(X <= x) >= q.

        Returns
        -------
        Bounds
            Infinite where the sample is too small to bound a quantile. For times
            they are times, and NaT stands for infinite.
        """
        check_is_fitted(self)
        q = as_numbers(q, "q")
        remedy = "Pass probabilities, such as 0.99 for the 99th percentile."
        refuse((q < 0) | (q > 1), q, "q", "outside [0, 1]", remedy)
        ends = np.column_stack(self._quantile_bounds(q)).ravel()
        ends = from_axis(ends, self._axis_, outwards=True)
        return Bounds(ends[::2], ends[1::2])

    def score(self, X: Data, y: Data = None, sample_weight: Data = None) -> float:
        """Return minus the largest distance from :meth:`predict` to that of X.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, 1)
            Another sample.
        y : None
            Not used.
        sample_weight : array-like of shape (n_samples,), optional
            The weight of each row. By default, all are equal.

        Returns
        -------
        float
            Minus the Kolmogorov-Smirnov distance: between -1 and 0.
        """
        x = self._read_queries(X)
        order = np.argsort(x)
        shares = np.append(0, np.cumsum(read_weights(sample_weight, x)[order]))
        at = np.append(x, self._recorded_[0])
        other = shares[np.searchsorted(x[order], at, "right")]
        return -float(np.abs(self._estimate(at) - other).max())

    def contains(self, law: Any) -> bool:
        """Return whether a distribution function stays inside the band everywhere.

        If it does not, it is rejected at one minus the confidence level. So is a
        whole parametric family, if none of its members stays inside.

        Parameters
        ----------
        law : scipy distribution or callable
            Continuous, discrete or mixed. A callable gives P(X <= x) at a 1-D array;
            if the sample holds times, it receives times.

        Returns
        -------
        bool
            With a ``RecordingWarning`` if rounding alone could explain a False.
        """
        check_is_fitted(self)
        if self._holds(law, self._least_, self._greatest_):
            return True
        values, totals = self._recorded_
        is_tied = np.diff(totals) > 1
        if self.resolution_ == 0 and is_tied.any():
            before = just_before(values, self._axis_)[is_tied]
            at, under = (cdf_at(law, x, self._axis_) for x in (values[is_tied], before))
            # However it was rounded, a value lies between the recorded ones beside it.
            least, greatest = np.r_[-np.inf, values[:-1]], np.r_[values[1:], np.inf]
            if np.max(at - under) < 1e-6 and self._holds(
                law, (least, totals), (greatest, totals)
            ):
                warn(
                    "X has ties where law has no atoms, and rounding could explain "
                    "why law leaves the band. The band bounds the values as recorded: "
                    "for those before rounding, pass the rounding step as resolution.",
                    RecordingWarning,
                )
        return False

    def plot(
        self,
        ax: Any = None,
        *,
        kind: str = "cdf",
        law: Any = None,
        name: str | None = None,
    ) -> DistributionDisplay:
        """Draw the band and the sample, and a law to compare them with.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. Each band on one axes gets a colour of its own.
        kind : {"cdf", "survival", "qq"}, default="cdf"
            The distribution function; the chance of exceeding x, on log axes; or the
            sample's quantiles against those of `law`.
        law : scipy distribution or callable, optional
            As for :meth:`contains`. A Q-Q plot needs a scipy distribution.
        name : str, optional
            The band's name in the legend.

        Returns
        -------
        DistributionDisplay
            The drawn display.
        """
        check_is_fitted(self)
        if kind not in ("cdf", "survival", "qq"):
            raise ValueError(f"kind={kind!r} must be 'cdf', 'survival' or 'qq'.")
        n = self.n_samples_
        # Even in the log odds, so that every step of the tails is drawn.
        q = special.expit(np.linspace(-1, 1, _PLOT_POINTS) * np.log(2 * n - 1))
        curves = self._qq_curves(q, law) if kind == "qq" else self._cdf_curves(q, law)
        return DistributionDisplay(
            **curves,
            kind=kind,
            confidence_level=self.confidence_level,
            name=name,
            variable=self._feature_label("x"),
        ).plot(ax)

    def _describe(self) -> tuple[str, str]:
        recording = "taken as recorded"
        if self.resolution_:
            scale, unit = (1, "") if self._axis_["kind"] == "number" else (86_400, " s")
            recording = f"rounded to steps of {brief(scale * self.resolution_)}{unit}"
        names = ("the median", "the 90th percentile", "the 99th")
        ranges = zip(names, *self.quantile_bounds([0.5, 0.9, 0.99]), strict=True)
        return (
            f"{self.n_samples_:,} independent draws from one law, {recording}",
            "; ".join(
                f"{name} is from {brief_ranges([ends]).replace('NaT', 'no bound')}"
                for name, *ends in ranges
            ),
        )

    def _cdf_curves(self, q: FloatArray, law: Any) -> dict[str, Any]:
        ranks = np.ceil(q * self.n_samples_)
        samples = (self._least_, self._recorded_, self._greatest_)
        x = np.unique([_at_ranks(steps, ranks) for steps in samples])
        x = x[np.isfinite(x)]
        margin = 0.05 * (np.ptp(x) or abs(x[0]) or 1.0)
        grid = np.linspace(x[0] - margin, x[-1] + margin, _PLOT_POINTS)
        x = np.unique(np.concatenate([x, just_before(x, self._axis_), grid]))
        return self._bounds(x)._asdict() | {
            "x": from_axis(x, self._axis_),
            "estimate": self._estimate(x),
            "law": None if law is None else cdf_at(law, x, self._axis_),
        }

    def _qq_curves(self, q: FloatArray, law: Any) -> dict[str, Any]:
        if not hasattr(as_law(law), "ppf"):
            raise ValueError(
                "A Q-Q plot needs the quantiles of a law. Pass a scipy distribution, "
                "such as law=stats.norm(0, 1)."
            )
        # It refuses a law that does not suit the data.
        cdf_at(law, self._recorded_[0][:1], self._axis_)
        x = np.asarray(as_law(law).ppf(q), dtype=float)
        estimate = _at_ranks(self._recorded_, np.ceil(q * self.n_samples_))
        bounds = self._quantile_bounds(q)._asdict()
        return bounds | {"x": x, "estimate": estimate, "law": x}

    def _read_queries(self, X: Data) -> FloatArray:
        x = super()._read_queries(X)
        if not self._blur_:
            return x
        values = self._recorded_[0]
        after = values[np.minimum(np.searchsorted(values, x), len(values) - 1)]
        return np.where(abs(after - x) < self._blur_ * abs(after), after, x)

    def _bounds(self, x: FloatArray) -> Bounds:
        n, critical = self.n_samples_, self.critical_value_
        return Bounds(
            lower_limits(_count_up_to(self._greatest_, x), n, critical),
            upper_limits(_count_up_to(self._least_, x) + 1, n, critical),
        )

    def _estimate(self, x: FloatArray) -> FloatArray:
        return _count_up_to(self._recorded_, x) / self.n_samples_

    def _quantile_bounds(self, q: FloatArray) -> Bounds:
        low, high = quantile_ranks(q, self.n_samples_, self.critical_value_)
        return Bounds(_at_ranks(self._least_, low), _at_ranks(self._greatest_, high))

    def _holds(self, law: Any, least: Steps, greatest: Steps) -> bool:
        """Check each bound where it is tightest: at its steps, or just before them."""
        n, axis = self.n_samples_, self._axis_
        first, last = (
            values * (1 + side * self._blur_ * np.sign(values))
            for values, side in ((least[0], -1), (greatest[0], 1))
        )
        for x, ranks, side in (
            (last, greatest[1][1:], -1),
            (just_before(first, axis), least[1][:-1] + 1, 1),
        ):
            if side in beyond(ranks, n, self.critical_value_, cdf_at(law, x, axis)):
                return False
        return True


def _as_steps(sample: Tally) -> Steps:
    return sample.values, np.append(0, np.cumsum(sample.counts))


def _count_up_to(steps: Steps, x: FloatArray) -> IntArray:
    return steps[1][np.searchsorted(steps[0], x, "right")]


def _at_ranks(steps: Steps, ranks: Any) -> FloatArray:
    """The order statistics, between minus infinity at 0 and infinity at n + 1."""
    values, totals = steps
    found = values[np.clip(np.searchsorted(totals, ranks) - 1, 0, len(values) - 1)]
    return np.select([ranks < 1, ranks > totals[-1]], [-np.inf, np.inf], found)
