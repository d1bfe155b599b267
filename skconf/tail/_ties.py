"""Spread tied values inside their rounding step, and refuse ties that remain."""

from collections.abc import Sequence

import numpy as np

from skconf._calibration import side_stream
from skconf._typing import FloatArray
from skconf.tail._design import Design
from skconf.tail._sample import Sample, at_ranks, top_of

# Of a larger tie only the highest copies are drawn.
_MOST_DRAWN = 2**22


def spread_top(
    sample: Sample, count: int, seed: int, index: int, keep_positive: bool = False
) -> FloatArray:
    """The `count` largest values, once each tie is uniform over its rounding step."""
    step = sample["resolution"]
    if step == 0 or count == 0:
        return at_ranks(sample, np.arange(1, count + 1))
    # Take in the whole of a tie that the last value belongs to.
    reached = np.count_nonzero(sample["ordered"] >= at_ranks(sample, count) - step / 2)
    ascending = top_of(sample, int(reached))
    values, counts = ascending.values[::-1], ascending.counts[::-1]
    drawn = counts if counts.sum() <= _MOST_DRAWN else np.minimum(counts, count + 1)
    top = np.repeat(values, drawn)
    # Arithmetic on rounded data leaves ties slightly apart.
    same = top[:-1] - top[1:] <= 1e-3 * step
    tied = np.append(same, False) | np.append(False, same)
    half = np.minimum(step / 2, top[tied]) if keep_positive else step / 2
    rng = side_stream(seed, index)
    shifts = rng.uniform(-1, 1, tied.sum())
    if (drawn < counts).any():
        # The highest of many uniforms are uniform above the next one, which is beta.
        share = rng.beta(drawn + 1, np.maximum(counts - drawn, 1e-9))
        shifts = 1 - (1 - shifts) * np.repeat(share, drawn)[tied]
    top[tied] += half * shifts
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
