"""CP-SAT models of the interval counts that pass the tests, for one number kept.

The three count tests see only ``at_least[c]``, the number of intervals that keep more
than c events. The conditional chi-square and Brown-Zhao statistics are linear in
those numbers and the multinomial one is convex. Real coefficients are rounded in the
lenient direction, so a model with no solution proves that nothing passes.
"""

import contextlib
import math
import time
from concurrent import futures
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from skconf._typing import IntArray
from skconf.decluster._corridor import Corridor, most_within
from skconf.decluster._requirements import TIE, Limits
from skconf.poisson._statistics import multinomial_categories


class Budget(NamedTuple):
    """How long one solve may run."""

    # In the solver's deterministic units, so that the machine's load has no say.
    effort: float
    deadline: float


class Histogram(NamedTuple):
    """A model of how many intervals keep each count, but not of which ones."""

    model: Any
    at_least: list[Any]
    # The most that each occupied interval can keep.
    available: IntArray
    # One solution for `at_least`.
    example: list[int]


class Undecided(Exception):
    """The effort ran out before a solution or a proof that there is none."""


class OutOfTime(Exception):
    """The clock stopped the search, which must not go on by another route."""


def evenest_totals(
    available: IntArray, bounds: Corridor, n_intervals: int, conditional: float
) -> list[int] | None:
    """For c = 1, 2, ..., the most events that can be among the first c of an interval.

    The corridor thus limits how even the counts can be. None if even those counts
    have a conditional chi-square above `conditional`.
    """
    n_kept = int(bounds.high[-1])
    most_squares = _most_squares(n_kept, n_intervals, conditional)
    totals, squares = [0], 0
    while totals[-1] < n_kept:
        c = len(totals)
        if squares + (2 * c - 1) * (n_kept - totals[-1]) > most_squares:
            return None
        totals.append(most_within(bounds, np.minimum(available, c)))
        squares += (2 * c - 1) * (totals[-1] - totals[-2])
    return totals[1:]


def passing_histogram(
    available: IntArray,
    bounds: Corridor,
    n_intervals: int,
    limits: Limits,
    budget: Budget,
) -> Histogram | None:
    """A small model that has a solution, or None if no histogram passes the tests.

    `available` counts the events of the occupied intervals, at whose edges `bounds`
    hold.
    """
    ceilings = evenest_totals(available, bounds, n_intervals, limits.conditional)
    if ceilings is None:
        return None
    n_kept = ceilings[-1]
    # One interval with more than this would exceed the conditional limit by itself.
    rate = n_kept / n_intervals
    most = min(rate + math.sqrt(limits.conditional * rate) + 1, n_kept)
    available = np.minimum(available, bounds.high[1:] - bounds.low[:-1])
    available = np.minimum(available, int(most))

    model = cp_model.CpModel()
    at_least = _add_histogram(model, available, ceilings)
    _add_tests(model, at_least, n_kept, n_intervals, limits)
    if (example := _solve(model, at_least, budget)) is None:
        return None
    return Histogram(model, at_least, available, example)


def passing_counts(
    histogram: Histogram, bounds: Corridor, budget: Budget
) -> IntArray | None:
    """How many events to keep in each occupied interval, or None if none will do."""
    model, at_least, available, example = histogram
    # Placing one given histogram is far quicker than choosing it too, and mostly works.
    fixed, levels = cp_model.CpModel(), [size for size in example if size]
    variables = _add_intervals(
        fixed, levels, np.minimum(available, len(levels)), bounds
    )
    counts = None
    with contextlib.suppress(Undecided):
        counts = _solve(fixed, variables, budget)
    if counts is None:
        variables = _add_intervals(model, at_least, available, bounds)
        counts = _solve(model, variables, budget)
    return None if counts is None else np.array(counts)


def _most_squares(n_kept: int, n_intervals: int, conditional: float) -> int:
    """The conditional chi-square's limit, as one on the sum of squared counts."""
    return int(min((conditional * TIE + n_kept) * n_kept / n_intervals, n_kept**2))


def _add_histogram(model: Any, available: IntArray, ceilings: list[int]) -> list[Any]:
    n_kept = ceilings[-1]
    at_least = [
        model.new_int_var(0, min(int(np.sum(available > c)), n_kept // (c + 1)), "")
        for c in range(available.max())
    ]
    for more, fewer in pairwise(at_least):
        model.add(more >= fewer)
    for c, ceiling in enumerate(ceilings):
        model.add(sum(at_least[: c + 1]) <= ceiling)
    model.add(sum(at_least) == n_kept)
    return at_least


def _add_tests(
    model: Any, at_least: list[Any], n_kept: int, n_intervals: int, limits: Limits
) -> None:
    weighted_sum = cp_model.LinearExpr.weighted_sum
    counts = np.arange(len(at_least) + 1)
    squares = weighted_sum(at_least, np.diff(counts**2).tolist())
    model.add(squares <= _most_squares(n_kept, n_intervals, limits.conditional))

    # Brown and Zhao's statistic falls as the sum of sqrt(count + 3/8) rises.
    spread = n_kept + 3 / 8 * n_intervals - limits.brown_zhao * TIE / 4
    if spread > 0:
        scale, roots = 1e8, np.sqrt(counts + 3 / 8)
        needed = math.sqrt(n_intervals * spread) - n_intervals * roots[0]
        gains = np.ceil(scale * np.diff(roots)).astype(np.int64).tolist()
        model.add(weighted_sum(at_least, gains) >= math.floor(scale * needed) - 1)

    if math.isfinite(limits.multinomial):
        _add_multinomial(model, at_least, n_kept, n_intervals, limits.multinomial)


def _add_multinomial(
    model: Any, at_least: list[Any], n_kept: int, n_intervals: int, limit: float
) -> None:
    scale = 1e6
    most = math.floor(scale * limit * TIE)
    lowest, expected = multinomial_categories(n_kept, n_intervals)
    from_here_up = [n_intervals]
    from_here_up += [at_least[c - 1] if c <= len(at_least) else 0 for c in lowest[1:]]
    terms = []
    for here, above, mean in zip(
        from_here_up, [*from_here_up[1:], 0], expected, strict=True
    ):
        reach = math.sqrt(limit * mean)
        values = np.arange(math.floor(mean - reach), math.ceil(mean + reach) + 2)
        costs = (scale * (values - mean) ** 2 / mean).astype(np.int64)
        observed = model.new_int_var(int(values[0]), int(values[-1]), "")
        model.add(observed == here - above)
        terms.append(term := model.new_int_var(0, most, ""))
        # At whole numbers, a convex function is the largest of its chords.
        for value, cost, slope in np.c_[
            values[:-1], costs[:-1], np.diff(costs)
        ].tolist():
            model.add(term >= slope * observed + (cost - slope * value))
    model.add(sum(terms) <= most)


def _add_intervals(
    model: Any, at_least: list[Any], available: IntArray, bounds: Corridor
) -> list[Any]:
    """Tie the histogram to the intervals, and return each one's count."""
    by_level: list[list[Any]] = [[] for _ in at_least]
    counts, before = [], 0
    for size, low, high in np.c_[available, bounds.low[1:], bounds.high[1:]].tolist():
        exceeds = [model.new_bool_var("") for _ in range(size)]
        for c, flag in enumerate(exceeds):
            by_level[c].append(flag)
            if c:
                model.add_implication(flag, exceeds[c - 1])
        counts.append(cp_model.LinearExpr.sum(exceeds))
        after = model.new_int_var(low, high, "")
        model.add(after == before + counts[-1])
        before = after
    for total, flags in zip(at_least, by_level, strict=True):
        model.add(total == cp_model.LinearExpr.sum(flags))
    return counts


def _solve(model: Any, wanted: list[Any], budget: Budget) -> list[int] | None:
    """The values of `wanted` in a solution; None if there is no solution."""
    solver = cp_model.CpSolver()
    # One worker, since a race between several would make the answer vary.
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    # The linear relaxation is nearly exact here, and probing only delays it.
    solver.parameters.linearization_level = 2
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.max_deterministic_time = budget.effort
    seconds = max(budget.deadline - time.monotonic(), 0)
    solver.parameters.max_time_in_seconds = seconds
    status = _solve_interruptibly(solver, model)
    if status == cp_model.INFEASIBLE:
        return None
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        # The solver stops early if another step as long as its last would overrun.
        raise OutOfTime if 2 * solver.wall_time >= seconds else Undecided
    return [solver.value(expression) for expression in wanted]


def _solve_interruptibly(solver: Any, model: Any) -> Any:
    """Solve in another thread, since Python hears Ctrl-C only between its own steps."""
    with futures.ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model)
        try:
            while not futures.wait([solving], timeout=0.1).done:
                pass
        finally:
            # Again and again, since a solver that has not begun forgets the request.
            while not solving.done():
                solver.stop_search()
                futures.wait([solving], timeout=0.05)
        return solving.result()
