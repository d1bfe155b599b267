import numpy as np
import pandas as pd
import pytest

from skconf.datasets import make_floods
from skconf.tail import TailQuantileUCB
from tests.contracts import TIME_CONTAINERS, BoundContract


class TestTailQuantileUCB(BoundContract):
    estimator = TailQuantileUCB(side="two-sided", n_simulations=3000)

    @pytest.mark.parametrize("container", sorted(set(TIME_CONTAINERS) - {"durations"}))
    def test_times_in_any_unit_or_zone(self, container):
        times = pd.date_range("2020-01-01", periods=60, tz="UTC")
        with pytest.raises(ValueError, match="numbers are needed"):
            self.fit((TIME_CONTAINERS[container](times), None))

    def data(self, seed=0):
        return make_floods(60, random_state=seed).X, None

    def queries(self):
        return np.array([0.02, 0.6, 0.01, 0.1, 0.1, 0.005])


class TestTailQuantileUCBWithPower(TestTailQuantileUCB):
    estimator = TailQuantileUCB("etp", reference="broad", n_simulations=500)


class TestTailQuantileUCBByOrder(TestTailQuantileUCB):
    estimator = TailQuantileUCB("order", side="two-sided")
