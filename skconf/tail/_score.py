"""The held-out pinball loss behind `score`."""

from collections.abc import Sequence

import numpy as np

from skconf._typing import FloatArray
from skconf.tail._curves import estimate, estimate_error
from skconf.tail._sample import Sample, size_of


def tail_loss(
    samples: Sequence[Sample], held_out: FloatArray, weights: FloatArray
) -> float:
    """The weighted pinball loss of values drawn from `samples`, mixed if several."""
    n = sum(map(size_of, samples))
    # These depend on n alone, so that all candidates of a search meet the same.
    p = np.geomspace(min(max(0.1, 5 / n), 0.5), 0.5 / n, 12)
    if len(samples) == 1:
        levels = _estimate_and_neighbours(samples[0], p)
    else:
        levels = _mixture_quantiles(samples, p)
    losses = [
        np.mean(((held_out - level) * ((held_out > level) - probability)) @ weights)
        for probability, level in zip(p, levels.T[:, :, np.newaxis], strict=True)
    ]
    # The loss shrinks with p. Dividing by p would make the levels count alike, but
    # would let a few rare values decide; the root is the compromise.
    return float(np.average(losses, weights=p**-0.5))


def _estimate_and_neighbours(sample: Sample, p: FloatArray) -> FloatArray:
    """Three rows: the estimate, and one standard error to either side of it.

    Held-out data are too few to expose a noisy estimate reliably, so the neighbours
    charge for noise outright. Being on both sides, they do not reward a low bias.
    """
    centre = estimate(sample, p)
    return centre + np.outer([-1, 0, 1], estimate_error(sample, p, centre))


def _mixture_quantiles(samples: Sequence[Sample], p: FloatArray) -> FloatArray:
    """Quantiles of the fitted laws, mixed in proportion to their samples' sizes."""
    sizes = np.array([size_of(sample) for sample in samples])
    edges = np.geomspace(p.min() / 100, 1, 500)
    middles = np.sqrt(edges[:-1] * edges[1:])
    values = np.hstack([_estimate_and_neighbours(s, middles) for s in samples])
    masses = np.outer(sizes / sizes.sum(), np.diff(edges)).ravel()
    return np.array(
        [
            np.interp(p, np.cumsum(masses[order]), row[order])
            for row, order in zip(values, np.argsort(-values), strict=True)
        ]
    )
