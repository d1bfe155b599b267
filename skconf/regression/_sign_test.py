"""The multiscale sign test.

A curve *marks* the points that lie strictly on one side of it, and points with equal x
share their marks evenly. A *window* (d, j) weighs point i by max(d - |i - j|, 0), and
fails when its marks weigh too much.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from skconf._typing import BoolArray, FloatArray, IntArray

# Statistics are cut off here. No window without marks is above it, since the scale
# penalty is at least sqrt(2).
LEAST_STATISTIC = -math.sqrt(2)
# The statistic is discrete and can equal the critical value, which must pass.
_TIE_SLACK = 1e-9
# Rarer marks are tested as if they had this chance. That is cautious on their own side,
# and on the other even a full set of marks is then too likely to fail.
_LEAST_PROBABILITY = 1e-9
# About the critical value at level 0.95.
_USUAL_CRITICAL_VALUE = 1.2
_POINTS_PER_BATCH = 2**21


class SignTest(NamedTuple):
    """One side of the test, for n points that are each marked with `probability`.

    The statistic of a window is (weight - expected - penalty[d]) / deviation[d].
    """

    n: int
    probability: float
    critical_value: float
    # The start and stop of each run of equal x, as rows.
    ties: IntArray
    # A row for each d: the penalty and the deviation.
    scales: FloatArray
    # The scales are cut into strips, each searched on a square grid. A row holds the
    # first and last d, the statistic with every point marked, and bounds on the second
    # differences of the penalty and the deviation.
    strips: FloatArray

    def at(self, critical_value: float) -> "SignTest":
        """The test for real curves, with room for the rounding of running sums."""
        scales = self.scales.copy()
        scales[:, 0] += 2 * np.finfo(float).eps * self.n**2 * np.arange(len(scales))
        return self._replace(critical_value=critical_value + _TIE_SLACK, scales=scales)


def sign_tests(counts: IntArray, quantile: float) -> tuple[SignTest, SignTest]:
    """The tests of the points under and over a curve, given the counts at each x."""
    stops = np.cumsum(counts)
    n, ties = int(stops[-1]), np.column_stack([stops - counts, stops])[counts > 1]
    probability = max(rarer_chance(quantile), _LEAST_PROBABILITY)
    rare = _lay_out(n, probability, ties)
    common = rare if probability == 0.5 else _lay_out(n, 1 - probability, ties)
    return (rare, common) if quantile <= 0.5 else (common, rare)


def rarer_chance(quantile: float) -> float:
    """The lesser of q and 1 - q, rounded so that the two share their null draws."""
    return float(f"{min(quantile, 1 - quantile):.12g}")


def _lay_out(n: int, probability: float, ties: IntArray) -> SignTest:
    largest = (n + 1) // 2
    # The last strip overhangs the scales that are tested.
    d = np.arange(1.0, largest + largest // 3 + 2)
    height = np.sqrt(2 * np.maximum(1 + np.log(n / (2 * d - 1)), 0.1))
    deviation = _deviations(d, height + _USUAL_CRITICAL_VALUE, probability)
    penalty = deviation * height

    # Steps are powers of two that divide the edges, so that a grid needs only every
    # step-th running sum. Their interpolation error is a modest share of the penalty.
    edges, step = [1, 2], 1
    while (edge := edges[-1]) < largest:
        if edge % (2 * step) == 0 and 4 * step**2 <= min(
            penalty[edge - 1], edge**2 / 9
        ):
            step *= 2
        edges.append(edge + step)
    rows = np.array(edges) - 1

    def largest_in_strips(values: FloatArray) -> FloatArray:
        inside = np.maximum.reduceat(values[: rows[-1]], rows[:-1])
        return np.maximum(inside, values[rows[1:]])

    def bend(values: FloatArray) -> FloatArray:
        second = np.zeros(len(values))
        second[1:-1] = np.diff(values, 2)
        return largest_in_strips(np.abs(second))

    ceiling = largest_in_strips(((1 - probability) * d**2 - penalty) / deviation)
    strips = [d[rows[:-1]], d[rows[1:]], ceiling, bend(penalty), bend(deviation)]
    scales = np.vstack([[0, 0], np.column_stack([penalty, deviation])[: edges[-1]]])
    return SignTest(n, probability, 0.0, ties, scales, np.column_stack(strips))


def _deviations(d: FloatArray, heights: FloatArray, probability: float) -> FloatArray:
    """What to divide the surplus weight of a window by, to compare scales and sides.

    At the median it is the standard deviation. Other marks are skewed, so take the
    normal law that has the same Chernoff bound `heights` deviations out, where windows
    fail; or with every point marked, if that comes first.
    """
    if probability == 0.5:
        return np.sqrt(d * (2 * d**2 + 1) / 12)
    weights = (np.arange(16) + 0.5) / 16
    logits = special.logit(probability) + np.outer(
        np.geomspace(1e-2, 1e3, 300), weights
    )
    divergence = special.kl_div(special.expit(logits), probability)
    divergence += special.kl_div(special.expit(-logits), 1 - probability)
    # For each tilt, per point of the window: the normal score and the surplus.
    scores = np.maximum.accumulate(np.sqrt(2 * divergence.mean(axis=1).clip(1e-15)))
    surplus = (special.expit(logits) - probability) @ weights / weights.sum()
    root = np.sqrt(2 * d - 1)
    return d**2 / root * np.interp(heights / root, scores, surplus / scores)


def statistic(marks: BoolArray, test: SignTest, floor: float) -> float:
    """The one-sided statistic, or `floor` if that is larger."""
    result = np.array([floor], dtype=float)
    _raise_to_statistics(result, marks[np.newaxis], test)
    return float(result[0])


def passes(marks: BoolArray, test: SignTest) -> bool:
    return statistic(marks, test, test.critical_value) <= test.critical_value


def two_sided_statistics(
    marks: BoolArray, rare: SignTest, common: SignTest
) -> FloatArray:
    """For each row, the larger statistic: of its marks, or of all the other points."""
    statistics = np.full(len(marks), LEAST_STATISTIC)
    _raise_to_statistics(statistics, ~marks, common)
    _raise_to_statistics(statistics, marks, rare)
    return statistics


def _raise_to_statistics(floors: FloatArray, marks: BoolArray, test: SignTest) -> None:
    from skconf.regression._scan import raise_to_statistics, scan_space

    raise_to_statistics(floors, np.ascontiguousarray(marks), test, *scan_space(test))


def draw_statistics(
    rng: np.random.Generator, size: int, rare: SignTest, common: SignTest
) -> FloatArray:
    """Draws of the two-sided statistic at the true curve."""
    n, batches = rare.n, []
    most = max(1, _POINTS_PER_BATCH // n)
    for start in range(0, size, most):
        rows = min(most, size - start)
        if rare.probability == 0.5:
            octets = rng.integers(256, size=(rows, -(-n // 8)), dtype=np.uint8)
            marks = np.unpackbits(octets, axis=1, count=n).view(bool)
        else:
            marks = rng.random((rows, n)) < rare.probability
        batches.append(two_sided_statistics(marks, rare, common))
    return np.concatenate(batches)
