"""The Epanechnikov estimate of the rate on a fine grid, and its bandwidth.

Bandwidths are half the width of the kernel's support, as a share of the period.
"""

import math
from typing import Any

import numpy as np
from scipy import fft

from skconf._typing import FloatArray
from skconf.intensity._table import Table

# The integral of |u| K(u): a slope b biases the estimate by at most this times b h.
MEAN_DISTANCE = 3 / 8
CELLS_PER_BANDWIDTH = 8
_SEARCH_RANGE = (1e-3, 0.5)
_SEARCH_RATIO = 1.1
_FEWEST_NODES = 96


def cells_needed(bandwidth: float = _SEARCH_RANGE[0]) -> float:
    """How many equal cells make a grid that is fine against the bandwidth."""
    return CELLS_PER_BANDWIDTH / bandwidth


def cells_per_node(size: int, fewest: float) -> int:
    """The noise is as smooth as the kernel, so a coarser grid finds its maximum."""
    most = max(int(size / max(fewest, _FEWEST_NODES)), 1)
    return next(merged for merged in range(most, 0, -1) if size % merged == 0)


def interpolate(values: FloatArray, known: Any, nodes: Table, size: int) -> FloatArray:
    """Values at the `known` cells of a coarser grid, on the grid of `size` cells."""
    centres = (np.flatnonzero(known) + 0.5) * (size // len(nodes.widths)) - 0.5
    period = size if nodes.is_circular else None
    return np.interp(np.arange(size), centres, values, period=period)


def kernel_weights(grid: Table, bandwidth: float) -> FloatArray:
    """The kernel at each lag, in a circle that is padded unless the grid is one."""
    size = len(grid.widths)
    reach = int(bandwidth * size)
    lags = np.arange(-reach, reach + 1)
    weights = np.maximum(1 - (lags / (bandwidth * size)) ** 2, 0)
    length = size if grid.is_circular else fft.next_fast_len(size + reach, real=True)
    return np.bincount(lags % length, weights, minlength=length).astype(float)


def convolve(values: FloatArray, weights: FloatArray) -> FloatArray:
    """The weighted sum round each cell, along the last axis."""
    spectrum = fft.rfft(values, len(weights))
    spectrum *= fft.rfft(weights).real
    return fft.irfft(spectrum, len(weights))[..., : values.shape[-1]]


def smoothed_rows(grid: Table, bandwidth: float) -> Table:
    """The table in which each entry is the weighted sum of those round it."""
    sums = convolve(
        np.array([grid.counts, grid.exposure]), kernel_weights(grid, bandwidth)
    )
    sums[sums < 1e-12 * sums.max(axis=(1, 2), keepdims=True)] = 0
    return grid._replace(counts=sums[0], exposure=sums[1] * (grid.watched > 0))


def per_exposure(values: FloatArray, watched: FloatArray, grid: Table) -> FloatArray:
    """`values / watched`, with 0 in the cells that were never watched."""
    return values / np.where(grid.watched > 0, watched, np.inf)


def smoothed_rate(grid: Table, bandwidth: float) -> tuple[FloatArray, FloatArray]:
    """Events per unit of exposure, and the part that a cell's own event adds."""
    weights = kernel_weights(grid, bandwidth)
    events, watched = convolve(np.array([grid.totals, grid.watched]), weights)
    events[events < 1e-12 * events.max()] = 0
    lags = np.arange(min(math.ceil(grid.spread), len(weights) // 2))
    overlap = (grid.spread - lags) * np.where(lags, 2, 1)
    own = weights[lags] @ overlap / overlap.sum()
    return per_exposure(events, watched, grid), per_exposure(own, watched, grid)


def variance_factor(grid: Table, bandwidth: float) -> FloatArray:
    """The variance of the smoothed rate where the true rate is constant at 1."""
    weights = kernel_weights(grid, bandwidth)
    squares = convolve(grid.watched, weights**2)
    return per_exposure(squares, convolve(grid.watched, weights) ** 2, grid)


def leave_one_out_score(
    rate: FloatArray, own: FloatArray, watched: FloatArray, held: FloatArray, n: int
) -> float:
    """The least-squares criterion, with each of the `held` events left out in turn."""
    left_out = held @ (rate - own) / held.sum() / max(n - 1, 1)
    return float(2 * left_out - watched @ (rate / n) ** 2)


def cross_validated_bandwidth(grid: Table, step: float, dispersion: float) -> float:
    """The bandwidth, of at least `step`, with the best leave-one-out criterion.

    Overdispersed events come in bursts, so as many as `dispersion` are left out.
    """
    n = round(grid.totals.sum())
    least, most = _SEARCH_RANGE
    least = min(max(least, 2 / n, step), most)
    n_steps = int(math.log(most / least, _SEARCH_RATIO))

    def score(index: int) -> float:
        rate, own = smoothed_rate(grid, most / _SEARCH_RATIO**index)
        return leave_one_out_score(rate, own * dispersion, grid.watched, grid.totals, n)

    best = max(range(0, n_steps + 1, 3), key=score)
    best = max(range(max(best - 2, 0), min(best + 2, n_steps) + 1), key=score)
    return most / _SEARCH_RATIO**best
