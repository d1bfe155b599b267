"""Time and memory of `read_catalog`, against pandas reading the same file unchecked.

Run as `python -m benchmarks.catalog_speed`.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks._tools import SHARED_DATA, print_table, run_fresh

SETUP = (
    "import pandas as pd\nfrom xml.etree import ElementTree\n"
    "from skconf.catalog import read_catalog"
)
EVENT = (
    '<event publicID="smi:local/{0.event_id}"><origin publicID="smi:local/o">'
    "<time><value>{0.time}</value></time>"
    "<latitude><value>{0.latitude}</value></latitude>"
    "<longitude><value>{0.longitude}</value></longitude>"
    "<depth><value>{0.depth}</value></depth></origin>"
    '<magnitude publicID="smi:local/m"><mag><value>{0.magnitude}</value></mag>'
    "</magnitude></event>\n"
)


def write_csv(events, path):
    events.to_csv(path, index=False)
    return f"pd.to_datetime(pd.read_csv({path!r}).time, format='ISO8601')"


def write_european_csv(events, path):
    spelling = "%d.%m.%Y %H:%M:%S"
    times = pd.to_datetime(events.time).dt.strftime(spelling)
    events.assign(time=times).to_csv(path, index=False, sep=";", decimal=",")
    table = f"pd.read_csv({path!r}, sep=';', decimal=',')"
    return f"pd.to_datetime({table}.time, format={spelling!r})"


def write_quakeml(events, path):
    body = "".join(map(EVENT.format, events.itertuples()))
    Path(path).write_text(
        f"<quakeml><eventParameters>{body}</eventParameters></quakeml>"
    )
    return f"ElementTree.parse({path!r})"


def refuse_one_line(path):
    with open(path, "wb") as file:
        for _ in range(1024):
            file.write(b"1.5," * 2**18)
    attempt = f"try:\n    read_catalog({path!r})\nexcept ValueError:\n    pass"
    seconds, megabytes = run_fresh(SETUP, f"{attempt}\nelse:\n    raise SystemExit(1)")
    return {"size": "1 GiB", "seconds": seconds, "peak MB": megabytes}


def main():
    events = pd.read_csv(SHARED_DATA / "scec_1932_2010_m2.csv.gz")
    million = pd.concat([events] * 8)[:1_000_000]
    noise = np.random.default_rng(0).uniform(0, 1e-3, (len(million), 2))
    unrounded = million.copy()
    unrounded[["latitude", "longitude"]] += noise
    comcat = pd.concat([pd.read_csv(SHARED_DATA / "formats" / "comcat.csv")] * 500)
    cases = [
        ("CSV", events, write_csv, "pandas"),
        ("CSV", million, write_csv, "pandas"),
        ("CSV, coordinates of 17 digits", unrounded, write_csv, "pandas"),
        ("ComCat's 22 columns", comcat, write_csv, "pandas"),
        ("CSV, day first, decimal comma", events, write_european_csv, "pandas"),
        ("QuakeML", events, write_quakeml, "ElementTree"),
    ]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "catalog")
        for name, frame, write, baseline in cases:
            their_seconds, their_megabytes = run_fresh(SETUP, write(frame, path))
            seconds, megabytes = run_fresh(SETUP, f"read_catalog({path!r})")
            rows.append(
                {
                    "file": name,
                    "events": f"{len(frame):,}",
                    "seconds": seconds,
                    "peak MB": megabytes,
                    "baseline": baseline,
                    "baseline seconds": their_seconds,
                    "baseline peak MB": their_megabytes,
                    "time ratio": seconds / their_seconds,
                }
            )
        print_table("Reading a catalog", rows)
        print_table("Refusing a file of one line", [refuse_one_line(path)])


if __name__ == "__main__":
    main()
