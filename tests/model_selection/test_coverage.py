import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn import config_context
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import skconf
from skconf import simulate_coverage
from skconf._calibration import simulate


def test_it_finds_a_coverage_that_is_known_exactly():
    # The largest of 20 values is above the 0.9 quantile unless all fall below it.
    result = simulate_coverage(
        skconf.TailQuantileUCB("order", confidence_level=0.85),
        lambda rng: rng.random(20),
        stats.uniform.isf,
        [0.1],
    )
    low, high = result.coverage_interval
    assert low < 1 - 0.9**20 < high < low + 0.05
    assert result.pointwise_coverage == [result.coverage]
    assert_allclose(result.median_upper, 0.5 ** (1 / 20), atol=0.01)
    assert (result.width, result.relative_width) == (np.inf, 1)


def test_pipelines_and_dataset_generators_and_workers():
    data = skconf.make_convex_curve()
    results = [
        simulate_coverage(
            make_pipeline(StandardScaler(), skconf.ConvexMedianBand(n_simulations=500)),
            lambda rng: skconf.make_convex_curve(100, random_state=rng),
            data.truth,
            [0.3, 0.5],
            n_simulations=20,
            n_jobs=n_jobs,
        )
        for n_jobs in (1, 2)
    ]
    assert repr(results[0]) == repr(results[1])
    assert results[0].coverage >= 0.9 and 0.1 < results[0].width < 2


def test_empty_sets_are_misses():
    band = skconf.ShapeRestrictedDensityBand("decreasing", support=(0, 1))
    result = simulate_coverage(
        band, lambda rng: rng.beta(5, 1, 200), [1.0], [0.5], n_simulations=5
    )
    assert (result.coverage, result.empty_share) == (0, 1)
    assert np.isnan(result.width)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((skconf.DensityShapeTest(), print, [1], [1]), "no predict_bounds"),
        ((skconf.TailQuantileUCB(), [1, 2], [1], [1]), "Pass a function"),
        (
            (skconf.TailQuantileUCB(), print, [1, 2], [1, 2, 3]),
            "one true value for each",
        ),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        simulate_coverage(*arguments)


def test_a_formula_for_the_truth_gets_an_array():
    band = skconf.ShapeRestrictedDensityBand("increasing", support=(0, 1))
    result = simulate_coverage(
        band, lambda rng: rng.beta(2, 1, 200), lambda x: 2 * x, [0.5], n_simulations=5
    )
    assert result.coverage == 1


def test_workers_keep_the_settings_of_scikit_learn():
    by_name = FunctionTransformer(lambda frame: frame[["x0"]])
    band = skconf.ShapeRestrictedDensityBand()
    pipe = make_pipeline(StandardScaler(), by_name, band)
    with config_context(transform_output="pandas"):
        result = simulate_coverage(
            pipe,
            lambda rng: rng.normal(size=(200, 1)),
            stats.norm.pdf,
            [1.0],
            n_simulations=2,
            n_jobs=2,
        )
    assert result.coverage == 1


def test_a_miss_on_either_side_at_any_query_is_a_miss():
    band, x = skconf.DistributionBand(), [0.3, 0.5, 0.7]
    result = simulate_coverage(
        band, lambda rng: np.linspace(0, 1, 200), [0.1, 0.5, 0.9], x, n_simulations=3
    )
    assert result.coverage == 0 and list(result.pointwise_coverage) == [0, 1, 0]


def test_samples_share_no_stream_with_the_calibration():
    drawn = []

    def sampler(rng):
        drawn.append(rng.random(20))
        return drawn[-1]

    simulate_coverage(skconf.DistributionBand(), sampler, 0.5, 0.5, n_simulations=1)
    null = simulate(lambda rng, size: rng.random(size), n_simulations=20, seed=0)
    assert not set(drawn[0]) & set(null)
