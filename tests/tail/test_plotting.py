import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.pipeline import make_pipeline

from skconf.datasets import make_floods
from skconf.plotting import ReturnLevelDisplay
from skconf.tail import TailQuantileUCB

YEARS = pd.date_range("1950", periods=60, freq="YS")
FLOODS = pd.Series(make_floods(60).X, index=YEARS, name="flow")


def legend_of(display):
    return {text.get_text() for text in display.ax_.get_legend().get_texts()}


def test_return_levels_are_drawn_in_years():
    model = TailQuantileUCB().fit(FLOODS)
    display = model.plot()
    assert display.ax_.get_xlabel() == "return period (years)"
    assert display.ax_.get_ylabel() == "flow"
    assert {"data", "estimate", "95% upper bound"} <= legend_of(display)
    assert_allclose(display.upper, model.predict_bounds(1 / display.periods).upper)
    assert_allclose(display.data_.get_xydata()[0], [61, FLOODS.max()])


def test_infinite_bounds_are_drawn_open():
    pipeline = make_pipeline(TailQuantileUCB("order", side="two-sided")).fit(FLOODS)
    display = ReturnLevelDisplay.from_estimator(pipeline, [1000, 2, 10])
    assert "unbounded" in legend_of(display)
    assert np.isfinite(display.ax_.get_ylim()).all()


def test_tail_size_plot_refits_the_same_data():
    options = {"tail": "lower", "side": "lower", "n_simulations": 500}
    X, groups = -make_floods(100).X, np.arange(100) % 2
    model = TailQuantileUCB(**options).fit(X, groups=groups)
    display = model.plot_tail_size(0.01, group=1)
    assert (display.tail_sizes[-1], display.fitted_size) == (50, 17)
    refit = TailQuantileUCB(tail_size=50, **options).fit(X, groups=groups)
    assert_allclose(display.lower[-1], refit.predict_bounds(0.01, 1).lower)
    assert {"95% lower bound", "size in use"} <= legend_of(display)
    assert model.tail_size is None


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("order", (0.01,), "no tail_size"),
        ("et", ([0.01, 0.001],), "one probability"),
        ("et", (100,), "outside"),
        ("et", (0.01, [2.5]), "fraction"),
    ],
)
def test_tail_size_plot_names_mistakes(method, arguments, message):
    with pytest.raises(ValueError, match=message):
        TailQuantileUCB(method).fit(FLOODS).plot_tail_size(*arguments)


def test_a_frequency_table_is_drawn_without_expanding_it():
    X = pd.to_timedelta(np.arange(1, 1001), "ms")
    counts = np.rint(2e7 * 0.98 ** np.arange(1000))
    model = TailQuantileUCB(resolution="1ms").fit(X, sample_weight=counts)
    display = model.plot()
    assert len(display.data_levels) < 10_000
    assert display.ax_.get_ylabel() == "value, in seconds"
    sizes = model.plot_tail_size(1e-10, [150])
    assert_allclose(sizes.upper, model.predict_bounds(1e-10).upper)


def test_labels_are_drawn_as_written():
    model = TailQuantileUCB().fit(FLOODS.rename("price ($) #1 ($)"))
    display = model.plot()
    display.figure_.canvas.draw()
    assert "#1" in display.ax_.get_ylabel()
