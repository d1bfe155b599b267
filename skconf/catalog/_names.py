"""Recognise a catalog's columns by their usual spellings."""

import functools
import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from typing import TypeAlias

# From a column's name to another, or to None for a column to leave out.
Renames: TypeAlias = Mapping[str, str | None]

_OF_EVENT = "(event|ev|eq|origin|epi|hypo|pref|preferred)?"
_OF_SOURCE = f"({_OF_EVENT}|focal|source|hypocent(er|re|ral))"
_UTC = "(utc|ut|gmt|z)?"
# As in "Date (yyyy-mm-dd)" and "Time (hh:mm:ss UTC)".
_FORM = f"{_UTC}([ymd]{{6,9}})?(t?hhmm?s*)?{_UTC}"
_DEGREES = "(d|dd|(dec|decimal)?(deg|degrees?))?"
_KM = "(in)?(kms?|kilomet(er|re)s)"
_METRES = "(in)?(m|meters|metres)"
_SCALE = "m(w|l|b|s|d)?"

# Patterns over `spelling`, best first: `mag` is the magnitude even beside `ML`. A unit
# that would change the values, as in "Lon (W)" or "Time (local)", matches nothing.
_PATTERNS = {
    "time": [
        f"{_OF_EVENT}(date(and)?time|timestring|timestamp|isotime){_UTC}|utcdatetime",
        f"{_OF_EVENT}time{_UTC}|utctime|hhmmss(ss)?",
        f"(origin|ot|otime){_UTC}|utc",
        f"(date|orig|gmt|{_OF_EVENT})times?(orig|origin|ofday)?{_FORM}"
        f"|(hms|hhmms*|hrmn|clock){_UTC}|gmt",
    ],
    "date": [
        f"{_OF_EVENT}date{_UTC}|utcdate|y{{2,4}}mmdd",
        f"datetime{_UTC}",
        f"(orig|{_OF_EVENT})date(orig|origin)?{_FORM}|ymd",
    ],
    "year": ["year|yr|yyyy?", "dec(imal)?(year|yr)", f"{_OF_EVENT}(years?|yr){_UTC}"],
    "month": ["month|mon|mo", f"{_OF_EVENT}(months?|mth){_UTC}"],
    "day": ["day|dy|da|dd", f"{_OF_EVENT}day(ofmonth)?{_UTC}"],
    "day_of_year": [
        "dayof(the)?year|doy|(j|jul|julian|y|year|ordinal)day|jdy?|jjj|ddd"
    ],
    "hour": [f"(hours?|hr|ho|hh){_UTC}", f"{_OF_EVENT}(hour|hrs?){_UTC}"],
    "minute": ["minutes?|minu|min|mi", f"{_OF_EVENT}(minute|mins){_UTC}"],
    "second": ["seconds?|secs?|se|ss(ss)?", f"{_OF_EVENT}(seconds?|sec){_UTC}|sc"],
    "millisecond": ["millisec(ond)?s?|msecs?|millis"],
    "microsecond": ["microseconds?", "microsecs?|usecs?"],
    "latitude": [
        f"{_OF_EVENT}lat(itude)?(deg|degrees?|dd)?(n|north)?|evla",
        f"{_OF_SOURCE}lat(itudes?)?{_DEGREES}(n|north)?",
    ],
    "longitude": [
        f"{_OF_EVENT}(lon|long|lng|longitude)(deg|degrees?|dd)?(e|east)?|evlo",
        f"{_OF_SOURCE}(lon|long|lng|longitudes?){_DEGREES}(e|east)?",
    ],
    "depth": [
        f"{_OF_EVENT}dep(th)?(in)?(km)?|evdp",
        f"{_OF_SOURCE}(dep|depths?|dpth)({_KM})?(bsl)?",
    ],
    "depth_m": [
        f"{_OF_EVENT}dep(th)?{_METRES}",
        f"{_OF_SOURCE}(dep|depths?|dpth){_METRES}(bsl)?",
    ],
    "magnitude": [
        f"{_OF_EVENT}mag(nitude)?",
        f"(mag|magnitude)?{_SCALE}",
        "magnitudes|magn|(mag|magnitude)?m(j|jma|w[wpcbr]|l[vhg]|blg)",
    ],
}
_RANKS = {name: list(map(re.compile, ranks)) for name, ranks in _PATTERNS.items()}
# Letters that name a field only among their fellows: m is a month between y and d, a
# minute with h and s, and otherwise a magnitude.
_LETTERS = {
    "year": ("y", "yy"),
    "month": ("m", "mm", "mn"),
    "day": ("d",),
    "hour": ("h",),
    "minute": ("m", "mm", "mn"),
    "second": ("s",),
    "millisecond": ("ms",),
}
_DATE_RUNS = ["year month day", "day month year", "month day year", "year month"]
_CLOCK_RUNS = ["hour minute second millisecond", "hour minute second", "hour minute"]

STANDARD_NAMES = (*_PATTERNS, "depth_km")

# The columns that tell FDSN text, hmtk and ComCat, and the names that each publishes.
_PUBLISHED = {
    ("eventid", "depth/km"): (
        "EventID Author Catalog Contributor ContributorID MagType MagAuthor "
        "EventLocationName EventType"
    ),
    ("eventid", "year"): (
        "eventID Agency Identifier timeError SemiMajor90 SemiMinor90 ErrorStrike "
        "depthError sigmaMagnitude magnitudeType"
    ),
    ("magtype",): (
        "magType horizontalError depthError magError magNst locationSource magSource"
    ),
}


@functools.lru_cache(maxsize=1024, typed=True)
def spelling(label: Hashable) -> str:
    """A label's letters and digits in lower case, less the ".1" of a repeated name."""
    text = unicodedata.normalize("NFKC", str(label)).casefold()
    return re.sub(r"\.\d+$|[\W_]", "", text)


def find_column(labels: Iterable[Hashable], name: str) -> Hashable | None:
    """The label that spells `name`, or None. Two equal claims are refused."""
    matches = _matches(list(labels), name)
    if len(matches) > 1:
        raise ValueError(
            f"The columns {matches} could each be the {name}. Choose one with "
            f"columns={{{matches[0]!r}: {name!r}}}, in read_catalog or in the frame's "
            "rename."
        )
    return matches[0] if matches else None


def spells(label: Hashable, *names: str) -> bool:
    """Whether a label, taken alone, is a spelling of one of the names."""
    text = spelling(label)
    return any(pattern.fullmatch(text) for name in names for pattern in _RANKS[name])


def fields_in_runs(labels: Iterable[Hashable]) -> dict[str, Hashable]:
    """The calendar fields that stand together, as in y, m, d and h, m, s."""
    labels = list(labels)
    fields: dict[str, Hashable] = {}
    if not any(
        spelling(at) in letters for at in labels for letters in _LETTERS.values()
    ):
        return {}
    for runs in (_DATE_RUNS, _CLOCK_RUNS):
        candidates = (
            dict(zip(names, labels[start:], strict=False))
            for names in map(str.split, runs)
            for start in range(len(labels) - len(names) + 1)
        )
        fields.update(next((run for run in candidates if _is_run(run)), {}))
    free = [label for label in labels if label not in fields.values()]
    apart = {
        name: [label for label in free if _is_run({name: label})]
        for name in ("hour", "minute", "second")
    }
    if all(len(found) == 1 for found in apart.values()):
        fields.update({name: found[0] for name, found in apart.items()})
    return fields


def _is_run(fields: dict[str, Hashable]) -> bool:
    return all(
        spelling(label) in _LETTERS[name] or spells(label, name)
        for name, label in fields.items()
    )


def missing_columns(labels: list[str]) -> list[str]:
    """Which of time, latitude, longitude and magnitude no label spells."""
    sources = {"time": ("time", "date", "year")}
    return [
        name
        for name in ("time", "latitude", "longitude", "magnitude")
        if not any(spells(label, *sources.get(name, (name,))) for label in labels)
        and not (name == "time" and "day" in fields_in_runs(labels))
    ]


def name_columns(header: list[str], renames: Renames) -> list[str]:
    """Distinct labels for a file's columns, whatever their case, with `renames`.

    A column to leave out has an empty label.
    """
    labels = _labels(header)
    chosen, left_out = {}, set()
    for old, new in renames.items():
        if new is None:
            left_out.add(_tidy(old))
        elif _is_reversed(old, new, labels):
            chosen[_tidy(new)] = old
        elif _tidy(old) in labels:
            chosen[_tidy(old)] = new
    published = _published_names(labels)
    # The user's names come first, so that it is the others that are numbered.
    chosen |= {at: published.get(at, at) for at in labels if at not in chosen}
    names = dict(zip(chosen, _distinct(list(chosen.values())), strict=True))
    return ["" if label in left_out else names[label] for label in labels]


def check_renames(header: list[str], renames: Renames) -> None:
    """Refuse a rename of a column that the file does not have."""
    labels = _labels(header)
    for old, new in renames.items():
        if _tidy(old) not in labels and not (new and _is_reversed(old, new, labels)):
            raise ValueError(
                f"columns has {old!r}: {new!r}, but the file's columns are {labels}. "
                "Map one of those to its standard name."
            )


def _labels(header: list[str]) -> list[str]:
    return _distinct([_tidy(cell) or f"unnamed_{i}" for i, cell in enumerate(header)])


def _is_reversed(old: str, new: str, labels: list[str]) -> bool:
    """Whether a rename is written as {standard name: the file's name}."""
    is_forward = _tidy(old) in labels and new in STANDARD_NAMES
    return old in STANDARD_NAMES and _tidy(new) in labels and not is_forward


def _published_names(labels: list[str]) -> dict[str, str]:
    for marks, names in _PUBLISHED.items():
        if set(marks) <= set(labels):
            return {name.lower(): name for name in names.split()}
    return {}


def _matches(labels: list[Hashable], name: str) -> list[Hashable]:
    if name in labels:
        return [label for label in labels if label == name]
    spellings = [spelling(label) for label in labels]
    for pattern in _RANKS[name]:
        if found := [i for i, text in enumerate(spellings) if pattern.fullmatch(text)]:
            return [labels[i] for i in found]
    return []


def _tidy(label: str) -> str:
    return "_".join(label.lstrip("#% ").lower().split())


def _distinct(labels: list[str]) -> list[str]:
    """Number the repeats as pandas does: q, q.1, q.2."""
    names: dict[str, None] = {}
    for label in labels:
        name, repeat = label, 0
        while name in names:
            repeat += 1
            name = f"{label}.{repeat}"
        names[name] = None
    return list(names)
