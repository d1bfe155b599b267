"""Window declustering."""

import numpy as np

from skconf._sklearn import POSITIVE, StrOptions
from skconf._typing import BoolArray, IntArray
from skconf.catalog._events import Events
from skconf.decluster._base import CatalogDeclusterer, largest_of_each, roots
from skconf.decluster._ordering import microseconds
from skconf.decluster._windows import WINDOWS, Window, window_sizes


class GardnerKnopoffDeclusterer(CatalogDeclusterer):
    """Remove the events that fall in the space-time window of another.

    An event's window holds the later events within a time and a great-circle
    distance that grow with its magnitude. Depth is not used. Of two events at the
    same time, the larger counts as the earlier.

    Parameters
    ----------
    method : {"mainshock", "linked", "linked-biggest", "largest-first"}, \
default="mainshock"
        Which events go.

        - "mainshock" (GKm in [2]_): in time order, an event in the window of a
          strictly larger one that is still kept.
        - "linked" (GKl): every event in any other's window. This keeps the first
          event of a sequence, which need not be its largest.
        - "linked-biggest" (GKlb): all but the largest, then earliest, of each set
          of events that windows connect.
        - "largest-first" (as in OpenQuake and SeismoStats): from the largest down,
          an event in no cluster claims the free events in its window.
    window : {"table", "formula", "gruenthal", "uhrhammer"} or callable, \
default="table"
        The table of [1]_, interpolated and held at its ends; the usual fit to it;
        or the windows of Gruenthal or Uhrhammer. A callable takes an array of
        magnitudes and returns ``(km, days)``.
    distance_scale : float, default=1.0
        A factor on the window's distance. Table 1 of [2]_ comes out at 1.609344.
    time_scale : float, default=1.0
        A factor on the window's duration.
    remove_foreshocks : bool, default=True
        With "mainshock", also drop an event that has a strictly larger one in its
        own window. With "largest-first", let windows reach as far back in time as
        forward. The linked methods do not use it.

    Attributes
    ----------
    keep_ : ndarray of bool, shape (n_events,)
        Which rows stay, by position.
    labels_ : ndarray of int, shape (n_events,)
        Each row's cluster, numbered from 0 in the order in which clusters begin.
        A lone event is a cluster of one. Except with "linked", each cluster keeps
        one event, its largest.
    n_features_in_ : int
        The number of columns seen in fit.
    feature_names_in_ : ndarray of str
        Their names.

    References
    ----------
    .. [1] J. K. Gardner and L. Knopoff (1974). Is the sequence of earthquakes in
       Southern California, with aftershocks removed, Poissonian? Bulletin of the
       Seismological Society of America 64, 1363-1367.
    .. [2] B. Luen and P. B. Stark (2011). Declustering and Poisson tests.
       Manuscript, University of California, Berkeley.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.decluster import GardnerKnopoffDeclusterer
    >>> catalog = make_catalog(400).X
    >>> mainshocks = GardnerKnopoffDeclusterer().fit_transform(catalog)
    >>> len(catalog), len(mainshocks)
    (1677, 443)
    """

    _parameter_constraints = {
        "method": [
            StrOptions({"mainshock", "linked", "linked-biggest", "largest-first"})
        ],
        "window": [StrOptions(set(WINDOWS)), callable],
        "distance_scale": [POSITIVE],
        "time_scale": [POSITIVE],
        "remove_foreshocks": ["boolean"],
    }

    def __init__(
        self,
        method: str = "mainshock",
        *,
        window: str | Window = "table",
        distance_scale: float = 1.0,
        time_scale: float = 1.0,
        remove_foreshocks: bool = True,
    ) -> None:
        self.method = method
        self.window = window
        self.distance_scale = distance_scale
        self.time_scale = time_scale
        self.remove_foreshocks = remove_foreshocks

    def _decluster(self, events: Events, rows: IntArray) -> BoolArray:
        from skconf.decluster import _window_rules as rules
        from skconf.decluster._sphere import latitude_bands

        time, latitude, longitude, magnitude, _ = events
        km, days = window_sizes(self.window, magnitude)
        km = km * float(self.distance_scale)
        duration = microseconds(days * float(self.time_scale))
        stop = np.searchsorted(time, time + duration, side="right")
        bands = latitude_bands(latitude, longitude, float(np.median(km)))
        itself, foreshocks = np.arange(len(time)), bool(self.remove_foreshocks)

        if self.method == "mainshock":
            parent = rules.follow_mainshocks(bands, km, stop, magnitude, foreshocks)
            keep = parent == itself
        elif self.method == "largest-first":
            first = np.searchsorted(time, time - duration) if foreshocks else itself
            turns = np.argsort(-magnitude, kind="stable")
            parent = rules.claim_in_turn(bands, km, first, stop, turns)
            keep = parent == itself
        else:
            parent, is_covered = rules.link_windows(bands, km, stop)
            keep = ~is_covered
        clusters = roots(parent)
        self._set_labels(clusters, rows)
        if self.method == "linked-biggest":
            return largest_of_each(clusters, magnitude)
        return keep
