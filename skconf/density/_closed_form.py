"""Bounds at the knots with no linear program.

An interval confines the density's mean height over it. One sweep from each end finds
the fewest turns that this forces, and the running extrema between them.
"""

import math
from typing import NamedTuple

import numpy as np

from skconf._typing import FloatArray, IntArray
from skconf.density._problem import Intervals, KnotBounds, Problem


class Sweep(NamedTuple):
    """At each knot, the turns forced so far and the limit on the height."""

    turns: IntArray
    limit: FloatArray


class TurningKnots(NamedTuple):
    """The knots between which each mode and antimode lies, from left to right."""

    earliest: IntArray
    latest: IntArray


def sweep_right(intervals: Intervals, n_knots: int, falls_from: int) -> Sweep:
    from skconf.density._kernels import sweep

    start, end, least, most, shortest, longest = intervals
    with np.errstate(divide="ignore", over="ignore"):
        low, high = least / longest, most / shortest
    order = np.argsort(end, kind="stable")
    result = Sweep(np.empty(n_knots, np.int64), np.empty(n_knots))
    sweep(start[order], end[order], low[order], high[order], falls_from, *result)
    return result


def sweep_left(intervals: Intervals, n_knots: int, rises_until: int) -> Sweep:
    falls_from = n_knots - 1 - rises_until
    turns, limit = sweep_right(mirror(intervals, n_knots), n_knots, falls_from)
    return Sweep(turns[::-1], limit[::-1])


def mirror(intervals: Intervals, n_knots: int) -> Intervals:
    last = n_knots - 1
    return intervals._replace(start=last - intervals.end, end=last - intervals.start)


def fewest_modes(intervals: Intervals, n_knots: int) -> int:
    """The fewest modes that the intervals allow, wherever the modes are."""
    return int(sweep_right(intervals, n_knots, n_knots).turns[-1]) // 2 + 1


def running_bounds(
    problem: Problem, intervals: Intervals
) -> tuple[KnotBounds, TurningKnots] | None:
    """Bounds that leave total mass aside; None if the shape is contradicted."""
    if not problem.is_flat:
        return _bounds_for_modes(problem, intervals, problem.mode_knots)
    # A flat top has its mode at both ends at once.
    first, last = problem.mode_knots
    at_first = _bounds_for_modes(problem, intervals, (first, first))
    at_last = _bounds_for_modes(problem, intervals, (last, last))
    if at_first is None or at_last is None:
        return None
    lower = np.maximum(at_first[0].lower, at_last[0].lower)
    upper = np.minimum(at_first[0].upper, at_last[0].upper)
    top = slice(first, last + 1)
    lower[top], upper = lower.max(), np.minimum(upper, upper[top].min())
    if np.any(lower > upper):
        return None
    return KnotBounds(lower, upper), TurningKnots(np.array([first]), np.array([last]))


def _bounds_for_modes(
    problem: Problem, intervals: Intervals, mode_knots: tuple[int, int]
) -> tuple[KnotBounds, TurningKnots] | None:
    first, last = mode_knots
    left = sweep_right(intervals, problem.n_knots, last)
    right = sweep_left(intervals, problem.n_knots, first)
    n_turns = 2 * problem.assumptions.n_modes - 1
    spare = n_turns - left.turns - right.turns
    if spare.min() < 0 or left.turns[first] or right.turns[last]:
        return None

    # A height at a knot that breaks either side's limit costs one more turn.
    rising = np.array([left.turns, right.turns]) % 2 == 0
    limits = np.array([left.limit, right.limit])
    floors, ceilings = np.where(rising, limits, 0), np.where(rising, np.inf, limits)
    cases = [spare == 0, spare == 1]
    lower = np.select(cases, [floors.max(axis=0), floors.min(axis=0)], 0.0)
    upper = np.select(cases, [ceilings.min(axis=0), ceilings.max(axis=0)], np.inf)
    lower[first] = max(lower[first], left.limit[first])
    lower[last] = max(lower[last], right.limit[last])
    if np.any(lower > upper):
        return None

    turn = np.arange(1, n_turns + 1)
    latest = np.searchsorted(left.turns, turn) - 1
    earliest = problem.n_knots - np.searchsorted(right.turns[::-1], turn[::-1])
    return KnotBounds(lower, upper), TurningKnots(earliest, latest)


def count_patterns(turning: TurningKnots) -> float:
    """How many ways there are to place the turns, in order, in their brackets."""
    ways = np.ones(turning.latest[-1] + 1)
    with np.errstate(over="ignore"):
        for earliest, latest in zip(*turning, strict=True):
            ways[:earliest] = ways[latest + 1 :] = 0
            ways = np.cumsum(ways)
    return float(ways[-1]) if math.isfinite(ways[-1]) else math.inf


def list_patterns(turning: TurningKnots, n_knots: int) -> IntArray:
    """Those ways, a row each: knot 0, the turns, and the last knot."""
    patterns = np.zeros((1, 1), np.int64)
    for earliest, latest in zip(*turning, strict=True):
        knots = np.arange(earliest, latest + 1)
        row, column = np.nonzero(patterns[:, -1:] <= knots)
        patterns = np.column_stack([patterns[row], knots[column]])
    return np.column_stack([patterns, np.full(len(patterns), n_knots - 1)])


def block_bounds(intervals: Intervals, patterns: IntArray) -> KnotBounds | None:
    """The linear programs' optima, where the intervals are blocks end to end."""
    from skconf.density._kernels import widen_by_patterns

    n_knots = len(intervals.start) + 1
    bounds = KnotBounds(np.full(n_knots, np.inf), np.full(n_knots, -np.inf))
    widen_by_patterns(patterns, *intervals[2:], *bounds)
    return bounds if bounds.upper[0] >= 0 else None
