"""A fitted band and estimate as functions of x: in steps, or concave on some scale.

The fields are plain data, so an estimator stores them as a dict.
"""

from typing import Any, NamedTuple, Self

import numpy as np

from skconf._recording import Cells
from skconf._typing import FloatArray, IntArray
from skconf.density import _concave_band
from skconf.density._arguments import Sample
from skconf.density._concave_band import ConcaveBand, Evidence
from skconf.density._concave_estimate import (
    ConcaveEstimate,
    concave_estimate,
    evaluate_estimate,
)
from skconf.density._concave_lower import Peak
from skconf.density._concavity import CONCAVITIES
from skconf.density._envelope import Envelope, build_envelope, evaluate_envelope
from skconf.density._grenander import grenander
from skconf.density._problem import Assumptions, Intervals, Problem
from skconf.density._solve import is_feasible, solve
from skconf.density._spreading import without_heaps
from skconf.density._weights import Weight

Readings = list[tuple[Problem, Intervals]]


class StepCurves(NamedTuple):
    """For the shapes that only say where the density rises and falls."""

    # None if the confidence set is empty.
    envelope: Envelope | None
    edges: FloatArray
    heights: FloatArray

    @classmethod
    def fit(cls, sample: Sample, readings: Readings) -> tuple[Self, FloatArray]:
        """The curves, and intervals that hold the modes: none for an empty set."""
        solutions = [
            solve(*reading, solver=sample.solver, is_spacings=sample.is_spacings)
            for reading in readings
        ]
        envelope, modes = None, np.empty((0, 2))
        if any(solutions):
            envelope, modes = build_envelope([s for s in solutions if s is not None])
        cells = sample.recording.readings[0]
        return cls(envelope, *grenander(sample.data, cells, sample.assumptions)), modes

    @staticmethod
    def is_feasible(sample: Sample, problem: Problem, intervals: Intervals) -> bool:
        return is_feasible(
            problem, intervals, solver=sample.solver, is_spacings=sample.is_spacings
        )

    def bounds(self, x: FloatArray, weight: Weight) -> tuple[FloatArray, FloatArray]:
        assert self.envelope is not None
        return evaluate_envelope(self.envelope, weight, x)

    def estimate(self, x: FloatArray, weight: Weight) -> FloatArray:
        estimate = np.zeros(len(x))
        if len(self.heights):
            inside = (self.edges[0] <= x) & (x <= self.edges[-1])
            cell = np.maximum(np.searchsorted(self.edges, x[inside]) - 1, 0)
            estimate[inside] = self.heights[cell] * weight(x[inside])
        return estimate

    def breaks(self) -> FloatArray:
        """Where a bound or the estimate jumps or bends."""
        return np.r_[self.edges, self.envelope["breaks"] if self.envelope else []]


class ConcaveCurves(NamedTuple):
    """For the log-concave and s-concave shapes, which take no weight."""

    # One for each reading of the data that the shape can fit.
    bands: list[ConcaveBand]
    fitted: ConcaveEstimate

    @classmethod
    def fit(cls, sample: Sample, readings: Readings) -> tuple[Self, FloatArray]:
        peak, shape = _peak(sample.assumptions), sample.shape
        cells = sample.recording.readings
        # With no place known, the ways of rounding to a grid only move the band.
        are_shifts = np.isinf(peak).all() and _are_equally_wide(cells)
        candidates = [
            _concave_band.concave_band(_evidence(*reading), peak, shape, sample.data.n)
            for reading in (readings[:1] if are_shifts else readings)
            if _can_be_unimodal(*reading)
        ]
        bands = [band for band in candidates if band is not None]
        if bands and are_shifts:
            shifts = (float(cell.above - cells[0].above) for cell in cells)
            bands = [_concave_band.shifted(bands[0], shift) for shift in shifts]
        ends = np.array([band["modes"] for band in bands])
        modes = np.array([[ends.min(), ends.max()]]) if bands else np.empty((0, 2))
        return cls(bands, concave_estimate(*_centres(sample), peak, shape)), modes

    @staticmethod
    def is_feasible(sample: Sample, problem: Problem, intervals: Intervals) -> bool:
        return _can_be_unimodal(problem, intervals) and _concave_band.is_feasible(
            _evidence(problem, intervals), _peak(sample.assumptions), sample.shape
        )

    def bounds(self, x: FloatArray, weight: Weight) -> tuple[FloatArray, FloatArray]:
        each = np.array([_concave_band.evaluate_band(band, x) for band in self.bands])
        return each[:, 0].min(axis=0), each[:, 1].max(axis=0)

    def estimate(self, x: FloatArray, weight: Weight) -> FloatArray:
        return evaluate_estimate(self.fitted, x)

    def breaks(self) -> FloatArray:
        fitted = self.fitted
        corners = fitted["centre"] + fitted["spread"] * fitted["corners"][0]
        return np.concatenate([corners, *map(_concave_band.bends, self.bands)])


Curves = StepCurves | ConcaveCurves


def curves_for(shape: str) -> type[Curves]:
    return ConcaveCurves if shape in CONCAVITIES else StepCurves


def restore(state: dict[str, Any]) -> Curves:
    return ConcaveCurves(**state) if "bands" in state else StepCurves(**state)


def _can_be_unimodal(problem: Problem, intervals: Intervals) -> bool:
    """A quick first check, which also sees exact ties as the spike that they are."""
    return is_feasible(problem, intervals, solver="auto", is_spacings=False)


def _are_equally_wide(readings: list[Cells]) -> bool:
    if len(readings) == 1 or any(np.ndim(cells.below) for cells in readings):
        return False
    widths = np.array(readings).sum(axis=1)
    return bool(np.ptp(widths) <= 1e-12 * widths[0])


def _evidence(problem: Problem, intervals: Intervals) -> Evidence:
    return Evidence(problem.early, problem.late, *intervals[:4])


def _peak(assumptions: Assumptions) -> Peak:
    low, high = assumptions.mode
    return Peak(high, low) if assumptions.flat_top else Peak(low, high)


def _centres(sample: Sample) -> tuple[FloatArray, IntArray | FloatArray]:
    """The values and their counts: heaps spread, and rounded values mid-cell."""
    (values, counts), cells = sample.data, sample.recording.readings[0]
    if (is_heap := np.isin(values, sample.recording.heaps.values)).any():
        return without_heaps(sample.data, cells, is_heap, sample.assumptions.support)
    if len(values) == 1:
        # Its cell's two ends give the uniform law on it.
        values = np.r_[values - cells.below, values + cells.above]
        counts = np.r_[counts, counts]
    elif np.ndim(cells.below) == 0:
        values = values + (cells.above - cells.below) / 2
    return np.clip(values, *sample.assumptions.support), counts
