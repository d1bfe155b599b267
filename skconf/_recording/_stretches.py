"""The stretches of time that a dated record covers.

Times are floats or int64 in any one unit, and every answer keeps their type.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Times = NDArray[Any]

# How many gaps on one side of a gap tell how the record was sampled there.
_NEIGHBOURS = 16
# The longest gap that is no outage, in sampling intervals. On a schedule it is the
# midpoint to one missed reading; times at random pass it once in a million gaps.
_LONGEST_ON_SCHEDULE, _LONGEST_AT_RANDOM = 1.5, 20.0
_GAPS_AT_ONCE = 2**16


def merge_stretches(pairs: Any) -> Times:
    """The union of rows (start, end), as sorted rows that neither meet nor overlap."""
    rows = np.asarray(pairs).reshape(-1, 2)
    rows = rows[rows[:, 1] > rows[:, 0]]
    if len(rows) == 0:
        return rows
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    reach = np.maximum.accumulate(rows[:, 1])
    is_break = rows[1:, 0] > reach[:-1]
    return np.column_stack(
        [rows[np.append(True, is_break), 0], reach[np.append(is_break, True)]]
    )


def covered_stretches(times: Times) -> Times:
    """The rows (start, end) that readings at `times` cover, in any order or repeated.

    A reading covers the time up to the next, unless that gap is too long for the
    sampling both before and after it. Such a gap is an outage, and the reading then
    covers one sampling interval, as the last one does. One time alone covers nothing.
    """
    times = np.unique(times)
    gaps = np.diff(times)
    if len(gaps) == 0:
        return np.empty((0, 2), dtype=times.dtype)
    suspects = np.flatnonzero(gaps > _LONGEST_ON_SCHEDULE * gaps.min())
    lasts, ends = [], []
    for some in np.array_split(suspects, len(suspects) // _GAPS_AT_ONCE + 1):
        interval, longest_before = _sampling(gaps, some - _NEIGHBOURS)
        longest_after = _sampling(gaps, some + 1)[1]
        is_outage = gaps[some] > np.maximum(longest_before, longest_after)
        lasts.append(some[is_outage])
        ends.append((times[some] + interval)[is_outage])
    ends.append(times[-1] + _sampling(gaps, np.array([len(gaps)]))[0])
    starts = times[np.concatenate([[0], np.concatenate(lasts) + 1])]
    return np.column_stack([starts, np.concatenate(ends)])


def time_within(stretches: Times, edges: Times) -> Times:
    """How much of sorted, disjoint `stretches` lies between each pair of `edges`."""
    edges = np.asarray(edges)
    if len(stretches) == 0:
        return np.zeros_like(edges[1:])
    starts, lengths = stretches[:, 0], stretches[:, 1] - stretches[:, 0]
    earlier = np.concatenate([[0], np.cumsum(lengths[:-1])])
    own = np.maximum(np.searchsorted(starts, edges, side="right") - 1, 0)
    # Apart, so that a cell inside one stretch loses no precision to the earlier ones.
    return np.diff(earlier[own]) + np.diff(
        np.clip(edges - starts[own], 0, lengths[own])
    )


def _sampling(gaps: Times, firsts: Times) -> tuple[Times, Times]:
    """The sampling interval, and the longest usual gap, from each of `firsts` on.

    The interval is the median gap. Readings keep a schedule where most gaps are near
    it, give or take the lengths of months and a clock's jitter.
    """
    size = min(_NEIGHBOURS, len(gaps))
    windows = np.lib.stride_tricks.sliding_window_view(gaps, size)
    near = np.sort(windows[np.clip(firsts, 0, len(gaps) - size)], axis=1)
    interval = near[:, (size - 1) // 2]
    is_usual = np.abs(near / interval[:, np.newaxis] - 1) < 0.2
    on_schedule = is_usual.mean(axis=1) > 0.5
    longest = np.where(on_schedule, _LONGEST_ON_SCHEDULE, _LONGEST_AT_RANDOM)
    return interval, longest * interval
