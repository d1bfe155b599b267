"""Futschik and Huang's Table 1: the eight sets, at level 0.90.

Pass "flat" or "peaked" to run one half.
"""

import sys

import numpy as np

from benchmarks._tools import print_table
from skconf.intensity import ArgmaxIntensitySet

# Each has its highest value, 1, at the time given with it.
INTENSITIES = {
    "flat": (np.ones_like, 0.52),
    "tent": (lambda t: 1 - 1.6 * np.abs((t + 0.5 - 0.52) % 1 - 0.5), 0.52),
    "sine": (lambda t: (1 + 0.6 * np.cos(2 * np.pi * (t - 0.52))) / 1.6, 0.52),
    "flat top": (lambda t: np.clip(1.6 - 4 * np.abs(t - 0.5), 0.2, 1), 0.37),
    "two peaks": (lambda t: (1 + 0.6 * np.cos(4 * np.pi * (t - 0.27))) / 1.6, 0.27),
}

# Method, calibration and bias, and the paper's flat rows for 200 and 500 events.
PAPER = {
    ("kernel", "asymptotic", "lipschitz"): (1.00, 1.00),
    ("kernel", "simulated", "lipschitz"): (0.99, 0.99),
    ("kernel", "simulated", "undersmooth"): (0.88, 0.89),
    ("partition", "asymptotic", "lipschitz"): (1.00, 1.00),
    ("partition", "simulated", "lipschitz"): (0.98, 0.97),
    ("partition", "simulated", "undersmooth"): (0.90, 0.89),
    ("partition", "asymptotic", None): (0.99, 0.99),
    ("partition", "simulated", None): (0.86, 0.86),
}
OURS = [("partition", "exact", None), ("kernel", "simulated", None)]
CELLS = {200: 10, 500: 20}
COMMON = {"period": 1, "time_range": (0, 1), "confidence_level": 0.9}


def draw_events(rng, intensity, expected, end=1.0):
    """A Poisson process on (0, end), by thinning. `intensity` is at most 1."""
    mean = intensity(np.linspace(0, end, 1000, endpoint=False) % 1).mean()
    times = rng.uniform(0, end, rng.poisson(expected / mean))
    return times[rng.random(len(times)) < intensity(times % 1)]


def study(name, expected, runs, variants):
    """For each variant and run, whether the peak is covered, and the share kept."""
    intensity, peak = INTENSITIES[name]
    rng = np.random.default_rng(expected)
    results = np.empty((len(variants), runs, 2))
    for run in range(runs):
        events = draw_events(rng, intensity, expected)
        # Cross-validate once for all the sets.
        pilot = ArgmaxIntensitySet("kernel", calibration="asymptotic", **COMMON)
        bandwidth = pilot.fit(events).bandwidth_
        for row, ((method, calibration, bias), n_bins) in zip(
            results, variants, strict=True
        ):
            fitted = ArgmaxIntensitySet(
                method,
                n_bins=n_bins,
                bandwidth=bandwidth,
                calibration=calibration,
                bias=bias,
                n_simulations=500,
                random_state=run,
                **COMMON,
            ).fit(events)
            row[run] = fitted.contains(peak)[0], fitted.fraction_
    return results


def describe(options):
    return dict(zip(("method", "calibration", "bias"), options, strict=True))


def flat_rows(runs=500):
    sets = [*PAPER, *OURS]
    rows = [describe(map(str, options)) for options in sets]
    rows.append(describe(("partition, half the cells", "simulated", "None")))
    for column, (expected, k) in enumerate(CELLS.items()):
        variants = [(options, k) for options in sets]
        variants.append((("partition", "simulated", None), k // 2))
        shares = study("flat", expected, runs, variants)[..., 1]
        papers = [f"{pair[column]:.2f}" for pair in PAPER.values()] + [""] * 3
        for row, share, paper in zip(rows, shares, papers, strict=True):
            error = share.std() / np.sqrt(runs)
            row[f"ours, {expected}"] = f"{share.mean():.3f} ± {error:.3f}"
            row[f"paper, {expected}"] = paper
    print_table(f"Flat intensity: share kept ± standard error, {runs} samples", rows)


def peaked_rows(runs=100):
    sets = [*PAPER, *OURS]
    for expected, k in CELLS.items():
        rows = [describe(map(str, options)) for options in sets]
        for name in list(INTENSITIES)[1:]:
            means = study(name, expected, runs, [(s, k) for s in sets]).mean(axis=1)
            for row, (covered, share) in zip(rows, means, strict=True):
                row[name] = f"{covered:.2f}, {share:.2f}"
        print_table(f"{expected} events: coverage, share kept, {runs} samples", rows)


if __name__ == "__main__":
    if "peaked" not in sys.argv:
        flat_rows()
    if "flat" not in sys.argv:
        peaked_rows()
