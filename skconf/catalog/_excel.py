"""An Excel workbook's sheet as tab-separated text, a line for each row."""

import csv
import datetime
import io
import warnings
from collections.abc import Callable
from typing import Any


def read_workbook(
    stream: Any, sheet: str | None, holds_catalog: Callable[[str], bool]
) -> str:
    """The text of the sheet that is named, or of the only one with a catalog."""
    try:
        import openpyxl
    except ImportError as error:
        raise ImportError(
            "Reading an Excel workbook needs openpyxl. Install it with pip install "
            "'skconf[excel]', or save the sheet as CSV."
        ) from error
    try:
        with warnings.catch_warnings():
            # These are about styles and extensions, which hold no values.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            names = [page.title for page in book.worksheets]
            texts = {n: _as_text(book[n]) for n in names if sheet in (None, n)}
    except Exception as error:  # openpyxl lets its parsers' many errors through
        raise ValueError(
            f"The spreadsheet cannot be read as an Excel workbook ({error}). Save it "
            "as .xlsx or as CSV."
        ) from error
    if not texts:
        raise ValueError(f"sheet={sheet!r} is not in the workbook, which has {names}.")
    found = [name for name, text in texts.items() if holds_catalog(text)]
    if len(found) > 1:
        raise ValueError(
            f"The sheets {found} each hold a catalog. Choose one with "
            f"sheet={found[0]!r}."
        )
    return texts[found[0]] if found else max(texts.values(), key=len)


def _as_text(page: Any) -> str:
    # The size that a sheet declares may be wrong, and would cut rows off.
    page.reset_dimensions()
    rows = [list(map(_cell, row)) for row in page.iter_rows(values_only=True)]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    width = max(map(len, rows), default=0)
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter="\t", lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) if row else [] for row in rows)
    return buffer.getvalue()


def _cell(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return "" if value is None else " ".join(str(value).split())
