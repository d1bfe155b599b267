import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf.decluster import GardnerKnopoffDeclusterer
from skconf.decluster._windows import WINDOWS, window_sizes
from tests.decluster import naive
from tests.decluster.catalogs import crowded, events, global_catalog

METHODS = ["mainshock", "linked", "linked-biggest", "largest-first"]


def kept(catalog, *args, **params):
    keep = GardnerKnopoffDeclusterer(*args, **params).fit(catalog).keep_
    return np.flatnonzero(keep).tolist()


@pytest.fixture(scope="module")
def cases():
    """Catalogs, with scales for distance and for time."""
    local = [(crowded(seed), 0.4 + seed / 4, 1.5 - seed / 3) for seed in range(4)]
    return local + [(global_catalog(0), scale, 1) for scale in (1, 60, 2000)]


@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize("method", METHODS)
def test_against_all_pairs(method, window, cases):
    for catalog, distance_scale, time_scale in cases:
        for foreshocks, share in ((True, 1), (True, 0.1), (False, 1)):
            fitted = GardnerKnopoffDeclusterer(
                method,
                window=window,
                distance_scale=distance_scale,
                time_scale=time_scale,
                remove_foreshocks=foreshocks,
                foreshock_window=share,
            ).fit(catalog)
            expected = naive.gardner_knopoff(
                catalog, method, window, distance_scale, time_scale, share * foreshocks
            )
            assert_array_equal(fitted.keep_, expected)


@pytest.mark.parametrize("window", WINDOWS)
def test_windows_against_their_formulas(window):
    magnitudes = np.arange(0, 96) / 10
    expected = [naive.window(window, m) for m in magnitudes]
    assert_allclose(np.transpose(window_sizes(window, magnitudes)), expected)


@pytest.mark.parametrize("window", WINDOWS)
def test_negative_magnitudes_have_windows(window):
    assert kept(events([0, 1e-4], [-1.0, -2.0]), window=window) == [0]


def test_the_methods_differ_on_a_foreshock():
    catalog = events([0, 1, 2], [4.0, 6.0, 3.0])
    assert [kept(catalog, method) for method in METHODS] == [[1], [0], [1], [1]]
    assert kept(catalog, remove_foreshocks=False) == [0, 1]


def test_a_window_holds_its_last_instant():
    assert kept(events([0, 42], [4.0, 3.0])) == [0]
    assert kept(events([0, 42.0001], [4.0, 3.0])) == [0, 1]


@pytest.mark.parametrize("method", METHODS)
def test_at_equal_times_the_larger_comes_first(method):
    assert kept(events([0, 0], [3.0, 5.0]), method) == [1]


def test_own_window():
    catalog = crowded(0)
    assert kept(catalog, window=WINDOWS["formula"]) == kept(catalog, window="formula")
    everything = kept(catalog, "linked", window=lambda m: (np.inf, np.inf))
    assert everything == [0]
    assert len(kept(catalog, window=lambda m: (0, 0))) == len(catalog)


@pytest.mark.parametrize(
    ("window", "message"),
    [
        (lambda m: 30, "pair"),
        (lambda m: (m[:2], m), "one entry for each"),
        (lambda m: (30, np.timedelta64(3, "h")), "timedelta64"),
        (lambda m: (m - 4, 10), "km at magnitude"),
        (lambda m: (30, np.nan), "nan days"),
    ],
)
def test_bad_window_is_named(window, message):
    with pytest.raises(ValueError, match=message):
        kept(crowded(0), window=window)
