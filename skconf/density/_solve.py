"""Choose between the closed form and the linear programs."""

from typing import Literal, NamedTuple

import numpy as np

from skconf._typing import IntArray
from skconf.density import _closed_form, _programs
from skconf.density._closed_form import TurningKnots
from skconf.density._problem import Intervals, KnotBounds, Problem

# Limits on the work: patterns of turns x knots x (intervals + knots).
MAX_PROGRAM_WORK = 10**8
_MAX_UNASKED_PROGRAM_WORK = 10**6
_MAX_CLOSED_FORM_WORK = 4 * 10**8

Method = Literal["running", "blocks", "programs"]


class Solution(NamedTuple):
    problem: Problem
    intervals: Intervals
    bounds: KnotBounds
    turning: TurningKnots


def solve(
    problem: Problem, intervals: Intervals, *, solver: str, is_spacings: bool
) -> Solution | None:
    """Bounds at the knots; None if the confidence set is empty."""
    running = _closed_form.running_bounds(problem, intervals)
    if running is None:
        return None
    outer, turning = running
    method = _choose(problem, turning, solver, is_spacings)
    bounds: KnotBounds | None = outer
    if method == "blocks":
        bounds = _closed_form.block_bounds(intervals, _patterns(problem, turning))
    elif method == "programs":
        patterns = _patterns(problem, turning)
        bounds = _programs.program_bounds(problem, intervals, patterns, outer)
    return None if bounds is None else Solution(problem, intervals, bounds, turning)


def is_feasible(
    problem: Problem, intervals: Intervals, *, solver: str, is_spacings: bool
) -> bool:
    """Whether `solve` would find bounds, at less cost."""
    running = _closed_form.running_bounds(problem, intervals)
    if running is None:
        return False
    turning = running[1]
    method = _choose(problem, turning, solver, is_spacings)
    if method == "running":
        return True
    patterns = _patterns(problem, turning)
    if method == "programs":
        return _programs.is_feasible(problem, intervals, patterns)
    batches = np.array_split(patterns, -(-len(patterns) // 16))
    return any(_closed_form.block_bounds(intervals, batch) for batch in batches)


def _patterns(problem: Problem, turning: TurningKnots) -> IntArray:
    if problem.is_flat:
        turning = TurningKnots(turning.earliest, turning.earliest)
    return _closed_form.list_patterns(turning, problem.n_knots)


def _choose(
    problem: Problem, turning: TurningKnots, solver: str, is_spacings: bool
) -> Method:
    if solver == "auto" and not is_spacings:
        return "running"
    n_patterns = 1 if problem.is_flat else _closed_form.count_patterns(turning)
    work = n_patterns * problem.n_knots * (len(problem.start) + problem.n_knots)
    if solver == "lp":
        if work > MAX_PROGRAM_WORK:
            raise ValueError(
                f"solver='lp' needs up to {2 * n_patterns * problem.n_knots:,.0f} "
                f"programs over {len(problem.start):,} intervals, which is "
                f"{work / MAX_PROGRAM_WORK:,.1f} times its limit. Use solver='auto', "
                "or the spacings region with a larger bandwidth."
            )
        return "programs"
    # A known mode or flat top couples the two sides, which the closed form cannot.
    if problem.has_mode_knots or problem.is_flat:
        return "programs" if work <= _MAX_UNASKED_PROGRAM_WORK else "running"
    return "blocks" if work <= _MAX_CLOSED_FORM_WORK else "running"
