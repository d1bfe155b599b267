"""Measure coverage and width by simulation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.utils import check_scalar

from skconf._calibration import binomial_interval, resolve_seed, simulate
from skconf._report import holding_back
from skconf._typing import Data, FloatArray, Seed
from skconf._validation import as_numbers
from skconf.model_selection._steps import clone_with_bounds


@dataclass(frozen=True)
class CoverageResult:
    """What :func:`simulate_coverage` found.

    An empty confidence set counts as a miss, and is left out of the widths.

    Attributes
    ----------
    coverage : float
        The share of samples whose bounds held the truth at all queries at once.
    coverage_interval : tuple of float
        Its 95% Clopper-Pearson interval.
    width : float
        The median of upper - lower over samples and queries. It may be infinite.
    relative_width : float
        The mean of (upper - lower) / (abs(upper) + abs(lower)), counting 1 where a
        bound is infinite.
    empty_share : float
        The share of samples that contradicted the assumed shape.
    n_simulations : int
        The number of samples.
    pointwise_coverage : ndarray of shape (n_queries,)
        The coverage at each query by itself.
    median_lower, median_upper : ndarray of shape (n_queries,)
        The median of each bound.

    Examples
    --------
    >>> from skconf import ShapeRestrictedDensityBand, simulate_coverage
    >>> band = ShapeRestrictedDensityBand("decreasing", support=(0, 1))
    >>> result = simulate_coverage(
    ...     band, lambda rng: rng.random(50), [1.0], [0.5], n_simulations=20
    ... )
    >>> result.pointwise_coverage
    array([1.])
    """

    coverage: float
    coverage_interval: tuple[float, float]
    width: float
    relative_width: float
    empty_share: float
    n_simulations: int
    pointwise_coverage: FloatArray = field(repr=False)
    median_lower: FloatArray = field(repr=False)
    median_upper: FloatArray = field(repr=False)


def simulate_coverage(
    estimator: Any,
    sampler: Callable[[np.random.Generator], Any],
    truth: Any,
    X: Data,
    *,
    n_simulations: int = 1000,
    random_state: Seed = 0,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> CoverageResult:
    """Fit an estimator to many simulated samples, and see how often it is right.

    Parameters
    ----------
    estimator : bound estimator, pipeline or search
        It is cloned for each sample. Its skconf warnings are silenced.
    sampler : callable
        ``sampler(rng)`` returns one sample: X, a tuple (X, y), or what a generator of
        :mod:`skconf.datasets` returns. ``rng`` is a numpy Generator.
    truth : callable or array-like of shape (n_queries,)
        The true values at the queries, or a function that gives them from X. It gets
        a list of queries as an array.
    X : array-like of shape (n_queries,) or (n_queries, n_features)
        The queries.
    n_simulations : int, default=1000
        The number of samples.
    random_state : int, Generator, RandomState or None, default=0
        The seed of the samples.
    n_jobs : int, optional
        The number of joblib workers.
    verbose : bool, default=False
        Whether to show progress.

    Returns
    -------
    CoverageResult
        The coverage with its interval, and the width.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy import stats
    >>> from skconf import ShapeRestrictedDensityBand, simulate_coverage
    >>> result = simulate_coverage(
    ...     ShapeRestrictedDensityBand("decreasing", support=(0, np.inf)),
    ...     sampler=lambda rng: rng.exponential(size=200),
    ...     truth=stats.expon.pdf,
    ...     X=np.linspace(0.1, 3, 30),
    ...     n_simulations=100,
    ... )
    >>> result.coverage, round(result.relative_width, 1)
    (1.0, 0.7)
    """
    check_scalar(n_simulations, "n_simulations", Integral, min_val=1)
    if not callable(sampler):
        raise TypeError(
            f"sampler is a {type(sampler).__name__}. Pass a function of a numpy "
            "Generator, such as `lambda rng: rng.normal(size=100)`."
        )
    if callable(truth):
        # As an array, so that a formula such as `lambda x: 2 * x` means what it says.
        truth = truth(np.asarray(X) if isinstance(X, list | tuple) else X)
    true = as_numbers(truth, "truth", allow_infinite=True)
    n_queries = np.shape(X)[0] if np.ndim(X) else 1
    if len(true) not in (1, n_queries):
        raise ValueError(
            f"truth has {len(true):,} values, but X has {n_queries:,} queries. Give "
            "one true value for each query."
        )
    bounds = simulate(
        _draw_bounds,
        clone_with_bounds(estimator),
        sampler,
        X,
        n_simulations=n_simulations,
        # Its own seed, or the samples would share streams with the calibration.
        seed=resolve_seed(np.random.default_rng(resolve_seed(random_state))),
        chunk_size=10,
        n_jobs=n_jobs,
        verbose=verbose,
        cache=False,
    )
    return _summarize(bounds[:, 0], bounds[:, 1], true)


def _draw_bounds(
    rng: np.random.Generator, size: int, estimator: Any, sampler: Any, X: Data
) -> FloatArray:
    samples = (_as_arguments(sampler(rng)) for _ in range(size))
    with holding_back():
        return np.array([clone(estimator).fit(*s).predict_bounds(X) for s in samples])


def _as_arguments(sample: Any) -> tuple[Any, ...]:
    if isinstance(sample, Mapping):
        return sample["X"], sample.get("y")
    return sample if isinstance(sample, tuple) else (sample,)


def _summarize(
    lower: FloatArray, upper: FloatArray, true: FloatArray
) -> CoverageResult:
    holds = (lower <= true) & (true <= upper)
    hits, n_samples = int(holds.all(axis=1).sum()), len(holds)
    is_empty = np.isnan(lower).any(axis=1)
    # If every set is empty, one row of NaN carries that into the summaries.
    kept = ~is_empty if not is_empty.all() else slice(1)
    lower, upper = lower[kept], upper[kept]
    with np.errstate(invalid="ignore"):
        widths = upper - lower
        relative = np.where(np.isinf(widths), 1, widths / (abs(upper) + abs(lower)))
        return CoverageResult(
            coverage=hits / n_samples,
            coverage_interval=binomial_interval(hits, n_samples),
            width=float(np.median(widths)),
            relative_width=float(np.where(widths == 0, 0, relative).mean()),
            empty_share=float(is_empty.mean()),
            n_simulations=n_samples,
            pointwise_coverage=holds.mean(axis=0),
            median_lower=np.median(lower, axis=0),
            median_upper=np.median(upper, axis=0),
        )
