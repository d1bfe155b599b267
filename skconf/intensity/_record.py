"""The events folded into one period, and how long each part of it was watched."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from skconf._typing import FloatArray
from skconf.intensity._calendar import find_jumps
from skconf.intensity._clock import (
    SHORTEST_TIME,
    Clock,
    Instants,
    fold,
    positions,
    readings,
    rounding_error,
)

# Fewer distinct values than this are no evidence of a grid.
_MIN_TICKS = 5
# With fewer ties than this, a tick holds too few events to tilt a cell.
_MIN_TIED_SHARE = 0.1


class Record(NamedTuple):
    clock: Clock
    # For each event in time order, the number of its period and its position there.
    turns: Instants
    positions: FloatArray
    sorted_positions: FloatArray
    start: float
    end: float
    # Rows (first reading, last reading) of the stretches between resets of the clock.
    stretches: Instants
    # The positions of the events that stand in for an end of the time range.
    markers: FloatArray
    # The step that the events were rounded down to, or 0.
    step: float


def make_record(
    events: Instants, clock: Clock, time_range: tuple[Any, Any], step: float | None
) -> Record:
    """Fold sorted events. None stands for an end, or a step, to be read from them."""
    first, last = events[0].item(), events[-1].item()
    start = first if time_range[0] is None else time_range[0]
    end = last if time_range[1] is None else time_range[1]
    clock = clock.copy()
    if not clock["periodic"]:
        clock["origin"], clock["length"] = start, end - start
    turns, points = fold(events, clock)
    ordered = np.sort(points) if clock["periodic"] else points
    if step is None:
        noise = 2 * rounding_error(max(abs(first), abs(last)), clock)
        step = _rounding_step(ordered, noise, clock)

    # Events rounded down to the last tick took a whole step to gather.
    if time_range[1] is None or np.count_nonzero(events[-2:] == end) == 2:
        end += step if clock["kind"] == "number" else round(step)
    is_marker = np.array([limit is None for limit in time_range])
    if clock["periodic"] and is_marker.all() and end - start <= clock["length"]:
        start, end = _one_period(events, turns[0] == turns[-1], clock)
        is_marker[:] = False
    _check_length(end - start, clock)
    if not clock["periodic"]:
        clock["length"] = end - start
    return Record(
        clock=clock,
        turns=turns,
        positions=points,
        sorted_positions=ordered,
        start=start,
        end=end,
        stretches=_stretches(start, end, clock),
        markers=points[[0, -1]][is_marker],
        step=step,
    )


def _check_length(length: float, clock: Clock) -> None:
    if length <= 0:
        raise ValueError(
            "The time range has no length: it starts and ends at one time, as it does "
            "for 1 sample or equal samples. Pass time_range=(start, end), with the "
            "end after the start."
        )
    if clock["kind"] != "number" and length < SHORTEST_TIME:
        raise ValueError(
            "The time range is under a millisecond, and times are read to the "
            "microsecond. Pass X and time_range as plain numbers."
        )


def _rounding_step(ordered: FloatArray, noise: float, clock: Clock) -> float:
    """The step of a grid through position 0 that holds every event, or 0."""
    is_new = np.diff(ordered) > noise
    n_ticks = np.count_nonzero(is_new) + 1
    if not _MIN_TICKS <= n_ticks <= (1 - _MIN_TIED_SHARE) * len(ordered):
        return 0.0
    ticks = np.append(ordered[0], ordered[1:][is_new])
    if clock["periodic"]:
        ticks = np.append(ticks[ticks < clock["length"] - noise], clock["length"])
    step = ticks[-1] / np.rint(ticks[-1] / np.diff(ticks).min())
    on_grid = np.abs(ticks / step - np.rint(ticks / step)).max() < 0.01
    return float(step) if on_grid else 0.0


def _one_period(events: Instants, aligned: bool, clock: Clock) -> tuple[Any, Any]:
    """A time range one period long that holds the events."""
    start = readings(events[:1], clock)[0]
    if aligned:
        start = fold(events[:1], clock)[0][0] * clock["length"]
    start, end = instants_at(start + np.array([0, clock["length"]]), events[0], clock)
    return min(start, events[0]).item(), max(end, events[-1]).item()


def instants_at(targets: Instants, near: Any, clock: Clock) -> Instants:
    """The instants, within a period or so of `near`, that have these readings."""
    if clock["calendar"] is None:
        return targets + clock["origin"]
    instants = np.full(len(targets), near)
    # Each pass corrects for the resets of the clock that the last one stepped over.
    for _ in range(3):
        instants = instants + targets - readings(instants, clock)
    return instants


def _stretches(start: Any, end: Any, clock: Clock) -> Instants:
    cuts = np.array([start, end])
    if clock["calendar"] is not None:
        jumps = find_jumps(partial(readings, clock=clock), start, end - 1)
        cuts = np.concatenate([[start], jumps, [end]])
    first = readings(cuts[:-1], clock)
    return np.column_stack([first, first + np.diff(cuts)])


def exposure(record: Record, edges: FloatArray) -> FloatArray:
    """How long each cell was watched, as a share of the whole time watched."""
    widths = np.diff(edges)
    if not record.clock["periodic"]:
        return widths / widths.sum()
    turns, rests = np.divmod(record.stretches, record.clock["length"])
    watched = np.sum(turns[:, 1] - turns[:, 0]) * widths
    for first, last in rests:
        watched += np.diff(np.minimum(edges, last) - np.minimum(edges, first))
    total = record.end - record.start
    noise = rounding_error(max(abs(record.start), abs(record.end)), record.clock)
    return np.where(watched > min(noise, watched.max() / 2), watched / total, 0.0)


def tally(ordered: FloatArray, edges: FloatArray) -> FloatArray:
    """The count in each cell. Cells are closed on the left, and the last on both."""
    below = np.searchsorted(ordered, edges[1:-1])
    return np.diff(below, prepend=0, append=len(ordered)).astype(float)


def cell_of(points: FloatArray, edges: FloatArray) -> Instants:
    """The index of the cell that holds each position, or else is nearest to it."""
    return np.searchsorted(edges[1:-1], points, side="right")


def is_inside(points: FloatArray, clock: Clock) -> Any:
    """Whether positions are in the period, or with no period in the time range."""
    slack = 2 * rounding_error(abs(clock["origin"]) + clock["length"], clock)
    return (points >= 0) & (points <= clock["length"] + slack)


def sorted_positions(instants: Instants, clock: Clock) -> FloatArray:
    """The positions of those instants that are inside the range, in order."""
    points = positions(instants, clock)
    return np.sort(points[is_inside(points, clock)])
