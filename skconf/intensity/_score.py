"""The held-out least-squares criterion, also for folds that are blocks of time."""

from typing import Any, NamedTuple

import numpy as np

from skconf._typing import FloatArray
from skconf.intensity._events._cells import cell_edges, grid_edges
from skconf.intensity._events._clock import (
    Clock,
    Events,
    Instants,
    Watch,
    fold,
    is_inside,
)
from skconf.intensity._events._record import Record, make_record
from skconf.intensity._events._tabulate import kernel_table, tabulate
from skconf.intensity._kernel import cells_needed, leave_one_out_score, smoothed_rate


class Smoothing(NamedTuple):
    """The number of cells or, if it is given, the bandwidth in the unit of instants."""

    n_cells: int
    bandwidth: float | None


def least_squares_score(
    fitted: Events,
    held: Events,
    clock: Clock,
    watch: Watch,
    step: float | None,
    smoothing: Smoothing,
) -> float:
    """Twice the mean density at the `held` events, less the mean squared density.

    The density has the period as its unit of time.
    """
    times, low, high = fitted.times, held.times.min(), held.times.max()
    # A fold may share ties with the fitted events at its two ends.
    is_block = not np.any((low < times) & (times < high))
    if is_block and not _is_forecast(times, low, high, clock, watch):
        # The fit took the block for a time without events, and knows nothing of the
        # rate there. Put the block back and hold out its events one at a time: over
        # all folds that adds up to leave-one-out cross-validation.
        pooled = Events(np.r_[times, held.times], np.r_[fitted.counts, held.counts])
        record = make_record(pooled, clock, watch, step)
        edges, rate, own, counts = _estimate(record, held, smoothing)
        watched = tabulate(record, edges).watched
        return leave_one_out_score(rate, own, watched, counts, pooled.counts.sum())

    record = make_record(fitted, clock, watch, step)
    edges, rate, _, counts = _estimate(record, held, smoothing)
    if clock["periodic"] and (is_block or low >= record.end):
        record = make_record(held, clock, Watch(), record.step)
    watched = tabulate(record, edges).watched
    density = rate / (watched @ rate or 1)
    return float(2 * counts @ density / held.counts.sum() - watched @ density**2)


def _is_forecast(
    fitted: Instants, low: Any, high: Any, clock: Clock, watch: Watch
) -> bool:
    """Whether the block lies outside what was watched, and the fit can speak for it."""
    if not clock["periodic"]:
        return False
    start, end, _ = watch
    if (start is not None and low < start) or (end is not None and high > end):
        return True
    is_before = start is None and high <= fitted.min()
    is_after = end is None and low >= fitted.max()
    is_long = min(np.ptp(fitted), high - low) > clock["length"]
    return bool((is_before or is_after) and is_long)


def _estimate(
    record: Record, held: Events, smoothing: Smoothing
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """The edges, the rate, what one event adds to it, and the `held` counts."""
    turns, points = fold(held.times, record.clock)
    counts = held.counts * is_inside(points, record.clock)
    others = record._replace(turns=turns, positions=points, counts=counts)
    if smoothing.bandwidth is None:
        edges = cell_edges(record, smoothing.n_cells)
        table = tabulate(record, edges)
        own = 1 / np.where(table.watched > 0, table.watched, np.inf)
        return edges, table.totals * own, own, tabulate(others, edges).totals
    bandwidth = smoothing.bandwidth / record.clock["length"]
    edges = grid_edges(record.clock, cells_needed(bandwidth))
    rate, own = smoothed_rate(kernel_table(record, edges), bandwidth)
    return edges, rate, own, kernel_table(others, edges).totals
