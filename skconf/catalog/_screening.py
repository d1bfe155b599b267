"""Warn of events that were read rightly, but would mislead a method."""

import re

import numpy as np
import pandas as pd

from skconf._typing import FloatArray, IntArray
from skconf.catalog._cells import plain, warn
from skconf.catalog._dates import DAY
from skconf.catalog._names import spelling

_TYPE_COLUMN = re.compile(
    "(properties)?(event|evt?|e|eq|source|origin)?(type?|class|category)(code|name)?"
    "|(type|class)ofevent|classification|et"
)
# QuakeML's and ComCat's words, then the codes of the Californian networks, the ISC and
# INGV's HORUS. Induced earthquakes are earthquakes.
_OTHER_EVENT = re.compile(
    r"blast|explo|nuclear|quarry|mining|mine\b|collapse|burst|slide|avalanche|sonic"
    r"|boom|thunder|meteor|crash|ice ?quake|eruption|noise|shot|road cut|debris|plane"
    r"|not.existing|not.an?.earthquake|duplicate|^other|anthropogenic"
    r"|^(qb|ex|px|nt|sn|sh|bc|ls|rs|th|ot|st|[ks][mhxnr]|q|x)$"
)
_DAYS_IN = {"year": 365.0, "month": 28.0, "day": 1.0}


def warn_of_other_events(table: pd.DataFrame) -> None:
    """Warn of quarry blasts and the like, if a column gives the type of each event."""
    for label, cells in table.items():
        if cells.dtype.kind in "biufmM" or not _TYPE_COLUMN.fullmatch(spelling(label)):
            continue
        counts = {
            kind: count
            for kind, count in cells.value_counts().items()
            if count and isinstance(kind, str) and _OTHER_EVENT.search(plain(kind))
        }
        if counts:
            listed = ", ".join(f"{count:,} {kind!r}" for kind, count in counts.items())
            warn(
                f"{sum(counts.values()):,} of the catalog's {len(table):,} events are "
                f"not earthquakes ({listed}), but are taken as such. Remove them with "
                f"catalog[~catalog[{label!r}].isin({list(counts)})], or drop that "
                "column if they are meant to count."
            )
            return


def warn_of_coarse_times(
    table: pd.DataFrame, time: IntArray, window: FloatArray | float, harm: str
) -> None:
    """Warn if events are dated more coarsely than their `window`, in days.

    Both arrays are in row order. A step as long as the window does harm only where
    it makes events simultaneous.
    """
    step = np.full(len(time), _common_step(time))
    if "time_precision" in table:
        stated = table["time_precision"].astype(object).map(_DAYS_IN)
        step = np.fmax(step, stated.to_numpy(dtype=float))
    if not step.any():
        return
    is_tied = pd.Series(time).duplicated(keep=False).to_numpy()
    is_coarse = (step > 0) & ((step > window) | (is_tied & (step == window)))
    if is_coarse.any():
        name = {days: name for name, days in _DAYS_IN.items()}[step[is_coarse].max()]
        warn(
            f"{is_coarse.sum():,} of the catalog's {len(time):,} events have times as "
            f"coarse as the {name}, and are taken to be at its very start, so {harm}. "
            "Use fuller times, or drop those events."
        )


def _common_step(time: IntArray) -> float:
    """The days in the calendar unit at whose start every event falls, or 0."""
    if (time % DAY).any() or np.ptp(time) == 0:
        return 0.0
    days = (time // DAY).view("M8[D]")
    for name, unit in (("year", "M8[Y]"), ("month", "M8[M]")):
        if (days.astype(unit) == days).all():
            return _DAYS_IN[name]
    return _DAYS_IN["day"]
