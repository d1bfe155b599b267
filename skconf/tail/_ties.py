"""Spread tied values inside their rounding step, and refuse ties that remain."""

from collections.abc import Sequence

import numpy as np

from skconf._calibration import side_stream
from skconf._typing import FloatArray
from skconf.tail._design import Design


def spread_top(
    ordered: FloatArray,
    count: int,
    step: float,
    seed: int,
    index: int,
    keep_positive: bool,
) -> FloatArray:
    """The `count` largest values, once each tie is uniform over its rounding step."""
    if step == 0 or count == 0:
        return ordered[:count]
    # Take in the whole of a tie that the last value belongs to.
    top = ordered[ordered >= ordered[count - 1] - step / 2]
    # Arithmetic on rounded data leaves ties slightly apart.
    same = top[:-1] - top[1:] <= 1e-3 * step
    tied = np.append(same, False) | np.append(False, same)
    half = np.minimum(step / 2, top[tied]) if keep_positive else step / 2
    top[tied] += half * side_stream(seed, index).uniform(-1, 1, tied.sum())
    return np.sort(top)[::-1][:count]


def check_spread(
    tops: Sequence[FloatArray], designs: Sequence[Design], names: Sequence[str]
) -> None:
    """Refuse ties at the maximum that leave no scale, or no power."""
    ties = [int(np.count_nonzero(top == top[0])) for top in tops]
    # The limit of each sample's moment ratio as the power grows. It must pass 2.
    limits = [d.power_size / tied for d, tied in zip(designs, ties, strict=True)]
    lacks_power = 0 < sum(limits) <= 2 * len(limits)
    for tied, limit, design, name in zip(ties, limits, designs, names, strict=True):
        if tied >= design.tail_size or 0 < limit <= (2 if lacks_power else 1):
            raise ValueError(
                f"At least the {tied} most extreme values of {name} tie, which leaves "
                "too little spread to fit a tail. Pass their rounding step as "
                "resolution=..., raise tail_size and power_tail_size, or use "
                "method='order'."
            )


def count_capped(ordered: FloatArray, step: float) -> int:
    """How many values tie at the maximum, if more than rounding explains; else 0."""
    if len(ordered) < 3 or ordered[2] < ordered[0]:
        return 0
    tied = int(np.count_nonzero(ordered == ordered[0]))
    just_below = int(np.count_nonzero(ordered >= ordered[0] - 3.5 * step)) - tied
    return tied if tied > just_below else 0
