"""Search for the largest subset of the events that passes the tests.

The critical values move with the number kept, so each number is a problem of its
own, and one may fail where a larger one passes. Bisection finds a good subset
early; every larger number is then refuted in turn, from the top.
"""

import contextlib
import functools
import time
from collections.abc import Callable, Iterator

import numpy as np

from skconf._typing import BoolArray, FloatArray
from skconf.decluster._corridor import Corridor, choose_largest, corridor
from skconf.decluster._count_model import (
    Budget,
    Histogram,
    OutOfTime,
    Undecided,
    evenest_totals,
    passing_counts,
    passing_histogram,
)
from skconf.decluster._requirements import Requirements

Step = Callable[[int], bool]

# What the solver may spend on one number, in each round over those still open.
_EFFORTS = (2.0, 10.0, 100.0, np.inf)


def largest_passing_subset(
    goal: Requirements, magnitude: FloatArray, deadline: float, verbose: bool = False
) -> tuple[BoolArray, int]:
    """The best subset found, which may be empty, and a bound on the size of any.

    The deadline can only cut the search short, so a subset that meets the bound is
    the same on any machine.
    """
    search = _Search(goal, magnitude, Budget(_EFFORTS[0], deadline))
    n_events = len(magnitude)
    with contextlib.suppress(OutOfTime), _showing(search, verbose) as shown:
        promising = _bisect(shown(search.is_promising), n_events)
        attempt = shown(search.attempt)
        _bisect(attempt, promising)
        for effort in _EFFORTS:
            search.budget = Budget(effort, deadline)
            for n_kept in range(n_events, int(search.best.sum()), -1):
                if attempt(n_kept):
                    break
    return search.best, search.upper_bound


@contextlib.contextmanager
def _showing(search: "_Search", verbose: bool) -> Iterator[Callable[[Step], Step]]:
    """Give a wrapper for the search's steps, which moves a progress bar if asked."""
    if not verbose:
        yield lambda step: step
        return
    from tqdm.auto import tqdm

    total = len(search.magnitude)
    with tqdm(total=total, desc="Numbers of events settled", miniters=0) as bar:

        def run(step: Step, n_kept: int) -> bool:
            holds, best = step(n_kept), int(search.best.sum())
            bar.set_postfix(best=best, bound=search.upper_bound, refresh=False)
            bar.update(total - int(search.is_open[best + 1 :].sum()) - bar.n)
            return holds

        yield lambda step: functools.partial(run, step)


def _bisect(holds: Step, top: int) -> int:
    """`top` if it holds; else a number that holds, or 0, where the next does not."""
    low, high, trial = 0, top + 1, top
    while low < trial:
        low, high = (trial, high) if holds(trial) else (low, trial)
        trial = (low + high) // 2
    return low


class _Search:
    """The best subset so far, and the numbers of events not yet refuted."""

    def __init__(
        self, goal: Requirements, magnitude: FloatArray, budget: Budget
    ) -> None:
        self.goal, self.magnitude, self.budget = goal, magnitude, budget
        starts = np.flatnonzero(np.diff(goal.interval, prepend=-1))
        self.edges = np.r_[starts, len(magnitude)]
        self.best = np.zeros(len(magnitude), dtype=bool)
        self.is_open = np.ones(len(magnitude) + 1, dtype=bool)

    @property
    def upper_bound(self) -> int:
        return int(np.flatnonzero(self.is_open)[-1])

    def is_promising(self, n_kept: int) -> bool:
        """Whether the quick, lenient checks let this number through."""
        if self.is_open[n_kept]:
            with contextlib.suppress(Undecided):
                self.is_open[n_kept] = self._screen(n_kept) is not None
        return bool(self.is_open[n_kept])

    def attempt(self, n_kept: int) -> bool:
        """Look for this many events that pass, and say whether they were found."""
        if self.is_open[n_kept]:
            with contextlib.suppress(Undecided):
                keep = self._subset(n_kept)
                if keep is None:
                    self.is_open[n_kept] = False
                # The model is lenient by a rounding error, and may admit a near miss.
                elif self.goal.passes(keep):
                    self.best = keep
                    return True
        return False

    def _screen(self, n_kept: int) -> tuple[Corridor, Histogram | None] | None:
        if time.monotonic() >= self.budget.deadline:
            raise OutOfTime
        goal, edges = self.goal, self.edges
        available, n_intervals = np.diff(edges), goal.n_intervals
        # Numbers far too large fail even generous limits, which need no simulation.
        bounds = corridor(goal.fractions, n_kept, goal.generous_gap(n_kept))
        generous = goal.generous_conditional_limit()
        if not bounds or (
            generous < np.inf
            and not evenest_totals(available, bounds.at(edges), n_intervals, generous)
        ):
            return None
        if not (bounds := corridor(goal.fractions, n_kept, goal.gap(n_kept))):
            return None
        if n_intervals == 1:  # no test counts events in intervals
            return bounds, None
        histogram = passing_histogram(
            available, bounds.at(edges), n_intervals, goal.limits(n_kept), self.budget
        )
        return (bounds, histogram) if histogram else None

    def _subset(self, n_kept: int) -> BoolArray | None:
        if not (screened := self._screen(n_kept)):
            return None
        bounds, histogram = screened
        counts = (
            passing_counts(histogram, bounds.at(self.edges), self.budget)
            if histogram
            else np.array([n_kept])
        )
        if counts is None:
            return None
        return choose_largest(bounds, self.edges, counts, self.magnitude)
