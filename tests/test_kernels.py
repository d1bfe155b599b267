"""Compiled loops: their cache follows an upgrade."""

import shutil
import subprocess
import sys
from pathlib import Path

import skconf

CALLER = """
from skconf._jit import kernel
from skconf.called import distance
from skconf.constants import SCALE

@kernel
def measure(x):
    return SCALE * distance(x)
"""
CALLED = """
from skconf._jit import subroutine

@subroutine
def distance(x):
    return x + {}
"""
SCRIPT = """
from skconf.caller import measure
print(measure(1), len(measure.stats.cache_hits))
"""


def test_the_cache_follows_every_file_that_a_kernel_is_made_from(tmp_path):
    package = tmp_path / "skconf"
    package.mkdir()
    shutil.copy(Path(skconf.__file__).with_name("_jit.py"), package)
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(CALLER)

    def upgrade_and_run(shift, scale):
        (package / "called.py").write_text(CALLED.format(shift))
        (package / "constants.py").write_text(f"SCALE = {scale}")
        command = [sys.executable, "-B", "-c", SCRIPT]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    assert upgrade_and_run(1, 1) == ["2", "0"]
    assert upgrade_and_run(1, 1) == ["2", "1"]
    assert upgrade_and_run(2, 1) == ["3", "0"]
    assert upgrade_and_run(2, 10) == ["30", "0"]
