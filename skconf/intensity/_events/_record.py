"""The events folded into one period, and the stretches of time that were watched."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from skconf._recording import Tally, find_step, tally
from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.intensity._events._calendar import find_jumps
from skconf.intensity._events._clock import (
    SHORTEST_TIME,
    Clock,
    Events,
    Instants,
    Watch,
    fold,
    readings,
    rounding_error,
)

# Fewer distinct values than this are no evidence of a grid.
MIN_TICKS = 5
# With fewer ties than this, a tick holds too few events to tilt a cell.
_MIN_TIED_SHARE = 0.1
# How far, in steps, float32 or a short decimal may leave a value from its tick.
_TOLERANCE = 0.01
_MOST_SORTED = 2**17


class Record(NamedTuple):
    clock: Clock
    # For each row: its period, its position there, and its number of events.
    turns: Instants
    positions: FloatArray
    counts: IntArray
    # The rows of the first and the last event.
    ends: IntArray
    start: Any
    end: Any
    # Rows (first reading, last reading), watched with no reset of the clock between.
    stretches: Instants
    # The same for the gaps between `start` and `end`.
    gaps: Instants
    # The whole time watched.
    duration: float
    # Whether the first and the last event stand in for an end of the time range.
    is_marker: BoolArray
    # Whether their ticks gathered for half a step, if rounding was to the nearest.
    is_half_tick: BoolArray
    # The step that the events were rounded down to, or 0.
    step: float
    # Whether the events are whole numbers in steps of 1, such as months.
    is_numbered: bool


def make_record(
    events: Events, clock: Clock, watch: Watch, step: float | None
) -> Record:
    """Fold the events. None stands for an end, or a step, to be read from them."""
    times, is_number = events.times, clock["kind"] == "number"
    ends = np.array([times.argmin(), times.argmax()])
    first, last = times[ends].tolist()
    start = first if watch.start is None else watch.start
    end = last if watch.end is None else watch.end
    is_marker = np.array([watch.start is None, watch.end is None])
    clock = clock.copy()
    clock["slack"] = 0.0
    if not clock["periodic"]:
        clock["origin"], clock["length"] = start, end - start
    turns, points = fold(times, clock)
    noise = 2 * rounding_error(max(abs(first), abs(last)), clock)
    is_whole = is_number and bool(np.all(times == np.rint(times)))
    if step is None:
        step = _find_step(points, events.counts, noise, clock["length"], is_whole)
        if step and clock["periodic"] and is_marker.all():
            start -= _past_its_step(points[ends[0]], step, clock)
            end -= _past_its_step(points[ends[1]], step, clock)
    is_numbered = is_whole and abs(step - 1) < _TOLERANCE
    if step and is_number and (slack := _tick_error(points, step, noise)):
        clock["slack"] = slack
        turns, points = fold(times, clock)

    # Events rounded down to the last tick of a stretch took a whole step to gather.
    tick = step if is_number else round(step)
    gaps = np.empty((0, 2), times.dtype) if watch.gaps is None else watch.gaps.copy()
    gaps[:, 0] += tick * (_events_at(gaps[:, 0], events) > 1)
    gaps = gaps[gaps[:, 0] < gaps[:, 1]]
    is_half_tick = np.zeros(2, dtype=bool)
    if watch.end is None or _events_at(np.array([end]), events) > 1:
        end += tick
        if step and is_number and not is_numbered:
            is_half_tick[:] = first - start < step / 4, True
    # A leap year, or a day of 25 hours, is one period though it is longer.
    is_aligned = turns[ends[0]] == turns[ends[1]]
    fits = is_aligned or end - start <= clock["length"] + step / 4
    if clock["periodic"] and is_marker.all() and fits:
        start, end = _one_period(times[ends], is_aligned, clock)
        is_marker[:] = is_half_tick[:] = False
    _check_length(end - start, clock)
    if not clock["periodic"]:
        clock["length"] = end - start
    watched = np.r_[start, np.clip(gaps, start, end).ravel(), end].reshape(-1, 2)
    return Record(
        clock=clock,
        turns=turns,
        positions=points,
        counts=events.counts,
        ends=ends,
        start=start,
        end=end,
        stretches=_as_readings(watched, clock),
        gaps=readings(watched.ravel(), clock)[1:-1].reshape(-1, 2),
        duration=float(np.diff(watched).sum()),
        is_marker=is_marker,
        is_half_tick=is_half_tick,
        step=step,
        is_numbered=is_numbered,
    )


def _events_at(instants: Instants, events: Events) -> Any:
    """The number of events at each of a few sorted instants."""
    rows = np.flatnonzero(np.isin(events.times, instants))
    places = np.searchsorted(instants, events.times[rows])
    return np.bincount(places, events.counts[rows], len(instants))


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
    points: FloatArray, counts: IntArray, noise: float, length: float, is_whole: bool
) -> float:
    """The step of an even grid that holds the positions, or 0."""
    if len(points) > _MOST_SORTED:
        # A slice from the middle shows the grid as well as the whole does.
        probes = np.unique(points[:: len(points) // 2048])
        if len(probes) > 16 * MIN_TICKS:
            low, high = probes[len(probes) * np.array([15, 17]) // 32]
            rows = np.flatnonzero((low <= points) & (points <= high))
            points, counts = points[rows], counts[rows]
    found, n = tally(points, counts), counts.sum()
    firsts = np.flatnonzero(np.diff(found.values, prepend=-np.inf) > noise)
    if len(firsts) > (1 - _MIN_TIED_SHARE) * n:
        return 0.0
    if len(firsts) < MIN_TICKS:
        return float(is_whole and len(firsts) > 1 and length % 1 == 0)
    ticks = Tally(found.values[firsts], np.add.reduceat(found.counts, firsts))
    common = ticks.values[ticks.counts >= ticks.counts.mean() / 2]
    common = common if len(common) >= MIN_TICKS else ticks.values
    # A sample can lie on a grid with too few neighbours for that to be plain.
    guesses = [(v, np.diff(v).min()) for v in (common, ticks.values)]
    for values, step in [(common, find_step(ticks) or guesses[0][1]), *guesses]:
        # Cells are cut at multiples of the step, so it must hold from end to end.
        step = np.ptp(values) / np.rint(np.diff(values) / step).sum()
        if abs(length / step - round(length / step)) < _TOLERANCE:
            step = length / round(length / step)
        steps = (ticks.values - common[0]) / step
        if ticks.counts[np.abs(steps - np.rint(steps)) < _TOLERANCE].sum() >= 0.9 * n:
            return float(step)
    return 0.0


def _tick_error(points: FloatArray, step: float, noise: float) -> float:
    """How far the positions are from the multiples of `step` that they stand for."""
    errors = np.abs(points - np.rint(points / step) * step)
    errors = errors[errors < _TOLERANCE * step]
    if 2 * len(errors) < len(points) or errors.max() <= noise:
        return 0.0
    # An edge within a millionth of a step of its tick is left where it is.
    return float(errors.max() + 2e-6 * step)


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


def _as_readings(stretches: Instants, clock: Clock) -> Instants:
    if clock["calendar"] is not None:
        start, end = stretches[0, 0], stretches[-1, 1]
        jumps = find_jumps(partial(readings, clock=clock), start, end - 1)
        stretches = intersect(stretches, np.r_[start, jumps.repeat(2), end])
    first = readings(stretches[:, 0], clock)
    return np.column_stack([first, first + np.diff(stretches)[:, 0]])


def intersect(stretches: Instants, bounds: Instants) -> Instants:
    """The parts of `stretches` within sorted `bounds`: a start, an end, a start, ..."""
    starts, ends = bounds[::2], bounds[1::2]
    first = np.searchsorted(ends, stretches[:, 0], side="right")
    sizes = np.maximum(np.searchsorted(starts, stretches[:, 1]) - first, 0)
    within = np.arange(sizes.sum()) + np.repeat(first + sizes - np.cumsum(sizes), sizes)
    pieces = np.repeat(stretches, sizes, axis=0)
    return np.clip(pieces, starts[within, np.newaxis], ends[within, np.newaxis])
