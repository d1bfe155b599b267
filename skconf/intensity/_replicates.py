"""Bounds on each cell's mean over the highest mean, from the spread between rows.

They assume nothing of how events cluster within a row. Let C be the table of rates.
A ratio r is ruled out for cell l when, for some rival j, the differences
D = r C[:, j] - C[:, l] have a sum that is too large for their size: when
sum(D) / sqrt(sum(D^2)) passes what flipping the signs of whole rows makes of it.
"""

import math
from typing import Any

import numpy as np
from scipy import special

from skconf._calibration import draws_for_level, simulate
from skconf._typing import FloatArray
from skconf.intensity._margins import Simulation
from skconf.intensity._table import MANY_PERIODS, Table

# More rows than this add nothing, so they are added up into as many blocks.
_MOST_ROWS = 256
# Flips times pairs of cells, and pairs alone: about a second, and 100 MB.
_MOST_WORK, _MOST_PAIRS = 2**28, 2**21
# For a cell to show its own spread.
_ENOUGH_ROWS = 8
# So that a cell off the set has a bound below 1, whatever rounding does.
_BELOW_ONE = 1 - 1e-9


def replicate_bounds(
    table: Table, alpha: float, simultaneous: bool, simulation: Simulation
) -> FloatArray:
    """The bound for each cell. It is 1 on the set, and where rows are too few."""
    upper = _bounds(table.in_blocks(_MOST_ROWS), alpha, simultaneous, simulation)
    if _neighbours_are_alike(table):
        # Rows that drift together are no separate evidence, but long blocks are.
        n_blocks = max(
            _fewest_to_flip(alpha, simultaneous), round(len(table.counts) ** 0.5 / 2)
        )
        blocks = table.in_blocks(min(n_blocks, _MOST_ROWS))
        upper = np.maximum(upper, _bounds(blocks, alpha, simultaneous, simulation))
    return upper


def _fewest_to_flip(alpha: float, simultaneous: bool) -> int:
    """The rows that it takes for three of their flips to fall within `alpha`."""
    return max(math.ceil(math.log2(3 * (1 + simultaneous) / alpha)), MANY_PERIODS)


def _neighbours_are_alike(table: Table) -> bool:
    """Whether rows are correlated with the next, by a one-sided test at 10%."""
    if (n_rows := len(table.counts)) < 2 * _ENOUGH_ROWS:
        return False
    means = table.exposure * np.nan_to_num(table.rate)
    counts = table.counts
    if table.rows_are_periods:
        counts, means = (rows.sum(axis=1, keepdims=True) for rows in (counts, means))
    noise = np.sqrt(counts) - np.sqrt(means)
    noise -= noise.mean(axis=0)
    products = noise[1:] * noise[:-1]
    # Centring biases the products downwards, by a variance for each column.
    excess = products.sum() + np.sum(noise**2) / n_rows
    spread = np.linalg.norm(np.sum(noise**2, axis=0)) / math.sqrt(n_rows)
    return bool(excess > 1.28 * spread)


def _bounds(
    table: Table, alpha: float, simultaneous: bool, simulation: Simulation
) -> FloatArray:
    upper, n = np.ones(len(table.widths)), table.n_replicates
    # A cell with far fewer rows than the rest has no usable spread of its own.
    judged = table.replicates >= max(min(n / 2, _ENOUGH_ROWS), 1.5)
    if (n_cells := np.count_nonzero(judged)) < 2 or not table.totals[judged].any():
        return upper
    counts, exposure = table.counts[:, judged], table.exposure[:, judged]
    rate, watched = table.rate[judged], table.watched[judged]
    shares = exposure.sum(axis=1, keepdims=True) / exposure.sum()
    # Each row's part in the error of the rates; unbiased in square once summed.
    errors = (counts - exposure * rate) / watched
    errors /= np.sqrt(1 - 1 / table.replicates[judged])

    n_flips = draws_for_level(simulation.n_simulations, max(1 - alpha, 0.5))
    has_flips = n >= _fewest_to_flip(alpha, simultaneous)
    if has_flips and n_flips * n_cells**2 <= _MOST_WORK:
        # With equal exposure, these rows are the counts.
        rows = shares * rate + errors * math.sqrt(1 - np.sum(shares**2))
        signs = _signs(len(rows), simulation._replace(n_simulations=n_flips))
        upper[judged] = _flip_bounds(rows, rate, signs, alpha, simultaneous)
        return upper

    # Student's paired t with Bonferroni's correction. Fewer rivals only keep more.
    rivals = np.argsort(-rate)[: max(_MOST_PAIRS // n_cells, 1)]
    n_pairs = (n_cells - 1) * (n_cells if simultaneous else 1)
    critical = -special.stdtrit(max(n - 1, 1), min(alpha / n_pairs, 0.5))
    # Two whole counts can differ alike in every row by chance: allow for rounding.
    rounding = np.minimum(len(counts), counts.sum(axis=0)) / 12 / watched**2
    squares = np.sum(errors**2, axis=0) + rounding
    products = errors.T @ errors[:, rivals]
    upper[judged] = _solve(rate, squares, products, rivals, critical)
    return upper


def _signs(n_rows: int, simulation: Simulation) -> FloatArray:
    """A row for each flip: all of them if they are few. The first flips nothing."""
    if 2**n_rows <= 2 * simulation.n_simulations:
        return 1.0 - 2 * (np.arange(2**n_rows)[:, np.newaxis] >> np.arange(n_rows) & 1)
    signs = 1.0 - 2 * simulate(_draw_bits, n_rows, **simulation._asdict())
    signs[0] = 1
    return signs


def _draw_bits(rng: np.random.Generator, size: int, n_rows: int) -> Any:
    return rng.integers(2, size=(size, n_rows), dtype=np.int8)


def _flip_bounds(
    rows: FloatArray,
    rate: FloatArray,
    signs: FloatArray,
    alpha: float,
    simultaneous: bool,
) -> FloatArray:
    # No flip changes a sum of squares, so one product with the signs serves all pairs.
    sums, products = rows.T @ signs.T, rows.T @ rows
    squares, cells = np.diag(products), np.arange(len(rate))
    rank = len(signs) - 1 - math.floor(alpha * len(signs) + 1e-9)

    def flipped(cell: int, ratio: float) -> FloatArray:
        """The statistic of one cell under each flip."""
        scale = ratio**2 * squares + squares[cell]
        norms = scale - 2 * ratio * products[cell]
        norms[(norms <= 1e-13 * scale) | (cells == cell)] = np.inf
        gaps = ratio * sums - sums[cell]
        gaps /= np.sqrt(norms)[:, np.newaxis]
        return gaps.max(axis=0)

    def bounds_near(ratios: FloatArray, some: Any) -> FloatArray:
        draws = np.array([flipped(cell, ratios[cell]) for cell in cells[some]])
        critical = np.full(len(rate), np.inf)
        if simultaneous:
            draws = draws.max(axis=0, keepdims=True)
        # A flip that ties with the data counts for the cell, whatever rounding does.
        critical[some] = np.partition(draws, rank)[:, rank] * (1 + 1e-6) + 1e-9
        critical = np.minimum(critical, len(rows))[:, np.newaxis]
        return _solve(rate, squares, products, cells, critical)

    first = bounds_near(np.ones(len(rate)), cells)
    if (first == 1).all():
        return first
    # The critical value changes slowly with the ratio, so once more is enough.
    second = bounds_near(first, cells if simultaneous else first < 1)
    return np.maximum(first, np.minimum(second, _BELOW_ONE))


def _solve(
    rate: FloatArray,
    squares: FloatArray,
    products: FloatArray,
    rivals: Any,
    critical: Any,
) -> FloatArray:
    """Fieller's bound: the ratio at which a rival first reaches the critical value.

    `products` has a row for each cell and a column for each of `rivals`.
    """
    own, own_squares = rate[:, np.newaxis], squares[:, np.newaxis]
    norms = np.maximum(squares[rivals] + own_squares - 2 * products, 0)
    is_beaten = rate[rivals] - own > critical * np.sqrt(norms) + 1e-12 * rate.max()
    a = rate[rivals] ** 2 - critical**2 * squares[rivals]
    b = rate[rivals] * own - critical**2 * products
    c = own**2 - critical**2 * own_squares
    roots = (b + np.sqrt(np.maximum(b**2 - a * c, 0))) / np.where(a == 0, np.nan, a)
    roots = np.fmax(np.fmin(roots, _BELOW_ONE), 0)
    return np.where(is_beaten, roots, 1).min(axis=1)
