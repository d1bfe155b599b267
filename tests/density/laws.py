"""Densities with known shapes, for the coverage tests and benchmarks."""

import numpy as np
from scipy import stats


class Steps:
    """A density that is constant between `edges`, in proportion to `heights`."""

    def __init__(self, edges, heights):
        self.edges = np.array(edges, dtype=float)
        masses = np.diff(self.edges) * heights
        self.cumulative = np.r_[0, np.cumsum(masses)] / masses.sum()
        self.heights = np.r_[0, heights, 0] / masses.sum()

    def rvs(self, size, random_state):
        return np.interp(random_state.random(size), self.cumulative, self.edges)

    def pdf(self, x):
        return self.heights[np.searchsorted(self.edges, x)]


UNIFORM = Steps([0, 1], [1])
FALLING_STEPS = Steps([0, 0.2, 0.5, 1], [6, 3, 1])
RISING_STEPS = Steps([0, 0.5, 0.8, 1], [1, 3, 6])
STEPPED_HILL = Steps([0, 0.3, 0.5, 1], [1, 4, 2])
TWO_TOWERS = Steps([0, 0.2, 0.8, 1], [8, 1, 8])
POLE_AT_ZERO = stats.beta(0.5, 1)
POLE_AT_ONE = stats.beta(1, 0.5)
POLE_INSIDE = stats.dweibull(0.6)

ROUNDERS = {"nearest": np.round, "down": np.floor, "up": np.ceil}


def rounded(sample, step, how="nearest"):
    return ROUNDERS[how](sample / step) * step
