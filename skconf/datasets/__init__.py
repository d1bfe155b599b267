"""Seeded generators of data whose truth is known, one for each family."""

from skconf.datasets._bands import make_latencies, make_risk_scores
from skconf.datasets._catalog import make_catalog
from skconf.datasets._samples import (
    make_aftershock_times,
    make_arrivals,
    make_convex_curve,
    make_floods,
)

__all__ = [
    "make_aftershock_times",
    "make_arrivals",
    "make_catalog",
    "make_convex_curve",
    "make_floods",
    "make_latencies",
    "make_risk_scores",
]
