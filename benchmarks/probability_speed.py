"""Speed and memory of CalibrationBand: python -m benchmarks.probability_speed"""

import numpy as np

from benchmarks._tools import best_time, print_table, run_fresh
from benchmarks.probability_coverage import all_pairs_band, even
from skconf import CalibrationBand

SETUP = """
import numpy as np
from skconf import CalibrationBand
rng = np.random.default_rng(0)
x, noise, counts = rng.random(10**6), rng.random(10**6), None
{}
"""
CASES = {
    "calibrated": "y = noise < x",
    "overconfident": "y = noise < 0.25 + x / 2",
    "perfectly separated": "y = x > 0.5",
    "rare events": "x = x**20 / 10; y = noise < x",
    "a table of 500,000 scores with 1,000 trials each": (
        "x = x[::2]; ones = rng.binomial(1000, x); counts = np.r_[ones, 1000 - ones]; "
        "x, y = np.r_[x, x], np.repeat([1, 0], len(x))"
    ),
}

if __name__ == "__main__":
    x = even(2048)
    y = np.random.default_rng(0).random(2048) < x
    theirs = best_time(lambda: all_pairs_band(y), 1)
    ours = best_time(lambda: CalibrationBand().fit(x, y).predict_bounds(x), 5)
    row = {"all pairs, NumPy (s)": theirs, "skconf (s)": ours, "ratio": theirs / ours}
    print_table("A fit and its bounds at n = 2,048", [row])
    rows = []
    for name, case in CASES.items():
        seconds, megabytes = run_fresh(
            SETUP.format(case), "CalibrationBand().fit(x, y, counts)"
        )
        rows.append({"scores": name, "seconds": seconds, "peak MB": round(megabytes)})
    print_table("A million rows in a new process", rows)
