"""The estimator of confidence bounds for extreme quantiles."""

import math
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special
from sklearn.utils.metadata_routing import UNUSED
from sklearn.utils.validation import check_is_fitted

from skconf._calibration import resolve_seed
from skconf._sklearn import NON_NEGATIVE, POSITIVE, Interval, StrOptions
from skconf._sklearn import validate_parameter_constraints as validate
from skconf._typing import Data, FloatArray, Seed
from skconf._validation import as_numbers, read_weights, refuse
from skconf.base import BaseBoundEstimator, Bounds
from skconf.plotting._tail import ReturnLevelDisplay, TailSizeDisplay
from skconf.tail import _curves, _diagnostics
from skconf.tail._calendar import yearly_rate
from skconf.tail._design import POWER_METHODS
from skconf.tail._fitting import add_models, common_heaviness, plan_fit, rounding_step
from skconf.tail._groups import find_group, split_rows
from skconf.tail._heaviness import standard_error
from skconf.tail._model import POWER
from skconf.tail._reference import reference_tables
from skconf.tail._score import tail_loss


class TailQuantileUCB(BaseBoundEstimator):
    """Confidence bounds for a quantile near or beyond the largest observation.

    **Queries are small exceedance probabilities.** For the 100-year flood, which
    is the 99th percentile of yearly maxima, pass ``p=0.01``: not 0.99, and not 100.
    :meth:`return_levels` takes the 100.

    A model is fitted to the most extreme values and extrapolated, and its margin is
    calibrated on a reference law. The level is approximate, and holds for each p
    apart. With the default reference **the bound is too low on heavy tails**; use
    ``reference="broad"`` unless you know the tail. Observations must be independent.

    Parameters
    ----------
    method : {"auto", "et", "qt", "etp", "qtp", "order"}, default="auto"
        ``"et"`` and ``"qt"`` take the quantile to be linear or quadratic in
        log(1/p). ``"etp"`` and ``"qtp"`` do so after a fitted power transform, and
        need a positive tail. ``"order"`` assumes nothing, and is infinite for p
        below about 3/n. ``"auto"`` is QT below n = 150 and QTP from there; QTP
        with ``reference="broad"`` or two to four groups; ETP with more groups. It
        falls back, with a warning, on QT if the tail is not positive and on
        ``"order"`` below n = 10.
    tail_size : int, optional
        How many of the most extreme values the model is fitted to, in each group.
        For p of at least ``tail_size / n`` the bound is an order statistic. The
        default follows the paper's choices at n = 50 and 500.
    power_tail_size : int, optional
        How many the power is fitted to. Only ETP and QTP use it.
    side : {"upper", "lower", "two-sided"}, default="upper"
        Which bounds to compute; the other is infinite. "Upper" means the larger
        number in either tail, so a safe level for minima needs ``side="lower"``.
    tail : {"upper", "lower"}, default="upper"
        With ``"lower"``, p is the probability of falling below the quantile.
    reference : {"exponential", "broad"} or list, default="exponential"
        The laws on which the level holds: the paper's exponential; a family from
        the normal to the Pareto; or your own frozen scipy distributions of X.
    resolution : "auto" or float, default="auto"
        The step that the data were rounded to, or 0. ``"auto"`` reads it from
        ties. Tied values are spread at random inside their step, and a bound that
        is an order statistic is widened by half a step.
    confidence_level : float, default=0.95
        The probability that the bounds at one p hold.
    n_simulations : int, default=10000
        The number of samples simulated from each reference law.
    random_state : int, Generator, RandomState or None, default=0
        Seeds the calibration and the spreading of ties.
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
        Finite-sample for the method ``"order"`` only.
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
    >>> model.predict_bounds(0.01).upper.round(-1)  # passed one year in 100
    array([670.])
    >>> model.return_levels([10, 100]).round(-1)
       period  estimate  lower  upper
    0    10.0     260.0   -inf  310.0
    1   100.0     450.0   -inf  670.0
    """

    _queries_are_features = False
    _quantity = "quantile"
    _target_parameters = ("tail", "side", "reference", "resolution")
    _parameter_constraints = {
        "method": [StrOptions({"auto", "et", "qt", "etp", "qtp", "order"})],
        "tail_size": [Interval(Integral, 2, None, closed="left"), None],
        "power_tail_size": [Interval(Integral, 3, None, closed="left"), None],
        "side": [StrOptions({"upper", "lower", "two-sided"})],
        "tail": [StrOptions({"upper", "lower"})],
        "reference": [StrOptions({"exponential", "broad"}), list, tuple],
        "resolution": [StrOptions({"auto"}), NON_NEGATIVE],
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
        side: str = "upper",
        tail: str = "upper",
        reference: Any = "exponential",
        resolution: float | str = "auto",
        confidence_level: float = 0.95,
        n_simulations: int = 10_000,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: bool | int = False,
    ) -> None:
        self.method = method
        self.tail_size = tail_size
        self.power_tail_size = power_tail_size
        self.side = side
        self.tail = tail
        self.reference = reference
        self.resolution = resolution
        self.confidence_level = confidence_level
        self.n_simulations = n_simulations
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data = None, groups: Data = None) -> Self:
        """Fit the tail and calibrate its bounds.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, 1)
            Independent observations. With a DatetimeIndex, return periods are years.
        y : None
            Ignored.
        groups : array-like of shape (n_samples,), optional
            Labels of samples whose tails have one shape, such as nearby gauges.
            Each gets its own bounds, and all share one power.

        Returns
        -------
        self
            The fitted estimator.
        """
        self._start_fit(X)
        sign = 1 if self.tail == "upper" else -1
        values = sign * as_numbers(X)
        labels, rows = None, [slice(None)]
        if groups is not None:
            labels, rows = split_rows(groups, values)
        names = ["X"] if labels is None else [f"group '{label}'" for label in labels]
        ordered = [np.sort(values[own])[::-1] for own in rows]
        tables = reference_tables(self.reference, self.tail)
        seed = resolve_seed(self.random_state)

        samples = self._fit_samples(ordered, names, tables, seed)
        rates = [yearly_rate(X, own) for own in rows]
        self._samples_, self._rates_, self.groups_ = samples, rates, labels
        self._sign_, self._side_ = sign, self.side
        name = X.name if isinstance(X, pd.Series) else None
        self._label_ = name if isinstance(name, str) else self._feature_label("value")
        self._describe_fit()
        self._assess_tail(names, tables, seed)
        return self

    def predict_bounds(self, p: Data, group: Any = None) -> Bounds:
        """Bound the values that are exceeded with probabilities p.

        Parameters
        ----------
        p : float or array-like of shape (n_queries,)
            Exceedance probabilities: 0.01, not 0.99, for the value that one
            observation in 100 passes.
        group : label, optional
            Which group to answer for, after a fit with several.

        Returns
        -------
        Bounds
            The lower and upper bounds, each monotone in p.
        """
        return self._bounds(self._position(group), self._read_probabilities(p))

    def predict(self, p: Data, group: Any = None) -> FloatArray:
        """Estimate the values that are exceeded with probabilities p.

        Parameters
        ----------
        p : float or array-like of shape (n_queries,)
            Exceedance probabilities: 0.01, not 0.99, for the value that one
            observation in 100 passes.
        group : label, optional
            Which group to answer for, after a fit with several.

        Returns
        -------
        ndarray of shape (n_queries,)
            The model's estimate in the tail, and the sample quantile elsewhere. The
            method ``"order"`` never goes past the most extreme observation.
        """
        return self._estimate(self._position(group), self._read_probabilities(p))

    def return_levels(
        self,
        periods: Data,
        group: Any = None,
        *,
        observations_per_year: float | None = None,
    ) -> pd.DataFrame:
        """Tabulate the levels that are passed once in each period, on average.

        Parameters
        ----------
        periods : float or array-like of shape (n_periods,)
            In years if X had a DatetimeIndex or `observations_per_year` is given,
            and otherwise in observations.
        group : label, optional
            Which group to answer for. By default, all.
        observations_per_year : float, optional
            The rate to use in place of ``observations_per_year_``.

        Returns
        -------
        DataFrame
            The columns ``period``, ``estimate``, ``lower`` and ``upper``, after
            ``group`` if the fit had groups.
        """
        check_is_fitted(self)
        name = "observations_per_year"
        validate(
            {name: [POSITIVE, None]}, {name: observations_per_year}, "return_levels"
        )
        periods = as_numbers(periods, "periods")
        every = range(len(self._samples_))
        frames = []
        for position in every if group is None else [self._position(group)]:
            rate = observations_per_year or self._rate(position) or 1.0
            refuse(
                periods * rate <= 1,
                periods,
                "periods",
                f"of at most {1 / rate:g}, the time between observations",
                "Pass return periods such as 100; probabilities go to predict_bounds.",
            )
            p = 1 / periods / rate
            frame = {"period": periods, "estimate": self._estimate(position, p)}
            frame |= self._bounds(position, p)._asdict()
            if self.groups_ is not None:
                frame = {"group": self.groups_[position]} | frame
            frames.append(pd.DataFrame(frame))
        return pd.concat(frames, ignore_index=True)

    def score(
        self, X: Data, y: Data = None, groups: Data = None, sample_weight: Data = None
    ) -> float:
        """Minus the pinball loss of the estimates on held-out observations.

        The loss is averaged over twelve probabilities from 0.1 to half of 1/n, and
        over the estimate and one standard error to either side of it. It can choose
        `method` and the tail sizes, but is blind to `reference` and the level.

        **Search with** ``reference="broad"``. Under the default reference, the
        chosen size can cover far too seldom on heavy tails.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, 1)
            Observations, not probabilities.
        y : None
            Ignored.
        groups : array-like of shape (n_samples,), optional
            Their labels. A row with no label, or with one that ``fit`` did not see,
            is held against the mixture of all the groups.
        sample_weight : array-like of shape (n_samples,), optional
            Each row's weight in the mean loss.

        Returns
        -------
        float
            The score, in the unit of X. Larger is better.
        """
        check_is_fitted(self)
        self._check_query_names(X)
        values = self._sign_ * as_numbers(X)
        weights = read_weights(sample_weight, values)
        if groups is None or self.groups_ is None:
            return -tail_loss(self._samples_, values, weights)
        loss = 0.0
        for label, rows in zip(*split_rows(groups, values), strict=True):
            position = find_group(self.groups_, label)
            own = self._samples_ if position is None else [self._samples_[position]]
            loss += tail_loss(own, values[rows], weights[rows])
        return -loss

    def plot(self, ax: Any = None, *, group: Any = None) -> ReturnLevelDisplay:
        """Draw the data, the estimate and the bounds against the return period.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.
        group : label, optional
            Which group to draw, after a fit with several.

        Returns
        -------
        ReturnLevelDisplay
            The drawn display.
        """
        return ReturnLevelDisplay.from_estimator(self, group=group, ax=ax)

    def plot_tail_size(
        self, p: float, tail_sizes: Data = None, *, group: Any = None, ax: Any = None
    ) -> TailSizeDisplay:
        """Draw how the bounds at one probability depend on `tail_size`.

        Parameters
        ----------
        p : float
            The exceedance probability.
        tail_sizes : array-like of int, optional
            The sizes to refit with. By default, about twelve around the one in use.
        group : label, optional
            Which group to draw, after a fit with several.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        TailSizeDisplay
            The drawn display.
        """
        return TailSizeDisplay.from_estimator(self, p, tail_sizes, group=group, ax=ax)

    def _fit_samples(
        self,
        ordered: list[FloatArray],
        names: list[str],
        tables: tuple[bytes, ...],
        seed: int,
    ) -> list[_curves.Sample]:
        method, designs = plan_fit(
            ordered,
            names,
            method=self.method,
            tail_size=self.tail_size,
            power_size=self.power_tail_size,
            is_broad=self.reference == "broad",
            tail=self.tail,
        )
        level = float(self.confidence_level)
        samples = [
            _curves.Sample(
                method=method,
                ordered=values,
                resolution=rounding_step(values, self.resolution, method, name),
                design=tuple(design),
                level=(1 + level) / 2 if self.side == "two-sided" else level,
                fit=np.empty(0),
                critical=None,
            )
            for values, design, name in zip(ordered, designs, names, strict=True)
        ]
        if method != "order":
            add_models(
                samples,
                names,
                None if (method, self.reference) == ("et", "exponential") else tables,
                seed,
                n_simulations=self.n_simulations,
                n_jobs=self.n_jobs,
                verbose=self.verbose,
            )
        return samples

    def _describe_fit(self) -> None:
        def by_group(values: Any) -> Any:
            if values[0] is None:
                return None
            return values[0] if self.groups_ is None else np.array(values)

        samples = self._samples_
        self.method_ = samples[0]["method"]
        self.tail_size_ = by_group([s["design"][1] or None for s in samples])
        self.power_tail_size_ = by_group([s["design"][2] or None for s in samples])
        has_power = self.method_ in POWER_METHODS
        self.power_ = float(samples[0]["fit"][POWER]) if has_power else None
        self.resolution_ = by_group([s["resolution"] for s in samples])
        self.observations_per_year_ = by_group(self._rates_)
        self.guarantee_ = "finite-sample" if self.method_ == "order" else "approximate"
        self.is_empty_ = False

    def _assess_tail(
        self, names: list[str], tables: tuple[bytes, ...], seed: int
    ) -> None:
        """Estimate the tail's heaviness, and warn where the level is in doubt."""
        heaviness, error = common_heaviness(self._samples_, seed)
        z = float(special.ndtri((1 + self.confidence_level) / 2))
        margin = z * standard_error(heaviness, error)
        self.tail_heaviness_ = heaviness
        self.tail_heaviness_interval_ = (heaviness - margin, heaviness + margin)
        if self.method_ == "order":
            return
        for sample, name in zip(self._samples_, names, strict=True):
            _diagnostics.warn_if_capped(sample, name)
        if self.reference == "exponential":
            _diagnostics.warn_if_short(self._samples_)
            remedy = "Use reference='broad'."
        elif self.reference == "broad" and self.power_ is not None:
            # Under a power transform, the family's Pareto law stands for them all.
            return
        else:
            remedy = "Pass heavier laws as reference=[...], or take logarithms first."
        _diagnostics.warn_if_heavy(heaviness, error, tables, remedy)

    def _position(self, group: Any) -> int:
        """Which of the fitted samples `group` names."""
        check_is_fitted(self)
        if group is None and len(self._samples_) == 1:
            return 0
        if self.groups_ is None:
            raise ValueError(
                f"group={group!r} was given, but fit saw no groups. Leave it out, or "
                "fit with groups=... A search passes them on only with metadata "
                "routing, or as <step>__groups to a pipeline."
            )
        if (position := find_group(self.groups_, group)) is None:
            shown = ", ".join(map(repr, self.groups_[:10].tolist()))
            raise ValueError(
                f"group={group!r} is not one of the {len(self.groups_)} fitted groups. "
                f"Pass group= one label from groups_, such as {shown}."
            )
        return position

    def _rate(self, position: int) -> float | None:
        rate = self._rates_[position]
        if rate is not None and math.isnan(rate):
            raise ValueError(
                "The dates of X are missing or all equal, so years cannot be counted. "
                "Mend the index, or pass observations_per_year to return_levels."
            )
        return rate

    def _read_probabilities(self, p: Data) -> FloatArray:
        p = as_numbers(p, "p")
        refuse(
            (p <= 0) | (p >= 1),
            p,
            "p",
            "outside (0, 1)",
            "Pass exceedance probabilities, such as 0.01 for a return period of 100, "
            "or pass the periods to return_levels.",
        )
        if self.method_ != "order":
            _diagnostics.warn_if_complement(p)
        return p

    def _estimate(self, position: int, p: FloatArray) -> FloatArray:
        _diagnostics.warn_if_turned(self._samples_[position], p)
        return self._sign_ * _curves.estimate(self._samples_[position], p)

    def _bounds(self, position: int, p: FloatArray) -> Bounds:
        def one_side(side: str, direction: int) -> FloatArray:
            if self._side_ not in (side, "two-sided"):
                return np.full(len(p), direction * np.inf)
            is_outward = direction == self._sign_
            return self._sign_ * _curves.bound(self._samples_[position], p, is_outward)

        return Bounds(one_side("lower", -1), one_side("upper", 1))

    def _observations(self, position: int) -> FloatArray:
        """One group's values, the most extreme first."""
        return self._sign_ * self._samples_[position]["ordered"]
