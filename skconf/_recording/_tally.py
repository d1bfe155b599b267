"""A sample as a frequency table, whether it came as rows or as counts."""

from typing import Any, NamedTuple

import numpy as np

from skconf._typing import Data, FloatArray, IntArray
from skconf._validation import as_numbers, check_same_length, refuse

# Far enough below 2**53 that floats hold every sum and half of counts.
MAX_TOTAL = 10**15


def read_counts(sample_weight: Data, rows: Any) -> IntArray:
    """How many observations each of `rows` stands for. A count of 0 is no row."""
    if sample_weight is None:
        return np.ones(len(rows), np.int64)
    weights = as_numbers(sample_weight, "sample_weight")
    if np.isscalar(sample_weight):
        weights = np.repeat(weights, len(rows))
    check_same_length(X=rows, sample_weight=weights)
    remedy = "sample_weight holds counts: pass how often each row was observed."
    refuse(weights < 0, weights, "sample_weight", "negative", remedy)
    refuse(
        weights != np.rint(weights),
        weights,
        "sample_weight",
        "with a fractional part",
        f"{remedy} Only whole numbers do: the bounds depend on the true number of "
        "independent observations, so shares or survey weights would void them.",
    )
    if not weights.any():
        raise ValueError(f"sample_weight is zero throughout. {remedy}")
    check_total(weights, MAX_TOTAL, "skconf")
    return weights.astype(np.int64)


def check_total(counts: IntArray | FloatArray, limit: int, what: str) -> None:
    """Refuse more observations than `what`, a class or an option, can take."""
    if (total := counts.sum()) > limit:
        raise ValueError(
            f"There are {total:,.0f} observations, counts included, past the limit of "
            f"{limit:,} for {what}. Fit a random subsample."
        )


class Tally(NamedTuple):
    """Distinct values in ascending order, and how often each occurs."""

    values: FloatArray
    counts: IntArray

    @property
    def n(self) -> int:
        return int(self.counts.sum())

    def select(self, rows: Any) -> "Tally":
        return Tally(self.values[rows], self.counts[rows])

    def at_ranks(self, ranks: Any) -> FloatArray:
        """The order statistics of these ranks, which run from 1 to n."""
        return self.values[np.searchsorted(np.cumsum(self.counts), ranks)]

    def below(self, x: Any, *, inclusive: bool = False) -> IntArray:
        """How many observations are less than each x, or at most x."""
        places = np.searchsorted(self.values, x, "right" if inclusive else "left")
        return np.r_[0, np.cumsum(self.counts)][places]


def tally(values: FloatArray, counts: IntArray | None = None) -> Tally:
    """Gather equal values, in any order. Those with a count of 0 are left out."""
    if counts is None or np.all(counts == 1):
        ordered = np.sort(values)
        firsts = _first_of_each(ordered)
        return Tally(ordered[firsts], np.diff(firsts, append=len(ordered)))
    rows = np.flatnonzero(counts)
    rows = rows[np.argsort(values[rows])]
    firsts = _first_of_each(values[rows])
    return Tally(values[rows[firsts]], np.add.reduceat(counts[rows], firsts))


def _first_of_each(ordered: FloatArray) -> IntArray:
    return np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1]])


def join_near_ties(sample: Tally) -> tuple[Tally, IntArray]:
    """Join values that only floating-point error parts, as 0.3 - 0.1 and 0.2.

    Also returns, for each value of `sample`, its place among the joined ones.
    """
    values = sample.values
    spread = values[3 * len(values) // 4] - values[len(values) // 4]
    noise = np.maximum(1e-8 * spread, 2 * np.spacing(np.abs(values[1:])))
    is_first = np.r_[True, np.diff(values) > noise]
    firsts = np.flatnonzero(is_first)
    joined = Tally(values[firsts], np.add.reduceat(sample.counts, firsts))
    return joined, np.cumsum(is_first) - 1
