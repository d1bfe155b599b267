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
    start: int  # the index of the first line below the header
    separator: str
    header: list[str]
    format: str = "table"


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
        layout = _with_names(head, names)
    else:
        found = _with_header(head, renames)
        if found is None or _missing(found, renames) or format == "zmap":
            found = _without_header(head, format) or found
        if found is None:
            raise ValueError(
                f"No catalog was found in the first {_LINES_SEARCHED:,} lines: no "
                "header names a time, a latitude, a longitude and a magnitude, and the "
                f"rows are not in a known format (format={format!r}). The file starts "
                f"with {shown(next(filter(str.strip, lines)))}. Name its columns with "
                "columns={'its name': 'time', ...}, or, if it has no header, with "
                "columns=['time', 'latitude', ...]."
            )
        layout = found
    refuse_rows_above(lines[: layout.start])
    return layout


def refuse_rows_above(lines: list[str]) -> None:
    """A title is skipped, but an event must not be taken for one."""
    for number, line in enumerate(lines, start=1):
        words = re.findall(r'[^\s,;|"]+', line)
        numbers = count_numbers(words)
        is_row = numbers >= max(4, len(words) / 3) or 2 < numbers == len(words)
        if is_row and not is_comment(line):
            raise ValueError(
                f"The text at line {number}, {shown(line)}, looks like an event, but "
                "is broken or stands above the header. Mend or remove it; if it is a "
                "title, start it with #."
            )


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
        elif not is_comment(lines[index]) and count_numbers(cells) > 1:
            continue
        else:
            if cells[0] in ("#", "%") and separator == " ":
                cells = cells[1:]
            layout = _as_known(Layout(index + 1, separator, cells))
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
    n_numbers = count_numbers(cells) + sum(cell.lower() == "nan" for cell in cells)
    if 9 <= width <= 13 and n_numbers == width and ":" not in "".join(cells):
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
