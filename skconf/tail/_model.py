"""Fit a tail model and extrapolate it, for the data and for simulated replicates.

Every method bounds a quantile by ``estimate + t * scale`` on its own axis: the
data's for ET and QT, the power-transformed one for ETP and QTP.
"""

from collections.abc import Sequence

import numpy as np

from skconf._typing import FloatArray, IntArray
from skconf.tail._design import POWER_METHODS, QUADRATIC_METHODS, Design
from skconf.tail._power import box_cox, inverse_box_cox, shared_power
from skconf.tail._quadratic import (
    curvature_reach,
    scaled_spacings,
    variance_constants,
    weights,
)

# The entries of a fit. ANCHOR is the m-th largest value on the model's axis, and
# SLOPE and CURVATURE are a and b. The axis is 0 at MAXIMUM, the largest value.
POWER, MAXIMUM, ANCHOR, SLOPE, CURVATURE = range(5)


def fit_tails(
    method: str,
    tops: Sequence[FloatArray],
    designs: Sequence[Design],
    ranks: Sequence[IntArray] | None = None,
) -> FloatArray:
    """Fit each sample's descending values, a row a replicate.

    The result has shape (replicates, samples, 5). Simulated samples come with the
    `ranks` of their columns, which skip none within the tail size.
    """
    fits = np.zeros((len(tops[0]), len(tops), 5))
    if method in POWER_METHODS:
        counts = [design.power_size for design in designs]
        if ranks is not None:
            ranks = [own[own <= m] for own, m in zip(ranks, counts, strict=True)]
            counts = [len(own) for own in ranks]
        used = [top[:, :count] for top, count in zip(tops, counts, strict=True)]
        fits[:, :, POWER] = shared_power(used, ranks)[:, None]
    for k, (top, (n, m, _)) in enumerate(zip(tops, designs, strict=True)):
        fit = fits[:, k].T
        fit[MAXIMUM] = top[:, 0]
        values = to_model_axis(method, fit[:, :, None], top[:, :m])
        fit[ANCHOR] = values[:, -1]
        spacings = scaled_spacings(values)
        if method in QUADRATIC_METHODS:
            # Not BLAS, whose last bit may depend on its number of threads.
            fit[SLOPE:] = np.einsum("ci,ri->cr", weights(n, m), spacings)
        else:
            fit[SLOPE] = spacings.mean(axis=1)
    return fits


def extrapolate(
    method: str, design: Design, fit: FloatArray, reach: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The estimate and its scale on the model's axis.

    `fit` is one fit and `reach` has many values, or `fit` has a column for each
    replicate and `reach` has one value.
    """
    a, b = fit[SLOPE], fit[CURVATURE]
    estimate = fit[ANCHOR] + reach * a
    if method not in QUADRATIC_METHODS:
        return estimate, np.broadcast_to(a, estimate.shape)
    n, m, _ = design
    c1, c2, c3 = variance_constants(n, m, reach)
    # In the first fit's own unit, the squares neither overflow nor vanish.
    unit = abs(a.flat[0]) + abs(b.flat[0])
    x, y = fit[SLOPE:] * (1 / unit)
    scale = unit * np.sqrt((c1 * x + c2 * y) * x + c3 * y * y)
    return estimate + curvature_reach(n, m, reach) * b, scale


def to_model_axis(method: str, fit: FloatArray, values: FloatArray) -> FloatArray:
    if method not in POWER_METHODS:
        return values - fit[MAXIMUM]
    return box_cox(np.log(values / fit[MAXIMUM]), fit[POWER])


def to_data_axis(method: str, fit: FloatArray, values: FloatArray) -> FloatArray:
    if method not in POWER_METHODS:
        return values + fit[MAXIMUM]
    with np.errstate(over="ignore"):
        return fit[MAXIMUM] * inverse_box_cox(values, fit[POWER])
