"""Reasenberg's clusters: link each event to those in its interaction zone."""

from typing import NamedTuple

import numpy as np

from skconf._jit import kernel
from skconf._typing import FloatArray, IntArray
from skconf.decluster._sphere import (
    Bands,
    find_near,
    first_at_least,
    great_circle,
    search_cost,
)
from skconf.decluster._window_rules import root_of


class Zones(NamedTuple):
    """How far each event reaches, in km and in microseconds."""

    crack_radius: FloatArray
    # The look-ahead for each unit of time since this event, as its cluster's biggest.
    omori_factor: FloatArray
    rfact: float
    tau_min: float
    tau_max: float
    horizontal_slack: float
    depth_slack: float


@kernel
def link_interactions(
    start: int,
    work: int,
    bands: Bands,
    time: IntArray,
    magnitude: FloatArray,
    depth: FloatArray,
    zones: Zones,
    parent: IntArray,
    biggest: IntArray,
) -> int:
    """Make `parent` a forest of the clusters of time-ordered events, in slices.

    At each root, `biggest` is the cluster's biggest event so far; -1 until one has
    had its turn.
    """
    n = len(time)
    found = np.empty(n, np.int64)
    for i in range(start, n):
        if work < 0:
            return i
        root = root_of(parent, i)
        big = biggest[root] = _bigger(magnitude, biggest[root], i)
        look_ahead = (time[i] - time[big]) * zones.omori_factor[big]
        look_ahead = min(max(look_ahead, zones.tau_min), zones.tau_max)
        stop = first_at_least(time, i + 1, n, time[i] + int(look_ahead) + 1)

        own = zones.rfact * zones.crack_radius[i]
        around_big = zones.crack_radius[big] if look_ahead > zones.tau_min else 0.0
        for centre, radius in ((i, own), (big, around_big)):
            reach = radius + zones.horizontal_slack
            count = find_near(bands, centre, reach, i + 1, stop, found)
            work -= search_cost(bands, reach, stop - i, 3 * count)
            for k in range(count):
                j = found[k]
                if parent[j] == root:
                    continue
                other = root_of(parent, j)
                if other != root and _gap(bands, depth, zones, centre, j) <= radius:
                    merged = _bigger(magnitude, biggest[root], biggest[other])
                    root, other = min(root, other), max(root, other)
                    parent[other] = root
                    biggest[root] = merged
    return n


@kernel
def _bigger(magnitude: FloatArray, a: int, b: int) -> int:
    """The larger, then later, of two events, of which one may be -1 for none."""
    if a < 0 or b < 0 or magnitude[a] == magnitude[b]:
        return max(a, b)
    return a if magnitude[a] > magnitude[b] else b


@kernel
def _gap(bands: Bands, depth: FloatArray, zones: Zones, a: int, b: int) -> float:
    """The distance between two hypocentres, less what location errors explain."""
    across = great_circle(bands.points, bands.slots[a], bands.slots[b])
    across = max(across - zones.horizontal_slack, 0.0)
    down = abs(depth[a] - depth[b]) - zones.depth_slack
    # A missing depth fails the comparison, which leaves the epicentral distance.
    return np.hypot(across, down) if down > 0 else across
