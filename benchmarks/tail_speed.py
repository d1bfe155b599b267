"""The time of a first and a later fit, against pyextremes, and as n grows."""

import time
import warnings

import numpy as np
from scipy import stats

from benchmarks._tools import best_time, print_table, run_fresh
from benchmarks.tail_rivals import run_pyextremes
from skconf import TailQuantileUCB
from skconf._calibration import clear_cache
from skconf.tail import _critical, _exact, _pareto, _quadratic, _reference

TARGET = 5
PEER_LAWS = {"gumbel_r": "Gumbel", "genextreme": "GEV"}


def forget_everything():
    """Empty the calibration cache and every memoized function."""
    clear_cache()
    for module in (_critical, _exact, _pareto, _quadratic, _reference):
        for member in vars(module).values():
            if hasattr(member, "cache_clear"):
                member.cache_clear()


def first_fit(X, p=0.01, **params):
    """Wall and CPU seconds to calibrate, fit and bound, at best of three."""
    times = []
    for _ in range(3):
        forget_everything()
        wall, cpu = time.perf_counter(), time.process_time()
        TailQuantileUCB(**params).fit(X).predict_bounds(p)
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return np.min(times, axis=0)


def later_fit(X, **params):
    model = TailQuantileUCB(**params).fit(X)
    return best_time(lambda: model.fit(X), repeats=30)


def against_pyextremes(rng):
    # pyextremes picks a Gumbel or a GEV law by AIC, and fits the first far faster.
    for n in (35, 500):
        law, p = stats.gumbel_r(4), np.geomspace(0.5, 0.01 / n, 100)
        X = law.isf((np.arange(n) + rng.uniform(size=n)) / n)
        peer = run_pyextremes([X], 100, 0.9, resamples=1000).iloc[0]
        for reference in ("auto", "exponential", "broad"):
            wall, cpu = first_fit(X, p, reference=reference, confidence_level=0.9)
            yield {
                "n": n,
                "pyextremes' law": PEER_LAWS[peer.law],
                "reference": reference,
                "pyextremes s": peer.wall,
                "first fit s": wall,
                "ratio": peer.wall / wall,
                "CPU ratio": peer.cpu / cpu,
                f"{TARGET} times": "yes" if peer.wall >= TARGET * wall else "no",
            }


def as_n_grows(rng):
    for method in ("gpd", "et", "qt", "etp", "qtp"):
        for n in (50, 10**6):
            X = rng.exponential(size=n)
            first, hundred, many = (
                first_fit(X, np.geomspace(1, 0.01, count) / n, method=method)[0]
                for count in (1, 100, 20_000)
            )
            yield {
                "method": method,
                "n": f"{n:,}",
                "first fit ms": 1000 * first,
                "with 100 p ms": 1000 * hundred,
                "with 20,000 p ms": 1000 * many,
                "later fit ms": 1000 * later_fit(X, method=method),
            }


def from_counts():
    setup = (
        "import numpy as np; from skconf import TailQuantileUCB\n"
        "X = np.arange(1.0, 1001); counts = np.rint(2e7 * 0.98**X)"
    )
    for method in ("gpd", "qtp", "order"):
        fit = f"TailQuantileUCB({method!r}).fit(X, sample_weight=counts)"
        seconds, megabytes = run_fresh(setup, f"{fit}.predict_bounds(1e-10)")
        yield {"method": method, "s": seconds, "peak MB": megabytes}


def main():
    warnings.simplefilter("ignore", UserWarning)
    rng = np.random.default_rng(0)
    title = (
        "A first fit and 100 bounds, against pyextremes' interval from 1,000 resamples"
    )
    print_table(title, list(against_pyextremes(rng)))
    title = "Calibration is the first fit less a later one"
    print_table(title, list(as_n_grows(rng)))
    print_table("1,000 rows that count 10^9 observations", list(from_counts()))


if __name__ == "__main__":
    main()
