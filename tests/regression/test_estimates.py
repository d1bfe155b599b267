import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skconf.datasets import make_convex_curve
from skconf.exceptions import ShapeRejectedWarning
from skconf.regression import ConvexMedianBand, MonotoneMedianBand
from tests.regression import naive


def noisy_sample(seed, levels):
    rng = np.random.default_rng(seed)
    x = rng.integers(0, levels, 90) / levels
    y = 5 * x**2 + rng.standard_cauchy(90)
    return x, np.round(y) if seed % 2 else y


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("quantile", [0.5, 0.15])
@pytest.mark.parametrize("monotone", [None, "increasing"])
def test_convex_estimate_solves_the_linear_program(seed, quantile, monotone):
    x, y = noisy_sample(seed, levels=15)
    band = ConvexMedianBand(monotone=monotone, quantile=quantile, n_simulations=500)
    hinges = np.maximum(x[:, np.newaxis] - np.unique(x), 0)
    design = np.column_stack([np.ones(90), hinges])
    least = naive.least_pinball_loss(design, y, quantile, free=1 if monotone else 2)
    assert_allclose(-band.fit(x, y).score(x, y), least, rtol=1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("quantile", [0.5, 0.15])
def test_monotone_estimate_solves_the_linear_program(seed, quantile):
    x, y = noisy_sample(seed, levels=50)
    band = MonotoneMedianBand(quantile=quantile, n_simulations=500).fit(x, y)
    steps = x[:, np.newaxis] >= np.unique(x)
    assert_allclose(-band.score(x, y), naive.least_pinball_loss(steps, y, quantile, 1))


def test_estimate_has_the_shape_everywhere_and_is_near_the_truth():
    data = make_convex_curve(1000)
    band = ConvexMedianBand(n_simulations=500).fit(data.X, data.y)
    assert np.diff(band.predict(np.linspace(-1, 2, 500)), 2).min() > -1e-12
    t = np.linspace(0.05, 0.95, 50)
    assert_allclose(band.predict(t), data.truth(t), atol=0.2)


def test_grid_search_picks_the_true_shape_in_a_pipeline():
    data = make_convex_curve(300)
    search = GridSearchCV(
        make_pipeline(StandardScaler(), ConvexMedianBand(n_simulations=500)),
        {"convexmedianband__shape": ["concave", "convex"]},
        cv=KFold(3),
    )
    with pytest.warns(ShapeRejectedWarning):
        search.fit(data.X, data.y)
    assert search.best_params_ == {"convexmedianband__shape": "convex"}
    assert np.isfinite(search.cv_results_["std_test_score"]).all()
