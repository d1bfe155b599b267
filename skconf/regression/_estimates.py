"""Point estimates: quantile regression under a shape."""

import heapq

import numpy as np
from scipy.linalg import lapack

from skconf._typing import FloatArray, IntArray
from skconf.regression._sample import is_new, spread_of
from skconf.regression._stage import Stage

_MAX_PIECES = 100
_MAX_ITERATIONS = 200
# The mean duality gap at which to stop, as a share of the spread of y.
_GAP = 1e-10
# How much of the way to the boundary a step may go.
_STEP_SHARE = 0.9995
_KNOTS_PER_REPORT = 50_000


def increasing_fit(
    x: FloatArray, y: FloatArray, weights: IntArray, quantile: float, stage: Stage
) -> FloatArray:
    """The increasing curve of least pinball loss, as the two rows x and y.

    The least loss so far is convex in a cap on the last value. A heap holds its
    kinks, with the change of slope at each.
    """
    is_last = np.roll(is_new(x), -1)
    share_over = 1 - _within_reach(quantile, int(weights.sum()))
    # Tuples of numbers, unlike lists, are soon left alone by the garbage collector.
    kinks: list[tuple[float, float]] = []
    best, rising = [], 0.0
    for value, weight, ends_a_tie in zip(
        (-y).tolist(), weights.tolist(), is_last.tolist(), strict=True
    ):
        heapq.heappush(kinks, (value, weight))
        rising += share_over * weight
        if ends_a_tie:
            while len(kinks) > 1 and kinks[0][1] <= rising + 1e-9:
                rising -= heapq.heappop(kinks)[1]
            kinks[0], rising = (kinks[0][0], kinks[0][1] - rising), 0.0
            best.append(-kinks[0][0])
            if len(best) % _KNOTS_PER_REPORT == 1:
                stage.advance()
    return np.array([x[is_last], np.minimum.accumulate(best[::-1])[::-1]])


def _within_reach(quantile: float, n: int) -> float:
    """A quantile with the same fit: under 1 / n, the curve is below every point."""
    return min(max(quantile, 0.5 / n), 1 - 0.5 / n)


def convex_fit(
    x: FloatArray, y: FloatArray, quantile: float, increasing: bool, stage: Stage
) -> FloatArray:
    """The convex linear spline of least pinball loss, as the two rows x and y."""
    knots, quantile = _knots(x), _within_reach(quantile, len(x))
    if len(knots) == 1:
        return np.array([knots, y[:1]])
    # Heights at the knots of a constant, and of a hinge at each knot but the last.
    hinges = np.maximum(knots[:, np.newaxis] - knots[:-1], 0)
    basis = np.column_stack([np.ones(len(knots)), hinges / hinges[-1]])
    centre, spread = np.median(y), spread_of(y)
    design = _Spline(x, knots, basis)
    free = 1 if increasing else 2
    weights = _minimize_pinball(design, (y - centre) / spread, quantile, free, stage)
    return np.array([knots, centre + spread * (basis @ weights)])


def extend_linearly(polygon: FloatArray, t: FloatArray) -> FloatArray:
    """A polygon's height at t, with its end pieces continued."""
    knots, heights = polygon
    values = np.interp(t, knots, heights)
    if len(knots) > 1:
        slopes = np.diff(heights) / np.diff(knots)
        values += slopes[0] * np.minimum(t - knots[0], 0)
        values += slopes[-1] * np.maximum(t - knots[-1], 0)
    return values


def _knots(x: FloatArray) -> FloatArray:
    """Design points that cut the sample into pieces, for sorted x.

    They are spaced evenly in a blend of rank and value, so that neither a crowd nor
    a long tail goes without.
    """
    pieces = min(_MAX_PIECES, int(2 * np.sqrt(len(x))))
    distinct, starts = np.unique(x, return_index=True)
    if len(distinct) <= pieces + 1:
        return distinct
    blend = 2 * starts / len(x) + (distinct - x[0]) / np.ptp(x)
    # The odd factor keeps targets off the points of a regular design.
    targets = np.linspace(0, blend[-1] * (1 - 1e-4 / np.pi), pieces + 1)
    return np.union1d(distinct[np.searchsorted(blend, targets)], x[-1:])


class _Spline:
    """The design matrix of a linear spline, which is never formed."""

    def __init__(self, x: FloatArray, knots: FloatArray, basis: FloatArray) -> None:
        self.basis = basis
        self.piece = np.minimum(np.searchsorted(knots, x, "right"), len(knots) - 1) - 1
        self.starts = np.searchsorted(x, knots[:-1])
        share = (x - knots[self.piece]) / np.diff(knots)[self.piece]
        self.hats = np.array([1 - share, share])
        self.products = np.array([(1 - share) ** 2, share * (1 - share), share**2])

    def times(self, weights: FloatArray) -> FloatArray:
        heights = self.basis @ weights
        left, right = heights[self.piece], heights[1:][self.piece]
        return self.hats[0] * left + self.hats[1] * right

    def transposed_times(self, values: FloatArray) -> FloatArray:
        left, right = np.add.reduceat(self.hats * values, self.starts, axis=1)
        return left @ self.basis[:-1] + right @ self.basis[1:]

    def gram(self, weights: FloatArray) -> FloatArray:
        sums = np.add.reduceat(self.products * weights, self.starts, axis=1)
        left, mixed, right = sums[:, :, np.newaxis]
        low, high = self.basis[:-1], self.basis[1:]
        return low.T @ (left * low + mixed * high) + high.T @ (
            mixed * low + right * high
        )


def _minimize_pinball(
    design: _Spline, y: FloatArray, quantile: float, free: int, stage: Stage
) -> FloatArray:
    """Weights, non-negative after the first `free`, by Mehrotra's interior method.

    `primal` stacks the positive and negative parts of the residuals and the bounded
    weights, and `dual` their slacks. The weights are feasible at every step.
    """
    n, size = len(y), design.basis.shape[1]
    over, under, bounded = slice(n), slice(n, 2 * n), slice(2 * n, None)
    weights = np.ones(size)
    residuals = y - design.times(weights)
    parts = np.maximum([residuals, -residuals], 0).ravel() + np.abs(residuals).mean()
    primal = np.concatenate([parts + 1 / size, weights[free:]])
    dual = np.repeat([quantile, 1 - quantile, 1.0], [n, n, size - free])

    for _ in range(_MAX_ITERATIONS):
        stage.advance()
        products = primal * dual
        gap = products.mean()
        if gap < _GAP:
            break
        ratio = primal / dual
        precision = 1 / (ratio[over] + ratio[under])
        diagonal = np.concatenate([np.zeros(free), 1 / ratio[bounded]])
        matrix = design.gram(precision)
        # The small ridge keeps the matrix definite when the optimum is not unique.
        matrix.flat[:: size + 1] += diagonal + 1e-13 * matrix.diagonal()
        factor, failed = lapack.dpotrf(matrix)
        if failed:
            break
        misfit = y - design.times(weights) - primal[over] + primal[under]

        target = -products
        for is_corrector in (False, True):
            pull = target / dual
            shifted = misfit - pull[over] + pull[under]
            right = design.transposed_times(precision * shifted + quantile - dual[over])
            right[free:] += target[bounded] / primal[bounded] + dual[bounded]
            move = lapack.dpotrs(factor, right)[0]
            signs = precision * (shifted - design.times(move))
            slacks = (pull[bounded] - move[free:]) * diagonal[free:]
            dual_move = np.concatenate([-signs, signs, slacks])
            primal_move = pull - ratio * dual_move
            forward, backward = _step(primal, primal_move), _step(dual, dual_move)
            new_primal = primal + forward * primal_move
            new_dual = dual + backward * dual_move
            if not is_corrector:
                centring = (new_primal @ new_dual / len(dual) / gap) ** 3
                target = target + centring * gap - primal_move * dual_move
        primal, dual = new_primal, new_dual
        weights = np.concatenate([(weights + forward * move)[:free], primal[bounded]])
    return weights


def _step(values: FloatArray, move: FloatArray) -> float:
    """The longest step, up to 1, that keeps the values safely positive."""
    return _STEP_SHARE / max(-float((move / values).min()), _STEP_SHARE)
