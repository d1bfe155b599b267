"""Compare the fitted candidates of a search."""

from typing import Any

import numpy as np
from scipy import stats
from sklearn.base import is_regressor

from skconf._recording import read_counts
from skconf._sklearn import final_step
from skconf._typing import Data, FloatArray
from skconf._validation import as_column, as_numbers
from skconf.model_selection._steps import final_prefix, is_search
from skconf.pipeline import Pipeline

_MAX_PROBES = 500


def choose_probes(
    fitted: Any, X: Data, y: Data, params: dict[str, Any]
) -> tuple[Any, FloatArray | None]:
    """Sorted queries at which to compare the last steps, and a regression's y there."""
    if is_search(last := final_step(fitted)):
        return last._probes_, last._responses_
    name = f"{final_prefix(fitted)}sample_weight"
    weights = params.get(name, params.get("sample_weight"))
    counts = read_counts(weights, range(np.shape(X)[0]))
    n = int(counts.sum())
    if not fitted._queries_are_features:
        return np.geomspace(0.01, 1, 9) / (n + 1), None
    if isinstance(fitted, Pipeline):
        X = fitted._transform_queries(X)
    column = as_column(X)
    ranks = np.linspace(0, n - 1, min(n, _MAX_PROBES)).astype(int)
    order = np.argsort(column)
    rows = order[np.searchsorted(np.cumsum(counts[order]), ranks, side="right")]
    return column[rows], as_numbers(y, "y")[rows] if is_regressor(last) else None


def tabulate(
    grid: list[dict[str, Any]], fitted: list[Any], lower: FloatArray, upper: FloatArray
) -> dict[str, Any]:
    # Ranks, because widths may be infinite and differ in scale from point to point.
    slack = np.nan_to_num(np.hstack([-lower, upper]), nan=np.inf, posinf=np.inf)
    mean_ranks = stats.rankdata(slack, axis=0).mean(axis=1)
    names = sorted({name for candidate in grid for name in candidate})
    with np.errstate(invalid="ignore"):
        median_widths = np.median(upper - lower, axis=1)
    return {
        "params": grid,
        **{f"param_{name}": [p.get(name) for p in grid] for name in names},
        "confidence_level": np.array([final_step(e).confidence_level for e in fitted]),
        "guarantee": [e.guarantee_ for e in fitted],
        "is_empty": np.array([e.is_empty_ for e in fitted]),
        "median_width": median_widths,
        "rank": stats.rankdata(mean_ranks, method="min").astype(int),
    }
