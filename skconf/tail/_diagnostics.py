"""Warnings for fits and queries that deserve doubt."""

import warnings
from collections.abc import Sequence

from skconf._typing import FloatArray
from skconf.exceptions import ApproximationWarning, HeavyTailWarning, SkconfWarning
from skconf.tail._curves import Sample, turning_probability
from skconf.tail._design import POWER_METHODS
from skconf.tail._heaviness import standard_error
from skconf.tail._reference import decile_heaviness
from skconf.tail._ties import count_capped

# Each function here is called by a helper of the method that the user called.
_STACKLEVEL = 4


def warn_if_heavy(
    heaviness: float, error_at_zero: float, tables: Sequence[bytes], remedy: str
) -> None:
    """Warn if a one-sided 5% test finds the tail heavier than every reference."""
    allowed = max(map(decile_heaviness, tables))
    # In a large sample, a slight excess is significant and harmless.
    if heaviness - allowed > max(1.645 * standard_error(allowed, error_at_zero), 0.1):
        warnings.warn(
            "The tail looks heavier than the reference: its heaviness is "
            f"{heaviness:.2f}, against {allowed:z.2f}. On such tails the "
            f"bound is often not extreme enough. {remedy}",
            HeavyTailWarning,
            stacklevel=_STACKLEVEL,
        )


def warn_if_short(samples: Sequence[Sample]) -> None:
    sizes = [len(sample["ordered"]) for sample in samples]
    n = sum(sizes) if samples[0]["method"] in POWER_METHODS else min(sizes)
    if n < 50:
        warnings.warn(
            f"{n} values are too few to reveal a heavy tail, on which a bound "
            "calibrated on the exponential covers less often than stated. Use "
            "reference='broad' unless you know that the tail is not heavy.",
            ApproximationWarning,
            stacklevel=_STACKLEVEL,
        )


def warn_if_capped(sample: Sample, name: str) -> None:
    if tied := count_capped(sample["ordered"], sample["resolution"]):
        warnings.warn(
            f"The {tied:,} most extreme values of {name} are tied, more than rounding "
            f"to {sample['resolution']:g} explains. If a gauge or a policy limit "
            "capped them, the bound says nothing of what lies past the cap. If they "
            "were rounded more coarsely, pass that step as resolution=...",
            ApproximationWarning,
            stacklevel=_STACKLEVEL,
        )


def warn_if_turned(sample: Sample, p: FloatArray) -> None:
    if p.min() < (turning := turning_probability(sample)):
        warnings.warn(
            f"The fitted quadratic tail turns back at p = {turning:.2g}, so the point "
            "estimate is held at its peak for smaller p and falls short there. Rely "
            "on the bounds, or use method='etp' or 'et' for an estimate.",
            ApproximationWarning,
            stacklevel=_STACKLEVEL,
        )


def warn_if_complement(p: FloatArray) -> None:
    if p.min() >= 0.9:
        warnings.warn(
            f"p={p[0]:g} asks for the value that is passed {100 * p[0]:g}% of the "
            "time, far from the fitted tail. For the extreme one, pass "
            f"p={1 - p[0]:g}. To bound ordinary quantiles, use method='order'.",
            SkconfWarning,
            stacklevel=_STACKLEVEL,
        )
