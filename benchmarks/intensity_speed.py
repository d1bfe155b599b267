"""ArgmaxIntensitySet against a pandas count by hour, and its memory."""

import tracemalloc
import warnings
from functools import partial

import numpy as np
import pandas as pd

from benchmarks._tools import best_time, print_table
from skconf.datasets import make_arrivals
from skconf.exceptions import OverdispersionWarning
from skconf.intensity import ArgmaxIntensitySet
from skconf.intensity._exact import critical_values

MILLION = 10**6


def count_by_hour(times):
    return times.groupby(times.dt.hour).size()


def fit_afresh(method, times):
    critical_values.cache_clear()
    return ArgmaxIntensitySet(method, period="day").fit(times)


def spiky_times():
    """A peak every half hour, so that the bandwidth is the least that is searched."""
    rng = np.random.default_rng(0)
    minutes = 30 * rng.integers(48 * 365, size=MILLION) + rng.laplace(0, 1, MILLION)
    return pd.Series(pd.Timestamp("2023") + pd.to_timedelta(np.sort(minutes), "min"))


def time_rows():
    times = make_arrivals(MILLION).X
    cases = {
        "sorted": times,
        "shuffled": times.sample(frac=1, random_state=0),
        "zoned": times.dt.tz_localize("UTC").dt.tz_convert("America/New_York"),
        "narrow peaks": spiky_times(),
    }
    for name, held in cases.items():
        baseline = best_time(partial(count_by_hour, held), 7)
        partition = best_time(partial(fit_afresh, "partition", held), 7)
        yield {
            "a million events": name,
            "group by hour, s": baseline,
            "partition, s": partition,
            "ratio (target 5)": partition / baseline,
            "kernel, s (target 5)": best_time(partial(fit_afresh, "kernel", held)),
        }


def memory_rows():
    for n_events in (MILLION // 10, MILLION, 10 * MILLION):
        times = make_arrivals(n_events).X
        row = {"events": f"{n_events:,}"}
        for method in ("partition", "kernel"):
            tracemalloc.start()
            fit_afresh(method, times)
            row[f"{method}, MB"] = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
        yield row


if __name__ == "__main__":
    warnings.simplefilter("ignore", OverdispersionWarning)
    print_table("Time to fit, calibration included", list(time_rows()))
    print_table("Peak memory allocated by a fit", list(memory_rows()))
