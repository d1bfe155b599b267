import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context, pipeline
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.utils import estimator_html_repr

import skconf

CURVE = skconf.make_convex_curve(200)
QUAKES = skconf.make_catalog(150)
DECLUSTERER = skconf.GardnerKnopoffDeclusterer()

either = pytest.mark.parametrize(
    "make", [pipeline.make_pipeline, skconf.make_pipeline], ids=["sklearn", "skconf"]
)

# The samples here are small.
pytestmark = pytest.mark.filterwarnings("ignore::skconf.VacuousBoundWarning")


def fit(make, *steps, X, y=None):
    return make(*map(clone, steps)).fit(X, y)


@either
@pytest.mark.parametrize("output", ["default", "pandas"])
def test_scaler_then_median_band(make, output):
    band, x = skconf.ConvexMedianBand(tol=0), pd.DataFrame({"x": [0.7, 0.2, 0.4]})
    frame = pd.DataFrame(CURVE.X, columns=["x"])
    pipe = make(StandardScaler(), clone(band)).set_output(transform=output)
    pipe.fit(frame, CURVE.y)
    expected = band.fit(frame, CURVE.y).predict_bounds(x)
    assert_allclose(pipe[-1].predict_bounds(pipe[:-1].transform(x)), expected, 1e-6)
    if make is skconf.make_pipeline:
        for queries in (x, x.x, x.x.tolist()):
            assert_allclose(pipe.predict_bounds(queries), expected, 1e-6)


@either
@pytest.mark.parametrize(
    "test",
    [
        skconf.MultinomialChiSquareTest(n_simulations=200),
        skconf.ConditionalChiSquareTest(n_simulations=200),
        skconf.BrownZhaoTest(n_simulations=200),
        skconf.KolmogorovSmirnovTest(),
        skconf.OmnibusPoissonTest(n_simulations=200),
        skconf.ExchangeabilityTest(n_simulations=49),
    ],
    ids=lambda test: type(test).__name__,
)
def test_declusterer_then_each_test(make, test):
    pipe = fit(make, DECLUSTERER, test, X=QUAKES.X)
    by_hand = clone(test).fit(clone(DECLUSTERER).fit_transform(QUAKES.X))
    assert (pipe[-1].statistic_, pipe[-1].pvalue_) == (
        by_hand.statistic_,
        by_hand.pvalue_,
    )
    assert not hasattr(pipe, "predict_bounds")


@either
@pytest.mark.parametrize(
    "last",
    [skconf.ArgmaxIntensitySet(period=365.25), skconf.ShapeRestrictedDensityBand()],
)
def test_declusterer_then_event_times_then_bounds(make, last):
    pipe = fit(make, DECLUSTERER, skconf.EventTimes(), last, X=QUAKES.X)
    days = pipe[1].transform(QUAKES.X)
    expected = clone(last).fit(days[pipe[0].keep_]).predict_bounds(days)
    assert_array_equal(pipe[-1].predict_bounds(days), expected)
    assert np.isfinite(pipe.score(QUAKES.X))
    if make is skconf.make_pipeline:
        assert pipe[0].keep_.sum() < len(pipe.predict(QUAKES.X)) == len(QUAKES.X)
        for queries in (QUAKES.X, QUAKES.X.time, list(QUAKES.X.time)):
            assert_array_equal(pipe.predict_bounds(queries), expected)


@either
def test_logarithm_then_tail(make):
    X = np.exp(skconf.make_floods().X / 100)[:, np.newaxis]
    pipe = fit(make, FunctionTransformer(np.log), skconf.TailQuantileUCB(), X=X)
    bare = skconf.TailQuantileUCB().fit(np.log(X))
    asked = pipe if make is skconf.make_pipeline else pipe[-1]
    assert_array_equal(
        asked.predict_bounds([0.01, 0.001]), bare.predict_bounds([0.01, 0.001])
    )
    assert_array_equal(asked.predict([0.01]), bare.predict([0.01]))


def test_one_step_passthrough_and_nesting():
    band = skconf.ShapeRestrictedDensityBand()
    expected = clone(band).fit(CURVE.X).predict_bounds([0.1, 0.9, 0.1])
    inner = [[skconf.make_pipeline(band)], [pipeline.make_pipeline(band)]]
    for steps in ([band], ["passthrough", band], *inner):
        pipe = skconf.make_pipeline(*steps).fit(CURVE.X)
        assert_array_equal(pipe.predict_bounds([0.1, 0.9, 0.1]), expected)
    front = pipeline.make_pipeline(DECLUSTERER, skconf.EventTimes())
    nested = fit(skconf.make_pipeline, front, band, X=QUAKES.X)
    assert len(nested.predict_bounds(QUAKES.X).upper) == len(QUAKES.X)


def test_probabilities_reach_a_tail_estimator_inside_a_grid_search():
    search = GridSearchCV(skconf.TailQuantileUCB("et"), {"tail_size": [3, 9]})
    X = skconf.make_floods(100).X[:, np.newaxis]
    pipe = skconf.make_pipeline(FunctionTransformer(np.sqrt), search).fit(X)
    assert_array_equal(pipe.predict([0.01]), pipe[-1].best_estimator_.predict([0.01]))


def test_pipeline_is_an_ordinary_estimator():
    pipe = skconf.make_pipeline(StandardScaler(), skconf.ShapeRestrictedDensityBand())
    with pytest.raises(NotFittedError):
        pipe.predict_bounds([0.5])
    assert type(clone(pipe)) is type(pipe[:1]) is skconf.Pipeline
    restored = pickle.loads(pickle.dumps(pipe.fit(CURVE.X)))
    assert_array_equal(restored.predict_bounds(CURVE.X), pipe.predict_bounds(CURVE.X))
    assert (pipe.guarantee_, pipe.is_empty_) == ("finite-sample", False)
    assert "StandardScaler" in estimator_html_repr(pipe)


def test_a_step_that_drops_queries_is_refused():
    thin = FunctionTransformer(lambda X: X[::2])
    pipe = skconf.make_pipeline(thin, skconf.ShapeRestrictedDensityBand()).fit(CURVE.X)
    with pytest.raises(ValueError, match="turned 4 queries into 2"):
        pipe.predict_bounds([0.1, 0.2, 0.3, 0.4])


@either
@pytest.mark.parametrize("searched", [False, True])
@pytest.mark.parametrize(
    "last", [skconf.ShapeRestrictedDensityBand(), skconf.ArgmaxIntensitySet()]
)
def test_score_under_metadata_routing(make, searched, last):
    last = skconf.SimultaneousBandSearch(last, {}) if searched else last
    pipe = fit(make, StandardScaler(), last, X=CURVE.X)
    expected = pipe.score(CURVE.X)
    with config_context(enable_metadata_routing=True):
        assert pipe.score(CURVE.X) == expected


def test_weights_reach_a_score():
    weights = np.arange(len(CURVE.X)) % 3
    with config_context(enable_metadata_routing=True):
        band = skconf.ShapeRestrictedDensityBand().set_score_request(sample_weight=True)
        pipe = skconf.make_pipeline(band).fit(CURVE.X)
        repeated = pipe.score(np.repeat(CURVE.X, weights, axis=0))
        assert_allclose(pipe.score(CURVE.X, sample_weight=weights), repeated)
        with pytest.raises(ValueError, match="negative"):
            pipe.score(CURVE.X, sample_weight=weights - 1)
        # As in 0.1.0, weights that only the score asks for need not be counts.
        search = GridSearchCV(band, {"bandwidth": [20, 40]}, cv=2, error_score="raise")
        search.fit(CURVE.X, sample_weight=weights / 7)
        assert np.isfinite(search.best_score_)
        pipe = skconf.make_pipeline(skconf.ArgmaxIntensitySet()).fit(CURVE.X)
        with pytest.raises(ValueError, match="sample_weight"):
            pipe.score(CURVE.X, sample_weight=weights)
