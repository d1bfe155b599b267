"""The confidence set for where a rate peaks."""

from collections.abc import Callable, Iterator
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from skconf._recording import read_counts
from skconf._report import warn
from skconf._sklearn import DURATION, NON_NEGATIVE, POSITIVE, Interval, StrOptions
from skconf._typing import BoolArray, Data, FloatArray, IntArray, Seed
from skconf._validation import as_column
from skconf.base import BaseBoundEstimator, Bounds
from skconf.exceptions import (
    ApproximationWarning,
    OverdispersionWarning,
    VacuousBoundWarning,
)
from skconf.intensity._choice import choose_rule
from skconf.intensity._dispersion import Dispersion, dispersion
from skconf.intensity._events import _doubts as doubts
from skconf.intensity._events._cells import (
    MAX_CELLS,
    cell_edges,
    default_cell_count,
    grid_edges,
)
from skconf.intensity._events._clock import (
    Events,
    Watch,
    as_user_instants,
    as_user_lengths,
    as_user_positions,
    is_inside,
)
from skconf.intensity._events._input import (
    read_bandwidth,
    read_clock,
    read_events,
    read_positions,
    read_resolution,
    read_watch,
)
from skconf.intensity._events._labels import clock_face, interval_labels, merge_cells
from skconf.intensity._events._record import Record, instants_at, make_record
from skconf.intensity._events._tabulate import cell_of, cell_table, tabulate
from skconf.intensity._methods import Profile, kernel_profile, partition_profile
from skconf.intensity._score import Smoothing, least_squares_score
from skconf.intensity._table import Table
from skconf.plotting import IntensityDisplay


class ArgmaxIntensitySet(BaseBoundEstimator):
    """Confidence set for the times at which the rate of events peaks.

    The rate may have any shape: several peaks, a flat top, or no peak at all. The
    default holds its level for a Poisson process however few events are expected, and
    allows for bursts and busy days by comparing the periods with one another. With
    ``fixed_size=True`` it finds the modes of an independent sample.

    Parameters
    ----------
    method : {"partition", "kernel"}, default="partition"
        Compare the counts in cells, or an Epanechnikov kernel estimate of the rate.
    period : {"day", "week", "year"}, float, timedelta or None, default=None
        The length after which the rate repeats. The three names follow the local
        clock of the timestamps, and weeks start on Monday. A duration, such as
        ``"12h"``, is elapsed time. With a number, periods start at its multiples.
    time_range : tuple (start, end), or list of them, optional
        When events were being recorded. By default it runs from the first event to
        the last, or is one whole period if the events fit in one. Cells that were
        watched for longer are corrected for it. A partition leaves out a pass over
        a cell that was watched only in part, unless most of the record is such.
    n_bins : int or "auto", default="auto"
        The number of cells. "auto" gives the hours of a day, the days of a week, the
        months of a year, a cell to each of a few whole numbers, and otherwise 3 to 96
        cells, by the number of events. The kernel uses cells only for ``counts_``,
        ``dispersion_`` and the plot.
    bandwidth : float, timedelta or "cv", default="cv"
        Half the width of the kernel's support, in the unit of X. "cv" chooses it by
        least-squares cross-validation. A partition has no use for it.
    calibration : {"auto", "replicates", "exact", "simulated", "asymptotic"}, \
            default="auto"
        The critical values. "exact" holds for a Poisson process, and needs a
        partition. "replicates" also keeps what the spread between periods cannot
        rule out; with one period or none, the spread between stretches of each cell.
        "auto" takes it unless there are no replicates or ``fixed_size`` is set.
        The last two are the paper's, and hold only in the limit of a Poisson process:
        for a flat rate "simulated" covers less than the level, "asymptotic" far more.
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
        "auto" looks for a grid when a tenth or more of the times are tied, and needs
        five distinct values unless they are whole numbers. The last step of a stretch
        counts as watched if its end is left open, or several events lie on it. Other
        numbers than whole ones may have been rounded to the nearest step, so a
        partition then allows for the first and last steps being half full.
    confidence_level : float, default=0.95
        The probability that the set holds a peak.
    n_simulations : int, default=2000
        The number of sign flips, or of draws for simulated critical values.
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
        How many times over each was watched. One that cannot be judged, for want of
        a whole pass, stays in the set.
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
        The variance of the counts over their mean, between periods or else between
        stretches of a cell: 1 for a Poisson process, and NaN with no replicates.
    calibration_ : {"replicates", "exact", "simulated", "asymptotic"}
        The critical values in use.
    guarantee_ : {"finite-sample", "asymptotic", "approximate"}
        Where the counts show no overdispersion, "finite-sample" for a partition with
        "replicates" or "exact" and ``bias`` None or a number; otherwise "asymptotic".
        Where they do, "asymptotic" if five periods or more serve as replicates;
        otherwise "approximate".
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

    Counts go in as ``sample_weight``. These seven rule out nothing:

    >>> counts = [12, 15, 20, 10, 19, 10, 11]
    >>> ArgmaxIntensitySet().fit(range(7), sample_weight=counts).fraction_
    1.0
    """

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
        "calibration": [
            StrOptions({"auto", "replicates", "exact", "simulated", "asymptotic"})
        ],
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

    def fit(self, X: Data, y: Data = None, sample_weight: Data = None) -> Self:
        """Find the times that could be the peak.

        Parameters
        ----------
        X : array-like of shape (n_events,) or (n_events, 1)
            The times of the events, in any order: numbers, datetimes or durations.
        y : None
            Not used.
        sample_weight : array-like of shape (n_events,), optional
            The number of events at each time, such as the count of each hour or day.
            A count of 0 is an absent row: state ``time_range`` if the ends have such.

        Returns
        -------
        self
            The fitted estimator.
        """
        self._start_fit(X, y)
        is_auto, column = self.n_bins == "auto", as_column(X)
        clock = read_clock(column, self.period, 0 if is_auto else int(self.n_bins))
        watch = read_watch(self.time_range, clock)
        step = read_resolution(self.resolution, clock)
        events = read_events(column, sample_weight, clock, watch)
        record = make_record(events, clock, watch, step)
        bandwidth = read_bandwidth(self.bandwidth, record.clock)

        n_cells = default_cell_count(record) if is_auto else int(self.n_bins)
        parts = 2 if self.bias == "undersmooth" else 1
        edges = cell_edges(record, n_cells, 1 if self.method == "kernel" else parts)
        table = cell_table(record, edges)
        spread = dispersion(table)
        calibration, rule, guarantee = choose_rule(self, table, spread)
        slope = None if self.bias == "lipschitz" else 0.0
        if not isinstance(self.bias, str):
            slope = float(self.bias or 0)
        if self.method == "kernel":
            profile = kernel_profile(record, table, bandwidth, parts, slope, rule)
            edges = cell_edges(record, n_cells, self._plot_parts(n_cells, profile))
        else:
            profile = partition_profile(record, table, edges, slope, rule)

        self._events_ = events.times
        self._repeats_ = None if sample_weight is None else events.counts
        self._given_range_, self._gaps_ = watch[:2], watch.gaps
        self._clock_, self._given_step_ = record.clock, step
        self.calibration_, self.guarantee_ = calibration, guarantee
        self.dispersion_, self.is_empty_ = spread.ratio, False
        self._set_profile(profile, n_cells, parts)
        self._set_cells(record, edges)
        for doubt in filter(None, self._doubts(events, record, watch, table)):
            warn(doubt, ApproximationWarning)
        self._check_dispersion(table, spread)
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_events_" in state:
            # Release 0.1.0 knew neither of counts nor of gaps.
            state = {"_repeats_": None, "_gaps_": None} | state
        super().__setstate__(state)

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

    def score(self, X: Data, y: Data = None, sample_weight: Data = None) -> float:
        """Return the least-squares criterion on held-out events; larger is better.

        It is twice the mean of the estimated density at X, less the integral of its
        square. The period is the unit of time, so a constant estimate scores 1.

        Unshuffled folds of sorted times are blocks of time, which the fit mistakes
        for a lull. Such a block is put back among the fitted events, and its events
        are held out one at a time. The mean over the folds is then leave-one-out
        cross-validation, which judges the smoothing and is no forecast. A block of
        over a period, before or after the time watched, is scored as a forecast.

        Parameters
        ----------
        X : array-like of shape (n_events,) or (n_events, 1)
            Events that were not fitted.
        y : None
            Not used.
        sample_weight : array-like of shape (n_events,), optional
            The number of events at each time.

        Returns
        -------
        float
            The criterion for ``n_bins`` or ``bandwidth``, before any undersmoothing.
        """
        check_is_fitted(self)
        self._check_query_names(X)
        clock, watch = self._clock_, Watch(*self._given_range_, self._gaps_)
        limits = Watch() if clock["periodic"] else watch
        held = read_events(X, sample_weight, clock, limits)
        fitted = Events(self._events_, read_counts(self._repeats_, self._events_))
        step, smoothing = self._given_step_, Smoothing(**self._smoothing_)
        return least_squares_score(fitted, held, clock, watch, step, smoothing)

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

    def _plot_with(
        self, bounds_of: Callable[[Any], Bounds], confidence_level: float, ax: Any
    ) -> IntensityDisplay:
        """Shade the set of other bounds, such as a search's, over these counts."""
        clock = self._clock_
        edges = np.union1d(self._edges_, grid_edges(clock, 1))
        kept = (
            bounds_of(as_user_positions((edges[:-1] + edges[1:]) / 2, clock)).upper == 1
        )
        starts, ends = (
            as_user_positions(x, clock) for x in merge_cells(kept, edges, False).T
        )
        return IntensityDisplay.from_estimator(
            self, ax=ax, starts=starts, ends=ends, confidence_level=confidence_level
        )

    def _describe(self) -> tuple[str, str]:
        assumed = "an independent sample" if self.fixed_size else "a Poisson process"
        if self.calibration_ == "replicates":
            assumed += ", or else independent periods or stretches of time"
        elif np.isnan(self.dispersion_) and not self.fixed_size:
            assumed += (
                ". With one count to a cell, overdispersion cannot be checked. Real "
                "counts often have it, and the set is then too small: pass the counts "
                "of each date, not totals"
            )
        labels = self.interval_labels_
        more = f", and {len(labels) - 4:,} more" if len(labels) > 4 else ""
        whole = "period" if self._clock_["periodic"] else "time range"
        if self._clock_["kind"] == "number" and self.resolution_:
            more += ", each end excluded" if len(labels) > 1 else ", the end excluded"
        return assumed, (
            f"the peak lies within {', '.join(labels[:4])}{more} "
            f"({self.fraction_:.0%} of the {whole})"
        )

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

    def _plot_parts(self, n_cells: int, profile: Profile) -> int:
        """Into how many parts to cut default cells, for bars as fine as the curve."""
        if self.n_bins != "auto":
            return 1
        wanted = min(1 / (profile.bandwidth or 1), 200) / n_cells
        return max(parts for parts in (1, 2, 4, 12, 24) if parts <= max(wanted, 1))

    def _set_profile(self, profile: Profile, n_cells: int, parts: int) -> None:
        self._edges_, self._rate_, self._upper_, self.lipschitz_, bandwidth = profile
        clock, self.bandwidth_ = self._clock_, None
        self._smoothing_ = Smoothing(n_cells, None)._asdict()
        if bandwidth is not None:
            self.bandwidth_ = as_user_lengths([bandwidth * clock["length"]], clock)[0]
            self._smoothing_["bandwidth"] = bandwidth * parts * clock["length"]
        spans = merge_cells(profile.upper == 1, profile.edges, clock["periodic"])
        starts, ends = (as_user_positions(column, clock) for column in spans.T)
        self.intervals_ = pd.DataFrame({"start": starts, "end": ends})
        self.interval_labels_ = interval_labels(spans, clock)
        self.fraction_ = float(np.diff(spans).sum() / clock["length"])

    def _set_cells(self, record: Record, edges: FloatArray) -> None:
        clock = record.clock
        self._cell_edges_, self.n_bins_ = edges, len(edges) - 1
        self.bin_edges_ = as_user_positions(edges, clock)
        table = tabulate(record, edges)
        self.counts_ = table.totals.astype(np.int64)
        self.exposure_ = np.round(table.watched * record.duration / np.diff(edges), 9)
        self.resolution_ = as_user_lengths([record.step], clock)[0]
        self.time_range_ = tuple(as_user_instants([record.start, record.end], clock))
        self.period_start_ = None
        if clock["periodic"]:
            reading = record.stretches[:1, 0] // clock["length"] * clock["length"]
            start = instants_at(reading, record.start, clock)
            self.period_start_ = as_user_instants(start, clock)[0]

    def _doubts(
        self, events: Events, record: Record, watch: Watch, table: Table
    ) -> Iterator[str]:
        is_kernel, edges = self.method == "kernel", self._cell_edges_
        if self._given_step_ is None:
            yield doubts.bare_dates(record)
            yield doubts.uneven_heaps(events, record, edges, table, is_kernel)
        if watch.start is None and watch.end is None:
            yield doubts.part_of_a_period(events, record)
        if watch.gaps is None:
            yield doubts.silence(events, record, watch)
        if not is_kernel and self.n_bins != "auto":
            yield doubts.merged_cells(record, self.n_bins_, int(self.n_bins))

    def _check_dispersion(self, table: Table, spread: Dispersion) -> None:
        finding = (
            f"The counts are overdispersed: their variance is {self.dispersion_:,.1f} "
            "times that of a Poisson process"
        )
        is_allowed_for = self.calibration_ == "replicates"
        if spread.is_plain and table.rows_are_periods and not is_allowed_for:
            warn(
                f"{finding}, so the set may be too small. Pass "
                "calibration='replicates' to allow for that.",
                OverdispersionWarning,
            )
        rate = table.rate
        is_vacuous = self.guarantee_ == "approximate" and np.all(self._upper_ == 1)
        if is_allowed_for and is_vacuous and 2 * np.nanmin(rate) < np.nanmax(rate):
            named = "exact" if self.method == "partition" else "simulated"
            warn(
                f"{finding}, and with so few replicates nothing can be ruled out. Five "
                "periods or more would help. If the events are independent and the "
                f"rate only changes fast, pass calibration={named!r}.",
                VacuousBoundWarning,
            )
