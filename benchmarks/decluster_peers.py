"""Time SeismoStats and bruces. `decluster_speed` runs this in their own environment.

Arguments: the catalog as CSV, and how many of its last events nearest neighbour gets.
"""

import json
import sys
import time

import bruces
import pandas as pd
from seismostats.analysis.declustering import GardnerKnopoffType1, GardnerKnopoffWindow


def with_seismostats(catalog):
    declusterer = GardnerKnopoffType1(GardnerKnopoffWindow())
    return lambda: int(declusterer(catalog).sum())


def with_bruces(algorithm, **options):
    def prepare(catalog):
        events = bruces.Catalog(
            origin_times=catalog.time.to_numpy("M8[ms]"),
            latitudes=catalog.latitude.to_numpy(),
            longitudes=catalog.longitude.to_numpy(),
            depths=catalog.depth.to_numpy(),
            magnitudes=catalog.magnitude.to_numpy(),
        )
        return lambda: len(events.decluster(algorithm, return_indices=True, **options))

    return prepare


def measure(prepare, catalog, repeats=1):
    """The events kept and the least seconds, without compilation or conversion."""
    prepare(catalog[:500].copy())()
    run, timings = prepare(catalog.reset_index(drop=True)), []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        kept = run()
        timings.append((time.perf_counter() - wall, time.process_time() - cpu))
    return kept, *min(timings)


def main(path, n_last):
    catalog = pd.read_csv(path)
    catalog["time"] = pd.to_datetime(catalog.time, format="ISO8601").dt.tz_localize(
        None
    )
    results = {
        "Gardner-Knopoff": {
            "SeismoStats": measure(with_seismostats, catalog),
            "bruces": measure(with_bruces("gardner-knopoff"), catalog),
        },
        "Reasenberg": {
            "bruces": measure(with_bruces("reasenberg", xmeff=1.5), catalog, repeats=3)
        },
        "nearest neighbour": {
            "bruces": measure(
                with_bruces("nearest-neighbor", seed=0), catalog[-n_last:]
            )
        },
    }
    print(json.dumps(results))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
