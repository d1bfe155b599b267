"""Levels on a straight line, which lies on the edge of every shape."""

import itertools

import numpy as np
import pytest
from scipy import stats

from skconf.regression import ConvexityTest, ConvexMedianBand, MonotoneMedianBand
from skconf.regression._interval_test import lay_intervals
from skconf.regression._null import critical_value
from skconf.regression._sign_test import passes, sign_tests
from tests.support import assert_covers, assert_holds_level

pytestmark = pytest.mark.filterwarnings(
    "ignore::skconf.exceptions.ShapeRejectedWarning",
    "ignore::skconf.exceptions.VacuousBoundWarning",
)

EVEN, GROUPS = np.linspace(0, 1, 120), np.repeat(np.linspace(0, 1, 4), 30)

# The design, the quantile, and noise for which that quantile is 0.
CASES = {
    "Cauchy": (EVEN, 0.5, lambda rng: rng.standard_cauchy(120)),
    "heteroscedastic": (EVEN, 0.5, lambda rng: rng.normal(size=120) * 100**EVEN),
    "counts": (EVEN, 0.5, lambda rng: rng.poisson(3.66, 120) - 3),
    "sorted ties": (GROUPS, 0.5, lambda rng: np.sort(rng.normal(size=(4, 30))).ravel()),
    "quantile 0.1": (EVEN, 0.1, lambda rng: rng.normal(stats.norm.isf(0.1), size=120)),
    "quantile 0.9": (EVEN, 0.9, lambda rng: rng.normal(stats.norm.isf(0.9), size=120)),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("estimator", [ConvexMedianBand, MonotoneMedianBand])
def test_band_covers_a_level_line(estimator, case):
    x, quantile, noise = CASES[case]
    rng, queries = np.random.default_rng(0), np.append(x, [-1, 0.51, 2])
    band = estimator(quantile=quantile, confidence_level=0.8, n_simulations=4000)
    hits = 0
    for _ in range(60):
        lower, upper = band.fit(x, noise(rng)).predict_bounds(queries)
        hits += np.all((lower <= 0) & (upper >= 0))
    assert_covers(hits, 60, 0.8)


def every_outcome(counts, quantile):
    """x, y and the chance, for each number of points under 0 at each x.

    The points are all but on the line, the case in which a band has least to spare.
    """
    x = np.repeat(np.arange(len(counts)), counts)
    places = np.concatenate([np.arange(count) for count in counts])
    for under in itertools.product(*(range(count + 1) for count in counts)):
        y = np.where(places < np.repeat(under, counts), -1.0, 1.0)
        yield x, y, stats.binom.pmf(under, counts, quantile).prod()


@pytest.mark.parametrize(
    ("counts", "quantile"),
    [((6, 10), 0.5), ((8, 8), 0.5), ((5, 5, 5), 0.5), ((1, 9, 2), 0.5), ((12, 7), 0.2)],
)
@pytest.mark.parametrize(
    "band",
    [ConvexMedianBand(), MonotoneMedianBand(), MonotoneMedianBand(method="sign-test")],
)
def test_level_holds_over_every_outcome_of_a_tied_design(band, counts, quantile):
    covered = 0.0
    for x, y, chance in every_outcome(counts, quantile):
        lower, upper = band.set_params(quantile=quantile).fit(x, y).predict_bounds(x)
        covered += chance * np.all((lower <= 0) & (upper >= 0))
    assert 0.95 <= covered < 0.999


@pytest.mark.parametrize("counts", [(12, 10)])
def test_convexity_test_holds_its_level_over_every_outcome(counts):
    test = ConvexityTest(monotone="increasing", n_simulations=2000)
    outcomes = [(test.fit(x, y).pvalue_, p) for x, y, p in every_outcome(counts, 0.5)]
    pvalues, chances = np.array(outcomes).T
    assert pvalues.min() < 0.05
    for level in (0.01, 0.05, 0.2, 0.5):
        assert chances[pvalues <= level].sum() <= level


@pytest.mark.parametrize("quantile", [0.01, 0.05, 0.5, 0.8, 0.99])
@pytest.mark.parametrize("distinct", [600, 25])
def test_true_curve_passes_the_sign_test_at_its_level(quantile, distinct):
    x, rng = np.arange(600) ** 2 * distinct // 600**2, np.random.default_rng(0)
    band = ConvexMedianBand(quantile=quantile, confidence_level=0.9, n_simulations=4000)
    kappa = band.fit(x, x).critical_value_
    tests = sign_tests(np.unique(x, return_counts=True)[1], quantile)
    below, above = (test.at(kappa) for test in tests)
    samples = rng.random((2000, 600)) < quantile
    hits = sum(passes(marks, below) and passes(~marks, above) for marks in samples)
    assert_covers(hits, 2000, 0.9)
    assert hits < 0.94 * 2000


@pytest.mark.parametrize("quantile", [0.01, 0.5, 0.9])
@pytest.mark.parametrize("distinct", [300, 25])
def test_true_curve_passes_every_interval_at_its_level(quantile, distinct):
    x, rng = np.arange(300) ** 2 * distinct // 300**2, np.random.default_rng(0)
    band = MonotoneMedianBand(quantile=quantile, confidence_level=0.9).fit(x, x)
    counts = np.unique(x, return_counts=True)[1]
    start, stop, size, _ = lay_intervals(counts)
    tail = size / 300 * np.exp(-band.critical_value_ - 1e-9)
    most = stats.binom.isf(tail, size, quantile)
    fewest = size - stats.binom.isf(tail, size, 1 - quantile)
    hits = 0
    for under in rng.binomial(counts, quantile, (20, 1000, len(counts))):
        sums = np.pad(under.cumsum(axis=1), ((0, 0), (1, 0)))
        held = sums[:, stop] - sums[:, start]
        hits += np.all((fewest <= held) & (held <= most), axis=1).sum()
    assert_covers(hits, 20_000, 0.9)
    assert hits < 0.93 * 20_000


@pytest.mark.parametrize("method", ["intervals", "sign-test"])
def test_critical_value_absorbs_the_error_of_few_draws(method):
    def value(n_simulations, seed):
        counts = np.ones(100, int)
        return critical_value(method, counts, 0.5, 0.8, n_simulations, seed=seed)

    exact = value(20_000, 1000)
    assert_covers(sum(value(100, seed) >= exact for seed in range(40)), 40, 0.98)


@pytest.mark.parametrize("quantile", [0.01, 0.5])
def test_monotone_band_covers_a_table_of_a_billion_counts_at_its_level(quantile):
    rng = np.random.default_rng(0)
    counts = np.ceil(10 ** rng.uniform(0, 8.4, 30)).astype(int)
    x, y = np.tile(np.arange(30), 2), np.repeat([-1, 1], 30)
    band = MonotoneMedianBand(
        quantile=quantile, confidence_level=0.6, n_simulations=2000
    )
    hits = 0
    for under in rng.binomial(counts, quantile, (100, 30)):
        lower, upper = band.fit(x, y, np.append(under, counts - under)).predict_bounds(
            x
        )
        hits += np.all((lower <= 0) & (upper >= 0))
    assert_covers(hits, 100, 0.6)
    assert hits < 80


def test_convexity_test_holds_its_level():
    rng = np.random.default_rng(0)
    test = ConvexityTest(significance_level=0.3, n_simulations=1000)
    rejections = sum(
        test.fit(EVEN, rng.standard_cauchy(120)).reject_ for _ in range(20)
    )
    assert_holds_level(rejections, 20, 0.3)
