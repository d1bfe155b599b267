import numpy as np
import pytest

from skconf import DensityShapeTest, ShapeRestrictedDensityBand
from tests.contracts import BoundContract, ColumnInputContract, HypothesisTestContract


@pytest.mark.filterwarnings("ignore::skconf.exceptions.VacuousBoundWarning")
class TestBand(BoundContract):
    estimator = ShapeRestrictedDensityBand(n_simulations=600)

    def data(self, seed=0):
        return np.random.default_rng(seed).gamma(2, size=150), None


class TestConcaveBand(TestBand):
    estimator = ShapeRestrictedDensityBand("log-concave", n_simulations=600)


class TestShapeTest(HypothesisTestContract, ColumnInputContract):
    estimator = DensityShapeTest(n_simulations=600)

    def data(self, seed=0):
        return np.random.default_rng(seed).beta(0.5, 0.5, size=150), None
