"""Each named format, on made-up events."""

import ast
import io
import json
import re
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.catalog.support import MEASURES, read, utc

TIMES = utc("2011-03-25 04:05:06.25", "2009-12-31 23:59:00")
VALUES = [[33.5, -116.25, 7.5, 4.2], [34.75, -118.5, -0.5, -0.3]]

SCEDC = """\
#YYY/MM/DD HH:mm:SS.ss ET GT MAG  M    LAT     LON     DEPTH Q  EVID     NPH NGRM
2011/03/25 04:05:06.25 eq  l 4.20 w    33.500 -116.250   7.5 A      901  112  300
2009/12/31 23:58:60.00 qb  l -0.30 l   34.750 -118.500  -0.5 C      902    7    0
"""
SCSN = """\
#YYY MM DD  HH mm SS.ss  LATITUDE LONGITUDE Q MAG     DEPTH NPH    RMS   EVID
2011 03 25  04 05 06.25  33 30.00-116 15.00 A 4.2      7.50112     0.11      901
2009 12 31  23 58 60.00  34 45.00-118 30.00 C-0.3     -0.50  7     0.20      902
"""
ZMAP = """\
-116.25  33.50 2011  3 25  4.2  7.5  4  5 6.25
-118.50  34.75 2009 12 31 -0.3 -0.5 23 59 0
"""
CSEP = """\
lon,lat,M,time_string,depth,catalog_id,event_id
-116.25,33.5,4.2,2011-03-25T04:05:06.250000,7.5,-1,
-118.5,34.75,-0.3,2009-12-31T23:59:00,-0.5,-1,
"""
BULLETIN = """\
DATA_TYPE EVENT_CATALOGUE
  EVENTID,TYPE,AUTHOR   ,DATE      ,TIME       ,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE  ,MAG
 901,ke  ,AAA,2011-03-25,04:05:06.25, 33.5,-116.25, 7.5,    ,AAA,mb, 4.2,BBB,MS, 4.0
 902,km  ,AAA,2009-12-31,23:59:00.00,34.75,-118.5,-0.5,TRUE,BBB      ,ML    ,-0.3

STOP
"""
FEATURES = [
    {
        "type": "Feature",
        "properties": {"mag": mag, "time": time.value // 10**6, "magType": "ml"},
        "geometry": {"type": "Point", "coordinates": [east, north, depth]},
        "id": f"xx{k}",
    }
    for k, (time, (north, east, depth, mag)) in enumerate(
        zip(TIMES, VALUES, strict=True)
    )
]
FILES = {
    "isc": BULLETIN,
    "geojson": json.dumps({"type": "FeatureCollection", "features": FEATURES}),
    "comcat": """\
time,latitude,longitude,depth,mag,magType,id,place,depthError,magError
2011-03-25T04:05:06.250Z,33.5,-116.25,7.5,4.2,mw,xx901,"3 km N of Here, CA",1,0.1
2009-12-31T23:59:00.000Z,34.75,-118.5,-0.5,-0.3,ml,xx902,There,2,
""",
    "fdsn": """\
#EventID | Time | Latitude | Longitude | Depth/km | MagType | Magnitude | MagAuthor
901|2011-03-25T04:05:06.25|33.5|-116.25|7.5|Mw|4.2|a, b; c
902|2009-12-31T23:59:00|34.75|-118.5|-0.5|ML|-0.3|
""",
    "hmtk": """\
eventID,year,month,day,hour,minute,second,timeError,longitude,latitude,depth,magnitude
901,2011,3,25,4,5,6.25,,-116.25,33.5,7.5,4.2
902,2009,12,31,23,59,0,,-118.5,34.75,-0.5,-0.3
""",
    "isc-gem": """\
# Columns: date, lat, lon, mw, and others
#    date    ,  lat  ,   lon   , q , depth , unc , q ,  mw  , unc ,  mo , eventid
 2011-03-25 04:05:06.25 , 33.500 , -116.250 , A , 7.5 , 2.0 , B , 4.20 , 0.1 , 1.2 , 901
 2009-12-31 23:59:00.00 , 34.750 , -118.500 , C , -0.5 , 9.0 , C , -0.3 , 0.3 ,  , 902
""",
    "csep": CSEP,
    "scedc": f"# Events by latitude, longitude and time #\n{SCEDC}\n### Rows: 2\n",
    "scsn": f"# Events by latitude, longitude and time #\n{SCSN}\n### Rows: 2\n",
    "zmap": ZMAP,
}


def without_header(text):
    return text.split("\n", 1)[1]


def assert_events(catalog):
    assert list(catalog.time) == TIMES
    assert_array_equal(catalog[MEASURES], VALUES)


@pytest.mark.parametrize("format", FILES)
def test_found_or_stated(format):
    assert_events(read(FILES[format]))
    assert_events(read(FILES[format], format=format.upper()))


@pytest.mark.parametrize(
    "text",
    [
        *map(without_header, [CSEP, SCEDC, SCSN]),
        SCEDC.replace(" GT", "").replace("  l ", " "),
        f"<HTML><BODY><PRE>\n{SCEDC}\nNumber of events: 2\n</PRE></BODY></HTML>",
        f"My events\n\n{ZMAP}",
        f"% lon lat year month day mag depth hour min sec\n{ZMAP}",
        ZMAP.replace("\n", " 0.5 1.0 NaN\n"),
        ZMAP.replace("2011", "2011.228").replace("2009", "2010.000"),
        ZMAP.replace(".", ","),
    ],
)
def test_dialects(text):
    assert_events(read(text))


@pytest.mark.parametrize("text", [SCEDC, SCSN, ZMAP, CSEP])
def test_files_joined_end_to_end(text):
    assert list(read(text + text).time) == TIMES + TIMES


def test_extra_columns_are_kept():
    assert list(read(FILES["comcat"]).place) == ["3 km N of Here, CA", "There"]
    extras = ["q", "unc", "q.1", "unc.1", "mo", "eventid"]
    assert list(read(FILES["isc-gem"]).columns[5:]) == extras
    for text in (SCEDC, SCSN):
        assert read(text)[["event_id", "n_phases"]].to_numpy().tolist() == [
            [901, 112],
            [902, 7],
        ]


@pytest.mark.parametrize(
    ("format", "extras"),
    [
        ("comcat", "magType id place depthError magError"),
        ("fdsn", "EventID MagType MagAuthor"),
        ("hmtk", "eventID timeError"),
    ],
)
@pytest.mark.parametrize("case", [str, str.upper, str.lower])
def test_published_names_in_any_letter_case(format, extras, case):
    header, rows = FILES[format].split("\n", 1)
    assert list(read(f"{case(header)}\n{rows}").columns[5:]) == extras.split()


def test_scedc_marks_an_absent_magnitude_by_its_type():
    text = SCEDC.replace("4.20 w", "0.00 n")
    assert_array_equal(read(text.replace("-0.30 l", "0.00 l")).magnitude, [np.nan, 0])
    assert_array_equal(read(text.replace("-0.30 l", "2.20 n")).magnitude, [np.nan, 2.2])


def test_scsn_keeps_the_sign_of_zero_degrees_and_a_blank_magnitude():
    catalog = read(SCSN.replace(" 33 30.00", " -0 30.00").replace("4.2", "   "))
    assert_allclose(
        catalog.loc[0, MEASURES].astype(float), [-0.5, -116.25, 7.5, np.nan]
    )


def test_zmap_with_an_empty_column_between_tabs():
    catalog = read("7.5\t46.5\t2001\t2\t3\t2.5\t\t4\t5\t6\n")
    assert list(catalog.time) == utc("2001-02-03 04:05:06")
    assert catalog.depth.isna().all()


def test_unknown_header_is_not_taken_for_a_title_of_zmap():
    with pytest.raises(ValueError, match="columns="):
        read(f"a b c d e f g h i j\n{ZMAP}")


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (ZMAP.replace("-116.25", "#DIV/0!"), 1),
        (ZMAP.replace("-116.25", "west"), 1),
        (ZMAP.replace(" 7.5  4  5 6.25", ""), 1),
        (ZMAP.replace(" 23 59 0", ""), 2),
        (SCEDC.replace(" A  ", " "), 2),
        (SCSN.replace("33 30.00", "33 xx.00"), 2),
        (SCSN.replace("34 45.00", "34 75.00"), 3),
        (without_header(SCSN).replace("33 30.00", "33"), 1),
    ],
)
def test_broken_row(text, line):
    with pytest.raises(ValueError, match=rf"line {line}\b"):
        read(text)


def test_zmap_with_more_columns_and_with_whole_years_among_decimal_ones():
    assert_events(read(ZMAP.replace("\n", " 0.3 0.5 0.1 1\n")))
    text = ZMAP.replace("2011", "2011.2").replace("2009 12 31", "1857 12 16")
    assert list(read(text).time.dt.year) == [2011, 1857]


def test_fdsn_has_comments_and_no_quoting():
    header, first, second = FILES["fdsn"].splitlines()
    text = "\n".join(
        [header, f"#{first}", first.replace("a, b", '"a, b'), second + '"c"']
    )
    for each in (text, text.replace(f"#{first}\n", "")):
        assert_events(catalog := read(each))
        assert list(catalog.MagAuthor) == ['"a, b; c', '"c"']


def test_bulletin_keeps_the_other_magnitudes_and_ends_at_stop():
    page = f"<html><pre>\n{BULLETIN}</pre>\nAgencies, 1, 2, 3\n"
    assert list(read(page + page).time) == TIMES + TIMES
    catalog = read(BULLETIN.replace(",BBB      ,ML    ,-0.3", ""))
    assert_array_equal(catalog.magnitude, [4.2, np.nan])
    assert catalog.other_magnitudes[0] == "BBB,MS,4.0"
    assert list(catalog.event_type) == ["ke", "km"]
    older = re.sub("(?<=EVENTID),TYPE|,k[em]  ", "", BULLETIN)
    assert_events(read(older))
    assert_events(read(BULLETIN.replace(",", ";").replace(".", ",")))
    with pytest.raises(ValueError, match=r"line 4.*cut short"):
        read(BULLETIN[: BULLETIN.index("-118.5")])


def test_geojson_keeps_properties_and_refuses_what_is_not_events():
    catalog = read(FILES["geojson"])
    assert list(catalog.id) == ["xx0", "xx1"] and list(catalog.magType) == ["ml"] * 2
    assert read('{"type": "FeatureCollection", "features": []}').empty
    with pytest.raises(ValueError, match="JSON is broken"):
        read(FILES["geojson"][:-9])
    with pytest.raises(ValueError, match="plain number"):
        read(re.sub(r'(?<="time": \d{10})\d+', "", FILES["geojson"]))
    with pytest.raises(ValueError, match="a point"):
        read(FILES["geojson"].replace("Point", "Polygon"))


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Notes on the time and the magnitude"])
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_excel():
    rows = [["Made up"], [], ["Date", "Time", "Lat", "Lon", "Depth", "Mag", "Note"]]
    rows += [[t.date(), t.time(), *v] for t, v in zip(TIMES, VALUES, strict=True)]
    assert_events(read(workbook(events=rows)))
    both = workbook(a=rows, b=[*rows, ["soon", None, 1, 2, 3, 4]])
    with pytest.raises(ValueError, match="sheet='a'"):
        read(both)
    assert_events(read(both, sheet="a"))
    with pytest.raises(ValueError, match="line 6, 'soon'"):
        read(both, sheet="b")
    with pytest.raises(ValueError, match="not in the workbook"):
        read(both, sheet="c")


def test_excel_names_its_extra(monkeypatch):
    content = workbook()
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"skconf\[excel\]"):
        read(content)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "ISF",
            "Event 1 X\n   Date       Time        Err   RMS Latitude Longitude  Smaj",
        ),
        ("NDK", "PDE  2011/03/25 04:05:06.2  33.50 -116.25\nC1\nCENTROID:  -0.3 0.9"),
        ("Nordic", " 2011  325 0405  6.2 L  33.500-116.250  7.5  AAA 12 0.6 4.2LAAA"),
        ("hypoDD", "# 2011 3 25 4 5 6.25 33.5 -116.25 7.5 4.2 0 0 0 9\nAAA 1.5 1.0 P"),
    ],
)
def test_formats_that_are_not_read_are_named(name, text):
    with pytest.raises(ValueError, match=f"{name}.*not read.*obspy.read_events"):
        read(text)


@pytest.mark.parametrize(
    "row",
    [
        "20110325   4050625  33.5000 -116.2500  7.500  4.2  0.1 0.2 0.03  901",
        "901 33.5 -116.25 7.5 1 2 3 4 5 6 2011 3 25 4 5 6.25 4.2 1",
        "901 33.5 -116.25 7.5 1 2 3 4 5 6 2011 3 25 4 5 6.25 4.2 0 0 9 9 -9.0 0.1 1",
    ],
)
def test_the_way_round_for_hypodd_works(row):
    with pytest.raises(ValueError, match=r"hypoDD.*not read") as error:
        read(row)
    names = ast.literal_eval(re.search(r"\[.*\]", str(error.value))[0])
    catalog = read(row, columns=names)
    assert (catalog.time[0], list(catalog.loc[0, MEASURES])) == (TIMES[0], VALUES[0])


def test_another_table_of_numbers_is_not_taken_for_zmap():
    with pytest.raises(ValueError, match=r"No catalog was found.*columns=\["):
        read("2011 3 25 4 5 6.25 33.5 -116.25 7.5 4.2\n")
