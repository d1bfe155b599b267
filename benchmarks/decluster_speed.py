"""Declustering against SeismoStats and bruces, on southern California, M >= 2.2.

Give a number of events as the argument for a quick run on the latest ones.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks._tools import ROOT, SHARED_DATA, best_time, peer_python, print_table
from skconf.catalog import read_catalog
from skconf.decluster import (
    GardnerKnopoffDeclusterer,
    NearestNeighborDeclusterer,
    ReasenbergDeclusterer,
)

PEERS = ("seismostats==1.0.1", "bruces==0.5.0", "scikit-learn")
N_NEAREST = 30_000


def run_peers(catalog):
    python = peer_python("decluster", *PEERS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "catalog.csv"
        catalog.to_csv(path, index=False)
        script = ROOT / "benchmarks" / "decluster_peers.py"
        output = subprocess.check_output([python, script, path, str(N_NEAREST)])
    return json.loads(output.splitlines()[-1])


def row(name, catalog, kept, seconds, cpu_seconds):
    return {
        "declusterer": name,
        "events": f"{len(catalog):,}",
        "kept": f"{kept:,}",
        "seconds": seconds,
        "CPU seconds": cpu_seconds,
    }


def run_ours(name, declusterer, catalog):
    kept = len(declusterer.fit_transform(catalog))
    start = time.process_time()
    seconds = best_time(lambda: declusterer.fit_transform(catalog), repeats=5)
    return row(name, catalog, kept, seconds, (time.process_time() - start) / 5)


def main(n_events=10**6):
    catalog = read_catalog(SHARED_DATA / "scec_1932_2010_m2.csv.gz")
    catalog = catalog[catalog.magnitude >= 2.2][-n_events:]
    # Every package gets the same events, quarry blasts included.
    catalog = catalog.drop(columns="event_type")
    methods = ("largest-first", "mainshock", "linked", "linked-biggest")
    ours = {
        "Gardner-Knopoff": {
            f"skconf, {method}": GardnerKnopoffDeclusterer(method, window="formula")
            for method in methods
        },
        "Reasenberg": {"skconf": ReasenbergDeclusterer()},
        "nearest neighbour": {"skconf": NearestNeighborDeclusterer()},
    }
    for family, peers in run_peers(catalog).items():
        events = catalog[-N_NEAREST:] if family == "nearest neighbour" else catalog
        rows = [row(name, events, *result) for name, result in peers.items()]
        fastest = min(peer["seconds"] for peer in rows)
        rows += [run_ours(*entry, events) for entry in ours[family].items()]
        for entry in rows:
            entry["speed against the faster peer"] = fastest / entry["seconds"]
        print_table(family, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
