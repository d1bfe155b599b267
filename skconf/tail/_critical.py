"""Calibrate t, in ``estimate + t * scale``, by simulation (section 2.4).

The draws are fitted models, which do not depend on p, so one set serves every p.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from skconf._calibration import _cache, draws_for_level, simulate
from skconf._typing import FloatArray, IntArray
from skconf.tail._design import POWER_METHODS, Design
from skconf.tail._model import MAXIMUM, extrapolate, fit_tails, to_model_axis
from skconf.tail._reference import quantiles

# The values of log(m / (n p)) at which t is tabulated: steps of 0.2 at first,
# growing to 100. Interpolation between them errs far less than the simulation.
REACHES = 2 * np.sinh(0.1 * np.arange(47))

MAX_SIMULATED_VALUES = 2 * 10**9
MAX_SIMULATED_FITS = 2 * 10**7
# A chunk of this many values stays in the processor's cache.
_CHUNK_VALUES = 60_000
_HUGE = 1e300


def critical_values(
    method: str,
    designs: Sequence[Design],
    tables: tuple[bytes, ...],
    level: float,
    *,
    n_simulations: int,
    seed: int,
    **options: Any,
) -> list[FloatArray]:
    """For each sample, t at `REACHES` for a lower and an upper bound at `level`.

    The samples share a power, if the method has one. Each t is the most cautious
    over the laws in `tables`. `options` go to `simulate`.
    """
    n_simulations = draws_for_level(n_simulations, max(level, 1 - level))
    if method in POWER_METHODS:
        problems = [tuple(sorted(designs))]
    else:
        problems = [(design,) for design in set(designs)]
    found: dict[Design, FloatArray] = {}
    for problem in problems:
        key = (__name__, method, problem, tables, level, n_simulations, seed)
        if (values := _cache.look_up(key)) is None:
            values = _calibrate(*key[1:], options)
            _cache.store(key, values)
        found.update(zip(dict.fromkeys(problem), values, strict=True))
    return [found[design].copy() for design in designs]


def interpolate(critical: FloatArray, reach: FloatArray) -> FloatArray:
    """t between the tabulated reaches. On heavy tails it grows exponentially."""
    squeezed = np.arcsinh(np.clip(critical, -_HUGE, _HUGE))
    values = np.sinh(np.interp(reach, REACHES, squeezed))
    return np.where(np.abs(values) > _HUGE / 2, np.copysign(np.inf, values), values)


@lru_cache(maxsize=1024)
def simulated_ranks(design: Design) -> IntArray:
    """Which of the largest values to draw, counted from 1.

    Past the tail, values count only through the two sums that fix the power. Far from
    both ends of the sample their terms change slowly, so most ranks can be skipped.
    """
    ranks = list(range(1, design.tail_size + 1))
    while (last := ranks[-1]) < design.power_size:
        stride = max(min(last, design.n - last) // 16, 1)
        ranks.append(min(last + stride, design.power_size))
    return np.array(ranks)


def largest_exponentials(
    rng: np.random.Generator, size: int, n: int, ranks: IntArray
) -> FloatArray:
    """Rows of n exponentials' values at `ranks`, at a cost free of n (Renyi)."""
    upwards = ranks[::-1]
    steps = rng.standard_exponential((size, len(ranks)))
    # Spacing i is exponential over i. Across a stride, 1 / i is all but constant.
    strides = -np.diff(upwards)
    wide = np.flatnonzero(strides > 1)
    steps[:, wide + 1] = rng.standard_gamma(strides[wide], (size, len(wide)))
    steps *= np.append(1, -np.diff(special.digamma(upwards)) / strides)
    steps[:, 0] = -np.log(rng.beta(ranks[-1], n - ranks[-1] + 1, size))
    # The steps that follow are faster on rows that run forwards in memory.
    return np.cumsum(steps, axis=1)[:, ::-1].copy()


def _calibrate(
    method: str,
    designs: tuple[Design, ...],
    tables: tuple[bytes, ...],
    level: float,
    n_simulations: int,
    seed: int,
    options: dict[str, Any],
) -> FloatArray:
    """An array of shape (distinct designs, 2, reaches)."""
    copies = Counter(designs)
    # Samples of one size pool their pivots. They share a power, so count few.
    n_replicates = math.ceil(n_simulations / min(3, *copies.values()))
    width = len(designs) * max(len(simulated_ranks(design)) for design in copies)
    _check_cost(n_replicates, width, len(designs) * len(tables))
    draws = simulate(
        _draw_fits,
        method,
        designs,
        tables,
        n_simulations=n_replicates,
        seed=seed,
        chunk_size=max(_CHUNK_VALUES // width, 20),
        **options,
    )
    values = np.empty((len(copies), 2, len(REACHES)))
    for row, design in zip(values, copies, strict=True):
        first = designs.index(design)
        fits = draws[:, :, first : first + copies[design]]
        by_law = np.array(
            [
                _pivot_quantiles(method, design, fits[:, index], table, level)
                for index, table in enumerate(tables)
            ]
        )
        row[:] = by_law[:, 0].min(axis=0), by_law[:, 1].max(axis=0)
    return values


def _check_cost(n_replicates: int, width: int, n_fits: int) -> None:
    for count, limit, what in (
        (n_replicates * width, MAX_SIMULATED_VALUES, "values"),
        (n_replicates * n_fits, MAX_SIMULATED_FITS, "fits"),
    ):
        if count > limit:
            raise ValueError(
                f"Calibration would simulate {count:,} {what}, past the limit of "
                f"{limit:,}. Lower n_simulations, tail_size or power_tail_size, or "
                "fit fewer groups at once."
            )


def _draw_fits(
    rng: np.random.Generator,
    size: int,
    method: str,
    designs: tuple[Design, ...],
    tables: tuple[bytes, ...],
) -> FloatArray:
    """Shape (size, laws, samples, 5); NaN where a power transform is impossible."""
    ranks = [simulated_ranks(design) for design in designs]
    exponentials = [
        largest_exponentials(rng, size, design.n, own)
        for design, own in zip(designs, ranks, strict=True)
    ]
    fits = np.full((size, len(tables), len(designs), 5), np.nan)
    for index, table in enumerate(tables):
        tops = [quantiles(table, z) for z in exponentials]
        usable: Any = slice(None)
        if method in POWER_METHODS and any(top[:, -1].min() <= 0 for top in tops):
            usable = np.all([top[:, -1] > 0 for top in tops], axis=0)
        fits[usable, index] = fit_tails(
            method, [top[usable] for top in tops], designs, ranks
        )
    return fits


def _pivot_quantiles(
    method: str, design: Design, fits: FloatArray, table: bytes, level: float
) -> FloatArray:
    """t for a lower and an upper bound on one law, at each of `REACHES`."""
    fits = fits.reshape(-1, fits.shape[-1])
    usable = ~np.isnan(fits[:, MAXIMUM])
    # The data passed the same check, so a few failures are rightly left out.
    if usable.mean() < 0.9:
        raise ValueError(
            f"reference holds a law whose {design.depth:,} most extreme of "
            f"{design.n:,} values often reach or cross 0, which method={method!r} "
            "cannot transform. Shift it with loc=, or use method='qt'."
        )
    fit = np.ascontiguousarray(fits[usable].T)
    count = fit.shape[1]
    rank = min(max(math.ceil(level * (count + 1)), 1), count)
    # Where the tail is the whole sample, stop short of p = 1 and the law's lower end.
    z = np.maximum(math.log(design.n / design.tail_size) + REACHES, 0.5 / design.n)
    targets = quantiles(table, z)
    values = np.empty((2, len(REACHES)))
    for j, target in enumerate(targets):
        estimate, scale = extrapolate(method, design, fit, REACHES[j : j + 1])
        with np.errstate(over="ignore"):
            pivots = (to_model_axis(method, fit, target) - estimate) / scale
        # numpy selects one rank much faster than two, or than it sorts.
        for side, index in enumerate((count - rank, rank - 1)):
            pivots.partition(index)
            values[side, j] = pivots[index]
    # Beyond the end of a law's table nothing is known, in either direction.
    values[0, np.isinf(values[0])] = -np.inf
    return values
