"""Find the events near an epicentre, within a stretch of the catalog.

Epicentres are points in space, so the date line and the poles are like anywhere
else. Each band of latitude lists its events in time order, and a search reads only
the bands that its circle touches.
"""

from typing import NamedTuple

import numpy as np

from skconf._jit import kernel
from skconf._typing import FloatArray, IntArray
from skconf.decluster._clusters import EARTH_RADIUS, surface_points

_MAX_BANDS = 4096


class Bands(NamedTuple):
    """Events grouped by latitude. Band k is ``events[starts[k]:starts[k + 1]]``."""

    starts: IntArray
    events: IntArray
    points: FloatArray  # of `events`, in that order
    slots: IntArray  # where each event stands in `events`
    north: FloatArray  # of each event, from the southernmost, in band heights
    height: float  # km


def latitude_bands(latitude: FloatArray, longitude: FloatArray, km: float) -> Bands:
    """Index time-ordered events for searches with a radius of about `km`."""
    north = np.radians(latitude - latitude.min()) * EARTH_RADIUS
    height = float(np.clip(km, north.max() / _MAX_BANDS + 1e-3, 1e5))
    north /= height
    band = north.astype(np.uint16)
    events = np.argsort(band, kind="stable")
    slots = np.empty_like(events)
    slots[events] = np.arange(len(events))
    starts = np.r_[0, np.cumsum(np.bincount(band))]
    points = surface_points(latitude[events], longitude[events])
    return Bands(starts, events, points, slots, north, height)


@kernel
def squared_chord(points: FloatArray, a: int, b: int) -> float:
    x = points[a, 0] - points[b, 0]
    y = points[a, 1] - points[b, 1]
    z = points[a, 2] - points[b, 2]
    return x * x + y * y + z * z


@kernel
def great_circle(points: FloatArray, a: int, b: int) -> float:
    half_chord = np.sqrt(squared_chord(points, a, b)) / (2 * EARTH_RADIUS)
    return 2 * EARTH_RADIUS * np.arcsin(min(half_chord, 1.0))


@kernel
def first_at_least(values: IntArray, low: int, high: int, target: int) -> int:
    """The first index in [low, high) of sorted `values` to reach `target`, or high."""
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < target:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def search_cost(bands: Bands, km: float, n_in_time: int, n_found: int) -> int:
    """At most what `find_near` and the use of its finds take, in comparisons."""
    n_bands = int(min(2 * km / bands.height + 2, len(bands.starts)))
    return 20 * n_bands + max(n_in_time, 0) + 5 * n_found


@kernel
def find_near(
    bands: Bands, centre: int, km: float, first: int, stop: int, found: IntArray
) -> int:
    """Write the events in [first, stop) within `km` of `centre`; return how many."""
    if first >= stop:
        return 0
    starts, events, points, slots, north, height = bands
    half_angle = km / (2 * EARTH_RADIUS)
    chord = 2 * EARTH_RADIUS * np.sin(half_angle) if half_angle < np.pi / 2 else np.inf
    reach = km / height + 1e-9
    lowest = int(max(north[centre] - reach, 0.0))
    highest = int(min(north[centre] + reach, len(starts) - 2.0))
    here, count = slots[centre], 0
    for band in range(lowest, highest + 1):
        end = starts[band + 1]
        for slot in range(first_at_least(events, starts[band], end, first), end):
            if events[slot] >= stop:
                break
            if squared_chord(points, here, slot) <= chord * chord:
                found[count] = events[slot]
                count += 1
    return count
