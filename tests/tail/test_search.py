"""Pipelines, grid search and metadata routing."""

import numpy as np
import pytest
import sklearn
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer

from skconf.tail import TailQuantileUCB

pytestmark = pytest.mark.filterwarnings(
    "ignore::skconf.exceptions.ApproximationWarning"
)

ESTIMATOR = TailQuantileUCB(n_simulations=200)


def behind_log(estimator):
    return Pipeline([("log", FunctionTransformer(np.log)), ("tail", clone(estimator))])


def search(estimator, sizes, **options):
    name = "tail__tail_size" if isinstance(estimator, Pipeline) else "tail_size"
    return GridSearchCV(estimator, {name: sizes}, error_score="raise", **options)


def chosen(fitted):
    return next(iter(fitted.best_params_.values()))


@pytest.mark.parametrize("logged", [False, True], ids=["bare", "pipeline"])
def test_search_takes_as_much_as_is_exponential(logged, rng):
    estimator = clone(ESTIMATOR).set_params(method="et")
    grid = search(behind_log(estimator) if logged else estimator, [3, 70, 700])
    prepare = (lambda X: np.exp(X)[:, np.newaxis]) if logged else np.asarray
    samples = rng.exponential(size=(7, 1000))
    # Exponential in its top tenth only.
    kinked = samples + 5 * np.maximum(samples - np.log(10), 0)
    assert np.median([chosen(grid.fit(prepare(X))) for X in samples]) == 700
    picks = [chosen(grid.fit(prepare(X))) for X in kinked]
    assert (np.median(picks), max(picks)) == (70, 70)


def test_search_with_the_default_method_avoids_the_noisiest_size(rng):
    grid = search(ESTIMATOR, [3, 30, 200])
    picks = [chosen(grid.fit(X)) for X in rng.weibull(1.5, (7, 400))]
    assert picks.count(3) <= 1


def test_bounds_are_in_the_last_steps_unit(rng):
    X = rng.lognormal(size=(100, 1))
    bare = clone(ESTIMATOR).fit(np.log(X))
    last = behind_log(ESTIMATOR).fit(X)[-1]
    assert_allclose(last.predict_bounds(0.01), bare.predict_bounds(0.01))
    assert not last._queries_are_features


@pytest.fixture
def rivers(rng):
    groups = np.tile(["a", "b", "b"], 100)
    X = (2 + rng.exponential(size=300)) ** np.where(groups == "a", 1, 3)
    return X[:, np.newaxis], groups


def test_groups_as_a_step_argument(rivers):
    X, groups = rivers
    fitted = search(behind_log(ESTIMATOR), [10, 30]).fit(X, tail__groups=groups)
    assert list(fitted.best_estimator_[-1].groups_) == ["a", "b"]
    assert np.isfinite(fitted.cv_results_["mean_test_score"]).all()


@pytest.mark.parametrize(
    "estimator", [ESTIMATOR, behind_log(ESTIMATOR)], ids=["bare", "pipeline"]
)
def test_groups_are_routed_to_fit_and_score(estimator, rivers):
    X, groups = rivers
    train, test = next(StratifiedKFold(3).split(X, groups))
    with sklearn.config_context(enable_metadata_routing=True):
        fitted = search(estimator, [20], cv=[(train, test)]).fit(X, groups=groups)
    values = np.log(X) if isinstance(estimator, Pipeline) else X
    by_hand = clone(ESTIMATOR).set_params(tail_size=20)
    by_hand.fit(values[train], groups=groups[train])
    if isinstance(estimator, Pipeline) and sklearn.__version__.startswith(
        ("1.6", "1.7")
    ):
        # Here a search's default scorer does not ask a pipeline what it wants.
        with sklearn.config_context(enable_metadata_routing=True):
            pipeline = clone(fitted.best_estimator_).fit(X[train], groups=groups[train])
            score = pipeline.score(X[test], groups=groups[test])
    else:
        score = fitted.best_score_
    assert score == by_hand.score(values[test], groups=groups[test])
    assert score > by_hand.score(values[test])


def test_unknown_labels_meet_the_mixture(rivers):
    X, groups = rivers
    model = clone(ESTIMATOR).fit(X, groups=groups)
    assert model.score(X, groups=["c"] * 300) == pytest.approx(model.score(X))
    assert model.score(X) == pytest.approx(clone(ESTIMATOR).fit(X).score(X), rel=0.2)


def test_weights_in_score_repeat_rows(rivers, rng):
    X, _ = rivers
    model, counts = clone(ESTIMATOR).fit(X), rng.integers(0, 3, 300)
    expected = model.score(np.repeat(X, counts))
    assert model.score(X, sample_weight=counts) == pytest.approx(expected)
    with pytest.raises(ValueError, match=r"sample_weight has .* negative"):
        model.score(X, sample_weight=-counts)
