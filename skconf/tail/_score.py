"""The held-out pinball loss behind `score`."""

from collections.abc import Sequence

import numpy as np

from skconf._typing import FloatArray
from skconf.tail._curves import Sample, estimate


def tail_loss(samples: Sequence[Sample], held_out: FloatArray) -> float:
    """The total pinball loss of values drawn from `samples`, mixed if several."""
    n = sum(len(sample["ordered"]) for sample in samples)
    # These depend on n alone, so that all candidates of a search meet the same.
    p = np.geomspace(min(max(0.1, 5 / n), 0.5), 0.5 / n, 12)
    if len(samples) == 1:
        levels = estimate(samples[0], p)
    else:
        levels = _mixture_quantiles(samples, p)
    losses = [
        np.sum((held_out - level) * ((held_out > level) - probability))
        for probability, level in zip(p, levels, strict=True)
    ]
    # The loss shrinks with p. Dividing by p would make the levels count alike, but
    # would let a few rare values decide; the root is the compromise.
    return float(np.average(losses, weights=p**-0.5))


def _mixture_quantiles(samples: Sequence[Sample], p: FloatArray) -> FloatArray:
    """Quantiles of the fitted laws, mixed in proportion to their samples' sizes."""
    sizes = np.array([len(sample["ordered"]) for sample in samples])
    edges = np.geomspace(p.min() / 100, 1, 500)
    middles = np.sqrt(edges[:-1] * edges[1:])
    values = np.concatenate([estimate(sample, middles) for sample in samples])
    masses = np.outer(sizes / sizes.sum(), np.diff(edges)).ravel()
    order = np.argsort(-values)
    return np.interp(p, np.cumsum(masses[order]), values[order])
