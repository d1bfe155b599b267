"""The point estimate: Grenander's, and its form for one or more modes."""

import math

import numpy as np
from scipy import optimize

from skconf._recording import Cells, Tally
from skconf._typing import FloatArray
from skconf.density._problem import Assumptions
from skconf.density._spreading import spread_over_cells

_MAX_PILOT_BLOCKS = 200


def grenander(
    data: Tally, cells: Cells, assumptions: Assumptions
) -> tuple[FloatArray, FloatArray]:
    """The estimate of f / w as a step function: its edges, and the heights between."""
    edges, cdf = _empirical_cdf(data, cells, assumptions)
    if len(edges) < 2:
        return edges, np.empty(0)
    if assumptions.decreasing:
        heights = _monotone(np.diff(cdf), _widths(edges, assumptions), rising=False)
    else:
        edges, heights = _with_modes(edges, cdf, assumptions)
    changes = np.flatnonzero(np.diff(heights)) + 1
    return edges[np.r_[0, changes, -1]], heights[np.r_[0, changes]]


def _empirical_cdf(
    data: Tally, cells: Cells, assumptions: Assumptions
) -> tuple[FloatArray, FloatArray]:
    """Corners of the distribution function; rounded values fill their cells evenly."""
    edges, counts, n = data.values, np.cumsum(data.counts, dtype=float), data.n
    if np.ndim(cells.below):
        edges, counts = spread_over_cells(data, cells, assumptions.support)
    elif any(cells):
        ends = np.column_stack([edges - cells.below, edges + cells.above]).ravel()
        edges = np.maximum.accumulate(np.clip(ends, *assumptions.support))
        counts = np.r_[0, np.repeat(counts, 2)[:-1]]
        is_last = np.diff(edges, append=np.inf) > 0
        edges, counts = edges[is_last], counts[is_last]
    start = assumptions.mode[1]
    if assumptions.decreasing and assumptions.mode[0] == start < edges[0]:
        return np.r_[start, edges], np.r_[0, counts] / n
    # The first value opens the support; if it has ties, they join the first cell.
    opening = min(counts[0], 1)
    counts[0] = opening
    return edges, (counts - opening) / max(n - opening, 1)


def _widths(edges: FloatArray, assumptions: Assumptions) -> FloatArray:
    widths = np.diff(assumptions.weight.integral(edges))
    if widths.min() > 0:
        return widths
    # A weight may have no integral at an end, or none that floating point can see.
    known = widths[widths > 0] if np.any(widths > 0) else np.ones(1)
    return np.where(np.isnan(widths), known.sum(), np.fmax(widths, known.min()))


def _monotone(masses: FloatArray, widths: FloatArray, *, rising: bool) -> FloatArray:
    if len(masses) == 0:
        return masses
    fit = optimize.isotonic_regression(
        masses / widths, weights=widths, increasing=rising
    )
    return fit.x


def _with_modes(
    edges: FloatArray, cdf: FloatArray, assumptions: Assumptions
) -> tuple[FloatArray, FloatArray]:
    """Grenander's estimate on each side of each mode.

    At a mode it would spike, so a block of a coarse fit is kept whole there.
    """
    tops, dips = _find_turns(edges, cdf, assumptions)
    if assumptions.n_modes == 1:
        tops = [_move_to_known_mode(tops[0], edges, cdf, assumptions)]
    is_kept = np.ones(len(edges), bool)
    for low, high in tops:
        is_kept &= (edges <= low) | (high <= edges)
    new_edges = np.union1d(edges[is_kept], tops)
    masses = np.diff(np.interp(new_edges, edges, cdf))
    widths = _widths(new_edges, assumptions)

    heights = np.empty(len(masses))
    feet = np.r_[0, np.searchsorted(new_edges, dips), len(masses)]
    for first, last, (low, _) in zip(feet[:-1], feet[1:], tops, strict=True):
        top, hill = int(np.searchsorted(new_edges, low)), slice(first, last)
        for side, rising in ((slice(first, top), True), (slice(top + 1, last), False)):
            heights[side] = _monotone(masses[side], widths[side], rising=rising)
        heights[top] = masses[top] / widths[top]
        # Pool the top with whatever stands above it, highest first.
        above = first + np.flatnonzero(heights[hill] > heights[top])
        pool = np.r_[top, above[np.argsort(-heights[above])]]
        means = np.cumsum(heights[pool] * widths[pool]) / np.cumsum(widths[pool])
        heights[top] = means.max()
        heights[hill] = np.minimum(heights[hill], heights[top])
    return new_edges, heights


def _move_to_known_mode(
    top: tuple[float, float],
    edges: FloatArray,
    cdf: FloatArray,
    assumptions: Assumptions,
) -> tuple[float, float]:
    low, high = assumptions.mode
    if assumptions.flat_top:
        return low, high
    if top[0] <= high and low <= top[1]:
        return top
    mode = high if high < top[0] else low
    half = np.ptp(np.interp(top, edges, cdf)) / 2
    around = np.interp(
        np.interp(mode, edges, cdf) + np.array([-half, half]), cdf, edges
    )
    return min(around[0], mode), max(around[1], mode)


def _find_turns(
    edges: FloatArray, cdf: FloatArray, assumptions: Assumptions
) -> tuple[list[tuple[float, float]], list[float]]:
    """The top block of each mode and the dips between, in the likeliest coarse fit."""
    n_blocks = min(
        math.ceil(assumptions.n_modes * len(edges) ** 0.4), _MAX_PILOT_BLOCKS
    )
    # The offset keeps rounding error from deciding between two corners.
    shares = np.arange(1, n_blocks) / n_blocks - 1e-12
    corners = np.unique(np.r_[0, np.searchsorted(cdf, shares), len(cdf) - 1])
    edges, masses = edges[corners], np.diff(cdf[corners])
    widths = _widths(edges, assumptions)
    levels = np.unique(np.maximum(masses, 1e-12) / widths)
    gains = np.outer(masses, np.log(levels)) - np.outer(widths, levels)
    n_stretches = 2 * min(assumptions.n_modes, len(masses))
    stretch, level = _best_path(gains, n_stretches)

    tops, dips = [], []
    for hill in np.unique(stretch // 2):
        blocks = np.flatnonzero(stretch // 2 == hill)
        highest = blocks[level[blocks] == level[blocks].max()]
        top = highest[len(highest) // 2]
        tops.append((edges[top], edges[top + 1]))
        dips.append(edges[blocks[-1] + 1])
    return tops, dips[:-1]


def _best_path(gains: FloatArray, n_stretches: int) -> tuple[np.ndarray, np.ndarray]:
    """For each block, its stretch and level on the path of greatest total gain."""
    n_blocks, n_levels = gains.shape
    best = np.empty((n_blocks, n_stretches, n_levels))
    best[0] = gains[0]
    for block in range(1, n_blocks):
        previous, current = best[block - 1], best[block]
        current[::2] = np.maximum.accumulate(previous[::2], axis=1)
        current[1::2, ::-1] = np.maximum.accumulate(previous[1::2, ::-1], axis=1)
        turned = np.maximum.accumulate(previous.max(axis=1))[:-1, np.newaxis]
        np.maximum(current[1:], turned, out=current[1:])
        current += gains[block]

    path = np.empty((2, n_blocks), np.int64)
    allowed = np.ones((n_stretches, n_levels), bool)
    for block in reversed(range(n_blocks)):
        choice = np.argmax(np.where(allowed, best[block], -np.inf))
        path[:, block] = stretch, level = divmod(int(choice), n_levels)
        allowed[stretch:] = False
        allowed[:stretch] = True
        allowed[stretch, slice(level, None) if stretch % 2 else slice(level + 1)] = True
    return path[0], path[1]
