"""Speed of the median bands: ``python -m benchmarks.regression_speed``."""

import functools
import tempfile

import numpy as np

from benchmarks._tools import best_time, print_table, run_fresh
from benchmarks.regression_paper import paper_band, paper_sample
from skconf.regression import ConvexMedianBand

QUERIES = np.linspace(0, 1, 200)

SETUP = """
import os
os.environ.update({environment})
import numpy as np
from sklearn.isotonic import IsotonicRegression
from skconf import ConvexMedianBand, MonotoneMedianBand, make_convex_curve
data, queries = make_convex_curve({n}), np.linspace(0, 1, 200)
x, convex = data.X[:, 0], data.y
rising = convex - data.truth(x) + 3 * x
"""

# What is fitted, to how many points, and whether numba starts with an empty cache.
CASES = [
    ("MonotoneMedianBand().fit(x, rising)", 100_000, False),
    ("MonotoneMedianBand().fit(x, rising)", 1_000_000, False),
    ("ConvexMedianBand().fit(x, convex)", 500, True),
    ("ConvexMedianBand().fit(x, convex)", 500, False),
    ("ConvexMedianBand().fit(x, convex)", 7125, False),
    ("ConvexMedianBand().fit(x, convex)", 100_000, True),
    ("ConvexMedianBand().fit(x, convex)", 100_000, False),
    ("ConvexMedianBand().fit(x.round(2), convex)", 100_000, False),
    ("ConvexMedianBand(quantile=0.95).fit(x, convex)", 100_000, False),
]
BASELINE = "IsotonicRegression().fit(x, rising).predict(x)"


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


@functools.cache
def baseline(n):
    return run_fresh(SETUP.format(n=n, environment={}), BASELINE)[0]


def in_a_new_process(fit, n, compiles):
    with tempfile.TemporaryDirectory() as empty:
        environment = {"NUMBA_CACHE_DIR": empty} if compiles else {}
        setup = SETUP.format(n=n, environment=environment)
        seconds, megabytes = run_fresh(setup, f"{fit}.predict_bounds(queries)")
    return {
        "fit": f"`{fit}`",
        "n": f"{n:,}",
        "compiles": "yes" if compiles else "no",
        "seconds": seconds,
        "times the baseline": seconds / baseline(n) if n >= 100_000 else np.nan,
        "peak MB": megabytes,
    }


if __name__ == "__main__":
    against_the_paper()
    rows = [in_a_new_process(*case) for case in CASES]
    print_table(f"One core, calibration included; the baseline is {BASELINE}", rows)
