"""`read_catalog`: choose the reader for a file."""

import itertools
import os
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from typing import IO, Any

import pandas as pd

from skconf.catalog._frame import build_catalog
from skconf.catalog._layout import find_layout
from skconf.catalog._names import check_renames, name_columns, spelling
from skconf.catalog._quakeml import read_quakeml
from skconf.catalog._scsn import is_scsn, read_scsn
from skconf.catalog._source import read_chunks
from skconf.catalog._table import read_table

_FORMATS = "auto comcat csep csv fdsn hmtk isc-gem quakeml scedc scsn zmap"


def read_catalog(
    path_or_buffer: str | os.PathLike[str] | IO[Any],
    *,
    format: str = "auto",
    columns: Mapping[str, str] | Sequence[str] | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read an earthquake catalog from a file.

    Reads ComCat, CSEP, OpenQuake hmtk and ISC-GEM CSV; FDSN, SCEDC and SCSN text;
    ZMAP; QuakeML; and any delimited table with recognisable column names. The format,
    separator, decimal mark and date spelling are found from the content. No event is
    dropped: a row that cannot be read raises an error with its line number.

    Parameters
    ----------
    path_or_buffer : str, path or file object
        The file, or an open one in text or binary mode. URLs are not opened. It may
        be compressed with gzip, bzip2, xz or zip, if it unpacks to at most 512 MiB.
    format : str, default="auto"
        One of "auto", "comcat", "csep", "csv" (any table with a header), "fdsn",
        "hmtk", "isc-gem", "quakeml", "scedc", "scsn" and "zmap".
    columns : dict or list of str, default=None
        A dict gives standard names to columns that are not recognised, as in
        ``{"Breite": "latitude"}``; it may also be written the other way round. A list
        names every column, in order, of a table that has no header. The standard names
        are those returned, and ``date``, ``year``, ``month``, ``day``, ``hour``,
        ``minute``, ``second`` and ``depth_m`` (depth in metres).
    dayfirst : bool, default=None
        Whether 01/02/2024 is the first of February. By default the other dates in
        the column decide, and it is an error if none does.
    encoding : str, default=None
        The text encoding. It is needed only for a code page other than Windows-1252.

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
    with closing(read_chunks(path_or_buffer, encoding)) as chunks:
        cells, header, format = _read_cells(chunks, format, renames, names)
    check_renames(header, renames)
    cells.columns = name_columns(header, renames)
    return build_catalog(cells, format, None if dayfirst is None else bool(dayfirst))


def _read_cells(
    chunks: Iterator[str],
    format: str,
    renames: Mapping[str, str],
    names: list[str] | None,
) -> tuple[pd.DataFrame, list[str], str]:
    """The file's cells as text, the names of their columns, and its format."""
    head = ""
    while not head.strip():
        if (chunk := next(chunks, None)) is None:
            raise ValueError("The file is empty. Download or export the catalog again.")
        head += chunk
    chunks = itertools.chain([head], chunks)
    if format == "quakeml" or (format == "auto" and _is_xml(head)):
        cells, format = read_quakeml(chunks), "quakeml"
    else:
        lines = unicodedata.normalize("NFC", "".join(chunks)).split("\n")
        if format == "scsn" or (format == "auto" and is_scsn(lines)):
            cells, format = read_scsn(lines), "scsn"
        else:
            layout = find_layout(lines, format, renames, names)
            cells = read_table(lines, layout)
            return cells, layout.header[: cells.shape[1]], layout.format
    if names is not None:
        raise ValueError(
            f"columns is a list, but a {format} file has fixed columns. Leave it out."
        )
    return cells, list(cells.columns), format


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


def _check_columns(columns: Any) -> tuple[Mapping[str, str], list[str] | None]:
    """`columns` as renames, and as a full list of names."""
    if columns is None:
        return {}, None
    if isinstance(columns, Mapping):
        if all(isinstance(name, str) for pair in columns.items() for name in pair):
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
