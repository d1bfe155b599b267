"""Set-up shared by the tests and the docstring examples."""

import os
import sys

import pytest

os.environ["MPLBACKEND"] = "Agg"
pytest.register_assert_rewrite("tests.contracts", "tests.support")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
