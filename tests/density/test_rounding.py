"""Rounded data: reading the step, and cells that meet the ends of the support."""

import numpy as np
import pytest
from scipy import stats

from skconf import DensityShapeTest, ShapeRestrictedDensityBand
from skconf._validation import read_resolution
from tests.density import laws
from tests.support import r_dataset

RNG = np.random.default_rng(0)
NORMAL, CHOICE = RNG.normal(size=3000), RNG.random(3000)


def fit(X, **params):
    return ShapeRestrictedDensityBand(n_simulations=1000, **params).fit(X)


def mixed(share, coarse, fine):
    return np.where(share > CHOICE, laws.rounded(NORMAL, coarse), fine)


@pytest.mark.parametrize(
    ("X", "step"),
    [
        (mixed(0.5, 1, NORMAL.round(1)), 1),
        (mixed(0.5, 1, NORMAL.round(1))[:300], 1),
        (mixed(0.3, 0.1, NORMAL.round(2)), 0.1),
        (mixed(0.5, 0.1, NORMAL), 0.1),
        (mixed(0.2, 1, mixed(0.6, 0.1, NORMAL.round(2))), 1),
    ],
)
def test_mixed_precision_gives_the_coarsest_step(X, step):
    band = fit(X)
    assert band.resolution_ == pytest.approx(step)
    assert band.contains(stats.norm())
    assert not DensityShapeTest(n_simulations=1000).fit(X).reject_
    moved = read_resolution("auto", np.sort(1.7e9 + 1e3 * X))
    assert moved == pytest.approx(1e3 * step)


def test_steps_that_vary_along_the_axis_make_no_modes():
    flows = [float(f"{flow:.2g}") for flow in np.exp(4 + NORMAL)]
    assert fit(flows).contains(stats.lognorm(1, scale=np.exp(4)))
    assert fit(np.log(np.ceil(np.exp(3 + NORMAL)))).contains(stats.norm(3))


def test_narrow_modes_and_scattered_atoms_leave_the_step_alone():
    humps = (0.6 * NORMAL + 5 * (np.arange(3000) % 4)).round()
    assert read_resolution("auto", np.sort(humps)) == 1
    atoms = np.r_[NORMAL.round(2), np.repeat([-2, -1.5, 3], 100)]
    assert read_resolution("auto", np.sort(atoms)) == 0.01
    carats = r_dataset("ggplot2", "diamonds").carat
    assert read_resolution("auto", np.sort(carats)) == 0.01


@pytest.mark.parametrize("how", ["down", "up"])
def test_finer_values_beside_the_ends_are_inside_the_support(how):
    X = np.r_[laws.rounded(CHOICE[:300], 0.25, how), 0.001, 0.999]
    params = {"shape": "decreasing", "support": (0, 1), "resolution": 0.25}
    named, unnamed = fit(X, rounding=how, **params), fit(X, **params)
    assert named.contains(laws.UNIFORM)
    x = np.linspace(0, 1, 50)
    assert np.all(unnamed.predict_bounds(x).lower <= named.predict_bounds(x).lower)
    assert np.all(unnamed.predict_bounds(x).upper >= named.predict_bounds(x).upper)


def test_a_cell_that_only_touches_the_support_is_outside_it():
    with pytest.raises(ValueError, match="1 value outside the support"):
        fit([0.0, 0.5, 0.5, 1.0], support=(0, 1), rounding="down")
