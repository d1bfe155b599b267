import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from skconf.catalog import _source, read_catalog
from tests.catalog.support import MEASURES, read, utc


def origin(name, day, latitude):
    return f"""<origin publicID="{name}">
    <time><value>2020-05-{day}T01:02:03.5Z</value></time>
    <latitude><value> {latitude} </value><uncertainty>9</uncertainty></latitude>
    <longitude><value>8.5</value></longitude><depth><value>2500</value></depth>
    <type>hypocenter</type></origin>"""


def magnitude(name, value):
    return f'<magnitude publicID="{name}"><mag><value>{value}</value></mag></magnitude>'


def document(*events):
    body = "\n".join(
        f'<event publicID="e{i}">{e}</event>' for i, e in enumerate(events)
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:x="urn:extension"
  xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"><eventParameters>
{body}
</eventParameters></q:quakeml>"""


TWO_OF_EACH = (
    origin("a", 11, 41) + origin("b", 12, 42) + magnitude("m", 1) + magnitude("n", 2)
)
PREFERENCES = (
    "<preferredOriginID>\n b</preferredOriginID>"
    "<preferredMagnitudeID>n</preferredMagnitudeID>"
)
DETAILS = (
    "<x:type>other</x:type><type>quarry blast</type>"
    "<description><text>Zürich &amp; Zug</text><type>region name</type></description>"
    "<stationMagnitude><mag><value>7</value></mag></stationMagnitude>"
)
DOCUMENT = document(
    PREFERENCES + TWO_OF_EACH + DETAILS, TWO_OF_EACH, origin("c", 13, 43), ""
)


def test_preferred_then_first_then_missing():
    catalog = read(DOCUMENT)
    assert list(catalog.time[:3]) == utc(
        *(f"2020-05-{d} 01:02:03.5" for d in (12, 11, 13))
    )
    assert catalog.time.isna().tolist() == [False, False, False, True]
    assert_array_equal(
        catalog[MEASURES],
        [[42, 8.5, 2.5, 2], [41, 8.5, 2.5, 1], [43, 8.5, 2.5, np.nan], [np.nan] * 4],
    )
    assert list(catalog.event_id) == ["e0", "e1", "e2", "e3"]
    assert (catalog.event_type[0], catalog.description[0]) == (
        "quarry blast",
        "Zürich & Zug",
    )


@pytest.mark.parametrize("encoding", ["UTF-16", "ISO-8859-1", "cp437"])
def test_declared_encoding(encoding):
    content = DOCUMENT.replace("UTF-8", encoding).encode(encoding)
    assert read(content).equals(read(DOCUMENT))


def test_blank_lines_above_and_small_chunks(monkeypatch):
    expected = read(DOCUMENT)
    monkeypatch.setattr(_source, "_CHUNK", 7)
    assert read("\n" * 20 + DOCUMENT).equals(expected)


def test_no_events():
    assert read(document()).shape == (0, read(DOCUMENT).shape[1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DOCUMENT[: DOCUMENT.index("<time>")], "broken at line 6"),
        ("\n" + DOCUMENT.replace(" 42 ", "north"), "latitude at the event on line 5"),
        (DOCUMENT.replace("\n b<", "z<"), "line 4 prefers the origin 'z'"),
        (DOCUMENT.replace("?>", '?><!DOCTYPE q [<!ENTITY a "1">]>'), "DOCTYPE"),
        (DOCUMENT.replace("&amp;", "&a;"), "undefined entity"),
        (DOCUMENT.replace("eventParameters", "EventParameters"), "SeisComP"),
        (DOCUMENT.replace("</event>", "</event><origin/>"), "QuakeML-RT"),
        ("<html><body>Error 503</body></html>", "not QuakeML"),
    ],
    ids=lambda value: value[-20:],
)
def test_error_names_the_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_memory_does_not_grow_with_the_picks(tmp_path, monkeypatch):
    monkeypatch.setattr(_source, "_CHUNK", 2**14)
    path = tmp_path / "events.xml"
    path.write_text(document(origin("a", 11, 41) + f"<pick>{'x' * 4000}</pick>" * 2000))
    tracemalloc.start()
    try:
        assert len(read_catalog(path)) == 1
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < path.stat().st_size / 8
