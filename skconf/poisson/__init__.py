"""Tests of whether a catalog of events is a Poisson process."""

from skconf.poisson._counts import (
    BrownZhaoTest,
    ConditionalChiSquareTest,
    MultinomialChiSquareTest,
)
from skconf.poisson._exchangeability import ExchangeabilityTest
from skconf.poisson._kolmogorov_smirnov import KolmogorovSmirnovTest
from skconf.poisson._omnibus import OmnibusPoissonTest

__all__ = [
    "BrownZhaoTest",
    "ConditionalChiSquareTest",
    "ExchangeabilityTest",
    "KolmogorovSmirnovTest",
    "MultinomialChiSquareTest",
    "OmnibusPoissonTest",
]
