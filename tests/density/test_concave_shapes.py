"""The log-concave and s-concave shapes, as a user meets them."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.model_selection import GridSearchCV
from sklearn.preprocessing import StandardScaler

from skconf import (
    DensityShapeTest,
    ShapeRejectedWarning,
    SimultaneousBandSearch,
    make_pipeline,
)
from skconf import ShapeRestrictedDensityBand as Band
from skconf.exceptions import RecordingWarning, VacuousBoundWarning
from tests.density import laws
from tests.support import assert_covers, r_dataset

NORMAL = np.random.default_rng(0).normal(size=400)
QUANTILES = np.linspace(0.05, 0.95, 181)
both_shapes = pytest.mark.parametrize("shape", ["log-concave", "s-concave"])
quietly = pytest.mark.filterwarnings("ignore::skconf.exceptions.SkconfWarning")


def count_hits(shape, law, n, trials, level=0.6, **params):
    band = Band(shape, confidence_level=level, n_simulations=2000, **params)
    rng = np.random.default_rng(n)
    samples = (law.rvs(size=n, random_state=rng) for _ in range(trials))
    return sum(band.fit(X).contains(law) for X in samples)


@quietly
def test_the_uniform_is_covered_at_the_level_and_little_more():
    hits = count_hits("log-concave", laws.UNIFORM, 10, 200, support=(0, 1))
    assert_covers(hits, 200, 0.6)
    assert hits < 0.8 * 200


@quietly
@pytest.mark.parametrize(
    ("shape", "law"),
    [
        ("log-concave", stats.expon()),
        ("log-concave", stats.laplace()),
        ("s-concave", stats.cauchy()),
        ("s-concave", stats.pareto(1)),
    ],
)
def test_laws_on_the_edge_of_the_shape_are_covered(shape, law):
    hits = count_hits(shape, law, 5, 4, 0.99) + count_hits(shape, law, 200, 8, 0.99)
    assert_covers(hits, 12, 0.99)
    assert Band(shape).fit(law.rvs(size=100_000, random_state=0)).contains(law)


@quietly
@pytest.mark.parametrize("how", laws.ROUNDERS)
def test_rounded_data_are_covered(how):
    for shape, law in [("log-concave", stats.expon()), ("s-concave", stats.pareto(1))]:
        X = laws.rounded(law.rvs(size=3000, random_state=1), 0.2, how)
        assert Band(shape).fit(X).contains(law)
        assert not Band(shape, resolution=0).fit(X).contains(law)


@pytest.mark.parametrize(
    ("shape", "law", "n", "trials", "target"),
    [
        ("log-concave", stats.norm(), 1000, 20, 0.27),
        ("log-concave", stats.norm(), 10_000, 5, 0.12),
        ("log-concave", stats.expon(), 1000, 20, 0.135),
        ("s-concave", stats.t(3), 1000, 10, 0.33),
    ],
)
def test_band_is_narrow(shape, law, n, trials, target):
    samples = law.rvs(size=(trials, n), random_state=np.random.default_rng(0))
    widths = [-Band(shape).fit(X).score(law.ppf(QUANTILES)) for X in samples]
    assert np.mean(widths) <= target


@both_shapes
def test_band_is_finite_everywhere_and_decays(shape):
    band = Band(shape).fit(NORMAL)
    upper = band.predict_bounds(np.r_[np.linspace(-9, 9, 999), -1e300, 1e300]).upper
    assert np.all((upper > 0) & (upper < 1))
    assert np.all(band.predict_bounds([-50, 50]).upper < 1e-3)
    assert -2 < band.mode_interval_[0] < 0 < band.mode_interval_[1] < 2
    assert band.contains(stats.norm()) and not band.contains(stats.norm(0, 1.5))


def test_each_stronger_shape_is_inside_the_last():
    x = np.linspace(-4, 4, 200)
    shapes = ("unimodal", "s-concave", "log-concave")
    X = np.random.default_rng(0).normal(size=2000)
    bands = [Band(shape, region="multiscale").fit(X) for shape in shapes]
    lower, upper = np.moveaxis([band.predict_bounds(x) for band in bands], 1, 0)
    assert np.all(lower[1:] >= 0.99 * lower[:-1])
    assert np.all(upper[1:] <= 1.02 * upper[:-1])


@both_shapes
def test_knowing_the_mode_or_the_support_narrows_the_band(shape):
    X = np.random.default_rng(0).exponential(size=300)
    known = [{}, {"support": (0, None)}, {"support": (0, None), "mode": 0}]
    bands = [Band(shape, **params).fit(X) for params in known]
    assert all(band.contains(stats.expon()) for band in bands)
    assert bands[0].predict_bounds([-0.01]).upper > 0
    assert_array_equal(bands[1].predict_bounds([-0.01]), [[0], [0]])
    assert bands[1].mode_interval_[0] == 0 and bands[2].mode_interval_ == (0, 0)
    assert bands[1].predict_bounds([0]).lower == 0 < bands[2].predict_bounds([0]).lower
    assert np.all(np.diff(bands[2].predict(np.linspace(0, 9, 99))) <= 0)
    with pytest.warns(ShapeRejectedWarning, match="Check mode"):
        Band(shape, mode=3).fit(X)


def test_a_flat_top_over_the_whole_support_is_the_uniform():
    X = np.random.default_rng(0).uniform(0, 4, size=50)
    band = Band("log-concave", support=(0, 4), mode=(0, 4), flat_top=True).fit(X)
    assert_allclose([*band.predict_bounds(X), band.predict(X)], 0.25, rtol=0.01)
    assert band.contains(stats.uniform(0, 4)) and band.mode_interval_ == (0, 4)


@both_shapes
def test_counts_are_repeated_rows(shape):
    values, counts = np.unique(NORMAL.round(1), return_counts=True)
    table = Band(shape).fit(np.r_[values, 99], sample_weight=np.r_[counts, 0])
    rows = Band(shape).fit(NORMAL.round(1))
    assert_array_equal(table.predict_bounds(NORMAL), rows.predict_bounds(NORMAL))
    assert_array_equal(table.predict(NORMAL), rows.predict(NORMAL))


def test_a_table_of_a_billion():
    values = np.arange(-500, 500) / 100
    cells = np.diff(stats.norm.cdf(np.r_[values - 0.005, 4.995]))
    counts = np.random.default_rng(0).multinomial(10**9, cells / cells.sum())
    band = Band("log-concave", rounding="nearest", n_simulations=200)
    lower, upper = band.fit(values, sample_weight=counts).predict_bounds([-2, 0, 1])
    truth = stats.norm.pdf([-2, 0, 1])
    assert np.all((0.9 * truth < lower) & (lower < truth))
    assert np.all((truth < upper) & (upper < 1.2 * truth))
    assert_allclose(band.predict([-2, 0, 1]), truth, rtol=2e-3)


@pytest.mark.parametrize(("shape", "step"), [("log-concave", 0.125), ("s-concave", 0)])
@pytest.mark.parametrize(("scale", "origin"), [(1e-9, 0), (1e12, 0), (1e3, 1.7e9)])
def test_results_follow_units_and_origin(shape, step, scale, origin):
    X, x = laws.rounded(NORMAL, step) if step else NORMAL, np.linspace(-4, 4, 50)
    base, moved = (Band(shape).fit(data) for data in (X, origin + scale * X))
    at = origin + scale * x
    bounds = scale * np.array(moved.predict_bounds(at))
    assert_allclose(bounds, base.predict_bounds(x), 1e-5)
    assert_allclose(scale * moved.predict(at), base.predict(x), 1e-4)


def test_the_default_band_unites_the_three_ways_of_rounding():
    X, x = NORMAL.round(1), np.linspace(-4, 4, 99)
    each = [Band("log-concave", rounding=how).fit(X) for how in laws.ROUNDERS]
    lower, upper = np.moveaxis([band.predict_bounds(x) for band in each], 1, 0)
    band = Band("log-concave").fit(X)
    assert_allclose(band.predict_bounds(x), [lower.min(0), upper.max(0)], 1e-6)
    modes = np.array([band.mode_interval_ for band in each])
    assert_allclose(band.mode_interval_, [modes.min(), modes.max()])


def test_naming_the_rounding_centres_the_estimate():
    down = Band("log-concave", rounding="down").fit(np.floor(4 * NORMAL))
    centred = Band("log-concave").fit(np.floor(4 * NORMAL) + 0.5)
    assert_allclose(down.predict([-5, 0, 3]), centred.predict([-5, 0, 3]))


def test_an_atom_is_named_and_the_band_holds():
    with pytest.warns(RecordingWarning, match="-999"):
        band = Band("log-concave").fit(np.r_[NORMAL, np.full(30, -999)])
    assert band.contains(stats.norm()) and band.guarantee_ == "approximate"


@both_shapes
@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_a_handful_of_points_gives_a_valid_band_that_says_it_is_vacuous(shape, n):
    with pytest.warns(VacuousBoundWarning, match="more data"):
        band = Band(shape).fit(NORMAL[:n])
    assert band.contains(stats.norm())
    assert np.isfinite(band.predict(NORMAL)).all()


def test_a_vacuous_unimodal_band_names_the_shapes_that_close_it():
    heights = r_dataset("HistData", "Galton").child
    with pytest.warns(VacuousBoundWarning, match="'log-concave'.*'s-concave'"):
        Band().fit(heights)
    assert Band("log-concave").fit(heights).score(heights) > -0.55


def test_a_normal_sample_of_200_is_vacuous_and_one_of_1000_is_not():
    band, rng = Band(n_simulations=1000), np.random.default_rng(0)

    def count_warnings(samples):
        with warnings.catch_warnings(record=True, action="always") as caught:
            for X in samples:
                band.fit(X)
        return sum(w.category is VacuousBoundWarning for w in caught)

    assert count_warnings(rng.normal(size=(20, 200))) >= 15
    assert count_warnings(rng.normal(size=(20, 1000)).round(1)) <= 2


@quietly
def test_summaries_name_the_assumptions_and_the_finding():
    def words(estimator):
        return " ".join(estimator.fit(NORMAL).summary().split())

    band = Band("log-concave", mode=(-0.1, 0.2))
    assert "log-concave (mode (-0.1, 0.2))" in words(band)
    assert "the mode lies within -0.1 to 0.2" in words(band)
    assert "the band is empty" in words(Band("decreasing"))
    assert "1 or more modes" in words(Band("multimodal", n_modes=2))
    assert "that is increasing is rejected" in words(DensityShapeTest("increasing"))


@pytest.mark.parametrize(
    ("shape", "law", "advice", "min_modes"),
    [
        ("log-concave", stats.cauchy(), "weaker shape is 's-concave'\\.", 1),
        ("s-concave", stats.pareto(0.2), "weaker shape is 'unimodal'\\.", 1),
        ("log-concave", laws.TWO_TOWERS, "'s-concave', but .* 2 modes", 2),
    ],
)
def test_a_rejection_names_the_next_weaker_shape(shape, law, advice, min_modes):
    X = law.rvs(size=1000, random_state=np.random.default_rng(0))
    with pytest.warns(ShapeRejectedWarning, match=advice):
        band = Band(shape).fit(X)
    assert band.is_empty_ and band.min_modes_ == min_modes
    assert np.isnan([*band.predict_bounds([1]), *np.c_[[band.mode_interval_]].T]).all()
    assert band.score(X) == -1 and not band.contains(law)
    assert DensityShapeTest(shape).fit(X).pvalue_ < 0.01


@quietly
def test_pvalue_is_where_the_band_turns_empty():
    X = stats.t(2).rvs(size=400, random_state=1)
    pvalue = DensityShapeTest("log-concave").fit(X).pvalue_
    assert 0.005 < pvalue < 0.6
    assert Band("log-concave", confidence_level=1 - 1.5 * pvalue).fit(X).is_empty_
    assert not Band("log-concave", confidence_level=1 - pvalue).fit(X).is_empty_


@both_shapes
@pytest.mark.parametrize("estimator", [Band, DensityShapeTest])
@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"weight": stats.norm()}, "takes no weight"),
        ({"solver": "lp"}, "solver='lp' cannot apply"),
        ({"n_modes": 2}, "n_modes=2 contradicts"),
        ({"region": "graded", "bandwidth": 9}, "has no bandwidth"),
        ({"support": (0, None)}, "outside the support"),
    ],
)
def test_an_argument_that_cannot_apply_is_named(estimator, shape, params, message):
    with pytest.raises(ValueError, match=message):
        estimator(shape, **params).fit(NORMAL)


def test_searches_and_pipelines():
    band, X = Band("log-concave", n_simulations=500), pd.DataFrame({"x": 5 + NORMAL})
    grid = {"region": ["graded", "ks", "spacings"]}
    assert GridSearchCV(band, grid, cv=2).fit(X).best_params_ == {"region": "graded"}
    search = SimultaneousBandSearch(band, {"bandwidth": [20, 60]}).fit(X)
    lower, upper = search.predict_bounds(X[:5])
    assert np.all((lower < stats.norm.pdf(NORMAL[:5])) & (upper < 1))
    scaled = make_pipeline(StandardScaler(), band).fit(X).predict_bounds(X)
    direct = band.fit(X).predict_bounds(X)
    assert_allclose(scaled, NORMAL.std() * np.array(direct), rtol=1e-5)
