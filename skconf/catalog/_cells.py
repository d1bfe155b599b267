"""Numbers from cells of text. A column's index says where each cell came from."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from skconf._typing import BoolArray, FloatArray

MEND_ROW = "Mend or remove that row."

_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "<na>", "nan", "none", "null"}
_PADDING = "".join(map(chr, range(33)))
_LONGEST_SHOWN = 100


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
    raise ValueError(
        f"The {cells.name} at {cells.index.name} {cells.index[first]}, "
        f"{shown(cells.iloc[first])}, {problem}.{others} {remedy}"
    )


def plain(cell: str) -> str:
    """Lower case, without padding, full-width forms or the typographic minus."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-")
    return cell.strip(_PADDING).lower()


def decimal_mark(columns: list[pd.Series]) -> str:
    """The mark that most cells use, in columns too small for a thousands mark."""
    text = "".join("".join(cells.to_numpy()) for cells in columns)
    return "," if text.count(",") > text.count(".") else "."


def read_numbers(
    cells: pd.Series, decimal: str = ".", hemispheres: str = ""
) -> FloatArray:
    """Floats, NaN where missing. `hemispheres` is "ns" or "ew" for a coordinate."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
    values = _parse_numbers(cells, decimal, hemispheres)
    example = f"1234{decimal}5"
    refuse_cells(np.isinf(values), cells, f"is not a number like {example}")
    return values


def read_extra(cells: pd.Series, decimal: str) -> Any:
    """A column of unknown meaning: numbers if nothing is lost by that, else text."""
    codes, distinct = pd.factorize(cells.to_numpy())
    texts = [cell.strip() for cell in distinct]
    filled = [text for text in texts if text]
    is_identifier = re.search(r"id$|^id", str(cells.name).lower()) is not None
    if filled and all(map(re.compile(r"0|-?[1-9][0-9]{0,17}").fullmatch, filled)):
        if len(filled) == len(texts):
            return np.array(texts, dtype=object).astype(np.int64)[codes]
        if is_identifier:
            return pd.array([int(text) if text else None for text in texts])[codes]
    if not filled or not (is_identifier or _holds_text(filled, decimal)):
        return _parse_numbers(pd.Series(texts, dtype=object), decimal, "")[codes]
    return np.array([text or np.nan for text in texts], dtype=object)[codes]


def _holds_text(cells: list[str], decimal: str) -> bool:
    # Codes such as 007, or too long for a float, would not survive as numbers.
    is_code = re.compile(r"0\d+|\d{16,}").fullmatch
    if any(is_code(cell) or _parse_number(cell, decimal) == np.inf for cell in cells):
        return True
    return all(cell.lower() in _MISSING for cell in cells)


def _parse_numbers(cells: pd.Series, decimal: str, hemispheres: str) -> FloatArray:
    """Infinite where a cell is no number."""
    texts = cells.to_numpy(dtype=object, na_value="")
    try:
        # Python would read 1_0 as ten.
        if decimal == "." and "_" not in "".join(texts):
            return np.where(texts == "", "nan", texts).astype(float)
    except (TypeError, ValueError):
        pass
    codes, distinct = pd.factorize(texts)
    values = [_parse_number(str(cell), decimal, hemispheres) for cell in distinct]
    return np.array(values, dtype=float)[codes]


def _parse_number(cell: str, decimal: str, hemispheres: str = "") -> float:
    text, sign = plain(cell), 1
    if text in _MISSING:
        return np.nan
    if hemispheres:
        if text[-1] in hemispheres and text[0] not in "+-":
            text, sign = text[:-1], 1 if text[-1] == hemispheres[0] else -1
        text = text.rstrip("° ")
    if "_" in text or (decimal == "," and "." in text):
        return np.inf
    try:
        value = sign * float(text.replace(decimal, "."))
    except ValueError:
        return np.inf
    return value if value != -np.inf else np.inf
