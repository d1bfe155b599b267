import numpy as np

from skconf.datasets import make_catalog
from skconf.decluster import (
    DeTestDeclusterer,
    GardnerKnopoffDeclusterer,
    MaxRetentionDeclusterer,
    NearestNeighborDeclusterer,
    ReasenbergDeclusterer,
)
from tests.contracts import DeclustererContract


class TestGardnerKnopoff(DeclustererContract):
    estimator = GardnerKnopoffDeclusterer()


class TestReasenberg(DeclustererContract):
    estimator = ReasenbergDeclusterer()


class TestNearestNeighbor(DeclustererContract):
    estimator = NearestNeighborDeclusterer()


class TestDeTest(DeclustererContract):
    estimator = DeTestDeclusterer()


class TestMaxRetention(DeclustererContract):
    estimator = MaxRetentionDeclusterer(interval="200D", time_limit=np.inf)

    def data(self, seed=0):
        return make_catalog(10, random_state=seed).X, None
