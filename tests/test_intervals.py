import itertools

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from skconf._intervals import sparse_intervals


def pairs(family):
    return list(zip(family.start.tolist(), family.stop.tolist(), strict=True))


def random_counts(seed):
    rng = np.random.default_rng(seed)
    return np.ceil(rng.lognormal(0, seed % 4, rng.integers(1, 120))).astype(int)


@pytest.mark.parametrize("seed", range(12))
def test_family_is_sorted_distinct_and_its_own_mirror_image(seed):
    counts = random_counts(seed)
    family, last = sparse_intervals(counts, smallest=1 + seed), len(counts)
    assert_array_equal(family.size, [counts[a:b].sum() for a, b in pairs(family)])
    assert family.size[0] > 0
    assert pairs(family)[-1] == (0, last)
    keys = list(zip(family.size, family.start, strict=True))
    assert keys == sorted(set(keys))
    assert family.scale[0] == 0
    assert set(np.diff(family.scale)) <= {0, 1}
    mirrored = sparse_intervals(counts[::-1], smallest=1 + seed)
    assert {(last - b, last - a) for a, b in pairs(mirrored)} == set(pairs(family))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("growth", "spacing", "overlap"), [(2**0.5, 1 / 4, 0.6), (2**0.25, 1 / 8, 0.75)]
)
def test_every_interval_is_close_to_a_member(seed, growth, spacing, overlap):
    counts = random_counts(seed)
    edges = np.append(0, np.cumsum(counts))
    family = sparse_intervals(counts, growth=growth, spacing=spacing)
    low, high = edges[family.start], edges[family.stop]
    for a, b in itertools.combinations(edges, 2):
        shared = np.minimum(high, b) - np.maximum(low, a)
        assert np.max(shared / (np.maximum(high, b) - np.minimum(low, a))) >= overlap


@pytest.mark.parametrize("count", [1, 7, 10**9])
def test_a_few_equal_groups_give_all_pairs(count):
    family = sparse_intervals(np.full(5, count))
    assert set(pairs(family)) == set(itertools.combinations(range(6), 2))


def test_size_of_the_family_follows_the_groups_and_the_smallest_size():
    table = np.random.default_rng(0).integers(1, 2 * 10**6, 1000)
    assert len(sparse_intervals(table).size) < 20 * 1000
    family = sparse_intervals(np.ones(100_000, int), smallest=64)
    assert len(family.size) < 20 * 100_000 / 64
    assert len(np.union1d(family.start, family.stop)) < 1.1 * 100_000 / 16
