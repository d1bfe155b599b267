"""Put a catalog's events in one order, whatever the order of its rows."""

import numpy as np
import pandas as pd

from skconf._typing import FloatArray, IntArray
from skconf.catalog._events import Events

MICROSECONDS_PER_DAY = 86_400e6


def in_order(catalog: pd.DataFrame, events: Events) -> tuple[Events, IntArray]:
    """The events by time, the larger first at equal times, and each one's row."""
    rows = np.argsort(events.time, kind="stable")
    same_time = np.diff(events.time[rows]) == 0
    if same_time.any():
        tied = np.r_[same_time, False] | np.r_[False, same_time]
        rows[tied] = _break_ties(catalog, events, rows[tied])
    return Events._make(column[rows] for column in events), rows


def _break_ties(catalog: pd.DataFrame, events: Events, rows: IntArray) -> IntArray:
    time, latitude, longitude, magnitude, depth = (column[rows] for column in events)
    keys = [depth, longitude, latitude, -magnitude, time]
    # Two records of one event may differ in nothing but an id.
    twins = pd.DataFrame(dict(enumerate(keys))).duplicated(keep=False).to_numpy()
    other_columns = np.zeros(len(rows), dtype=np.uint64)
    if twins.any():
        as_text = catalog.take(rows[twins]).astype(str)
        other_columns[twins] = pd.util.hash_pandas_object(as_text, index=False)
    return rows[np.lexsort([other_columns, *keys])]


def microseconds(days: FloatArray) -> IntArray:
    """Durations on the events' clock, capped where adding them would overflow."""
    return np.rint(np.minimum(days, 4e7) * MICROSECONDS_PER_DAY).astype(np.int64)
