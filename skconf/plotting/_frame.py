"""Choose scales, limits and bins that show the bulk of the data."""

from typing import Any

import numpy as np

from skconf._typing import FloatArray

_GRID_POINTS = 1_000


def plot_grid(data: FloatArray) -> FloatArray:
    """Points across the data, close together where they are and on either scale."""
    marks = np.quantile(data, np.linspace(0, 1, _GRID_POINTS), method="nearest")
    grids = [marks, np.linspace(marks[0], marks[-1], _GRID_POINTS)]
    grids.append(np.linspace(*bulk(marks), _GRID_POINTS))
    if marks[-1] > 0:
        grids.append(np.geomspace(marks[marks > 0][0], marks[-1], _GRID_POINTS))
    return np.unique(np.concatenate(grids))


def is_long_tailed(x: Any, shares: FloatArray) -> bool:
    """Whether positive data, with these cumulative shares, call for a log scale."""
    if x.dtype.kind != "f" or np.any(shares[x <= 0] > 0):
        return False
    low, middle, high = _quantiles(x, shares, [0.02, 0.5, 0.98])
    return bool(high - middle > 8 * (middle - low) and high > 10 * middle)


def frame_bulk(ax: Any, x: Any, shares: FloatArray) -> tuple[float, float]:
    """Limits for the data with these cumulative shares, less any far tails."""
    ax.xaxis.update_units(x)
    x, scale = np.asarray(ax.xaxis.convert_units(x), float), ax.xaxis.get_transform()
    if ax.get_xscale() == "log":
        x, shares = x[x > 0], shares[x > 0]
    ends = _quantiles(x, shares, [1e-15, 0.025, 0.975, 1])
    first, low, high, last = scale.transform(ends)
    reach = 0.5 * (high - low) or np.inf
    shown = [max(first, low - reach), min(last, high + reach)]
    return limits(ax.xaxis, shown, margin=0.04)


def suits_log(data: Any) -> bool:
    ordered = np.sort(data)
    return is_long_tailed(ordered, np.arange(1, len(ordered) + 1) / len(ordered))


def bulk(data: FloatArray) -> tuple[float, float]:
    """The range of the data, less what lies so far out as to squash the rest."""
    least, low, first, third, high, most = np.quantile(
        data, [0, 0.1, 0.25, 0.75, 0.9, 1]
    )
    reach = 4 * (third - first) or 2 * (high - low) or np.inf
    start, end = min(first - reach, low), max(third + reach, high)
    # A cut that gains little room is not worth the points it hides.
    spare = (end - start) / 4
    return (
        least if least > start - spare else start,
        most if most < end + spare else end,
    )


def to_scale(axis: Any, values: Any) -> FloatArray:
    """Those values that a matplotlib axis can show, as places along it."""
    places = np.asarray(axis.convert_units(values), float)
    is_shown = np.isfinite(places) & ((places > 0) | (axis.get_scale() != "log"))
    return axis.get_transform().transform(places[is_shown])


def limits(axis: Any, places: Any, margin: float = 0.05) -> tuple[float, float]:
    """Limits for the axis that hold these places, with a margin."""
    low, high = np.min(places), np.max(places)
    spare = margin * (high - low or abs(low) or 1.0)
    ends = axis.get_transform().inverted().transform([low - spare, high + spare])
    return float(ends[0]), float(ends[1])


def histogram(axis: Any, data: Any, step: float) -> tuple[FloatArray, FloatArray]:
    """The heights and edges of a density histogram of values rounded to `step`."""
    places = to_scale(axis, data)
    low, high = bulk(places)
    n_bins = int(np.clip(1.5 * np.sqrt(len(places)), 5, 50))
    edges = (
        axis.get_transform().inverted().transform(np.linspace(low, high, n_bins + 1))
    )
    values = np.asarray(axis.convert_units(data), float)
    if step and axis.get_scale() == "linear":
        # Bins of unequal numbers of steps would look like a comb.
        width = step * max(np.round((high - low) / n_bins / step), 1)
        first = values[values >= low].min() - step / 2
        edges = first + width * np.arange(np.floor((high - first) / width) + 2)
    elif step:
        edges = values.min() + step * (np.round((edges - values.min()) / step) + 0.5)
    edges = np.unique(edges)
    if len(edges) < 2:
        return np.empty(0), edges
    return np.histogram(values, edges)[0] / (len(values) * np.diff(edges)), edges


def _quantiles(x: Any, shares: FloatArray, q: list[float]) -> Any:
    return x[np.minimum(np.searchsorted(shares, q), len(x) - 1)]
