"""Choose between the closed form and the linear programs."""

from typing import Literal, NamedTuple

import numpy as np

from skconf._typing import IntArray
from skconf.density import _closed_form, _programs
from skconf.density._closed_form import TurningKnots
from skconf.density._problem import Intervals, KnotBounds, Problem

# Limits on the work: patterns of turns x knots x (intervals + knots).
MAX_PROGRAM_WORK = 10**8
_MAX_UNASKED_PROGRAM_WORK = 3 * 10**6
_MAX_CLOSED_FORM_WORK = 4 * 10**8
# Setting up a pattern's program takes about as long as solving it this many times.
_SET_UP_COST = 25

Method = Literal["running", "blocks", "split blocks", "programs"]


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
    elif method == "split blocks":
        patterns = _patterns(problem, turning)
        bounds = _split_block_bounds(problem, intervals, patterns, outer)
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
    splitting = np.isin(patterns[:, 1], problem.added_knots)
    whole = patterns[~splitting]
    batches = (whole[start : start + 16] for start in range(0, len(whole), 16))
    return any(
        _whole_block_bounds(problem, intervals, batch) for batch in batches
    ) or _programs.is_feasible(problem, intervals, patterns[splitting])


def _whole_block_bounds(
    problem: Problem, intervals: Intervals, patterns: IntArray
) -> KnotBounds | None:
    """The closed form at the order statistics, for patterns that turn only there."""
    added = problem.added_knots
    blocks = (column[: problem.n_knots - len(added) - 1] for column in intervals)
    renumbered = patterns - np.searchsorted(added, patterns)
    return _closed_form.block_bounds(Intervals._make(blocks), renumbered)


def _split_block_bounds(
    problem: Problem, intervals: Intervals, patterns: IntArray, outer: KnotBounds
) -> KnotBounds | None:
    """The closed form, with programs for a mode or a bound at an added knot."""
    splitting = np.isin(patterns[:, 1], problem.added_knots)
    whole = _whole_block_bounds(problem, intervals, patterns[~splitting])
    if whole is None:
        return _programs.program_bounds(problem, intervals, patterns[splitting], outer)
    kept = np.delete(np.arange(problem.n_knots), problem.added_knots)
    reached = np.full((2, problem.n_knots), [[np.inf], [-np.inf]])
    target = np.array(outer)
    reached[:, kept] = target[:, kept] = whole
    inner = _programs.program_bounds(
        problem, intervals, patterns[splitting], outer, KnotBounds(*reached)
    )
    return _programs.program_bounds(
        problem, intervals, patterns[~splitting], KnotBounds(*target), inner
    )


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
    size = len(problem.start) + problem.n_knots
    work = n_patterns * problem.n_knots * size
    if solver == "lp":
        if work > MAX_PROGRAM_WORK:
            raise ValueError(
                f"solver='lp' needs up to {2 * n_patterns * problem.n_knots:,.0f} "
                f"programs over {len(problem.start):,} intervals, which is "
                f"{work / MAX_PROGRAM_WORK:,.1f} times its limit. Use solver='auto', "
                "or the spacings region with a larger bandwidth."
            )
        return "programs"
    # A mode inside a block, or a flat top, couples the two sides, which the closed
    # form cannot.
    if problem.is_flat:
        return "programs" if work <= _MAX_UNASKED_PROGRAM_WORK else "running"
    if problem.added_knots:
        # Only the patterns that turn at an added knot need programs at every knot.
        n_programs = min(len(problem.added_knots), n_patterns) * problem.n_knots
        work = (n_programs + _SET_UP_COST * n_patterns) * size
        return "split blocks" if work <= _MAX_UNASKED_PROGRAM_WORK else "running"
    return "blocks" if work <= _MAX_CLOSED_FORM_WORK else "running"
