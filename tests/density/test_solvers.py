"""The closed form, the linear programs and the paper's programs agree."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from skconf import DensityShapeTest, ShapeRestrictedDensityBand
from skconf.density._regions import make_region
from skconf.exceptions import SkconfWarning
from tests.density import laws, naive

UNIT = {"support": (0, 1)}
BIMODAL = {"shape": "multimodal", "n_modes": 2}


def fit(X, **params):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SkconfWarning)
        return ShapeRestrictedDensityBand(n_simulations=500, **params).fit(X)


def region_of(band, X, name):
    """The band's knots, and its mass limits as (start, end, least, most)."""
    region = make_region(name, len(X), band.bandwidth)
    first, last = band.support or (-np.inf, np.inf)
    z = np.r_[first, np.sort(X), last][region.ranks]
    limits = region.mass_limits(band.critical_value_)
    return z, list(zip(z[region.start], z[region.end], *limits, strict=True))


def assert_matches_paper(band, z, expected):
    assert band.is_empty_ == (expected is None)
    if expected is not None:
        actual = band.predict_bounds(z[1:-1])
        assert_allclose(actual, np.array(expected)[:, 1:-1], rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("law", "params", "turns"),
    [
        (laws.UNIFORM, {"shape": "decreasing", **UNIT}, [(0,)]),
        (stats.expon(), {"shape": "decreasing", "support": (0, np.inf)}, [(0,)]),
        (laws.RISING_STEPS, {"shape": "decreasing", **UNIT}, [(0,)]),
        (laws.STEPPED_HILL, UNIT, None),
        (stats.norm(), {}, None),
        (laws.TWO_TOWERS, UNIT, None),
        (laws.TWO_TOWERS, BIMODAL | UNIT, None),
    ],
)
def test_spacings_match_the_papers_programs(law, params, turns, seed):
    X = law.rvs(size=250, random_state=np.random.default_rng(seed))
    params = params | {"bandwidth": 47, "confidence_level": 0.8}
    fast, exact = (fit(X, solver=solver, **params) for solver in ("auto", "lp"))
    z, masses = region_of(fast, X, "spacings")
    patterns = turns or naive.all_patterns(len(z), params.get("n_modes", 1))
    expected = naive.paper_programs(z, masses, patterns)
    assert_matches_paper(fast, z, expected)
    assert_matches_paper(exact, z, expected)


@pytest.mark.parametrize("mode", [(0.4, 0.4), (0.35, 0.6)])
def test_known_mode_matches_the_papers_programs(mode):
    X = laws.STEPPED_HILL.rvs(300, np.random.default_rng(0))
    band = fit(X, bandwidth=40, mode=mode, **UNIT)
    knots, masses = region_of(band, X, "spacings")
    z = np.union1d(knots, mode)
    patterns = [(k,) for k in np.flatnonzero((mode[0] <= z) & (z <= mode[1]))]
    assert_matches_paper(band, z, naive.paper_programs(z, masses, patterns))


def test_flat_top_matches_the_papers_programs():
    X = laws.STEPPED_HILL.rvs(300, np.random.default_rng(0))
    band = fit(X, bandwidth=25, mode=(0.3, 0.5), flat_top=True, **UNIT)
    knots, masses = region_of(band, X, "spacings")
    z = np.union1d(knots, [0.3, 0.5])
    # The paper's flat top is a mode at either end; each alone gives outer bounds.
    outer = [
        naive.paper_programs(z, masses, [(np.searchsorted(z, end),)])
        for end in (0.3, 0.5)
    ]
    lower, upper = band.predict_bounds(z[1:-1])
    for low, high in outer:
        assert np.all((lower >= low[1:-1] - 1e-9) & (upper <= high[1:-1] + 1e-9))
    top = band.predict_bounds(np.linspace(0.3, 0.5, 9))
    assert_allclose(top, np.tile([[lower.max()], [upper.max()]], 9))
    assert top.lower[0] < laws.STEPPED_HILL.pdf(0.4) < top.upper[0] < np.inf


@pytest.mark.parametrize("weight", [stats.expon(scale=2), lambda x: np.exp(-x / 2)])
def test_weighted_band_matches_the_papers_programs(weight):
    X = np.random.default_rng(0).exponential(size=200)
    band = fit(X, shape="decreasing", support=(0, np.inf), bandwidth=25, weight=weight)
    z, masses = region_of(band, X, "spacings")
    omega = -np.diff(2 * np.exp(-z / 2))
    ratios = naive.paper_programs(z, masses, [(0,)], omega)
    w = np.r_[np.exp(-z[:-1] / 2), 1]
    assert_matches_paper(band, z, [bound * w for bound in ratios])


@pytest.mark.parametrize("region", ["multiscale", "ks"])
def test_overlapping_regions_match_their_twins(region):
    X = np.random.default_rng(0).exponential(size=40)
    params = {"shape": "decreasing", "support": (0, np.inf), "region": region}
    exact, fast = fit(X, solver="lp", **params), fit(X, **params)
    z, masses = region_of(exact, X, region)
    assert_matches_paper(exact, z, naive.paper_programs(z, masses, [(0,)]))
    x = np.r_[z[1:-1], (z[:-2] + z[1:-1]) / 2]
    expected = np.transpose([naive.running_extrema(point, masses) for point in x])
    assert_allclose(fast.predict_bounds(x), expected)


@pytest.mark.parametrize("step", [0, 0.02])
@pytest.mark.parametrize(
    ("law", "params"),
    [
        (laws.UNIFORM, {"shape": "decreasing", **UNIT}),
        (laws.UNIFORM, {"shape": "increasing", **UNIT}),
        (laws.UNIFORM, UNIT),
        (laws.POLE_AT_ZERO, {"shape": "decreasing", "support": (0, np.inf)}),
        (laws.FALLING_STEPS, {"shape": "decreasing"}),
        (laws.RISING_STEPS, {"shape": "increasing", "mode": (0.9, 2)}),
        (laws.POLE_INSIDE, {}),
        (laws.STEPPED_HILL, {"mode": 0.4}),
        (laws.STEPPED_HILL, {"mode": (0.05, 0.8), **UNIT}),
        (laws.STEPPED_HILL, {"weight": stats.norm(), **UNIT}),
        (laws.TWO_TOWERS, BIMODAL | UNIT),
        (laws.STEPPED_HILL, BIMODAL),
    ],
)
def test_closed_form_equals_the_programs_on_spacings(law, params, step):
    rng = np.random.default_rng(0)
    x = np.linspace(-1.5, 1.5, 401)
    for _ in range(4):
        n = rng.integers(100, 900)
        X = law.rvs(size=n, random_state=rng)
        X = laws.rounded(X, step) if step else X
        options = params | {
            "bandwidth": int(n // rng.integers(2, 8)),
            "confidence_level": rng.choice([0.3, 0.95]),
            "rounding": "nearest",
        }
        fast, exact = (fit(X, solver=solver, **options) for solver in ("auto", "lp"))
        assert_allclose(fast.predict_bounds(x), exact.predict_bounds(x), 1e-7, 1e-9)
        assert_allclose(fast.mode_interval_, exact.mode_interval_)


def test_solvers_agree_on_a_bracketed_mode_among_many_blocks():
    X, x = np.random.default_rng(1).normal(size=1000), np.linspace(-3, 3, 601)
    params = {"mode": (-1, 1), "bandwidth": 10}
    fast, exact = fit(X, **params), fit(X, solver="lp", **params)
    assert_allclose(fast.predict_bounds(x), exact.predict_bounds(x), rtol=1e-7)


@pytest.mark.parametrize("mode", [0.7, (0.62, 0.95), (0.55, 0.6)])
def test_solvers_agree_on_the_pvalue_of_a_misplaced_mode(mode):
    X = laws.STEPPED_HILL.rvs(200, np.random.default_rng(0))
    test = DensityShapeTest(mode=mode, bandwidth=20, n_simulations=500)
    fast, exact = (test.set_params(solver=s).fit(X).statistic_ for s in ("auto", "lp"))
    assert fast == pytest.approx(exact, rel=1e-4) and fast > 1


def test_total_mass_binds_on_both_sides_and_the_solvers_agree():
    X = np.random.default_rng(1).random(600)
    params = {"shape": "decreasing", "bandwidth": 60, **UNIT}
    fast, exact = fit(X, **params), fit(X, solver="lp", **params)
    z, masses = region_of(fast, X, "spacings")
    lower, upper = fast.predict_bounds(z[1:-1])
    loose = np.transpose([naive.running_extrema(x, masses) for x in z[1:-1]])
    assert np.any(lower > 1.01 * loose[0]) and np.any(upper < 0.99 * loose[1])
    assert_allclose((lower, upper), exact.predict_bounds(z[1:-1]), rtol=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_greedy_mode_count_equals_the_search(seed):
    rng = np.random.default_rng(seed)
    X = laws.Steps(np.arange(7), rng.choice([1, 3, 9], 6)).rvs(2000, rng)
    band = fit(X, shape="multimodal", n_modes=5, bandwidth=190)
    start, end, least, most = np.transpose(region_of(band, X, "spacings")[1])
    expected = naive.fewest_modes(least / (end - start), most / (end - start))
    assert band.min_modes_ == expected


def test_programs_past_the_limit_are_refused():
    X = np.random.default_rng(0).normal(size=3000)
    with pytest.raises(ValueError, match=r"times its limit.*solver='auto'"):
        fit(X, solver="lp")
