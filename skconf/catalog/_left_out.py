"""Answer for the columns that were not read, where the catalog seems to lack them.

A column whose cells are plainly dates or clocks stops the reading. One that is only
suspect, by its name or by where it stands, draws a warning.
"""

import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from skconf.catalog._cells import (
    as_text,
    how_to_name,
    parse_number,
    sample,
    shown,
    warn,
)
from skconf.catalog._dates import DAY, looks_like_clock, looks_like_date, read_dates
from skconf.catalog._names import fields_in_runs, spelling, spells

if TYPE_CHECKING:
    from skconf.catalog._calendar import Times

# The dates that spreadsheets, pandas and Unix give to a bare clock, as days since 1970.
DUMMY_DAYS = (-25569, -25568, -25567, 0)

# What names tend to hold, in the languages of the larger agencies.
_HINTS = {
    "month": "^(m|mm|mes|mese|mois|monat|ay|bulan)$|month|day|jul",
    "day": "^(d|dia|día|giorno|jour|tag|gün|doy)$|day|jul",
    "day_of_year": "day|jul|^tag$",
    "hour": "time|hour|hhmm|hms|clock|zeit|heure|hora|^ora|stunde|saat|waktu"
    "|^sec|^min|время|時|时|^(h|hh|hr|ot|t|tod|jam)$",
    "minute": "^(m|mm|mn)$|^min",
    "second": "^(s|sg|seg|sek)$|^se[cgk][ou]nd|^sec",
    "latitude": "lat|breite|enlem|lintang|широта|^y$",
    "longitude": "lon|länge|boylam|bujur|долгота|^x$",
    "depth": "dep|dpth|prof|tiefe|derinlik|kedalaman|глубина|深|^(h|z)(km|m)?$|^km$"
    "|^elev|^alt|^cd$|^hypoz",
    "magnitude": "mag|stärke|büyüklük|магнитуда|^m(?![imo])[a-z]{0,3}$|^m(w|pref)",
}
# A date or a clock under such a name is not when the event happened.
_OTHER_TIME = (
    "err(?!e)|uncert|diff|delta|elapsed|since|duration|offset|zone$|^tz$"
    "|updat|creat|modif|load"
)
# These describe a value, and are not one. Short ones are tied to an end of the name,
# or they would be found in "origin time" and "centroid".
_ABOUT = (
    f"{_OTHER_TIME}|unc$|^unc|^sig|sig$|sigma|std(ev)?$|^std|precision|prec$|fix(ed)?$"
    "|^fix|flag|qual|type|source$|auth|week|phase|rms|gap|count|^int|int(ens|erv)|mmi"
    "|weight|cluster|label|(?<!centro)id$|^id$|^n(o|b|um|st|obs|mag)|nst$|^q$|^io$"
)
# The field that follows each, and the largest value that it has.
_NEXT = {
    "year": ("month", 366),
    "month": ("day", 31),
    "day": ("hour", 240_000),
    "hour": ("minute", 60),
    "minute": ("second", 99),
}
_HALF_HOUR = DAY // 48
_ZONE = re.compile(r"(utc|gmt)?[+-]\d\d?:\d\d|(utc|gmt)[+-]\d+|[a-z]{1,2}[sde]t")
_UNITS = {
    "time": " It is then read as UTC, unless its cells give an offset.",
    "latitude": " It is then read as degrees north.",
    "longitude": " It is then read as degrees east.",
}
_ZONED = re.compile(r":\d\d[\d.,]* ?(z|utc?|gmt|[+-]\d[\d:]*)$")


def no_column(table: pd.DataFrame, name: str, lead: str = "") -> ValueError:
    """The error for a column that is needed, with the likeliest one in its remedy."""
    fields = fields_in_runs(table.columns).values()
    label = suspect(table.loc[:, [at not in fields for at in table.columns]], name)
    if name in ("time", "date"):
        label = next((at for at, cells in table.items() if _is_dates(cells)), None)
        if label is not None and ":" not in "".join(sample(table[label])):
            remedy = how_to_name(table, label, "date")
            return ValueError(
                f"{lead}The catalog has no {name} column among {list(table.columns)}. "
                f"If {label!r} holds the dates, pass {remedy}."
            )
    remedy = how_to_name(table, "its name" if label is None else label, name)
    return ValueError(
        f"{lead}The catalog has no {name} column among {list(table.columns)}. Say "
        f"which it is, as in {remedy}.{_UNITS.get(name, '')}"
    )


def suspect(
    table: pd.DataFrame, name: str, holds: Callable[[pd.Series], bool] | None = None
) -> Hashable | None:
    """The first column whose name hints at `name`, and that `holds` it, or digits."""
    hinted = [name in _HINTS and re.search(_HINTS[name], spelling(at)) for at in table]
    found = _candidates(table.loc[:, list(map(bool, hinted))], holds or _has_digits)
    return next((label for label, _ in found), None)


def account_for_times(
    table: pd.DataFrame, times: "Times", written: Mapping[Hashable, str]
) -> None:
    """Look for the rest of times that are all on one date, or all round."""
    stamps = times.microseconds
    _check_zone(table, times)
    _check_utc_twin(table, times)
    is_one_day = np.ptp(stamps) < DAY
    if not is_one_day and (stamps % 60_000_000).any():
        return
    left = table.loc[:, [label not in times.sources for label in table.columns]]
    last = _last_field(times)
    if is_one_day or last in ("year", "month"):
        _check_dates(left, times, last)
    if not (stamps % _HALF_HOUR).any():
        _check_clocks(left, times, written)
    if last in _NEXT:
        _check_next_field(table, left, times, last)


def _last_field(times: "Times") -> str:
    """The finest field that some event has."""
    if times.precision and set(times.precision) <= {"year", "month"}:
        return min(times.precision)
    steps = {"day": DAY, "hour": DAY // 24, "minute": DAY // 1440}
    round_to = (
        name for name, step in steps.items() if not (times.microseconds % step).any()
    )
    return next(round_to, "second")


def _check_dates(left: pd.DataFrame, times: "Times", last: str) -> None:
    stamps, is_coarse = times.microseconds, last in ("year", "month")
    is_dummy = stamps.min() // DAY in DUMMY_DAYS and not is_coarse
    for label, cells in _candidates(left, _is_dates, _OTHER_TIME):
        texts = sample(cells)
        has_clock = any(":" in text and "00:00:00" not in text for text in texts)
        # A local date may differ from UTC's, and so take two values in one day.
        if is_coarse or is_dummy or (texts.nunique() > 2 and not has_clock):
            lack = _NEXT[last][0] if is_coarse else "date that varies"
            raise ValueError(
                f"The times have no {lack}, but the column {label!r} has one "
                f"({shown(texts.iloc[0])}). "
                + _remedies(left, label, "time" if has_clock and is_coarse else "date")
            )
    if is_dummy and np.ptp(stamps) > 0:
        date = np.datetime64(int(stamps.min() // DAY), "D")
        warn(
            f"Every event is on {date}, the date that a bare clock or a small number "
            "gets when it is converted. Give the dates a column named 'date', or "
            "convert the numbers with their unit."
        )


def _check_clocks(
    left: pd.DataFrame, times: "Times", written: Mapping[Hashable, str]
) -> None:
    at_midnight = not (times.microseconds % DAY).any()
    for label, cells in _candidates(left, _has_digits, _OTHER_TIME):
        texts = sample(cells).str.removeprefix("0 days ")
        is_clock = [
            (looks_like_clock(text) and np.isinf(parse_number(text, ".")))
            or (at_midnight and ":" in text and looks_like_date(text))
            for text in texts
        ]
        round_clock = (
            r"(?<![\d:])0?0:00(?!:(?!00))"
            if at_midnight
            else r"(?<!:\d)\d:[03]0(?!:(?!00))"
        )
        if 2 * sum(is_clock) < len(texts) or texts.str.contains(round_clock).all():
            continue
        if label == "time":
            raise ValueError(
                f"Both {times.sources[0]!r} and 'time' give a time of day. Write the "
                f"dates without one, or use {how_to_name(left, label, None)}."
            )
        header = written.get(label, "").strip()
        also = f" (headed {header!r})" * (header.lower() not in ("", str(label)))
        message = (
            f"The dates have no time of day, but the column {label!r}{also} has one "
            f"({shown(texts.iloc[0])}), in an unknown zone. If that is not UTC, the "
            f"times will need tz_localize. {_remedies(left, label, 'time')}"
        )
        # A column that is named "time" is the user's word.
        if times.sources != ["time"]:
            raise ValueError(message)
        warn(message)
        return


def _check_next_field(
    table: pd.DataFrame, left: pd.DataFrame, times: "Times", last: str
) -> None:
    name, largest = _NEXT[last]
    if any(spells(label, name) for label in times.sources):
        return
    left = left.loc[
        :, [not _is_explained(label, cells) for label, cells in left.items()]
    ]
    label = suspect(left, name)
    labels = list(table.columns)
    following = labels[max(map(labels.index, times.sources)) + 1 :][:1]

    def fits(cells: pd.Series) -> bool:
        values = np.array([parse_number(text, ".") for text in sample(cells)])
        if not (len(values) and ((values >= 0) & (values <= largest)).all()):
            return False
        if name != "hour":
            return cells.name in following
        is_packed = ((values % 100 < 60) & (values // 100 % 100 < 60)).all()
        # So many numbers do not all look like hhmmss by chance, wherever they stand.
        is_plain = values.max() > 10_000 and len(np.unique(values % 100 // 1)) >= 10
        return bool(is_packed and (cells.name in following or is_plain))

    if label is None and times.sources != ["time"]:
        label = next((at for at, _ in _candidates(left, fits)), None)
    if label is not None:
        others = {"month": " or 'day_of_year'", "hour": ", 'hhmm' or 'hhmmss'"}
        warn(
            f"The times have no {name}, and the column {label!r}, which may hold it, "
            f"was not read. {_remedies(table, label, name, others.get(name, ''))}"
        )


def _is_explained(label: Hashable, cells: pd.Series) -> bool:
    """Whether a column is a measure, only zeros, or what another check has seen."""
    text = "".join(sample(cells))
    is_measure = spells(label, "latitude", "longitude", "depth", "depth_m", "magnitude")
    is_measure |= spelling(label).startswith(("lat", "lon", "dep", "mag"))
    return is_measure or not text.strip("0.") or ":" in text


def _check_zone(table: pd.DataFrame, times: "Times") -> None:
    for label, cells in table.items():
        is_named = re.fullmatch("tz|time?zone|(utc|gmt|tz)offset", spelling(label))
        if not is_named and spelling(label) not in ("zone", "offset"):
            continue
        zones = [
            z for z in sample(cells) if not re.fullmatch(r"(utc?|gmt|z)?[-+0:.]*", z)
        ]
        if not (is_named or all(map(_ZONE.fullmatch, zones))):
            continue
        if zones and not any(map(_ZONED.search, sample(table[times.sources[-1]]))):
            warn(
                f"The times were read as UTC, but the column {label!r} gives a zone "
                f"({shown(zones[0])}). If they are local, set the zone with "
                f"tz_localize; if not, use {how_to_name(table, label, None)}."
            )


def _check_utc_twin(table: pd.DataFrame, times: "Times") -> None:
    """Where a column that is named as UTC disagrees with the times, they are local."""
    some = slice(None, None, max(len(table) // 20, 1))
    stamps = times.microseconds[some]
    for label, cells in table.items():
        is_utc = re.search("utc|gmt|ut$", spelling(label))
        if not is_utc or label in times.sources or not spells(label, "time", "date"):
            continue
        days = np.datetime_as_string(stamps.view("M8[us]"), unit="D")
        texts = as_text(cells.iloc[some])
        dated = [
            text if looks_like_date(text) else f"{day} {text}"
            for day, text in zip(days, texts, strict=True)
        ]
        try:
            twin = read_dates(pd.Series(dated, dtype=object))
        except ValueError:
            continue
        read = stamps if (twin % DAY).any() else stamps // DAY * DAY
        if (abs(twin - read) >= _HALF_HOUR // 2).any():
            kind = "time" if (twin % DAY).any() else "date"
            local = [at for at in times.sources if spells(at, kind)] or times.sources
            warn(
                f"The times were read as UTC from {times.sources}, but the column "
                f"{label!r} differs from them. To read that one, leave the local one "
                f"out, as in {how_to_name(table, local[0], None)}."
            )


def _candidates(
    left: pd.DataFrame, holds: Callable[[pd.Series], bool], unless: str = _ABOUT
) -> Iterator[tuple[Hashable, pd.Series]]:
    for label, cells in left.items():
        if not re.search(unless, spelling(label)) and holds(cells):
            yield label, cells


def _has_digits(cells: pd.Series) -> bool:
    return re.search(r"\d", "".join(sample(cells))) is not None


def _is_dates(cells: pd.Series) -> bool:
    texts = sample(cells)
    return 2 * sum(map(looks_like_date, texts)) > len(texts)


def _remedies(table: pd.DataFrame, label: Hashable, name: str, others: str = "") -> str:
    return (
        f"To read it, use {how_to_name(table, label, name)}{others}; to go without it, "
        f"{how_to_name(table, label, None)}."
    )
