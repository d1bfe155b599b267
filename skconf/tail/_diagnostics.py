"""Warnings for a tail that the fit deserves doubt on."""

from collections.abc import Sequence

import numpy as np

from skconf._recording import read_recording
from skconf._report import warn
from skconf.exceptions import (
    ApproximationWarning,
    HeavyTailWarning,
    SkconfWarning,
)
from skconf.tail._design import POWER_METHODS
from skconf.tail._fitting import Options
from skconf.tail._heaviness import standard_error
from skconf.tail._reference import decile_heaviness
from skconf.tail._sample import Sample, size_of, top_of

# Past this shape the Pareto prior costs ten points of coverage or more.
_HEAVIEST_COVERED = 0.75
_MOST_NAMED = 3


def warn_if_unused(method: str, options: Options) -> None:
    if options.max_heaviness is not None and method not in ("gpd", "order"):
        warn(
            f"max_heaviness has no effect, since the method in use is {method!r}. It "
            "narrows the safe side's bound under method='gpd'.",
            SkconfWarning,
        )
    if method == "gpd" and options.power_size is not None and not options.inward:
        warn(
            "power_tail_size has no effect, since the method in use is 'gpd'. Leave it "
            "out, or choose method='etp' or 'qtp'.",
            SkconfWarning,
        )
    if method == "gpd" and options.reference != "auto" and not options.inward:
        warn(
            "reference has no effect, since method='gpd' is calibrated on none. Leave "
            "it out, and state what you know of the tail as max_heaviness=...",
            SkconfWarning,
        )


def check_tail(
    samples: Sequence[Sample],
    names: Sequence[str],
    heaviness: tuple[float, float],
    options: Options,
) -> None:
    """Warn of all that makes an extrapolated level doubtful."""
    method, sign = samples[0]["method"], 1 if options.tail == "upper" else -1
    for sample, name in zip(samples, names, strict=True):
        _warn_if_capped(sample, name, sign)
        _warn_if_outlying(sample, name, sign)
    allowed, what = max(map(decile_heaviness, options.tables)), "the reference"
    if method == "gpd":
        allowed, what = _HEAVIEST_COVERED, "method='gpd' allows for"
        remedy = "Fit the logarithms, and exponentiate the bound."
        if options.max_heaviness is not None and options.max_heaviness < allowed:
            allowed, what = options.max_heaviness, "max_heaviness"
            remedy = "Raise max_heaviness, or leave it out."
    elif options.reference in ("auto", "exponential"):
        # Only the outward bound suffers, and for it "auto" would have chosen "gpd".
        if options.method == options.reference == "auto":
            return
        remedy = "Use method='gpd', or reference='broad'."
        _warn_if_short(samples, remedy)
    elif options.reference == "broad" and method in POWER_METHODS:
        # Under a power transform, the family's Pareto law stands for them all.
        return
    else:
        remedy = "Pass heavier laws as reference=[...], or take logarithms first."
    found, error = heaviness
    # A one-sided 5% test. In a large sample, a slight excess is harmless.
    if found - allowed > max(1.645 * standard_error(allowed, error), 0.1):
        warn(
            f"The tail looks heavier than {what}: its heaviness is {found:.2f}, "
            f"against {allowed:z.2f}. On such tails the bound is often not extreme "
            f"enough. {remedy}",
            HeavyTailWarning,
        )


def name_extremes(sample: Sample, sign: int, n_values: int = _MOST_NAMED) -> str:
    """The most extreme values, as in "9999 (2 times), 86.6, 85.3"."""
    values, counts = top_of(sample, min(n_values, _MOST_NAMED))
    words = [
        f"{sign * value:z.7g}" + (f" ({count:,} times)" if count > 1 else "")
        for value, count in zip(values[::-1], counts[::-1], strict=True)
    ]
    return ", ".join(words + ["..."] * (n_values > _MOST_NAMED))


def _warn_if_short(samples: Sequence[Sample], remedy: str) -> None:
    sizes = [size_of(sample) for sample in samples]
    n = sum(sizes) if samples[0]["method"] in POWER_METHODS else min(sizes)
    if n < 50:
        warn(
            f"{n} values are too few to reveal a heavy tail, on which a bound "
            f"calibrated on the exponential covers less often than stated. {remedy}",
            ApproximationWarning,
        )


def _warn_if_capped(sample: Sample, name: str, sign: int) -> None:
    top = top_of(sample, 200)
    if top.counts[-1] < 3 or len(top.values) < 3:
        return
    if np.any(read_recording(top).heaps.values >= top.values[-1]):
        warn(
            f"The most extreme value of {name}, {name_extremes(sample, sign, 1)}, is "
            "repeated more often than rounding explains. If a gauge or a top code "
            "capped the data, the bound says nothing of what lies past the cap. If it "
            "is a code for a missing value, drop those rows.",
            ApproximationWarning,
        )


def _warn_if_outlying(sample: Sample, name: str, sign: int) -> None:
    """Warn of a leap among the top values that even a heavy tail seldom makes.

    With shape 1/2, j values leap by a ratio r with a chance of r^(-2j).
    """
    values = sample["ordered"][:31]
    heights = (values - values[-1])[: len(values) // 3 + 1]
    ratios = heights[:-1] / heights[1:]
    counts = sample["ranks"][: len(ratios)]
    leaps = np.flatnonzero(ratios > np.maximum(100 ** (1 / (counts + 1)), 4))
    if len(leaps):
        apart = int(leaps[-1]) + 1
        warn(
            f"{name} has outlying values that drive the bound: "
            f"{name_extremes(sample, sign, apart)}, where the next is "
            f"{sign * values[apart]:z.7g}. If they are errors or codes for missing "
            "values, drop those rows. If they are real, keep them.",
            ApproximationWarning,
        )
