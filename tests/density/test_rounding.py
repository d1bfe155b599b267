"""Data as people record them: rounded, converted, heaped, capped or counted."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from skconf import DensityShapeTest, ShapeRestrictedDensityBand
from skconf.exceptions import RecordingWarning, SkconfWarning
from tests.density import laws
from tests.recording.recorders import draw_recording, heaped, rounded, to_figures
from tests.support import assert_covers, r_dataset

pytestmark = pytest.mark.filterwarnings("ignore::skconf.exceptions.VacuousBoundWarning")

RNG = np.random.default_rng(0)
NORMAL, CHOICE = RNG.normal(size=3000), RNG.random(3000)


def fit(X, **params):
    return ShapeRestrictedDensityBand(n_simulations=1000, **params).fit(X)


def quiet_fit(X, **params):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SkconfWarning)
        return fit(X, **params)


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
    with pytest.warns(RecordingWarning, match="Heaps and modes"):
        band, moved = fit(X), fit(1.7e9 + 1e3 * X)
        assert not DensityShapeTest(n_simulations=1000).fit(X).reject_
    assert band.resolution_ == pytest.approx(step)
    assert moved.resolution_ == pytest.approx(1e3 * step, rel=1e-5)
    assert band.contains(stats.norm())
    assert band.guarantee_ == "approximate"


def test_steps_that_vary_along_the_axis_make_no_modes():
    flows = to_figures(np.exp(4 + NORMAL))
    assert quiet_fit(flows).contains(stats.lognorm(1, scale=np.exp(4)))
    assert fit(np.log(np.ceil(np.exp(3 + NORMAL)))).contains(stats.norm(3))


@pytest.mark.parametrize(("shape", "trials"), [("unimodal", 300), ("log-concave", 50)])
def test_coverage_under_recordings_drawn_at_random(shape, trials):
    rng, hits = np.random.default_rng(0), 0
    for _ in range(trials):
        law, X, _ = draw_recording(rng)
        # Few sizes, so that few calibrations are needed.
        hits += quiet_fit(X[: 2 ** int(np.log2(len(X)))], shape=shape).contains(law)
    assert_covers(hits, trials, 0.95)


@pytest.mark.parametrize(
    ("law", "record"),
    [
        (stats.norm(170, 9), lambda x, rng: np.rint(rounded(x, 2.54))),
        (stats.norm(90, 10), lambda x, rng: to_figures(x)),
        (stats.norm(75, 5), lambda x, rng: heaped(x, rng, 0.3, 10, 1)),
    ],
    ids=["inches to cm", "two figures", "heaps at tens"],
)
def test_coverage_under_common_recordings(law, record):
    rng = np.random.default_rng(0)
    samples = (record(law.rvs(1000, random_state=rng), rng) for _ in range(60))
    assert_covers(sum(quiet_fit(X).contains(law) for X in samples), 60, 0.95)


@pytest.mark.parametrize(
    ("load", "step"),
    [
        (lambda: np.repeat([1, 2, 3, 4, 5], [300, 30, 340, 30, 300]), 1),
        (lambda: r_dataset("ggplot2", "mpg").displ, 0.1),
    ],
)
def test_heaps_or_modes_is_for_the_user_to_say(load, step):
    with pytest.warns(RecordingWarning, match=f"told apart.*resolution={step} "):
        doubted = DensityShapeTest().fit(load())
    stated = DensityShapeTest(resolution=step).fit(load())
    assert stated.pvalue_ < doubted.pvalue_
    assert not doubted.reject_


@pytest.mark.parametrize(
    ("package", "item", "column", "named"),
    [
        ("AER", "CASchools", "lunch", r" 0 \(9 times\)"),
        ("MASS", "Boston", "medv", r" 50 \(16 times\)"),
    ],
)
def test_real_atoms_are_named_and_do_not_capture_the_mode(package, item, column, named):
    X = r_dataset(package, item)[column]
    with pytest.warns(RecordingWarning, match=f"{named}.*drop those rows"):
        low, high = fit(X).mode_interval_
    assert low < X.median() < high


@pytest.mark.parametrize("atom", [-999, -1.5, 0, 2, 9999])
@pytest.mark.parametrize("digits", [1, 12])
@pytest.mark.parametrize("shape", ["unimodal", "increasing"])
def test_an_atom_anywhere_is_named(atom, digits, shape):
    X = np.r_[NORMAL.round(digits), np.full(500, atom)]
    count = np.count_nonzero(atom == X)
    with pytest.warns(SkconfWarning) as caught:
        band = fit(X, shape=shape)
    assert f" {atom} ({count} times)" in str(caught[0].message)
    assert band.guarantee_ == "approximate"
    assert shape == "increasing" or band.contains(stats.norm())


def test_a_rejection_names_the_repeated_value():
    with pytest.warns(SkconfWarning, match=r"contradict.* 50 \(16 times\)"):
        fit(r_dataset("MASS", "Boston").medv, resolution=0.1)
    with pytest.warns(SkconfWarning, match=r"contradict.* 18.1 \(132 times\)"):
        fit(r_dataset("MASS", "Boston").indus)


def test_the_estimate_of_heaped_data_is_a_density_near_the_truth():
    X = heaped(NORMAL, np.random.default_rng(0), 0.4, 1, 0.1)
    x = np.linspace(-6, 6, 12_001)
    estimate = quiet_fit(X).predict(x)
    assert estimate.sum() / 1000 == pytest.approx(1, abs=0.01)
    assert np.abs(estimate - stats.norm.pdf(x)).sum() / 1000 < 0.15


@pytest.mark.parametrize("shape", ["log-concave", "s-concave", "unimodal"])
@pytest.mark.parametrize(
    "X",
    [np.minimum(NORMAL, 0.7), np.maximum(NORMAL, -1), np.r_[NORMAL, [1.5] * 600]],
    ids=["top code", "detection limit", "atom"],
)
def test_an_atom_does_not_pull_the_estimate(X, shape):
    band, x = quiet_fit(X, shape=shape), np.linspace(-0.9, 0.6, 50)
    (lower, upper), estimate = band.predict_bounds(x), band.predict(x)
    assert band.contains(stats.norm())
    assert np.all((lower <= estimate) & (estimate <= upper))
    assert np.abs(estimate / stats.norm.pdf(x) - 1).mean() < 0.1


def test_a_distant_code_does_not_flatten_the_concave_estimate():
    band = quiet_fit(np.r_[NORMAL, [-999] * 60], shape="log-concave")
    assert band.predict([0]) == pytest.approx(0.39, abs=0.04)


def test_a_heap_at_the_start_of_a_long_tail_leaves_the_estimate_in_the_band():
    claims = r_dataset("evir", "danish").iloc[:, -1]
    band = quiet_fit(claims, shape="decreasing")
    lower, upper = band.predict_bounds(claims)
    assert np.all((lower <= band.predict(claims)) & (band.predict(claims) <= upper))


def test_a_faint_heap_may_lie_beyond_the_support():
    X = heaped(66 + 24.2 * CHOICE, np.random.default_rng(0), 0.8, 5, 1, np.ceil)
    assert X.max() == 95
    band = quiet_fit(X, shape="increasing")
    assert band.contains(stats.uniform(66, 24.2))
    assert band.support_interval_[0] <= 90.2


@pytest.mark.parametrize("shape", ["log-concave", "increasing"])
def test_a_low_top_code_is_seen_if_it_is_off_the_grid(shape):
    X = np.minimum(rounded(CHOICE, 0.05), 0.93)
    with pytest.warns(RecordingWarning, match=" 0.93 "):
        assert fit(X, shape=shape).contains(laws.UNIFORM)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pole_at_a_known_mode_is_no_atom(sign):
    X = sign * rounded(NORMAL**2, 0.1, np.floor)
    read, stated = fit(X, mode=0), fit(X, mode=0, resolution=0.1)
    assert_array_equal(read.predict_bounds(X), stated.predict_bounds(X))


def test_a_shape_is_rejected_only_if_no_way_of_rounding_fits():
    X = np.floor(np.random.default_rng(0).laplace(size=3000) * 2) / 2
    test = DensityShapeTest("log-concave", mode=0.3, n_simulations=1000)
    assert not test.fit(X).reject_
    assert test.set_params(rounding="up").fit(X).reject_


def test_intervals_of_nanoseconds_round_outwards():
    ticks = np.rint(1400 + 50 * NORMAL)
    low, high = fit(ticks.astype("m8[ns]")).mode_interval_
    start, end = fit(ticks).mode_interval_
    assert (low.value, high.value) == (np.floor(start + 1e-3), np.ceil(end - 1e-3))
    assert low < pd.Timedelta(1400) < high


def test_a_table_of_a_billion():
    edges = np.linspace(0, 10, 1001)
    law = stats.truncexpon(10)
    counts = np.random.default_rng(0).multinomial(10**9, np.diff(law.cdf(edges)))
    band = ShapeRestrictedDensityBand("decreasing", support=(0, 10), n_simulations=100)
    assert band.fit(edges[:-1], sample_weight=counts).contains(law)
    assert band.score([0.5, 1, 2]) > -0.1
    with pytest.raises(ValueError, match=r"limit of 100,000,000.*region='auto'"):
        band.set_params(region="ks").fit(edges[:-1], sample_weight=counts)


def test_a_row_counted_zero_times_is_not_outside_the_support():
    band = ShapeRestrictedDensityBand(support=(0, 1), n_simulations=1000)
    band.fit(np.r_[CHOICE, 7], sample_weight=np.r_[np.ones(3000), 0])
    expected = fit(CHOICE, support=(0, 1))
    assert_array_equal(band.predict_bounds(CHOICE), expected.predict_bounds(CHOICE))


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs scipy 1.15")
def test_a_new_style_law_is_a_weight():
    new, old = (fit(NORMAL, weight=law) for law in (stats.Normal(), stats.norm()))
    np.testing.assert_allclose(new.predict_bounds(CHOICE), old.predict_bounds(CHOICE))
    assert new.contains(stats.Normal())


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
