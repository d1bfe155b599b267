"""One interface for scipy's frozen distributions and its newer random variables."""

from types import SimpleNamespace
from typing import Any


def as_law(law: Any) -> Any:
    """`law` with the methods of a frozen distribution. Others pass through."""
    if hasattr(law, "sf") or not hasattr(law, "ccdf"):
        return law
    shared = ("pdf", "pmf", "cdf", "support", "median")
    return SimpleNamespace(
        **{name: getattr(law, name) for name in shared if hasattr(law, name)},
        sf=law.ccdf,
        ppf=law.icdf,
        isf=law.iccdf,
    )
