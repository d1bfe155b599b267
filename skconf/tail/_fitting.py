"""The steps of a fit: settle the method and sizes, then fit and calibrate."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from skconf._typing import FloatArray
from skconf._validation import read_resolution
from skconf.exceptions import ApproximationWarning, VacuousBoundWarning
from skconf.tail._critical import critical_values
from skconf.tail._curves import Sample
from skconf.tail._design import (
    MIN_AUTO_SIZE,
    POWER_METHODS,
    Design,
    choose_method,
    make_design,
)
from skconf.tail._heaviness import fit_heaviness, heaviness_window
from skconf.tail._model import fit_tails
from skconf.tail._ties import check_spread, spread_top


def plan_fit(
    ordered: Sequence[FloatArray],
    names: Sequence[str],
    *,
    method: str,
    tail_size: int | None,
    power_size: int | None,
    is_broad: bool,
    tail: str,
) -> tuple[str, list[Design]]:
    """The method and each sample's design, for samples in descending order."""
    sizes = [len(values) for values in ordered]

    def designs_for(chosen: str) -> list[Design]:
        return [
            make_design(chosen, n, len(sizes), tail_size, power_size, name)
            for n, name in zip(sizes, names, strict=True)
        ]

    chosen = choose_method(sizes, is_broad) if method == "auto" else method
    if chosen == "order" and method == "auto":
        warnings.warn(
            f"{names[sizes.index(min(sizes))]} has fewer than {MIN_AUTO_SIZE} values, "
            "so method='auto' uses order statistics, whose bound is infinite for "
            "small p. To extrapolate all the same, choose method='et' or 'qt'.",
            VacuousBoundWarning,
            stacklevel=4,
        )
    designs = designs_for(chosen)
    if chosen not in POWER_METHODS:
        return chosen, designs
    for values, design, name in zip(ordered, designs, names, strict=True):
        if values[design.depth - 1] > 0:
            continue
        cause, remedy = _explain_sign(values, design, name, tail)
        if method != "auto":
            raise ValueError(f"{cause}, so method={method!r} cannot be used. {remedy}")
        warnings.warn(
            f"{cause}, so method='auto' uses 'qt' in place of {chosen!r}. {remedy}",
            ApproximationWarning,
            stacklevel=4,
        )
        return "qt", designs_for("qt")
    return chosen, designs


def rounding_step(
    ordered: FloatArray, resolution: float | str, method: str, name: str
) -> float:
    """The `resolution` argument as a number, for values in descending order."""
    if ordered[0] > ordered[-1] or resolution not in ("auto", 0):
        return read_resolution(resolution, ordered[::-1], heaps=False)
    if method == "order":
        return 0.0
    raise ValueError(
        f"{name} is constant: all {len(ordered):,} values are equal, so it has no tail "
        "to fit. Pass their rounding step as resolution=..., or use method='order'."
    )


def add_models(
    samples: Sequence[Sample],
    names: Sequence[str],
    tables: tuple[bytes, ...] | None,
    seed: int,
    **options: Any,
) -> None:
    """Fill in each sample's fit, and its t on `tables`; None leaves t to be exact."""
    method, level = samples[0]["method"], samples[0]["level"]
    designs = [Design(*sample["design"]) for sample in samples]
    tops = _spread_tops(
        samples, [d.depth for d in designs], seed, method in POWER_METHODS
    )
    check_spread(tops, designs, names)
    fits = fit_tails(method, [top[np.newaxis] for top in tops], designs)[0]
    for sample, fit in zip(samples, fits, strict=True):
        sample["fit"] = fit
    if tables is not None:
        found = critical_values(method, designs, tables, level, seed=seed, **options)
        for sample, critical in zip(samples, found, strict=True):
            sample["critical"] = critical


def common_heaviness(samples: Sequence[Sample], seed: int) -> tuple[float, float]:
    """`fit_heaviness` on each sample's upper part."""
    counts = [heaviness_window(sample["ordered"]) for sample in samples]
    sizes = [len(sample["ordered"]) for sample in samples]
    return fit_heaviness(_spread_tops(samples, counts, seed), sizes)


def _spread_tops(
    samples: Sequence[Sample],
    counts: Sequence[int],
    seed: int,
    keep_positive: bool = False,
) -> list[FloatArray]:
    return [
        spread_top(
            sample["ordered"], count, sample["resolution"], seed, k, keep_positive
        )
        for k, (sample, count) in enumerate(zip(samples, counts, strict=True))
    ]


def _explain_sign(
    ordered: FloatArray, design: Design, name: str, tail: str
) -> tuple[str, str]:
    end, sign = ("largest", "positive") if tail == "upper" else ("smallest", "negative")
    count = int((ordered > 0).sum())
    cause = (
        f"A power transform needs the {design.depth:,} {end} values of {name} to be "
        f"{sign}, but only {count:,} are"
    )
    remedy = "Choose method='qt', which needs no transform"
    if count >= 3:
        remedy += f", or keep tail_size and power_tail_size to at most {count:,}"
    elif tail == "lower":
        remedy += "; for minima of a positive quantity, fit it to their logarithms"
    return cause, f"{remedy}."
