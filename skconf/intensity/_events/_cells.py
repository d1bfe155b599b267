"""Cut the period into cells."""

import math

import numpy as np

from skconf._typing import FloatArray
from skconf.intensity._events._calendar import DAY, HOUR, MONTH_STARTS, WEEK
from skconf.intensity._events._clock import Clock
from skconf.intensity._events._record import Record

MAX_CELLS = 1_000_000
# Few choices, so that the number of events seldom sways it, and all divide a day.
_USUAL_COUNTS = (3, 6, 12, 24, 48, 96)


def default_cell_count(record: Record) -> int:
    """Hours, weekdays, months or whole numbers; else by the cube root of the events."""
    clock = record.clock
    if clock["calendar"] == "year":
        return 12
    is_timed = clock["periodic"] and clock["kind"] != "number"
    if is_timed and clock["length"] in (DAY, WEEK):
        return 24 if clock["length"] == DAY else 7
    most = max(2.5 * record.counts.sum() ** (1 / 3), _USUAL_COUNTS[0])
    usual = max(count for count in _USUAL_COUNTS if count <= most)
    n_steps = clock["length"] / record.step if record.is_numbered else math.inf
    return math.ceil(n_steps - 1e-6) if n_steps <= max(2 * usual, 31) else usual


def cell_edges(record: Record, n_cells: int, parts: int = 1) -> FloatArray:
    """The edges of `n_cells` cells, each cut into `parts`.

    Cells are equal, except for the months of a year. For rounded data each edge moves
    up to the next tick, since a tick's events all fall on one side of it.
    """
    clock, length = record.clock, record.clock["length"]
    if clock["calendar"] == "year" and n_cells == 12:
        edges = np.interp(np.arange(12 * parts + 1) / parts, range(13), MONTH_STARTS)
    else:
        edges = _equal_edges(clock, n_cells * parts)
    if record.step:
        ticks = np.ceil(edges / record.step - 1e-6) * record.step
        moved = np.abs(ticks - edges) > 1e-6 * record.step
        edges = np.where(moved, ticks, edges)
        edges = np.append(edges[edges < length - 1e-6 * record.step], length)
        edges = edges[np.diff(edges, prepend=-np.inf) > record.step / 1e3]
        # A moved edge inherits the error of the step; keep it below its tick.
        if clock["kind"] == "number":
            edges[1:-1] -= 1e-6 * record.step * np.isin(edges[1:-1], ticks[moved])
    return edges if clock["kind"] == "number" else np.unique(np.rint(edges))


def grid_edges(clock: Clock, fewest: float) -> FloatArray:
    """Cells of ten seconds in a day, a minute in a week, an hour in a year, or less."""
    size = 10_080 if clock["kind"] != "number" and clock["length"] == WEEK else 8640
    if clock["calendar"] == "year":
        size = int(clock["length"] // HOUR)
    size *= math.ceil(fewest / size)
    edges = _equal_edges(clock, size)
    is_whole = clock["kind"] != "number" and clock["length"] > 1000 * size
    return np.rint(edges) if is_whole else edges


def _equal_edges(clock: Clock, n_cells: int) -> FloatArray:
    edges = np.arange(n_cells + 1) * float(clock["length"]) / n_cells
    edges[-1] = clock["length"]
    return edges
