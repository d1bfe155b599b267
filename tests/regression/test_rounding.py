"""A rounded straight line is a staircase, and the user must be told."""

import numpy as np
import pytest

from skconf.exceptions import RecordingWarning
from skconf.regression import ConvexityTest, ConvexMedianBand, MonotoneMedianBand

pytestmark = pytest.mark.filterwarnings(
    "ignore::skconf.exceptions.ShapeRejectedWarning"
)

X = np.linspace(0, 1, 600)
NOISE = np.random.default_rng(0).normal(size=600)


@pytest.mark.parametrize("shape", ["convex", "concave"])
@pytest.mark.parametrize(
    ("step", "origin", "dtype"), [(1, 0, int), (2.54, 0.4, float), (1 / 3, 9, "f4")]
)
def test_a_band_between_two_steps_warns(shape, step, origin, dtype):
    y = (origin + step * np.round(5 * X + NOISE)).astype(dtype)
    with pytest.warns(RecordingWarning, match=f"steps of {step:.3g}.* lies between"):
        assert not ConvexMedianBand(shape, n_simulations=500).fit(X, y).is_empty_


@pytest.mark.parametrize("estimator", [ConvexMedianBand, ConvexityTest])
@pytest.mark.parametrize(
    ("shape", "monotone"), [("convex", None), ("concave", "increasing")]
)
@pytest.mark.parametrize("record", [np.round, np.floor])
def test_a_rejection_that_the_steps_explain_warns(estimator, shape, monotone, record):
    y = record(3 * X + 0.2 * NOISE)
    with pytest.warns(RecordingWarning, match="explain the rejection"):
        estimator(shape, monotone=monotone, n_simulations=500).fit(X, y)


def test_a_rejection_that_the_steps_do_not_explain_is_silent():
    y = np.round(0.2 * NOISE - 3 * (2 * X - 1) ** 2)
    assert ConvexityTest(n_simulations=500).fit(X, y).reject_
    assert ConvexMedianBand(n_simulations=500).fit(X, y).is_empty_


def test_the_remedies_are_silent_and_cover():
    y = np.round(5 * X + 0.6 * NOISE)
    spread = y + np.random.default_rng(1).uniform(-0.5, 0.5, 600)
    for band, responses, truth in [
        (ConvexMedianBand(n_simulations=500), spread, 5 * X),
        (MonotoneMedianBand(n_simulations=500), y, np.round(5 * X)),
    ]:
        lower, upper = band.fit(X, responses).predict_bounds(X)
        assert np.all((lower <= truth) & (truth <= upper))


def test_a_line_that_runs_through_the_grid_is_silent():
    x = np.arange(600) % 10
    band = ConvexMedianBand(n_simulations=500).fit(x, x + np.round(0.5 * NOISE))
    assert "typically 0 apart" in band.summary()
