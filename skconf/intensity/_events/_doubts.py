"""Signs that the times were recorded otherwise than the fit takes them to be.

Each function returns the text of a warning, or nothing.
"""

import math

import numpy as np
from scipy import special

from skconf._typing import FloatArray
from skconf.intensity._events._calendar import DAY, WEEK, wall_time
from skconf.intensity._events._clock import (
    Events,
    Instants,
    Watch,
    as_user_instants,
    as_user_lengths,
)
from skconf.intensity._events._record import MIN_TICKS, Record
from skconf.intensity._events._tabulate import cell_of
from skconf.intensity._table import Table

_IF_EXACT = "or pass resolution=0 if the times are exact."


def merged_cells(record: Record, n_cells: int, n_bins: int) -> str:
    if n_cells >= n_bins:
        return ""
    step = as_user_lengths([record.step or 1], record.clock)[0]
    return (
        f"The times come in steps of {step}, so they fill {n_cells} cells, not "
        f"n_bins={n_bins}. Ask for fewer cells, {_IF_EXACT}"
    )


def bare_dates(record: Record) -> str:
    is_daily = record.clock["calendar"] == "day"
    if not is_daily or record.positions.any() or not np.ptp(record.turns):
        return ""
    return (
        "Every event is at midnight, so X seems to hold dates with no time of day. "
        f"Use period='week' or 'year', {_IF_EXACT}"
    )


def uneven_heaps(
    events: Events, record: Record, edges: FloatArray, table: Table, is_kernel: bool
) -> str:
    """Large ties that the step does not explain, as monthly stamps are."""
    # One tick more or less must outweigh the noise in a cell's count.
    n = events.counts.sum()
    most_times = n / max(math.sqrt(n / (len(edges) - 1)), 4)
    if np.count_nonzero(table.counts) > most_times:
        return ""
    if len(times := np.unique(events.times)) > most_times:
        return ""
    ticks = np.unique(record.positions)
    per_cell = np.bincount(cell_of(ticks, edges), minlength=len(edges) - 1)
    has_own_cells = not is_kernel and np.all(per_cell == 1)
    if has_own_cells or len(ticks) < 2 or len(times) < 2 * MIN_TICKS:
        return ""
    if (least_gap := np.diff(times).min()) <= 1.5 * record.step:
        return ""
    return (
        "The events are heaped on times at least "
        f"{as_user_lengths([least_gap], record.clock)[0]} apart, so a heap can pass "
        "for a peak. Pass the step that they were rounded to as resolution, or number "
        f"the heaps 0, 1, 2, ... and fit those numbers, {_IF_EXACT}"
    )


def part_of_a_period(events: Events, record: Record) -> str:
    """A week or year is taken as watched, but the events span little of it."""
    clock, n = record.clock, events.counts.sum()
    if clock["kind"] != "datetime" or not clock["periodic"] or clock["length"] < WEEK:
        return ""
    share = (np.ptp(events.times) + record.step) / clock["length"]
    # Evenly spread events would hardly ever huddle like this.
    if share >= 0.75 or n * share ** (n - 1) >= 1e-5:
        return ""
    return (
        f"The events span {share:.0%} of one period. The rest is taken as watched and "
        "empty, and may be ruled out. Pass time_range=(start, end) to say when events "
        "were being recorded."
    )


def silence(events: Events, record: Record, watch: Watch) -> str:
    """Days, or else periods, that are empty too long for the counts of the others."""
    clock = record.clock
    is_daily = clock["kind"] == "datetime" and not (
        clock["periodic"] and clock["length"] < DAY
    )
    if not is_daily and not clock["periodic"]:
        return ""

    def unit_of(instants: Instants) -> Instants:
        if is_daily:
            return wall_time(instants, clock["zone"]) // DAY
        return np.floor((instants - clock["origin"]) / clock["length"] + 1e-9)

    own = unit_of(events.times) if is_daily else record.turns.astype(np.int64)
    # Counting beats sorting, unless nearly all units are empty.
    if np.ptp(own) < len(own):
        totals = np.bincount(own - own.min(), events.counts)
        seen, counts = np.flatnonzero(totals) + own.min(), totals[totals > 0]
    else:
        seen, places = np.unique(own, return_inverse=True)
        counts = np.bincount(places, events.counts)
    # The units that a stated range starts and ends in may be watched only in part.
    start, end = unit_of(np.array([record.start, record.end]))
    units = np.r_[
        seen[0] if watch.start is None else start,
        seen,
        seen[-1] if watch.end is None else end,
    ]
    if is_daily and units[-1] - units[0] >= 14:
        # Skip the days of the week that never have an event.
        is_open = np.bincount(units[1:-1] % 7, minlength=7) > 0
        units = units // 7 * is_open.sum() + np.cumsum(is_open)[units % 7]
    runs = np.maximum(np.diff(units) - 1, 0)
    n_units = len(counts) + runs.sum()

    # Events in bursts leave a unit empty with chance at most exp(-mean^2 / variance).
    def surprise(n: float) -> float:
        mean = counts.sum() / n
        return mean**2 / max(np.sum(counts**2) / n - mean**2, mean)

    is_odd = runs * surprise(n_units) > math.log(n_units * 1e8)
    # Where most units are full and alike, even scattered empty ones stand out.
    if 0 < runs.sum() < len(counts) and (usual := surprise(len(counts))) > 6:
        chance = special.gammainc(runs.sum(), n_units * math.exp(-usual))
        is_odd |= (runs > 0) & (chance < 1e-4)
    if not is_odd.any():
        return ""
    longest = np.argmax(runs)
    last = events.times[own == seen[longest - 1]].max() if longest else record.start
    since = as_user_instants([last], clock)[0]
    return (
        f"X has no events in {runs[is_odd].sum():,.0f} whole "
        f"{'days' if is_daily else 'periods'}, which the rest of the record makes "
        f"unlikely; the longest run is after {since}. They count as watched and quiet. "
        "If they are missing, list the stretches that were watched: "
        "time_range=[(start, end), ...]. If they were quiet, list the one stretch."
    )
