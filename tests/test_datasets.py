import numpy as np
import pytest
from scipy import integrate, stats

from skconf import datasets


@pytest.mark.parametrize("name", datasets.__all__)
def test_seed_decides_the_data(name):
    first, again, other = (getattr(datasets, name)(random_state=s).X for s in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    with pytest.raises(ValueError, match="must be >= 1"):
        getattr(datasets, name)(0)


def test_aftershock_times_follow_their_density():
    data = datasets.make_aftershock_times(5000)
    edges = [0, 0.1, 1, 10, 100, 250]
    masses = [
        integrate.quad(lambda t: data.truth(t)[0], *edges[i : i + 2])[0]
        for i in range(5)
    ]
    counts = np.histogram(data.X, edges)[0]
    assert stats.chisquare(counts, 5000 * np.array(masses)).pvalue > 0.01


def test_curve_is_the_median():
    data = datasets.make_convex_curve(5000)
    assert stats.binomtest(int(np.sum(data.y > data.truth(data.X))), 5000).pvalue > 0.01


def test_latencies_follow_their_distribution_function():
    data = datasets.make_latencies(20_000)
    edges = [0, 15, 25, 100, 500, 999.999, 1000]
    counts = np.histogram(data.X, edges)[0]
    assert stats.chisquare(counts, 20_000 * np.diff(data.truth(edges))).pvalue > 0.01


@pytest.mark.parametrize("overconfidence", [1, 3])
def test_risk_scores_have_their_calibration_curve(overconfidence):
    data = datasets.make_risk_scores(20_000, overconfidence=overconfidence)
    risk, low = data.truth(data.X), data.X[:, 0] < 0.2
    assert data.y[low].mean() == pytest.approx(risk[low].mean(), abs=0.02)
    assert np.allclose(risk, data.X[:, 0]) == (overconfidence == 1)


def test_floods_exceed_their_quantile():
    data = datasets.make_floods(5000)
    assert (
        stats.binomtest(int(np.sum(data.truth(0.1) < data.X)), 5000, 0.1).pvalue > 0.01
    )


def test_arrivals_peak_when_they_should():
    data = datasets.make_arrivals(200_000)
    assert len(data.X) == pytest.approx(200_000, rel=0.01)
    assert data.X.dt.hour.mode()[0] == 17


def test_catalog_has_one_largest_mainshock_in_each_cluster():
    data = datasets.make_catalog()
    largest = data.X.groupby(data.labels).magnitude.transform("max")
    assert np.array_equal(data.X.magnitude[data.truth], largest[data.truth])
    assert np.array_equal(np.sort(data.labels[data.truth]), np.arange(400))
    assert data.X.time.is_monotonic_increasing
