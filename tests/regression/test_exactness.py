"""The bands against their literal definitions, and `tol` against the exact band."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf.regression import ConvexMedianBand, MonotoneMedianBand, _lower, _search
from tests.regression import naive

pytestmark = pytest.mark.filterwarnings(
    "ignore::skconf.exceptions.ShapeRejectedWarning"
)

DESIGNS = {
    "uniform": lambda rng, n: rng.uniform(0, 8, n),
    "regular": lambda rng, n: np.arange(n) / 4,
    "tied": lambda rng, n: rng.integers(0, rng.integers(2, 9), n).astype(float),
    "skewed": lambda rng, n: rng.lognormal(0, 2, n),
}
RESPONSES = {
    "normal": lambda rng, x, f: f + rng.normal(size=len(x)),
    "Cauchy": lambda rng, x, f: f + rng.standard_cauchy(len(x)),
    "integer": lambda rng, x, f: np.round(f + rng.normal(size=len(x))),
    "collinear": lambda rng, x, f: x + rng.choice([-1, 0, 0, 0, 1], len(x)),
    "rounded line": lambda rng, x, f: 0.3 * x + rng.choice([-1, 0, 0, 0, 1], len(x)),
}


def random_case(design, response, n, seed):
    names = [list(DESIGNS).index(design), list(RESPONSES).index(response)]
    rng = np.random.default_rng([seed, *names])
    x = DESIGNS[design](rng, n)
    curve = rng.choice([0, 4, 10]) * (x / x.max() - rng.uniform(-0.5, 0.7)) ** 2
    between = x.min() + np.ptp(x) * rng.uniform(-0.3, 1.3, 4)
    queries = np.concatenate([rng.choice(x, 4), between])
    # Low levels give finite bounds on samples small enough for brute force.
    options = {
        "quantile": rng.choice([0.5, 0.5, 0.3, 0.75]),
        "confidence_level": rng.choice([0.2, 0.5, 0.8]),
        "n_simulations": 200,
    }
    return x, RESPONSES[response](rng, x, curve), queries, options


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("response", RESPONSES)
def test_convex_band_equals_equations_3_and_4(design, response):
    finite = 0
    for seed, monotone in enumerate([None, "increasing"]):
        x, y, queries, options = random_case(design, response, 30, seed)
        band = ConvexMedianBand(monotone=monotone, tol=0, **options).fit(x, y)
        literal = naive.ConvexBand(
            band._x_, band._y_, band.critical_value_, band.quantile, bool(monotone)
        )
        assert band.is_empty_ == literal.is_empty
        if not band.is_empty_:
            bounds, expected = band.predict_bounds(queries), literal.bounds(queries)
            assert_allclose(bounds, expected, rtol=1e-8, atol=1e-8)
            assert np.all(bounds.lower <= expected[0])
            assert np.all(bounds.upper >= expected[1])
            finite += np.isfinite(expected).sum()
    assert finite > 0


def test_empty_set_agrees_with_the_definition():
    x = np.arange(40.0)
    y = np.round(np.random.default_rng(0).normal(size=40) - (x - 20) ** 2 / 20)
    outcomes = []
    for level in (0.05, 0.999):
        band = ConvexMedianBand(confidence_level=level, n_simulations=200).fit(x, y)
        assert band.is_empty_ == naive.ConvexBand(x, y, band.critical_value_).is_empty
        outcomes.append(band.is_empty_)
    assert outcomes == [True, False]


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("response", RESPONSES)
def test_monotone_band_equals_the_extreme_step_functions(design, response):
    fitted = 0
    for seed in range(4):
        x, y, queries, options = random_case(design, response, 50, seed)
        band = MonotoneMedianBand(**options).fit(x, y)
        if not band.is_empty_:
            expected = naive.increasing_bounds(
                band._x_, band._y_, band.critical_value_, band.quantile, queries
            )
            assert_array_equal(band.predict_bounds(queries), expected)
            fitted += 1
    assert fitted > 0


@pytest.mark.parametrize("design", DESIGNS)
def test_tol_contains_the_exact_band_and_keeps_its_gap(design, monkeypatch):
    monkeypatch.setattr(_lower, "ALWAYS_EXACT", 0)
    gaps = []
    for seed, response in enumerate(list(RESPONSES)[:4]):
        x, y, _, _ = random_case(design, response, 1200, seed)
        far = np.ptp(x) * np.array([-1e6, -10, 10, 1e6])
        t = np.concatenate([x, np.linspace(x.min() - 1, x.max() + 1, 4000), far])
        band = ConvexMedianBand(tol=0, confidence_level=0.99, n_simulations=500)
        if seed % 2:
            band.set_params(monotone="increasing")
            y = y + 20 * x / x.max()
        exact = band.fit(x, y).predict_bounds(t)
        assert (band.is_empty_, band.approximation_gap_) == (False, 0)
        widths = (exact.upper - exact.lower)[: len(x)]
        typical, finite = np.median(widths[widths < np.inf]), exact.lower > -np.inf
        for tol in (0.01, 0.1, 2.0):
            outer = band.set_params(tol=tol).fit(x, y).predict_bounds(t)
            assert_array_equal(outer.upper, exact.upper)
            assert_array_equal(outer.lower > -np.inf, finite)
            excess = exact.lower[finite] - outer.lower[finite]
            assert excess.min() >= -1e-12
            assert excess.max() <= band.approximation_gap_ * typical + 1e-12
            assert band.approximation_gap_ <= tol
            gaps.append(excess.max() / typical)
    assert design == "tied" or max(gaps) > 0.01


@pytest.mark.parametrize("band", [ConvexMedianBand, MonotoneMedianBand])
def test_sharing_the_work_changes_nothing(band, monkeypatch):
    x, y, queries, _ = random_case("uniform", "collinear", 200, 0)
    y += np.random.default_rng(0).normal(size=200)
    expected = band(n_simulations=500).fit(x, y).predict_bounds(queries)
    monkeypatch.setattr(_search, "_WORK_WORTH_SHARING", 2000)
    shared = band(n_simulations=500, n_jobs=2).fit(x, y).predict_bounds(queries)
    assert np.isfinite(expected).any()
    assert_array_equal(shared, expected)
