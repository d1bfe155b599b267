"""Search that keeps the guarantee, coverage studies, and comparing declusterers."""

from skconf.model_selection._compare import compare_declusterers
from skconf.model_selection._coverage import CoverageResult, simulate_coverage
from skconf.model_selection._search import SimultaneousBandSearch

__all__ = [
    "CoverageResult",
    "SimultaneousBandSearch",
    "compare_declusterers",
    "simulate_coverage",
]
