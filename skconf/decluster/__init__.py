"""Remove aftershocks and foreshocks from an earthquake catalog."""

from skconf.decluster._gardner_knopoff import GardnerKnopoffDeclusterer
from skconf.decluster._nearest_neighbor import NearestNeighborDeclusterer
from skconf.decluster._reasenberg import ReasenbergDeclusterer

__all__ = [
    "GardnerKnopoffDeclusterer",
    "NearestNeighborDeclusterer",
    "ReasenbergDeclusterer",
]
