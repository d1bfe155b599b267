from skconf.datasets import make_latencies
from skconf.distribution import DistributionBand
from tests.contracts import BoundContract


class TestDistributionBand(BoundContract):
    estimator = DistributionBand()

    def data(self, seed=0):
        return make_latencies(80, random_state=seed).X, None
