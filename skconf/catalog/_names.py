"""Recognise a catalog's columns by their usual spellings."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping

_OF_EVENT = "(event|ev|eq|origin|epi|hypo|pref|preferred)?"
_UTC = "(utc|ut|gmt|z)?"
_DEGREES = "(deg|degrees?|dd)?"
_SCALE = "m(w|l|b|s|d)?"

# Patterns over `spelling`, best first: `mag` is the magnitude even beside `ML`. A unit
# that would change the values, as in "Lon (W)" or "Time (local)", matches nothing.
_PATTERNS = {
    "time": [
        f"{_OF_EVENT}(date(and)?time|timestring|timestamp|isotime){_UTC}|utcdatetime",
        f"{_OF_EVENT}time{_UTC}|utctime|hhmmss(ss)?",
        f"(origin|ot|otime){_UTC}|utc",
    ],
    "date": [f"{_OF_EVENT}date{_UTC}|utcdate|y?yyymmdd", f"datetime{_UTC}"],
    "year": ["year|yr|yyyy?", "dec(imal)?(year|yr)"],
    "month": ["month|mon|mo"],
    "day": ["day|dy|da|dd"],
    "hour": [f"(hours?|hr|ho|hh){_UTC}"],
    "minute": ["minutes?|minu|min|mi"],
    "second": ["seconds?|secs?|se|ss(ss)?"],
    "microsecond": ["microseconds?"],
    "latitude": [f"{_OF_EVENT}lat(itude)?{_DEGREES}(n|north)?|evla"],
    "longitude": [f"{_OF_EVENT}(lon|long|lng|longitude){_DEGREES}(e|east)?|evlo"],
    "depth": [f"{_OF_EVENT}dep(th)?(in)?(km)?|evdp"],
    "depth_m": [f"{_OF_EVENT}dep(th)?(in)?(m|meters|metres)"],
    "magnitude": [f"{_OF_EVENT}mag(nitude)?", f"(mag|magnitude)?{_SCALE}"],
}
_RANKS = {name: list(map(re.compile, ranks)) for name, ranks in _PATTERNS.items()}
# These mean a month after the year, and a minute after the hour.
_BY_POSITION = {"month": "year", "minute": "hour"}
_MONTH_OR_MINUTE = ("mm", "mn")

STANDARD_NAMES = tuple(_PATTERNS)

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


def missing_columns(labels: list[str]) -> list[str]:
    """Which of time, latitude, longitude and magnitude no label spells."""
    sources = {"time": ("time", "date", "year")}
    return [
        name
        for name in ("time", "latitude", "longitude", "magnitude")
        if not any(_matches(list(labels), part) for part in sources.get(name, (name,)))
    ]


def name_columns(header: list[str], renames: Mapping[str, str]) -> list[str]:
    """Distinct labels for a file's columns, whatever their case, with `renames`."""
    labels = _labels(header)
    chosen = {}
    for old, new in renames.items():
        if _is_reversed(old, new, labels):
            chosen[_tidy(new)] = old
        elif _tidy(old) in labels:
            chosen[_tidy(old)] = new
    published = _published_names(labels)
    # The user's names come first, so that it is the others that are numbered.
    chosen |= {at: published.get(at, at) for at in labels if at not in chosen}
    names = dict(zip(chosen, _distinct(list(chosen.values())), strict=True))
    return [names[label] for label in labels]


def check_renames(header: list[str], renames: Mapping[str, str]) -> None:
    """Refuse a rename of a column that the file does not have."""
    labels = _labels(header)
    for old, new in renames.items():
        if _tidy(old) not in labels and not _is_reversed(old, new, labels):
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
    if name not in _BY_POSITION:
        return []
    before = _matches(labels, _BY_POSITION[name])
    return [
        labels[i]
        for i in range(1, len(labels))
        if spellings[i] in _MONTH_OR_MINUTE and labels[i - 1] in before
    ]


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
