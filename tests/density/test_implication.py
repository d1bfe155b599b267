"""Whenever the region holds the true masses, the band must hold the density.

With the regions' levels, that is the whole guarantee. Each random case gets the least
critical value that its sample passes, so one miss is a bug and not bad luck.
"""

import numpy as np
import pytest
from scipy import stats

from skconf import ShapeRestrictedDensityBand
from skconf.density._regions import make_region
from tests.density import laws

pytestmark = pytest.mark.filterwarnings("ignore::skconf.exceptions.VacuousBoundWarning")


def least_critical_value(region, uniforms):
    places = np.r_[0, np.sort(uniforms), 1][region.ranks]
    masses = places[region.end] - places[region.start]
    low, high = region.critical_range[0], min(region.critical_range[1], 20)
    for _ in range(10):
        middle = (low + high) / 2
        least, most = region.mass_limits(middle)
        passes = np.all((least <= masses) & (masses <= most))
        low, high = (low, middle) if passes else (middle, high)
    return high


def random_steps(shape, rng):
    """Edges on (0, 1), heights between them, and the steps that are modes."""
    heights = np.sort(rng.lognormal(0, rng.choice([0.1, 2]), 4))
    order, tops = {
        "decreasing": ([3, 2, 1, 0], [0]),
        "increasing": ([0, 1, 2, 3], [3]),
        "unimodal": ([0, 3, 2, 1], [1]),
        "multimodal": ([3, 0, 2, 1], [0, 2]),
    }[shape]
    return np.r_[0, np.sort(rng.random(3)), 1], heights[order], np.array(tops)


def random_knowledge(shape, edges, tops, rng):
    """True things to assume, and the points that the mode intervals must then hold."""
    params = {"support": (0, 1)} if rng.random() < 0.5 else {}
    modes = {"decreasing": [0], "increasing": [1]}.get(shape, edges[[*tops, *tops + 1]])
    if shape == "multimodal":
        return params | {"n_modes": 2}, modes
    if shape == "unimodal" and rng.random() < 0.25:
        return params | {"mode": tuple(modes), "flat_top": True}, modes
    if rng.random() < 0.5:
        mode = rng.choice(modes)
        reach = rng.choice([0, 0.3], 2) * [-1, 1]
        return params | {"mode": tuple(mode + reach)}, [mode]
    return params, modes


@pytest.mark.parametrize("name", ["multiscale", "spacings", "ks"])
@pytest.mark.parametrize(
    "shape", ["decreasing", "increasing", "unimodal", "multimodal"]
)
def test_band_holds_every_density_of_the_region(shape, name, monkeypatch):
    rng, skewed = np.random.default_rng(0), stats.expon(-0.5, 0.4)
    for _ in range(12):
        edges, heights, tops = random_steps(shape, rng)
        params, modes = random_knowledge(shape, edges, tops, rng)
        is_weighted = rng.random() < 0.25
        law = laws.Steps(skewed.cdf(edges) if is_weighted else edges, heights)
        uniforms = rng.random(rng.choice([5, 40, 500]))
        X = np.interp(uniforms, law.cumulative, law.edges)
        x = np.r_[np.linspace(-0.21, 1.2, 300), edges - 1e-9, edges + 1e-9]
        density = law.heights[np.searchsorted(edges, x)]
        if is_weighted:
            X, density = skewed.ppf(X), density * skewed.pdf(x)
            params["weight"] = skewed
        step, how = rng.choice([0, 0, 0.02, 0.13, 0.5]), rng.choice([*laws.ROUNDERS])
        if step:
            is_rounded = rng.random(len(X)) < rng.choice([0.5, 1])
            X = np.where(is_rounded, laws.rounded(X, step, how), X)

        bandwidth = len(X) // 6 + 1 if name == "spacings" else None
        region = make_region(name, len(X), bandwidth)
        mirrored = 1 - uniforms if shape == "increasing" else uniforms
        value = least_critical_value(region, mirrored)
        monkeypatch.setattr(type(region), "critical_value", lambda *_, v=value, **k: v)
        params |= {"region": name, "bandwidth": bandwidth, "resolution": step}
        band = ShapeRestrictedDensityBand(shape, rounding=str(how), **params).fit(X)

        lower, upper = band.predict_bounds(x)
        assert np.all((lower <= density) & (density <= upper)), params
        assert band.min_modes_ <= len(tops)
        for mode in modes:
            assert any(a <= mode <= b for a, b in band.mode_intervals_), params
