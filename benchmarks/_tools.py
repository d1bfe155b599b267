"""Timing, memory, tables and the peers' environment, for every benchmark."""

import subprocess
import sys
import time
import venv
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
SHARED_DATA = ROOT.parent / "shared" / "data"


def best_time(function, repeats=3):
    """The least wall time, in seconds, of `repeats` calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def run_fresh(setup, statement):
    """Seconds for `statement`, and peak MB of the whole process, in a new Python."""
    # VmHWM, unlike getrusage, does not inherit the parent's peak.
    script = (
        f"{setup}\nimport time as _time\n_start = _time.perf_counter()\n{statement}\n"
        "_seconds = _time.perf_counter() - _start\n"
        "_status = open('/proc/self/status').read()\n"
        "print(_seconds, int(_status.split('VmHWM:')[1].split()[0]) / 1024)"
    )
    output = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT)
    seconds, megabytes = output.split()[-2:]
    return float(seconds), float(megabytes)


def peer_python(name, *requirements):
    """The interpreter of an environment of its own that holds `requirements`."""
    home = ROOT / "benchmarks" / ".peers" / name
    python, record = home / "bin" / "python", home / "requirements.txt"
    wanted = "\n".join(requirements)
    if not record.exists() or record.read_text() != wanted:
        venv.create(home, with_pip=True, clear=True)
        subprocess.run(
            [python, "-m", "pip", "install", "-q", *requirements], check=True
        )
        record.write_text(wanted)
    return python


def print_table(title, rows):
    """Print a list of dicts as a Markdown table."""
    frame = pd.DataFrame(rows)
    lines = [list(map(str, frame.columns)), ["---"] * frame.shape[1]]
    lines += [[_cell(value) for value in row] for row in frame.itertuples(index=False)]
    table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    print(f"\n{title}\n\n{table}", flush=True)


def _cell(value):
    if not isinstance(value, float):
        return str(value)
    if pd.isna(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
