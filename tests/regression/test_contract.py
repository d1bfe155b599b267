import numpy as np

from skconf.datasets import make_convex_curve
from skconf.regression import ConvexityTest, ConvexMedianBand, MonotoneMedianBand
from tests.contracts import BoundContract, ColumnInputContract, HypothesisTestContract


def convex_data(seed):
    data = make_convex_curve(100, random_state=seed)
    return data.X[:, 0], data.y


class TestConvexMedianBand(BoundContract):
    estimator = ConvexMedianBand(n_simulations=1000)

    def data(self, seed=0):
        return convex_data(seed)


class TestMonotoneMedianBand(BoundContract):
    estimator = MonotoneMedianBand(n_simulations=1000)

    def data(self, seed=0):
        rng = np.random.default_rng(seed)
        x = rng.integers(0, 40, 150) / 4
        return x, np.sqrt(x) + rng.normal(size=150)


class TestConvexityTest(HypothesisTestContract, ColumnInputContract):
    estimator = ConvexityTest("concave", n_simulations=1000)

    def data(self, seed=0):
        return convex_data(seed)
