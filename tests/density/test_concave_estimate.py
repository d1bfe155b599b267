import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from skconf.density import _concave_estimate
from skconf.density._concave_estimate import concave_estimate, evaluate_estimate
from skconf.density._concave_lower import Peak
from tests.density import naive_concave as naive

ANYWHERE = Peak(-np.inf, np.inf)


def estimate(sample, shape, peak=ANYWHERE):
    return concave_estimate(*np.unique(sample, return_counts=True), peak, shape)


def test_maximum_likelihood_against_logcondens():
    # logcondens 2.1.7, which stops at about three digits, on x and on round(x):
    # x <- qgamma(((1:200) * 0.6180339887) %% 1, 3)^1.1
    # evaluateLogConDens(c(1, 2, 3.5, 5, 8, 11), logConDens(x, smoothed = FALSE))
    exact = [0.1644080, 0.2293042, 0.1830971, 0.09596702, 0.02302736, 0.005517858]
    tied = [0.2281256, 0.2289928, 0.1760310, 0.09443630, 0.02359047, 0.005892970]
    x = stats.gamma(3).ppf(np.arange(1, 201) * 0.6180339887 % 1) ** 1.1
    queries = np.array([1, 2, 3.5, 5, 8, 11])
    for sample, values in [(x, exact), (x.round(), tied)]:
        fitted = estimate(sample, "log-concave")
        assert_allclose(evaluate_estimate(fitted, queries), values, rtol=1e-3)


@pytest.mark.parametrize("shape", ["log-concave", "s-concave"])
@pytest.mark.parametrize(
    "peak", [ANYWHERE, (0.7, 0.7), (-9, -0.6), (-0.9, 0.8), (0.6, -0.4), (3, 3)]
)
def test_estimate_against_a_general_optimiser(shape, peak):
    rng = np.random.default_rng(0)
    for _ in range(3):
        values = np.sort(rng.choice(np.arange(-2, 2, 0.25) + 0.01, 8, replace=False))
        counts = 1 + rng.poisson(30 * stats.norm.pdf(values))
        # The mode may bend the estimate, or stretch it past the data.
        x = np.union1d(values, [end for end in peak if abs(end) < 5])
        shares = np.bincount(np.searchsorted(x, values), counts, len(x)) / counts.sum()
        level = naive.best_level(x, shares, shape, *peak)
        fitted = concave_estimate(values, counts, Peak(*peak), shape)
        inner = slice(1, -1)
        assert_allclose(
            evaluate_estimate(fitted, x)[inner],
            naive.to_density(level, shape)[inner],
            rtol=2e-3,
        )


def test_thinning_a_large_sample_hardly_moves_the_estimate(monkeypatch):
    sample, x = np.random.default_rng(0).gamma(3, size=5000), np.linspace(0.5, 9, 50)
    whole = evaluate_estimate(estimate(sample, "log-concave"), x)
    monkeypatch.setattr(_concave_estimate, "MAX_BENDS", 1000)
    thinned = evaluate_estimate(estimate(sample, "log-concave"), x)
    assert 0 < np.abs(thinned / whole - 1).max() < 3e-3


@pytest.mark.parametrize("law", [stats.cauchy(), stats.pareto(1)])
def test_far_values_leave_an_s_concave_density_close_to_the_truth(law):
    sample = np.r_[law.rvs(2000, random_state=0), 1e12]
    fitted = estimate(sample, "s-concave")
    x, level = fitted["corners"]
    assert np.all(np.diff(np.diff(level) / np.diff(x)) < 1e-9)
    assert_allclose(np.sum(np.diff(x) / (level[1:] * level[:-1])), 1)
    assert np.all(evaluate_estimate(fitted, sample) > 0)
    quantiles = law.ppf(np.linspace(0.1, 0.9, 9))
    assert_allclose(evaluate_estimate(fitted, quantiles), law.pdf(quantiles), rtol=0.25)
