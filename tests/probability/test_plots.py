import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from skconf import CalibrationBand, MonotoneProbabilityBand, make_risk_scores
from tests.support import r_dataset


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_reliability_diagram_has_all_its_parts():
    data = make_risk_scores()
    band = CalibrationBand().fit(data.X**2, data.y)
    display = band.plot()
    parts = {
        "95% band",
        "estimate",
        "calibrated",
        "miscalibrated",
        "where the data lie",
    }
    assert set(legend_of(display.ax_)) == parts
    marked = display.miscalibrated_.get_xdata()
    assert np.nanmin(marked) == band.miscalibrated_["start"].min()
    assert np.nanmax(marked) == band.miscalibrated_["end"].max()
    heights, edges, _ = display.histogram_.get_data()
    counts = np.histogram(data.X**2, edges)[0]
    assert counts.sum() == 2000
    assert_allclose((heights / heights.max()) ** 2, counts / counts.max())
    # Straight lines between the drawn points are the band itself.
    x = np.linspace(0, 1, 999)
    for drawn, true in zip(
        (display.lower, display.upper), band.predict_bounds(x), strict=True
    ):
        assert_allclose(np.interp(x, display.x, drawn), true)


def test_bands_share_axes_and_names_stay_text():
    data, ax, colors = make_risk_scores(500, overconfidence=1), None, set()
    y = pd.Series(np.where(data.y, "$1_$", "no"), name="paid ($) #1 ($)")
    for name in ("_mine", "$0_$5", None):
        display = CalibrationBand(pos_label="$1_$").fit(data.X, y).plot(ax, name=name)
        ax = display.ax_
        colors.add(display.line_.get_color())
    ax.figure.canvas.draw()
    assert len(colors) == 3 and display.miscalibrated_ is None
    assert "95% band, _mine" in legend_of(ax) and legend_of(ax).count("calibrated") == 1


def test_rare_events_fill_the_frame_until_a_common_one_joins():
    rng = np.random.default_rng(0)
    scores = rng.beta(1, 200, 20_000)
    ax = CalibrationBand().fit(scores, rng.random(20_000) < scores).plot().ax_
    assert ax.get_xlim()[1] < 0.05 and ax.get_ylim()[1] < 0.2
    data = make_risk_scores(200)
    CalibrationBand().fit(data.X, data.y).plot(ax)
    assert ax.get_xlim()[1] >= 1 and ax.get_ylim()[1] >= 1


def test_a_long_tailed_x_gets_a_log_scale():
    towns = r_dataset("MASS", "Boston")
    band = MonotoneProbabilityBand("decreasing").fit(towns["crim"], towns["medv"] > 21)
    ax = band.plot().ax_
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "crim")


@pytest.mark.parametrize(
    "doses",
    [
        [1.0, 2, 4],
        pd.to_timedelta([1, 2, 4], "h"),
        pd.date_range("2024", periods=3, tz="UTC"),
    ],
)
@pytest.mark.parametrize("shape", ["increasing", "decreasing"])
def test_few_doses_get_bars_for_their_bounds(doses, shape):
    y = np.repeat([1, 0] if shape == "increasing" else [0, 1], 3)
    band = MonotoneProbabilityBand(shape).fit(
        list(doses) * 2, y, [3, 19, 37, 37, 21, 3]
    )
    bars = np.array(band.plot().ax_.collections[-1].get_segments())
    assert_allclose(bars[:, :, 1].T, band.predict_bounds(doses))


def test_evenly_spread_whole_numbers_get_a_level_histogram():
    x = np.repeat(np.arange(120), 2)
    band = MonotoneProbabilityBand().fit(x, np.arange(240) % 2)
    heights = band.plot().histogram_.get_data().values
    assert np.ptp(heights[heights > 0]) == 0 and np.all(np.trim_zeros(heights) > 0)
