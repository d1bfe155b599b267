"""Luen and Stark's Table 1 for 1932-1971, and the most events that can pass."""

import math
import time

from benchmarks._tools import SHARED_DATA, print_table
from skconf.catalog import read_catalog
from skconf.decluster import (
    DeTestDeclusterer,
    GardnerKnopoffDeclusterer,
    MaxRetentionDeclusterer,
)
from skconf.model_selection import compare_declusterers
from skconf.poisson import (
    ConditionalChiSquareTest,
    KolmogorovSmirnovTest,
    OmnibusPoissonTest,
)

PERIOD = ("1932-01-01", "1972-01-01")
METHODS = {"GKl": "linked", "GKlb": "linked-biggest", "GKm": "mainshock"}
TESTS = {
    "MC, CC, BZ, KS": None,
    "CC, KS": [ConditionalChiSquareTest(), KolmogorovSmirnovTest()],
    "KS": [KolmogorovSmirnovTest()],
}


def print_comparison(title, catalog, declusterers=None):
    table = compare_declusterers(catalog, declusterers, time_range=PERIOD)
    print_table(title, table.round(3).reset_index().to_dict("records"))


def retention(catalog, name, margin):
    start = time.perf_counter()
    best = MaxRetentionDeclusterer(
        time_range=PERIOD, tests=TESTS[name], margin=margin, time_limit=math.inf
    )
    kept = best.fit_transform(catalog)
    seconds = time.perf_counter() - start
    others = (
        OmnibusPoissonTest(time_range=PERIOD, random_state=seed).fit(kept).pvalues_
        for seed in range(1, 101)
    )
    return {
        "tests": name,
        "margin": margin,
        "kept": best.keep_.sum(),
        "upper bound": best.upper_bound_,
        "smallest P-value": min(best.pvalues_.values()),
        "of 100 other seeds, passed": sum(
            all(pvalues[test] > 0.05 for test in best.pvalues_) for pvalues in others
        ),
        "seconds": seconds,
    }


def detest(catalog, magnitude, n_seeds):
    catalog = catalog[catalog.magnitude >= magnitude]
    kept = [
        DeTestDeclusterer(time_range=PERIOD, random_state=seed).fit(catalog).keep_.sum()
        for seed in range(n_seeds)
    ]
    return {"M": magnitude, "seeds": n_seeds, "fewest": min(kept), "most": max(kept)}


def main():
    catalog = read_catalog(SHARED_DATA / "scec_1932_2010_m3.8.csv")
    # The paper keeps the few quarry blasts.
    catalog = catalog[catalog.time < PERIOD[1]].drop(columns="event_type")
    rows = [retention(catalog, name, m) for name in TESTS for m in (True, False)]
    print_table("Maximum retention", rows)
    print_comparison("By the definitions", catalog)
    print_table("deTest", [detest(catalog, 3.8, 100), detest(catalog, 4.0, 1)])
    in_miles = {
        name: GardnerKnopoffDeclusterer(
            method, distance_scale=1.609344, remove_foreshocks=False
        )
        for name, method in METHODS.items()
    }
    print_comparison("Distances scaled by 1.609344, foreshocks kept", catalog, in_miles)


if __name__ == "__main__":
    main()
