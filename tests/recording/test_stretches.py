"""The stretches of time that a dated record covers."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf._recording._stretches import covered_stretches, merge_stretches, time_within


def ticks_in(rows):
    return {tick for start, end in rows for tick in range(start, end)}


@pytest.mark.parametrize("seed", range(20))
def test_unions_and_lengths_match_sets_of_ticks(seed):
    rng = np.random.default_rng(seed)
    starts = rng.integers(0, 100, seed)
    pairs = np.column_stack([starts, starts + rng.integers(0, 12, seed)])
    merged, ticks = merge_stretches(pairs), ticks_in(pairs)
    assert ticks_in(merged) == ticks
    assert np.all(np.diff(merged.ravel()) > 0)
    edges = np.sort(rng.integers(-10, 130, 9))
    cells = pairwise(edges)
    expected = [len(ticks & set(range(*cell))) for cell in cells]
    assert_array_equal(time_within(merged, edges), expected)
    assert_allclose(time_within(merged / 7, edges / 7) * 7, expected, atol=1e-12)


def test_whole_numbers_stay_exact():
    times = 2**60 + np.array([0, 3, 6, 9, 30, 33, 36])
    stretches = covered_stretches(times)
    assert_array_equal(stretches - 2**60, [[0, 12], [30, 39]])
    assert_array_equal(time_within(stretches, 2**60 + np.array([1, 31, 50])), [12, 8])


@pytest.mark.parametrize("seed", range(5))
def test_a_schedule_covers_just_the_ticks_that_were_read(seed):
    rng = np.random.default_rng(seed)
    times = np.flatnonzero(rng.random(2000) > 0.05)
    times = times[(times < 300) | (times > 900)]
    repeated = rng.permutation(np.concatenate([times, times[:500]]))
    assert ticks_in(covered_stretches(repeated)) == set(times)


@pytest.mark.parametrize(("before", "after"), [(24, 6), (6, 24), (1, 720)])
def test_sampling_may_change(before, after):
    early, late = before * np.arange(-100, 0), after * np.arange(50)
    assert_array_equal(
        covered_stretches(np.append(early, late)), [[-100 * before, 50 * after]]
    )
    assert_array_equal(
        covered_stretches(np.append(early, late + 5000)),
        [[-100 * before, 0], [5000, 5000 + 50 * after]],
    )


def test_months_of_unequal_length_keep_a_schedule():
    days = pd.date_range("2001", periods=60, freq="MS").to_numpy("M8[D]").astype(int)
    assert len(covered_stretches(days)) == 1
    assert len(covered_stretches(np.delete(days, 13))) == 2


def test_readings_at_random_times_show_only_their_real_outage():
    times = np.random.default_rng(0).uniform(0, 5000, 5000)
    stretches = covered_stretches(times[(times < 1000) | (times > 1200)])
    assert_allclose(stretches, [[0, 1000], [1200, 5000]], atol=5)


def test_one_time_covers_nothing():
    stretches = covered_stretches(np.array([4.0, 4.0]))
    assert_array_equal(time_within(stretches, np.array([0.0, 5.0, 9.0])), [0, 0])
