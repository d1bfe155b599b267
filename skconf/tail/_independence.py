"""Warnings for rows that are no independent sample: runs, and selected years."""

import math

import numpy as np
from scipy import special, stats

from skconf._report import warn
from skconf._typing import FloatArray, IntArray
from skconf.exceptions import ApproximationWarning

# The share of extremes that may follow another, beyond chance, and do little harm.
_HARMLESS_SHARE = 0.15
# A run of so few years, with unrecorded ones on both sides, is no regular record.
_SHORTEST_RECORD = 4


def warn_if_clustered(values: FloatArray, name: str) -> bool:
    """Warn if the extremes of `values`, in order of time, come in runs."""
    n = len(values)
    count = min(round(3 * math.sqrt(n)), n // 4)
    steps = np.diff(values)
    turns = min(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0))
    # Rows that are sorted, or nearly so, have lost their order in time.
    if count < 3 or turns < max(count / 20, 3):
        return False
    is_extreme = values > np.partition(values, n - count - 1)[n - count - 1]
    count = int(np.count_nonzero(is_extreme))
    pairs = np.count_nonzero(is_extreme[1:] & is_extreme[:-1])
    expected = count * (count - 1) / n
    if pairs - expected <= _HARMLESS_SHARE * count:
        return False
    if special.pdtrc(pairs - 1, expected) > 1e-3:
        return False
    warn(
        f"The extremes of {name} come in runs: {pairs:,} of the {count:,} most extreme "
        f"values directly follow another, where {expected:.2g} would by chance. The "
        "bound assumes independent values, and serial dependence misleads it. For a "
        "time series, fit its block_maxima or declustered_peaks. If the order of the "
        "rows means nothing, shuffle them.",
        ApproximationWarning,
    )
    return True


def warn_if_selected(values: FloatArray, years: IntArray, name: str) -> bool:
    """Warn if a yearly record has stray years that were kept for being extreme."""
    order = np.argsort(years)
    values, years = values[order], years[order]
    runs = np.cumsum(np.diff(years, prepend=years[0]) > 1)
    is_stray = np.bincount(runs)[runs] < _SHORTEST_RECORD
    if not 0 < is_stray.mean() < 0.5 or np.any(np.diff(years) == 0):
        return False
    test = stats.mannwhitneyu(
        values[is_stray], values[~is_stray], alternative="greater"
    )
    if test.pvalue > 0.05:
        return False
    missing = years[-1] - years[0] + 1 - len(years)
    warn(
        f"{name} has {missing:,} unrecorded years, and the {is_stray.sum():,} stray "
        f"years among them (the first is {years[is_stray][0]}) are unusually extreme. "
        "If they were kept for that, as historic floods are, the results are too "
        "extreme. Drop them; or, if every other year is known to have been ordinary, "
        "fill those years with the record's least extreme value.",
        ApproximationWarning,
    )
    return True
