"""The tests against direct implementations of their definitions.

Run as ``python -m benchmarks.poisson_speed``.
"""

import numba
import numpy as np
import pandas as pd

from benchmarks._tools import best_time, print_table, run_fresh
from skconf._calibration import clear_cache
from skconf.datasets import make_catalog
from skconf.poisson import ExchangeabilityTest, OmnibusPoissonTest


@numba.njit
def cubic_loop(x, y):
    """The statistic over all n**3 corners, for ranks in strict time order."""
    n = len(x)
    under = np.zeros((n, n), np.int32)
    for k in range(n):
        under[x[k] :, y[k] :] += 1
    so_far = np.zeros((n, n), np.int32)
    largest = 0
    for k in range(n):
        for i in range(n):
            for j in range(n):
                so_far[i, j] += (i >= x[k]) & (j >= y[k])
                largest = max(largest, abs(n * so_far[i, j] - (k + 1) * under[i, j]))
    return largest / n**2


def poisson_catalog(n_events):
    return make_catalog(n_events, productivity=0).X


def against_the_cubic_loop(n_events=2046):
    catalogs = {
        "Poisson": poisson_catalog(n_events),
        "with aftershocks": make_catalog(n_events).X.iloc[:n_events],
    }
    cubic_loop(np.arange(3), np.arange(3))
    ExchangeabilityTest().fit(poisson_catalog(10))
    print_table(
        f"Exchangeability test, {n_events:,} events, 999 permutations",
        [{"catalog": name, **_compare(catalog)} for name, catalog in catalogs.items()],
    )


def _compare(catalog):
    x, y = (
        np.unique(catalog[name], return_inverse=True)[1]
        for name in ("longitude", "latitude")
    )
    slow = []
    loop = best_time(lambda: slow.append(cubic_loop(x, y)), repeats=1)
    test = ExchangeabilityTest()
    one, two = (
        best_time(lambda n_jobs=n_jobs: test.set_params(n_jobs=n_jobs).fit(catalog))
        for n_jobs in (1, 2)
    )
    assert test.statistic_ == slow[0]
    return {
        "P-value": test.pvalue_,
        "one core (s)": one,
        "two cores (s)": two,
        "n^3 loop, one permutation (s)": loop,
        "times faster, on one core": 1000 * loop / one,
    }


def large_catalogs():
    rows = []
    for n_events, n_simulations in ((10_000, 999), (100_000, 99)):
        seconds, megabytes = run_fresh(
            "from benchmarks.poisson_speed import poisson_catalog\n"
            "from skconf.poisson import ExchangeabilityTest\n"
            f"test = ExchangeabilityTest(n_simulations={n_simulations}, n_jobs=2)\n"
            f"test.fit(poisson_catalog(10)); catalog = poisson_catalog({n_events})",
            "test.fit(catalog)",
        )
        rows.append(
            {
                "events": f"{n_events:,}",
                "permutations": n_simulations,
                "two cores (s)": seconds,
                "peak memory (MB)": megabytes,
            }
        )
    print_table("Exchangeability test on large Poisson catalogs", rows)


def temporal_tests():
    rows = []
    for n_events, interval in ((437, "5D"), (10_000, "1D"), (100_000, "10D")):
        rows.append(_time_omnibus(poisson_catalog(n_events), interval))
    print_table("Omnibus test, 9,999 simulations, one core", rows)


def _time_omnibus(catalog, interval):
    n_intervals = round(np.ptp(catalog["time"]) / pd.Timedelta(interval))
    rng, shares = np.random.default_rng(0), np.full(n_intervals, 1 / n_intervals)

    def fit():
        clear_cache()
        OmnibusPoissonTest(interval=interval).fit(catalog)

    def draw_counts():
        for _ in range(9):
            rng.multinomial(len(catalog), shares, 1111)

    return {
        "events": f"{len(catalog):,}",
        "intervals": f"{n_intervals:,}",
        "all four tests (s)": best_time(fit),
        "only drawing multinomial counts in NumPy (s)": best_time(draw_counts, 1),
    }


if __name__ == "__main__":
    against_the_cubic_loop()
    large_catalogs()
    temporal_tests()
