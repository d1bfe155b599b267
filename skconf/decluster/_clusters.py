"""Clusters of time-ordered events: their mainshocks, roles and sizes."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skconf._typing import FloatArray, IntArray

EARTH_RADIUS = 6371.0
_ROLES = np.array(["foreshock", "mainshock", "aftershock", "single"], dtype=object)


def surface_points(latitude: FloatArray, longitude: FloatArray) -> FloatArray:
    """Epicentres as rows (x, y, z), in km from the centre of the Earth."""
    latitude, longitude = np.radians(latitude), np.radians(longitude)
    from_axis = EARTH_RADIUS * np.cos(latitude)
    x, y = from_axis * np.cos(longitude), from_axis * np.sin(longitude)
    return np.column_stack([x, y, EARTH_RADIUS * np.sin(latitude)])


def roots(parent: IntArray) -> IntArray:
    """The root above each event, in a forest whose roots are their own parents."""
    while not np.array_equal(grandparent := parent[parent], parent):
        parent = grandparent
    return parent


def mainshocks(labels: IntArray, magnitude: FloatArray) -> IntArray:
    """The largest, then earliest, event of each cluster. Labels count from 0."""
    peak = np.full(labels.max() + 1, -np.inf)
    np.maximum.at(peak, labels, magnitude)
    candidates = np.flatnonzero(magnitude == peak[labels])
    first = np.full(len(peak), len(labels))
    np.minimum.at(first, labels[candidates], candidates)
    return first


def roles(labels: IntArray, magnitude: FloatArray) -> NDArray[np.object_]:
    """Each event's role in its cluster."""
    side = np.sign(np.arange(len(labels)) - mainshocks(labels, magnitude)[labels])
    is_single = np.bincount(labels)[labels] == 1
    return _ROLES[np.where(is_single, 3, side + 1)]


def describe(events: dict[str, Any], labels: IntArray, rows: IntArray) -> pd.DataFrame:
    """A row for each cluster. `rows` gives each event's position in the catalog."""
    time, main = events["time"], mainshocks(labels, events["magnitude"])
    start, end, chord = time[main], time[main], np.zeros(len(main))
    np.minimum.at(start, labels, time)
    np.maximum.at(end, labels, time)
    points = surface_points(events["latitude"], events["longitude"])
    np.maximum.at(chord, labels, np.linalg.norm(points - points[main[labels]], axis=1))
    half_angle = np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS), 1))
    return pd.DataFrame(
        {
            "mainshock": rows[main],
            "time": pd.DatetimeIndex(time[main].view("M8[us]"), tz="UTC"),
            **{
                name: events[name][main]
                for name in ("latitude", "longitude", "magnitude")
            },
            "size": np.bincount(labels),
            "duration": (end - start).view("m8[us]"),
            "extent": 2 * EARTH_RADIUS * half_angle,
        }
    ).rename_axis("cluster")
