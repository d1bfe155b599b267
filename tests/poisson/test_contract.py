import numpy as np

from skconf.poisson import (
    BrownZhaoTest,
    ConditionalChiSquareTest,
    ExchangeabilityTest,
    KolmogorovSmirnovTest,
    MultinomialChiSquareTest,
    OmnibusPoissonTest,
)
from tests.contracts import (
    CatalogInputContract,
    ColumnInputContract,
    HypothesisTestContract,
)


class OnTimes(HypothesisTestContract, ColumnInputContract):
    time_params = {"interval": "10D"}

    def data(self, seed=0):
        return np.random.default_rng(seed).uniform(0, 1e5, 150), None


class OnCatalogs(HypothesisTestContract, CatalogInputContract):
    pass


class TestMultinomialOnTimes(OnTimes):
    estimator = MultinomialChiSquareTest(interval=1000, n_simulations=199)


class TestConditionalOnTimes(OnTimes):
    estimator = ConditionalChiSquareTest(interval=1000, n_simulations=2999)


class TestBrownZhaoOnTimes(OnTimes):
    estimator = BrownZhaoTest(interval=10_000, n_simulations=2999)


class TestKolmogorovSmirnovOnTimes(OnTimes):
    estimator = KolmogorovSmirnovTest()
    time_params = {}


class TestOmnibusOnTimes(OnTimes):
    estimator = OmnibusPoissonTest(interval=1000, n_simulations=199)


class TestOmnibusOnCatalogs(OnCatalogs):
    estimator = OmnibusPoissonTest(n_simulations=199)


class TestExchangeability(OnCatalogs):
    estimator = ExchangeabilityTest(n_simulations=59)

    def data(self, seed=0):
        # Every tenth event, so that the P-value is not at its floor for any seed.
        return super().data(seed)[0].iloc[::10].reset_index(drop=True), None
