"""The two loops of the closed form."""

import numpy as np

from skconf._jit import kernel
from skconf._typing import FloatArray, IntArray


@kernel
def sweep(
    start: IntArray,
    end: IntArray,
    low: FloatArray,
    high: FloatArray,
    falls_from: int,
    turns: IntArray,
    limit: FloatArray,
) -> None:
    """Walk right through the knots, turning as late as the intervals allow.

    Intervals are sorted by `end`, and their mean heights lie in [low, high]. Fills
    `turns`, the least number of turns before each knot, and `limit`: after an even
    number the density is rising and at least that high, else falling and at most.
    """
    turns[0], limit[0] = 0, 0.0
    i = 0
    for knot in range(1, len(turns)):
        count, height = turns[knot - 1], limit[knot - 1]
        if knot > falls_from and count == 0:
            count, height = 1, np.inf
        while i < len(end) and end[i] == knot:
            new_count, new_height = turns[start[i]], limit[start[i]]
            if start[i] >= falls_from and new_count == 0:
                new_count, new_height = 1, np.inf
            if new_count % 2 == 0:
                if high[i] < new_height:
                    new_count, new_height = new_count + 1, high[i]
                elif low[i] > new_height:
                    new_height = low[i]
            elif low[i] > new_height:
                new_count, new_height = new_count + 1, low[i]
            elif high[i] < new_height:
                new_height = high[i]
            is_tighter = new_height > height if count % 2 == 0 else new_height < height
            if new_count > count or (new_count == count and is_tighter):
                count, height = new_count, new_height
            i += 1
        turns[knot], limit[knot] = count, height


@kernel
def widen_by_patterns(
    patterns: IntArray,
    least: FloatArray,
    most: FloatArray,
    shortest: FloatArray,
    longest: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
) -> None:
    """Widen `lower` and `upper` to hold the exact bounds of each feasible pattern.

    The blocks lie end to end and their masses sum to 1. A pattern lists the knots
    that part its stretches, which rise and fall in turn. Each stretch has a lowest
    and a highest density, so total mass leaves one equation for each bound.
    """
    n_stretches = patterns.shape[1] - 1
    floor = np.empty((n_stretches, len(lower)))
    ceiling = np.empty((n_stretches, len(lower)))
    lightest, heaviest = np.empty(len(least)), np.empty(len(least))
    for pattern in patterns:
        spare, excess, is_feasible = 1.0, -1.0, True
        for s in range(n_stretches):
            peak, foot, step, shift = _downhill(pattern, s)
            floor[s, foot], ceiling[s, peak] = 0.0, np.inf
            for knot in range(foot - step, peak - step, -step):
                b, below = knot + shift, floor[s, knot + step]
                floor[s, knot] = max(below, least[b] / longest[b])
                # Written so that 0 * inf, which is NaN, leaves the plain limit.
                mass = below * shortest[b]
                lightest[b] = mass if mass > least[b] else least[b]
                spare -= lightest[b]
            for knot in range(peak, foot, step):
                b, above = knot + shift, ceiling[s, knot]
                ceiling[s, knot + step] = min(above, most[b] / shortest[b])
                mass = above * longest[b]
                heaviest[b] = mass if mass < most[b] else most[b]
                excess += heaviest[b]
                is_feasible &= floor[s, knot] <= above
        if not is_feasible or spare < 0 or excess < 0:
            continue

        for s in range(n_stretches):
            peak, foot, step, _ = _downhill(pattern, s)
            for knot in range(peak, foot + step, step):
                if ceiling[s, knot] > upper[knot]:
                    blocks = min(peak, knot), max(peak, knot)
                    ceiling[s, knot] = _highest(
                        ceiling[s, knot], blocks, lightest, shortest, spare
                    )
                if floor[s, knot] < lower[knot]:
                    blocks = min(foot, knot), max(foot, knot)
                    floor[s, knot] = _lowest(
                        floor[s, knot], blocks, heaviest, longest, excess
                    )
        for knot in range(len(lower)):
            low, high, is_free = 0.0, np.inf, False
            for s in range(n_stretches):
                if pattern[s] <= knot <= pattern[s + 1]:
                    low, high = max(low, floor[s, knot]), min(high, ceiling[s, knot])
                    # A peak and a dip at one knot: any height will do there.
                    is_free |= 0 < s < n_stretches - 1 and pattern[s] == pattern[s + 1]
            lower[knot] = min(lower[knot], 0.0 if is_free else low)
            upper[knot] = max(upper[knot], np.inf if is_free else high)


@kernel
def _downhill(pattern: IntArray, s: int) -> tuple[int, int, int, int]:
    """Stretch s from peak to foot: both knots, the step, and knot-to-block shift."""
    if s % 2 == 0:
        return pattern[s + 1], pattern[s], -1, -1
    return pattern[s], pattern[s + 1], 1, 0


@kernel
def _highest(
    height: float,
    blocks: tuple[int, int],
    lightest: FloatArray,
    shortest: FloatArray,
    spare: float,
) -> float:
    """Lower `height` until lifting the blocks to it costs at most the spare mass."""
    while True:
        mass, width = spare, 0.0
        for b in range(*blocks):
            if height * shortest[b] > lightest[b]:
                mass, width = mass + lightest[b], width + shortest[b]
        # The cost is convex and piecewise linear, so Newton's method ends exactly.
        if width == 0 or mass / width >= height:
            return height
        height = mass / width


@kernel
def _lowest(
    height: float,
    blocks: tuple[int, int],
    heaviest: FloatArray,
    longest: FloatArray,
    excess: float,
) -> float:
    """Raise `height` until capping the blocks at it loses at most the excess mass."""
    while True:
        mass, width = -excess, 0.0
        for b in range(*blocks):
            if height * longest[b] < heaviest[b]:
                mass, width = mass + heaviest[b], width + longest[b]
        if width == 0 or mass / width <= height:
            return height
        height = mass / width
