"""Name the formats that are not read, and say how to get round each."""

import re

_OBSPY = (
    "Read it with ObsPy, and pass the result: read_catalog(obspy.read_events(path))."
)
_NUMBER = r"[ \t]+-?[\d.]+"
_EVENT_COLUMNS = "date hhmmssss latitude longitude depth magnitude eh ez rms id"
_LOC_COLUMNS = (
    "id latitude longitude depth x y z ex ey ez year month day hour minute second "
    "magnitude"
)


def _with_columns(names: str) -> str:
    return f"Name its columns: read_catalog(path, columns={names.split()})."


# A line that tells each. Those that start with \A must be the file's first.
_FORMATS = {
    r"^DATA_TYPE +BULLETIN|^ +Date +Time +Err +RMS +Latitude +Longitude +Smaj": (
        "an ISF (IMS1.0) bulletin",
        f"{_OBSPY} Or ask the ISC for CSV or QuakeML.",
    ),
    r"^CENTROID: +-?\d": ("in the Global CMT project's NDK format", _OBSPY),
    r"^ \d{4} [ \d]\d[ \d]\d.[ \d]{4} [ \d.]{4}.[LRD][ A-Z*][- \d.]{20}": (
        "in SEISAN's Nordic format",
        _OBSPY,
    ),
    rf"\A\s*# *\d{{4}}({_NUMBER}){{13}} *\n[A-Za-z\d]+{_NUMBER}{_NUMBER} +[PS]": (
        "a hypoDD phase file",
        _OBSPY,
    ),
    rf"\A\s*\d{{8}} +\d{{1,8}}({_NUMBER}){{7}} +\d+ *$": (
        "a hypoDD event list",
        _with_columns(_EVENT_COLUMNS),
    ),
    rf"\A\s*\d+({_NUMBER}){{9}} +\d{{4}}({_NUMBER}){{7}} *$": (
        "a hypoDD list of locations",
        _with_columns(f"{_LOC_COLUMNS} cluster"),
    ),
    rf"\A\s*\d+({_NUMBER}){{9}} +\d{{4}}({_NUMBER}){{13}} *$": (
        "a hypoDD list of relocations",
        _with_columns(f"{_LOC_COLUMNS} nccp nccs nctp ncts rcc rct cluster"),
    ),
}


def refuse_other_formats(lines: list[str]) -> None:
    """Raise if a file starts like a format that is known, and not read."""
    head = "\n".join(line[:400] for line in lines[:100])
    for pattern, (name, remedy) in _FORMATS.items():
        if re.search(pattern, head, re.MULTILINE):
            raise ValueError(f"The file is {name}, a format that is not read. {remedy}")
