"""Check the arguments that can only be judged together, or against the data."""

import warnings
from typing import Any

from skconf._typing import BoolArray
from skconf._validation import refuse
from skconf.exceptions import ApproximationWarning
from skconf.intensity._clock import (
    Clock,
    Instants,
    as_user_instants,
    as_user_lengths,
    read_length,
)
from skconf.intensity._kernel import LEAST_BANDWIDTH, cross_validated_bandwidth
from skconf.intensity._record import Record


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
