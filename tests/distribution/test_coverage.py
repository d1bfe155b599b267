import numpy as np
import pytest
from scipy import stats

from skconf import DistributionBand
from tests.support import assert_covers, r_dataset

Q = np.linspace(0.001, 0.999, 200)
POISSON = stats.poisson(3)


def spiked_cdf(x):
    """Three in ten are 0, and the others exponential with a top code of 2."""
    return np.select([x < 0, x < 2], [0, 1 - 0.7 * np.exp(-x)], 1)


def spiked_ppf(q):
    return np.clip(-np.log((1 - q) / 0.7), 0, 2)


@pytest.mark.parametrize(
    ("cdf", "ppf", "trials"),
    [
        (lambda x: -np.expm1(-x.clip(0)), lambda q: -np.log1p(-q), 1000),
        (POISSON.cdf, POISSON.ppf, 150),
        (spiked_cdf, spiked_ppf, 300),
    ],
    ids=["continuous", "discrete", "mixed"],
)
def test_function_and_all_quantiles_at_once(cdf, ppf, trials):
    rng, hits, true = np.random.default_rng(0), 0, ppf(Q)
    for _ in range(trials):
        sample = ppf(rng.random(60))
        band = DistributionBand(confidence_level=0.8).fit(sample)
        x = np.append(sample, sample - 1e-9)
        lower, upper = band.predict_bounds(x)
        holds = np.all((lower <= cdf(x)) & (cdf(x) <= upper))
        assert band.contains(cdf) == holds
        if holds and hits < 100:
            lower, upper = band.quantile_bounds(Q)
            assert np.all((lower <= true) & (true <= upper))
        hits += holds
    assert_covers(hits, trials, 0.8)


@pytest.mark.parametrize(
    ("record", "options"),
    [
        (np.round, {"resolution": 1, "rounding": "nearest"}),
        (np.floor, {"resolution": 1, "rounding": "down"}),
        (np.ceil, {"resolution": 1, "rounding": "up"}),
        (np.floor, {"resolution": "auto"}),
    ],
)
@pytest.mark.filterwarnings("ignore::skconf.RecordingWarning")
def test_values_before_rounding(record, options):
    rng, law = np.random.default_rng(0), stats.norm(0, 2)
    band = DistributionBand(confidence_level=0.8, **options)
    samples = record(rng.normal(0, 2, (100, 2000)))
    assert_covers(sum(band.fit(x).contains(law) for x in samples), 100, 0.8)
    assert not DistributionBand().fit(samples[0]).contains(law)


def test_samples_of_heaped_and_top_coded_wages():
    wages = np.sort(r_dataset("AER", "CPS1988")["wage"])
    rng, band = np.random.default_rng(0), DistributionBand(confidence_level=0.8)

    def cdf(x):
        return np.searchsorted(wages, x, "right") / len(wages)

    hits = sum(band.fit(x).contains(cdf) for x in rng.choice(wages, (500, 300)))
    assert_covers(hits, 500, 0.8)
