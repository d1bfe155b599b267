import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from sklearn import clone, config_context
from sklearn.metrics import mean_pinball_loss
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from skconf.datasets import make_convex_curve
from skconf.exceptions import ShapeRejectedWarning, VacuousBoundWarning
from skconf.regression import (
    ConvexityTest,
    ConvexMedianBand,
    MonotoneMedianBand,
    _convexity_test,
)
from tests.support import assert_covers, r_dataset

BANDS = [ConvexMedianBand, MonotoneMedianBand]
QUERIES = np.array([-3, 0, 2.5, 7, 11.25, 19, 30])


def rising_counts():
    rng = np.random.default_rng(0)
    x = rng.integers(0, 20, 300).astype(float)
    return x, rng.poisson(2 + x**2 / 20).astype(float)


def fit(estimator, x, y, *args, **options):
    return estimator(*args, n_simulations=1000, **options).fit(x, y)


def test_papers_example():
    x = (np.arange(500) + 0.5) / 500
    truth = np.where(x <= 1 / 3, -12 * (x - 1 / 3), 13.5 * (x - 1 / 3) ** 2)
    widths, hits = [], 0
    for noise in np.random.default_rng(0).standard_t(5, (30, 500)):
        lower, upper = ConvexMedianBand().fit(x, truth + noise / 2).predict_bounds(x)
        hits += np.all((lower <= truth) & (truth <= upper))
        widths.append(upper - lower)
    assert_covers(hits, 30, 0.95)
    # It tends to be narrowest in the middle of the straight piece.
    assert 0.1 < x[np.argmin(np.mean(widths, axis=0))] < 0.25


def test_engel_curve_is_narrower_when_concave():
    engel = r_dataset("quantreg", "engel")
    x, y = engel["income"], engel["foodexp"]
    concave = ConvexMedianBand("concave", monotone="increasing").fit(x, y)
    widths = [
        np.median(np.diff(band.predict_bounds(x), axis=0))
        for band in (concave, MonotoneMedianBand().fit(x, y))
    ]
    assert widths[0] < 0.6 * widths[1] < np.inf


def test_mirrored_shapes_give_mirrored_bands():
    x, y = rising_counts()
    band = fit(ConvexMedianBand, x, y, monotone="increasing", quantile=0.25)
    lower, upper = band.predict_bounds(QUERIES)
    for x_sign, y_sign, shape, monotone in [
        (-1, 1, "convex", "decreasing"),
        (1, -1, "concave", "decreasing"),
        (-1, -1, "concave", "increasing"),
    ]:
        options = {"monotone": monotone, "quantile": 0.5 - y_sign / 4}
        mirrored = fit(ConvexMedianBand, x_sign * x, y_sign * y, shape, **options)
        expected = (lower, upper) if y_sign > 0 else (-upper, -lower)
        assert_array_equal(mirrored.predict_bounds(x_sign * QUERIES), expected)
        estimate = mirrored.predict(x_sign * QUERIES)
        assert_allclose(estimate, y_sign * band.predict(QUERIES))
    rising = fit(MonotoneMedianBand, x, y, quantile=0.25).predict_bounds(QUERIES)
    falling = fit(MonotoneMedianBand, -x, y, "decreasing", quantile=0.25)
    assert_array_equal(falling.predict_bounds(-QUERIES), rising)


def test_direction_narrows_the_band_and_closes_one_more_end():
    x, y = rising_counts()
    free = fit(ConvexMedianBand, x, y).predict_bounds(QUERIES)
    rising = fit(ConvexMedianBand, x, y, monotone="increasing").predict_bounds(QUERIES)
    assert np.all(rising.lower >= free.lower - 1e-9)
    assert np.all(rising.upper <= free.upper + 1e-9)
    assert rising.upper[0] < free.upper[0] == np.inf


@pytest.mark.parametrize("estimator", BANDS)
@pytest.mark.parametrize(
    ("x_unit", "x_origin", "y_unit", "y_origin"),
    [(1e-9, 0, 1e12, 0), (1e12, 0, 1e-9, 0), (0.1, 0.3, 0.7, 0.1), (60, 1.7e9, 1, 1e6)],
)
def test_results_follow_units_and_origin(estimator, x_unit, x_origin, y_unit, y_origin):
    x, y = rising_counts()
    band = fit(estimator, x, y)
    moved = fit(estimator, x * x_unit + x_origin, y * y_unit + y_origin)
    t = QUERIES * x_unit + x_origin
    bounds = (np.array(moved.predict_bounds(t)) - y_origin) / y_unit
    assert_allclose(bounds, band.predict_bounds(QUERIES), atol=1e-5)
    estimate = (moved.predict(t) - y_origin) / y_unit
    assert_allclose(estimate, band.predict(QUERIES), atol=1e-4)


@pytest.mark.parametrize("noise", [0, 1], ids=["counts", "continuous"])
def test_tied_rows_may_be_reordered_and_a_line_added(noise):
    rng, (x, y) = np.random.default_rng(1), rising_counts()
    y += noise * rng.normal(size=300)
    rows = rng.permutation(300)
    tilted = fit(ConvexMedianBand, x[rows], (y - 3.7 * x + 0.1)[rows])
    bounds = np.array(tilted.predict_bounds(QUERIES)) + 3.7 * QUERIES - 0.1
    expected = fit(ConvexMedianBand, x, y).predict_bounds(QUERIES)
    assert_allclose(bounds, expected, atol=1e-8)


@pytest.mark.parametrize("shape", ["convex", "concave"])
@pytest.mark.parametrize("origin", [0, 1e9])
def test_rounding_never_pushes_collinear_points_off_their_line(shape, origin):
    rng = np.random.default_rng(0)
    for steps in (rng.integers(0, 30, 300), rng.lognormal(0, 4, 300)):
        x, y = origin + 0.1 * steps, 0.7 * steps + 0.3
        lower, upper = fit(ConvexMedianBand, x, y, shape).predict_bounds(x)
        assert np.all((lower <= y) & (y <= upper))
        assert np.median(upper - lower) < 1e-4


@pytest.mark.parametrize("jitter", [0, 0.5])
def test_size_of_an_outlier_does_not_matter(jitter):
    x, y = rising_counts()
    x += np.linspace(0, jitter, 300)
    wild = (np.abs(x - 10) < 4) & (np.arange(300) % 20 == 0)
    small, large = (
        fit(ConvexMedianBand, x, np.where(wild, size, y)).predict_bounds(QUERIES)
        for size in (1e3, 1e30)
    )
    assert_allclose(large, small, atol=1e-9)


@pytest.mark.parametrize(
    ("estimator", "shape"),
    [(ConvexMedianBand, "concave"), (MonotoneMedianBand, "increasing")],
)
def test_wrong_shape_gives_the_empty_set(estimator, shape):
    data = make_convex_curve(500)
    with pytest.warns(ShapeRejectedWarning, match=f"{shape} median"):
        band = fit(estimator, data.X, data.y, shape)
    assert band.is_empty_
    assert np.isnan(band.predict_bounds([0.2, 0.5])).all()
    assert np.isfinite(band.predict([0.2, 0.5])).all()
    assert band.score(data.X, data.y) == -1e100
    assert band.plot().band_ is None


@pytest.mark.filterwarnings("ignore::skconf.exceptions.ShapeRejectedWarning")
def test_statistic_is_the_critical_value_at_which_the_band_empties():
    rng, x = np.random.default_rng(1), np.linspace(-1, 1, 200)
    y = rng.normal(size=200) - 1.8 * x**2
    test = fit(ConvexityTest, x, y)
    outcomes = set()
    for level in (0.05, 0.3, 0.6, 0.9, 0.99, 0.9995):
        band = fit(ConvexMedianBand, x, y, confidence_level=level)
        assert band.is_empty_ == (band.critical_value_ < test.statistic_)
        outcomes.add(band.is_empty_)
    assert outcomes == {True, False}


@pytest.mark.filterwarnings("ignore::skconf.exceptions.ShapeRejectedWarning")
def test_pvalue_is_the_error_at_which_the_band_empties():
    rng, x = np.random.default_rng(1), np.linspace(-1, 1, 200)
    y = rng.normal(size=200) - 1.5 * x**2
    pvalue = ConvexityTest().fit(x, y).pvalue_
    assert 0.02 < pvalue < 0.8
    for factor in (0.85, 1.15):
        band = ConvexMedianBand(confidence_level=1 - factor * pvalue).fit(x, y)
        assert band.is_empty_ == (factor > 1)


def test_statistic_is_rounded_down(monkeypatch):
    x = np.linspace(-1, 1, 100)
    samples = np.random.default_rng(0).normal(size=(4, 100)) - 2 * x**2
    coarse = np.array([fit(ConvexityTest, x, y).statistic_ for y in samples])
    monkeypatch.setattr(_convexity_test, "_PRECISION", 1e-6)
    fine = np.array([fit(ConvexityTest, x, y).statistic_ for y in samples])
    assert np.all((fine - 0.005 <= coarse) & (coarse <= fine))


def test_convexity_test_reads_direction_and_quantile():
    x, y = rising_counts()
    assert not fit(ConvexityTest, x, y, monotone="increasing").reject_
    assert fit(ConvexityTest, x, y, monotone="decreasing").pvalue_ == 1 / 1001
    rng, x = np.random.default_rng(0), np.linspace(-1, 1, 600)
    y = (1.05 - x**2) * rng.uniform(-1, 1, 600)
    assert fit(ConvexityTest, x, y, quantile=0.8).reject_
    assert not fit(ConvexityTest, x, y, quantile=0.2).reject_


@pytest.mark.parametrize("estimator", BANDS)
@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_a_handful_of_points_gives_an_infinite_band(estimator, n):
    with pytest.warns(VacuousBoundWarning, match=f"n = {n} is too few"):
        band = fit(estimator, np.arange(n), np.arange(n) ** 2)
    lower, upper = band.predict_bounds(QUERIES)
    assert np.all((lower == -np.inf) & (upper == np.inf))
    assert_allclose(band.predict(np.arange(n)), np.arange(n) ** 2, atol=1e-6)
    assert band.plot().band_ is not None
    assert fit(ConvexityTest, np.arange(n), -(np.arange(n) ** 2)).pvalue_ == 1


@pytest.mark.parametrize("estimator", [*BANDS, ConvexityTest])
@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([1, 1, 1], [1, 2, 3], "X is constant"),
        ([1, 2, 3], [1, np.nan, 3], "y has 1 value missing"),
        ([1, 2, 3], [1, 2], "X has 3 and y has 2"),
        ([1, 2, 3], None, "requires y"),
        ([1, 2, 3], [1, 2, 1e300], "y has 1 value beyond"),
        (np.arange(1_000_001), np.zeros(1_000_001), "past the limit"),
    ],
)
def test_bad_input_is_named(estimator, x, y, message):
    with pytest.raises(ValueError, match=message):
        estimator().fit(x, y)


def test_gaps_in_x_are_refused_before_slopes_overflow():
    x, y = rising_counts()

    def bounds(gap):
        nudged = x + gap * (np.arange(300) % 2)
        return fit(ConvexMedianBand, nudged, y).predict_bounds(QUERIES)

    assert_allclose(bounds(1e-140), bounds(1e-20), atol=1e-9)
    with pytest.raises(ValueError, match="X has values only 1e-300 apart"):
        bounds(1e-300)


@pytest.mark.parametrize("estimator", BANDS)
def test_score_takes_weights_routed_through_a_pipeline(estimator):
    x, y = rising_counts()
    X, band = x[:, np.newaxis], estimator(quantile=0.25, n_simulations=1000)
    with config_context(enable_metadata_routing=True):
        pipe = make_pipeline(band.set_score_request(sample_weight=True)).fit(X, y)
        for weights in (None, x):
            loss = mean_pinball_loss(
                y, band.predict(X), sample_weight=weights, alpha=0.25
            )
            assert_allclose(pipe.score(X, y, sample_weight=weights), -loss)
    with pytest.raises(ValueError, match=r"sample_weight has .* negative"):
        band.score(X, y, sample_weight=x - 1)


def test_grid_search_ranks_a_rejected_shape_last():
    grid = {"shape": ["decreasing", "increasing"]}
    search = GridSearchCV(MonotoneMedianBand(n_simulations=1000), grid, cv=2)
    with pytest.warns(ShapeRejectedWarning):
        search.fit(*rising_counts())
    assert search.best_params_ == {"shape": "increasing"}
    assert np.isfinite(search.cv_results_["std_test_score"]).all()


def test_plot_takes_its_labels_and_dates_from_the_data():
    x, y = rising_counts()
    days = pd.DataFrame({"day": pd.Timestamp("2024-01-01") + pd.to_timedelta(x, "D")})
    display = fit(ConvexMedianBand, days, pd.Series(y, name="cases")).plot()
    assert (display.ax_.get_xlabel(), display.ax_.get_ylabel()) == ("day", "cases")
    assert display.x[0] == pd.Timestamp("2024-01-01")


@pytest.mark.parametrize(
    ("estimator", "stages"),
    [
        (ConvexMedianBand, ["Estimate", "First bound", "Second bound"]),
        (MonotoneMedianBand, ["Estimate", "Bounds"]),
        (ConvexityTest, ["Statistic"]),
    ],
)
def test_progress_is_shown_for_every_stage(estimator, stages, capsys):
    fit(estimator, *rising_counts(), verbose=True, random_state=1234 + len(stages))
    shown = capsys.readouterr().err
    for stage in ["Simulating", *stages]:
        assert re.search(f"{stage}: +[1-9]", shown)


@pytest.mark.parametrize("quantile", [0.05, 0.95])
@pytest.mark.parametrize(
    ("estimator", "share"), [(ConvexMedianBand, 0.5), (MonotoneMedianBand, 0.8)]
)
def test_outer_quantiles_have_finite_bands(estimator, share, quantile):
    x = np.linspace(0, 1, 1000)
    y = x**2 + np.random.default_rng(0).normal(size=1000)
    bounds = estimator(quantile=quantile).fit(x, y).predict_bounds(x)
    assert np.isfinite(bounds).all(axis=0).mean() >= share


@pytest.mark.parametrize("quantile", [1e-300, 1e-20, 1e-7, 1 - 1e-16])
@pytest.mark.parametrize("shape", ["convex", "concave", "increasing", "decreasing"])
def test_extreme_quantile_gives_the_curve_that_touches_the_data(quantile, shape):
    x, y = rising_counts()
    estimator = ConvexMedianBand if shape.startswith("con") else MonotoneMedianBand
    with pytest.warns(VacuousBoundWarning, match="quantile nearer 0.5"):
        band = fit(estimator, x, y, shape, quantile=quantile)
    side = 1 if quantile < 0.5 else -1
    assert_allclose(np.min(side * (y - band.predict(x))), 0, atol=1e-5)
    lower, upper = band.predict_bounds(x)
    assert np.all(lower == -np.inf) if side > 0 else np.all(upper == np.inf)


@pytest.mark.parametrize("estimator", BANDS)
@pytest.mark.parametrize("codes", [(0, 1), (1, 2), (False, True)])
def test_two_valued_y_points_to_the_probability_band(estimator, codes):
    pima = r_dataset("MASS", "Pima.te")
    y = np.where(pima["type"] == "Yes", codes[1], codes[0])
    with pytest.warns(VacuousBoundWarning, match="MonotoneProbabilityBand"):
        fit(estimator, pima["glu"], y)


@pytest.mark.parametrize(
    "estimator",
    [
        ConvexMedianBand(quantile=0.3),
        MonotoneMedianBand(quantile=0.3),
        MonotoneMedianBand(method="sign-test"),
        ConvexityTest("concave"),
    ],
)
def test_counts_give_exactly_the_results_of_repeated_rows(estimator):
    x, y = rising_counts()
    counts = np.random.default_rng(1).integers(0, 4, 300) * (x != 19)
    estimator = clone(estimator).set_params(n_simulations=500)
    expected = vars(clone(estimator).fit(x.repeat(counts), y.repeat(counts)))
    assert_equal(vars(clone(estimator).fit(x, y, sample_weight=counts)), expected)
    with config_context(enable_metadata_routing=True):
        pipe = make_pipeline(clone(estimator).set_fit_request(sample_weight=True))
        fitted = vars(pipe.fit(x[:, np.newaxis], y, sample_weight=counts)[-1])
    assert_equal({name: fitted[name] for name in expected}, expected)


@pytest.mark.parametrize("estimator", [*BANDS, ConvexityTest])
@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ([1, 2, -1], "negative"),
        ([1, 2, 0.5], "fractional"),
        ([0, 5, 0], "X is constant"),
        ([1, 10**9, 1], "past the limit of 1,000,000"),
    ],
)
def test_bad_counts_are_named(estimator, counts, message):
    with pytest.raises(ValueError, match=message):
        estimator().fit([1, 2, 3], [1, 2, 3], sample_weight=counts)


@pytest.mark.parametrize("shape", ["convex", "concave"])
@pytest.mark.parametrize(("step", "origin"), [(0.1, 0), (1 / 3, 0), (np.pi / 7, -40)])
@pytest.mark.parametrize("short", ["x", "y", "xy"])
def test_a_straight_line_in_float32_behaves_as_in_float64(shape, step, origin, short):
    rng = np.random.default_rng(0)
    k = rng.integers(1, 11, 1000)
    x, line = origin + step * k, step * k / 7 - origin
    y = line + step * rng.choice([-1, 0, 1], 1000, p=[0.15, 0.7, 0.15])
    x32 = x.astype(np.float32) if "x" in short else x
    y32 = y.astype(np.float32) if "y" in short else y
    expected = fit(ConvexityTest, x, y, shape).pvalue_
    assert fit(ConvexityTest, x32, y32, shape).pvalue_ == expected > 0.5
    bounds = fit(ConvexMedianBand, x32, y32, shape).predict_bounds(x32)
    assert np.all((bounds.lower <= line) & (line <= bounds.upper))
    expected = fit(ConvexMedianBand, x, y, shape).predict_bounds(x)
    assert_allclose(bounds, expected, atol=1e-4)


def test_state_from_before_there_was_a_method_still_answers_and_refits():
    x, y = rising_counts()
    band = fit(MonotoneMedianBand, x, y, method="sign-test")
    old = MonotoneMedianBand.__new__(MonotoneMedianBand)
    old.__setstate__({k: v for k, v in band.__getstate__().items() if k != "method"})
    assert_array_equal(old.predict_bounds(QUERIES), band.predict_bounds(QUERIES))
    expected = fit(MonotoneMedianBand, x, y).predict_bounds(QUERIES)
    assert_array_equal(old.fit(x, y).predict_bounds(QUERIES), expected)


def test_summary_says_where_the_band_is_finite():
    x, y = rising_counts()
    band = fit(ConvexMedianBand, x, -y, "concave", monotone="decreasing")
    finite = x[np.isfinite(band.predict_bounds(x)).all(axis=0)]
    rows = dict(band.summary().rows)
    assert "a concave decreasing median" in rows["Assumed"]
    assert f"x = {finite.min():g} to {finite.max():g}" in rows["Finding"]
    rows = dict(fit(ConvexityTest, x, y, monotone="decreasing").summary().rows)
    assert "a convex decreasing median is rejected" in rows["Finding"]
