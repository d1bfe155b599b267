"""The rules that turn windows into clusters.

Events are in time order. The window of event i holds the events from i + 1 up to
``stop[i]`` that lie within ``km[i]``. Each rule is a loop for `run_in_slices`
that makes `parent` a forest: every event points to another in its cluster, or to
itself.
"""

import numpy as np

from skconf._jit import kernel
from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.decluster._sphere import Bands, find_near, search_cost


@kernel
def root_of(parent: IntArray, event: int) -> int:
    while parent[event] != event:
        parent[event] = parent[parent[event]]
        event = parent[event]
    return event


@kernel
def link_windows(
    start: int,
    work: int,
    bands: Bands,
    km: FloatArray,
    stop: IntArray,
    parent: IntArray,
    is_covered: BoolArray,
) -> int:
    """Join each event to all in its window. Also mark the events in any window."""
    found = np.empty(len(km), np.int64)
    for i in range(start, len(km)):
        if work < 0:
            return i
        root = root_of(parent, i)
        count = find_near(bands, i, km[i], i + 1, stop[i], found)
        work -= search_cost(bands, km[i], stop[i] - i, count)
        for k in range(count):
            j = found[k]
            is_covered[j] = True
            if parent[j] != root:
                other = root_of(parent, j)
                root, other = min(root, other), max(root, other)
                parent[other] = root
    return len(km)


@kernel
def follow_mainshocks(
    start: int,
    work: int,
    bands: Bands,
    km: FloatArray,
    stop: IntArray,
    foreshock_stop: IntArray,
    magnitude: FloatArray,
    parent: IntArray,
) -> int:
    """Point each dropped event to a strictly larger one that it was dropped for."""
    found = np.empty(len(km), np.int64)
    for i in range(start, len(km)):
        if work < 0:
            return i
        if parent[i] != i:
            continue
        count = find_near(bands, i, km[i], i + 1, stop[i], found)
        work -= search_cost(bands, km[i], stop[i] - i, count)
        for k in range(count):
            j, best = found[k], parent[i]
            ties_earlier = magnitude[j] == magnitude[best] and j < best
            if j < foreshock_stop[i] and (
                magnitude[j] > magnitude[best] or ties_earlier
            ):
                parent[i] = j
        if parent[i] == i:
            for k in range(count):
                j = found[k]
                if magnitude[j] < magnitude[i] and parent[j] == j:
                    parent[j] = i
    return len(km)


@kernel
def claim_in_turn(
    start: int,
    work: int,
    bands: Bands,
    km: FloatArray,
    first: IntArray,
    stop: IntArray,
    turns: IntArray,
    parent: IntArray,
) -> int:
    """Let each free event (parent -1) claim the free ones from ``first[i]`` on."""
    found = np.empty(len(km), np.int64)
    for turn in range(start, len(km)):
        if work < 0:
            return turn
        i = turns[turn]
        if parent[i] < 0:
            parent[i] = i
            count = find_near(bands, i, km[i], first[i], stop[i], found)
            work -= search_cost(bands, km[i], stop[i] - first[i], count)
            for k in range(count):
                if parent[found[k]] < 0:
                    parent[found[k]] = i
    return len(km)
