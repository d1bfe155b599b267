"""Turn the arguments of ``fit`` into a frequency table and a rate for each group."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skconf._recording import Tally, read_counts, tally
from skconf._typing import Data, FloatArray, IntArray
from skconf.tail._calendar import dates_of, yearly_rate
from skconf.tail._independence import warn_if_clustered, warn_if_selected
from skconf.tail._input import read_values, split_rows


class Record(NamedTuple):
    """The rows to fit, with the tail of interest on top."""

    X: Data
    values: FloatArray
    counts: IntArray
    is_duration: bool
    dates: pd.DatetimeIndex | None
    # The groups' labels, if there are any, and each one's rows.
    labels: NDArray[Any] | None
    rows: list[IntArray]

    @property
    def names(self) -> list[str]:
        """What messages call each sample."""
        return ["X"] if self.labels is None else [f"group '{g}'" for g in self.labels]

    def tallies(self) -> list[Tally]:
        return [tally(self.values[own], self.counts[own]) for own in self.rows]

    def rates(self) -> list[float | None]:
        """Each sample's observations a year; None without dates."""
        if (dates := self.dates) is None:
            return [None] * len(self.rows)
        return [yearly_rate(self.X, dates[own], self.counts[own]) for own in self.rows]

    def warn_if_dependent(self) -> bool:
        """Warn, and say so, if a sample's rows are plainly no independent draws."""
        index = self.dates if self.dates is not None else getattr(self.X, "index", None)
        # An undated frequency table has no order in time.
        is_series = self.dates is not None or self.counts.max() == 1
        for own, name in zip(self.rows, self.names, strict=True):
            if self.dates is not None:
                own = own[np.argsort(self.dates.asi8[own], kind="stable")]
            values = self.values[own]
            if isinstance(index, pd.Index) and warn_if_selected(
                values, index[own], name
            ):
                return True
            if is_series and warn_if_clustered(values, name):
                return True
        return False


def read_record(X: Data, groups: Data, sample_weight: Data, sign: int) -> Record:
    values, is_duration = read_values(X)
    counts = read_counts(sample_weight, values)
    labels, rows = None, [np.flatnonzero(counts)]
    if groups is not None:
        labels, rows = split_rows(groups, counts)
    return Record(X, sign * values, counts, is_duration, dates_of(X), labels, rows)
