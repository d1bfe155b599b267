"""The interval of true values, or *cell*, behind each recorded value."""

from typing import Any, NamedTuple

import numpy as np

from skconf._recording._grid import (
    STRAY_SHARE,
    Grid,
    are_ends_capped,
    find_grid,
    find_teeth,
    has_fixed_figures,
    step_behind_ties,
)
from skconf._recording._heaps import reach_of_values
from skconf._recording._tally import Tally, join_near_ties, tally
from skconf._typing import BoolArray, FloatArray, IntArray
from skconf._validation import Axis, from_axis, length_on_axis

# How far, in steps, the true value may lie below and above the recorded one.
_ROUNDING_ERRORS = {"nearest": (0.5, 0.5), "down": (0.0, 1.0), "up": (1.0, 0.0)}
_NOTHING = Tally(np.empty(0), np.empty(0, np.int64))
_MOST_NAMED = 4


class Cells(NamedTuple):
    """How far below and above each value its true values lie, or all of them do."""

    below: FloatArray | float
    above: FloatArray | float

    def mirrored(self) -> "Cells":
        """The cells of the negated values, again in ascending order."""
        return Cells(np.flip(self.above), np.flip(self.below))

    def at_ranks(self, sample: Tally, ranks: IntArray) -> tuple[FloatArray, FloatArray]:
        """The least and the greatest that the true order statistics can be."""
        if np.ndim(self.below) == 0:
            values = sample.at_ranks(ranks)
            return values - self.below, values + self.above
        # Sorting keeps inequalities, so this holds though cells overlap.
        return (
            tally(sample.values - self.below, sample.counts).at_ranks(ranks),
            tally(sample.values + self.above, sample.counts).at_ranks(ranks),
        )


class Recording(NamedTuple):
    """What the values of a tally stand for."""

    # The true values lie in the cells of at least one of these.
    readings: list[Cells]
    # The step of the grid; with none, the usual one. It is 0 for exact values.
    step: float
    # Values whose cells are a guess: heaps, top codes and other atoms.
    heaps: Tally = _NOTHING
    # The step of the coarser ones, where they form a row.
    heap_step: float = 0.0
    has_grid: bool = True
    # The values whose counts the grid does not explain, the heaps among them.
    doubts: Tally = _NOTHING


def read_step(resolution: Any, axis: Axis | None = None) -> float | None:
    """The `resolution` argument as a float; None for ``"auto"``."""
    if isinstance(resolution, str) and resolution == "auto":
        return None
    axis = axis or Axis(kind="number", origin=0, zone=None)
    step = length_on_axis(resolution, axis, "resolution")
    if step < 0:
        raise ValueError(
            f"resolution={resolution!r} is negative. Pass the rounding step, or 0."
        )
    return step


def read_recording(
    sample: Tally, step: float | None = None, rounding: str = "any", peak: int = 0
) -> Recording:
    """Cells from a stated `step`, or else from the ties. With no ties, all is exact.

    Under any recording that keeps order, a true value lies between the recorded
    values on either side of its own. A plain grid narrows that, and a heap widens it.
    `peak` is -1 or 1 if the law is known to peak at its lower or upper end.
    """
    if step is not None or sample.counts.max() == 1:
        return _on_grid(sample, Grid(step or 0.0, 0.0), rounding)
    joined, places = join_near_ties(sample)
    n = sample.n
    if len(joined.values) == 1:
        raise ValueError(
            f"X is constant: all {n:,} values are equal, so their rounding step "
            "cannot be read from them. Pass it as resolution=..."
        )
    reach, is_heap = reach_of_values(joined, n, peak)
    grid, is_doubt = find_grid(joined), is_heap.copy()
    if grid:
        is_heap[[0, -1]] |= are_ends_capped(joined, grid.step)
        is_doubt |= is_heap
        is_doubt[np.searchsorted(joined.values, find_teeth(joined, grid.step))] = True
    # Rare ties show cells far narrower than the gaps, on a grid or not.
    ties_are_rare = n - len(joined.values) < max(STRAY_SHARE * n, 6)
    if (grid or ties_are_rare) and not is_doubt.any():
        plain = grid or Grid(step_behind_ties(joined), 0.0)
        if not has_fixed_figures(joined, plain.step):
            return _on_grid(sample, plain, rounding)

    steps = reach.min(axis=0)
    is_in_row = is_heap & np.isfinite(steps)
    is_in_row[[0, -1]] = False
    heap_step = _quantile(steps, joined.counts, is_in_row, 0.75)
    if heap_step:
        # The row goes on, too faint to see, and may end beyond all the true values.
        tallest = joined.values[np.argmax(joined.counts * is_in_row)]
        place = (joined.values - tallest) / heap_step
        is_faint = np.abs(place - np.rint(place)) < 1e-3
        is_faint[[0, -1]] = True
        reach[:, is_faint] = np.maximum(reach[:, is_faint], heap_step)
    below, above = reach[:, places]
    cells = Cells(
        np.zeros_like(below) if rounding == "down" else below,
        np.zeros_like(above) if rounding == "up" else above,
    )
    return Recording(
        readings=[cells],
        step=grid.step if grid else _quantile(steps, joined.counts, ~is_heap, 0.5),
        heap_step=heap_step,
        heaps=joined.select(is_heap),
        has_grid=bool(grid),
        doubts=joined.select(is_doubt),
    )


def hair(step: float, sample: Tally) -> float:
    """How far cells reach past their ends, so that rounding error leaves no gap."""
    largest = np.abs(sample.values[[0, -1]]).max()
    return float(1e-6 * step + min(2 * np.spacing(largest), 1e-2 * step))


def _on_grid(sample: Tally, grid: Grid, rounding: str) -> Recording:
    if grid.step == 0:
        return Recording([Cells(0.0, 0.0)], 0.0)
    spare = hair(grid.step, sample)
    longest = grid.step + (grid.unevenness if grid.unevenness > spare else 0.0)
    names = _ROUNDING_ERRORS if rounding == "any" else [rounding]
    errors = (_ROUNDING_ERRORS[name] for name in names)
    readings = [Cells(a * longest + spare, b * longest + spare) for a, b in errors]
    return Recording(readings, grid.step)


def _quantile(
    steps: FloatArray, counts: IntArray, among: BoolArray, share: float
) -> float:
    if not among.any():
        return 0.0
    chosen = tally(steps[among], counts[among])
    return float(f"{chosen.at_ranks(share * chosen.n):.12g}")


def name_values(sample: Tally, axis: Axis) -> str:
    """The most common values with their counts, as in "0 (9 times) and 2 more"."""
    named = np.sort(np.argsort(-sample.counts, kind="stable")[:_MOST_NAMED])
    shown = from_axis(sample.values[named] + 0.0, axis)
    words = [
        f"{f'{value:.10g}' if axis['kind'] == 'number' else value} ({count:,} times)"
        for value, count in zip(shown, sample.counts[named], strict=True)
    ]
    if more := len(sample.values) - len(named):
        words.append(f"{more:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def describe_guess(recording: Recording, axis: Axis) -> str:
    """What to tell of a guess that changed the cells; empty if there was none."""
    if not len(recording.doubts.values):
        return ""
    step = recording.step if recording.has_grid else 0.0
    argument = f"{step:.6g}"
    if step and axis["kind"] != "number":
        argument = f"'{step * 86_400:.9f}".rstrip("0").rstrip(".") + "s'"
    return (
        f"X repeats {name_values(recording.doubts, axis)} far more often than the "
        "values beside them. Heaps and modes cannot be told apart here, so they are "
        "taken as coarser recordings of other values, which widens the result. If they "
        "are atoms (true zeros, top codes, codes for missing), they have no density: "
        "drop those rows, or use DistributionBand. If they are modes, pass "
        f"resolution={argument} to take every value as recorded."
    )
