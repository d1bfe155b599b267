"""Simultaneous coverage on the hardest cases. benchmarks/ has the long study."""

import numpy as np
import pytest
from scipy import stats

from skconf import DensityShapeTest, ShapeRestrictedDensityBand
from tests.density import laws
from tests.support import assert_covers, assert_holds_level

pytestmark = pytest.mark.filterwarnings("ignore::skconf.exceptions.SkconfWarning")


@pytest.fixture(autouse=True)
def _skip_the_estimate(monkeypatch):
    """No bound depends on the point estimate, which is a quarter of a small fit."""
    no_steps = np.empty(0), np.empty(0)
    monkeypatch.setattr("skconf.density._curves.grenander", lambda *_: no_steps)


UNIT = {"support": (0, 1)}
# A law, what is assumed of it, and a stretch on which it is at its highest.
CASES = {
    "flat decreasing": (laws.UNIFORM, {"shape": "decreasing", **UNIT}, (0, 0)),
    "unknown start": (laws.UNIFORM, {"shape": "decreasing"}, (0, 0)),
    "rising steps": (laws.RISING_STEPS, {"shape": "increasing", **UNIT}, (1, 1)),
    "pole at the edge": (laws.POLE_AT_ZERO, {}, (0, 0)),
    "pole inside": (laws.POLE_INSIDE, {}, (0, 0)),
    "stepped hill": (laws.STEPPED_HILL, UNIT, (0.3, 0.5)),
    "two modes": (laws.TWO_TOWERS, {"shape": "multimodal", "n_modes": 2}, (0, 1)),
}


def count_hits(law, params, top, n, trials, spoil=None, level=0.8):
    rng, hits = np.random.default_rng(n), 0
    band = ShapeRestrictedDensityBand(
        confidence_level=level, n_simulations=1000, **params
    )
    for _ in range(trials):
        X = law.rvs(size=n, random_state=rng)
        low, high = band.fit(spoil(X) if spoil else X).mode_interval_
        hits += band.contains(law) and low <= top[0] and top[1] <= high
    return hits


@pytest.mark.parametrize("region", ["multiscale", "spacings", "ks"])
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_band_and_mode_interval_cover(case, region):
    law, params, top = case
    # Few trials can fail only at a high level.
    for n, trials, level in [(10, 40, 0.8), (307, 60, 0.8), (10_000, 8, 0.995)]:
        hits = count_hits(law, params | {"region": region}, top, n, trials, level=level)
        assert_covers(hits, trials, level)


@pytest.mark.parametrize(
    "options", [{}, {"bandwidth": 50}, {"region": "ks"}, {"region": "graded"}]
)
def test_the_uniform_with_a_known_flat_top_is_the_tightest_case(options):
    params = {"mode": (0, 1), "flat_top": True, **UNIT, **options}
    hits = count_hits(laws.UNIFORM, params, (0, 1), 199, 400)
    assert_covers(hits, 400, 0.8)
    assert hits < 0.9 * 400


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_graded_region_covers(case):
    law, params, top = case
    hits = count_hits(law, params | {"region": "graded"}, top, 307, 40)
    assert_covers(hits, 40, 0.8)


@pytest.mark.parametrize("options", [{}, {"bandwidth": 130}, {"region": "ks"}])
@pytest.mark.parametrize("how", laws.ROUNDERS)
@pytest.mark.parametrize("case", ["flat decreasing", "pole inside", "rising steps"])
def test_rounded_data_cover(case, how, options):
    law, params, top = CASES[case]
    for rounding in ("any", how):
        settings = params | options | {"rounding": rounding}
        hits = count_hits(
            law, settings, top, 3000, 12, lambda X: laws.rounded(X, 0.05, how), 0.99
        )
        assert_covers(hits, 12, 0.99)


@pytest.mark.parametrize(
    "params",
    [
        {"shape": "decreasing", "weight": stats.norm()},
        {"shape": "increasing", "weight": lambda x: np.exp(-(x**2) / 2)},
        {"mode": 0.3, "weight": stats.norm()},
        {"mode": (-0.5, 0.0)},
    ],
)
def test_weights_and_known_modes_cover(params):
    law = stats.truncnorm(-1, 2)
    mode = {"decreasing": -1, "increasing": 2}.get(params.get("shape"))
    mode = np.max(params["mode"]) if mode is None else mode
    assert_covers(count_hits(law, params, (mode, mode), 300, 50), 50, 0.8)


@pytest.mark.parametrize("options", [{}, {"bandwidth": 30}, {"region": "ks"}])
def test_shape_test_holds_its_level_on_the_uniform(options):
    rng = np.random.default_rng(0)
    test = DensityShapeTest("decreasing", significance_level=0.2, **UNIT, **options)
    rejections = sum(test.fit(rng.random(100)).reject_ for _ in range(60))
    assert_holds_level(rejections, 60, 0.2)


@pytest.mark.parametrize(
    ("law", "n", "target"),
    [
        (stats.expon(), 766, 0.47),
        (stats.expon(), 10_000, 0.235),
        (stats.uniform(), 10_000, 0.055),
    ],
)
def test_default_band_is_narrow(law, n, target):
    rng, x = np.random.default_rng(0), law.ppf(np.linspace(0.05, 0.95, 181))
    band = ShapeRestrictedDensityBand("decreasing", support=(0, np.inf))
    fits = (band.fit(law.rvs(size=n, random_state=rng)) for _ in range(60))
    widths = [-fitted.score(x) for fitted in fits if not fitted.is_empty_]
    # An empty band has no width. It is a miss, so the level limits how often it occurs.
    assert_covers(len(widths), 60, 0.95)
    assert np.mean(widths) <= target
