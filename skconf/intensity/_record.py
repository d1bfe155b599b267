"""The events folded into one period, and how long each part of it was watched."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from skconf._typing import BoolArray, FloatArray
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
from skconf.intensity._ticks import rounding_step, tick_error

_SINGLE_EPS = float(np.finfo(np.float32).eps)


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
    # Whether the first and the last event stand in for an end of the time range.
    is_marker: BoolArray
    # Whether their ticks gathered for half a step, if rounding was to the nearest.
    is_half_tick: BoolArray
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
    clock["slack"] = 0.0
    if not clock["periodic"]:
        clock["origin"], clock["length"] = start, end - start
    turns, points = fold(events, clock)
    ordered = np.sort(points) if clock["periodic"] else points
    noise = 2 * rounding_error(max(abs(first), abs(last)), clock)
    if step is None:
        step = _find_step(events, ordered, noise, clock)
        if step and clock["periodic"] and time_range == (None, None):
            start -= _past_its_step(points[0], step, clock)
            end -= _past_its_step(points[-1], step, clock)
    is_number = clock["kind"] == "number"
    if step and is_number and (slack := tick_error(ordered, step, noise)):
        clock["slack"] = slack
        turns, points = fold(events, clock)
        ordered = np.sort(points)

    # Events rounded down to the last tick took a whole step to gather.
    is_half_tick = np.zeros(2, dtype=bool)
    if time_range[1] is None or np.count_nonzero(events[-2:] == end) == 2:
        end += step if is_number else round(step)
        if step and is_number:
            is_half_tick[:] = first - start < step / 4, True
    is_marker = np.array([limit is None for limit in time_range])
    # A leap year, or a day of 25 hours, is one period though it is longer.
    is_aligned = turns[0] == turns[-1]
    fits = is_aligned or end - start <= clock["length"] + step / 4
    if clock["periodic"] and is_marker.all() and fits:
        start, end = _one_period(events, is_aligned, clock)
        is_marker[:] = is_half_tick[:] = False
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
        is_marker=is_marker,
        is_half_tick=is_half_tick,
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


def _find_step(
    events: Instants, ordered: FloatArray, noise: float, clock: Clock
) -> float:
    ends = np.abs(events[[0, -1]])
    with np.errstate(over="ignore"):
        was_single = clock["kind"] == "number" and np.all(ends == ends.astype("f4"))
    step = 0.0
    if was_single:
        step = rounding_step(ordered, _SINGLE_EPS * ends.max(), clock["length"])
    return step or rounding_step(ordered, noise, clock["length"])


def _past_its_step(position: float, step: float, clock: Clock) -> float:
    """How far into its step a tick lies: a date stamped at noon is the whole day."""
    offset = float(position % step)
    if not 0.02 < offset / step < 0.98:
        return 0
    return offset if clock["kind"] == "number" else round(offset)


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
    below = ordered.searchsorted(edges)
    below[0], below[-1] = 0, len(ordered)
    return (below[1:] - below[:-1]).astype(float)


def cell_of(points: FloatArray, edges: FloatArray) -> Instants:
    """The index of the cell that holds each position, or else is nearest to it."""
    return np.searchsorted(edges[1:-1], points, side="right")


def is_inside(points: FloatArray, clock: Clock) -> Any:
    """Whether positions are in the period, or with no period in the time range."""
    slack = 2 * rounding_error(abs(clock["origin"]) + clock["length"], clock)
    return (points >= 0) & (points <= clock["length"] + slack + 2 * clock["slack"])


def sorted_positions(instants: Instants, clock: Clock) -> FloatArray:
    """The positions of those instants that are inside the range, in order."""
    points = positions(instants, clock)
    return np.sort(points[is_inside(points, clock)])
