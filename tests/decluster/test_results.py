"""Roles and clusters, and what a declusterer says of the catalog that it is given."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf.decluster import (
    DeTestDeclusterer,
    GardnerKnopoffDeclusterer,
    NearestNeighborDeclusterer,
    ReasenbergDeclusterer,
    _slices,
)
from skconf.exceptions import CatalogWarning
from skconf.model_selection import compare_declusterers
from skconf.poisson import KolmogorovSmirnovTest
from tests.decluster import naive
from tests.decluster.catalogs import clustered, crowded, events
from tests.decluster.test_catalog_forms import ALL, CLUSTERERS, each, fit


@each(CLUSTERERS)
def test_roles_and_clusters_against_their_definitions(declusterer):
    catalog = crowded(3).sample(frac=1, random_state=0)
    fitted = fit(declusterer, catalog)
    roles, expected = naive.describe_clusters(catalog, fitted.labels_)
    assert_array_equal(fitted.roles_, roles)
    assert set(roles) >= {"mainshock", "aftershock", "single"}
    clusters = fitted.clusters_
    days = clusters.duration / pd.Timedelta(days=1)
    found = np.c_[clusters[["mainshock", "size"]], days, clusters.extent]
    assert_allclose(found, expected, atol=1e-6)
    columns = ["time", "latitude", "longitude", "magnitude"]
    assert_array_equal(clusters[columns], catalog[columns].iloc[clusters.mainshock])


@pytest.mark.parametrize("name", ["roles_", "clusters_"])
def test_a_fit_by_the_first_release_says_what_it_lacks(name):
    fitted = GardnerKnopoffDeclusterer().fit(clustered())
    del fitted._rows_
    with pytest.raises(AttributeError, match=f"{name} is not in .* Fit again"):
        getattr(fitted, name)


@each(CLUSTERERS)
def test_slices_of_any_length_give_the_same_clusters(declusterer, monkeypatch):
    catalog = crowded(4).assign(time=lambda c: c.time.dt.floor("h"))
    expected = fit(declusterer, catalog).labels_
    monkeypatch.setattr(_slices, "WORK", 0)
    assert_array_equal(fit(declusterer, catalog).labels_, expected)


@pytest.mark.parametrize("method", ["mainshock", "largest-first"])
@pytest.mark.parametrize(("gap", "is_kept"), [(5, False), (5.001, True)])
def test_the_foreshock_window_holds_its_edge(method, gap, is_kept):
    declusterer = GardnerKnopoffDeclusterer(
        method, window=lambda m: (50 + 0 * m, 10 + 0 * m), foreshock_window=0.5
    )
    catalog = events([0.25, 0.25 + gap]).assign(magnitude=[3.0, 4.0])
    assert list(declusterer.fit(catalog).keep_) == [is_kept, True]


def test_a_method_asks_only_for_the_columns_that_it_uses():
    catalog = clustered()
    in_metres = catalog.assign(depth=catalog.depth * 1000)
    for declusterer in (GardnerKnopoffDeclusterer(), NearestNeighborDeclusterer(1e-5)):
        expected = fit(declusterer, catalog).keep_
        assert_array_equal(fit(declusterer, in_metres).keep_, expected)
    with pytest.raises(ValueError, match="'depth': 'depth_m'"):
        ReasenbergDeclusterer().fit(in_metres)
    thinned = DeTestDeclusterer().fit(catalog[["time"]])
    assert_array_equal(thinned.keep_, DeTestDeclusterer().fit(catalog).keep_)
    with pytest.raises(ValueError, match="A map needs"):
        thinned.plot()
    with pytest.warns(CatalogWarning, match="no magnitude"):
        assert fit(ALL[-1], catalog[["time"]]).is_optimal_


@pytest.mark.parametrize(
    ("column", "kinds"),
    [
        ("type", ["earthquake", "quarry blast", "explosion"]),
        ("event_type", ["eq", "qb", "nt"]),
        ("EventType", ["ke", "km", "not existing"]),
    ],
)
@each([GardnerKnopoffDeclusterer(), KolmogorovSmirnovTest()])
def test_other_events_draw_a_warning_whose_filter_works(declusterer, column, kinds):
    catalog = clustered().assign(**{column: kinds[0]})
    catalog.loc[[3, 4, 9], column] = [kinds[1], kinds[1], kinds[2]]
    catalog.loc[[11, 12], column] = [None, "induced or triggered event"]
    with pytest.warns(CatalogWarning, match="^3 of .* not earthquakes") as caught:
        fit(declusterer, catalog)
    assert caught[0].filename.endswith("test_catalog_forms.py")
    filtered = eval(re.search(r"catalog\[.*\]", str(caught[0].message))[0])
    assert len(filtered) == len(catalog) - 3
    fit(declusterer, filtered)


def test_a_comparison_warns_once():
    catalog = clustered().assign(type="eq")
    catalog.loc[::9, "type"] = "qb"
    with pytest.warns(CatalogWarning) as caught:
        compare_declusterers(catalog, CLUSTERERS[:2], [KolmogorovSmirnovTest()])
    assert len(caught) == 1


@each(CLUSTERERS)
def test_times_coarser_than_the_windows_draw_a_warning(declusterer):
    with pytest.warns(CatalogWarning, match="coarse as the year"):
        fit(declusterer, events([0, 0, 366]))
    some = events([0.5, 40.25, 366]).assign(time_precision=["second", "hour", "year"])
    with pytest.warns(CatalogWarning, match="^1 of the catalog's 3"):
        fit(declusterer, some)


def test_dates_suit_long_windows_but_not_a_look_ahead_of_a_day():
    catalog = events([0, 3, 3, 50])
    GardnerKnopoffDeclusterer().fit(catalog)
    with pytest.warns(CatalogWarning, match="^2 of .* coarse as the day"):
        ReasenbergDeclusterer().fit(catalog)
