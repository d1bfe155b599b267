import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skconf import DistributionBand, make_latencies
from tests.support import r_dataset

LAW = stats.lognorm(0.6, scale=22)


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.fixture(scope="module")
def band():
    return DistributionBand().fit(make_latencies(300).X)


def test_survival_curve_is_the_complement_on_log_axes(band):
    display = band.plot(kind="survival", law=LAW)
    assert (display.ax_.get_xscale(), display.ax_.get_yscale()) == ("log", "log")
    x, y = display.line_.get_data()
    assert_allclose(y, 1 - band.predict(x))
    assert_allclose(display.law_.get_ydata(), LAW.sf(x), atol=1e-12)
    edges = [line.get_ydata() for line in display.ax_.lines[:2]]
    assert_allclose(edges, 1 - np.array(band.predict_bounds(x)))
    assert display.ax_.get_ylim()[0] < 1 / 300


def test_qq_plot_holds_the_quantile_bounds(band):
    display = band.plot(kind="qq", law=LAW)
    expected = band.quantile_bounds(LAW.cdf(display.x))
    assert_array_equal([display.lower, display.upper], expected)
    assert_array_equal(*display.law_.get_data())
    assert "unbounded" in legend_of(display.ax_)


@pytest.mark.parametrize(
    ("package", "item", "column"),
    [("MASS", "Boston", "crim"), ("ggplot2", "midwest", "poptotal")],
)
@pytest.mark.parametrize("shift", [0, 1])
def test_long_tails_leave_room_for_the_bulk(package, item, column, shift):
    x = r_dataset(package, item)[column]
    x = x - shift * x.median()
    ax = DistributionBand().fit(x).plot().ax_
    to_axes = ax.transScale + ax.transLimits
    left, right = to_axes.transform(np.c_[x.quantile([0.1, 0.9]), [0, 0]])[:, 0]
    assert left > 0 and left + 0.15 < right < 1
    assert ax.get_xlabel() == column


@pytest.mark.parametrize("kind", ["cdf", "survival", "qq"])
def test_bands_share_axes_and_names_stay_text(band, kind):
    other = DistributionBand().fit(pd.Series(np.arange(1, 31) / 9, name="a ($) #1 ($)"))
    first = band.plot(kind=kind, law=LAW, name="_mine")
    before = first.ax_.get_xlim()
    second = other.plot(first.ax_, kind=kind, law=LAW, name="$0_$5")
    ax = second.ax_
    ax.figure.canvas.draw()
    assert first.line_.get_color() != second.line_.get_color()
    assert ax.get_xlim()[0] <= before[0] and ax.get_xlim()[1] >= before[1]
    assert "95% band, _mine" in legend_of(ax) and legend_of(ax).count("law") == 1


def test_times_are_drawn_in_a_fitting_unit_and_their_own_zone():
    latencies = pd.Series(pd.to_timedelta(make_latencies(99).X, unit="ms"), name="wait")
    ax = DistributionBand().fit(latencies).plot().ax_
    assert (
        DistributionBand().fit(1000 * latencies).plot(ax).ax_.get_xlabel()
        == "wait (ms)"
    )
    times = pd.date_range("2024-01-01", periods=20, freq="h", tz="Asia/Tokyo")
    ax = DistributionBand().fit(times).plot().ax_
    assert str(ax.xaxis.get_major_locator().tz) == "Asia/Tokyo"
