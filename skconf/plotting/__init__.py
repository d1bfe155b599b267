"""The displays behind each ``plot()``. Drawing needs the extra ``[plot]``."""

from skconf.plotting._band import BandDisplay

__all__ = ["BandDisplay"]
