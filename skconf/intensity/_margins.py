"""Futschik and Huang's critical values, as margins in the unit of the rate.

A point stays in the set when its rate is within its margin of the highest rate.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from skconf._calibration import draws_for_level, simulate
from skconf._typing import FloatArray
from skconf.intensity._kernel import (
    cells_needed,
    cells_per_node,
    convolve,
    interpolate,
    kernel_weights,
    per_exposure,
)
from skconf.intensity._table import Table

MAX_SIMULATED_VALUES = 10**8


class Simulation(NamedTuple):
    n_simulations: int
    seed: int
    n_jobs: int | None
    verbose: bool | int


def asymptotic_margins(
    rate: FloatArray,
    variance: FloatArray,
    n_cells: float,
    alpha: float,
    simultaneous: bool,
) -> FloatArray:
    """The margins from q = sqrt(2 log k) + z, for a rate with this variance factor."""
    q = math.sqrt(2 * math.log(n_cells)) - special.ndtri(alpha)
    if simultaneous:
        # Twice a bound on the size of the noise anywhere: by Bonferroni's inequality
        # for cells, and by Rice's formula for the kernel.
        q = max(q, 2 * math.sqrt(2 * math.log(n_cells / alpha)))
    top = np.argmax(rate)
    return max(q, 0) * np.sqrt(rate[top] * (variance + variance[top]) / 2)


def simulated_margins(
    grid: Table,
    bandwidth: float | None,
    level: float,
    simultaneous: bool,
    simulation: Simulation,
) -> FloatArray:
    """The margins from q*: quantiles of how far the noise falls below its maximum.

    With no bandwidth, the cells of `grid` are those of a partition.
    """
    size = len(grid.widths)
    merged = 1 if bandwidth is None else cells_per_node(size, cells_needed(bandwidth))
    counts, watched, widths = (
        values.reshape(1, -1, merged).sum(axis=2)
        for values in (grid.totals, grid.watched, grid.widths)
    )
    nodes = Table(counts, watched, widths[0], grid.is_circular)
    n_nodes = len(nodes.widths)
    n_draws = draws_for_level(simulation.n_simulations, level)
    if n_draws * n_nodes > MAX_SIMULATED_VALUES:
        raise ValueError(
            f"{n_draws:,} simulations at {n_nodes:,} points are past the limit of "
            f"{MAX_SIMULATED_VALUES:,} values. Lower n_simulations, use fewer cells "
            "or a wider bandwidth, or pass calibration='asymptotic'."
        )
    shortfalls = simulate(
        _draw_shortfalls,
        nodes,
        bandwidth,
        simultaneous,
        **simulation._replace(n_simulations=n_draws)._asdict(),
        chunk_size=min(500, max(2**19 // n_nodes, 1)),
        cache=False,
    )
    rank = min(math.ceil(level * (n_draws + 1)), n_draws) - 1
    margins = np.concatenate(
        [
            np.partition(shortfalls[:, first : first + 256].T.copy(), rank)[
                :, rank
            ].astype(float)
            for first in range(0, shortfalls.shape[1], 256)
        ]
    )
    if simultaneous:
        return np.full(size, margins[0])
    return interpolate(margins, nodes.watched, nodes, size)


def _draw_shortfalls(
    rng: np.random.Generator,
    size: int,
    nodes: Table,
    bandwidth: float | None,
    simultaneous: bool,
) -> Any:
    # Increments of a Brownian bridge, run on the empirical distribution function.
    counts, watched = nodes.totals, nodes.watched
    noise = rng.standard_normal((size, len(counts))) * np.sqrt(counts)
    noise -= noise.sum(axis=1, keepdims=True) * (counts / max(counts.sum(), 1))
    if bandwidth is not None:
        weights = kernel_weights(nodes, bandwidth)
        noise, watched = convolve(noise, weights), convolve(watched, weights)
    noise = per_exposure(noise, watched, nodes).compress(nodes.watched > 0, axis=1)
    lowest = noise.min(axis=1, keepdims=True) if simultaneous else noise
    return (noise.max(axis=1, keepdims=True) - lowest).astype(np.float32)
