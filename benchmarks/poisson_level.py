"""How often each test rejects at 5%: Poisson catalogs, then others.

Run as ``python -m benchmarks.poisson_level [temporal] [exchangeability] [power]``.
"""

import sys
import warnings

import numpy as np
import pandas as pd

from benchmarks._tools import print_table
from skconf.exceptions import VacuousBoundWarning
from skconf.poisson import (
    BrownZhaoTest,
    ConditionalChiSquareTest,
    ExchangeabilityTest,
    KolmogorovSmirnovTest,
    MultinomialChiSquareTest,
    OmnibusPoissonTest,
)

LEVEL = 0.05
N_TRIALS = 2000
# The mean number of events, the length of the period in intervals, and the number
# of steps that an interval's times are cut to.
POISSON_CASES = {
    "20 events, 30 intervals": (20, 30, None),
    "437 events, 1,461 intervals": (437, 1461, None),
    "2,000 events, 20.4 intervals": (2000, 20.4, None),
    "1,000 dates, 365 ten-day intervals": (1000, 365, 10),
    "500 dates, 20 ten-day intervals": (500, 20, 10),
}


def catalog_of(x, y, days):
    times = pd.Timestamp("2000-01-01") + pd.to_timedelta(days, unit="D")
    return pd.DataFrame({"time": times, "latitude": y, "longitude": x})


def share(rejections):
    return f"{np.mean(rejections):.3f}"


def temporal():
    rows = []
    for case, (mean, length, steps) in POISSON_CASES.items():
        for time_range in ((0, length), None):
            rng = np.random.default_rng(len(rows))
            options = {"interval": 1, "time_range": time_range, "n_simulations": 999}
            results = []
            for seed in range(N_TRIALS):
                times = rng.uniform(0, length, rng.poisson(mean))
                times = np.floor(times * steps) / steps if steps else times
                results.append(_rejections(times, options | {"random_state": seed}))
            shares = pd.DataFrame(results).apply(share)
            rows.append({"catalog": case, "`time_range`": bool(time_range), **shares})
    print_table(f"Share of {N_TRIALS:,} Poisson catalogs rejected at 5%", rows)


def _rejections(times, options):
    tests = {
        "MC": MultinomialChiSquareTest(**options),
        "CC": ConditionalChiSquareTest(**options),
        "BZ": BrownZhaoTest(**options),
        "KS": KolmogorovSmirnovTest(time_range=options["time_range"]),
        "omnibus": OmnibusPoissonTest(**options),
    }
    result = {name: test.fit(times).reject_ for name, test in tests.items()}
    for name in ("MC", "CC", "BZ"):
        result[f"{name}, chi-square"] = tests[name].nominal_pvalue_ <= LEVEL
    return result


def exchangeability():
    rows = []
    for case, decimals in (("no ties", 9), ("whole degrees and days", 0)):
        row = {"catalog": f"50 events, {case}"}
        for max_hits in (None, 10):
            rng = np.random.default_rng(decimals)
            test = ExchangeabilityTest(n_simulations=99, max_hits=max_hits)
            rejections = []
            for _ in range(N_TRIALS):
                x, y = rng.normal(size=(2, 50)).cumsum(axis=0).round(decimals)
                days = rng.exponential(10, 50).round(decimals)
                rejections.append(test.fit(catalog_of(x, y, days)).reject_)
            row[f"`max_hits={max_hits}`"] = share(rejections)
        rows.append(row)
    print_table(f"Share of {N_TRIALS:,} exchangeable catalogs rejected at 5%", rows)


def _rising_rate(rng, x, t):
    return x, np.sqrt(1 + 3 * t) - 1


def _aftershocks(rng, x, t):
    x[:40], t[:40] = x[40:80], (t[40:80] + rng.exponential(1 / 14_610, 40)) % 1
    return x, t


def _regular(rng, x, t):
    arrivals = rng.gamma(1.5, size=len(t) + 1).cumsum()
    return x, arrivals[:-1] / arrivals[-1]


def _migration(rng, x, t):
    return x + 0.2 * t, t


def power(n_trials=200):
    rows = []
    alternatives = {
        "the rate doubles": _rising_rate,
        "one event in ten is an aftershock": _aftershocks,
        "gaps are gamma with shape 1.5": _regular,
        "the region drifts by a fifth": _migration,
    }
    for case, distort in alternatives.items():
        rng = np.random.default_rng(len(rows))
        results = []
        for _ in range(n_trials):
            x, t = distort(rng, *rng.random((2, 400)))
            options = {"interval": 10, "time_range": (0, 14_610)}
            result = dict(list(_rejections(14_610 * t, options).items())[:5])
            test = ExchangeabilityTest(n_simulations=199, max_hits=11)
            catalog = catalog_of(x, rng.random(400), 14_610 * t)
            results.append(result | {"exchangeability": test.fit(catalog).reject_})
        rows.append({"departure": case, **pd.DataFrame(results).apply(share)})
    print_table(f"Share of {n_trials} catalogs of 400 events rejected at 5%", rows)


if __name__ == "__main__":
    # The smallest catalogs now and then leave the multinomial test one category.
    warnings.simplefilter("ignore", VacuousBoundWarning)
    for study in (temporal, exchangeability, power):
        if study.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            study()
