"""Ways in which people record a measurement."""

import numpy as np
from scipy import stats

ROUNDINGS = (np.rint, np.floor, np.ceil)


def rounded(x, step, how=np.rint):
    return how(x / step) * step


def to_figures(x, figures=2):
    return rounded(x, 10.0 ** (np.floor(np.log10(x)) - figures + 1))


def heaped(x, rng, share, coarse, fine=None, how=np.rint):
    rest = x if fine is None else rounded(x, fine, how)
    return np.where(rng.random(len(x)) < share, rounded(x, coarse, how), rest)


def draw_recording(rng):
    """A unimodal law at random, a sample of it as recorded, and the recorder's name."""
    centre, scale = rng.uniform(60, 130), rng.uniform(4, 12)
    law = rng.choice(
        [
            stats.norm(centre, scale),
            stats.uniform(centre, 4 * scale),
            stats.gamma(3, centre, scale),
            stats.laplace(centre + 100, scale),
        ]
    )
    x = law.rvs(int(10 ** rng.uniform(2, 4.3)), random_state=rng)
    step, how = scale * rng.uniform(0.05, 0.4), rng.choice(ROUNDINGS)
    share = rng.uniform(0.05, 0.9)
    recorders = {
        "plain": lambda: rounded(x, step, how),
        "two units": lambda: rounded(rounded(x, step), step * rng.uniform(0.2, 3)),
        "figures": lambda: to_figures(x),
        "transformed": lambda: (
            rounded((x / centre) ** 3, step / 30, how) ** (1 / 3) * centre
        ),
        "heaps": lambda: heaped(x, rng, share, rng.choice([2, 5, 10]), 1, how),
        "heaps among exact": lambda: heaped(x, rng, share, rng.choice([1, 5, 10])),
        "top code": lambda: np.minimum(rounded(x, step), law.isf(share / 4 + 0.05)),
        "detection limit": lambda: np.maximum(x, law.ppf(share / 4)),
        "atom": lambda: np.where(
            rng.random(len(x)) < share / 4 + 0.05, law.ppf(rng.random()), x
        ),
        "float32": lambda: rounded(x, step).astype(np.float32),
    }
    name = rng.choice(list(recorders))
    return law, recorders[name](), name
