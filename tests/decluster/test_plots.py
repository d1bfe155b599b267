import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_array_equal
from sklearn.exceptions import NotFittedError

from skconf.decluster import (
    DeTestDeclusterer,
    GardnerKnopoffDeclusterer,
    NearestNeighborDeclusterer,
)
from skconf.plotting._decluster import ProximityDisplay
from tests.decluster.catalogs import clustered, events


@pytest.mark.parametrize("catalog", [clustered(), events([0])], ids=["many", "one"])
@pytest.mark.parametrize("kind", ["map", "counts", "proximity"])
def test_plots_have_labels_and_a_legend(kind, catalog):
    ax = pyplot.subplots()[1]
    display = NearestNeighborDeclusterer(1e-5).fit(catalog).plot(ax, kind=kind)
    assert (display.ax_, display.figure_) == (ax, ax.figure)
    assert ax.get_xlabel() and ax.get_ylabel() and ax.get_legend()
    ax.figure.canvas.draw()


def test_map_shows_the_kept_and_the_removed():
    catalog = clustered()
    fitted = GardnerKnopoffDeclusterer().fit(catalog[::-1])
    display, keep = fitted.plot(), fitted.keep_[::-1]
    places = catalog[["longitude", "latitude"]]
    assert_array_equal(display.kept_.get_offsets(), places[keep])
    assert_array_equal(display.removed_.get_offsets(), places[~keep])


def test_map_is_whole_across_the_date_line():
    catalog = events([0, 500], longitude=[179.0, -179.0])
    display = GardnerKnopoffDeclusterer().fit(catalog).plot()
    assert display.kept_.get_offsets()[:, 0].tolist() == [179, 181]


def test_poisson_line_spans_the_period():
    catalog = clustered()
    fitted = DeTestDeclusterer(time_range=("2000", "2020")).fit(catalog)
    display, n_kept = fitted.plot(kind="counts"), fitted.keep_.sum()
    assert_array_equal(display.line_.get_xdata(), np.array(["2000", "2020"], "M8[us]"))
    assert list(display.line_.get_ydata()) == [0, n_kept]
    assert display.kept_.get_ydata()[-1] == n_kept
    assert display.all_.get_ydata()[-1] == len(catalog)


def test_what_cannot_be_drawn_is_named():
    declusterer = GardnerKnopoffDeclusterer()
    with pytest.raises(NotFittedError):
        declusterer.plot()
    with pytest.raises(ValueError, match=r"Choose one of \['map', 'counts'\]"):
        declusterer.fit(clustered()).plot(kind="proximity")
    with pytest.raises(TypeError, match="needs a NearestNeighborDeclusterer"):
        ProximityDisplay.from_estimator(declusterer)
