"""Window declustering."""

from numbers import Real

import numpy as np

from skconf._sklearn import POSITIVE, Interval, StrOptions
from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.catalog._events import Events
from skconf.decluster._base import ClusteringDeclusterer
from skconf.decluster._ordering import microseconds
from skconf.decluster._slices import run_in_slices
from skconf.decluster._windows import WINDOWS, Window, window_sizes


class GardnerKnopoffDeclusterer(ClusteringDeclusterer):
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
        own window. With "largest-first", let windows reach back in time as well.
        The linked methods do not use it.
    foreshock_window : float, default=1.0
        The share of a window's duration, from 0 to 1, in which `remove_foreshocks`
        looks for foreshocks. With "largest-first" this is ``fs_time_prop`` of
        OpenQuake and SeismoStats.

    Attributes
    ----------
    keep_ : ndarray of bool, shape (n_events,)
        Which rows stay, by position.
    labels_ : ndarray of int, shape (n_events,)
        Each row's cluster, numbered from 0 in the order in which clusters begin.
        A lone event is a cluster of one. Except with "linked", each cluster keeps
        one event, its largest.
    roles_ : ndarray of str, shape (n_events,)
        Each row's place in its cluster: "mainshock" (the largest, then earliest),
        "foreshock", "aftershock", or "single" in a cluster of one.
    clusters_ : DataFrame
        A row for each label: the position of the ``mainshock`` and its ``time``,
        ``latitude``, ``longitude`` and ``magnitude``; the ``size`` in events; the
        ``duration`` from first to last; and the ``extent``, the km from the
        mainshock to the farthest epicentre.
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
        "foreshock_window": [Interval(Real, 0, 1, closed="both")],
    }

    def __init__(
        self,
        method: str = "mainshock",
        *,
        window: str | Window = "table",
        distance_scale: float = 1.0,
        time_scale: float = 1.0,
        remove_foreshocks: bool = True,
        foreshock_window: float = 1.0,
    ) -> None:
        self.method = method
        self.window = window
        self.distance_scale = distance_scale
        self.time_scale = time_scale
        self.remove_foreshocks = remove_foreshocks
        self.foreshock_window = foreshock_window

    def _definition(self) -> str:
        window = repr(self.window) if isinstance(self.window, str) else "given"
        return f"the {window} windows make clusters, by the {self.method!r} rule"

    def _shortest_window(self, events: Events) -> FloatArray:
        return window_sizes(self.window, events.magnitude)[1] * float(self.time_scale)

    def _decluster(self, events: Events, rows: IntArray) -> BoolArray:
        from skconf.decluster import _window_rules as rules
        from skconf.decluster._sphere import latitude_bands

        time, latitude, longitude, magnitude, _ = events
        km, days = window_sizes(self.window, magnitude)
        km = km * float(self.distance_scale)
        days = days * float(self.time_scale)
        stop = np.searchsorted(time, time + microseconds(days), side="right")
        bands = latitude_bands(latitude, longitude, float(np.median(km)))
        n, share = len(time), float(self.foreshock_window) * self.remove_foreshocks
        parent, is_covered = np.arange(n), np.zeros(n, dtype=bool)
        lead = microseconds(days * share) if share else np.zeros_like(time)

        if self.method == "mainshock":
            # At equal times the larger is the earlier, so a lead of 0 finds nothing.
            ahead = stop if share == 1 else np.searchsorted(time, time + lead, "right")
            arrays = (stop, ahead, magnitude, parent)
            run_in_slices(rules.follow_mainshocks, n, bands, km, *arrays)
        elif self.method == "largest-first":
            parent[:] = -1
            turns = np.argsort(-magnitude, kind="stable")
            first = np.searchsorted(time, time - lead)
            run_in_slices(rules.claim_in_turn, n, bands, km, first, stop, turns, parent)
        else:
            run_in_slices(rules.link_windows, n, bands, km, stop, parent, is_covered)
        is_largest = self._set_clusters(parent, events, rows)
        return ~is_covered if self.method == "linked" else is_largest
