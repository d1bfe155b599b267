"""Count the events of a record, and the time watched, by period and cell."""

import math
from typing import Any

import numpy as np

from skconf._recording import merge_stretches
from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.intensity._events._calendar import DAY
from skconf.intensity._events._clock import Instants, rounding_error
from skconf.intensity._events._record import Record, intersect
from skconf.intensity._table import Table

# Past this size, a row of a table holds several periods.
_MOST_ENTRIES = 2**20
_FEWEST_ROWS = 8
# The most stretches in a cell: enough for the days of a month.
_STRETCHES = 32
# A pass that lacks less of the cell than this is whole, as a day is by 23:59.
_NEGLIGIBLE = 1e-3


def cell_of(points: FloatArray, edges: FloatArray) -> IntArray:
    """The cell that holds each position, or else is nearest. Closed on the left."""
    n_cells = len(edges) - 1
    scale = n_cells / edges[-1]
    if (
        len(points) < 10 * n_cells
        or np.ptp(edges * scale - np.arange(n_cells + 1)) > 0.9
    ):
        return np.searchsorted(edges[1:-1], points, side="right")
    # Near-equal cells need no search, which is slow for points in no order.
    cells = np.clip(points * scale, 0, n_cells - 1).astype(np.intp)
    inner = np.r_[-np.inf, edges[1:-1], np.inf]
    cells -= points < inner.take(cells)
    cells += points >= inner[1:].take(cells)
    return cells


def tabulate(record: Record, edges: FloatArray, by_period: bool = False) -> Table:
    """Everything in one row, or a row for each period that was watched."""
    length, n_cells = record.clock["length"], len(edges) - 1
    low, high = (record.stretches.min(), record.stretches.max())
    first = int(low // length)
    n_turns = max(math.ceil((high - first * length) / length - 1e-9), 1)
    most = max(_MOST_ENTRIES // n_cells, _FEWEST_ROWS) if by_period else 1
    per_row = math.ceil(n_turns / most)
    n_rows = math.ceil(n_turns / per_row)

    def row_of(turns: Instants) -> IntArray:
        if n_rows == 1:
            return np.zeros(len(turns), np.intp)
        return np.clip((turns.astype(np.intp) - first) // per_row, 0, n_rows - 1)

    def add_up(rows: IntArray, points: FloatArray, weights: Any) -> Any:
        entries = rows * n_cells + cell_of(points, edges)
        return np.bincount(entries, weights, n_rows * n_cells).reshape(n_rows, -1)

    # The time watched is that before the stretches' ends, less that before the starts.
    turns, rests = np.divmod(record.stretches.ravel(), length)
    signs, rows = np.resize([-1.0, 1.0], len(turns)), row_of(turns)
    passes = per_row * _sum_after(np.bincount(rows, signs, n_rows))
    passes += np.bincount(rows, signs * (turns - first - rows * per_row), n_rows)
    passes = passes[:, np.newaxis] + _sum_after(add_up(rows, rests, signs))
    time = passes * np.diff(edges)
    time += add_up(rows, rests, signs * (rests - edges[cell_of(rests, edges)]))
    noise = rounding_error(max(abs(record.start), abs(record.end)), record.clock)
    time[time <= min(noise, time.max() / 2)] = 0

    counts = add_up(row_of(record.turns), record.positions, record.counts)
    if per_row == 1 < n_rows and high - low <= (n_turns - 1 + _NEGLIGIBLE) * length:
        # The broken periods at the two ends make up one.
        for values in (counts, time):
            values[0], values[-1] = values[0] + values[-1], 0
    is_used = time.any(axis=1) | counts.any(axis=1)
    return Table(
        counts=counts[is_used],
        exposure=time[is_used] / record.duration,
        widths=np.diff(edges) / edges[-1],
        is_circular=record.clock["periodic"],
    )


def _sum_after(values: Any) -> FloatArray:
    return values.sum(axis=-1, keepdims=True) - np.cumsum(values, axis=-1)


def cell_table(record: Record, edges: FloatArray) -> Table:
    """The table of whole passes: by period if there are two, and else by stretch."""
    record = _whole_passes(_without_last_heap(record), edges)
    table = tabulate(record, edges, by_period=True)
    if table.n_replicates < 2:
        table = _by_stretch(record, edges, table)
    ends, stay = (
        cell_of(record.positions[record.ends], edges),
        record.counts[record.ends] > 0,
    )
    markers, halves = (
        np.bincount(ends, flags & stay, len(edges) - 1).astype(float)
        for flags in (record.is_marker, record.is_half_tick)
    )
    watched = np.where(table.watched > 0, table.watched, np.inf)
    doubtful = halves * record.step / 2 / record.duration / watched
    return table._replace(markers=markers, doubtful=np.minimum(doubtful, 1 - 1e-12))


def _by_stretch(record: Record, edges: FloatArray, whole: Table) -> Table:
    """Cut each cell into stretches of whole steps, and of whole days if it is long."""
    widths, unit = np.diff(edges), record.step
    if record.clock["kind"] == "datetime" and widths.min() >= 7 * DAY:
        unit = max(unit, DAY)
    most_times = np.bincount(cell_of(np.unique(record.positions), edges)).max()
    n_rows = min(_STRETCHES, most_times, max(_MOST_ENTRIES // len(widths), 1))
    if unit:
        n_units = np.maximum(np.rint(widths / unit), 1)
        n_rows = min(n_rows, int(n_units.max()))
        units = np.outer(n_units, np.arange(n_rows)) // n_rows
        offsets = np.maximum(units - 1e-6, 0) * unit
    else:
        offsets = np.outer(widths, np.arange(n_rows) / n_rows)
    fine = edges[:-1, np.newaxis] + offsets
    table = tabulate(record, np.append(fine, edges[-1]))
    return whole._replace(
        counts=table.counts.sum(axis=0).reshape(-1, n_rows).T,
        exposure=table.exposure.sum(axis=0).reshape(-1, n_rows).T,
        rows_are_periods=False,
    )


def _without_last_heap(record: Record) -> Record:
    """Events that share the very end of the record were gathered after it.

    So it is with monthly counts, which have no even step by which to move the end.
    """
    clock, last = record.clock, record.ends[1]
    turn, position = record.turns[last], record.positions[last]
    is_at_end = turn * clock["length"] + position >= record.stretches[-1, 1]
    if clock["kind"] != "datetime" or not clock["periodic"] or not is_at_end:
        return record
    heap = (record.positions == position) & (record.turns == turn)
    if record.counts[heap].sum() < 2:
        return record
    return record._replace(counts=np.where(heap, 0, record.counts))


def _whole_passes(record: Record, edges: FloatArray) -> Record:
    """The record without the passes over a cell that were watched only in part.

    The rate varies within a cell, so part of a pass is no fair share of it: a Monday
    that is watched from opening time has all of its events, but only part of its hours.
    """
    length = record.clock["length"]
    low, high = record.stretches.min(), record.stretches.max()
    # The end of a gap, and the start of the next, in turn.
    turns, rests = np.divmod(np.r_[low, record.gaps.ravel(), high], length)
    cells = cell_of(rests, edges)
    before, after = rests - edges[cells], edges[cells + 1] - rests
    slack = _NEGLIGIBLE * np.diff(edges)[cells]
    is_broken = (after > slack) & (before > 0)
    is_broken[::2] = (before > slack)[::2]
    cuts = (turns * length)[:, np.newaxis] + edges[np.add.outer(cells, [0, 1])]
    overlap = rests[-1] - rests[0]
    if cells[0] == cells[-1] and turns[-1] > turns[0] and overlap >= -slack[0]:
        # The two broken passes make up a whole one, and only their overlap must go.
        is_broken[[0, -1]] = False, overlap > slack[0]
        cuts[-1, 0] = turns[-1] * length + rests[0]
    cuts[0, 0], cuts[-1, 1] = -np.inf, np.inf

    def without(is_cut: BoolArray) -> Record:
        bounds = merge_stretches(cuts[is_cut]).ravel()
        counts = record.counts.copy()
        near = np.flatnonzero(
            np.isin(record.turns, turns[is_cut].astype(record.turns.dtype))
        )
        shown = record.turns[near] * length + record.positions[near]
        counts[near] *= np.searchsorted(bounds, shown, "right") % 2 == 0
        return record._replace(
            counts=counts,
            stretches=intersect(record.stretches, np.r_[-np.inf, bounds, np.inf]),
        )

    if not is_broken.any():
        return record
    whole = without(is_broken)
    if len(record.gaps) and np.diff(whole.stretches).sum() < record.duration / 2:
        # Gaps are the rule, as with opening hours: a cell is what was watched of it.
        is_broken[1:-1] = False
        whole = without(is_broken)
    if not len(whole.stretches):
        return whole._replace(stretches=np.array([[low, low]]))
    return whole


def kernel_table(record: Record, edges: FloatArray, by_period: bool = False) -> Table:
    """A table of equal cells, with each rounded event shared among those of its step.

    Left on their ticks, events would put a ripple in the estimate, and false peaks.
    """
    step, length = record.step, edges[-1]
    if step <= edges[1]:
        return tabulate(record, edges, by_period)
    ticks = np.append(np.arange(math.ceil(length / step - 1e-6)) * step, length)
    # Gather the events of each step in one cell, in its middle, and then spread them.
    middles = (ticks[:-1] + ticks[1:]) / 2
    points = middles[cell_of(record.positions, ticks - 1e-6 * step)]
    table = tabulate(record._replace(positions=points), edges, by_period)
    below = np.cumsum(table.counts, axis=1)[:, cell_of(middles, edges)]
    counts = np.diff([np.interp(edges, ticks, np.append(0, row)) for row in below])
    return table._replace(counts=np.maximum(counts, 0), spread=step / edges[1])
