"""The ISC Bulletin's CSV, whose rows go on for as many magnitudes as an event has."""

import re

import numpy as np
import pandas as pd

from skconf.catalog._cells import refuse_cells
from skconf.catalog._table import is_filler

_HEADER = re.compile(
    r"\s*EVENTID *,(TYPE *,)? *AUTHOR *,DATE *,TIME *,LAT *,LON *,DEPTH *,DEPFIX *,"
    r"AUTHOR *,TYPE *,MAG",
    re.IGNORECASE,
)
_COLUMNS = (
    "event_id event_type author date time latitude longitude depth depth_fixed "
    "magnitude_author magnitude_type magnitude"
)
_TAG = re.compile("<[^<>]*>")


def is_bulletin(lines: list[str]) -> bool:
    """Whether a file has the Bulletin's header. It may be a saved web page."""
    return any(map(_HEADER.match, lines))


def read_bulletin(lines: list[str]) -> pd.DataFrame:
    """Cells of text by line number, with each event's first magnitude."""
    rows, names = {}, None
    for number, line in enumerate(lines, start=1):
        if header := _HEADER.match(line):
            # Older searches give no event type.
            names = [n for n in _COLUMNS.split() if header[1] or n != "event_type"]
        elif (line := _TAG.sub("", line)).strip(", ").upper() == "STOP":
            names = None
        elif names and not is_filler(line):
            cells = [cell.strip() for cell in line.split(",")]
            if len(cells) < names.index("depth_fixed"):
                row = pd.Series([line], pd.Index([number], name="line"), name="row")
                refuse_cells(np.array([True]), row, "is cut short")
            others = ",".join(cells[len(names) :]).strip(",")
            rows[number] = dict(
                zip(names, cells, strict=False), other_magnitudes=others
            )
    if not is_bulletin(lines):
        raise ValueError("The file lacks the ISC Bulletin's header, EVENTID,TYPE,...")
    columns = [*_COLUMNS.split(), "other_magnitudes"]
    if not any("event_type" in row for row in rows.values()):
        columns.remove("event_type")
    cells_by_row = [[row.get(name, "") for name in columns] for row in rows.values()]
    index = pd.Index(list(rows), name="line", dtype=np.int64)
    return pd.DataFrame(cells_by_row, index, columns, dtype=object)
