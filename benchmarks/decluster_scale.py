"""Time and peak memory for a million simulated events, each in a new process."""

from benchmarks._tools import print_table, run_fresh

SETUP = """
from skconf.datasets import make_catalog
from skconf.decluster import *
catalog = make_catalog(320_000).X[:1_000_000]
assert len(catalog) == 1_000_000
declusterer = {}
declusterer.fit(make_catalog().X)
"""
DECLUSTERERS = [
    'GardnerKnopoffDeclusterer("mainshock")',
    'GardnerKnopoffDeclusterer("linked")',
    'GardnerKnopoffDeclusterer("linked-biggest")',
    'GardnerKnopoffDeclusterer("largest-first")',
    "ReasenbergDeclusterer()",
    "NearestNeighborDeclusterer()",
]


def main():
    rows = []
    for declusterer in DECLUSTERERS:
        seconds, megabytes = run_fresh(
            SETUP.format(declusterer), "declusterer.fit_transform(catalog)"
        )
        rows.append(
            {
                "declusterer": f"`{declusterer}`",
                "seconds": seconds,
                "peak MB": megabytes,
            }
        )
    print_table("A million events; the memory is the whole process's", rows)


if __name__ == "__main__":
    main()
