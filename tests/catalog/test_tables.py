"""One made-up table, spelled in many ways and broken in many ways."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from skconf.catalog import read_catalog
from skconf.datasets import make_catalog
from skconf.exceptions import CatalogWarning
from tests.catalog.support import MEASURES, read, utc
from tests.contracts import with_each

TABLE = """\
time,latitude,longitude,depth,magnitude,place,gap
2003-11-25T04:05:06.500Z,46.5,7.25,12.5,3.1,Zürich,80.5
2002-01-04T14:15:16.000Z,-16.125,-172.5,,-0.4,"Apia, Samoa",
2002-01-04T14:15:16.000Z,6.5,170.0,600.0,,NA,12.25
"""
HEADER, *ROWS = TABLE.splitlines(keepends=True)


def rewritten(delimiter=",", cell=str, **dialect):
    buffer = io.StringIO()
    rows = ([cell(text) for text in row] for row in csv.reader(io.StringIO(TABLE)))
    csv.writer(buffer, delimiter=delimiter, **dialect).writerows(rows)
    return buffer.getvalue()


def decimal_comma(text):
    return text.replace(".", ",")


def with_header(header):
    return f"{header},place,gap\n" + "".join(ROWS)


def test_values():
    catalog = read(TABLE)
    assert list(catalog.columns) == HEADER.strip().split(",")
    assert list(catalog.time) == utc(
        "2003-11-25 04:05:06.5", *["2002-01-04 14:15:16"] * 2
    )
    assert_array_equal(
        catalog[[*MEASURES, "gap"]],
        [
            [46.5, 7.25, 12.5, 3.1, 80.5],
            [-16.125, -172.5, np.nan, -0.4, np.nan],
            [6.5, 170, 600, np.nan, 12.25],
        ],
    )
    assert list(catalog.place) == ["Zürich", "Apia, Samoa", "NA"]
    assert catalog.index.equals(pd.RangeIndex(3))


@with_each(
    "text",
    {
        "semicolons": rewritten(";"),
        "tabs": rewritten("\t"),
        "bars": rewritten("|"),
        "spaces": rewritten(" ", quoting=csv.QUOTE_ALL),
        "decimal comma": rewritten(";", decimal_comma),
        "quoted decimal comma": rewritten(",", decimal_comma),
        "padding": rewritten(";", " {} ".format),
        "old Mac line ends": TABLE.replace("\n", "\r"),
        "no last line end": TABLE.strip(),
        "end-of-file byte": TABLE + "\x1a",
        "title": "Events 2002 to 2003, M 0 to 9\n\nBox,-20,50,-180,180\n" + TABLE,
        "title that names the columns": "Time, latitude, longitude, magnitude\n"
        + TABLE,
        "Excel's separator line": "sep=;\n" + rewritten(";"),
        "empty rows": TABLE.replace("\n", "\n\n  \n,,,,,,\n"),
        "comments": TABLE.replace("\n", "\n# checked\n"),
        "separator ends each line": TABLE.replace("\n", ",\n"),
        "separator ends the header": HEADER.replace("\n", ",\n") + "".join(ROWS),
        "separator ends each row": HEADER + "".join(ROWS).replace("\n", ",\n"),
        "capitals": HEADER.upper() + "".join(ROWS),
        "short names": with_header("origin_time,Lat,LON,dep,mag"),
        "units": with_header("Time (UTC),Lat (°N),Longitude [deg],Depth/km,Mw"),
        "typographic minus": TABLE.replace(",-", ",\N{MINUS SIGN}"),
        "hemispheres": TABLE.replace("-16.125,-172.5", "16.125°S,172.5 W"),
        "longitudes to 360": TABLE.replace("-172.5", "187.5"),
        "missing as words": TABLE.replace(",,-", ",NaN,-").replace(",,N", ",n/a,N"),
        "missing as nines": TABLE.replace(",,-", ",-999,-").replace(",,N", ",-9.99,N"),
        "missing as fewer nines": TABLE.replace(",,-", ",-99,-").replace(
            ",,N", ",-9.9,N"
        ),
        "accent apart": TABLE.replace("ü", "u\N{COMBINING DIAERESIS}"),
        "metres": with_header("time,lat,lon,depth (m),mag")
        .replace("12.5", "12500")
        .replace("600.0", "6e5"),
    },
)
def test_same_catalog_gives_the_same_frame(text):
    pd.testing.assert_frame_equal(read(text), read(TABLE), check_exact=True)


def test_round_trip_through_pandas_keeps_every_bit(tmp_path):
    catalog = make_catalog(200).X
    catalog.to_csv(tmp_path / "events.csv", index=False)
    pd.testing.assert_frame_equal(
        read_catalog(tmp_path / "events.csv"), catalog, check_exact=True
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",-0.4", "", "line 3.*6 fields where 7"),
        ('"Apia, Samoa"', "Apia, Samoa", "line 3.*8 fields where 7.*quotes"),
        ('Samoa"', "Samoa", "line 3.*quote"),
        ("NA", '"NA', "line 4.*quote"),
        ("-16.125", "south", "latitude at line 3, 'south'"),
        ("-16.125", "1_6", "latitude at line 3"),
        ("-16.125", "-16.125S", "latitude at line 3"),
        ("-16.125", "-inf", "latitude at line 3"),
        ("-16.125", "-116.125", "latitude at line 3.*swapped"),
        ("170.0", "361", "longitude at line 4"),
        ("600.0", "600000", "depth at line 4.*depth_m"),
        ("600.0", '"1,200"', "depth at line 4"),
        ("3.1", "31", "magnitude at line 2"),
        ("2003-11-25T04:05:06.500Z", "", "time at line 2"),
        ("2003-11-25T04:05:06.500Z", "#N/A", "line 2.*starts like a comment"),
        ("12.25\n", "12.25\nTotal\n", "line 5"),
        (HEADER + ROWS[0], ROWS[0] + HEADER, "line 1.*above the header"),
    ],
)
def test_broken_row_is_named_by_line(old, new, message):
    with pytest.raises(ValueError, match=message):
        read(TABLE.replace(old, new))


def test_line_numbers_count_titles_blanks_and_breaks_in_quotes():
    text = "Title\n\n" + TABLE.replace("Apia, ", "Apia,\n\n").replace(
        "80.5\n", "80.5\n\n"
    )
    assert read(text).place[1] == "Apia,\n\nSamoa"
    with pytest.raises(ValueError, match="line 9, 'x'"):
        read(text.replace("170.0", "x"))


def test_no_damage_loses_a_row_or_escapes_as_another_error():
    rng = np.random.default_rng(0)
    n_read = 0
    for _ in range(300):
        at = rng.integers(len(HEADER), len(TABLE))
        text = (
            TABLE[:at]
            + rng.choice(list('",;#\n \x19x'))
            + TABLE[at + rng.integers(2) :]
        )
        try:
            catalog = read(text)
        except ValueError as error:
            assert " at line " in str(error)
        else:
            assert len(catalog) == 3
            n_read += 1
    assert 30 < n_read < 270


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["007", "8"], ["007", "8"]),
        (["1e5", "2e7"], ["1e5", "2e7"]),
        (["9007199254740993", "1"], [9007199254740993, 1]),
        (["9007199254740993", ""], [9007199254740993]),
        (["1" * 25, "\x19"], ["1" * 25, "\x19"]),
    ],
)
def test_ids_survive(cells, expected):
    rows = "".join(f"2001-01-01,1,2,3,{cell}\n" for cell in cells)
    assert (
        list(read(f"time,lat,lon,mag,Event ID\n{rows}").event_id.dropna()) == expected
    )


def test_header_alone_is_an_empty_catalog():
    catalog = read(HEADER)
    assert catalog.empty
    assert catalog.dtypes[:5].equals(read(TABLE).dtypes[:5])


@pytest.mark.parametrize("reverse", [False, True])
def test_columns_as_a_dict(reverse):
    columns = {"Zeit": "time", "Breite": "latitude", "Stärke": "magnitude"}
    if reverse:
        columns = {new: old for old, new in columns.items()}
    text = with_header("Zeit,Breite,lon,depth,STÄRKE")
    assert read(text, columns=columns).equals(read(TABLE))


@pytest.mark.parametrize("name", ["Place", "gap"])
def test_no_rename_is_ignored(name):
    assert read(TABLE, columns={"place": name})[name].equals(read(TABLE).place)


def test_hemispheres_in_columns_of_their_own():
    def places(*rows, **options):
        body = "".join(f"2001-01-01,{row},3\n" for row in rows)
        return read(f"time,lat,a,lon,b,mag\n{body}", **options)[MEASURES[:2]]

    found = places("1,S,2,W", "3,n,4,e", "-5,S,-6,W")
    assert_array_equal(found, [[-1, -2], [3, 4], [-5, -6]])
    with pytest.warns(CatalogWarning, match="'a': 'latitude_hemisphere'"):
        assert_array_equal(places("1,S,2,A"), [[1, 2]])
    named = {"a": "latitude_hemisphere"}
    assert_array_equal(places("1,S,2,A", columns=named), [[-1, 2]])
    with pytest.warns(CatalogWarning, match="'b': 'longitude_hemisphere'"):
        places("1,N,2,O")


def test_columns_overrule_a_standard_name():
    catalog = read(
        TABLE.replace("80.5", "8").replace("12.25", "2"), columns={"gap": "magnitude"}
    )
    assert_array_equal(catalog.magnitude, [8, np.nan, 2])
    assert_array_equal(catalog["magnitude.1"], [3.1, -0.4, np.nan])


@pytest.mark.parametrize("header", ["", "a,b,c,d,e,f,g\n"])
def test_columns_as_a_list(header):
    names = HEADER.strip().split(",")
    assert read(header + "".join(ROWS), columns=names).equals(read(TABLE))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (with_header("time,lat,lon,depth,size"), {}, "no magnitude column.*'size'"),
        (with_header("time,lat,Lon (W),depth,mag"), {}, "no longitude column"),
        (with_header("Time (local),lat,lon,depth,mag"), {}, "no time column"),
        (with_header("time,lat,lon,mb,ML"), {}, r"\['mb', 'ml'\] could each be"),
        ("".join(ROWS), {}, "No catalog was found.*columns="),
        (TABLE, {"columns": {"size": "magnitude"}}, "columns has 'size'"),
        (TABLE, {"columns": ["time", "lat"]}, "2 names"),
        (TABLE, {"format": "seisan"}, "format must be one of"),
        (TABLE, {"dayfirst": "yes"}, "dayfirst must be"),
        (TABLE, {"encoding": "klingon"}, "encoding must name"),
        (" \n", {}, "empty"),
    ],
)
def test_error_names_the_cause(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


def test_columns_of_another_type():
    with pytest.raises(TypeError, match="columns must be"):
        read(TABLE, columns="time")
