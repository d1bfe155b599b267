"""The default bound, from a generalized Pareto posterior."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skconf.datasets import make_floods
from skconf.exceptions import HeavyTailWarning, SkconfWarning
from skconf.tail import TailQuantileUCB
from tests.support import r_dataset
from tests.tail import naive

FLOODS = make_floods(80).X
P = np.array([0.5, 0.1, 0.01, 0.001])

doubtful = pytest.mark.filterwarnings("ignore::skconf.exceptions.ApproximationWarning")


def upper(X, p=P, **params):
    return TailQuantileUCB(**params).fit(X).predict_bounds(p).upper


def near_prior(shape):
    return np.log(np.where(shape < 0.5, 1, 0.25 / shape**2))


def far_prior(shape):
    return near_prior(shape) + stats.norm.logpdf(np.minimum(shape, 0.5), 0.5, 0.6)


@doubtful
@pytest.mark.parametrize("level", [0.9, 0.99])
@pytest.mark.parametrize(
    "X",
    [
        stats.norm().rvs(40, random_state=0),
        stats.genpareto(0.7).rvs(300, random_state=1),
        np.append(np.zeros(42), stats.expon().rvs(8, random_state=2)),
    ],
    ids=["light", "heavy", "dry years"],
)
def test_bounds_and_estimate_match_a_plain_grid(X, level):
    model = TailQuantileUCB(confidence_level=level, resolution=0).fit(X)
    near, far = 2 / len(X), 0.05 / len(X)
    for p, value, prior, expected in [
        (near, model.predict_bounds(near).upper, near_prior, level),
        (far, model.predict_bounds(far).upper, far_prior, level),
        (far, model.predict(far), stats.norm(0.2, 0.3).logpdf, 0.5),
    ]:
        found = naive.pareto_probability(X, model.tail_size_, p, value[0], prior)
        assert 1 - found == pytest.approx(1 - expected, rel=0.04)


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ({}, "gpd"),
        ({"side": "two-sided"}, "gpd"),
        ({"tail": "lower", "side": "lower"}, "gpd"),
        ({"side": "lower"}, "qt"),
        ({"reference": "exponential"}, "qt"),
    ],
)
def test_auto_takes_it_for_the_bound_away_from_the_data(params, expected):
    assert TailQuantileUCB(**params).fit(FLOODS).method_ == expected


def test_the_bound_towards_the_data_is_the_papers():
    both = TailQuantileUCB(side="two-sided", confidence_level=0.9).fit(FLOODS)
    paper = TailQuantileUCB("qt", side="lower").fit(FLOODS)
    assert_allclose(both.predict_bounds(P), [paper.predict_bounds(P)[0], upper(FLOODS)])


def test_an_answer_is_free_of_the_other_queries():
    assert_allclose(upper(FLOODS), [upper(FLOODS, p)[0] for p in P], rtol=1e-12)


def test_nidd():
    flow = r_dataset("evir", "nidd.annual")["dat"]
    assert 500 < upper(flow, 0.01, confidence_level=0.9)[0] < 700


def test_a_huge_tail_pins_the_law_down():
    law, n = stats.genpareto(0.23), 200_000
    X = law.isf((np.arange(n) + 0.5) / n)
    model = TailQuantileUCB(tail_size=n // 2).fit(X)
    assert_allclose(model.predict(1e-6), law.isf(1e-6), rtol=0.005)
    assert 1.02 < model.predict_bounds(1e-6).upper[0] / law.isf(1e-6) < 1.12


@doubtful
def test_dry_years_stay_out_of_the_tail():
    wet = FLOODS[:12]
    dry, damp = (np.append(wet, np.linspace(0, -low, 68)) for low in (0, 5))
    assert_allclose(upper(dry, 0.01, resolution=0), upper(damp, 0.01, tail_size=13))


@doubtful
@pytest.mark.parametrize(
    ("resolution", "side"), [("auto", "two-sided"), (0, "upper"), (1, "two-sided")]
)
@pytest.mark.parametrize("counts", [(30, 30, 55), (58, 1, 1), (59, 0, 1), (9, 0, 50)])
def test_few_distinct_values(counts, resolution, side):
    X = np.repeat([1.0, 2, 3], counts)
    assert 3 <= upper(X, 0.001, resolution=resolution, side=side)[0] < np.inf


@pytest.mark.parametrize("method", ["gpd", "order"])
def test_a_rounding_step_widens_the_bound_by_half_of_it(method):
    rounded, exact = (upper(FLOODS, method=method, resolution=r) for r in (1e-4, 0))
    assert_allclose(rounded, exact + 5e-5, rtol=0, atol=1e-6)


def test_the_heaviest_allowed_tail_is_taken_at_a_fifth_of_the_error(rng):
    X, p = rng.exponential(size=100), 1e-5
    # With the shape known to be 0, the posterior quantile is the exact bound of ET.
    exact = upper(X, p, method="et", tail_size=30, confidence_level=0.99)
    assert_allclose(upper(X, p, max_heaviness=0), exact, rtol=0.01)


def test_max_heaviness_only_narrows():
    found = [upper(FLOODS, max_heaviness=h) for h in (0.1, 0.3, 0.5, np.inf, None)]
    assert np.all(np.diff(found, axis=0) >= 0)
    assert found[0][-1] < found[1][-1] < found[2][-1] < found[3][-1]
    assert_array_equal(found[3], found[4])


def test_a_loose_max_heaviness_does_not_pull_ordinary_quantiles_down(rng):
    X, p = rng.exponential(size=3000), np.geomspace(0.05, 1e-4, 30)
    assert_allclose(upper(X, p, max_heaviness=1), upper(X, p), rtol=1e-4)


@doubtful
def test_too_heavy_a_tail_is_noticed(rng):
    with pytest.warns(HeavyTailWarning, match="Raise max_heaviness"):
        upper(rng.pareto(2, 1000), max_heaviness=0)
    with pytest.warns(HeavyTailWarning, match="logarithms"):
        upper(rng.pareto(0.7, 1000))


def test_options_without_effect_are_named():
    with pytest.warns(SkconfWarning, match="max_heaviness has no effect"):
        upper(FLOODS, method="qt", max_heaviness=0.2)
    with pytest.warns(SkconfWarning, match="power_tail_size has no effect"):
        upper(FLOODS, power_tail_size=30)
    with pytest.warns(SkconfWarning, match="reference has no effect"):
        upper(FLOODS, method="gpd", reference="broad")


def test_groups_share_the_shape_and_keep_their_units():
    X, groups = make_floods(400).X, np.arange(400) % 8
    model, scaled = (
        TailQuantileUCB().fit(values, groups=groups)
        for values in (X, X * 10.0**groups - groups)
    )
    # Half of the 21 that one group takes alone, since 8 groups share the shape.
    assert_array_equal(model.tail_size_, 10)
    shared = np.array([model.predict_bounds(0.002, k).upper[0] for k in range(8)])
    assert np.median(shared / [upper(X[groups == k], 0.002)[0] for k in range(8)]) < 0.9
    assert_allclose(scaled.predict_bounds(0.002, 3).upper, 1000 * shared[3] - 3)


def test_quantile_bounds_take_percentiles():
    model = TailQuantileUCB().fit(FLOODS)
    assert_allclose(model.quantile_bounds(1 - P), model.predict_bounds(P))
    minima = TailQuantileUCB(tail="lower", side="lower").fit(-FLOODS)
    assert_array_equal(minima.quantile_bounds(P).lower, -upper(FLOODS))
    with pytest.warns(SkconfWarning, match="tail='lower', or pass q=0.99"):
        model.quantile_bounds(0.01)
    with pytest.raises(ValueError, match=r"0\.99 for the 99th"):
        model.quantile_bounds(99)


def test_it_is_distribution_free_where_ten_values_lie_beyond(rng):
    X, p = np.append(rng.random(980), 2 + rng.random(20)), np.linspace(0.01, 0.2, 40)
    X = rng.permutation(X)
    assert np.all(upper(X, p) >= upper(X, p, method="order"))


def test_summary_gives_the_assumption_and_a_bound():
    model = TailQuantileUCB(max_heaviness=0.25).fit(FLOODS)
    rows = dict(model.summary().rows)
    assert rows["Assumed"].endswith("(at most 0.25)")
    assert rows["Finding"].endswith(f"{model.predict_bounds(0.1 / 80).upper[0]:.4g}")
    minima = TailQuantileUCB(tail="lower", side="lower").fit(FLOODS)
    assert "fallen below" in dict(minima.summary().rows)["Finding"]
