"""The rival bounds of `tail_peers` and `tail_speed`.

Run as a script in pyextremes' own environment, it reads a job from standard input.
"""

import json
import os
import subprocess
import sys
import time
import warnings

import numpy as np
import pandas as pd
from scipy import optimize, stats


def cpu_time():
    """Seconds of CPU used by this process and its finished children."""
    return time.process_time() + sum(os.times()[2:4])


def profile_likelihood_bound(X, p, level):
    """The upper profile-likelihood bound from a generalized Pareto tail.

    The threshold leaves the upper half above it, or 50 values if that is fewer. The
    chance of passing the threshold is taken as known, as is usual.
    """
    count = min(len(X) // 2, 50)
    ordered = np.sort(X)[::-1]
    excess = ordered[:count] - ordered[count]
    # An even count of shapes steps over 0. Below -1 the likelihood is unbounded.
    shapes = np.linspace(-0.995, 2.995, 400)[:, np.newaxis]
    growth = np.expm1(shapes * np.log(count / len(X) / p)) / shapes

    def profile(log_height):
        scales = np.exp(log_height) / growth
        inside = 1 + shapes * excess / scales
        terms = -np.log(scales) - (1 + 1 / shapes) * np.log(np.maximum(inside, 1e-300))
        return np.max(np.where(inside.min(axis=1) > 0, terms.sum(axis=1), -np.inf))

    grid = np.log(excess[0]) + np.linspace(-1.5, 20, 44)
    best = grid[np.argmax([profile(value) for value in grid])]
    peak = optimize.minimize_scalar(
        lambda value: -profile(value), bounds=(best - 0.5, best + 0.5)
    )
    cut = -peak.fun - stats.norm.ppf(level) ** 2 / 2
    if profile(grid[-1]) > cut:
        return np.inf
    root = optimize.brentq(lambda v: profile(v) - cut, peak.x, grid[-1], xtol=1e-4)
    return ordered[count] + np.exp(root)


def run_pyextremes(samples, period, level, resamples):
    """For each sample: the upper bound, the law chosen, and CPU and wall seconds."""
    from benchmarks._tools import peer_python

    python = peer_python("pyextremes", "pyextremes==2.6.1")
    job = json.dumps([np.asarray(samples).tolist(), period, level, resamples])
    output = subprocess.check_output([python, __file__], input=job, text=True)
    return pd.DataFrame(json.loads(output), columns=["upper", "law", "cpu", "wall"])


def _pyextremes_job(samples, period, level, resamples):
    from pyextremes import EVA

    warnings.simplefilter("ignore")
    # pyextremes seeds its bootstrap from the global generator.
    np.random.seed(0)  # noqa: NPY002
    for X in samples:
        years = pd.date_range("1700", periods=len(X), freq="8766h")
        cpu, wall = cpu_time(), time.perf_counter()
        model = EVA.from_extremes(pd.Series(X, years), "BM", block_size="365.2425D")
        model.fit_model()
        *_, upper = model.get_return_value(
            period, alpha=2 * level - 1, n_samples=resamples
        )
        yield (
            upper,
            model.distribution.name,
            cpu_time() - cpu,
            time.perf_counter() - wall,
        )


if __name__ == "__main__":
    json.dump(list(_pyextremes_job(*json.load(sys.stdin))), sys.stdout)
