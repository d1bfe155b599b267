"""The Epanechnikov estimate of the rate on a fine grid, and its bandwidth.

Bandwidths are half the width of the kernel's support, as a share of the period.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from skconf._typing import FloatArray
from skconf.intensity._calendar import HOUR, WEEK
from skconf.intensity._cells import equal_edges
from skconf.intensity._clock import Clock
from skconf.intensity._record import Record, exposure, tally

# The integral of |u| K(u): a slope b biases the estimate by at most this times b h.
MEAN_DISTANCE = 3 / 8
CELLS_PER_BANDWIDTH = 8
LEAST_BANDWIDTH = 1e-5
_SEARCH_RANGE = (1e-3, 0.5)
_SEARCH_RATIO = 1.1


class Grid(NamedTuple):
    """Counts and exposure in equal cells that are narrow against the bandwidth."""

    counts: FloatArray
    exposure: FloatArray
    periodic: bool
    # The number of cells over which each rounded event is spread.
    spread: float = 1.0


def grid_edges(clock: Clock, bandwidth: float = _SEARCH_RANGE[0]) -> FloatArray:
    """Cells of ten seconds in a day, a minute in a week, an hour in a year, or less."""
    size = 10_080 if clock["kind"] != "number" and clock["length"] == WEEK else 8640
    if clock["calendar"] == "year":
        size = int(clock["length"] // HOUR)
    size *= math.ceil(CELLS_PER_BANDWIDTH / (bandwidth * size))
    edges = equal_edges(clock, size)
    is_whole = clock["kind"] != "number" and clock["length"] > 1000 * size
    return np.rint(edges) if is_whole else edges


def make_grid(record: Record, edges: FloatArray) -> Grid:
    return Grid(
        counts=spread_counts(record.sorted_positions, record.step, edges),
        exposure=exposure(record, edges),
        periodic=record.clock["periodic"],
        spread=max(record.step / edges[1], 1.0),
    )


def spread_counts(ordered: FloatArray, step: float, edges: FloatArray) -> FloatArray:
    """Count the events, sharing each rounded one among the cells of its step.

    Left on their ticks they would put a ripple in the estimate, and false peaks.
    """
    if step <= edges[1]:
        return tally(ordered, edges)
    n_ticks = math.ceil(edges[-1] / step - 1e-6)
    ticks = np.append(np.arange(n_ticks) * step, edges[-1])
    below = np.append(0, np.cumsum(tally(ordered, ticks - 1e-6 * step)))
    return np.maximum(np.diff(np.interp(edges, ticks, below)), 0)


def kernel_weights(grid: Grid, bandwidth: float) -> FloatArray:
    """The kernel at each lag, in a circle that is padded unless the grid is one."""
    size = len(grid.counts)
    reach = int(bandwidth * size)
    lags = np.arange(-reach, reach + 1)
    weights = np.maximum(1 - (lags / (bandwidth * size)) ** 2, 0)
    length = size if grid.periodic else fft.next_fast_len(size + reach, real=True)
    return np.bincount(lags % length, weights, minlength=length).astype(float)


def convolve(values: FloatArray, weights: FloatArray) -> FloatArray:
    """The weighted sum round each cell, along the last axis."""
    spectrum = fft.rfft(values, len(weights))
    spectrum *= fft.rfft(weights).real
    return fft.irfft(spectrum, len(weights))[..., : values.shape[-1]]


def per_exposure(values: FloatArray, watched: FloatArray, grid: Grid) -> FloatArray:
    """`values / watched`, with 0 in the cells that were never watched."""
    return values / np.where(grid.exposure > 0, watched, np.inf)


def smoothed_rate(grid: Grid, bandwidth: float) -> tuple[FloatArray, FloatArray]:
    """Events per unit of exposure, and the part that a cell's own event adds."""
    weights = kernel_weights(grid, bandwidth)
    events, watched = convolve(np.array([grid.counts, grid.exposure]), weights)
    events[events < 1e-12 * events.max()] = 0
    lags = np.arange(min(math.ceil(grid.spread), len(weights) // 2))
    overlap = (grid.spread - lags) * np.where(lags, 2, 1)
    own = weights[lags] @ overlap / overlap.sum()
    return per_exposure(events, watched, grid), per_exposure(own, watched, grid)


def variance_factor(grid: Grid, bandwidth: float) -> FloatArray:
    """The variance of the smoothed rate where the true rate is constant at 1."""
    weights = kernel_weights(grid, bandwidth)
    squares = convolve(grid.exposure, weights**2)
    return per_exposure(squares, convolve(grid.exposure, weights) ** 2, grid)


def leave_one_out_score(
    rate: FloatArray, own: FloatArray, watched: FloatArray, held: FloatArray, n: int
) -> float:
    """The least-squares criterion, with each of the `held` events left out in turn."""
    left_out = held @ (rate - own) / held.sum() / max(n - 1, 1)
    return float(2 * left_out - watched @ (rate / n) ** 2)


def cross_validated_bandwidth(record: Record) -> float:
    """The bandwidth with the best leave-one-out least-squares criterion."""
    grid = make_grid(record, grid_edges(record.clock))
    n = len(record.positions)
    least, most = _SEARCH_RANGE
    least = min(max(least, 2 / n, record.step / record.clock["length"]), most)
    n_steps = int(math.log(most / least, _SEARCH_RATIO))

    def score(index: int) -> float:
        rate, own = smoothed_rate(grid, most / _SEARCH_RATIO**index)
        return leave_one_out_score(rate, own, grid.exposure, grid.counts, n)

    best = max(range(0, n_steps + 1, 3), key=score)
    best = max(range(max(best - 2, 0), min(best + 2, n_steps) + 1), key=score)
    return most / _SEARCH_RATIO**best
