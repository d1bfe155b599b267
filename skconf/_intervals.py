"""A sparse family of intervals of ranks, which stands in for all intervals.

Sizes grow geometrically, and starts are a fixed share of a size apart. So any interval
is close to a member, while there are only about ``n / smallest`` members.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skconf._typing import IntArray


class Intervals(NamedTuple):
    """Interval i holds the groups ``start[i]`` to ``stop[i] - 1``.

    They are distinct, and sorted by size and then by start.
    """

    start: IntArray
    stop: IntArray
    # The number of points held.
    size: IntArray
    # Numbers the classes of sizes that are a factor `growth` apart: 0, 1, 2, ...
    scale: IntArray


def sparse_intervals(
    counts: IntArray,
    *,
    smallest: float = 1,
    growth: float = math.sqrt(2),
    spacing: float = 0.25,
) -> Intervals:
    """Lay intervals over consecutive groups, of ``counts`` tied points each.

    Sizes run from about `smallest` points to all of them, by factors of `growth`, and
    starts are about `spacing` times the size apart. No interval splits a group, and
    the cost follows the number of groups. Up to ``2 / spacing`` groups give all their
    runs. Reversed counts give the mirrored family.
    """
    counts = np.asarray(counts, dtype=np.int64)
    edges = np.concatenate([[0], np.cumsum(counts)])
    last, n = len(counts), int(edges[-1])
    n_sizes = max(math.ceil(math.log(n / smallest, growth)), 0)
    sizes = smallest * growth ** np.arange(n_sizes)

    # Each half is laid from its own end, so that both ends have every size.
    codes = [np.array([last])]
    if last <= 2 / spacing:
        start, stop = np.triu_indices(last + 1, 1)
        codes.append(
            (start * (last + 1) + stop)[edges[stop] - edges[start] >= smallest]
        )
    for start, stop in _first_half(edges, sizes, spacing):
        codes.append(start * (last + 1) + stop)
    for start, stop in _first_half(n - edges[::-1], sizes, spacing):
        codes.append((last - stop) * (last + 1) + last - start)
    ordered = np.sort(np.concatenate(codes))
    start, stop = np.divmod(ordered[_is_first(ordered)], last + 1)

    size = edges[stop] - edges[start]
    order = np.argsort(size, kind="stable")
    size = size[order]
    classes = np.rint(np.log(np.maximum(size / smallest, 1)) / math.log(growth))
    return Intervals(start[order], stop[order], size, np.cumsum(_is_first(classes)) - 1)


def _first_half(
    edges: IntArray, sizes: np.ndarray, spacing: float
) -> Iterator[tuple[IntArray, IntArray]]:
    """For each size, the intervals whose centres reach up to the middle."""
    n, marks = edges[-1], np.arange(len(edges))
    for size in sizes:
        # Strides are powers of two, so larger intervals end where smaller ones do.
        stride = 2 ** max(round(math.log2(spacing * size)), 0)
        marks = marks[_is_first(edges[marks] // stride) | (edges[marks] == n)]
        ranks = edges[marks]
        wanted = ranks[:-1] + max(round(size / stride), 1) * stride
        after = np.minimum(np.searchsorted(ranks, wanted), len(ranks) - 1)
        nearest = after - (wanted - ranks[after - 1] < ranks[after] - wanted)
        stops = np.maximum(nearest, np.arange(1, len(ranks)))
        kept = ranks[:-1] + ranks[stops] <= n + stride
        yield marks[:-1][kept], marks[stops[kept]]


def _is_first(values: np.ndarray) -> np.ndarray:
    """Where each run of equal values begins."""
    return np.concatenate([[True], values[1:] != values[:-1]])
