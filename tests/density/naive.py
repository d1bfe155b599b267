"""Slow, literal versions of the density algorithms. Nothing here imports skconf."""

import functools
import itertools

import numpy as np
from scipy import optimize, sparse


def paper_programs(z, masses, patterns, omega=None):
    """Section 4 as printed, with B2': the bounds at each of the knots z.

    `masses` lists (start, end, least, most). A pattern lists the knots of the modes
    and antimodes in turn. Returns None if no program is feasible.
    """
    omega = np.diff(z) if omega is None else omega
    n_cells = len(omega)
    cells = np.eye(n_cells)
    # The unknowns are the masses omega * beta, so that a cell may be infinite.
    beta = cells / omega
    rows, limits = [], []
    for start, end, least, most in masses:
        inside = (z[:-1] >= start) & (z[1:] <= end)
        rows += [1.0 * inside, -1.0 * inside]
        limits += [most, -least]

    lower, upper = np.full(len(z), np.inf), np.full(len(z), -np.inf)
    for turns in patterns:
        stretch = np.searchsorted(turns, np.arange(n_cells), side="right")
        order = [
            (beta[j] - beta[j + 1]) * (-1) ** stretch[j]
            for j in range(n_cells - 1)
            if stretch[j] == stretch[j + 1]
        ]
        program = rows + order, limits + [0] * len(order)
        if minima(np.zeros((1, n_cells)), *program) is None:
            continue
        least, most = minima(beta, *program), -minima(-beta, *program)
        for knot in range(len(z)):
            beside = [j for j in (knot - 1, knot) if 0 <= j < n_cells]
            # A cell is uphill if the density rises towards it, else downhill.
            uphill = [j for j in beside if (j == knot) == (stretch[j] % 2 == 0)]
            low = max((least[j] for j in beside if j not in uphill), default=0)
            high = min((most[j] for j in uphill), default=np.inf)
            if list(turns).count(knot) > 1:
                low, high = 0, np.inf
            lower[knot], upper[knot] = min(lower[knot], low), max(upper[knot], high)
    return None if upper[0] < 0 else (lower, upper)


def minima(costs, rows, limits):
    """The least of each cost over masses that sum to 1; None if there are none.

    The programs are independent, so they go to the solver side by side in one call.
    """
    copies = sparse.identity(len(costs))
    result = optimize.linprog(
        costs.ravel(),
        sparse.kron(copies, np.array(rows)),
        np.tile(limits, len(costs)),
        sparse.kron(copies, np.ones((1, costs.shape[1]))),
        np.ones(len(costs)),
    )
    return (costs * result.x.reshape(costs.shape)).sum(1) if result.success else None


def all_patterns(n_knots, n_modes):
    return itertools.combinations_with_replacement(range(n_knots), 2 * n_modes - 1)


def fewest_modes(low, high):
    """Section 7.2 by search, for blocks whose heights lie in [low, high]."""

    @functools.cache
    def is_monotone(first, last, rising):
        pairs = itertools.combinations(range(first, last), 2)
        return all(low[i] <= high[j] if rising else low[j] <= high[i] for i, j in pairs)

    for n_modes in itertools.count(1):
        for turns in all_patterns(len(low) + 1, n_modes):
            cuts = enumerate(itertools.pairwise([0, *turns, len(low)]))
            if all(is_monotone(*cut, number % 2 == 0) for number, cut in cuts):
                return n_modes


def running_extrema(x, masses):
    """A decreasing density's bounds at x, from one interval at a time."""
    lower = [least / (b - a) for a, b, least, _ in masses if a >= x]
    upper = [most / (b - a) for a, b, _, most in masses if b <= x]
    return max(lower, default=0), min(upper, default=np.inf)


def multiscale_statistic(uniforms, rank_pairs):
    n = len(uniforms)
    u = np.r_[0, np.sort(uniforms), 1]
    first, last = np.transpose(rank_pairs)
    p, d = (last - first) / (n + 1), u[last] - u[first]
    divergence = p * np.log(p / d) + (1 - p) * np.log((1 - p) / (1 - d))
    return np.max(
        np.sqrt(2 * (n + 1) * abs(divergence)) - np.sqrt(2 * np.log(np.e / p))
    )


def grenander(sample, x):
    """The left slope at x of the least concave majorant, by its min-max formula."""
    z = np.r_[0, np.sort(sample)]
    n, cell = len(sample), np.searchsorted(z, x)
    return min(
        max((j - i) / n / (z[j] - z[i]) for j in range(cell, n + 1))
        for i in range(cell)
    )
