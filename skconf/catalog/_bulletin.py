"""The ISC Bulletin's CSV, whose rows go on for as many magnitudes as an event has."""

import re

import numpy as np
import pandas as pd

from skconf.catalog._cells import refuse_cells
from skconf.catalog._layout import split
from skconf.catalog._table import is_filler

# A spreadsheet may have saved it with quotes, or with another separator.
_HEADER = re.compile(
    r'[\s"]*EVENTID[ "]*([,;\t])[ "]*(TYPE~)?AUTHOR~DATE~TIME~LAT~LON~DEPTH~DEPFIX~'
    r"AUTHOR~TYPE~MAG".replace("~", r'[ "]*\1[ "]*'),
    re.IGNORECASE,
)
_COLUMNS = (
    "event_id event_type author date time latitude longitude depth depth_fixed "
    "magnitude_author magnitude_type magnitude"
)
_TAG = re.compile("<[^<>]*>")


def is_bulletin(lines: list[str]) -> bool:
    """Whether a file has the Bulletin's header, and is not tidied to a plain table."""
    header = next(filter(None, map(_HEADER.match, lines)), None)
    if header is None:
        return False
    widths = {line.count(header[1]) for line in lines if line.strip()}
    return len(widths) > 1 or any("STOP" in line for line in lines)


def read_bulletin(lines: list[str]) -> pd.DataFrame:
    """Cells of text by line number, with each event's first magnitude."""
    if not any(map(_HEADER.match, lines)):
        raise ValueError("The file lacks the ISC Bulletin's header, EVENTID,TYPE,...")
    rows, names, separator = {}, None, ","
    for number, line in enumerate(lines, start=1):
        if header := _HEADER.match(line):
            # Older searches give no event type.
            names = [n for n in _COLUMNS.split() if header[2] or n != "event_type"]
            separator = header[1]
        elif re.match(r'[\s"]*STOP\b', line := _TAG.sub("", line)):
            names = None
        elif names and not is_filler(line):
            cells = [cell.strip() for cell in split(line, separator)]
            if len(cells) < names.index("depth_fixed"):
                row = pd.Series([line], pd.Index([number], name="line"), name="row")
                refuse_cells(np.array([True]), row, "is cut short")
            others = ",".join(cells[len(names) :]).strip(",")
            rows[number] = dict(
                zip(names, cells, strict=False), other_magnitudes=others
            )
    columns = [*_COLUMNS.split(), "other_magnitudes"]
    if not any("event_type" in row for row in rows.values()):
        columns.remove("event_type")
    cells_by_row = [[row.get(name, "") for name in columns] for row in rows.values()]
    index = pd.Index(list(rows), name="line", dtype=np.int64)
    return pd.DataFrame(cells_by_row, index, columns, dtype=object)
