"""Stream QuakeML, keeping each event's preferred origin and magnitude."""

import unicodedata
from collections.abc import Iterable
from typing import NoReturn
from xml.parsers import expat

import pandas as pd

# Paths below <event>, and the columns that they fill.
_FIELDS = {
    ("origin", "time", "value"): "time",
    ("origin", "latitude", "value"): "latitude",
    ("origin", "longitude", "value"): "longitude",
    ("origin", "depth", "value"): "depth_m",
    ("magnitude", "mag", "value"): "magnitude",
    ("magnitude", "type"): "magnitude_type",
    ("magnitude", "mag", "uncertainty"): "magnitude_error",
    ("type",): "event_type",
    ("description", "text"): "description",
    ("creationInfo", "agencyID"): "agency",
    ("origin", "evaluationMode"): "evaluation_mode",
}
_PREFERRED = {"origin": "preferredOriginID", "magnitude": "preferredMagnitudeID"}
_WANTED = _FIELDS | {(tag,): tag for tag in _PREFERRED.values()}
_DEEPEST = max(map(len, _WANTED))
_COLUMNS = ["event_id", *_FIELDS.values()]


def read_quakeml(chunks: Iterable[str]) -> pd.DataFrame:
    """Cells of text, indexed by the line on which each event starts."""
    reader = _Reader()
    try:
        for chunk in chunks:
            reader.feed(chunk)
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        raise ValueError(
            f"The XML is broken at line {error.lineno + reader.skipped_lines}: "
            f"{expat.ErrorString(error.code)}. Mend it, or download the file again."
        ) from error
    if not reader.is_quakeml:
        raise ValueError(
            "The file is XML or HTML, but not QuakeML: it has no <eventParameters>. If "
            "it is a server's error page, download the catalog again."
        )
    index = pd.Index(reader.lines, name="the event on line", dtype="int64")
    return pd.DataFrame(reader.rows, index=index, columns=_COLUMNS, dtype=object)


class _Reader:
    """Holds one event at a time, so picks and arrivals take no memory."""

    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self.lines: list[int] = []
        self.skipped_lines = 0
        self.is_quakeml = False
        self._has_started = False
        self._namespace = ""
        self._path: list[str] | None = None  # below <event>; None outside one
        self._text: list[str] = []
        self._event: dict[str, str] = {}
        self._parts: dict[str, list[dict[str, str]]] = {}
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype

    def feed(self, chunk: str) -> None:
        if not self._has_started:
            # XML allows nothing before its declaration, but saved files have blanks.
            text = chunk.lstrip()
            self.skipped_lines += chunk.count("\n") - text.count("\n")
            self._has_started, chunk = bool(text), text
        self.parser.Parse(chunk, False)

    def _refuse_doctype(self, *_: object) -> NoReturn:
        raise ValueError(
            "The file has a DOCTYPE, which QuakeML never needs and whose entities are "
            "not expanded. Remove it; if it is a web page, download the catalog again."
        )

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, _, tag = name.rpartition(" ")
        if self._path is None:
            if tag in ("eventParameters", "EventParameters"):
                self._begin_catalog(namespace, tag)
            elif tag == "event" and self.is_quakeml and namespace == self._namespace:
                self._path, self._parts = [], {part: [] for part in _PREFERRED}
                self._event = {"event_id": attributes.get("publicID", "")}
                self.lines.append(self.parser.CurrentLineNumber + self.skipped_lines)
            elif tag == "origin" and self.is_quakeml:
                raise ValueError(
                    "The file lists origins outside their events, as QuakeML-RT does. "
                    "Export it as ordinary QuakeML."
                )
            return
        # An extension may use the same tags in a namespace of its own.
        self._path.append(tag if namespace == self._namespace else name)
        if len(self._path) == 1 and self._path[0] in _PREFERRED:
            self._parts[tag].append({"id": attributes.get("publicID", "").strip()})
        elif len(self._path) <= _DEEPEST and tuple(self._path) in _WANTED:
            self._text.clear()
            self.parser.CharacterDataHandler = self._text.append

    def _begin_catalog(self, namespace: str, tag: str) -> None:
        if tag == "EventParameters":
            raise ValueError("The file is SeisComP XML. Export it as QuakeML.")
        self.is_quakeml, self._namespace = True, namespace

    def _end(self, name: str) -> None:
        if self._path is None:
            return
        if not self._path:
            self._path = None
            cells = (
                self._preferred("origin") | self._preferred("magnitude") | self._event
            )
            self.rows.append([cells.get(column, "") for column in _COLUMNS])
            return
        if len(self._path) <= _DEEPEST and (column := _WANTED.get(tuple(self._path))):
            self.parser.CharacterDataHandler = None
            parts = self._parts.get(self._path[0])
            text = unicodedata.normalize("NFC", "".join(self._text).strip())
            (parts[-1] if parts else self._event).setdefault(column, text)
        self._path.pop()

    def _preferred(self, kind: str) -> dict[str, str]:
        """The preferred origin or magnitude; the first, if the event prefers none."""
        parts, wanted = self._parts[kind], self._event.get(_PREFERRED[kind])
        if not (parts and wanted):
            return parts[0] if parts else {}
        for part in parts:
            if part["id"] == wanted:
                return part
        if len(parts) > 1:
            raise ValueError(
                f"The event on line {self.lines[-1]} prefers the {kind} {wanted!r}, "
                f"which is none of its {len(parts)}. Mend its <{_PREFERRED[kind]}>."
            )
        return parts[0]
