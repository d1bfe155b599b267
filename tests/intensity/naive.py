"""Slow, literal versions of the rules. Nothing here imports the package."""

import itertools

import numpy as np
from scipy import stats


def counts(times, n_cells):
    return np.bincount([int(t % 1 * n_cells) for t in times], minlength=n_cells)


def keeps(own, rival, ratio, c):
    gap = np.sqrt(ratio * rival + 3 / 8) - np.sqrt(own + 3 / 8)
    return gap <= c * np.sqrt((1 + ratio) / 2)


def likely_counts(mean):
    return np.arange(*(int(stats.poisson.ppf(p, mean)) for p in (1e-12, 1 - 1e-12)))


def coverage(mean, exposures, cell, c):
    """The chance that `cell` stays, when every cell has the rate `mean`."""
    own = likely_counts(mean * exposures[cell])
    chances = stats.poisson.pmf(own, mean * exposures[cell])
    others, repeats = np.unique(np.delete(exposures, cell), return_counts=True)
    for exposure, repeat in zip(others, repeats, strict=True):
        rival = likely_counts(mean * exposure)
        stays = keeps(own[:, None], rival, exposures[cell] / exposure, c)
        chances *= (stays @ stats.poisson.pmf(rival, mean * exposure)) ** repeat
    return chances.sum()


def ratio_bound(own, rival, c):
    """For equal exposure: the rule solved, plus one event, and below 1 off the set."""
    solved = ((np.sqrt(own + 3 / 8) + c) ** 2 - 3 / 8) / rival
    padded = np.minimum(solved + 1 / rival, 0.99 + solved / 100)
    return np.where(solved >= 1, 1, padded)


def ratio_coverage(bounds, mean, ratio, n_cells):
    """The chance that `bounds[own, largest rival]` holds, all rivals at the peak."""
    counts = np.arange(len(bounds))
    largest = np.diff(stats.poisson.cdf(counts, mean) ** (n_cells - 1), prepend=0)
    return stats.poisson.pmf(counts, mean * ratio) @ (bounds >= ratio) @ largest


def pairwise_set(counts, exposures, alpha):
    def is_beaten(own, rival):
        share = exposures[rival] / (exposures[rival] + exposures[own])
        pvalue = stats.binom.sf(counts[rival] - 1, counts[rival] + counts[own], share)
        return own != rival and pvalue <= alpha / (len(counts) - 1)

    cells = range(len(counts))
    return np.array([not any(is_beaten(i, j) for j in cells) for i in cells])


def asymptotic_partition(counts, level, slope):
    k = len(counts)
    gaps = counts.max() - counts - slope * counts.sum() / (2 * k**2)
    return gaps / np.sqrt(counts.max()) <= np.sqrt(2 * np.log(k)) + stats.norm.ppf(
        level
    )


def simulated_partition_quantiles(counts, level, rng):
    shares = counts / counts.sum()
    y = rng.normal(0, np.sqrt(shares), (20_000, len(counts)))
    bridge = y - shares * y.sum(axis=1, keepdims=True)
    gaps = (bridge.max(axis=1, keepdims=True) - bridge) / np.sqrt(shares.max())
    return np.quantile(gaps, level, axis=0)


def wrapped_kernel(points, times, h):
    """K_h(point - time) on a circle of length 1, with a row for each point."""
    lags = np.subtract.outer(points, times % 1)
    return sum(0.75 * np.maximum(1 - ((lags + m) / h) ** 2, 0) for m in (-1, 0, 1)) / h


def density(points, times, h):
    return wrapped_kernel(points, times, h).mean(axis=1)


def simulated_kernel_margins(points, times, h, level, rng):
    """Quantiles of max Y - Y(x), on the scale of the density."""
    weights = rng.standard_normal((len(times), 10_000))
    noise = wrapped_kernel(points, times, h) @ (weights - weights.mean(axis=0))
    return np.quantile(noise.max(axis=0) - noise, level, axis=1) / len(times)


def leave_one_out(times, h):
    pairs = wrapped_kernel(times % 1, times, h)
    left_out = (pairs.sum() - np.trace(pairs)) / (len(times) * (len(times) - 1))
    return 2 * left_out - np.mean(density(np.arange(500) / 500, times, h) ** 2)


def calendar_cell(time, period):
    return {"day": time.hour, "week": time.weekday(), "year": time.month - 1}[period]


def flip_pvalue(table, cell, ratio=1.0):
    """The share of all sign flips of the rows that reach the cell's statistic."""
    signs = np.array(list(itertools.product([1, -1], repeat=len(table))))
    statistics = np.zeros(len(signs))
    for rival in set(range(table.shape[1])) - {cell}:
        gaps = ratio * table[:, rival] - table[:, cell]
        if gaps.any():
            statistics = np.maximum(statistics, signs @ gaps / np.sqrt(gaps @ gaps))
    return np.mean(statistics >= statistics[0] - 1e-9)


def flip_bound(table, cell, alpha):
    """The largest ratio, on a grid, that the flips do not reject."""
    ratios = np.linspace(1, 0, 201)
    return next(r for r in ratios if flip_pvalue(table, cell, r) > alpha)


def paired_t_set(table, alpha):
    def is_beaten(own, rival):
        test = stats.ttest_rel(table[:, rival], table[:, own], alternative="greater")
        return test.pvalue < alpha / (table.shape[1] - 1)

    cells = range(table.shape[1])
    return np.array([not any(is_beaten(i, j) for j in cells if j != i) for i in cells])


def least_peak_density(counts, alpha):
    """For equal cells: the largest of the Clopper-Pearson bounds, all valid at once."""
    level, n = 1 - alpha / len(counts), counts.sum()
    tests = (stats.binomtest(count, n, alternative="greater") for count in counts)
    return len(counts) * max(test.proportion_ci(level).low for test in tests)
