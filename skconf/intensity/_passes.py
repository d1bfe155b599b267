"""Count each cell only over the passes in which it was watched from end to end.

The rate varies within a cell, so part of a pass is no fair share of it: a Monday that
is watched from opening time has all of its events, but only part of its hours.
"""

from typing import NamedTuple

import numpy as np

from skconf._typing import BoolArray, FloatArray
from skconf.intensity._record import Record, cell_of, exposure, tally

# A pass that lacks less of the cell than this is whole, as a day is by 23:59.
_NEGLIGIBLE = 1e-3


class Passes(NamedTuple):
    counts: FloatArray
    # Less the events that mark the range, which are there by construction.
    rivals: FloatArray
    watched: FloatArray
    # The share of `watched` that is lost if numbers were rounded to the nearest tick.
    doubtful: FloatArray


def whole_passes(record: Record, edges: FloatArray) -> Passes:
    is_cut, stretches = np.zeros(len(record.positions), dtype=bool), record.stretches
    if record.clock["periodic"]:
        is_cut, stretches = _cut_ends(record, edges)

    def count(points: FloatArray) -> FloatArray:
        return tally(np.sort(points), edges)

    counts = tally(record.sorted_positions, edges) - count(record.positions[is_cut])
    watched = exposure(record._replace(stretches=stretches), edges)
    ends, stays = record.positions[[0, -1]], ~is_cut[[0, -1]]
    rivals = np.maximum(counts - count(ends[record.is_marker & stays]), 0)
    halves = count(ends[record.is_half_tick & stays])
    lost = halves * record.step / 2 / (record.end - record.start)
    doubtful = lost / np.where(watched > 0, watched, np.inf)
    return Passes(counts, rivals, watched, np.minimum(doubtful, 1 - 1e-12))


def _cut_ends(record: Record, edges: FloatArray) -> tuple[BoolArray, FloatArray]:
    """The events in the broken passes at the two ends, and the stretches without."""
    length = record.clock["length"]
    low, high = record.stretches.min(), record.stretches.max()
    (first_turn, last_turn), (start, end) = np.divmod([low, high], length)
    first, last = cell_of(np.array([start, end]), edges)
    slack = _NEGLIGIBLE * np.diff(edges)
    new_start, new_end = edges[first + 1], edges[last]
    cuts_start = start - edges[first] > slack[first]
    if first == last and last_turn > first_turn and end >= start - slack[last]:
        # The two broken passes make up a whole one, and only their overlap must go.
        cuts_start, new_end = False, start
        cuts_end = end - start > slack[last]
    else:
        cuts_end = edges[last + 1] - end > slack[last] and end > new_end

    is_cut = np.zeros(len(record.positions), dtype=bool)
    if cuts_start:
        low = first_turn * length + new_start
        is_cut |= (record.turns <= first_turn) & (record.positions < new_start)
    if cuts_end:
        high = last_turn * length + new_end
        is_cut |= (record.turns >= last_turn) & (record.positions >= new_end)
    return is_cut, np.clip(record.stretches, low, max(low, high))
