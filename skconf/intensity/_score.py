"""The held-out least-squares criterion, also for folds that are blocks of time."""

from typing import Any, NamedTuple

import numpy as np

from skconf._typing import FloatArray
from skconf.intensity._cells import cell_edges
from skconf.intensity._clock import Clock, Instants
from skconf.intensity._kernel import (
    grid_edges,
    leave_one_out_score,
    make_grid,
    smoothed_rate,
    spread_counts,
)
from skconf.intensity._record import (
    Record,
    exposure,
    make_record,
    sorted_positions,
    tally,
)


class Smoothing(NamedTuple):
    """The number of cells or, if it is given, the bandwidth in the unit of instants."""

    n_cells: int
    bandwidth: float | None


class _Estimate(NamedTuple):
    edges: FloatArray
    rate: FloatArray
    # What one event adds to the rate where it lies.
    own: FloatArray
    held: FloatArray


def least_squares_score(
    fitted: Instants,
    held: Instants,
    clock: Clock,
    time_range: tuple[Any, Any],
    step: float | None,
    smoothing: Smoothing,
) -> float:
    """Twice the mean density at the `held` events, less the mean squared density.

    Both arrays are sorted. The density has the period as its unit of time.
    """
    is_block = not _has_events_between(fitted, held[0], held[-1])
    if is_block and not _is_forecast(fitted, held, clock, time_range):
        # The fit took the block for a time without events, and knows nothing of the
        # rate there. Put the block back and hold out its events one at a time: over
        # all folds that adds up to leave-one-out cross-validation.
        pooled = np.sort(np.concatenate([fitted, held]))
        record = make_record(pooled, clock, time_range, step)
        edges, rate, own, counts = _estimate(record, held, smoothing)
        watched = exposure(record, edges)
        return leave_one_out_score(rate, own, watched, counts, len(pooled))

    record = make_record(fitted, clock, time_range, step)
    edges, rate, _, counts = _estimate(record, held, smoothing)
    if clock["periodic"] and (is_block or held[0] >= record.end):
        record = make_record(held, clock, (None, None), record.step)
    watched = exposure(record, edges)
    density = rate / (watched @ rate or 1)
    return float(2 * counts @ density / len(held) - watched @ density**2)


def _has_events_between(events: Instants, low: Any, high: Any) -> bool:
    """Whether events lie strictly between. A fold may share ties at its two ends."""
    return bool(np.searchsorted(events, high) > np.searchsorted(events, low, "right"))


def _is_forecast(
    fitted: Instants, held: Instants, clock: Clock, time_range: tuple[Any, Any]
) -> bool:
    """Whether the block lies outside what was watched, and the fit can speak for it."""
    if not clock["periodic"]:
        return False
    start, end = time_range
    if (start is not None and held[0] < start) or (end is not None and held[-1] > end):
        return True
    is_before = start is None and held[-1] <= fitted[0]
    is_after = end is None and held[0] >= fitted[-1]
    spans = min(fitted[-1] - fitted[0], held[-1] - held[0])
    return bool((is_before or is_after) and spans > clock["length"])


def _estimate(record: Record, held: Instants, smoothing: Smoothing) -> _Estimate:
    points = sorted_positions(held, record.clock)
    if smoothing.bandwidth is None:
        edges = cell_edges(record, smoothing.n_cells)
        watched = exposure(record, edges)
        own = 1 / np.where(watched > 0, watched, np.inf)
        rate = tally(record.sorted_positions, edges) * own
        return _Estimate(edges, rate, own, tally(points, edges))
    bandwidth = smoothing.bandwidth / record.clock["length"]
    edges = grid_edges(record.clock, bandwidth)
    rate, own = smoothed_rate(make_grid(record, edges), bandwidth)
    return _Estimate(edges, rate, own, spread_counts(points, record.step, edges))
