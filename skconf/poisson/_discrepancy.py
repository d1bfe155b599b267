"""Luen and Stark's statistic (15), for the observed and for permuted times.

It depends on ranks alone. A discrepancy is the statistic times n**2, an integer, so
ties between permutations are exact.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from skconf._typing import FloatArray, IntArray

_UNREACHABLE = 2**62
_BOXES_AT_A_TIME = 200_000_000


class Grid(NamedTuple):
    """Boxes of ranks. Side 0 is a box's lowest rank, and side 1 its highest."""

    # For each axis, the ranks by side and box.
    edges: tuple[IntArray, ...]
    # By side, spatial axis and rank, the first box whose side is at or past the rank.
    cells: IntArray
    # By side, box in x and box in y, the events under that place.
    ever: Any


def rank_events(
    longitude: FloatArray, latitude: FloatArray, time: IntArray
) -> IntArray:
    """Ranks of shape (3, n), equal where tied, in an order set by the places alone."""
    ranks = np.array(
        [
            _rank_eastward(longitude),
            np.unique(latitude, return_inverse=True)[1],
            np.unique(time, return_inverse=True)[1],
        ],
        dtype=np.int64,
    )
    return ranks[:, np.lexsort(ranks[::-1])]


def _rank_eastward(longitude: FloatArray) -> IntArray:
    """Rank from the widest empty span, so that the date line cuts no region in two."""
    distinct, ranks = np.unique(longitude, return_inverse=True)
    gaps = np.diff(distinct, prepend=distinct[-1] - 360)
    return (ranks - np.argmax(gaps.round(9))) % len(distinct)


def observed_discrepancy(ranks: IntArray) -> int:
    return int(_search(ranks, [ranks[2]], None)[0])


def draw_discrepancies(
    rng: np.random.Generator, size: int, ranks: IntArray, target: int | None = None
) -> IntArray:
    """The discrepancies of `size` random assignments of the times to the places.

    With a `target` the search is much shorter, and each result says only whether
    the discrepancy reaches it.
    """
    times = np.sort(ranks[2])
    return _search(ranks, [rng.permutation(times) for _ in range(size)], target)


def _search(ranks: IntArray, orders: list[IntArray], target: int | None) -> IntArray:
    from skconf.poisson._quadrant_search import scan

    n = ranks.shape[1]
    at_most = np.array([np.bincount(axis, minlength=n).cumsum() for axis in ranks])
    floor, enough = (0, _UNREACHABLE) if target is None else (target - 1, target)
    # Chance discrepancies are near sqrt(n) events. The further the target lies past
    # them, the larger the boxes that can be ruled out whole.
    spacing = math.ceil(max(0.45 * math.sqrt(n), 1.3 * floor / n - 0.35 * math.sqrt(n)))
    # A first look at a few single corners gives the full search a value to beat.
    whole = (
        _make_grid(ranks, at_most, 2 * spacing, corners_only=True),
        _make_grid(ranks, at_most, spacing, corners_only=False),
    )
    grids = [part for grid in whole for part in _in_parts(grid)]
    by_place = [np.argsort(axis) for axis in ranks[:2]]
    results = []
    for times in orders:
        assigned = np.array([*ranks[:2], times], dtype=np.int32)
        # By axis, the three ranks of the events when sorted along that axis.
        events = np.array(
            [assigned.take(order, axis=1) for order in (*by_place, np.argsort(times))]
        )
        best = floor
        for grid in grids:
            if best < enough:
                best = scan(events, at_most, *grid, best, enough)
        results.append(best)
    return np.array(results, dtype=np.int64)


def _in_parts(grid: Grid) -> list[Grid]:
    """The grid cut along time, so that no one scan holds up Ctrl-C."""
    n_parts = 1 + math.prod(edges.shape[1] for edges in grid.edges) // _BOXES_AT_A_TIME
    spans = np.array_split(grid.edges[2], n_parts, axis=1)
    return [grid._replace(edges=(*grid.edges[:2], span.copy())) for span in spans]


def _make_grid(
    ranks: IntArray, at_most: IntArray, spacing: int, *, corners_only: bool
) -> Grid:
    """Boxes in which fewer than `spacing` events lie past the lowest rank."""
    edges = []
    for axis, cumulative in zip(ranks, at_most, strict=True):
        box = cumulative[: axis.max() + 1] // spacing
        lowest = np.flatnonzero(np.diff(box, prepend=-1))
        highest = np.append(lowest[1:] - 1, axis.max())
        edges.append(np.array([lowest, lowest if corners_only else highest]))
    every_rank = np.arange(ranks.shape[1])
    cells = np.array(
        [[np.searchsorted(e[side], every_rank) for e in edges[:2]] for side in (0, 1)]
    )
    # The extra row and column take the events past the last box's side.
    ever = np.zeros((2, edges[0].shape[1] + 1, edges[1].shape[1] + 1), np.float32)
    for side in (0, 1):
        np.add.at(ever[side], (cells[side, 0, ranks[0]], cells[side, 1, ranks[1]]), 1)
    return Grid(tuple(edges), cells, ever[:, :-1, :-1].cumsum(axis=1).cumsum(axis=2))
