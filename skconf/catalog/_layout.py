"""Find where a text file's table starts, its separator and its column names."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from skconf.catalog._cells import parse_number, shown
from skconf.catalog._dates import looks_like_date
from skconf.catalog._names import (
    Renames,
    missing_columns,
    name_columns,
    spelling,
    spells,
)

# A space stands for any run of blanks.
_SEPARATORS = ("\t", "|", ";", ",", " ")
LINES_SEARCHED = 1000
_LONGEST_LINE = 20_000
_NUMBER = re.compile(r"\s*[-+\N{MINUS SIGN}]?[.,]?\d[-+\d.,:/eETZ ]*")
_COMMENT = re.compile(r'\s*"?[#%]')

_UNIT = re.compile(r"k?m|(kilo)?met(er|re)s|deg(rees?)?(n|e|north|east)?|utc?|gmt")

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
    lines: list[str], format: str, renames: Renames, names: list[str] | None
) -> Layout:
    """The layout of a table with a header, with `names`, or of a known format."""
    head = [line[:_LONGEST_LINE] for line in lines[:LINES_SEARCHED]]
    if names is not None:
        return _from_first_row(head, _with_names(head, names))
    headed = _with_header(head, renames)
    may_be_bare = headed is None or _missing(headed, renames)
    if may_be_bare and (bare := _without_header(head, format)):
        return _from_first_row(head, bare)
    if headed is None:
        raise ValueError(
            f"No catalog was found in the first {LINES_SEARCHED:,} lines: no header "
            "names a time, a latitude, a longitude and a magnitude, and the rows are "
            f"not in a known format (format={format!r}). The file starts with "
            f"{shown(next(filter(str.strip, lines)))}. Name its columns with "
            "columns={'its name': 'time', ...}, or, if it has no header, with "
            "columns=['time', 'latitude', ...]."
        )
    for index, line in enumerate(head[: headed.start - 1]):
        if fits_as_row(line, headed) and not is_comment(line):
            raise _no_title(index, line, "stands above the header")
    return _with_units(head, headed)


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


def _missing(layout: Layout, renames: Renames) -> list[str]:
    return missing_columns(name_columns(layout.header, renames))


def _with_header(lines: list[str], renames: Renames) -> Layout | None:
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
            if separator == " " and cells[-2:] == ["Event", "ID"]:  # NCEDC's listing
                cells = [*cells[:-2], "Event ID"]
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


def _with_units(lines: list[str], layout: Layout) -> Layout:
    """Join a row of units to the names above it, where a unit could change a value."""
    line = "".join(lines[layout.start : layout.start + 1])
    units = split(line, layout.separator)
    if re.search(r"\d", line) or is_comment(line):
        return layout
    if not any(_UNIT.fullmatch(spelling(unit)) for unit in units):
        return layout
    if layout.separator == " ":
        # Not every column has a unit, so each goes to the name that it stands under.
        names = list(re.finditer(r"\S+", layout.header_line or ""))[
            -len(layout.header) :
        ]
        units = [""] * len(names)
        for word in re.finditer(r"\S+", line):
            gaps = [abs(sum(name.span()) - sum(word.span())) for name in names]
            units[gaps.index(min(gaps))] += word[0]
    header = list(layout.header)
    for k, (name, unit) in enumerate(zip(header, units, strict=False)):
        if spelling(unit) and spells(
            name, "time", "date", "latitude", "longitude", "depth"
        ):
            header[k] = f"{name} ({unit.strip('()[] ')})"
    return layout._replace(start=layout.start + 1, header=header)


def _as_known(layout: Layout) -> Layout:
    """Tell FDSN text, and give SCEDC's cryptic header readable names."""
    header = [cell.lower().strip("# ") for cell in layout.header]
    is_quoted = '"' in (layout.header_line or "")
    if layout.separator == "|" and header[:2] == ["eventid", "time"] and not is_quoted:
        return layout._replace(format="fdsn")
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
    if width >= 9 and is_numeric and _starts_like_zmap(cells):
        # Past 13 columns, programs differ in what follows the second.
        names = _ZMAP.split()[: width if width <= 13 else 10]
        return "zmap", names + [f"column_{k + 1}" for k in range(len(names), width)]
    if width == 7 and count_numbers(cells[:2]) == 2 and looks_like_date(cells[3]):
        return "csep", _CSEP.split()
    if width in (12, 13) and re.match(r"\d{4}/\d\d/\d\d \S+ [a-zA-Z]", " ".join(cells)):
        return "scedc", _scedc_names(width)
    return None


def _starts_like_zmap(cells: list[str]) -> bool:
    """Other tables of numbers start with a year, a date or an id."""
    values = (parse_number(cell.replace(",", "."), ".") for cell in cells)
    limits = (360, 180, 9999, 31, 31)
    return not any(abs(v) > limit for v, limit in zip(values, limits, strict=False))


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
