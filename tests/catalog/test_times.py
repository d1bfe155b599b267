import datetime

import numpy as np
import pytest

from tests.catalog.support import read, utc


def read_rows(header, *rows, **options):
    body = "".join(f"{row};1.5;2.5;3.5\n" for row in rows)
    return read(f"{header};lat;lon;mag\n{body}", **options)


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("time", "%Y-%m-%dT%H:%M:%S.%fZ"),
        ("time", "%Y/%m/%d %H:%M:%S.%f UTC"),
        ("time", "%d.%m.%Y %H:%M:%S,%f"),
        ("time", "%m/%d/%Y %I:%M:%S.%f %p"),
        ("time", "%d-%b-%Y %H:%M:%S.%f"),
        ("time", "%A, %B %d, %Y %H:%M:%S.%f"),
        ("time", "%Y%m%d%H%M%S.%f"),
        ("date", "%Y%m%dT%H%M%S.%fz"),
        ("date;time", "%d/%m/%Y;%H:%M:%S.%f"),
        ("date;hour;min;sec", "%Y-%m-%d;%H;%M;%S.%f"),
        ("year;month;day;time", "%Y;%m;%d;%H:%M:%S.%f"),
        ("yyyy;mm;dd;hh;mm;ss", "%Y;%m;%d;%H;%M;%S.%f"),
        ("year;month;day;hour;minute;second;microsecond", "%Y;%m;%d;%H;%M;%S;%f"),
    ],
)
def test_any_spelling_against_the_standard_library(header, spelling):
    start = datetime.datetime(1000, 1, 1, tzinfo=datetime.UTC)
    ticks = np.random.default_rng(0).integers(0, 4 * 10**16, 300).tolist()
    times = [start + datetime.timedelta(microseconds=tick) for tick in ticks]
    catalog = read_rows(header, *(time.strftime(spelling) for time in times))
    assert list(catalog.time.array.to_pydatetime()) == times
    assert list(catalog.columns) == ["time", "latitude", "longitude", "magnitude"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1999-12-31T23:59:60.99", "2000-01-01 00:00:00.99"),
        ("1999-12-31 24:00:00", "2000-01-01"),
        ("1999-12-31T23:59:75.5", "2000-01-01 00:00:15.5"),
        ("1999/12/31 23:59:61", "2000-01-01 00:00:01"),
        ("2000-060T03:04:05", "2000-02-29 03:04:05"),
        ("2000-01-01T05:30:00+05:30", "2000-01-01"),
        ("1999-12-31 20:00 -0400", "2000-01-01"),
        ("1950-01-01T00:00:00.123456789", "1950-01-01 00:00:00.123456"),
        ("1950/1/1 0:0:0.123456789", "1950-01-01 00:00:00.123456"),
        ("3/3/2001", "2001-03-03"),
        ("2001-01-02T03", "2001-01-02 03:00"),
        ("02JAN2001:03:04:05", "2001-01-02 03:04:05"),
        ("Tue Jan  2 03:04:05 2001", "2001-01-02 03:04:05"),
        ("January 2nd, 2001 3:04 p.m.", "2001-01-02 15:04"),
        ("2001年1月2日 03:04:05", "2001-01-02 03:04:05"),
    ],
)
def test_edges(text, expected):
    assert list(read_rows("time", text).time) == utc(expected)


def test_ambiguous_day_and_month():
    rows = ["01/01/2024", "01/02/2024"]
    with pytest.raises(ValueError, match=r"line 3.*ambiguous.*day.*month.*dayfirst"):
        read_rows("time", *rows)
    assert read_rows("time", *rows, dayfirst=True).time[1].month == 2
    assert read_rows("time", *rows, dayfirst=False).time[1].month == 1
    assert read_rows("time", *rows, "13/02/2024").time[1].month == 2
    assert read_rows("time", *rows, "02/13/2024").time[1].month == 1
    assert read_rows("time", "2024-01-02", dayfirst=True).time[0].month == 1


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("time", ["13/01/2024", "14/01/2024", "01/15/2024"], "line 4.*another order"),
        ("time", ["2001-01-01T00:00:00", "2001-02-29T00:00:00"], "line 3.*calendar"),
        ("time", ["2001-01-01 24:30"], "line 2.*clock"),
        ("time", ["2001-01-01 00:00:99"], "line 2.*clock"),
        ("time", ["2001-01-01 13:00 PM"], "line 2"),
        ("time", ["2001-01-01 10:00 PST"], "line 2.*offset"),
        ("time", ["13/01/24"], "year in full"),
        ("time", ["1234567890"], "plain number"),
        ("time", ["10:00:00"], "not a date"),
        ("year;month;day", ["99;1;2"], "two digits"),
        ("year;month;day", ["1999;1;2", "1999;13;2"], "line 3, '1999 13 2'"),
        ("year;month;day", ["1999;1;2", ";1;2"], "line 3"),
        ("year;day", ["1999;200"], "no month"),
        ("date;Uhrzeit", ["2001-01-02;03:04:05"], "'uhrzeit' has one"),
        ("year;when", ["2001;2001-05-06 03:04"], "'when' has one"),
    ],
)
def test_unreadable_times(header, rows, message):
    with pytest.raises(ValueError, match=message):
        read_rows(header, *rows)


def test_unknown_fields_take_their_first_value_and_are_marked():
    rows = ["-463;;;", "1356;10;0;", "1356;10;18;", "1356;10;18;22"]
    catalog = read_rows("year;month;day;hour", *rows)
    expected = ["-463-01-01T00", "1356-10-01T00", "1356-10-18T00", "1356-10-18T22"]
    assert list(catalog.time.dt.tz_localize(None).to_numpy()) == list(
        map(np.datetime64, expected)
    )
    assert list(catalog.time_precision) == ["year", "month", "day", "hour"]
    catalog = read_rows("date;time", "2001-01-02;", "2001-01-02;03:04:05")
    assert list(catalog.time_precision) == ["day", "second"]


def test_a_year_before_zero_as_quakeml_writes_it():
    time = read_rows("time", "-0463-02-03T04:05:06Z").time.dt.tz_localize(None)
    assert time.to_numpy()[0] == np.datetime64("-463-02-03T04:05:06")


@pytest.mark.parametrize("midnight", [" 0:00", "T00:00:00.000Z", " 00:00:00+00:00"])
def test_a_date_at_midnight_beside_a_clock(midnight):
    catalog = read_rows("date;time", f"2001-01-02{midnight};03:04:05")
    assert list(catalog.time) == utc("2001-01-02 03:04:05")


def test_decimal_years():
    catalog = read_rows("decimal_year", "2001.5", "2004.5")
    assert list(catalog.time) == utc("2001-07-02 12:00", "2004-07-02")


def test_other_time_columns_are_read_as_times_where_all_of_them_are():
    header, first = "time;updated", "2001-01-01;2002-01-01T01:00:00+01:00"
    assert list(read_rows(header, first).updated) == utc("2002-01-01")
    assert read_rows(header, first, "2001-01-01;never").updated[1] == "never"
