"""90% upper bounds on the 100-year level from 35 years: skconf and two rivals.

Every method sees the same samples. pyextremes, with its default of 100 resamples,
takes nearly all of the time, so it sees only the first `--samples` of them. The
other methods are shown both on those and on all.
"""

import argparse
import time
import warnings

import numpy as np
from scipy import stats

from benchmarks._tools import print_table
from benchmarks.tail_rivals import profile_likelihood_bound, run_pyextremes
from skconf import TailQuantileUCB

YEARS, PERIOD, LEVEL = 35, 100, 0.9
ALL_SAMPLES = 600
LAWS = {
    "Gumbel": stats.gumbel_r(4),
    "lognormal (0.5)": stats.lognorm(0.5),
    "GEV (0.2)": stats.genextreme(-0.2, 4),
}


def skconf_bound(reference):
    model = TailQuantileUCB(reference=reference, confidence_level=LEVEL)
    return lambda X: model.fit(X).predict_bounds(1 / PERIOD).upper[0]


METHODS = {
    "skconf": skconf_bound("auto"),
    'skconf, `"exponential"`': skconf_bound("exponential"),
    'skconf, `"broad"`': skconf_bound("broad"),
    "profile likelihood": lambda X: profile_likelihood_bound(X, 1 / PERIOD, LEVEL),
}


def results(samples, n_common):
    """Each method's name, bounds and mean CPU seconds, calibration included."""
    for name, bound in METHODS.items():
        start = time.process_time()
        upper = np.array([bound(X) for X in samples])
        yield name, upper, (time.process_time() - start) / len(samples)
    table = run_pyextremes(samples[:n_common], PERIOD, LEVEL, resamples=100)
    yield "pyextremes", table.upper.to_numpy(), table.cpu.mean()


def summary(upper, truth):
    """Coverage % with its 95% interval, and the median excess %."""
    hits = int(np.sum(upper >= truth))
    low, high = stats.binomtest(hits, len(upper)).proportion_ci()
    return (
        f"{100 * hits / len(upper):.0f} ({100 * low:.0f} to {100 * high:.0f})"
        f" / {100 * (np.median(upper) / truth - 1):z.0f}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=50)
    n_common = parser.parse_args().samples
    n_all = max(n_common, ALL_SAMPLES)
    warnings.simplefilter("ignore", UserWarning)
    rng, rows = np.random.default_rng(0), []
    for law_name, law in LAWS.items():
        truth = law.isf(1 / PERIOD)
        samples = law.rvs((n_all, YEARS), random_state=rng)
        for name, upper, seconds in results(samples, n_common):
            on_all = summary(upper, truth) if len(upper) == n_all else ""
            rows.append(
                {
                    "law": law_name,
                    "method": name,
                    f"first {n_common} samples": summary(upper[:n_common], truth),
                    f"all {n_all}": on_all,
                    "CPU ms a sample": 1000 * seconds,
                }
            )
    print_table("Coverage % (its 95% interval) / median excess %", rows)


if __name__ == "__main__":
    main()
