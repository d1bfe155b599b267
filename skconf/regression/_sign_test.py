"""The multiscale sign test and its null distribution.

A curve *marks* the points that lie strictly on one side of it. A *window* (d, j)
weighs point i by max(d - |i - j|, 0), and fails when its marks weigh too much.
"""

import math
from typing import NamedTuple

import numpy as np

from skconf._calibration import simulate
from skconf._typing import BoolArray, FloatArray, IntArray

# No two-sided statistic is lower, since the scale penalty is at least sqrt(2).
LEAST_STATISTIC = -math.sqrt(2)
# The statistic is discrete and can equal the critical value, which must pass.
_TIE_SLACK = 1e-9
_POINTS_PER_BATCH = 2**21


class SignTest(NamedTuple):
    """The test, for n points that are each marked with `probability`.

    The statistic of a window is (weight - expected - penalty[d]) / deviation[d].
    The scales d are cut into strips, which are searched on grids of their own.
    """

    probability: float
    critical_value: float
    # Whether too few marks fail too. It needs a `probability` of at most 1/2.
    two_sided: bool
    penalty: FloatArray
    deviation: FloatArray
    # Strip k holds the scales from edges[k] to edges[k + 1], and every
    # steps[k]-th centre is on its grid.
    edges: IntArray
    steps: IntArray
    # For each strip, the statistic with every point marked, and the largest second
    # differences of `penalty` and `deviation`.
    ceiling: FloatArray
    penalty_bend: FloatArray
    deviation_bend: FloatArray

    def at(self, critical_value: float) -> "SignTest":
        return self._replace(critical_value=critical_value + _TIE_SLACK)


def sign_test(n: int, probability: float, critical_value: float = 0.0) -> SignTest:
    """Lay out the test for n points."""
    scales = np.arange(1.0, (n + 1) // 2 + 1)
    variance = probability * (1 - probability)
    deviation = np.sqrt(variance * scales * (2 * scales**2 + 1) / 3)
    penalty = deviation * np.sqrt(2 * (1 + np.log(n / (2 * scales - 1))))

    # A step whose interpolation error is a modest share of the penalty.
    edges = [1]
    steps: list[int] = []
    while not steps or edges[-1] < len(scales):
        steps.append(max(1, int(math.sqrt(penalty[edges[-1] - 1]))))
        edges.append(min(edges[-1] + steps[-1], len(scales)))
    rows = np.array(edges) - 1

    def largest_in_strips(values: FloatArray) -> FloatArray:
        return np.maximum(np.maximum.reduceat(values, rows[:-1]), values[rows[1:]])

    def bend(values: FloatArray) -> FloatArray:
        second = np.zeros(len(values))
        second[1:-1] = np.maximum(np.diff(values, 2), 0)
        return largest_in_strips(second)

    return SignTest(
        float(probability),
        0.0,
        False,
        np.concatenate([[0.0], penalty]),
        np.concatenate([[0.0], deviation]),
        rows.astype(np.int64) + 1,
        np.array(steps, dtype=np.int64),
        largest_in_strips(((1 - probability) * scales**2 - penalty) / deviation),
        bend(penalty),
        bend(deviation),
    ).at(critical_value)


def statistic(marks: BoolArray, test: SignTest, floor: float) -> float:
    """The one-sided statistic, or `floor` if that is larger."""
    from skconf.regression._scan import raise_to_statistics

    result = np.array([floor], dtype=float)
    raise_to_statistics(result, (~marks).view(np.uint8)[np.newaxis], test)
    return float(result[0])


def passes(marks: BoolArray, test: SignTest) -> bool:
    return statistic(marks, test, test.critical_value) <= test.critical_value


def null_statistics(
    n: int,
    quantile: float,
    *,
    n_simulations: int,
    seed: int,
    n_jobs: int | None,
    verbose: bool | int,
) -> FloatArray:
    """Draws of the two-sided statistic at the true curve."""
    # Quantiles q and 1 - q have the same law, so let them share their draws.
    probability = float(f"{min(quantile, 1 - quantile):.12g}")
    return simulate(
        _draw_statistics,
        n,
        probability,
        n_simulations=n_simulations,
        seed=seed,
        chunk_size=500 if n <= 20_000 else 100,
        n_jobs=n_jobs,
        verbose=verbose,
    )


def _draw_statistics(
    rng: np.random.Generator, size: int, n: int, probability: float
) -> FloatArray:
    from skconf.regression._scan import raise_to_statistics

    test = sign_test(n, probability)._replace(two_sided=True)
    statistics = np.full(size, LEAST_STATISTIC)
    rows = max(1, _POINTS_PER_BATCH // n)
    for start in range(0, size, rows):
        batch = statistics[start : start + rows]
        if probability == 0.5:
            octets = rng.integers(256, size=(len(batch), -(-n // 8)), dtype=np.uint8)
            is_above = np.unpackbits(octets, axis=1, count=n)
        else:
            is_above = (rng.random((len(batch), n)) >= probability).view(np.uint8)
        raise_to_statistics(batch, is_above, test)
    return statistics
