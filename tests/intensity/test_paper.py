"""The sets of Futschik and Huang, against their formulas and their Table 1."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skconf.intensity import ArgmaxIntensitySet
from tests.intensity import naive
from tests.intensity.support import centres, poisson_events
from tests.support import assert_covers

POINTS = centres(216)


def estimator(*args, **options):
    defaults = {"period": 1, "time_range": (0, 1), "confidence_level": 0.9}
    return ArgmaxIntensitySet(*args, **defaults | options)


@pytest.fixture(params=range(3))
def events(request):
    return poisson_events(np.random.default_rng(request.param), 400, 0.9)


@pytest.mark.parametrize("bias", [None, 6.0, "lipschitz"])
def test_asymptotic_partition_equals_the_formula(events, bias):
    counts = naive.counts(events, 12)
    if bias == "lipschitz":
        pilot = naive.density(centres(12), events, 1 / 12)
        slope = 12 * np.abs(pilot - np.roll(pilot, 1)).max()
    else:
        slope = bias or 0
    fitted = estimator(n_bins=12, calibration="asymptotic", bias=bias).fit(events)
    assert fitted.lipschitz_ == pytest.approx(slope, rel=0.01)
    assert fitted.guarantee_ == "asymptotic"
    expected = naive.asymptotic_partition(counts, 0.9, fitted.lipschitz_)
    assert_array_equal(fitted.contains(centres(12)), expected)


def test_simulated_partition_equals_the_algorithm(events):
    counts = naive.counts(events, 12)
    q = naive.simulated_partition_quantiles(counts, 0.9, np.random.default_rng(0))
    expected = np.minimum((counts + q * np.sqrt(counts.max())) / counts.max(), 1)
    fitted = estimator(n_bins=12, calibration="simulated", n_simulations=20_000)
    upper = fitted.fit(events).predict_bounds(centres(12)).upper
    assert_allclose(upper, expected, atol=0.01)


@pytest.mark.parametrize("h", [0.02, 0.15, 0.8])
def test_kernel_estimate_equals_the_direct_sum(events, h):
    fitted = estimator("kernel", bandwidth=h, calibration="asymptotic").fit(events)
    points = centres(8640)[::8]
    density = naive.density(points, events, h)
    assert_allclose(fitted.predict(points), density / density.max(), atol=3e-3)


def test_asymptotic_kernel_set_equals_the_formula(events):
    h, model = 0.1, estimator("kernel", calibration="asymptotic", bias="lipschitz")
    fitted = model.set_params(bandwidth=h).fit(events)
    fine = naive.density(centres(2000), events, h)
    slope = 2000 * np.abs(np.diff(fine)).max()
    assert fitted.lipschitz_ == pytest.approx(slope, rel=0.05)
    q = np.sqrt(2 * np.log(1 / h)) + stats.norm.ppf(0.9)
    margin = q * np.sqrt(0.6 * fine.max() / (len(events) * h)) + slope * h * 3 / 8
    expected = np.minimum((naive.density(POINTS, events, h) + margin) / fine.max(), 1)
    assert_allclose(fitted.predict_bounds(POINTS).upper, expected, atol=0.01)


def test_simulated_kernel_set_equals_the_direct_simulation(events):
    rng, density = np.random.default_rng(0), naive.density(POINTS, events, 0.08)
    margins = naive.simulated_kernel_margins(POINTS, events, 0.08, 0.9, rng)
    fitted = estimator("kernel", bandwidth=0.08, calibration="simulated")
    fitted.set_params(n_simulations=10_000).fit(events)
    expected = np.minimum((density + margins) / density.max(), 1)
    assert_allclose(fitted.predict_bounds(POINTS).upper, expected, atol=0.012)


def test_bandwidth_is_the_best_by_direct_cross_validation(events):
    chosen = estimator("kernel", calibration="asymptotic").fit(events).bandwidth_
    best = max(naive.leave_one_out(events, h) for h in np.geomspace(0.01, 0.5, 12))
    assert naive.leave_one_out(events, chosen) > best - 1e-3


def test_undersmoothing_halves_the_width(events):
    fitted = estimator(n_bins=10, bias="undersmooth").fit(events)
    assert (fitted.n_bins_, fitted.guarantee_) == (20, "asymptotic")
    halved = estimator("kernel", bandwidth=0.2, bias="undersmooth").fit(events)
    plain = estimator("kernel", bandwidth=0.1).fit(events)
    assert halved.bandwidth_ == 0.1
    assert halved.intervals_.equals(plain.intervals_)


@pytest.mark.parametrize(
    ("method", "calibration", "bias", "share"),
    [
        ("kernel", "asymptotic", "lipschitz", 1.00),
        ("kernel", "simulated", "lipschitz", 0.99),
        ("kernel", "simulated", "undersmooth", 0.88),
        ("partition", "asymptotic", "lipschitz", 1.00),
        ("partition", "simulated", "lipschitz", 0.98),
        ("partition", "asymptotic", None, 0.99),
        ("partition", "simulated", None, 0.86),
    ],
)
def test_flat_row_of_table_1(method, calibration, bias, share):
    rng = np.random.default_rng(0)
    model = estimator(
        method, n_bins=10, calibration=calibration, bias=bias, n_simulations=300
    )
    shares = [model.fit(poisson_events(rng, 200)).fraction_ for _ in range(60)]
    assert abs(np.mean(shares) - share) < 0.01 + 3 * stats.sem(shares)


@pytest.mark.parametrize("period", [None, 1])
def test_kernel_corrects_for_edges_and_exposure(period):
    rng = np.random.default_rng(0)
    model = estimator(
        "kernel",
        period=period,
        time_range=(0, 1.4),
        bandwidth=0.1,
        simultaneous=True,
        n_simulations=300,
    )
    shares = [
        model.fit(poisson_events(rng, 9000, end=1.4)).fraction_ for _ in range(80)
    ]
    assert_covers(np.sum(np.array(shares) == 1), 80, 0.9)


@pytest.mark.parametrize("calibration", ["simulated", "asymptotic"])
def test_simultaneous_kernel_set_survives_cross_validation(calibration):
    rng = np.random.default_rng(0)
    model = estimator(
        "kernel", calibration=calibration, simultaneous=True, n_simulations=200
    )
    shares = [model.fit(poisson_events(rng, 500)).fraction_ for _ in range(120)]
    assert_covers(np.sum(np.array(shares) == 1), 120, 0.9)
