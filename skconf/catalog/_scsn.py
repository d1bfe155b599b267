"""The SCSN ("catread") listing: fixed width, in degrees and minutes."""

import re

import numpy as np
import pandas as pd

from skconf.catalog._cells import read_numbers, refuse_cells
from skconf.catalog._layout import is_comment, refuse_broken_rows
from skconf.catalog._table import is_filler

# Neighbours touch ("7.80-117", "6.00123"), so the decimals mark where a field ends.
_ROW = re.compile(
    r"^\s*(?P<year>\d{4}) +(?P<month>\d+) +(?P<day>\d+) +"
    r"(?P<hour>\d+) +(?P<minute>\d+) +(?P<second>\d+\.\d+) +"
    r"(?P<latitude>-?\d+) +(?P<latitude_minutes>\d+\.\d\d) *"
    r"(?P<longitude>-?\d+) +(?P<longitude_minutes>\d+\.\d\d) +"
    r"(?P<quality>[a-zA-Z]?) *(?P<magnitude>(?:-?\d?\.\d)?) +"
    r"(?P<depth>-?\d+\.\d\d) *(?P<n_phases>\d+) +(?P<rms>\d+\.\d\d) *"
    r"(?P<event_id>\d+)\s*$"
)
_HEADER = re.compile(r"#y+ mm dd +hh mm ss.ss +latitude longitude q mag", re.IGNORECASE)
_LINES_SEARCHED = 100


def is_scsn(lines: list[str]) -> bool:
    """Whether a file starts like an SCSN listing."""
    head = lines[:_LINES_SEARCHED]
    return any(_HEADER.match(line) or _ROW.match(line) for line in head)


def read_scsn(lines: list[str]) -> pd.DataFrame:
    """Cells of text by line number, with the coordinates in decimal degrees."""
    starts = (
        i for i, line in enumerate(lines) if _HEADER.match(line) or _ROW.match(line)
    )
    start = next(starts, 0)
    if not _HEADER.match(lines[start]):
        refuse_broken_rows(lines[:start])
    numbered = {
        number: line
        for number, line in enumerate(lines[start:], start=start + 1)
        if not (is_comment(line) or is_filler(line))
    }
    rows = pd.Series(numbered, name="row", dtype=object).rename_axis("line")
    cells = rows.str.extract(_ROW).astype(object)
    refuse_cells(cells["year"].isna().to_numpy(), rows, "is not in the SCSN format")
    for name in ("latitude", "longitude"):
        degrees = read_numbers(cells[name])
        minutes = read_numbers(cells.pop(f"{name}_minutes"))
        refuse_cells(minutes > 60, rows, f"has more than 60 minutes of {name}")
        values = degrees + np.copysign(minutes / 60, degrees)
        cells[name] = pd.Series(map(repr, values.tolist()), rows.index, dtype=object)
    return cells
