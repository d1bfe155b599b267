"""Binomial tests on a sparse family of intervals, and the monotone band they give.

An interval of m out of n points fails when the number on one side of the curve has a
tail probability under ``m / n * exp(-critical_value)``.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from skconf._intervals import Intervals, sparse_intervals
from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.regression._stage import Stage

# Statistics are cut off where this many intervals are expected to fail, so that few
# tail probabilities are needed. Only levels under about a tenth notice.
_FAILURES_AT_FLOOR = 16
# The statistic is discrete and can equal the critical value, which must pass.
_TIE_SLACK = 1e-7
# Closer starts narrow the band by 1%, and double the work.
_MOST_FOR_FINE_SPACING = 20_000
_TABLE_SLOTS = 4096
_DRAWS_WORTH_A_TABLE = 10_000
_VALUES_PER_BLOCK = 2**16


class IntervalTest(NamedTuple):
    """The intervals as runs of *cells*, which no end of an interval splits."""

    probability: float
    floor: float
    cells: IntArray
    start: IntArray
    stop: IntArray
    size: IntArray
    # The fewest and the most marks that score no more than `floor`.
    fewest: IntArray
    most: IntArray


def lay_intervals(counts: IntArray) -> Intervals:
    spacing = 1 / 8 if len(counts) <= _MOST_FOR_FINE_SPACING else 1 / 4
    smallest = float(counts.sum()) ** (1 / 3)
    return sparse_intervals(counts, smallest=smallest, spacing=spacing)


def interval_test(counts: IntArray, probability: float) -> IntervalTest:
    """The test for points that are marked with `probability`, given the counts at x."""
    start, stop, size, _ = lay_intervals(counts)
    ends = np.union1d(start, stop)
    floor = float(np.log(2 * size.sum() / size[-1] / _FAILURES_AT_FLOOR))
    return IntervalTest(
        probability,
        floor,
        np.add.reduceat(counts, ends[:-1]),
        np.searchsorted(ends, start),
        np.searchsorted(ends, stop),
        size,
        size - _most_marks(size, 1 - probability, floor),
        _most_marks(size, probability, floor),
    )


def _scores(marks: IntArray, size: IntArray, n: int, probability: float) -> FloatArray:
    """The least critical value at which so many marks pass."""
    tail = special.betainc(np.maximum(marks, 1), size - marks + 1, probability)
    return np.log(size / n) - np.log(np.where(marks > 0, tail, 1).clip(1e-300))


def _most_marks(size: IntArray, probability: float, critical_value: float) -> IntArray:
    """How many marks each interval passes with; the last holds every point."""
    sizes, kind = np.unique(size, return_inverse=True)
    n, skew = size[-1], 1 - 2 * probability
    # Cornish and Fisher's approximation is seldom more than a step or two out.
    z = -special.ndtri_exp(np.minimum(np.log(sizes / n) - critical_value, -1e-9))
    deviation = np.sqrt(sizes * probability * (1 - probability))
    guess = sizes * probability + z * deviation + skew * (z**2 - 1) / 6
    most = np.rint(guess).clip(0, sizes).astype(np.int64)

    def fails(k: IntArray, marks: IntArray) -> BoolArray:
        return _scores(marks, sizes[k], n, probability) > critical_value

    k = np.flatnonzero(most > 0)
    while len(k := k[fails(k, most[k])]):
        most[k] -= 1
        k = k[most[k] > 0]
    k = np.flatnonzero(most < sizes)
    while len(k := k[~fails(k, most[k] + 1)]):
        most[k] += 1
        k = k[most[k] < sizes[k]]
    return most[kind]


def interval_statistics(marks: np.ndarray, test: IntervalTest) -> FloatArray:
    """The two-sided statistic of each column, which holds the marks in each cell."""
    draws, n = marks.shape[1], test.size[-1]
    sums = np.zeros((len(marks) + 1, draws), np.uint32)
    np.cumsum(marks, axis=0, dtype=np.uint32, out=sums[1:])
    # Too few marks wrap around, so one comparison looks at both sides.
    fewest = test.fewest.astype(np.uint32)[:, np.newaxis]
    allowed = (test.most - test.fewest).astype(np.uint32)[:, np.newaxis]
    is_never_allowed = (test.most < test.fewest)[:, np.newaxis]
    block, places = max(_VALUES_PER_BLOCK // draws, 1), []
    for first in range(0, len(fewest), block):
        rows = slice(first, first + block)
        excess = sums.take(test.stop[rows], axis=0)
        excess -= sums.take(test.start[rows], axis=0)
        excess -= fewest[rows]
        fails = excess > allowed[rows]
        fails[is_never_allowed[rows, 0]] = True
        places.append(first * draws + np.flatnonzero(fails))

    row, draw = np.divmod(np.concatenate(places), draws)
    held = (sums[test.stop[row], draw] - sums[test.start[row], draw]).astype(np.int64)
    size, statistics = test.size[row], np.full(draws, test.floor)
    for count, limit, chance in (
        (held, test.most[row], test.probability),
        (size - held, size - test.fewest[row], 1 - test.probability),
    ):
        over = count > limit
        np.maximum.at(
            statistics, draw[over], _scores(count[over], size[over], n, chance)
        )
    return statistics


def draw_interval_statistics(
    rng: np.random.Generator, size: int, test: IntervalTest
) -> FloatArray:
    """Draws of the statistic at the true curve."""
    marks = np.empty((len(test.cells), size), np.uint32)
    trials, repeats = np.unique(test.cells, return_counts=True)
    common = trials[(repeats * size >= _DRAWS_WORTH_A_TABLE) & (trials < _TABLE_SLOTS)]
    for count in common:
        rows = np.flatnonzero(test.cells == count)
        drawn = binomials_by_table(rng, count, test.probability, len(rows) * size)
        marks[rows] = drawn.reshape(-1, size)
    rows = np.flatnonzero(~np.isin(test.cells, common))
    shape = len(rows), size
    marks[rows] = rng.binomial(test.cells[rows, np.newaxis], test.probability, shape)
    return interval_statistics(marks, test)


def binomials_by_table(
    rng: np.random.Generator, trials: int, probability: float, size: int
) -> IntArray:
    """Exact draws by inversion, of which a uniform's first bits settle nearly all."""
    edges = _TABLE_SLOTS * special.bdtr(np.arange(trials), trials, probability)
    table = np.searchsorted(edges, np.arange(_TABLE_SLOTS + 1), side="right")
    table = np.where(table[:-1] == table[1:], table[:-1], -1).astype(np.int16)
    slots = rng.integers(_TABLE_SLOTS, size=size, dtype=np.uint16)
    draws = table.take(slots)
    unsettled = np.flatnonzero(draws < 0)
    uniforms = slots[unsettled] + rng.random(len(unsettled))
    draws[unsettled] = np.searchsorted(edges, uniforms, side="right")
    return draws


def interval_steps(
    x: FloatArray,
    y: FloatArray,
    weights: IntArray,
    quantile: float,
    critical_value: float,
    stage: Stage,
) -> tuple[FloatArray, FloatArray]:
    """The lower and upper steps of an increasing curve, as `_steps` lays them out.

    Too high a curve at the left end of an interval has too many of its points under
    it, and too low a curve at the right end has too many over it.
    """
    distinct, first_rows = np.unique(x, return_index=True)
    start, stop, size, _ = lay_intervals(np.add.reduceat(weights, first_rows))
    under = _most_marks(size, quantile, critical_value + _TIE_SLACK)
    over = _most_marks(size, 1 - quantile, critical_value + _TIE_SLACK)
    rows, ranks = np.append(first_rows, len(x)), np.array([size - 1 - over, under])
    lowest, highest = order_statistics(
        y, weights, rows[start], rows[stop], ranks, stage
    )
    return (
        _least_from_the_right(-distinct[::-1], len(distinct) - stop, -lowest),
        _least_from_the_right(distinct, start, highest),
    )


def _least_from_the_right(x: FloatArray, at: IntArray, caps: FloatArray) -> FloatArray:
    """The highest increasing steps that are under each cap at its x."""
    heights = np.full(len(x) + 1, np.inf)
    np.minimum.at(heights, at, caps)
    heights = np.minimum.accumulate(heights[::-1])[::-1]
    is_last = np.append(heights[:-1] < heights[1:], True)
    return np.array([np.append(x, np.inf)[is_last], heights[is_last]])


def order_statistics(
    y: FloatArray,
    weights: IntArray,
    start: IntArray,
    stop: IntArray,
    ranks: IntArray,
    stage: Stage,
) -> FloatArray:
    """The values at `ranks` (from 0) in runs of rows; infinite past either end.

    All are found together, a bit of their place among the distinct values at a time.
    Stably moving the rows whose bit is 0 to the front keeps each run in two pieces, of
    which one holds its answer.
    """
    values, codes = np.unique(y, return_inverse=True)
    totals = np.append(0, np.cumsum(weights))
    is_under, is_over = ranks < 0, ranks >= totals[stop] - totals[start]
    ranks, found = np.where(is_under | is_over, 0, ranks), np.zeros_like(ranks)
    zeros = np.zeros_like(totals)
    for bit in reversed(range((len(values) - 1).bit_length())):
        is_zero = codes & (1 << bit) == 0
        np.cumsum(is_zero, out=zeros[1:])
        np.cumsum(weights * is_zero, out=totals[1:])
        lower = totals[stop] - totals[start]
        is_one = ranks >= lower
        ranks, found = ranks - lower * is_one, 2 * found + is_one
        start = np.where(is_one, zeros[-1] + start - zeros[start], zeros[start])
        stop = np.where(is_one, zeros[-1] + stop - zeros[stop], zeros[stop])
        order = np.argsort(~is_zero, kind="stable")
        codes, weights = codes[order], weights[order]
        stage.advance()
    return np.where(is_under, -np.inf, np.where(is_over, np.inf, values[found]))
