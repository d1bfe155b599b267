import numpy as np

from skconf.intensity import ArgmaxIntensitySet
from tests.contracts import BoundContract


class TestPartition(BoundContract):
    estimator = ArgmaxIntensitySet()

    def data(self, seed=0):
        return np.random.default_rng(seed).beta(3, 4, 400), None


class TestKernel(TestPartition):
    estimator = ArgmaxIntensitySet("kernel", n_simulations=600)
