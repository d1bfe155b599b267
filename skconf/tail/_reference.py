"""The laws that a bound is calibrated on, as tables of their quantiles.

A table is plain data, so it can key a cache and travel to any worker, and a law
with a slow quantile function costs no more to simulate than any other.
"""

import math
import warnings
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from skconf._typing import FloatArray
from skconf._validation import as_law

# Where the quantiles are tabulated, in z = log(1/p).
_Z = np.geomspace(1e-9, 150, 4096)
_LOG_STEP = math.log(_Z[1] / _Z[0])
_EXPONENTIAL = _Z.tobytes()


def reference_tables(reference: Any, tail: str) -> tuple[bytes, ...]:
    """A table for each law in `reference`, with the tail of interest on top."""
    if isinstance(reference, str):
        return _named_tables(reference)
    laws = list(reference) if isinstance(reference, list | tuple) else [reference]
    if not laws or not all(map(_is_continuous_law, laws)):
        raise ValueError(
            "reference must be 'auto', 'exponential', 'broad' or a list of frozen "
            "continuous scipy distributions, such as [stats.genpareto(0.3)], but is "
            f"{reference!r}."
        )
    return tuple(_tabulate(law, tail) for law in laws)


def quantiles(table: bytes, z: Any) -> FloatArray:
    """The values that a law exceeds with probability exp(-z)."""
    if table == _EXPONENTIAL:
        return np.asarray(z)
    values = np.frombuffer(table)
    nodes = _Z[: len(values)]
    slopes = np.append(np.diff(values) / np.diff(nodes), 0)
    # The nodes are geometric, so no search is needed: much faster than np.interp.
    inside = np.clip(z, nodes[0], nodes[-1])
    index = (np.log(inside / nodes[0]) / _LOG_STEP).astype(np.intp)
    found = values.take(index) + slopes.take(index) * (inside - nodes.take(index))
    return np.where(z > nodes[-1], np.inf, found)


def decile_heaviness(table: bytes) -> float:
    """A law's tail heaviness at p = 0.1, by differences in equation 3.1."""
    step = 0.5
    low, middle, high = quantiles(table, math.log(10) + np.array([-step, 0, step]))
    return math.log((high - middle) / (middle - low)) / step


@cache
def _named_tables(name: str) -> tuple[bytes, ...]:
    if name != "broad":
        return (_EXPONENTIAL,)
    others = (
        stats.lognorm(1),
        stats.genpareto(0.2),
        stats.genpareto(0.5),
        # Heavier than the laws to be covered, to make up for bodies unlike these.
        stats.genpareto(0.65),
        stats.pareto(2),
        stats.gumbel_r(10),
        stats.norm(10),
    )
    return (_EXPONENTIAL, *(_tabulate(law, "upper") for law in others))


def _is_continuous_law(law: Any) -> bool:
    if hasattr(law, "iccdf") and not isinstance(law, type):
        # Of scipy's newer laws, a discrete one has an infinite density at its median.
        return bool(np.ndim(law.median()) == 0 and np.isfinite(law.pdf(law.median())))
    return isinstance(getattr(law, "dist", None), stats.rv_continuous)


def _tabulate(law: Any, tail: str) -> bytes:
    name = law.dist.name if hasattr(law, "dist") else type(law).__name__
    law = as_law(law)
    # Many of scipy's laws overflow or lose precision far out. The table ends there.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        values = law.isf(np.exp(-_Z)) if tail == "upper" else -law.ppf(np.exp(-_Z))
        is_sound = np.isfinite(values) & (values >= np.maximum.accumulate(values))
    length = int(np.logical_and.accumulate(is_sound).sum())
    if length < np.searchsorted(_Z, 25):
        raise ValueError(
            f"reference holds a {name} law whose quantiles are not finite "
            "and increasing out to p = 1e-11. Check its parameters."
        )
    return values[:length].tobytes()
