"""Read earthquake catalogs, and turn them into elapsed times."""

from skconf.catalog._event_times import EventTimes
from skconf.catalog._read import read_catalog

__all__ = ["EventTimes", "read_catalog"]
