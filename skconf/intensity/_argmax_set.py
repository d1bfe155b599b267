"""The confidence set for where a rate peaks."""

import warnings
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from skconf._calibration import resolve_seed
from skconf._sklearn import DURATION, NON_NEGATIVE, POSITIVE, Interval, StrOptions
from skconf._typing import BoolArray, Data, FloatArray, IntArray, Seed
from skconf.base import BaseBoundEstimator, Bounds
from skconf.exceptions import OverdispersionWarning
from skconf.intensity._cells import MAX_CELLS, cell_edges, default_cell_count
from skconf.intensity._clock import (
    as_user_instants,
    as_user_lengths,
    as_user_positions,
    read_events,
    read_instants,
    read_positions,
    read_range,
)
from skconf.intensity._dispersion import dispersion
from skconf.intensity._intervals import clock_face, interval_labels, merge_cells
from skconf.intensity._margins import Simulation
from skconf.intensity._options import (
    choose_bandwidth,
    choose_calibration,
    is_outside,
    read_step,
    refuse_outside,
    warn_if_bare_dates,
    warn_if_cells_merged,
    warn_if_heaped,
    warn_if_part_of_a_period,
)
from skconf.intensity._record import (
    Record,
    cell_of,
    exposure,
    instants_at,
    is_inside,
    make_record,
    tally,
)
from skconf.intensity._score import Smoothing, least_squares_score
from skconf.intensity._sets import Profile, Rule, kernel_set, partition_set
from skconf.plotting import IntensityDisplay


class ArgmaxIntensitySet(BaseBoundEstimator):
    """Confidence set for the times at which the rate of events peaks.

    The events are taken to be a Poisson process, or with ``fixed_size=True`` an
    independent sample whose modes are wanted. The rate may have any shape: several
    peaks, a flat top, or no peak at all. The default holds its level however few
    events are expected.

    Parameters
    ----------
    method : {"partition", "kernel"}, default="partition"
        Compare the counts in cells, or an Epanechnikov kernel estimate of the rate.
    period : {"day", "week", "year"}, float, timedelta or None, default=None
        The length after which the rate repeats. The three names follow the local
        clock of the timestamps, and weeks start on Monday. A duration, such as
        ``"12h"``, is elapsed time. With a number, periods start at its multiples.
    time_range : tuple (start, end), optional
        When events were being recorded. Cells that were watched for longer are
        corrected for it. By default it runs from the first event to the last, or is
        one whole period if the events fit in one. Where it starts or ends within a
        cell of a period, a partition leaves that part of the cell out.
    n_bins : int or "auto", default="auto"
        The number of cells. "auto" gives the hours of a day, the days of a week,
        the months of a year, and otherwise 3 to 96 cells, by the number of events.
        The kernel method uses cells only for ``counts_`` and the plot.
    bandwidth : float, timedelta or "cv", default="cv"
        Half the width of the kernel's support, in the unit of X. "cv" chooses it by
        least-squares cross-validation. A partition has no use for it.
    calibration : {"auto", "exact", "simulated", "asymptotic"}, default="auto"
        The critical values. "auto" is "exact" for a partition and "simulated" for
        the kernel. The last two hold only in the limit: for a flat rate "simulated"
        covers less than the level, and "asymptotic" far more.
    bias : {"lipschitz", "undersmooth"}, float or None, default=None
        With None the target is the cell, or kernel window, with the best average.
        The others aim at the peak of the rate itself: by estimating its steepest
        slope, by halving the cells' width or the bandwidth, or from a known bound
        on the slope. That bound is in mean rates per period, so has no unit.
    simultaneous : bool, default=False
        Whether to cover all peaks of equal height at once, not each by itself.
    fixed_size : bool, default=False
        Whether the number of events was fixed in advance, as in an independent
        sample. The exact rule then compares cells in pairs, which is proved for such
        samples and keeps more.
    resolution : float, timedelta or "auto", default="auto"
        The step that the times were rounded down to, or 0. Cells hold whole steps.
        "auto" looks for a grid when a tenth or more of the times are tied.
    confidence_level : float, default=0.95
        The probability that the set holds a peak.
    n_simulations : int, default=2000
        The number of draws for simulated critical values.
    random_state : int, Generator, RandomState or None, default=0
        The seed of those draws.
    n_jobs : int, optional
        The number of workers for them. It does not change the result.
    verbose : bool, default=False
        Whether to show a progress bar while simulating.

    Attributes
    ----------
    intervals_ : DataFrame
        The set, as rows of ``start`` (included) and ``end``. With a period they are
        times since its start, and an interval that runs over into the next period
        has an ``end`` past the period's length.
    interval_labels_ : list of str
        The same in words, such as "23:00 to 01:00" or "Thu to Fri".
    fraction_ : float
        The share of the period, or else of the time range, that is in the set.
    n_bins_ : int
        The number of cells.
    bin_edges_ : array of shape (n_bins + 1,)
        Their edges, in the terms of ``intervals_``.
    counts_ : ndarray of shape (n_bins,)
        The number of events in each.
    exposure_ : ndarray of shape (n_bins,)
        How many times over each was watched. A cell that was never watched from end
        to end stays in the set.
    bandwidth_ : float, Timedelta or None
        The bandwidth in use, which undersmoothing has halved.
    lipschitz_ : float
        The slope that the set allows for; 0 if none.
    resolution_ : float or Timedelta
        The rounding step in use.
    time_range_ : tuple
        The start and end of observation.
    period_start_ : float, Timestamp, Timedelta or None
        The start of the period in which observation began.
    dispersion_ : float
        The variance of the counts between periods over their mean: 1 for a Poisson
        process, and NaN without two whole periods. If it is clearly above 1, ``fit``
        warns with :class:`~skconf.exceptions.OverdispersionWarning`.
    calibration_ : {"exact", "simulated", "asymptotic"}
        The critical values in use.
    guarantee_ : {"finite-sample", "asymptotic"}
        "finite-sample" for the exact rule with ``bias`` None or a number.
    is_empty_ : bool
        Always False: every rate has a peak.
    n_features_in_ : int
        Always 1.
    feature_names_in_ : ndarray of shape (1,)
        The name of the column, if X was a DataFrame.

    References
    ----------
    .. [1] A. Futschik and W.-T. Huang, "Confidence sets for the maximizers of
       intensity functions", Journal of Statistical Planning and Inference, 2005.

    Examples
    --------
    >>> from skconf.datasets import make_arrivals
    >>> from skconf.intensity import ArgmaxIntensitySet
    >>> data = make_arrivals(20_000)
    >>> peak = ArgmaxIntensitySet(period="day", time_range=data.time_range)
    >>> peak.fit(data.X).interval_labels_
    ['15:00 to 21:00']
    >>> peak.contains(["09:00", "17:30"])
    array([False,  True])
    >>> peak.predict_bounds(["09:00", "17:30"]).upper.round(2)
    array([0.45, 1.  ])
    """

    # Under metadata routing a pipeline offers `score` weights even when it has none,
    # and fails unless its last step knows the name. Real weights are still refused.
    __metadata_request__score = {"sample_weight": None}

    _quantity = "rate as a share of the peak rate"
    _parameter_constraints = {
        "method": [StrOptions({"partition", "kernel"})],
        "period": [*DURATION, POSITIVE, None],
        "time_range": ["array-like", None],
        "n_bins": [
            Interval(Integral, 1, MAX_CELLS, closed="both"),
            StrOptions({"auto"}),
        ],
        "bandwidth": [*DURATION, POSITIVE],
        "calibration": [StrOptions({"auto", "exact", "simulated", "asymptotic"})],
        "bias": [StrOptions({"lipschitz", "undersmooth"}), NON_NEGATIVE, None],
        "simultaneous": ["boolean"],
        "fixed_size": ["boolean"],
        "resolution": [*DURATION, NON_NEGATIVE],
    }

    def __init__(
        self,
        method: str = "partition",
        *,
        period: Any = None,
        time_range: Any = None,
        n_bins: int | str = "auto",
        bandwidth: Any = "cv",
        calibration: str = "auto",
        bias: str | float | None = None,
        simultaneous: bool = False,
        fixed_size: bool = False,
        resolution: Any = "auto",
        confidence_level: float = 0.95,
        n_simulations: int = 2000,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.method = method
        self.period = period
        self.time_range = time_range
        self.n_bins = n_bins
        self.bandwidth = bandwidth
        self.calibration = calibration
        self.bias = bias
        self.simultaneous = simultaneous
        self.fixed_size = fixed_size
        self.resolution = resolution
        self.confidence_level = confidence_level
        self.n_simulations = n_simulations
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    @property
    def _target_parameters(self) -> tuple[str, ...]:  # type: ignore[override]
        assumed = ("time_range", "resolution", "fixed_size")
        fixed = ("period", "bias", "simultaneous", *assumed)
        # With no allowance for bias, each way to average has a peak of its own.
        averaging = ("method", "n_bins", "bandwidth")
        return fixed + averaging if self.bias is None else fixed

    def fit(self, X: Data, y: Data = None) -> Self:
        """Find the times that could be the peak.

        Parameters
        ----------
        X : array-like of shape (n_events,) or (n_events, 1)
            The times of the events, in any order: numbers, datetimes or durations.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted estimator.
        """
        self._start_fit(X)
        calibration = choose_calibration(self.calibration, self.method)
        leap_day = self.n_bins != "auto" and int(self.n_bins) % 366 == 0
        events, clock = read_events(X, self.period, leap_day)
        time_range = read_range(self.time_range, clock)
        if is_outside(events[[0, -1]], time_range).any():
            refuse_outside(read_instants(X, clock), time_range, clock)
        step = read_step(self.resolution, clock)
        record = make_record(events, clock, time_range, step)
        clock, length = record.clock, record.clock["length"]
        if step is None:
            warn_if_bare_dates(record)
        warn_if_part_of_a_period(events, time_range, record)

        bandwidth = choose_bandwidth(self.bandwidth, record, self.method == "kernel")
        rule = self._make_rule(calibration)
        n_cells = self._count_cells(record)
        parts = 2 if self.bias == "undersmooth" else 1
        if bandwidth is not None:
            smoothing = Smoothing(n_cells, bandwidth * length)
            bandwidth /= parts
            profile = kernel_set(record, bandwidth, rule)
            edges = cell_edges(record, n_cells, self._plot_parts(n_cells, bandwidth))
        else:
            smoothing = Smoothing(n_cells, None)
            edges = cell_edges(record, n_cells, parts)
            profile = partition_set(record, edges, rule)
            if self.n_bins != "auto":
                warn_if_cells_merged(len(edges) - 1, n_cells, record)
            if step is None:
                warn_if_heaped(events, record, edges)

        self._events_, self._clock_ = events, clock
        self._given_range_, self._given_step_ = time_range, step
        self._smoothing_ = smoothing._asdict()
        self._set_profile(profile)
        self._set_cells(record, edges)
        self.bandwidth_ = None
        if bandwidth is not None:
            self.bandwidth_ = as_user_lengths([bandwidth * length], clock)[0]
        self.lipschitz_, self.calibration_ = profile.slope, calibration
        is_exact = calibration == "exact" and not isinstance(self.bias, str)
        self.guarantee_ = "finite-sample" if is_exact else "asymptotic"
        self.is_empty_ = False
        self._check_dispersion(record, edges)
        return self

    def contains(self, X: Data) -> BoolArray:
        """Say whether each time is in the set.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            Times of the kind that was fitted. For timestamps with a period, also
            durations since its start, and for a day times such as ``"09:30"``.

        Returns
        -------
        ndarray of bool, of shape (n_queries,)
            True where the peak could be.
        """
        return self.predict_bounds(X).upper == 1

    def predict_bounds(self, X: Data) -> Bounds:
        """Bound the rate at each time, as a share of the peak rate, from above.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            Times, as for :meth:`contains`.

        Returns
        -------
        Bounds
            ``upper`` is 1 on the set and less off it, and ``lower`` is 0. With no
            period, ``upper`` is infinite outside the time range. The level holds
            for each time by itself, or for all at once with ``simultaneous=True``.
        """
        cells, inside = self._locate(X)
        upper = np.where(inside, self._upper_[cells], np.inf)
        return Bounds(np.zeros(len(upper)), upper)

    def predict(self, X: Data) -> FloatArray:
        """Estimate the rate at each time, as a share of the peak rate.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            Times, as for :meth:`contains`.

        Returns
        -------
        ndarray of shape (n_queries,)
            From 0 to 1, and NaN in a part of the period that was never watched.
            With no period, the value at each end of the time range holds beyond it.
        """
        cells = self._locate(X)[0]
        return self._rate_[cells] / (np.nanmax(self._rate_) or 1)

    def score(self, X: Data, y: Data = None) -> float:
        """Return the least-squares criterion on held-out events; larger is better.

        It is twice the mean of the estimated density at X, less the integral of its
        square. The period is the unit of time, so a constant estimate scores 1.

        Unshuffled folds of sorted times are blocks of time, which the fit mistakes
        for a lull. Such a block is put back among the fitted events, and its events
        are held out one at a time. The mean over the folds is then leave-one-out
        cross-validation, and a grid search needs no shuffling.

        Parameters
        ----------
        X : array-like of shape (n_events,) or (n_events, 1)
            Events that were not fitted.
        y : None
            Ignored.

        Returns
        -------
        float
            The criterion for ``n_bins`` or ``bandwidth``, before any undersmoothing.
        """
        check_is_fitted(self)
        self._check_query_names(X)
        clock, time_range = self._clock_, self._given_range_
        held = read_instants(X, clock)
        if not clock["periodic"]:
            refuse_outside(held, time_range, clock)
        smoothing = Smoothing(**self._smoothing_)
        return least_squares_score(
            self._events_,
            np.sort(held),
            clock,
            time_range,
            self._given_step_,
            smoothing,
        )

    def plot(self, ax: Any = None) -> IntensityDisplay:
        """Shade the set over the counts.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        IntensityDisplay
            The drawn display.
        """
        return IntensityDisplay.from_estimator(self, ax=ax)

    def _display_arguments(self) -> dict[str, Any]:
        """What `IntensityDisplay` draws, with counts brought to the mean exposure."""
        clock, edges = self._clock_, self._edges_
        watched = self.exposure_ * np.diff(self._cell_edges_)
        typical = watched[watched > 0].mean()
        is_even = np.ptp(watched) < 1e-6 * typical
        heights, curve = self._rate_ * typical / watched.sum(), None
        if self._smoothing_["bandwidth"] is not None:
            curve = (as_user_positions((edges[:-1] + edges[1:]) / 2, clock), heights)
            heights = self.counts_ * typical / np.where(watched > 0, watched, np.nan)
        spans = merge_cells(self._upper_ == 1, edges, periodic=False)
        name = self._feature_label("time")
        return {
            "bin_edges": self.bin_edges_,
            "counts": heights,
            "starts": as_user_positions(spans[:, 0], clock),
            "ends": as_user_positions(spans[:, 1], clock),
            "curve": curve,
            "clock": clock_face(clock),
            "confidence_level": self.confidence_level,
            "xlabel": f"{name} within the period" if clock["periodic"] else name,
            "ylabel": "events per cell" + ("" if is_even else ", at equal exposure"),
        }

    def _locate(self, X: Data) -> tuple[IntArray, BoolArray]:
        check_is_fitted(self)
        self._check_query_names(X)
        points = read_positions(X, self._clock_)
        return cell_of(points, self._edges_), is_inside(points, self._clock_)

    def _make_rule(self, calibration: str) -> Rule:
        slope = 0.0 if isinstance(self.bias, str) else float(self.bias or 0)
        seed, level = resolve_seed(self.random_state), float(self.confidence_level)
        is_tuned = isinstance(self.bandwidth, str) and self.bandwidth == "cv"
        if self.method == "kernel" and self.simultaneous and is_tuned:
            # For a flat rate, cross-validation picks a small bandwidth just when the
            # noise has a wide range, which doubles the error. Allow for twice that.
            level = 1 - (1 - level) / 4
        return Rule(
            calibration=calibration,
            level=level,
            simultaneous=bool(self.simultaneous),
            fixed_size=bool(self.fixed_size),
            slope=None if self.bias == "lipschitz" else slope,
            simulation=Simulation(self.n_simulations, seed, self.n_jobs, self.verbose),
        )

    def _count_cells(self, record: Record) -> int:
        if self.n_bins == "auto":
            return default_cell_count(record.clock, len(record.positions))
        return int(self.n_bins)

    def _plot_parts(self, n_cells: int, bandwidth: float) -> int:
        """Into how many parts to cut default cells, for bars as fine as the curve."""
        if self.n_bins != "auto":
            return 1
        wanted = min(1 / bandwidth, 200) / n_cells
        return max(parts for parts in (1, 2, 4, 12, 24) if parts <= max(wanted, 1))

    def _set_profile(self, profile: Profile) -> None:
        self._edges_, self._rate_, self._upper_, _ = profile
        clock = self._clock_
        spans = merge_cells(profile.upper == 1, profile.edges, clock["periodic"])
        starts, ends = (as_user_positions(column, clock) for column in spans.T)
        self.intervals_ = pd.DataFrame({"start": starts, "end": ends})
        self.interval_labels_ = interval_labels(spans, clock)
        self.fraction_ = float(np.diff(spans).sum() / clock["length"])

    def _set_cells(self, record: Record, edges: FloatArray) -> None:
        clock = record.clock
        self._cell_edges_, self.n_bins_ = edges, len(edges) - 1
        self.bin_edges_ = as_user_positions(edges, clock)
        self.counts_ = tally(record.sorted_positions, edges).astype(np.int64)
        watched = exposure(record, edges) * (record.end - record.start)
        self.exposure_ = np.round(watched / np.diff(edges), 9)
        self.resolution_ = as_user_lengths([record.step], clock)[0]
        self.time_range_ = tuple(as_user_instants([record.start, record.end], clock))
        self.period_start_ = None
        if clock["periodic"]:
            reading = record.stretches[:1, 0] // clock["length"] * clock["length"]
            start = instants_at(reading, record.start, clock)
            self.period_start_ = as_user_instants(start, clock)[0]

    def _check_dispersion(self, record: Record, edges: FloatArray) -> None:
        self.dispersion_, is_excessive = dispersion(record, edges)
        if is_excessive:
            warnings.warn(
                f"The counts are overdispersed: from one period to the next their "
                f"variance is {self.dispersion_:,.1f} times that of a Poisson "
                "process, so the set may be too small. Fit like periods apart (such "
                "as working days), use a longer period, or count each burst of "
                "events once.",
                OverdispersionWarning,
                stacklevel=3,
            )
