"""Read the data and the arguments that the band and the test share."""

import datetime
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from skconf._sklearn import COUNT, DURATION, NON_NEGATIVE, HasMethods, StrOptions
from skconf._typing import Data, FloatArray
from skconf._validation import (
    Axis,
    from_axis,
    range_on_axis,
    read_axis,
    read_resolution,
    refuse,
)
from skconf.density._problem import Assumptions, Problem
from skconf.density._regions import Region, Spacings, make_region
from skconf.density._weights import Weight

CONSTRAINTS: dict[str, list[Any]] = {
    "shape": [StrOptions({"decreasing", "increasing", "unimodal", "multimodal"})],
    "n_modes": [COUNT, None],
    "support": ["array-like", None],
    "mode": ["array-like", Real, datetime.date, np.datetime64, *DURATION, None],
    "flat_top": ["boolean"],
    "weight": [HasMethods(["pdf", "cdf", "sf"]), callable, None],
    "region": [StrOptions({"auto", "multiscale", "spacings", "ks"})],
    "bandwidth": [COUNT, None],
    "resolution": [NON_NEGATIVE, *DURATION],
    "rounding": [StrOptions({"any", "nearest", "down", "up"})],
    "solver": [StrOptions({"auto", "lp"})],
    "n_simulations": [COUNT, None],
}

# How far, in steps, the true value may lie below and above the recorded one.
_ROUNDING_ERRORS = {"nearest": (0.5, 0.5), "down": (0.0, 1.0), "up": (1.0, 0.0)}


class Sample(NamedTuple):
    """Sorted data and what is assumed of them, all multiplied by `sign`."""

    ordered: FloatArray
    sign: int
    axis: Axis
    resolution: float
    # One entry for each way in which the data may have been rounded.
    errors: list[tuple[float, float]]
    assumptions: Assumptions
    region: Region

    def problems(self) -> list[Problem]:
        return [
            Problem(self.ordered, error, self.region, self.assumptions)
            for error in self.errors
        ]

    @property
    def is_spacings(self) -> bool:
        return isinstance(self.region, Spacings)


def read_sample(estimator: Any, X: Data) -> Sample:
    _check_combination(estimator)
    values, axis = read_axis(X)
    if estimator.weight is not None and axis["kind"] == "datetime":
        raise ValueError(
            "weight is a function of numbers, but X holds datetimes. Subtract an "
            "origin from X: weight then receives the elapsed time in days."
        )
    sign = -1 if estimator.shape == "increasing" else 1
    assumptions = _read_assumptions(estimator, axis, sign)
    values *= sign
    ordered = np.sort(values)
    resolution = read_resolution(estimator.resolution, ordered, axis)
    errors = _rounding_errors(estimator.rounding, resolution, ordered, sign)
    errors = _within_support(errors, resolution, values, assumptions, axis, sign)
    if estimator.weight is not None:
        _check_weight(assumptions, values, sign)

    name = estimator.region
    if name == "auto":
        name = "multiscale" if estimator.bandwidth is None else "spacings"
    region = make_region(name, len(ordered), estimator.bandwidth)
    return Sample(ordered, sign, axis, resolution, errors, assumptions, region)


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
    if estimator.flat_top and (shape != "unimodal" or estimator.mode is None):
        raise ValueError(
            "flat_top=True needs shape='unimodal' and mode=(start, end), the stretch "
            "on which the density is at its highest."
        )
    if estimator.bandwidth is not None and estimator.region in ("ks", "multiscale"):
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


def _rounding_errors(
    rounding: str, resolution: float, ordered: FloatArray, sign: int
) -> list[tuple[float, float]]:
    if resolution == 0:
        return [(0.0, 0.0)]
    hair = _hair(resolution, ordered)
    names = _ROUNDING_ERRORS if rounding == "any" else [rounding]
    steps = [_ROUNDING_ERRORS[name][::sign] for name in names]
    return [(a * resolution + hair, b * resolution + hair) for a, b in steps]


def _hair(resolution: float, ordered: FloatArray) -> float:
    """How far cells reach past their ends, so that rounding error leaves no gap."""
    largest = max(abs(ordered[0]), abs(ordered[-1]))
    return 1e-6 * resolution + min(2 * np.spacing(largest), 1e-2 * resolution)


def _within_support(
    errors: list[tuple[float, float]],
    resolution: float,
    values: FloatArray,
    assumptions: Assumptions,
    axis: Axis,
    sign: int,
) -> list[tuple[float, float]]:
    """The ways of rounding under which every value can have come from the support."""
    first, last = assumptions.support
    extremes = np.array([values.min(), values.max()])
    # More than the hair of a rounding cell must lie inside.
    margin = 2 * _hair(resolution, extremes)

    def is_outside(x: FloatArray, error: tuple[float, float]) -> Any:
        return (x + error[1] - margin < first) | (x - error[0] + margin > last)

    possible = [error for error in errors if not is_outside(extremes, error).any()]
    if not possible:
        ends = from_axis(sorted([sign * first, sign * last]), axis)
        refuse(
            is_outside(values, errors[0]),
            from_axis(sign * values, axis),
            "X",
            f"outside the support ({ends[0]}, {ends[1]})",
            "Drop them, or widen support (and mode, for a monotone shape).",
        )
    return possible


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
