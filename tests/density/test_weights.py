"""Numerical integrals of callable weights, against their exact values."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from skconf import ShapeRestrictedDensityBand
from skconf.density._weights import Weight


@pytest.mark.parametrize(
    ("weight", "ends", "integral"),
    [
        (lambda x: np.where(x < 1e-3, 100, 1), (0, 1), 1.099),
        (lambda x: np.where(x < 0.9999, 1, 100), (0, 1), 1.0099),
        (stats.norm.pdf, (1, 1e6), stats.norm.sf(1)),
        (lambda x: 1 / math.sqrt(1 - x), (0, 1), 2),
        (lambda x: (x - 5) ** -0.9, (5, 6), 10),
        (lambda x: 1 / (1 - x), (0, 1), np.nan),
    ],
)
def test_jumps_long_cells_and_poles(weight, ends, integral):
    places = Weight(weight).integral(np.array(ends, dtype=float))
    assert_allclose(np.diff(places), integral, rtol=1e-7)


def test_a_step_function_gives_the_band_of_its_exact_integral():
    edges = np.linspace(0, 1, 41)
    law = stats.rv_histogram((np.tile([100, 1], 20), edges), density=False)
    X, x = law.rvs(size=400, random_state=0), np.linspace(0.001, 0.999, 100)
    band = ShapeRestrictedDensityBand("decreasing", support=(0, 1), bandwidth=20)
    exact, numerical = (
        band.set_params(weight=weight).fit(X).predict_bounds(x)
        for weight in (law, law.pdf)
    )
    assert_allclose(numerical, exact, rtol=1e-6)
