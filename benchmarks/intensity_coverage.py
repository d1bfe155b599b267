"""Coverage of the exact rule and of the bound on the ratio, at level 0.90.

Pass "flat", "sine", "ratio" or "kernel" to run one part.
"""

import sys

import numpy as np
from scipy import stats

from benchmarks._tools import print_table
from benchmarks.intensity_table1 import draw_events
from skconf.intensity import ArgmaxIntensitySet
from skconf.intensity._exact import critical_values, root_bound

CENTRES = (np.arange(20) + 0.5) / 20
COMMON = {"period": 1, "confidence_level": 0.9, "calibration": "exact"}


def sine(t):
    return (1 + 0.3 * np.sin(2 * np.pi * t)) / 1.3


def fits(intensity, expected, runs, end=1.0, **options):
    rng = np.random.default_rng(expected)
    estimator = ArgmaxIntensitySet(**{"time_range": (0, end)} | COMMON | options)
    for _ in range(runs):
        yield estimator.fit(draw_events(rng, intensity, expected, end))


def flat_rows():
    cases = {
        "one period": {},
        "2.53 periods": {"end": 2.53},
        "2.53 periods, no `time_range`": {"end": 2.53, "time_range": None},
        "no period, no `time_range`": {"period": None, "time_range": None},
        "all cells at once": {"simultaneous": True},
    }
    rows = []
    for expected, runs in {20: 1000, 100: 1000, 1000: 1000, 100_000: 400}.items():
        row = {"events": f"{expected:,}", "samples": runs}
        for name, options in cases.items():
            shares = np.array(
                [
                    fitted.fraction_
                    for fitted in fits(np.ones_like, expected, runs, **options)
                ]
            )
            covered = shares > 1 - 1e-9 if "simultaneous" in options else shares
            row[name] = f"{covered.mean():.3f} ± {covered.std() / runs**0.5:.3f}"
        rows.append(row)
    print_table("Flat intensity, default cells: coverage ± standard error", rows)


def sine_rows(runs=1000):
    # A sine's mean over a cell is its value at the centre, a little damped.
    means = 1 + 0.3 * np.sin(2 * np.pi * CENTRES) * np.sinc(1 / 20)
    ratio = means / means.max()
    cases = {
        "exact": {},
        "exact, 2.53 periods": {"end": 2.53},
        "exact, `fixed_size`": {"fixed_size": True},
        "exact, `simultaneous`": {"simultaneous": True},
        "simulated": {"calibration": "simulated", "n_simulations": 500},
        "asymptotic": {"calibration": "asymptotic"},
    }
    rows = []
    for name, options in cases.items():
        upper = np.array(
            [
                fitted.predict_bounds(CENTRES).upper
                for fitted in fits(sine, 500, runs, n_bins=20, **options)
            ]
        )
        holds = upper >= ratio - 1e-12
        rows.append(
            {
                "rule": name,
                "covers a best cell": f"{(upper[:, 4:6] == 1).mean():.3f}",
                "share kept": f"{(upper == 1).mean():.3f}",
                "ratio bound, worst cell": f"{holds.mean(axis=0).min():.3f}",
                "ratio bound, all cells": f"{holds.all(axis=1).mean():.3f}",
            }
        )
    print_table(f"1 + 0.3 sin(2 pi t), 500 events, 20 cells, {runs} samples", rows)


def least_ratio_coverage(n_cells, exposure, level):
    """Summed exactly, for a cell of this exposure whose rivals are all at the peak."""
    groups = ((exposure, 1.0), (1, n_cells - 1))
    c = critical_values(*groups, 1 - level, False)[0]
    counts, means = np.arange(260), np.geomspace(0.3, 170, 50)[:, np.newaxis]
    largest = np.diff(stats.poisson.cdf(counts, means) ** (n_cells - 1), prepend=0)
    bounds = root_bound(counts[:, np.newaxis], counts.clip(1e-9), exposure, c)
    return min(
        np.min(
            np.sum(
                stats.poisson.pmf(counts, means * exposure * ratio)
                @ (bounds >= ratio)
                * largest,
                axis=1,
            )
        )
        for ratio in [*np.geomspace(0.005, 0.5, 25), *np.linspace(0.51, 0.999, 50)]
    )


def ratio_rows():
    rows = [
        {"cells": k, "exposure": exposure}
        | {
            f"level {level}": f"{least_ratio_coverage(k, exposure, level):.4f}"
            for level in (0.8, 0.9, 0.95, 0.99)
        }
        for k in (2, 3, 7, 24)
        for exposure in (1.0, 0.5)
    ]
    print_table("Ratio bound: least coverage over ratios and means up to 170", rows)


def kernel_rows(runs=200):
    cases = {
        "default": {"calibration": "auto"},
        "default, 14 periods": {"calibration": "auto", "end": 14},
        "simulated": {"calibration": "simulated"},
        "simulated, `lipschitz`": {"calibration": "simulated", "bias": "lipschitz"},
        "simulated, all at once": {"calibration": "simulated", "simultaneous": True},
        "asymptotic, all at once": {"calibration": "asymptotic", "simultaneous": True},
    }
    rows = []
    for expected in (20, 200, 5000):
        row = {"events": f"{expected:,}"}
        for name, options in cases.items():
            options = options | {"method": "kernel", "n_simulations": 500}
            shares = np.array(
                [f.fraction_ for f in fits(np.ones_like, expected, runs, **options)]
            )
            covered = shares > 1 - 1e-9 if "simultaneous" in options else shares
            row[name] = f"{covered.mean():.2f} ± {covered.std() / runs**0.5:.2f}"
        rows.append(row)
    print_table(f"Kernel set, flat intensity: coverage, {runs} samples", rows)


if __name__ == "__main__":
    parts = {
        "flat": flat_rows,
        "sine": sine_rows,
        "ratio": ratio_rows,
        "kernel": kernel_rows,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()
