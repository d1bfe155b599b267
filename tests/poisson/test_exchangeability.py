import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from skconf.datasets import make_catalog
from skconf.exceptions import CatalogWarning
from skconf.poisson import ExchangeabilityTest, OmnibusPoissonTest
from skconf.poisson._discrepancy import (
    draw_discrepancies,
    observed_discrepancy,
    rank_events,
)
from tests.poisson import naive
from tests.support import shared_file


def catalog_of(x, y, t):
    times = pd.Timestamp("2000-01-01") + pd.to_timedelta(t, unit="D")
    return pd.DataFrame({"time": times, "latitude": y, "longitude": x})


def awkward_events(rng, n):
    """Coordinates that may be tied, mostly one value, or functions of one another."""
    values = rng.random((3, n))
    for axis in range(3):
        kind = rng.integers(6)
        if kind == 0:
            values[axis] = np.floor(values[axis] * rng.integers(1, 12)) / 12
        elif kind == 1:
            values[axis, rng.random(n) < rng.random()] = rng.random()
        elif kind == 2:
            values[axis] = np.abs(values[axis - 1] - rng.choice([0, 0.5, 1]))
    return values


def test_statistic_equals_the_cubic_definition():
    rng = np.random.default_rng(0)
    for n in [*range(1, 12), *rng.integers(12, 70, 400), 150, 300]:
        events = awkward_events(rng, n)
        fast = observed_discrepancy(rank_events(*events)) / n**2
        assert fast == naive.exchangeability(*events)


def test_statistic_equals_the_cubic_definition_on_real_events():
    catalog = pd.read_csv(shared_file("scec_1932_2010_m3.8.csv"), nrows=300)
    catalog["time"] = pd.to_datetime(catalog["time"], format="ISO8601").dt.tz_localize(
        None
    )
    columns = [catalog[name].to_numpy() for name in ("longitude", "latitude", "time")]
    fitted = ExchangeabilityTest(n_simulations=19).fit(catalog)
    assert fitted.statistic_ == naive.exchangeability(*columns)


@pytest.mark.parametrize("n", [5, 40, 400, 6000])
def test_the_short_search_agrees_with_the_full_one(n):
    rng = np.random.default_rng(n)
    for _ in range(30 if n < 1000 else 2):
        ranks = rank_events(*awkward_events(rng, n))
        exact = draw_discrepancies(np.random.default_rng(0), 3, ranks)
        for target in (*exact, *exact + 1):
            short = draw_discrepancies(np.random.default_rng(0), 3, ranks, int(target))
            assert_array_equal(short >= target, exact >= target)


def test_pvalue_matches_all_permutations():
    x, y, t = np.array([[1, 2, 2, 3, 5, 4], [1, 1, 3, 2, 4, 4], [2, 1, 2, 3, 9, 4]])
    observed = naive.exchangeability(x, y, t)
    every = [
        naive.exchangeability(x, y, np.array(p)) for p in itertools.permutations(t)
    ]
    exact = np.mean(np.array(every) >= observed)
    fitted = ExchangeabilityTest(n_simulations=3999).fit(catalog_of(x, y, t))
    assert fitted.statistic_ == observed
    assert abs(fitted.pvalue_ - exact) < 3.5 * np.sqrt(exact * (1 - exact) / 3999)


@pytest.fixture(scope="module")
def mainshocks():
    return make_catalog(80, productivity=0).X.round({"latitude": 0, "longitude": 1})


@pytest.mark.parametrize(
    "change",
    [
        lambda c: c.sample(frac=1, random_state=0),
        lambda c: c[::-1].drop(columns=["magnitude", "depth"]),
        lambda c: c.assign(magnitude=np.nan, latitude=c.latitude - 34),
        lambda c: c.assign(longitude=c.longitude + 298),
        lambda c: c.assign(longitude=(c.longitude + 118) % 360 - 180),
        lambda c: c.assign(longitude=(c.longitude + 118) % 360),
    ],
    ids=["shuffled", "bare", "equator", "past 180", "date line", "Greenwich"],
)
def test_order_and_position_on_the_globe_change_nothing(mainshocks, change):
    first, second = (
        ExchangeabilityTest(n_simulations=199).fit(catalog)
        for catalog in (mainshocks, change(mainshocks))
    )
    assert (first.statistic_, first.pvalue_) == (second.statistic_, second.pvalue_)


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_early_stop_is_at_the_last_hit_needed(mainshocks, n_jobs):
    full = ExchangeabilityTest().fit(mainshocks)
    hits = np.flatnonzero(full.plot().null_distribution >= full.statistic_)
    assert full.pvalue_ == (1 + len(hits)) / 1000
    early = ExchangeabilityTest(max_hits=30, n_jobs=n_jobs).fit(mainshocks)
    assert early.n_simulations_ == hits[29] + 1
    assert early.pvalue_ == 30 / early.n_simulations_
    assert early.pvalue_interval_[0] < early.pvalue_ < early.pvalue_interval_[1]
    never = ExchangeabilityTest(max_hits=len(hits) + 1).fit(mainshocks)
    assert (never.pvalue_, never.n_simulations_) == (full.pvalue_, 999)


def test_migration_is_seen_by_no_temporal_test():
    x, y, t = np.random.default_rng(0).random((3, 200))
    catalog = catalog_of(x + t, y, 1000 * t)
    assert not OmnibusPoissonTest().fit(catalog).reject_
    assert (
        OmnibusPoissonTest(tests=[ExchangeabilityTest()]).fit(catalog).pvalue_ == 1e-3
    )


@pytest.mark.parametrize("events", [[[1], [2], [3]], [[1, 1, 1], [2, 2, 2], [1, 2, 3]]])
def test_one_place_is_no_evidence(events):
    fitted = ExchangeabilityTest(n_simulations=19).fit(catalog_of(*events))
    assert (fitted.statistic_, fitted.pvalue_) == (0, 1)


def test_the_permutations_differ_between_catalogs_of_one_size(mainshocks):
    # Otherwise the luck of the default seed would bias the level at each size.
    catalogs = (mainshocks, mainshocks.assign(latitude=-mainshocks.latitude))
    seeds = {ExchangeabilityTest(n_simulations=19).fit(X)._seed_ for X in catalogs}
    assert len(seeds) == 2


def test_years_alone_draw_a_warning_and_dates_do_not(mainshocks):
    test = ExchangeabilityTest(n_simulations=19)
    test.fit(mainshocks.assign(time=mainshocks.time.dt.floor("D")))
    with pytest.warns(CatalogWarning, match="coarse as the year"):
        test.fit(mainshocks.assign(time=mainshocks.time.dt.strftime("%Y-01-01")))


def test_bad_catalogs_are_refused(mainshocks):
    test = ExchangeabilityTest()
    with pytest.raises(TypeError, match="DataFrame"):
        test.fit(mainshocks["time"])
    with pytest.raises(ValueError, match="no latitude column"):
        test.fit(mainshocks.drop(columns="latitude"))
    with pytest.raises(ValueError, match=r"longitude has \d+ values missing"):
        test.fit(mainshocks.assign(longitude=np.nan))
    with pytest.raises(ValueError, match="limit of 200,000"):
        test.fit(catalog_of(*np.zeros((3, 200_001))))
