import itertools

import numpy as np
import pytest
from scipy import stats

from skconf import CalibrationBand, MonotoneProbabilityBand
from tests.support import assert_covers, assert_holds_level

pytestmark = pytest.mark.filterwarnings("ignore::skconf.SkconfWarning")

EVEN, TIED = np.linspace(0, 1, 300), np.repeat(np.linspace(0, 1, 20), 15)


@pytest.mark.parametrize(
    ("x", "curve"),
    [
        (EVEN, lambda x: 0.5 + 0 * x),
        (EVEN, lambda x: 0.01 + 0 * x),
        (EVEN, lambda x: np.where(x < 0.4, 0.2, 0.8)),
        (TIED, lambda x: 0.5 + 0 * x),
    ],
    ids=["flat", "rare", "step", "tied and sorted by y"],
)
def test_whole_curve_is_covered(x, curve):
    # The union bound has so much to spare that only a low level can show a fault.
    rng, band, hits = (
        np.random.default_rng(0),
        MonotoneProbabilityBand(confidence_level=0.5),
        0,
    )
    for _ in range(100):
        y = rng.random(len(x)) < curve(x)
        lower, upper = band.fit(x, y[np.lexsort((y, x))]).predict_bounds(x)
        holds = np.all((lower <= curve(x)) & (curve(x) <= upper))
        assert band.contains(curve) == holds
        hits += holds
    assert_covers(hits, 100, 0.5)


@pytest.mark.parametrize("counts", [(200,), (8, 15)])
def test_every_outcome_of_a_small_table(counts):
    """Exact coverage. With one group it comes within 0.003 of the level."""
    doses, band = np.arange(len(counts)), MonotoneProbabilityBand()
    curves = np.array(
        list(
            itertools.combinations_with_replacement(
                np.linspace(0.01, 0.99, 99), len(counts)
            )
        )
    )
    covered = np.zeros(len(curves))
    for ones in itertools.product(*(range(count + 1) for count in counts)):
        weights = np.r_[ones, np.subtract(counts, ones)]
        band.fit(np.tile(doses, 2), np.repeat([1, 0], len(doses)), weights)
        lower, upper = band.predict_bounds(doses)
        holds = np.all((lower <= curves) & (curves <= upper), axis=1)
        covered += holds * stats.binom.pmf(ones, counts, curves).prod(axis=1)
    assert 0.95 <= covered.min() < (0.953 if len(counts) == 1 else 0.99)


def test_calibrated_scores_are_seldom_rejected():
    rng, scores = np.random.default_rng(0), np.array([0.1, 0.6, 0.1, 0.6])
    band, rejections = CalibrationBand(confidence_level=0.8), 0
    for ones in rng.binomial(500, scores[:2], (200, 2)):
        rejections += band.fit(scores, [1, 1, 0, 0], np.r_[ones, 500 - ones]).reject_
    assert_holds_level(rejections, 200, 0.2)
    assert rejections > 10
