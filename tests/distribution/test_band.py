import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.preprocessing import FunctionTransformer

from skconf import (
    DistributionBand,
    RecordingWarning,
    SkconfWarning,
    VacuousBoundWarning,
    make_latencies,
    make_pipeline,
)
from tests.distribution import naive

Q = [0, 0.001, 0.1, 0.25, 0.5, 0.77, 0.9, 0.999, 1]


@pytest.mark.parametrize("seed", range(6))
def test_bounds_equal_the_literal_ones(seed):
    rng = np.random.default_rng(seed)
    sample = rng.normal(size=rng.integers(10, 90)).round(seed)
    band, x = DistributionBand().fit(sample), np.r_[sample, rng.normal(0, 2, 30)]
    critical = band.critical_value_
    expected = naive.cdf_bounds(sample, critical, x)
    assert_allclose(band.predict_bounds(x), expected, rtol=1e-9)
    expected = naive.quantile_bounds(sample, critical, Q)
    assert_array_equal(band.quantile_bounds(Q), expected)
    assert_allclose(band.predict(x), stats.ecdf(sample).cdf.evaluate(x))
    assert -band.score(x) == pytest.approx(stats.ks_2samp(sample, x).statistic)


def test_counts_are_repeated_rows():
    values, counts = [3.0, -9, 1, 7, 3, 99], [20, 0, 5, 11, 4, 0]
    bands = [
        DistributionBand().fit(values, sample_weight=counts),
        DistributionBand().fit(np.repeat(values, counts)),
    ]
    assert_array_equal(*(band.predict_bounds(values) for band in bands))
    assert_array_equal(*(band.quantile_bounds(Q) for band in bands))
    assert bands[0].n_samples_ == 40


def test_counts_cost_no_memory_and_have_a_limit():
    band = DistributionBand(n_simulations=100)
    band.fit([1, 2], sample_weight=[9 * 10**11, 10**11])
    assert_allclose(band.predict_bounds([1]), 0.9, atol=2e-6)
    assert_array_equal(band.quantile_bounds([0.5, 0.9]), [[1, 1], [1, 2]])
    with pytest.raises(ValueError, match="past the limit"):
        band.fit([1, 2], sample_weight=[10**12, 1])
    with pytest.raises(ValueError, match="whole numbers"):
        band.fit([1, 2], sample_weight=[0.5, 20])
    with pytest.warns(SkconfWarning, match="sample_weight"):
        band.fit(np.arange(20), np.ones(20))


def test_pipeline_routes_counts_and_transforms_queries():
    X, counts = np.arange(1.0, 31)[:, None], np.arange(30)
    with sklearn.config_context(enable_metadata_routing=True):
        band = DistributionBand().set_fit_request(sample_weight=True)
        pipe = make_pipeline(FunctionTransformer(np.log), band)
        pipe.fit(X, sample_weight=counts)
    direct = DistributionBand().fit(X, sample_weight=counts)
    assert_array_equal(pipe.predict_bounds([4.5, 20]), direct.predict_bounds([4.5, 20]))


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e12, 0), (1, 1.7e9)])
def test_results_follow_the_units(scale, shift):
    x = np.random.default_rng(0).normal(size=200)
    band, moved = (DistributionBand().fit(v) for v in (x, scale * x + shift))
    expected = scale * np.array(band.quantile_bounds(Q)) + shift
    assert_array_equal(moved.quantile_bounds(Q), expected)
    assert moved.contains(stats.norm(shift, scale))
    assert not moved.contains(stats.norm(shift + scale / 2, scale))


def test_durations_get_durations_back_to_the_nanosecond():
    ticks = np.random.default_rng(0).normal(1400, 50, 300).round()
    band = DistributionBand().fit(pd.to_timedelta(ticks, unit="ns"))
    expected = DistributionBand().fit(ticks).quantile_bounds([0.5, 0.9999])
    lower, upper = band.quantile_bounds([0.5, 0.9999])
    assert list(lower.asi8) == list(expected.lower)
    assert upper[0].value == expected.upper[0] and upper[1] is pd.NaT
    assert band.contains(lambda t: stats.norm(1400, 50).cdf(t.asi8 + 0.5))
    with pytest.raises(ValueError, match="total_seconds"):
        band.contains(stats.norm())


def test_discrete_laws_are_checked_on_both_sides_of_their_atoms():
    law = stats.binom(6, 0.5, loc=-3)
    band = DistributionBand().fit(
        np.arange(-3, 4), sample_weight=[100, 600, 1500, 2000, 1500, 600, 100]
    )
    assert band.contains(law) and not band.contains(stats.binom(6, 0.55, loc=-3))
    # Each agrees with the sample at the whole numbers, or just before them.
    for shift in (0.5, -0.5):
        with pytest.warns(RecordingWarning):
            assert not band.contains(stats.binom(6, 0.5, loc=shift - 3))


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs scipy 1.16")
def test_scipys_newer_laws():
    rng = np.random.default_rng(0)
    band = DistributionBand().fit(rng.binomial(5, 0.5, 3000))
    assert band.contains(stats.Binomial(n=5, p=0.5))
    assert not band.contains(stats.Binomial(n=5, p=0.55))
    band.fit(rng.normal(size=300))
    assert band.contains(stats.Normal()) and not band.contains(stats.Normal(mu=1))
    assert band.plot(kind="qq", law=stats.Normal()).law_ is not None


def test_rejection_that_rounding_explains_is_flagged():
    x, law = np.random.default_rng(0).normal(170, 9, 20_000).round(), stats.norm(170, 9)
    band = DistributionBand().fit(x)
    with pytest.warns(RecordingWarning, match="resolution"):
        assert not band.contains(law)
    assert not band.contains(stats.norm(175, 9))
    assert band.contains(lambda v: law.cdf(np.floor(v) + 0.5))
    assert DistributionBand(resolution=1).fit(x).contains(law)


def test_rounding_moves_the_quantile_bounds_outwards():
    x = np.random.default_rng(0).normal(170, 9, 500).round()
    recorded = np.array(DistributionBand().fit(x).quantile_bounds(Q))
    errors = {"any": (-1, 1), "nearest": (-0.5, 0.5), "down": (0, 1), "up": (-1, 0)}
    for rounding, error in errors.items():
        band = DistributionBand(resolution="auto", rounding=rounding).fit(x)
        assert (band.resolution_, band.guarantee_) == (1, "finite-sample")
        assert_allclose(
            band.quantile_bounds(Q), recorded + np.c_[list(error)], atol=1e-4
        )


def test_rounding_moves_the_band_outwards():
    x, at = np.random.default_rng(0).normal(170, 9, 500).round(), np.arange(150.3, 190)
    recorded, band = DistributionBand().fit(x), DistributionBand(resolution=1).fit(x)
    lower, upper = band.predict_bounds(at)
    assert_array_equal(lower, recorded.predict_bounds(at - 1).lower)
    assert_array_equal(upper, recorded.predict_bounds(at + 1).upper)


def test_quantiles_of_durations_round_outwards_to_whole_ticks():
    x = pd.to_timedelta([4] * 50, unit="us")
    band = DistributionBand(resolution="1400ns").fit(x)
    lower, upper = band.quantile_bounds([0.5])
    assert lower[0] <= pd.Timedelta(2600) and pd.Timedelta(5400) <= upper[0]


def test_guessed_heaps_are_named():
    x = np.random.default_rng(0).normal(75, 5, 1000)
    x = np.append(x[:300].round(-1), x[300:].round())
    with pytest.warns(RecordingWarning, match="70"):
        band = DistributionBand(resolution="auto").fit(x)
    assert band.guarantee_ == "approximate" and band.contains(stats.norm(75, 5))
    band.plot().figure_.canvas.draw()


def test_constant_and_tiny_samples():
    assert_array_equal(
        DistributionBand().fit([4] * 30).quantile_bounds(0.5), [[4], [4]]
    )
    with pytest.warns(VacuousBoundWarning, match="median"):
        band = DistributionBand().fit([1, 2, 3])
    assert_array_equal(band.quantile_bounds(0.5), [[-np.inf], [np.inf]])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (
            lambda band: band.quantile_bounds([0.5, 99]),
            ValueError,
            "99.0 at position 1",
        ),
        (lambda band: band.contains("norm"), TypeError, "scipy distribution"),
        (lambda band: band.contains(lambda x: x), ValueError, "not a density"),
        (lambda band: band.contains(lambda x: 0.5), ValueError, "one probability"),
        (lambda band: band.contains(stats.norm(0, -1)), ValueError, "missing"),
        (lambda band: band.plot(kind="pp"), ValueError, "'survival'"),
        (lambda band: band.plot(kind="qq"), ValueError, "law="),
    ],
)
def test_bad_arguments_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call(DistributionBand().fit(make_latencies(50).X))


def test_summary_says_what_is_bounded():
    x = np.arange(1, 101)
    summary = dict(DistributionBand().fit(x).summary().rows)
    assert "as recorded" in summary["Assumed"]
    lower, upper = DistributionBand().fit(x).quantile_bounds(0.5)
    assert f"median is from {lower[0]:g} to {upper[0]:g};" in summary["Finding"]
    assert "steps of 1" in DistributionBand(resolution=1).fit(x).summary()


@pytest.mark.parametrize("dtype", [np.float16, np.float32])
@pytest.mark.parametrize("atom", [0.1, 0.7, -0.1, -0.7])
def test_an_atom_in_short_floats_is_found_by_its_decimal(dtype, atom):
    x = np.r_[np.full(500, atom), np.linspace(-0.99, 0.99, 500)].astype(dtype)
    band, share = DistributionBand().fit(x), np.mean(x <= x[0])
    for query in ([atom], x[:1], x[:1].tolist(), x):
        lower, upper = band.predict_bounds(query)
        assert lower[0] < band.predict(query)[0] == share < upper[0]
    assert band.predict([np.nextafter(x[0], dtype(-1)).item()]) < share - 0.49
    assert band.contains(lambda v: (v >= atom) / 2 + stats.uniform(-1, 2).cdf(v) / 2)
