import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skconf import (
    DensityShapeTest,
    ShapeRejectedWarning,
    ShapeRestrictedDensityBand,
    fit_omori,
)
from skconf.exceptions import VacuousBoundWarning
from tests.density import laws, naive
from tests.support import r_dataset, shared_file

EXPONENTIAL = np.random.default_rng(0).exponential(size=500)
POSITIVE = {"support": (0, np.inf)}


def band(shape="unimodal", **params):
    return ShapeRestrictedDensityBand(shape, n_simulations=1000, **params)


def test_loma_prieta_aftershocks():
    times = pd.to_datetime(
        pd.read_csv(shared_file("ncsn_loma_prieta_1989_m2.csv")).time
    )
    elapsed, support = times[1:] - times[0], (0, "75D")
    fitted = band("decreasing", support=support).fit(elapsed)
    omori = fit_omori(elapsed, support)
    assert 0.9 < omori.q < 1.3
    assert fitted.contains(omori)
    assert not fitted.contains(
        lambda t: stats.expon(scale=8).pdf(t / pd.Timedelta("1D"))
    )
    ax = fitted.plot(log=True, curves={"Omori": omori}).ax_
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert "Omori" in [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("options", [{}, {"bandwidth": 20}, {"region": "ks"}])
def test_old_faithful_has_two_modes(options):
    eruptions = r_dataset("datasets", "faithful").eruptions
    fitted = band("multimodal", n_modes=2, **options).fit(eruptions)
    assert fitted.min_modes_ == 2
    assert fitted.resolution_ == pytest.approx(1 / 60, rel=0.01)
    if not options:
        first, second = fitted.mode_intervals_
        assert 1 < first[0] < 1.9 < first[1] < second[0] < 4.4 < second[1] < 6


def test_old_faithful_is_not_unimodal():
    eruptions = r_dataset("datasets", "faithful").eruptions
    assert DensityShapeTest().fit(eruptions).pvalue_ < 0.001
    with pytest.warns(ShapeRejectedWarning, match="at least 2 modes"):
        fitted = ShapeRestrictedDensityBand().fit(eruptions)
    assert fitted.is_empty_ and fitted.min_modes_ == 2
    assert np.isnan([*fitted.predict_bounds([2.0]), [fitted.mode_interval_[0]]]).all()
    assert fitted.score(eruptions) == -1
    assert not fitted.contains(stats.norm())
    assert "rejected" in " ".join(fitted.plot().ax_.get_legend_handles_labels()[1])


@pytest.mark.parametrize("options", [{}, {"bandwidth": 40}, {"region": "ks"}])
def test_pvalue_is_where_the_band_turns_empty(options):
    X = stats.beta(1.25, 1).rvs(400, random_state=3)
    params = {"support": (0, 1), **options}
    pvalue = DensityShapeTest("decreasing", **params).fit(X).pvalue_
    assert 0.001 < pvalue < 0.6
    fitted = ShapeRestrictedDensityBand("decreasing", **params)
    assert not fitted.set_params(confidence_level=1 - 0.9 * pvalue).fit(X).is_empty_
    with pytest.warns(ShapeRejectedWarning):
        fitted.set_params(confidence_level=1 - 1.1 * pvalue - 0.015).fit(X)


def test_spare_modes_are_explained():
    with pytest.warns(VacuousBoundWarning, match="force only 1"):
        fitted = band("multimodal", n_modes=2).fit(EXPONENTIAL)
    assert np.isinf(fitted.predict_bounds(EXPONENTIAL).upper).all()


@pytest.mark.filterwarnings("ignore::skconf.exceptions.VacuousBoundWarning")
def test_ties_are_no_evidence_of_modes():
    X = laws.rounded(np.random.default_rng(0).normal(size=5000), 0.25)
    assert (band().fit(X).min_modes_, band().fit(X).resolution_) == (1, 0.25)
    with pytest.warns(ShapeRejectedWarning, match="set resolution"):
        band(resolution=0).fit(X)


def test_naming_the_rounding_narrows_the_band():
    X = laws.rounded(EXPONENTIAL, 0.2, "down")
    scores = [
        band("decreasing", rounding=rounding, **POSITIVE).fit(X).score(EXPONENTIAL)
        for rounding in ("any", "down")
    ]
    assert scores[0] < scores[1]


@pytest.mark.parametrize("options", [{}, {"bandwidth": 37}, {"mode": (-1, 0.5)}])
def test_increasing_is_decreasing_in_a_mirror(options):
    x = np.linspace(-1, 8, 200)
    falling = band("decreasing", **options).fit(EXPONENTIAL)
    if "mode" in options:
        options = {"mode": (-0.5, 1)}
    rising = band("increasing", **options).fit(-EXPONENTIAL)
    assert_array_equal(rising.predict_bounds(-x), falling.predict_bounds(x))
    assert_array_equal(rising.predict(-x), falling.predict(x))
    assert rising.support_interval_ == tuple(-np.flip(falling.support_interval_))


@pytest.mark.parametrize("options", [{}, {"bandwidth": 60, "solver": "lp"}])
@pytest.mark.parametrize("step", [0, 0.125])
@pytest.mark.parametrize(("scale", "origin"), [(1e-9, 0), (1e12, 0), (1e3, 1.7e9)])
@pytest.mark.filterwarnings("ignore::skconf.exceptions.VacuousBoundWarning")
def test_results_follow_units_and_origin(scale, origin, step, options):
    X = laws.rounded(EXPONENTIAL, step) if step else EXPONENTIAL
    x = np.linspace(0.011, 9, 50)
    base, moved = (band(**options).fit(data) for data in (X, origin + scale * X))
    at = origin + scale * x
    assert_allclose(
        scale * np.array(moved.predict_bounds(at)), base.predict_bounds(x), 1e-5
    )
    assert_allclose(scale * moved.predict(at), base.predict(x), 1e-4)
    assert_allclose(
        (np.array(moved.mode_interval_) - origin) / scale, base.mode_interval_, 1e-4
    )


@pytest.mark.parametrize("weight", [None, stats.norm(5, 9), lambda x: 1 + 0 * x])
def test_support_interval_closes_in_on_an_unknown_start(weight):
    fitted = band("decreasing", weight=weight).fit(5 + EXPONENTIAL)
    low, high = fitted.support_interval_
    assert 4.9 < low < 5 < high == 5 + EXPONENTIAL.min()
    assert_array_equal(fitted.predict_bounds([4.8, 5.0]), [[0, 0], [0, np.inf]])


def test_mode_interval_is_finite_and_the_tails_decay():
    fitted = band().fit(EXPONENTIAL)
    assert -0.1 < fitted.mode_interval_[0] < 0 < fitted.mode_interval_[1] < 1.5
    assert fitted.support_interval_ is None
    assert np.all(fitted.predict_bounds([-1e3, 1e3]).upper < 1e-4)


def test_knowing_the_mode_narrows_the_band():
    X = np.random.default_rng(0).normal(size=800)
    scores = [band(mode=mode).fit(X).score(X) for mode in (None, (-0.2, 0.2), 0)]
    assert scores[0] < scores[1] < scores[2]


def test_estimate_is_grenanders():
    X, x = EXPONENTIAL[:40], np.linspace(0.01, 2, 15)
    estimate = band("decreasing", **POSITIVE).fit(X).predict(x)
    assert_allclose(estimate, [naive.grenander(X, point) for point in x])


@pytest.mark.parametrize("step", [0, 0.02])
@pytest.mark.parametrize(
    ("law", "params"),
    [
        (laws.STEPPED_HILL, {}),
        (laws.STEPPED_HILL, {"mode": 0.45}),
        (laws.STEPPED_HILL, {"mode": (0.3, 0.5), "flat_top": True}),
        (laws.FALLING_STEPS, {"shape": "decreasing"}),
        (laws.TWO_TOWERS, {"shape": "multimodal", "n_modes": 2}),
    ],
)
def test_estimate_is_a_density_with_the_shape(law, params, step):
    X = law.rvs(4000, np.random.default_rng(0))
    x = np.linspace(-0.1, 1.1, 60_001)
    estimate = band(**params).fit(laws.rounded(X, step) if step else X).predict(x)
    assert estimate.mean() * 1.2 == pytest.approx(1, abs=0.005)
    # Rounding leaves only the mean of the density over each cell to estimate.
    centres = laws.rounded(x, step) if step else x
    seen = (law.pdf(centres - step / 4) + law.pdf(centres + step / 4)) / 2
    assert np.abs(estimate - seen).mean() < 0.1
    moves = np.sign(np.diff(estimate)[np.abs(np.diff(estimate)) > 1e-9])
    assert np.count_nonzero(np.diff(moves) < 0) == params.get("n_modes", 1)


@pytest.mark.filterwarnings("ignore::skconf.exceptions.VacuousBoundWarning")
@pytest.mark.parametrize("n", [1, 2, 3, 5])
@pytest.mark.parametrize(
    "options", [{}, {"bandwidth": 4, "solver": "lp"}, {"region": "ks"}]
)
@pytest.mark.parametrize(
    "params",
    [{}, {"shape": "decreasing"}, {"mode": 0.5}, {"shape": "multimodal", "n_modes": 2}],
)
def test_a_handful_of_points_gives_a_valid_band(n, options, params):
    fitted = band(**params, **options).fit(EXPONENTIAL[:n])
    lower, upper = fitted.predict_bounds(np.linspace(-1, 3, 41))
    assert np.all((lower >= 0) & (lower <= upper)) and np.isinf(upper).any()
    assert np.isfinite(fitted.predict(EXPONENTIAL[:n])).all()
    fitted.plot()


@pytest.mark.parametrize("options", [{}, {"bandwidth": 33}])
def test_data_may_sit_on_the_ends_of_the_support(options):
    X = np.r_[0, EXPONENTIAL]
    assert not band("decreasing", support=(0, X.max()), **options).fit(X).is_empty_


def test_dates_give_a_density_per_day():
    start = pd.Timestamp("2021-03-01", tz="Europe/Zurich")
    times = start + pd.to_timedelta(EXPONENTIAL, unit="D")
    dated = band("decreasing", support=("2021-03-01", None)).fit(times)
    plain = band("decreasing", **POSITIVE).fit(EXPONENTIAL)
    assert_allclose(dated.predict_bounds(["2021-03-02"]), plain.predict_bounds([1]))
    assert dated.support_interval_ == (start, start)
    assert dated.contains(lambda t: stats.expon.pdf((t - start) / pd.Timedelta("1D")))
    dated.plot().figure_.canvas.draw()


@pytest.mark.parametrize(
    "weight", [lambda x: math.exp(-x / 2), lambda x: x**-0.5, lambda x: 1 / (1 + x)]
)
def test_awkward_weights(weight):
    X = stats.gamma(0.5).rvs(300, random_state=0)
    fitted = band("decreasing", weight=weight, **POSITIVE).fit(X)
    assert fitted.contains(stats.gamma(0.5))
    assert fitted.score(X) > -0.8


@pytest.mark.parametrize(
    ("params", "message"),
    [
        (
            {"support": (1, 9)},
            r"\d+ values outside the support \(1.0, 9.0\).*position 0",
        ),
        (
            {"shape": "increasing", "support": (0, 1)},
            r"outside the support \(0.0, 1.0\)",
        ),
        ({"support": (9, 0)}, "ends before it starts"),
        ({"support": (0, 1, 2)}, "must be a pair"),
        ({"support": (0, np.nan)}, "support has 1 value missing"),
        ({"mode": -1, **POSITIVE}, "outside the support"),
        ({"shape": "multimodal"}, "needs n_modes"),
        ({"n_modes": 2}, "contradicts shape"),
        ({"shape": "multimodal", "n_modes": 2, "mode": 1}, "single mode"),
        ({"flat_top": True}, "needs shape='unimodal' and mode"),
        ({"flat_top": True, "mode": 1}, "finite stretch"),
        ({"region": "ks", "bandwidth": 5}, "has no bandwidth"),
        ({"weight": lambda x: 1 - x}, "weight is negative"),
        ({"weight": lambda x: 1.0 * (x < 1)}, "weight is 0"),
        ({"resolution": "1s"}, "plain numbers"),
        ({"confidence_level": 95}, "confidence_level"),
    ],
)
def test_bad_arguments_are_named(params, message):
    with pytest.raises(ValueError, match=message):
        band(**params).fit(EXPONENTIAL)


@pytest.mark.filterwarnings("ignore::skconf.exceptions.VacuousBoundWarning")
def test_constant_sample_needs_its_resolution():
    with pytest.raises(ValueError, match="resolution="):
        band().fit([3.0] * 20)
    low, high = band(resolution=1).fit([3.0] * 20).mode_interval_
    assert low <= 2 and high >= 4
