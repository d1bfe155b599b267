"""Lay a region's intervals over the data, as the problem that the solvers share.

A knot's true place is known only to lie between `early` and `late`. They differ for
rounded data, and for the start of a decreasing density whose support is not known.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skconf._recording import Cells, Tally
from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.density._regions import MassLimits, Region
from skconf.density._weights import Weight


@dataclass(frozen=True)
class Assumptions:
    """What the user knows. An increasing density is decreasing in a mirror."""

    n_modes: int
    # If so, the support starts at the mode.
    decreasing: bool
    support: tuple[float, float]
    mode: tuple[float, float]
    flat_top: bool
    weight: Weight


class Intervals(NamedTuple):
    """Intervals between knots, with limits on their mass and weighted width."""

    start: IntArray
    end: IntArray
    least: FloatArray
    most: FloatArray
    shortest: FloatArray
    longest: FloatArray


class KnotBounds(NamedTuple):
    """Bounds on f / w at the true place of each knot."""

    lower: FloatArray
    upper: FloatArray


class Problem:
    """The knots and intervals for one sample, one region and one reading of it."""

    def __init__(
        self,
        data: Tally,
        cells: Cells,
        region: Region,
        assumptions: Assumptions,
    ) -> None:
        self.assumptions = assumptions
        self.is_rounded = any(map(np.any, cells))
        self.start, self.end = region.start, region.end
        self._source: IntArray | slice = slice(None)
        self._has_floor: BoolArray | bool = True
        # The knots that are ends of the mode's bracket, and no order statistics.
        self.added_knots: list[int] = []

        first, last = assumptions.support
        # Rank 1 comes first: a decreasing density starts no later than it.
        places = cells.at_ranks(data, np.r_[1, region.ranks[1:-1]])
        early, late = np.clip(places, first, last)
        self.early = np.r_[first, early[1:], last]
        self.late = np.r_[first, late[1:], last]
        if assumptions.decreasing:
            self.late[0] = min(assumptions.mode[1], late[0])
            self.mode_knots, self.is_flat = (0, 0), False
        else:
            self._place_mode()
        self._weigh()
        self._widths = self.widths(self.start, self.end)

    @property
    def n_knots(self) -> int:
        return len(self.early)

    def intervals(self, limits: MassLimits) -> Intervals:
        least, most = (limit[self._source] for limit in limits)
        least = least * self._has_floor
        return Intervals(self.start, self.end, least, most, *self._widths)

    def widths(self, start: IntArray, end: IntArray) -> tuple[FloatArray, FloatArray]:
        """The least and greatest integral of w between pairs of knots."""
        with np.errstate(invalid="ignore"):
            shortest = np.fmax(self._early_t[end] - self._late_t[start], 0)
        longest = self._late_t[end] - self._early_t[start]
        return shortest, np.where(longest > 0, longest, self._sliver)

    def _place_mode(self) -> None:
        low, high = self.assumptions.mode
        for point in (low, high):
            before, after = self._neighbours(point)
            if after == before + 1:
                self._insert_knot(after, point)
        inside = self._neighbours(low)[1], self._neighbours(high)[0]
        self.is_flat = self.assumptions.flat_top and inside[0] <= inside[1]
        # Rounding may hide on which side of a knot the mode is: then allow both.
        around = min(self._neighbours(low)), max(self._neighbours(high))
        self.mode_knots = inside if self.is_flat else around

    def _neighbours(self, x: float) -> tuple[int, int]:
        """The last knot surely at or before x, and the first surely at or after it."""
        before = np.searchsorted(self.late, x, side="right") - 1
        return int(before), int(np.searchsorted(self.early, x))

    def _insert_knot(self, knot: int, x: float) -> None:
        self.added_knots.append(knot)
        self.early = np.insert(self.early, knot, x)
        self.late = np.insert(self.late, knot, x)
        start, end = (ends + (ends >= knot) for ends in (self.start, self.end))
        # A part of an interval holds no more than the whole.
        cut = np.flatnonzero((start < knot) & (knot < end))
        at_knot = np.full(len(cut), knot)
        self.start = np.r_[start, start[cut], at_knot]
        self.end = np.r_[end, at_knot, end[cut]]
        source = self._source
        source = np.arange(len(start)) if isinstance(source, slice) else source
        self._source = np.r_[source, source[cut], source[cut]]
        has_floor = np.broadcast_to(self._has_floor, len(start))
        self._has_floor = np.r_[has_floor, np.zeros(2 * len(cut), bool)]

    def _weigh(self) -> None:
        weight = self.assumptions.weight
        places = weight.integral(np.r_[self.early, self.late])
        if weight.is_constant:
            early, late = np.split(places, 2)
        else:
            # Where the integral is lost at an end, it is anything beyond the rest.
            known = places[~np.isnan(places)]
            at_start = np.r_[self.early, self.late] == self.early[0]
            lost = np.isnan(places)
            early = np.where(lost, np.where(at_start, -np.inf, known.max()), places)
            late = np.where(lost, np.where(at_start, known.min(), np.inf), places)
            early, late = early[: self.n_knots], late[self.n_knots :]
            # Far in a tail of w the integral stops growing in floating point.
            early = early - 4 * np.spacing(np.abs(np.nan_to_num(early, neginf=0)))
            late = late + 4 * np.spacing(np.abs(np.nan_to_num(late, posinf=0)))
        self._early_t, self._late_t = early, late
        # Ties with no rounding make an atom. Give it a width, far below any other.
        gaps = late[1:] - early[:-1]
        self._sliver = 1e-6 * min(gaps[gaps > 0].min(initial=np.inf), 1e300)
