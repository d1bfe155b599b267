"""Find where a text file's table starts, its separator and its column names."""

import csv
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from skconf.catalog._cells import shown
from skconf.catalog._dates import looks_like_date
from skconf.catalog._names import missing_columns, name_columns

# A space stands for any run of blanks.
_SEPARATORS = ("\t", "|", ";", ",", " ")
_LINES_SEARCHED = 1000
_LONGEST_LINE = 20_000
_NUMBER = re.compile(r"\s*[-+\N{MINUS SIGN}]?[.,]?\d[-+\d.,:/eETZ ]*")
_COMMENT = re.compile(r'\s*"?[#%]')

_ZMAP = (
    "longitude latitude year month day magnitude depth hour minute second "
    "horizontal_error depth_error magnitude_error"
)
_SCEDC = (
    "date time event_type geographic_type magnitude magnitude_type latitude longitude "
    "depth quality event_id n_phases n_grams"
)
_CSEP = "longitude latitude magnitude time depth catalog_id event_id"


class Layout(NamedTuple):
    start: int  # the index of the first line that may be an event
    separator: str
    header: list[str]
    format: str = "table"
    header_line: str | None = None


def is_comment(line: str) -> bool:
    """Whether a line starts with # or with MATLAB's %."""
    return _COMMENT.match(line) is not None


def split(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if separator == " ":
        line = " ".join(line.split())
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def count_numbers(cells: list[str]) -> int:
    """How many cells hold a number or a numeric date."""
    return sum(_NUMBER.fullmatch(cell) is not None for cell in cells)


def find_layout(
    lines: list[str], format: str, renames: Mapping[str, str], names: list[str] | None
) -> Layout:
    """The layout of a table with a header, with `names`, or of a known format."""
    head = [line[:_LONGEST_LINE] for line in lines[:_LINES_SEARCHED]]
    if names is not None:
        return _from_first_row(head, _with_names(head, names))
    headed = _with_header(head, renames)
    may_be_bare = headed is None or _missing(headed, renames)
    if may_be_bare and (bare := _without_header(head, format)):
        return _from_first_row(head, bare)
    if headed is None:
        raise ValueError(
            f"No catalog was found in the first {_LINES_SEARCHED:,} lines: no header "
            "names a time, a latitude, a longitude and a magnitude, and the rows are "
            f"not in a known format (format={format!r}). The file starts with "
            f"{shown(next(filter(str.strip, lines)))}. Name its columns with "
            "columns={'its name': 'time', ...}, or, if it has no header, with "
            "columns=['time', 'latitude', ...]."
        )
    for index, line in enumerate(head[: headed.start - 1]):
        if fits_as_row(line, headed) and not is_comment(line):
            raise _no_title(index, line, "stands above the header")
    return headed


def fits_as_row(line: str, layout: Layout) -> bool:
    """Whether a line has the table's width, and numbers enough for an event."""
    cells = split(line[:_LONGEST_LINE], layout.separator)
    return len(cells) == len(layout.header) and count_numbers(cells) >= 3


def refuse_broken_rows(titles: list[str]) -> None:
    """With no header to end the titles, a broken first row must not pass for one."""
    for index, line in enumerate(titles):
        words = re.findall(r'[^\s,;|"]+', line)
        if count_numbers(words) >= max(2, len(words) / 2) and not is_comment(line):
            raise _no_title(index, line, "is not like the rows below it")


def _no_title(index: int, line: str, problem: str) -> ValueError:
    return ValueError(
        f"The text at line {index + 1}, {shown(line)}, looks like an event but "
        f"{problem}. Mend or remove it; if it is a title, start it with #."
    )


def _from_first_row(lines: list[str], layout: Layout) -> Layout:
    """Start at the first row of a table with no header, even if that one is odd."""
    rows = (i for i in range(layout.start) if fits_as_row(lines[i], layout))
    start = next(rows, layout.start)
    refuse_broken_rows(lines[:start])
    return layout._replace(start=start)


def _splits(lines: list[str]) -> Iterator[tuple[int, str, list[str]]]:
    """Every way to split each line into three cells or more."""
    for index, line in enumerate(lines):
        for separator in _SEPARATORS:
            if len(cells := split(line, separator)) > 2:
                yield index, separator, cells


def _missing(layout: Layout, renames: Mapping[str, str]) -> list[str]:
    return missing_columns(name_columns(layout.header, renames))


def _with_header(lines: list[str], renames: Mapping[str, str]) -> Layout | None:
    """The line that names the most columns. Prose names some too, but fits no row."""
    candidates: list[tuple[int, Layout]] = []
    row = ""
    for index, separator, cells in _splits(lines):
        if count_numbers(cells) >= 3 and not is_comment(lines[index]):
            row = lines[index]
            if any(named == 4 for named, _ in candidates):
                break
        else:
            if cells[0] in ("#", "%") and separator == " ":
                cells = cells[1:]
            layout = _as_known(
                Layout(index + 1, separator, cells, "table", lines[index])
            )
            if named := 4 - len(_missing(layout, renames)):
                candidates.append((named, layout))

    def merit(candidate: tuple[int, Layout]) -> tuple[int, bool, int]:
        named, layout = candidate
        fits = len(split(row, layout.separator)) == len(layout.header)
        return named, fits, layout.start

    return max(candidates, key=merit)[1] if candidates else None


def _as_known(layout: Layout) -> Layout:
    """SCEDC's header, whose names are cryptic, with readable ones in their place."""
    header = [cell.lower().lstrip("#") for cell in layout.header]
    if header[:3] == ["yyy/mm/dd", "hh:mm:ss.ss", "et"] and header[-1] == "ngrm":
        names = _scedc_names(len(header))
        if len(names) == len(header):
            return layout._replace(header=names, format="scedc")
    return layout


def _scedc_names(width: int) -> list[str]:
    # Older listings have no geographic type.
    return [name for name in _SCEDC.split() if width > 12 or name != "geographic_type"]


def _without_header(lines: list[str], format: str) -> Layout | None:
    for index, separator, cells in _splits(lines):
        known = None if is_comment(lines[index]) else _format_of_row(cells)
        if known is None or format not in ("auto", known[0]):
            continue
        if format == "auto" and _has_header(lines[:index], separator, len(cells)):
            return None
        return Layout(index, separator, known[1], known[0])
    return None


def _format_of_row(cells: list[str]) -> tuple[str, list[str]] | None:
    while len(cells) > 7 and not cells[-1]:
        cells = cells[:-1]
    width = len(cells)
    known = [cell for cell in cells if cell.lower() not in ("", "nan")]
    is_numeric = count_numbers(known) == len(known) >= 3 and ":" not in "".join(known)
    if 9 <= width <= 13 and is_numeric:
        return "zmap", _ZMAP.split()[:width]
    if width == 7 and count_numbers(cells[:2]) == 2 and looks_like_date(cells[3]):
        return "csep", _CSEP.split()
    if width in (12, 13) and re.match(r"\d{4}/\d\d/\d\d \S+ [a-zA-Z]", " ".join(cells)):
        return "scedc", _scedc_names(width)
    return None


def _has_header(lines: list[str], separator: str, width: int) -> bool:
    """Whether a line could name the columns, which may then be in any order."""
    for line in lines:
        cells = split(line.lstrip("#% "), separator)
        if len(cells) == width and all(cells) and not count_numbers(cells):
            return True
    return False


def _with_names(lines: list[str], names: list[str]) -> Layout:
    for index, separator, cells in _splits(lines):
        is_row = count_numbers(cells) >= 2 and not is_comment(lines[index])
        if is_row and len(cells) == len(names):
            return Layout(index, separator, names)
    raise ValueError(
        f"columns has {len(names)} names, but no row has as many fields. Give one name "
        "for each column of the file."
    )
