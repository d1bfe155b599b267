"""The one object that passes from the events to the rules."""

from typing import NamedTuple, Self

import numpy as np

from skconf._typing import FloatArray

# With fewer periods than this, their spread alone rules out little.
MANY_PERIODS = 5


class Table(NamedTuple):
    """Counts and exposure, with a column for each cell and a row for each replicate.

    The rows are periods, in time order. Where the record has no two periods, row i
    holds the i-th stretch of every cell.
    """

    counts: FloatArray
    # The share of the whole time watched that each count was gathered in.
    exposure: FloatArray
    # The cells' shares of the period.
    widths: FloatArray
    # Whether the last cell is followed by the first.
    is_circular: bool
    rows_are_periods: bool = True
    # For each cell, the events that mark the range, so are there by construction.
    markers: FloatArray | float = 0.0
    # For each cell, the share of its exposure that may not have been watched.
    doubtful: FloatArray | float = 0.0
    # The number of cells over which each rounded event is spread.
    spread: float = 1.0

    @property
    def totals(self) -> FloatArray:
        return self.counts.sum(axis=0)

    @property
    def watched(self) -> FloatArray:
        return self.exposure.sum(axis=0)

    @property
    def rate(self) -> FloatArray:
        """Events per share of the whole time watched; NaN where nothing was."""
        return self.totals / np.where((watched := self.watched) > 0, watched, np.nan)

    @property
    def replicates(self) -> FloatArray:
        """How many rows of equal exposure each cell's own rows are worth."""
        squares = np.sum(self.exposure**2, axis=0)
        return self.watched**2 / np.where(squares > 0, squares, np.inf)

    @property
    def n_replicates(self) -> int:
        """The same for the usual cell."""
        each = self.replicates
        return round(np.median(each[each > 0])) if each.any() else 0

    @property
    def has_few_periods(self) -> bool:
        return self.rows_are_periods and self.n_replicates < MANY_PERIODS

    def in_blocks(self, n_blocks: int) -> Self:
        """The table with neighbouring rows added up, into at most so many."""
        if (n_rows := len(self.counts)) <= n_blocks:
            return self
        firsts = np.arange(n_blocks) * n_rows // n_blocks
        return self._replace(
            counts=np.add.reduceat(self.counts, firsts),
            exposure=np.add.reduceat(self.exposure, firsts),
        )
