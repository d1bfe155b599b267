"""From bounds at the knots to bounds at every x (section 5), and on the modes.

The envelope of f / w is a step function. Its `breaks` cut the line into pieces, open
stretches and single points in turn, so m breaks have 2m + 1 values.
"""

from typing import Any, TypedDict

import numpy as np

from skconf._typing import FloatArray, IntArray
from skconf.density._closed_form import mirror, sweep_left
from skconf.density._problem import Intervals
from skconf.density._solve import Solution
from skconf.density._weights import Weight


class Envelope(TypedDict):
    breaks: FloatArray
    lower: FloatArray
    upper: FloatArray
    # Beyond each of these two places the density only falls, and has at most this mass.
    tail_starts: tuple[float, float]
    tail_masses: tuple[float, float]


def build_envelope(solutions: list[Solution]) -> tuple[Envelope, FloatArray]:
    """The envelope that holds every solution's, and intervals that hold the modes."""
    problems = [solution.problem for solution in solutions]
    assumptions = problems[0].assumptions
    reaches = np.array([_mode_reach(solution) for solution in solutions])
    reach = reaches[:, 0].min(), reaches[:, 1].max()
    places = [places for p in problems for places in (p.early, p.late)]
    breaks = np.unique(np.concatenate([*places, reach]))
    edges = np.r_[-np.inf, np.repeat(breaks, 2), np.inf]
    left, right = edges[:-1], edges[1:]

    steps = np.array([_steps(solution, left, right) for solution in solutions])
    # The bounds can meet at the truth, so rounding error must not decide.
    lower = steps[:, 0].min(axis=0) * (1 - 1e-11)
    upper = steps[:, 1].max(axis=0) * (1 + 1e-11)
    first, last = assumptions.support
    outside = (left < (reach[0] if assumptions.decreasing else first)) | (right > last)
    lower[outside] = upper[outside] = 0

    if assumptions.decreasing or assumptions.flat_top:
        modes = np.array([reach])
    else:
        is_open = np.isinf(upper) & (reach[0] <= left) & (right <= reach[1])
        changes = np.flatnonzero(np.diff(is_open, prepend=False, append=False))
        modes = edges[changes].reshape(-1, 2) if len(changes) else np.array([reach])

    tail_starts = (
        min(modes[0, 0], *(p.early[1] for p in problems)),
        max(modes[-1, 1], *(p.late[-2] for p in problems)),
    )
    tail_masses = np.max([_tail_masses(solution) for solution in solutions], axis=0)
    envelope = Envelope(
        breaks=breaks,
        lower=lower,
        upper=upper,
        tail_starts=(float(tail_starts[0]), float(tail_starts[1])),
        tail_masses=(float(tail_masses[0]), float(tail_masses[1])),
    )
    return envelope, modes


def evaluate_envelope(
    envelope: Envelope, weight: Weight, x: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The bounds on f itself."""
    breaks = envelope["breaks"]
    piece = np.searchsorted(breaks, x, "left") + np.searchsorted(breaks, x, "right")
    lower, upper = envelope["lower"][piece], envelope["upper"][piece]

    tails = zip((-1, 1), envelope["tail_starts"], envelope["tail_masses"], strict=True)
    for side, start, mass in tails:
        beyond = np.flatnonzero((side * x > side * start) & (upper > 0))
        if len(beyond):
            places = weight.integral(np.r_[start, x[beyond]])
            with np.errstate(divide="ignore", over="ignore"):
                ceiling = mass / np.abs(places[1:] - places[0])
            upper[beyond] = np.fmin(upper[beyond], ceiling)

    # The weight need not be defined outside the support, where the bounds are 0.
    inside = np.flatnonzero(upper > 0)
    factor = weight(x[inside])
    for bound in (lower, upper):
        with np.errstate(invalid="ignore"):
            scaled = bound[inside] * factor
        bound[inside] = np.where(np.isnan(scaled), bound[inside], scaled)
    return lower, upper


def _steps(
    solution: Solution, left: FloatArray, right: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Bounds on each piece, from the knots that surely lie around it.

    A turn inside a cell can be moved to one of its ends, where the bound is then 0
    or infinite. So the extremes over the knots hold in between as well.
    """
    problem, _, bounds, turning = solution
    last_knot = problem.n_knots - 1
    before = np.searchsorted(problem.late, left, side="right") - 1
    after = np.searchsorted(problem.early, right, side="left")
    may_be_outside = before < 0
    before, after = np.clip(np.sort([before, after], axis=0), 0, last_knot)
    lower = _over_ranges(np.minimum, bounds.lower, before, after)
    upper = _over_ranges(np.maximum, bounds.upper, before, after)
    lower[may_be_outside] = 0

    if problem.is_rounded:
        # A ceiling comes from the sure inside of an interval. Where the direction is
        # known, it thus holds from the uphill edge of a knot's rounding cell.
        turns_before = np.searchsorted(turning.latest, before)
        turns_by_then = np.searchsorted(turning.earliest, after, side="right")
        uphill = np.where(
            turns_before % 2 == 1,
            np.searchsorted(problem.early, left, side="right") - 1,
            np.searchsorted(problem.late, right, side="left"),
        )
        is_known = turns_before == turns_by_then
        upper[is_known] = bounds.upper[np.clip(uphill, before, after)[is_known]]
    return lower, upper


def _over_ranges(
    extreme: Any, values: FloatArray, first: IntArray, last: IntArray
) -> FloatArray:
    """The extreme of ``values[first[i] : last[i] + 1]`` for each i."""
    cuts = np.column_stack([first, last + 1]).ravel()
    return extreme.reduceat(np.r_[values, np.nan], cuts)[::2]


def _tail_masses(solution: Solution) -> tuple[float, float]:
    """The most mass before the first inner knot, and after the last."""
    start, end, _, most = solution.intervals[:4]
    return most[start == 0].min(), most[end == solution.problem.n_knots - 1].min()


def _mode_reach(solution: Solution) -> tuple[float, float]:
    """The least and greatest place of a mode: too far out, it would hold too much."""
    problem, intervals = solution.problem, solution.intervals
    assumptions, weight = problem.assumptions, problem.assumptions.weight
    low, high = assumptions.mode
    if assumptions.flat_top or low == high:
        return low, high

    inner = np.arange(1, problem.n_knots - 1)
    cells = problem.widths(inner[:-1], inner[1:])[0]
    from_first = problem.widths(np.full_like(inner, inner[0]), inner)[0]
    room = _room_before(intervals, cells, from_first, assumptions.n_modes)
    low = min(weight.step_back(problem.early[1], room, low), high)
    if assumptions.decreasing:
        return min(low, problem.late[0]), problem.late[0]

    to_last = problem.widths(inner, np.full_like(inner, inner[-1]))[0]
    mirrored = mirror(intervals, problem.n_knots)
    room = _room_before(mirrored, cells[::-1], to_last[::-1], assumptions.n_modes)
    return low, max(-weight.mirrored().step_back(-problem.late[-2], room, -high), low)


def _room_before(
    intervals: Intervals, cells: FloatArray, from_first: FloatArray, n_modes: int
) -> float:
    """How far before the first inner knot a mode can be, as an integral of w.

    `cells` are the least widths between the inner knots, and `from_first` those from
    the first of them. If the data force all the other modes, the density falls from
    this one through those knots, and the floors there apply all the way.
    """
    n_knots = len(from_first) + 2
    turns, limit = (values[1:-1] for values in sweep_left(intervals, n_knots, 0))
    floors = np.where(turns == 2 * n_modes - 2, limit, 0)
    if floors[0] == 0:
        return np.inf
    inner_mass = np.maximum(
        np.r_[0, np.cumsum(floors[1:] * cells)], floors * from_first
    )
    from_start = (intervals.start == 0) & (intervals.end < n_knots - 1)
    left_over = intervals.most[from_start] - inner_mass[intervals.end[from_start] - 1]
    return max(float(left_over.min() / floors[0]), 0.0)
