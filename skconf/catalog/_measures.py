"""Read and check a table's latitudes, longitudes, depths and magnitudes."""

import re
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from skconf._typing import BoolArray, FloatArray
from skconf._validation import as_numbers, refuse
from skconf.catalog._calendar import lettered_fields
from skconf.catalog._cells import (
    MEND_ROW,
    how_to_name,
    is_from_file,
    parse_number,
    parse_numbers,
    plain,
    refuse_cells,
    sample,
    warn,
)
from skconf.catalog._left_out import suspect
from skconf.catalog._names import find_column, spelling
from skconf.catalog._places import (
    PARSERS,
    angle_parts,
    complete_angle,
    warn_of_letters,
    warn_of_minutes,
)

MEASURES = ("latitude", "longitude", "depth", "magnitude")

# Wide enough for any real event, and narrow enough to catch placeholders like -999.
_LIMITS = {
    "latitude": (-90.0, 90.0),
    "longitude": (-180.0, 360.0),
    "magnitude": (-12.0, 12.0),
    "depth": (-800.0, 800.0),
}
_EARTH_RADIUS = 6371.0
# What catalogs write for "unknown". No event has these values.
_NINES = [-9999, -999.9, -999, -99.99, -99.9, -99]
_PLACEHOLDERS = {
    "magnitude": [*_NINES, -9.99, -9.9, 99, 99.9, 99.99, 999],
    "depth": _NINES,
}


class Measure(NamedTuple):
    values: FloatArray  # degrees or km; NaN where missing
    sources: list[Hashable]


def find_measure(table: pd.DataFrame, name: str) -> Hashable | None:
    """The column that holds a measure. A letter that is a minute is no magnitude."""
    labels = list(table.columns)
    if name == "depth":
        if "depth_km" in labels and "depth" not in labels:
            return "depth_km"
        # A name that states its unit in full is the user's word.
        is_stated = "depth_m" in labels and "depth" not in labels
        label = None if is_stated else find_column(labels, "depth")
        return find_column(labels, "depth_m") if label is None else label
    if name == "magnitude" and name not in labels:
        taken = [*lettered_fields(table).values(), *angle_parts(table, "latitude")]
        taken += angle_parts(table, "longitude")
        labels = [label for label in labels if label not in taken]
    return find_column(labels, name)


def read_measure(
    table: pd.DataFrame, name: str, decimal: str = ".", *, placeholders: bool = False
) -> Measure | None:
    """A measure, or None if no column holds it. `placeholders` like -999 may be NaN."""
    if (label := find_measure(table, name)) is None:
        return None
    cells = table[label].rename(name)
    values = _read_numbers(cells, name, decimal)
    parts: list[Hashable] = []
    if name in PARSERS:
        values, parts = complete_angle(table, name, values, decimal)
    if name == "depth" and find_column([label], "depth_m") is not None:
        values /= 1000
    if placeholders:
        values[np.isin(values, _PLACEHOLDERS.get(name, []))] = np.nan
    low, high = _LIMITS[name]
    if label == "depth_km":
        low, high = -_EARTH_RADIUS, _EARTH_RADIUS
    outside = (values < low) | (values > high)
    _refuse(outside, cells, f"outside [{low:g}, {high:g}]", _remedy(table, label, name))
    if name == "longitude":
        values = np.where(values >= 180, values - 360, values)
    return Measure(values, [label, *parts])


def warn_of_doubts(table: pd.DataFrame, measures: dict[str, Measure]) -> None:
    """Look at the measures that were read as a seismologist would."""
    for name, (values, sources) in measures.items():
        if name in PARSERS and len(sources) == 1 and not (values % 1).any():
            warn_of_minutes(table, name)
        if name in PARSERS:
            warn_of_letters(table, name, values)
    if "magnitude" in measures:
        _warn_of_other_magnitude(table, measures["magnitude"])
        _warn_of_odd_magnitudes(measures["magnitude"])
        if "depth" in measures:
            _warn_of_odd_depths(table, measures)


def _warn_of_odd_magnitudes(magnitude: Measure) -> None:
    """One code taken for a great earthquake would clear years of a catalog."""
    values = magnitude.values
    if (odd := values[(abs(values) >= 9.9) | (values == -9)]).size:
        warn(
            f"{len(odd):,} of the catalog's {len(values):,} magnitudes, such as "
            f"{odd[0]:g}, are unlike any earthquake's. If they stand for 'unknown', "
            "drop those events."
        )


def _warn_of_odd_depths(table: pd.DataFrame, measures: dict[str, Measure]) -> None:
    """Depths within the limits may still be metres, or heights."""
    depth, magnitude = measures["depth"], measures["magnitude"].values
    known, label = ~np.isnan(depth.values), depth.sources[0]
    if not known.any() or re.search("m$|met", spelling(label)):
        return
    km, sizes = depth.values[known], magnitude[known & ~np.isnan(magnitude)]
    units = [
        unit
        for at, cells in table.items()
        if re.fullmatch("dep(th)?units?", spelling(at))
        for unit in sample(cells)
        if not unit.startswith("k")
    ]
    if units:
        found = f"Another column gives the depth's unit as {units[0]!r}, which is wrong"
    elif (km < -10).any():
        found = f"Some depths, such as {km.min():g}, are above any mountain"
    elif len(sizes) and np.median(km) > 200 and np.median(sizes) < 2:
        found = f"Events this small are not recorded {np.median(km):g} km down"
    elif 0 < 10 * _span(measures) < np.ptp(km) > 100:
        found = f"No fault is {np.ptp(km):g} km tall and {_span(measures):.2g} km wide"
    else:
        return
    warn(f"{found}, if {label!r} is in km below sea level. {_ask_unit(table, label)}")


def _span(measures: dict[str, Measure]) -> float:
    """A bound on the km between epicentres."""
    places = (pd.Series(measures[name].values) for name in PARSERS)
    return 111.2 * float(np.hypot(*(each.max() - each.min() for each in places)))


def _warn_of_other_magnitude(table: pd.DataFrame, magnitude: Measure) -> None:
    """A column named for one scale, or M, is only the magnitude if it has no rival."""
    label = magnitude.sources[0]
    if re.search("mag(nitude)?$", spelling(label)):
        return

    def holds_magnitudes(cells: pd.Series) -> bool:
        values = parse_numbers(sample(cells).str.replace(",", "."))
        is_tensor = re.fullmatch("m[rtpxyz]{2}", spelling(cells.name))
        is_rival = (values % 1).any() if (abs(values) < 10).all() else False
        return bool(is_rival and not is_tensor)

    taken = [label, *lettered_fields(table).values()]
    others = table.loc[:, [at not in taken for at in table.columns]]
    if (other := suspect(others, "magnitude", holds_magnitudes)) is not None:
        warn(
            f"The magnitudes were read from {label!r}, and not from {other!r}. Choose "
            f"one, as in {how_to_name(table, other, 'magnitude')}."
        )


def depth_advice(table: pd.DataFrame) -> str:
    """What to do about a column that may be the depth; empty if there is none."""
    taken = lettered_fields(table).values()
    label = suspect(table.loc[:, [at not in taken for at in table.columns]], "depth")
    if label is None:
        return ""
    return (
        f"The column {label!r} may hold the depth, but was not read. To read it, use "
        f"{how_to_name(table, label, 'depth')} if it is in km, or 'depth_m' if in "
        f"metres; to go without it, {how_to_name(table, label, None)}."
    )


def _without(pattern: str) -> Callable[[str, str], float]:
    """A parser of numbers that may have `pattern` written beside them."""
    note = re.compile(pattern)
    return lambda cell, decimal: parse_number(note.sub("", plain(cell)), decimal)


_PARSERS: dict[str, Callable[[str, str], float]] = {
    **PARSERS,
    # Bulletins flag a depth that was fixed, restrained or taken from depth phases.
    "depth": _without(r"(?<=[\d.]) *(km)? *[*?fgnrd]?$|^\*(?= *\d)"),
    "magnitude": _without(r"^m[a-z]{0,3} *(?=-?\d)|(?<=\d) *(m[a-z]{0,3}|\*)$"),
}


def _read_numbers(cells: pd.Series, name: str, decimal: str) -> FloatArray:
    if cells.dtype.kind == "f" and cells.dtype != np.float64 and cells.notna().any():
        values, known = np.full(len(cells), np.nan), cells.notna().to_numpy()
        values[known] = as_numbers(cells[known], allow_infinite=True)
    else:
        values = parse_numbers(cells, decimal, _PARSERS[name])
    remedy = MEND_ROW if is_from_file(cells) else "Mend or drop those rows."
    _refuse(np.isinf(values), cells, f"not a number like 1234{decimal}5", remedy)
    return values


def _refuse(bad: BoolArray, cells: pd.Series, problem: str, remedy: str) -> None:
    if is_from_file(cells):
        refuse_cells(bad, cells, f"is {problem}", remedy)
    refuse(bad, cells, f"The catalog's {cells.name}", problem, remedy)


def _ask_unit(table: pd.DataFrame, label: Hashable) -> str:
    return (
        f"If it is in metres, use {how_to_name(table, label, 'depth_m')}; if it is "
        "truly in km, name it 'depth_km'."
    )


def _remedy(table: pd.DataFrame, label: Hashable, name: str) -> str:
    return {
        "latitude": "Check that latitude and longitude are not swapped.",
        "longitude": "Longitudes are in degrees east.",
        "depth": f"No earthquake is that many km deep. {_ask_unit(table, label)}",
        "magnitude": "Leave an unknown magnitude empty, or NaN. If the column "
        f"{label!r} holds something else, such as minutes, name the right one with "
        f"{how_to_name(table, 'its name', 'magnitude')}.",
    }[name]
