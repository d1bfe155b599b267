"""The gain from a second core on the long calibrations."""

import numpy as np

import skconf
from benchmarks._tools import best_time, print_table
from skconf._calibration import clear_cache

rng = np.random.default_rng(0)
x = rng.random(20_000)
JOBS = {
    "density band, n = 100,000, 10,000 draws": (
        skconf.ShapeRestrictedDensityBand(n_simulations=10_000),
        (rng.normal(size=100_000),),
    ),
    "convex median band, n = 20,000": (
        skconf.ConvexMedianBand(),
        (x, x**2 + rng.normal(size=len(x))),
    ),
    'tail, n = 500, `reference="broad"`, 100,000 draws': (
        skconf.TailQuantileUCB(reference="broad", n_simulations=100_000),
        (rng.exponential(size=500),),
    ),
    "exchangeability, 2,000 events, 4,999 permutations": (
        skconf.ExchangeabilityTest(n_simulations=4999),
        (skconf.make_catalog(2000, productivity=0).X,),
    ),
}


def seconds(estimator, data, n_jobs):
    def fit():
        clear_cache()
        estimator.set_params(n_jobs=n_jobs).fit(*data)

    return best_time(fit, repeats=2)


if __name__ == "__main__":
    rows = []
    for name, job in JOBS.items():
        one, two = seconds(*job, n_jobs=1), seconds(*job, n_jobs=2)
        rows.append(
            {"fit": name, "1 core, s": one, "2 cores, s": two, "gain": one / two}
        )
    print_table("Whole fits with an empty cache, on joblib's threads", rows)
