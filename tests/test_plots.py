"""Default plots of real data show the bulk of it, and users' text stays text."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import skconf
from tests.support import r_dataset

pytestmark = pytest.mark.filterwarnings("ignore::skconf.SkconfWarning")


def density(X, **params):
    return skconf.ShapeRestrictedDensityBand(n_simulations=100, **params).fit(X)


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def share_of_frame(ax, values, axis):
    """How much of the frame the middle 80% of the values take up."""
    ends = np.quantile(values, [0.1, 0.9])
    places = (ax.transScale + ax.transLimits).transform(np.c_[ends, ends])
    return np.ptp(places[:, axis])


@pytest.mark.parametrize(
    ("package", "item", "column"),
    [
        ("MASS", "Boston", "crim"),
        ("ggplot2", "midwest", "poptotal"),
        ("texmex", "rain", "dat"),
    ],
)
def test_a_long_tail_does_not_squash_a_density(package, item, column):
    X = r_dataset(package, item)[column]
    ax = density(X).plot().ax_
    assert share_of_frame(ax, X, 0) > 0.25
    assert ax.get_xlabel() == column


def test_a_long_tail_does_not_squash_a_scatter():
    mammals = r_dataset("MASS", "mammals")
    ax = skconf.MonotoneMedianBand().fit(mammals.body, mammals.brain).plot().ax_
    assert share_of_frame(ax, mammals.body, 0) > 0.4
    assert share_of_frame(ax, mammals.brain, 1) > 0.4


def test_the_legend_says_what_lies_outside_the_frame():
    rng = np.random.default_rng(0)
    X = np.r_[rng.normal(size=950), rng.uniform(100, 900, 50)]
    assert "data, 5% outside the frame" in legend_of(density(X).plot().ax_)
    assert "data" in legend_of(density(X[:950]).plot().ax_)
    ax = skconf.MonotoneMedianBand().fit(rng.random(1000), X).plot().ax_
    assert "data, 5% outside the frame" in legend_of(ax)
    ax = skconf.DistributionBand().fit(np.r_[X[:990], 1e5 + X[990:]]).plot().ax_
    assert "outside the frame" in ax.get_legend().get_title().get_text()


def test_a_histogram_shows_why_a_shape_was_rejected():
    band = density(r_dataset("datasets", "faithful").eruptions)
    heights, edges, _ = band.plot().histogram_.get_data()
    assert band.is_empty_
    assert heights @ np.diff(edges) == pytest.approx(1)
    first, dip, second = heights[np.searchsorted(edges, [1.85, 3, 4.4]) - 1]
    assert 4 * dip < min(first, second)


def test_bins_hold_equal_numbers_of_steps():
    heights = density(np.arange(2000) % 80).plot().histogram_.get_data().values
    assert np.ptp(heights) < 1e-12


def test_scales_are_chosen_only_where_the_user_has_not():
    band = density(r_dataset("MASS", "Boston").crim)
    assert band.plot(log=False).ax_.get_xscale() == "linear"
    ax = pyplot.subplots()[1]
    ax.plot([0, 200], [0, 1])
    assert band.plot(ax).ax_.get_xscale() == "linear"
    assert ax.get_xlim()[1] >= 200


def test_users_text_stays_text():
    name, floods = "price ($) #1 ($)", skconf.make_floods().X
    X = pd.Series(np.ravel(floods), name=name)
    curves = {"_mine": lambda x: 0 * x, "$0_$5": lambda x: 0 * x}
    groups = np.resize(["$0_$5", "_b"], len(X))
    axes = [
        density(X).plot(curves=curves).ax_,
        skconf.MonotoneMedianBand().fit(X, X).plot().ax_,
        skconf.ArgmaxIntensitySet().fit(X).plot().ax_,
        skconf.TailQuantileUCB().fit(X, groups=groups).plot(group="$0_$5").ax_,
    ]
    for ax in axes:
        ax.figure.canvas.draw()
        assert name in ax.get_xlabel() + ax.get_ylabel()
    assert set(curves) < set(legend_of(axes[0]))
    axes[0].legend().figure.canvas.draw()
