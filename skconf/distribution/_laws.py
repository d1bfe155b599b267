"""Evaluate a user's distribution function, at a point and just before it."""

from typing import Any

import numpy as np

from skconf._typing import FloatArray
from skconf._validation import Axis, as_law, as_numbers, from_axis, refuse, tick_of


def cdf_at(law: Any, x: FloatArray, axis: Axis) -> FloatArray:
    """P(X <= x) under a scipy law or a function; `x` may be infinite."""
    cdf = getattr(as_law(law), "cdf", law)
    if not callable(cdf):
        raise TypeError(
            f"law is a {type(law).__name__}. Pass a scipy distribution, such as "
            "stats.norm(0, 1), or a distribution function."
        )
    if cdf is not law and axis["kind"] != "number":
        raise ValueError(
            f"law is over numbers, but the data are {axis['kind']}s. Fit numbers, such "
            "as X.dt.total_seconds(), or pass a function that takes times."
        )
    # scipy's newer discrete laws interpolate between the whole numbers.
    if hasattr(law, "ccdf") and hasattr(law, "pmf") and law.pmf(law.median()) > 0:
        x = np.floor(x)
    finite, result = np.isfinite(x), (x > 0).astype(float)
    if finite.any():
        values = as_numbers(cdf(from_axis(x[finite], axis)), "law(x)")
        if len(values) != finite.sum():
            raise ValueError(
                f"law gave {len(values):,} values for {finite.sum():,} x. Pass a "
                "function that gives one probability for each."
            )
        # A sum of masses may pass 1 by rounding error.
        outside = np.abs(values - 0.5) > 0.5 + 1e-9
        remedy = "Pass a distribution function, not a density."
        refuse(outside, values, "law(x)", "outside [0, 1]", remedy)
        result[finite] = values.clip(0, 1)
    return result


def just_before(x: FloatArray, axis: Axis) -> FloatArray:
    """Ascending `x`, lowered by enough to outlast a law's own shift or rescaling."""
    gaps = np.diff(x)
    gaps = np.where(np.isfinite(gaps), gaps, 0)
    hair = 1e-9 * np.append(gaps[0] if len(gaps) else 1.0, gaps)
    return np.minimum(x - np.maximum(hair, tick_of(axis)), np.nextafter(x, -np.inf))
