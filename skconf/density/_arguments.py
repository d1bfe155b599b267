"""Read the data and the arguments that the band and the test share."""

import datetime
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from skconf._recording import (
    Cells,
    Recording,
    Tally,
    check_total,
    describe_guess,
    hair,
    name_values,
    read_counts,
    read_recording,
    read_step,
    tally,
)
from skconf._report import warn
from skconf._sklearn import COUNT, DURATION, NON_NEGATIVE, HasMethods, StrOptions
from skconf._typing import Data, FloatArray, IntArray
from skconf._validation import (
    Axis,
    from_axis,
    range_on_axis,
    read_axis,
    refuse,
)
from skconf.density._concavity import CONCAVITIES
from skconf.density._problem import Assumptions, Problem
from skconf.density._regions import Region, Spacings, make_region
from skconf.density._weights import Weight
from skconf.exceptions import RecordingWarning

CONSTRAINTS: dict[str, list[Any]] = {
    "shape": [
        StrOptions({"decreasing", "increasing", "unimodal", "multimodal", *CONCAVITIES})
    ],
    "n_modes": [COUNT, None],
    "support": ["array-like", None],
    "mode": ["array-like", Real, datetime.date, np.datetime64, *DURATION, None],
    "flat_top": ["boolean"],
    "weight": [
        HasMethods(["pdf", "cdf", "sf"]),
        HasMethods(["pdf", "cdf", "ccdf"]),
        callable,
        None,
    ],
    "region": [StrOptions({"auto", "multiscale", "graded", "spacings", "ks"})],
    "bandwidth": [COUNT, None],
    "resolution": [NON_NEGATIVE, *DURATION],
    "rounding": [StrOptions({"any", "nearest", "down", "up"})],
    "solver": [StrOptions({"auto", "lp"})],
    "n_simulations": [COUNT, None],
}

# Beyond this size the graded region is the default for every shape.
_MAX_FOR_ALL_SCALES = 10**7
# The work of the first two follows n. The last is limited by rounding error.
_MOST_POINTS = {"multiscale": 10**8, "ks": 10**8, "graded": 10**12}


class Sample(NamedTuple):
    """The data and what is assumed of them, all multiplied by `sign`."""

    data: Tally
    sign: int
    axis: Axis
    recording: Recording
    assumptions: Assumptions
    region: Region
    shape: str
    solver: str

    def problems(self) -> list[Problem]:
        """One for each way in which the data may have been recorded."""
        return [
            Problem(self.data, cells, self.region, self.assumptions)
            for cells in self.recording.readings
        ]

    def blame_ties(self) -> str:
        """For a rejection, a sentence on the repeated values that may cause it."""
        values, counts = self.data
        if len(values) < 2:
            return ""
        seen = read_recording(self.data)
        suspects = seen.doubts
        # Among sparse values an atom can pass for a wide cell.
        stands_out = counts.max() > max(2 * np.sort(counts)[-2], self.data.n / 10)
        is_finer = self.recording.step < seen.step
        if (is_finer or stands_out) and len(suspects.values) == 0:
            suspects = self.data.select(counts == counts.max())
        if len(suspects.values) == 0:
            return ""
        common = tally(self.sign * suspects.values, suspects.counts)
        return (
            f" X repeats {name_values(common, self.axis)}. If those are heaps, set "
            "resolution to their step; if atoms, drop them or use DistributionBand."
        )

    @property
    def resolution(self) -> float:
        return max(self.recording.step, self.recording.heap_step)

    @property
    def is_spacings(self) -> bool:
        return isinstance(self.region, Spacings)


def read_sample(estimator: Any, X: Data, sample_weight: Data) -> Sample:
    _check_combination(estimator)
    values, axis = read_axis(X)
    counts = read_counts(sample_weight, values)
    region = _choose_region(estimator, counts)
    if estimator.weight is not None and axis["kind"] == "datetime":
        raise ValueError(
            "weight is a function of numbers, but X holds datetimes. Subtract an "
            "origin from X: weight then receives the elapsed time in days."
        )
    sign = -1 if estimator.shape == "increasing" else 1
    assumptions = _read_assumptions(estimator, axis, sign)
    data = tally(values, counts)
    step = read_step(estimator.resolution, axis)
    peak = sign * _peaking_end(assumptions, sign * data.values[[0, -1]])
    recording = read_recording(data, step, estimator.rounding, peak)
    guess = describe_guess(recording, axis)
    if sign < 0:
        data = Tally(-data.values[::-1], data.counts[::-1])
        mirrored = [cells.mirrored() for cells in recording.readings]
        recording = recording._replace(readings=mirrored)
    sample = Sample(
        data,
        sign,
        axis,
        recording,
        assumptions,
        region,
        estimator.shape,
        estimator.solver,
    )
    rows = np.where(counts > 0, values, np.nan)
    sample = _within_support(sample, rows)
    if estimator.weight is not None:
        _check_weight(assumptions, sign * rows, sign)
    if guess:
        warn(guess, RecordingWarning)
    return sample


def _peaking_end(assumptions: Assumptions, extremes: FloatArray) -> int:
    """-1 or 1 if the density is known to peak at that end of the data; else 0."""
    low, high = assumptions.mode
    if assumptions.decreasing or high <= extremes.min():
        return -1
    return int(low >= extremes.max())


def _choose_region(estimator: Any, counts: IntArray) -> Region:
    n, name, bandwidth = int(counts.sum()), estimator.region, estimator.bandwidth
    is_concave = estimator.shape in CONCAVITIES
    if bandwidth is not None:
        limit = _MAX_FOR_ALL_SCALES * bandwidth
        check_total(counts, limit, f"bandwidth={bandwidth} (raise it)")
        name = "spacings"
    elif name == "auto":
        name = "graded" if is_concave or n > _MAX_FOR_ALL_SCALES else "multiscale"
    if name in _MOST_POINTS:
        remedy = "" if name == "graded" else " (region='auto' takes more)"
        check_total(counts, _MOST_POINTS[name], f"region={name!r}{remedy}")
    if name == "graded" and is_concave:
        name = "graded, concave"
    return make_region(name, n, bandwidth)


def _check_combination(estimator: Any) -> None:
    shape = estimator.shape
    if shape == "multimodal" and estimator.n_modes is None:
        raise ValueError(
            "shape='multimodal' needs n_modes, the most modes to allow. A fitted "
            "band's min_modes_ says how many the data force."
        )
    if shape != "multimodal" and estimator.n_modes not in (None, 1):
        raise ValueError(
            f"n_modes={estimator.n_modes} contradicts shape={shape!r}. Pass "
            "shape='multimodal', or leave n_modes out."
        )
    if estimator.mode is not None and (estimator.n_modes or 1) > 1:
        raise ValueError("mode places a single mode. Leave it out if n_modes > 1.")
    has_top = shape == "unimodal" or shape in CONCAVITIES
    if estimator.flat_top and (not has_top or estimator.mode is None):
        raise ValueError(
            "flat_top=True needs shape='unimodal' and mode=(start, end), the stretch "
            "on which the density is at its highest. The concave shapes take it too."
        )
    if shape in CONCAVITIES and estimator.weight is not None:
        raise ValueError(
            f"shape={shape!r} takes no weight. Leave weight out, or pass a monotone "
            "shape or shape='unimodal'."
        )
    if shape in CONCAVITIES and estimator.solver == "lp":
        raise ValueError(
            f"solver='lp' cannot apply: shape={shape!r} is no linear constraint. Leave "
            "solver out."
        )
    if estimator.bandwidth is not None and estimator.region not in ("auto", "spacings"):
        raise ValueError(
            f"region={estimator.region!r} has no bandwidth. Leave bandwidth out, or "
            "pass region='spacings'."
        )


def _read_assumptions(estimator: Any, axis: Axis, sign: int) -> Assumptions:
    def read(pair: Any, name: str) -> tuple[float, float]:
        low, high = sorted(sign * end for end in range_on_axis(pair, axis, name))
        return low, high

    weight = Weight(estimator.weight, sign)
    given = (None, None) if estimator.support is None else estimator.support
    stated = read(given, "support")
    first, last = (
        max(stated[0], weight.support()[0]),
        min(stated[1], weight.support()[1]),
    )
    if not first < last:
        raise ValueError(
            f"support={given!r} has no length where the weight is positive. Pass "
            "(start, end) with start < end."
        )

    decreasing = estimator.shape in ("decreasing", "increasing")
    low, high = first, last
    if estimator.mode is not None:
        is_point = np.ndim(np.asarray(estimator.mode, dtype=object)) == 0
        low, high = read([estimator.mode] * 2 if is_point else estimator.mode, "mode")
        low, high = max(low, first), min(high, last)
        if low > high or low == np.inf or high == -np.inf:
            raise ValueError(
                f"mode={estimator.mode!r} lies outside the support {given!r}. Pass a "
                "finite point or an interval inside it."
            )
        if estimator.flat_top and not 0 < high - low < np.inf:
            raise ValueError(
                f"flat_top=True needs a finite stretch, but mode={estimator.mode!r}. "
                "Pass mode=(start, end)."
            )
    elif decreasing and np.isfinite(stated[0]):
        high = first
    return Assumptions(
        n_modes=estimator.n_modes or 1,
        decreasing=decreasing,
        support=(low if decreasing else first, last),
        mode=(low, high),
        flat_top=bool(estimator.flat_top),
        weight=weight,
    )


def _within_support(sample: Sample, rows: FloatArray) -> Sample:
    """Keep the readings under which every value can have come from the support."""
    values, sign, readings = sample.data.values, sample.sign, sample.recording.readings
    first, last = sample.assumptions.support
    # More than the hair of a rounding cell must lie inside.
    margin = 2 * hair(sample.recording.step, sample.data)

    def outside(cells: Cells) -> FloatArray:
        # With no grid, a cell can be endless, and would excuse any value.
        below, above = (np.minimum(r, 1.1 * sample.resolution) for r in cells)
        is_early = values + above - margin < first
        return values[is_early | (values - below + margin > last)]

    possible = [cells for cells in readings if len(outside(cells)) == 0]
    if not possible:
        ends = from_axis(sorted([sign * first, sign * last]), sample.axis)
        refuse(
            np.isin(sign * rows, outside(readings[0])),
            from_axis(rows, sample.axis),
            "X",
            f"outside the support ({ends[0]}, {ends[1]})",
            "Drop them, or widen support (and mode, for a monotone shape).",
        )
    return sample._replace(recording=sample.recording._replace(readings=possible))


def _check_weight(assumptions: Assumptions, values: FloatArray, sign: int) -> None:
    first, last = assumptions.support
    # At an end of the support the weight may vanish, or have a pole.
    is_inside = (values > first) & (values < last)
    weights = np.ones_like(values)
    weights[is_inside] = assumptions.weight(values[is_inside])
    refuse(
        (weights == 0) | np.isinf(weights),
        sign * values,
        "X",
        "where weight is 0 or infinite",
        "Pass a weight that is positive and finite wherever there are data.",
    )
