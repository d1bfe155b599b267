"""What a fitted tail answers: bounds, estimates, return levels, scores and plots."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.utils.validation import check_is_fitted

from skconf._recording import Tally
from skconf._report import brief
from skconf._sklearn import POSITIVE
from skconf._sklearn import validate_parameter_constraints as validate
from skconf._typing import Data, FloatArray
from skconf._validation import as_numbers, read_weights, refuse
from skconf.base import BaseBoundEstimator, Bounds
from skconf.plotting._tail import ReturnLevelDisplay, TailSizeDisplay
from skconf.tail import _curves, _queries
from skconf.tail._input import find_group, position_of, read_values, split_rows
from skconf.tail._sample import Sample, size_of, top_of
from skconf.tail._score import tail_loss

_ASSUMED = {
    "gpd": ", with a generalized Pareto tail of unknown shape",
    "et": ", with an exponential tail",
    "qt": ", with a nearly exponential tail",
    "etp": ", with an exponential tail after a power transform",
    "qtp": ", with a nearly exponential tail after a power transform",
    "order": " from any one law",
}


class TailAnswers(BaseBoundEstimator):
    """The methods of :class:`TailQuantileUCB` that follow ``fit``."""

    method_: str
    groups_: NDArray[Any] | None
    _samples_: list[Sample]
    _rates_: list[float | None]
    # The samples hold X times this sign.
    _sign_: int
    _side_: str
    _is_duration_: bool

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

    def quantile_bounds(self, q: Data, group: Any = None) -> Bounds:
        """Bound quantiles that are given as percentiles are, by the share below them.

        Parameters
        ----------
        q : float or array-like of shape (n_queries,)
            0.99 for the 99th percentile. With ``tail="lower"``, 0.01 for the first.
        group : label, optional
            Which group to answer for, after a fit with several.

        Returns
        -------
        Bounds
            ``predict_bounds(1 - q)``, or ``predict_bounds(q)`` for the lower tail.
        """
        position = self._position(group)
        p = _queries.read_quantiles(q, self.method_, self._sign_)
        return self._bounds(position, p)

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
            In years if X had dates or `observations_per_year` is given,
            and otherwise in observations.
        group : label, optional
            Which group to answer for. By default, all.
        observations_per_year : float, optional
            The rate to use in place of ``observations_per_year_``.

        Returns
        -------
        DataFrame
            The columns ``period``, ``estimate``, ``lower`` and ``upper``, after
            ``group`` if the fit had groups. The periods' unit, ``"years"`` or
            ``"observations"``, heads the table and is in ``attrs["period_unit"]``.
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
        table = pd.concat(frames, ignore_index=True)
        is_dated = observations_per_year or self._rates_[0] is not None
        table.attrs["period_unit"] = unit = "years" if is_dated else "observations"
        table.columns.name = f"periods in {unit}"
        table.index.name = "levels in seconds" if self._is_duration_ else None
        return table

    def score(
        self, X: Data, y: Data = None, groups: Data = None, sample_weight: Data = None
    ) -> float:
        """Minus the pinball loss of the estimates on held-out observations.

        The loss is averaged over twelve probabilities from 0.1 to half of 1/n, and
        over the estimate and one standard error to either side of it. It can choose
        `method` and the tail sizes, but is blind to `reference` and the level.

        With the paper's methods, search with ``reference="broad"``. Calibrated on the
        exponential, the chosen size can cover far too seldom on heavy tails.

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
        values = self._sign_ * read_values(X)[0]
        weights = read_weights(sample_weight, values)
        if groups is None or self.groups_ is None:
            return -tail_loss(self._samples_, values, weights)
        loss = 0.0
        for label, rows in zip(*split_rows(groups, weights), strict=True):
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

    def _describe(self) -> tuple[str, str]:
        sample = self._samples_[0]
        # Somewhat beyond the data, or as far out as order statistics reach.
        p = np.array([(5 if self.method_ == "order" else 0.1) / size_of(sample)])
        p = np.minimum(p, 0.5)
        estimate = self._sign_ * _curves.estimate(sample, p)[0]
        verb = "passed" if self._sign_ > 0 else "fallen below"
        finding = f"the value {verb} with probability {p[0]:.3g} is about "
        finding += brief(estimate) + (" seconds" if self._is_duration_ else "")
        for side, words, direction in (("lower", "least", -1), ("upper", "most", 1)):
            if self._side_ in (side, "two-sided"):
                bound = _curves.bound(sample, p, direction == self._sign_)[0]
                finding += f", at {words} {brief(self._sign_ * bound)}"
        if self.groups_ is not None:
            finding += f", in group '{self.groups_[0]}' of {len(self.groups_):,}"
        assumed = "independent observations" + _ASSUMED[self.method_]
        if "heaviest" in sample:
            assumed += f" (at most {sample['heaviest']['shapes'][0]:z.2f})"
        return assumed, finding

    def _position(self, group: Any) -> int:
        check_is_fitted(self)
        return position_of(self.groups_, group)

    def _rate(self, position: int) -> float | None:
        rate = self._rates_[position]
        if rate is not None and math.isnan(rate):
            raise ValueError(
                "The dates of X are missing or all equal, so years cannot be counted. "
                "Mend the index, or pass observations_per_year to return_levels."
            )
        return rate

    def _read_probabilities(self, p: Data) -> FloatArray:
        return _queries.read_probabilities(p, self.method_)

    def _estimate(self, position: int, p: FloatArray) -> FloatArray:
        _queries.warn_if_turned(self._samples_[position], p)
        return self._sign_ * _curves.estimate(self._samples_[position], p)

    def _bounds(self, position: int, p: FloatArray) -> Bounds:
        sample = self._samples_[position]

        def one_side(side: str, direction: int) -> FloatArray:
            if self._side_ not in (side, "two-sided"):
                return np.full(len(p), direction * np.inf)
            values = _curves.bound(sample, p, is_outward := direction == self._sign_)
            if is_outward:
                _queries.warn_if_remote(sample, p, values, self._sign_)
            return self._sign_ * values

        return Bounds(one_side("lower", -1), one_side("upper", 1))

    def _observations(self, position: int) -> Tally:
        """One group's distinct values and their counts, the most extreme first."""
        values, counts = top_of(self._samples_[position])
        return Tally(self._sign_ * values[::-1], counts[::-1])
