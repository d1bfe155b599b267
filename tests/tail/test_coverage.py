"""Seeded coverage, through the public interface. Longer runs are benchmarks."""

import numpy as np
import pytest
from scipy import stats

from skconf.tail import TailQuantileUCB
from tests.support import assert_covers

pytestmark = pytest.mark.filterwarnings(
    "ignore::skconf.exceptions.ApproximationWarning"
)


def bounds_of(samples, p, **params):
    """The lower and the upper bounds, each with a row for each sample."""
    model = TailQuantileUCB(**{"confidence_level": 0.9} | params)
    return np.stack([model.fit(X).predict_bounds(p) for X in samples], axis=1)


def assert_each_covers(hits, level):
    for column in hits.T:
        assert_covers(column.sum(), len(column), level)


@pytest.mark.parametrize(
    ("method", "law"),
    [
        ("et", stats.expon(-4, 3)),
        ("qt", stats.expon(-4, 3)),
        ("etp", stats.weibull_min(0.5)),
        ("qtp", stats.weibull_min(0.5)),
        ("order", stats.cauchy()),
    ],
)
def test_both_sides_hold_on_the_reference(method, law, rng):
    samples = law.rvs((1000, 50), random_state=rng)
    # Just past the order statistics is where making the bounds monotone could cost.
    junction = (TailQuantileUCB(method).fit(samples[0]).tail_size_ or 5) / 50
    p = np.array([0.99 * junction, 0.6 * junction, 0.02, 0.0002])
    lower, upper = bounds_of(
        samples, p, method=method, side="two-sided", confidence_level=0.8
    )
    assert_each_covers(lower <= law.isf(p), 0.9)
    assert_each_covers(upper >= law.isf(p), 0.9)
    if method != "order":
        assert np.mean(upper[:, -1] >= law.isf(p[-1])) < 0.93


@pytest.mark.parametrize("n", [50, 500])
@pytest.mark.parametrize(
    "law", [stats.burr12(3, 1), stats.t(3), stats.invweibull(3)], ids=["Burr", "t", "F"]
)
def test_broad_reference_holds_outside_its_family(law, n, rng):
    samples = law.rvs((700, n), random_state=rng)
    _, upper = bounds_of(samples, 0.1 / n, reference="broad")
    assert np.mean(upper >= law.isf(0.1 / n)) >= 0.85


def test_own_reference_mends_what_the_exponential_misses(rng):
    law = stats.genpareto(0.5)
    samples, truth = law.rvs((600, 50), random_state=rng), law.isf(0.002)
    assert np.mean(bounds_of(samples, 0.002, method="qt")[1] >= truth) < 0.75
    assert_each_covers(bounds_of(samples, 0.002, reference=[law])[1] >= truth, 0.9)


def test_lower_bound_holds_on_each_of_several_references(rng):
    laws = [stats.uniform(), stats.genpareto(0.5)]
    options = {"method": "et", "tail_size": 20, "side": "lower", "reference": laws}
    for law in laws:
        lower, _ = bounds_of(law.rvs((150, 50), random_state=rng), 0.002, **options)
        assert_each_covers(lower <= law.isf(0.002), 0.9)


@pytest.mark.parametrize(
    ("law", "n"), [(stats.t(2), 35), (stats.t(4), 500)], ids=["t2", "t4"]
)
def test_default_holds_on_its_hardest_laws(law, n, rng):
    _, upper = bounds_of(law.rvs((600, n), random_state=rng), 0.1 / n)
    assert_each_covers(upper >= law.isf(0.1 / n), 0.87)


def test_default_holds_for_many_groups(rng):
    law, groups = stats.genpareto(0.5), np.arange(500) % 10
    model, upper = TailQuantileUCB(confidence_level=0.9), []
    for X in law.rvs((80, 500), random_state=rng):
        model.fit(X, groups=groups)
        upper += [model.predict_bounds(0.002, k).upper for k in range(4)]
    assert_each_covers(upper >= law.isf(0.002), 0.87)


def test_a_true_max_heaviness_keeps_the_level(rng):
    samples = rng.exponential(size=(250, 200))
    _, upper = bounds_of(samples, 0.0005, max_heaviness=0)
    assert_each_covers(upper >= -np.log(0.0005), 0.9)


def test_minima_with_their_own_reference(rng):
    law = stats.gumbel_l()
    samples = law.rvs((300, 50), random_state=rng)
    lower, _ = bounds_of(samples, 0.002, tail="lower", side="lower", reference=[law])
    assert_each_covers(lower <= law.ppf(0.002), 0.9)


@pytest.mark.parametrize("method", ["gpd", "et", "qt", "order"])
def test_coarse_rounding(method, rng):
    samples = np.round(2 * rng.exponential(size=(600, 200))) / 2
    p = np.array([0.28, 0.1, 0.0005])
    assert_each_covers(bounds_of(samples, p, method=method)[1] >= -np.log(p), 0.9)


def test_groups_of_unequal_size(rng):
    sizes, scales = [15, 40, 120], np.array([1, 50, 0.01])
    groups, law = np.repeat([0, 1, 2], sizes), stats.weibull_min(0.7)
    model, upper = TailQuantileUCB("qtp", confidence_level=0.9), []
    for X in scales[groups] * law.rvs((500, len(groups)), random_state=rng):
        model.fit(X, groups=groups)
        upper.append([model.predict_bounds(0.002, k).upper[0] for k in range(3)])
    hits = upper >= scales * law.isf(0.002)
    assert_each_covers(hits, 0.9)
    assert hits.mean(axis=0).max() < 0.94


@pytest.mark.parametrize("shape", [-0.2, 0, 0.5])
def test_heaviness_is_the_generalized_pareto_shape(shape, rng):
    samples = stats.genpareto(shape).rvs((200, 500), random_state=rng)
    fits = [TailQuantileUCB("order").fit(X) for X in samples]
    assert np.mean([fit.tail_heaviness_ for fit in fits]) == pytest.approx(
        shape, abs=0.04
    )
    low, high = np.transpose([fit.tail_heaviness_interval_ for fit in fits])
    assert_covers(np.sum((low <= shape) & (shape <= high)), 200, 0.95)
