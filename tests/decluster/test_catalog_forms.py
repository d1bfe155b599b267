"""What must not depend on how a catalog is held, or on where it lies."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

from skconf.decluster import (
    DeTestDeclusterer,
    GardnerKnopoffDeclusterer,
    MaxRetentionDeclusterer,
    NearestNeighborDeclusterer,
    ReasenbergDeclusterer,
)
from skconf.exceptions import CatalogWarning
from skconf.poisson import KolmogorovSmirnovTest
from tests.decluster.catalogs import clustered, crowded, events

KEEP_THE_LARGEST = [
    GardnerKnopoffDeclusterer("mainshock"),
    GardnerKnopoffDeclusterer("mainshock", remove_foreshocks=False),
    GardnerKnopoffDeclusterer("linked-biggest"),
    GardnerKnopoffDeclusterer("largest-first"),
    ReasenbergDeclusterer(),
    NearestNeighborDeclusterer(1e-5),
]
CLUSTERERS = [*KEEP_THE_LARGEST, GardnerKnopoffDeclusterer("linked")]
ALL = [
    *CLUSTERERS,
    DeTestDeclusterer(),
    MaxRetentionDeclusterer(tests=[KolmogorovSmirnovTest()], time_limit=np.inf),
]


def each(declusterers):
    return pytest.mark.parametrize("declusterer", declusterers, ids=repr)


def fit(declusterer, catalog):
    return clone(declusterer).fit(catalog)


@each(ALL)
def test_the_same_ids_stay_in_any_order_despite_equal_times_and_twins(declusterer):
    catalog = clustered()
    same_time = catalog[1::7].assign(latitude=catalog.latitude + 0.01)
    catalog = pd.concat([catalog, catalog[::5], same_time])
    catalog["id"] = [f"ci{number}" for number in range(len(catalog))]
    fitted = fit(declusterer, catalog)
    expected = set(catalog.id[fitted.keep_])
    for other in (catalog[::-1], catalog.sample(frac=1, random_state=0)):
        assert set(clone(declusterer).fit_transform(other).id) == expected
        assert set(fitted.transform(other).id) == expected


@each(ALL)
def test_a_filtered_frame_is_read_by_position(declusterer):
    catalog = clustered().query("magnitude > 3.1")
    expected = fit(declusterer, catalog.reset_index(drop=True)).keep_
    assert_array_equal(fit(declusterer, catalog).keep_, expected)


@each(CLUSTERERS)
def test_missing_magnitudes_are_counted(declusterer):
    catalog = clustered()
    catalog.loc[[4, 9], "magnitude"] = np.nan
    with pytest.raises(ValueError, match=r"2 values missing.*dropna"):
        fit(declusterer, catalog)
    with pytest.raises(ValueError, match=r"magnitude has 2 values outside"):
        fit(declusterer, catalog.fillna({"magnitude": -999}))


@each(CLUSTERERS)
def test_the_equator_and_the_date_line_are_like_anywhere_else(declusterer):
    catalog = crowded(0).assign(latitude=lambda c: c.latitude - c.latitude.median())
    east = catalog.longitude - catalog.longitude.median() + 180
    expected = fit(declusterer, catalog).labels_
    for moved in (
        catalog.assign(longitude=east),
        catalog.assign(longitude=np.where(east > 180, east - 360, east)),
        catalog.assign(latitude=-catalog.latitude),
    ):
        assert_array_equal(fit(declusterer, moved).labels_, expected)


@each(CLUSTERERS)
def test_no_depths_is_like_equal_depths(declusterer):
    catalog = crowded(1)
    expected = fit(declusterer, catalog.assign(depth=10.0)).keep_
    for other in (catalog.drop(columns="depth"), catalog.assign(depth=np.nan)):
        with contextlib.ExitStack() as stack:
            if isinstance(declusterer, ReasenbergDeclusterer):
                stack.enter_context(pytest.warns(CatalogWarning, match="no depth"))
            assert_array_equal(fit(declusterer, other).keep_, expected)


@each(CLUSTERERS)
def test_one_event_and_two(declusterer):
    assert fit(declusterer, events([0])).keep_.tolist() == [True]
    pair = events([0, 0.1], [5.0, 3.0], [0.005, -0.005], [179.995, -179.995])
    fitted = fit(declusterer, pair)
    assert (fitted.keep_.tolist(), fitted.labels_.tolist()) == ([True, False], [0, 0])


@each(CLUSTERERS)
def test_historical_times(declusterer):
    catalog = crowded(2)
    earlier = catalog.time.dt.tz_localize(None).to_numpy() - np.timedelta64(
        400_000, "D"
    )
    expected = fit(declusterer, catalog).keep_
    assert_array_equal(fit(declusterer, catalog.assign(time=earlier)).keep_, expected)


@each(KEEP_THE_LARGEST)
def test_each_cluster_keeps_one_event_its_largest(declusterer):
    for seed in range(5):
        catalog = crowded(seed).sample(frac=1, random_state=0)
        fitted = fit(declusterer, catalog)
        largest = catalog.groupby(fitted.labels_).magnitude.max()
        kept = catalog.magnitude[fitted.keep_].set_axis(fitted.labels_[fitted.keep_])
        pd.testing.assert_series_equal(kept.sort_index(), largest)
        assert list(largest.index) == list(range(len(largest)))


def test_transform_returns_the_fitted_rows_even_with_a_fresh_seed():
    catalog = clustered()
    fitted = DeTestDeclusterer(random_state=None).fit(catalog)
    pd.testing.assert_frame_equal(fitted.transform(catalog), catalog[fitted.keep_])


def test_transform_sees_a_change_in_a_catalog_of_the_same_size():
    fitted = GardnerKnopoffDeclusterer().fit(events([0, 1], [5.0, 3.0]))
    assert list(fitted.transform(events([0, 1], [3.0, 5.0])).index) == [1]


def test_feeds_a_test_in_a_pipeline():
    catalog = clustered()
    pipeline = make_pipeline(GardnerKnopoffDeclusterer(), KolmogorovSmirnovTest())
    direct = KolmogorovSmirnovTest().fit(pipeline[0].fit_transform(catalog))
    assert pipeline.fit(catalog)[-1].pvalue_ == direct.pvalue_
