"""The paper's linear programs (section 4), on OR-Tools' GLOP.

The unknowns are the distribution function and the height at each knot. In a falling
stretch, a cell's mass lies between its width times the heights at its two ends. That
is B1 to B4 with the cell averages eliminated, and it also fits uncertain widths.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from skconf._typing import IntArray
from skconf.density._problem import Intervals, KnotBounds, Problem

# Presolve would throw away the basis that makes each next objective cheap.
_SETTINGS = (
    "use_preprocessing: false primal_feasibility_tolerance: 1e-10 "
    "dual_feasibility_tolerance: 1e-10"
)


def program_bounds(
    problem: Problem,
    intervals: Intervals,
    patterns: IntArray,
    outer: KnotBounds,
    inner: KnotBounds | None = None,
) -> KnotBounds | None:
    """The extreme heights over all patterns of turns; None if none is feasible.

    `outer` is known to hold the answer. A bound that has reached it needs no more
    programs, and it stands in where the solver gives up. `inner` holds heights that
    are known to be reached.
    """
    lower, upper = np.full((2, problem.n_knots), [[np.inf], [-np.inf]])
    if inner is not None:
        lower[:], upper[:] = inner
    for program in _feasible_programs(problem, intervals, patterns):
        too_high = np.flatnonzero(lower > outer.lower * (1 + 1e-12)).tolist()
        too_low = np.flatnonzero(upper < outer.upper * (1 - 1e-12)).tolist()
        if not too_high and not too_low:
            break
        for knot in too_high:
            height = program.extreme_height(knot, maximize=False)
            lower[knot] = min(lower[knot], max(height, outer.lower[knot]))
        for knot in too_low:
            height = program.extreme_height(knot, maximize=True)
            upper[knot] = max(upper[knot], min(height, outer.upper[knot]))
    return KnotBounds(lower, upper) if upper[0] >= 0 else None


def is_feasible(problem: Problem, intervals: Intervals, patterns: IntArray) -> bool:
    return any(_feasible_programs(problem, intervals, patterns))


def _feasible_programs(
    problem: Problem, intervals: Intervals, patterns: IntArray
) -> Iterator["_Program"]:
    programs = (_Program(problem, intervals, row.tolist()) for row in patterns)
    return (program for program in programs if program.is_feasible())


class _Program:
    """The densities in the region that rise and fall as one pattern says."""

    def __init__(
        self, problem: Problem, intervals: Intervals, pattern: list[int]
    ) -> None:
        from ortools.linear_solver import pywraplp

        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString(_SETTINGS)
        self._problem, self._intervals = problem, intervals

        # Units in which a typical cell has mass 1 and width 1.
        n_cells = problem.n_knots - 1
        longest = problem.widths(np.arange(n_cells), np.arange(1, n_cells + 1))[1]
        finite = longest[np.isfinite(longest)]
        self._width_unit = float(np.median(finite)) if len(finite) else 1.0
        self._height_unit = 1 / (n_cells * self._width_unit)

        self._cdf = [solver.NumVar(0, n_cells, "") for _ in range(problem.n_knots)]
        self._cdf[0].SetUb(0)
        self._cdf[-1].SetLb(n_cells)
        for start, end, least, most in zip(
            *(column.tolist() for column in intervals[:4]), strict=True
        ):
            self._mass_row(start, end, n_cells * least, n_cells * most)

        self._heights: list[dict[int, Any]] = []
        self._free_knots = {a for a, b in pairwise(pattern[1:-1]) if a == b}
        if problem.is_flat:
            first, last = problem.mode_knots
            shared = self._new_heights(0, n_cells)
            self._add_stretch(shared, 0, last, rising=True)
            self._add_stretch(shared, first, n_cells, rising=False)
        else:
            for number, (first, last) in enumerate(pairwise(pattern)):
                heights = self._new_heights(first, last)
                self._add_stretch(heights, first, last, rising=number % 2 == 0)

    def is_feasible(self) -> bool:
        return self._solver.Solve() != self._solver.INFEASIBLE

    def extreme_height(self, knot: int, *, maximize: bool) -> float:
        """The optimum at a knot; 0 or infinity where there is none."""
        extremes = [np.inf if maximize else 0.0]
        objective = self._solver.Objective()
        for heights in self._heights:
            if knot in heights and knot not in self._free_knots:
                objective.Clear()
                objective.SetCoefficient(heights[knot], 1)
                objective.SetOptimizationDirection(maximize)
                if self._solver.Solve() == self._solver.OPTIMAL:
                    extremes.append(objective.Value() * self._height_unit)
        return min(extremes) if maximize else max(extremes)

    def _new_heights(self, first: int, last: int) -> dict[int, Any]:
        knots = range(first, last + 1)
        self._heights.append({k: self._solver.NumVar(0, np.inf, "") for k in knots})
        return self._heights[-1]

    def _mass_row(self, start: int, end: int, low: float, high: float) -> Any:
        row = self._solver.Constraint(low, high)
        row.SetCoefficient(self._cdf[end], 1)
        row.SetCoefficient(self._cdf[start], -1)
        return row

    def _add_stretch(
        self, heights: dict[int, Any], first: int, last: int, *, rising: bool
    ) -> None:
        starts, ends = np.arange(first, last), np.arange(first + 1, last + 1)
        if self._problem.is_rounded:
            # Widths of cells no longer add up to those of longer intervals.
            start, end = self._intervals[:2]
            inside = (first <= start) & (end <= last) & (end > start + 1)
            starts, ends = np.r_[starts, start[inside]], np.r_[ends, end[inside]]
        widths = np.array(self._problem.widths(starts, ends)) / self._width_unit
        for start, end, shortest, longest in zip(
            starts.tolist(), ends.tolist(), *widths.tolist(), strict=True
        ):
            foot, peak = heights[start], heights[end]
            if not rising:
                foot, peak = peak, foot
            row = self._mass_row(start, end, 0, np.inf)
            if shortest < np.inf:
                row.SetCoefficient(foot, -shortest)
            else:
                foot.SetUb(0)
            if longest < np.inf:
                self._mass_row(start, end, -np.inf, 0).SetCoefficient(peak, -longest)
            if end == start + 1 and not 0 < shortest == longest < np.inf:
                order = self._solver.Constraint(0, np.inf)
                order.SetCoefficient(peak, 1)
                order.SetCoefficient(foot, -1)
