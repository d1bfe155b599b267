import numpy as np

from skconf.datasets import make_floods
from skconf.tail import TailQuantileUCB
from tests.contracts import BoundContract


class TestTailQuantileUCB(BoundContract):
    estimator = TailQuantileUCB(side="two-sided", n_simulations=3000)
    accepts_times = False

    def data(self, seed=0):
        return make_floods(60, random_state=seed).X, None

    def queries(self):
        return np.array([0.02, 0.6, 0.01, 0.1, 0.1, 0.005])


class TestTailQuantileUCBWithPower(TestTailQuantileUCB):
    estimator = TailQuantileUCB("etp", reference="broad", n_simulations=500)


class TestTailQuantileUCBByOrder(TestTailQuantileUCB):
    estimator = TailQuantileUCB("order", side="two-sided")
