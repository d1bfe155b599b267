"""90% upper bounds on the 100-year level from 35 years: skconf and two rivals.

Every method sees the same samples. pyextremes, with its default of 100 resamples,
takes nearly all of the time; `--samples` trades that against precision.
"""

import argparse
import time
import warnings

import numpy as np
from scipy import stats

from benchmarks._tools import print_table
from benchmarks.tail_rivals import profile_likelihood_bound, run_pyextremes
from skconf.tail import TailQuantileUCB

YEARS, PERIOD, LEVEL = 35, 100, 0.9
LAWS = {
    "Gumbel": stats.gumbel_r(4),
    "lognormal (0.5)": stats.lognorm(0.5),
    "GEV (0.2)": stats.genextreme(-0.2, 4),
}


def skconf_bound(reference):
    model = TailQuantileUCB(reference=reference, confidence_level=LEVEL)
    return lambda X: model.fit(X).predict_bounds(1 / PERIOD).upper[0]


METHODS = {
    "skconf": skconf_bound("exponential"),
    'skconf, `"broad"`': skconf_bound("broad"),
    "profile likelihood": lambda X: profile_likelihood_bound(X, 1 / PERIOD, LEVEL),
}


def results(samples):
    """Each method's name, bounds and mean CPU seconds, calibration included."""
    for name, bound in METHODS.items():
        start = time.process_time()
        upper = np.array([bound(X) for X in samples])
        yield name, upper, (time.process_time() - start) / len(samples)
    table = run_pyextremes(samples, PERIOD, LEVEL, resamples=100)
    yield "pyextremes", table.upper.to_numpy(), table.cpu.mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=80)
    n_samples = parser.parse_args().samples
    warnings.simplefilter("ignore", UserWarning)
    rng, rows = np.random.default_rng(0), []
    for law_name, law in LAWS.items():
        truth = law.isf(1 / PERIOD)
        for name, upper, seconds in results(
            law.rvs((n_samples, YEARS), random_state=rng)
        ):
            hits = int(np.sum(upper >= truth))
            low, high = stats.binomtest(hits, n_samples).proportion_ci()
            rows.append(
                {
                    "law": law_name,
                    "method": name,
                    "coverage %": round(100 * hits / n_samples),
                    "95% interval": f"{100 * low:.0f} to {100 * high:.0f}",
                    "median excess %": round(100 * (np.median(upper) / truth - 1)),
                    "CPU ms a sample": 1000 * seconds,
                }
            )
    print_table(f"{n_samples} samples of {YEARS} yearly maxima from each law", rows)


if __name__ == "__main__":
    main()
