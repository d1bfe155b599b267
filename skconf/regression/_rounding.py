"""Notice when the steps of y, not its curve, decide a convex fit.

A quantile of y on a grid is a staircase, and a staircase is neither convex nor concave.
"""

from collections.abc import Callable

import numpy as np

from skconf._recording import find_step, join_near_ties, tally
from skconf._report import warn
from skconf._typing import FloatArray
from skconf.exceptions import RecordingWarning
from skconf.regression._sample import Sample
from skconf.regression._sign_test import passes, sign_tests
from skconf.regression._stage import Stage
from skconf.regression._upper import upper_at, upper_vertices


def warn_if_band_is_between_steps(
    sample: Sample, bounds_at: Callable[[FloatArray], tuple[FloatArray, FloatArray]]
) -> None:
    """Warn if, at some x of the data, the bounds hold no value that y can take."""
    values, step = _grid_of(sample)
    if not step:
        return
    lower, upper = bounds_at(np.unique(sample.x))
    # The slack covers the error of a short float type.
    after = np.searchsorted(values, lower - step / 1000)
    is_between = after == np.searchsorted(values, upper + step / 1000, "right")
    is_one_step = np.diff(values, prepend=-np.inf, append=np.inf) < 1.5 * step
    if np.any(is_between & is_one_step[after]):
        _warn(step, "At some x the band lies between two steps, so it may miss")


def warn_if_steps_explain_rejection(
    sample: Sample, critical_value: float, increasing: bool, stage: Stage
) -> None:
    """Warn if a curve of the shape passes once y may move by half a step."""
    if not (step := _grid_of(sample)[1]):
        return
    x, y = sample.observations()
    tests = sign_tests(sample.counts, sample.quantile)
    below, above = (test.at(critical_value) for test in tests)
    vertices = upper_vertices(x, y + step / 2, below, increasing, stage)
    if passes(y - step / 2 > upper_at(vertices, x, increasing), above):
        _warn(step, "That alone can explain the rejection, which says nothing of")


def _grid_of(sample: Sample) -> tuple[FloatArray, float]:
    """The distinct y and their step, which is 0 off a grid and for two values."""
    seen = tally(sample.y, sample.weights)
    values = join_near_ties(seen)[0].values
    return values, find_step(seen) if len(values) > 2 else 0.0


def _warn(step: float, consequence: str) -> None:
    warn(
        f"y comes in steps of {step:.3g}, so its quantile curve is a staircase, which "
        f"is neither convex nor concave. {consequence} the smooth curve behind the "
        "steps. Use MonotoneMedianBand, which allows steps. Or, if the noise is half a "
        "step or more, approximate that curve by fitting y + numpy.random."
        f"default_rng().uniform(-{step / 2:.3g}, {step / 2:.3g}, len(y)).",
        RecordingWarning,
    )
