import numpy as np

from skconf.datasets import make_risk_scores
from skconf.regression import CalibrationBand, MonotoneProbabilityBand
from tests.contracts import BoundContract


class TestMonotoneProbabilityBand(BoundContract):
    estimator = MonotoneProbabilityBand("decreasing")

    def data(self, seed=0):
        rng = np.random.default_rng(seed)
        x = rng.integers(0, 40, 150) / 4
        return x, (rng.random(150) > x / 10).astype(float)


class TestCalibrationBand(BoundContract):
    estimator = CalibrationBand()
    accepts_times = False

    def data(self, seed=0):
        data = make_risk_scores(200, random_state=seed)
        return data.X[:, 0], data.y

    def whole_numbers(self):
        X, y = self.data()
        return np.rint(X), y
