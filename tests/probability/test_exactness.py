import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.isotonic import IsotonicRegression
from sklearn.metrics import brier_score_loss

from skconf import CalibrationBand, MonotoneProbabilityBand, make_risk_scores
from skconf._intervals import sparse_intervals
from skconf.regression._shares import count_intervals
from tests.probability import naive

GRID = np.linspace(0, 1, 401)


def sample(seed):
    rng = np.random.default_rng(seed)
    x = rng.beta(0.7, 0.7, rng.integers(100, 400)).round([2, 3, 9][seed % 3])
    curve = [x, x**3, 0.3 + 0.4 * x, 0.03 * x, x > 0.4][seed % 5]
    return x, (rng.random(len(x)) < curve).astype(int)


def sparse_family(x):
    values, counts = np.unique(x, return_counts=True)
    family = sparse_intervals(counts, smallest=len(values) ** (1 / 3), spacing=1 / 8)
    members = np.bincount(family.scale)
    shares = 1 / (2 * len(members) * members[family.scale])
    return np.c_[values[family.start], values[family.stop - 1], shares]


@pytest.mark.parametrize("seed", range(15))
def test_band_and_pvalue_equal_the_literal_ones(seed):
    x, y = sample(seed)
    band, family, queries = (
        CalibrationBand().fit(x, y),
        sparse_family(x),
        np.r_[x, GRID],
    )
    expected = naive.band(x, y, family, 0.95, queries)
    assert_allclose(band.predict_bounds(queries), expected, atol=1e-10)
    assert band.pvalue_ == pytest.approx(
        naive.pvalue(x, y, family), rel=1e-8, abs=1e-300
    )
    assert band.reject_ is (band.pvalue_ < 0.05)
    assert band.reject_ is not band.contains(lambda p: p)


@pytest.mark.parametrize("groups", [1, 2, 5, 16])
def test_few_groups_give_the_all_pairs_band(groups):
    rng = np.random.default_rng(groups)
    x = (rng.integers(groups, size=300) + 0.5) / groups
    y = rng.random(300) < x
    expected = naive.band(x, y, naive.all_pairs(x), 0.9, np.r_[x, GRID])
    band = MonotoneProbabilityBand(confidence_level=0.9).fit(x, y)
    assert_allclose(band.predict_bounds(np.r_[x, GRID]), expected, atol=1e-10)


@pytest.mark.parametrize("groups", [1, 16, 17, 5000])
def test_the_shares_of_error_add_up_to_one(groups):
    counts = np.random.default_rng(0).geometric(0.2, groups)
    rising, falling = count_intervals(counts // 2, counts)
    assert sum(s.weight * len(s.end) for s in rising + falling) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(15))
def test_miscalibrated_ranges_are_where_the_diagonal_leaves_the_band(seed):
    x, y = sample(seed)
    band, points = CalibrationBand().fit(x, y), np.r_[x, GRID]
    lower, upper = band.predict_bounds(points)
    found = {
        "too low": np.zeros(len(points), bool),
        "too high": np.zeros(len(points), bool),
    }
    for start, end, direction, count in band.miscalibrated_.to_numpy():
        closed = start if direction == "too low" else end
        inside = ((start < points) & (points < end)) | (points == closed)
        assert count == inside[: len(x)].sum() and not found[direction][inside].any()
        found[direction] |= inside
    assert_array_equal(found["too low"], points < lower)
    assert_array_equal(found["too high"], points > upper)


def test_pvalue_is_the_level_at_which_the_diagonal_leaves():
    data = make_risk_scores(150)
    pvalue = CalibrationBand().fit(data.X, data.y).pvalue_
    assert 1e-9 < pvalue < 0.5
    for factor, rejects in ((0.999, False), (1.001, True)):
        band = CalibrationBand(confidence_level=1 - factor * pvalue).fit(data.X, data.y)
        assert band.reject_ is rejects


def test_one_miss_at_certainty_refutes_calibration():
    band = CalibrationBand().fit([0, 0, 0.5, 0.5], [0, 1, 0, 1], [999, 1, 50, 50])
    assert band.reject_ and 0 < band.pvalue_ < 1e-300
    assert list(band.miscalibrated_["count"]) == [1000]


@pytest.mark.parametrize("shape", ["increasing", "decreasing"])
def test_estimate_and_score_equal_scikit_learns(shape):
    x, y = sample(0)
    y = y if shape == "increasing" else 1 - y
    band = MonotoneProbabilityBand(shape).fit(x, y)
    peer = IsotonicRegression(increasing=shape == "increasing", out_of_bounds="clip")
    assert_allclose(band.predict(GRID), peer.fit(x, y).predict(GRID), atol=1e-12)
    assert -band.score(x, y) == pytest.approx(brier_score_loss(y, band.predict(x)))


def test_decreasing_is_the_mirror_image():
    x, y = sample(1)
    lower, upper = MonotoneProbabilityBand().fit(x, y).predict_bounds(x)
    band = MonotoneProbabilityBand("decreasing")
    assert_array_equal(band.fit(-x, y).predict_bounds(-x), [lower, upper])
    assert_allclose(
        band.fit(x, 1 - y).predict_bounds(x), [1 - upper, 1 - lower], atol=1e-12
    )


def test_width_at_2048_is_a_tenth_under_the_all_pairs_band():
    # The all-pairs widths are those of benchmarks/probability_coverage.py.
    rng, x = np.random.default_rng(0), (np.arange(2048) + 0.5) / 2048
    for curve, rival in ((x, 0.343), (0.3 * x**3, 0.182)):
        bands = [CalibrationBand().fit(x, rng.random(2048) < curve) for _ in range(10)]
        assert (
            np.mean([np.diff(b.predict_bounds(x), axis=0) for b in bands]) < 0.9 * rival
        )
