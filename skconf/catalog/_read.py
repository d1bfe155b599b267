"""`read_catalog`: choose the reader for a file."""

import functools
import itertools
import os
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import IO, Any

import pandas as pd

from skconf.catalog._bulletin import is_bulletin, read_bulletin
from skconf.catalog._containers import as_frame, as_table
from skconf.catalog._excel import read_workbook
from skconf.catalog._frame import build_catalog
from skconf.catalog._geojson import is_geojson, read_geojson
from skconf.catalog._layout import LINES_SEARCHED, find_layout
from skconf.catalog._names import (
    Renames,
    check_renames,
    missing_columns,
    name_columns,
    spelling,
)
from skconf.catalog._other_formats import refuse_other_formats
from skconf.catalog._quakeml import read_quakeml
from skconf.catalog._regular_table import as_content, read_regular_table
from skconf.catalog._scsn import is_scsn, read_scsn
from skconf.catalog._source import read_chunks
from skconf.catalog._table import read_table

_FORMATS = (
    "auto comcat csep csv excel fdsn geojson hmtk isc isc-gem quakeml scedc scsn zmap"
)
# Enough for the lines that are searched for a header, unless the file is no catalog.
_LONGEST_HEAD = 2**22


def read_catalog(
    path_or_buffer: str | os.PathLike[str] | IO[Any] | Any,
    *,
    format: str = "auto",
    columns: Mapping[str, str | None] | Sequence[str] | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read an earthquake catalog from a file, a frame or another package's object.

    Reads ComCat, CSEP, OpenQuake hmtk, ISC Bulletin and ISC-GEM CSV; FDSN, SCEDC and
    SCSN text; ZMAP; QuakeML; USGS GeoJSON; Excel workbooks; and any delimited table
    with recognisable column names. The format, separator, decimal mark and date
    spelling are found from the content. No event is dropped: a row that cannot be
    read raises an error with its line number. Read more in :doc:`/catalog-files`.

    Parameters
    ----------
    path_or_buffer : str, path, file object, frame or catalog object
        The file, or an open one in text or binary mode. URLs are not opened. It may
        be compressed with gzip, bzip2, xz or zip, if it unpacks to at most 512 MiB.
        Or a pandas, polars or pyarrow table, or an ObsPy, SeismoStats or pyCSEP
        catalog.
    format : str, default="auto"
        One of "auto", "comcat", "csep", "csv" (any table with a header), "excel",
        "fdsn", "geojson", "hmtk", "isc", "isc-gem", "quakeml", "scedc", "scsn" and
        "zmap".
    columns : dict or list of str, default=None
        A dict gives standard names to columns that are not recognised, as in
        ``{"Breite": "latitude"}``; it may also be written the other way round, and
        None for a name leaves that column out. A list names every column, in order,
        of a table that has no header. The standard names are those returned, and
        ``date``, ``year``, ``month``, ``day``, ``day_of_year``, ``hour``, ``minute``,
        ``second``, ``millisecond``, ``hhmm``, ``hhmmss``, ``latitude_minutes``,
        ``longitude_minutes``, ``latitude_hemisphere``, ``longitude_hemisphere``,
        ``depth_m`` (in metres) and ``depth_km`` (in km, however deep).
    dayfirst : bool, default=None
        Whether 01/02/2024 is the first of February. By default the other dates in
        the column decide, and it is an error if none does.
    encoding : str, default=None
        The text encoding. It is needed only for a code page other than Windows-1252.
    sheet : str, default=None
        The name of a workbook's sheet. It is needed only if several hold a catalog.

    Returns
    -------
    DataFrame
        One row for each event, in the file's order: ``time`` (UTC, to the
        microsecond), ``latitude``, ``longitude`` (in [-180, 180)), ``depth`` (km, if
        the file has it) and ``magnitude``, then the file's other columns. Those of
        ComCat, FDSN and hmtk have their published names, and the rest are named in
        lower case. Missing numbers are NaN.

    Raises
    ------
    ValueError
        If a row is broken, a column is missing, or the file can be read in two ways.

    Warns
    -----
    CatalogWarning
        If a column that may be part of the time, the place, the depth or the
        magnitude was not read, or if the values are unlike any earthquake's.

    See Also
    --------
    EventTimes : Turn a catalog into elapsed times.

    Examples
    --------
    >>> import io
    >>> from skconf.catalog import read_catalog
    >>> text = '''Date;Time;Lat;Lon;ML;Region
    ... 25.03.2021;04:05:06;46,21;7,35;3,1;Valais
    ... 02.04.2021;23:59:60;46,90;9,12;;Glarus'''
    >>> read_catalog(io.StringIO(text))
                           time  latitude  longitude  magnitude  region
    0 2021-03-25 04:05:06+00:00     46.21       7.35        3.1  Valais
    1 2021-04-03 00:00:00+00:00     46.90       9.12        NaN  Glarus
    """
    format = _check_format(format)
    renames, names = _check_columns(columns)
    _check_options(dayfirst, encoding)
    dayfirst = None if dayfirst is None else bool(dayfirst)
    if isinstance(frame := as_frame(path_or_buffer), pd.DataFrame):
        table = _renamed(as_table(frame), renames, names)
        return build_catalog(table, "frame", dayfirst, {})
    holds_catalog = functools.partial(_holds_catalog, renames=renames, names=names)
    workbook = functools.partial(
        read_workbook, sheet=sheet, holds_catalog=holds_catalog
    )
    with closing(read_chunks(path_or_buffer, encoding, workbook)) as chunks:
        cells, header, format = _read_cells(chunks, format, renames, names)
    check_renames(header, renames)
    labels = name_columns(header, renames)
    table = cells.set_axis(labels, axis=1).loc[:, list(map(bool, labels))]
    return build_catalog(
        table, format, dayfirst, dict(zip(labels, header, strict=True))
    )


def _renamed(frame: pd.DataFrame, renames: Renames, names: list[str] | None) -> Any:
    if names is not None:
        return frame.set_axis(names, axis=1)
    header = list(map(str, frame.columns))
    check_renames(header, renames)
    pairs = zip(name_columns(header, {}), name_columns(header, renames), strict=True)
    labels = [
        at if old == new else new for at, (old, new) in zip(frame, pairs, strict=True)
    ]
    return frame.set_axis(labels, axis=1).loc[:, [label != "" for label in labels]]


def _holds_catalog(text: str, renames: Renames, names: list[str] | None) -> bool:
    try:
        layout = find_layout(text.split("\n", LINES_SEARCHED), "auto", renames, names)
    except ValueError:
        return False
    return not missing_columns(name_columns(layout.header, renames))


def _read_cells(
    chunks: Iterator[str], format: str, renames: Renames, names: list[str] | None
) -> tuple[pd.DataFrame, list[str], str]:
    """The file's cells, the names of their columns, and its format."""
    head = ""
    for chunk in chunks:
        head += chunk
        is_enough = head.count("\n") > LINES_SEARCHED or len(head) > _LONGEST_HEAD
        if (is_enough and head.strip()) or "eventParameters" in head:
            break
    if not head.strip():
        raise ValueError("The file is empty. Download or export the catalog again.")
    head = _text([head])
    lines = head.split("\n", LINES_SEARCHED)[:LINES_SEARCHED]
    if format == "auto" or (format == "csv" and is_bulletin(lines)):
        format = _tell_format(head, lines, names)
    if format not in _READERS:
        layout = find_layout(lines, format, renames, names)
        below = head[sum(len(line) + 1 for line in lines[: layout.start]) :]
        content = as_content(
            _text([piece]) for piece in itertools.chain([below], chunks)
        )
        cells = read_regular_table(content, layout)
        if cells is None:
            rows = content.decode().rstrip("\0").split("\n")
            cells = read_table(lines[: layout.start] + rows, layout)
        return cells, layout.header[: cells.shape[1]], layout.format
    if names is not None:
        raise ValueError(
            f"columns is a list, but a {format} file has fixed columns. Leave it out."
        )
    cells = _READERS[format](itertools.chain([head], chunks))
    return cells, list(cells.columns), format


def _text(chunks: Iterable[str]) -> str:
    return unicodedata.normalize("NFC", "".join(chunks))


_READERS: dict[str, Callable[[Iterable[str]], pd.DataFrame]] = {
    "quakeml": read_quakeml,
    "geojson": lambda chunks: read_geojson(_text(chunks)),
    "isc": lambda chunks: read_bulletin(_text(chunks).split("\n")),
    "scsn": lambda chunks: read_scsn(_text(chunks).split("\n")),
}


def _tell_format(head: str, lines: list[str], names: list[str] | None) -> str:
    """A format that has a reader of its own, or "auto" for a table."""
    if is_bulletin(lines):
        return "isc"
    if _is_xml(head):
        return "quakeml"
    if is_geojson(head):
        return "geojson"
    if names is None:
        refuse_other_formats(lines)
    return "scsn" if is_scsn(lines) else "auto"


def _is_xml(head: str) -> bool:
    # SCEDC's search page wraps a text listing in HTML.
    return head.lstrip().startswith("<") and "#yyy" not in head[:5000].lower()


def _check_format(format: Any) -> str:
    known = {spelling(name): name for name in _FORMATS.split()}
    if not isinstance(format, str) or spelling(format) not in known:
        raise ValueError(
            f"format must be one of {list(known.values())}, but is {format!r}."
        )
    return known[spelling(format)]


def _check_columns(columns: Any) -> tuple[Renames, list[str] | None]:
    """`columns` as renames, and as a full list of names."""
    if columns is None:
        return {}, None
    if isinstance(columns, Mapping):
        names = [*columns, *(name for name in columns.values() if name is not None)]
        if all(isinstance(name, str) for name in names):
            return columns, None
    elif isinstance(columns, list | tuple) and all(isinstance(n, str) for n in columns):
        return {}, list(columns)
    raise TypeError(
        "columns must be a dict of names, like {'Breite': 'latitude'}, or a list with "
        f"a name for every column, but is {columns!r}."
    )


def _check_options(dayfirst: Any, encoding: Any) -> None:
    if dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst must be True, False or None, but is {dayfirst!r}.")
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, TypeError) as error:
        raise ValueError(
            f"encoding must name a text encoding, like 'cp1251', but is {encoding!r}."
        ) from error
