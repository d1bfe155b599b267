"""Turn the arguments of ``fit`` into a frequency table and a rate for each group."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skconf._recording import Tally, read_counts, tally
from skconf._typing import Data, FloatArray, IntArray
from skconf.tail._calendar import dates_of, whole_years_of, yearly_rate, years_of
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
        whole_years = whole_years_of(self.X) if self.dates is None else None
        # An undated frequency table has no order in time.
        is_series = self.dates is not None or self.counts.max() == 1
        for own, name in zip(self.rows, self.names, strict=True):
            if self.dates is None:
                years = None if whole_years is None else whole_years[own]
                is_new = np.zeros(len(own) - 1, dtype=bool)
            else:
                own = own[np.argsort(self.dates.asi8[own], kind="stable")]
                years = None if self.dates.hasnans else years_of(self.dates[own])
                is_new = np.diff(self.dates.asi8[own]) != 0
            values = self.values[own]
            if years is not None and warn_if_selected(values, years, name):
                return True
            # Equal neighbours are a row repeated for its count, unless dates differ.
            is_new |= np.diff(values) != 0
            if is_series and warn_if_clustered(values[np.append(True, is_new)], name):
                return True
        return False


def read_record(X: Data, groups: Data, sample_weight: Data, sign: int) -> Record:
    values, is_duration = read_values(X)
    counts = read_counts(sample_weight, values)
    labels, rows = None, [np.flatnonzero(counts)]
    if groups is not None:
        labels, rows = split_rows(groups, counts)
    return Record(X, sign * values, counts, is_duration, dates_of(X), labels, rows)
