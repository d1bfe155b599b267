"""Coverage of the exponential and the broad calibration on laws outside both."""

import warnings

import numpy as np
from scipy import stats

from benchmarks._tools import print_table
from skconf import TailQuantileUCB
from skconf.exceptions import HeavyTailWarning

REPLICATES = 4000
LAWS = {
    "Burr XII (2, 2)": stats.burr12(2, 2),
    "Burr XII (3, 1)": stats.burr12(3, 1),
    "Burr III (3, 0.5)": stats.burr(3, 0.5),
    "Student's t (4), absolute": stats.t(4),
    "Student's t (4)": stats.t(4),
    "Student's t (2)": stats.t(2),
    "Fréchet (3)": stats.invweibull(3),
    "exponential": stats.expon(),
}


def measure(samples, p, truth, reference):
    """Coverage and median excess as a table cell, and the percentage warned."""
    model = TailQuantileUCB(reference=reference, confidence_level=0.9)
    with warnings.catch_warnings(record=True, action="always") as caught:
        upper = np.array([model.fit(X).predict_bounds(p).upper[0] for X in samples])
    warned = sum(warning.category is HeavyTailWarning for warning in caught)
    coverage, excess = np.mean(upper >= truth), np.median(upper) / truth - 1
    return f"{100 * coverage:.1f} / {100 * excess:.0f}", round(
        100 * warned / len(samples)
    )


def main():
    rng, rows = np.random.default_rng(0), []
    for n in (50, 500):
        for name, law in LAWS.items():
            samples, p = law.rvs((REPLICATES, n), random_state=rng), 0.1 / n
            truth = law.isf(p)
            if name.endswith("absolute"):
                samples, truth = np.abs(samples), law.isf(p / 2)
            paper, warned = measure(samples, p, truth, "exponential")
            broad, _ = measure(samples, p, truth, "broad")
            rows.append(
                {
                    "n": n,
                    "law": name,
                    '`"exponential"`': paper,
                    "warned %": warned,
                    '`"broad"`': broad,
                }
            )
    print_table("Coverage % / median excess % of 90% upper bounds at p = 0.1/n", rows)


if __name__ == "__main__":
    main()
