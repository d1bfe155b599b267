"""Search for the largest subset of the events that passes the tests.

The critical values move with the number kept, so each number is a problem of its
own, and one may fail where a larger one passes. Bisection finds a good subset
early; every larger number is then refuted in turn, from the top.
"""

import time

import numpy as np

from skconf._typing import BoolArray, FloatArray
from skconf.decluster._corridor import choose_largest, corridor
from skconf.decluster._count_model import (
    Budget,
    Undecided,
    evenest_totals,
    passing_counts,
)
from skconf.decluster._requirements import Limits, Requirements

# What the solver may spend on one number, in each round over those still open.
_EFFORTS = (2.0, 10.0, 100.0, np.inf)


def largest_passing_subset(
    goal: Requirements, magnitude: FloatArray, deadline: float
) -> tuple[BoolArray, int]:
    """The best subset found, which may be empty, and a bound on the size of any."""
    n_events = len(magnitude)
    best = np.zeros(n_events, dtype=bool)
    is_open = np.ones(n_events + 1, dtype=bool)

    def attempt(n_kept: int, effort: float) -> bool:
        nonlocal best
        try:
            keep = subset_of_size(goal, magnitude, n_kept, Budget(effort, deadline))
        except Undecided:
            return False
        if keep is None:
            is_open[n_kept] = False
        else:
            best = keep
        return keep is not None

    low, high = 0, n_events + 1
    n_kept = n_events
    while low < n_kept and time.monotonic() < deadline:
        low, high = (n_kept, high) if attempt(n_kept, _EFFORTS[0]) else (low, n_kept)
        n_kept = (low + high) // 2

    for effort in _EFFORTS:
        for n_kept in range(n_events, int(best.sum()), -1):
            if time.monotonic() >= deadline:
                break
            if is_open[n_kept] and attempt(n_kept, effort):
                break
    return best, int(np.flatnonzero(is_open)[-1])


def subset_of_size(
    goal: Requirements, magnitude: FloatArray, n_kept: int, budget: Budget
) -> BoolArray | None:
    """`n_kept` events that pass the tests, or None if there are no such events."""
    starts = np.flatnonzero(np.diff(goal.interval, prepend=-1))
    edges = np.r_[starts, len(magnitude)]
    available, n_intervals = np.diff(edges), goal.n_intervals

    # Numbers far too large fail even generous limits, which need no simulation.
    bounds = corridor(goal.fractions, n_kept, goal.generous_gap(n_kept))
    generous = goal.generous_conditional_limit()
    if not bounds or (
        generous < np.inf
        and not evenest_totals(available, bounds.at(edges), n_intervals, generous)
    ):
        return None

    bounds = corridor(goal.fractions, n_kept, goal.gap(n_kept))
    if bounds is None:
        return None
    limits = goal.limits(n_kept)
    if limits == Limits():
        whole = np.array([0, len(magnitude)])
        keep = choose_largest(bounds, whole, np.array([n_kept]), magnitude)
    else:
        counts = passing_counts(
            available, bounds.at(edges), n_intervals, limits, budget
        )
        if counts is None:
            return None
        keep = choose_largest(bounds, edges, counts, magnitude)
    # The model is lenient by a rounding error, and may admit a near miss.
    if not goal.passes(keep):
        raise Undecided
    return keep
