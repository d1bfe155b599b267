"""Counts, grids, heaps, and the cells that hold the true values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf._recording import Cells, find_step, read_counts, read_recording, tally
from skconf._validation import as_numbers
from tests.recording import naive
from tests.recording.recorders import ROUNDINGS, heaped, rounded, to_figures
from tests.support import assert_holds_level

RNG = np.random.default_rng(0)
NORMAL, OTHER = RNG.normal(size=(2, 2000))


@pytest.mark.parametrize("seed", range(20))
def test_order_statistics_match_the_twin(seed):
    rng = np.random.default_rng(seed)
    values, counts = rng.integers(0, 12, 20) / 2, rng.integers(0, 4, 20)
    sample, rows = tally(values, counts), np.sort(values.repeat(counts))
    ranks = np.arange(1, len(rows) + 1)
    assert_array_equal(sample.at_ranks(ranks), rows)
    assert_array_equal(sample.below(values), [(rows < x).sum() for x in values])
    cells = Cells(*rng.exponential(1, (2, len(sample.values))))
    expected = [naive.order_statistic_limits(*sample, *cells, r) for r in ranks]
    assert_array_equal(np.transpose(cells.at_ranks(sample, ranks)), expected)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, -1, 2], "1 value negative.*position 1"),
        ([1, 2, 0.5], "fractional.*position 2.*survey weights"),
        ([0, 0, 0], "zero throughout"),
        ([1, 2], "inconsistent numbers"),
        ([1, 2, 1e30], "past the limit"),
        ([1, 2, np.nan], "missing"),
    ],
)
def test_weights_that_are_no_counts(weights, message):
    with pytest.raises(ValueError, match=message):
        read_counts(weights, range(3))


@pytest.mark.parametrize(
    ("values", "step"),
    [
        (NORMAL, 0),
        (NORMAL.round(1), 0.1),
        (NORMAL.round(4), 1e-4),
        (NORMAL.round(1).astype(np.float32), 0.1),
        (rounded(NORMAL, 1 / 3).astype(np.float32), 1 / 3),
        (1e12 + 5 * np.rint(10 * NORMAL), 5),
        (1e-9 * NORMAL.round(2), 1e-11),
        (NORMAL.round(1) - OTHER.round(1), 0.1),
        (np.r_[NORMAL.round(1), 0.123, 0.124], 0.1),
    ],
)
def test_a_plain_grid_is_read_from_ties(values, step):
    sample = tally(as_numbers(values))
    recording = read_recording(sample)
    assert_allclose([find_step(sample), recording.step], step, 1e-5)
    assert all(np.ndim(cells.below) == 0 for cells in recording.readings)


def test_plainly_rounded_data_are_seldom_doubted():
    rng, doubted = np.random.default_rng(0), 0
    for _ in range(1000):
        draw = rng.choice([rng.normal, rng.exponential, rng.uniform, rng.laplace])
        x = draw(size=int(10 ** rng.uniform(1.5, 4)))
        x = rounded(x, x.std() * 10 ** rng.uniform(-3, -0.3), rng.choice(ROUNDINGS))
        doubted += np.ndim(read_recording(tally(x)).readings[0].below)
    assert_holds_level(doubted, 1000, 0.002)


@pytest.mark.parametrize(
    "record",
    [
        lambda x: np.rint(rounded(x, 2.54)),
        lambda x: np.rint(rounded(x, 0.4536)),
        lambda x: np.rint(rounded(x, 1.3)),
        to_figures,
        lambda x: np.exp(rounded(np.log(x), 0.02, np.floor)),
        lambda x: np.minimum(np.rint(x), 105),
        lambda x: heaped(x, np.random.default_rng(1), 0.3, 10, 1),
        lambda x: heaped(x, np.random.default_rng(1), 0.5, 5, None, np.floor),
    ],
)
def test_the_cells_hold_the_true_order_statistics(record):
    x = np.sort(np.random.default_rng(0).normal(90, 10, 20_000))
    sample = tally(record(x))
    (cells,) = read_recording(sample).readings
    # The faintest heaps, far out in the tails, cannot be seen.
    ranks = np.arange(100, len(x) - 100)
    early, late = cells.at_ranks(sample, ranks)
    assert np.all((early <= x[ranks - 1]) & (x[ranks - 1] <= late))
    assert np.median(late - early) <= 10


@pytest.mark.parametrize(
    "x",
    [90 + 10 * NORMAL[:150], -3 * np.exp(NORMAL[:150]), 1e-7 * np.exp(NORMAL[:80])],
)
def test_significant_figures_are_seen_in_a_small_sample(x):
    sample = tally(np.sign(x) * to_figures(np.abs(x)))
    (cells,) = read_recording(sample).readings
    early, late = cells.at_ranks(sample, np.arange(1, len(x) + 1))
    assert np.all((early <= np.sort(x)) & (np.sort(x) <= late))


def test_a_scale_that_ends_at_100_is_a_plain_grid():
    percent = np.random.default_rng(0).integers(0, 101, 2000).astype(float)
    assert np.ndim(read_recording(tally(percent)).readings[0].below) == 0


def test_a_row_of_heaps_goes_on_where_it_is_too_faint_to_see():
    x = np.r_[heaped(75 + 5 * NORMAL, np.random.default_rng(0), 0.3, 10, 1), 49, 50, 51]
    sample = tally(x)
    (cells,) = read_recording(sample).readings
    assert list(cells.above[np.isin(sample.values, [50, 71])]) == [10, 1]


@pytest.mark.parametrize(
    ("rounding", "how"), list(zip(["nearest", "down", "up"], ROUNDINGS, strict=True))
)
@pytest.mark.parametrize("is_grid", [True, False], ids=["months", "logarithms"])
def test_a_named_rounding_to_uneven_steps_holds_the_true_values(rounding, how, is_grid):
    days = np.arange("2020-01", "2023-01", dtype="M8[M]").astype("M8[D]").astype(float)
    ticks = days if is_grid else np.log(np.arange(2, 38))
    places = np.sort(np.random.default_rng(0).uniform(0, 35, 3000))
    x, recorded = (np.interp(p, np.arange(36), ticks) for p in (places, how(places)))
    sample = tally(recorded)
    (cells,) = read_recording(sample, rounding=rounding).readings
    early, late = cells.at_ranks(sample, np.arange(1, 3001))
    assert (np.ndim(cells.below) == 0) == is_grid
    assert np.all((early <= x) & (x <= late))


def test_narrow_modes_are_no_heaps():
    humps = (0.6 * NORMAL + 5 * (np.arange(2000) % 4)).round()
    recording = read_recording(tally(humps))
    assert (recording.step, len(recording.doubts.values)) == (1, 0)


def test_a_pole_at_a_known_peak_is_no_atom():
    days = np.floor(np.exp(np.random.default_rng(0).uniform(-5, 5, 5000)))
    assert list(read_recording(tally(days)).heaps.values) == [0]
    assert list(read_recording(tally(days), peak=-1).heaps.values) == []
    assert list(read_recording(tally(-days), peak=1).heaps.values) == []


def test_only_the_values_that_stand_out_are_named():
    comb = tally(np.arange(1.0, 6.0), np.array([300, 30, 340, 30, 300]))
    assert list(read_recording(comb).doubts.values) == [1, 3, 5]
