"""The rules that turn windows into clusters.

Events are in time order. The window of event i holds the events from i + 1 up to
``stop[i]`` that lie within ``km[i]``. Each rule returns a forest: every event points
to another in its cluster, or to itself.
"""

import numpy as np

from skconf._jit import kernel
from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.decluster._sphere import Bands, find_near


@kernel
def root_of(parent: IntArray, event: int) -> int:
    while parent[event] != event:
        parent[event] = parent[parent[event]]
        event = parent[event]
    return event


@kernel
def link_windows(
    bands: Bands, km: FloatArray, stop: IntArray
) -> tuple[IntArray, BoolArray]:
    """Join each event to all in its window. Also mark the events in any window."""
    n = len(km)
    parent, found = np.arange(n), np.empty(n, np.int64)
    is_covered = np.zeros(n, np.bool_)
    for i in range(n):
        root = root_of(parent, i)
        for k in range(find_near(bands, i, km[i], i + 1, stop[i], found)):
            j = found[k]
            is_covered[j] = True
            if parent[j] != root:
                other = root_of(parent, j)
                root, other = min(root, other), max(root, other)
                parent[other] = root
    return parent, is_covered


@kernel
def follow_mainshocks(
    bands: Bands,
    km: FloatArray,
    stop: IntArray,
    magnitude: FloatArray,
    remove_foreshocks: bool,
) -> IntArray:
    """Point each dropped event to a strictly larger one that it was dropped for."""
    n = len(km)
    parent, found = np.arange(n), np.empty(n, np.int64)
    for i in range(n):
        if parent[i] != i:
            continue
        count = find_near(bands, i, km[i], i + 1, stop[i], found)
        if remove_foreshocks:
            for k in range(count):
                j, best = found[k], parent[i]
                ties_earlier = magnitude[j] == magnitude[best] and j < best
                if magnitude[j] > magnitude[best] or ties_earlier:
                    parent[i] = j
        if parent[i] == i:
            for k in range(count):
                j = found[k]
                if magnitude[j] < magnitude[i] and parent[j] == j:
                    parent[j] = i
    return parent


@kernel
def claim_in_turn(
    bands: Bands, km: FloatArray, first: IntArray, stop: IntArray, turns: IntArray
) -> IntArray:
    """Let each free event, in turn, claim the free ones from ``first[i]`` on."""
    n = len(km)
    parent, found = np.full(n, -1), np.empty(n, np.int64)
    for i in turns:
        if parent[i] < 0:
            parent[i] = i
            for k in range(find_near(bands, i, km[i], first[i], stop[i], found)):
                if parent[found[k]] < 0:
                    parent[found[k]] = i
    return parent
