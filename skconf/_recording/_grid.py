"""The regular grid that tied values lie on, and whether it explains their ties."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from skconf._recording._tally import Tally, join_near_ties
from skconf._typing import BoolArray, FloatArray, IntArray

# The chance that one check of this layer takes plainly rounded data for anything else.
FALSE_ALARM = 2e-4
# How uneven a grid may be, in steps: months, or sixtieths written as decimals.
_UNEVENNESS = 0.1
# The share of a sample that may be recorded more finely than its grid.
STRAY_SHARE = 0.1


class Grid(NamedTuple):
    step: float
    # The most by which one of its steps differs from `step`.
    unevenness: float


def find_step(sample: Tally) -> float:
    """The step of the grid that tied values plainly lie on, or 0."""
    if sample.counts.max() == 1:
        return 0.0
    grid = find_grid(join_near_ties(sample)[0])
    return grid.step if grid else 0.0


def step_behind_ties(sample: Tally) -> float:
    """The rounding step that would explain the ties among two or more values.

    On a grid, about as many neighbours are one step apart as values are tied. The
    smallest gap would be fooled by a few values recorded more finely, so take the
    gap that a quarter of that number reach.
    """
    gaps = np.diff(sample.values)
    rank = min(math.ceil(np.count_nonzero(sample.counts > 1) / 4), len(gaps)) - 1
    step = np.partition(gaps, rank)[rank]
    return float(f"{gaps[np.abs(gaps - step) <= _UNEVENNESS * step].mean():.12g}")


def find_grid(sample: Tally) -> Grid | None:
    """The grid of a sample that has ties and no near ties, if it lies on one."""
    if len(sample.values) < 2:
        return None
    step = step_behind_ties(sample)
    gaps = np.diff(sample.values) / step
    steps = np.maximum(np.rint(gaps), 1)
    errors = np.abs(gaps - steps)
    fits = errors < _UNEVENNESS
    # A gap speaks for the observations on its sparser side.
    weights = np.minimum(sample.counts[1:], sample.counts[:-1])
    if np.average(fits, weights=weights) <= 1 - STRAY_SHARE:
        return None
    is_sure = fits & (steps == 1) & (weights > 1)
    return Grid(step, step * float(errors[is_sure].max(initial=0)))


def has_fixed_figures(sample: Tally, step: float) -> bool:
    """Whether the large values end in more zeros than a grid of `step` would leave.

    Significant figures do that, and it shows long before their comb does.
    """
    values, counts = sample.select(sample.values != 0)
    powers = 10.0 ** np.floor(np.log10(np.abs(values)))
    for shift in 10.0 ** np.arange(5):
        units = powers / shift
        digits = np.rint(np.abs(values) / units)
        if np.all(np.abs(np.abs(values) - digits * units) < 1e-3 * step):
            odds = np.maximum(units / step, 1)
            # A power of ten may be just the end of a scale, as 100% is.
            telling = counts * (digits > shift)
            return bool(telling @ np.log(odds) > -math.log(FALSE_ALARM))
    return False


def are_ends_capped(sample: Tally, step: float) -> BoolArray:
    """Whether each end is off the grid, yet clearly more common than its neighbour."""
    own, beside = sample.counts[[0, -1]], sample.counts[[1, -2]]
    gaps = np.diff(sample.values)[[0, -1]] / step
    is_off = np.abs(gaps - np.maximum(np.rint(gaps), 1)) >= _UNEVENNESS
    return is_off & (own - beside >= 2 * np.sqrt(own + beside))


def find_teeth(sample: Tally, step: float) -> FloatArray:
    """Inner points of the grid that hold far more, or far less, than level ground.

    Rounding twice, in two units, leaves such a comb, and so do significant figures.
    """
    tied = sample.values[sample.counts > 1]
    is_skipped = np.abs(np.diff(tied) / step - 2) < 0.5
    points = np.sort(np.r_[tied, tied[:-1][is_skipped] + step])
    points = points[(sample.values[0] < points) & (points < sample.values[-1])]
    # Off centre, since values on a finer grid can lie half a step away.
    edges = points + step * (np.arange(-2, 4)[:, np.newaxis] - 0.499)
    counts = np.diff(sample.below(edges), axis=0).astype(float)
    own, sides = counts[2], counts[[1, 3]]
    near, far = sides.sum(axis=0), counts[0] + counts[4]
    sign = np.sign(2 * own - near)
    # On a slope, only the side that is closer to it counts, give or take noise.
    ground = near + sign * np.maximum(np.ptp(sides, axis=0) - np.sqrt(near), 0)
    chance = np.where(
        sign > 0,
        special.betainc(np.maximum(own - 1, 1), ground + 1, 1 / 3),
        special.betainc(np.maximum(ground, 1), own + 1, 2 / 3),
    )
    is_extreme = np.all(sign * (own - sides) >= 2 * np.sqrt(own + sides), axis=0)
    # A narrow mode or dip spills into the next cells, and a tooth does not.
    is_level = sign * (near - far) <= 2 * np.sqrt(near + far)
    n_tried = max(len(sample.values), len(points))
    # Each kind by itself, since one lucky count makes its neighbours look low.
    kinds = (np.flatnonzero(is_extreme & is_level & (sign == s)) for s in (-1, 1))
    # A hollow is given as the place just past it, where the next value stands out.
    points = np.minimum(points + (sign < 0) * step / 2, sample.values[-1])
    return np.concatenate([points[k[_too_rare(chance[k], n_tried)]] for k in kinds])


def _too_rare(chances: FloatArray, n_tried: int) -> IntArray:
    """Which of them chance cannot explain. Several faint ones tell as one plain one."""
    order, ranks = np.argsort(chances), np.arange(1, len(chances) + 1)
    together = special.betainc(ranks, n_tried - ranks + 1, chances[order])
    return order[: ranks[together * ranks < FALSE_ALARM].max(initial=0)]
