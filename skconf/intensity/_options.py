"""Check the arguments that can only be judged together, or against the data."""

import warnings
from typing import Any

import numpy as np

from skconf._typing import BoolArray, FloatArray
from skconf._validation import refuse
from skconf.exceptions import ApproximationWarning
from skconf.intensity._calendar import WEEK
from skconf.intensity._clock import (
    Clock,
    Instants,
    as_user_instants,
    as_user_lengths,
    read_length,
)
from skconf.intensity._kernel import LEAST_BANDWIDTH, cross_validated_bandwidth
from skconf.intensity._record import Record, tally
from skconf.intensity._ticks import MIN_TICKS


def choose_calibration(calibration: str, method: str) -> str:
    if calibration == "auto":
        return "exact" if method == "partition" else "simulated"
    if calibration == "exact" and method == "kernel":
        raise ValueError(
            "calibration='exact' exists only for method='partition'. Use that, or "
            "calibration='simulated' with the kernel."
        )
    return calibration


def read_step(resolution: Any, clock: Clock) -> float | None:
    """The rounding step in the unit of instants, or None if it is to be found."""
    if isinstance(resolution, str) and resolution == "auto":
        return None
    step = read_length(resolution, clock, "resolution", allow_zero=True)
    if clock["periodic"] and step > clock["length"]:
        raise ValueError(
            f"resolution={resolution!r} is longer than the period. Pass the step "
            "that the times were rounded to, or a longer period."
        )
    return step


def choose_bandwidth(bandwidth: Any, record: Record, is_needed: bool) -> float | None:
    """The bandwidth as a share of the period, or None unless it is needed."""
    if isinstance(bandwidth, str) and bandwidth == "cv":
        return cross_validated_bandwidth(record) if is_needed else None
    clock = record.clock
    share = read_length(bandwidth, clock, "bandwidth") / clock["length"]
    if not LEAST_BANDWIDTH <= share <= 1:
        problem = "longer than" if share > 1 else f"under {LEAST_BANDWIDTH:g} of"
        raise ValueError(
            f"bandwidth={bandwidth!r} is {problem} the "
            f"{'period' if clock['periodic'] else 'time range'} "
            f"({as_user_lengths([clock['length']], clock)[0]}). Pass a "
            f"{'shorter' if share > 1 else 'longer'} one, or 'cv'."
        )
    return share if is_needed else None


def warn_if_cells_merged(n_cells: int, n_bins: int, record: Record) -> None:
    if n_cells < n_bins:
        step = as_user_lengths([record.step or 1], record.clock)[0]
        warnings.warn(
            f"The times come in steps of {step}, so they fill {n_cells} cells, not "
            f"n_bins={n_bins}. Ask for fewer cells, or pass resolution=0 if the "
            "times are exact.",
            ApproximationWarning,
            stacklevel=3,
        )


def warn_if_bare_dates(record: Record) -> None:
    if (
        record.clock["calendar"] == "day"
        and record.sorted_positions[-1] == 0
        and record.turns[0] != record.turns[-1]
    ):
        warnings.warn(
            "Every event is at midnight, so X seems to hold dates with no time of "
            "day. Use period='week' or 'year', or pass resolution=0 if the times "
            "are exact.",
            ApproximationWarning,
            stacklevel=3,
        )


def warn_if_part_of_a_period(
    events: Instants, time_range: tuple[Any, Any], record: Record
) -> None:
    """Warn where a week or year is taken as watched, but the events span little."""
    clock = record.clock
    if clock["kind"] != "datetime" or not clock["periodic"] or clock["length"] < WEEK:
        return
    share = (events[-1] - events[0] + record.step) / clock["length"]
    # Evenly spread events would hardly ever huddle like this.
    is_huddled = share < 0.75 and len(events) * share ** (len(events) - 1) < 1e-5
    if is_huddled and time_range == (None, None):
        warnings.warn(
            f"The events span {share:.0%} of one period. The rest is taken as watched "
            "and empty, and may be ruled out. Pass time_range=(start, end) to say "
            "when events were being recorded.",
            ApproximationWarning,
            stacklevel=3,
        )


def warn_if_heaped(events: Instants, record: Record, edges: FloatArray) -> None:
    """Warn of large ties that the step does not explain, as monthly stamps are."""
    is_new = events[1:] != events[:-1]
    per_tick = len(events) / (np.count_nonzero(is_new) + 1)
    # One tick more or less must outweigh the noise in a cell's count.
    if per_tick < max(np.sqrt(len(events) / (len(edges) - 1)), 4):
        return
    ticks = np.unique(record.sorted_positions)
    if len(ticks) < 2 * MIN_TICKS or np.all(tally(ticks, edges) == 1):
        return
    least_gap = np.diff(events)[is_new].min()
    if least_gap > 1.5 * record.step:
        gap = as_user_lengths([least_gap], record.clock)[0]
        warnings.warn(
            f"The events are heaped on times at least {gap} apart, and a cell that "
            "holds one heap more can pass for a peak. Number the heaps 0, 1, 2, ... "
            "and fit those numbers, or pass resolution=0 if the times are exact.",
            ApproximationWarning,
            stacklevel=3,
        )


def is_outside(instants: Instants, time_range: tuple[Any, Any]) -> BoolArray:
    start, end = time_range
    early = instants < (instants.min() if start is None else start)
    return early | (instants > (instants.max() if end is None else end))


def refuse_outside(
    instants: Instants, time_range: tuple[Any, Any], clock: Clock
) -> None:
    refuse(
        is_outside(instants, time_range),
        as_user_instants(instants, clock),
        "X",
        "outside time_range",
        "Widen time_range, or drop those events.",
    )
