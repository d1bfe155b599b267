"""The exact upper bound on an increasing curve.

The lowest increasing curve through (t, z) is minus infinity before t and z from there
on. The bound at t is the highest z at which that curve passes.
"""

import numpy as np

from skconf._typing import FloatArray
from skconf.regression._search import climb_staircase
from skconf.regression._sign_test import SignTest
from skconf.regression._stage import Stage


def upper_steps(
    x: FloatArray, y: FloatArray, test: SignTest, stage: Stage
) -> FloatArray:
    """The right end and the height of each step, as two rows; x is sorted."""
    distinct, groups = np.unique(x, return_inverse=True)
    ranks = groups.astype(np.int64) + 1
    cuts, levels = climb_staircase(ranks, y, len(distinct), test, stage)
    # The last cut leaves no point to mark, so the last step is infinite both ways.
    return np.array([np.append(distinct, np.inf)[cuts], levels])


def step_at(steps: FloatArray, t: FloatArray) -> FloatArray:
    return steps[1, np.searchsorted(steps[0], t)]
