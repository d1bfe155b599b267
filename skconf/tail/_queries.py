"""Read probabilities, and warn of queries and answers that deserve doubt."""

import numpy as np

from skconf._report import warn
from skconf._typing import Data, FloatArray
from skconf._validation import as_numbers, refuse
from skconf.exceptions import ApproximationWarning, SkconfWarning
from skconf.tail._curves import turning_probability
from skconf.tail._diagnostics import name_extremes
from skconf.tail._sample import Sample, at_ranks, size_of

# How far from the median, in multiples of the most extreme value, a bound may lie.
_FARTHEST = 25


def read_probabilities(p: Data, method: str) -> FloatArray:
    p = _read_shares(
        p,
        "p",
        "Pass exceedance probabilities, such as 0.01 for a return period of 100, or "
        "pass the periods to return_levels.",
    )
    if _aims_at_other_tail(p, method):
        warn(
            f"p={p.max():g} asks for the value that is passed {100 * p.max():g}% of "
            "the time, far from the fitted tail. For the extreme one, pass "
            f"p={1 - p.max():g}, or give percentiles to quantile_bounds. To bound "
            "ordinary quantiles, use method='order'.",
            SkconfWarning,
        )
    return p


def read_quantiles(q: Data, method: str, sign: int) -> FloatArray:
    """Shares of the law below each quantile, as probabilities in the fitted tail."""
    q = _read_shares(q, "q", "Pass shares, such as 0.99 for the 99th percentile.")
    p = 1 - q if sign > 0 else q
    if _aims_at_other_tail(p, method):
        other = "lower" if sign > 0 else "upper"
        warn(
            f"q={q[p.argmax()]:g} lies in the {other} tail, which was not fitted. Fit "
            f"with tail={other!r}, or pass q={1 - q[p.argmax()]:g}. To bound ordinary "
            "quantiles, use method='order'.",
            SkconfWarning,
        )
    return p


def warn_if_turned(sample: Sample, p: FloatArray) -> None:
    if p.min() < (turning := turning_probability(sample)):
        warn(
            f"The fitted quadratic tail turns back at p = {turning:.2g}, so the point "
            "estimate is held at its peak for smaller p and falls short there. Rely "
            "on the bounds, or use method='gpd' for an estimate.",
            ApproximationWarning,
        )


def warn_if_remote(sample: Sample, p: FloatArray, upper: FloatArray, sign: int) -> None:
    """Warn of a modelled bound far beyond anything that the data suggest."""
    largest, n = sample["ordered"][0], size_of(sample)
    span = max(largest - at_ranks(sample, (n + 1) // 2), sample["resolution"])
    is_remote = upper - largest > (_FARTHEST - 1) * span
    if sample["method"] != "order" and is_remote.any():
        first = np.flatnonzero(is_remote)[p[is_remote].argmax()]
        warn(
            f"The bound at p = {p[first]:.3g} is {sign * upper[first]:.3g}, far beyond "
            f"the data. It is driven by the most extreme of {n:,} values: "
            f"{name_extremes(sample, sign)}. Check them for errors. If they are right, "
            "only more data or max_heaviness=... under method='gpd' can narrow it.",
            ApproximationWarning,
        )


def _read_shares(values: Data, name: str, remedy: str) -> FloatArray:
    shares = as_numbers(values, name)
    refuse((shares <= 0) | (shares >= 1), shares, name, "outside (0, 1)", remedy)
    return shares


def _aims_at_other_tail(p: FloatArray, method: str) -> bool:
    """Whether the queries reach further into the other tail than into the fitted."""
    return method != "order" and p.max() >= 0.9 and p.max() + p.min() > 1 + 1e-9
