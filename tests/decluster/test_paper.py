"""Southern California, M >= 3.8, 1932-1971: the input of Luen and Stark's Table 1."""

import numpy as np
import pytest

from skconf.catalog import read_catalog
from skconf.decluster import (
    DeTestDeclusterer,
    GardnerKnopoffDeclusterer,
    MaxRetentionDeclusterer,
    ReasenbergDeclusterer,
)
from skconf.exceptions import CatalogWarning
from skconf.model_selection import compare_declusterers
from skconf.poisson import OmnibusPoissonTest
from tests.decluster.catalogs import PAPER_PERIOD, paper_catalog
from tests.support import shared_file

MILES = {"distance_scale": 1.609344, "remove_foreshocks": False}
# Kept, then P-values: MC nominal, MC, CC, BZ, KS and exchangeability. They come from
# an independent implementation, with 10,000 draws and 1,000 permutations.
TABLE = [
    ("linked", MILES, 437, 0.087, 0.087, 0.068, 0.099, 0.011, 0.018),
    ("linked-biggest", MILES, 424, 0.636, 0.651, 0.065, 0.110, 0.006, 0.006),
    ("mainshock", MILES, 544, 0, 0, 0, 0, 0.021, 0.062),
    ("linked", {}, 529, 0.061, 0.061, 0.157, 0.340, 0.056, 0.009),
    ("linked-biggest", {}, 521, 0.326, 0.317, 0.128, 0.248, 0.043, 0.005),
    ("mainshock", {}, 548, 0.164, 0.162, 0.034, 0.093, 0.081, 0.006),
]


@pytest.fixture(scope="module")
def catalog():
    catalog = paper_catalog()
    assert len(catalog) == 1556
    return catalog


def simulated(pvalue, draws):
    """Three standard errors of the difference between two simulations, and rounding."""
    return pytest.approx(
        pvalue, abs=3 * (2 * pvalue * (1 - pvalue) / draws) ** 0.5 + 5e-4
    )


def smallest_pvalue(kept, seed=0):
    test = OmnibusPoissonTest(time_range=PAPER_PERIOD, random_state=seed)
    return test.fit(kept).statistic_


@pytest.mark.parametrize("expected", TABLE, ids=lambda row: f"{row[0]}-{row[2]}")
def test_counts_and_pvalues(catalog, expected):
    method, options, n_kept, nominal, mc, cc, bz, ks, exchangeability = expected
    declusterers = [GardnerKnopoffDeclusterer(method, **options)]
    row = compare_declusterers(catalog, declusterers, time_range=PAPER_PERIOD).iloc[0]
    assert row["n_events"] == n_kept
    assert (round(row["MC nominal"], 3), round(row["KS"], 3)) == (nominal, ks)
    assert list(row[["MC", "CC", "BZ"]]) == [simulated(p, 10_000) for p in (mc, cc, bz)]
    assert row["exchangeability"] == simulated(exchangeability, 1_000)
    assert row["reject time"] == (options is MILES)
    assert row["reject space-time"] == (exchangeability < 0.05)


@pytest.mark.parametrize(("foreshocks", "n_kept"), [(True, 498), (False, 623)])
def test_largest_first_keeps_what_seismostats_keeps(catalog, foreshocks, n_kept):
    declusterer = GardnerKnopoffDeclusterer(
        "largest-first", window="formula", remove_foreshocks=foreshocks
    )
    assert len(declusterer.fit_transform(catalog)) == n_kept


@pytest.mark.parametrize(("share", "n_kept"), [(0, 1289), (0.1, 1186), (1, 1045)])
def test_foreshock_window_keeps_what_seismostats_keeps(share, n_kept):
    catalog = read_catalog(shared_file("scec_1932_2010_m3.8.csv"))
    declusterer = GardnerKnopoffDeclusterer(
        "largest-first", window="formula", foreshock_window=share
    )
    with pytest.warns(CatalogWarning, match="4 of the catalog's 3,382"):
        assert len(declusterer.fit_transform(catalog)) == n_kept


def test_reasenberg_keeps_what_zmap_keeps_and_kern_county(catalog):
    kept = ReasenbergDeclusterer().fit_transform(catalog)
    assert len(kept) == pytest.approx(985, rel=0.01)
    assert kept.magnitude.max() == catalog.magnitude.max() == 7.5


def test_detest(catalog):
    kept = DeTestDeclusterer(time_range=PAPER_PERIOD).fit_transform(catalog)
    assert len(kept) == pytest.approx(608, rel=0.03)
    assert smallest_pvalue(kept) > 0.05


def test_max_retention(catalog):
    # With no deadline, the machine's load cannot change the result.
    fitted = MaxRetentionDeclusterer(time_range=PAPER_PERIOD, time_limit=np.inf)
    kept = fitted.fit_transform(catalog)
    assert 765 <= len(kept) == fitted.upper_bound_ < 776
    assert sum(smallest_pvalue(kept, seed) > 0.05 for seed in range(1, 21)) >= 19
