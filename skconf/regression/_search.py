"""Searches that both bands share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import joblib
import numpy as np
from numpy.typing import NDArray

from skconf._calibration import parallel_map
from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.regression._sign_test import SignTest

# Below this many points in all, workers cost more than they save.
_WORK_WORTH_SHARING = 2 * 10**7


class Staircase(NamedTuple):
    """A non-decreasing step function, known at ascending `cuts`."""

    cuts: IntArray
    levels: FloatArray

    def steps(self) -> IntArray:
        """The positions k such that a step may hide between cuts k and k + 1."""
        rises = self.levels[:-1] < self.levels[1:]
        return np.flatnonzero(rises & (np.diff(self.cuts) > 1))


def climb_staircase(
    ranks: IntArray,
    keys: FloatArray,
    last_cut: int,
    test: SignTest,
    n_jobs: int | None,
    matters: Callable[[Staircase, IntArray], BoolArray] | None = None,
) -> Staircase:
    """The highest passing level of the keys ranked above each cut from 0 to the last.

    It bisects the cuts until every step is found, or every step that `matters`.
    """
    cuts = np.unique(np.array([0, last_cut], dtype=np.int64))
    caps, witnesses = np.full(len(cuts), np.inf), np.zeros((len(cuts), 2), np.int64)
    levels, witnesses = _levels_at(cuts, caps, witnesses, ranks, keys, test)
    while True:
        stairs = Staircase(cuts, levels)
        steps = stairs.steps()
        if matters is not None:
            steps = steps[matters(stairs, steps)]
        if len(steps) == 0:
            return stairs
        middles = (cuts[steps] + cuts[steps + 1]) // 2
        rows = (middles, levels[steps + 1], witnesses[steps])
        found, seen = share_rows(_levels_at, rows, (ranks, keys, test), n_jobs)
        cuts, levels, witnesses = merge(
            steps, (cuts, middles), (levels, found), (witnesses, seen)
        )


def _levels_at(
    cuts: IntArray,
    caps: FloatArray,
    guesses: IntArray,
    ranks: IntArray,
    keys: FloatArray,
    test: SignTest,
) -> tuple[FloatArray, IntArray]:
    from skconf.regression._levels import staircase_levels

    witnesses = guesses.copy()
    return staircase_levels(cuts, caps, witnesses, ranks, keys, test), witnesses


def share_rows(
    function: Callable[..., tuple[NDArray[Any], ...]],
    rows: tuple[NDArray[Any], ...],
    shared: tuple[Any, ...],
    n_jobs: int | None,
) -> tuple[NDArray[Any], ...]:
    """``function(*rows, *shared)``, where each row costs a pass over shared[0].

    Long work is cut into pieces, which also lets an interrupt through.
    """
    count = len(rows[0])
    pieces = min(count, count * len(shared[0]) // _WORK_WORTH_SHARING)
    if pieces == 0:
        return function(*rows, *shared)
    pieces = min(count, max(pieces, 2 * joblib.effective_n_jobs(n_jobs)))
    parts = zip(*(np.array_split(row, pieces) for row in rows), strict=True)
    tasks = [(*part, *shared) for part in parts]
    results = parallel_map(function, tasks, n_jobs=n_jobs)
    return tuple(np.concatenate(column) for column in zip(*results, strict=True))


def merge(after: IntArray, *pairs: tuple[NDArray[Any], ...]) -> list[NDArray[Any]]:
    """For each pair (old, new), put the new rows just behind the old rows `after`."""
    places = np.concatenate([np.arange(len(pairs[0][0])), after])
    order = places.argsort(kind="stable")
    return [np.concatenate(pair).take(order, axis=0) for pair in pairs]


def first_true(holds: Callable[[IntArray], BoolArray], stops: IntArray) -> IntArray:
    """For each entry, the first index below its stop at which `holds`, or the stop.

    `holds` takes one index for each entry, and stays true once it is true.
    """
    low, high = np.zeros_like(stops), stops
    last = np.maximum(stops - 1, 0)
    for _ in range(int(stops.max(initial=0)).bit_length()):
        middle = (low + high) // 2
        found = holds(np.minimum(middle, last)) | (low == high)
        low, high = np.where(found, low, middle + 1), np.where(found, middle, high)
    return low
