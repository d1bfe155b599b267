"""Every column that looks like part of an event is used, or named with a remedy."""

import io
import re

import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf.catalog import read_catalog
from skconf.catalog._events import as_events
from skconf.exceptions import CatalogWarning
from tests.catalog.support import MEASURES, read, utc

TIMES = utc("2020-02-05 03:04:05.5", "2020-09-17 15:12:45")
DATES = ("2020-02-05", "2020-09-17")
YMD = ("2020,2,5", "2020,9,17")


def table(header, first, second, rest="lat,lon,mag"):
    return f"{header},{rest}\n{first},38.5,22.25,4.8\n{second},38.75,22.5,3.6\n"


def dated(header, first, second, dates=DATES, **options):
    return table(header, f"{dates[0]},{first}", f"{dates[1]},{second}", **options)


def as_file(text):
    return read(text)


def as_frame(text):
    return pd.DataFrame(as_events(pd.read_csv(io.StringIO(text)))._asdict()).assign(
        time=lambda c: pd.to_datetime(c.time, unit="us", utc=True)
    )


either_way = pytest.mark.parametrize("load", [as_file, as_frame])


@either_way
@pytest.mark.parametrize(
    "text",
    [
        dated("date,time_orig", "03:04: 5.5", "15:12:45"),
        dated("Date (yyyy-mm-dd),Time (hh:mm:ss UTC)", "3:4:5.5", "15:12:45"),
        dated("date,time", "03h04m05.5s", "15 12 45"),
        dated("date,time", "03.04.05.5", "15-12-45"),
        dated("date,time", "3:04:05.5 AM", "3:12:45 p.m."),
        dated("date,time,half", "3:04:05.5,AM", "3:12:45,PM"),
        dated("date,time,half", "3:04:05.5,", "3:12:45,p.m."),
        dated("YYMMDD,hhmmss", "030405.5", "151245.0", ("20200205", "20200917")),
        dated("date,time,sec", "03:04,5.5", "15:12,45"),
        dated("date,hhmmss", "30405.5", "151245"),
        dated("date,hrmn,sec", "304,5.5", "1512,45"),
        dated("date,H,M,S", "3,4,5.5", "15,12,45"),
        dated("date,s,m,h", "5.5,4,3", "45,12,15", rest="lat,lon,Mj"),
        table("time,sec", "2020-02-05 03:04,5.5", "2020-09-17 15:12,45"),
        table("time,msec", "2020-02-05 03:04:05,500", "2020-09-17 15:12:45,0"),
        dated("date,hour", "03:04:05.5", "15:12:45"),
        table("year,month,day,time", "2020,Feb,5,3:04:05.5", "2020,SEP,17,15:12:45"),
        dated("time,hour,minute,second", "3,4,5.5", "15,12,45"),
        dated("date,hr,mn,s,ms", "3,4,5,500", "15,12,45,0"),
        dated("date,hr,min,sec,msec", "3,3,65,500", "15,12,45,0"),
        dated("Date,Time", "1900-01-01 03:04:05.5", "1900-01-01 15:12:45"),
        dated("Date,Time", "1899-12-30 03:04:05.5", "1899-12-30 15:12:45"),
        dated("Date,Time", "2026-06-01 03:04:05.5", "2026-06-01 15:12:45"),
        dated("Date,Time", "03:04:05.5", "2020-09-17T15:12:45Z"),
        dated("y,m,d,time", "1900-01-01 03:04:05.5", "1900-01-01 15:12:45", YMD),
        dated("y,m,d,h,m,s", "3,4,5.5", "15,12,45", YMD, rest="lat,lon,Mj"),
        dated("y,m,d,h,m,s", "3,4,5.5", "15,12,45", YMD, rest="lat,lon,M"),
        dated("d,m,y,h,m,s", "3,4,5.5", "15,12,45", ("5,2,2020", "17,9,2020")),
        dated("year,doy,hour,min,sec", "3,4,5.5", "15,12,45", ("2020,36", "2020,261")),
        dated("yr,JDay,time", "03:04:05.5", "15:12:45", ("2020,036", "2020,261")),
    ],
    ids=lambda text: text.split("\n")[1][:40],
)
def test_spellings_of_one_time(load, text):
    catalog = load(text)
    assert list(catalog.time) == TIMES
    assert list(catalog.magnitude) == [4.8, 3.6]


@pytest.mark.parametrize(
    "clocks",
    [
        pd.to_datetime(["03:04:05.5", "15:12:45.0"], format="%H:%M:%S.%f"),
        pd.to_timedelta(["03:04:05.5", "15:12:45"]),
        [time.time() for time in TIMES],
    ],
)
def test_a_frame_with_typed_dates_and_clocks(clocks):
    frame = pd.DataFrame({"Date": pd.to_datetime(DATES), "Time": clocks})
    assert list(read_catalog(frame.assign(lat=1, lon=2, mag=3)).time) == TIMES


@either_way
@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        (dated("date,Local Time", "3:12:45 PM", "9:02:10 PM"), r"Local Time'.*'time'"),
        *[
            (dated(f"date,{name}", "03:04:05", "15:12:45"), "no time of day.*: 'time'")
            for name in ("Origin Time (JST)", "NZST", "source_time", "time_centroid")
        ],
        (dated("date,uhr", "03.04.05", "15.12.45"), "'uhr': 'time'"),
        (dated("date,time", "3:04", "5:12", [f"{d} 12:00" for d in DATES]), "Both"),
        (table("date", *DATES, rest="lat,Lon (W),mag"), "read as degrees east"),
        (dated("date,jam", "", "15:12: 5"), "'jam': 'time'"),
        (dated("date,when", "2020-02-05 03:04", "2020-09-17 15:12"), "'when': 'time'"),
        (dated("year,mo,dy,ora", "03:04:05", "15:12:45", YMD), "'ora': 'time'"),
        (dated("tgl,ot", "03:04:05", "15:12:45"), "'tgl': 'date'"),
        (dated("tgl,jam", "03:04:05", "15:12:45"), "'tgl': 'date'"),
        (dated("tgl,time", "1900-01-01 03:04", "1900-01-01 15:12"), "'tgl': 'date'"),
        (dated("tgl,year", 2020, 2020), "'tgl': 'date'"),
        (dated("date,time", "10:49.5", "10:50.0"), "decimal minutes"),
        (table("year,day", "2020,36", "2020,261"), "'day': 'day_of_year'"),
        (dated("date,Stunde,Minute", "3,4", "15,12"), "'its name': 'hour'"),
        (dated("date,time", 304, 1512), "'time': 'hhmmss'.*'hhmm'"),
        (table("year,hour", "2020,3", "2020,15"), "no day_of_year"),
        (
            table("year,tag,time", "2020,36,3:04", "2020,261,5:12"),
            "'tag': 'day_of_year'",
        ),
        (table("year,doy", "2021,366", "2020,366"), "not in its year"),
        (table("year,month,day", "1500,2,29", "1510,3,1"), "Julian"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_remedy(load, text, remedy):
    with pytest.raises(ValueError, match=remedy):
        load(text)


@either_way
@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        (dated("date,ora,minuti", "3,4", "15,12"), "'ora': 'hour'"),
        (dated("date,time", "2001-02-05 03:04", "2001-03-06 15:12"), "other dates"),
        (dated("date,xx", "30405", "151245"), "'xx': 'hour'.*'hhmmss'"),
        (dated("date,hour,xx", "3,4", "15,12"), "'xx': 'minute'"),
        (dated("date,hour,min,xx", "3,4,5.5", "15,12,45"), "'xx': 'second'"),
        (table("year,month,giorno", *YMD), "'giorno': 'day'"),
        (dated("date,time,timezone", "3:04:05,JST", "5:12:45,JST"), "gives a zone"),
        (dated("date,time,zone", "3:04:05,PST", "5:12:45,PDT"), "gives a zone"),
        (dated("date,time,offset", "3:04,+09:00", "5:12,+09:00"), "gives a zone"),
        (dated("date,time,time_utc", "12:04,3:04", "0:12,15:12"), "(?i)_utc' differs"),
        (
            dated("date,time_utc,date_utc", "3:04,2020-02-05", "23:12,2020-09-16"),
            "'date_utc' differs.*'date'",
        ),
        (dated("time,origin_time", "3:04:05", "15:12:45"), "'origin_time': 'time'"),
        (
            dated("date,time,mpref", "3:04:05,5.1", "5:12:45,3.9", rest="lat,lon,mb"),
            "'mpref': 'magnitude'",
        ),
        (table("date", *DATES).replace("4.8", "9.99"), "unlike any earthquake's"),
        (table("date", *DATES).replace("4.8", "-9"), "unlike any earthquake's"),
        (table("time", "1900-01-01 03:04", "1900-01-01 15:12"), "Every event is on"),
        (
            "time,lat,a,lon,b,mag\n2020-02-05,35,30.5,139,15.2,3.5\n",
            "'a': 'latitude_minutes'|'b': 'longitude_minutes'",
        ),
        ("time,lat,lon,M,MLx\n2020-02-05T01:02:03,3.5,1.5,9,3.5\n", "'(?i:mlx)'"),
    ],
)
def test_a_suspect_column_draws_a_warning(load, text, remedy):
    with pytest.warns(CatalogWarning, match=remedy):
        load(text)


def test_the_last_field_may_have_a_fraction():
    expected = utc("2020-02-05 03:30", "2020-09-17 15:12:45")
    assert list(read(dated("date,hour", 3.5, 15.2125)).time) == expected
    assert list(read(dated("date,hour,min", "3,30", "15,12.75")).time) == expected


def test_a_decimal_year_counts_beside_a_whole_one():
    text = table("year,decimal_year", "2020,2020.5", "2021,2021.5")
    assert list(read(text).time) == utc("2020-07-02", "2021-07-02 12:00")


def test_packed_clocks_are_noticed_wherever_they_stand():
    def text(numbers):
        rows = "".join(
            f"2020-02-{k + 1},1.5,2.5,3.5,{n}\n" for k, n in enumerate(numbers)
        )
        return f"date,lat,lon,mag,czas\n{rows}"

    with pytest.warns(CatalogWarning, match="'czas'.*'hhmmss'"):
        read(text(10_203 * k for k in range(15)))
    read(text(10_207 * k for k in range(15)))
    read(text(10_000 * k for k in range(15)))


def test_northern_californias_listing():
    catalog = read(
        "Date       Time          Lat       Lon  Depth  Mag Magt SRC   Event ID\n"
        "----------------------------------------------------------------------\n"
        "2020/02/05 03:04:05.50 36.25 -120.8125   6.50 3.65   Md  NC    1000001\n"
    )
    assert (catalog.time[0], catalog.event_id[0]) == (TIMES[0], 1000001)


def test_each_remedy_works():
    text = dated("date,Local Time", "3:04:05.5 AM", "3:12:45 PM")
    assert list(read(text, columns={"Local Time": "time"}).time) == TIMES
    without = read(text, columns={"Local Time": None})
    assert list(without.time) == utc(*DATES) and without.shape[1] == 4
    text = dated("tgl,xx", "30405.5", "151245")
    assert list(read(text, columns={"tgl": "date", "xx": "hhmmss"}).time) == TIMES


@either_way
@pytest.mark.parametrize(
    "text",
    [
        dated("date,updated", "2021-01-01 03:04:05", "2021-01-01 04:05:06"),
        dated("date,nst", 12, 7),
        dated("date,zone", "A1", "east"),
        dated("date,date_utc", *DATES),
        dated("date,duration", "00:01:12", "00:00:45"),
        dated("date,mrr,sigMw", "1.5,0.2", "-0.5,0.1", rest="lat,lon,Mw"),
        dated("date,timeError", 1.5, 2.5),
        table("date", *DATES, rest="lat,lon,M"),
    ],
)
def test_dates_alone_draw_no_warning(load, text):
    assert list(load(text).time) == utc(*DATES)


def test_a_magnitude_after_a_field_is_no_minute_and_no_millisecond():
    text = "year,mo,dy,hour,M,lat,lon\n2020,2,5,3,4.5,1.5,2.5\n"
    assert read(text).magnitude[0] == 4.5
    catalog = read("date,hr,min,sec,Ms,lat,lon\n2020-02-05,3,4,5.5,6,1.5,2.5\n")
    assert (catalog.time[0], catalog.magnitude[0]) == (TIMES[0], 6)


@either_way
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("lat,lon", "35°30.75'S,0°15'W"),
        ("lat,lon", "35º30\N{PRIME}45\N{DOUBLE PRIME} S,W 0 15"),
        ("lat,lon", "-35:30:45,-0:15"),
        ("lat,lon", "35S30.75,0W15.00"),
        ("lat_deg,lat_min,lon_deg,lon_min", "-35,30.75,-0.0,15"),
        ("latd,latm,lats,NS,lond,lonm,lons,EW", "35,30,45,S,0,15,0,W"),
        ("lat,min,a,lon,min,b", "35,30.75,S,0,15,W"),
        ("lat,lon,lat_hem,lon_hem", "35.5125,0.25,South,West"),
    ],
)
def test_degrees_and_minutes(load, header, row):
    catalog = load(f"date,hr,mi,sec,{header},mag\n2020-02-05,3,4,5.5,{row},3.5\n")
    assert_allclose(catalog[MEASURES[:2]], [[-35.5125, -0.25]])
    assert catalog.time[0] == TIMES[0]


@pytest.mark.parametrize("cell", ["35 61", "35.5 30", "-35 30 S", "35 30 E", "1 2 3 4"])
def test_what_is_no_latitude(cell):
    with pytest.raises(ValueError, match="latitude at line 2"):
        read(f"time,lat,lon,mag\n2020-02-05,{cell},1.5,3.5\n")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Focal Depth (km)", ("10*", "4.5")),
        ("depths", ("10 km", "4.5G")),
        ("Hypocentral depth in metres", (10_000, 4500)),
        ("depth_km", (10, 4.5)),
    ],
)
def test_spellings_of_depth(header, cells):
    assert list(read(dated(f"date,{header}", *cells)).depth) == [10, 4.5]


@pytest.mark.parametrize("header", ["z", "h_km", "Profondità", "Depth (ft)"])
def test_a_depth_that_is_not_read_is_named(header):
    text = f"time,lat,lon,{header},mag\n2020-02-05T01:02:03,1.5,2.5,10,3.5\n"
    with pytest.warns(CatalogWarning, match="may hold the depth"):
        assert "depth" not in read(text)
    with pytest.warns(CatalogWarning, match=re.escape(f"{header!r}: 'depth'")):
        as_events(pd.read_csv(io.StringIO(text)), wanted=["depth"])


def test_depths_that_no_earthquake_has():
    text = dated("date,depth", 4350, 900)
    with pytest.raises(ValueError, match="'depth': 'depth_m'"):
        read(text)
    assert list(read(text, columns={"depth": "depth_m"}).depth) == [4.35, 0.9]
    assert list(read(text, columns={"depth": "depth_km"}).depth) == [4350, 900]
    with pytest.warns(CatalogWarning, match="unit as 'm'"):
        read(dated("date,depth,depth_unit", "500,m", "20,m"))
    with pytest.warns(CatalogWarning, match="above any mountain"):
        read(dated("date,depth", -35, -12))
    with pytest.warns(CatalogWarning, match="550 km tall.*depth_m"):
        read(dated("date,depth", 50, 600))
    read(dated("date,depth", 50, 600).replace("38.75", "41.5"))
    with pytest.warns(CatalogWarning, match="this small.*depth_m"):
        read(dated("date,depth", 350, 420).replace("4.8", "0.2").replace("3.6", "-1"))


def test_a_row_of_units_counts():
    header, *rows = dated("date,depth", 500, 250).splitlines()
    text = "\n".join([header, "UTC,m,deg,deg,ML", *rows])
    assert list(read(text).depth) == [0.5, 0.25]
    with pytest.raises(ValueError, match="no longitude"):
        read(text.replace("deg,ML", "deg W,ML"))


@pytest.mark.parametrize(
    "text",
    [
        "        DATE         TIME     LAT.   LONG.  DEPTH    MAGNITUDE\n"
        "                    (GMT)     (N)    (E)    (km)       (Local)\n"
        " 2020 FEB  5   03 04 05.5 38.39   22.01   12         2.3\n",
        "time lat lon depth mag\n2020-02-05 03:04:05.5 38.39 22.01 12 2.3\n",
        "date time lat lon depth mag\n5 Feb 2020 03: 4: 5.5 38.39 22.01 12 2.3\n",
    ],
)
def test_blanks_inside_dates_and_clocks(text):
    catalog = read(text)
    assert catalog.time[0] == TIMES[0]
    assert_array_equal(catalog[MEASURES], [[38.39, 22.01, 12, 2.3]])
