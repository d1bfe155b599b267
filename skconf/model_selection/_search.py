"""A search over tuning parameters that keeps the confidence level."""

from typing import Any, Self

import numpy as np
from sklearn import get_config
from sklearn.base import MetaEstimatorMixin, clone
from sklearn.model_selection import ParameterGrid
from sklearn.utils.metadata_routing import (
    MetadataRouter,
    MethodMapping,
    process_routing,
)
from sklearn.utils.validation import check_is_fitted

from skconf._calibration import parallel_map
from skconf._findings import ShowsFindings
from skconf._report import Caveats, holding_back, warn, warn_of
from skconf._sklearn import HasMethods, available_if, final_step
from skconf._typing import BoolArray, Data, FloatArray, Guarantee
from skconf._validation import from_axis, read_axis
from skconf.base import BaseBoundEstimator, Bounds
from skconf.exceptions import ShapeRejectedWarning, VacuousBoundWarning
from skconf.model_selection._grid import check_grid, level_name
from skconf.model_selection._ranking import choose_probes, tabulate
from skconf.model_selection._steps import clone_with_bounds
from skconf.pipeline import Pipeline
from skconf.plotting import BandDisplay

_WEAKEST_FIRST: tuple[Guarantee, ...] = ("approximate", "asymptotic", "finite-sample")
# These concern the intersection, not any one candidate.
_SAID_BY_THE_SEARCH = (ShapeRejectedWarning.__name__, VacuousBoundWarning.__name__)
_PLOT_POINTS = 2_000


class SimultaneousBandSearch(ShowsFindings, MetaEstimatorMixin, BaseBoundEstimator):
    """Try several tunings of a bound estimator, and keep its confidence level.

    Picking the narrowest of several bands picks the luckiest, and coverage falls.
    This search gives each of the m candidates one m-th of the error rate and
    intersects their bounds, so it takes the best of them at every point.
    Findings such as ``mode_interval_`` are those of ``best_estimator_``, and hold
    at the level too. Read more in :doc:`/pipelines`.

    Parameters
    ----------
    estimator : bound estimator, or a pipeline that ends in one
        Its ``confidence_level`` is the level of the result.
    param_grid : dict or list of dict
        The candidates, as for :class:`sklearn.model_selection.GridSearchCV`. They must
        all bound the same thing, so the grid may not hold the level, the shape, the
        rounding or other assumptions, or parameters of a pipeline's earlier steps. The
        cells or bandwidth of an intensity set may vary only if it has a ``bias``:
        without one, each choice has a best cell of its own.
    n_jobs : int, optional
        The number of candidates to fit at a time.
    verbose : bool, default=False
        Whether to show progress.

    Attributes
    ----------
    estimators_ : list
        The fitted candidates, each at the raised level.
    results_ : dict of columns
        For each candidate: ``params``, ``param_<name>``, ``confidence_level``,
        ``guarantee``, ``is_empty``, ``median_width`` and ``rank``. Rank 1 has the
        tightest bounds, by their mean rank at up to 500 of the data points (for a
        tail, at exceedance probabilities from 1 / n to 0.01 / n).
    best_index_ : int
        The candidate of rank 1.
    best_params_ : dict
        Its parameters. A refit with them at the plain level is not covered.
    best_estimator_ : estimator
        That candidate, which answers ``predict`` and ``score``.
    guarantee_ : str
        The weakest of the candidates' guarantees.
    is_empty_ : bool
        Whether a candidate is empty, or two of them contradict each other.
    n_features_in_ : int
        The number of columns of X.
    feature_names_in_ : ndarray
        Their names, if X was a DataFrame.

    Examples
    --------
    >>> from skconf import ShapeRestrictedDensityBand, SimultaneousBandSearch
    >>> from skconf.datasets import make_aftershock_times
    >>> band = ShapeRestrictedDensityBand("decreasing", support=(0, 250))
    >>> search = SimultaneousBandSearch(band, {"bandwidth": [10, 20, 40, 80, 160]})
    >>> search.fit(make_aftershock_times().X).best_params_
    {'bandwidth': 40}
    >>> search.results_["confidence_level"]
    array([0.99, 0.99, 0.99, 0.99, 0.99])
    """

    _parameter_constraints = {
        "estimator": [HasMethods(["fit"])],
        "param_grid": [dict, list],
    }

    def __init__(
        self,
        estimator: Any,
        param_grid: Any,
        *,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.estimator = estimator
        self.param_grid = param_grid
        self.n_jobs = n_jobs
        self.verbose = verbose

    @property
    def confidence_level(self) -> float:
        """The level of the intersection: that of `estimator`."""
        return final_step(self.estimator).confidence_level

    @property
    def _queries_are_features(self) -> bool:  # type: ignore[override]
        return final_step(self.estimator)._queries_are_features

    def fit(self, X: Data, y: Data = None, **params: Any) -> Self:
        """Fit every candidate to all of the data.

        Parameters
        ----------
        X : array-like or DataFrame
            As for `estimator`.
        y : array-like, optional
            As for `estimator`.
        **params : dict
            Passed to its ``fit``, such as ``groups``.

        Returns
        -------
        self
            The fitted search.
        """
        self._start_fit(X)
        template = clone_with_bounds(self.estimator)
        grid = list(ParameterGrid(self.param_grid))
        check_grid(grid, template)
        level = 1 - (1 - float(self.confidence_level)) / len(grid)
        template.set_params(**{level_name(template): level})
        params = self._route("fit", params)
        tasks = [(clone(template).set_params(**p), X, y, params) for p in grid]
        fits = parallel_map(
            _fit, tasks, n_jobs=self.n_jobs, verbose=self.verbose, description="Fitting"
        )
        candidates = [candidate for candidate, _ in fits]
        said = {text: kind for _, caveats in fits for text, kind in caveats.items()}
        warn_of(
            {t: kind for t, kind in said.items() if kind not in _SAID_BY_THE_SEARCH}
        )
        finals = [final_step(candidate) for candidate in candidates]
        probes, responses = choose_probes(candidates[0], X, y, params)
        groups = getattr(finals[0], "groups_", None)
        asks = [{}] if groups is None else [{"group": group} for group in groups]
        with holding_back():
            bounds = [_bounds_of_each(finals, probes, **ask) for ask in asks]
        lower, upper = np.dstack(bounds)

        self.estimators_ = candidates
        self._probes_, self._responses_ = probes, responses
        self.results_ = tabulate(grid, candidates, lower, upper)
        self.best_index_ = int(np.argmin(self.results_["rank"]))
        self.best_params_: dict[str, Any] = grid[self.best_index_]
        self.best_estimator_ = candidates[self.best_index_]
        self.guarantee_ = next(
            g for g in _WEAKEST_FIRST if g in self.results_["guarantee"]
        )
        crosses = np.any(lower.max(axis=0) > upper.min(axis=0))
        self._set_empty(
            bool(crosses or self.results_["is_empty"].any()),
            "the estimator's assumptions",
            "results_['is_empty'] shows which candidates reject them by themselves.",
        )
        vacuous = [_vacuous_warnings(caveats) for _, caveats in fits]
        if all(vacuous) and not self.is_empty_:
            warn(vacuous[self.best_index_][0], VacuousBoundWarning)
        return self

    def predict_bounds(self, X: Data, **params: Any) -> Bounds:
        """Return the intersection of the candidates' bounds.

        Parameters
        ----------
        X : array-like or DataFrame
            The queries, as for `estimator`.
        **params : dict
            Passed to each candidate, such as ``group``.

        Returns
        -------
        Bounds
            NaN, with a warning, where the candidates contradict each other.
        """
        check_is_fitted(self)
        return self._intersect(*_bounds_of_each(self.estimators_, X, **params))

    def predict(self, X: Data, **params: Any) -> FloatArray:
        """Return the point estimate of ``best_estimator_``.

        Parameters
        ----------
        X : array-like or DataFrame
            The queries, as for `estimator`.
        **params : dict
            Passed to it.

        Returns
        -------
        ndarray of shape (n_queries,)
            The estimate.
        """
        check_is_fitted(self)
        return self.best_estimator_.predict(X, **params)

    def score(self, X: Data, y: Data = None, **params: Any) -> float:
        """Return the score of ``best_estimator_``.

        Parameters
        ----------
        X : array-like or DataFrame
            As for `estimator`.
        y : array-like, optional
            As for `estimator`.
        **params : dict
            Passed to it.

        Returns
        -------
        float
            Larger is better.
        """
        check_is_fitted(self)
        return self.best_estimator_.score(X, y, **self._route("score", params))

    @available_if(lambda self: hasattr(final_step(self.estimator), "quantile_bounds"))
    def quantile_bounds(self, q: Data, **params: Any) -> Bounds:
        """Return the intersection of the candidates' bounds on quantiles.

        Parameters
        ----------
        q : array-like
            The levels, from 0 to 1.
        **params : dict
            Passed to each candidate, such as ``group``.

        Returns
        -------
        Bounds
            One entry for each level.
        """
        check_is_fitted(self)
        each = [final.quantile_bounds(q, **params) for final in self._finals()]
        return self._intersect(*np.stack(each, axis=1))

    @available_if(lambda self: hasattr(final_step(self.estimator), "contains"))
    def contains(self, query: Any) -> bool | BoolArray:
        """Return whether every candidate's ``contains`` says yes.

        Parameters
        ----------
        query : object
            What `estimator`'s ``contains`` takes: a curve, a law, or times.

        Returns
        -------
        bool or ndarray of bool
            As for `estimator`.
        """
        check_is_fitted(self)
        answer = np.all([e.contains(query) for e in self.estimators_], axis=0)
        return answer if answer.ndim else bool(answer)

    def plot(self, ax: Any = None, **params: Any) -> Any:
        """Draw the intersected bounds and the estimate, in the last step's units.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.
        **params : dict
            Passed to each candidate's ``predict_bounds``, such as ``group``.

        Returns
        -------
        BandDisplay or IntensityDisplay
            The drawn display.
        """
        check_is_fitted(self)
        finals, best = self._finals(), self._finder()

        def bounds_of(x: Data) -> Bounds:
            return self._intersect(*_bounds_of_each(finals, x, **params))

        if hasattr(best, "_plot_with"):
            return best._plot_with(bounds_of, self.confidence_level, ax)
        are_data = self._queries_are_features
        x = _with_grid(self._probes_) if are_data else self._probes_
        return BandDisplay(
            x,
            *bounds_of(x),
            estimate=best.predict(x, **params),
            data_x=self._probes_ if are_data else None,
            data_y=self._responses_,
            confidence_level=self.confidence_level,
            xlabel=best._feature_label("x") if are_data else "exceedance probability",
            ylabel=best._quantity,
            xscale="linear" if are_data else "log",
        ).plot(ax)

    def get_metadata_routing(self) -> MetadataRouter:
        """Return where metadata such as ``groups`` go: on to `estimator`.

        Returns
        -------
        MetadataRouter
            The routes of ``fit`` and ``score``.
        """
        mapping = MethodMapping()
        for method in ("fit", "score"):
            mapping.add(caller=method, callee=method)
        router = MetadataRouter(owner=type(self).__name__)
        return router.add(estimator=self.estimator, method_mapping=mapping)

    def _finder(self) -> Any:
        # Not by `self.best_estimator_`, which before `fit` would ask here again.
        best = final_step(object.__getattribute__(self, "best_estimator_"))
        return best._finder() if isinstance(best, SimultaneousBandSearch) else best

    def _finals(self) -> list[Any]:
        """The estimators at the ends of all candidates, inner searches opened."""
        return [
            inner
            for last in map(final_step, self.estimators_)
            for inner in (last._finals() if isinstance(last, type(self)) else [last])
        ]

    def _describe(self) -> tuple[str, str]:
        assumed, finding = self._finder()._describe()
        if isinstance(self.best_estimator_, Pipeline):
            assumed = f"of what reaches the last step, and in its units: {assumed}"
        if self.is_empty_:
            return assumed, "the data contradict the assumptions"
        if len(self.estimators_) == 1:
            return assumed, finding
        searched = (
            f"the bounds of {len(self.estimators_):,} candidates are intersected; the "
            f"tightest has {self.best_params_}"
        )
        return assumed, f"{searched}: {finding}" if finding else searched

    def _route(self, method: str, params: dict[str, Any]) -> dict[str, Any]:
        if not get_config()["enable_metadata_routing"]:
            return params
        return process_routing(self, method, **params)["estimator"][method]

    def _intersect(self, lowers: FloatArray, uppers: FloatArray) -> Bounds:
        if self.is_empty_:
            return self._empty_bounds(lowers.shape[1])
        lower, upper = lowers.max(axis=0), uppers.min(axis=0)
        if (crosses := lower > upper).any():
            warn(
                f"The candidates' bounds contradict each other at {crosses.sum():,} "
                "queries, which get NaN. The data speak against the assumptions.",
                ShapeRejectedWarning,
            )
            lower[crosses] = upper[crosses] = np.nan
        return Bounds(lower, upper)


def _fit(
    estimator: Any, X: Data, y: Data, params: dict[str, Any]
) -> tuple[Any, Caveats]:
    with holding_back() as caveats:
        return estimator.fit(X, y, **params), caveats


def _vacuous_warnings(caveats: Caveats) -> list[str]:
    return [t for t, kind in caveats.items() if kind == VacuousBoundWarning.__name__]


def _with_grid(probes: Any) -> Any:
    """Add evenly spaced points, since a chord across a gap in the data is no bound."""
    values, axis = read_axis(probes)
    grid = np.linspace(values[0], values[-1], _PLOT_POINTS)
    return from_axis(np.union1d(values, grid), axis)


def _bounds_of_each(estimators: list[Any], X: Data, **params: Any) -> FloatArray:
    """An array of (side, candidate, query)."""
    return np.stack([e.predict_bounds(X, **params) for e in estimators], axis=1)
