"""Remove aftershocks and foreshocks from an earthquake catalog."""

from skconf.decluster._detest import DeTestDeclusterer
from skconf.decluster._gardner_knopoff import GardnerKnopoffDeclusterer
from skconf.decluster._max_retention import MaxRetentionDeclusterer
from skconf.decluster._nearest_neighbor import NearestNeighborDeclusterer
from skconf.decluster._reasenberg import ReasenbergDeclusterer

__all__ = [
    "DeTestDeclusterer",
    "GardnerKnopoffDeclusterer",
    "MaxRetentionDeclusterer",
    "NearestNeighborDeclusterer",
    "ReasenbergDeclusterer",
]
