"""Results that explain themselves, alone and inside pipelines and searches."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.feature_selection import SelectKBest
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import make_pipeline as plain_pipeline
from sklearn.preprocessing import FunctionTransformer

import skconf
from skconf import ShapeRestrictedDensityBand, SimultaneousBandSearch, make_pipeline
from skconf._report import brief_ranges, warn

DAYS = skconf.make_aftershock_times()
BAND = ShapeRestrictedDensityBand("decreasing", support=(0, 250), n_simulations=500)
GRID = {"bandwidth": [20, 80]}


def test_a_summary_repeats_the_warnings_of_its_own_fit():
    test = skconf.KolmogorovSmirnovTest(time_range=(0, 1000))
    with pytest.warns(skconf.RecordingWarning) as caught:
        test.fit(np.repeat([100, 900], 50))
    assert caught[0].filename == __file__
    rows = dict(pickle.loads(pickle.dumps(test)).summary().rows)
    assert rows["Caveat"] == str(caught[0].message)
    assert rows["Guarantee"].startswith("approximate")
    assert f"P = {test.pvalue_:.3g}" in rows["Finding"]
    rows = dict(test.fit([100, 500, 900]).summary().rows)
    assert "Caveat" not in rows
    assert rows["Guarantee"].startswith("finite-sample")


def test_a_summary_shows_as_text_and_as_a_table():
    with pytest.warns(skconf.SkconfWarning):
        summary = skconf.KolmogorovSmirnovTest().fit([1, 2, 4], [1, 1, 1]).summary()
    assert repr(summary) == summary == pickle.loads(pickle.dumps(summary))
    assert max(map(len, summary.splitlines())) <= 88
    assert summary._repr_html_().count("<tr>") == len(summary.rows) == 5


def test_bounds_as_a_frame():
    bounds = skconf.Bounds(np.array([0.0, 1.0]), np.array([2.0, np.inf]))
    expected = pd.DataFrame({"lower": [0.0, 1.0], "upper": [2.0, np.inf]})
    pd.testing.assert_frame_equal(bounds.to_frame(), expected)
    for index in ([5, 7], pd.Series([5, 7]), pd.DataFrame({"x": [5, 7]})):
        assert bounds.to_frame(index).upper.to_dict() == {5: 2, 7: np.inf}


def test_a_pipeline_shows_its_last_step():
    quakes = skconf.make_catalog(200).X
    pipe = make_pipeline(skconf.GardnerKnopoffDeclusterer(), skconf.BrownZhaoTest())
    assert not hasattr(pipe, "pvalue_")
    assert pipe.fit(quakes).pvalue_ == pipe[-1].pvalue_
    assert "output of GardnerKnopoffDeclusterer" in pipe.summary()
    assert pipe.plot().ax_.get_xlabel() == "Brown-Zhao statistic"
    assert not hasattr(pipe, "contains")
    assert not hasattr(pipe, "mode_interval_")


def test_a_pipeline_keeps_the_caveats_of_earlier_steps_and_leaves_levels_alone():
    class Doubtful(skconf.EventTimes):
        def fit_transform(self, X, y=None):
            warn("The clock is doubtful.")
            return self.fit(X).transform(X)

    with pytest.warns(skconf.SkconfWarning, match="clock"):
        pipe = make_pipeline(Doubtful(), skconf.DistributionBand())
        pipe.fit(skconf.make_catalog(50).X)
    assert dict(pipe.summary().rows)["Caveat"] == "The clock is doubtful."
    assert_array_equal(pipe.quantile_bounds([0.5]), pipe[-1].quantile_bounds([0.5]))


def test_a_pipeline_transforms_the_times_that_it_is_asked_about():
    hours = np.random.default_rng(0).normal(12, 1, 500)
    peaks = skconf.ArgmaxIntensitySet(time_range=(0, 1), n_bins=8)
    pipe = make_pipeline(FunctionTransformer(lambda x: x / 24), peaks).fit(hours)
    assert list(pipe.contains(np.array([1.0, 11.5, 23.0]))) == [False, True, False]
    assert pipe.contains(11.5) is True


@pytest.mark.parametrize("make", [make_pipeline, plain_pipeline])
def test_a_search_around_a_pipeline_shows_its_findings(make):
    grid = {"shaperestricteddensityband__bandwidth": [20, 80]}
    search = SimultaneousBandSearch(make(FunctionTransformer(), BAND), grid)
    with pytest.raises(NotFittedError):
        search.summary()
    assert not hasattr(search, "min_modes_")
    assert search.fit(DAYS.X).contains(DAYS.truth)
    assert not search.contains(lambda x: 0 * x + 1 / 250)
    assert search.min_modes_ == 1
    assert dict(search.summary().rows)["Level"] == "95% confidence"


def test_a_search_inside_a_search_splits_the_error_twice():
    inner = SimultaneousBandSearch(BAND, GRID)
    nested = SimultaneousBandSearch(inner, {"estimator__random_state": [0, 1]})
    flat = SimultaneousBandSearch(BAND, GRID | {"random_state": [0, 1]}).fit(DAYS.X)
    nested.fit(DAYS.X)
    assert_array_equal(nested.predict_bounds(DAYS.X), flat.predict_bounds(DAYS.X))
    assert nested.plot().ax_.get_ylabel() == "density"
    with pytest.raises(ValueError, match="changes the level"):
        nested.set_params(param_grid={"estimator__shape": ["unimodal"]}).fit(DAYS.X)


@pytest.mark.parametrize(
    ("ends", "words"),
    [
        ((0.123456, 0.3), "0.1235 to 0.3"),
        ((58_000.0, np.inf), "58000 to inf"),
        ((52_345.25, 52_345.25), "52345.25 to 52345.25"),
        ((1.0049, 1.0051), "1.0049 to 1.0051"),
        ((1_700_000_008.0, 1_700_000_024.0), "1700000008 to 1700000024"),
        ((0.0, 0.0), "0 to 0"),
    ],
)
def test_a_range_in_words_keeps_the_figures_that_matter(ends, words):
    assert brief_ranges([ends]) == words


def test_a_step_that_learns_from_y_voids_the_guarantee():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(600, 150)), rng.random(600) < 0.5
    band, learner = skconf.MonotoneProbabilityBand(), LinearDiscriminantAnalysis()
    for step in (SelectKBest(k=1), learner):
        with pytest.warns(skconf.ApproximationWarning, match="FrozenEstimator"):
            pipe = make_pipeline(step, band).fit(X[:300], y[:300])
        assert pipe.guarantee_ == "approximate"
        assert dict(pipe.summary().rows)["Guarantee"].startswith("none")
    assert not pipe.contains(lambda x: 0.5)
    with pytest.warns(skconf.ApproximationWarning):
        search = SimultaneousBandSearch(pipe, {}).fit(X[:300], y[:300])
    assert search.guarantee_ == "approximate"
    pipe = make_pipeline(FrozenEstimator(learner), band).fit(X[300:], y[300:])
    assert pipe.guarantee_ == "finite-sample" and pipe.contains(lambda x: 0.5)


def test_the_parts_of_one_fit_say_a_thing_once():
    test = skconf.OmnibusPoissonTest(
        interval=10, time_range=(0, 1000), n_simulations=99
    )
    with pytest.warns(skconf.RecordingWarning) as caught:
        test.fit(np.repeat([100, 500, 900], 50))
    assert len(caught) == 1


def test_a_search_around_a_periodic_set_plots_one_period():
    peaks = skconf.ArgmaxIntensitySet(period="day")
    search = SimultaneousBandSearch(peaks, {"calibration": ["exact", "replicates"]})
    ax = search.fit(skconf.make_arrivals(2000).X).plot().ax_
    assert (ax.get_xlim(), ax.get_xlabel()) == ((0, 24), "time of day")
