import itertools

import numpy as np
import pytest
from ortools.sat.python import cp_model
from sklearn.exceptions import ConvergenceWarning

from skconf.datasets import make_catalog
from skconf.decluster import MaxRetentionDeclusterer, _count_model
from skconf.decluster._corridor import choose_largest, corridor, most_within
from skconf.decluster._requirements import Requirements
from skconf.poisson import (
    BrownZhaoTest,
    ConditionalChiSquareTest,
    ExchangeabilityTest,
    KolmogorovSmirnovTest,
    MultinomialChiSquareTest,
    OmnibusPoissonTest,
)
from tests.decluster import naive
from tests.decluster.catalogs import clustered, events

MC, CC, BZ = MultinomialChiSquareTest, ConditionalChiSquareTest, BrownZhaoTest
KS = KolmogorovSmirnovTest
PERIOD = ("2000-01-01", "2000-10-27")  # 30 intervals


def small_catalog(seed):
    rng = np.random.default_rng(seed)
    days = 10 * rng.integers(22, size=4)[np.arange(9) % 4] + rng.uniform(0, 12, 9)
    return events(days, rng.uniform(3, 6, 9))


@pytest.mark.parametrize("seed", range(30))
def test_corridor_against_every_subset(seed):
    rng = np.random.default_rng(seed)
    fractions, magnitude = np.sort(rng.random(11)), rng.random(11)
    size, gap = int(rng.integers(3, 9)), rng.uniform(0.12, 0.35)
    subsets = naive.subsets_within(fractions, size, gap)
    bounds = corridor(fractions, size, gap)
    assert (bounds is not None) == bool(subsets)
    if bounds is None:
        return
    edges = np.array([0, 3, 4, 8, 11])
    counts = [np.histogram(subset, edges - 0.5)[0] for subset in subsets]
    for c in (1, 2, 3):
        most = max(np.minimum(each, c).sum() for each in counts)
        assert most_within(bounds.at(edges), np.minimum(np.diff(edges), c)) == most
    target = counts[len(counts) // 2]
    rivals = [s for s, c in zip(subsets, counts, strict=True) if all(c == target)]
    chosen = np.flatnonzero(choose_largest(bounds, edges, target, magnitude))
    assert list(chosen) == max(rivals, key=lambda subset: magnitude[subset].sum())


@pytest.mark.filterwarnings("ignore::skconf.exceptions.VacuousBoundWarning")
@pytest.mark.parametrize("classes", [[MC], [CC], [BZ], [KS], [CC, BZ, MC, KS]])
def test_optimum_against_every_subset(classes):
    tests = [test(time_range=PERIOD, significance_level=0.3) for test in classes]
    sizes = []
    for catalog in map(small_catalog, range(3)):

        def passes(rows, times=catalog.time.array):
            return not any(test.fit(times[rows]).reject_ for test in tests)

        fitted = MaxRetentionDeclusterer(tests=tests).fit(catalog)
        sizes.append(naive.most_that_pass(len(catalog), passes))
        assert fitted.keep_.sum() == fitted.upper_bound_ == sizes[-1]
        assert fitted.is_optimal_ and passes(fitted.keep_)
    assert min(sizes) < 9


@pytest.mark.parametrize("kind", [MC, CC, BZ])
def test_model_admits_exactly_the_histograms_that_the_test_passes(kind):
    n_kept, n_intervals = 40, 42
    test = kind(interval=1, time_range=(0, n_intervals), significance_level=0.3)
    passing, n_histograms = set(), 0
    for two, three in itertools.combinations_with_replacement(range(20, -1, -1), 2):
        if two <= (one := n_kept - two - three):
            times = np.r_[0:one, 0:two, 0:three] + np.linspace(0.1, 0.9, n_kept)
            n_histograms += 1
            if not test.fit(times).reject_:
                passing.add((one, two, three))

    model, admitted = cp_model.CpModel(), set()
    at_least = _count_model._add_histogram(model, np.full(n_intervals, 3), [n_kept])
    limits = Requirements(None, None, n_intervals, [test]).limits(n_kept)
    _count_model._add_tests(model, at_least, n_kept, n_intervals, limits)
    budget = _count_model.Budget(np.inf, np.inf)
    while histogram := _count_model._solve(model, at_least, budget):
        admitted.add(tuple(histogram))
        model.add_forbidden_assignments(at_least, [histogram])
    assert admitted == passing
    assert 0 < len(passing) < n_histograms


@pytest.mark.parametrize(("n_kept", "n_intervals"), [(2, 400), (30, 2), (300, 100)])
def test_generous_limits_are_no_stricter_than_the_tests(n_kept, n_intervals):
    goal = Requirements(None, None, n_intervals, [CC(), KS()])
    assert goal.gap(n_kept) <= goal.generous_gap(n_kept)
    assert goal.limits(n_kept).conditional <= goal.generous_conditional_limit() < np.inf


def test_histogram_is_chosen_afresh_if_the_first_cannot_be_placed(monkeypatch):
    catalog = make_catalog(20, productivity=0.1).X
    declusterer = MaxRetentionDeclusterer(interval="100D")
    expected = declusterer.fit(catalog).upper_bound_
    build = _count_model.Histogram
    monkeypatch.setattr(
        _count_model, "Histogram", lambda *fields: build(*fields[:3], [1])
    )
    assert declusterer.fit(catalog).keep_.sum() == expected


def test_a_catalog_that_passes_stays_whole():
    catalog = make_catalog(200, productivity=0).X
    assert min(OmnibusPoissonTest().fit(catalog).pvalues_.values()) > 0.05
    assert MaxRetentionDeclusterer().fit(catalog).keep_.all()


def test_an_omnibus_is_passed_at_its_divided_level():
    catalog = make_catalog(20, productivity=0.1).X
    each = MaxRetentionDeclusterer(interval="100D", significance_level=0.0125)
    omnibus = OmnibusPoissonTest(interval="100D")
    kept = MaxRetentionDeclusterer(tests=omnibus).fit_transform(catalog)
    assert not hasattr(omnibus, "pvalue_")
    assert not omnibus.fit(kept).reject_
    assert len(kept) == each.fit(catalog).upper_bound_


def test_out_of_time_it_still_passes_and_says_so():
    catalog = clustered()
    with pytest.warns(ConvergenceWarning, match="time_limit"):
        fitted = MaxRetentionDeclusterer(time_limit=1e-9).fit(catalog)
    assert not fitted.is_optimal_
    assert 100 < fitted.keep_.sum() < fitted.upper_bound_
    assert min(OmnibusPoissonTest().fit(catalog[fitted.keep_]).pvalues_.values()) > 0.05


@pytest.mark.parametrize(
    ("tests", "message"),
    [
        ([], "one or more"),
        ([ExchangeabilityTest()], "one or more objects of the classes"),
        ([CC(interval="30D"), BZ()], "differ in interval"),
        ([KS(time_range=PERIOD), BZ()], "differ in time_range"),
        ([CC(n_simulations=0)], "n_simulations"),
    ],
)
def test_bad_tests_are_named(tests, message):
    with pytest.raises(ValueError, match=message):
        MaxRetentionDeclusterer(tests=tests).fit(small_catalog(0))


def test_nothing_passes():
    with pytest.raises(ValueError, match="No events that pass"):
        MaxRetentionDeclusterer(time_range=("2000", "2010")).fit(events([1, 2, 3]))


def test_size_limit():
    with pytest.raises(ValueError, match="past the limit of 20,000"):
        MaxRetentionDeclusterer().fit(events(np.arange(20_001)))
