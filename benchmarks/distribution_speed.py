"""Speed and memory of DistributionBand: python -m benchmarks.distribution_speed"""

from benchmarks._tools import print_table, run_fresh

SETUP = """
import warnings
import numpy as np
from scipy import stats
from skconf import DistributionBand
warnings.simplefilter("ignore", RuntimeWarning)
x, q = np.random.default_rng(0).lognormal(size={n}), np.linspace(0.001, 0.999, 999)
"""
BAND = (
    "band = DistributionBand().fit(x); band.predict_bounds(q); band.quantile_bounds(q)"
)
POINTWISE = "stats.ecdf(x).cdf.confidence_interval().low.evaluate(q)"

if __name__ == "__main__":
    rows = []
    for n in (1000, 10_000, 100_000, 10_000_000):
        seconds, megabytes = run_fresh(SETUP.format(n=n), BAND)
        baseline = run_fresh(SETUP.format(n=n), POINTWISE)[0]
        rows.append(
            {
                "n": f"{n:,}",
                "skconf (s)": seconds,
                "peak MB": round(megabytes),
                "scipy's pointwise intervals (s)": baseline,
                "ratio": seconds / baseline,
            }
        )
    print_table("A first fit, calibration included, and 999 queries of each kind", rows)
