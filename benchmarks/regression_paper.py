"""Dümbgen's exact algorithm (his sections 3.1 to 3.3), compiled, as a baseline.

It is O(n^4), and takes distinct x in ascending order. Each test stops at the first
scale that fails, and its inner loops are vectorised.
"""

import numba
import numpy as np


def paper_truth(x):
    return np.where(x <= 1 / 3, -12 * (x - 1 / 3), 13.5 * (x - 1 / 3) ** 2)


def paper_sample(rng):
    """The simulated example of his section 6: x, y and the true curve at x."""
    x = (np.arange(500) + 0.5) / 500
    return x, paper_truth(x) + 0.5 * rng.standard_t(5, 500), paper_truth(x)


def paper_band(x, y, kappa):
    """The lower and upper bound at the design points."""
    d = np.arange(1, (len(x) + 1) // 2 + 1)
    penalty = np.sqrt(2 * np.log(np.e * len(x) / (2 * d - 1)))
    limits = np.sqrt((2 * d**2 + 1) * d / 3) * (penalty + kappa + 1e-9)
    limits = np.floor(limits).astype(np.int32)
    upper = _upper(x, y, limits) + 1e-12
    left = _tangents(x, y, upper)
    right = _tangents(-x[::-1], y[::-1].copy(), upper[::-1].copy())[:, ::-1]
    # Tangents are nested, so their heights order them.
    left, right = (_ascending(curves) for curves in (left, right))
    return _lower(y, left, right, limits), upper


def _ascending(curves):
    return curves[np.argsort(np.arctan(curves).sum(axis=1))]


@numba.njit
def _first_passing(signs, flips, limits):
    """Section 3.3: how many of `flips` must turn to -1 first; -1 if all are too few."""
    n = len(signs)
    padded = np.zeros(3 * n, np.int32)
    padded[n : 2 * n] = signs
    box, triangle = signs.copy(), signs.copy()
    d, done = 1, 0
    while True:
        largest = triangle[0]
        for i in range(n):
            largest = max(largest, triangle[i])
        if largest <= limits[d - 1]:
            if d == len(limits):
                return done
            before, after = padded[n - d :], padded[n + d :]
            for i in range(n):
                box[i] += before[i] + after[i]
                triangle[i] += box[i]
            d += 1
        elif done == len(flips):
            return -1
        else:
            flip = flips[done]
            done += 1
            padded[n + flip] = -1
            for i in range(max(flip - d + 1, 0), min(flip + d, n)):
                box[i] -= 2
                triangle[i] -= 2 * (d - abs(i - flip))


@numba.njit
def _upper(x, y, limits):
    """Equation (3): test every line through two points, and the vertical ones."""
    n = len(x)
    upper, line = np.full(n, -np.inf), np.empty(n)
    signs, no_flips = np.empty(n, np.int32), np.empty(0, np.int64)
    for j in range(-1, n):
        for k in range(j + 1, n + (j >= 0)):
            if j < 0:
                line[:k], line[k:] = np.inf, -np.inf
            elif k == n:
                line[:j], line[j:] = -np.inf, np.inf
            else:
                slope = (y[k] - y[j]) / (x[k] - x[j])
                for i in range(n):
                    line[i] = y[j] + slope * (x[i] - x[j])
            for i in (j, k):
                if 0 <= i < n:
                    line[i] = y[i]
            for i in range(n):
                signs[i] = 1 if line[i] > y[i] else -1
            if _first_passing(signs, no_flips, limits) == 0:
                upper = np.maximum(upper, line)
    return upper


@numba.njit
def _tangents(x, y, upper):
    """The left tangent function of each point under the bound, and minus infinity."""
    under = np.flatnonzero(y <= upper)
    curves = np.full((len(under) + 1, len(x)), -np.inf)
    for row, j in enumerate(under):
        slope, touch = -np.inf, j
        for i in range(j):
            if (y[j] - upper[i]) / (x[j] - x[i]) > slope:
                slope, touch = (y[j] - upper[i]) / (x[j] - x[i]), i
        for i in range(len(x)):
            curves[row, i] = upper[i] if i < touch else y[j] + slope * (x[i] - x[j])
        curves[row, j] = y[j]
    return curves


def _lower(y, left, right, limits):
    """Equation (5): for each left tangent, find the least right one that passes."""
    lower = np.full(len(y), np.inf)
    first_cover = np.count_nonzero(right < y, axis=0)
    order = np.argsort(first_cover)
    for curve in left:
        over = y > curve
        flips = order[over[order] & (first_cover[order] < len(right))]
        done = _first_passing(np.where(over, 1, -1).astype(np.int32), flips, limits)
        if done >= 0:
            partner = right[first_cover[flips[done - 1]] if done else 0]
            lower = np.minimum(lower, np.maximum(curve, partner))
    return lower
