"""Levels on a straight line, which lies on the edge of every shape."""

import numpy as np
import pytest
from scipy import stats

from skconf.regression import ConvexityTest, ConvexMedianBand, MonotoneMedianBand
from skconf.regression._sample import read_sample
from skconf.regression._sign_test import passes, sign_test
from tests.support import assert_covers, assert_holds_level

pytestmark = pytest.mark.filterwarnings(
    "ignore::skconf.exceptions.ShapeRejectedWarning"
)

EVEN, GROUPS = np.linspace(0, 1, 120), np.repeat(np.linspace(0, 1, 4), 30)

# The design, the quantile, and noise for which that quantile is 0.
CASES = {
    "Cauchy": (EVEN, 0.5, lambda rng: rng.standard_cauchy(120)),
    "heteroscedastic": (EVEN, 0.5, lambda rng: rng.normal(size=120) * 100**EVEN),
    "counts": (EVEN, 0.5, lambda rng: rng.poisson(3.66, 120) - 3),
    "sorted ties": (GROUPS, 0.5, lambda rng: np.sort(rng.normal(size=(4, 30))).ravel()),
    "quantile 0.1": (EVEN, 0.1, lambda rng: rng.normal(stats.norm.isf(0.1), size=120)),
    "quantile 0.9": (EVEN, 0.9, lambda rng: rng.normal(stats.norm.isf(0.9), size=120)),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("estimator", [ConvexMedianBand, MonotoneMedianBand])
def test_band_covers_a_level_line(estimator, case):
    x, quantile, noise = CASES[case]
    rng, queries = np.random.default_rng(0), np.append(x, [-1, 0.51, 2])
    band = estimator(quantile=quantile, confidence_level=0.8, n_simulations=4000)
    hits = 0
    for _ in range(60):
        lower, upper = band.fit(x, noise(rng)).predict_bounds(queries)
        hits += np.all((lower <= 0) & (upper >= 0))
    assert_covers(hits, 60, 0.8)


@pytest.mark.parametrize("seed", range(8))
def test_true_curve_passes_at_its_level_with_sorted_ties_for_each_seed(seed):
    # A shuffle set by the seed alone holds the level only on average over seeds.
    x, rng = np.repeat(np.arange(8.0), 60), np.random.default_rng(0)
    kappa = MonotoneMedianBand(n_simulations=4000).fit(x, x).critical_value_
    test, hits = sign_test(480, 0.5, kappa)._replace(two_sided=True), 0
    for _ in range(200):
        y = 100 * x + np.sort(rng.normal(size=(8, 60))).ravel()
        sample = read_sample(x, y, "convex", None, 0.5, seed)
        hits += passes(sample.y < 100 * sample.x, test)
    assert_covers(hits, 200, 0.95)


def test_an_outlier_does_not_freeze_the_order_of_ties():
    x, rng, orders = np.repeat([0.0, 1.0], 30), np.random.default_rng(0), set()
    for _ in range(50):
        y = np.append(999_999, rng.normal(size=59))
        sample = read_sample(x, y, "convex", None, 0.5, seed=0)
        orders.add(tuple(np.argsort(sample.y[30:])))
    assert len(orders) == 50


def test_convexity_test_holds_its_level():
    rng = np.random.default_rng(0)
    test = ConvexityTest(significance_level=0.3, n_simulations=1000)
    rejections = sum(
        test.fit(EVEN, rng.standard_cauchy(120)).reject_ for _ in range(20)
    )
    assert_holds_level(rejections, 20, 0.3)
