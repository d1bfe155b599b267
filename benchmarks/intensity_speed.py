"""ArgmaxIntensitySet against a pandas count by hour, and its memory."""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd

from benchmarks._tools import best_time, print_table
from skconf._calibration import clear_cache
from skconf.intensity import ArgmaxIntensitySet
from skconf.intensity._exact import critical_values

MILLION = 10**6


def count_by_hour(times):
    return times.groupby(times.dt.hour).size()


def fit_afresh(method, times, counts=None):
    critical_values.cache_clear()
    clear_cache()
    return ArgmaxIntensitySet(method, period="day").fit(times, sample_weight=counts)


def ten_years(size):
    """Whole seconds, busiest in the evening, with busy and quiet days."""
    rng = np.random.default_rng(0)
    weights = rng.gamma(10, size=3652)
    days = rng.choice(3652, size, p=weights / weights.sum())
    hours = (17.5 + rng.vonmises(0, 0.7, size) * 12 / np.pi) % 24
    seconds = np.sort(86_400 * days + (3600 * hours).astype(int))
    return pd.Series(pd.Timestamp("2014") + pd.to_timedelta(seconds, "s"))


def time_rows():
    times = ten_years(MILLION)
    fractions = np.random.default_rng(0).integers(MILLION, size=MILLION)
    cases = {
        "sorted": times,
        "shuffled": times.sample(frac=1, random_state=0),
        "zoned": times.dt.tz_localize("UTC").dt.tz_convert("America/New_York"),
        "microseconds": times + pd.to_timedelta(fractions, "us"),
    }
    for name, held in cases.items():
        baseline = best_time(partial(count_by_hour, held), 7)
        partition = best_time(partial(fit_afresh, "partition", held), 7)
        yield {
            "a million events": name,
            "group by hour, s": baseline,
            "partition, s": partition,
            "ratio (target 10)": partition / baseline,
            "kernel, s": best_time(partial(fit_afresh, "kernel", held), 2),
        }


def memory_rows():
    hours = pd.date_range("2024", periods=1000, freq="h")
    counts = np.random.default_rng(0).poisson(MILLION, len(hours))
    cases = {f"{n:,}": (ten_years(n),) for n in (MILLION, 10 * MILLION)}
    for name, data in (cases | {"10^9, as 1,000 counts": (hours, counts)}).items():
        row = {"events": name}
        for method in ("partition", "kernel"):
            row[f"{method}, s"] = best_time(partial(fit_afresh, method, *data), 1)
            tracemalloc.start()
            fit_afresh(method, *data)
            row[f"{method}, MB"] = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
        yield row


if __name__ == "__main__":
    print_table("Time to fit, calibration included", list(time_rows()))
    print_table("Time, and peak memory allocated by a fit", list(memory_rows()))
