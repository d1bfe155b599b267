"""Density bands: simultaneous coverage and mean relative width, at level 0.95."""

import warnings

import numpy as np
from scipy import stats

from benchmarks._tools import print_table
from skconf import ShapeRestrictedDensityBand
from skconf._calibration import parallel_map
from skconf.exceptions import SkconfWarning
from skconf.model_selection import simulate_coverage
from tests.density import laws

SAMPLES = 400
REGIONS = ("multiscale", "graded", "spacings", "ks")
UNIT = {"support": (0, 1)}
DECREASING = {"shape": "decreasing", **UNIT}
# A law, what is assumed, a stretch on which it is highest, and a rounding step.
CASES = {
    "uniform, flat top": (
        laws.UNIFORM,
        {"mode": (0, 1), "flat_top": True, **UNIT},
        (0, 1),
        0,
    ),
    "uniform, decreasing": (laws.UNIFORM, DECREASING, (0, 0), 0),
    "uniform, unknown start": (laws.UNIFORM, {"shape": "decreasing"}, (0, 0), 0),
    "uniform, unimodal": (laws.UNIFORM, UNIT, (0, 1), 0),
    "steps, increasing": (
        laws.RISING_STEPS,
        {"shape": "increasing", **UNIT},
        (1, 1),
        0,
    ),
    "steps, unimodal": (laws.STEPPED_HILL, {}, (0.3, 0.5), 0),
    "steps, two modes": (
        laws.TWO_TOWERS,
        {"shape": "multimodal", "n_modes": 2},
        (0, 1),
        0,
    ),
    "pole at the edge": (laws.POLE_AT_ZERO, DECREASING, (0, 0), 0),
    "pole inside": (laws.POLE_INSIDE, {}, (0, 0), 0),
    "uniform, rounded to 0.01": (laws.UNIFORM, DECREASING, (0, 0), 0.01),
    "steps, rounded to 0.1": (laws.STEPPED_HILL, {}, (0.3, 0.5), 0.1),
}


def coverage(case, n, region):
    """The share of samples in which the band holds at every x, and the mode too."""
    law, params, top, step = CASES[case]
    bandwidth = {10: 3, 766: 50, 10_000: 700}[n] if region == "spacings" else None
    band = ShapeRestrictedDensityBand(region=region, bandwidth=bandwidth, **params)
    rng, hits = np.random.default_rng(n), 0
    warnings.simplefilter("ignore", SkconfWarning)
    for _ in range(SAMPLES):
        X = law.rvs(size=n, random_state=rng)
        band.fit(laws.rounded(X, step) if step else X)
        low, high = band.mode_interval_
        hits += band.contains(law) and low <= top[0] and top[1] <= high
    return hits / SAMPLES


def coverage_table():
    regions, sizes = REGIONS, (10, 766, 10_000)
    tasks = [(case, n, region) for case in CASES for region in regions for n in sizes]
    shares = np.reshape(parallel_map(coverage, tasks), (len(CASES), -1, 3))
    rows = [
        {"case": case}
        | {
            region: " / ".join(f"{100 * share:.1f}" for share in by_size)
            for region, by_size in zip(regions, by_region, strict=True)
        }
        for case, by_region in zip(CASES, shares, strict=True)
    ]
    print_table(f"Coverage % at n = 10 / 766 / 10,000; {SAMPLES} samples", rows)


def width(law, n, n_simulations=200, shape="decreasing", **params):
    support = (0, None) if shape == "decreasing" else None
    return simulate_coverage(
        ShapeRestrictedDensityBand(shape, support=support, **params),
        lambda rng: law.rvs(size=n, random_state=rng),
        law.pdf,
        law.ppf(np.linspace(0.05, 0.95, 181)),
        n_simulations=n_simulations,
    )


def width_table():
    rows = []
    for name, n, shape in [
        ("expon", 766, "decreasing"),
        ("expon", 10_000, "decreasing"),
        ("uniform", 10_000, "decreasing"),
        ("norm", 10_000, "unimodal"),
    ]:
        law = getattr(stats, name)()
        results = {r: width(law, n, shape=shape, region=r) for r in REGIONS}
        rows.append(
            {"shape": shape, "law": name, "n": f"{n:,}"}
            | {region: result.relative_width for region, result in results.items()}
            | {"multiscale empty, %": 100 * results["multiscale"].empty_share}
        )
    print_table("Mean relative width of the bands that are not empty", rows)
    rows = [
        {"solver": solver}
        | {
            region: width(
                stats.expon(), 200, 10, region=region, solver=solver
            ).relative_width
            for region in ("multiscale", "spacings", "ks")
        }
        for solver in ("auto", "lp")
    ]
    print_table("The same by solver: exponential, n = 200, 10 samples", rows)


if __name__ == "__main__":
    width_table()
    coverage_table()
