"""The mathematics, against literal twins and independently computed figures."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skconf.tail import TailQuantileUCB
from skconf.tail._critical import (
    critical_values,
    interpolate,
    largest_exponentials,
    simulated_ranks,
)
from skconf.tail._design import Design, make_design
from skconf.tail._exact import exact_multiplier
from skconf.tail._model import POWER, extrapolate, fit_tails, to_data_axis
from skconf.tail._power import shared_power
from skconf.tail._quadratic import curvature_reach, variance_constants
from skconf.tail._reference import quantiles, reference_tables
from tests.support import r_dataset
from tests.tail import naive

EXPONENTIAL = reference_tables("exponential", "upper")


def descending(values):
    return np.sort(values)[..., ::-1]


def reach_of(design, p):
    return np.log(design.tail_size / design.n / np.atleast_1d(p))


def at_fixed_t(method, y, design, p, t):
    """The estimate, the bound and the power."""
    fit = fit_tails(method, [y[np.newaxis]], [design])[0, 0]
    estimate, scale = extrapolate(method, design, fit, reach_of(design, p))
    return *to_data_axis(method, fit, estimate + np.array([0, t]) * scale), fit[POWER]


@pytest.mark.parametrize(
    ("n", "m", "p", "expected"),
    [
        (50, 30, 0.002, (5.464299, 50.135250, 128.601159)),
        (500, 45, 0.0002, (4.797824, 63.390242, 222.689496)),
    ],
)
def test_variance_constants_match_reference_figures(n, m, p, expected):
    constants = variance_constants(n, m, reach_of(Design(n, m), p))
    assert_allclose(constants[:, 0], expected, atol=1e-6)


def test_reaches_match_reference_figures():
    reach = reach_of(Design(50, 30), 0.002)
    assert_allclose([reach, curvature_reach(50, 30, reach)], [[5.703782], [19.180205]])


@pytest.mark.parametrize(("n", "m"), [(3, 3), (12, 5), (40, 40), (90, 33)])
def test_variance_matches_first_principles(n, m, rng):
    constants = variance_constants(n, m, reach_of(Design(n, m), 0.003))[:, 0]
    for a, b in rng.normal(size=(4, 2)):
        expected = naive.quadratic_variance(n, m, 0.003, a, b)
        assert_allclose(constants @ [a * a, a * b, b * b], expected)


@pytest.mark.parametrize(
    ("n", "expected"),
    [(50, (3.87051, 12.20487, 20.81450)), (500, (3.91801, 12.24333, 20.85100))],
)
def test_exact_multiplier_matches_reference_figures(n, expected):
    actual = [exact_multiplier(n, 3, np.log(3 / k), 0.9) for k in (1, 0.1, 0.01)]
    assert_allclose(actual, expected, atol=1e-5)


@pytest.mark.parametrize(("n", "m"), [(2, 2), (30, 2), (30, 30), (10**6, 2000)])
@pytest.mark.parametrize(("reach", "level"), [(0.01, 0.1), (0.7, 0.9), (9, 0.05)])
def test_exact_multiplier_matches_adaptive_quadrature(n, m, reach, level):
    expected = naive.exact_multiplier(n, m, m / n / np.exp(reach), level)
    assert_allclose(exact_multiplier(n, m, reach, level), expected, rtol=2e-3)


def test_et_bound_uses_the_exact_multiplier(rng):
    y = descending(rng.exponential(size=50))
    upper = TailQuantileUCB("et", confidence_level=0.9).fit(y).predict_bounds(0.002)[1]
    assert_allclose(upper, y[2] + 12.20487 * (y[:2].mean() - y[2]), rtol=1e-6)


@pytest.mark.parametrize(
    ("method", "n", "n_groups", "expected"),
    [
        ("qt", 50, 1, (2.30, 2.41, 2.12)),
        ("qt", 500, 1, (2.31, 2.35, 2.14)),
        ("etp", 50, 1, (2.20, 7.19, 14.8)),
        ("etp", 500, 1, (2.00, 4.88, 8.19)),
        ("qtp", 50, 1, (2.69, 3.03, 2.62)),
        ("qtp", 500, 1, (2.00, 1.97, 1.87)),
        ("etp", 50, 10, (1.27, 2.60, 4.26)),
        ("etp", 500, 10, (1.10, 2.06, 3.24)),
    ],
)
def test_t_matches_reference_figures(method, n, n_groups, expected):
    design = make_design(method, n, n_groups)
    critical = critical_values(
        method, [design] * n_groups, EXPONENTIAL, 0.9, n_simulations=40_000, seed=0
    )[0]
    t = interpolate(critical[1], reach_of(design, np.array([1, 0.1, 0.01]) / n))
    assert_allclose(t, expected, rtol=0.03)


def test_simulated_t_agrees_with_the_exact_one(rng):
    X, p = rng.exponential(size=80), [0.03, 0.01, 1e-4, 1e-9]
    exact, simulated = (
        TailQuantileUCB("et", tail_size=12, side="two-sided", reference=reference)
        .fit(X)
        .predict_bounds(p)
        for reference in ("exponential", [stats.expon(5, 3)])
    )
    assert_allclose(simulated, exact, rtol=0.03)


@pytest.mark.parametrize(
    ("item", "p", "method", "expected"),
    [
        ("nidd.annual", 0.01, "et", (320.334, 383.984, 0)),
        ("nidd.annual", 0.01, "qt", (311.873, 391.368, 0)),
        ("nidd.annual", 0.01, "etp", (329.228, 390.213, 2.424307)),
        ("nidd.annual", 0.01, "qtp", (327.296, 433.879, 2.293619)),
        ("danish", 1e-4, "qt", (335.777, 666.166, 0)),
        ("danish", 1e-4, "qtp", (326.825, 1275.19, 0.063242)),
    ],
)
def test_real_data_match_reference_figures(item, p, method, expected):
    y = descending(r_dataset("evir", item)["dat"])
    actual = at_fixed_t(method, y, make_design(method, len(y)), p, 2)
    assert_allclose(actual, expected, rtol=1e-5)


@pytest.mark.parametrize("method", ["et", "qt", "etp", "qtp"])
def test_bounds_match_the_literal_formulas(method, rng):
    for _ in range(15):
        n = int(rng.integers(12, 60))
        m, m1 = map(int, rng.integers(5, n + 1, size=2))
        y = descending(rng.pareto(rng.uniform(1, 8), n) + rng.choice([0, 1]))
        actual = at_fixed_t(method, y, Design(n, m, m1), 0.2 / n, 2.5)[1]
        assert_allclose(actual, naive.bound(method, y, m, m1, 0.2 / n, 2.5), rtol=1e-6)


@pytest.mark.parametrize("sizes", [[3], [4], [25], [3, 3], [40, 7, 19]])
@pytest.mark.parametrize("shift", [0, 1000])
def test_shared_power_matches_a_bracketing_solver(sizes, shift, rng):
    tops = [descending(shift + rng.lognormal(size=(60, 50)))[:, :m] for m in sizes]
    expected = [naive.power(row) for row in zip(*tops, strict=True)]
    assert_allclose(shared_power(tops), expected, rtol=1e-6, atol=1e-2 * bool(shift))


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_quadratic_margin_survives_extreme_units(unit, rng):
    y, design = descending(rng.exponential(size=50)), Design(50, 30)
    expected = at_fixed_t("qt", y, design, 0.002, 2)[1]
    assert_allclose(at_fixed_t("qt", unit * y, design, 0.002, 2)[1] / unit, expected)


def test_largest_exponentials_match_sorted_samples(rng):
    fast = largest_exponentials(rng, 3000, 40, np.arange(1, 7))
    slow = descending(rng.exponential(size=(3000, 40)))
    assert min(stats.ks_2samp(fast[:, i], slow[:, i]).pvalue for i in range(6)) > 1e-3


def test_skipped_ranks_keep_the_law_of_the_rest(rng):
    ranks = simulated_ranks(Design(500, 6, 450))
    areas = np.exp(-largest_exponentials(rng, 3000, 500, ranks))
    for j in range(0, len(ranks), 10):
        law = stats.beta(ranks[j], 501 - ranks[j])
        assert stats.kstest(areas[:, j], law.cdf).pvalue > 1e-3


@pytest.mark.parametrize("design", [(500, 100, 450), (500, 6, 500), (3000, 6, 150)])
def test_skipped_ranks_keep_the_power(design, rng):
    n, _, count = design
    top = descending(rng.exponential(size=(200, n)))[:, :count]
    ranks = simulated_ranks(Design(*design))
    assert len(ranks) < count / 2
    full = shared_power([top])
    errors = (shared_power([top[:, ranks - 1]], [ranks]) - full) / full.std()
    assert abs(errors.mean()) < 0.01
    assert errors.std() < 0.05


def test_tables_match_their_laws(rng):
    law, z = stats.genpareto(0.5), rng.uniform(0.01, 20, 100)
    (upper,), (lower,) = (reference_tables([law], tail) for tail in ("upper", "lower"))
    assert_allclose(quantiles(upper, z), law.isf(np.exp(-z)), rtol=1e-3)
    assert_allclose(quantiles(lower, z), -law.ppf(np.exp(-z)), rtol=3e-3)


@pytest.mark.parametrize("n", [1, 2, 9, 60])
def test_order_bounds_match_enumeration(n, rng):
    y, p = descending(rng.normal(size=n)), [1e-320, 0.001, 0.04, 0.3, 0.6, 0.99]
    model = TailQuantileUCB("order", side="two-sided", confidence_level=0.8).fit(y)
    expected = [naive.order_bounds(y, max(value, 1e-30), 0.9) for value in p]
    assert_array_equal(np.transpose(model.predict_bounds(p)), expected)
    assert model.guarantee_ == "finite-sample"


@pytest.mark.parametrize(
    ("n", "n_groups", "qt", "etp", "qtp"),
    [
        (35, 1, 21, (7, 18), (14, 21)),
        (50, 1, 30, (7, 25), (20, 30)),
        (100, 1, 34, (7, 43), (32, 68)),
        (500, 1, 45, (6, 150), (100, 450)),
        (10**6, 1, 45, (6, 150), (100, 450)),
        (50, 10, 30, (19, 19), (20, 35)),
        (500, 10, 45, (30, 40), (135, 300)),
    ],
)
def test_default_sizes_are_the_papers(n, n_groups, qt, etp, qtp):
    sizes = [make_design(m, n, n_groups)[1:] for m in ("et", "qt", "etp", "qtp")]
    assert sizes == [(3, 0), (qt, 0), etp, qtp]


def test_default_sizes_fit_any_sample():
    for n in range(3, 600):
        for method in ("et", "qt", "etp", "qtp"):
            assert all(2 <= make_design(method, n, k).depth <= n for k in (1, 3, 40))
