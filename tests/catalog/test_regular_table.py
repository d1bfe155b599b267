"""The reader of regular tables, against the one that looks at every line."""

import datetime

import numpy as np
import pandas as pd
import pytest

from skconf.catalog import _read, _regular_table
from tests.catalog.support import read

CELLS = [
    ["1", "-20", "300", "0"],
    ["1", "", "9007199254740993"],
    ["1.5", "-0.25", "", "7", "5."],
    ["0.1234567890123456789", "2.675", "-1.1", "6.5e-05", ""],
    ["007", "8", "-0"],
    ["1e5", "2", "+3", ".5", "-", "1.2.3"],
    ["20240331090000.123456", "1.5"],
    ["le", "Zürich", "", '"a,b"', '""', " x ", "NA"],
    ["a rather long name of a place, unquoted".replace(",", "") * 2, '"é, è"'],
    [
        "2001-02-03T04:05:06Z",
        "2001-02-03 04:05:06.1234567-03:30",
        "2001-02-03T04:05:60",
    ],
    ["2001-02-03T04:05:06Z", "2001-02-30T04:05:06Z", "2001-02-03T04:05:06+1"],
    [""],
]


@pytest.mark.parametrize("seed", range(25))
def test_both_readers_give_the_same_frame(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 6))
    columns = {
        "time": rng.choice(CELLS[9], n),
        "lat": [f"{x:.{rng.integers(1, 17)}f}" for x in rng.uniform(-90, 90, n)],
        "lon": rng.uniform(-180, 360, n).round(rng.integers(1, 13)).astype(str),
        "mag": rng.choice(CELLS[2], n),
    }
    for k, cells in enumerate(CELLS):
        columns[f"c{k}{rng.choice(['', '_id'])}"] = rng.choice(cells, n)
    text = "\n".join(map(",".join, [columns, *zip(*columns.values(), strict=True)]))
    with monkeypatch.context() as patch:
        patch.delattr(_read, "read_table")
        patch.setattr(_regular_table, "_BLOCK", 1 + seed % 4)
        fast = read(text)
    monkeypatch.setattr(_read, "read_regular_table", lambda *_: None)
    pd.testing.assert_frame_equal(fast, read(text), check_exact=True)
    assert list(fast.latitude) == list(map(float, columns["lat"]))


def test_iso_times_against_the_standard_library():
    rng = np.random.default_rng(0)
    times = [
        datetime.datetime(
            2, 1, 1, tzinfo=datetime.timezone(datetime.timedelta(minutes=m))
        )
        + datetime.timedelta(microseconds=tick - tick % step)
        for m, tick, step in zip(
            rng.integers(-720, 840, 500).tolist(),
            rng.integers(0, 10**17, 500).tolist(),
            rng.choice([1, 10**6], 500).tolist(),
            strict=True,
        )
    ]
    rows = "".join(f"{time.isoformat()},1.5,2.5,3.5\n" for time in times)
    assert list(read(f"time,lat,lon,mag\n{rows}").time.array.to_pydatetime()) == times
