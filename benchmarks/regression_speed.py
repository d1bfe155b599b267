"""Speed of the median bands: ``python -m benchmarks.regression_speed``."""

import tempfile

import numpy as np

from benchmarks._tools import best_time, print_table, run_fresh
from benchmarks.regression_paper import paper_band, paper_sample
from skconf._calibration import clear_cache
from skconf.datasets import make_convex_curve
from skconf.regression import ConvexMedianBand, MonotoneMedianBand
from skconf.regression._sign_test import null_statistics

QUERIES = np.linspace(0, 1, 200)

SETUP = """
import os
os.environ.update({environment})
import numpy as np
from skconf.datasets import make_convex_curve
from skconf.regression import ConvexMedianBand
data, queries = make_convex_curve({n}), np.linspace(0, 1, 200)
"""


def against_the_paper():
    x, y, _ = paper_sample(np.random.default_rng(0))
    band = ConvexMedianBand(tol=0).fit(x, y)
    lower, upper = paper_band(x, y, band.critical_value_)
    np.testing.assert_allclose(band.predict_bounds(x).upper, upper, atol=1e-9)
    # The paper's tangents touch the upper bound at design points only.
    np.testing.assert_array_less(lower - 1e-9, band.predict_bounds(x).lower)
    theirs = best_time(lambda: paper_band(x, y, band.critical_value_))
    ours = best_time(lambda: band.fit(x, y).predict_bounds(QUERIES), repeats=10)
    row = {"paper, compiled (s)": theirs, "skconf (s)": ours, "ratio": theirs / ours}
    print_table("Exact band at n = 500, fit plus 200 queries, calibrated", [row])


def calibration():
    def run(n_jobs):
        clear_cache()
        options = {"n_simulations": 4000, "seed": 0, "verbose": False}
        null_statistics(100_000, 0.5, n_jobs=n_jobs, **options)

    one, two = (best_time(lambda k=k: run(k), repeats=2) for k in (1, 2))
    row = {"n_jobs=1 (s)": one, "n_jobs=2 (s)": two, "gain": one / two}
    print_table("Calibration at n = 100,000, 4,000 draws, on threads", [row])


def once_calibrated(n):
    data = make_convex_curve(n)
    x, repeats = data.X[:, 0], 3 if n < 50_000 else 1
    cases = {
        "convex, default": (ConvexMedianBand(), data.y),
        "convex, tol=0": (ConvexMedianBand(tol=0), data.y),
        "monotone": (MonotoneMedianBand(), data.y - data.truth(x) + 3 * x),
    }
    # A short calibration, since it is not what is timed here.
    ConvexMedianBand(n_simulations=1000).fit(x, x)
    for name, (band, y) in cases.items():
        band.set_params(n_simulations=1000, n_jobs=2)
        fit = best_time(
            lambda b=band, y=y: b.fit(x, y).predict_bounds(QUERIES), repeats
        )
        yield {
            "n": f"{n:,}",
            "band": name,
            "fit plus 200 queries (s)": fit,
            "bounds at all n points (s)": best_time(lambda b=band: b.predict_bounds(x)),
        }


def from_cold(n, n_jobs, compiled):
    with tempfile.TemporaryDirectory() as empty:
        environment = {} if compiled else {"NUMBA_CACHE_DIR": empty}
        seconds, megabytes = run_fresh(
            SETUP.format(n=n, environment=environment),
            f"band = ConvexMedianBand(n_jobs={n_jobs}).fit(data.X, data.y)\n"
            "band.predict_bounds(queries)",
        )
    return {
        "n": f"{n:,}",
        "n_jobs": n_jobs,
        "compiled before": "yes" if compiled else "no",
        "seconds": seconds,
        "peak MB": megabytes,
    }


if __name__ == "__main__":
    against_the_paper()
    calibration()
    rows = [row for n in (7125, 100_000) for row in once_calibrated(n)]
    print_table("Once calibrated, n_jobs=2", rows)
    cases = [(7125, 1, True), (7125, 1, False), (100_000, 2, False)]
    rows = [from_cold(*case) for case in cases]
    print_table("A new process: calibration, fit and 200 queries", rows)
