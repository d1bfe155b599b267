"""The steps of a fit: settle the method and sizes, then fit and calibrate."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from skconf._recording import Tally, join_near_ties, step_behind_ties
from skconf._report import warn
from skconf.exceptions import ApproximationWarning, VacuousBoundWarning
from skconf.tail._critical import critical_values
from skconf.tail._design import (
    MIN_AUTO_SIZE,
    POWER_METHODS,
    Design,
    choose_method,
    make_design,
)
from skconf.tail._excesses import read_excesses
from skconf.tail._model import fit_tails
from skconf.tail._pareto import fit_posteriors, posterior_at
from skconf.tail._sample import Sample, at_ranks, size_of
from skconf.tail._ties import check_spread, spread_top

# The paper's methods hold their tail as rows, even where it came as counts.
MAX_EXPANDED = 2 * 10**6


class Options(NamedTuple):
    """The estimator's arguments, as the fit needs them."""

    method: str
    tail_size: int | None
    power_size: int | None
    max_heaviness: float | None
    tail: str
    # Whether the bound away from the data is wanted, and the one towards them.
    outward: bool
    inward: bool
    # The level of each one-sided bound.
    level: float
    # The stated rounding step, if any.
    step: float | None
    # The reference's name, or "own".
    reference: str
    tables: tuple[bytes, ...]
    seed: int
    # For `critical_values`.
    simulation: dict[str, Any]
    n_rows: int


def fit_samples(
    tallies: Sequence[Tally], names: Sequence[str], options: Options
) -> tuple[list[Sample], list[int]]:
    """A fitted sample for each tally, and the tail size in use, which may be 0."""
    samples = [_unfitted(own, options) for own in tallies]
    method = _settle_method(samples, names, options)
    designs = _designs(method, samples, names, options)
    if method != "order":
        _refuse_constant(samples, names)
    if doubt := _sign_doubt(samples, designs, names, options.tail):
        cause, remedy = doubt
        if options.method != "auto":
            raise ValueError(f"{cause}, so method={method!r} cannot be used. {remedy}")
        warn(
            f"{cause}, so method='auto' uses 'qt' in place of {method!r}. {remedy}",
            ApproximationWarning,
        )
        method, designs = "qt", _designs("qt", samples, names, options)
    if method == "gpd":
        if options.inward:
            _add_inward(samples, names, options)
        _add_posteriors(samples, designs, options)
    elif method != "order":
        _add_models(method, samples, designs, names, options)
    return samples, [design.tail_size for design in designs]


def _unfitted(values: Tally, options: Options) -> Sample:
    """The sample as the method "order" has it."""
    step = options.step
    if step is None and values.counts.max() > 1:
        joined = join_near_ties(values)[0]
        step = step_behind_ties(joined) if len(joined.values) > 1 else 0.0
    return Sample(
        method="order",
        ordered=values.values[::-1],
        ranks=np.cumsum(values.counts[::-1]),
        resolution=step or 0.0,
        design=(values.n, 0, 0),
        level=options.level,
        fit=np.empty(0),
        critical=None,
    )


def _settle_method(
    samples: Sequence[Sample], names: Sequence[str], options: Options
) -> str:
    if options.method != "auto":
        return options.method
    sizes = [size_of(sample) for sample in samples]
    if min(sizes) < MIN_AUTO_SIZE:
        warn(
            f"{names[sizes.index(min(sizes))]} has fewer than {MIN_AUTO_SIZE} values, "
            "so method='auto' uses order statistics, whose bound is infinite for "
            "small p. To extrapolate all the same, choose method='gpd'.",
            VacuousBoundWarning,
        )
        return "order"
    if options.reference == "auto" and options.outward:
        return "gpd"
    return choose_method(sizes, options.reference == "broad")


def _designs(
    method: str, samples: Sequence[Sample], names: Sequence[str], options: Options
) -> list[Design]:
    sizes = options.tail_size, options.power_size
    return [
        make_design(method, size_of(sample), len(samples), *sizes, name)
        for sample, name in zip(samples, names, strict=True)
    ]


def _refuse_constant(samples: Sequence[Sample], names: Sequence[str]) -> None:
    for sample, name in zip(samples, names, strict=True):
        largest, smallest = sample["ordered"][[0, -1]]
        noise = 4 * np.spacing(abs(largest))
        if sample["resolution"] == 0 and largest - smallest <= noise:
            raise ValueError(
                f"{name} is constant: all {size_of(sample):,} values are equal, so it "
                "has no tail to fit. Pass their rounding step as resolution=..., or "
                "use method='order'."
            )


def _add_posteriors(
    samples: Sequence[Sample], designs: Sequence[Design], options: Options
) -> None:
    excesses = [
        read_excesses(sample, design.tail_size, options.step)
        for sample, design in zip(samples, designs, strict=True)
    ]
    max_shape = np.inf if options.max_heaviness is None else options.max_heaviness
    posteriors = fit_posteriors(excesses, max_shape)
    for sample, own, posterior in zip(samples, excesses, posteriors, strict=True):
        sample["method"], sample["posterior"] = "gpd", posterior
        sample["design"] = (size_of(sample), int(own.counts.sum()) + 1, 0)
        if options.max_heaviness is not None:
            sample["heaviest"] = posterior_at(options.max_heaviness, own)


def _add_inward(
    samples: Sequence[Sample], names: Sequence[str], options: Options
) -> None:
    """Fit the paper's choice for the lower bound, where the Pareto prior misses."""
    inward = [sample.copy() for sample in samples]
    sizes = [size_of(sample) for sample in samples]
    method = choose_method(sizes, options.reference == "broad")
    designs = _designs(method, inward, names, options)
    if _sign_doubt(inward, designs, names, options.tail):
        method, designs = "qt", _designs("qt", inward, names, options)
    if method != "order":
        _add_models(method, inward, designs, names, options)
    for sample, own in zip(samples, inward, strict=True):
        sample["inward"] = own


def _add_models(
    method: str,
    samples: Sequence[Sample],
    designs: Sequence[Design],
    names: Sequence[str],
    options: Options,
) -> None:
    """Fit one of the paper's models to each sample, and calibrate its t."""
    depth = sum(design.depth for design in designs)
    if depth > max(MAX_EXPANDED, options.n_rows):
        raise ValueError(
            f"method={method!r} would fit a tail of {depth:,} observations, past the "
            f"limit of {MAX_EXPANDED:,} for counts. Lower tail_size and "
            "power_tail_size, or use method='gpd' with one side."
        )
    tops = [
        spread_top(sample, design.depth, options.seed, k, method in POWER_METHODS)
        for k, (sample, design) in enumerate(zip(samples, designs, strict=True))
    ]
    check_spread(tops, designs, names)
    fits = fit_tails(method, [top[np.newaxis] for top in tops], designs)[0]
    for sample, design, fit in zip(samples, designs, fits, strict=True):
        sample["method"], sample["design"], sample["fit"] = method, tuple(design), fit
    if method == "et" and options.reference in ("auto", "exponential"):
        return
    found = critical_values(
        method,
        designs,
        options.tables,
        options.level,
        seed=options.seed,
        **options.simulation,
    )
    for sample, critical in zip(samples, found, strict=True):
        sample["critical"] = critical


def _sign_doubt(
    samples: Sequence[Sample],
    designs: Sequence[Design],
    names: Sequence[str],
    tail: str,
) -> tuple[str, str] | None:
    """The cause and remedy, if a power transform meets a value of the wrong sign."""
    end, sign = ("largest", "positive") if tail == "upper" else ("smallest", "negative")
    for sample, design, name in zip(samples, designs, names, strict=True):
        if design.power_size == 0 or at_ranks(sample, design.depth) > 0:
            continue
        count = int(sample["ranks"][sample["ordered"] > 0].max(initial=0))
        cause = (
            f"A power transform needs the {design.depth:,} {end} values of {name} to "
            f"be {sign}, but only {count:,} are"
        )
        remedy = "Choose method='qt', which needs no transform"
        if count >= 3:
            remedy += f", or keep tail_size and power_tail_size to at most {count:,}"
        elif tail == "lower":
            remedy += "; for minima of a positive quantity, fit it to their logarithms"
        return cause, f"{remedy}."
    return None
