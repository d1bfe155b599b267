"""The tour in a new process, with and without compiling, against its imports alone."""

import os
import subprocess
import sys
import tempfile

from benchmarks._tools import ROOT, best_time, print_table


def main():
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}

        def seconds(*arguments, repeats):
            command = [sys.executable, *arguments]
            options = {"cwd": ROOT, "env": environment, "stdout": subprocess.DEVNULL}
            return best_time(lambda: subprocess.check_call(command, **options), repeats)

        imports = seconds("-c", "import skconf, numba, matplotlib.figure", repeats=3)
        tour = ("-m", "skconf", "--output", os.path.join(folder, "tour.png"))
        times = {
            "imports alone": imports,
            "first tour, which compiles": seconds(*tour, repeats=1),
            "a later tour": seconds(*tour, repeats=3),
        }
    print_table(
        "The tour",
        [
            {"run": name, "seconds": time, "times the imports": time / imports}
            for name, time in times.items()
        ],
    )


if __name__ == "__main__":
    main()
