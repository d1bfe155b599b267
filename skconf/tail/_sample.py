"""What is kept of one sample. Here the tail of interest is always the upper one."""

from typing import Any, NotRequired, TypedDict

import numpy as np

from skconf._recording import Tally
from skconf._typing import FloatArray, IntArray
from skconf.tail._pareto import Posterior


class Sample(TypedDict):
    """A fitted sample. A plain dict, so that pickles last."""

    method: str
    # The values in descending order, and the rank of each one's last copy.
    ordered: FloatArray
    ranks: IntArray
    resolution: float
    design: tuple[int, ...]
    # The level of each one-sided bound.
    level: float
    # The paper's model. Empty for the methods "order" and "gpd".
    fit: FloatArray
    # t at `REACHES`, for the lower and the upper bound. None where t is exact.
    critical: FloatArray | None
    # For "gpd": its model; the same at `max_heaviness`, if that was stated; and the
    # paper's fit that gives the lower bound, if that is wanted.
    posterior: NotRequired[Posterior]
    heaviest: NotRequired[Posterior]
    inward: NotRequired["Sample"]


def size_of(sample: Sample) -> int:
    return int(sample["ranks"][-1])


def at_ranks(sample: Sample, ranks: Any) -> FloatArray:
    """The values of these ranks, where the largest has rank 1."""
    return sample["ordered"][np.searchsorted(sample["ranks"], ranks)]


def top_of(sample: Sample, n_values: int | None = None) -> Tally:
    """The largest distinct values with their counts, in ascending order."""
    counts = np.diff(sample["ranks"][:n_values], prepend=0)
    return Tally(sample["ordered"][:n_values][::-1], counts[::-1])
