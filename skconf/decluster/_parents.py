"""Each event's nearest earlier neighbour in time, space and magnitude.

Events enter a binary tree in time order. A node knows the box, the latest time and
the largest magnitude of those below it, which bound their proximity to a new event,
so a search opens few nodes. The bound is tight because the events of a subtree are
alike in both magnitude and place.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from skconf._jit import kernel
from skconf._typing import FloatArray, IntArray
from skconf.catalog._events import Events
from skconf.decluster._clusters import surface_points
from skconf.decluster._ordering import MICROSECONDS_PER_DAY
from skconf.decluster._slices import run_in_slices
from skconf.decluster._sphere import great_circle

_LEAF_SIZE = 16
_MICROSECONDS_PER_YEAR = 365.25 * MICROSECONDS_PER_DAY
# The columns of a node, after the box's three lower and three upper bounds.
_LATEST, _WEIGHT = 6, 7


class _Tree(NamedTuple):
    nodes: FloatArray
    leaf: IntArray  # of each event
    previous: IntArray  # each leaf is a list, from its latest event back


def nearest_parents(
    events: Events, dimension: float, b_value: float, min_km: float
) -> tuple[IntArray, FloatArray]:
    """Each event's parent and proximity; -1 and infinity if nothing is earlier."""
    points = surface_points(events.latitude, events.longitude)
    weight = 10 ** (-b_value * events.magnitude) / _MICROSECONDS_PER_YEAR
    leaf, n_leaves = _assign_leaves(points, np.floor(b_value * events.magnitude))
    # An empty box that no event has reached. Node k has children 2k and 2k + 1.
    nodes = np.full((2 * n_leaves, 8), np.inf)
    nodes[:, 3:6] = -np.inf
    nodes[:, _LATEST] = -1
    n = len(points)
    parent, proximity = np.full(n, -1), np.full(n, np.inf)
    tree = _Tree(nodes, leaf, previous=np.full(n, -1))
    measure = (events.time, points, weight, dimension, min_km)
    run_in_slices(_search, n, tree, *measure, parent, proximity)
    return parent, proximity


def _assign_leaves(points: FloatArray, size_class: FloatArray) -> tuple[IntArray, int]:
    """Give each size class a subtree, split by place, with the commonest leftmost."""
    leaf, used = np.empty(len(points), np.int64), 0
    classes, counts = np.unique(size_class, return_counts=True)
    for value in classes[np.argsort(-counts, kind="stable")]:
        members = np.flatnonzero(size_class == value)
        n_leaves = 1 << ((len(members) - 1) // _LEAF_SIZE).bit_length()
        by_place = members[KDTree(points[members], leafsize=_LEAF_SIZE).indices]
        leaf[by_place] = used + np.arange(len(members)) * n_leaves // len(members)
        used += n_leaves
    return leaf, 1 << (used - 1).bit_length()


@kernel
def _search(
    start: int,
    work: int,
    tree: _Tree,
    time: IntArray,
    points: FloatArray,
    weight: FloatArray,
    dimension: float,
    min_km: float,
    parent: IntArray,
    proximity: FloatArray,
) -> int:
    nodes, leaf, previous = tree
    n, n_leaves = len(time), len(nodes) // 2
    stack, bounds = np.full(128, 1), np.full(128, 0.0)
    closest = min_km**dimension
    entered = int(nodes[1, _LATEST]) + 1
    for j in range(start, n):
        if work < 0:
            return j
        while time[entered] < time[j]:
            node = n_leaves + leaf[entered]
            previous[entered] = int(nodes[node, _LATEST])
            _enter(nodes, node, entered, points, weight[entered])
            entered += 1

        best = np.inf
        stack[0], bounds[0], height = 1, 0.0, 1
        while height:
            height -= 1
            node = stack[height]
            work -= 20
            if bounds[height] >= best:
                continue
            if node >= n_leaves:
                i = int(nodes[node, _LATEST])
                while i >= 0:
                    scaled_time = (time[j] - time[i]) * weight[i]
                    if scaled_time * closest < best:
                        km = max(great_circle(points, i, j), min_km)
                        if scaled_time * km**dimension < best:
                            parent[j], best = i, scaled_time * km**dimension
                    i = previous[i]
                    work -= 10
                continue
            bottom = height
            for child in range(2 * node, 2 * node + 2):
                latest = int(nodes[child, _LATEST])
                if latest >= 0:
                    km = _to_box(nodes, child, points, j)
                    bound = (time[j] - time[latest]) * nodes[child, _WEIGHT]
                    bound *= km**dimension if km > min_km else closest
                    stack[height], bounds[height] = child, bound
                    height += 1
            # The more promising child goes on top.
            if height == bottom + 2 and bounds[bottom] < bounds[bottom + 1]:
                stack[bottom], stack[bottom + 1] = stack[bottom + 1], stack[bottom]
                bounds[bottom], bounds[bottom + 1] = bounds[bottom + 1], bounds[bottom]
        proximity[j] = best
    return n


@kernel
def _enter(
    nodes: FloatArray, node: int, event: int, points: FloatArray, weight: float
) -> None:
    while node:
        for axis in range(3):
            nodes[node, axis] = min(nodes[node, axis], points[event, axis])
            nodes[node, axis + 3] = max(nodes[node, axis + 3], points[event, axis])
        nodes[node, _LATEST] = event
        nodes[node, _WEIGHT] = min(nodes[node, _WEIGHT], weight)
        node >>= 1


@kernel
def _to_box(nodes: FloatArray, node: int, points: FloatArray, event: int) -> float:
    """The straight distance to a node's box, which no great circle undercuts."""
    squared = 0.0
    for axis in range(3):
        x = points[event, axis]
        squared += max(nodes[node, axis] - x, x - nodes[node, axis + 3], 0.0) ** 2
    return np.sqrt(squared)
