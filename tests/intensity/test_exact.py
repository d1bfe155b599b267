import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf.intensity import ArgmaxIntensitySet
from skconf.intensity._exact import critical_values, root_bound
from tests.intensity import naive
from tests.intensity.support import centres, poisson_events, sine
from tests.support import assert_covers


def estimator(**options):
    defaults = {"period": 1, "time_range": (0, 1), "confidence_level": 0.9}
    return ArgmaxIntensitySet(**defaults | {"calibration": "exact"} | options)


def equal_value(n_cells, alpha, simultaneous=False):
    return critical_values((1.0,), (n_cells,), alpha, simultaneous)[0]


def test_critical_values_match_guptas_normal_constants():
    # Gupta's subset-selection constants for P* = 0.90 are twice ours.
    values = [2 * equal_value(k, 0.1) for k in (10, 20)]
    assert_allclose(values, [2.98, 3.30], atol=0.01)


@pytest.mark.parametrize(
    ("levels", "sizes", "alpha"),
    [
        ((1.0,), (2,), 0.1),
        ((1.0,), (7,), 0.01),
        ((1.0,), (24,), 0.05),
        ((0.5, 0.8, 1.0), (3, 1, 3), 0.05),
        ((0.2, 1.0), (1, 1), 0.2),
    ],
)
def test_level_holds_at_every_mean_and_is_nearly_reached(levels, sizes, alpha):
    exposures = np.repeat(levels, sizes)
    values = critical_values(levels, sizes, alpha, False)
    means = [*np.geomspace(0.3, 60, 30), 317, 3001]
    for cell, c in zip(np.cumsum(sizes) - 1, values, strict=True):
        assert min(naive.coverage(m, exposures, cell, c) for m in means) >= 1 - alpha
        smaller = (naive.coverage(m, exposures, cell, c - 0.05) for m in means[::-1])
        assert any(coverage < 1 - alpha for coverage in smaller)


def test_level_holds_past_the_tabulated_means():
    levels, sizes = (52 / 53, 1.0), (6, 1)
    exposures = np.repeat(levels, sizes)
    for cell, c in zip((0, 6), critical_values(levels, sizes, 0.1, False), strict=True):
        assert naive.coverage(5005, exposures, cell, c) >= 0.9


@pytest.mark.parametrize("start", [0, 0.13, 0.97])
@pytest.mark.parametrize("end", [1.13, 1.18, 2.11, 2.5])
def test_only_whole_passes_are_compared(start, end):
    events = np.arange(start + 0.0005, end, 0.001)
    fitted = estimator(n_bins=10, time_range=(start, end)).fit(events)
    # The same events, but crowded into the last third of each cell.
    crowded = events[events % 0.1 > 0.07].repeat(20)
    uneven = estimator(n_bins=10, time_range=(start, end)).fit(crowded)
    for model in (fitted, uneven):
        assert model.fraction_ == 1
        if end - start >= 1.1:
            assert_allclose(model.predict(centres(10)), 1)


def test_a_cell_watched_in_part_stays_in_the_set():
    fitted = estimator(n_bins=4, time_range=(0, 0.6)).fit(np.linspace(0, 0.2, 500))
    assert list(fitted.contains(centres(4))) == [True, False, True, True]


@pytest.mark.parametrize("n_cells", [2, 3, 24])
@pytest.mark.parametrize("alpha", [0.05, 0.2])
def test_ratio_bound_holds_by_summation(n_cells, alpha):
    own, rival = np.ogrid[:160, :160]
    bounds = root_bound(own, rival.clip(1), 1, equal_value(n_cells, alpha))
    for ratio in (0.02, 0.05, 0.1, 0.3, 0.6, 0.9, 0.999):
        for mean in np.geomspace(0.5, 100, 15):
            assert naive.ratio_coverage(bounds, mean, ratio, n_cells) >= 1 - alpha


def test_ratio_bound_of_an_empty_cell_is_at_least_poissons():
    fitted = estimator(n_bins=2).fit(np.linspace(0, 0.4, 1000))
    assert fitted.predict_bounds(0.75).upper >= -np.log(0.1) / 1000


@pytest.mark.parametrize("mean", [1, 4, 9, 30, 5000])
def test_simultaneous_value_keeps_all_cells(mean):
    counts = np.random.default_rng(0).poisson(mean, (20_000, 12))
    stay = naive.keeps(counts.min(1), counts.max(1), 1, equal_value(12, 0.1, True))
    assert_covers(stay.sum(), len(stay), 0.9)
    assert mean < 30 or stay.mean() < 0.93


@pytest.mark.parametrize("seed", range(5))
def test_set_and_bound_equal_the_literal_rule(seed):
    events = poisson_events(np.random.default_rng(seed), 300, 0.7)
    counts, c = naive.counts(events, 10), equal_value(10, 0.1)
    fitted = estimator(n_bins=10).fit(events)
    assert_array_equal(
        fitted.contains(centres(10)), naive.keeps(counts, counts.max(), 1, c)
    )
    bound = naive.ratio_bound(counts, counts.max(), c)
    assert_allclose(fitted.predict_bounds(centres(10)).upper, bound)
    assert_allclose(fitted.predict(centres(10)), counts / counts.max())
    assert fitted.guarantee_ == "finite-sample"


@pytest.mark.parametrize("seed", range(5))
def test_unequal_exposure_equals_the_literal_rules(seed):
    events = poisson_events(np.random.default_rng(seed), 400, 0.6, end=1.45)
    # The half pass over the fifth cell does not count.
    counts = naive.counts(events[events < 1.4], 10)
    exposures = np.array([2] * 4 + [1] * 6)
    options = {"n_bins": 10, "time_range": (0, 1.45)}
    fitted = estimator(**options).fit(events)
    assert_allclose(fitted.exposure_, [2] * 4 + [1.5] + [1] * 5)
    c = np.repeat(critical_values((0.5, 1), (6, 4), 0.1, False), [6, 4])
    ratios = exposures[:, None] / exposures
    expected = naive.keeps(counts[:, None], counts, ratios, c[::-1, None]).all(axis=1)
    assert_array_equal(fitted.contains(centres(10)), expected)
    paired = estimator(fixed_size=True, **options).fit(events)
    assert_array_equal(
        paired.contains(centres(10)), naive.pairwise_set(counts, exposures, 0.1)
    )


@pytest.mark.parametrize(
    ("expected", "end", "options", "runs"),
    [
        (20, 1, {}, 300),
        (100_000, 1, {}, 60),
        (20, 1.45, {}, 300),
        (5000, 2.53, {}, 300),
        (300, 0.51, {}, 200),
        (2000, 1.5, {"time_range": None}, 60),
        (200, 1, {"time_range": None, "period": None}, 300),
    ],
)
def test_flat_rate_is_covered(expected, end, options, runs):
    rng = np.random.default_rng(expected)
    model = estimator(**{"time_range": (0, end)} | options)
    hits = sum(
        model.fit(poisson_events(rng, expected, end=end)).contains([0.505, 0.8])
        for _ in range(runs)
    )
    assert_covers(hits.min(), runs, 0.9)


def test_all_cells_are_covered_at_once_under_unequal_exposure():
    rng = np.random.default_rng(0)
    model = estimator(time_range=(0, 1.45), simultaneous=True, n_bins=10)
    shares = [
        model.fit(poisson_events(rng, 600, end=1.45)).fraction_ for _ in range(300)
    ]
    assert_covers(np.sum(np.array(shares) == 1), 300, 0.9)


def test_sine_keeps_little_and_its_ratio_is_bounded():
    rng, model = np.random.default_rng(0), estimator(n_bins=20)
    upper = np.array(
        [
            model.fit(poisson_events(rng, 500, 0.3)).predict_bounds(centres(20)).upper
            for _ in range(400)
        ]
    )
    assert np.mean(upper == 1) <= 0.69
    ratio = sine(centres(20)) / sine(centres(20)).max()
    assert_covers(np.sum(upper >= ratio - 1e-9, axis=0).min(), 400, 0.9)


def test_known_slope_finds_a_spike_outside_the_best_cell():
    # A tent of half-width 0.1 at 0.3 rises above a plateau that has the best cells.
    def density(t):
        return np.maximum(1.2 - 12 * np.abs(t - 0.3), np.clip(12 * (t - 0.5), 0, 1))

    rng = np.random.default_rng(0)
    times = rng.uniform(size=40_000)
    events = times[rng.uniform(0, 1.2, len(times)) < density(times)]
    slope = 12 / density(centres(1000)).mean()
    options = {"period": None, "n_bins": 20}
    assert not estimator(**options).fit(events).contains(0.3)
    fitted = estimator(bias=slope, **options).fit(events)
    assert list(fitted.contains([0.3, 0.05])) == [True, False]
    assert np.all(fitted.predict_bounds(times).upper >= density(times) / 1.2)
    assert fitted.guarantee_ == "finite-sample"


def test_simultaneous_pairs_share_the_error_among_all_cells():
    counts, exposures = np.arange(60, 160, 10), np.ones(10)
    fitted = estimator(n_bins=10, fixed_size=True, simultaneous=True, resolution=0.1)
    kept = fitted.fit(centres(10), sample_weight=counts).contains(centres(10))
    assert_array_equal(kept, naive.pairwise_set(counts, exposures, 0.1 / 10))
    assert kept.sum() > naive.pairwise_set(counts, exposures, 0.1).sum()


def test_known_slope_spends_a_twentieth_of_the_error_on_the_height_of_the_peak():
    counts, slope = np.array([5, 10, 20, 40, 90, 200, 90, 40, 20, 10]), 8.0
    fitted = estimator(n_bins=10, bias=slope, resolution=0.1)
    fitted.fit(centres(10), sample_weight=counts)
    bound = naive.ratio_bound(counts, counts.max(), equal_value(10, 0.095))
    allowance = slope / 10 / 2 / naive.least_peak_density(counts, 0.005)
    upper = fitted.predict_bounds(centres(10)).upper
    assert_allclose(upper, np.minimum(bound + allowance, 1), rtol=1e-5)


def test_events_that_mark_the_range_push_out_no_cell():
    events = [0, 0.01, 0.02, 0.03, 1]
    options = {"period": None, "n_bins": 3, "confidence_level": 0.95}
    assert not estimator(**options).fit(events).contains(0.5)
    assert estimator(time_range=None, **options).fit(events).contains(0.5)


@pytest.mark.parametrize("method", ["partition", "kernel"])
def test_unwatched_times_stay_in_the_set(method):
    events = poisson_events(np.random.default_rng(0), 2000, 0.9, end=0.5)
    fitted = estimator(method=method, calibration="auto", time_range=(0, 0.5))
    fitted.fit(events)
    assert list(fitted.contains([0.01, 0.25, 0.75])) == [False, True, True]
    assert np.isnan(fitted.predict(0.75))
