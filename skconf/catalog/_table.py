"""Split a delimited table into cells of text, indexed by line number.

pandas pads a short row and counts rows, not lines, so each row is measured first.
"""

import csv
import io
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from skconf._typing import BoolArray
from skconf.catalog._cells import MEND_ROW, refuse_cells, shown
from skconf.catalog._layout import Layout, fits_as_row, is_comment
from skconf.catalog._names import spells

# Empty rows, rules, code fences, and what SCEDC's search page puts round a listing.
_FILLER = re.compile(
    r'[\s\0-\x1f,;|"=-]*|```\w*\s*|(\s*</?\w+>)+\s*|\s*number of events: *\d+\s*',
    re.IGNORECASE,
)
_ERROR_CELL = re.compile(r"#(N/A|[A-Z/0]+[!?])")
# Where blanks part the cells, they may also stand inside a date or a clock. Each
# pattern comes with its replacement, and the number of blanks that this removes.
_DATE = r"(?<!\S)(\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4})"
_JOINS = [
    (re.compile(r"(?<!\S)(\d{4}) ([A-Za-z]{3,9}) (\d\d?) "), r"\1-\2-\3 ", 2),
    (re.compile(r"(?<!\S)(\d\d?) ([A-Za-z]{3,9}) (\d{4}) "), r"\1-\2-\3 ", 2),
    (re.compile(rf"{_DATE} (\d\d?) (\d\d?) (\d\d?(\.\d*)?) "), r"\1 \2:\3:\4 ", 2),
    *[(re.compile(r"(?<=\d): (?=\d)"), ":0", 1)] * 2,
]
_JOIN_DATE_TO_CLOCK = (re.compile(rf"{_DATE} (?=\d\d?:)"), r"\1T", 1)


def is_filler(line: str) -> bool:
    """Whether a line holds nothing of an event."""
    return _FILLER.fullmatch(line) is not None


def read_table(lines: list[str], layout: Layout) -> pd.DataFrame:
    """The cells below the header, in columns numbered from 0."""
    header = layout.header
    n_named = max(i for i, name in enumerate(header, start=1) if name.strip())
    numbers, widths, rows = [], [], []
    for number, width, row in _rows(lines, layout):
        numbers.append(number)
        widths.append(width)
        rows.append(row)
    index = pd.Index(numbers, name="line", dtype=np.int64)
    if not rows:
        return pd.DataFrame(columns=range(n_named), index=index, dtype=object)
    texts = pd.Series(rows, index=index, name="row", dtype=object)
    # A separator may end every row, though not the header, or the reverse.
    usual = widths[0] if len(set(widths)) == 1 else len(header)
    allowed = [n_named, len(header), max(usual, n_named)]
    _refuse_widths(~np.isin(widths, allowed), widths, texts, len(header))
    cells = pd.read_csv(
        io.BytesIO("\n".join(rows).encode()),
        sep=layout.separator,
        names=range(max(widths)),
        dtype=object,
        na_filter=False,
        skipinitialspace=True,
        quoting=csv.QUOTE_NONE if layout.format == "fdsn" else csv.QUOTE_MINIMAL,
    ).set_axis(index)
    surplus = (cells.iloc[:, len(header) :] != "").any(axis=1).to_numpy()
    _refuse_widths(surplus, widths, texts, len(header))
    kept = [i for i in cells.columns if i < n_named or (cells[i] != "").any()]
    return cells[kept]


def _rows(lines: list[str], layout: Layout) -> Iterator[tuple[int, int, str]]:
    """Each event's line number, count of fields and text."""
    separator, width = layout.separator, len(layout.header)
    n_parts = sum(spells(name, "date", "time") for name in layout.header)
    joins = [[], [*_JOINS, _JOIN_DATE_TO_CLOCK], _JOINS][min(n_parts, 2)]
    numbered = enumerate(lines[layout.start :], start=layout.start + 1)
    for number, line in numbered:
        if not line[:1].isdigit():
            # Files joined end to end repeat their header.
            if line == layout.header_line or is_filler(line):
                continue
            if is_comment(line):
                _refuse_hidden_row(number, line, layout)
                continue
        if separator == " ":
            line = " ".join(line.split())
            for pattern, joined, n_blanks in joins:
                if line.count(" ") - n_blanks >= width - 1:
                    line = pattern.sub(joined, line, count=1)
        if '"' in line and layout.format != "fdsn":
            yield number, *_quoted_row(number, line, numbered, separator, width)
        else:
            yield number, line.count(separator) + 1, line


def _quoted_row(
    number: int, line: str, rest: Iterator[tuple[int, str]], separator: str, width: int
) -> tuple[int, str]:
    """The width and text of a row with quotes, which may go on over several lines."""
    parts = [line]

    def feed() -> Iterator[str]:
        yield line
        for _, following in rest:
            parts.append(following)
            # An open quote would swallow the events below it.
            if min(line.count(separator), following.count(separator)) >= width - 1:
                break
            yield following
        raise csv.Error

    try:
        cells = next(csv.reader(feed(), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise ValueError(
            f"The row at line {number}, {shown(line)}, opens a quote that does not "
            f"close. {MEND_ROW}"
        ) from None
    return len(cells), "\n".join(parts)


def _refuse_hidden_row(number: int, line: str, layout: Layout) -> None:
    """A row may start with #, as in #N/A, and must not vanish as a comment."""
    # FDSN text has comments by definition, but none is a spreadsheet's error.
    is_comment_by_format = layout.format == "fdsn" and not _ERROR_CELL.match(line)
    if fits_as_row(line, layout) and not is_comment_by_format:
        raise ValueError(
            f"The row at line {number}, {shown(line)}, starts like a comment but has "
            "the fields of an event. Mend its first field, or remove the row."
        )


def _refuse_widths(
    bad: BoolArray, widths: list[int], rows: pd.Series, expected: int
) -> None:
    found = widths[int(np.argmax(bad))]
    remedy = MEND_ROW
    if bad.all() and len(bad) > 1:
        remedy = (
            "No row fits the header: name every field with columns=['time', ...], and "
            "put quotes round any value that holds the separator."
        )
    elif found > expected:
        remedy = f"{MEND_ROW} A value that holds the separator needs quotes."
    problem = f"has {found} field{'s' * (found > 1)} where {expected} are expected"
    refuse_cells(bad, rows, problem, remedy)
