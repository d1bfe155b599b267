"""The bands against their literal definitions, and `tol` against the exact band."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf.regression import (
    ConvexMedianBand,
    MonotoneMedianBand,
    _lower,
    _stage,
    _upper,
)
from skconf.regression._interval_test import lay_intervals
from skconf.regression._sign_test import sign_tests
from tests.regression import naive

pytestmark = pytest.mark.filterwarnings(
    "ignore::skconf.exceptions.RecordingWarning",
    "ignore::skconf.exceptions.ShapeRejectedWarning",
    "ignore::skconf.exceptions.VacuousBoundWarning",
)

DESIGNS = {
    "uniform": lambda rng, n: rng.uniform(0, 8, n),
    "regular": lambda rng, n: np.arange(n) / 4,
    "tied": lambda rng, n: rng.integers(0, rng.integers(2, 9), n).astype(float),
    "partly tied": lambda rng, n: np.round(rng.exponential(3, n), 0 + (n > 100)) / 2,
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


def literal_problem(band, x, y):
    """The points in order, and the twins of the band's tests under and over a curve."""
    x, y = x[x.argsort()], y[x.argsort()]
    distinct, counts = np.unique(x, return_counts=True)
    kappa, chances = band.critical_value_, (band.quantile, 1 - band.quantile)
    if getattr(band, "method", None) == "intervals":
        start, stop, *_ = lay_intervals(counts)
        ends = distinct[start], distinct[stop - 1]
        return x, y, *(naive.IntervalTest(x, *ends, p, kappa) for p in chances)
    tests = [
        naive.SignTest(x, p, kappa, None if p == 0.5 else test.scales[1:, 1])
        for p, test in zip(chances, sign_tests(counts, band.quantile), strict=True)
    ]
    return x, y, *tests


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("response", RESPONSES)
def test_convex_band_equals_equations_3_and_4(design, response):
    finite = 0
    for seed, monotone in enumerate([None, "increasing"]):
        x, y, queries, options = random_case(design, response, 30, seed)
        band = ConvexMedianBand(monotone=monotone, tol=0, **options).fit(x, y)
        literal = naive.ConvexBand(*literal_problem(band, x, y), bool(monotone))
        if literal.is_empty and response == "rounded line":
            # In fractions, rounding has moved these points off their line.
            continue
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
        assert band.is_empty_ == naive.ConvexBand(*literal_problem(band, x, y)).is_empty
        outcomes.append(band.is_empty_)
    assert outcomes == [True, False]


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("response", RESPONSES)
@pytest.mark.parametrize(
    ("method", "twin"),
    [("intervals", naive.interval_bounds), ("sign-test", naive.increasing_bounds)],
)
def test_monotone_band_equals_the_extreme_step_functions(
    design, response, method, twin
):
    fitted = 0
    for seed in range(4):
        x, y, queries, options = random_case(design, response, 50, seed)
        band = MonotoneMedianBand(method=method, **options).fit(x, y)
        if not band.is_empty_:
            expected = twin(*literal_problem(band, x, y), queries)
            assert_array_equal(band.predict_bounds(queries), expected)
            fitted += 1
    assert fitted > 0


@pytest.mark.parametrize("design", ["uniform", "regular", "tied", "skewed"])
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


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("response", ["Cauchy", "integer", "rounded line"])
def test_shortcuts_for_large_samples_change_nothing(design, response, monkeypatch):
    from skconf.regression import _lines

    x, y, _, _ = random_case(design, response, 400, 0)
    band = ConvexMedianBand(confidence_level=0.99, n_simulations=500)
    expected = band.fit(x, y).predict_bounds(x)
    monkeypatch.setattr(_upper, "_ALWAYS_SEARCHED", 0)
    monkeypatch.setattr(_lines, "_LOOKS_PER_SIFT", 0)
    monkeypatch.setattr(_lines, "_LEAST_GROUP", 3)
    assert np.isfinite(expected).any()
    assert_allclose(band.fit(x, y).predict_bounds(x), expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    "band", [ConvexMedianBand(), MonotoneMedianBand(method="sign-test")]
)
def test_sharing_the_work_changes_nothing(band, monkeypatch):
    x, y, queries, _ = random_case("uniform", "collinear", 200, 0)
    y += np.random.default_rng(0).normal(size=200)
    expected = band.set_params(n_simulations=500).fit(x, y).predict_bounds(queries)
    monkeypatch.setattr(_stage, "_WORK_WORTH_SHARING", 2000)
    shared = band.set_params(n_jobs=2).fit(x, y).predict_bounds(queries)
    assert np.isfinite(expected).any()
    assert_array_equal(shared, expected)
