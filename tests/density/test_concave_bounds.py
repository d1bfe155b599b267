"""The concave shapes' bounds as implications: true limits in, true bounds out."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from skconf.density._concave_band import (
    Evidence,
    bends,
    concave_band,
    evaluate_band,
    is_feasible,
)
from skconf.density._concave_lower import Floors, Peak, lower_bound
from skconf.density._concave_upper import Ceilings, UpperBound
from skconf.density._concavity import CONCAVITIES
from tests.density import naive_concave as naive

ANYWHERE = Peak(-np.inf, np.inf)
both_shapes = pytest.mark.parametrize("shape", CONCAVITIES)


def true_evidence(rng, law, slack, blur, support=(-np.inf, np.inf), n_knots=None):
    """Limits around the true masses between random knots, with blurred places."""
    inner = np.sort(rng.uniform(*law.x[[0, -1]], n_knots or rng.integers(1, 25)))
    knots = np.r_[support[0], inner, support[1]]
    start, end = np.triu_indices(len(knots), 1)
    masses = law.cdf(knots)[end] - law.cdf(knots)[start]
    less, more = slack * rng.random((2, len(masses)))
    early, late = knots.copy(), knots.copy()
    below, above = blur * rng.random((2, len(inner)))
    early[1:-1], late[1:-1] = np.sort(inner - below), np.sort(inner + above)
    early, late = np.clip([early, late], *support)
    # The quadrature's own error, where a mass is the difference of two near 1.
    least, most = masses * (1 - less) - 1e-15, masses * (1 + more) + 1e-15
    return Evidence(early, late, start, end, least.clip(0), most)


def true_peak(rng, law):
    top = law.x[law.level == law.level.max()]
    mode = rng.uniform(top[0], top[-1])
    bracket = mode + rng.exponential(size=2) * [-1, 1]
    options = [ANYWHERE, ANYWHERE, (mode, mode), bracket, (top[-1], top[0])]
    return Peak(*options[rng.integers(len(options))]), mode


@both_shapes
def test_limits_around_the_true_masses_never_miss(shape):
    rng, n_tight = np.random.default_rng(0), 0
    for _ in range(80):
        law = naive.random_law(rng, shape)
        first, last = law.x[[0, -1]] + rng.choice([0, 0.5, np.inf], 2) * [-1, 1]
        slack, blur = rng.choice([0, 0, 0.01, 0.5]), rng.choice([0, 0, 0.02, 1])
        evidence = true_evidence(rng, law, slack, blur, (first, last))
        peak, mode = true_peak(rng, law)
        band = concave_band(evidence, peak, shape, n=100)
        x = np.r_[np.linspace(law.x[0] - 1, law.x[-1] + 1, 2000), law.x, bends(band)]
        # At the very ends a density may take any value.
        x = x[np.abs(x[:, None] - law.x[[0, -1]]).min(axis=1) > 1e-12]
        lower, upper = evaluate_band(band, x)
        assert np.all(lower <= law.pdf(x)) and np.all(law.pdf(x) <= upper)
        assert band["modes"][0] <= mode <= band["modes"][1]
        if band["corners"].shape[1] > 1:
            assert np.isfinite(upper).all()
        n_tight += np.any(lower > 0.99 * upper)
    assert n_tight > 12


@both_shapes
@pytest.mark.parametrize("side", ["anywhere", "rising", "falling"])
def test_lower_bound_is_the_lowest_literal_tangent(shape, side):
    rng = np.random.default_rng(1)
    start = np.array([-2, -1.5, -0.7, -0.2, 0.4, 1.2])
    end = start + rng.uniform(0.3, 1.2, 6)
    least = (end - start) * rng.uniform(0.7, 1, 6) / (4 + (start + end) ** 2)
    peak = {"anywhere": ANYWHERE, "rising": (0.8, np.inf), "falling": (-np.inf, -0.8)}
    floors = Floors(start, end, least / (end - start))
    polygon, _ = lower_bound(floors, Peak(*peak[side]), CONCAVITIES[shape])
    slopes = np.linspace(-6 * (side != "rising"), 6 * (side != "falling"), 25)
    for x in (-0.7, 0.6):
        literal = naive.lower_level(x, np.c_[start, end, least], shape, slopes)
        assert literal - 2e-3 < polygon.at(x) <= literal + 1e-6


@both_shapes
@pytest.mark.parametrize("mode", [None, 0.2])
def test_upper_bound_is_where_the_literal_tent_breaks_a_ceiling(shape, mode):
    knots = np.array([-np.inf, -2, -1.1, -0.3, 0.4, 1, 2.2, np.inf])
    masses = np.array([0.02, 0.12, 0.24, 0.27, 0.19, 0.15, 0.01])
    floors = Floors(knots[1:-2], knots[2:-1], 0.8 * (masses / np.diff(knots))[1:-1])
    peak = ANYWHERE if mode is None else Peak(mode, mode)
    polygon, _ = lower_bound(floors, peak, CONCAVITIES[shape])
    start, end = np.triu_indices(len(knots), 1)
    cdf = np.r_[0, np.cumsum(masses)]
    most = np.minimum(1.2 * (cdf[end] - cdf[start]) + 0.01, 1)
    nodes = np.array([-2.3, -1.1, -0.5, 0.2, 0.9, 1.7])
    ceilings = Ceilings(knots, start, end, most)
    rays = UpperBound(polygon, ceilings, peak, CONCAVITIES[shape]).solve(nodes, 1e-6)
    for x, level in zip(nodes, rays.level, strict=True):
        ridge = [x] if mode is None else [x, mode]
        limits = np.c_[knots[start], knots[end], most]
        assert_allclose(level, naive.upper_level(ridge, polygon, limits, shape), 1e-4)


@pytest.mark.parametrize(
    ("level", "feasible"),
    [([-3, -1, -3], (True, True)), ([-9, -1, -9], (False, True))],
)
def test_exact_masses_tell_the_shapes_apart(level, feasible):
    rng = np.random.default_rng(0)
    shape = "log-concave" if feasible[0] else "s-concave"
    law = naive.BrokenLine([0, 1, 2], level, shape)
    evidence = true_evidence(rng, law, slack=0.01, blur=0, n_knots=20)
    assert tuple(is_feasible(evidence, ANYWHERE, s) for s in CONCAVITIES) == feasible
    assert not is_feasible(evidence, Peak(1.5, np.inf), "s-concave")
