"""Run a long loop over the events in short calls, between which Ctrl-C is heard."""

from collections.abc import Callable
from typing import Any

# What one call may do, in comparisons of two events: about a tenth of a second.
WORK = 30_000_000


def run_in_slices(loop: Callable[..., int], n_events: int, *args: Any) -> None:
    """Call ``loop(start, work, *args)``, which returns where it stopped, to the end."""
    start = 0
    while start < n_events:
        start = loop(start, WORK, *args)
