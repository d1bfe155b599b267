"""The confidence band for a density with a known shape."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from skconf._calibration import simulation_options
from skconf._report import brief_ranges, warn
from skconf._typing import Data, FloatArray, Seed
from skconf._validation import from_axis, read_weights
from skconf.base import BaseBoundEstimator, Bounds
from skconf.density import _advice
from skconf.density._arguments import CONSTRAINTS, Sample, read_sample
from skconf.density._closed_form import fewest_modes
from skconf.density._curves import curves_for, restore
from skconf.density._probes import probes
from skconf.density._weights import Weight, evaluate
from skconf.exceptions import VacuousBoundWarning
from skconf.plotting import BandDisplay
from skconf.plotting._frame import plot_grid

_MAX_RUG = 2_000


class ShapeRestrictedDensityBand(BaseBoundEstimator):
    """A simultaneous confidence band for a density of known shape.

    With probability at least `confidence_level` the band holds the density at every
    x at once, for any sample size. It assumes independent draws and the shape, and
    nothing else. Read more in :doc:`/density`.

    Parameters
    ----------
    shape : str, default="unimodal"
        The assumed shape: ``"log-concave"``, ``"s-concave"`` (1 / sqrt(f) is convex,
        which allows heavy tails), ``"decreasing"``, ``"increasing"``, ``"unimodal"``,
        or ``"multimodal"`` (at most `n_modes` modes). Only the first two give a band
        that is finite at an unknown mode. Choose the shape before seeing the data.
    n_modes : int, optional
        The most modes, for ``shape="multimodal"``.
    support : (start, end), optional
        Where the density can be positive; an end may be infinite or None. A
        decreasing density peaks at a finite `start`, and an increasing one at a
        finite `end`, unless `mode` says otherwise.
    mode : point or (start, end), optional
        The mode, or an interval known to hold it. For a monotone shape this is the
        end of the support at which the density peaks.
    flat_top : bool, default=False
        Whether the density is at its highest on all of the interval `mode`.
        The upper bound is then finite there.
    weight : callable or frozen scipy distribution, optional
        A positive function w. The shape then applies to f / w; the bounds are still
        on f. Not for the concave shapes.
    region : {"auto", "multiscale", "graded", "spacings", "ks"}, default="auto"
        What the data are taken to say about the distribution. ``"multiscale"`` uses
        intervals of all sizes, ``"graded"`` fewer of them but finer in the tails,
        ``"spacings"`` blocks of `bandwidth` points, and ``"ks"`` the
        Kolmogorov-Smirnov distance. ``"auto"`` is ``"spacings"`` if a bandwidth is
        given, ``"graded"`` for the concave shapes or past 10 million points, and else
        ``"multiscale"``.
    bandwidth : int, optional
        The points in a block, the paper's K. Any value chosen before seeing the data
        is valid; to try several, use :class:`~skconf.SimultaneousBandSearch`. By
        default ``"spacings"`` takes ``(n**2 * log(n)) ** (1 / 3) / 4``.
    resolution : float, duration or "auto", default="auto"
        The step that the data were rounded to, or 0 for none. ``"auto"`` reads it
        from tied values, with heaps and atoms: see :doc:`/recorded-data`.
    rounding : {"any", "nearest", "down", "up"}, default="any"
        How they were rounded. ``"any"`` gives a band that is valid for each of the
        three; naming the right one narrows it.
    solver : {"auto", "lp"}, default="auto"
        ``"lp"`` solves the paper's linear programs. On the spacings region ``"auto"``
        gives the same band much faster; on the others its band is a little wider.
        The concave shapes take only ``"auto"``.
    confidence_level : float, default=0.95
        The least probability that the band holds the whole density.
    n_simulations : int, optional
        The draws that calibrate the region. By default 10,000, falling to 1,000 for
        large samples. A level that needs more gets more.
    random_state : int, Generator, RandomState or None, default=0
        The seed of those draws.
    n_jobs : int, optional
        The number of joblib workers for them.
    verbose : bool, default=False
        Whether to show their progress.

    Attributes
    ----------
    mode_interval_ : tuple
        An interval that holds the mode, or all the modes, whenever the band holds.
    mode_intervals_ : list of tuple
        Disjoint intervals within it, which together do the same.
    support_interval_ : tuple or None
        For a monotone shape, an interval for the end at which the density peaks.
    min_modes_ : int
        A lower confidence bound on the number of modes, whatever `shape` is.
    resolution_ : float
        The rounding step, or the usual one if it varies; in days for times.
    critical_value_ : float
        The region's critical value.
    guarantee_ : str
        ``"finite-sample"``, or ``"approximate"`` if heaps or atoms were guessed.
    is_empty_ : bool
        Whether the data contradict the shape. Bounds and intervals are then NaN.
    n_features_in_ : int
        Always 1.
    feature_names_in_ : ndarray of shape (1,)
        The column's name, if X was a DataFrame.

    See Also
    --------
    DensityShapeTest : A P-value for the shape.

    Notes
    -----
    For datetimes and durations the density is per day.

    References
    ----------
    Hengartner, N. W. and Stark, P. B. (1995). Finite-sample confidence envelopes for
    shape-restricted densities. *Annals of Statistics* 23, 525-550.

    Walther, G., Ali, A., Shen, X. and Boyd, S. (2022). Confidence bands for a
    log-concave density. *Journal of Computational and Graphical Statistics* 31.

    Examples
    --------
    >>> from skconf import ShapeRestrictedDensityBand
    >>> from skconf.datasets import make_aftershock_times
    >>> data = make_aftershock_times()
    >>> band = ShapeRestrictedDensityBand("decreasing", support=(0, 250)).fit(data.X)
    >>> lower, upper = band.predict_bounds([1.0, 10.0])
    >>> lower.round(3), upper.round(3)
    (array([0.031, 0.007]), array([0.173, 0.026]))
    >>> band.contains(data.truth)
    True
    """

    _parameter_constraints = CONSTRAINTS
    _target_parameters = (
        "shape",
        "n_modes",
        "support",
        "mode",
        "flat_top",
        "weight",
        "resolution",
        "rounding",
    )
    _quantity = "density"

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
        confidence_level: float = 0.95,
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
        self.confidence_level = confidence_level
        self.n_simulations = n_simulations
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data = None, sample_weight: Data = None) -> Self:
        """Compute the band.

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
            The fitted estimator.

        Warns
        -----
        ShapeRejectedWarning
            If the data contradict the shape.
        RecordingWarning
            If some values are repeated far more often than their neighbours.
        VacuousBoundWarning
            If the band says next to nothing, as when the mode can be almost anywhere.
        """
        self._start_fit(X, y)
        sample = read_sample(self, X, sample_weight)
        critical_value = sample.region.critical_value(
            self.confidence_level, **simulation_options(self)
        )
        limits = sample.region.mass_limits(critical_value)
        readings = [(p, p.intervals(limits)) for p in sample.problems()]
        curves, modes = curves_for(self.shape).fit(sample, readings)
        self._curves_ = curves._asdict()
        self._store_sample(sample)
        self._store_modes(sample, modes)
        self.critical_value_ = critical_value
        self.resolution_ = sample.resolution
        is_guessed = len(sample.recording.heaps.values) > 0
        self.guarantee_ = "approximate" if is_guessed else "finite-sample"

        is_empty, knows_mode = len(modes) == 0, self.mode is not None
        self.min_modes_ = min(fewest_modes(i, p.n_knots) for p, i in readings)
        if is_empty and not knows_mode and self.shape in ("unimodal", "multimodal"):
            self.min_modes_ = max(self.min_modes_, sample.assumptions.n_modes + 1)
        remedy = ""
        if is_empty:
            remedy = _advice.after_rejection(sample, self.min_modes_, knows_mode)
        self._set_empty(is_empty, f"shape={self.shape!r}", remedy)
        # A monotone band is open only at its very start.
        if not is_empty and not sample.assumptions.decreasing:
            at_data = self._bounds(self._rug_)
            if advice := _advice.if_vacuous(sample, self.min_modes_, *at_data):
                warn(advice, VacuousBoundWarning)
        return self

    def _store_sample(self, sample: Sample) -> None:
        self._axis_, self._sign_ = sample.axis, sample.sign
        n = sample.data.n
        shown = np.linspace(0, n - 1, min(n, _MAX_RUG)).round().astype(int)
        self._rug_ = np.sort(sample.sign * sample.data.at_ranks(shown + 1))

    def _store_modes(self, sample: Sample, modes: FloatArray) -> None:
        modes = modes if len(modes) else np.full(2, np.nan)
        ends = np.sort(sample.sign * modes, axis=None) + 0.0
        ends = from_axis(ends, sample.axis, outwards=True).tolist()
        self.mode_intervals_ = list(zip(ends[::2], ends[1::2], strict=True))
        self.mode_interval_ = (ends[0], ends[-1])
        is_monotone = sample.assumptions.decreasing
        self.support_interval_ = self.mode_interval_ if is_monotone else None

    def _describe(self) -> tuple[str, str]:
        assumed = f"independent draws from {_advice.name_shape(self)}"
        if self.is_empty_:
            return assumed, "the data contradict that shape, and the band is empty"
        modes = "the mode lies"
        if (self.n_modes or 1) > 1:
            modes = f"{self.min_modes_} or more modes, all"
        return assumed, f"{modes} within {brief_ranges(self.mode_intervals_)}"

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.1.0 kept the curves' fields as attributes.
        if "_envelope_" in state:
            state = dict(state)
            names = ("envelope", "edges", "heights")
            state["_curves_"] = {name: state.pop(f"_{name}_") for name in names}
        super().__setstate__(state)

    def predict_bounds(self, X: Data) -> Bounds:
        """Return the bounds on the density.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            Any points, of the same kind as the sample.

        Returns
        -------
        Bounds
            Both are 0 outside the support. The upper bound is infinite where a mode
            may be, except for the concave shapes.
        """
        return self._bounds(self._read_queries(X))

    def predict(self, X: Data) -> FloatArray:
        """Return an estimate of the density.

        It is the maximum likelihood estimate for a log-concave or monotone density
        (Grenander's), the Hellinger estimate for an s-concave one, and else Grenander's
        on either side of each mode.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            Any points, of the same kind as the sample.

        Returns
        -------
        ndarray of shape (n_queries,)
            The estimate, which has the assumed shape.
        """
        return self._estimate(self._read_queries(X))

    def score(self, X: Data, y: Data = None, sample_weight: Data = None) -> float:
        """Return minus the band's mean relative width at the given points.

        Parameters
        ----------
        X : array-like of shape (n_queries,) or (n_queries, 1)
            The points, usually held-out data.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_queries,), optional
            The weight of each point in the mean. By default, all are equal.

        Returns
        -------
        float
            Minus the mean of (upper - lower) / (upper + lower), from -1 to 0. A point
            counts 1 where the upper bound is infinite or 0, or the band is empty.
        """
        lower, upper = self.predict_bounds(X)
        with np.errstate(invalid="ignore"):
            widths = (upper - lower) / (upper + lower)
        weights = read_weights(sample_weight, widths)
        return -float(np.average(np.nan_to_num(widths, nan=1.0), weights=weights))

    def contains(self, density: Any) -> bool:
        """Return whether a density stays inside the band everywhere.

        If it does not, it is rejected at one minus the confidence level. So is a
        whole parametric family, if none of its members stays inside.

        Parameters
        ----------
        density : callable or frozen scipy distribution
            The curve. It is checked at both ends of every step of the band and on a
            fine grid. If the sample holds times, it receives times.

        Returns
        -------
        bool
            False also if the band is empty.
        """
        check_is_fitted(self)
        if self.is_empty_:
            return False
        # At a step itself a density may take any value, so look just beside it.
        breaks = self._breaks()
        x = np.setdiff1d(probes(self._rug_, breaks, self._axis_, margin=2.0), breaks)
        lower, upper = self._bounds(x)
        values = self._curve(density, x)
        return bool(np.all((lower <= values) & (values <= upper)))

    def plot(
        self,
        ax: Any = None,
        *,
        log: bool | None = None,
        curves: dict[str, Any] | None = None,
    ) -> BandDisplay:
        """Draw the band, the estimate, and a histogram and a rug of the data.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.
        log : bool, optional
            Whether to make both axes logarithmic. By default, if the data are positive
            with a long tail and the axes are empty.
        curves : dict, optional
            Densities to lay over the band, by their labels. Each is a callable or a
            frozen scipy distribution.

        Returns
        -------
        BandDisplay
            The drawn display.
        """
        return self._plot_with(None, self.confidence_level, ax, log=log, curves=curves)

    def _plot_with(
        self,
        bounds_of: Callable[[Data], Bounds] | None,
        confidence_level: float,
        ax: Any,
        *,
        log: bool | None = None,
        curves: dict[str, Any] | None = None,
    ) -> BandDisplay:
        """Draw this fit's data and estimate, with its own bounds or a search's."""
        check_is_fitted(self)
        axis, rug = self._axis_, self._rug_
        is_dated, is_timed = axis["kind"] == "datetime", axis["kind"] != "number"
        if log and (is_dated or rug[-1] <= 0):
            raise ValueError(
                "log=True needs positive numbers or durations. Subtract an origin "
                "from X before fitting, or pass axes with only the y scale set to log."
            )
        x = probes(rug, self._breaks(), axis, margin=0.03)
        x = np.union1d(x[:: -(-len(x) // 20_000)], plot_grid(rug))
        scale = {None: "auto", True: "log", False: "linear"}[log]
        unit = " (days)" if axis["kind"] == "duration" else ""
        return BandDisplay(
            from_axis(x, axis) if is_dated else x,
            *(bounds_of(from_axis(x, axis)) if bounds_of else self._bounds(x)),
            estimate=self._estimate(x),
            data_x=from_axis(rug, axis) if is_dated else rug,
            confidence_level=confidence_level,
            xlabel=self._feature_label("time" if is_timed else "x") + unit,
            ylabel="density (per day)" if is_timed else "density",
            xscale=scale,
            yscale=scale,
            histogram_step=self.resolution_,
            curves={name: self._curve(f, x) for name, f in (curves or {}).items()},
        ).plot(ax)

    def _bounds(self, x: FloatArray) -> Bounds:
        if self.is_empty_:
            return self._empty_bounds(len(x))
        weight = Weight(self.weight, self._sign_)
        return Bounds(*restore(self._curves_).bounds(self._sign_ * x, weight))

    def _estimate(self, x: FloatArray) -> FloatArray:
        weight = Weight(self.weight, self._sign_)
        return restore(self._curves_).estimate(self._sign_ * x, weight)

    def _breaks(self) -> FloatArray:
        return self._sign_ * restore(self._curves_).breaks()

    def _curve(self, density: Any, x: FloatArray) -> FloatArray:
        return evaluate(density, from_axis(x, self._axis_))
