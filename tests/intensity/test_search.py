"""The score, under the folds that scikit-learn makes of sorted times."""

import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from skconf.datasets import make_arrivals
from skconf.intensity import ArgmaxIntensitySet
from tests.intensity import naive
from tests.intensity.support import centres, poisson_events

# To a fit, the fold that is held out is an outage.
pytestmark = pytest.mark.filterwarnings(
    "ignore:X has no events in", "ignore:The counts are overdispersed"
)
GRIDS = {
    "partition": ("n_bins", [1, 2, 12, 100, 1000]),
    "kernel": ("bandwidth", [0.001, 0.008, 0.1, 0.7]),
}


def test_score_is_the_held_out_criterion():
    rng = np.random.default_rng(0)
    train, test = (poisson_events(rng, 300, 0.8, end=3) for _ in range(2))
    options = {"period": 1, "time_range": (0, 3), "n_bins": 8, "bandwidth": 0.1}
    heights = 8 * naive.counts(train, 8) / len(train)
    expected = 2 * heights @ naive.counts(test, 8) / len(test) - np.mean(heights**2)
    assert ArgmaxIntensitySet(**options).fit(train).score(test) == pytest.approx(
        expected
    )

    fitted = ArgmaxIntensitySet("kernel", **options).fit(train)
    expected = 2 * naive.density(test % 1, train, 0.1).mean()
    expected -= np.mean(naive.density(centres(500), train, 0.1) ** 2)
    assert fitted.score(test) == pytest.approx(expected, abs=1e-3)
    assert fitted.score(test + 10) == pytest.approx(expected, abs=0.02)
    assert fitted.score(test + 10.5) < 0.5


def test_unshuffled_folds_add_up_to_leave_one_out():
    events = poisson_events(np.random.default_rng(0), 400, 0.8)[:350]
    model = ArgmaxIntensitySet("kernel", period=1, bandwidth=0.1, n_simulations=100)
    score = cross_val_score(model, events).mean()
    assert score == pytest.approx(naive.leave_one_out(events, 0.1), abs=1e-3)


@pytest.mark.parametrize("method", GRIDS)
@pytest.mark.parametrize(
    ("end", "options", "cv"),
    [
        (1, {}, None),
        (1, {}, KFold(3, shuffle=True, random_state=0)),
        (1, {"time_range": (0, 1)}, None),
        (1, {"period": 1}, None),
        (2.5, {"period": 1}, None),
        (7, {"period": 1, "time_range": (0, 7)}, None),
        (30.4, {"period": 1}, None),
    ],
)
def test_grid_search_picks_the_middle_value(method, end, options, cv):
    events = poisson_events(np.random.default_rng(0), 2000, 0.8, end)
    name, values = GRIDS[method]
    if method == "kernel" and "period" not in options:
        values = [*values[:-1], 0.45]
    model = ArgmaxIntensitySet(method, calibration="asymptotic", **options)
    search = GridSearchCV(model, {name: values}, cv=cv, error_score="raise")
    assert search.fit(events).best_params_[name] == values[2]


@pytest.mark.parametrize("method", GRIDS)
def test_grid_search_over_a_pipeline_of_elapsed_days(method):
    def elapsed_days(frame):
        return (frame - np.datetime64("2024-01-01")) / np.timedelta64(1, "D")

    name, values = GRIDS[method]
    name = f"argmaxintensityset__{name}"
    pipeline = make_pipeline(
        FunctionTransformer(elapsed_days),
        ArgmaxIntensitySet(method, period=1, calibration="asymptotic"),
    )
    search = GridSearchCV(pipeline, {name: values}, error_score="raise")
    search.fit(make_arrivals().X.to_frame())
    assert search.best_params_[name] == values[2]
    assert search.best_estimator_[-1].contains(17.5 / 24)


def test_ties_do_not_draw_the_bandwidth_to_nothing():
    hours = np.floor(24 * poisson_events(np.random.default_rng(0), 3000, 0.8, end=20))
    model = ArgmaxIntensitySet("kernel", period=24, calibration="asymptotic")
    assert 1.5 < model.fit(hours).bandwidth_ < 6
    search = GridSearchCV(model, {"bandwidth": [0.05, 3, 12]}, error_score="raise")
    assert search.fit(hours).best_params_ == {"bandwidth": 3}
