import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import connected_components

from skconf.datasets import make_catalog
from skconf.decluster import NearestNeighborDeclusterer
from skconf.decluster._mixture import boundary_between_modes
from skconf.exceptions import ApproximationWarning
from tests.decluster import naive
from tests.decluster.catalogs import crowded, events, global_catalog


@pytest.mark.parametrize("params", [(1.6, 1.0, 0.1), (2.4, 0.0, 5.0), (1.0, 2.0, 0.01)])
@pytest.mark.filterwarnings("ignore:.*as coarse as the day")
def test_against_all_pairs(params):
    names = ("fractal_dimension", "b_value", "min_distance")
    declusterer = NearestNeighborDeclusterer(**dict(zip(names, params, strict=True)))
    by_day = crowded(2).assign(time=lambda catalog: catalog.time.dt.floor("D"))
    for catalog in (crowded(0, 900), global_catalog(1), by_day):
        catalog = catalog.sample(frac=1, random_state=0)
        pairs = naive.proximities(catalog, *params)
        least = pairs.min(axis=0)
        threshold = 1.0001 * np.median(least)
        fitted = declusterer.set_params(threshold=threshold).fit(catalog)
        assert_allclose(fitted.proximity_, least, rtol=1e-7)
        child = np.flatnonzero(fitted.parent_ >= 0)
        assert_array_equal(child, np.flatnonzero(np.isfinite(least)))
        assert_allclose(pairs[fitted.parent_[child], child], least[child], rtol=1e-7)

        links = np.zeros(pairs.shape, dtype=bool)
        links[fitted.parent_[child], child] = least[child] <= threshold
        trees = connected_components(links, directed=False)[1]
        assert_array_equal(
            fitted.labels_[:, None] == fitted.labels_, trees[:, None] == trees
        )


def test_boundary_of_a_known_mixture():
    rng = np.random.default_rng(0)
    values = np.r_[rng.normal(-7, 1, 30_000), rng.normal(-3, 1, 10_000)]
    assert boundary_between_modes(values) == pytest.approx(-5 + np.log(3) / 4, abs=0.03)


def test_automatic_threshold_recovers_the_mainshocks():
    data = make_catalog(400)
    keep = NearestNeighborDeclusterer().fit(data.X).keep_
    assert np.mean(keep == data.truth) > 0.98


def test_a_poisson_catalog_is_not_split_in_two():
    catalog = make_catalog(1000, productivity=0).X
    with pytest.warns(ApproximationWarning, match="do not show"):
        fitted = NearestNeighborDeclusterer().fit(catalog)
    assert fitted.threshold_ == 1e-5
    assert fitted.keep_.mean() > 0.99


def test_too_few_events_for_a_mixture():
    with pytest.warns(ApproximationWarning, match="too few"):
        fitted = NearestNeighborDeclusterer().fit(events([0, 1], [5.0, 3.0]))
    assert fitted.keep_.tolist() == [True, False]
