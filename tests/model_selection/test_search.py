import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn import config_context, pipeline
from sklearn.preprocessing import StandardScaler

import skconf
from skconf import ShapeRestrictedDensityBand, SimultaneousBandSearch
from skconf._report import warn
from tests.support import assert_covers

BANDWIDTHS = [10, 20, 40, 80, 160]
GRID = {"bandwidth": BANDWIDTHS}
X = np.random.default_rng(0).exponential(size=766)


def decreasing(**params):
    return ShapeRestrictedDensityBand("decreasing", support=(0, None), **params)


def test_bounds_are_the_intersection_at_the_split_level():
    search = SimultaneousBandSearch(decreasing(), GRID, n_jobs=2).fit(X)
    bands = [decreasing(bandwidth=k, confidence_level=0.99).fit(X) for k in BANDWIDTHS]
    lower, upper = np.stack([band.predict_bounds(X) for band in bands], axis=1)
    assert_allclose(search.predict_bounds(X), [lower.max(axis=0), upper.min(axis=0)])
    assert search.results_["param_bandwidth"] == BANDWIDTHS
    assert {len(column) for column in search.results_.values()} == {5}
    assert search.best_params_["bandwidth"] in (40, 80)
    assert search.contains(stats.expon()) and not search.contains(stats.expon(scale=2))


@pytest.mark.filterwarnings("ignore::skconf.ShapeRejectedWarning")
def test_search_covers_the_uniform_where_an_unsplit_level_does_not():
    rng, uniform, trials = np.random.default_rng(0), stats.uniform(), 150
    # A low level, so that few samples tell the two apart.
    options = {"confidence_level": 0.7, "n_simulations": 2000}
    search = SimultaneousBandSearch(decreasing(**options), GRID)
    bands = [decreasing(bandwidth=k, **options) for k in BANDWIDTHS]
    searched = unsplit = 0
    for _ in range(trials):
        sample = rng.random(766)
        searched += search.fit(sample).contains(uniform)
        unsplit += all(band.fit(sample).contains(uniform) for band in bands)
    assert_covers(searched, trials, 0.7)
    assert unsplit < 0.55 * trials


@pytest.mark.parametrize(
    ("estimator", "grid", "guarantee"),
    [
        (decreasing(), {"region": ["ks", "multiscale"]}, "finite-sample"),
        (
            skconf.ArgmaxIntensitySet(),
            {"calibration": ["exact", "asymptotic"]},
            "asymptotic",
        ),
        (skconf.TailQuantileUCB(), {"method": ["order", "qt"]}, "approximate"),
    ],
)
def test_guarantee_is_the_weakest(estimator, grid, guarantee):
    search = SimultaneousBandSearch(estimator, grid).fit(X)
    assert search.guarantee_ == guarantee
    assert search.plot().ax_.get_ylabel() != "y"


@pytest.mark.parametrize(
    ("estimator", "grid"),
    [
        (decreasing(), {"confidence_level": [0.9, 0.95]}),
        (decreasing(), [{"bandwidth": [5]}, {"shape": ["unimodal"]}]),
        (decreasing(), {"rounding": ["down", "up"]}),
        (decreasing(), {"resolution": [0, 0.1]}),
        (skconf.ArgmaxIntensitySet(bias=1.0), {"resolution": [0, 0.1]}),
        (skconf.DistributionBand(), {"resolution": [0, 0.1]}),
        (skconf.MonotoneProbabilityBand(), {"shape": ["increasing", "decreasing"]}),
        (skconf.CalibrationBand(), {"pos_label": [0, 1]}),
        (skconf.ConvexMedianBand(), {"quantile": [0.4, 0.5]}),
        (skconf.ArgmaxIntensitySet(), {"n_bins": [5, 10]}),
        (
            skconf.make_pipeline(StandardScaler(), decreasing()),
            {"standardscaler__with_std": [0, 1]},
        ),
        (skconf.Pipeline([("band", decreasing())]), {"band__shape": ["unimodal"]}),
    ],
)
def test_grids_that_change_the_question_are_refused(estimator, grid):
    with pytest.raises(ValueError, match="cannot be intersected"):
        SimultaneousBandSearch(estimator, grid).fit(X)


def test_a_rejected_shape_warns_once_and_is_empty():
    with pytest.warns(skconf.ShapeRejectedWarning) as caught:
        search = SimultaneousBandSearch(decreasing(), GRID).fit(X.max() - X)
    assert len(caught) == 1 and search.is_empty_
    assert np.isnan(search.predict_bounds([1.0])).all()


def test_search_around_and_inside_a_pipeline():
    scaler, band = StandardScaler(), ShapeRestrictedDensityBand()
    around = SimultaneousBandSearch(
        pipeline.Pipeline([("scale", scaler), ("band", band)]),
        {"band__bandwidth": [20, 60]},
    )
    inside = skconf.make_pipeline(
        scaler, SimultaneousBandSearch(band, {"bandwidth": [20, 60]})
    )
    around, inside = (
        s.fit(X[:, np.newaxis]).predict_bounds([0.5, 2]) for s in (around, inside)
    )
    assert_array_equal(around, inside)


def test_groups_reach_the_candidates():
    search = SimultaneousBandSearch(
        skconf.TailQuantileUCB("qtp"), {"tail_size": [40, 80]}
    )
    search.fit(X, groups=np.arange(len(X)) % 2)
    first, second = (search.predict_bounds(0.001, group=g).upper[0] for g in (0, 1))
    assert first != second and min(first, second) > stats.expon.isf(0.01)


def test_groups_are_routed_into_a_search_and_on_to_its_workers():
    tail, groups = skconf.TailQuantileUCB("qtp"), np.arange(len(X)) % 2
    search = SimultaneousBandSearch(
        pipeline.Pipeline([("tail", tail)]), {"tail__tail_size": [40, 80]}, n_jobs=2
    )
    with config_context(enable_metadata_routing=True):
        pipe = skconf.make_pipeline(search).fit(X, groups=groups)
        best = search.best_estimator_[-1]
        assert list(best.groups_) == [0, 1]
        assert pipe.score(X, groups=groups) == best.score(X, groups=groups)


def test_plot_draws_the_true_band_between_the_data_and_durations_in_days():
    search = SimultaneousBandSearch(decreasing(), GRID)
    display = search.fit(pd.to_timedelta(X, unit="D")).plot()
    days = display.line_.get_xdata()
    margin = 0.03 * np.ptp(X)
    assert_allclose(days[[0, -1]], [X.min() - margin, X.max() + margin], atol=1e-9)
    assert np.diff(days).max() < X.max() / 1000
    assert display.ax_.get_xlabel().endswith("(days)")


def test_plot_of_a_regression_shows_the_responses():
    data = skconf.make_convex_curve(200)
    search = SimultaneousBandSearch(skconf.ConvexMedianBand(), {}).fit(data.X, data.y)
    assert_array_equal(search.plot().data_.get_ydata(), data.y[data.X[:, 0].argsort()])


class Stated(skconf.DistributionBand):
    """Its seed is a tuning that moves its bounds, and all seeds but 0 warn."""

    def fit(self, X, y=None):
        if self.random_state:
            warn(f"Seed {self.random_state} is doubtful.", skconf.RecordingWarning)
        return super().fit(X + self.random_state)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_every_candidates_warning_is_given_once_and_kept(n_jobs):
    grid = {"random_state": [0, 1, 1, 2]}
    with pytest.warns(skconf.SkconfWarning) as caught:
        search = SimultaneousBandSearch(Stated(), grid, n_jobs=n_jobs).fit(1e6 * X)
    messages = ["Seed 1 is doubtful.", "Seed 2 is doubtful."]
    assert [str(warning.message) for warning in caught] == messages
    assert {warning.filename for warning in caught} == {__file__}
    assert [text for row, text in search.summary().rows if row == "Caveat"] == messages


@pytest.mark.filterwarnings("ignore::skconf.RecordingWarning")
def test_candidates_that_contradict_each_other_leave_nothing():
    search = SimultaneousBandSearch(Stated(), {"random_state": [0, 1]})
    with pytest.warns(skconf.ShapeRejectedWarning):
        search.fit(X)
    assert search.is_empty_ and not search.results_["is_empty"].any()
    assert np.isnan(search.quantile_bounds([0.5])).all()
    assert "contradict" in dict(search.summary().rows)["Finding"]


@pytest.mark.filterwarnings("ignore::skconf.RecordingWarning")
def test_quantiles_are_intersected_over_many_candidates():
    search = SimultaneousBandSearch(Stated(), {"random_state": range(25)}).fit(1e6 * X)
    lower, upper = Stated(confidence_level=0.998).fit(1e6 * X).quantile_bounds([0.5])
    assert_array_equal(search.quantile_bounds([0.5]), [lower + 24, upper])


@pytest.mark.filterwarnings("ignore::skconf.RecordingWarning")
def test_a_contradiction_that_fit_did_not_see_gives_nan():
    search = SimultaneousBandSearch(Stated(), {"random_state": [0, 1]}).fit(1e6 * X)
    search.estimators_[1].fit(1e9 + X)
    with pytest.warns(skconf.ShapeRejectedWarning, match="at 1 queries"):
        bounds = search.predict_bounds([-1, 1e8])
    assert_array_equal(np.isnan(bounds), [[False, True]] * 2)


def test_one_empty_candidate_empties_the_search():
    sample = np.r_[X, np.linspace(4, 4.001, 25)]
    search = SimultaneousBandSearch(decreasing(), {"bandwidth": [10, 380]})
    with pytest.warns(skconf.ShapeRejectedWarning):
        assert search.fit(sample).is_empty_
    assert list(search.results_["is_empty"]) == [True, False]


def test_a_search_of_vacuous_candidates_says_so_once():
    search = SimultaneousBandSearch(skconf.DistributionBand(), {"n_jobs": [1, 2]})
    with pytest.warns(skconf.VacuousBoundWarning) as caught:
        search.fit([1, 2, 3])
    assert len(caught) == 1
