"""Latitudes and longitudes: decimal, or in degrees and minutes, with N, S, E or W."""

import functools
import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from skconf._typing import BoolArray, FloatArray
from skconf.catalog._cells import (
    as_text,
    how_to_name,
    parse_number,
    parse_numbers,
    plain,
    read_numbers,
    refuse_cells,
    sample,
    warn,
)
from skconf.catalog._names import spelling, spells

_HEMISPHERES = {"latitude": "ns", "longitude": "ew"}
_STEMS = {"latitude": "(lat|latitude)", "longitude": "(lon|long|lng|longitude)"}
_PARTS = ("(m|mins?|minutes?)", "(s|secs?|seconds?)")
_MARKS = re.compile("[°:'\"\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}”\u030a]")


def parse_angle(cell: str, decimal: str, name: str) -> float:
    """Read 35.5S, S35.5, 35°30'15"S, 35 30.25 S or 35S30.25; infinite otherwise."""
    text = plain(cell.replace("º", "°"))
    if not np.isinf(value := parse_number(text, decimal)):
        return value
    letters = re.findall(f"[{_HEMISPHERES[name]}]", text)
    if len(letters) + text.startswith(("-", "+")) > 1:
        return np.inf
    is_negative = text.startswith("-") or letters == [_HEMISPHERES[name][1]]
    words = _MARKS.sub(" ", re.sub(f"^[-+]|[{_HEMISPHERES[name]}]", " ", text)).split()
    if not 1 <= len(words) <= 3 or not all(map(str.isdigit, words[:-1])):
        return np.inf
    parts = [parse_number(word, decimal) for word in words]
    if not (parts[0] >= 0 and all(0 <= part <= 60 for part in parts[1:])):
        return np.inf
    value = sum(part / 60**k for k, part in enumerate(parts))
    return -value if is_negative and value < np.inf else value


def angle_parts(table: pd.DataFrame, name: str) -> list[Hashable]:
    """The columns of a coordinate's minutes and seconds, if it has any."""
    labels, parts = list(table.columns), []
    for k, part in enumerate(_PARTS):
        found = [at for at in labels if re.fullmatch(_STEMS[name] + part, spelling(at))]
        # A bare "min" counts if one follows each coordinate.
        beside = {each: _following(labels, each, k + 1) for each in _STEMS}
        if all(re.fullmatch(part, spelling(at)) for at in beside.values()):
            found.append(beside[name])
        if not found:
            break
        parts.append(found[0])
    return parts


def complete_angle(
    table: pd.DataFrame, name: str, degrees: FloatArray, decimal: str
) -> tuple[FloatArray, list[Hashable]]:
    """Add the minutes, seconds and hemisphere that stand in other columns."""
    is_whole = not (np.nan_to_num(degrees) % 1).any()
    parts = angle_parts(table, name) if is_whole else []
    is_negative, size = np.signbit(degrees), np.abs(degrees)
    for k, label in enumerate(parts, start=1):
        values = np.nan_to_num(read_numbers(table[label], decimal))
        refuse_cells(abs(values) > 60, table[label], "is more than 60")
        is_negative, size = is_negative | (values < 0), size + abs(values) / 60**k
    if (letters := _hemisphere(table, name)) is not None:
        is_negative |= letters
    return np.where(is_negative, -size, size), parts


def _following(labels: list[Hashable], name: str, step: int) -> Hashable:
    """The column `step` places after a coordinate's, or an empty label."""
    places = [i + step for i, label in enumerate(labels[:-step]) if spells(label, name)]
    return labels[places[0]] if places else ""


def warn_of_minutes(table: pd.DataFrame, name: str) -> None:
    """Whole degrees may have their minutes under any name, after each coordinate."""
    beside = {each: _following(list(table.columns), each, 1) for each in _STEMS}
    for label in beside.values():
        if label == "" or spells(label, *_STEMS, "depth", "depth_m", "magnitude"):
            return
        values = parse_numbers(
            sample(table.loc[:, [label]].iloc[:, 0]).str.replace(",", ".")
        )
        if not (len(values) and ((values >= 0) & (values <= 60)).all()):
            return
    warn(
        f"Every {name} is a whole degree, and the column {beside[name]!r}, which may "
        "hold its minutes, was not read. To read it, use "
        f"{how_to_name(table, beside[name], name + '_minutes')}."
    )


def warn_of_letters(table: pd.DataFrame, name: str, degrees: FloatArray) -> None:
    """A column of compass letters after a coordinate may be its hemisphere."""
    label = _following(list(table.columns), name, len(angle_parts(table, name)) + 1)
    if label == "" or (degrees < 0).any() or re.search("typ|qual|^q$", spelling(label)):
        return
    marks = set(sample(table.iloc[:, list(table.columns).index(label)]))
    # O is west in Spanish and French, and east in German.
    plus, minus = _HEMISPHERES[name][0], {"latitude": "s", "longitude": "wo"}[name]
    if set() < marks - {plus} <= set(minus):
        warn(
            f"Every {name} was read as positive, though the column {label!r} may give "
            f"its hemisphere. If so, write it as {plus.upper()} or {minus[0].upper()}, "
            f"and use {how_to_name(table, label, name + '_hemisphere')}; if not, "
            f"{how_to_name(table, label, None)}."
        )


def _hemisphere(table: pd.DataFrame, name: str) -> BoolArray | None:
    """The southern or western rows, by a column of letters.

    Its name must say what it is, or else one must follow each coordinate: S and W
    also stand for magnitude scales.
    """
    labels = list(table.columns)
    pair = _HEMISPHERES[name]
    named = (
        f"hem\\w*|{pair}|{pair[::-1]}|{_STEMS[name]}({pair}|hem\\w*|dir\\w*|ref|sign|h)"
    )
    for label in labels:
        is_named = re.fullmatch(named, spelling(label))
        if is_named and (letters := _letters(table, label, name)) is not None:
            return letters
    beside = {
        each: _letters(
            table, _following(labels, each, len(angle_parts(table, each)) + 1), each
        )
        for each in _STEMS
    }
    return None if any(found is None for found in beside.values()) else beside[name]


def _letters(table: pd.DataFrame, label: Hashable, name: str) -> BoolArray | None:
    if label == "":
        return None
    cells = table.iloc[:, list(table.columns).index(label)]
    if cells.dtype.kind != "O" or not all(map(str.isalpha, sample(cells))):
        return None
    words = {"north": "n", "south": "s", "east": "e", "west": "w"}
    texts = as_text(cells)
    marks = {text: words.get(plain(text), plain(text)) for text in texts.unique()}
    if not set() < set(marks.values()) - {""} <= set(_HEMISPHERES[name]):
        return None
    return (texts.map(marks) == _HEMISPHERES[name][1]).to_numpy()


PARSERS = {name: functools.partial(parse_angle, name=name) for name in _STEMS}
