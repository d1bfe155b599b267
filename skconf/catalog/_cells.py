"""Numbers from cells of text. A column's index says where each cell came from."""

import re
import unicodedata
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd

from skconf._report import warn as warn_with
from skconf._typing import BoolArray, FloatArray
from skconf.exceptions import CatalogWarning

MEND_ROW = "Mend or remove that row."

_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "<na>", "nan", "none", "null"}
_PADDING = "".join(map(chr, range(33)))
_LONGEST_SHOWN = 100
_SAMPLE = 20


def warn(message: str) -> None:
    warn_with(message, CatalogWarning)


def is_from_file(cells: pd.Series | pd.DataFrame) -> bool:
    """A frame's rows are indexed by position, and a file's by line."""
    return cells.index.name != "position"


def how_to_name(cells: pd.Series | pd.DataFrame, label: Hashable, name: Any) -> str:
    """The code that gives a column a name; or, for None, that leaves it out."""
    if is_from_file(cells):
        return f"columns={{{label!r}: {name!r}}}"
    if name is None:
        return f"catalog.drop(columns={label!r})"
    return f"catalog.rename(columns={{{label!r}: {name!r}}})"


def shown(cell: Any) -> str:
    """A cell or a line as an error quotes it."""
    text = " ".join(map(str, cell)) if isinstance(cell, tuple) else str(cell).strip()
    return repr(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "...")


def refuse_cells(
    bad: BoolArray, cells: pd.Series, problem: str, remedy: str = MEND_ROW
) -> None:
    """Raise if any cell is `bad`, naming the first one, its line and the count."""
    if not bad.any():
        return
    count, first = int(np.count_nonzero(bad)), int(np.argmax(bad))
    others = f" The same holds for {count:,} rows in all." if count > 1 else ""
    if remedy == MEND_ROW and count == len(bad) > 1:
        remedy = "If the column holds something else, give it that name with columns=."
    raise ValueError(
        f"The {cells.name} at {cells.index.name} {cells.index[first]}, "
        f"{shown(cells.iloc[first])}, {problem}.{others} {remedy}"
    )


def plain(cell: str) -> str:
    """Lower case, without padding, full-width forms or the typographic minus."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-")
    return cell.strip(_PADDING).lower()


def as_text(cells: pd.Series) -> pd.Series:
    """A column as Python strings, empty where missing."""
    texts = cells.to_numpy(dtype=object) if cells.dtype == object else None
    if texts is None or pd.api.types.infer_dtype(texts, skipna=False) != "string":
        texts = cells.astype(str).to_numpy(dtype=object, copy=True)
        texts[cells.isna().to_numpy()] = ""
    return pd.Series(texts, index=cells.index, name="time", dtype=object)


def sample(cells: pd.Series) -> pd.Series:
    """Some filled cells from all along a column, as plain text."""
    texts = as_text(cells.iloc[:: max(len(cells) // _SAMPLE, 1)]).map(plain)
    return texts[~texts.isin(_MISSING)]


def decimal_mark(columns: list[pd.Series]) -> str:
    """The mark that most cells use, in columns too small for a thousands mark."""
    lead = 0
    for cells in columns:
        if cells.dtype.kind == "f":
            lead -= len(cells)
        elif cells.dtype.kind not in "iu":
            text = "".join(as_text(cells).to_numpy())
            lead += text.count(",") - text.count(".")
    return "," if lead > 0 else "."


def parse_number(cell: str, decimal: str) -> float:
    """NaN if the cell is missing, and infinite if it is no number."""
    text = plain(cell)
    if text in _MISSING:
        return np.nan
    if "_" in text or (decimal == "," and "." in text):
        return np.inf
    try:
        value = float(text.replace(decimal, "."))
    except ValueError:
        return np.inf
    return value if value != -np.inf else np.inf


def parse_numbers(
    cells: pd.Series,
    decimal: str = ".",
    parse: Callable[[str, str], float] = parse_number,
) -> FloatArray:
    """A column as `parse` reads each cell; it must agree with `float` on numbers."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
    texts = as_text(cells).to_numpy()
    try:
        # Python would read 1_0 as ten.
        if decimal == "." and "_" not in "".join(texts):
            return np.where(texts == "", "nan", texts).astype(float)
    except ValueError:
        pass
    codes, distinct = pd.factorize(texts)
    return np.array([parse(cell, decimal) for cell in distinct], dtype=float)[codes]


def read_numbers(cells: pd.Series, decimal: str = ".") -> FloatArray:
    """Floats, NaN where missing."""
    values = parse_numbers(cells, decimal)
    refuse_cells(np.isinf(values), cells, f"is not a number like 1234{decimal}5")
    return values


def is_identifier(label: Hashable) -> bool:
    """Whether a column's name says that its digits are no quantity."""
    return re.search(r"id$|^id", str(label).strip("#% ").lower()) is not None


def read_extra(cells: pd.Series, decimal: str) -> Any:
    """A column of unknown meaning: numbers if nothing is lost by that, else text."""
    codes, distinct = pd.factorize(cells.to_numpy())
    texts = [cell.strip() for cell in distinct]
    filled = [text for text in texts if text]
    is_id = is_identifier(cells.name)
    if filled and all(map(re.compile(r"0|-?[1-9][0-9]{0,17}").fullmatch, filled)):
        if len(filled) == len(texts):
            return np.array(texts, dtype=object).astype(np.int64)[codes]
        if is_id:
            return pd.array([int(text) if text else None for text in texts])[codes]
    if not filled or not (is_id or _holds_text(filled, decimal)):
        return parse_numbers(pd.Series(texts, dtype=object), decimal)[codes]
    # pandas chooses the dtype of text, which is quicker on the distinct cells alone.
    words = pd.Series(np.array([text or np.nan for text in texts], dtype=object))
    return words.array.take(codes)


def _holds_text(cells: list[str], decimal: str) -> bool:
    # Codes such as 007, or too long for a float, would not survive as numbers.
    is_code = re.compile(r"0\d+|\d{16,}").fullmatch
    if any(is_code(cell) or parse_number(cell, decimal) == np.inf for cell in cells):
        return True
    return all(cell.lower() in _MISSING for cell in cells)
