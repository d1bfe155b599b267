"""The posterior of a generalized Pareto tail, and the quantiles that it implies.

Excesses over a threshold have shape xi and scale sigma, with the prior 1 / sigma,
so every result follows a change of unit and origin. The scale is integrated through
the *depth* T = -log P(excess > largest excess), which never leaves the support.
Excesses are in units of the largest, so that sigma = xi / (exp(xi T) - 1).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypedDict

import numpy as np
from scipy import special

from skconf._typing import BoolArray, FloatArray
from skconf.tail._critical import REACHES

LIGHTEST, HEAVIEST = -0.3, 2.0
# The width, in shape, over which the prior fades past a stated limit.
_FADE = 1.0
_N_SHAPES, _N_DEPTHS = 40, 24
# Nodes this far below the best log density are left out.
_NEGLIGIBLE = 14.0
_MOST_ZOOMS = 12
# Heights are sought up to exp(256) scales, to a few parts in a million.
_HIGHEST, _HALVINGS = 256.0, 26


class Excesses(NamedTuple):
    """The values above a threshold, less the threshold, in units of the largest."""

    threshold: float
    unit: float
    values: FloatArray
    # How many observations each value stands for.
    counts: FloatArray


class Posterior(TypedDict):
    """Weighted nodes (shape, scale). A plain dict, so that pickles last."""

    threshold: float
    unit: float
    shapes: FloatArray
    scales: FloatArray
    # A row for each of `log_priors`.
    weights: FloatArray


def log_priors(shapes: FloatArray) -> FloatArray:
    """Three priors on the shape, which were tuned on simulated laws.

    Within the data's reach the prior is flat up to 1/2, and then falls as a power
    only, so that data can overrule it. Far beyond, a bound misses where the tail
    turns out heavier than it looked, so light shapes are discounted. The prior for
    the estimate is centred on ordinary tails, which gave the least error.
    """
    near = -2 * np.log(np.maximum(2 * shapes, 1))
    far = near - 0.5 * (np.maximum(0.5 - shapes, 0) / 0.6) ** 2
    return np.array([near, far, -0.5 * ((shapes - 0.2) / 0.3) ** 2])


def fit_posteriors(samples: Sequence[Excesses], max_shape: float) -> list[Posterior]:
    """The posterior of each sample, given that all share one shape.

    The prior fades out past `max_shape`. To cut it off would leave only lighter
    shapes, and a tail of just that shape would be covered three times in four.
    """
    low, high = LIGHTEST, HEAVIEST
    for _ in range(_MOST_ZOOMS):
        width = (high - low) / _N_SHAPES
        shapes = low + width * (np.arange(_N_SHAPES) + 0.5)
        given = [_scales_given(shapes, sample) for sample in samples]
        density = log_priors(shapes) + sum(evidence for *_, evidence in given)
        density -= 0.5 * (np.maximum(shapes - max_shape, 0) / _FADE) ** 2
        shares = special.softmax(density, axis=1)
        likely = shapes[_is_likely(shares)]
        if 3 * len(likely) > 2 * _N_SHAPES:
            break
        low, high = max(likely[0] - width, low), min(likely[-1] + width, high)
    return [
        _keep_likely(sample, shapes, scales, weights * shares[..., np.newaxis])
        for sample, (scales, weights, _) in zip(samples, given, strict=True)
    ]


def posterior_at(shape: float, sample: Excesses) -> Posterior:
    """The posterior of a sample whose shape is known."""
    shapes = np.clip([shape], LIGHTEST, HEAVIEST)
    scales, weights, _ = _scales_given(shapes, sample)
    return _keep_likely(sample, shapes, scales, np.array([weights] * 3))


def posterior_quantile(
    posterior: Posterior,
    n: int,
    rank: int,
    reach: FloatArray,
    level: float,
    is_bound: bool,
) -> FloatArray:
    """What the quantile at p = rank / n / e^reach is below with probability `level`.

    The threshold is the value of that `rank` among n. The result is solved at
    `REACHES` and interpolated, so it is monotone and free of the other queries.
    """
    if len(reach) == 0:
        return np.empty(0)
    right = np.clip(np.searchsorted(REACHES, reach), 1, len(REACHES) - 1)
    nodes = REACHES[np.union1d(right - 1, right)]
    shapes, (near, far, central) = posterior["shapes"], posterior["weights"]
    # The far posterior takes over between p = 1 / n and a tenth of that.
    beyond = np.clip((nodes - math.log(rank)) / math.log(10), 0, 1)
    weights = near + np.outer(beyond, far - near) if is_bound else central
    scale = math.exp(central @ np.log(posterior["scales"]))
    slopes = shapes * scale / posterior["scales"]
    ratios, chances = _threshold_law(n, rank)

    # A height h stands for the excess scale * (exp(h) - 1).
    heights, step = np.zeros(len(nodes)), _HIGHEST
    for _ in range(_HALVINGS):
        step /= 2
        growth = np.maximum(np.outer(np.expm1(heights + step), slopes), -1)
        with np.errstate(divide="ignore"):
            hazards = np.log1p(growth) / shapes
        covered = np.interp(hazards - nodes[:, np.newaxis], ratios, chances)
        heights += step * ((covered * weights).sum(axis=1) < level)
    excess = scale * np.expm1(np.interp(reach, nodes, np.maximum.accumulate(heights)))
    return posterior["threshold"] + posterior["unit"] * excess


def _keep_likely(
    sample: Excesses, shapes: FloatArray, scales: FloatArray, weights: FloatArray
) -> Posterior:
    keep = _is_likely(weights)
    return Posterior(
        threshold=sample.threshold,
        unit=sample.unit,
        shapes=_off_zero(shapes)[np.nonzero(keep)[0]],
        scales=scales[keep],
        weights=weights[:, keep] / weights[:, keep].sum(axis=1, keepdims=True),
    )


def _is_likely(weights: FloatArray) -> BoolArray:
    """Whether each node counts under any prior."""
    best = weights.max(axis=0)
    return best > best.max() * math.exp(-_NEGLIGIBLE)


@lru_cache(maxsize=256)
def _threshold_law(n: int, rank: int) -> tuple[FloatArray, FloatArray]:
    """The distribution function of log(P(X > threshold) / (rank / n))."""
    chances = special.ndtr(np.linspace(-6, 6, 241))
    shares = special.betaincinv(rank, n - rank + 1, chances)
    return np.log(shares * n / rank), chances


def _scales_given(
    shapes: FloatArray, sample: Excesses
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For each shape: a row of scales, their weights, and the log evidence."""
    shapes = _off_zero(shapes)[:, np.newaxis]
    m = sample.counts.sum()
    # Past these depths exp(xi T) overflows, or is lost against 1.
    deepest = np.where(shapes > 0, 300, -30) / shapes
    high = np.log(np.minimum(2 * m + 30, deepest))
    low = np.full_like(high, -1 - _NEGLIGIBLE / m)
    for _ in range(_MOST_ZOOMS):
        width = (high - low) / _N_DEPTHS
        logs = low + width * (np.arange(_N_DEPTHS) + 0.5)
        exponents = shapes * np.exp(logs)
        rates = np.expm1(exponents)
        sums = np.log1p(rates[..., np.newaxis] * sample.values) @ sample.counts
        # The last term is the Jacobian, d log sigma / d log T.
        density = m * np.log(rates / shapes) - (1 + 1 / shapes) * sums
        density += np.log(exponents / -np.expm1(-exponents))
        best = density.max(axis=1, keepdims=True)
        is_likely = density > best - _NEGLIGIBLE
        if 3 * is_likely.sum(axis=1).min() > 2 * _N_DEPTHS:
            break
        first = np.where(is_likely, logs, np.inf).min(axis=1, keepdims=True)
        last = np.where(is_likely, logs, -np.inf).max(axis=1, keepdims=True)
        low, high = np.maximum(first - width, low), np.minimum(last + width, high)
    weights = np.exp(density - best)
    total = weights.sum(axis=1, keepdims=True)
    return shapes / rates, weights / total, (best + np.log(total * width))[:, 0]


def _off_zero(shapes: FloatArray) -> FloatArray:
    """The formulas divide by the shape, and are continuous at 0."""
    return np.where(np.abs(shapes) < 1e-9, 1e-9, shapes)
