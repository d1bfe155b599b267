"""Read a table in which every line is a row, a column at a time.

This is only a faster way to `read_table`'s result, and gives up on anything unusual.
Columns of plain numbers and of ISO times never become Python strings.
"""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from skconf._typing import IntArray
from skconf.catalog._cells import is_identifier
from skconf.catalog._dates import read_iso
from skconf.catalog._layout import Layout, is_comment, split
from skconf.catalog._table import is_filler

Bytes = NDArray[np.uint8]

_WIDEST = 40  # of a number or a time
_BLOCK = 2**15  # rows at a time, so that the work stays in the processor's cache
_NEWLINE, _QUOTE = ord("\n"), ord('"')
# How Python writes a float near 0, followed by the padding of its cell.
_TINY = re.compile(rb"-?\d(\.\d+)?e-\d+\0*")
_POWERS_OF_TEN = np.array([float(10**k) for k in range(_WIDEST)])


def as_content(pieces: Iterable[str]) -> bytes:
    """Lines as UTF-8 with one last line end, and room to read past the last cell."""
    parts = [piece.encode() for piece in pieces]
    last = b""
    while parts and not last:
        last = parts.pop().rstrip(b"\n")
    return b"".join([*parts, last, b"\n", bytes(_WIDEST)])


def read_regular_table(content: bytes, layout: Layout) -> pd.DataFrame | None:
    """The cells of the lines below the header, in columns numbered from 0, or None."""
    line = content[: min(content.find(b"\n"), 20_000)].decode(errors="ignore")
    first = split(line, layout.separator)
    has_decimal_comma = any(re.fullmatch(r"-?\d+,\d+", cell) for cell in first)
    if layout.separator == " " or has_decimal_comma or not all(layout.header):
        return None
    if layout.header_line and layout.header_line.encode() in content:
        return None
    if (ends := _find_ends(content, layout)) is None:
        return None
    data, starts = np.frombuffer(content, np.uint8), np.r_[0, ends[:-1, -1] + 1]
    if not _are_all_rows(content, starts, ends[:, -1]):
        return None
    index = pd.RangeIndex(len(ends), name="line") + layout.start + 1
    columns = {}
    for k, name in enumerate(layout.header):
        stops = ends[:, k].copy()
        is_quoted = (data[starts] == _QUOTE) & (layout.format != "fdsn")
        cells = (starts + is_quoted, stops - is_quoted)
        values = _read_column(content, *cells, is_identifier(name))
        columns[k] = pd.Series(values, index, values.dtype, copy=False)
        starts = stops + 1
    return pd.DataFrame(columns, copy=False)


def _find_ends(content: bytes, layout: Layout) -> IntArray | None:
    """Where each cell ends, as an array (rows, columns)."""
    data, width = np.frombuffer(content, np.uint8), len(layout.header)
    separator, n_lines, blocks = ord(layout.separator), 0, []
    kind: Any = np.int32 if len(data) < 2**31 else np.int64
    for start in range(0, len(data), 16 * _BLOCK):
        block = data[start : start + 16 * _BLOCK]
        n_lines += int(np.count_nonzero(is_newline := block == _NEWLINE))
        found = np.flatnonzero(is_newline | (block == separator))
        blocks.append((found + start).astype(kind))
    ends = np.concatenate(blocks)
    if layout.format != "fdsn" and b'"' in content:
        quotes = np.flatnonzero(data == _QUOTE).astype(kind)
        outside = np.r_[quotes[::2][quotes[::2] > 0] - 1, quotes[1::2] + 1]
        if len(quotes) % 2 or not np.isin(data[outside], [separator, _NEWLINE]).all():
            return None
        # Stretches of ends lie outside and inside quotes in turn.
        sizes = np.diff(np.searchsorted(ends, quotes), prepend=0, append=len(ends))
        ends = ends[np.repeat(np.arange(len(sizes)) % 2 == 0, sizes)]
    if len(ends) != n_lines * width:
        return None
    by_row = ends.reshape(-1, width)
    return by_row if (data[by_row[:, -1]] == _NEWLINE).all() else None


def _are_all_rows(content: bytes, starts: IntArray, ends: IntArray) -> bool:
    """Whether no line is a comment or a filler, which never start like a value."""
    data = np.frombuffer(content, np.uint8)
    is_plain = np.array([chr(code).isalnum() for code in range(128)] + [False] * 128)
    is_odd = ~is_plain[data[starts + np.isin(data[starts], list(b'-"'))]]
    lines = _as_text(content, starts[is_odd], ends[is_odd])
    return not any(is_comment(line) or is_filler(line) for line in lines)


def _read_column(content: bytes, starts: IntArray, ends: IntArray, is_id: bool) -> Any:
    lengths = ends - starts
    if not 0 < (width := int(lengths.max())) <= _WIDEST:
        return _as_text(content, starts, ends)
    windows = sliding_window_view(np.frombuffer(content, np.uint8), max(width, 8))
    places = np.arange(windows.shape[1], dtype=np.uint8)[:, np.newaxis]

    def in_blocks(read: Callable[[Bytes, IntArray], Any]) -> Any:
        parts = []
        for k in range(0, len(starts), _BLOCK):
            # Row j holds character j of every cell, and 0 past its end.
            characters = windows[starts[k : k + _BLOCK]].T.copy()
            characters *= places < lengths[k : k + _BLOCK].astype(np.uint8)
            parts.append(read(characters, lengths[k : k + _BLOCK]))
            if parts[-1] is None:
                return None
        return np.concatenate(parts)

    if (times := in_blocks(read_iso)) is not None:
        # A zone that the text states is kept, as UTC.
        is_zoned = re.search(b"Z|[+-]..:..$", content[starts[0] + 19 : ends[0]])
        return pd.DatetimeIndex(times.view("M8[us]"), tz="UTC" if is_zoned else None)
    # An id is no float, and a long float may be a date, as in 20240331090000.25.
    if (numbers := in_blocks(_as_numbers)) is not None and (
        numbers.dtype.kind == "i" or not (is_id or (np.abs(numbers) >= 1e7).any())
    ):
        return numbers
    if width > 8:
        return _as_text(content, starts, ends)
    codes, distinct = pd.factorize(
        in_blocks(lambda rows, _: rows.T.copy().view("u8")[:, 0])
    )
    return np.array([text.decode() for text in distinct.view("S8")], object)[codes]


def _as_text(content: bytes, starts: IntArray, ends: IntArray) -> NDArray[np.object_]:
    pairs = zip(starts.tolist(), ends.tolist(), strict=True)
    return np.array([content[start:end].decode() for start, end in pairs], object)


def _as_numbers(characters: Bytes, lengths: IntArray) -> NDArray[Any] | None:
    """Cells like -12.5 as numbers; None unless they all are, and lose nothing by it."""
    digits = characters - np.uint8(ord("0"))
    is_digit, is_point = digits < 10, characters == ord(".")
    is_negative, is_empty = characters[0] == ord("-"), lengths == 0
    n_digits, n_points = (each.sum(0, dtype=np.uint8) for each in (is_digit, is_point))
    lead, after = np.where(is_negative, characters[1:3], characters[:2])
    is_number = (n_digits + n_points + is_negative == lengths) & (n_points <= 1)
    is_number &= lead - np.uint8(ord("0")) < 10
    # Codes such as 007 would lose their zeros, and -0 degrees their sign.
    is_number &= (lead != ord("0")) | (after == ord(".")) | (lengths == 1)
    is_odd = ~(is_number | is_empty)
    odd_cells = (bytes(characters[:, k]) for k in np.flatnonzero(is_odd))
    if not all(map(_TINY.fullmatch, odd_cells)):
        return None
    is_whole = not (n_points.any() or is_empty.any() or is_odd.any())
    if n_digits.max() > (18 if is_whole else 15) or is_odd.any():
        if is_whole:
            return None
        cells = characters.T.copy().view(f"S{len(characters)}").ravel()
        cells[is_empty] = b"nan"
        values = cells.astype(float)
    else:
        values, places = np.zeros(len(lengths), np.int64), np.zeros_like(n_digits)
        is_past_point = np.zeros(len(lengths), dtype=bool)
        for k in range(lengths.max()):
            values *= is_digit[k] * np.uint8(9) + np.uint8(1)
            values += digits[k] * is_digit[k]
            is_past_point |= is_point[k]
            places += is_past_point & is_digit[k]
        if not is_whole:
            # Both numbers are exact, so their quotient is the nearest float.
            values = np.where(is_empty, np.nan, values / _POWERS_OF_TEN[places])
        values = np.where(is_negative, -values, values)
    return values
