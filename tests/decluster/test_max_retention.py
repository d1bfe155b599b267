import _thread
import functools
import itertools
import signal
import threading

import numpy as np
import pytest
from ortools.sat.python import cp_model
from scipy import stats
from sklearn.exceptions import ConvergenceWarning
from sklearn.pipeline import make_pipeline

from skconf.datasets import make_catalog
from skconf.decluster import MaxRetentionDeclusterer, _count_model
from skconf.decluster._corridor import choose_largest, corridor, most_within
from skconf.decluster._requirements import Requirements, with_margin
from skconf.exceptions import ApproximationWarning
from skconf.poisson import (
    BrownZhaoTest,
    ConditionalChiSquareTest,
    ExchangeabilityTest,
    KolmogorovSmirnovTest,
    MultinomialChiSquareTest,
    OmnibusPoissonTest,
)
from tests.decluster import naive
from tests.decluster.catalogs import START, clustered, events

MC, CC, BZ = MultinomialChiSquareTest, ConditionalChiSquareTest, BrownZhaoTest
KS = KolmogorovSmirnovTest
PERIOD = ("2000-01-01", "2000-10-27")  # 30 intervals


def unhurried(*, time_limit=np.inf, **params):
    """With no deadline, the machine's load cannot change the result."""
    return MaxRetentionDeclusterer(time_limit=time_limit, **params)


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


@functools.cache
def small_days(seed):
    return ((small_catalog(seed).time - START) / np.timedelta64(1, "D")).to_numpy()


@functools.cache
def rejects(kind, seed, rows):
    """The verdict on some rows of a small catalog. Days are quicker to read."""
    options = {} if kind is KS else {"interval": 10}
    test = kind(time_range=(0, 300), significance_level=0.3, **options)
    return test.fit(small_days(seed)[list(rows)]).reject_


@pytest.mark.filterwarnings("ignore::skconf.exceptions.VacuousBoundWarning")
@pytest.mark.parametrize("classes", [[MC], [CC], [BZ], [KS], [CC, BZ, MC, KS]])
def test_optimum_against_every_subset(classes):
    tests = [test(time_range=PERIOD, significance_level=0.3) for test in classes]
    sizes = []
    for seed in range(3):
        catalog = small_catalog(seed)

        def passes(rows, seed=seed):
            return not any(rejects(kind, seed, tuple(rows)) for kind in classes)

        fitted = unhurried(tests=tests, margin=False).fit(catalog)
        sizes.append(naive.most_that_pass(len(catalog), passes))
        assert fitted.keep_.sum() == fitted.upper_bound_ == sizes[-1]
        assert fitted.is_optimal_
        assert not any(test.fit(catalog[fitted.keep_]).reject_ for test in tests)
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
    declusterer = unhurried(interval="100D")
    expected = declusterer.fit(catalog).upper_bound_
    build = _count_model.Histogram
    monkeypatch.setattr(
        _count_model, "Histogram", lambda *fields: build(*fields[:3], [1])
    )
    assert declusterer.fit(catalog).keep_.sum() == expected


def test_a_catalog_that_passes_stays_whole():
    catalog = make_catalog(200, productivity=0).X
    assert min(OmnibusPoissonTest().fit(catalog).pvalues_.values()) > 0.05
    assert unhurried().fit(catalog).keep_.all()


def test_an_omnibus_is_passed_at_its_divided_level():
    catalog = make_catalog(20, productivity=0.1).X
    each = unhurried(interval="100D", significance_level=0.0125)
    omnibus = OmnibusPoissonTest(interval="100D")
    kept = unhurried(tests=omnibus).fit_transform(catalog)
    assert not hasattr(omnibus, "pvalue_")
    assert not omnibus.fit(kept).reject_
    assert len(kept) == each.fit(catalog).upper_bound_


@pytest.mark.parametrize("time_range", [None, ("2000", "2020")])
def test_each_test_passes_after_it_in_a_pipeline(time_range):
    catalog = make_catalog(15, productivity=0.1).X
    options = {"interval": "100D", "time_range": time_range}
    pipeline = make_pipeline(unhurried(**options), OmnibusPoissonTest(**options))
    declusterer, omnibus = pipeline.fit(catalog)
    assert declusterer.is_optimal_ and not declusterer.keep_.all()
    assert omnibus.pvalues_ == declusterer.pvalues_
    assert min(omnibus.pvalues_.values()) > 0.05


def test_another_seed_passes_with_the_default_seed_too():
    catalog = make_catalog(15, productivity=0.1).X
    options = {"interval": "100D", "n_simulations": 39}
    for seed in range(1, 7):
        declusterer = unhurried(tests=[CC(**options)], random_state=seed, margin=False)
        kept = declusterer.fit_transform(catalog)
        assert not CC(**options).fit(kept).reject_
        assert not CC(**options, random_state=seed).fit(kept).reject_


@pytest.mark.parametrize(("n", "level"), [(9999, 0.05), (999, 0.0125), (199, 0.3)])
def test_the_margin_is_the_least_that_keeps_the_risk_of_another_seed(n, level):
    raised = with_margin(CC(n_simulations=n, significance_level=level))
    k, needed = round(raised.significance_level * (n + 1)), int(level * (n + 1))
    risks = [stats.betabinom.cdf(needed - 1, n, j, n + 1 - j) for j in (k, k - 1)]
    assert risks[0] <= 0.001 < risks[1]


def test_the_margin_is_the_optimum_at_the_raised_levels():
    catalog = make_catalog(20, productivity=0.1).X
    tests = [CC(n_simulations=99), KS()]
    fitted = unhurried(interval="100D", tests=tests).fit(catalog)
    raised, exact = fitted.significance_levels_.values()
    assert raised > 0.1 and exact == 0.05
    bare = unhurried(interval="100D", tests=tests, margin=False)
    assert bare.fit(catalog).upper_bound_ > fitted.upper_bound_
    tests[0].set_params(significance_level=raised)
    assert list(bare.fit(catalog).keep_) == list(fitted.keep_)


def test_progress_is_shown_on_request(capsys):
    catalog = make_catalog(15, productivity=0.1).X
    quiet = unhurried(interval="100D").fit(catalog)
    assert not capsys.readouterr().err
    shown = unhurried(interval="100D", verbose=True).fit(catalog)
    assert "100%" in capsys.readouterr().err
    assert list(shown.keep_) == list(quiet.keep_)


def test_an_interrupt_stops_the_solver(request):
    # A shell's background jobs start with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    # A market split, which no solver finishes.
    model, rng = cp_model.CpModel(), np.random.default_rng(0)
    flags = [model.new_bool_var("") for _ in range(70)]
    for weights in rng.integers(100, size=(8, 70)).tolist():
        model.add(cp_model.LinearExpr.weighted_sum(flags, weights) == sum(weights) // 2)
    threading.Timer(0.3, _thread.interrupt_main).start()
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, 20
    solver.parameters.catch_sigint_signal = False
    with pytest.raises(KeyboardInterrupt):
        _count_model._solve_interruptibly(solver, model)
    assert solver.response_proto.deterministic_time < 15


def test_no_false_proof_where_the_tests_allow_for_rounding():
    test = KS(time_range=("2000-01-01", "2000-01-21"))
    even = events(np.repeat(np.arange(20), 50))
    assert not test.fit(even).reject_ and test.nominal_pvalue_ < 0.05
    fitted = unhurried(tests=[test]).fit(even)
    assert fitted.keep_.all() and fitted.is_optimal_ and fitted.upper_bound_ == 1000

    uneven = events(np.r_[np.repeat(np.arange(20), 3), np.full(30, 2)])
    with pytest.warns(ApproximationWarning, match="more events might pass"):
        fitted = unhurried(tests=[test]).fit(uneven)
    assert not fitted.is_optimal_ and not test.fit(uneven[fitted.keep_]).reject_
    one_more = fitted.keep_.copy()
    one_more[np.argmin(one_more)] = True
    assert not test.fit(uneven[one_more]).reject_
    assert one_more.sum() <= fitted.upper_bound_


def test_a_solve_that_the_clock_stops_ends_the_search(monkeypatch):
    # Going on by another route could prove other events best than a fast machine does.
    solve, calls = _count_model._solve, itertools.count()

    def late_once(model, wanted, budget):
        return solve(
            model, wanted, budget if next(calls) else budget._replace(deadline=0)
        )

    monkeypatch.setattr(_count_model, "_solve", late_once)
    with pytest.warns(ConvergenceWarning, match="time_limit"):
        fitted = unhurried(interval="100D").fit(make_catalog(15, productivity=0.1).X)
    assert not fitted.is_optimal_ and next(calls) == 1


def test_out_of_time_it_still_passes_and_says_so():
    catalog = clustered()
    with pytest.warns(ConvergenceWarning, match="time_limit"):
        fitted = unhurried(time_limit=1e-9).fit(catalog)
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
        unhurried(tests=tests).fit(small_catalog(0))


def test_nothing_passes():
    with pytest.raises(ValueError, match="No events that pass"):
        unhurried(time_range=("2000", "2010")).fit(events([1, 2, 3]))


def test_size_limit():
    with pytest.raises(ValueError, match="past the limit of 20,000"):
        unhurried().fit(events(np.arange(20_001)))
