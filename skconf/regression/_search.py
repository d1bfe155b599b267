"""Searches that both bands share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.regression._sign_test import SignTest
from skconf.regression._stage import Stage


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
    stage: Stage,
    matters: Callable[[Staircase, IntArray], BoolArray] | None = None,
) -> Staircase:
    """The highest passing level of the keys ranked above each cut from 0 to the last.

    It bisects the cuts until every step is found, or every step that `matters`.
    """
    cuts = np.unique(np.array([0, last_cut], dtype=np.int64))
    shared = ranks.astype(float), keys, test
    floors, caps = np.full(len(cuts), -np.inf), np.full(len(cuts), np.inf)
    guesses = np.zeros((len(cuts), 2), np.int64)
    levels, witnesses = _levels_at(cuts, floors, caps, guesses, *shared)
    while True:
        stairs = Staircase(cuts, levels)
        steps = stairs.steps()
        if matters is not None:
            steps = steps[matters(stairs, steps)]
        if len(steps) == 0:
            return stairs
        middles = (cuts[steps] + cuts[steps + 1]) // 2
        rows = (middles, levels[steps], levels[steps + 1], witnesses[steps])
        found, seen = stage.share_rows(_levels_at, rows, shared)
        cuts, levels, witnesses = merge(
            steps, (cuts, middles), (levels, found), (witnesses, seen)
        )


def _levels_at(
    cuts: IntArray,
    floors: FloatArray,
    caps: FloatArray,
    guesses: IntArray,
    ranks: FloatArray,
    keys: FloatArray,
    test: SignTest,
) -> tuple[FloatArray, IntArray]:
    from skconf.regression._levels import highest_points

    points, witnesses = highest_points(
        ranks, keys, test, guesses, cut=cuts, cap=caps, likely=(floors, caps)
    )
    return np.where(points < 0, caps, keys[points]), witnesses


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
