import numpy as np
import pytest
from matplotlib import pyplot
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline

from skconf.datasets import make_catalog
from skconf.plotting import NullDistributionDisplay
from skconf.poisson import (
    BrownZhaoTest,
    ConditionalChiSquareTest,
    ExchangeabilityTest,
    KolmogorovSmirnovTest,
    MultinomialChiSquareTest,
    OmnibusPoissonTest,
)

CATALOG = make_catalog(100, productivity=0).X


@pytest.mark.parametrize(
    "test",
    [
        MultinomialChiSquareTest(),
        BrownZhaoTest(),
        KolmogorovSmirnovTest(),
        OmnibusPoissonTest(),
        ExchangeabilityTest(n_simulations=49),
    ],
    ids=lambda test: type(test).__name__,
)
def test_plot_has_labels_and_a_legend(test):
    with pytest.raises(NotFittedError):
        test.plot()
    ax = pyplot.subplots()[1]
    assert clone(test).fit(CATALOG).plot(ax=ax).ax_ is ax
    assert ax.get_xlabel() and ax.get_ylabel() and ax.get_legend()
    ax.figure.canvas.draw()


def test_a_pipeline_is_drawn_by_its_last_step():
    pipeline = make_pipeline(ConditionalChiSquareTest()).fit(CATALOG)
    display = NullDistributionDisplay.from_estimator(pipeline, xlabel="dispersion")
    assert display.line_.get_xdata()[0] == pipeline[-1].statistic_
    assert display.ax_.get_xlabel() == "dispersion"
    with pytest.raises(TypeError, match="no single null distribution"):
        NullDistributionDisplay.from_estimator(OmnibusPoissonTest().fit(CATALOG))


@pytest.mark.parametrize(
    ("draws", "area"),
    [([0.0] * 9, 1), ([1.0, 2.0, 4.0, np.inf], 0.75), (1e-9 * np.arange(500), 1)],
)
def test_the_histogram_holds_every_finite_draw(draws, area):
    density, edges, _ = NullDistributionDisplay(0, draws).plot().null_.get_data()
    assert density @ np.diff(edges) == pytest.approx(area)


def test_bars_hold_equal_numbers_of_lattice_points():
    draws = np.tile(0.1 * np.arange(120), 20)
    density = NullDistributionDisplay(1, draws).plot().null_.get_data().values
    assert density[density > 0] == pytest.approx(1 / 12)


def test_a_distant_approximation_is_only_named():
    display = BrownZhaoTest().fit(CATALOG).plot()
    assert "off the scale" in display.approximation_.get_label()
    assert display.ax_.get_xlim()[1] < 200


@pytest.mark.parametrize("statistic", [-1e6, 1e6, np.inf])
def test_a_distant_statistic_leaves_the_distribution_visible(statistic):
    display = NullDistributionDisplay(statistic, np.arange(100)).plot()
    assert "off the scale" in display.line_.get_label()
    assert np.ptp(display.ax_.get_xlim()) < 200
