import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from skconf.decluster import ReasenbergDeclusterer
from tests.decluster import naive
from tests.decluster.catalogs import crowded, events


@pytest.mark.parametrize(
    "params",
    [
        {},
        {"rfact": 2, "xk": 0.1, "xmeff": 2.5, "p": 0.8},
        {"tau_min": 0.1, "tau_max": 40, "horizontal_error": 0.2, "depth_error": 0},
    ],
)
def test_against_the_literal_algorithm(params):
    for catalog in map(crowded, range(6)):
        labels = naive.reasenberg(catalog, **params)
        fitted = ReasenbergDeclusterer(**params).fit(catalog)
        assert_array_equal(fitted.labels_, pd.factorize(labels)[0])
        largest = naive.largest_of_each(labels, catalog.magnitude.to_numpy())
        assert_array_equal(fitted.keep_, largest)


@pytest.mark.filterwarnings("ignore:The catalog gives no depth")
def test_depth_parts_events_unless_it_is_missing():
    catalog = events([0, 0.1], [3.0, 2.5])
    for depth, n_kept in (([5, 50], 2), ([5, None], 1), ([None, None], 1)):
        fitted = ReasenbergDeclusterer().fit(catalog.assign(depth=depth))
        assert fitted.keep_.sum() == n_kept


def test_look_ahead_limits_must_be_in_order():
    with pytest.raises(ValueError, match="tau_min=20 is above tau_max"):
        ReasenbergDeclusterer(tau_min=20).fit(crowded(0))
